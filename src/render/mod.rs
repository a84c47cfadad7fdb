//! Writers from the document model to HTML and PDF, and putting their files in place.

mod card;
mod destination;
pub mod html;
mod manifest;
mod paths;
#[cfg(feature = "pdf")]
mod pdf;
mod templates;

use std::collections::BTreeMap;

use card::Card;
pub use paths::PAGE;
use paths::figure_path;

pub use destination::{Destination, write_whole};
pub use templates::{BUILT_IN, Templates};

use crate::book::{Book, digest};
use crate::diagnostic::{Errors, Result};
use crate::document::{Content, Document, Edition};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Html,
    Pdf,
}

/// Those that this build of the program can write.
pub const FORMATS: &[Format] = if cfg!(feature = "pdf") {
    &[Format::Html, Format::Pdf]
} else {
    &[Format::Html]
};

/// A report's output.
pub struct Rendered {
    pub id: String,
    pub card: Card,
    /// Changes with anything that the report says, so that a format that is out of date can be told.
    pub edition: String,
    /// By path in the report's folder.
    pub files: BTreeMap<String, Vec<u8>>,
}

pub fn pdf_name(id: &str) -> String {
    format!("{id}.pdf")
}

/// Warnings go to `diagnostics`.
pub fn render(
    book: &Book,
    edition: &Edition,
    formats: &[Format],
    diagnostics: &mut Errors,
) -> Result<Rendered> {
    let has_pdf = formats.contains(&Format::Pdf);
    let mut rendered = if formats.contains(&Format::Html) {
        render_page(book, edition, has_pdf)?
    } else {
        render_data(book, edition)
    };
    if has_pdf {
        rendered.files.insert(
            pdf_name(&rendered.id),
            write_pdf(book, edition, diagnostics)?,
        );
    }
    Ok(rendered)
}

/// All but the PDF.
pub fn render_page(book: &Book, edition: &Edition, links_to_pdf: bool) -> Result<Rendered> {
    let mut rendered = render_data(book, edition);
    rendered.files.insert(
        PAGE.to_owned(),
        html::report(book, &edition.document, links_to_pdf)?.into_bytes(),
    );
    Ok(rendered)
}

/// The figures and downloads, which go with either format.
fn render_data(
    book: &Book,
    Edition {
        report, document, ..
    }: &Edition,
) -> Rendered {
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
        card: Card::of(document),
        edition: digest(parts.join("\0")),
        files,
    }
}

#[cfg(feature = "pdf")]
pub use pdf::{prepare as prepare_pdf, write as write_pdf};

#[cfg(not(feature = "pdf"))]
pub fn write_pdf(_: &Book, _: &Edition, _: &mut Errors) -> Result<Vec<u8>> {
    let error =
        crate::diagnostic::Diagnostic::error("this copy of Yearbook was built without PDF output");
    Err(error
        .hint("use `--format html`, or install it with its default features")
        .into())
}

fn companions(document: &Document) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::new();
    for shown in &document.exhibits {
        if let Content::Drawing { svg, .. } = &shown.content {
            files.insert(figure_path(&shown.anchor), svg.clone().into_bytes());
        }
        let downloads = shown.origin.iter().flat_map(|origin| &origin.data);
        files.extend(
            downloads.map(|download| (download.path.clone(), download.csv.clone().into_bytes())),
        );
    }
    files
}
