//! The fonts as Typst has them, and the characters that they lack.

use std::sync::LazyLock;

use rayon::prelude::*;
use typst::foundations::Bytes;
use typst::text::Font;

use crate::book::{Book, File};
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::document::Edition;
use crate::render::fonts::{FOLDER, embedded, own_files};

static EMBEDDED: LazyLock<Vec<Font>> = LazyLock::new(|| {
    embedded()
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
