//! Families and links: everything that one row contributes to a likelihood.

use std::f64::consts::TAU;

use crate::stats::distribution::{
    ln_gamma, normal_cdf, normal_quantile, normal_sf, stirling_error,
};

/// Bounds on η, at a mean of about 10⁻⁶⁵, that keep squares of it and of its complement from underflowing.
const MAX_LOG: f64 = 150.0;
const MAX_PROBIT: f64 = 17.0;
const MAX_CLOGLOG: f64 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Binomial,
    Poisson,
    Gaussian,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    Logit,
    Probit,
    Cloglog,
    Identity,
    Log,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Model {
    pub family: Family,
    pub link: Link,
    /// A finite size θ makes Poisson counts negative binomial, with the variance μ + μ²/θ.
    pub size: f64,
}

/// The mean at one value of the linear predictor η.
#[derive(Clone, Copy, Debug)]
pub struct Mean {
    pub value: f64,
    /// 1 − μ, without cancellation.
    pub complement: f64,
    /// dμ/dη.
    pub slope: f64,
    /// d²μ/dη².
    pub bend: f64,
}

/// Derivatives with respect to η of the log-likelihood of a row, or their sums over rows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Derivatives {
    pub score: f64,
    /// The expected information, which is the working weight.
    pub weight: f64,
    pub weight_slope: f64,
    /// The observed information.
    pub curvature: f64,
}

impl std::ops::AddAssign for Derivatives {
    fn add_assign(&mut self, row: Self) {
        self.score += row.score;
        self.weight += row.weight;
        self.weight_slope += row.weight_slope;
        self.curvature += row.curvature;
    }
}

impl Family {
    pub fn canonical_link(self) -> Link {
        match self {
            Family::Binomial => Link::Logit,
            Family::Poisson => Link::Log,
            Family::Gaussian => Link::Identity,
        }
    }

    /// Whether the family can have this mean.
    pub fn admits(self, mean: &Mean) -> bool {
        match self {
            Family::Binomial => mean.value > 0.0 && mean.complement > 0.0,
            Family::Poisson => mean.value > 0.0,
            Family::Gaussian => mean.value.is_finite(),
        }
    }

    /// A mean near `y` from which to start.
    pub fn first_guess(self, y: f64, weight: f64) -> f64 {
        match self {
            Family::Binomial => (weight * y + 0.5) / (weight + 1.0),
            Family::Poisson => y + 0.1,
            Family::Gaussian => y,
        }
    }
}

/// y ln(y / mean), which tends to 0 with y.
#[inline]
fn divergence(y: f64, mean: f64) -> f64 {
    if y > 0.0 {
        y * libm::log(y / mean)
    } else {
        0.0
    }
}

/// ln(xˣ e⁻ˣ / x!), from which the saturated likelihoods of both discrete families are built.
fn poisson_peak(x: f64) -> f64 {
    if x > 0.0 {
        x * libm::log(x) - x - ln_gamma(x + 1.0)
    } else {
        0.0
    }
}

impl Link {
    /// η at a mean.
    pub fn predictor(self, mean: f64) -> f64 {
        match self {
            Link::Logit => libm::log(mean / (1.0 - mean)),
            Link::Probit => normal_quantile(mean),
            Link::Cloglog => libm::log(-libm::log1p(-mean)),
            Link::Identity => mean,
            Link::Log => libm::log(mean),
        }
    }

    /// The mean at η.
    #[inline]
    pub fn mean(self, eta: f64) -> Mean {
        match self {
            Link::Logit => {
                let odds = libm::exp(eta.clamp(-MAX_LOG, MAX_LOG));
                let complement = 1.0 / (1.0 + odds);
                let value = odds * complement;
                let slope = value * complement;
                Mean {
                    value,
                    complement,
                    slope,
                    bend: slope * (complement - value),
                }
            }
            Link::Probit => {
                let eta = eta.clamp(-MAX_PROBIT, MAX_PROBIT);
                // The normal density by `libm`, so that the search takes the same steps on every system.
                let slope = libm::exp(-0.5 * eta * eta) / TAU.sqrt();
                Mean {
                    value: normal_cdf(eta),
                    complement: normal_sf(eta),
                    slope,
                    bend: -eta * slope,
                }
            }
            Link::Cloglog => {
                let hazard = libm::exp(eta.clamp(-MAX_LOG, MAX_CLOGLOG));
                let complement = libm::exp(-hazard);
                let slope = hazard * complement;
                Mean {
                    value: -libm::expm1(-hazard),
                    complement,
                    slope,
                    bend: slope * (1.0 - hazard),
                }
            }
            Link::Identity => Mean {
                value: eta,
                complement: 1.0 - eta,
                slope: 1.0,
                bend: 0.0,
            },
            Link::Log => {
                let value = libm::exp(eta.clamp(-MAX_LOG, MAX_LOG));
                Mean {
                    value,
                    complement: 1.0 - value,
                    slope: value,
                    bend: value,
                }
            }
        }
    }
}

impl Model {
    pub const fn new(family: Family, link: Link) -> Self {
        Self {
            family,
            link,
            size: f64::INFINITY,
        }
    }

    /// Whether the observed information is the expected one.
    #[inline]
    pub(super) fn is_canonical(self) -> bool {
        self.link == self.family.canonical_link() && self.size.is_infinite()
    }

    /// The variance function and its derivative.
    #[inline]
    pub fn variance(self, mean: &Mean) -> (f64, f64) {
        match self.family {
            Family::Binomial => (mean.value * mean.complement, mean.complement - mean.value),
            Family::Poisson => {
                let excess = mean.value / self.size;
                (mean.value * (1.0 + excess), 1.0 + 2.0 * excess)
            }
            Family::Gaussian => (1.0, 0.0),
        }
    }

    /// The deviance of a row of weight 1; infinite at a mean that the family cannot have.
    #[inline]
    pub fn deviance(self, y: f64, mean: &Mean) -> f64 {
        match self.family {
            family if !family.admits(mean) => f64::INFINITY,
            Family::Binomial => {
                2.0 * (divergence(y, mean.value) + divergence(1.0 - y, mean.complement))
            }
            Family::Poisson if self.size.is_infinite() => {
                2.0 * (divergence(y, mean.value) - (y - mean.value))
            }
            Family::Poisson => {
                let excess = (y - mean.value) / (mean.value + self.size);
                2.0 * (divergence(y, mean.value) - (y + self.size) * libm::log1p(excess))
            }
            Family::Gaussian => (y - mean.value).powi(2),
        }
    }

    /// The log-likelihood of a row of `n` trials that is fitted exactly, at a dispersion of 1.
    pub(super) fn saturated(self, y: f64, weight: f64, n: f64) -> f64 {
        match self.family {
            Family::Binomial if y == 0.0 || y == 1.0 => 0.0,
            Family::Binomial => {
                weight / n * (poisson_peak(n * y) + poisson_peak(n * (1.0 - y)) - poisson_peak(n))
            }
            Family::Poisson if self.size.is_infinite() || y == 0.0 => weight * poisson_peak(y),
            Family::Poisson => {
                let widening = stirling_error(y + self.size)
                    - stirling_error(self.size)
                    - libm::log1p(y / self.size) / 2.0;
                weight * (poisson_peak(y) + widening)
            }
            Family::Gaussian => 0.5 * libm::log(weight / TAU),
        }
    }

    #[inline]
    pub(super) fn derivatives(self, y: f64, weight: f64, mean: &Mean) -> Derivatives {
        let residual = weight
            * if y == 1.0 {
                mean.complement
            } else {
                y - mean.value
            };
        if self.is_canonical() {
            let information = weight * mean.slope;
            let weight_slope = weight * mean.bend;
            return Derivatives {
                score: residual,
                weight: information,
                weight_slope,
                curvature: information,
            };
        }
        let (variance, variance_slope) = self.variance(mean);
        let ratio = mean.slope / variance;
        let ratio_slope = mean.bend / variance - ratio * ratio * variance_slope;
        let information = weight * mean.slope * ratio;
        Derivatives {
            score: residual * ratio,
            weight: information,
            weight_slope: weight * (mean.bend * ratio + mean.slope * ratio_slope),
            curvature: information - residual * ratio_slope,
        }
    }
}
