//! The index page of the book, and that of each report with editions.

use std::collections::{BTreeMap, BTreeSet};

use minijinja::context;
use minijinja::value::Value;

use super::page::{downloads, page};
use crate::book::Book;
use crate::diagnostic::{Errors, Result};
use crate::escape::url_path;
use crate::locale::{Locale, Text};
use crate::render::card::{Card, VariantCard};
use crate::render::format::Format;
use crate::render::paths::PAGE;
use crate::source::report_of;
use crate::values::natural_order;

/// A report or an edition that has been built.
pub struct Listed<'a> {
    pub id: &'a str,
    pub card: &'a Card,
    /// The files in its folder.
    pub files: &'a BTreeSet<String>,
}

/// By their paths in the output folder.
pub fn indices(book: &Book, mut listed: Vec<Listed<'_>>) -> Result<BTreeMap<String, String>> {
    listed.sort_by(|a, b| {
        let positions = [a, b].map(|own| own.card.variant.as_ref().map(|own| own.position));
        natural_order(report_of(a.id), report_of(b.id)).then(positions[0].cmp(&positions[1]))
    });
    let (mut pages, mut entries) = (BTreeMap::new(), Vec::new());
    for of_report in listed.chunk_by(|a, b| report_of(a.id) == report_of(b.id)) {
        let first = &of_report[0];
        let Some(VariantCard { title, .. }) = &first.card.variant else {
            entries.push(first.entry(&book.config.locale));
            continue;
        };
        let own_locale = book
            .files
            .locale(&first.card.language, &mut Errors::default());
        let (id, locale) = (report_of(first.id), own_locale.unwrap_or_default());
        let count = locale.text(&Text::phrase("editions").with("n", of_report.len()));
        let report = context! {
            id => id,
            title => title.as_str(),
            subtitle => count,
            description => "",
            date => first.card.date.as_str(),
            language => first.card.language.as_str(),
            page => Value::from_safe_string(format!("{}/{PAGE}", url_path(id))),
            pdf => (),
            downloads => Vec::<Value>::new(),
            editions => Value::from_iter(of_report.iter().map(|own| own.entry(&locale))),
        };
        let own = page(
            Some(book),
            "editions.html",
            &locale,
            ("report", report.clone()),
        )?;
        pages.insert(format!("{id}/{PAGE}"), own);
        entries.push(report);
    }
    let subject = ("reports", Value::from(entries));
    pages.insert(
        PAGE.to_owned(),
        page(Some(book), "index.html", &book.config.locale, subject)?,
    );
    Ok(pages)
}

impl Listed<'_> {
    fn entry(&self, locale: &Locale) -> Value {
        context! {
            id => self.id,
            name => self.card.variant.as_ref().map(|own| own.name.as_str()),
            title => self.card.title.as_str(),
            subtitle => self.card.subtitle.as_str(),
            description => self.card.description.as_str(),
            date => self.card.date.as_str(),
            language => self.card.language.as_str(),
            page => self.link(Format::Html).map(Value::from_safe_string),
            pdf => self.link(Format::Pdf).map(Value::from_safe_string),
            downloads => downloads(locale, |format| self.link(format)),
        }
    }

    /// From the folder above its own.
    fn link(&self, format: Format) -> Option<String> {
        let (name, folder) = (format.file_name(self.id), self.id.rsplit('/').next()?);
        (self.files.contains(&name)).then(|| url_path(&format!("{folder}/{name}")))
    }
}
