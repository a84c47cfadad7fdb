//! The reference units, and the expected risks that they suggest for a set of margins.

use super::{Grid, Margins, Unmet};
use crate::stats::regression::linear::{add_scaled, dot};

/// Stands for the share of an empty cell, which raking could never fill.
const EMPTY: f64 = 1e-10;

/// Units whose full tables are known. Every unit has patients, and every cell has some in at least one unit.
pub struct Reference {
    pub(super) grid: Grid,
    /// For each unit, the patients in each cell.
    pub(super) patients: Vec<Vec<f64>>,
    /// The events of each unit.
    pub(super) observed: Vec<f64>,
    pub(super) pooled: Vec<f64>,
    pub(super) risks: Vec<f64>,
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
        let pool = |tables: &[Vec<f64>]| {
            let mut sums = vec![0.0; tables[0].len()];
            tables.iter().for_each(|table| add_scaled(&mut sums, 1.0, table));
            sums
        };
        let pooled = pool(&patients);
        let risks = pool(events).iter().zip(&pooled).map(|(events, patients)| events / patients).collect();
        let observed = events.iter().map(|table| table.iter().sum()).collect();
        Self { grid, patients, observed, pooled, risks }
    }

    pub fn n_units(&self) -> usize {
        self.patients.len()
    }

    /// The pooled risk of each cell.
    pub fn risks(&self) -> &[f64] {
        &self.risks
    }

    /// The expected risk of a unit with these margins, if its covariates went together as in each reference unit.
    pub fn candidates(&self, margins: &Margins) -> Result<Vec<f64>, Unraked> {
        (0..self.n_units()).map(|unit| self.candidate(unit, margins)).collect()
    }

    /// The expected risk if the covariates went together as in the pooled table.
    pub fn pooled_risk(&self, margins: &Margins) -> Result<f64, Unraked> {
        self.raked_risk(&self.pooled, margins).map_err(|unmet| Unraked { reference: None, unmet })
    }

    pub(super) fn candidate(&self, unit: usize, margins: &Margins) -> Result<f64, Unraked> {
        self.raked_risk(&self.patients[unit], margins)
            .map_err(|unmet| Unraked { reference: Some(unit), unmet })
    }

    pub(super) fn raked_risk(&self, table: &[f64], margins: &Margins) -> Result<f64, Unmet> {
        let total: f64 = table.iter().sum();
        let start = table.iter().map(|&count| if count > 0.0 { count / total } else { EMPTY }).collect();
        Ok(dot(&self.grid.rake(start, margins)?, &self.risks))
    }
}
