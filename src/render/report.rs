//! All the files of one report.

use std::collections::BTreeMap;

use super::card::Card;
use super::excel::Excel;
use super::format::Format;
use super::html::Html;
use super::paths::figure_path;
use super::pdf::Pdf;
use super::word::Word;
use super::writer::{Job, Writer};
use crate::book::{Book, digest};
use crate::diagnostic::{Errors, Result};
use crate::document::{Content, Document, Edition};

/// A report's output.
pub struct Rendered {
    pub id: String,
    pub card: Card,
    /// Changes with anything that the report says, so that a format that is out of date can be told.
    pub edition: String,
    /// By path in the report's folder.
    pub files: BTreeMap<String, Vec<u8>>,
}

pub fn writer(format: Format) -> &'static dyn Writer {
    match format {
        Format::Html => &Html,
        Format::Pdf => &Pdf,
        Format::Docx => &Word,
        Format::Xlsx => &Excel,
    }
}

/// Writes each of the formats that the report is published in.
pub fn render_all(
    book: &Book,
    edition: &Edition,
    formats: &[Format],
    diagnostics: &mut Errors,
) -> Result<Rendered> {
    render(
        &Job {
            book,
            edition,
            formats,
        },
        formats,
        diagnostics,
    )
}

/// Writes those of the job's formats that are wanted `now`. Warnings go to `diagnostics`.
pub fn render(job: &Job<'_>, now: &[Format], diagnostics: &mut Errors) -> Result<Rendered> {
    let mut rendered = render_data(job.book, job.edition);
    for format in Format::ALL {
        if now.contains(&format) {
            let bytes = writer(format).write(job, diagnostics)?;
            rendered.files.insert(format.file_name(&rendered.id), bytes);
        }
    }
    Ok(rendered)
}

/// The figures, downloads and linked files, which go with every format.
fn render_data(book: &Book, edition: &Edition) -> Rendered {
    let (report, document) = (&edition.report, &edition.document);
    let files = companions(document);
    let sources = report
        .files
        .iter()
        .map(|file| &file.source)
        .chain([&book.config.source])
        .map(|source| digest(&source.text));
    let values = document.values.iter().map(|value| value.printed.clone());
    let parts: Vec<String> = sources
        .chain(values)
        .chain(files.values().map(digest))
        .collect();
    Rendered {
        id: document.id.clone(),
        card: Card::of(edition),
        edition: digest(parts.join("\0")),
        files,
    }
}

fn companions(document: &Document) -> BTreeMap<String, Vec<u8>> {
    let mut files = document.attachments.clone();
    for shown in &document.exhibits {
        if let Content::Drawing(drawn, _) = &shown.content {
            files.insert(figure_path(&shown.anchor), drawn.svg.clone().into_bytes());
        }
        let downloads = shown.origin.iter().flat_map(|origin| &origin.data);
        files.extend(
            downloads.map(|download| (download.path.clone(), download.csv.clone().into_bytes())),
        );
    }
    files
}
