//! Hamiltonian Monte Carlo, scaled by a Gaussian approximation that follows the precisions.
//!
//! A precision and the effects under it form a funnel. So each precision is drawn given its effects, and
//! then moved by a Metropolis step that carries the parameters along, keeping their standardised place in
//! the approximation. The approximation is fixed after the warm-up and only proposes, so the chain is exact.

use libm::exp;

use super::posterior::{Evaluation, Posterior};
use crate::stats::dense::{Symmetric, Triangle, add_scaled, difference, dot, moved};
use crate::stats::mcmc::Chain;
use crate::stats::mcmc::variate::{accept, gamma, normal, normals, uniform};
use crate::stats::random::Rng;

/// The lengths of the warm-up's windows. The approximation is renewed between them.
const WINDOWS: [usize; 4] = [40, 60, 100, 100];
const MAX_LEAPS: f64 = 60.0;
/// The shares of accepted moves that the warm-up aims at.
const STRIDE_ACCEPTANCE: f64 = 0.4;
const LEAP_ACCEPTANCE: f64 = 0.85;

/// A quadratic that stands in for [`Posterior::evaluate`].
struct Approximation {
    information: Symmetric,
    /// Its gradient at zero.
    pull: Vec<f64>,
}

impl Approximation {
    fn new(posterior: &Posterior, theta: &[f64], gradient: &[f64]) -> Self {
        let information = posterior.information(theta);
        Self {
            pull: moved(gradient, 1.0, &information.apply(theta)),
            information,
        }
    }

    fn factor(&self, posterior: &Posterior, precisions: &[f64]) -> Option<Triangle> {
        Triangle::factorise(&posterior.penalised(&self.information, precisions))
    }
}

pub struct Sampler<'a> {
    posterior: &'a Posterior,
    approximation: Approximation,
    state: Evaluation,
    precisions: Vec<f64>,
    leap: f64,
    /// The spread of the proposals for the logarithm of each precision.
    strides: Vec<f64>,
    /// How strongly a transition retunes `leap` and `strides`: 0 after the warm-up.
    tuning: f64,
}

/// A draw holds the parameters, then the precisions, then the log-likelihood.
pub fn width(posterior: &Posterior) -> usize {
    posterior.layout.size + posterior.penalties.len() + 1
}

impl<'a> Sampler<'a> {
    /// A chain that has warmed up from a start of its own.
    pub fn start(posterior: &'a Posterior, rng: &mut Rng) -> Self {
        let precisions: Vec<f64> = posterior
            .penalties
            .iter()
            .map(|penalty| penalty.guess * exp(normal(rng)))
            .collect();
        let state = climb(posterior, &precisions);
        let approximation = Approximation::new(posterior, &state.theta, &state.gradient);
        let strides = vec![0.7; precisions.len()];
        let mut sampler = Self {
            posterior,
            approximation,
            state,
            precisions,
            leap: 0.3,
            strides,
            tuning: 0.0,
        };
        for (window, length) in WINDOWS.into_iter().enumerate() {
            let (mut theta, mut gradient) = (
                vec![0.0; posterior.layout.size],
                vec![0.0; posterior.layout.size],
            );
            for iteration in 0..length {
                sampler.tuning = 4.0 / (iteration as f64 + 8.0);
                sampler.transition(rng);
                add_scaled(&mut theta, 1.0 / length as f64, &sampler.state.theta);
                add_scaled(&mut gradient, 1.0 / length as f64, &sampler.state.gradient);
            }
            if window + 1 < WINDOWS.len() {
                sampler.approximation = Approximation::new(posterior, &theta, &gradient);
            }
        }
        Self {
            tuning: 0.0,
            ..sampler
        }
    }

    fn transition(&mut self, rng: &mut Rng) {
        for (precision, penalty) in self.precisions.iter_mut().zip(&self.posterior.penalties) {
            let (shape, rate) = penalty.conditional(&self.state.theta);
            *precision = gamma(rng, shape) / rate;
        }
        let Some(mut factor) = self.approximation.factor(self.posterior, &self.precisions) else {
            return;
        };
        for penalty in 0..self.precisions.len() {
            let accepted = self.move_precision(rng, penalty, &mut factor);
            self.strides[penalty] *= exp(self.tuning * (f64::from(accepted) - STRIDE_ACCEPTANCE));
        }
        let log_ratio = self.hamiltonian_move(rng, &factor);
        let acceptance = if log_ratio.is_nan() {
            0.0
        } else {
            exp(log_ratio.min(0.0))
        };
        self.leap = (self.leap * exp(self.tuning * (acceptance - LEAP_ACCEPTANCE))).min(1.0);
    }

    /// Says whether the move was accepted, and keeps `factor` in step with the precisions.
    fn move_precision(&mut self, rng: &mut Rng, penalty: usize, factor: &mut Triangle) -> bool {
        let (posterior, pull) = (self.posterior, &self.approximation.pull);
        let mut precisions = self.precisions.clone();
        precisions[penalty] *= exp(self.strides[penalty] * normal(rng));
        let Some(next) = self.approximation.factor(posterior, &precisions) else {
            return false;
        };
        let place = difference(
            &factor.apply_transposed(&self.state.theta),
            &factor.forward(pull),
        );
        let state = posterior.evaluate(next.backward(&moved(&place, 1.0, &next.forward(pull))));
        let proposed = posterior.log_density(&state, &precisions) - next.log_determinant();
        let current =
            posterior.log_density(&self.state, &self.precisions) - factor.log_determinant();
        let accepted = accept(rng, proposed - current);
        if accepted {
            (self.state, self.precisions, *factor) = (state, precisions, next);
        }
        accepted
    }

    fn force(&self, state: &Evaluation, factor: &Triangle) -> Vec<f64> {
        factor.forward(&self.posterior.gradient(state, &self.precisions))
    }

    fn energy(&self, state: &Evaluation, momentum: &[f64]) -> f64 {
        dot(momentum, momentum) / 2.0 - self.posterior.log_density(state, &self.precisions)
    }

    /// One trajectory of about a quarter turn, after which a Gaussian has forgotten its start. Returns the
    /// logarithm of its acceptance ratio.
    fn hamiltonian_move(&mut self, rng: &mut Rng, factor: &Triangle) -> f64 {
        let posterior = self.posterior;
        let leap = self.leap * (0.6 + 0.6 * uniform(rng));
        let n_leaps = ((0.9 + 1.2 * uniform(rng)) / leap).ceil().min(MAX_LEAPS) as usize;

        let (mut state, mut momentum) = (self.state.clone(), normals(rng, posterior.layout.size));
        let (before, mut push) = (self.energy(&state, &momentum), self.force(&state, factor));
        for _ in 0..n_leaps {
            add_scaled(&mut momentum, leap / 2.0, &push);
            state = posterior.evaluate(moved(&state.theta, leap, &factor.backward(&momentum)));
            if !state.value.is_finite() {
                return f64::NAN;
            }
            push = self.force(&state, factor);
            add_scaled(&mut momentum, leap / 2.0, &push);
        }
        let log_ratio = before - self.energy(&state, &momentum);
        if accept(rng, log_ratio) {
            self.state = state;
        }
        log_ratio
    }
}

impl Chain for Sampler<'_> {
    fn advance(&mut self, rng: &mut Rng, draw: &mut [f64]) {
        self.transition(rng);
        draw.copy_from_slice(
            &[
                &self.state.theta[..],
                &self.precisions,
                &[self.state.log_likelihood],
            ]
            .concat(),
        );
    }
}

/// Fisher scoring to near the mode at given precisions.
fn climb(posterior: &Posterior, precisions: &[f64]) -> Evaluation {
    let mut state = posterior.evaluate(posterior.first_guess());
    for _ in 0..40 {
        let information = posterior.penalised(&posterior.information(&state.theta), precisions);
        let Some(factor) = Triangle::factorise(&information) else {
            break;
        };
        let step = factor.solve_square(&posterior.gradient(&state, precisions));
        let longest = step
            .iter()
            .fold(1.0, |longest, change| change.abs().max(longest));
        let floor = posterior.log_density(&state, precisions) + 0.01;
        let mut attempts = (0..8).map(|k| {
            posterior.evaluate(moved(
                &state.theta,
                1.0 / (longest * f64::from(1 << k)),
                &step,
            ))
        });
        let Some(next) = attempts.find(|next| posterior.log_density(next, precisions) > floor)
        else {
            break;
        };
        state = next;
    }
    state
}
