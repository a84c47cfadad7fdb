//! Finds the Laplace approximations from which the chains start.

use rayon::prelude::*;

use super::system::System;
use super::whiten::{Quadratic, Whitening};
use crate::stats::dense::{Symmetric, Triangle, add_scaled, difference, dot, moved, unit_vector};

/// Newton's method needs about ten steps where there is a mode, and gains one unit a step where not.
const NEWTON_STEPS: usize = 30;
/// A mode with less than this share of the largest one's mass is ignored.
const SMALLEST_MASS: f64 = 1e-3;

/// The step of the differences in the hyperparameters, which are logarithms and logits. Our own choice:
/// the result only shapes proposals, so it need not be exact.
const DIFFERENCE_STEP: f64 = 0.03;
/// The search for the field ends at a step that moves no linear predictor by more. Our own choice, since
/// the mode is only a place to start from.
const LAST_STEP: f64 = 1e-3;

/// The most probable field at given hyperparameters.
pub struct Mode {
    pub signal: Vec<f64>,
    /// The last step, if the search had not come to rest.
    pub drift: Option<Vec<f64>>,
}

/// Newton's method with step halving, from the signal `near` or else from the counts.
pub fn conditional_mode(system: &System, theta: &[f64], near: Option<&[f64]>) -> Option<Mode> {
    let (data, weights) = (&system.data, system.weights(theta));
    let own: Vec<f64> = data
        .counts
        .iter()
        .zip(&data.offsets)
        .map(|(&c, o)| data.family.start(c) - o)
        .collect();
    let mut field = newton_target(system, theta, near.unwrap_or(&own))?;
    let mut drift = None;
    for _ in 0..NEWTON_STEPS {
        let Some(target) = newton_target(system, theta, &data.design.apply(&field)) else {
            break;
        };
        let step = difference(&target, &field);
        if largest(&data.design.apply(&step)) < LAST_STEP {
            add_scaled(&mut field, 1.0, &step);
            drift = None;
            break;
        }
        let height = log_density(system, &weights, &field);
        let higher = climb(&field, &step, height, |field| {
            log_density(system, &weights, field)
        });
        drift = Some(step);
        let Some(higher) = higher else { break };
        field = higher;
    }
    Some(Mode {
        signal: data.design.apply(&field),
        drift,
    })
}

/// The mode of the field when the likelihood is replaced by its quadratic at `signal`.
fn newton_target(system: &System, theta: &[f64], signal: &[f64]) -> Option<Vec<f64>> {
    let quadratic = Quadratic::tangent(system, signal);
    let whitening = Whitening::new(system, &quadratic, theta.to_vec())?;
    Some(whitening.point(&vec![0.0; system.nodes()]).field)
}

fn log_density(system: &System, weights: &[f64], field: &[f64]) -> f64 {
    system.log_field_density(weights, field, &system.data.design.apply(field))
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| most.max(value.abs()))
}

/// The first point along `step`, halved again and again, that is not below `height`.
fn climb(
    from: &[f64],
    step: &[f64],
    height: f64,
    objective: impl Fn(&[f64]) -> f64,
) -> Option<Vec<f64>> {
    (0..12)
        .map(|halvings: u32| moved(from, 1.0 / f64::from(1 << halvings), step))
        .find(|point| objective(point) >= height - 1e-12 * height.abs())
}

/// A Gaussian approximation at one mode of the hyperparameters' posterior.
pub struct Laplace {
    pub theta: Vec<f64>,
    pub covariance: Symmetric,
    /// The most probable signal there.
    pub signal: Vec<f64>,
    /// The log of the mode's posterior mass, up to a constant that all modes share.
    pub log_mass: f64,
    curvature: Triangle,
}

/// The modes that hold any mass worth sampling, the largest first.
///
/// A gamma prior has a mode of its own, at which an effect all but vanishes. Where two effects can
/// explain the same variation, either may be the one to vanish, with a deep valley in between that no
/// chain would cross and R-hat would never see. So the search is repeated with each effect switched off.
pub fn modes(system: &System) -> Option<Vec<Laplace>> {
    let starts = (0..=system.blocks.len()).into_par_iter();
    let mut found: Vec<Laplace> = starts
        .filter_map(|off| laplace(system, start(system, off)))
        .collect();
    found.sort_by(|a, b| b.log_mass.total_cmp(&a.log_mass));
    let least = found.first()?.log_mass + libm::log(SMALLEST_MASS);
    let mut distinct: Vec<Laplace> = Vec::new();
    for mode in found.into_iter().filter(|mode| mode.log_mass >= least) {
        if distinct
            .iter()
            .all(|known| known.squared_distance(&mode.theta) > 2.0)
        {
            distinct.push(mode);
        }
    }
    Some(distinct)
}

/// The hyperparameters from which to search, with the effect `off` at the mode of its prior.
fn start(system: &System, off: usize) -> Vec<f64> {
    let mut theta = Vec::new();
    for (index, block) in system.blocks.iter().enumerate() {
        // A precision of e leaves an effect free enough for the data to speak first.
        let precision = if index == off {
            libm::log(block.prior.shape / block.prior.rate)
        } else {
            1.0
        };
        theta.extend(&[precision, 0.0][..block.weighting.hyperparameters()]);
    }
    theta
}

impl Laplace {
    fn squared_distance(&self, theta: &[f64]) -> f64 {
        let gap = difference(theta, &self.theta);
        let root = self.curvature.apply_transposed(&gap);
        dot(&root, &root)
    }
}

/// Climbs from `theta` by Newton's method.
fn laplace(system: &System, mut theta: Vec<f64>) -> Option<Laplace> {
    let mut signal = conditional_mode(system, &theta, None)?.signal;
    let mut steps = 0;
    loop {
        let quadratic = Quadratic::tangent(system, &signal);
        let height = |theta: &[f64]| log_marginal(system, &quadratic, theta);
        let (here, (gradient, curvature)) = (height(&theta), derivatives(&theta, height));
        let curvature = made_definite(curvature, theta.len()).filter(|_| here.is_finite())?;
        let mut step = curvature.solve_square(&gradient);
        let shrink = 1.5 / largest(&step).max(1.5);
        step.iter_mut().for_each(|value| *value *= shrink);
        steps += 1;
        let far = largest(&curvature.forward(&gradient)) > 0.1 && steps < NEWTON_STEPS;
        let Some(higher) = far.then(|| climb(&theta, &step, here, height)).flatten() else {
            let covariance = (0..theta.len())
                .map(|i| curvature.solve_square(&unit_vector(theta.len(), i)))
                .collect();
            let log_mass = here - curvature.log_determinant();
            return Some(Laplace {
                theta,
                covariance,
                signal,
                log_mass,
                curvature,
            });
        };
        theta = higher;
        signal = conditional_mode(system, &theta, Some(&signal))?.signal;
    }
}

/// Laplace's approximation to the log posterior of the hyperparameters; NaN where it breaks down.
fn log_marginal(system: &System, quadratic: &Quadratic, theta: &[f64]) -> f64 {
    match Whitening::new(system, quadratic, theta.to_vec()) {
        Some(whitening) => whitening.point(&vec![0.0; system.nodes()]).log_weight,
        None => f64::NAN,
    }
}

/// The gradient and minus the Hessian, by differences.
fn derivatives(at: &[f64], function: impl Fn(&[f64]) -> f64) -> (Vec<f64>, Symmetric) {
    let here = function(at);
    let (up, down): (Vec<f64>, Vec<f64>) = (0..at.len())
        .map(|i| {
            (
                function(&nudged(at, &[(i, 1.0)])),
                function(&nudged(at, &[(i, -1.0)])),
            )
        })
        .unzip();
    let curvature = Symmetric::from_fn(at.len(), |i, j| {
        let second = if i == j {
            up[i] + down[i] - 2.0 * here
        } else {
            function(&nudged(at, &[(i, 1.0), (j, 1.0)])) - up[i] - up[j] + here
        };
        -second / (DIFFERENCE_STEP * DIFFERENCE_STEP)
    });
    (
        up.iter()
            .zip(down)
            .map(|(up, down)| (up - down) / (2.0 * DIFFERENCE_STEP))
            .collect(),
        curvature,
    )
}

/// `at`, with a step added to each (coordinate, sign).
fn nudged(at: &[f64], moves: &[(usize, f64)]) -> Vec<f64> {
    let mut point = at.to_vec();
    for &(i, sign) in moves {
        point[i] += sign * DIFFERENCE_STEP;
    }
    point
}

/// The Cholesky factor after adding 0.1 to the diagonal, and ever more until there is one.
fn made_definite(mut matrix: Symmetric, size: usize) -> Option<Triangle> {
    (0..40).find_map(|doublings| {
        (0..size).for_each(|i| matrix.add(i, i, libm::ldexp(0.1, doublings)));
        Triangle::factorise(&matrix)
    })
}
