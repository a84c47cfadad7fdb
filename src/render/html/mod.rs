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
use super::paths::PAGE;
use super::pdf_name;
use super::templates::Templates;
use crate::book::Book;
use crate::diagnostic::Result;
use crate::document::{Document, Heading};
use crate::locale::Locale;

const DEEPEST_IN_CONTENTS: usize = 2;

pub fn report(book: &Book, document: &Document, has_pdf: bool) -> Result<String> {
    let mut writer = body::Writer::new(document);
    let markup = Value::from_safe_string;
    let entry = |heading: &Heading| {
        context! { level => heading.level, anchor => heading.anchor.as_str(), number => heading.number.clone(), title => document.plain(&heading.content) }
    };
    let contents: Value = document
        .headings()
        .filter(|heading| heading.level <= DEEPEST_IN_CONTENTS)
        .map(entry)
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
        pdf => has_pdf.then(|| address(&pdf_name(&document.id))),
    };
    page(
        Some(book),
        "report.html",
        &document.locale,
        ("report", report),
    )
}

/// `reports` are the ids, with their cards and the files that are in their folders.
pub fn index(book: &Book, reports: &[(&str, &Card, BTreeSet<&str>)]) -> Result<String> {
    let entry = |(id, card, files): &(&str, &Card, BTreeSet<&str>)| {
        let link = |name: &str| {
            files
                .contains(name)
                .then(|| Value::from_safe_string(format!("{}/{}", address(id), address(name))))
        };
        context! {
            id => *id,
            title => card.title.as_str(),
            subtitle => card.subtitle.as_str(),
            description => card.description.as_str(),
            date => card.date.as_str(),
            language => card.language.as_str(),
            page => link(PAGE),
            pdf => link(&pdf_name(id)),
        }
    };
    page(
        Some(book),
        "index.html",
        &book.config.locale,
        ("reports", reports.iter().map(entry).collect()),
    )
}

/// A page in the look of `book`, or else from the built-in templates alone.
pub fn page(
    book: Option<&Book>,
    name: &str,
    locale: &Locale,
    subject: (&str, Value),
) -> Result<String> {
    let about = |book: &Book| -> Result<Value> {
        Ok(context! {
            title => book.config.title(),
            description => book.config.book.get::<&str>("description"),
            authors => book.config.book.list::<String>("authors"),
            logo => Templates::logo(book)?.map(|logo| Value::from_safe_string(data_address(&logo))),
        })
    };
    let context = Value::from_pairs([subject, ("book", book.map(about).transpose()?.into())]);
    rendered(
        &book.map(Templates::new).unwrap_or_default(),
        name,
        locale,
        context,
    )
}
