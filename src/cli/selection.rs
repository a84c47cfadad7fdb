//! The arguments that say which book, which reports and which parameters.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use rayon::prelude::*;

use super::stack::STACK_SIZE;
use crate::book::Book;
use crate::diagnostic::{Diagnostic, Errors, Place, Result};
use crate::document::{Edition, compose};
use crate::run::{Cache, Progress, Resources};
use crate::source::Report;

#[derive(Clone, clap::Args)]
pub struct Selection {
    /// The book's folder
    #[arg(default_value = ".")]
    pub book: PathBuf,
    /// Only this report; may be repeated
    #[arg(long = "report", value_name = "ID")]
    pub reports: Vec<String>,
    /// Give a parameter another value; may be repeated
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = assignment)]
    pub parameters: Vec<(String, String)>,
    /// Let the book read files in this folder too; may be repeated
    #[arg(long, value_name = "FOLDER")]
    pub allow_read: Vec<PathBuf>,
    /// The number of threads [default: one per core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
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

    pub fn includes(&self, id: &str) -> bool {
        self.is_whole_book() || self.reports.iter().any(|chosen| chosen == id)
    }

    /// The chosen reports with their parameters set. Faults in their sources go to `diagnostics`.
    pub fn load(&self, book: &Book, diagnostics: &mut Errors) -> Result<Vec<Report>> {
        let mut found = book.reports()?;
        if let Some(id) = self
            .reports
            .iter()
            .find(|id| found.iter().all(|report| report.id != **id))
        {
            let ids = found.iter().map(|report| &report.id);
            return Err(Diagnostic::error(format!("there is no report `{id}`"))
                .suggest(id, ids)
                .into());
        }
        found.retain(|report| self.includes(&report.id));
        let mut reports = Vec::new();
        for files in &found {
            let loaded = Report::load(book, files, diagnostics);
            reports.extend(diagnostics.keep(loaded));
        }
        if reports.len() == found.len() {
            self.set_parameters(&mut reports)?;
            if self.is_whole_book() {
                warn_of_unused_files(book, &reports, diagnostics)?;
            }
        }
        Ok(reports)
    }

    /// The chosen reports, computed and composed, with all that was found to say about them.
    pub fn editions(
        &self,
        book: &Book,
        cache: Option<&Cache>,
        progress: &Progress,
    ) -> Result<(Vec<Edition>, Errors)> {
        let mut diagnostics = Errors::default();
        let reports = self.load(book, &mut diagnostics)?.into_par_iter();
        let (editions, found): (Vec<_>, Vec<Errors>) = reports
            .map(|report| {
                compose(
                    book,
                    report,
                    Resources {
                        cache,
                        progress,
                        traces_rows: false,
                    },
                )
            })
            .unzip();
        found.into_iter().for_each(|found| diagnostics.push(found));
        Ok((editions, diagnostics))
    }

    fn set_parameters(&self, reports: &mut [Report]) -> Result<()> {
        for (name, value) in &self.parameters {
            let set = reports
                .iter_mut()
                .map(|report| report.set_parameter(name, value))
                .collect::<Result<Vec<_>>>()?;
            if !set.contains(&true) {
                let known: std::collections::BTreeSet<_> =
                    reports.iter().flat_map(|r| r.parameters.keys()).collect();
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

fn warn_of_unused_files(book: &Book, reports: &[Report], diagnostics: &mut Errors) -> Result<()> {
    for name in book.markdown_names()? {
        let name = crate::book::join(&book.config.source_folder(), &name);
        if reports
            .iter()
            .flat_map(|report| &report.files)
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
