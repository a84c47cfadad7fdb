//! The embedded fonts and the book's own. Those of the host are never used.

use std::sync::LazyLock;

use rayon::prelude::*;
use typst::foundations::Bytes;
use typst::text::Font;

use crate::book::{Book, File};
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::document::Edition;

const FOLDER: &str = "fonts";

static EMBEDDED: LazyLock<Vec<Font>> = LazyLock::new(|| {
    let sans = [
        notosans::REGULAR_TTF,
        notosans::BOLD_TTF,
        notosans::ITALIC_TTF,
        notosans::BOLD_ITALIC_TTF,
    ];
    sans.into_iter()
        .chain(typst_assets::fonts())
        .filter_map(|data| Font::new(Bytes::new(data), 0))
        .collect()
});

pub fn prepare() {
    LazyLock::force(&EMBEDDED);
}

pub struct Fonts(pub Vec<Font>);

impl Fonts {
    pub fn new(book: &Book) -> Result<Self> {
        let own: Vec<Vec<Font>> = own_files(book)?
            .par_iter()
            .map(read)
            .collect::<Result<_>>()?;
        Ok(Self(
            EMBEDDED
                .iter()
                .cloned()
                .chain(own.into_iter().flatten())
                .collect(),
        ))
    }

    pub fn have(&self, c: char) -> bool {
        self.0
            .iter()
            .any(|font| font.info().coverage.contains(c.into()))
    }
}

fn read(file: &File) -> Result<Vec<Font>> {
    let fonts: Vec<Font> = Font::iter(Bytes::new(file.bytes()?)).collect();
    if fonts.is_empty() {
        let error =
            Diagnostic::error("this is not a font that can be used").at(Place::file(file.name()));
        return Err(error.hint("use a TrueType or OpenType file").into());
    }
    Ok(fonts)
}

fn own_files(book: &Book) -> Result<Vec<File>> {
    let settings = &book.config.book;
    let folder = book.files.root().join(FOLDER).exists().then_some(FOLDER);
    let mut files = Vec::new();
    for written in folder.into_iter().chain(settings.list("fonts")) {
        files.extend(files_named(book, written)?);
    }
    files.sort();
    files.dedup();
    Ok(files)
}

/// The fonts in the folder `written`, or else the files that match it.
fn files_named(book: &Book, written: &str) -> Result<Vec<File>> {
    let Ok(mut names) = book.files.entries(written) else {
        let span = book.config.book.span("fonts");
        return book
            .files
            .matching("", written)
            .map_err(|errors| errors.or_at(span));
    };
    names.retain(|name| is_font(name));
    names
        .iter()
        .map(|name| book.files.find(written, name))
        .collect()
}

fn is_font(name: &str) -> bool {
    let name = name.to_lowercase();
    [".ttf", ".otf", ".ttc", ".otc"]
        .iter()
        .any(|ending| name.ends_with(ending))
}

/// What is printed in place of a character that no font has.
pub fn stand_in(c: char) -> String {
    format!("[U+{:04X}]", u32::from(c))
}

pub fn lacking_warning(c: char, edition: &Edition, start: &Place) -> Diagnostic {
    let sources = edition.report.files.iter().map(|file| &file.source);
    let in_prose = sources
        .filter_map(|source| source.text.find(c).map(|at| source.span(at..at + 1)))
        .next();
    let origins = edition
        .document
        .exhibits
        .iter()
        .filter_map(|shown| shown.origin.as_ref());
    let in_exhibit = origins
        .filter(|origin| origin.data.iter().any(|data| data.csv.contains(c)))
        .map(|origin| &origin.placed_at);
    let in_value = edition
        .document
        .values
        .iter()
        .filter(|value| value.printed.contains(c))
        .map(|value| &value.span);
    let place = in_prose
        .iter()
        .chain(in_value)
        .chain(in_exhibit)
        .next()
        .map_or_else(|| start.clone(), Place::from);
    Diagnostic::warning(format!(
        "no font has the character `{c}`, so the PDF shows {} in its place",
        stand_in(c)
    ))
    .at(place)
    .hint(format!(
        "put a font that has it in the book's folder `{FOLDER}`"
    ))
}
