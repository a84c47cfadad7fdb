//! One build of the book, held in memory.

use std::collections::{BTreeMap, BTreeSet};

use crate::book::{Book, digest};
use crate::cli::selection::Selection;
use crate::cli::terminal;
use crate::diagnostic::{Errors, Result};
use crate::document::Edition;
use crate::render::html::{self, Listed};
use crate::render::{self, Card, Format, Job, Rendered};
use crate::run::{Cache, Progress};

pub struct Built {
    book: Book,
    formats: Vec<Format>,
    pub editions: Vec<Edition>,
    /// Slow formats are left out until they are asked for.
    pub files: BTreeMap<String, Vec<u8>>,
    /// By the id of the report.
    pub failures: BTreeMap<String, Errors>,
}

impl Built {
    /// Fails only if no report can be shown.
    pub fn new(selection: &Selection) -> Result<Self> {
        let book = selection.open()?;
        let mut formats = Format::of(&book.config);
        formats.extend((!formats.contains(&Format::Html)).then_some(Format::Html));
        let mut built = Self {
            book,
            formats,
            editions: Vec::new(),
            files: BTreeMap::new(),
            failures: BTreeMap::new(),
        };
        let rendered = built
            .add(selection)
            .or_else(|errors| built.add_one_by_one(selection, errors))?;
        for (path, page) in built.index_pages(&rendered)? {
            built.files.insert(path, page.into_bytes());
        }
        for report in rendered {
            for (name, bytes) in report.files {
                built.files.insert(format!("{}/{name}", report.id), bytes);
            }
        }
        Ok(built)
    }

    fn add(&mut self, selection: &Selection) -> Result<Vec<Rendered>> {
        let cache = Cache::open(&self.book);
        let (editions, diagnostics) =
            selection.editions(&self.book, cache.as_ref(), &Progress::on_terminal())?;
        let mut warnings = Errors(diagnostics.into_warnings()?);
        let mut quick = self.formats.clone();
        quick.retain(|&format| !render::writer(format).is_slow());
        let rendered = editions
            .iter()
            .map(|edition| render::render(&self.job(edition), &quick, &mut warnings));
        let rendered = rendered.collect::<Result<_>>()?;
        terminal::report(&warnings.0);
        self.editions.extend(editions);
        Ok(rendered)
    }

    /// After the reports have failed together with these `errors`.
    fn add_one_by_one(&mut self, selection: &Selection, errors: Errors) -> Result<Vec<Rendered>> {
        let (mut rendered, reports) = (Vec::new(), self.book.reports()?);
        for (id, own) in reports
            .iter()
            .filter_map(|report| Some((&report.id, selection.narrowed_to(&report.id)?)))
        {
            match self.add(&own) {
                Ok(own) => rendered.extend(own),
                Err(own) => drop(self.failures.insert(id.clone(), own)),
            }
        }
        if rendered.is_empty() || self.failures.is_empty() {
            return Err(errors);
        }
        self.failures
            .values()
            .for_each(|errors| terminal::report(&errors.0));
        Ok(rendered)
    }

    /// Differs whenever a page does.
    pub fn version(&self) -> String {
        digest(
            self.files.values().map(digest).collect::<String>() + &format!("{:?}", self.failures),
        )
    }

    /// Writes the file at `path`, if it is of a slow format.
    pub fn deferred(&self, path: &str) -> Option<(Format, Result<Vec<u8>>)> {
        let (id, name) = path.rsplit_once('/')?;
        let edition = self.editions.iter().find(|own| own.report.id == id)?;
        let mut slow = self
            .formats
            .iter()
            .filter(|&&own| render::writer(own).is_slow());
        let &format = slow.find(|own| own.file_name(id) == name)?;
        let mut warnings = Errors::default();
        let written = render::writer(format).write(&self.job(edition), &mut warnings);
        terminal::report(&warnings.0);
        Some((format, written))
    }

    fn job<'a>(&'a self, edition: &'a Edition) -> Job<'a> {
        Job {
            book: &self.book,
            edition,
            formats: &self.formats,
        }
    }

    /// They link to every format, whether that is written yet or not, and to the errors of a report that has failed.
    fn index_pages(&self, reports: &[Rendered]) -> Result<BTreeMap<String, String>> {
        let mut entries = Vec::new();
        for Rendered { id, card, .. } in reports {
            let files = BTreeSet::from_iter(self.formats.iter().map(|own| own.file_name(id)));
            entries.push((id, card.clone(), files));
        }
        for id in self.failures.keys() {
            let card = Card {
                title: id.clone(),
                subtitle: "This report has errors.".to_owned(),
                language: "en".to_owned(),
                ..Card::default()
            };
            entries.push((id, card, BTreeSet::from([Format::Html.file_name(id)])));
        }
        let listed = entries
            .iter()
            .map(|(id, card, files)| Listed { id, card, files });
        html::indices(&self.book, listed.collect())
    }
}
