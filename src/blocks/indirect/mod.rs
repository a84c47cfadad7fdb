//! Indirectly standardised ratios and rates.

use std::collections::BTreeMap;

use super::api::{ExhibitKind, Input, Job, Kind, Output, ResultTable, Sentence, UNIT, View};
use super::rates;
use super::shared::columns::{INTERVAL_FLAGS, flag_column, single};
use super::shared::counts::{
    self, Counts, EVENTS, EXPECTED, Exposure, OBSERVED, POPULATION, warn_unexposed, warn_units,
};
use super::shared::profile;
use super::shared::results::{
    self, ESTIMATE_COLUMNS, estimate_columns, extended, flag_counts, tally,
};
use super::shared::strata::{self, STRATA, Stratified};
use crate::diagnostic::Result;
use crate::exhibit::Exhibit;
use crate::locale::{Format, Text};
use crate::options::{Key, Options, Type};
use crate::stats::estimate::{Count, Estimate};
use crate::stats::rates::{bonferroni, expected, rate};
use crate::table::{Admit, Column, Table};
use crate::values::Value;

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

/// What each unit is compared with.
struct Expectation {
    units: Vec<Value>,
    /// Observed against expected.
    counts: Vec<Count>,
    /// Each unit's population, if known.
    populations: Option<Vec<f64>>,
    reference_rate: f64,
}

fn run(job: &Job<'_>) -> Result<Output> {
    let expectation = if job.options.given("expected") {
        as_given(job)?
    } else {
        from_strata(job)?
    };
    let Expectation {
        units,
        counts,
        reference_rate,
        ..
    } = &expectation;
    let tested = counts.iter().filter(|count| count.is_exposed()).count();
    let level = if is_adjusted(job.options) {
        bonferroni(job.level(), tested)
    } else {
        job.level()
    };
    let interval = rates::interval(job.options, Exposure::People)?;
    if job.options.choice("model", &rates::MODELS) == Some(Exposure::Trials) {
        job.warn(
            "the intervals of a ratio are Poisson, and so wider than needed where a proportion is large",
        );
    }
    let ratios: Vec<Estimate> = counts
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
    .with(single("estimate", total.rate()))
    .with(single("reference_rate", reference_rate));
    let summary = extended(summary, flag_counts(&flags, INTERVAL_FLAGS));

    let table = counts::table(job, units, counts, Exposure::Expected)?;
    let table = extended(table, estimate_columns(&ratios, Text::phrase("ratio"))).with(flags);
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
        counts,
        populations: Some(populations),
        reference_rate,
        ..
    } = expectation
    else {
        return Vec::new();
    };
    let crude = counts
        .iter()
        .zip(populations)
        .map(|(count, &people)| Count::new(count.events, people).rate() * job.per());
    let scaled = |name, part: fn(&Estimate) -> f64| {
        Column::numbers(
            name,
            ratios
                .iter()
                .map(|ratio| part(ratio) * reference_rate * job.per()),
        )
    };
    vec![
        counts::population_column(job, populations.iter().copied()),
        Column::numbers("crude", crude).labelled(rates::crude_heading(Exposure::People, job.per())),
        scaled("rate", |ratio| ratio.value)
            .labelled(results::per(Text::phrase("standardised-rate"), job.per())),
        scaled("rate_lower", |ratio| ratio.lower).labelled(Text::Heading("lower".to_owned())),
        scaled("rate_upper", |ratio| ratio.upper).labelled(Text::Heading("upper".to_owned())),
    ]
}

fn is_adjusted(options: &Options) -> bool {
    options.get("adjust") == Some("bonferroni")
}

/// The reference's crude rate is taken to be the expected one of all units together.
fn as_given(job: &Job<'_>) -> Result<Expectation> {
    job.options
        .refuse(&["strata", "reference", "totals"], "beside `expected`")?;
    let counts = Counts::per_unit(job, Exposure::Expected)?;
    let (units, cells) = (counts.units(), counts.cells);
    let populations = job
        .options
        .given("population")
        .then(|| Counts::read(job, &[job.labels("unit")?], Exposure::People));
    let populations: Option<Vec<f64>> = populations
        .transpose()?
        .map(|people| people.cells.iter().map(|cell| cell.exposure).collect());
    let expected: Vec<Count> = cells
        .iter()
        .zip(populations.iter().flatten())
        .map(|(cell, &people)| Count::new(cell.exposure, people))
        .collect();
    Ok(Expectation {
        units,
        counts: cells,
        populations,
        reference_rate: Count::pooled(&expected).rate(),
    })
}

fn from_strata(job: &Job<'_>) -> Result<Expectation> {
    let has_totals = job.options.given("totals");
    let data = if has_totals {
        populations_only(job)?
    } else {
        Stratified::read(job, Exposure::People)?
    };
    let mut totals = data.totals();
    if has_totals {
        totals
            .iter_mut()
            .zip(observed_totals(job, &data.units)?)
            .for_each(|(total, events)| total.events = events);
    }
    let (reference, overall) = reference(job, &data)?;
    let rates: Vec<f64> = reference.iter().map(|stratum| stratum.rate()).collect();

    warn_unexposed(job, &data.units, &totals);
    let is_unknown = |stratum: usize, count: Count| rates[stratum].is_nan() && count.exposure > 0.0;
    if rates.iter().any(|rate| rate.is_nan()) {
        data.warn(
            job,
            "no ratio where a stratum is missing from the reference",
            is_unknown,
        );
    }
    let is_stray = |_, count: Count| count.events > 0.0 && count.exposure == 0.0;
    data.warn(
        job,
        "events in a stratum without a population count as observed, but add nothing expected",
        is_stray,
    );
    let counts: Vec<Count> = (0..totals.len())
        .map(|unit| Count::new(totals[unit].events, expected(&data.unit(unit), &rates)))
        .collect();
    warn_units(
        job,
        &data.units,
        "no ratio where no events are expected",
        |unit| counts[unit].exposure == 0.0 && totals[unit].exposure > 0.0,
    );
    let populations = Some(totals.iter().map(|total| total.exposure).collect());
    Ok(Expectation {
        units: data.units,
        counts,
        populations,
        reference_rate: overall.rate(),
    })
}

/// The reference's counts in each of the data's strata, and in all of its own.
fn reference(job: &Job<'_>, data: &Stratified) -> Result<(Vec<Count>, Count)> {
    if job.options.get("reference") == Some("internal") {
        let pooled = data.pooled();
        return Ok((pooled.clone(), pooled.into_iter().sum()));
    }
    let events = job
        .options
        .need(counts::events_key(job.options, Exposure::People)?)?;
    let columns = [
        events,
        job.options.get("population").unwrap_or("population"),
    ];
    let sums = strata::outside(
        job,
        "reference",
        &job.table("reference")?,
        &job.options.list("strata"),
        &columns,
    )?;
    let count = |sums: &Vec<f64>| Count::new(sums[0], sums[1]);
    let matched = data
        .strata
        .iter()
        .map(|stratum| sums.get(stratum).map(count).unwrap_or_default());
    Ok((matched.collect(), sums.values().map(count).sum()))
}

fn populations_only(job: &Job<'_>) -> Result<Stratified> {
    job.options.refuse(
        &["profile"],
        "with `totals`, since the events by age are unknown",
    )?;
    if job.options.get("reference") == Some("internal") {
        let error = job
            .options
            .error("totals", "totals alone give no rates by stratum");
        return Err(error
            .hint("name a table of reference counts with `reference`")
            .into());
    }
    let population = job.optional_numbers("population", Admit::NonNegative)?;
    let counts = Counts::sum(
        job,
        &Stratified::key_columns(job)?,
        None,
        population.as_ref(),
        Exposure::People,
    );
    Ok(Stratified::new(&counts))
}

/// Each unit's events in the table `totals`; NaN where it has none.
fn observed_totals(job: &Job<'_>, units: &[Value]) -> Result<Vec<f64>> {
    let table = job.table("totals")?;
    let names = job.blame("totals", table.labels(job.options.need("unit")?))?;
    let events = job
        .options
        .need(counts::events_key(job.options, Exposure::People)?)?;
    let tally = table.tally(
        &[names],
        &[&job.blame("totals", table.numbers(events, Admit::NonNegative))?],
    );
    let known: BTreeMap<String, f64> = tally.keys[0]
        .iter()
        .map(Value::to_string)
        .zip(tally.sums[0].iter().copied())
        .collect();
    Ok(units
        .iter()
        .map(|unit| known.get(&unit.to_string()).copied().unwrap_or(f64::NAN))
        .collect())
}

fn noted(view: &View, exhibit: Exhibit) -> Exhibit {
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
    Ok(noted(
        view,
        results::units_table(view, Text::phrase("ratio-title"), &shown)?,
    ))
}

fn intervals(view: &View) -> Result<Exhibit> {
    Ok(noted(
        view,
        results::caterpillar(view, Text::phrase("ratio-title"), 1.0)?,
    ))
}

fn method(view: &View) -> Result<Vec<Sentence>> {
    let options = view.options();
    let first = match options.get("reference") {
        _ if options.given("expected") => Text::phrase("ratio-method"),
        Some("internal") => {
            Text::phrase("indirect-internal").with("strata", strata::in_words(view))
        }
        _ => Text::phrase("indirect-external").with("strata", strata::in_words(view)),
    };
    let mut sentences = vec![
        Sentence::citing(first, &["breslow1987"]),
        rates::interval_sentence(view, Exposure::People)?,
    ];
    sentences.extend(is_adjusted(options).then(|| Sentence::new(adjustment(view))));
    sentences.push(Sentence::new(Text::phrase("indirect-flag")));
    Ok(sentences)
}
