//! The files of the embedded fonts and of the book's own. Those of the host are never used.

use crate::book::{Book, File};
use crate::diagnostic::Result;

pub const FOLDER: &str = "fonts";

pub fn embedded() -> impl Iterator<Item = &'static [u8]> {
    let sans = [
        notosans::REGULAR_TTF,
        notosans::BOLD_TTF,
        notosans::ITALIC_TTF,
        notosans::BOLD_ITALIC_TTF,
    ];
    sans.into_iter().chain(typst_assets::fonts())
}

pub fn own_files(book: &Book) -> Result<Vec<File>> {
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
