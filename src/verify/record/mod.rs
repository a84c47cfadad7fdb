//! What an edition publishes, as a lock.

mod blocks;
mod branches;
mod exhibits;
mod hashes;
mod passages;
mod tables;
mod values;

use std::collections::BTreeMap;

use rayon::prelude::*;

use self::hashes::hash;
use super::lock::{self, Lock};
use crate::book::{Book, TEMPLATE_FOLDER, VERSION, digest};
use crate::diagnostic::Result;
use crate::document::Edition;

/// The rules of a report that has none of its own, but shares data with one that has.
const LINKED: &str = "those of other reports";

impl Lock {
    pub fn of(book: &Book, editions: &[Edition]) -> Result<Self> {
        let settings = settings_of_book(book);
        let reports = editions
            .par_iter()
            .map(|edition| Ok((edition.report.id.clone(), report(edition, &settings)?)));
        Ok(Self {
            reports: reports.collect::<Result<_>>()?,
        })
    }
}

fn report(edition: &Edition, of_book: &BTreeMap<String, String>) -> Result<lock::Report> {
    let Edition {
        report,
        computed,
        document,
    } = edition;
    let (rules, passages) = (&report.rules, passages::of(edition));
    let mut settings = of_book.clone();
    settings.extend(settings_of_report(edition));
    let parameters = report.parameters.iter();
    let mut recorded = lock::Report {
        yearbook: VERSION.to_owned(),
        title: document.plain(&document.title),
        file: report.files[0].source.name.clone(),
        language: document.locale.tag(),
        disclosure: if computed.protection.is_on() && !rules.is_active() {
            LINKED.to_owned()
        } else {
            rules.summary()
        },
        records: [lock::BRANCHES, lock::ORDER, lock::PASSAGES]
            .map(str::to_owned)
            .into(),
        settings,
        parameters: parameters
            .map(|(name, value)| (name.clone(), value.unquoted()))
            .collect(),
        blocks: blocks::of(edition, &passages)?,
        passages,
        branches: branches::of(&document.branches),
        exhibits: exhibits::of(edition)?,
        ..lock::Report::default()
    };
    recorded.gather();
    Ok(recorded)
}

fn settings_of_book(book: &Book) -> BTreeMap<String, String> {
    let colours = &book.config.colours;
    let named = colours
        .categories
        .iter()
        .map(|(name, colour)| format!("{name} {colour}"));
    let colours = Vec::from_iter(colours.palette.iter().map(ToString::to_string).chain(named));
    let about = ["description", "authors"]
        .into_iter()
        .flat_map(|key| book.config.book.list::<String>(key));
    let about = about.chain([book.config.title().to_owned()]);
    let mut templates = Vec::new();
    for name in book.files.entries(TEMPLATE_FOLDER).unwrap_or_default() {
        let file = book.files.find(TEMPLATE_FOLDER, &name);
        if let Some(mut bytes) = file
            .and_then(|own| own.bytes())
            .ok()
            .filter(|_| !name.starts_with('.'))
        {
            // Git may change the line ends.
            bytes.retain(|&byte| byte != b'\r');
            templates.push(format!("{name} {}", digest(bytes)));
        }
    }
    hashed([
        (lock::COLOURS, colours),
        ("templates", templates),
        ("title and description of the book", about.collect()),
    ])
}

fn settings_of_report(
    Edition {
        report, document, ..
    }: &Edition,
) -> BTreeMap<String, String> {
    let parts = [document.has_title_page, document.has_contents].map(|has| has.to_string());
    let linked = document.attachments.iter();
    let linked = linked.map(|(name, bytes)| format!("{name} {}", digest(bytes)));
    hashed([
        (
            "page layout",
            [&parts[..], std::slice::from_ref(&document.paper)].concat(),
        ),
        ("index-title", report.front_matter().list("index-title")),
        ("linked files", linked.collect()),
    ])
}

fn hashed<const N: usize>(settings: [(&str, Vec<String>); N]) -> BTreeMap<String, String> {
    let given = settings.into_iter().filter(|(_, parts)| !parts.is_empty());
    given
        .map(|(name, parts)| (name.to_owned(), hash(parts.join("\n"))))
        .collect()
}
