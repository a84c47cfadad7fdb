//! The works that a report can cite.

use std::sync::{Arc, LazyLock};

use super::bibtex::Bibtex;
use super::json::Json;
use super::reference::Reference;
use crate::book::{Files, folder_of};
use crate::diagnostic::{Diagnostic, Result, SourceFile, Span, nearest};
use crate::locale::Locale;
use crate::source::Report;

/// The works that method text cites.
static BUILT_IN: LazyLock<Shelf> = LazyLock::new(|| {
    let text = include_str!("../../../references/methods.bib");
    Shelf::Bibtex(Bibtex::new(&SourceFile::new("methods.bib", text)))
});

pub struct Library(Vec<Shelf>);

/// One file.
enum Shelf {
    Bibtex(Bibtex),
    Json(Json),
}

impl Library {
    pub fn of(report: &Report, files: &Files) -> Result<Self> {
        let settings = report.settings_for("bibliography");
        let (span, mut sources) = (settings.span("bibliography"), Vec::new());
        for written in settings.list("bibliography") {
            let file = files.find(folder_of(&span.file.name), written);
            sources.push(file.map_err(|errors| errors.or_at(span))?.source()?);
        }
        Self::new(&sources)
    }

    pub fn new(sources: &[Arc<SourceFile>]) -> Result<Self> {
        let shelves =
            sources.iter().map(
                |source| match source.name.to_lowercase().ends_with(".json") {
                    true => Json::new(source).map(Shelf::Json),
                    false => Ok(Shelf::Bibtex(Bibtex::new(source))),
                },
            );
        shelves.collect::<Result<_>>().map(Self)
    }

    fn shelves(&self) -> impl Iterator<Item = &Shelf> {
        self.0.iter().chain([&*BUILT_IN])
    }

    pub fn keys(&self) -> Vec<&str> {
        let keys = self.shelves().flat_map(|shelf| match shelf {
            Shelf::Bibtex(file) => Vec::from_iter(file.keys()),
            Shelf::Json(file) => Vec::from_iter(file.keys()),
        });
        keys.collect()
    }

    /// `span` is where it is cited.
    pub fn reference(&self, key: &str, span: &Span, locale: &Locale) -> Result<Reference> {
        for shelf in self.shelves() {
            let found = match shelf {
                Shelf::Bibtex(file) => file.reference(key, locale)?,
                Shelf::Json(file) => file.reference(key)?,
            };
            if let Some(reference) = found {
                return Ok(reference.completed());
            }
        }
        let hint = match nearest(key, self.keys()) {
            Some(near) => format!("did you mean `@{near}`?"),
            None => "add it to the file that `bibliography` names, or write `\\@` for a plain @"
                .to_owned(),
        };
        let error = Diagnostic::error(format!("no work has the key `{key}`"));
        Err(error.at(&span.narrowed_to(key)).hint(hint).into())
    }
}
