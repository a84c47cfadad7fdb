//! The marginal likelihood, and its maximisation.
//!
//! The parameters are the coordinates in the design's basis, then each grouping's σ, then in the Gaussian family
//! the logarithm of the dispersion. The likelihood is even in each σ, so the boundary needs no constraint.

use std::ops::Range;

use rayon::prelude::*;

use super::integral::Integral;
use super::joint::{Joint, Layout};
use super::unit::Unit;
use crate::stats::dense::{Symmetric, Triangle, difference, dot, moved, unit_vector};
use crate::stats::regression::family::Family;
use crate::stats::regression::glm::Glm;
use crate::stats::solve::has_climbed;

/// The search ends when it is within the root of this many standard errors of the maximum.
const TOLERANCE: f64 = 1e-11;
const RESTARTS: usize = 12;
const STEPS_PER_RESTART: usize = 15;
/// The step of the differences of the gradient, in standard errors. Our own choice: far below the
/// scale on which the curvature changes, and far above rounding.
const DIFFERENCE_STEP: f64 = 1e-5;

pub struct Likelihood<'a> {
    pub glm: &'a Glm<'a>,
    pub layout: &'a Layout<'a>,
    /// The rows of each unit, if there is one grouping and the rows are in its order. Then each has its own integral.
    pub units: Option<Vec<Range<usize>>>,
    pub rule: Vec<(f64, f64)>,
}

#[derive(Clone)]
pub struct Point {
    pub parameters: Vec<f64>,
    /// The log-likelihood against the saturated model.
    pub value: f64,
    pub gradient: Vec<f64>,
    /// The most probable z of each effect.
    pub modes: Vec<f64>,
}

/// What the working weights at the modes imply.
pub struct Curvature {
    /// The conditional covariance of the z, from [`crate::stats::cholesky::Factor::inverse`].
    pub inverse: Vec<f64>,
    /// For each effect, how fast its z falls as each coordinate rises.
    pub falls: Vec<Vec<f64>>,
    /// Block diagonal, with the effects integrated out of the block of the coordinates.
    pub information: Triangle,
}

impl Likelihood<'_> {
    /// Where the σ stand among the parameters.
    pub fn sigmas(&self) -> Range<usize> {
        let rank = self.glm.basis.rank();
        rank..rank + self.layout.groupings.len()
    }

    pub fn dispersion(&self, parameters: &[f64]) -> f64 {
        parameters
            .get(self.sigmas().end)
            .map_or(1.0, |&log| libm::exp(log))
    }

    pub fn joint<'a>(&'a self, parameters: &'a [f64]) -> Joint<'a> {
        Joint {
            glm: self.glm,
            layout: self.layout,
            predictor: self
                .glm
                .vectors()
                .predictor(parameters, &self.glm.data.offset),
            sigmas: &parameters[self.sigmas()],
            precision: 1.0 / self.dispersion(parameters),
        }
    }

    fn integrate(&self, joint: &Joint, guesses: &[f64]) -> Option<Integral> {
        let Some(units) = &self.units else {
            return joint.integrate(guesses);
        };
        let parts = units.par_iter().zip(guesses).map(|(rows, &guess)| {
            let unit = Unit {
                model: self.glm.model,
                response: &self.glm.data.response[rows.clone()],
                weights: &self.glm.data.weights[rows.clone()],
                predictor: &joint.predictor[rows.clone()],
                sigma: joint.sigmas[0],
                precision: joint.precision,
            };
            unit.integrate(guess, &self.rule)
        });
        parts
            .collect::<Option<Vec<_>>>()?
            .into_iter()
            .reduce(Integral::then)
    }

    pub fn evaluate(&self, parameters: Vec<f64>, near: Option<&Point>) -> Option<Point> {
        let guesses = near.map_or_else(
            || vec![0.0; self.layout.n_effects()],
            |point| point.modes.clone(),
        );
        let integral = self.integrate(&self.joint(&parameters), &guesses)?;
        let mut gradient = self.glm.vectors().transposed_times(&integral.by_predictor);
        gradient.extend(integral.by_sigmas);
        let half_n = self.glm.data.n_rows() as f64 / 2.0;
        if self.glm.model.family == Family::Gaussian {
            gradient.push(integral.by_log_dispersion - half_n);
        }
        let value = integral.value - half_n * libm::log(self.dispersion(&parameters));
        value.is_finite().then_some(Point {
            parameters,
            value,
            gradient,
            modes: integral.modes,
        })
    }

    pub fn curvature(&self, point: &Point) -> Option<Curvature> {
        let (joint, vectors) = (self.joint(&point.parameters), self.glm.vectors());
        let place = joint.visit(point.modes.clone());
        let factor = joint.expected_factor(&place)?;
        // The columns of ΛZᵀWX, which ties the effects to the coordinates.
        let mut ties = vec![vec![0.0; self.layout.n_effects()]; vectors.width()];
        for (index, row) in vectors.rows().enumerate() {
            for (k, sigma) in joint.sigmas.iter().enumerate() {
                let (effect, weight) = (
                    self.layout.effect(k, index),
                    sigma * place.rows[index].weight,
                );
                row.entries()
                    .for_each(|(column, x)| ties[column][effect] += weight * x);
            }
        }
        let solved: Vec<Vec<f64>> = ties
            .par_iter()
            .map(|tie| factor.backward(factor.forward(tie)))
            .collect();
        let (fixed, inverse) = (
            vectors.products(|row| place.rows[row].weight),
            factor.inverse(),
        );
        let mut of_variances = self.sigma_information(
            joint.sigmas,
            &self.layout.totals(|row| place.rows[row].weight),
            &inverse,
        );
        of_variances.push(vectors.height() as f64 / 2.0);
        let matrix = Symmetric::from_fn(point.parameters.len(), |i, j| {
            match i.checked_sub(vectors.width()) {
                None => fixed.get(i, j) - dot(&ties[i], &solved[j]),
                Some(k) => f64::from(i == j) * of_variances[k],
            }
        });
        let falls = (0..self.layout.n_effects())
            .map(|effect| solved.iter().map(|column| column[effect]).collect());
        Some(Curvature {
            information: Triangle::factorise(&matrix)?,
            falls: falls.collect(),
            inverse,
        })
    }

    /// Roughly the information on each σ, given the sums of the working `weights` of each effect.
    fn sigma_information(&self, sigmas: &[f64], weights: &[f64], inverse: &[f64]) -> Vec<f64> {
        /// With less of an effect's precision from the data, the difference below has too few digits.
        const FAINT: f64 = 1e-8;
        let mut information = vec![0.0; sigmas.len()];
        for (k, ends) in self.layout.starts.windows(2).enumerate() {
            let square = sigmas[k] * sigmas[k];
            for (effect, &whole) in (ends[0]..).zip(&weights[ends[0]..ends[1]]) {
                let learnt = 1.0 - self.layout.variance(inverse, effect);
                let own = if square * whole > FAINT {
                    learnt / square
                } else {
                    whole
                };
                // The expected information, which is the first term, vanishes at σ = 0; the second keeps steps finite there.
                information[k] += own * own * (2.0 * square + 0.1 / whole);
            }
        }
        information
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

    /// The first of ever shorter multiples of `step` that leads upwards, and the point that it leads to.
    fn line_search(&self, from: &Point, step: &[f64], slope: f64) -> Option<(f64, Point)> {
        for attempt in 0..30 {
            let length = 0.4f64.powi(attempt);
            if let Some(next) = self.evaluate(moved(&from.parameters, length, step), Some(from))
                && has_climbed(
                    [from.value, next.value],
                    [length * slope, length * dot(&next.gradient, step)],
                )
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
