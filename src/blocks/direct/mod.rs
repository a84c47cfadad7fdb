//! Directly standardised rates.

use super::api::{ExhibitKind, Input, Job, Kind, Output, ResultTable, Sentence, UNIT, View};
use super::rates::{self, MODEL, MODELS};
use super::shared::counts::{self, EVENTS, Exposure, POPULATION, for_rates, warn_unexposed};
use super::shared::profile;
use super::shared::results::{self, ESTIMATE_COLUMNS, estimate_columns, extended, test_columns};
use super::shared::standard::{self, STANDARDS};
use super::shared::strata::{self, Meaning, STRATA, Stratified};
use crate::diagnostic::Result;
use crate::exhibit::Exhibit;
use crate::locale::Text;
use crate::options::{Choices, Key, Need, Type, choices};
use crate::stats::estimate::{Count, Estimate};
use crate::stats::standardise::direct::{Interval, Settings, standardise, test_equal_rates};
use crate::table::{Column, RatePart, Totalling};

const INTERVALS: Choices<Interval> = choices![
    "gamma" => Interval::Gamma,
    "fay-feuer" => Interval::Gamma,
    "tiwari" => Interval::Tiwari,
    "dobson" => Interval::Dobson,
    "normal" => Interval::Normal,
];

pub const KIND: Kind = Kind {
    name: "direct",
    summary: "Directly standardised rates: what each unit's rate would be in a standard population.",
    input: Input::Analysis,
    keys: &[&[
        UNIT,
        Key {
            need: Need::Required,
            ..EVENTS
        },
        POPULATION,
        Key {
            need: Need::Required,
            ..STRATA
        },
        Key::with_default(
            "standard",
            Type::ChoiceOrTable(STANDARDS.words),
            "'internal'",
            "`internal` is all units together. A table has the `strata` columns and `weight`, on any scale.",
        ),
        MODEL,
        Key::with_default(
            "interval",
            Type::Choice(INTERVALS.words),
            "'gamma'",
            "`gamma` and `fay-feuer` are the same.",
        ),
        profile::KEY,
    ]],
    tables: &[
        ResultTable {
            name: "units",
            help: "A row per unit. One with an empty stratum, or a stratum that the standard lacks, has no estimate.",
            columns: &[
                ("unit, events, population", "Its name and sums."),
                (
                    "crude, estimate",
                    "The crude and the standardised rate, times `per`.",
                ),
                ESTIMATE_COLUMNS,
            ],
        },
        ResultTable {
            name: "summary",
            help: "All units together.",
            columns: &[
                ("n_units, events, population", "Their number and sums."),
                (
                    "crude, estimate",
                    "Their crude and standardised rate, times `per`.",
                ),
                ESTIMATE_COLUMNS,
                (
                    "statistic, df, p_value",
                    "The χ² test that the standardised rates are equal.",
                ),
            ],
        },
        profile::TABLE,
    ],
    exhibits: &[
        ExhibitKind {
            name: "table",
            help: "Crude and standardised rates.",
            build: table,
        },
        ExhibitKind {
            name: "intervals",
            help: "The standardised rates in order.",
            build: intervals,
        },
        profile::EXHIBIT,
    ],
    example: include_str!("example.md"),
    run,
    method: Some(method),
};

fn run(job: &Job<'_>) -> Result<Output> {
    let exposure = job.options.need_choice("model", &MODELS)?;
    let (binomial, interval) = (
        exposure == Exposure::Trials,
        job.options.need_choice("interval", &INTERVALS)?,
    );
    let settings = Settings {
        interval,
        binomial,
        level: job.level(),
    };
    let mut data = Stratified::read(job, exposure)?;
    let standard::Weights { sizes, ages } = standard::weights(job, &mut data)?;
    let totals = data.totals();

    warn_unexposed(job, &data.units, &totals);
    data.warn(
        job,
        "no standardised rate where a stratum is empty",
        |stratum, count| sizes[stratum] > 0.0 && count.exposure == 0.0,
    );
    data.warn(
        job,
        "no standardised rate where a stratum is missing from the standard",
        |stratum, count| lacks_weight(sizes[stratum], count),
    );
    let estimates: Vec<Estimate> = (0..totals.len())
        .map(|unit| standardised(&data.unit(unit), &sizes, settings))
        .collect();
    let overall = standardised(&data.pooled(), &sizes, settings);

    let units = counts::table(job, &data.units, &totals, exposure)?;
    let rates: Vec<(f64, f64)> = estimates
        .iter()
        .zip(&totals)
        .map(|(rate, total)| (rate.value, total.exposure))
        .collect();
    let summary = extended(
        rates::totals(&totals),
        rate_columns(
            &for_rates(job, &[], &[Count::pooled(&totals)], exposure),
            &[overall],
            job.per(),
        ),
    );
    let output = Output::new()
        .table(
            "units",
            extended(
                units,
                rate_columns(
                    &for_rates(job, &data.units, &totals, exposure),
                    &estimates,
                    job.per(),
                ),
            ),
        )
        .table(
            "summary",
            extended(summary, test_columns(test_equal_rates(&rates, binomial))),
        )
        .state(&ages.map(|ages| Meaning::Age(ages).to_string()));
    profile::add(job, output)
}

/// Whether the data have a stratum that the standard does not.
fn lacks_weight(size: f64, count: Count) -> bool {
    size.is_nan() && count != Count::default()
}

fn standardised(strata: &[Count], sizes: &[f64], settings: Settings) -> Estimate {
    if strata
        .iter()
        .zip(sizes)
        .any(|(&count, &size)| lacks_weight(size, count))
    {
        return Estimate::MISSING;
    }
    // `max` turns the NaN of a stratum that the standard lacks into no weight.
    let known: Vec<f64> = sizes.iter().map(|size| size.max(0.0)).collect();
    standardise(strata, &known, settings)
}

/// The crude and the standardised rates.
fn rate_columns(totals: &[Count], estimates: &[Estimate], per: f64) -> Vec<Column> {
    let crude = Column::numbers("crude", totals.iter().map(|total| total.rate() * per)).totalled(
        Totalling::rate(["events", "population"], per, RatePart::Value),
    );
    let scaled: Vec<Estimate> = estimates
        .iter()
        .map(|estimate| estimate.times(per))
        .collect();
    let mut columns = vec![crude.labelled(rates::crude_heading(Exposure::People, per))];
    columns.extend(estimate_columns(&scaled, heading(per)));
    columns
        .into_iter()
        .map(|column| column.scaled(per))
        .collect()
}

fn heading(per: f64) -> Text {
    results::per(Text::phrase("standardised-rate"), per)
}

/// The standard in words, with the ages in use if they are only part of it.
fn standard(view: &View) -> (Text, &'static [&'static str]) {
    let (name, cites) = standard::standard_name(view);
    match view.state::<Option<String>>().unwrap_or_default() {
        Some(ages) => (
            Text::phrase("standard-ages")
                .with("standard", name)
                .with("ages", ages),
            cites,
        ),
        None => (name, cites),
    }
}

fn with_note(view: &View, exhibit: Exhibit) -> Exhibit {
    exhibit.note(Text::phrase("direct-note").with("standard", standard(view).0))
}

fn table(view: &View) -> Result<Exhibit> {
    let shown = [
        "unit",
        "events",
        "population",
        "crude",
        "estimate",
        "lower",
        "upper",
    ];
    Ok(with_note(
        view,
        results::units_table_with_whole(view, heading(view.per()), &shown)?,
    ))
}

fn intervals(view: &View) -> Result<Exhibit> {
    Ok(with_note(
        view,
        results::caterpillar(view, heading(view.per()), view.summary("estimate").number())?,
    ))
}

fn method(view: &View) -> Result<Vec<Sentence>> {
    let (standard, sources) = standard(view);
    let text = Text::phrase("direct-method")
        .with("strata", strata::in_words(view))
        .with("standard", standard);
    let (kind, cites): (Text, &[&str]) = match view.options().need_choice("interval", &INTERVALS)? {
        Interval::Gamma => (Text::phrase("interval-gamma"), &["fay1997"]),
        Interval::Tiwari => (Text::phrase("interval-tiwari"), &["tiwari2006"]),
        Interval::Dobson => (Text::phrase("interval-dobson"), &["dobson1991"]),
        Interval::Normal => (Text::phrase("interval-normal"), &[]),
    };
    let mut sentences = vec![
        Sentence::citing(text, sources),
        results::interval_sentence(view, kind, cites),
    ];
    if view.options().choice("model", &MODELS) == Some(Exposure::Trials) {
        sentences.push(Sentence::new(Text::phrase("direct-binomial")));
    }
    Ok(sentences)
}
