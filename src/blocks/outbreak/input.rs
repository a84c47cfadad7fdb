//! From rows to a grid of counts by time and unit.

use std::ops::Range;

use super::calendar::{check_spacing, years_without_week_53};
use crate::blocks::api::Job;
use crate::diagnostic::{Diagnostic, Result, quoted_list};
use crate::stats::outbreak::{Endemic, Model, Series};
use crate::table::{Admit, Column, Numbers};
use crate::values::Value;

/// Our choice: the first time is only conditioned on, and fewer than three more show no course.
const FEWEST_TIMES: usize = 4;
/// Each evaluation of the likelihood tabulates up to the largest count.
const LARGEST_COUNT: f64 = 100_000.0;
/// Our choice, to bound time and memory: every draw visits each unit at each time.
const MOST_CELLS: usize = 500_000;
/// Stands in for a population that is never known: next to nothing, but with a finite logarithm.
const NEGLIGIBLE_POPULATION: f64 = 1e-100;

pub struct Surveillance {
    /// A row for each unit.
    pub units: Column,
    /// A row for each time.
    pub times: Column,
    pub series: Series,
}

impl Surveillance {
    pub fn read(job: &Job<'_>, model: &Model) -> Result<Self> {
        let time = job.labels("time")?;
        let whole = Column::keys("unit", vec![Value::from("all"); job.data.len()]);
        let unit = &if job.options.given("unit") {
            job.labels("unit")?.in_natural_order()
        } else {
            whole
        };
        let (times, units) = (time.levels(), unit.levels());
        job.blame("time", check_spacing(&time.column_type, &times))?;
        let short_years = years_without_week_53(&time.column_type, &times);
        if !short_years.is_empty() {
            job.warn(format!(
                "week 53 is missing in {}, so week 1 is predicted from week 52. If these are ISO weeks, add rows for it",
                quoted_list(&short_years)
            ));
        }
        check_size(job, model, times.len(), units.len())?;
        let series = read_series(job, [time, unit], &times, &units)?;
        let data = Self {
            units: job.column("unit").unwrap_or(unit).as_keys("unit", units),
            times: time.as_keys("time", times),
            series,
        };
        data.check_counts(job, model)?;
        Ok(data)
    }

    fn check_counts(&self, job: &Job<'_>, model: &Model) -> Result<()> {
        let series = &self.series;
        let mut fitted = places(series, 1..series.n_times() - model.holdout)
            .filter_map(|(time, unit)| series.transition(time, unit));
        if fitted.all(|(count, _)| count == 0.0) {
            let error = Diagnostic::unfit("there are no cases to fit the model to")
                .at(job.options.span("events"));
            return Err(error
                .hint("it needs counts at successive times; check `where` and `holdout`")
                .into());
        }
        let unknown = places(series, 0..series.n_times())
            .filter(|&(time, unit)| series.counts[time][unit].is_none());
        let unknown: Vec<String> = unknown
            .map(|(time, unit)| format!("{} at {}", self.units.get(unit), self.times.get(time)))
            .collect();
        if !unknown.is_empty() {
            job.warn(format!(
                "counts are missing for {}. They are taken as unknown, not as 0, and the count after each is not predicted",
                quoted_list(&unknown)
            ));
        }
        Ok(())
    }
}

/// Each of these times with each unit.
fn places(series: &Series, times: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
    let n_units = series.n_units();
    times.flat_map(move |time| (0..n_units).map(move |unit| (time, unit)))
}

/// Adds up the rows at each of the `times` and `units`, which are the levels of the two `keys`.
fn read_series(
    job: &Job<'_>,
    keys: [&Column; 2],
    times: &[Value],
    units: &[Value],
) -> Result<Series> {
    let events = job.numbers("events", Admit::Whole)?;
    let population = job.optional_numbers("population", Admit::NonNegative)?;
    let amounts: Vec<&Numbers> = [&events].into_iter().chain(&population).collect();
    let tally = job.data.tally(&keys, &amounts);
    let mut counts = vec![vec![None; units.len()]; times.len()];
    let mut people = vec![vec![f64::NAN; units.len()]; times.len()];
    for (at, &count) in tally.sums[0].iter().enumerate() {
        let time = keys[0].level_of(times, &tally.keys[0][at]);
        let unit = keys[1].level_of(units, &tally.keys[1][at]);
        let size = tally.sums.get(1).map_or(1.0, |sums| sums[at]);
        if let Some((amount, what, hint)) = fault(count, size) {
            let message = format!("`{}` at `{}` has {what}", units[unit], times[time]);
            let column = &amounts[amount].column().name;
            let error = job.data.cell_error(tally.first_rows[at], column, message);
            return Err(error.hint(hint).into());
        }
        (counts[time][unit], people[time][unit]) =
            (Some(count).filter(|count| !count.is_nan()), size);
    }
    Ok(Series {
        counts,
        shares: shares(people),
    })
}

/// What is wrong with a count and its population: which of the two (0 or 1), what it has, and a hint.
fn fault(count: f64, size: f64) -> Option<(usize, String, &'static str)> {
    if count > LARGEST_COUNT {
        let what = format!("more than {LARGEST_COUNT} cases");
        Some((0, what, "use smaller units or shorter steps"))
    } else if size == 0.0 || size.is_nan() && !count.is_nan() {
        let what = "no population".to_owned();
        Some((1, what, "give every count a positive population"))
    } else {
        None
    }
}

fn check_size(job: &Job<'_>, model: &Model, n_times: usize, n_units: usize) -> Result<()> {
    let n_fitted = n_times.saturating_sub(model.holdout);
    if n_fitted < FEWEST_TIMES {
        let error = Diagnostic::unfit(format!(
            "the fit needs at least {FEWEST_TIMES} times, but sees {n_fitted} of {n_times}"
        ));
        return Err(error
            .at(job.options.span("holdout"))
            .hint("use a longer series or a smaller `holdout`")
            .into());
    }
    if n_times * n_units > MOST_CELLS {
        let error = job.options.error(
            "time",
            format!("{n_units} units at {n_times} times are more than {MOST_CELLS} counts"),
        );
        return Err(error.hint("use larger units or longer steps").into());
    }
    if matches!(model.endemic, Endemic::Varying { season, harmonics: 1.., .. } if season > n_fitted as f64)
    {
        job.warn(format!(
            "the fit sees {n_fitted} times, less than one `season`, so the season is poorly determined"
        ));
    }
    Ok(())
}

/// A unit without a row at some time keeps its last known population, or else its first. One that never has
/// any counts for next to nothing.
fn shares(mut people: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    for unit in 0..people[0].len() {
        let mut last = people
            .iter()
            .map(|sizes| sizes[unit])
            .find(|size| !size.is_nan())
            .unwrap_or(NEGLIGIBLE_POPULATION);
        for sizes in &mut people {
            if !sizes[unit].is_nan() {
                last = sizes[unit];
            }
            sizes[unit] = last;
        }
    }
    for sizes in &mut people {
        let total: f64 = sizes.iter().sum();
        for size in sizes {
            *size /= total;
        }
    }
    people
}
