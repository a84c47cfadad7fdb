//! Empirical Bayes estimates for small areas, with jackknife errors.

mod family;
mod fit;
mod interpolant;
mod prior;

pub use fit::Unfit;
pub use prior::Prior;

use super::estimate::{Count, Estimate, Variant};
use super::summary::{kendall_tau, quantile, sorted};
use family::{BetaBinomial, Family, NormalNormal, PoissonGamma};
use fit::PriorFit;

/// An error below this share of the estimate is taken for rounding. It is near √ε, since errors are
/// roots of variances.
const ROUNDING: f64 = 1e-7;

/// The distribution of the counts and the prior of the true values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    /// A gamma prior for the ratio, with mean 1 unless that is free.
    PoissonGamma {
        free_mean: bool,
    },
    /// With a limit, no estimate moves more than that many standard errors from the crude ratio.
    NormalNormal {
        translation_limit: Option<f64>,
    },
    BetaBinomial,
}

/// How mean squared errors are estimated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mse {
    /// The area-specific jackknife (Rao 2003).
    Jackknife,
    /// The jackknife of the posterior variance's prior expectation (Jiang, Lahiri and Wan 2002).
    Jiang,
    /// Prasad and Rao's (1990) approximation, for the normal model; others use the jackknife.
    Analytic,
}

/// The choices of an analysis.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub model: Model,
    pub mse: Mse,
    pub variant: Variant,
    pub level: f64,
}

/// One unit's result.
#[derive(Clone, Copy, Debug)]
pub struct Shrunk {
    /// Its standard error is the root of the mean squared error.
    pub estimate: Estimate,
    /// The weight of the unit's own data, against that of the prior mean.
    pub weight: f64,
    /// The posterior probability of lying above the reference; missing when all units are alike.
    pub p_exceed: f64,
}

impl Shrunk {
    pub const MISSING: Self = Self {
        estimate: Estimate::MISSING,
        weight: f64::NAN,
        p_exceed: f64::NAN,
    };
}

/// A fitted model.
#[derive(Clone, Debug)]
pub struct Shrinkage {
    pub prior: Prior,
    /// The variance of the prior, and its jackknife standard error.
    pub variance: f64,
    pub variance_se: f64,
    /// Whether the variance is less than a standard error from zero, so that the intervals assume one that is not.
    pub has_least_width: bool,
    /// A ratio of 1, or the pooled proportion.
    pub reference: f64,
    pub units: Vec<Shrunk>,
    /// Q80/Q20 of the estimates; missing for five units or fewer.
    pub quintile_ratio: f64,
    /// Between the estimates and the crude values.
    pub kendall_tau: f64,
}

impl Shrinkage {
    /// What stands in for a fit to this many units.
    pub fn missing(units: usize) -> Self {
        Self {
            prior: Prior {
                mean: f64::NAN,
                dispersion: f64::NAN,
            },
            variance: f64::NAN,
            variance_se: f64::NAN,
            has_least_width: false,
            reference: f64::NAN,
            units: vec![Shrunk::MISSING; units],
            quintile_ratio: f64::NAN,
            kendall_tau: f64::NAN,
        }
    }
}

/// Shrinks the rates of `units`, all of which have exposure.
pub fn shrink(units: &[Count], settings: Settings) -> Result<Shrinkage, Unfit> {
    let fewest = if matches!(settings.model, Model::NormalNormal { .. }) {
        3
    } else {
        2
    };
    if units.len() < fewest {
        return Err(Unfit::TooFewUnits(fewest));
    } else if units.iter().all(|unit| unit.events == 0.0) {
        return Err(Unfit::NoEvents);
    }
    Ok(match settings.model {
        Model::PoissonGamma { free_mean } => {
            let fit = if free_mean {
                fit::with_free_mean
            } else {
                fit::with_mean_one
            };
            report(&PoissonGamma, units, fit(&PoissonGamma, units)?, settings)
        }
        Model::BetaBinomial => report(
            &BetaBinomial,
            units,
            fit::with_free_mean(&BetaBinomial, units)?,
            settings,
        ),
        Model::NormalNormal { translation_limit } => {
            let family = NormalNormal::new(units, translation_limit, settings.variant);
            report(
                &family,
                units,
                fit::with_mean_one(&family, units)?,
                settings,
            )
        }
    })
}

/// A fitted prior, with all else that the units' results share.
struct Estimator<'a, F> {
    family: &'a F,
    units: &'a [Count],
    fit: &'a PriorFit,
    settings: Settings,
    reference: f64,
    analytic_mse: Option<Vec<f64>>,
    /// The prior that sets the least width of the intervals, if the fitted one is narrower.
    least_prior: Option<Prior>,
}

impl<F: Family> Estimator<'_, F> {
    fn shrunk(&self, index: usize) -> Shrunk {
        let (family, unit, prior) = (self.family, self.units[index], self.fit.prior);
        let posterior = family.posterior(unit, prior);
        let value = family.restrain(unit, posterior.mean);
        let se = (self.mse(index) + (value - posterior.mean) * (value - posterior.mean)).sqrt();
        let least_variance = self
            .least_prior
            .map_or(0.0, |prior| family.posterior(unit, prior).variance);
        let variance = (se * se).max(least_variance) + family.surplus_variance(unit, prior);
        let [lower, upper] = self.limits(value, variance);
        let p_exceed = if prior.dispersion > 0.0 {
            family.p_exceed(unit, prior, self.reference)
        } else {
            f64::NAN
        };
        Shrunk {
            estimate: Estimate {
                value,
                se,
                lower,
                upper,
            },
            weight: posterior.weight,
            p_exceed,
        }
    }

    fn mse(&self, index: usize) -> f64 {
        if let Some(analytic) = &self.analytic_mse {
            return analytic[index];
        }
        let (unit, fit, kind) = (self.units[index], self.fit, self.settings.mse);
        match self.settings.variant {
            Variant::Standard => {
                let replicates = fit.left_out.iter().map(|&refit| (unit, refit));
                jackknife_mse(self.family, unit, fit.prior, kind, replicates)
            }
            // sava exchanges the unit and the one left out.
            Variant::Sava => {
                let replicates = self.units.iter().map(|&other| (other, fit.left_out[index]));
                jackknife_mse(self.family, unit, fit.prior, kind, replicates)
            }
        }
    }

    fn limits(&self, value: f64, variance: f64) -> [f64; 2] {
        let (reference, rounding) = (self.reference, ROUNDING * value);
        // An error that is mere rounding gives no distribution to take quantiles of.
        let is_certain = variance.sqrt() <= rounding;
        if !is_certain {
            self.family
                .limits(value, variance, (1.0 - self.settings.level) / 2.0)
        } else if (value - reference).abs() <= rounding {
            [value.min(reference), value.max(reference)]
        } else {
            [value; 2]
        }
    }
}

fn report(family: &impl Family, units: &[Count], fit: PriorFit, settings: Settings) -> Shrinkage {
    let (prior, reference) = (fit.prior, family.reference(units));
    let analytic_mse = family
        .analytic_mse(units, prior)
        .filter(|_| settings.mse == Mse::Analytic);
    let least = least_dispersion(family, units, prior);
    let least_prior = (prior.dispersion < least).then_some(Prior {
        dispersion: least,
        ..prior
    });
    let estimator = Estimator {
        family,
        units,
        fit: &fit,
        settings,
        reference,
        analytic_mse,
        least_prior,
    };
    let shrunk: Vec<Shrunk> = (0..units.len())
        .map(|index| estimator.shrunk(index))
        .collect();
    let estimates: Vec<f64> = shrunk.iter().map(|unit| unit.estimate.value).collect();
    let crude: Vec<f64> = units.iter().map(|unit| unit.rate()).collect();
    let variance = family.prior_variance(prior);
    let left_out: Vec<f64> = fit
        .left_out
        .iter()
        .map(|&prior| family.prior_variance(prior))
        .collect();
    Shrinkage {
        prior,
        variance,
        variance_se: settings.variant.jackknife_se(variance, &left_out),
        has_least_width: least_prior.is_some(),
        reference,
        units: shrunk,
        quintile_ratio: quintile_ratio(&estimates),
        kendall_tau: kendall_tau(&estimates, &crude),
    }
}

/// The standard error of an estimated dispersion when there is none. The data cannot rule out so much.
fn least_dispersion(family: &impl Family, units: &[Count], prior: Prior) -> f64 {
    (2.0 / units
        .iter()
        .map(|&unit| family.sensitivity(unit, prior).powi(2))
        .sum::<f64>())
    .sqrt()
}

/// The posterior variance less its bias, plus the variance that comes of estimating the prior.
/// Each replicate is a unit under a prior that was fitted with one unit left out.
fn jackknife_mse(
    family: &impl Family,
    unit: Count,
    prior: Prior,
    kind: Mse,
    replicates: impl ExactSizeIterator<Item = (Count, Prior)>,
) -> f64 {
    let factor = 1.0 - 1.0 / replicates.len() as f64;
    let (mut bias, mut spread) = (0.0, 0.0);
    for (unit, replicate) in replicates {
        let (mean, variance) = moments(family, unit, replicate, kind);
        let (full_mean, full_variance) = moments(family, unit, prior, kind);
        bias += variance - full_variance;
        spread += (mean - full_mean) * (mean - full_mean);
    }
    (moments(family, unit, prior, kind).1 - factor * bias).max(0.0) + factor * spread
}

/// The posterior mean, and the variance that this `kind` of jackknife corrects.
#[inline]
fn moments(family: &impl Family, unit: Count, prior: Prior, kind: Mse) -> (f64, f64) {
    let posterior = family.posterior(unit, prior);
    if kind == Mse::Jiang {
        (posterior.mean, posterior.expected_variance)
    } else {
        (posterior.mean, posterior.variance)
    }
}

fn quintile_ratio(estimates: &[f64]) -> f64 {
    let ascending = sorted(estimates);
    if estimates.len() > 5 {
        quantile(&ascending, 0.8) / quantile(&ascending, 0.2)
    } else {
        f64::NAN
    }
}

#[cfg(test)]
mod tests;
