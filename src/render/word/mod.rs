//! The Word file.
//!
//! Its XML is written here. `docx-rs` has no equations, no SVG and no heads that repeat, and it numbers its parts from
//! counters that all threads share, so that two builds would differ.

mod body;
mod inlines;
mod look;
mod numbering;
mod package;
mod parts;
mod pictures;
mod reference;
mod section;
mod styles;
mod table;
mod text;
mod xml;

use self::look::Look;
use self::text::Text;
use super::writer::{Job, Writer};
use crate::diagnostic::{Errors, Result};

pub struct Word;

impl Writer for Word {
    fn is_slow(&self) -> bool {
        true
    }

    fn write(&self, job: &Job<'_>, _: &mut Errors) -> Result<Vec<u8>> {
        let (book, document) = (job.book, &job.edition.document);
        let painter = pictures::Painter::new(book)?;
        let look = match reference::read(book, document)? {
            Some(look) => look,
            None => Look::built_in(book, document, &painter)?,
        };
        let mut text = Text::new(document, look, &painter);
        let body = text.body(book.config.title());
        parts::assemble(text, &body)
    }
}
