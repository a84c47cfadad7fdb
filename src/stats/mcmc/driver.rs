//! Runs chains side by side until they have converged.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::diagnostics::{Convergence, Diagnoser};
use super::draws::{Draws, Trace};
use crate::stats::random::{Rng, stream};

/// The kept draws of all chains hold at most this many values (256 MB)...
const KEPT_VALUES: usize = 64 << 20;
/// ...and at most this many draws, but never too few to show convergence.
const KEPT_DRAWS: std::ops::RangeInclusive<usize> = 4000..=40_000;
/// The draws of all chains together before convergence is first checked.
const FIRST_ROUND: usize = 4000;
/// With many chains, each still makes this many.
const FIRST_ROUND_EACH: usize = 500;

/// A Markov chain that has finished its warm-up.
pub trait Chain: Send {
    /// Makes one transition and writes the values to keep into `draw`.
    fn advance(&mut self, rng: &mut Rng, draw: &mut [f64]);
}

/// The quantities that must converge, as functions of the kept draws.
pub trait Monitor: Sync {
    fn count(&self) -> usize;
    fn series(&self, draws: &Draws, quantity: usize) -> Vec<f64>;
}

/// How many draws each chain makes after its warm-up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Length {
    Exactly(usize),
    UntilConverged { at_most: usize },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// At least one.
    pub chains: usize,
    pub length: Length,
    /// Chain `i` takes stream `i` of this seed.
    pub seed: u64,
}

/// Told the draws made and the draws planned so far, over all chains, from any thread.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

#[derive(Clone, Debug)]
pub struct Run {
    pub draws: Draws,
    pub convergence: Convergence,
    /// The draws that each chain made, before thinning.
    pub iterations: usize,
}

/// Runs the chains that `start` makes and warms up, given a chain's number and its stream. A draw has
/// `width` values. The result does not depend on the number of threads.
pub fn run<C: Chain>(
    settings: &Settings,
    width: usize,
    start: impl Fn(usize, &mut Rng) -> C + Sync,
    monitor: &dyn Monitor,
    progress: Progress,
) -> Run {
    let count = settings.chains;
    let chains = (0..count).into_par_iter().map(|index| {
        let mut rng = stream(settings.seed, index as u64);
        (start(index, &mut rng), rng)
    });
    let mut runner = Runner {
        chains: chains.collect(),
        draws: Draws {
            traces: vec![Trace::new(width); count],
            thinning: 1,
        },
        iterations: 0,
        capacity: (KEPT_VALUES / width.max(1))
            .clamp(*KEPT_DRAWS.start(), *KEPT_DRAWS.end())
            .div_ceil(count),
    };
    let (mut goal, limit) = match settings.length {
        Length::Exactly(draws) => (draws, draws),
        Length::UntilConverged { at_most } => (
            FIRST_ROUND
                .div_ceil(count)
                .max(FIRST_ROUND_EACH)
                .min(at_most),
            at_most,
        ),
    };
    loop {
        runner.extend(goal, progress);
        if let Some(convergence) = assess(&runner.draws, monitor, goal < limit) {
            return Run {
                draws: runner.draws,
                convergence,
                iterations: goal,
            };
        }
        goal = (goal + goal / 2).min(limit);
    }
}

struct Runner<C> {
    chains: Vec<(C, Rng)>,
    draws: Draws,
    iterations: usize,
    /// The most draws to keep from a chain.
    capacity: usize,
}

impl<C: Chain> Runner<C> {
    fn extend(&mut self, goal: usize, progress: Progress) {
        while goal / self.draws.thinning > self.capacity {
            self.draws.traces.iter_mut().for_each(Trace::halve);
            self.draws.thinning *= 2;
        }
        let (width, thinning, count) = (self.draws.width(), self.draws.thinning, self.chains.len());
        let (first, done) = (
            self.iterations + 1,
            AtomicUsize::new(self.iterations * count),
        );
        self.chains
            .par_iter_mut()
            .zip(&mut self.draws.traces)
            .for_each(|((chain, rng), trace)| {
                let mut draw = vec![0.0; width];
                trace.reserve(goal / thinning);
                for iteration in first..=goal {
                    chain.advance(rng, &mut draw);
                    if iteration % thinning == 0 {
                        trace.push(&draw);
                    }
                    if iteration % 10 == 0 {
                        progress(done.fetch_add(10, Ordering::Relaxed) + 10, goal * count);
                    }
                }
            });
        self.iterations = goal;
    }
}

/// The diagnostics; but while the run `may_continue`, nothing as soon as one quantity falls short.
fn assess(draws: &Draws, monitor: &dyn Monitor, may_continue: bool) -> Option<Convergence> {
    let diagnoser = Diagnoser::new(draws.chains(), draws.per_chain());

    let quantities = (0..monitor.count())
        .into_par_iter()
        .map(|quantity| diagnoser.diagnose(&monitor.series(draws, quantity)))
        .map(|diagnostic| (diagnostic.converged() || !may_continue).then_some(diagnostic))
        .collect::<Option<_>>()?;
    Some(Convergence { quantities })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::mcmc::variate::normal;

    struct Autoregressive {
        correlation: f64,
        state: f64,
    }

    impl Chain for Autoregressive {
        fn advance(&mut self, rng: &mut Rng, draw: &mut [f64]) {
            self.state = self.correlation * self.state + normal(rng);
            draw[0] = self.state;
        }
    }

    struct OneColumn;

    impl Monitor for OneColumn {
        fn count(&self) -> usize {
            1
        }

        fn series(&self, draws: &Draws, quantity: usize) -> Vec<f64> {
            draws.series(quantity)
        }
    }

    fn sample(correlation: f64, length: Length) -> Run {
        let settings = Settings {
            chains: 4,
            length,
            seed: 0,
        };
        run(
            &settings,
            1,
            |_, _| Autoregressive {
                correlation,
                state: 0.0,
            },
            &OneColumn,
            &|_, _| (),
        )
    }

    #[test]
    fn a_slower_chain_runs_for_longer() {
        let length = Length::UntilConverged { at_most: 20_000 };
        let (quick, slow) = (sample(0.0, length), sample(0.95, length));
        assert!(quick.convergence.converged() && slow.convergence.converged());
        assert_eq!(quick.iterations, 1000);
        assert!(slow.iterations > 2000);
    }

    #[test]
    fn thinning_on_the_way_keeps_the_same_draws_as_thinning_from_the_start() {
        let grown = sample(1.0, Length::UntilConverged { at_most: 12_001 });
        assert!(!grown.convergence.converged());
        assert_eq!(
            (
                grown.iterations,
                grown.draws.thinning(),
                grown.draws.per_chain()
            ),
            (12_001, 2, 6000)
        );
        assert_eq!(
            grown.draws.series(0),
            sample(1.0, Length::Exactly(12_001)).draws.series(0)
        );
    }

    #[test]
    fn draws_do_not_depend_on_the_number_of_threads() {
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| sample(0.5, Length::Exactly(100)).draws.series(0))
        };
        assert_eq!(on(1), on(3));
    }
}
