//! The table of the input rows with their diagnostics.

use rayon::prelude::*;

use super::cohort::Cohort;
use super::fitted::Fitted;
use crate::blocks::shared::formula::Expression;
use crate::stats::regression::Residuals;
use crate::table::{Column, Role, Table};

/// The columns that `rows` gains.
pub fn row_measures(residuals: &Residuals) -> [(&'static str, &[f64]); 5] {
    [
        ("fitted", &residuals.fitted),
        ("leverage", &residuals.leverage),
        ("deviance_residual", &residuals.deviance),
        ("pearson_residual", &residuals.pearson),
        ("standardised_residual", &residuals.standardised),
    ]
}

impl Cohort<'_> {
    /// `table` with these `measures` of some of its `rows`.
    pub fn with_measures(
        &self,
        table: &Table,
        rows: &[usize],
        measures: &[(&str, &[f64])],
    ) -> Table {
        let mut table = table.clone();
        if let Some(Expression::Name(name)) = &self.formula.response
            && self.holds_counts()
            && let Some(counts) = table.get(name).cloned()
        {
            table = table.with(counts.role(Role::Count));
        }
        let columns = measures.par_iter().map(|(name, values)| {
            let mut cells = vec![f64::NAN; table.len()];
            rows.iter()
                .zip(*values)
                .for_each(|(&row, &value)| cells[row] = value);
            Column::numbers(name, cells)
        });
        columns
            .collect::<Vec<_>>()
            .into_iter()
            .fold(table, Table::with)
    }
}

impl Fitted<'_> {
    pub fn rows(&self) -> Table {
        self.cohort.with_measures(
            &self.job.data,
            &self.cohort.rows,
            &row_measures(&self.residuals),
        )
    }

    /// The input's columns that the diagnostics replace.
    pub fn shadowed(&self) -> Vec<Column> {
        row_measures(&self.residuals)
            .iter()
            .filter_map(|(name, _)| self.job.data.get(name).cloned())
            .collect()
    }
}
