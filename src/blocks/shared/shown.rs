//! What `figure` and `map` do alike with the columns and rows that they show.

use std::collections::BTreeSet;

use crate::blocks::api::Job;
use crate::diagnostic::{Diagnostic, Result};
use crate::exhibit::figure::{Flag, Panels};
use crate::locale::Text;
use crate::options::{Key, Type};
use crate::table::{Admit, Column, Role, Table};
use crate::values::Value;

pub const SHARED: &[Key] = &[
    Key::optional(
        "panel",
        Type::Column,
        "Draws a panel for each value of this column.",
    ),
    Key::optional(
        "across",
        Type::Whole(1, 8),
        "How many panels stand side by side.",
    ),
    Key::optional(
        "flag",
        Type::Column,
        "Marks and names the rows with a verdict such as `high-alarm`, or with true or 1.",
    ),
    Key::optional(
        "flag-of",
        Type::Column,
        "Of several columns of values, the one that `flag` judges; by default `estimate`, or else the first.",
    ),
    Key::optional(
        "tooltip",
        Type::List(&Type::Column),
        "Further columns for the tooltips and the download.",
    ),
];

/// "Deaths and Rate by Area": the caption of an exhibit of these columns, if the author writes none.
pub fn title<'a>(columns: impl IntoIterator<Item = &'a Column>) -> Text {
    const MOST_NAMED: usize = 3;
    let (values, names): (Vec<&Column>, Vec<&Column>) = columns
        .into_iter()
        .partition(|column| column.column_type.is_amount() && column.role != Role::Key);
    let [values, names] = [values, names].map(|columns| {
        let headings = columns.into_iter().take(MOST_NAMED).map(Column::heading);
        Vec::from_iter(headings)
    });
    if values.is_empty() || names.is_empty() {
        return Text::list([values, names].concat());
    }
    Text::phrase("crosstab-title")
        .with("rows", Text::list(values))
        .with("columns", Text::list(names))
}

/// The column that `key` names, as the table spells it.
pub fn named(job: &Job<'_>, key: &str) -> Result<Option<String>> {
    if !job.options.given(key) {
        return Ok(None);
    }
    Ok(Some(job.column(key)?.name.clone()))
}

/// The columns that `key` lists, each once.
pub fn all_named(job: &Job<'_>, key: &str) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for written in job.options.list(key) {
        let name = &job.blame(key, job.data.column(written))?.name;
        if !names.contains(name) {
            names.push(name.clone());
        }
    }
    Ok(names)
}

/// `table` with these columns as numbers; digits with leading zeros are text until they are asked for as such.
pub fn with_numbers<'a>(
    table: &Table,
    names: impl IntoIterator<Item = &'a String>,
) -> Result<Table> {
    let mut table = table.clone();
    for name in names {
        let numbers = table.numbers(name, Admit::Any)?;
        table = table.with(numbers.column().clone());
    }
    Ok(table)
}

pub fn panel(job: &Job<'_>) -> Result<Option<String>> {
    let Some(name) = named(job, "panel")? else {
        return Ok(None);
    };
    let count = job.data.column(&name)?.levels().len();
    if count > Panels::MOST {
        let error = job.options.error(
            "panel",
            format!(
                "`{name}` has {count} values, and a figure can hold {} panels",
                Panels::MOST
            ),
        );
        return Err(error
            .hint("pick some with `where`, or make a figure for each with `by`")
            .into());
    }
    Ok(Some(name))
}

pub fn flag(job: &Job<'_>) -> Result<Option<String>> {
    let Some(name) = named(job, "flag")? else {
        return Ok(None);
    };
    let column = job.data.column(&name)?;
    let Some(row) = column.position(|value| !Flag::admits(value)) else {
        return Ok(Some(name));
    };
    job.blame("flag", Err(no_flag(&job.data, column, row).into()))
}

pub fn no_flag(table: &Table, column: &Column, row: usize) -> Diagnostic {
    let (name, value) = (&column.name, column.get(row));
    let hint = "a flag is 0 or 1, or one of low-alarm, low-warning, low, within, high, high-warning and high-alarm";
    table
        .cell_error(
            row,
            name,
            format!("`{value}` in column `{name}` is no flag"),
        )
        .hint(hint)
}

/// The one of several columns of `values` that the flags judge.
pub fn judged(job: &Job<'_>, values: &[String]) -> Result<Option<String>> {
    if values.len() < 2 || !job.options.given("flag") {
        let when = "without `flag` and several columns of values";
        return job.options.refuse(&["flag-of"], when).map(|()| None);
    }
    match named(job, "flag-of")? {
        Some(name) if !values.contains(&name) => Err(job
            .options
            .error("flag-of", format!("`{name}` is not drawn"))
            .suggest(&name, values)
            .into()),
        // The verdict of every analysis is on its `estimate`.
        None => Ok((values.iter().find(|name| *name == "estimate"))
            .or(values.first())
            .cloned()),
        name => Ok(name),
    }
}

/// Refuses columns that would be overwritten by those that the block makes.
pub fn check_free(names: &[&String], made: &[&str]) -> Result<()> {
    let Some(name) = names.iter().find(|name| made.contains(&name.as_str())) else {
        return Ok(());
    };
    let error = Diagnostic::error(format!(
        "this figure makes a column `{name}` of its own, and cannot show that of the data"
    ));
    Err(error.hint("rename it in an `sql` block").into())
}

/// Sorted by the columns from left to right. A hidden cell counts as missing, since its place would tell its size.
pub fn sorted(table: &Table) -> Table {
    let ranks: Vec<Vec<u32>> = table.columns().iter().map(sort_places).collect();
    let mut rows: Vec<usize> = (0..table.len()).collect();
    rows.sort_by(|&a, &b| {
        ranks
            .iter()
            .map(|ranks| ranks[a])
            .cmp(ranks.iter().map(|ranks| ranks[b]))
    });
    table.take(&rows)
}

/// For each row its place in the order of the column's type, and `u32::MAX` if its cell is hidden or missing.
pub fn sort_places(column: &Column) -> Vec<u32> {
    let mut ranks = column.row_ranks();
    for (row, rank) in ranks.iter_mut().enumerate() {
        if column.is_hidden(row) || column.cells.value(row).is_missing() {
            *rank = u32::MAX;
        }
    }
    ranks
}

/// Refuses rows that would be drawn on top of each other. The last of `keys` gives the place.
pub fn check_single(job: &Job<'_>, keys: &[&String], hint: &str) -> Result<()> {
    let columns = keys
        .iter()
        .map(|name| job.data.column(name))
        .collect::<Result<Vec<_>>>()?;
    let (Some(last), mut seen) = (columns.last(), BTreeSet::new()) else {
        return Ok(());
    };
    let Some(row) = (0..job.data.len())
        .find(|&row| !last.get(row).is_missing() && !seen.insert(row_values(&columns, row)))
    else {
        return Ok(());
    };
    let place: Vec<String> = columns
        .iter()
        .map(|column| format!("{} = {}", column.name, column.get(row)))
        .collect();
    let error = job.data.cell_error(
        row,
        &last.name,
        format!("there is more than one row for {}", place.join(", ")),
    );
    job.blame("data", Err(error.hint(hint).into()))
}

fn row_values(columns: &[&Column], row: usize) -> Vec<Value> {
    columns.iter().map(|column| column.get(row)).collect()
}

pub fn warn_of_missing(job: &Job<'_>, names: &[&String]) -> Result<()> {
    for name in names {
        match job
            .data
            .column(name)?
            .iter()
            .filter(Value::is_missing)
            .count()
        {
            0 => {}
            1 => job.warn(format!("one row has no `{name}` and is not drawn")),
            count => job.warn(format!("{count} rows have no `{name}` and are not drawn")),
        }
    }
    Ok(())
}
