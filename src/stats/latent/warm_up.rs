//! Tunes the sampler. The chains run in windows; after each, what they saw is pooled in chain order.

use std::sync::atomic::{AtomicUsize, Ordering};

use libm::{exp, log};
use rayon::prelude::*;

use super::mode::modes;
use super::proposal::Proposal;
use super::sampler::{Position, Sampler, StepSizes, Tuning};
use super::system::System;
use super::whiten::Quadratic;
use crate::stats::dense::add_scaled;
use crate::stats::mcmc::variate::normals;
use crate::stats::mcmc::{Progress, Settings};
use crate::stats::random::{Rng, stream};

/// The iterations of each window, over all chains.
const WINDOWS: [usize; 4] = [100, 160, 320, 640];
/// The acceptance rates that the step sizes are tuned to. They affect the speed of a chain, not its limit.
const FIELD_ACCEPTANCE: f64 = 0.87;
const WALK_ACCEPTANCE: f64 = 0.3;

/// The tuning, and where each chain has got to.
pub fn warm_up(
    system: &System,
    settings: &Settings,
    progress: Progress,
) -> Option<(Tuning, Vec<Position>)> {
    let modes = modes(system)?;
    let mut tuning = Tuning {
        steps: StepSizes {
            leap: 0.4,
            walk: 2.0 / (system.hyperparameters().max(1) as f64).sqrt(),
        },
        proposal: Proposal::new(&modes)?,
        quadratic: Quadratic::tangent(system, &modes[0].signal),
        fresh_share: 0.5,
    };
    let count = settings.chains;
    // The driver's chains take the streams below `count`.
    let mut rngs: Vec<Rng> = (count..2 * count)
        .map(|index| stream(settings.seed, index as u64))
        .collect();
    let starts = rngs
        .iter_mut()
        .zip(modes.iter().cycle())
        .map(|(rng, mode)| dispersed_start(system, &tuning, &mode.theta, rng));
    let mut positions: Vec<Position> = starts.collect::<Option<_>>()?;
    let lengths = WINDOWS.map(|total| total.div_ceil(count).max(total / 4));
    let (done, planned) = (AtomicUsize::new(0), count * lengths.iter().sum::<usize>());
    let tick = || progress(done.fetch_add(1, Ordering::Relaxed) + 1, planned);
    for length in lengths {
        let windows: Vec<Window> = positions
            .into_par_iter()
            .zip(&mut rngs)
            .map(|(position, rng)| {
                let chain = Sampler::new(system, &tuning, position)?;
                Some(Window::run(system, chain, rng, length, &tick))
            })
            .collect::<Option<_>>()?;
        tuning = retune(system, &tuning, &windows)?;
        positions = windows.into_iter().map(|window| window.end).collect();
    }
    Some((tuning, positions))
}

/// A start that is more spread out than the posterior, as R-hat needs, but not absurdly improbable.
fn dispersed_start(
    system: &System,
    tuning: &Tuning,
    mode: &[f64],
    rng: &mut Rng,
) -> Option<Position> {
    let centre = Position {
        theta: mode.to_vec(),
        u: vec![0.0; system.nodes()],
    };
    let floor = log_likelihood(system, tuning, &centre)? - (50 + 2 * system.nodes()) as f64;
    for halvings in 0..30 {
        let spread = libm::ldexp(1.0, -halvings);
        let u = normals(rng, system.nodes())
            .iter()
            .map(|z| spread * z)
            .collect();
        let position = Position {
            theta: tuning.proposal.step(rng, mode, 1.5 * spread),
            u,
        };
        if log_likelihood(system, tuning, &position).is_some_and(|value| value > floor) {
            return Some(position);
        }
    }
    None
}

fn log_likelihood(system: &System, tuning: &Tuning, position: &Position) -> Option<f64> {
    let chain = Sampler::new(system, tuning, position.clone())?;
    Some(system.data.log_likelihood(chain.signal()))
}

/// What one chain saw in one window.
struct Window {
    end: Position,
    steps: StepSizes,
    thetas: Vec<Vec<f64>>,
    /// The means of the signal, and of the likelihood's slope and curvature, in each cell.
    moments: [Vec<f64>; 3],
    /// The expected squared jumps and the number of moves: of steps, then of fresh draws.
    jumps: [(f64, f64); 2],
}

impl Window {
    fn run(
        system: &System,
        mut chain: Sampler,
        rng: &mut Rng,
        length: usize,
        tick: &impl Fn(),
    ) -> Self {
        let mut moments = [(); 3].map(|()| vec![0.0; system.data.counts.len()]);
        let (mut thetas, mut jumps, share) = (Vec::new(), [(0.0, 0.0); 2], 1.0 / length as f64);
        for iteration in 0..length {
            let gain = 2.0 / (iteration as f64 + 4.0).sqrt();
            let acceptance = chain.move_field(rng);
            chain.steps.leap =
                (chain.steps.leap * exp(gain * (acceptance - FIELD_ACCEPTANCE))).min(2.0);
            for _ in 0..chain.moves_per_iteration() {
                let outcome = chain.move_hyperparameters(rng);
                let (sum, moves) = &mut jumps[usize::from(outcome.fresh)];
                (*sum, *moves) = (
                    *sum + outcome.acceptance * outcome.squared_distance,
                    *moves + 1.0,
                );
                if !outcome.fresh {
                    chain.steps.walk *= exp(gain * (outcome.acceptance - WALK_ACCEPTANCE));
                }
            }
            thetas.push(chain.theta().to_vec());
            let (slopes, curvatures): (Vec<f64>, Vec<f64>) =
                system.data.slopes_and_curvatures(chain.signal()).unzip();
            for (mean, values) in moments
                .iter_mut()
                .zip([chain.signal(), &slopes, &curvatures])
            {
                add_scaled(mean, share, values);
            }
            tick();
        }
        Self {
            steps: chain.steps,
            end: chain.into_position(),
            thetas,
            moments,
            jumps,
        }
    }
}

/// The quadratic takes the posterior means of the derivatives, which fits a skewed likelihood better
/// than a Taylor expansion does.
fn retune(system: &System, old: &Tuning, windows: &[Window]) -> Option<Tuning> {
    let share = 1.0 / windows.len() as f64;
    let [signal, slopes, curvatures] = [0, 1, 2].map(|index| {
        let mut mean = vec![0.0; system.data.counts.len()];
        windows
            .iter()
            .for_each(|window| add_scaled(&mut mean, share, &window.moments[index]));
        mean
    });

    let [stepping, fresh] = [0, 1].map(|kind| {
        total(windows, |w| w.jumps[kind].0) / total(windows, |w| w.jumps[kind].1).max(1.0)
    });
    let thetas: Vec<Vec<f64>> = windows
        .iter()
        .flat_map(|window| window.thetas.clone())
        .collect();
    Some(Tuning {
        quadratic: Quadratic::new(system, &signal, slopes.into_iter().zip(curvatures)),
        proposal: old.proposal.refitted(&thetas)?,
        fresh_share: if fresh > stepping { 0.9 } else { 0.4 },
        steps: StepSizes {
            leap: exp(share * total(windows, |window| log(window.steps.leap))),
            walk: exp(share * total(windows, |window| log(window.steps.walk))),
        },
    })
}

fn total(windows: &[Window], value: impl Fn(&Window) -> f64) -> f64 {
    windows.iter().map(value).sum()
}
