//! The marginal likelihood of all units, and its maximisation.
//!
//! The parameters are the coordinates in the design's basis, then σ, then in the Gaussian family the
//! logarithm of the dispersion. The likelihood is even in σ, so the boundary needs no constraint.

use std::ops::Range;

use rayon::prelude::*;

use super::unit::{Integral, Mode, Unit};
use crate::stats::dense::{Symmetric, Triangle, difference, dot, moved, unit_vector};
use crate::stats::regression::family::Family;
use crate::stats::regression::glm::Glm;

/// The search ends when it is within the root of this many standard errors of the maximum.
const TOLERANCE: f64 = 1e-11;
const RESTARTS: usize = 12;
const STEPS_PER_RESTART: usize = 15;
/// The step of the differences of the gradient, in standard errors. Our own choice: far below the
/// scale on which the curvature changes, and far above rounding.
const DIFFERENCE_STEP: f64 = 1e-5;

pub struct Likelihood<'a> {
    pub glm: &'a Glm<'a>,
    pub units: &'a [Range<usize>],
    pub rule: Vec<(f64, f64)>,
}

#[derive(Clone)]
pub struct Point {
    pub parameters: Vec<f64>,
    /// The log-likelihood against the saturated model.
    pub value: f64,
    pub gradient: Vec<f64>,
    /// Where the next search for each unit's mode starts.
    modes: Vec<f64>,
}

/// The units at their modes, and the information that the working weights there imply.
pub struct Curvature {
    pub modes: Vec<Mode>,
    /// For each unit, the sum of its rows of the basis times their working weights.
    pub loadings: Vec<Vec<f64>>,
    /// Block diagonal, with the effects integrated out of the block of the coordinates.
    pub information: Triangle,
}

impl Likelihood<'_> {
    pub fn sigma(&self, parameters: &[f64]) -> f64 {
        parameters[self.glm.basis.rank()]
    }

    pub fn dispersion(&self, parameters: &[f64]) -> f64 {
        parameters
            .get(self.glm.basis.rank() + 1)
            .map_or(1.0, |&log| libm::exp(log))
    }

    pub fn predictor(&self, parameters: &[f64]) -> Vec<f64> {
        self.glm.basis.predictor(parameters, &self.glm.data.offset)
    }

    fn each_unit<T: Send>(
        &self,
        at: &[f64],
        guesses: &[f64],
        job: impl Fn(Unit, f64) -> Option<T> + Sync,
    ) -> Option<Vec<T>> {
        let (data, predictor) = (self.glm.data, self.predictor(at));
        let (sigma, precision) = (self.sigma(at), 1.0 / self.dispersion(at));

        self.units
            .par_iter()
            .zip(guesses)
            .map(|(rows, &guess)| {
                let unit = Unit {
                    model: self.glm.model,
                    response: &data.response[rows.clone()],
                    weights: &data.weights[rows.clone()],
                    predictor: &predictor[rows.clone()],
                    sigma,
                    precision,
                };
                job(unit, guess)
            })
            .collect()
    }

    pub fn evaluate(&self, parameters: Vec<f64>, near: Option<&Point>) -> Option<Point> {
        let guesses = near.map_or_else(|| vec![0.0; self.units.len()], |point| point.modes.clone());
        let parts = self.each_unit(&parameters, &guesses, |unit, guess| {
            unit.integrate(guess, &self.rule)
        })?;

        let by_predictor = parts
            .iter()
            .map(|part| &part.by_predictor[..])
            .collect::<Vec<_>>()
            .concat();
        let mut gradient = self.glm.basis.project(self.glm.basis.rank(), &by_predictor);
        gradient.push(total(&parts, |part| part.by_sigma));
        let half_n = by_predictor.len() as f64 / 2.0;
        if self.glm.model.family == Family::Gaussian {
            gradient.push(total(&parts, |part| part.by_log_dispersion) - half_n);
        }
        let value =
            total(&parts, |part| part.value) - half_n * libm::log(self.dispersion(&parameters));
        let modes = parts.iter().map(|part| part.mode).collect();
        value.is_finite().then_some(Point {
            parameters,
            value,
            gradient,
            modes,
        })
    }

    pub fn curvature(&self, point: &Point) -> Option<Curvature> {
        let (basis, square) = (&self.glm.basis, self.sigma(&point.parameters).powi(2));
        let modes = self.each_unit(&point.parameters, &point.modes, |unit, guess| {
            unit.mode(guess)
        })?;
        let weights: Vec<f64> = modes
            .iter()
            .flat_map(|mode| mode.rows.iter().map(|row| row.weight))
            .collect();
        let loadings: Vec<Vec<f64>> = self
            .units
            .iter()
            .map(|rows| self.loading(rows, &weights))
            .collect();
        let (mut fixed, mut of_sigma) = (basis.weighted_product(basis.rank(), &weights), 0.0);
        for (mode, loading) in modes.iter().zip(&loadings) {
            let c = 1.0 + square * mode.total.weight;
            fixed.add_outer(-square / c, loading);
            // The expected information 2σ²W²/c² vanishes at σ = 0; this keeps steps finite there.
            of_sigma += (2.0 * (c - 1.0) + 0.1) * mode.total.weight / (c * c);
        }
        let of_variances = [of_sigma, weights.len() as f64 / 2.0];
        let matrix = Symmetric::from_fn(point.parameters.len(), |i, j| {
            match i.checked_sub(basis.rank()) {
                None => fixed.get(i, j),
                Some(k) => f64::from(i == j) * of_variances[k],
            }
        });
        let information = Triangle::factorise(&matrix)?;
        Some(Curvature {
            modes,
            loadings,
            information,
        })
    }

    /// The sum of these rows of the basis, each times its weight.
    fn loading(&self, rows: &Range<usize>, weights: &[f64]) -> Vec<f64> {
        let vectors = self.glm.basis.vectors.iter();
        vectors
            .map(|vector| dot(&vector[rows.clone()], &weights[rows.clone()]))
            .collect()
    }

    /// The maximum, and whether it was reached: BFGS, restarted now and then from the information.
    pub fn maximise(&self, mut point: Point) -> (Point, bool) {
        let mut remaining = f64::INFINITY;
        for _ in 0..RESTARTS {
            let Some(curvature) = self.curvature(&point) else {
                break;
            };
            let before = point.value;
            remaining = self.climb(&mut point, &curvature.information);
            if remaining < TOLERANCE || point.value <= before {
                break;
            }
        }
        (point, remaining < 1e-6)
    }

    /// BFGS in coordinates whitened by `scale`. Returns twice the gain that is still expected.
    fn climb(&self, point: &mut Point, scale: &Triangle) -> f64 {
        let mut inverse = Symmetric::from_fn(point.parameters.len(), |i, j| f64::from(i == j));
        let mut remaining = f64::INFINITY;
        for _ in 0..STEPS_PER_RESTART {
            let gradient = scale.forward(&point.gradient);
            let direction = inverse.apply(&gradient);
            remaining = dot(&gradient, &direction).max(dot(&gradient, &gradient));
            if remaining < TOLERANCE {
                break;
            }
            let (step, gain) = (scale.backward(&direction), dot(&gradient, &direction));
            let Some((length, next)) = self.line_search(point, &step, gain) else {
                break;
            };
            let taken: Vec<f64> = direction.iter().map(|x| x * length).collect();
            update_inverse(
                &mut inverse,
                &taken,
                &difference(&gradient, &scale.forward(&next.gradient)),
            );
            *point = next;
        }
        remaining
    }

    /// The first of ever shorter multiples of `step` that brings enough of the `gain` which the slope
    /// predicts (Armijo's rule), and the point that it leads to.
    fn line_search(&self, from: &Point, step: &[f64], gain: f64) -> Option<(f64, Point)> {
        let floor = from.value - 1e-13 * from.value.abs();
        for attempt in 0..30 {
            let length = 0.4f64.powi(attempt);
            if let Some(next) = self.evaluate(moved(&from.parameters, length, step), Some(from))
                && next.value >= floor + 1e-4 * length * gain
            {
                return Some((length, next));
            }
        }
        None
    }

    /// How far the whitened gradient falls in a small step along whitened coordinate `k`.
    fn gradient_fall(&self, point: &Point, scale: &Triangle, k: usize) -> Option<Vec<f64>> {
        let direction = scale.backward(&unit_vector(point.parameters.len(), k));
        let next = self.evaluate(
            moved(&point.parameters, DIFFERENCE_STEP, &direction),
            Some(point),
        )?;
        Some(scale.forward(&difference(&point.gradient, &next.gradient)))
    }

    /// The observed information in coordinates whitened by `scale`, from differences of the gradient.
    pub fn observed_information(&self, point: &Point, scale: &Triangle) -> Option<Triangle> {
        let size = point.parameters.len();
        let columns: Vec<Vec<f64>> = (0..size)
            .into_par_iter()
            .map(|k| self.gradient_fall(point, scale, k))
            .collect::<Option<_>>()?;
        Triangle::factorise(&Symmetric::from_fn(size, |i, j| {
            (columns[i][j] + columns[j][i]) / (2.0 * DIFFERENCE_STEP)
        }))
    }
}

/// The BFGS update of an inverse Hessian, skipped where the function does not curve downwards.
fn update_inverse(inverse: &mut Symmetric, step: &[f64], change: &[f64]) {
    let bend = dot(step, change);
    if bend > 1e-8 * dot(step, step) {
        let image = inverse.apply(change);
        let stretch = bend + dot(change, &image);
        inverse.add_outer(
            stretch / (bend * bend),
            &moved(step, -bend / stretch, &image),
        );
        inverse.add_outer(-1.0 / stretch, &image);
    }
}

fn total(parts: &[Integral], term: impl Fn(&Integral) -> f64) -> f64 {
    parts.iter().map(term).sum()
}
