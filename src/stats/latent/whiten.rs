//! The change of variables under which the field is nearly standard normal, whatever the
//! hyperparameters are.
//!
//! Replacing the log-likelihood by a fixed quadratic makes the field Gaussian, with precision LLᵀ and
//! mean L⁻ᵀm. The sampler moves u, where the field is L⁻ᵀΠ(m + u) and Π projects onto the constraints.
//! Densities use the true likelihood and the Jacobian of this map, so a poor quadratic costs speed
//! but never accuracy.

use super::sparse::expand;
use super::system::System;
use crate::stats::cholesky::Factor;
use crate::stats::dense::{add_scaled, dot};

/// Intrinsic priors leave the precision singular in directions that the constraints remove. This share
/// of the diagonal is added so that it has a factor; it changes the map, not the density.
const RIDGE: f64 = 1e-11;

/// In each cell, the log-likelihood of a signal s is taken to be `linear`·s − `curvature`·s²/2.
pub struct Quadratic {
    linear: Vec<f64>,
    curvature: Vec<f64>,
    /// AᵀWA in the slots of the pattern, and Aᵀ times `linear`.
    precision: Vec<f64>,
    pull: Vec<f64>,
}

impl Quadratic {
    /// The quadratic with the given slope and curvature at each cell's `signal`.
    pub fn new(
        system: &System,
        signal: &[f64],
        derivatives: impl Iterator<Item = (f64, f64)>,
    ) -> Self {
        let (linear, curvature): (Vec<f64>, Vec<f64>) = derivatives
            .zip(signal)
            .map(|((slope, curvature), at)| (slope + curvature * at, curvature))
            .unzip();
        let mut precision = vec![0.0; system.pattern.stored()];
        for (row, weight) in system.data.design.rows().zip(&curvature) {
            for (index, &(i, a)) in row.iter().enumerate() {
                row[..=index]
                    .iter()
                    .for_each(|&(j, b)| precision[system.pattern.slot(i, j)] += weight * a * b);
            }
        }
        Self {
            pull: system.data.design.apply_transposed(&linear),
            linear,
            curvature,
            precision,
        }
    }

    /// The Taylor expansion at `signal`.
    pub fn tangent(system: &System, signal: &[f64]) -> Self {
        Self::new(system, signal, system.data.slopes_and_curvatures(signal))
    }
}

/// The map from u to the field at one value of the hyperparameters.
#[derive(Clone)]
pub struct Whitening<'a> {
    system: &'a System,
    quadratic: &'a Quadratic,
    pub theta: Vec<f64>,
    weights: Vec<f64>,
    factor: Factor<'a>,
    centre: Vec<f64>,
    forbidden: Subspace,
    /// The log density of the hyperparameters, plus the log Jacobian.
    log_scale: f64,
}

/// A field, and how far its density is from that of the Gaussian approximation.
#[derive(Clone)]
pub struct Point {
    pub field: Vec<f64>,
    pub signal: Vec<f64>,
    /// The log density of (θ, u), less that of a standard normal u.
    pub log_weight: f64,
}

impl<'a> Whitening<'a> {
    /// Nothing where the hyperparameters are too extreme for the arithmetic.
    pub fn new(system: &'a System, quadratic: &'a Quadratic, theta: Vec<f64>) -> Option<Self> {
        let weights = system.weights(&theta);
        let mut values = quadratic.precision.clone();
        system.add_prior_precision(&weights, &mut values);
        for node in system.blocks.iter().flat_map(|block| block.nodes.clone()) {
            values[system.pattern.diagonal_slot(node)] *= 1.0 + RIDGE;
        }
        let factor = system.pattern.factorise(values)?;
        let normals = system
            .constraints
            .rows()
            .map(|row| factor.forward(&expand(row, system.nodes())));
        let forbidden = Subspace::spanned_by(normals.collect());
        let log_scale =
            system.log_hyper_density(&theta) - factor.log_determinant() - forbidden.log_volume;
        let mut centre = factor.forward(&quadratic.pull);
        forbidden.remove_from(&mut centre);
        log_scale.is_finite().then_some(Self {
            system,
            quadratic,
            theta,
            weights,
            factor,
            centre,
            forbidden,
            log_scale,
        })
    }

    /// The field at `u`, and the squared length of the part of `u` that it depends on.
    fn field(&self, u: &[f64]) -> (Vec<f64>, f64) {
        let mut shifted = self.centre.clone();
        add_scaled(&mut shifted, 1.0, u);
        let unused = self.forbidden.remove_from(&mut shifted);
        (self.factor.backward(shifted), dot(u, u) - unused)
    }

    pub fn signal(&self, u: &[f64]) -> Vec<f64> {
        self.system.data.design.apply(&self.field(u).0)
    }

    pub fn point(&self, u: &[f64]) -> Point {
        let (field, squared_length) = self.field(u);
        let signal = self.system.data.design.apply(&field);
        let log_density = self
            .system
            .log_field_density(&self.weights, &field, &signal);
        Point {
            field,
            signal,
            log_weight: self.log_scale + log_density + 0.5 * squared_length,
        }
    }

    /// The gradient in u of the log-likelihood less its quadratic.
    pub fn force(&self, signal: &[f64]) -> Vec<f64> {
        let Quadratic {
            linear, curvature, ..
        } = self.quadratic;
        let slopes = self.system.data.slopes_and_curvatures(signal).enumerate();
        let excess: Vec<f64> = slopes
            .map(|(i, (slope, _))| slope - linear[i] + curvature[i] * signal[i])
            .collect();
        let mut force = self
            .factor
            .forward(&self.system.data.design.apply_transposed(&excess));
        self.forbidden.remove_from(&mut force);
        force
    }
}

/// An orthonormal basis, kept only at the coordinates where it is not zero.
#[derive(Clone)]
struct Subspace {
    support: Vec<usize>,
    basis: Vec<Vec<f64>>,
    /// The log volume of the vectors that it was made from.
    log_volume: f64,
}

impl Subspace {
    fn spanned_by(vectors: Vec<Vec<f64>>) -> Self {
        let size = vectors.first().map_or(0, Vec::len);
        let support = (0..size)
            .filter(|&i| vectors.iter().any(|vector| vector[i] != 0.0))
            .collect();
        let mut subspace = Self {
            support,
            basis: Vec::new(),
            log_volume: 0.0,
        };
        for vector in vectors {
            let (mut rest, _) = subspace.remainder(&vector);
            let length = dot(&rest, &rest).sqrt();
            rest.iter_mut().for_each(|value| *value /= length);
            subspace.log_volume += libm::log(length);
            subspace.basis.push(rest);
        }
        subspace
    }

    /// What is left of a vector on the support, and the squared length of what was taken.
    fn remainder(&self, vector: &[f64]) -> (Vec<f64>, f64) {
        let mut rest: Vec<f64> = self.support.iter().map(|&i| vector[i]).collect();
        let mut taken = 0.0;
        for direction in &self.basis {
            let component = dot(direction, &rest);
            add_scaled(&mut rest, -component, direction);
            taken += component * component;
        }
        (rest, taken)
    }

    /// Projects the subspace out of a vector, and returns the squared length of what was taken.
    fn remove_from(&self, vector: &mut [f64]) -> f64 {
        let (rest, taken) = self.remainder(vector);
        self.support
            .iter()
            .zip(rest)
            .for_each(|(&i, value)| vector[i] = value);
        taken
    }
}
