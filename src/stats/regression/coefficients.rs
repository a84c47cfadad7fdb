//! The coefficients of a fit, with their covariance.

use serde::{Deserialize, Serialize};

use super::basis::{Basis, idle_directions};
use super::matrix::{Matrix, Row};
use crate::stats::dense::{add_scaled, dot};

/// Our choice: far above the rounding error of a sum, relative to the size of its terms.
const ROUNDING: f64 = 1e-7;

/// Estimates for every design column; those of aliased columns are 0 with no variance.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Coefficients {
    pub estimates: Vec<f64>,
    pub aliased: Vec<usize>,
    /// A row for each column, of a matrix F with covariance F F'. Variances of linear combinations
    /// keep their digits in this form, however the columns are scaled.
    pub root: Vec<Vec<f64>>,
}

/// Tells which predictions a design determines. With aliased columns it does not determine all.
pub struct Estimable(Vec<Vec<f64>>);

impl Coefficients {
    /// From the `coordinates` in a basis of `n_columns` columns, and a root of their covariance.
    pub(super) fn new(
        basis: &Basis,
        n_columns: usize,
        coordinates: &[f64],
        roots: &[Vec<f64>],
    ) -> Self {
        let mut estimates = vec![0.0; n_columns];
        let mut root = vec![vec![0.0; roots.first().map_or(0, Vec::len)]; n_columns];
        for (k, own) in basis.coefficient_roots(roots).into_iter().enumerate() {
            estimates[basis.kept[k]] = dot(&basis.to_coefficients[k], coordinates);
            root[basis.kept[k]] = own;
        }
        Self {
            estimates,
            aliased: basis.aliased(n_columns),
            root,
        }
    }

    pub fn standard_error(&self, column: usize) -> f64 {
        dot(&self.root[column], &self.root[column]).sqrt()
    }

    /// The standard error of a linear combination of the coefficients, given as columns and their weights.
    pub fn combined_error(&self, weights: impl IntoIterator<Item = (usize, f64)>) -> f64 {
        let mut sum = vec![0.0; self.root.first().map_or(0, Vec::len)];
        for (column, weight) in weights {
            add_scaled(&mut sum, weight, &self.root[column]);
        }
        dot(&sum, &sum).sqrt()
    }

    /// Multiplies all variances.
    pub(super) fn scale(&mut self, dispersion: f64) {
        self.root
            .iter_mut()
            .flatten()
            .for_each(|x| *x *= dispersion.sqrt());
    }

    /// `design` is that of the fit.
    pub fn estimable(&self, design: &Matrix) -> Estimable {
        Estimable(if self.aliased.is_empty() {
            Vec::new()
        } else {
            idle_directions(design)
        })
    }
}

impl Estimable {
    pub fn covers(&self, row: Row) -> bool {
        self.0.iter().all(|direction| {
            let size: f64 = row
                .entries()
                .map(|(column, x)| (x * direction[column]).abs())
                .sum();
            row.dot(direction).abs() <= ROUNDING * size.max(1.0)
        })
    }
}
