//! Proposals for the hyperparameters, fitted to the draws of the warm-up.

use libm::{exp, lgamma, log, pow};

use super::mode::Laplace;
use crate::stats::dense::{Symmetric, Triangle, add_scaled, difference, dot, moved};
use crate::stats::mcmc::variate::{gamma, normals, uniform};
use crate::stats::random::Rng;

/// The degrees of freedom and the scale of the Student components.
const TAIL_DF: f64 = 4.0;
const TAIL_SCALE: f64 = 1.3;
const MOST_KERNELS: usize = 128;

/// A location and a spread.
#[derive(Clone)]
struct Ellipse {
    centre: Vec<f64>,
    covariance: Symmetric,
    root: Triangle,
    log_volume: f64,
}

impl Ellipse {
    fn new(centre: Vec<f64>, covariance: Symmetric) -> Option<Self> {
        let root = Triangle::factorise(&covariance)?;
        Some(Self {
            centre,
            covariance,
            log_volume: root.log_determinant(),
            root,
        })
    }

    fn standardise(&self, theta: &[f64]) -> Vec<f64> {
        self.root.forward(&difference(theta, &self.centre))
    }

    fn step(&self, rng: &mut Rng, from: &[f64], scale: f64) -> Vec<f64> {
        moved(from, scale, &self.root.apply(&normals(rng, from.len())))
    }

    fn student_draw(&self, rng: &mut Rng) -> Vec<f64> {
        let scale = TAIL_SCALE * (0.5 * TAIL_DF / gamma(rng, 0.5 * TAIL_DF)).sqrt();
        self.step(rng, &self.centre, scale)
    }

    /// Like all densities here, short of the factor (2π)^(−size/2).
    fn student_density(&self, theta: &[f64]) -> f64 {
        let (z, size) = (self.standardise(theta), theta.len() as f64);
        let (spread, power) = (TAIL_DF * TAIL_SCALE * TAIL_SCALE, 0.5 * (TAIL_DF + size));
        let constant = lgamma(power) - lgamma(0.5 * TAIL_DF) - 0.5 * size * log(0.5 * spread);
        exp(constant - self.log_volume - power * log(1.0 + dot(&z, &z) / spread))
    }
}

/// A kernel estimate of the posterior, which follows the curved ridges that arise where two effects can
/// explain the same variation, mixed with wide Student distributions over the whole and at each mode.
pub struct Proposal {
    whole: Ellipse,
    modes: Vec<Ellipse>,
    /// The centres and the width of the kernels, in the standardised coordinates of `whole`.
    kernels: Vec<Vec<f64>>,
    bandwidth: f64,
}

impl Proposal {
    pub fn new(modes: &[Laplace]) -> Option<Self> {
        let modes: Vec<Ellipse> = modes
            .iter()
            .map(|mode| Ellipse::new(mode.theta.clone(), mode.covariance.clone()))
            .collect::<Option<_>>()?;
        let whole = modes.first()?.clone();
        Some(Self {
            kernels: vec![vec![0.0; whole.centre.len()]],
            whole,
            modes,
            bandwidth: 1.0,
        })
    }

    /// Fits to `draws`. The present covariance counts as a few more, so that it cannot collapse.
    pub fn refitted(&self, draws: &[Vec<f64>]) -> Option<Self> {
        let (size, count) = (self.whole.centre.len(), draws.len() as f64);
        let mut mean = vec![0.0; size];
        draws
            .iter()
            .for_each(|draw| add_scaled(&mut mean, 1.0 / count, draw));
        let memory = 20.0 + 5.0 * size as f64;
        let covariance = Symmetric::from_fn(size, |i, j| {
            (scatter(draws, &mean, i, j) + memory * self.whole.covariance.get(i, j))
                / (count + memory)
        });
        let whole = Ellipse::new(mean, covariance)?;
        // Silverman's rule for a quarter as many independent draws; shrinking the centres keeps the spread.
        let independent = (count / 4.0).min(MOST_KERNELS as f64);
        let bandwidth = pow(independent, -1.0 / (size as f64 + 4.0)).min(1.0) * 1.1;
        let shrink = (1.1 - bandwidth * bandwidth).max(0.0).sqrt();
        let mut kernels = Vec::new();
        for draw in draws.iter().step_by(draws.len().div_ceil(MOST_KERNELS)) {
            kernels.push(whole.standardise(draw).iter().map(|z| shrink * z).collect());
        }
        Some(Self {
            whole,
            modes: self.modes.clone(),
            kernels,
            bandwidth,
        })
    }

    /// The squared Mahalanobis distance.
    pub fn squared_distance(&self, a: &[f64], b: &[f64]) -> f64 {
        self.whole.root.inverse_form(&difference(a, b))
    }

    /// A normal step from `theta`, `scale` times as wide as the posterior.
    pub fn step(&self, rng: &mut Rng, theta: &[f64], scale: f64) -> Vec<f64> {
        self.whole.step(rng, theta, scale)
    }

    /// The share of all Student components together. Kernels are too wide for distant modes.
    fn student_share(&self) -> f64 {
        if self.modes.len() > 1 { 0.6 } else { 0.25 }
    }

    pub fn draw(&self, rng: &mut Rng) -> Vec<f64> {
        let (is_student, pick) = (uniform(rng) < self.student_share(), uniform(rng));
        if is_student {
            let index = (pick * (self.modes.len() + 1) as f64) as usize;
            return self
                .modes
                .get(index)
                .unwrap_or(&self.whole)
                .student_draw(rng);
        }
        let mut centre = self
            .whole
            .root
            .apply(&self.kernels[(pick * self.kernels.len() as f64) as usize]);
        add_scaled(&mut centre, 1.0, &self.whole.centre);
        self.step(rng, &centre, self.bandwidth)
    }

    /// The log density of `draw`, up to a constant.
    pub fn log_density(&self, theta: &[f64]) -> f64 {
        let z = self.whole.standardise(theta);
        let log_volume = self.whole.log_volume + z.len() as f64 * log(self.bandwidth);
        let mut sum = 0.0;
        for centre in &self.kernels {
            let squared: f64 = z.iter().zip(centre).map(|(a, b)| (a - b) * (a - b)).sum();
            sum += exp(-0.5 * squared / (self.bandwidth * self.bandwidth) - log_volume);
        }
        let kernels = sum / self.kernels.len() as f64;
        let students: f64 = self
            .modes
            .iter()
            .chain([&self.whole])
            .map(|each| each.student_density(theta))
            .sum();
        let share = self.student_share();
        log((1.0 - share) * kernels + share * students / (self.modes.len() + 1) as f64)
    }
}

/// The sum of the products of the deviations in coordinates `i` and `j`.
fn scatter(draws: &[Vec<f64>], mean: &[f64], i: usize, j: usize) -> f64 {
    draws
        .iter()
        .map(|draw| (draw[i] - mean[i]) * (draw[j] - mean[j]))
        .sum()
}
