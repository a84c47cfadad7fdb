//! Runs each block as soon as those that it needs have run.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::execute::{self, Resources};
use super::plan;
use super::step::{Done, Step};
use crate::blocks::api::{Finished, Group};
use crate::book::Book;
use crate::diagnostic::{Diagnostic, Errors, Result};
use crate::locale::Locale;
use crate::options::FromOption;
use crate::source::Report;
use crate::values::{Parameters, Value};

pub struct Computed {
    /// In the order written.
    pub blocks: Vec<Done>,
    /// The names of the blocks that are faulty, or that need one that is.
    pub failed: Vec<String>,
}

impl Computed {
    /// Runs all that can run, so that independent errors come together in `diagnostics`.
    pub fn new(
        book: &Book,
        report: &Report,
        resources: Resources<'_>,
        diagnostics: &mut Errors,
    ) -> Self {
        let steps = plan::steps(report, &book.config.disclosure, diagnostics);
        let values = report
            .parameters
            .iter()
            .filter_map(|(name, item)| Some((name.clone(), Value::from_item(item)?)));
        let parameters: Parameters = values.collect();
        resources.progress.expect(steps.len());
        let runner = Runner {
            context: execute::Context {
                book,
                report: &report.id,
                parameters: &parameters,
                resources,
            },
            waiting: steps
                .iter()
                .map(|step| AtomicUsize::new(step.needs.len()))
                .collect(),
            outcomes: steps.iter().map(|_| OnceLock::new()).collect(),
            steps: &steps,
        };
        rayon::scope(|scope| {
            (0..steps.len())
                .filter(|&index| steps[index].needs.is_empty())
                .for_each(|index| runner.start(scope, index));
        });

        let outcomes = runner.outcomes.into_iter().filter_map(OnceLock::into_inner);
        let blocks: Vec<Done> = outcomes
            .filter_map(|outcome| diagnostics.keep(outcome))
            .collect();
        blocks
            .iter()
            .flat_map(|done| warnings(&done.result))
            .for_each(|warning| diagnostics.push(warning));
        let names = report.fences().map(|fence| fence.name.text().to_owned());
        let failed = names
            .filter(|name| blocks.iter().all(|done| done.result.block.name != *name))
            .collect();
        Self { blocks, failed }
    }

    pub fn results(&self) -> impl Iterator<Item = &Finished> {
        self.blocks.iter().map(|done| &*done.result)
    }

    /// The SHA-256 of each file that a block has read, by its name.
    pub fn input_digests(&self) -> Result<BTreeMap<String, String>> {
        let files = self.blocks.iter().flat_map(|done| &done.files);
        files
            .map(|file| Ok((file.name().to_owned(), file.digest()?)))
            .collect()
    }

    pub fn get(&self, name: &str) -> Option<&Done> {
        self.blocks
            .iter()
            .find(|done| done.result.block.name == name)
    }
}

struct Runner<'a> {
    context: execute::Context<'a>,
    steps: &'a [Arc<Step>],
    /// For each step, how many of the blocks that it needs have yet to finish.
    waiting: Vec<AtomicUsize>,
    outcomes: Vec<OnceLock<Result<Done>>>,
}

impl<'a> Runner<'a> {
    fn done(&self, name: &str) -> Option<&Done> {
        let position = self.steps.iter().position(|step| step.block.name == name)?;
        self.outcomes[position].get()?.as_ref().ok()
    }

    fn start(&'a self, scope: &rayon::Scope<'a>, index: usize) {
        scope.spawn(move |scope| {
            let step = &self.steps[index];
            let inputs: Vec<&Done> = step
                .needs
                .iter()
                .filter_map(|name| self.done(name))
                .collect();
            if self.outcomes[index]
                .get_or_init(|| self.context.run(step, &inputs))
                .is_err()
            {
                return;
            }
            for (next, _) in self
                .steps
                .iter()
                .enumerate()
                .filter(|(_, next)| next.needs.contains(&step.block.name))
            {
                if self.waiting[next].fetch_sub(1, Ordering::AcqRel) == 1 {
                    self.start(scope, next);
                }
            }
        });
    }
}

fn messages(group: &Group) -> Vec<String> {
    let cautions = group
        .cautions
        .iter()
        .map(|caution| Locale::default().text(caution));
    group.warnings.iter().cloned().chain(cautions).collect()
}

/// What holds for every group is said once.
fn warnings(result: &Finished) -> Vec<Diagnostic> {
    let of_groups: Vec<Vec<String>> = result.groups.iter().map(messages).collect();

    let common: Vec<&String> = of_groups
        .iter()
        .take(1)
        .flatten()
        .filter(|message| of_groups.len() > 1 && of_groups.iter().all(|own| own.contains(message)))
        .collect();
    let mut warnings: Vec<String> = common
        .iter()
        .map(|message| format!("for every group: {message}"))
        .collect();
    for (group, own) in result.groups.iter().zip(&of_groups) {
        let prefix = if group.key.is_empty() {
            String::new()
        } else {
            format!("for {}: ", group.label())
        };
        let particular = own.iter().filter(|message| !common.contains(message));
        warnings.extend(particular.map(|message| format!("{prefix}{message}")));
    }
    warnings
        .into_iter()
        .map(|message| Diagnostic::warning(message).at(&result.block.head))
        .collect()
}
