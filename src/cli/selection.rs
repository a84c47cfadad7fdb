//! The arguments that say which book, which reports and which parameters.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::stack::STACK_SIZE;
use crate::book::Book;
use crate::diagnostic::{Diagnostic, Errors, Place, Result};
use crate::document::{Draft, Edition, Publication, Publisher, Purpose};
use crate::run::{Cache, Progress, Resources};
use crate::source::{Report, report_of};
use crate::verify::review;

#[derive(Clone, clap::Args)]
pub struct Selection {
    /// The book's folder
    #[arg(default_value = ".")]
    pub book: PathBuf,
    /// Only this report, or this edition of one (ID/VALUE); may be repeated
    #[arg(long = "report", value_name = "ID")]
    pub reports: Vec<String>,
    /// Give a parameter another value; with that of `for-each`, take only that edition
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = assignment)]
    pub parameters: Vec<(String, String)>,
    /// Let the book read files in this folder too; may be repeated
    #[arg(long, value_name = "FOLDER")]
    pub allow_read: Vec<PathBuf>,
    /// The number of threads [default: one per core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Whether it is part of a wider one, whose other reports may have the parameters.
    #[arg(skip)]
    is_part: bool,
    #[arg(skip)]
    shows_hidden: bool,
}

fn assignment(written: &str) -> Result<(String, String), &'static str> {
    let (name, value) = written
        .split_once('=')
        .ok_or("write NAME=VALUE, as in period=2024")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

impl Selection {
    pub fn open(&self) -> Result<Book> {
        // Our own choice, so that a mistyped `--jobs` cannot exhaust the system.
        const MOST_THREADS: usize = 256;
        let threads = self.jobs.map_or(0, |jobs| jobs.get().min(MOST_THREADS));
        // This fails only when `serve` comes here again, and the threads are there.
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(STACK_SIZE)
            .build_global()
            .ok();
        Book::open(&self.book, &self.allow_read)
    }

    pub fn is_whole_book(&self) -> bool {
        self.reports.is_empty()
    }

    /// What it selects of one report; `None` if that is nothing.
    pub fn narrowed_to(&self, id: &str) -> Option<Self> {
        let mut own = Self {
            is_part: true,
            ..self.clone()
        };
        own.reports.retain(|own| report_of(own) == id);
        own.reports
            .extend(self.is_whole_book().then(|| id.to_owned()));
        self.includes(id).then_some(own)
    }

    /// Whether the report, or any of its editions, is asked for.
    fn includes(&self, id: &str) -> bool {
        self.is_whole_book()
            || self
                .reports
                .iter()
                .any(|own| report_of(own) == report_of(id))
    }

    /// Whether a report or an edition with this id would be among `editions`, if the book still had it.
    pub fn covers(&self, editions: &[Edition], id: &str) -> bool {
        let reports = editions.iter().map(|edition| &edition.report);
        let mut own = reports.filter(|report| report_of(&report.id) == report_of(id));
        let mut for_each = own.clone().filter_map(|report| report.for_each.as_ref());
        let is_partial = for_each.any(|own| !own.chosen.is_empty());
        self.includes(id) && (!is_partial || own.any(|report| report.id == id))
    }

    /// The reports with their parameters set. Those that cannot be read at all go to `diagnostics`.
    fn load(&self, book: &Book, diagnostics: &mut Errors) -> Result<Vec<Draft>> {
        let found = book.reports()?;
        if let Some(id) = self
            .reports
            .iter()
            .find(|id| found.iter().all(|report| report.id != report_of(id)))
        {
            let ids = found.iter().map(|report| &report.id);
            return Err(Diagnostic::error(format!("there is no report `{id}`"))
                .suggest(id, ids)
                .into());
        }
        let (mut drafts, mut unread) = (Vec::new(), Vec::new());
        for files in &found {
            let (mut errors, is_wanted) = (Errors::default(), self.includes(&files.id));
            let loaded = Report::load(book, files, &mut errors);
            match errors.keep(loaded) {
                Some(report) => drafts.push(Draft {
                    report,
                    errors,
                    is_wanted,
                }),
                None => unread.push((errors, is_wanted)),
            }
        }
        for Draft { report, .. } in drafts.iter_mut().filter(|_| self.shows_hidden) {
            report.rules = report.rules.turned_off();
        }
        // Any of them may share protected data with a chosen one.
        let is_protected = drafts
            .iter()
            .any(|draft| draft.is_wanted && draft.report.rules.is_active());
        unread.retain(|(_, is_wanted)| *is_wanted || is_protected);
        if unread.is_empty() {
            self.set_parameters(&mut drafts)?;
            self.choose_editions(&mut drafts)?;
            if self.is_whole_book() {
                warn_of_unused_files(book, &drafts, diagnostics)?;
            }
        }
        unread
            .into_iter()
            .for_each(|(errors, _)| diagnostics.push(errors));
        Ok(drafts)
    }

    /// The chosen reports, before anything runs.
    pub fn reports(&self, book: &Book, diagnostics: &mut Errors) -> Result<Vec<Report>> {
        let mut reports = Vec::new();
        for draft in self
            .load(book, diagnostics)?
            .into_iter()
            .filter(|draft| draft.is_wanted)
        {
            diagnostics.push(draft.errors);
            reports.push(draft.report);
        }
        Ok(reports)
    }

    /// The chosen reports, run as far as the `purpose` needs.
    pub fn publish(
        &self,
        book: &Book,
        resources: Resources<'_>,
        purpose: Purpose,
    ) -> Result<Publication> {
        let mut errors = book.config.warnings();
        let publication = Publisher {
            book,
            resources,
            purpose,
        }
        .publish(self.load(book, &mut errors)?);
        errors.push(publication.errors);
        Ok(Publication {
            errors,
            ..publication
        })
    }

    /// The chosen reports, computed and composed, with all that was found to say about them.
    pub fn editions(
        &self,
        book: &Book,
        cache: Option<&Cache>,
        progress: &Progress,
    ) -> Result<(Vec<Edition>, Errors)> {
        let publication = self.publish(
            book,
            Resources {
                cache,
                progress,
                traces_rows: false,
                printed: None,
            },
            Purpose::Pages,
        )?;
        Ok((publication.editions, publication.errors))
    }

    /// The same with the trace of each cell, and with marks on the numbers. `shows_hidden` turns `[disclosure]` off.
    pub fn editions_for_review(
        &self,
        book: &Book,
        shows_hidden: bool,
    ) -> Result<(Vec<Edition>, Errors)> {
        let resources = Resources {
            cache: None,
            progress: &Progress::on_terminal(),
            traces_rows: true,
            printed: None,
        };
        let selection = Self {
            shows_hidden,
            ..self.clone()
        };
        let mut publication = selection.publish(book, resources, Purpose::Review)?;
        // A protected report is always built with traces.
        let is_traced = |own: &Edition| own.computed.protection.is_on();
        if !shows_hidden && !publication.editions.iter().all(is_traced) {
            let (published, _) = self.editions(book, None, &Progress::on_terminal())?;
            for (own, published) in publication.editions.iter().zip(&published) {
                publication
                    .errors
                    .0
                    .extend(review::unlike_published(own, published));
            }
        }
        Ok((publication.editions, publication.errors))
    }

    fn choose_editions(&self, drafts: &mut [Draft]) -> Result<()> {
        for (id, folder) in self.reports.iter().filter_map(|own| own.split_once('/')) {
            for draft in drafts.iter_mut().filter(|draft| draft.report.id == id) {
                let Some(for_each) = &mut draft.report.for_each else {
                    let error = Diagnostic::error(format!("the report `{id}` has no editions"));
                    return Err(error.hint(format!("write `--report {id}`")).into());
                };
                if !self.reports.iter().any(|own| own == id) {
                    for_each.chosen.push(folder.to_owned());
                }
            }
        }
        Ok(())
    }

    /// Several values of a parameter can only pick editions.
    fn refuse_repeats(&self, drafts: &[Draft]) -> Result<()> {
        for (name, value) in &self.parameters {
            let mut others = self.parameters.iter();
            let Some((_, other)) = others.find(|own| own.0 == *name && own.1 != *value) else {
                continue;
            };
            let mut reports = drafts
                .iter()
                .filter(|draft| draft.is_wanted)
                .map(|own| &own.report);
            if reports.any(|report| {
                report.parameters.contains_key(name)
                    && report
                        .for_each
                        .as_ref()
                        .is_none_or(|own| own.parameter != *name)
            }) {
                let message =
                    format!("the parameter `{name}` is given twice: `{value}` and `{other}`");
                let hint =
                    "give one value; `for-each` in the front matter makes an edition for each";
                return Err(Diagnostic::error(message).hint(hint).into());
            }
        }
        Ok(())
    }

    fn set_parameters(&self, drafts: &mut [Draft]) -> Result<()> {
        self.refuse_repeats(drafts)?;
        for (name, value) in &self.parameters {
            let mut is_known = false;
            for Draft {
                report,
                errors,
                is_wanted,
            } in drafts.iter_mut()
            {
                let is_set = report.set_parameter(name, value);
                if *is_wanted {
                    is_known |= is_set?;
                } else {
                    errors.keep(is_set);
                }
            }
            if !is_known && !self.is_part {
                let wanted = drafts.iter().filter(|draft| draft.is_wanted);
                let known = BTreeSet::from_iter(wanted.flat_map(|Draft { report, .. }| {
                    let of_editions = report.for_each.iter().map(|own| &own.parameter);
                    report.parameters.keys().chain(of_editions)
                }));
                let error = Diagnostic::error(format!("there is no parameter `{name}`"));
                return Err(error
                    .hint("declare it under [params] in book.toml")
                    .suggest(name, known)
                    .into());
            }
        }
        Ok(())
    }
}

fn warn_of_unused_files(book: &Book, drafts: &[Draft], diagnostics: &mut Errors) -> Result<()> {
    for name in book.markdown_names()? {
        let name = crate::book::join(&book.config.source_folder(), &name);
        if drafts
            .iter()
            .flat_map(|draft| &draft.report.files)
            .all(|file| file.source.name != name)
        {
            let warning =
                Diagnostic::warning("this file is part of no report").at(Place::file(&name));
            diagnostics.push(warning.hint(
                "a folder of chapters needs an index.md; start a name with `_` to set a file aside",
            ));
        }
    }
    Ok(())
}
