//! Choosing the concentration: each reference unit in turn is treated as if only its margins were known.

use rayon::prelude::*;

use super::mixture::{Case, Interval, PRIOR_SHAPE, Simulation, fixed_interval};
use super::reference::{Reference, Unraked};
use crate::stats::dense::{difference, dot};
use crate::stats::distribution::gamma_cdf;

/// The range in which the concentration is sought.
const CONCENTRATIONS: [f64; 2] = [0.01, 1000.0];
/// Enough to give the mean coverage to about 0.0005.
const DRAWS: usize = 8000;
const BISECTIONS: usize = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    Lowest,
    Highest,
}

#[derive(Clone, Copy, Debug)]
pub struct Calibration {
    pub concentration: f64,
    pub coverage: f64,
    /// Set when no concentration in the range gives the level.
    pub bound: Option<Bound>,
}

pub struct LeaveOneOut {
    cases: Vec<Case>,
    /// Each unit's expected count from its full table.
    expected: Vec<f64>,
    /// The same from its margins and the pooled table of the others.
    pooled: Vec<f64>,
    numerators: Vec<Vec<f64>>,
    simulation: Simulation,
}

impl LeaveOneOut {
    /// Needs two reference units. An error names the unit to whose margins a table could not be raked.
    pub fn new(reference: &Reference, level: f64, seed: u64) -> Result<Self, (usize, Unraked)> {
        let units = (0..reference.n_units()).into_par_iter();
        let left_out: Vec<_> = units
            .map(|unit| leave_out(reference, unit).map_err(|error| (unit, error)))
            .collect();
        let (cases, pooled): (Vec<Case>, Vec<f64>) =
            left_out.into_iter().collect::<Result<_, _>>()?;
        let simulation = Simulation {
            concentration: 1.0,
            draws: DRAWS,
            level,
            seed,
        };
        let numerators = cases
            .par_iter()
            .enumerate()
            .map(|(unit, case)| simulation.numerators(case.observed, unit as u64));
        let expected = reference
            .patients
            .iter()
            .map(|table| dot(table, &reference.risks))
            .collect();
        Ok(Self {
            numerators: numerators.collect(),
            cases,
            expected,
            pooled,
            simulation,
        })
    }

    /// The mean probability that the interval from the margins holds the ratio under full information.
    pub fn coverage(&self, concentration: f64) -> f64 {
        let simulation = Simulation {
            concentration,
            ..self.simulation
        };
        self.mean_coverage(
            simulation.intervals_with(&self.cases, |unit| self.numerators[unit].clone()),
        )
    }

    /// The same for the interval with a fixed denominator.
    pub fn pooled_coverage(&self) -> f64 {
        let units = self.cases.iter().zip(&self.pooled);
        let intervals = units
            .map(|(case, &pooled)| fixed_interval(case.observed, pooled, self.simulation.level));
        self.mean_coverage(intervals.collect())
    }

    /// A unit that expects no events has no ratio, and does not count.
    fn mean_coverage(&self, intervals: Vec<Interval>) -> f64 {
        let (mut sum, mut count) = (0.0, 0.0);
        for ((case, &expected), interval) in self.cases.iter().zip(&self.expected).zip(intervals) {
            if expected > 0.0 {
                let shape = case.observed + PRIOR_SHAPE;
                sum += gamma_cdf(expected * interval.upper, shape);
                sum -= gamma_cdf(expected * interval.lower, shape);
                count += 1.0;
            }
        }
        sum / count
    }

    fn calibration_at(&self, concentration: f64, bound: Option<Bound>) -> Calibration {
        Calibration {
            concentration,
            coverage: self.coverage(concentration),
            bound,
        }
    }

    /// The concentration whose coverage is nearest to the level. Coverage falls as the concentration rises.
    pub fn calibrate(&self) -> Calibration {
        let level = self.simulation.level;
        let mut wide = self.calibration_at(CONCENTRATIONS[0], Some(Bound::Lowest));
        if wide.coverage <= level {
            return wide;
        }
        let mut narrow = self.calibration_at(CONCENTRATIONS[1], Some(Bound::Highest));
        if narrow.coverage >= level {
            return narrow;
        }
        for _ in 0..BISECTIONS {
            let middle =
                self.calibration_at((wide.concentration * narrow.concentration).sqrt(), None);
            if middle.coverage > level {
                wide = middle
            } else {
                narrow = middle
            }
        }
        if wide.coverage - level < level - narrow.coverage {
            wide
        } else {
            narrow
        }
    }
}

fn leave_out(reference: &Reference, unit: usize) -> Result<(Case, f64), Unraked> {
    let table = &reference.patients[unit];
    let size: f64 = table.iter().sum();
    let margins = reference
        .grid
        .margins(&table.iter().map(|count| count / size).collect::<Vec<_>>());
    let others = (0..reference.n_units()).filter(|&other| other != unit);
    let candidates = others
        .map(|other| Ok(size * reference.candidate(other, &margins)?))
        .collect::<Result<_, _>>()?;
    let pooled = reference.raked_risk(&difference(&reference.pooled, table), &margins);
    let pooled = pooled.map_err(|unmet| Unraked {
        reference: None,
        unmet,
    })?;
    Ok((
        Case {
            observed: reference.observed[unit],
            candidates,
        },
        size * pooled,
    ))
}
