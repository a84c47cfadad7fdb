//! Directly standardised rates.

use crate::stats::crosstab::Crosstab;
use crate::stats::distribution::{critical_z, gamma_quantile, gamma_upper_quantile};
use crate::stats::estimate::{ChiSquare, Count, Estimate};
use crate::stats::rates::poisson_limits;
use crate::stats::variation::homogeneity;

/// The way to an interval for a weighted sum of counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interval {
    /// Fay and Feuer (1997).
    Gamma,
    /// Tiwari, Clegg and Zou (2006).
    Tiwari,
    /// Dobson and others (1991).
    Dobson,
    Normal,
}

/// The choices of a standardisation.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub interval: Interval,
    /// Whether each person has at most one event.
    pub binomial: bool,
    pub level: f64,
}

/// A unit's rate if its `strata` had the sizes in `standard`. Missing if a stratum that counts is empty.
pub fn standardise(strata: &[Count], standard: &[f64], settings: Settings) -> Estimate {
    let Some(sums) = Sums::of(strata, standard) else {
        return Estimate::MISSING;
    };
    let (variance, most) = if settings.binomial {
        (sums.binomial, 1.0)
    } else {
        (sums.poisson, f64::INFINITY)
    };
    let (value, se, tail) = (sums.rate, variance.sqrt(), (1.0 - settings.level) / 2.0);
    // Strata in which all or none have the event have no binomial variance, yet their rate is uncertain.
    let variance = if variance > 0.0 {
        variance
    } else {
        sums.poisson
    };

    let [lower, upper] = match settings.interval {
        Interval::Normal => {
            return Estimate::symmetric(value, se, critical_z(settings.level), most);
        }
        Interval::Tiwari => gamma_limits(
            value,
            variance,
            tail,
            sums.weights / sums.strata,
            sums.squared_weights / sums.strata,
        ),
        Interval::Dobson if sums.events > 0.0 => poisson_limits(sums.events, tail)
            .map(|limit| value + (variance / sums.events).sqrt() * (limit - sums.events)),
        Interval::Gamma | Interval::Dobson => gamma_limits(
            value,
            variance,
            tail,
            sums.largest_weight,
            sums.largest_weight * sums.largest_weight,
        ),
    };
    Estimate {
        value,
        se,
        lower: lower.clamp(0.0, most),
        upper: upper.clamp(0.0, most),
    }
}

/// Sums over the strata, whose weight is the standard share per person.
#[derive(Default)]
struct Sums {
    strata: f64,
    events: f64,
    rate: f64,
    poisson: f64,
    binomial: f64,
    weights: f64,
    squared_weights: f64,
    largest_weight: f64,
}

impl Sums {
    fn of(strata: &[Count], standard: &[f64]) -> Option<Self> {
        let total: f64 = standard.iter().sum();
        let mut sums = Self::default();
        for (stratum, size) in strata.iter().zip(standard).filter(|(_, size)| **size > 0.0) {
            if !stratum.is_exposed() {
                return None;
            }
            let weight = size / total / stratum.exposure;
            sums.strata += 1.0;
            sums.events += stratum.events;
            sums.rate += weight * stratum.events;
            sums.poisson += weight * weight * stratum.events;
            sums.binomial += weight * weight * stratum.events * (1.0 - stratum.rate());
            sums.weights += weight;
            sums.squared_weights += weight * weight;
            sums.largest_weight = sums.largest_weight.max(weight);
        }
        (sums.strata > 0.0).then_some(sums)
    }
}

/// The χ² test after standardisation, on the whole numbers of events that each unit's own population
/// would have at its standardised rate. `units` holds (standardised rate, population).
pub fn test_equal_rates(units: &[(f64, f64)], binomial: bool) -> ChiSquare {
    let counts = units
        .iter()
        .map(|&(rate, population)| Count::new((rate * population).round(), population));
    let counts: Vec<Count> = counts.filter(Count::is_exposed).collect();
    if !binomial {
        return homogeneity(&counts);
    }
    let cells: Vec<f64> = counts
        .iter()
        .flat_map(|c| [c.events, (c.exposure - c.events).max(0.0)])
        .collect();
    Crosstab::new(&cells, 2).test
}

/// The upper limit allows for one more event, which adds `weight` to the rate and `squared_weight` to its
/// variance.
fn gamma_limits(
    value: f64,
    variance: f64,
    tail: f64,
    weight: f64,
    squared_weight: f64,
) -> [f64; 2] {
    let lower = if value > 0.0 {
        gamma_quantile(tail, value * value / variance) * variance / value
    } else {
        0.0
    };
    let (mean, variance) = (value + weight, variance + squared_weight);
    [
        lower,
        gamma_upper_quantile(tail, mean * mean / variance) * variance / mean,
    ]
}
