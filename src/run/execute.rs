//! Runs one block.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::cache::Cache;
use super::groups;
use super::inputs::InputFile;
use super::progress::{Progress, Task};
use super::step::{Done, Step};
use super::usage;
use crate::blocks::api::{Finished, Group, Input, Setup, Sink, add_to_others};
use crate::book::{Book, File, digest, folder_of};
use crate::diagnostic::Result;
use crate::disclosure::Protection;
use crate::import::Usage;
use crate::options::{FromOption, Type};
use crate::values::Parameters;

/// What a run may use besides the book.
#[derive(Clone, Copy)]
pub struct Resources<'a> {
    pub cache: Option<&'a Cache>,
    pub progress: &'a Progress,
    /// Whether each cell is to know the cells of the files that it comes from.
    pub traces_rows: bool,
    /// The blocks whose tables are printed whole; an empty list for all.
    pub printed: Option<&'a [String]>,
}

pub struct Context<'a> {
    pub book: &'a Book,
    pub report: &'a str,
    pub parameters: &'a Parameters,
    pub resources: Resources<'a>,
    pub protection: &'a Protection,
    pub steps: &'a [Arc<Step>],
}

struct Observer<'a> {
    files: Mutex<Vec<Arc<InputFile>>>,
    task: Task<'a>,
}

impl Sink for Observer<'_> {
    fn opened(&self, file: &File) {
        self.files
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(Arc::new(InputFile::new(file)));
    }

    fn advanced(&self, done: usize, total: usize) {
        self.task.advance(done, total);
    }
}

impl Context<'_> {
    pub fn run(&self, step: &Arc<Step>, inputs: &[&Done]) -> Result<Done> {
        let block = &step.block;
        let observer = Observer {
            files: Mutex::default(),
            task: self.resources.progress.task(&block.name),
        };
        let results: Vec<Arc<Finished>> = inputs
            .iter()
            .map(|input| Arc::clone(&input.result))
            .collect();
        let setup = Setup {
            block,
            inputs: &results,
            files: &self.book.files,
            parameters: self.parameters,
            protection: self.protection,
            usage: &self.usage(step),
            sink: &observer,
            traces_rows: self.resources.traces_rows,
        };

        let named = named_files(self.book, step);
        let files: Vec<Arc<InputFile>> = named
            .iter()
            .map(|file| Arc::new(InputFile::new(file)))
            .collect();
        let key = self.key(step, inputs, &files)?;
        let cache = self
            .resources
            .cache
            .filter(|_| self.is_worth_keeping(step, inputs));
        if let Some(groups) = cache.and_then(|cache| cache.load(self.report, &block.name, &key)) {
            let result = Arc::new(Finished::new(
                Arc::clone(block),
                completed(step, &setup, groups),
                results.clone(),
            ));
            return Ok(Done {
                step: Arc::clone(step),
                result,
                files,
                key,
            });
        }

        let groups = groups::run(step.kind, &setup).map_err(|errors| errors.or_at(&block.head))?;
        let opened = std::mem::take(
            &mut *observer
                .files
                .lock()
                .unwrap_or_else(PoisonError::into_inner),
        );
        let (files, key) = if opened
            .iter()
            .map(|file| file.name())
            .eq(named.iter().map(File::name))
        {
            files.iter().try_for_each(|file| file.check_unchanged())?;
            // A table that lacks columns is not kept, and what is made of it depends on those that it has.
            match columns_if_not_all(step, &groups) {
                Some(columns) => (files, digest(format!("{key}\n{columns:?}"))),
                None => {
                    cache.and_then(|cache| cache.store(self.report, &block.name, &key, &groups));
                    (files, key)
                }
            }
        } else {
            // It reads more than it names, as a shapefile does, so a later run could not tell whether it is current.
            let key = self.key(step, inputs, &opened)?;
            (opened, key)
        };
        let result = Arc::new(Finished::new(
            Arc::clone(block),
            completed(step, &setup, groups),
            results.clone(),
        ));
        Ok(Done {
            step: Arc::clone(step),
            result,
            files,
            key,
        })
    }

    /// Trails quote whole rows, and protection looks at all columns to match the rows of files.
    fn usage(&self, step: &Step) -> Arc<Usage> {
        let carriers = usage::carriers(&step.block.name, self.steps);
        let is_printed = |blocks: &[String]| {
            blocks.is_empty() || blocks.iter().any(|name| carriers.contains(&name.as_str()))
        };
        let mut usage = Arc::clone(&step.usage);
        if usage.is_complete
            && (self.resources.traces_rows || self.resources.printed.is_some_and(is_printed))
        {
            Arc::make_mut(&mut usage).is_complete = false;
        }
        usage
    }

    /// Traces that many cells share would be stored once for each, and what is shown depends on the whole book.
    fn is_worth_keeping(&self, step: &Step, inputs: &[&Done]) -> bool {
        let is_slow = matches!(step.block.kind.input, Input::Own | Input::Analysis);
        !self.resources.traces_rows
            || (is_slow && !inputs.iter().any(|input| input.result.depends_on_shown()))
    }

    fn key(&self, step: &Step, inputs: &[&Done], files: &[Arc<InputFile>]) -> Result<String> {
        if self.resources.cache.is_none() {
            return Ok(String::new());
        }
        let files = files
            .par_iter()
            .map(|file| Ok((file.name(), file.digest()?)))
            .collect::<Result<Vec<_>>>()?;
        let parameters: Vec<_> = step
            .parameters
            .iter()
            .map(|name| (name, self.parameters.get(name)))
            .collect();
        let inputs: Vec<&String> = inputs.iter().map(|input| &input.key).collect();
        let (name, rules) = (&step.block.name, self.protection.rules.summary());
        Ok(digest(format!(
            "{name}\n{}\n{parameters:?}\n{inputs:?}\n{files:?}\n{rules}\n{:?}",
            step.computation,
            (
                self.resources.traces_rows,
                &step.implied_counts,
                step.usage.effects()
            )
        )))
    }
}

fn columns_if_not_all<'a>(step: &Step, groups: &'a [Group]) -> Option<Vec<&'a String>> {
    let (_, table) = groups.first()?.output.tables.first()?;
    let names = table.columns().iter().map(|column| &column.name);
    (step.kind.reads_files() && table.has_unread()).then(|| names.collect())
}

/// With the traces that the cache does not hold.
fn completed(step: &Step, setup: &Setup<'_>, mut groups: Vec<Group>) -> Vec<Group> {
    match step.block.kind.input {
        _ if !setup.traces_rows => {}
        Input::Own => {}
        Input::Sql => {
            for (_, table) in groups.iter_mut().flat_map(|group| &mut group.output.tables) {
                *table = table.with_implied_counts(&step.implied_counts, &step.block.name);
            }
        }
        _ => groups
            .par_iter_mut()
            .for_each(|group| add_to_others(setup, &mut group.output)),
    }
    groups
}

/// The files that the keys of a block name. One that cannot be found is left for the block to report.
pub fn named_files(book: &Book, step: &Step) -> Vec<File> {
    let folder = folder_of(&step.block.head.file.name);
    let settings = step
        .block
        .options
        .walk()
        .into_iter()
        .filter(|(key, _)| matches!(key.takes.item(), Type::File));
    let paths =
        settings.flat_map(|(_, setting)| Vec::<&str>::from_item(&setting.item).unwrap_or_default());
    paths
        .flat_map(|path| book.files.matching(folder, path).unwrap_or_default())
        .collect()
}
