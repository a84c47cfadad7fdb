//! What each output format implements.

use super::format::Format;
use crate::book::Book;
use crate::diagnostic::{Errors, Result};
use crate::document::Edition;

/// A report that is to be written.
pub struct Job<'a> {
    pub book: &'a Book,
    pub edition: &'a Edition,
    /// All that are asked for, so that one can link to another.
    pub formats: &'a [Format],
}

/// Turns a report into the one file of a format.
pub trait Writer {
    /// Starts to load what `write` will need, and returns at once, so that the blocks can run meanwhile.
    fn prepare(&self) {}

    /// Whether a preview should write the file only when it is opened.
    fn is_slow(&self) -> bool {
        false
    }

    /// Warnings go to `diagnostics`.
    fn write(&self, job: &Job<'_>, diagnostics: &mut Errors) -> Result<Vec<u8>>;
}
