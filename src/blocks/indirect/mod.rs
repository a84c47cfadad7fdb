//! Indirectly standardised ratios and rates.

mod expectation;

use self::expectation::Expectation;
use super::api::{ExhibitKind, Input, Job, Kind, Output, ResultTable, Sentence, UNIT, View};
use super::rates;
use super::shared::columns::{INTERVAL_FLAGS, flag_column, single};
use super::shared::counts::{self, EVENTS, EXPECTED, Exposure, OBSERVED, POPULATION};
use super::shared::profile;
use super::shared::rerun::{Rerun, counts_of, interval_verdict, population};
use super::shared::results::{
    self, ESTIMATE_COLUMNS, estimate_columns, extended, flag_counts, tally,
};
use super::shared::strata::{self, STRATA};
use crate::diagnostic::Result;
use crate::exhibit::Exhibit;
use crate::locale::{Format, Text};
use crate::options::{Key, Options, Type};
use crate::stats::estimate::{Count, Estimate};
use crate::stats::rates::{bonferroni, rate};
use crate::table::{Column, RatePart, Table, Totalling};

pub const KIND: Kind = Kind {
    name: "indirect",
    summary: "Indirect standardisation: each unit's events against the number expected at reference rates.",
    input: Input::Analysis,
    keys: &[&[
        UNIT,
        EVENTS,
        POPULATION,
        STRATA,
        Key::with_default(
            "reference",
            Type::ChoiceOrTable(&["internal"]),
            "'internal'",
            "`internal` is all units together. A table has the `strata`, `events` and `population` columns.",
        ),
        Key::optional(
            "totals",
            Type::Table,
            "A table with the `unit` and `events` columns, if the data hold only populations. Needs a `reference` table.",
        ),
        Key {
            help: "Expected numbers that are known already, in place of `strata`.",
            ..EXPECTED
        },
        Key {
            help: "Another name for `events`.",
            ..OBSERVED
        },
        Key {
            help: "Intervals are Poisson under either; `binomial` warns that they are a little wide.",
            ..rates::MODEL
        },
        Key::with_default(
            "interval",
            Type::Choice(&["exact", "byar", "normal"]),
            "'exact'",
            "The kind of interval.",
        ),
        Key::with_default(
            "adjust",
            Type::Choice(&["none", "bonferroni"]),
            "'none'",
            "`bonferroni` widens the intervals so that all together hold `level`.",
        ),
        profile::KEY,
    ]],
    tables: &[
        ResultTable {
            name: "units",
            help: "A row per unit.",
            columns: &[
                ("unit, observed, expected", "Its name and counts."),
                ("estimate", "Observed over expected, whatever `per` is."),
                ESTIMATE_COLUMNS,
                (
                    "flag",
                    "`low` or `high` if the interval leaves out 1, else `within`.",
                ),
                (
                    "population, crude",
                    "Its population and crude rate, where the population is known.",
                ),
                (
                    "rate, rate_lower, rate_upper",
                    "The ratio and its interval times the reference's crude rate and `per`.",
                ),
            ],
        },
        ResultTable {
            name: "summary",
            help: "All units that have a ratio, together.",
            columns: &[
                (
                    "n_units, observed, expected, estimate",
                    "Their number, sums and ratio.",
                ),
                ("reference_rate", "The reference's crude rate, times `per`."),
                (
                    "n_low, n_within, n_high",
                    "The number of units with each flag.",
                ),
            ],
        },
        profile::TABLE,
    ],
    exhibits: &[
        ExhibitKind {
            name: "table",
            help: "The ratios with their intervals.",
            build: table,
        },
        ExhibitKind {
            name: "intervals",
            help: "The ratios in order.",
            build: intervals,
        },
        profile::EXHIBIT,
    ],
    example: include_str!("example.md"),
    run,
    method: Some(method),
};

fn run(job: &Job<'_>) -> Result<Output> {
    let expectation = Expectation::read(job)?;
    let Expectation {
        units,
        counts,
        reference_rate,
        ..
    } = &expectation;
    let tested = counts.iter().filter(|count| count.is_exposed()).count();
    let level = level_of_each(job.options, job.level(), tested);
    let interval = rates::interval(job.options, Exposure::People)?;
    if job.options.choice("model", &rates::MODELS) == Some(Exposure::Trials) {
        job.warn(
            "the intervals of a ratio are Poisson, and so wider than needed where a proportion is large",
        );
    }
    let rounded = counts::for_rates(job, units, counts, Exposure::Expected);
    let ratios: Vec<Estimate> = rounded
        .iter()
        .map(|&count| rate(count, interval, level))
        .collect();
    let flags = flag_column(
        ratios
            .iter()
            .map(|estimate| [estimate.lower, estimate.upper]),
        1.0,
    );

    let total = Count::pooled(counts);
    let reference_rate = if expectation.populations.is_some() {
        reference_rate * job.per()
    } else {
        f64::NAN
    };
    let summary = extended(
        Table::new([tally("n_units", tested)]),
        counts::columns(job, &[total], Exposure::Expected),
    )
    .with(single(
        "estimate",
        counts::for_rates(job, &[], &[total], Exposure::Expected)[0].rate(),
    ))
    .with(single("reference_rate", reference_rate));
    let summary = extended(summary, flag_counts(&flags, INTERVAL_FLAGS));

    let table = counts::table(job, units, counts, Exposure::Expected)?;
    let columns = estimate_columns(&ratios, Text::phrase("ratio"));
    let columns = results::pooled(columns, ["observed", "expected"], 1.0, (interval, level));
    let table = extended(table, columns).with(flags);
    let table = extended(table, rate_columns(job, &expectation, &ratios));
    profile::add(
        job,
        Output::new()
            .table("units", table)
            .table("summary", summary),
    )
}

/// The crude and the standardised rates, if the populations are known.
fn rate_columns(job: &Job<'_>, expectation: &Expectation, ratios: &[Estimate]) -> Vec<Column> {
    let Expectation {
        units,
        counts,
        populations: Some(populations),
        reference_rate,
        ..
    } = expectation
    else {
        return Vec::new();
    };
    let crude = Vec::from_iter(
        counts
            .iter()
            .zip(populations)
            .map(|(count, &people)| Count::new(count.events, people)),
    );
    let crude = counts::for_rates(job, units, &crude, Exposure::People)
        .into_iter()
        .map(|count| count.rate() * job.per());
    let per = job.per();
    let values = ratios
        .iter()
        .map(|ratio| ratio.value * reference_rate * per);
    let lower = ratios
        .iter()
        .map(|ratio| ratio.lower * reference_rate * per);
    let upper = ratios
        .iter()
        .map(|ratio| ratio.upper * reference_rate * per);
    vec![
        counts::population_column(job, populations.iter().copied()),
        Column::numbers("crude", crude)
            .totalled(Totalling::rate(
                ["observed", "population"],
                per,
                RatePart::Value,
            ))
            .scaled(per)
            .labelled(rates::crude_heading(Exposure::People, per)),
        Column::numbers("rate", values)
            .scaled(per)
            .labelled(results::per(Text::phrase("standardised-rate"), per)),
        Column::numbers("rate_lower", lower)
            .scaled(per)
            .labelled(Text::Heading("lower".to_owned())),
        Column::numbers("rate_upper", upper)
            .scaled(per)
            .labelled(Text::Heading("upper".to_owned())),
    ]
}

/// The intervals of other counts. The strata are not drawn, so an internal reference follows only the overall rate.
pub fn rerun(view: &View) -> Result<Rerun> {
    let options = view.options();
    let (units, counts) = counts_of(view, Exposure::Expected, "population")?;
    let (interval, level) = (
        rates::interval(options, Exposure::People)?,
        level_of_each(options, view.level(), units.len()),
    );
    let is_internal = !options.given("expected") && options.get("reference") == Some("internal");
    let judge = Box::new(move |counts: &[Count]| {
        let scale = if is_internal {
            Count::pooled(counts).rate()
        } else {
            1.0
        };
        let ratios = counts.iter().map(|count| {
            rate(
                Count::new(count.events, count.exposure * scale),
                interval,
                level,
            )
        });
        ratios.map(|ratio| interval_verdict(ratio, 1.0)).collect()
    });
    Ok(Rerun {
        units,
        population: population(&counts, Exposure::Expected, None),
        judge,
    })
}

fn level_of_each(options: &Options, level: f64, n_units: usize) -> f64 {
    if is_adjusted(options) {
        bonferroni(level, n_units)
    } else {
        level
    }
}

fn is_adjusted(options: &Options) -> bool {
    options.get("adjust") == Some("bonferroni")
}

fn with_note(view: &View, exhibit: Exhibit) -> Exhibit {
    if is_adjusted(view.options()) {
        exhibit.note(Text::Joined(vec![adjustment(view), ".".into()]))
    } else {
        exhibit
    }
}

fn adjustment(view: &View) -> Text {
    Text::phrase("indirect-bonferroni").with(
        "n",
        results::summary_number(view, "n_units", Format::Decimals(0)),
    )
}

fn table(view: &View) -> Result<Exhibit> {
    let shown = [
        "unit", "observed", "expected", "estimate", "lower", "upper", "flag",
    ];
    Ok(with_note(
        view,
        results::units_table(view, Text::phrase("ratio-title"), &shown)?,
    ))
}

fn intervals(view: &View) -> Result<Exhibit> {
    Ok(with_note(
        view,
        results::caterpillar(view, Text::phrase("ratio-title"), 1.0)?,
    ))
}

fn method(view: &View) -> Result<Vec<Sentence>> {
    let options = view.options();
    let first = if options.given("expected") {
        Text::phrase("ratio-method")
    } else if options.get("reference") == Some("internal") {
        Text::phrase("indirect-internal").with("strata", strata::in_words(view))
    } else {
        Text::phrase("indirect-external").with("strata", strata::in_words(view))
    };
    let mut sentences = vec![
        Sentence::citing(first, &["breslow1987"]),
        rates::interval_sentence(view, Exposure::People)?,
    ];
    if is_adjusted(options) {
        sentences.push(Sentence::new(adjustment(view)));
    }
    sentences.push(Sentence::new(Text::phrase("indirect-flag")));
    Ok(sentences)
}
