//! A finished block's method, ready to be run again on other counts.

use super::counts::Exposure;
use crate::blocks::api::View;
use crate::diagnostic::Result;
use crate::stats::estimate::{Count, Estimate};
use crate::stats::simulation::{Population, Verdict};
use crate::values::Value;

/// Gives a verdict on each unit.
pub type Judge = Box<dyn Fn(&[Count]) -> Vec<Verdict> + Sync>;

pub struct Rerun {
    pub units: Vec<Value>,
    pub population: Population,
    pub judge: Judge,
}

/// The units of a block that have a rate, and their counts. `people` is the column that stands in where there is no `expected`.
pub fn counts_of(
    view: &View,
    exposure: Exposure,
    people: &str,
) -> Result<(Vec<Value>, Vec<Count>)> {
    let units = view.table("units")?;
    let [events, against] = match exposure {
        Exposure::Expected => ["observed", "expected"],
        Exposure::People | Exposure::Trials => ["events", people],
    };
    let counts = units
        .column(events)?
        .iter_numbers()
        .zip(units.column(against)?.iter_numbers());
    let counts = counts.map(|(events, against)| Count::new(events, against));
    Ok(units
        .column("unit")?
        .iter()
        .zip(counts)
        .filter(|(_, count)| count.is_exposed())
        .unzip())
}

/// With a true ratio of 1 at `target`. By default that is the expected count, or else the pooled rate.
pub fn population(counts: &[Count], exposure: Exposure, target: Option<f64>) -> Population {
    let usual = if exposure == Exposure::Expected {
        1.0
    } else {
        Count::pooled(counts).rate()
    };
    Population {
        exposures: counts.iter().map(|count| count.exposure).collect(),
        rate: target.unwrap_or(usual),
        is_binomial: exposure == Exposure::Trials,
    }
}

/// That of a method which flags a unit when its interval lies above the `reference`.
pub fn interval_verdict(estimate: Estimate, reference: f64) -> Verdict {
    Verdict {
        is_flagged: estimate.lower > reference,
        estimate: estimate.value,
        interval: [estimate.lower, estimate.upper],
    }
}
