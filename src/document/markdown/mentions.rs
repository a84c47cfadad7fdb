//! Finds `@fig-name`, `@key` and `[see @key, p. 3; @other]` in text.

use std::ops::Range;

use crate::document::citations::{Cited, Form};
use crate::document::labels::is_label;

/// No citation is longer, and looking further for its bracket would take quadratic time.
const LONGEST_CITATION: usize = 600;

pub enum Mention<'a> {
    Text(&'a str),
    Label(&'a str),
    Citation {
        works: Vec<Cited>,
        form: Form,
        prefix: &'a str,
    },
    /// A reference that Markdown left as text, because no footnote has its label.
    Footnote(&'a str),
}

/// All of `text`, in pieces.
pub fn mentions(text: &str) -> Vec<(Range<usize>, Mention<'_>)> {
    let (mut found, mut plain_start) = (Vec::new(), 0);
    for (at, sign) in text.match_indices(['@', '[']) {
        let mention = match sign {
            _ if at < plain_start => None,
            "[" => bracketed(&text[at..]),
            _ if starts_word(&text[..at]) => bare(&text[at..]),
            _ => None,
        };
        if let Some((length, mention)) = mention {
            if plain_start < at {
                found.push((plain_start..at, Mention::Text(&text[plain_start..at])));
            }
            found.push((at..at + length, mention));
            plain_start = at + length;
        }
    }
    if plain_start < text.len() {
        found.push((plain_start..text.len(), Mention::Text(&text[plain_start..])));
    }
    found
}

/// An `@` inside a word or a path belongs to an address.
fn starts_word(before: &str) -> bool {
    !before.ends_with(|c: char| c.is_alphanumeric() || matches!(c, '/' | '.' | '_' | '\u{fdd1}'))
}

/// The key that `text` opens with.
fn key(text: &str) -> Option<&str> {
    let joints: &[char] = if is_label(text) {
        &['-', '_']
    } else {
        &['-', '_', ':', '.', '/', '+']
    };
    let end = text
        .find(|c: char| !c.is_alphanumeric() && !joints.contains(&c))
        .unwrap_or(text.len());
    Some(text[..end].trim_end_matches(joints))
        .filter(|key| key.starts_with(char::is_alphanumeric) && key.contains(char::is_alphabetic))
}

fn bare(text: &str) -> Option<(usize, Mention<'_>)> {
    let key = key(&text[1..])?;
    let works = vec![Cited {
        key: key.to_owned(),
        locator: None,
    }];
    Some((
        1 + key.len(),
        if is_label(key) {
            Mention::Label(key)
        } else {
            Mention::Citation {
                works,
                form: Form::Narrative,
                prefix: "",
            }
        },
    ))
}

fn bracketed(text: &str) -> Option<(usize, Mention<'_>)> {
    let text = &text[1..text.floor_char_boundary(LONGEST_CITATION)];
    let inside = &text[..text
        .find(['[', ']'])
        .filter(|&end| text[end..].starts_with(']'))?];
    let length = inside.len() + 2;
    if let Some(label) = inside
        .strip_prefix('^')
        .filter(|label| !label.is_empty() && !label.contains(' '))
    {
        return Some((length, Mention::Footnote(label)));
    }
    let (prefix, cited) = inside.split_at(inside.find('@')?);
    if !starts_word(prefix) {
        return None;
    }
    let works = cited.split(';').map(cited_work).collect::<Option<_>>()?;
    let form = if prefix.ends_with('-') {
        Form::YearOnly
    } else {
        Form::Bracketed
    };
    Some((
        length,
        Mention::Citation {
            works,
            form,
            prefix: prefix.trim_end_matches(['-', ' ']),
        },
    ))
}

/// `@key, p. 3`.
fn cited_work(part: &str) -> Option<Cited> {
    let part = part.trim().strip_prefix('@')?;
    let key = key(part).filter(|key| !is_label(key))?;
    let locator = part[key.len()..].trim_start_matches([',', ' ']);
    Some(Cited {
        key: key.to_owned(),
        locator: (!locator.is_empty()).then(|| locator.to_owned()),
    })
}
