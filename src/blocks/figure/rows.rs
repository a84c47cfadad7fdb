//! The rows that a figure shows: a summary of the data, counts of them, or the data themselves.

use super::form::Form;
use super::plan::{Order, Plan};
use crate::blocks::api::Job;
use crate::blocks::shared::shown::{self, warn_of_missing};
use crate::blocks::shared::stacking::{self, SERIES, VALUE};
use crate::diagnostic::Result;
use crate::disclosure::Part;
use crate::exhibit::figure::Summary;
use crate::import::totals::{self, Evidence};
use crate::table::{Column, Role, Table};

/// A figure that shows more rows than this has become a copy of the data.
const MOST_ROWS: usize = 1_000_000;

pub fn summarised(job: &Job<'_>, plan: &mut Plan, summary: Summary) -> Result<Table> {
    let sample = plan.sample();
    plan.hidden = sample.hidden(&job.data)?;
    // A summary may show single values, as a median does.
    let shown = job
        .data
        .columns()
        .iter()
        .filter(|column| column.name == sample.value || column.role == Role::Key);
    if job.data.column(&sample.value)?.marks.is_some() {
        job.setup.protection.note(
            &job.setup.block.name,
            &[],
            &Table::new(shown.cloned()),
            Part::All,
        );
    }
    warn_of_missing(job, &Vec::from_iter(plan.x.iter().chain(&plan.y)))?;
    let groups: Vec<&String> = [&plan.panel, &plan.colour, &plan.x, &plan.label]
        .into_iter()
        .flatten()
        .collect();
    shown::check_free(
        &groups,
        &[
            "from", "to", "count", "value", "density", "median", "outlier",
        ],
    )?;
    let data = shown::with_numbers(&job.data, &plan.y)?;
    job.blame("bin-width", sample.summarise(summary, &data))
}

pub fn counted(job: &Job<'_>, plan: &mut Plan) -> Result<Table> {
    let names = plan.panel.iter().chain(&plan.colour).chain(&plan.x);
    shown::check_free(&Vec::from_iter(names.clone()), &["count"])?;
    let names = Vec::from_iter(names);
    let labels = job.data.select(&names)?;
    let data = labels.filter(|row| labels.columns().iter().all(|column| !column.is_hidden(row)));
    plan.hidden = job.data.len() - data.len();
    let keys = Vec::from_iter(data.columns());
    warn_of_missing(job, &Vec::from_iter(&plan.x))?;
    let tally = data.tally(&keys, &[]);
    plan.y = vec!["count".to_owned()];
    let keys = keys
        .iter()
        .map(|column| column.take(&tally.first_rows).role(Role::Key));
    let counts = Table::new(keys).with(Column::counts("count", tally.sizes.clone()));
    let mut groups: Vec<usize> = (0..counts.len()).collect();
    if plan.order == Some(Order::Rows) {
        groups.sort_by_key(|&group| tally.first_rows[group]);
    }
    Ok(counts.take(&groups))
}

pub fn selected(job: &Job<'_>, plan: &mut Plan) -> Result<Table> {
    if job.data.len() > MOST_ROWS {
        let error = job.options.error(
            "data",
            format!(
                "a chart can show {MOST_ROWS} rows, and this has {}",
                job.data.len()
            ),
        );
        return Err(error
            .hint("add them up in an `sql` block, or draw a histogram or box plot")
            .into());
    }
    if plan.form != Form::Scatter {
        let between = if plan.form == Form::Heatmap {
            plan.y.first()
        } else {
            plan.colour.as_ref()
        };
        let keys: Vec<&String> = plan
            .panel
            .iter()
            .chain(between)
            .chain(&plan.group)
            .chain(&plan.x)
            .collect();
        shown::check_single(
            job,
            &keys,
            "tell the rows apart with `colour`, `group` or `panel`, or add them up in an `sql` block",
        )?;
    }
    // A gap in a line speaks for itself.
    let is_gapped = matches!(plan.form, Form::Line | Form::Area);
    warn_of_missing(
        job,
        &plan
            .x
            .iter()
            .chain(plan.y.iter().filter(|_| !is_gapped))
            .collect::<Vec<_>>(),
    )?;
    let values = plan
        .y
        .iter()
        .filter(|_| plan.form != Form::Heatmap)
        .chain(plan.bounds.iter().flatten());
    let mut rows = shown::with_numbers(
        &without_stacked_totals(job, plan)?.select(&plan.columns())?,
        values,
    )?;
    if plan.order != Some(Order::Rows) {
        rows = shown::sorted(&rows);
    }
    if plan.y.len() > 1 {
        let (naming, stacked) = stacking::stacked(&rows, &plan.y)?;
        (plan.stacking, rows) = (Some(naming), stacked);
        plan.tooltip.retain(|name| !plan.y.contains(name));
        (plan.y, plan.colour) = (vec![VALUE.to_owned()], Some(SERIES.to_owned()));
    }
    Ok(rows)
}

/// A pile is a sum, so a total must not lie on its parts.
fn without_stacked_totals(job: &Job<'_>, plan: &Plan) -> Result<Table> {
    let (Some(colour), Some(values)) = (
        plan.colour
            .as_ref()
            .filter(|_| plan.is_stacked || plan.form.is_mirrored()),
        plan.y.first(),
    ) else {
        return Ok(job.data.clone());
    };
    let mut found = totals::in_sums(&job.data, job.data.column(values)?).into_iter();
    match found.find(|total| total.column.name == *colour) {
        Some(total) if total.evidence == Evidence::Declared => {
            let parts = job.data.filter(|row| !total.has_row(row));
            return Ok(if parts.is_empty() {
                job.data.clone()
            } else {
                parts
            });
        }
        Some(total) => job.warn(format!("{}; {}", total.fault(None), total.remedy())),
        None => {}
    }
    Ok(job.data.clone())
}
