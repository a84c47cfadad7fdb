//! A build that writes nothing, to know that the book can be built.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::destination::Destination;
use super::format::Format;
use super::html::{self, Listed};
use super::report::{Rendered, render_all};
use crate::book::Book;
use crate::diagnostic::{Errors, Result};
use crate::document::Edition;

/// Gives the errors that a build would have, without its warnings.
pub fn rehearse(book: &Book, editions: &[Edition]) -> Result<()> {
    Destination::new(book, None)?;
    html::compile_templates(book)?;
    let mut formats = Format::of(&book.config);
    formats.retain(|&own| own != Format::Pdf || cfg!(feature = "pdf"));
    let rendered: Vec<_> = editions
        .par_iter()
        .map(|own| without_bytes(book, own, &formats))
        .collect();
    let rendered = rendered.into_iter().collect::<Result<Vec<_>>>()?;
    let listed = rendered.iter().map(|(own, files)| Listed {
        id: &own.id,
        card: &own.card,
        files,
    });
    html::indices(book, listed.collect()).map(drop)
}

/// The names of the files stand beside it.
fn without_bytes(
    book: &Book,
    edition: &Edition,
    formats: &[Format],
) -> Result<(Rendered, BTreeSet<String>)> {
    let mut found = Errors::default();
    let mut rendered = render_all(book, edition, formats, &mut found)?;
    found.into_warnings()?;
    let names = std::mem::take(&mut rendered.files).into_keys().collect();
    Ok((rendered, names))
}
