//! What a template has looked at. The engine passes on bare numbers, so this is how they keep their meaning.

use std::collections::BTreeSet;
use std::sync::Arc;

use minijinja::value::Value;

use super::Scope;
use super::spelling::Sought;
use super::values::Rows;
use super::verdicts::Undecided;
use crate::diagnostic::{Diagnostic, Span};
use crate::locale::{Format, Text};
use crate::table::Column;

#[derive(Default)]
pub struct Trail {
    /// Since the last value was written.
    pub cell: Option<Touch>,
    /// The last cell that was read, if it was asked for as a column and is the only one there.
    pub whole_column: Option<Value>,
    /// The last sum or length, which is no year however much it looks like one.
    pub amount: Option<f64>,
    pub blocks: BTreeSet<String>,
    pub met_failed_block: bool,
    pub met_hidden: bool,
    pub misses: Vec<Miss>,
    pub undecided: BTreeSet<Undecided>,
    pub sought: Sought,
    /// Whether `pct` has met a value that `per` has scaled, since the last value was written.
    pub scaled_twice: bool,
}

pub struct Touch {
    pub rows: Arc<Rows>,
    pub row: usize,
    pub column: String,
    pub format: Format,
    pub number: f64,
    /// Whether the cell read before it was another block's flag.
    pub follows_flag: bool,
}

impl Touch {
    /// Whether its heading, or for a limit that of its estimate, says "per 1,000" or "(%)".
    pub fn is_scaled(&self) -> bool {
        let name = if ["lower", "upper"].contains(&self.column.as_str()) {
            "estimate"
        } else {
            &self.column
        };
        let heading = self.rows.table.get(name).map(Column::heading);
        matches!(heading, Some(Text::Phrase(key, _)) if ["per", "in-percent"].contains(&key.as_str()))
    }
}

/// A name that was asked for and is not there.
pub struct Miss {
    pub name: String,
    pub is_column: bool,
    message: String,
    known: Vec<String>,
    hint: Option<String>,
}

impl Miss {
    pub fn diagnostic(&self, span: &Span) -> Diagnostic {
        let error = Diagnostic::error(&self.message).at(&span.narrowed_to(&self.name));
        let is_after_hyphen = span
            .text()
            .split_once(&format!("-{}", self.name))
            .is_some_and(|(before, _)| before.ends_with(char::is_alphanumeric));
        match &self.hint {
            Some(hint) => error.hint(hint),
            None if is_after_hyphen => {
                error.hint("a hyphen subtracts; write a name that has one as `rows['My-name']`")
            }
            None => error
                .hint("define it with `{% set %}`, or as a block or a parameter")
                .suggest(&self.name, &self.known),
        }
    }
}

impl Scope {
    pub(super) fn miss(
        &self,
        name: &str,
        is_column: bool,
        describe: impl FnOnce() -> (String, Vec<String>, Option<String>),
    ) -> Option<Value> {
        let misses = &mut self.state().trail.misses;
        if misses.iter().all(|miss| miss.name != name) {
            let (message, known, hint) = describe();
            misses.push(Miss {
                name: name.to_owned(),
                is_column,
                message,
                known,
                hint,
            });
        }
        None
    }
}
