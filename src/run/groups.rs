//! Applies `where` and `by`, and runs a block once for each group.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::shown;
use crate::blocks::api::{Group, Input, Job, Kind, Output, Selection, Setup};
use crate::diagnostic::{Errors, Result, Severity, quoted_list};
use crate::disclosure::Lesson;
use crate::import::totals;
use crate::locale::{Format, Text};
use crate::options::Type;
use crate::table::{Column, Role, Table};

/// Errors in many groups are mostly one fault, so a few tell all.
const MOST_ERRORS: usize = 10;

/// A group, and its units if it could not be fitted.
type Outcome = Result<(Group, Option<Column>)>;

struct Runner<'a> {
    kind: &'a Kind,
    setup: &'a Setup<'a>,

    /// What the condition has brought up, which holds for every group.
    warnings: Vec<String>,
    has_lost_hidden: bool,
}

impl Runner<'_> {
    fn run_all(&self, rows: Table) -> Result<Vec<Outcome>> {
        if let Input::Blocks(key) = self.kind.input {
            let keys = followed_keys(self.setup, key).into_par_iter();
            return Ok(keys
                .map(|key| self.run_one(key, Table::default()))
                .collect());
        }
        let whole = Job::new(self.setup, Vec::new(), rows);
        let names = whole.options.list("by").into_iter();
        let by = names
            .map(|name| whole.blame("by", whole.data.group_labels(name)))
            .collect::<Result<Vec<_>>>()?;
        if by.is_empty() {
            return Ok(vec![self.run_one(Vec::new(), whole.data.clone())]);
        }
        let groups = whole.data.group_rows(&by).into_par_iter();
        Ok(groups
            .map(|(_, rows)| self.run_one(key_at(&by, rows[0]), whole.data.take(&rows)))
            .collect())
    }

    fn run_one(&self, key: Vec<Column>, data: Table) -> Outcome {
        let mut job = Job::new(self.setup, key, data);
        match self.kind.input {
            Input::Shown => {
                let whole = self.setup.table(job.options.need("data")?)?;
                job.declare(whole, &self.setup.block.marks().counts, Lesson::Counts);
                job.shows(&job.data);
            }
            Input::Analysis => leave_out_totals(&mut job),
            _ => {}
        }
        if self.has_lost_hidden {
            job.caution(Text::phrase("hidden-left-out"));
        }
        self.warnings.iter().for_each(|warning| job.warn(warning));
        run_group(self.kind, job)
    }
}

pub fn run(kind: &Kind, setup: &Setup<'_>) -> Result<Vec<Group>> {
    let ((rows, warnings), has_lost_hidden) = match kind.input {
        Input::Rows | Input::Shown | Input::Analysis => selected_rows(setup)?,
        _ => Default::default(),
    };
    let outcomes = Runner {
        kind,
        setup,
        warnings,
        has_lost_hidden,
    }
    .run_all(rows)?;
    let mut errors = Errors::default();
    let (mut groups, units): (Vec<Group>, Vec<_>) = outcomes
        .into_iter()
        .filter_map(|outcome| errors.keep(outcome))
        .unzip();
    errors.0.truncate(MOST_ERRORS);
    errors.finish()?;
    fill_unfitted(&mut groups, units);
    Ok(groups)
}

/// A unit that has nothing but a total goes with it, and the author is told.
fn leave_out_totals(job: &mut Job<'_>) {
    let parts = totals::without_declared(&job.data);
    if let Some(total) = totals::overlapping(&parts).first() {
        job.warn(format!("{}; {}", total.fault(None), total.remedy()));
    }
    if parts.len() == job.data.len() {
        return;
    }
    for column in job
        .setup
        .named_columns(&job.data, |takes| matches!(takes, Type::Column))
    {
        let kept = BTreeSet::from_iter(
            parts
                .get(&column.name)
                .map(Column::levels)
                .unwrap_or_default(),
        );
        let lost = column.levels().into_iter().filter(|level| {
            !kept.contains(level) && !level.is_missing() && !column.is_declared_total(level)
        });
        let lost = Vec::from_iter(lost.map(|level| level.to_string()));
        if !lost.is_empty() && !column.column_type.is_amount() {
            job.warn(format!(
                "these have only rows of totals, and are left out: {}; to use the totals, pick them with `where`",
                quoted_list(&lost)
            ));
        }
    }
    job.data = parts;
}

fn key_at(by: &[&Column], row: usize) -> Vec<Column> {
    by.iter()
        .map(|column| as_key(column.take(&[row])))
        .collect()
}

fn as_key(column: Column) -> Column {
    let format = if column.format == Format::Auto {
        Format::Plain
    } else {
        column.format
    };
    column.role(Role::Key).format(format)
}

fn run_group(kind: &Kind, job: Job<'_>) -> Outcome {
    match (kind.run)(&job) {
        Ok(output) => Ok((job.finish(Some(output)), None)),
        Err(errors)
            if job.is_grouped()
                && errors
                    .0
                    .iter()
                    .all(|error| error.severity == Severity::Unfit) =>
        {
            errors.0.iter().for_each(|error| {
                job.warn(format!(
                    "{}; this group's results are missing",
                    error.message
                ))
            });
            let units = job
                .column("unit")
                .ok()
                .map(|column| column.as_keys("unit", column.levels()));
            Ok((job.finish(None), units))
        }
        Err(mut errors) => {
            let group = job.finish(None);
            for error in errors.0.iter_mut().filter(|_| !group.key.is_empty()) {
                error.message = format!("{} (for {})", error.message, group.label());
            }
            Err(errors)
        }
    }
}

/// The rows of `data` that meet `where`, and whether some may have failed it for being hidden.
fn selected_rows(setup: &Setup<'_>) -> Result<(Selection, bool)> {
    let options = &setup.block.options;
    let name: &str = options.need("data")?;
    let whole = setup
        .table(name)
        .map_err(|errors| errors.or_at(options.span("data")))?;
    let ((rows, warnings), has_lost_hidden) = if setup.block.kind.input == Input::Shown {
        shown::rows(setup, whole)?
    } else {
        (setup.selected(whole)?, false)
    };
    if !rows.is_empty() || setup.block.kind.input != Input::Analysis {
        return Ok(((rows, warnings), has_lost_hidden));
    }
    let error = if whole.is_empty() {
        options
            .error("data", format!("`{name}` has no rows"))
            .hint("an analysis needs at least one")
    } else {
        let error = options.error("where", format!("no row of `{name}` meets this condition"));
        error.hint(warnings.first().map_or(
            "check the spelling and case of the values, and the parameters",
            String::as_str,
        ))
    };
    Err(error.into())
}

/// The groups of that one of the named blocks which has the most `by` columns.
fn followed_keys(setup: &Setup<'_>, key: &str) -> Vec<Vec<Column>> {
    let names = setup.block.options.list::<&str>(key);
    let followed = setup
        .inputs
        .iter()
        .filter(|input| names.contains(&input.block.name.as_str()));
    let finest = followed.max_by_key(|input| input.by().len());
    finest.map_or_else(
        || vec![Vec::new()],
        |input| input.groups.iter().map(|group| group.key.clone()).collect(),
    )
}

/// Gives a group that could not be fitted the tables of the others, with missing values.
fn fill_unfitted(groups: &mut [Group], units: Vec<Option<Column>>) {
    let model: Output = groups
        .iter()
        .find(|group| group.fitted)
        .map(|group| group.output.clone())
        .unwrap_or_default();
    for (group, units) in groups
        .iter_mut()
        .zip(units)
        .filter(|(group, _)| !group.fitted)
    {
        for (name, table) in &model.tables {
            let units = units.as_ref().filter(|_| name == "units");
            let length = units.map_or(usize::from(name == "summary"), Column::len);
            let missing = Column::numbers("", vec![f64::NAN; length]);
            let blank = table.map_columns(|column| {
                let cells = units.filter(|_| column.name == "unit").unwrap_or(&missing);
                column.stacked(std::slice::from_ref(cells))
            });
            group.output.tables.push((name.clone(), blank));
        }
    }
}
