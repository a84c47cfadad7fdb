//! Measures of fit for comparing models of the same rows.

use libm::{exp, log};
use rayon::prelude::*;

use super::assemble::Cell;
use super::family::Family;
use crate::stats::summary::{mean, variance};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Criteria {
    /// The posterior mean of the deviance against the saturated model.
    pub deviance: f64,
    /// That mean, less the deviance at the mean linear predictor (Spiegelhalter and others 2002).
    pub p_d: f64,
    /// Watanabe's (2010) criterion, on the scale of −2 log-likelihood, with a row as the unit.
    pub waic: f64,
    /// Its effective number of parameters: the summed posterior variances of the log-likelihoods.
    pub p_waic: f64,
}

impl Criteria {
    pub fn dic(&self) -> f64 {
        self.deviance + self.p_d
    }

    fn plus(self, times: f64, other: Self) -> Self {
        Self {
            deviance: self.deviance + times * other.deviance,
            p_d: self.p_d + times * other.p_d,
            waic: self.waic + times * other.waic,
            p_waic: self.p_waic + times * other.p_waic,
        }
    }
}

pub fn criteria(
    family: Family,
    cells: &[Cell],
    predictor: impl Fn(usize) -> Vec<f64> + Sync,
) -> Criteria {
    let observed = cells
        .par_iter()
        .enumerate()
        .filter(|(_, cell)| !cell.counts.is_empty());
    let parts: Vec<Criteria> = observed
        .map(|(index, cell)| of_cell(family, cell, &predictor(index)))
        .collect();
    parts
        .into_iter()
        .fold(Criteria::default(), |sum, part| sum.plus(1.0, part))
}

fn of_cell(family: Family, cell: &Cell, etas: &[f64]) -> Criteria {
    let coefficients: Vec<(f64, f64)> = etas.iter().map(|&eta| family.coefficients(eta)).collect();
    let typical = mean(etas);
    cell.counts
        .iter()
        .fold(Criteria::default(), |sum, &(count, rows)| {
            let kernels: Vec<f64> = coefficients
                .iter()
                .map(|(a, b)| count.events * a + count.size * b)
                .collect();
            let (average, p_waic) = (mean(&kernels), variance(&kernels));
            let highest = kernels.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            let relative = kernels
                .iter()
                .map(|kernel| exp(kernel - highest))
                .sum::<f64>()
                / etas.len() as f64;
            let log_predictive = highest + log(relative) + family.log_constant(count);
            let row = Criteria {
                deviance: 2.0 * (family.saturated(count) - average),
                p_d: 2.0 * (family.log_kernel(count, typical) - average),
                waic: 2.0 * (p_waic - log_predictive),
                p_waic,
            };
            sum.plus(rows, row)
        })
}
