//! The built-in templates, and the book's own in their place.

use std::sync::Arc;

use crate::book::{Book, File, Files, TEMPLATE_FOLDER};
use crate::diagnostic::{Result, SourceFile};
use crate::document::Image;

macro_rules! built_in {
    ($($name:literal),+) => { &[$(($name, include_str!(concat!("../../templates/", $name)))),+] };
}

pub const BUILT_IN: &[(&str, &str)] = built_in![
    "base.html",
    "report.html",
    "index.html",
    "editions.html",
    "revisions.html",
    "review.html",
    "review.js",
    "errors.html",
    "style.css",
    "theme.css",
    "report.typ",
    "theme.typ"
];

#[derive(Clone, Default)]
pub struct Templates {
    files: Option<Arc<Files>>,
}

impl Templates {
    pub fn new(book: &Book) -> Self {
        Self {
            files: Some(Arc::clone(&book.files)),
        }
    }

    /// A file in the book's template folder.
    pub fn own(&self, name: &str) -> Result<Option<File>> {
        self.files
            .as_ref()
            .map_or(Ok(None), |files| files.optional(TEMPLATE_FOLDER, name))
    }

    pub fn source(&self, name: &str) -> Result<Option<Arc<SourceFile>>> {
        match self.own(name)? {
            Some(file) => file.source().map(Some),
            None => Ok(built_in_source(name)),
        }
    }

    #[cfg(feature = "pdf")]
    pub fn is_changed(&self, name: &str) -> Result<bool> {
        let (used, built_in) = (self.source(name)?, built_in_source(name));
        Ok(
            used.as_ref().map(|source| &source.text)
                != built_in.as_ref().map(|source| &source.text),
        )
    }

    pub fn logo(book: &Book) -> Result<Option<Image>> {
        let names = book.files.entries(TEMPLATE_FOLDER).unwrap_or_default();
        for wanted in ["logo.svg", "logo.png", "logo.jpg", "logo.jpeg"] {
            if let Some(name) = names.iter().find(|name| name.eq_ignore_ascii_case(wanted)) {
                let file = book.files.find(TEMPLATE_FOLDER, name)?;
                return Image::read(&file, book.config.title().to_owned()).map(Some);
            }
        }
        Ok(None)
    }
}

fn built_in_source(name: &str) -> Option<Arc<SourceFile>> {
    let (_, text) = BUILT_IN.iter().find(|(known, _)| *known == name)?;
    Some(SourceFile::new(
        format!("{TEMPLATE_FOLDER}/{name}"),
        text.replace("\r\n", "\n"),
    ))
}
