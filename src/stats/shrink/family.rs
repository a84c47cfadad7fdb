//! The three conjugate models: their marginal likelihoods and posteriors.

use super::prior::Prior;
use crate::stats::distribution::{
    beta_quantile, beta_sf, digamma_less_log, gamma_quantile, gamma_sf, ln_gamma, logistic,
    normal_quantile, normal_sf,
};
use crate::stats::estimate::{Count, Variant};

pub(super) struct Posterior {
    pub mean: f64,
    pub variance: f64,
    /// The variance averaged over the counts that the prior predicts.
    pub expected_variance: f64,
    pub weight: f64,
}

pub(super) trait Family: Sync {
    /// Dispersions below the first are as good as none, and those above the second as good as infinite.
    fn dispersion_range(&self, units: &[Count]) -> (f64, f64);

    /// A unit's marginal log likelihood, up to a term free of the prior.
    fn log_likelihood(&self, unit: Count, prior: Prior) -> f64;

    /// Its derivative by the logarithm of the dispersion.
    fn dispersion_score(&self, prior: Prior) -> impl Fn(Count) -> f64;

    fn prior_variance(&self, prior: Prior) -> f64;

    /// The variance that a dispersion of 1 would add to the unit's count, in multiples of its own.
    fn sensitivity(&self, unit: Count, prior: Prior) -> f64;

    fn posterior(&self, unit: Count, prior: Prior) -> Posterior;

    fn p_exceed(&self, unit: Count, prior: Prior, reference: f64) -> f64;

    /// The points with probability `tail` beyond them, in the posterior's family with this mean and variance.
    fn limits(&self, mean: f64, variance: f64, tail: f64) -> [f64; 2];

    fn reference(&self, _units: &[Count]) -> f64 {
        1.0
    }

    fn analytic_mse(&self, _units: &[Count], _prior: Prior) -> Option<Vec<f64>> {
        None
    }

    /// The variance that the estimate has beyond its mean squared error, if it shrinks less than that assumes.
    fn surplus_variance(&self, _unit: Count, _prior: Prior) -> f64 {
        0.0
    }

    /// The estimate that is reported for a posterior mean.
    fn restrain(&self, _unit: Count, mean: f64) -> f64 {
        mean
    }
}

/// A family whose prior mean can be estimated, on a scale without bounds.
pub(super) trait FreeMean: Family {
    fn link(mean: f64) -> f64;

    fn mean(link: f64) -> f64;

    /// The derivative of a unit's log likelihood by the linked mean.
    fn mean_score(&self, prior: Prior) -> impl Fn(Count) -> f64;
}

/// Below this shape a distribution piles up at zero, and its interval would narrow as its variance grows.
const LEAST_SHAPE: f64 = 0.1;

fn normal_limits(mean: f64, variance: f64, tail: f64) -> [f64; 2] {
    [tail, 1.0 - tail].map(|p| (mean + normal_quantile(p) * variance.sqrt()).max(0.0))
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(1.0, f64::max)
}

/// ln Γ(start + steps) − ln Γ(start).
fn ln_rising(start: f64, steps: f64) -> f64 {
    ln_gamma(start + steps) - ln_gamma(start)
}

/// ψ(start + steps) − ψ(start) − ln(1 + steps/start), as a function of the steps.
fn digamma_excess(start: f64) -> impl Fn(f64) -> f64 {
    let base = digamma_less_log(start);
    move |steps| digamma_less_log(start + steps) - base
}

pub(super) struct PoissonGamma;

impl Family for PoissonGamma {
    fn dispersion_range(&self, units: &[Count]) -> (f64, f64) {
        (1e-4 / largest(units.iter().map(|unit| unit.events)), 1e6)
    }

    fn log_likelihood(&self, Count { events, exposure }: Count, prior: Prior) -> f64 {
        let (mean, shape) = (prior.mean * exposure, 1.0 / prior.dispersion);
        if prior.dispersion == 0.0 {
            return events * libm::log(mean) - mean;
        }
        ln_rising(shape, events) + events * libm::log(mean / (mean + shape))
            - shape * libm::log1p(mean / shape)
    }

    fn dispersion_score(&self, prior: Prior) -> impl Fn(Count) -> f64 {
        let shape = 1.0 / prior.dispersion;
        let excess = digamma_excess(shape);
        move |Count { events, exposure }| {
            let mean = prior.mean * exposure;
            let residual = (events - mean) / (mean + shape);
            shape * (residual - libm::log1p(residual) - excess(events))
        }
    }

    fn prior_variance(&self, prior: Prior) -> f64 {
        prior.mean * prior.mean * prior.dispersion
    }

    fn sensitivity(&self, unit: Count, prior: Prior) -> f64 {
        prior.mean * unit.exposure
    }

    fn posterior(&self, unit: Count, prior: Prior) -> Posterior {
        let scale = prior.mean * prior.dispersion;
        let kept = 1.0 / (1.0 + scale * unit.exposure);
        let mean = (prior.mean + scale * unit.events) * kept;
        let (variance, expected_variance) = (mean * scale * kept, prior.mean * scale * kept);
        Posterior {
            mean,
            variance,
            expected_variance,
            weight: 1.0 - kept,
        }
    }

    fn p_exceed(&self, unit: Count, prior: Prior, reference: f64) -> f64 {
        let shape = 1.0 / prior.dispersion;
        gamma_sf(
            reference * (unit.exposure + shape / prior.mean),
            unit.events + shape,
        )
    }

    fn limits(&self, mean: f64, variance: f64, tail: f64) -> [f64; 2] {
        match mean * mean / variance {
            ..LEAST_SHAPE => normal_limits(mean, variance, tail),
            shape => [tail, 1.0 - tail].map(|p| gamma_quantile(p, shape) * variance / mean),
        }
    }
}

impl FreeMean for PoissonGamma {
    fn link(mean: f64) -> f64 {
        libm::log(mean)
    }

    fn mean(link: f64) -> f64 {
        libm::exp(link)
    }

    fn mean_score(&self, prior: Prior) -> impl Fn(Count) -> f64 {
        move |unit| {
            (unit.events - prior.mean * unit.exposure)
                / (1.0 + prior.dispersion * prior.mean * unit.exposure)
        }
    }
}

pub(super) struct BetaBinomial;

impl BetaBinomial {
    fn shapes(prior: Prior) -> (f64, f64) {
        (
            prior.mean / prior.dispersion,
            (1.0 - prior.mean) / prior.dispersion,
        )
    }

    /// For α and for β, the derivative of the log likelihood less a term that both share.
    fn shape_scores(prior: Prior) -> impl Fn(Count) -> (f64, f64) {
        let (alpha, beta) = Self::shapes(prior);
        let (with, without) = (digamma_excess(alpha), digamma_excess(beta));
        move |Count { events, exposure }| {
            let shift = (events - exposure * prior.mean) / (exposure + alpha + beta);
            (
                with(events) + libm::log1p(shift / prior.mean),
                without(exposure - events) + libm::log1p(-shift / (1.0 - prior.mean)),
            )
        }
    }
}

impl Family for BetaBinomial {
    fn dispersion_range(&self, units: &[Count]) -> (f64, f64) {
        (1e-4 / largest(units.iter().map(|unit| unit.exposure)), 1e4)
    }

    fn log_likelihood(&self, Count { events, exposure }: Count, prior: Prior) -> f64 {
        if prior.dispersion == 0.0 {
            return events * libm::log(prior.mean) + (exposure - events) * libm::log1p(-prior.mean);
        }
        let (alpha, beta) = Self::shapes(prior);
        ln_rising(alpha, events) + ln_rising(beta, exposure - events)
            - ln_rising(alpha + beta, exposure)
    }

    fn dispersion_score(&self, prior: Prior) -> impl Fn(Count) -> f64 {
        let (scores, shared) = (
            Self::shape_scores(prior),
            digamma_excess(1.0 / prior.dispersion),
        );
        move |unit| {
            let (alpha, beta) = scores(unit);
            let score = (shared(unit.exposure) - prior.mean * alpha - (1.0 - prior.mean) * beta)
                / prior.dispersion;
            // A single trial says nothing about dispersion; its score is rounding error.
            if unit.exposure == 1.0 { 0.0 } else { score }
        }
    }

    fn prior_variance(&self, prior: Prior) -> f64 {
        prior.mean * (1.0 - prior.mean) * prior.dispersion / (1.0 + prior.dispersion)
    }

    fn sensitivity(&self, unit: Count, _prior: Prior) -> f64 {
        unit.exposure
    }

    fn posterior(&self, unit: Count, prior: Prior) -> Posterior {
        let kept = 1.0 / (1.0 + prior.dispersion * unit.exposure);
        let mean = (prior.mean + prior.dispersion * unit.events) * kept;
        let variance = self.prior_variance(Prior {
            mean,
            dispersion: prior.dispersion * kept,
        });
        Posterior {
            mean,
            variance,
            expected_variance: kept * self.prior_variance(prior),
            weight: 1.0 - kept,
        }
    }

    fn p_exceed(&self, unit: Count, prior: Prior, reference: f64) -> f64 {
        let (alpha, beta) = Self::shapes(prior);
        beta_sf(
            reference,
            alpha + unit.events,
            beta + unit.exposure - unit.events,
        )
    }

    fn limits(&self, mean: f64, variance: f64, tail: f64) -> [f64; 2] {
        let size = mean * (1.0 - mean) / variance - 1.0;
        if size * mean.min(1.0 - mean) < LEAST_SHAPE {
            return normal_limits(mean, variance, tail).map(|limit| limit.min(1.0));
        }
        [tail, 1.0 - tail].map(|p| beta_quantile(p, mean * size, (1.0 - mean) * size))
    }

    fn reference(&self, units: &[Count]) -> f64 {
        Count::pooled(units).rate()
    }
}

impl FreeMean for BetaBinomial {
    fn link(mean: f64) -> f64 {
        libm::log(mean / (1.0 - mean))
    }

    fn mean(link: f64) -> f64 {
        logistic(link)
    }

    fn mean_score(&self, prior: Prior) -> impl Fn(Count) -> f64 {
        let scores = Self::shape_scores(prior);
        move |unit| {
            let (alpha, beta) = scores(unit);
            (alpha - beta) * prior.mean * (1.0 - prior.mean) / prior.dispersion
        }
    }
}

pub(super) struct NormalNormal {
    /// Morris's (1983) correction of the shrinkage factor.
    correction: f64,
    translation_limit: Option<f64>,
    variant: Variant,
}

impl NormalNormal {
    pub fn new(units: &[Count], translation_limit: Option<f64>, variant: Variant) -> Self {
        let count = units.len() as f64;
        Self {
            correction: (count - 3.0) / (count - 2.0),
            translation_limit,
            variant,
        }
    }

    /// The deviation of the ratio from 1, and its sampling variance D.
    fn observe(&self, Count { events, exposure }: Count) -> (f64, f64) {
        let least = if self.variant == Variant::Sava {
            0.0
        } else {
            1.0
        };
        (
            events / exposure - 1.0,
            events.max(least) / (exposure * exposure),
        )
    }
}

impl Family for NormalNormal {
    fn dispersion_range(&self, units: &[Count]) -> (f64, f64) {
        let observed = units.iter().map(|&unit| self.observe(unit));
        let precisions = observed
            .clone()
            .filter(|&(_, d)| d > 0.0)
            .map(|(_, d)| 1.0 / d);
        (
            1e-6 / largest(precisions),
            2.0 * largest(observed.map(|(y, _)| y * y)),
        )
    }

    fn log_likelihood(&self, unit: Count, prior: Prior) -> f64 {
        let (y, d) = self.observe(unit);
        -0.5 * (libm::log(prior.dispersion + d) + y * y / (prior.dispersion + d))
    }

    fn dispersion_score(&self, prior: Prior) -> impl Fn(Count) -> f64 {
        move |unit| {
            let (y, d) = self.observe(unit);
            let precision = 1.0 / (prior.dispersion + d);
            0.5 * prior.dispersion * precision * (y * y * precision - 1.0)
        }
    }

    fn prior_variance(&self, prior: Prior) -> f64 {
        prior.dispersion
    }

    fn sensitivity(&self, unit: Count, _prior: Prior) -> f64 {
        1.0 / self.observe(unit).1
    }

    fn posterior(&self, unit: Count, prior: Prior) -> Posterior {
        let (y, d) = self.observe(unit);
        let factor = if d > 0.0 {
            d / (prior.dispersion + d)
        } else {
            0.0
        };
        let weight = 1.0 - self.correction * factor;
        let surplus = if self.variant == Variant::Sava {
            1.0 - weight
        } else {
            0.0
        };
        let variance = prior.dispersion * factor;
        Posterior {
            mean: 1.0 + weight * y + surplus,
            variance,
            expected_variance: variance,
            weight,
        }
    }

    fn p_exceed(&self, unit: Count, prior: Prior, reference: f64) -> f64 {
        let posterior = self.posterior(unit, prior);
        normal_sf(
            (reference - posterior.mean)
                / (posterior.variance + self.surplus_variance(unit, prior)).sqrt(),
        )
    }

    fn limits(&self, mean: f64, variance: f64, tail: f64) -> [f64; 2] {
        normal_limits(mean, variance, tail)
    }

    fn analytic_mse(&self, units: &[Count], prior: Prior) -> Option<Vec<f64>> {
        let variances = units
            .iter()
            .map(|&unit| self.observe(unit).1)
            .map(|d| (d, prior.dispersion + d));
        let information: f64 = variances
            .clone()
            .map(|(_, total)| 1.0 / (total * total))
            .sum();
        let mut errors = Vec::with_capacity(units.len());
        for (d, total) in variances {
            let factor = d / total;
            errors.push(prior.dispersion * factor + 4.0 * factor * factor / (total * information));
        }
        Some(errors)
    }

    fn surplus_variance(&self, unit: Count, prior: Prior) -> f64 {
        let d = self.observe(unit).1;
        if d > 0.0 {
            ((1.0 - self.correction) * d).powi(2) / (prior.dispersion + d)
        } else {
            0.0
        }
    }

    fn restrain(&self, unit: Count, mean: f64) -> f64 {
        let Some(limit) = self.translation_limit else {
            return mean;
        };
        let reach = limit * self.observe(unit).1.sqrt();
        mean.max(unit.rate() - reach).min(unit.rate() + reach)
    }
}
