//! The transitions: Metropolis-Hastings for the hyperparameters with the whitened field held, so that
//! the field moves along with them, and Hamiltonian Monte Carlo for the whitened field.

use std::f64::consts::FRAC_PI_2;

use super::proposal::Proposal;
use super::system::System;
use super::whiten::{Point, Quadratic, Whitening};
use crate::stats::dense::{add_scaled, dot};
use crate::stats::mcmc::Chain;
use crate::stats::mcmc::variate::{normals, uniform};
use crate::stats::random::Rng;

const MOST_LEAPS: f64 = 40.0;

/// What the chains share, and what no longer changes after the warm-up.
pub struct Tuning {
    pub quadratic: Quadratic,
    pub proposal: Proposal,
    /// The share of hyperparameter moves that are fresh draws and not steps.
    pub fresh_share: f64,
    pub steps: StepSizes,
}

#[derive(Clone, Copy)]
pub struct StepSizes {
    /// The longest leap of the Hamiltonian dynamics, as an angle.
    pub leap: f64,
    /// The width of a step of the hyperparameters, relative to their posterior.
    pub walk: f64,
}

/// Where a chain is: the hyperparameters and the whitened field.
#[derive(Clone)]
pub struct Position {
    pub theta: Vec<f64>,
    pub u: Vec<f64>,
}

/// How a move of the hyperparameters went.
pub struct Move {
    pub fresh: bool,
    pub acceptance: f64,
    pub squared_distance: f64,
}

#[derive(Clone)]
pub struct Sampler<'a> {
    system: &'a System,
    tuning: &'a Tuning,
    pub steps: StepSizes,
    map: Whitening<'a>,
    u: Vec<f64>,
    point: Point,
}

impl<'a> Sampler<'a> {
    pub fn new(
        system: &'a System,
        tuning: &'a Tuning,
        Position { theta, u }: Position,
    ) -> Option<Self> {
        let map = Whitening::new(system, &tuning.quadratic, theta)?;
        let point = map.point(&u);
        point.log_weight.is_finite().then_some(Self {
            system,
            tuning,
            steps: tuning.steps,
            map,
            u,
            point,
        })
    }

    pub fn theta(&self) -> &[f64] {
        &self.map.theta
    }

    pub fn signal(&self) -> &[f64] {
        &self.point.signal
    }

    pub fn into_position(self) -> Position {
        Position {
            theta: self.map.theta,
            u: self.u,
        }
    }

    /// Proposals are accepted less often in more dimensions, so an iteration makes more of them.
    pub fn moves_per_iteration(&self) -> usize {
        self.theta().len().div_ceil(2)
    }

    pub fn move_hyperparameters(&mut self, rng: &mut Rng) -> Move {
        let (proposal, theta) = (&self.tuning.proposal, self.theta());
        let fresh = uniform(rng) < self.tuning.fresh_share;
        let next = if fresh {
            proposal.draw(rng)
        } else {
            proposal.step(rng, theta, self.steps.walk)
        };
        let correction = if fresh {
            proposal.log_density(theta) - proposal.log_density(&next)
        } else {
            0.0
        };
        let mut outcome = Move {
            fresh,
            acceptance: 0.0,
            squared_distance: proposal.squared_distance(theta, &next),
        };
        if let Some(map) = Whitening::new(self.system, &self.tuning.quadratic, next) {
            let point = map.point(&self.u);
            outcome.acceptance = probability(point.log_weight - self.point.log_weight + correction);
            if uniform(rng) < outcome.acceptance {
                (self.map, self.point) = (map, point);
            }
        }
        outcome
    }

    /// Split Hamiltonian Monte Carlo (Shahbaba and others 2014): the standard normal part of the motion
    /// is an exact rotation, and a quarter turn makes an independent draw of it. Returns the
    /// probability of acceptance.
    pub fn move_field(&mut self, rng: &mut Rng) -> f64 {
        let turn = FRAC_PI_2 * (0.85 + 0.35 * uniform(rng));
        // An occasional finer path gets out of corners where the likelihood is much steeper than usual.
        let longest = self.steps.leap * if uniform(rng) < 0.1 { 0.3 } else { 1.0 };
        let leaps = (turn / longest).ceil().min(MOST_LEAPS);
        let leap = longest.min(turn / leaps);
        let (sine, cosine) = libm::sincos(leap);
        let (mut u, mut momentum) = (self.u.clone(), normals(rng, self.u.len()));

        let before = energy(&u, &momentum, &self.point);
        add_scaled(
            &mut momentum,
            0.5 * leap,
            &self.map.force(&self.point.signal),
        );
        for index in 0..leaps as usize {
            if index > 0 {
                add_scaled(&mut momentum, leap, &self.map.force(&self.map.signal(&u)));
            }
            for (u, p) in u.iter_mut().zip(&mut momentum) {
                (*u, *p) = (cosine * *u + sine * *p, cosine * *p - sine * *u);
            }
        }
        let point = self.map.point(&u);
        add_scaled(&mut momentum, 0.5 * leap, &self.map.force(&point.signal));
        let acceptance = probability(before - energy(&u, &momentum, &point));
        if uniform(rng) < acceptance {
            (self.u, self.point) = (u, point);
        }
        acceptance
    }
}

/// A path that overflowed is rejected.
fn probability(log_ratio: f64) -> f64 {
    if log_ratio.is_finite() {
        libm::exp(log_ratio.min(0.0))
    } else {
        0.0
    }
}

/// A draw holds the field, then the hyperparameters.
impl Chain for Sampler<'_> {
    fn advance(&mut self, rng: &mut Rng, draw: &mut [f64]) {
        for _ in 0..self.moves_per_iteration() {
            self.move_hyperparameters(rng);
        }
        self.move_field(rng);
        let (field, theta) = draw.split_at_mut(self.u.len());
        field.copy_from_slice(&self.point.field);
        theta.copy_from_slice(self.theta());
    }
}

/// The Hamiltonian of the whitened field `u`.
fn energy(u: &[f64], momentum: &[f64], point: &Point) -> f64 {
    0.5 * (dot(u, u) + dot(momentum, momentum)) - point.log_weight
}
