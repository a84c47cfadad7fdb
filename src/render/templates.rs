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
    "revisions.html",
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
        let built_in = || BUILT_IN.iter().find(|(known, _)| *known == name);
        match self.own(name)? {
            Some(file) => file.source().map(Some),
            None => Ok(built_in().map(|(_, text)| {
                SourceFile::new(
                    format!("{TEMPLATE_FOLDER}/{name}"),
                    text.replace("\r\n", "\n"),
                )
            })),
        }
    }

    #[cfg(feature = "pdf")]
    pub fn is_changed(&self, name: &str) -> Result<bool> {
        let text = |templates: &Self| Ok(templates.source(name)?.map(|source| source.text.clone()));
        text(self).and_then(|own| Ok(own != text(&Self::default())?))
    }

    pub fn logo(book: &Book) -> Result<Option<Image>> {
        let names = book.files.entries(TEMPLATE_FOLDER).unwrap_or_default();
        let stored = |wanted: &&str| names.iter().find(|name| name.eq_ignore_ascii_case(wanted));
        let name = ["logo.svg", "logo.png", "logo.jpg", "logo.jpeg"]
            .iter()
            .find_map(stored);
        name.map(|name| {
            Image::read(
                &book.files.find(TEMPLATE_FOLDER, name)?,
                book.config.title().to_owned(),
            )
        })
        .transpose()
    }
}
