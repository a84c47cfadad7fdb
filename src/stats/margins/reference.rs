//! The reference units, and the expected risks that they suggest for a set of margins.

use super::rake::{Grid, Margins, Unmet};
use crate::stats::dense::{add_scaled, dot};

/// Stands for the share of an empty cell, which raking could never fill.
const EMPTY: f64 = 1e-10;

/// Units whose full tables are known. Every unit has patients, and every cell has some in at least one unit.
pub struct Reference {
    pub(super) grid: Grid,
    /// For each unit, the patients in each cell.
    pub(super) patients: Vec<Vec<f64>>,
    /// The events of each unit.
    pub(super) observed: Vec<f64>,
    /// For each cell, the patients of all units together, their events and their risk.
    pub pooled: Vec<f64>,
    pub pooled_events: Vec<f64>,
    pub risks: Vec<f64>,
}

/// A table that could not be raked: that of one reference unit, or else the pooled one.
#[derive(Clone, Copy, Debug)]
pub struct Unraked {
    pub reference: Option<usize>,
    pub unmet: Unmet,
}

impl Reference {
    /// `patients` and `events` hold, for each unit, a count for each cell of `grid`.
    pub fn new(grid: Grid, patients: Vec<Vec<f64>>, events: &[Vec<f64>]) -> Self {
        let (pooled, pooled_events) = (pool(&patients), pool(events));
        let risks = pooled_events
            .iter()
            .zip(&pooled)
            .map(|(events, patients)| events / patients)
            .collect();
        let observed = events.iter().map(|table| table.iter().sum()).collect();
        Self {
            grid,
            patients,
            observed,
            pooled,
            pooled_events,
            risks,
        }
    }

    pub fn n_units(&self) -> usize {
        self.patients.len()
    }

    /// The expected risk of a unit with these margins, if its covariates went together as in each reference unit.
    pub fn candidates(&self, margins: &Margins) -> Result<Vec<f64>, Unraked> {
        (0..self.n_units())
            .map(|unit| self.candidate(unit, margins))
            .collect()
    }

    /// The expected risk if the covariates went together as in the pooled table.
    pub fn pooled_risk(&self, margins: &Margins) -> Result<f64, Unraked> {
        self.raked_risk(&self.pooled, margins)
            .map_err(|unmet| Unraked {
                reference: None,
                unmet,
            })
    }

    pub(super) fn candidate(&self, unit: usize, margins: &Margins) -> Result<f64, Unraked> {
        self.raked_risk(&self.patients[unit], margins)
            .map_err(|unmet| Unraked {
                reference: Some(unit),
                unmet,
            })
    }

    pub(super) fn raked_risk(&self, table: &[f64], margins: &Margins) -> Result<f64, Unmet> {
        let total: f64 = table.iter().sum();
        let start = table
            .iter()
            .map(|&count| if count > 0.0 { count / total } else { EMPTY })
            .collect();
        Ok(dot(&self.grid.rake(start, margins)?, &self.risks))
    }
}

/// The sum of the tables, cell by cell.
fn pool(tables: &[Vec<f64>]) -> Vec<f64> {
    let mut sums = vec![0.0; tables[0].len()];
    for table in tables {
        add_scaled(&mut sums, 1.0, table);
    }
    sums
}
