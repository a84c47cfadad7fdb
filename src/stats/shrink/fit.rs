//! Maximum likelihood priors, from all units and with each left out in turn.
//!
//! One very large unit can give the likelihood a second peak at no dispersion. So the score is scanned
//! over the whole range of dispersions, and the highest peak is taken.

use std::cell::OnceCell;

use rayon::prelude::*;

use super::family::{Family, FreeMean};
use super::prior::Prior;
use super::solve::{Interpolant, falling_root, root};
use crate::stats::estimate::Count;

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
        let end = |index: usize| (self.points[index], scores[index]);
        let crossings =
            (0..scores.len() - 1).filter(|&cell| scores[cell] > 0.0 && scores[cell + 1] <= 0.0);
        let inner = crossings
            .map(|cell| libm::exp(root(end(cell), end(cell + 1), |point| score(cell, point))));
        let at_zero = (scores[0] <= 0.0).then_some(0.0);
        let at_top = (scores[scores.len() - 1] > 0.0).then(|| self.top());
        let higher = |best: f64, peak: f64| {
            if height(peak) > height(best) {
                peak
            } else {
                best
            }
        };
        at_zero
            .into_iter()
            .chain(inner)
            .chain(at_top)
            .reduce(higher)
            .unwrap_or(self.top())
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

/// Fits the dispersion alone. The total score is interpolated, so that a refit costs only the term of
/// the unit left out, and the whole jackknife is linear in the number of units.
pub(super) fn with_mean_one<F: Family>(family: &F, units: &[Count]) -> Result<PriorFit, Unfit> {
    let grid = Grid::new(family, units);
    let prior = |dispersion| Prior {
        mean: 1.0,
        dispersion,
    };
    let score_at = |point: f64| family.dispersion_score(prior(libm::exp(point)));
    let terms: Vec<Vec<f64>> = grid
        .points
        .iter()
        .map(|&point| units.iter().copied().map(score_at(point)).collect())
        .collect();
    let totals: Vec<f64> = terms.iter().map(|terms| terms.iter().sum()).collect();
    let cells: Vec<OnceCell<Interpolant>> = grid.points.iter().map(|_| OnceCell::new()).collect();
    let total_score = |cell: usize, point: f64| {
        let build = || {
            Interpolant::new(grid.points[cell], grid.points[cell + 1], |x| {
                total(units, score_at(x))
            })
        };
        cells[cell].get_or_init(build).at(point)
    };
    let height =
        |dispersion: f64| total(units, |unit| family.log_likelihood(unit, prior(dispersion)));
    let without = |(index, &unit): (usize, &Count)| {
        let scores: Vec<f64> = totals
            .iter()
            .zip(&terms)
            .map(|(total, terms)| total - terms[index])
            .collect();
        prior(grid.highest_peak(
            &scores,
            |cell, point| total_score(cell, point) - score_at(point)(unit),
            |dispersion| height(dispersion) - family.log_likelihood(unit, prior(dispersion)),
        ))
    };
    Ok(PriorFit {
        prior: grid.bounded(prior(grid.highest_peak(&totals, total_score, height)))?,
        left_out: units.iter().enumerate().map(without).collect(),
    })
}

/// Fits mean and dispersion. A refit starts from the full fit, and scans afresh only where that fails.
pub(super) fn with_free_mean<F: FreeMean>(family: &F, units: &[Count]) -> Result<PriorFit, Unfit> {
    let grid = Grid::new(family, units);
    let prior = grid.bounded(scan(family, units, &grid))?;
    let near = (prior.dispersion > 0.0).then(|| Linearised::new(family, units, prior));
    let without = |index: usize| {
        let rest = [&units[..index], &units[index + 1..]].concat();
        let quick = match &near {
            Some(near) => near
                .without(
                    &Linearised::new(family, &units[index..=index], prior),
                    |at| scores(family, &rest, at),
                )
                .map(prior_at::<F>),
            None => {
                let pooled = Count::pooled(&rest).rate();
                let [_, rising] = scores(family, &rest, [F::link(pooled), grid.points[0]]);
                (rising <= 0.0).then_some(Prior {
                    mean: pooled,
                    dispersion: 0.0,
                })
            }
        };
        quick.unwrap_or_else(|| scan(family, &rest, &grid))
    };
    Ok(PriorFit {
        prior,
        left_out: (0..units.len()).into_par_iter().map(without).collect(),
    })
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
    let profile = |dispersion: f64| {
        let at = |link: f64| Prior {
            mean: F::mean(link),
            dispersion,
        };
        let best = || {
            at(falling_root(F::link(pooled.mean), |link| {
                total(units, family.mean_score(at(link)))
            }))
        };
        if dispersion > 0.0 { best() } else { pooled }
    };
    let score = |point: f64| total(units, family.dispersion_score(profile(libm::exp(point))));
    let height = |dispersion: f64| {
        let prior = profile(dispersion);
        total(units, |unit| family.log_likelihood(unit, prior))
    };
    let scores: Vec<f64> = grid.points.iter().map(|&point| score(point)).collect();
    profile(grid.highest_peak(&scores, |_, point| score(point), height))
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
        let slope = |moved: Pair| {
            difference(scores(family, units, moved), here).map(|change| change / STEP)
        };
        Self {
            at,
            scores: here,
            slopes: [slope([at[0] + STEP, at[1]]), slope([at[0], at[1] + STEP])],
        }
    }

    /// Newton's method with fixed slopes for the root of `scores`, which lack the part of `unit`.
    fn without(&self, unit: &Self, scores: impl Fn(Pair) -> Pair) -> Option<Pair> {
        let [[a, c], [b, d]] = [0, 1].map(|by| difference(self.slopes[by], unit.slopes[by]));
        let determinant = a * d - b * c;
        let (mut at, mut current) = (self.at, difference(self.scores, unit.scores));
        for _ in 0..20 {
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
            if length < 1e-7 {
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
