//! Proposals for the hyperparameters, fitted to the draws of the warm-up.

use libm::{exp, lgamma, log, pow};

use super::dense::{Square, Triangle, add_scaled, dot};
use crate::stats::mcmc::variate::{gamma, normals, uniform};
use crate::stats::random::Rng;

/// The share, degrees of freedom and scale of the Student component that guards the tails.
const TAIL_SHARE: f64 = 0.2;
const TAIL_DF: f64 = 4.0;
const TAIL_SCALE: f64 = 1.3;
const MOST_KERNELS: usize = 128;

/// A kernel estimate of the posterior, mixed with a wide Student distribution. Kernels follow the
/// curved ridges that arise where two effects can explain the same variation.
pub struct Proposal {
    mean: Vec<f64>,
    covariance: Square,
    root: Triangle,
    /// The centres and the width of the kernels, in standardised coordinates.
    kernels: Vec<Vec<f64>>,
    bandwidth: f64,
}

impl Proposal {
    pub fn gaussian(mean: Vec<f64>, covariance: Square) -> Option<Self> {
        let (root, kernels) = (Triangle::factorise(&covariance)?, vec![vec![0.0; mean.len()]]);
        Some(Self { mean, covariance, root, kernels, bandwidth: 1.0 })
    }

    /// Fits to `draws`. The present covariance counts as a few more, so that it cannot collapse.
    pub fn refitted(&self, draws: &[Vec<f64>]) -> Option<Self> {
        let (size, count) = (self.mean.len(), draws.len() as f64);
        let mut mean = vec![0.0; size];
        draws.iter().for_each(|draw| add_scaled(&mut mean, 1.0 / count, draw));
        let memory = 20.0 + 5.0 * size as f64;
        let entry = |i: usize, j: usize| {
            let scatter: f64 = draws.iter().map(|draw| (draw[i] - mean[i]) * (draw[j] - mean[j])).sum();
            (scatter + memory * self.covariance[i][j]) / (count + memory)
        };
        let covariance = (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect();
        let mut fitted = Self::gaussian(mean, covariance)?;
        // Silverman's rule for a quarter as many independent draws; shrinking the centres keeps the spread.
        let independent = (count / 4.0).min(MOST_KERNELS as f64);
        fitted.bandwidth = pow(independent, -1.0 / (size as f64 + 4.0)).min(1.0) * 1.1;
        let shrink = (1.1 - fitted.bandwidth * fitted.bandwidth).max(0.0).sqrt();
        let centre = |draw: &Vec<f64>| fitted.standardise(draw).iter().map(|z| shrink * z).collect();
        fitted.kernels = draws.iter().step_by(draws.len().div_ceil(MOST_KERNELS)).map(centre).collect();
        Some(fitted)
    }

    fn standardise(&self, theta: &[f64]) -> Vec<f64> {
        self.root.solve(&difference(theta, &self.mean))
    }

    /// The squared Mahalanobis distance.
    pub fn squared_distance(&self, a: &[f64], b: &[f64]) -> f64 {
        let gap = self.root.solve(&difference(a, b));
        dot(&gap, &gap)
    }

    /// A normal step from `theta`, `scale` times as wide as the posterior.
    pub fn step(&self, rng: &mut Rng, theta: &[f64], scale: f64) -> Vec<f64> {
        let mut moved = theta.to_vec();
        add_scaled(&mut moved, scale, &self.root.apply(&normals(rng, theta.len())));
        moved
    }

    pub fn draw(&self, rng: &mut Rng) -> Vec<f64> {
        if uniform(rng) < TAIL_SHARE {
            let scale = TAIL_SCALE * (0.5 * TAIL_DF / gamma(rng, 0.5 * TAIL_DF)).sqrt();
            return self.step(rng, &self.mean, scale);
        }
        let kernel = &self.kernels[(uniform(rng) * self.kernels.len() as f64) as usize];
        let mut centre = self.root.apply(kernel);
        add_scaled(&mut centre, 1.0, &self.mean);
        self.step(rng, &centre, self.bandwidth)
    }

    /// The log density of `draw`, up to a constant.
    pub fn log_density(&self, theta: &[f64]) -> f64 {
        let (z, size) = (self.standardise(theta), theta.len() as f64);
        let kernel = |centre: &Vec<f64>| {
            let squared: f64 = z.iter().zip(centre).map(|(a, b)| (a - b) * (a - b)).sum();
            exp(-0.5 * squared / (self.bandwidth * self.bandwidth))
        };
        let body = self.kernels.iter().map(kernel).sum::<f64>() / self.kernels.len() as f64;
        let (spread, power) = (TAIL_DF * TAIL_SCALE * TAIL_SCALE, 0.5 * (TAIL_DF + size));
        let constant = lgamma(power) - lgamma(0.5 * TAIL_DF) - 0.5 * size * log(0.5 * spread);
        let tail = exp(constant - power * log(1.0 + dot(&z, &z) / spread));
        log((1.0 - TAIL_SHARE) * body / pow(self.bandwidth, size) + TAIL_SHARE * tail)
    }
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}
