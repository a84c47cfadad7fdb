//! Crude rates and proportions.

use super::api::{ExhibitKind, Input, Job, Kind, Output, ResultTable, Sentence, UNIT, View};
use super::shared::columns::single;
use super::shared::counts::{Counts, EVENTS, Exposure, POPULATION, for_rates};
use super::shared::results::{self, ESTIMATE_COLUMNS, estimate_columns, extended, tally};
use crate::diagnostic::Result;
use crate::exhibit::Exhibit;
use crate::locale::Text;
use crate::options::{Choices, Key, Need, Options, Type, choices};
use crate::stats::estimate::{Count, Estimate};
use crate::stats::rates::{Interval, rate};
use crate::table::{Column, Role, Table};

pub const KIND: Kind = Kind {
    name: "rates",
    summary: "Crude rates or proportions, with intervals.",
    input: Input::Analysis,
    keys: &[&[
        UNIT,
        Key {
            need: Need::Required,
            ..EVENTS
        },
        POPULATION,
        MODEL,
        Key::with_default(
            "interval",
            Type::Choice(&["exact", "byar", "normal", "clopper-pearson", "wilson"]),
            "'exact'",
            "`byar` is for the Poisson model. `wilson` and `clopper-pearson` imply the binomial one, where the latter is `exact`.",
        ),
    ]],
    tables: &[
        ResultTable {
            name: "units",
            help: "A row per unit.",
            columns: &[
                ("unit, events, population", "Its name and sums."),
                ("estimate", "The rate, times `per`."),
                ESTIMATE_COLUMNS,
            ],
        },
        ResultTable {
            name: "summary",
            help: "All units that have a rate, together.",
            columns: &[
                ("n_units, events, population", "Their number and sums."),
                ("estimate", "The pooled rate, times `per`."),
                ESTIMATE_COLUMNS,
            ],
        },
    ],
    exhibits: &[
        ExhibitKind {
            name: "table",
            help: "The rates with their intervals.",
            build: table,
        },
        ExhibitKind {
            name: "intervals",
            help: "The rates in order, against the pooled rate.",
            build: intervals,
        },
    ],
    example: include_str!("example.md"),
    run,
    method: Some(method),
};

pub const MODELS: Choices<Exposure> =
    choices!["poisson" => Exposure::People, "binomial" => Exposure::Trials];
pub const MODEL: Key = Key::with_default(
    "model",
    Type::Choice(MODELS.words),
    "'poisson'",
    "`binomial` is for proportions, where each person has at most one event.",
);

/// The model that is asked for, or else implied by the interval.
fn model(options: &Options) -> Result<Exposure> {
    match options.need("interval")? {
        "wilson" | "clopper-pearson" if !options.given("model") => Ok(Exposure::Trials),
        _ => options.need_choice("model", &MODELS),
    }
}

/// The key `interval`, under this model.
pub fn interval(options: &Options, model: Exposure) -> Result<Interval> {
    Ok(
        match (model == Exposure::Trials, options.need("interval")?) {
            (false, "exact") => Interval::Poisson,
            (false, "byar") => Interval::Byar,
            (false, "normal") => Interval::PoissonNormal,
            (true, "exact" | "clopper-pearson") => Interval::ClopperPearson,
            (true, "wilson") => Interval::Wilson,
            (true, "normal") => Interval::BinomialNormal,
            (is_binomial, word) => {
                let other = if is_binomial { "poisson" } else { "binomial" };
                let error = options.error(
                    "interval",
                    format!("`{word}` intervals belong to the {other} model"),
                );
                return Err(error
                    .hint(format!(
                        "set `model = \"{other}\"`, or choose another interval"
                    ))
                    .into());
            }
        },
    )
}

/// "Crude rate per 1,000", or the like for proportions.
pub fn crude_heading(exposure: Exposure, per: f64) -> Text {
    results::per(
        if exposure == Exposure::Trials {
            Text::phrase("proportion")
        } else {
            Text::phrase("crude-rate")
        },
        per,
    )
}

/// The number of units and their totals.
pub fn totals(units: &[Count]) -> Table {
    let total = Count::pooled(units);
    Table::new([
        tally(
            "n_units",
            units.iter().filter(|unit| unit.is_exposed()).count(),
        ),
        Column::counts("events", [total.events]),
        single("population", total.exposure).role(Role::Base),
    ])
}

fn run(job: &Job<'_>) -> Result<Output> {
    let exposure = model(job.options)?;
    let interval = interval(job.options, exposure)?;
    let counts = Counts::per_unit(job, exposure)?;
    let summary = extended(
        totals(&counts.cells),
        rate_columns(
            job,
            &for_rates(job, &[], &[Count::pooled(&counts.cells)], exposure),
            exposure,
            interval,
        ),
    );
    Ok(Output::new()
        .plain_table(
            "units",
            extended(
                counts.table(job)?,
                rate_columns(job, &counts.for_rates(job), exposure, interval),
            ),
        )
        .plain_table("summary", summary))
}

fn rate_columns(
    job: &Job<'_>,
    cells: &[Count],
    exposure: Exposure,
    interval: Interval,
) -> [Column; 4] {
    let estimates: Vec<Estimate> = cells
        .iter()
        .map(|&cell| rate(cell, interval, job.level()).times(job.per()))
        .collect();
    let columns = estimate_columns(&estimates, crude_heading(exposure, job.per()));
    let counts = ["events", "population"];
    results::pooled(columns, counts, job.per(), (interval, job.level()))
        .map(|column| column.scaled(job.per()))
}

fn title(view: &View) -> Result<Text> {
    Ok(crude_heading(model(view.options())?, view.per()))
}

fn table(view: &View) -> Result<Exhibit> {
    results::units_table(
        view,
        title(view)?,
        &["unit", "events", "population", "estimate", "lower", "upper"],
    )
}

fn intervals(view: &View) -> Result<Exhibit> {
    results::caterpillar(view, title(view)?, view.summary("estimate").number())
}

pub fn interval_sentence(view: &View, model: Exposure) -> Result<Sentence> {
    let (kind, cites): (Text, &[&str]) = match interval(view.options(), model)? {
        Interval::Poisson => (Text::phrase("interval-poisson"), &["garwood1936"]),
        Interval::Byar => (Text::phrase("interval-byar"), &["breslow1987"]),
        Interval::ClopperPearson => (Text::phrase("interval-binomial"), &["clopper1934"]),
        Interval::Wilson => (Text::phrase("interval-wilson"), &["wilson1927"]),
        Interval::PoissonNormal | Interval::BinomialNormal => {
            (Text::phrase("interval-normal"), &[])
        }
    };
    Ok(results::interval_sentence(view, kind, cites))
}

fn method(view: &View) -> Result<Vec<Sentence>> {
    Ok(vec![
        Sentence::new(Text::phrase("rates-method")),
        interval_sentence(view, model(view.options())?)?,
    ])
}
