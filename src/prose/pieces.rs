//! What expressions give, kept aside behind markers.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use minijinja::value::{Object, ObjectRepr};

use super::origin::Origin;
use crate::diagnostic::Span;
use crate::locale::Format;

/// Noncharacters, which text has no use for.
const OPEN: char = '\u{fdd0}';
const CLOSE: char = '\u{fdd1}';

/// Parts the numbers that are kept of a generated sentence.
pub const BETWEEN_NUMBERS: &str = " … ";

#[derive(Clone, Debug)]
pub enum Piece {
    Value(Inserted),
    Show(Request),
    Method(Request),
    Claim(Request),
}

#[derive(Clone, Debug)]
pub struct Inserted {
    pub printed: Printed,
    pub is_missing: bool,
    /// What names the row that it comes from.
    pub row: String,
    pub blocks: BTreeSet<String>,
    pub origin: Origin,
}

/// Text, with the numbers that it shows before they were rounded.
#[derive(Clone, Debug, Default)]
pub struct Printed {
    pub text: String,
    pub numbers: Vec<f64>,
    /// Whether `pct` has met a value that `per` has scaled.
    pub is_scaled_twice: bool,
    /// If it is one cell in a format that the author chose: the name of its column, and that format.
    pub cell_format: Option<(String, Format)>,
}

/// A call of `show`, `method` or `claim`.
#[derive(Clone, Debug, Default)]
pub struct Request {
    pub block: String,
    pub exhibit: Option<String>,
    /// The named arguments: `by` columns, and `caption`, `alt`, `note` or `label`.
    pub named: Vec<(String, crate::values::Value)>,
}

/// A value in the prose, as published.
#[derive(Clone, Debug)]
pub struct InlineValue {
    pub span: Span,
    /// The heading that it stands under.
    pub section: String,
    pub expression: String,
    /// The row that it comes from, such as a unit's name.
    pub row: String,
    pub printed: String,
    pub numbers: Vec<f64>,
    /// For a sentence that a block wrote, its numbers before rounding. They are not locked.
    pub stated: Option<Vec<f64>>,
    /// The blocks that it is known to come from.
    pub blocks: BTreeSet<String>,
    pub origin: Origin,
}

impl InlineValue {
    /// Those of its cells; or, if none of these is known, those that the text has named before it.
    pub fn known_blocks(&self) -> &BTreeSet<String> {
        if self.origin.blocks.is_empty() {
            &self.blocks
        } else {
            &self.origin.blocks
        }
    }

    /// A sentence that a block wrote. Only its numbers are kept, since a later version may word it better.
    pub fn generated(what: &str, text: &str, block: &str, span: &Span) -> Self {
        let words = text
            .split([' ', '(', ')'])
            .filter(|word| word.contains(|c: char| c.is_ascii_digit()));
        let printed = words
            .map(|word| word.trim_end_matches(['.', ',', ';', ':']))
            .collect::<Vec<_>>()
            .join(BETWEEN_NUMBERS);
        let blocks = BTreeSet::from([block.to_owned()]);
        Self {
            span: span.clone(),
            section: String::new(),
            expression: what.to_owned(),
            row: String::new(),
            printed,
            numbers: Vec::new(),
            stated: Some(Vec::new()),
            blocks,
            origin: Origin::default(),
        }
    }
}

impl Inserted {
    pub fn published_at(self, span: Span) -> InlineValue {
        let inside = span
            .text()
            .trim_start_matches(['{', '-'])
            .trim_end_matches(['}', '-']);
        let expression = inside
            .replace('|', " | ")
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        InlineValue {
            span,
            section: String::new(),
            expression,
            row: self.row,
            printed: self.printed.text,
            numbers: self.printed.numbers,
            stated: None,
            blocks: self.blocks,
            origin: self.origin,
        }
    }
}

impl Object for Printed {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Object for Piece {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }
}

pub enum Fragment<'a> {
    Text(&'a str),
    Piece(usize),
}

/// Splits expanded text at its markers. Each fragment comes with its offset.
pub fn fragments(text: &str) -> impl Iterator<Item = (usize, Fragment<'_>)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let (start, rest) = (at, text.get(at..).filter(|rest| !rest.is_empty())?);
        let marker = rest
            .strip_prefix(OPEN)
            .and_then(|marked| marked.split_once(CLOSE));
        if let Some((index, after)) =
            marker.and_then(|(index, after)| Some((index.parse().ok()?, after)))
        {
            at = text.len() - after.len();
            return Some((start, Fragment::Piece(index)));
        }
        at += rest
            .char_indices()
            .skip(1)
            .find(|(_, c)| *c == OPEN)
            .map_or(rest.len(), |(next, _)| next);
        Some((start, Fragment::Text(&text[start..at])))
    })
}

pub fn marker(index: usize) -> String {
    format!("{OPEN}{index}{CLOSE}")
}

pub fn without_markers(text: &str) -> String {
    text.replace(|c| (OPEN..='\u{fdef}').contains(&c), "")
}
