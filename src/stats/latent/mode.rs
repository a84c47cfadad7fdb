//! Finds the Laplace approximation from which the chains start.

use super::dense::{Square, Triangle, add_scaled};
use super::system::System;
use super::whiten::{Quadratic, Whitening};

/// Newton's method needs about ten steps where there is a mode, and gains one unit a step where not.
const NEWTON_STEPS: usize = 30;

/// The most probable field at given hyperparameters.
pub struct Mode {
    pub signal: Vec<f64>,
    /// The last step, if the search had not come to rest.
    pub drift: Option<Vec<f64>>,
}

/// Newton's method with step halving, from the signal `near` or else from the counts.
pub fn conditional_mode(system: &System, theta: &[f64], near: Option<&[f64]>) -> Option<Mode> {
    let (data, weights, origin) = (&system.data, system.weights(theta), vec![0.0; system.nodes()]);
    let newton = |signal: &[f64]| {
        let quadratic = Quadratic::tangent(system, signal);
        Some(Whitening::new(system, &quadratic, theta.to_vec())?.point(&origin).field)
    };
    let density = |field: &[f64]| system.log_field_density(&weights, field, &data.design.apply(field));
    let own: Vec<f64> =
        data.counts.iter().zip(&data.offsets).map(|(&c, o)| data.family.start(c) - o).collect();
    let mut field = newton(near.unwrap_or(&own))?;
    let mut drift = None;
    for _ in 0..NEWTON_STEPS {
        let Some(mut step) = newton(&data.design.apply(&field)) else { break };
        add_scaled(&mut step, -1.0, &field);
        if largest(&data.design.apply(&step)) < 1e-3 {
            add_scaled(&mut field, 1.0, &step);
            drift = None;
            break;
        }
        let moved = climb(&field, &step, density(&field), density);
        drift = Some(step);
        let Some(moved) = moved else { break };
        field = moved;
    }
    Some(Mode { signal: data.design.apply(&field), drift })
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| most.max(value.abs()))
}

/// The first point along `step`, halved again and again, that is not below `height`.
fn climb(from: &[f64], step: &[f64], height: f64, objective: impl Fn(&[f64]) -> f64) -> Option<Vec<f64>> {
    let along = |halvings: u32| {
        let mut point = from.to_vec();
        add_scaled(&mut point, 1.0 / f64::from(1 << halvings), step);
        point
    };
    (0..12).map(along).find(|point| objective(point) >= height - 1e-12 * height.abs())
}

/// A Gaussian approximation to the hyperparameters' posterior, and the likelihood's quadratic there.
pub struct Laplace {
    pub theta: Vec<f64>,
    pub covariance: Square,
    pub quadratic: Quadratic,
}

pub fn laplace(system: &System) -> Option<Laplace> {
    // A precision of e leaves each effect free enough for the data to speak first.
    let zeros = vec![0.0; system.hyperparameters()];
    let start = |(_, own): (_, &[f64])| [1.0, 0.0].into_iter().take(own.len());
    let mut theta: Vec<f64> = system.split(&zeros).flat_map(start).collect();
    let mut signal = conditional_mode(system, &theta, None)?.signal;
    let (origin, mut steps) = (vec![0.0; system.nodes()], 0);
    loop {
        let quadratic = Quadratic::tangent(system, &signal);
        let height = |theta: &[f64]| {
            Whitening::new(system, &quadratic, theta.to_vec())
                .map_or(f64::NAN, |map| map.point(&origin).log_weight)
        };
        let (here, (gradient, curvature)) = (height(&theta), derivatives(&theta, height));
        let factor = made_definite(curvature)?;
        let mut step = factor.solve_square(&gradient);
        let shrink = 1.5 / largest(&step).max(1.5);
        step.iter_mut().for_each(|value| *value *= shrink);
        steps += 1;
        let far = largest(&factor.solve(&gradient)) > 0.1 && steps < NEWTON_STEPS;
        let Some(higher) = far.then(|| climb(&theta, &step, here, height)).flatten() else {
            let unit = |i| super::sparse::expand(&[(i, 1.0)], theta.len());
            let covariance = (0..theta.len()).map(|i| factor.solve_square(&unit(i))).collect();
            return Some(Laplace { theta, covariance, quadratic });
        };
        theta = higher;
        signal = conditional_mode(system, &theta, Some(&signal))?.signal;
    }
}

/// The gradient and minus the Hessian, by differences.
fn derivatives(at: &[f64], function: impl Fn(&[f64]) -> f64) -> (Vec<f64>, Square) {
    const STEP: f64 = 0.03;
    let moved = |moves: &[(usize, f64)]| {
        let mut point = at.to_vec();
        moves.iter().for_each(|&(i, sign)| point[i] += sign * STEP);
        function(&point)
    };
    let here = function(at);
    let (up, down): (Vec<f64>, Vec<f64>) =
        (0..at.len()).map(|i| (moved(&[(i, 1.0)]), moved(&[(i, -1.0)]))).unzip();
    let mut curvature = vec![vec![0.0; at.len()]; at.len()];
    for (i, j) in (0..at.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        let second = if i == j {
            up[i] + down[i] - 2.0 * here
        } else {
            moved(&[(i, 1.0), (j, 1.0)]) - up[i] - up[j] + here
        };
        curvature[i][j] = -second / (STEP * STEP);
        curvature[j][i] = curvature[i][j];
    }
    (up.iter().zip(down).map(|(up, down)| (up - down) / (2.0 * STEP)).collect(), curvature)
}

/// The Cholesky factor after adding as little to the diagonal as it takes.
fn made_definite(mut matrix: Square) -> Option<Triangle> {
    (0..40).find_map(|doublings| {
        matrix.iter_mut().enumerate().for_each(|(i, row)| row[i] += libm::ldexp(0.1, doublings));
        Triangle::factorise(&matrix)
    })
}
