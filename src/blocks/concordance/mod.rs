//! Kendall's W.

use super::api::{ExhibitKind, Input, Job, Kind, Output, ResultTable, Sentence, UNIT, View};
use super::shared::columns::single;
use super::shared::counts::{unit_column, warn_units};
use super::shared::results::{self, extended, tally, test_columns};
use crate::diagnostic::Result;
use crate::exhibit::{Exhibit, Listing};
use crate::locale::{Format, Text};
use crate::options::{Key, Type};
use crate::stats::concordance::concordance;
use crate::table::{Admit, Column, Table};
use crate::values::Value;

pub const KIND: Kind = Kind {
    name: "concordance",
    summary: "Kendall's W: how far several rankings of the same units agree.",
    input: Input::Rows,
    keys: &[&[
        UNIT,
        Key::required(
            "rater",
            Type::Column,
            "Names the rankings, such as years or methods.",
        ),
        Key::required("value", Type::Column, "Ranks, or the values to be ranked."),
    ]],
    tables: &[
        ResultTable {
            name: "summary",
            help: "All rankings together.",
            columns: &[
                (
                    "n_units, n_raters",
                    "The units that all raters have a value for, and the raters.",
                ),
                (
                    "w",
                    "From 0 for no agreement to 1 for the same order, corrected for ties.",
                ),
                ("statistic, df, p_value", "Friedman's test of no agreement."),
            ],
        },
        ResultTable {
            name: "ranks",
            help: "A row per rater and unit.",
            columns: &[
                ("rater, unit, value", "As in the data."),
                ("rank", "From 1 for the lowest value; ties share the mean."),
            ],
        },
    ],
    exhibits: &[
        ExhibitKind {
            name: "table",
            help: "W and its test.",
            build: table,
        },
        ExhibitKind {
            name: "ranks",
            help: "A line per unit across the rankings.",
            build: ranks,
        },
    ],
    example: include_str!("example.md"),
    run,
    method: Some(|_| {
        Ok(vec![Sentence::citing(
            Text::phrase("concordance-method"),
            &["kendall1990"],
        )])
    }),
};

fn run(job: &Job<'_>) -> Result<Output> {
    let (unit, rater, values) = (
        job.labels("unit")?,
        job.labels("rater")?,
        job.numbers("value", Admit::Any)?,
    );
    let cells = job.data.group_rows(&[unit, rater]);
    if let Some((key, rows)) = cells.iter().find(|(_, rows)| rows.len() > 1) {
        let message = format!("`{}` has more than one value for `{}`", key[0], key[1]);
        let error = job
            .data
            .cell_error(rows[1], &unit.name, message)
            .hint("keep one with `where`, or add `by`");
        return job.blame("value", Err(error.into()));
    }
    let raters = rater.levels().len();
    let by_unit: Vec<_> = cells.chunk_by(|a, b| a.0[0] == b.0[0]).collect();
    let mut is_complete = Vec::new();
    for cells in &by_unit {
        let rated = cells
            .iter()
            .filter(|(_, rows)| !values.get(rows[0]).is_nan());
        is_complete.push(rated.count() == raters);
    }
    let names: Vec<Value> = by_unit.iter().map(|cells| cells[0].0[0].clone()).collect();
    warn_units(
        job,
        &names,
        "left out, since not every rater has a value for them",
        |unit| !is_complete[unit],
    );
    let complete: Vec<usize> = (0..names.len()).filter(|&unit| is_complete[unit]).collect();
    let rows: Vec<Vec<usize>> = (0..raters)
        .map(|rater| {
            complete
                .iter()
                .map(|&unit| by_unit[unit][rater].1[0])
                .collect()
        })
        .collect();
    let ratings: Vec<Vec<f64>> = rows
        .iter()
        .map(|rows| rows.iter().map(|&row| values.get(row)).collect())
        .collect();
    let fit = concordance(&ratings);
    if fit.w.is_nan() {
        warn_units(
            job,
            &names,
            "no W without two raters and two units that differ",
            |_| true,
        );
    }

    let rows = rows.concat();
    let ranked = values.column().take(&rows);
    let ranks = Table::new([
        rater.as_keys("rater", rater.take(&rows).iter()),
        unit_column(job, &unit.take(&rows).iter().collect::<Vec<_>>())?,
        ranked.clone().labelled(ranked.heading()).named("value"),
        results::rank_column(&ranked, &fit.ranks.concat()),
    ]);
    let summary = Table::new([
        tally("n_units", complete.len()),
        tally("n_raters", raters),
        single("w", fit.w).labelled(Text::Heading("kendall_w".to_owned())),
    ]);
    Ok(Output::new()
        .table("summary", extended(summary, test_columns(fit.test)))
        .table("ranks", ranks))
}

fn table(view: &View) -> Result<Exhibit> {
    let summary = view.table("summary")?;
    let w = summary.column("w")?.clone().format(Format::Decimals(2));
    Ok(Exhibit::table(
        Text::phrase("concordance-title"),
        Listing::new(summary.with(w)),
    ))
}

fn ranks(view: &View) -> Result<Exhibit> {
    let long = view.table("ranks")?;
    let (units, values) = (long.column("unit")?, long.column("value")?);
    let groups = long.group_rows(&[long.column("rater")?]);
    let columns: Vec<Column> = groups
        .iter()
        .map(|(key, rows)| {
            results::shown_ranks(&values.take(rows))
                .named(&format!("rank_{}", key[0]))
                .labelled(key[0].to_string())
        })
        .collect();
    let first = groups.first().map_or(&[][..], |(_, rows)| rows);
    results::rank_shifts(units.take(first), columns)
}
