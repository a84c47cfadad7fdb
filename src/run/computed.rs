//! Runs each block as soon as those that it needs have run.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::execute::{self, Resources};
use super::plan;
use super::step::{Done, Step};
use crate::blocks::api::{Finished, Group};
use crate::book::Book;
use crate::diagnostic::{Diagnostic, Errors, Result};
use crate::disclosure::{Loss, Protection};
use crate::locale::Locale;
use crate::source::{ForEach, Report};
use crate::table::{Column, Table};

pub struct Computed {
    /// In the order written.
    pub blocks: Vec<Done>,
    /// The names of the blocks that are faulty, or that need one that is.
    pub failed: Vec<String>,
    pub protection: Arc<Protection>,
}

/// Stands for the checksum of a file with protected counts. Readers could try values until a checksum fits.
pub const WITHHELD: &str = "withheld";

/// Results that need not be computed again.
#[derive(Clone, Copy)]
pub enum Earlier<'a> {
    None,
    /// Those that all editions of the report share.
    Shared(&'a Computed),
    /// Those of the same report under another choice of hidden cells.
    Round(&'a Computed),
}

impl Computed {
    /// Runs all that can run, so that independent errors come together in `diagnostics`.
    pub fn new(
        book: &Book,
        report: &Report,
        resources: Resources<'_>,
        protection: Arc<Protection>,
        earlier: Earlier<'_>,
        diagnostics: &mut Errors,
    ) -> Self {
        let steps = match (&report.for_each, &report.variant) {
            (Some(for_each), None) => plan::shared_steps(report, for_each, diagnostics),
            _ => plan::steps(report, diagnostics),
        };
        let parameters = report.parameter_values();
        let kept = match earlier {
            Earlier::None => Vec::new(),
            Earlier::Shared(shared) => Vec::from_iter(&shared.blocks),
            Earlier::Round(last) => Vec::from_iter(
                last.blocks
                    .iter()
                    .filter(|own| !own.result.depends_on_shown()),
            ),
        };
        resources
            .progress
            .expect(steps.len().saturating_sub(kept.len()));
        let runner = Runner {
            context: execute::Context {
                book,
                report: &report.id,
                parameters: &parameters,
                resources,
                protection: &protection,
                steps: &steps,
            },
            kept,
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
        Self {
            blocks,
            failed,
            protection,
        }
    }

    pub fn results(&self) -> impl Iterator<Item = &Finished> {
        self.blocks.iter().map(|done| &*done.result)
    }

    /// The SHA-256 of each file that a block has read, by its name; or [`WITHHELD`].
    pub fn input_digests(&self) -> Result<BTreeMap<String, String>> {
        let mut digests = BTreeMap::new();
        for done in &self.blocks {
            let is_withheld = self.protection.is_on() && done.result.table("rows").is_some();
            done.files
                .par_iter()
                .filter(|_| !is_withheld)
                .for_each(|file| drop(file.digest()));
            for file in &done.files {
                digests.insert(
                    file.name().to_owned(),
                    if is_withheld {
                        WITHHELD.to_owned()
                    } else {
                        file.digest()?
                    },
                );
            }
        }
        Ok(digests)
    }

    /// The report's `for-each`, and the column that it names.
    pub fn for_each<'a>(&'a self, report: &'a Report) -> Result<(&'a ForEach, &'a Column)> {
        let for_each = report.for_each.as_ref().ok_or_else(Errors::default)?;
        let column = self
            .table_of(for_each)
            .and_then(|rows| rows.column(&for_each.column));
        Ok((
            for_each,
            column.map_err(|errors| errors.or_at(&for_each.written))?,
        ))
    }

    fn table_of(&self, for_each: &ForEach) -> Result<&Table> {
        let (name, table) = for_each
            .table
            .split_once('.')
            .unwrap_or((&for_each.table, "rows"));
        let mut results = self.results();
        match results.find(|result| result.block.name.eq_ignore_ascii_case(name)) {
            // An analysis has its units where a file has its rows.
            Some(result) if !for_each.table.contains('.') && result.table(table).is_none() => {
                result.need_table("units")
            }
            Some(result) => result.need_table(table),
            None if self
                .failed
                .iter()
                .any(|failed| failed.eq_ignore_ascii_case(name)) =>
            {
                let error =
                    Diagnostic::error(format!("block `{name}` gives no values for the editions"));
                let hint = format!(
                    "it must run without error, and must not use `:{}`",
                    for_each.parameter
                );
                Err(error.hint(hint).into())
            }
            None => {
                let known = self.results().map(|result| &result.block.name);
                Err(Diagnostic::error(format!("there is no block `{name}`"))
                    .suggest(name, known)
                    .into())
            }
        }
    }

    /// Refuses editions whose very names tell of hidden counts.
    pub fn check_editions(&self, report: &Report) -> Result<()> {
        let Some(for_each) = report.for_each.as_ref().filter(|_| self.protection.is_on()) else {
            return Ok(());
        };
        let names = self.table_of(for_each)?.select(&[&for_each.column])?;
        let (judged, loss) = self.protection.rows_to_show(&names);
        if loss < Loss::LeftOut && !judged.columns()[0].has_hidden() {
            return Ok(());
        }
        let error = Diagnostic::error("the list of editions would tell hidden counts");
        Err(error
            .at(&for_each.written)
            .hint("take the values from a table that no count has filtered")
            .into())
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
    kept: Vec<&'a Done>,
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
            let kept = self
                .kept
                .iter()
                .find(|done| done.result.block.name == step.block.name);
            if self.outcomes[index]
                .get_or_init(|| {
                    kept.map_or_else(
                        || self.context.run(step, &inputs),
                        |done| Ok(done.with_layout_of(step)),
                    )
                })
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
