//! Which columns a report may read.

use std::collections::BTreeSet;

use crate::values::folded;

/// The default knows of no column, and so needs them all.
#[derive(Clone, Debug, Default)]
pub struct Usage {
    /// The words of the report's blocks and expressions, each between two spaces.
    words: String,
}

impl Usage {
    pub fn new(code: &str) -> Self {
        Self {
            words: spaced(code),
        }
    }

    /// Whether the name stands anywhere in the report's code.
    pub fn names(&self, column: &str) -> bool {
        self.words.contains(&spaced(column))
    }

    pub fn needs(&self, _column: &str) -> bool {
        true
    }

    /// The positions by which the report knows columns without a heading.
    pub fn positions(&self) -> BTreeSet<&str> {
        let after = self.words.split(" column ").skip(1);
        after.filter_map(|rest| rest.split(' ').next()).collect()
    }
}

fn spaced(text: &str) -> String {
    let text = folded(text);
    let words = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    words.fold(" ".to_owned(), |all, word| all + word + " ")
}
