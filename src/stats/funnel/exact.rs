//! Limits and tails from the distribution of the count.

use crate::stats::distribution::{
    binomial_cdf, binomial_pmf, binomial_sf, poisson_cdf, poisson_pmf, poisson_sf,
};
use crate::stats::mcmc::variate::{binomial, poisson};
use crate::stats::random::Rng;

/// The distribution of a count under the target, for a unit of any precision.
#[derive(Clone, Copy, Debug)]
pub(super) enum Law {
    Poisson {
        target: f64,
    },
    Binomial {
        target: f64,
    },
    /// The second period's events, given those of both. `balance` is E₂/E₁.
    Conditional {
        target: f64,
        balance: f64,
        g: f64,
    },
}

impl Law {
    pub fn at(self, precision: f64) -> Sampling {
        match self {
            Self::Poisson { target } => Sampling::Poisson {
                mean: target * precision,
                exposure: precision,
            },
            Self::Binomial { target } => Sampling::Binomial {
                trials: whole_trials(precision),
                p: target,
                balance: None,
            },
            Self::Conditional { target, balance, g } => {
                let p = target * balance / (1.0 + target * balance);
                Sampling::Binomial {
                    trials: whole_trials(precision / (g * p * (1.0 - p))),
                    p,
                    balance: Some(balance),
                }
            }
        }
    }
}

/// The distribution of one unit's count.
#[derive(Clone, Copy, Debug)]
pub(super) enum Sampling {
    Poisson {
        mean: f64,
        exposure: f64,
    },
    /// With a `balance`, the indicator is the odds divided by it; without, the proportion.
    Binomial {
        trials: f64,
        p: f64,
        balance: Option<f64>,
    },
}

impl Sampling {
    /// The limit with probability `level` below it, on the indicator's scale; `z` is its normal quantile.
    pub fn limit(self, level: f64, z: f64) -> f64 {
        self.indicator(self.interpolated_count(level, z))
    }

    /// The limit that a whole count passes just when its tail is that small.
    ///
    /// A count above the interpolated upper limit has a small tail beyond it, but that leaves out the count itself. So
    /// this limit lies one count higher. The lower limits agree.
    pub fn tail_limit(self, level: f64, z: f64) -> f64 {
        self.indicator(self.interpolated_count(level, z) + f64::from(level > 0.5))
    }

    /// The probability of a count whose indicator lies above `limit`, if the truth is `ratio` times the target.
    pub fn chance_above(self, limit: f64, ratio: f64) -> f64 {
        let (count, truth) = match self {
            Self::Poisson { mean, exposure } => (
                limit * exposure,
                Self::Poisson {
                    mean: ratio * mean,
                    exposure,
                },
            ),
            Self::Binomial {
                trials,
                p,
                balance: None,
            } => (
                limit * trials,
                Self::Binomial {
                    trials,
                    p: (ratio * p).min(1.0),
                    balance: None,
                },
            ),
            Self::Binomial {
                trials,
                p,
                balance: Some(balance),
            } => {
                let p = ratio * p / (ratio * p + 1.0 - p);
                (
                    trials / (1.0 + 1.0 / (limit * balance)),
                    Self::Binomial {
                        trials,
                        p,
                        balance: Some(balance),
                    },
                )
            }
        };
        // Rounding can put the product on either side of a whole number, so the nearest is judged as a unit would be.
        let nearest = count.round();
        truth.at_least(if self.indicator(nearest) > limit {
            nearest
        } else {
            nearest + 1.0
        })
    }

    fn indicator(self, count: f64) -> f64 {
        let count = count.clamp(0.0, self.most());
        match self {
            Self::Poisson { exposure, .. } => count / exposure,
            Self::Binomial {
                trials,
                balance: None,
                ..
            } => count / trials,
            Self::Binomial {
                trials,
                balance: Some(balance),
                ..
            } => count / (trials - count) / balance,
        }
    }

    /// The probabilities of at most and of at least this count. A fraction counts towards the middle.
    pub fn tails(self, count: f64) -> [f64; 2] {
        [self.cdf(count.ceil()), self.at_least(count.floor())]
    }

    fn at_least(self, count: f64) -> f64 {
        match self {
            Self::Poisson { mean, .. } => poisson_sf(count - 1.0, mean),
            Self::Binomial { trials, p, .. } => binomial_sf(count - 1.0, trials, p),
        }
    }

    pub fn variance(self) -> f64 {
        match self {
            Self::Poisson { mean, .. } => mean,
            Self::Binomial { trials, p, .. } => trials * p * (1.0 - p),
        }
    }

    fn most(self) -> f64 {
        match self {
            Self::Poisson { .. } => f64::INFINITY,
            Self::Binomial { trials, .. } => trials,
        }
    }

    pub fn draw(self, rng: &mut Rng) -> f64 {
        match self {
            Self::Poisson { mean, .. } => poisson(rng, mean),
            Self::Binomial { trials, p, .. } => binomial(rng, trials, p),
        }
    }

    fn cdf(self, count: f64) -> f64 {
        match self {
            Self::Poisson { mean, .. } => poisson_cdf(count, mean),
            Self::Binomial { trials, p, .. } => binomial_cdf(count, trials, p),
        }
    }

    fn pmf(self, count: f64) -> f64 {
        match self {
            Self::Poisson { mean, .. } => poisson_pmf(count, mean),
            Self::Binomial { trials, p, .. } => binomial_pmf(count, trials, p),
        }
    }

    /// r − (F(r) − level) / P(r), with r the least count where F reaches the level.
    fn interpolated_count(self, level: f64, z: f64) -> f64 {
        let (mean, p) = match self {
            Self::Poisson { mean, .. } => (mean, 0.0),
            Self::Binomial { trials, p, .. } => (trials * p, p),
        };
        let most = self.most();
        // The Cornish-Fisher expansion lands within a step or two of r.
        let guess = mean + z * (mean * (1.0 - p)).sqrt() + (1.0 - 2.0 * p) * (z * z - 1.0) / 6.0;
        let mut r = guess.round().min(most).max(0.0);
        let (mut below, mut mass) = (self.cdf(r), self.pmf(r));
        for _ in 0..100 {
            if below < level && r < most {
                r += 1.0;
                mass = self.pmf(r);
                below += mass;
            } else if below - mass >= level && r > 0.0 {
                r -= 1.0;
                below -= mass;
                mass = self.pmf(r);
            } else {
                break;
            }
        }
        r - ((below - level) / mass).clamp(0.0, 1.0)
    }
}

fn whole_trials(trials: f64) -> f64 {
    trials.round().max(1.0)
}
