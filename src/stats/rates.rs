//! Intervals for one count: crude rates, proportions and indirectly standardised ratios.

use super::distribution::{beta_quantile, critical_z, gamma_quantile, gamma_upper_quantile};
use super::estimate::{Count, Estimate};

/// The distribution of the events and the way to an interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Interval {
    /// Garwood's exact Poisson limits.
    Poisson,
    Byar,
    PoissonNormal,
    ClopperPearson,
    Wilson,
    BinomialNormal,
}

/// Events per exposure, with limits at the confidence `level`.
pub fn rate(count: Count, interval: Interval, level: f64) -> Estimate {
    if !count.is_exposed() {
        return Estimate::MISSING;
    }
    let Count { events, exposure } = count;
    let (value, z, tail) = (count.rate(), critical_z(level), (1.0 - level) / 2.0);
    let poisson_se = events.sqrt() / exposure;
    let binomial_se = (value * (1.0 - value) / exposure).sqrt();
    let (se, [lower, upper]) = match interval {
        Interval::PoissonNormal => return Estimate::symmetric(value, poisson_se, z, f64::INFINITY),
        Interval::BinomialNormal => return Estimate::symmetric(value, binomial_se, z, 1.0),
        Interval::Poisson => (
            poisson_se,
            poisson_limits(events, tail).map(|limit| limit / exposure),
        ),
        Interval::Byar => (
            poisson_se,
            [
                byar(events, -z) / exposure,
                byar(events + 1.0, z) / exposure,
            ],
        ),
        Interval::ClopperPearson => (binomial_se, clopper_pearson(count, tail)),
        Interval::Wilson => (binomial_se, wilson(count, z)),
    };
    Estimate {
        value,
        se,
        lower,
        upper,
    }
}

/// The events expected of a unit's strata at the reference `rates`. Strata without people add nothing,
/// whether or not their rate is known.
pub fn expected(strata: &[Count], rates: &[f64]) -> f64 {
    let inhabited = strata
        .iter()
        .zip(rates)
        .filter(|(stratum, _)| stratum.exposure != 0.0);
    inhabited.fold(0.0, |sum, (stratum, rate)| sum + stratum.exposure * rate)
}

/// The level of each of `tests` intervals that together hold `level`.
pub fn bonferroni(level: f64, tests: usize) -> f64 {
    1.0 - (1.0 - level) / tests.max(1) as f64
}

pub(super) fn poisson_limits(events: f64, tail: f64) -> [f64; 2] {
    [
        gamma_quantile(tail, events),
        gamma_upper_quantile(tail, events + 1.0),
    ]
}

fn byar(events: f64, z: f64) -> f64 {
    let root = (1.0 - 1.0 / (9.0 * events) + z / (3.0 * events.sqrt())).max(0.0);
    events * root * root * root
}

fn clopper_pearson(Count { events, exposure }: Count, tail: f64) -> [f64; 2] {
    let others = exposure - events;
    [
        beta_quantile(tail, events, others + 1.0),
        beta_quantile(1.0 - tail, events + 1.0, others),
    ]
}

fn wilson(count: Count, z: f64) -> [f64; 2] {
    let Count { events, exposure } = count;
    let reach = z * (events * (1.0 - count.rate()) + z * z / 4.0).sqrt();
    let (centre, size) = (events + z * z / 2.0, exposure + z * z);
    [
        if events == 0.0 {
            0.0
        } else {
            (centre - reach) / size
        },
        if events == exposure {
            1.0
        } else {
            (centre + reach) / size
        },
    ]
}
