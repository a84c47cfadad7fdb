//! Draws of a ratio whose numerator is a gamma variable and whose denominator is a Dirichlet mixture.

use libm::{exp, log};
use rayon::prelude::*;

use crate::stats::dense::dot;
use crate::stats::distribution::gamma_quantile;
use crate::stats::mcmc::variate::{gamma, uniform};
use crate::stats::random::{Rng, stream};
use crate::stats::summary::{mean, quantile, variance};

/// The shape of Kerman's (2011) neutral prior for a Poisson mean.
pub(super) const PRIOR_SHAPE: f64 = 1.0 / 3.0;
/// Draws per random stream.
const CHUNK: usize = 500;
/// Units that share one pass over the weights; this bounds the memory.
const BATCH: usize = 128;
/// A weight whose logarithm lies this far below the largest counts as 0.
const NEGLIGIBLE: f64 = 25.0;
/// Streams from here on are for the numerators.
const NUMERATOR_STREAMS: u64 = 1 << 32;

/// A unit's events, and the number to expect by the pattern of each reference unit.
#[derive(Clone, Debug)]
pub struct Case {
    pub observed: f64,
    pub candidates: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub estimate: f64,
    pub se: f64,
    pub lower: f64,
    pub upper: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Simulation {
    pub concentration: f64,
    /// At least 2.
    pub draws: usize,
    pub level: f64,
    pub seed: u64,
}

/// The interval that takes `expected` as known.
pub fn fixed_interval(observed: f64, expected: f64, level: f64) -> Interval {
    let shape = observed + PRIOR_SHAPE;
    let lower = gamma_quantile((1.0 - level) / 2.0, shape) / expected;
    let upper = gamma_quantile((1.0 + level) / 2.0, shape) / expected;
    Interval {
        estimate: shape / expected,
        se: shape.sqrt() / expected,
        lower,
        upper,
    }
}

impl Simulation {
    /// An interval for each case, which does not depend on the other cases.
    pub fn intervals(&self, cases: &[Case]) -> Vec<Interval> {
        self.intervals_with(cases, |case| self.numerators(cases[case].observed, 0))
    }

    pub(super) fn numerators(&self, observed: f64, index: u64) -> Vec<f64> {
        let mut rng = stream(self.seed, NUMERATOR_STREAMS + index);
        (0..self.draws)
            .map(|_| gamma(&mut rng, observed + PRIOR_SHAPE))
            .collect()
    }

    pub(super) fn intervals_with(
        &self,
        cases: &[Case],
        numerators: impl Fn(usize) -> Vec<f64> + Sync,
    ) -> Vec<Interval> {
        let mut intervals = Vec::new();
        for (batch, cases) in cases.chunks(BATCH).enumerate() {
            let chunks = (0..self.draws.div_ceil(CHUNK)).into_par_iter();
            let chunks: Vec<Vec<Vec<f64>>> = chunks
                .map(|chunk| self.denominators(cases, chunk))
                .collect();
            intervals.par_extend((0..cases.len()).into_par_iter().map(|case| {
                let mut ratios = numerators(batch * BATCH + case);
                ratios
                    .iter_mut()
                    .zip(chunks.iter().flat_map(|chunk| &chunk[case]))
                    .for_each(|(ratio, e)| *ratio /= e);
                self.summarise(ratios)
            }));
        }
        intervals
    }

    /// For each case, one chunk's draws of its expected count.
    fn denominators(&self, cases: &[Case], chunk: usize) -> Vec<Vec<f64>> {
        let mut rng = stream(self.seed, chunk as u64);
        let size = cases[0].candidates.len();
        let weights: Vec<Vec<f64>> = (0..CHUNK)
            .map(|_| dirichlet(&mut rng, self.concentration, size))
            .collect();
        cases
            .iter()
            .map(|case| {
                weights
                    .iter()
                    .map(|weights| dot(weights, &case.candidates))
                    .collect()
            })
            .collect()
    }

    fn summarise(&self, mut ratios: Vec<f64>) -> Interval {
        let (estimate, se) = (mean(&ratios), variance(&ratios).sqrt());
        let [lower, upper] =
            [-self.level, self.level].map(|side| select_quantile(&mut ratios, (1.0 + side) / 2.0));
        Interval {
            estimate,
            se,
            lower,
            upper,
        }
    }
}

/// [`quantile`] without a full sort: only the two values around it are found.
fn select_quantile(values: &mut [f64], p: f64) -> f64 {
    let position = p * (values.len() - 1) as f64;
    let (_, below, rest) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    let above = rest.iter().copied().reduce(f64::min).unwrap_or(*below);
    quantile(&[*below, above], position.fract())
}

/// Weights from the symmetric Dirichlet distribution. A gamma variable of small shape a would underflow,
/// so it is drawn as Gamma(a + 1) × U^(1/a), with the second factor relative to its largest value.
pub(super) fn dirichlet(rng: &mut Rng, concentration: f64, size: usize) -> Vec<f64> {
    let shape = concentration / size as f64;
    let mut weights: Vec<f64> = (0..size)
        .map(|_| {
            if shape < 1.0 {
                uniform(rng)
            } else {
                gamma(rng, shape)
            }
        })
        .collect();
    if shape < 1.0 {
        let largest = weights.iter().copied().fold(0.0, f64::max);
        let floor = largest * exp(-NEGLIGIBLE * shape);
        for u in &mut weights {
            *u = if *u < floor {
                0.0
            } else {
                gamma(rng, shape + 1.0) * exp(log(*u / largest) / shape)
            };
        }
    }
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    weights
}
