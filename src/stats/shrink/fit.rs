//! Maximum likelihood priors, from all units and with each left out in turn.
//!
//! One very large unit can give the likelihood a second peak at no dispersion. So the score is scanned
//! over the whole range of dispersions, and the highest peak is taken.

use std::cell::OnceCell;

use rayon::prelude::*;

use super::family::{Family, FreeMean};
use super::interpolant::Interpolant;
use super::prior::Prior;
use crate::stats::estimate::Count;
use crate::stats::solve::{falling_root, root};

/// Our own bounds on Newton's method for a refit: it ends at a step this small, and a refit that needs
/// more steps than these is scanned afresh.
const LAST_NEWTON_STEP: f64 = 1e-7;
const MAX_NEWTON_STEPS: usize = 20;

/// Why there is no fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfit {
    /// The model needs this many units.
    TooFewUnits(usize),
    NoEvents,
    /// The likelihood rises without end as the prior widens.
    Unbounded,
}

pub(super) struct PriorFit {
    pub prior: Prior,
    pub left_out: Vec<Prior>,
}

/// Even steps of the log dispersion.
struct Grid {
    points: Vec<f64>,
}

impl Grid {
    fn new(family: &impl Family, units: &[Count]) -> Self {
        const STEP: f64 = 1.5;
        let (least, most) = family.dispersion_range(units);
        let (from, to) = (libm::log(least.max(1e-30)), libm::log(most.min(1e30)));
        let steps = ((to - from) / STEP).ceil() as usize;
        Self {
            points: (0..=steps).map(|step| from + STEP * step as f64).collect(),
        }
    }

    fn top(&self) -> f64 {
        libm::exp(self.points[self.points.len() - 1])
    }

    /// The dispersion of the highest peak, given the `scores` on the grid and the score within each cell.
    fn highest_peak(
        &self,
        scores: &[f64],
        score: impl Fn(usize, f64) -> f64,
        height: impl Fn(f64) -> f64,
    ) -> f64 {
        let mut peaks = Vec::new();
        if scores[0] <= 0.0 {
            peaks.push(0.0);
        }
        for cell in 0..scores.len() - 1 {
            if scores[cell] > 0.0 && scores[cell + 1] <= 0.0 {
                let left = (self.points[cell], scores[cell]);
                let right = (self.points[cell + 1], scores[cell + 1]);
                peaks.push(libm::exp(root(left, right, |point| score(cell, point))));
            }
        }
        if scores[scores.len() - 1] > 0.0 {
            peaks.push(self.top());
        }
        let Some((&first, others)) = peaks.split_first() else {
            return self.top();
        };
        let mut best = first;
        for &peak in others {
            if height(peak) > height(best) {
                best = peak;
            }
        }
        best
    }

    fn bounded(&self, prior: Prior) -> Result<Prior, Unfit> {
        if prior.dispersion < self.top() {
            Ok(prior)
        } else {
            Err(Unfit::Unbounded)
        }
    }
}

fn total(units: &[Count], term: impl Fn(Count) -> f64) -> f64 {
    units.iter().map(|&unit| term(unit)).sum()
}

/// Fits the dispersion alone.
pub(super) fn with_mean_one<F: Family>(family: &F, units: &[Count]) -> Result<PriorFit, Unfit> {
    let likelihood = MeanOne::new(family, units);
    Ok(PriorFit {
        prior: likelihood.grid.bounded(likelihood.fit())?,
        left_out: (0..units.len())
            .map(|index| likelihood.fit_without(index))
            .collect(),
    })
}

/// The likelihood of a prior with mean 1. The total score is interpolated, so that a refit costs only the
/// term of the unit left out, and the whole jackknife is linear in the number of units.
struct MeanOne<'a, F> {
    family: &'a F,
    units: &'a [Count],
    grid: Grid,
    /// At each point of the grid, the score of each unit, and their total.
    terms: Vec<Vec<f64>>,
    totals: Vec<f64>,
    /// The total score within each cell of the grid, built when it is first needed.
    cells: Vec<OnceCell<Interpolant>>,
}

impl<'a, F: Family> MeanOne<'a, F> {
    fn new(family: &'a F, units: &'a [Count]) -> Self {
        let grid = Grid::new(family, units);
        let mut terms: Vec<Vec<f64>> = Vec::new();
        for &point in &grid.points {
            let score = family.dispersion_score(Self::prior(libm::exp(point)));
            terms.push(units.iter().copied().map(score).collect());
        }
        Self {
            family,
            units,
            totals: terms.iter().map(|terms| terms.iter().sum()).collect(),
            cells: grid.points.iter().map(|_| OnceCell::new()).collect(),
            terms,
            grid,
        }
    }

    fn prior(dispersion: f64) -> Prior {
        Prior {
            mean: 1.0,
            dispersion,
        }
    }

    fn score_at(&self, point: f64) -> impl Fn(Count) -> f64 {
        self.family.dispersion_score(Self::prior(libm::exp(point)))
    }

    fn total_score(&self, cell: usize, point: f64) -> f64 {
        let (from, to) = (self.grid.points[cell], self.grid.points[cell + 1]);
        self.cells[cell]
            .get_or_init(|| Interpolant::new(from, to, |x| total(self.units, self.score_at(x))))
            .at(point)
    }

    fn height(&self, dispersion: f64) -> f64 {
        log_likelihood(self.family, self.units, Self::prior(dispersion))
    }

    fn fit(&self) -> Prior {
        Self::prior(self.grid.highest_peak(
            &self.totals,
            |cell, point| self.total_score(cell, point),
            |dispersion| self.height(dispersion),
        ))
    }

    fn fit_without(&self, index: usize) -> Prior {
        let unit = self.units[index];
        let scores: Vec<f64> = self
            .totals
            .iter()
            .zip(&self.terms)
            .map(|(total, terms)| total - terms[index])
            .collect();
        Self::prior(self.grid.highest_peak(
            &scores,
            |cell, point| self.total_score(cell, point) - self.score_at(point)(unit),
            |dispersion| {
                self.height(dispersion) - self.family.log_likelihood(unit, Self::prior(dispersion))
            },
        ))
    }
}

fn log_likelihood(family: &impl Family, units: &[Count], prior: Prior) -> f64 {
    total(units, |unit| family.log_likelihood(unit, prior))
}

/// Fits mean and dispersion.
pub(super) fn with_free_mean<F: FreeMean>(family: &F, units: &[Count]) -> Result<PriorFit, Unfit> {
    let grid = Grid::new(family, units);
    let prior = grid.bounded(scan(family, units, &grid))?;
    let near = (prior.dispersion > 0.0).then(|| Linearised::new(family, units, prior));
    let full = FullFit {
        family,
        units,
        grid,
        prior,
        near,
    };
    Ok(PriorFit {
        prior,
        left_out: (0..units.len())
            .into_par_iter()
            .map(|index| full.without(index))
            .collect(),
    })
}

/// The fit of mean and dispersion to all units.
struct FullFit<'a, F> {
    family: &'a F,
    units: &'a [Count],
    grid: Grid,
    prior: Prior,
    /// `None` without dispersion, whose logarithm is then not finite.
    near: Option<Linearised>,
}

impl<F: FreeMean> FullFit<'_, F> {
    /// A refit starts from the full fit, and scans afresh only where that fails.
    fn without(&self, index: usize) -> Prior {
        let (family, units) = (self.family, self.units);
        let rest = [&units[..index], &units[index + 1..]].concat();
        if let Some(near) = &self.near {
            let unit = Linearised::new(family, &units[index..=index], self.prior);
            if let Some(at) = near.without(&unit, |at| scores(family, &rest, at)) {
                return prior_at::<F>(at);
            }
        } else {
            let pooled = Count::pooled(&rest).rate();
            let [_, rising] = scores(family, &rest, [F::link(pooled), self.grid.points[0]]);
            if rising <= 0.0 {
                return Prior {
                    mean: pooled,
                    dispersion: 0.0,
                };
            }
        }
        scan(family, &rest, &self.grid)
    }
}

/// Maximises the profile likelihood of the dispersion.
fn scan<F: FreeMean>(family: &F, units: &[Count], grid: &Grid) -> Prior {
    let pooled = Prior {
        mean: Count::pooled(units).rate(),
        dispersion: 0.0,
    };
    if !F::link(pooled.mean).is_finite() {
        return pooled;
    }
    let profile = Profile {
        family,
        units,
        pooled,
    };
    let scores: Vec<f64> = grid
        .points
        .iter()
        .map(|&point| profile.score(point))
        .collect();
    profile.prior(grid.highest_peak(
        &scores,
        |_, point| profile.score(point),
        |dispersion| log_likelihood(family, units, profile.prior(dispersion)),
    ))
}

/// The likelihood of each dispersion at its best mean.
struct Profile<'a, F> {
    family: &'a F,
    units: &'a [Count],
    /// The best prior without dispersion.
    pooled: Prior,
}

impl<F: FreeMean> Profile<'_, F> {
    fn prior(&self, dispersion: f64) -> Prior {
        if dispersion > 0.0 {
            let link = falling_root(F::link(self.pooled.mean), |link| {
                let mean = F::mean(link);
                total(
                    self.units,
                    self.family.mean_score(Prior { mean, dispersion }),
                )
            });
            Prior {
                mean: F::mean(link),
                dispersion,
            }
        } else {
            self.pooled
        }
    }

    fn score(&self, point: f64) -> f64 {
        total(
            self.units,
            self.family.dispersion_score(self.prior(libm::exp(point))),
        )
    }
}

/// The linked mean and the log dispersion, or the scores of the two.
type Pair = [f64; 2];

fn prior_at<F: FreeMean>([link, point]: Pair) -> Prior {
    Prior {
        mean: F::mean(link),
        dispersion: libm::exp(point),
    }
}

fn scores<F: FreeMean>(family: &F, units: &[Count], at: Pair) -> Pair {
    let prior = prior_at::<F>(at);
    [
        total(units, family.mean_score(prior)),
        total(units, family.dispersion_score(prior)),
    ]
}

/// The scores of some units at one point, with their derivatives.
struct Linearised {
    at: Pair,
    scores: Pair,
    slopes: [Pair; 2],
}

impl Linearised {
    fn new<F: FreeMean>(family: &F, units: &[Count], prior: Prior) -> Self {
        const STEP: f64 = 1e-6;
        let at = [F::link(prior.mean), libm::log(prior.dispersion)];
        let here = scores(family, units, at);
        let slopes = [[at[0] + STEP, at[1]], [at[0], at[1] + STEP]].map(|moved| {
            difference(scores(family, units, moved), here).map(|change| change / STEP)
        });
        Self {
            at,
            scores: here,
            slopes,
        }
    }

    /// Newton's method with fixed slopes for the root of `scores`, which lack the part of `unit`.
    fn without(&self, unit: &Self, scores: impl Fn(Pair) -> Pair) -> Option<Pair> {
        let [[a, c], [b, d]] = [0, 1].map(|by| difference(self.slopes[by], unit.slopes[by]));
        let determinant = a * d - b * c;
        let (mut at, mut current) = (self.at, difference(self.scores, unit.scores));
        for _ in 0..MAX_NEWTON_STEPS {
            let step = [
                d * current[0] - b * current[1],
                a * current[1] - c * current[0],
            ]
            .map(|x| x / determinant);
            let length = step[0].abs() + step[1].abs();
            if !(length < 1.0 && determinant > 0.0) {
                return None;
            }
            at = difference(at, step);
            if length < LAST_NEWTON_STEP {
                return Some(at);
            }
            current = scores(at);
        }
        None
    }
}

fn difference(a: Pair, b: Pair) -> Pair {
    [a[0] - b[0], a[1] - b[1]]
}
