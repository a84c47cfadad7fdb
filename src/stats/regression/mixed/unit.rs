//! One unit's marginal likelihood and its exact gradient.
//!
//! With the effect written σz, the integrand is exp h(z), h(z) = Σ ℓ(η + σz) − z²/2. The nodes are
//! centred on the mode of h and scaled by c = 1 + σ² Σ w, with w the working weights. One node is the
//! Laplace approximation. The gradient follows the mode and c as they move with the parameters.

use super::integral::Integral;
use crate::stats::dense::add_scaled;
use crate::stats::regression::Model;
use crate::stats::regression::family::{Derivatives, Mean};

/// The rows of one unit under given parameters.
pub struct Unit<'a> {
    pub model: Model,
    pub response: &'a [f64],
    pub weights: &'a [f64],
    /// The linear predictor without the unit's effect.
    pub predictor: &'a [f64],
    pub sigma: f64,
    /// The reciprocal of the dispersion.
    pub precision: f64,
}

/// The maximum of h.
struct Mode {
    z: f64,
    rows: Vec<Derivatives>,
    total: Derivatives,
    means: Vec<Mean>,
}

/// The integrand at one node.
struct Node {
    x: f64,
    z: f64,
    log_term: f64,
    deviance: f64,
    scores: Vec<f64>,
}

impl Unit<'_> {
    /// Moves `mode` to `z`, and says whether every mean there is possible.
    fn visit(&self, z: f64, mode: &mut Mode) -> bool {
        mode.z = z;
        mode.means.clear();
        mode.means.extend(
            self.predictor
                .iter()
                .map(|eta| self.model.link.mean(eta + self.sigma * z)),
        );
        mode.rows.clear();
        mode.rows.extend(self.derivatives(&mode.means));
        mode.total = Derivatives::default();
        mode.rows.iter().for_each(|row| mode.total += *row);
        mode.means.iter().all(|mean| self.model.family.admits(mean))
    }

    fn derivatives<'s>(&'s self, means: &'s [Mean]) -> impl Iterator<Item = Derivatives> + 's {
        let rows = self.response.iter().zip(self.weights).zip(means);
        rows.map(|((&y, weight), mean)| self.model.derivatives(y, weight * self.precision, mean))
    }

    /// Newton's method from `guess`, kept inside the bracket that the signs of h′ have shown.
    fn mode(&self, guess: f64) -> Option<Mode> {
        let mut mode = Mode {
            z: 0.0,
            rows: Vec::with_capacity(self.response.len()),
            total: Derivatives::default(),
            means: Vec::with_capacity(self.response.len()),
        };
        if !self.visit(guess, &mut mode) && !self.visit(0.0, &mut mode) {
            return None;
        }
        let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
        for _ in 0..200 {
            let (z, square) = (mode.z, self.sigma * self.sigma);
            let slope = self.sigma * mode.total.score - z;
            let curvature = 1.0 + square * mode.total.curvature.max(0.1 * mode.total.weight);
            let step = slope / curvature;
            if step.abs() * curvature.sqrt() < 1e-10 || high - low < 1e-14 * (1.0 + z.abs()) {
                return Some(mode);
            }
            if slope > 0.0 {
                low = z
            } else {
                high = z
            }
            let mut next = z + step.clamp(-3.0, 3.0);
            if next == z {
                return Some(mode);
            }
            if next <= low || next >= high {
                next = (low + high) / 2.0;
            }
            while !self.visit(next, &mut mode) {
                if !next.is_finite() || (next - z).abs() < 1e-12 {
                    return None;
                }
                next = (next + z) / 2.0;
            }
        }
        None
    }

    /// The scale c of the nodes, which is the reciprocal of the conditional variance of z.
    fn sharpness(&self, mode: &Mode) -> f64 {
        1.0 + self.sigma * self.sigma * mode.total.weight
    }

    fn node(&self, mode: &Mode, (x, weight): (f64, f64)) -> Node {
        let z = mode.z + x / self.sharpness(mode).sqrt();
        let shifted: Vec<Mean>;
        let means = if x == 0.0 {
            &mode.means
        } else {
            shifted = self
                .predictor
                .iter()
                .map(|eta| self.model.link.mean(eta + self.sigma * z))
                .collect();
            &shifted
        };
        let rows = self.response.iter().zip(self.weights).zip(means);
        let deviance: f64 = rows
            .map(|((&y, weight), mean)| weight * self.model.deviance(y, mean))
            .sum();
        let deviance = deviance * self.precision;
        let scores = self.derivatives(means).map(|row| row.score).collect();
        Node {
            x,
            z,
            log_term: libm::log(weight) + (x * x - z * z - deviance) / 2.0,
            deviance,
            scores,
        }
    }

    pub fn integrate(&self, guess: f64, rule: &[(f64, f64)]) -> Option<Integral> {
        let mode = self.mode(guess)?;
        let nodes = rule.iter().map(|&point| self.node(&mode, point));
        let nodes: Vec<Node> = nodes.filter(|node| node.log_term.is_finite()).collect();
        let peak = nodes.iter().map(|node| node.log_term).reduce(f64::max)?;
        let log_sum = peak
            + libm::log(
                nodes
                    .iter()
                    .map(|node| libm::exp(node.log_term - peak))
                    .sum(),
            );
        let c = self.sharpness(&mode);
        let mut integral = Integral {
            value: log_sum - 0.5 * libm::log(c),
            modes: vec![mode.z],
            by_predictor: vec![0.0; self.response.len()],
            by_sigmas: vec![0.0],
            by_log_dispersion: 0.0,
        };
        let (mut by_mode, mut by_sharpness) = (0.0, -0.5 / c);
        for node in &nodes {
            let (share, score) = (
                libm::exp(node.log_term - log_sum),
                node.scores.iter().sum::<f64>(),
            );
            let slope = self.sigma * score - node.z;
            by_mode += share * slope;
            by_sharpness -= share * slope * node.x / (2.0 * c * c.sqrt());
            add_scaled(&mut integral.by_predictor, share, &node.scores);
            integral.by_sigmas[0] += share * node.z * score;
            integral.by_log_dispersion += share * node.deviance / 2.0;
        }
        self.follow_nodes(&mode, by_mode, by_sharpness, &mut integral);
        Some(integral)
    }

    /// Adds the part of the gradient that comes from the nodes' centre and scale.
    fn follow_nodes(&self, mode: &Mode, by_mode: f64, by_sharpness: f64, integral: &mut Integral) {
        let (sigma, square, total) = (self.sigma, self.sigma * self.sigma, mode.total);
        let pull = (by_mode + by_sharpness * square * sigma * total.weight_slope)
            / (1.0 + square * total.curvature);
        for (sum, row) in integral.by_predictor.iter_mut().zip(&mode.rows) {
            *sum += by_sharpness * square * row.weight_slope - pull * sigma * row.curvature;
        }
        integral.by_sigmas[0] += by_sharpness
            * (2.0 * sigma * total.weight + square * total.weight_slope * mode.z)
            + pull * (total.score - sigma * mode.z * total.curvature);
        integral.by_log_dispersion -=
            by_sharpness * square * total.weight + pull * sigma * total.score;
    }
}
