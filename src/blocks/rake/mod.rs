//! `rake`: weights that give a table the wanted margins.

use super::api::{ExhibitKind, Input, Job, Kind, Output, ResultTable, Sentence, View};
use super::shared::margins::{COVARIATES, Cells, Target, covariates, require_complete};
use crate::diagnostic::{Diagnostic, Result};
use crate::exhibit::{Exhibit, Listing};
use crate::locale::{Format, Text};
use crate::options::{Key, Type};
use crate::table::{Admit, Column, Role, Table};

/// Raked margins are rounded to millionths, so that a whole count comes out whole after being a share.
const ROUNDING_SCALE: f64 = 1e6;

pub const KIND: Kind = Kind {
    name: "rake",
    summary: "Reweights rows so that they have given margins and keep their cross-product ratios.",
    input: Input::Rows,
    keys: &[&[
        COVARIATES,
        Key::optional(
            "weight",
            Type::Column,
            "The count or weight of each row; without it, 1.",
        ),
        Key::required(
            "margins",
            Type::Table,
            "The wanted margins, in the columns `covariate`, `category` and `count`.",
        ),
    ]],
    tables: &[
        ResultTable {
            name: "rows",
            help: "The input with these columns.",
            columns: &[
                ("estimate", "The raked count or weight."),
                ("factor", "Its ratio to the one before."),
            ],
        },
        ResultTable {
            name: "margins",
            help: "A row per category of each covariate.",
            columns: &[
                ("covariate, category", "The margin."),
                ("count, share", "What the input has."),
                ("estimate, share_raked", "What it has after raking."),
            ],
        },
    ],
    exhibits: &[ExhibitKind {
        name: "margins",
        help: "The margins before and after raking.",
        build: exhibit,
    }],
    example: include_str!("example.md"),
    run,
    method: Some(method),
};

fn run(job: &Job<'_>) -> Result<Output> {
    let columns = covariates(job)?;
    let weights = job.optional_numbers("weight", Admit::NonNegative)?;
    if let Some(weights) = &weights {
        job.blame("weight", require_complete(&job.data, weights.column()))?;
    }
    let tally = job
        .data
        .tally(&columns, &weights.iter().collect::<Vec<_>>());
    let cells = Cells::new(&columns, &tally.keys);
    let before = tally.sums.first().unwrap_or(&tally.sizes);
    let target = job.blame(
        "margins",
        cells.target(&job.table("margins")?, "the margins"),
    )?;
    let shares = cells
        .grid
        .rake(before.clone(), &target.shares)
        .map_err(|unmet| {
            Diagnostic::unfit(format!(
                "raking does not converge: {}",
                cells.describe_gap(unmet)
            ))
            .at(job.options.span("margins"))
            .hint("empty cells rule out these margins; merge categories")
        })?;
    for (covariate, shares) in target.shares.iter().enumerate() {
        for category in (0..shares.len()).filter(|&category| shares[category] == 0.0) {
            job.warn(format!(
                "the margins have nobody with `{}`, so its rows get no weight",
                cells.describe(covariate, category)
            ));
        }
    }
    let mut factors = vec![f64::NAN; job.data.len()];
    for (cell, (_, rows)) in job.data.group_rows(&columns).into_iter().enumerate() {
        for row in rows {
            factors[row] = shares[cell] * target.total / before[cell];
        }
    }
    let raked = factors.iter().enumerate().map(|(row, factor)| {
        match weights.as_ref().map_or(1.0, |weights| weights.get(row)) {
            0.0 => 0.0,
            weight => weight * factor,
        }
    });
    let rows = job
        .data
        .clone()
        .with(Column::counts("estimate", raked).labelled(Text::phrase("rake-raked")));
    let rows = rows.with(Column::numbers("factor", factors).labelled(Text::phrase("rake-factor")));
    Ok(Output::new()
        .table("rows", rows)
        .table("margins", margins(&cells, before, &target)))
}

fn margins(cells: &Cells, before: &[f64], target: &Target) -> Table {
    let names = cells
        .names
        .iter()
        .zip(&cells.categories)
        .flat_map(|(name, all)| all.iter().map(move |_| name.as_str()));
    let counts = cells.grid.margins(before).concat();
    let total: f64 = before.iter().sum();
    let wanted = target.shares.concat();
    Table::new([
        Column::keys("covariate", names),
        Column::keys("category", cells.categories.concat()),
        Column::numbers("count", counts.clone()).role(Role::Count),
        Column::numbers("share", counts.iter().map(|count| count / total))
            .format(Format::Percent(1))
            .labelled(Text::phrase("share")),
        Column::counts(
            "estimate",
            wanted
                .iter()
                .map(|share| (share * target.total * ROUNDING_SCALE).round() / ROUNDING_SCALE),
        )
        .labelled(Text::phrase("rake-raked")),
        Column::numbers("share_raked", wanted).format(Format::Percent(1)),
    ])
}

fn exhibit(view: &View) -> Result<Exhibit> {
    Ok(Exhibit::table(
        Text::phrase("rake-title"),
        Listing::new(view.table("margins")?),
    ))
}

fn method(view: &View) -> Result<Vec<Sentence>> {
    let covariates = Text::list(view.options().list::<&str>("covariates"));
    Ok(vec![Sentence::citing(
        Text::phrase("rake-method").with("covariates", covariates),
        &["deming1940"],
    )])
}
