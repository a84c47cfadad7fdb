//! Cells that stand for a gap, a withheld number or an answer, and marks of footnotes, in the languages that we read.

use super::numeral::Numeral;
use super::text::{is_digits, is_listed, is_raised, unadorned};

const MISSING: &str = "na n/a n.a. n.a nan null none #n/a #nv #n/d #n/b . .. ... … : k.a. n.d. nd n.v.t. nvt n.b. n.c.";
const TRUE: &str = "true wahr vrai vero waar";
const FALSE: &str = "false falsch faux falso onwaar";
const FOOTNOTE_WORDS: &str = "a b c e p r s v note nota noot prov provisional provisoire provvisorio provvisori vorl vorlaufig voorlopig unreliable";

/// Whether this means "not known" among numbers or dates. Among names it is a name.
pub fn is_missing_marker(text: &str) -> bool {
    text.len() <= 6 && is_listed(&text.to_ascii_lowercase(), MISSING)
}

/// Whether this stands for a number that is kept back, or for one that may be zero: `<5`, `*`, `[c]`, `-`.
pub fn is_withheld(text: &str) -> bool {
    let bound = text
        .strip_prefix(['<', '≤'])
        .map(|rest| rest.trim_start_matches(['=', ' ']));
    let inner = text.trim_matches(['[', ']', '(', ')']);
    bound.is_some_and(|bound| Numeral::read(bound).is_some())
        || inner.chars().all(|c| "*-–—/x†X".contains(c))
        || (inner.len() < text.len() && inner.len() <= 3 && inner.chars().all(char::is_alphabetic))
        || ["c", "s", "suppressed", "confidential", "geheim", "secret"]
            .iter()
            .any(|w| inner.eq_ignore_ascii_case(w))
}

pub fn boolean(text: &str) -> Option<bool> {
    let word = (4..=6)
        .contains(&text.len())
        .then(|| text.to_ascii_lowercase())?;
    (is_listed(&word, TRUE) || is_listed(&word, FALSE)).then(|| is_listed(&word, TRUE))
}

/// `2023` for `2023*`, `2023¹`, `2023 1)`, `2023 (p)` or `2023 [note 1]`.
pub fn without_footnote(heading: &str) -> &str {
    let bracketed = heading.strip_suffix([')', ']']).and_then(|rest| {
        rest.rsplit_once(['(', '['])
            .or_else(|| rest.rsplit_once(' '))
            .filter(|(_, mark)| is_mark(mark))
    });
    bracketed
        .map_or(heading, |(rest, _)| rest)
        .trim_end_matches(|c| " *†‡".contains(c) || is_raised(c))
}

fn is_mark(mark: &str) -> bool {
    let word = unadorned(
        mark.split(' ')
            .next()
            .unwrap_or_default()
            .trim_end_matches('.'),
    );
    (word.len() <= 2 && is_digits(&word)) || is_listed(&word, FOOTNOTE_WORDS)
}

/// Whether this would be a number but for a letter that looks like a digit, or a stray sign.
pub fn is_typo(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
        && text
            .chars()
            .all(|c| c.is_ascii_digit() || "OolI .,".contains(c))
}
