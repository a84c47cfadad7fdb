//! The likelihoods.

use std::f64::consts::TAU;

use libm::{exp, lgamma, log, log1p};

use crate::stats::distribution::{logistic, normal_cdf};
use crate::stats::mcmc::variate;
use crate::stats::random::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Poisson counts with the log link.
    Poisson,
    /// Binomial counts with the logit link.
    Logit,
    /// Binomial counts with the probit link.
    Probit,
}

/// A number of events out of `size` trials, or in `size` units of exposure.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Count {
    pub events: f64,
    pub size: f64,
}

impl Family {
    /// The rate or risk at a linear predictor.
    pub fn mean(self, eta: f64) -> f64 {
        match self {
            Self::Poisson => exp(eta),
            Self::Logit => logistic(eta),
            Self::Probit => normal_cdf(eta),
        }
    }

    /// A count drawn at a rate or risk.
    pub fn simulate(self, rng: &mut Rng, size: f64, mean: f64) -> f64 {
        match self {
            Self::Poisson => variate::poisson(rng, size * mean),
            Self::Logit | Self::Probit => variate::binomial(rng, size.round(), mean),
        }
    }

    /// A linear predictor near the count's own, to start from.
    pub(super) fn start(self, count: Count) -> f64 {
        match self {
            Self::Poisson => log((count.events + 0.5) / count.size),
            Self::Logit => empirical_logit(count),
            Self::Probit => (0.6 * empirical_logit(count)).clamp(-4.0, 4.0),
        }
    }

    /// The log-likelihood is linear in the count: these are its slopes in events and in size.
    pub(super) fn coefficients(self, eta: f64) -> (f64, f64) {
        match self {
            Self::Poisson => (eta, -exp(eta)),
            Self::Logit => (eta, -eta.max(0.0) - log1p(exp(-eta.abs()))),
            Self::Probit => {
                let failure = log_normal_cdf(-eta);
                (log_normal_cdf(eta) - failure, failure)
            }
        }
    }

    /// The log-likelihood, short of `log_constant`.
    pub(super) fn log_kernel(self, count: Count, eta: f64) -> f64 {
        let (per_event, per_size) = self.coefficients(eta);
        count.events * per_event + count.size * per_size
    }

    pub(super) fn log_constant(self, Count { events, size }: Count) -> f64 {
        let arrangements = match self {
            Self::Poisson => times_log(events, size),
            Self::Logit | Self::Probit => lgamma(size + 1.0) - lgamma(size - events + 1.0),
        };
        arrangements - lgamma(events + 1.0)
    }

    /// The largest value of `log_kernel`.
    pub(super) fn saturated(self, Count { events, size }: Count) -> f64 {
        let rest = match self {
            Self::Poisson => -events,
            Self::Logit | Self::Probit => times_log(size - events, 1.0 - events / size),
        };
        times_log(events, events / size) + rest
    }

    /// The first derivative of the log-likelihood in the linear predictor, and minus the second.
    pub(super) fn slope_and_curvature(self, Count { events, size }: Count, eta: f64) -> (f64, f64) {
        match self {
            Self::Poisson => {
                let mean = size * exp(eta);
                (events - mean, mean)
            }
            Self::Logit => {
                let odds = exp(-eta.abs());
                let (larger, smaller) = (1.0 / (1.0 + odds), odds / (1.0 + odds));
                let (p, q) = if eta > 0.0 {
                    (larger, smaller)
                } else {
                    (smaller, larger)
                };
                (events * q - (size - events) * p, size * p * q)
            }
            Self::Probit => {
                let (up, down) = (inverse_mills_ratio(eta), inverse_mills_ratio(-eta));
                let (successes, failures) = (events * up, (size - events) * down);
                (
                    successes - failures,
                    successes * (up + eta) + failures * (down - eta),
                )
            }
        }
    }
}

/// a ln b, which is 0 when a is.
fn times_log(a: f64, b: f64) -> f64 {
    if a == 0.0 { 0.0 } else { a * log(b) }
}

fn log_normal_cdf(z: f64) -> f64 {
    if z > -30.0 {
        return log(normal_cdf(z));
    }
    -0.5 * (z * z + log(TAU)) - log(inverse_mills_ratio(z))
}

/// φ(z)/Φ(z); by its continued fraction where both underflow.
fn inverse_mills_ratio(z: f64) -> f64 {
    if z > -30.0 {
        return exp(-0.5 * z * z) / (TAU.sqrt() * normal_cdf(z));
    }
    (1..=6)
        .rev()
        .fold(-z, |tail, term| f64::from(term) / tail - z)
}

/// The log odds, with a half added to both sides to keep them finite.
fn empirical_logit(count: Count) -> f64 {
    log((count.events + 0.5) / (count.size - count.events + 0.5))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn derivatives_agree_with_differences() {
        let (count, step) = (
            Count {
                events: 3.0,
                size: 11.0,
            },
            1e-3,
        );
        for family in [Family::Poisson, Family::Logit, Family::Probit] {
            for eta in [-35.0, -30.0, -2.0, 0.0, 1.5] {
                let [low, mid, high] =
                    [eta - step, eta, eta + step].map(|at| family.log_kernel(count, at));
                let (slope, curvature) = family.slope_and_curvature(count, eta);
                assert!(
                    (slope - (high - low) / (2.0 * step)).abs() < 1e-4,
                    "{family:?} at {eta}"
                );
                assert!((curvature + (high - 2.0 * mid + low) / (step * step)).abs() < 1e-4);
            }
        }
    }

    #[test]
    fn probabilities_add_up_to_one() {
        for (family, most) in [
            (Family::Poisson, 60),
            (Family::Logit, 9),
            (Family::Probit, 9),
        ] {
            let counts = (0..=most).map(|events| Count {
                events: f64::from(events),
                size: 9.0,
            });
            let total: f64 = counts
                .map(|c| exp(family.log_kernel(c, -0.4) + family.log_constant(c)))
                .sum();
            assert!((total - 1.0).abs() < 1e-12, "{family:?}");
        }
    }
}
