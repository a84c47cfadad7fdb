//! Citations and the list of works, set by hayagriva in a CSL style.
//!
//! BibTeX is read into CSL's own fields, as Pandoc does. hayagriva takes those only as plain text, and knows no words
//! around a cited work. So italics and the like are laid over its output afterwards, and a citation is set in runs
//! of works, between which the author's words go.

mod bibtex;
mod cite;
mod json;
mod latex;
mod letters;
mod library;
mod locator;
mod names;
mod reference;
mod repairs;
mod style;
#[cfg(test)]
mod tests;
mod typeset;

pub use cite::{Citation, Cited, Form};
pub use typeset::{SetCitation, Typeset, typeset};
