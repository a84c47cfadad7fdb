//! Pages that stand alone: styles, figures and pictures are inside them.

mod addresses;
mod body;
mod engine;

use std::collections::BTreeSet;

use minijinja::context;
use minijinja::value::Value;

pub use self::addresses::address;
use self::addresses::data_address;
use self::engine::rendered;
use super::card::Card;
use super::format::Format;
use super::templates::Templates;
use super::writer::{Job, Writer};
use crate::book::Book;
use crate::diagnostic::{Errors, Result};
use crate::document::{Document, Heading};
use crate::locale::Locale;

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

/// A report on the index page.
pub struct Listed<'a> {
    pub id: &'a str,
    pub card: &'a Card,
    /// The files in its folder.
    pub files: &'a BTreeSet<String>,
}

impl Listed<'_> {
    fn entry(&self) -> Value {
        context! {
            id => self.id,
            title => self.card.title.as_str(),
            subtitle => self.card.subtitle.as_str(),
            description => self.card.description.as_str(),
            date => self.card.date.as_str(),
            language => self.card.language.as_str(),
            page => self.link(Format::Html),
            pdf => self.link(Format::Pdf),
        }
    }

    fn link(&self, format: Format) -> Option<Value> {
        let name = format.file_name(self.id);
        if !self.files.contains(&name) {
            return None;
        }
        let link = format!("{}/{}", address(self.id), address(&name));
        Some(Value::from_safe_string(link))
    }
}

pub fn index(book: &Book, reports: &[Listed<'_>]) -> Result<String> {
    let entries = reports.iter().map(Listed::entry).collect();
    page(
        Some(book),
        "index.html",
        &book.config.locale,
        ("reports", entries),
    )
}

/// A page in the look of `book`, or else from the built-in templates alone.
pub fn page(
    book: Option<&Book>,
    name: &str,
    locale: &Locale,
    subject: (&str, Value),
) -> Result<String> {
    let context = Value::from_pairs([subject, ("book", book.map(about).transpose()?.into())]);
    rendered(
        &book.map(Templates::new).unwrap_or_default(),
        name,
        locale,
        context,
    )
}

fn about(book: &Book) -> Result<Value> {
    Ok(context! {
        title => book.config.title(),
        description => book.config.book.get::<&str>("description"),
        authors => book.config.book.list::<String>("authors"),
        logo => Templates::logo(book)?.map(|logo| Value::from_safe_string(data_address(&logo))),
    })
}
