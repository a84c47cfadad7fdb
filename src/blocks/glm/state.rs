//! What a fit keeps beside its tables.

use serde::{Deserialize, Serialize};

use crate::blocks::shared::formula::Baseline;
use crate::stats::regression::{Coefficients, Status};
use crate::table::{Column, Table};

/// What the exhibits, `adjusted` and `predict` need beside the tables.
#[derive(Serialize, Deserialize)]
pub struct State {
    pub coefficients: Coefficients,
    pub status: Status,
    /// The θ of negative binomial counts; otherwise infinite.
    pub size: f64,
    /// For each random intercept, the effect of each group.
    pub effects: Vec<Vec<f64>>,
    pub baseline: Baseline,
    /// Whether terms of the units were left out of `expected`.
    pub has_unit_terms: bool,
    /// The input's columns that results of the same name replace in `rows`.
    pub shadowed: Vec<Column>,
}

impl State {
    /// The table that the model was fitted to, from its table `rows`.
    pub fn input(&self, rows: Table) -> Table {
        self.shadowed.iter().cloned().fold(rows, Table::with)
    }
}
