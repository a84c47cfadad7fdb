//! Counts of rows and summaries of their values, traced so that small-number protection covers them.

use crate::blocks::api::Job;
use crate::diagnostic::{Diagnostic, Result};
use crate::stats::summary::sorted;
use crate::table::{Adder, Column, Counted, Step, Trace, Traces};

/// The column `name` with the number of rows in each set.
pub fn counted(job: &Job<'_>, name: &str, sets: &[Vec<usize>]) -> Column {
    let mut counts = Column::counts(name, sets.iter().map(|rows| rows.len() as f64));
    if job.setup.traces_rows {
        let names = job.data.row_names();
        let traces = sets.iter().map(|rows| {
            let mut adder = Adder::default();
            adder.add_all(None, rows, names);
            adder.finish(Some(Counted::Events))
        });
        counts.traces = Some(traces.collect());
    }
    counts
}

/// Those of the `rows` that have a value in `column`.
pub fn with_values(column: &Column, rows: &[usize]) -> Vec<usize> {
    let rows = rows.iter().copied();
    rows.filter(|&row| !column.cells.value(row).is_missing())
        .collect()
}

pub fn sorted_values(column: &Column, rows: &[usize]) -> Vec<f64> {
    sorted(&Vec::from_iter(rows.iter().map(|&row| column.number(row))))
}

/// For a mean or a quantile of `values` in each set. It does not tell its `counts`, but that of a few rows is hidden.
pub fn summary_traces(
    job: &Job<'_>,
    values: &Column,
    sets: &[Vec<usize>],
    counts: &Column,
) -> Option<Traces> {
    let traces = sets.iter().enumerate().map(|(index, rows)| {
        let cells = Trace::from_parts(Step::Listed, rows.iter().map(|&row| values.trace(row)));
        let is_small = job.setup.protection.rules.is_small(rows.len() as f64);
        let count = is_small.then(|| counts.trace(index));
        Trace::from_parts(Step::Coarse, count.into_iter().chain([cells]))
    });
    job.setup.traces_rows.then(|| traces.collect())
}

/// Whether it has no other values than 0 and 1.
pub fn is_binary(column: &Column) -> bool {
    let other =
        column.position(|value| !value.is_missing() && ![0.0, 1.0].contains(&value.number()));
    other.is_none() && column.has_numbers()
}

/// A mean of 0 and 1, times its number of rows, is a count that nothing would protect.
pub fn refuse_hidden_count(job: &Job<'_>, column: &Column, remedy: &str) -> Result<()> {
    if !job.setup.protection.rules.is_active() || !is_binary(column) {
        return Ok(());
    }
    let message = format!(
        "`{}` has only 0 and 1, so its mean would tell a count that [disclosure] protects",
        column.name
    );
    Err(Diagnostic::error(message).hint(remedy).into())
}
