//! Runs one block.

use std::sync::{Arc, Mutex, PoisonError};

use super::cache::Cache;
use super::inputs::InputFile;
use super::progress::{Progress, Task};
use super::step::{Done, Step};
use super::{groups, protect};
use crate::blocks::api::{Finished, Group, Setup, Sink};
use crate::book::{Book, File, digest, folder_of};
use crate::diagnostic::Result;
use crate::options::{FromOption, Type};
use crate::values::Parameters;

/// What a run may use besides the book.
#[derive(Clone, Copy)]
pub struct Resources<'a> {
    pub cache: Option<&'a Cache>,
    pub progress: &'a Progress,
    /// Whether each sum is to know its rows. Results from the cache do not.
    pub traces_rows: bool,
}

pub struct Context<'a> {
    pub book: &'a Book,
    pub report: &'a str,
    pub parameters: &'a Parameters,
    pub resources: Resources<'a>,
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
            rules: &self.book.config.disclosure,
            sink: &observer,
            traces_rows: self.resources.traces_rows,
        };

        let named = self.named_files(step);
        let files: Vec<Arc<InputFile>> = named
            .iter()
            .map(|file| Arc::new(InputFile::new(file)))
            .collect();
        let (cache, key) = (self.resources.cache, self.key(step, inputs, &files)?);
        if let Some(groups) = cache.and_then(|cache| cache.load(self.report, &block.name, &key)) {
            let result = Arc::new(Finished::new(Arc::clone(block), groups, results));
            return Ok(Done {
                step: Arc::clone(step),
                result,
                files,
                key,
            });
        }

        let groups = self
            .compute(step, &setup)
            .map_err(|errors| errors.or_at(&block.head))?;
        let opened = observer
            .files
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        let (files, key) = if opened
            .iter()
            .map(|file| file.name())
            .eq(named.iter().map(File::name))
        {
            files.iter().try_for_each(|file| file.check_unchanged())?;
            cache.and_then(|cache| cache.store(self.report, &block.name, &key, &groups));
            (files, key)
        } else {
            // It reads more than it names, as a shapefile does, so a later run could not tell whether it is current.
            let key = self.key(step, inputs, &opened)?;
            (opened, key)
        };
        let result = Arc::new(Finished::new(Arc::clone(block), groups, results));
        Ok(Done {
            step: Arc::clone(step),
            result,
            files,
            key,
        })
    }

    fn compute(&self, step: &Step, setup: &Setup<'_>) -> Result<Vec<Group>> {
        let rules = &self.book.config.disclosure;
        let mut groups = groups::run(step.kind, setup)?;
        for Group {
            output, warnings, ..
        } in &mut groups
        {
            for (_, table) in &mut output.tables {
                *table = protect::output(step, setup, table, rules);
            }
            warnings.extend(output.get("units").and_then(protect::hidden_verdicts));
            warnings.extend(
                output
                    .tables
                    .iter()
                    .find_map(|(_, table)| protect::unmarked_counts(&step.block, table, rules)),
            );
        }
        Ok(groups)
    }

    /// A file that cannot be found is left for the block to report.
    fn named_files(&self, step: &Step) -> Vec<File> {
        let folder = folder_of(&step.block.head.file.name);
        let settings = step
            .block
            .options
            .walk()
            .into_iter()
            .filter(|(key, _)| matches!(key.takes.item(), Type::File));
        let paths = settings
            .flat_map(|(_, setting)| Vec::<&str>::from_item(&setting.item).unwrap_or_default());
        paths
            .flat_map(|path| self.book.files.matching(folder, path).unwrap_or_default())
            .collect()
    }

    fn key(&self, step: &Step, inputs: &[&Done], files: &[Arc<InputFile>]) -> Result<String> {
        if self.resources.cache.is_none() {
            return Ok(String::new());
        }
        let files = files
            .iter()
            .map(|file| Ok((file.name(), file.digest()?)))
            .collect::<Result<Vec<_>>>()?;
        let parameters: Vec<_> = step
            .parameters
            .iter()
            .map(|name| (name, self.parameters.get(name)))
            .collect();
        let inputs: Vec<&String> = inputs.iter().map(|input| &input.key).collect();
        let (name, rules) = (&step.block.name, self.book.config.disclosure.summary());
        Ok(digest(format!(
            "{name}\n{}\n{parameters:?}\n{inputs:?}\n{files:?}\n{rules}\n{:?}",
            step.definition, step.implied
        )))
    }
}
