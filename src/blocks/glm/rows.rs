//! The table of the input rows with their diagnostics.

use super::fitted::Fitted;
use crate::blocks::shared::formula::Expression;
use crate::stats::regression::Residuals;
use crate::table::{Column, Role, Table};

/// A column of `rows`, and how to read it from a row's diagnostics.
pub type RowMeasure = (&'static str, fn(&Residuals) -> f64);

pub const ROW_MEASURES: [RowMeasure; 5] = [
    ("fitted", |row| row.fitted),
    ("leverage", |row| row.leverage),
    ("deviance_residual", |row| row.deviance),
    ("pearson_residual", |row| row.pearson),
    ("standardised_residual", |row| row.standardised),
];

impl Fitted<'_> {
    /// The input with the diagnostics, and the input's columns that these replace.
    pub fn rows(&self) -> (Table, Vec<Column>) {
        let mut table = self.job.data.clone();
        if let Some(Expression::Name(name)) = &self.cohort.formula.response
            && self.cohort.holds_counts()
            && let Some(counts) = self.job.data.get(name)
        {
            table = table.with(counts.clone().role(Role::Count));
        }
        let shadowed = ROW_MEASURES
            .iter()
            .filter_map(|(name, _)| table.get(name).cloned())
            .collect();
        for (name, read) in ROW_MEASURES {
            let mut cells = vec![f64::NAN; table.len()];
            for (&row, residuals) in self.cohort.rows.iter().zip(&self.residuals) {
                cells[row] = read(residuals);
            }
            table = table.with(Column::numbers(name, cells));
        }
        (table, shadowed)
    }
}
