//! The events that each unit is expected to have: given in the data, or found from reference rates.

use std::collections::BTreeMap;

use crate::blocks::api::Job;
use crate::blocks::shared::counts::{self, Counts, Exposure, warn_unexposed, warn_units};
use crate::blocks::shared::strata::{self, Stratified};
use crate::diagnostic::Result;
use crate::stats::estimate::Count;
use crate::stats::rates::expected;
use crate::table::Admit;
use crate::values::Value;

/// What each unit is compared with.
pub struct Expectation {
    pub units: Vec<Value>,
    /// Observed against expected.
    pub counts: Vec<Count>,
    /// Each unit's population, if known.
    pub populations: Option<Vec<f64>>,
    pub reference_rate: f64,
}

impl Expectation {
    pub fn read(job: &Job<'_>) -> Result<Self> {
        if job.options.given("expected") {
            as_given(job)
        } else {
            from_strata(job)
        }
    }
}

/// The reference's crude rate is taken to be the expected one of all units together.
fn as_given(job: &Job<'_>) -> Result<Expectation> {
    job.options
        .refuse(&["strata", "reference", "totals"], "beside `expected`")?;
    let counts = Counts::per_unit(job, Exposure::Expected)?;
    let (units, cells) = (counts.units(), counts.cells);
    let populations: Option<Vec<f64>> = if job.options.given("population") {
        let people = Counts::read(job, &[job.labels("unit")?], Exposure::People)?;
        Some(people.cells.iter().map(|cell| cell.exposure).collect())
    } else {
        None
    };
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
        for (total, events) in totals.iter_mut().zip(observed_totals(job, &data.units)?) {
            total.events = events;
        }
    }
    let (reference, overall) = reference(job, &data)?;
    let rates: Vec<f64> = reference.iter().map(|stratum| stratum.rate()).collect();

    warn_unexposed(job, &data.units, &totals);
    if rates.iter().any(|rate| rate.is_nan()) {
        data.warn(
            job,
            "no ratio where a stratum is missing from the reference",
            |stratum, count| rates[stratum].is_nan() && count.exposure > 0.0,
        );
    }
    data.warn(
        job,
        "events in a stratum without a population count as observed, but add nothing expected",
        |_, count| count.events > 0.0 && count.exposure == 0.0,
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
    let counts: BTreeMap<_, _> = sums
        .into_iter()
        .map(|(stratum, sums)| (stratum, Count::new(sums[0], sums[1])))
        .collect();
    let matched = data
        .strata
        .iter()
        .map(|stratum| counts.get(stratum).copied().unwrap_or_default());
    Ok((matched.collect(), counts.values().copied().sum()))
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
