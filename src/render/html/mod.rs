//! Pages that stand alone: styles, figures and pictures are inside them.

mod addresses;
mod body;
mod engine;
mod index;
mod page;
mod table;

use minijinja::context;
use minijinja::value::Value;

pub use self::addresses::address;
pub use self::index::{Listed, indices};
pub use self::page::page;
use super::format::Format;
use super::writer::{Job, Writer};
use crate::book::Book;
use crate::diagnostic::{Errors, Result};
use crate::document::{Document, Heading};

/// Chapters and their sections, which keeps the contents short.
const DEEPEST_IN_CONTENTS: usize = 2;

pub struct Html;

impl Writer for Html {
    fn write(&self, job: &Job<'_>, _: &mut Errors) -> Result<Vec<u8>> {
        report(job.book, &job.edition.document, job.formats).map(String::into_bytes)
    }
}

fn report(book: &Book, document: &Document, formats: &[Format]) -> Result<String> {
    let mut writer = body::Markup::new(document);
    let markup = Value::from_safe_string;
    let contents: Value = document
        .headings()
        .filter(|heading| heading.level <= DEEPEST_IN_CONTENTS)
        .map(|heading| contents_entry(document, heading))
        .collect();
    let report = context! {
        id => document.id.as_str(),
        is_edition => document.id.contains('/'),
        title => markup(writer.inlines(&document.title)),
        plain_title => document.plain(&document.title),
        subtitle => markup(writer.inlines(&document.subtitle)),
        authors => document.authors.clone(),
        byline => if document.authors.is_empty() { String::new() } else { document.locale.list(&document.authors) },
        date => document.date.as_ref().map(|(printed, _)| printed.clone()),
        description => document.description(),
        summary => markup(writer.nodes(&document.summary)),
        contents => contents,
        body => markup(writer.nodes(&document.body)),
        footnotes => markup(writer.footnotes()),
        pdf => formats.contains(&Format::Pdf).then(|| address(&Format::Pdf.file_name(&document.id))),
    };
    page(
        Some(book),
        "report.html",
        &document.locale,
        ("report", report),
    )
}

fn contents_entry(document: &Document, heading: &Heading) -> Value {
    context! {
        level => heading.level,
        anchor => heading.anchor.as_str(),
        number => heading.number.clone(),
        title => document.plain(&heading.content),
    }
}
