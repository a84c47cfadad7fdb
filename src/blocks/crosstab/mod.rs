//! Two-way tables with Pearson's χ² test.

use super::api::{ExhibitKind, Input, Job, Kind, Output, ResultTable, Sentence, View};
use super::shared::columns::single;
use super::shared::results::{self, TEST_COLUMNS, extended, test_columns};
use crate::diagnostic::Result;
use crate::exhibit::{Exhibit, Listing};
use crate::locale::{Format, Text};
use crate::options::{Key, Type};
use crate::stats::crosstab::Crosstab;
use crate::table::{Admit, Column, Table, Totalling};

pub const KIND: Kind = Kind {
    name: "crosstab",
    summary: "A two-way table, with Pearson's χ² test of independence.",
    input: Input::Rows,
    keys: &[&[
        Key::required("rows", Type::Column, "Its values make the rows."),
        Key::required("columns", Type::Column, "Its values make the columns."),
        Key::optional(
            "weight",
            Type::FrequencyColumn,
            "The number of people in each row of the data; else one.",
        ),
        Key::with_default(
            "test",
            Type::Boolean,
            "true",
            "Whether the test is printed under the table.",
        ),
    ]],
    tables: &[
        ResultTable {
            name: "cells",
            help: "A row per cell.",
            columns: &[
                ("row, column", "Its place."),
                (
                    "count, expected",
                    "Its count, and the count under independence.",
                ),
                ("residual", "The Pearson residual."),
                (
                    "row_share, column_share",
                    "The count as a share of its row and of its column.",
                ),
            ],
        },
        ResultTable {
            name: "summary",
            help: "The whole table.",
            columns: &[
                ("total", "The sum of the cells."),
                TEST_COLUMNS,
                ("cramers_v", "The strength of the association, from 0 to 1."),
                (
                    "smallest",
                    "In a 2 × 2 table, the least count above zero. The test reveals it, so both are hidden together.",
                ),
            ],
        },
    ],
    exhibits: &[
        ExhibitKind {
            name: "table",
            help: "The counts, with the test beneath.",
            build: |view| spread(view, "count"),
        },
        ExhibitKind {
            name: "shares",
            help: "Each row as percentages.",
            build: |view| spread(view, "row_share"),
        },
    ],
    example: include_str!("example.md"),
    run,
    method: Some(method),
};

/// More cells than this mean that a column holds measurements or names, not categories.
const MOST_CELLS: usize = 1_000_000;
/// The usual rule of thumb for the χ² approximation.
const LEAST_EXPECTED: f64 = 5.0;

fn run(job: &Job<'_>) -> Result<Output> {
    let (down, across) = (job.labels("rows")?, job.labels("columns")?);
    let (rows, columns) = (down.levels(), across.levels());
    if rows.len().saturating_mul(columns.len()) > MOST_CELLS {
        let error = job.options.error(
            "columns",
            format!(
                "the table would have {} × {} cells",
                rows.len(),
                columns.len()
            ),
        );
        return Err(error
            .hint("group the values into categories with an `sql` block")
            .into());
    }
    let weight = job.optional_numbers("weight", Admit::NonNegative)?;
    let tally = job
        .data
        .tally(&[down, across], &weight.iter().collect::<Vec<_>>());
    let is_tested: bool = job.options.need("test")?;
    let mut counts = vec![0.0; rows.len() * columns.len()];
    for (cell, &count) in tally
        .sums
        .first()
        .unwrap_or(&tally.sizes)
        .iter()
        .enumerate()
    {
        let (row, column) = (&tally.keys[0][cell], &tally.keys[1][cell]);
        if count.is_nan() && is_tested {
            job.warn(format!(
                "no test, since the count of `{row}` and `{column}` is missing"
            ));
        }
        counts[down.level_of(&rows, row) * columns.len() + across.level_of(&columns, column)] =
            count;
    }
    let fit = Crosstab::new(&counts, columns.len());
    if is_tested {
        warn_of_weak_test(job, &fit);
    }

    let (cells, width) = (0..counts.len(), columns.len());
    let row_names = cells.clone().map(|cell| rows[cell / width].clone());
    let column_names = cells.clone().map(|cell| columns[cell % width].clone());
    let rounded = |count: f64| job.for_rates(count, None);
    let row_shares = cells
        .clone()
        .map(|cell| rounded(counts[cell]) / rounded(fit.row_totals[cell / width]));
    let column_shares =
        cells.map(|cell| rounded(counts[cell]) / rounded(fit.column_totals[cell % width]));
    let of_rounded = Crosstab::new(
        &Vec::from_iter(counts.iter().map(|&count| rounded(count))),
        width,
    );
    let cells = Table::new([
        down.as_keys("row", row_names),
        across.as_keys("column", column_names),
        Column::counts("count", counts.iter().copied()),
        Column::numbers("expected", of_rounded.expected.iter().copied()),
        Column::numbers("residual", of_rounded.residuals.iter().copied()),
        Column::numbers("row_share", row_shares)
            .format(Format::Percent(1))
            .totalled(Totalling::ShareOfRow),
        Column::numbers("column_share", column_shares).format(Format::Percent(1)),
    ]);
    let mut output = Output::new()
        .plain_table("cells", cells)
        .margin("row_share", "row")
        .margin("column_share", "column");
    for column in ["expected", "residual"] {
        output = output.margin(column, "row").margin(column, "column");
    }
    Ok(output.table("summary", summary(&counts, &fit)))
}

fn warn_of_weak_test(job: &Job<'_>, fit: &Crosstab) {
    if fit.test.df == 0.0 && !fit.total.is_nan() {
        job.warn("no test, since that needs two rows and two columns with counts");
    } else if fit
        .expected
        .iter()
        .any(|&expected| expected > 0.0 && expected < LEAST_EXPECTED)
    {
        job.warn(format!(
            "an expected count is below {LEAST_EXPECTED}, so the p-value is only a rough guide"
        ));
    }
}

fn summary(counts: &[f64], fit: &Crosstab) -> Table {
    let summary = extended(
        Table::new([Column::counts("total", [fit.total])]),
        test_columns(fit.test),
    );
    let smallest = counts
        .iter()
        .copied()
        .filter(|&count| count > 0.0)
        .fold(f64::NAN, f64::min);
    let smallest = (fit.test.df == 1.0).then(|| Column::counts("smallest", [smallest]));
    extended(summary.with(single("cramers_v", fit.cramers_v)), smallest)
}

/// The cells' column `measure`, laid out in rows and columns.
fn spread(view: &View, measure: &str) -> Result<Exhibit> {
    let cells = view.table("cells")?;
    let (down, across, values) = (
        cells.column("row")?,
        cells.column("column")?,
        cells.column(measure)?,
    );
    let groups = cells.group_rows(&[across]);
    let first = groups.first().map_or(&[][..], |(_, rows)| rows);
    let columns = groups.iter().map(|(key, rows)| {
        let column = values.take(rows).labelled(key[0].to_string());
        column.named(&format!("{measure}_{}", key[0]))
    });
    let columns = Vec::from_iter(columns);
    let names = Vec::from_iter(columns.iter().map(|column| column.name.clone()));
    let title = Text::phrase("crosstab-title")
        .with("rows", down.heading())
        .with("columns", across.heading());
    let mut listing = Listing::new(extended(Table::new([down.take(first)]), columns));
    if values.totalling == Totalling::ShareOfRow && view.layout().given("totals") {
        let sets = Vec::from_iter(groups.into_iter().map(|(_, rows)| rows));
        listing.add_whole(shares_of_all(view, cells.column("count")?, sets, &names));
    }
    listing.span = Some((names, across.heading()));
    let exhibit = Exhibit::table(title, listing);
    Ok(match view.options().need("test")? {
        true => exhibit.note(results::test_note(view)),
        false => exhibit,
    })
}

/// One row with the share that each of the `sets` of counts has of them all, under these `names`.
fn shares_of_all(
    view: &View,
    counts: &Column,
    mut sets: Vec<Vec<usize>>,
    names: &[String],
) -> Table {
    sets.push(sets.concat());
    let (sums, all) = (view.sums(counts, &sets), names.len());
    Table::new(
        names.iter().enumerate().map(|(index, name)| {
            results::shares(&sums.take(&[index]), &sums.take(&[all])).named(name)
        }),
    )
}

fn method(view: &View) -> Result<Vec<Sentence>> {
    let text = match view.options().need("test")? {
        true => Text::phrase("crosstab-method"),
        false => Text::phrase("crosstab-counts"),
    };
    Ok(vec![Sentence::new(text)])
}
