//! Finds `@fig-name`, `@key`, `[see @key, p. 3; @other]` and `m^2^` in text.

use std::ops::Range;

use crate::document::citations::{Cited, Form};
use crate::document::labels::is_label;
use crate::document::model::Style;

/// No mention is longer, and looking further for its end would take quadratic time.
const LONGEST_MENTION: usize = 2000;

pub enum Mention<'a> {
    Text,
    Label(&'a str),
    Citation(Vec<Cited>),
    /// A reference that Markdown left as text, because no footnote has its label.
    Footnote(&'a str),
    /// Raised or lowered text between two signs.
    Script(Style),
}

/// All of `text`, in pieces.
pub fn mentions(text: &str) -> Vec<(Range<usize>, Mention<'_>)> {
    let (mut found, mut plain_start) = (Vec::new(), 0);
    for (at, sign) in text.match_indices(['@', '[', '^', '~']) {
        let rest = &text[at..text.floor_char_boundary(at + LONGEST_MENTION)];
        let mention = match sign {
            _ if at < plain_start => None,
            "[" => bracketed(rest),
            "^" => script(rest, Style::Superscript),
            "~" => script(rest, Style::Subscript),
            _ if starts_word(&text[..at]) => bare(rest),
            _ => None,
        };
        if let Some((length, mention)) = mention {
            if plain_start < at {
                found.push((plain_start..at, Mention::Text));
            }
            found.push((at..at + length, mention));
            plain_start = at + length;
        }
    }
    if plain_start < text.len() {
        found.push((plain_start..text.len(), Mention::Text));
    }
    found
}

/// As in Pandoc, it holds no space.
fn script(text: &str, style: Style) -> Option<(usize, Mention<'_>)> {
    let (inside, _) = text[1..].split_once(&text[..1])?;
    let is_script = !inside.is_empty() && !inside.contains([' ', '[', '@']);
    is_script.then_some((inside.len() + 2, Mention::Script(style)))
}

/// An `@` inside a word or a path belongs to an address.
fn starts_word(before: &str) -> bool {
    !before.ends_with(|c: char| c.is_alphanumeric() || matches!(c, '/' | '.' | '_' | '\u{fdd1}'))
}

/// The key that `text` opens with, and the length in which it is written. In braces it may hold any sign.
fn key(text: &str) -> Option<(&str, usize)> {
    if let Some((key, _)) = text.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
        return Some((key, key.len() + 2));
    }
    let joints = if is_label(text) {
        "-"
    } else {
        "-:.#$%&+?<>~/’–"
    };
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    let mut end = 0;
    for (at, c) in text.char_indices() {
        if is_letter(c) {
            end = at + c.len_utf8();
        } else if !joints.contains(c) || at == 0 || (at > end && !matches!(c, '/' | '-')) {
            break;
        }
    }
    // "@key’s" is a genitive.
    let key = text[..end].strip_suffix("’s").unwrap_or(&text[..end]);
    key.contains(char::is_alphabetic)
        .then_some((key, key.len()))
}

/// `@key`, or `@key [p. 3; see also @other]`.
fn bare(text: &str) -> Option<(usize, Mention<'_>)> {
    let (key, length) = key(&text[1..])?;
    if is_label(key) {
        return Some((1 + length, Mention::Label(key)));
    }
    let (mut length, mut works) = (1 + length, vec![Cited::new(key, Form::Narrative)]);
    if let Some(inside) = text[length..].strip_prefix(' ').and_then(in_brackets) {
        let (own, others) = inside.split_once(';').unwrap_or((inside, ""));
        let others = others
            .split_terminator(';')
            .map(cited_work)
            .collect::<Option<Vec<_>>>();
        if let Some(others) = others.filter(|_| !own.contains('@') && !own.starts_with('^')) {
            works[0].suffix = format!(", {own}");
            works.extend(others);
            length += inside.len() + 3;
        }
    }
    Some((length, Mention::Citation(works)))
}

fn in_brackets(text: &str) -> Option<&str> {
    let (inside, _) = text.strip_prefix('[')?.split_once(']')?;
    (!inside.contains('[')).then_some(inside)
}

fn bracketed(text: &str) -> Option<(usize, Mention<'_>)> {
    let inside = in_brackets(text)?;
    let mention = match inside.strip_prefix('^') {
        Some(label) if !label.is_empty() && !label.contains(' ') => Mention::Footnote(label),
        _ => Mention::Citation(inside.split(';').map(cited_work).collect::<Option<_>>()?),
    };
    Some((inside.len() + 2, mention))
}

/// `see @key, p. 3`, or `-@key`.
fn cited_work(part: &str) -> Option<Cited> {
    let (prefix, rest) = part
        .split_once('@')
        .filter(|(prefix, _)| starts_word(prefix))?;
    let (key, length) = key(rest).filter(|(key, _)| !is_label(key))?;
    let form = if prefix.ends_with('-') {
        Form::WithoutAuthor
    } else {
        Form::Whole
    };
    Some(Cited {
        prefix: prefix.trim_end_matches('-').trim().to_owned(),
        suffix: rest[length..].trim_end().to_owned(),
        ..Cited::new(key, form)
    })
}
