//! A normal random intercept, by the Laplace approximation or adaptive Gauss-Hermite quadrature.

mod hermite;
mod likelihood;
mod unit;

use std::ops::Range;

use rayon::prelude::*;

use super::family::Family;
use super::glm::{Coefficients, Glm, GlmFit, Residuals, Status};
use crate::stats::dense::moved;
use crate::stats::distribution::chi_square_sf;
use likelihood::{Curvature, Likelihood, Point};

/// The most quadrature points that a fit may ask for.
pub const MAX_QUADRATURE: usize = 100;
/// A likelihood ratio below this cannot be told from a variance of zero.
const NO_GAIN: f64 = 1e-7;

/// The conditional mode of a unit's effect, and its conditional standard deviation.
#[derive(Clone, Copy, Debug)]
pub struct UnitEffect {
    pub estimate: f64,
    pub se: f64,
}

#[derive(Clone, Debug)]
pub struct MixedFit {
    pub coefficients: Coefficients,
    pub status: Status,
    /// The variance of the effects: exactly 0 on the boundary.
    pub variance: f64,
    /// The residual variance in the Gaussian family; otherwise 1.
    pub dispersion: f64,
    pub log_likelihood: f64,
    /// The likelihood ratio statistic against the model without effects.
    pub lrt: f64,
    pub effects: Vec<UnitEffect>,
    /// The linear predictor of each row without its unit's effect.
    pub predictor: Vec<f64>,
    /// Diagnostics given the units' effects.
    pub residuals: Vec<Residuals>,
    /// What each column that is not aliased adds to the Wald χ² of the columns before it.
    pub sequential_wald: Vec<f64>,
}

impl MixedFit {
    /// The boundary test: under no variance, the statistic is 0 half of the time and otherwise χ²₁.
    pub fn p_value(&self) -> f64 {
        0.5 * chi_square_sf(self.lrt, 1.0)
    }
}

impl Glm<'_> {
    /// Adds an intercept for each of `units`, consecutive ranges that cover the rows, to the `plain` fit.
    /// One quadrature point is the Laplace approximation. `None` if the likelihood cannot be evaluated.
    pub fn fit_mixed(
        &self,
        plain: &GlmFit,
        units: &[Range<usize>],
        quadrature: usize,
    ) -> Option<MixedFit> {
        let likelihood = Likelihood {
            glm: self,
            units,
            rule: hermite::rule(quadrature),
        };

        let boundary = start_at(&likelihood, plain, 0.0)?;
        let sigma = first_sigma(&likelihood.curvature(&boundary)?);
        let start = (0..20).find_map(|k| start_at(&likelihood, plain, sigma * 0.5f64.powi(k)))?;
        let (best, converged) = likelihood.maximise(start);
        let lrt = 2.0 * (best.value - boundary.value);
        let (point, lrt) = if lrt > NO_GAIN {
            (best, lrt)
        } else {
            (boundary, 0.0)
        };
        let curvature = likelihood.curvature(&point)?;
        let (sigma, predictor) = (
            likelihood.sigma(&point.parameters),
            likelihood.predictor(&point.parameters),
        );
        let mut effects = Vec::with_capacity(units.len());
        for mode in &curvature.modes {
            effects.push(UnitEffect {
                estimate: if lrt > 0.0 { sigma * mode.z } else { 0.0 },
                se: sigma.abs() / (1.0 + sigma * sigma * mode.total.weight).sqrt(),
            });
        }
        let coordinates = [
            &point.parameters[..plain.rank],
            &[0.0; 2][..point.parameters.len() - plain.rank],
        ]
        .concat();
        let whitened = curvature.information.apply_transposed(&coordinates);
        Some(MixedFit {
            coefficients: mixed_coefficients(&likelihood, &point, &curvature, &plain.status),
            status: if converged {
                plain.status.clone()
            } else {
                Status::NotConverged
            },
            variance: sigma * sigma,
            dispersion: likelihood.dispersion(&point.parameters),
            log_likelihood: plain.log_likelihood + lrt / 2.0,
            lrt,
            residuals: conditional_residuals(&likelihood, &point, &curvature, &effects),
            effects,
            predictor,
            sequential_wald: whitened[..plain.rank].iter().map(|z| z * z).collect(),
        })
    }
}

/// The likelihood at the coefficients of the `plain` fit and this σ.
fn start_at(likelihood: &Likelihood, plain: &GlmFit, sigma: f64) -> Option<Point> {
    let glm = likelihood.glm;
    let mut parameters = [&plain.coordinates[..], &[sigma]].concat();
    if glm.model.family == Family::Gaussian {
        parameters.push(libm::log(plain.deviance / glm.data.n_rows() as f64));
    }
    likelihood.evaluate(parameters, None)
}

/// A moment estimate from the units' scores, kept well away from the stationary point at 0.
fn first_sigma(boundary: &Curvature) -> f64 {
    let (scores, weights): (Vec<f64>, Vec<f64>) = boundary
        .modes
        .iter()
        .map(|mode| (mode.total.score, mode.total.weight))
        .unzip();
    let (n_units, weight) = (weights.len() as f64, weights.iter().sum::<f64>());
    let excess: f64 = scores
        .iter()
        .zip(&weights)
        .map(|(score, w)| score * score / (w + 0.1 * weight / n_units))
        .sum();
    ((excess - 0.8 * n_units).max(0.25 * n_units) / weight).sqrt()
}

/// Standard errors allow for the uncertainty of σ, as those of `glmer` do. They are conditional on it in
/// the Gaussian family, as those of `lmer` are, and wherever the observed information is singular.
fn mixed_coefficients(
    likelihood: &Likelihood,
    point: &Point,
    curvature: &Curvature,
    plain: &Status,
) -> Coefficients {
    let regular = likelihood.glm.model.family != Family::Gaussian
        && *plain == Status::Converged
        && likelihood.sigma(&point.parameters) != 0.0;
    let observed = regular
        .then(|| likelihood.observed_information(point, &curvature.information))
        .flatten();
    likelihood.glm.coefficients(&point.parameters, |row| {
        let whitened = curvature.information.forward(&padded(row.to_vec(), point));
        observed
            .as_ref()
            .map(|factor| factor.forward(&whitened))
            .unwrap_or(whitened)
    })
}

/// A direction among the coordinates as one among all parameters.
fn padded(mut coordinates: Vec<f64>, point: &Point) -> Vec<f64> {
    coordinates.resize(point.parameters.len(), 0.0);
    coordinates
}

fn conditional_residuals(
    likelihood: &Likelihood,
    point: &Point,
    curvature: &Curvature,
    effects: &[UnitEffect],
) -> Vec<Residuals> {
    let (glm, dispersion) = (likelihood.glm, likelihood.dispersion(&point.parameters));
    let predictor = &likelihood.predictor(&point.parameters);
    let units = likelihood
        .units
        .par_iter()
        .zip(effects)
        .zip(&curvature.loadings);
    units
        .flat_map_iter(|((rows, effect), loading)| {
            rows.clone().map(move |row| {
                let own = effect.se * effect.se;
                let centred = padded(moved(&glm.basis.row(row), -own, loading), point);
                let variance = own + curvature.information.inverse_form(&centred);
                glm.row_residuals(
                    row,
                    predictor[row] + effect.estimate,
                    variance / dispersion,
                    dispersion,
                )
            })
        })
        .collect()
}
