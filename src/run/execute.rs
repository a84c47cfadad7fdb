//! Runs one block.

use std::sync::{Arc, Mutex, PoisonError};

use super::progress::Task;
use super::{Done, InputFile, Resources, Step, groups, protect};
use crate::blocks::api::{Finished, Group, Setup, Sink};
use crate::book::{Book, File, digest};
use crate::diagnostic::Result;
use crate::table::Parameters;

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
        self.files.lock().unwrap_or_else(PoisonError::into_inner).push(Arc::new(InputFile::new(file)));
    }

    fn advanced(&self, done: usize, total: usize) {
        self.task.advance(done, total);
    }
}

impl Context<'_> {
    pub fn run(&self, step: &Arc<Step>, inputs: &[&Done]) -> Result<Done> {
        let block = &step.block;
        let observer = Observer { files: Mutex::default(), task: self.resources.progress.task(&block.name) };
        let results: Vec<Arc<Finished>> = inputs.iter().map(|input| Arc::clone(&input.result)).collect();
        let setup = Setup {
            block,
            inputs: &results,
            files: &self.book.files,
            parameters: self.parameters,
            sink: &observer,
        };

        // What a block reads from files is known only once it has run, and is as quick to read again.
        let cache = self.resources.cache.filter(|_| !block.kind.reads_files());
        let mut key = self.key(step, inputs);
        let groups = match cache.and_then(|cache| cache.load(self.report, &block.name, &key)) {
            Some(groups) => groups,
            None => {
                let groups = self.compute(step, &setup).map_err(|errors| errors.or_at(&block.head))?;
                cache.and_then(|cache| cache.store(self.report, &block.name, &key, &groups));
                groups
            }
        };

        let files = observer.files.into_inner().unwrap_or_else(PoisonError::into_inner);
        for file in files.iter().filter(|_| self.resources.cache.is_some()) {
            key = digest(format!("{key}\n{}\n{}", file.name(), file.digest()?));
        }
        let result = Arc::new(Finished::new(Arc::clone(block), groups, results));
        Ok(Done { step: Arc::clone(step), result, files, key })
    }

    fn compute(&self, step: &Step, setup: &Setup<'_>) -> Result<Vec<Group>> {
        let rules = &self.book.config.disclosure;
        let mut groups = groups::run(setup, rules)?;
        for (_, table) in groups.iter_mut().flat_map(|group| &mut group.output.tables) {
            *table = protect::output(step, setup, table, rules);
        }
        Ok(groups)
    }

    fn key(&self, step: &Step, inputs: &[&Done]) -> String {
        let parameters: Vec<_> =
            step.parameters.iter().map(|name| (name, self.parameters.get(name))).collect();
        let inputs: Vec<&String> = inputs.iter().map(|input| &input.key).collect();
        let (name, rules) = (&step.block.name, self.book.config.disclosure.summary());
        digest(format!(
            "{name}\n{}\n{parameters:?}\n{inputs:?}\n{rules}\n{:?}",
            step.definition, step.implied
        ))
    }
}
