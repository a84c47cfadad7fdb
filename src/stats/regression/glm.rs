//! A model without random effects: its fit, the fits of its leading terms, and its residuals.

use std::sync::Arc;

use rayon::prelude::*;

use super::basis::Basis;
use super::coefficients::Coefficients;
use super::family::{Family, Model};
use super::matrix::{Matrix, in_parts};
use super::observations::{Observations, Sample};
use super::scoring::{Point, Search, Status};
use crate::stats::dense::{Triangle, dot};

/// Fewer rows than this are not worth a thread.
const ROWS_PER_TASK: usize = 4096;

/// In the order of the fields of [`Residuals`], nested so that they can be collected apart.
type RowResiduals = (f64, (f64, (f64, (f64, f64))));

/// A fitted model without random effects.
#[derive(Clone, Debug)]
pub struct GlmFit {
    pub coefficients: Coefficients,
    pub status: Status,
    pub deviance: f64,
    /// The residual variance in the Gaussian family, and Pearson's estimate in a quasi-family; otherwise 1.
    pub dispersion: f64,
    pub log_likelihood: f64,
    pub rank: usize,
    pub(super) coordinates: Vec<f64>,
    pub(super) information: Triangle,
}

/// The diagnostics of the rows.
#[derive(Clone, Debug, Default)]
pub struct Residuals {
    pub fitted: Vec<f64>,
    pub leverage: Vec<f64>,
    pub deviance: Vec<f64>,
    pub pearson: Vec<f64>,
    /// The Pearson residual over √(dispersion × (1 − leverage)); NaN at a leverage of 1.
    pub standardised: Vec<f64>,
}

/// A model and its data, ready to be fitted.
#[derive(Clone)]
pub struct Glm<'a> {
    pub model: Model,
    pub(super) data: &'a Observations,
    pub(super) basis: Arc<Basis<'a>>,
    pub(super) sample: Arc<Sample>,
}

impl<'a> Glm<'a> {
    pub fn new(model: Model, data: &'a Observations) -> Self {
        let all = Sample::of_all(data);
        let (basis, merged) = rayon::join(
            || Basis::new(&data.design),
            || all.merged(data, &data.design, data.design.width()),
        );
        Self {
            model,
            data,
            basis: Arc::new(basis),
            sample: Arc::new(merged.unwrap_or(all)),
        }
    }

    pub(super) fn vectors(&self) -> &Matrix {
        &self.basis.vectors
    }

    /// The number of the leading `n_columns` design columns that are not aliased.
    pub fn rank_of(&self, n_columns: usize) -> usize {
        self.basis
            .kept
            .partition_point(|&column| column < n_columns)
    }

    pub(super) fn maximise(&self, size: usize) -> Option<(Point, Status)> {
        let fewer = (size < self.basis.rank())
            .then(|| self.sample.merged(self.data, self.vectors(), size))
            .flatten();
        let search = Search {
            model: self.model,
            data: self.data,
            basis: &self.basis,
            sample: fewer.as_ref().unwrap_or(&self.sample),
            size,
        };
        search.maximise()
    }

    /// The fit, unless no coefficients could be found that give every row a mean the family allows.
    pub fn fit(&self) -> Option<GlmFit> {
        let (rank, n) = (self.basis.rank(), self.data.n_rows() as f64);
        let (point, status) = self.maximise(rank)?;
        let (dispersion, misfit) = match self.model.family {
            Family::Gaussian => (
                point.deviance / (n - rank as f64),
                n * (libm::log(point.deviance / n) + 1.0),
            ),
            _ => (1.0, point.deviance),
        };
        let mut coefficients =
            self.coefficients(&point.coordinates, &point.information.inverse_root());
        coefficients.scale(dispersion);
        Some(GlmFit {
            coefficients,
            status,
            deviance: point.deviance,
            dispersion,
            log_likelihood: self.saturated_log_likelihood() - misfit / 2.0,
            rank,
            coordinates: point.coordinates,
            information: point.information,
        })
    }

    /// The fit in a quasi-family, which has Pearson's dispersion and no likelihood.
    pub fn quasi_fit(&self) -> Option<GlmFit> {
        let mut fit = self.fit()?;
        let pearson = self.sum(|row| {
            let mean = self
                .model
                .link
                .mean(self.predictor_of(row, &fit.coordinates));
            self.data.weights[row] * (self.data.response[row] - mean.value).powi(2)
                / self.model.variance(&mean).0
        });
        fit.dispersion = pearson / (self.data.n_rows() - fit.rank) as f64;
        fit.coefficients.scale(fit.dispersion);
        fit.log_likelihood = f64::NAN;
        Some(fit)
    }

    /// The sum over all rows of a `term` that is the same for rows that are alike.
    pub(super) fn sum(&self, term: impl Fn(usize) -> f64 + Sync) -> f64 {
        let parts = in_parts(self.sample.0.len(), ROWS_PER_TASK, |part| {
            let rows = self.sample.0[part].iter();
            rows.map(|&(row, count)| f64::from(count) * term(row as usize))
                .sum::<f64>()
        });
        parts.iter().sum()
    }

    /// The log-likelihood of the model that fits every row exactly, at a dispersion of 1.
    pub(super) fn saturated_log_likelihood(&self) -> f64 {
        let Observations {
            response,
            weights,
            trials,
            ..
        } = self.data;
        let parts = in_parts(response.len(), ROWS_PER_TASK, |rows| {
            rows.map(|row| {
                self.model
                    .saturated(response[row], weights[row], trials[row])
            })
            .sum::<f64>()
        });
        parts.iter().sum()
    }

    /// The linear predictor of a row, offset included.
    #[inline]
    pub(super) fn predictor_of(&self, row: usize, coordinates: &[f64]) -> f64 {
        self.data.offset[row] + self.vectors().row(row).dot(coordinates)
    }

    /// The deviances of the models with only so many leading design columns; NaN where there is no fit.
    pub fn nested_deviances(&self, n_columns: &[usize]) -> Vec<f64> {
        n_columns
            .par_iter()
            .map(|&n| self.nested_deviance(n))
            .collect()
    }

    fn nested_deviance(&self, n_columns: usize) -> f64 {
        match self.maximise(self.rank_of(n_columns)) {
            Some((point, status)) if status != Status::NotConverged => point.deviance,
            _ => f64::NAN,
        }
    }

    pub fn residuals(&self, fit: &GlmFit) -> Residuals {
        let roots = fit.information.inverse_root();
        self.residuals_at(fit.dispersion, fit.rank, |row, sum| {
            self.vectors().row(row).add_product(sum, &roots);
            (self.predictor_of(row, &fit.coordinates), dot(sum, sum))
        })
    }

    /// `predict` gives a row's linear predictor, and its variance in units of the dispersion. It may work in a
    /// vector of `room` zeros.
    pub(super) fn residuals_at(
        &self,
        dispersion: f64,
        room: usize,
        predict: impl Fn(usize, &mut [f64]) -> (f64, f64) + Sync,
    ) -> Residuals {
        let rows = (0..self.data.n_rows())
            .into_par_iter()
            .with_min_len(ROWS_PER_TASK);
        let all = rows.map_init(
            || vec![0.0; room],
            |work, row| {
                work.fill(0.0);
                let (eta, variance) = predict(row, work);
                self.row_residuals(row, eta, variance, dispersion)
            },
        );
        let (fitted, (leverage, (deviance, (pearson, standardised)))) = all.collect();
        Residuals {
            fitted,
            leverage,
            deviance,
            pearson,
            standardised,
        }
    }

    fn row_residuals(&self, row: usize, eta: f64, variance: f64, dispersion: f64) -> RowResiduals {
        let (y, weight, mean) = (
            self.data.response[row],
            self.data.weights[row],
            self.model.link.mean(eta),
        );
        let leverage = (self.model.derivatives(y, weight, &mean).weight * variance).min(1.0);
        let pearson = (y - mean.value) * (weight / self.model.variance(&mean).0).sqrt();
        let free = if leverage < 1.0 - 1e-9 {
            1.0 - leverage
        } else {
            f64::NAN
        };
        let deviance = (weight * self.model.deviance(y, &mean))
            .max(0.0)
            .sqrt()
            .copysign(y - mean.value);
        (
            mean.value,
            (
                leverage,
                (deviance, (pearson, pearson / (dispersion * free).sqrt())),
            ),
        )
    }

    /// Takes coordinates, and a root of their covariance, back to the design's columns.
    pub(super) fn coefficients(&self, coordinates: &[f64], roots: &[Vec<f64>]) -> Coefficients {
        Coefficients::new(&self.basis, self.data.design.width(), coordinates, roots)
    }
}
