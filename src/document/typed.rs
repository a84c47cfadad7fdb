//! Marks the numbers in a text, for the edition that reviewers read.

use std::ops::Range;

use super::model::{Callout, Heading, Inline, Node, Proof};

/// What can stand between the digits of one number.
const BETWEEN_DIGITS: [char; 5] = ['.', ',', '’', '\u{a0}', '\u{202f}'];

/// Marks those that have no mark yet as typed.
pub fn mark_nodes(nodes: &mut [Node]) {
    for node in nodes {
        match node {
            Node::Paragraph(words)
            | Node::Line(words)
            | Node::Heading(Heading { content: words, .. })
            | Node::Callout(Callout { title: words, .. }) => mark_numbers(words, Proof::Typed),
            Node::Definitions(entries) => {
                for (term, _) in entries {
                    mark_numbers(term, Proof::Typed);
                }
            }
            _ => {}
        }
        node.children_mut()
            .into_iter()
            .for_each(|own| mark_nodes(own));
    }
}

/// Gives this proof to the numbers that have none yet.
pub fn mark_numbers(words: &mut Vec<Inline>, proof: Proof) {
    for mut word in std::mem::take(words) {
        match &mut word {
            Inline::Text(text) => {
                words.extend(split(text, proof));
                continue;
            }
            Inline::Styled(_, inner) | Inline::Link(_, inner) => mark_numbers(inner, proof),
            _ => {}
        }
        words.push(word);
    }
}

fn split(text: &str, proof: Proof) -> Vec<Inline> {
    let (mut words, mut from) = (Vec::new(), 0);
    for number in numbers_in(text) {
        words.push(Inline::Text(text[from..number.start].to_owned()));
        from = number.end;
        words.push(Inline::Number(proof, text[number].to_owned()));
    }
    words.push(Inline::Text(text[from..].to_owned()));
    words.retain(|word| *word != Inline::Text(String::new()));
    words
}

/// The digits in a name such as `ICD-10` are no number.
pub fn numbers_in(text: &str) -> Vec<Range<usize>> {
    let mut numbers: Vec<Range<usize>> = Vec::new();
    for (at, _) in text.match_indices(|sign: char| sign.is_ascii_digit()) {
        match numbers.last_mut() {
            Some(last) if goes_on(&text[last.end..at]) => last.end = at + 1,
            _ => numbers.push(at..at + 1),
        }
    }
    numbers.retain(|own| {
        !text[..own.start]
            .trim_end_matches('-')
            .ends_with(char::is_alphabetic)
    });
    numbers
}

fn goes_on(gap: &str) -> bool {
    gap.strip_prefix(BETWEEN_DIGITS).unwrap_or(gap).is_empty()
}
