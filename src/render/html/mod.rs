//! Pages that stand alone: styles, figures and pictures are inside them.

mod addresses;
mod body;
mod engine;
mod index;
mod page;
mod table;

use minijinja::context;
use minijinja::value::Value;

pub use self::engine::compile_templates;
pub use self::index::{Listed, indices};
use self::page::downloads;
pub use self::page::page;
use super::format::Format;
use super::writer::{Job, Writer};
use crate::book::Book;
use crate::diagnostic::{Errors, Result};
use crate::document::{DEEPEST_IN_CONTENTS, Document, Heading};
use crate::escape::url_path;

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
        .filter(|heading| document.has_contents && heading.level <= DEEPEST_IN_CONTENTS)
        .map(|heading| contents_entry(document, heading))
        .collect();
    let address = |format: Format| url_path(&format.file_name(&document.id));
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
        pdf => formats.contains(&Format::Pdf).then(|| address(Format::Pdf)),
        downloads => downloads(&document.locale, |format| formats.contains(&format).then(|| address(format))),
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
