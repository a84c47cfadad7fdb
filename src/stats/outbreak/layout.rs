//! The vector of parameters, and what each of its entries means.

use std::ops::Range;

use libm::{exp, log1p};

use super::density::Noise;
use super::model::{Endemic, Model, Overdispersion};
use crate::stats::distribution::logistic;

/// The rate of the exponential prior of ψ.
const PSI_RATE: f64 = 0.1;

/// Where each parameter stands in the vector. The order keeps the envelope of the precision matrix small.
pub struct Layout {
    /// The intercept; with a trend, the intercept plus the trend at each time from the second.
    pub levels: Range<usize>,
    /// Each unit's departure from its share of the population.
    pub units: Range<usize>,
    pub waves: Range<usize>,
    pub logit_lambda: usize,
    pub log_psi: Option<usize>,
    pub size: usize,
    overdispersion: Overdispersion,
    /// Whether the levels are those of the whole count, ν/(1 − λ), and not of ν. Large counts fix that so well that
    /// ν and λ lie on a thin, curved ridge, which a sampler can only creep along. Without [`Overdispersion::Total`],
    /// a constant endemic part and several units keep ν, and sum every term of the likelihood. Even other last bits
    /// would change their draws, and so move published numbers.
    pub has_whole_levels: bool,
    /// Whether the parameter of ψ is ln(ψ/λ²). That is what the variance of large counts fixes: another such ridge.
    has_relative_psi: bool,
}

impl Layout {
    /// For a fit that sees `n_fitted` times.
    pub fn new(model: &Model, n_units: usize, n_fitted: usize) -> Self {
        let (trend, n_effects, harmonics) = match model.endemic {
            Endemic::Constant => (false, 0, 0),
            // One series has no other to differ from.
            Endemic::Varying {
                trend, harmonics, ..
            } => (trend, if n_units > 1 { n_units } else { 0 }, harmonics),
        };
        let has_psi = model.overdispersion != Overdispersion::None;
        let is_lone = n_units == 1 && model.endemic != Endemic::Constant;
        let levels = 0..if trend { n_fitted - 1 } else { 1 };
        let units = levels.end..levels.end + n_effects;
        let waves = units.end..units.end + 2 * harmonics;
        Self {
            levels,
            units,
            logit_lambda: waves.end,
            log_psi: has_psi.then_some(waves.end + 1),
            size: waves.end + 1 + usize::from(has_psi),
            waves,
            overdispersion: model.overdispersion,
            has_relative_psi: is_lone && model.overdispersion == Overdispersion::Epidemic,
            has_whole_levels: is_lone || model.overdispersion == Overdispersion::Total,
        }
    }

    pub fn has_trend(&self) -> bool {
        self.levels.len() > 1
    }

    pub fn level(&self, time: usize) -> usize {
        if self.has_trend() { time - 1 } else { 0 }
    }

    /// Where a row of the precision matrix begins. A level is linked to the two before it.
    pub fn first_column(&self, row: usize) -> usize {
        if self.levels.contains(&row) {
            row.saturating_sub(2)
        } else {
            0
        }
    }

    pub fn intercept(&self, theta: &[f64]) -> f64 {
        theta[self.levels.clone()].iter().sum::<f64>() / self.levels.len() as f64
            + self.to_endemic(theta[self.logit_lambda])
    }

    /// What takes a level to that of the endemic part, given the logit of λ.
    pub fn to_endemic(&self, logit: f64) -> f64 {
        if self.has_whole_levels {
            -log1p(exp(logit))
        } else {
            0.0
        }
    }

    /// The slope of that in the logit.
    pub fn to_endemic_slope(&self, theta: &[f64]) -> f64 {
        if self.has_whole_levels {
            -self.lambda(theta)
        } else {
            0.0
        }
    }

    /// What takes the parameter of ψ to ln ψ, given the logit of λ; and the slope of that in the logit.
    pub fn to_psi(&self, logit: f64) -> (f64, f64) {
        if self.has_relative_psi {
            (-2.0 * log1p(exp(-logit)), 2.0 * logistic(-logit))
        } else {
            (0.0, 0.0)
        }
    }

    pub fn unit_effect(&self, theta: &[f64], unit: usize) -> f64 {
        theta[self.units.clone()].get(unit).copied().unwrap_or(0.0)
    }

    pub fn lambda(&self, theta: &[f64]) -> f64 {
        logistic(theta[self.logit_lambda])
    }

    pub fn noise(&self, theta: &[f64]) -> Noise {
        match (
            self.overdispersion,
            self.log_psi
                .map(|index| exp(theta[index] + self.to_psi(theta[self.logit_lambda]).0)),
        ) {
            (Overdispersion::Total, Some(psi)) => Noise::Total(psi),
            (_, Some(psi)) => Noise::Epidemic(psi),
            (_, None) => Noise::Poisson,
        }
    }

    /// The log density of the prior of ln ψ, its slope, and roughly its curvature.
    ///
    /// National counts have a ψ in the thousands, which the exponential prior would rule out. So for the whole count
    /// it is 1/√ψ that is exponential: the part of its coefficient of variation that is not Poisson.
    pub fn psi_prior(&self, log: f64) -> (f64, f64, f64) {
        if self.overdispersion == Overdispersion::Total {
            let variation = exp(-log / 2.0);
            return (
                -log / 2.0 - variation,
                (variation - 1.0) / 2.0,
                0.1 + variation / 4.0,
            );
        }
        let (density, slope) = exponential_prior(log, PSI_RATE);
        (density, slope, 0.5 + PSI_RATE * exp(log))
    }
}

/// The log density, and its slope, of the logarithm of an exponential variable.
pub fn exponential_prior(log: f64, rate: f64) -> (f64, f64) {
    (log - rate * exp(log), 1.0 - rate * exp(log))
}
