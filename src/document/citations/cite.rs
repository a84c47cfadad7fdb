//! A citation as the author wrote it.

use crate::diagnostic::Span;

#[derive(Clone, Debug)]
pub struct Citation {
    /// Never empty. Only the first can be narrative.
    pub works: Vec<Cited>,
    /// The space before it is set with it, since a raised number has none.
    pub follows_space: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Cited {
    pub key: String,
    pub form: Form,
    /// "see".
    pub prefix: String,
    /// ", p. 12 and passim".
    pub suffix: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// (Spiegelhalter, 2005)
    Whole,
    /// Spiegelhalter (2005)
    Narrative,
    /// (2005)
    WithoutAuthor,
}

impl Cited {
    /// Markdown has made the apostrophes and dashes of `key` typographic.
    pub fn new(key: &str, form: Form) -> Self {
        Self {
            key: key.replace('’', "'").replace('–', "--"),
            form,
            prefix: String::new(),
            suffix: String::new(),
        }
    }
}
