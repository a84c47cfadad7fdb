//! Hyperparameters, and how they weight the penalties of a field.
//!
//! The sampler sees each on the whole real line: the log of a precision, the logit of a share.

use libm::{exp, log};

use super::family::Family;

/// The prior of a precision.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GammaPrior {
    pub shape: f64,
    pub rate: f64,
}

/// How the precision matrix of a field depends on its hyperparameters. The first is always a
/// precision τ; a second has a uniform prior.
#[derive(Clone, Debug)]
pub enum Weighting {
    /// τR.
    Plain { rank: usize },
    /// τ(γRx + (2 − γ)Ry), with the eigenvalues of both terms wherever either is not zero.
    Anisotropic { eigenvalues: Vec<(f64, f64)> },
    /// τ/φ on the structured part and τ/(1 − φ) on the unstructured one.
    Mixed {
        structured_rank: usize,
        unstructured_rank: usize,
    },
}

impl Weighting {
    pub fn hyperparameters(&self) -> usize {
        if matches!(self, Self::Plain { .. }) {
            1
        } else {
            2
        }
    }

    /// Hyperparameter `index` on its own scale: τ, then γ or φ.
    pub fn natural(&self, index: usize, theta: f64) -> f64 {
        match self {
            _ if index == 0 => exp(theta),
            Self::Anisotropic { .. } => 2.0 * shares(theta).0,
            _ => shares(theta).0,
        }
    }

    /// The weight of each penalty.
    pub fn weights(&self, theta: &[f64]) -> Vec<f64> {
        let tau = exp(theta[0]);
        let (share, rest) = theta.get(1).map_or((1.0, 0.0), |&logit| shares(logit));
        match self {
            Self::Plain { .. } => vec![tau],
            Self::Anisotropic { .. } => vec![2.0 * tau * share, 2.0 * tau * rest],
            Self::Mixed { .. } => vec![tau / share, tau / rest],
        }
    }

    /// The log prior of `theta`, plus the log normalising constant of the field given it.
    pub fn log_density(&self, prior: GammaPrior, theta: &[f64]) -> f64 {
        let weights = self.weights(theta);
        let log_determinant = match self {
            Self::Plain { rank } => *rank as f64 * theta[0],
            Self::Anisotropic { eigenvalues } => eigenvalues
                .iter()
                .map(|(x, y)| log(weights[0] * x + weights[1] * y))
                .sum(),
            Self::Mixed {
                structured_rank,
                unstructured_rank,
            } => {
                *structured_rank as f64 * log(weights[0])
                    + *unstructured_rank as f64 * log(weights[1])
            }
        };
        let uniform = theta
            .get(1)
            .map(|&logit| shares(logit))
            .map_or(0.0, |(share, rest)| log(share * rest));
        0.5 * log_determinant + prior.shape * theta[0] - prior.rate * exp(theta[0]) + uniform
    }
}

fn shares(logit: f64) -> (f64, f64) {
    (Family::Logit.mean(logit), Family::Logit.mean(-logit))
}
