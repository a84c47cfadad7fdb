//! Which columns a report may read.
//!
//! A column that the report does not name is spare. It can still matter, since its labels may show that some rows
//! are totals. So a spare column is left unread only if it has too many values for that, as identifiers have, or if
//! the file tells its labels without its rows, as Parquet does.

use std::collections::BTreeSet;

use super::figures::split_flag;
use crate::values::folded;

/// The search for totals takes a column with more distinct values for identifiers.
pub const MOST_LABELS: usize = 1 << 16;

/// The default knows of no column, and needs them all.
#[derive(Clone, Debug, Default)]
pub struct Usage {
    /// The words of the report's blocks and expressions, each between two spaces.
    words: String,
    /// Its texts that are values with a flag, or patterns for `like`.
    flagged: BTreeSet<String>,
    /// Whether the report reads no column without naming it.
    pub is_complete: bool,
}

impl Usage {
    pub fn new(code: &str, is_complete: bool) -> Self {
        let texts = code.split(['\'', '"', '\n']);
        Self {
            flagged: texts
                .filter(|text| split_flag(text).is_some() || text.starts_with('%'))
                .map(str::to_owned)
                .collect(),
            words: spaced(code),
            is_complete,
        }
    }

    pub fn with(&self, column: &str) -> Self {
        Self {
            words: self.words.clone() + &spaced(column),
            ..self.clone()
        }
    }

    /// Whether the name stands anywhere in the report's code.
    pub fn names(&self, column: &str) -> bool {
        self.words.contains(&spaced(column))
    }

    pub fn needs(&self, column: &str) -> bool {
        !self.is_complete || self.names(column)
    }

    /// For each of a file's columns, whether it is spare. One at least is not, so that the rows can be counted.
    pub fn spare<'a>(&self, columns: impl Iterator<Item = &'a str>) -> Vec<bool> {
        let mut spare = Vec::from_iter(columns.map(|name| !self.needs(name)));
        if let (false, Some(last)) = (spare.contains(&false), spare.last_mut()) {
            *last = false;
        }
        spare
    }

    /// Whether the report picks this cell by its `flag`, as `year <> '2022*'` and `year like '%*'` do.
    pub fn picks(&self, cell: &str, flag: &str) -> bool {
        let is_pattern =
            |text: &String| text.starts_with('%') && text.trim_matches(['%', ' ']) == flag;
        self.flagged.contains(cell) || self.flagged.iter().any(is_pattern)
    }

    /// All that can change the names or cells of a table: those texts, and the positions by which the report knows
    /// columns without a heading.
    pub fn effects(&self) -> BTreeSet<&str> {
        let after = self.words.split(" column ").skip(1);
        let positions = after.filter_map(|rest| rest.split(' ').next());
        positions
            .chain(self.flagged.iter().map(String::as_str))
            .collect()
    }
}

/// Only what is ASCII counts, since a heading may not have been decoded yet.
fn spaced(text: &str) -> String {
    let text = folded(text);
    let words = text
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    words.fold(" ".to_owned(), |all, word| all + word + " ")
}
