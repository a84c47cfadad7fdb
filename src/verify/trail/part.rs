//! One step of a trail, in words.

use serde::Serialize;

#[derive(Default, PartialEq, Eq, Hash, Serialize)]
pub struct Part {
    /// Empty for the number itself.
    pub title: String,
    /// Each a label and its text, which may have several lines.
    pub facts: Vec<(String, String)>,
    /// A block as the author wrote it.
    pub code: String,
    /// The first rows of a file, under their headings.
    pub table: Vec<Vec<String>>,
}

impl Part {
    pub fn titled(title: String) -> Self {
        Self {
            title,
            ..Self::default()
        }
    }

    /// Nothing is said of a fact without a text.
    pub fn add(&mut self, label: String, text: String) {
        if !text.is_empty() {
            self.facts.push((label, text));
        }
    }
}
