//! Maximum likelihood by iteratively reweighted least squares.
//!
//! The search runs in an orthonormal basis of the design, so the scale of a column costs no digits. Each
//! step is halved until the deviance does not rise. Under separation there is no maximum: the deviance
//! stops falling while some variances keep growing, and the search ends and names those columns.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::basis::Basis;
use super::family::{Family, Link, Model};
use super::observations::Observations;
use crate::stats::dense::{Triangle, dot, moved};

const MAX_ITERATIONS: usize = 200;
const MAX_HALVINGS: usize = 40;

// The thresholds are our own. The first three bound a step's squared length in standard errors.
/// A step that changes no digit worth storing.
const NEGLIGIBLE_STEP: f64 = 1e-18;
/// A search that is cut short still counts as converged this close to the maximum.
const CONVERGED_STEP: f64 = 1e-8;
/// A step that gains so little while variances grow is a sign of separation...
const SPENT_STEP: f64 = 1e-7;
/// ...if it happens so many times in a row.
const SEPARATED_STEPS: usize = 3;
/// Under separation a variance grows about e-fold a step; near a maximum it stays put.
const DIVERGING_GROWTH: f64 = 1.3;
/// A mean this close to the edge of its range is on it.
const EDGE: f64 = 1e-7;

/// How a fit ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Status {
    Converged,
    /// The likelihood rises without end along these design columns.
    Separated(Vec<usize>),
    /// The best fit has a mean at the edge of what the family allows, which only some links permit.
    Boundary,
    NotConverged,
}

/// Estimates for every design column; those of aliased columns are 0 with no variance.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Coefficients {
    pub estimates: Vec<f64>,
    pub aliased: Vec<usize>,
    /// A row for each column, of a matrix F with covariance F F'. Variances of linear combinations
    /// keep their digits in this form, however the columns are scaled.
    pub root: Vec<Vec<f64>>,
}

impl Coefficients {
    pub fn standard_error(&self, column: usize) -> f64 {
        dot(&self.root[column], &self.root[column]).sqrt()
    }

    /// The standard error of a linear combination of the coefficients.
    pub fn combined_error(&self, weights: &[f64]) -> f64 {
        let width = self.root.first().map_or(0, Vec::len);
        let squares = (0..width).map(|k| self.combined_root(weights, k).powi(2));
        squares.sum::<f64>().sqrt()
    }

    /// Entry `k` of the weighted sum of the rows of `root`.
    fn combined_root(&self, weights: &[f64], k: usize) -> f64 {
        self.root
            .iter()
            .zip(weights)
            .map(|(row, weight)| row[k] * weight)
            .sum()
    }
}

/// A fitted model without random effects.
#[derive(Clone, Debug)]
pub struct GlmFit {
    pub coefficients: Coefficients,
    pub status: Status,
    /// The linear predictor of each row, offset included.
    pub predictor: Vec<f64>,
    pub deviance: f64,
    /// The residual variance in the Gaussian family; otherwise 1.
    pub dispersion: f64,
    pub log_likelihood: f64,
    pub rank: usize,
    pub(super) coordinates: Vec<f64>,
    pub(super) information: Triangle,
}

/// The diagnostics of one row.
#[derive(Clone, Copy, Debug)]
pub struct Residuals {
    pub fitted: f64,
    pub leverage: f64,
    pub deviance: f64,
    pub pearson: f64,
    /// The Pearson residual over √(dispersion × (1 − leverage)); NaN at a leverage of 1.
    pub standardised: f64,
}

/// A model and its data, ready to be fitted.
pub struct Glm<'a> {
    pub(super) model: Model,
    pub(super) data: &'a Observations,
    pub(super) basis: Basis,
}

/// A place in the search, in the coordinates of the basis.
struct Point {
    coordinates: Vec<f64>,
    predictor: Vec<f64>,
    deviance: f64,
    scores: Vec<f64>,
    weights: Vec<f64>,
}

impl<'a> Glm<'a> {
    pub fn new(model: Model, data: &'a Observations) -> Self {
        Self {
            model,
            data,
            basis: Basis::new(&data.columns),
        }
    }

    /// The number of the leading `n_columns` design columns that are not aliased.
    pub fn rank_of(&self, n_columns: usize) -> usize {
        self.basis
            .kept
            .partition_point(|&column| column < n_columns)
    }

    /// The fit, unless no coefficients could be found that give every row a mean the family allows.
    pub fn fit(&self) -> Option<GlmFit> {
        let (rank, n) = (self.basis.rank(), self.data.n_rows() as f64);
        let (point, information, status) = self.maximise(rank)?;
        let (dispersion, misfit) = match self.model.family {
            Family::Gaussian => (
                point.deviance / (n - rank as f64),
                n * (libm::log(point.deviance / n) + 1.0),
            ),
            _ => (1.0, point.deviance),
        };
        let coefficients = self.coefficients(&point.coordinates, |row| {
            let root = information.forward(row);
            root.iter().map(|x| x * dispersion.sqrt()).collect()
        });
        Some(GlmFit {
            coefficients,
            status,
            predictor: point.predictor,
            deviance: point.deviance,
            dispersion,
            log_likelihood: self.model.family.saturated_log_likelihood(self.data) - misfit / 2.0,
            rank,
            coordinates: point.coordinates,
            information,
        })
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
            Some((point, _, status)) if status != Status::NotConverged => point.deviance,
            _ => f64::NAN,
        }
    }

    pub fn residuals(&self, fit: &GlmFit) -> Vec<Residuals> {
        (0..self.data.n_rows())
            .into_par_iter()
            .map(|row| {
                let variance = fit.information.inverse_form(&self.basis.row(row));
                self.row_residuals(row, fit.predictor[row], variance, fit.dispersion)
            })
            .collect()
    }

    /// `variance` is that of the row's linear predictor, in units of the dispersion.
    pub(super) fn row_residuals(
        &self,
        row: usize,
        eta: f64,
        variance: f64,
        dispersion: f64,
    ) -> Residuals {
        let (y, weight, family) = (
            self.data.response[row],
            self.data.weights[row],
            self.model.family,
        );
        let mean = self.model.link.mean(eta);
        let leverage = (self.model.derivatives(y, weight, &mean).weight * variance).min(1.0);
        let pearson = (y - mean.value) * (weight / family.variance(&mean).0).sqrt();
        let free = if leverage < 1.0 - 1e-9 {
            1.0 - leverage
        } else {
            f64::NAN
        };
        Residuals {
            fitted: mean.value,
            leverage,
            deviance: (weight * family.deviance(y, &mean))
                .max(0.0)
                .sqrt()
                .copysign(y - mean.value),
            pearson,
            standardised: pearson / (dispersion * free).sqrt(),
        }
    }

    /// Takes coordinates back to the design's columns. `root` maps a row of R⁻¹ to its row of
    /// [`Coefficients::root`].
    pub(super) fn coefficients(
        &self,
        coordinates: &[f64],
        root: impl Fn(&[f64]) -> Vec<f64>,
    ) -> Coefficients {
        let n_columns = self.data.columns.len();
        let mut estimates = vec![0.0; n_columns];
        let mut roots = vec![root(&vec![0.0; self.basis.rank()]); n_columns];
        for (&column, row) in self.basis.kept.iter().zip(&self.basis.to_coefficients) {
            estimates[column] = dot(row, coordinates);
            roots[column] = root(row);
        }
        let aliased = self.basis.aliased(n_columns);
        Coefficients {
            estimates,
            aliased,
            root: roots,
        }
    }

    fn evaluate(&self, coordinates: Vec<f64>) -> Point {
        let predictor = self.basis.predictor(&coordinates, &self.data.offset);
        self.evaluate_predictor(coordinates, predictor)
    }

    fn evaluate_predictor(&self, coordinates: Vec<f64>, predictor: Vec<f64>) -> Point {
        let mut deviance = 0.0;
        let rows = predictor
            .iter()
            .zip(&self.data.response)
            .zip(&self.data.weights);
        let (scores, weights) = rows
            .map(|((&eta, &y), &weight)| {
                let mean = self.model.link.mean(eta);
                deviance += weight * self.model.family.deviance(y, &mean);
                let row = self.model.derivatives(y, weight, &mean);
                (row.score, row.weight)
            })
            .unzip();
        Point {
            coordinates,
            predictor,
            deviance,
            scores,
            weights,
        }
    }

    /// The better of one least-squares step from means near the data, and a constant mean. The first
    /// is R's start; the second rescues the links under which R asks for starting values.
    fn start(&self, size: usize) -> Option<Point> {
        let (data, Model { family, link }) = (self.data, self.model);
        let total: f64 = data.weights.iter().sum();
        let centre =
            link.predictor(family.first_guess(dot(&data.response, &data.weights) / total, total));
        let mut guesses = Vec::with_capacity(data.n_rows());
        for (&y, &weight) in data.response.iter().zip(&data.weights) {
            let eta = link.predictor(family.first_guess(y, weight));
            guesses.push(if eta.is_finite() { eta } else { centre });
        }
        let near = self.evaluate_predictor(Vec::new(), guesses);
        let working: Vec<f64> = (0..data.n_rows())
            .map(|i| near.weights[i] * (near.predictor[i] - data.offset[i]) + near.scores[i])
            .collect();
        let stepped = Triangle::factorise(&self.basis.weighted_product(size, &near.weights));
        let stepped =
            stepped.map(|factor| factor.solve_square(&self.basis.project(size, &working)));
        let level: Vec<f64> = data.offset.iter().map(|offset| centre - offset).collect();
        let candidates = stepped
            .into_iter()
            .chain([self.basis.project(size, &level)]);
        let points = candidates.map(|coordinates| self.evaluate(coordinates));
        points
            .filter(|point| point.deviance.is_finite())
            .min_by(|a, b| a.deviance.total_cmp(&b.deviance))
    }

    fn information(&self, point: &Point) -> Option<Triangle> {
        Triangle::factorise(
            &self
                .basis
                .weighted_product(point.coordinates.len(), &point.weights),
        )
    }

    /// Fisher scoring over the leading `size` basis vectors.
    fn maximise(&self, size: usize) -> Option<(Point, Triangle, Status)> {
        let mut point = self.start(size)?;
        let mut information = self.information(&point)?;
        let scale = match self.model.family {
            Family::Gaussian => point.deviance / self.data.n_rows() as f64,
            _ => 1.0,
        };
        // Under separation the predictor keeps moving although the deviance has nothing left to gain.
        let (mut diverging, mut drifts, mut expected_gain) = (Vec::new(), 0, f64::INFINITY);
        for _ in 0..MAX_ITERATIONS {
            let gradient = self.basis.project(size, &point.scores);
            let step = information.solve_square(&gradient);
            // The fall in deviance that the step should bring; also its squared length in standard errors.
            expected_gain = dot(&gradient, &step);
            let mass: f64 = point.weights.iter().sum();
            let rounding = 1e-27 * dot(&point.coordinates, &point.coordinates) * mass
                / point.weights.len() as f64;
            if expected_gain <= NEGLIGIBLE_STEP * scale + rounding {
                expected_gain = 0.0;
                break;
            }
            let Some((next, factor)) = self.descend(&point, &step) else {
                break;
            };
            let has_moved = next
                .predictor
                .iter()
                .zip(&point.predictor)
                .any(|(a, b)| (a - b).abs() > 0.01);
            let may_diverge = has_moved && self.model.link != Link::Identity;
            diverging = if may_diverge {
                self.diverging(size, &information, &factor)
            } else {
                Vec::new()
            };
            let is_spent = expected_gain < SPENT_STEP * scale + 1e-11 * mass;
            drifts = if is_spent && !diverging.is_empty() {
                drifts + 1
            } else {
                0
            };
            (point, information) = (next, factor);
            if drifts == SEPARATED_STEPS {
                break;
            }
        }
        let status = if !diverging.is_empty() {
            Status::Separated(diverging)
        } else if self.is_at_edge(&point) {
            Status::Boundary
        } else if expected_gain < CONVERGED_STEP * scale {
            Status::Converged
        } else {
            Status::NotConverged
        };
        Some((point, information, status))
    }

    /// The first of the step, its half, its quarter and so on that does not raise the deviance.
    fn descend(&self, from: &Point, step: &[f64]) -> Option<(Point, Triangle)> {
        let ceiling = from.deviance + 1e-12 * from.deviance.abs();
        let point = (0..MAX_HALVINGS as i32)
            .map(|halvings| self.evaluate(moved(&from.coordinates, 0.5f64.powi(halvings), step)))
            .find(|point| point.deviance <= ceiling)?;
        let factor = self.information(&point)?;
        Some((point, factor))
    }

    /// The design columns whose variance is still growing from one iteration to the next.
    fn diverging(&self, size: usize, before: &Triangle, after: &Triangle) -> Vec<usize> {
        let columns = self
            .basis
            .kept
            .iter()
            .zip(&self.basis.to_coefficients)
            .take(size);
        columns
            .filter(|(_, row)| {
                after.inverse_form(&row[..size])
                    > DIVERGING_GROWTH * before.inverse_form(&row[..size])
            })
            .map(|(&column, _)| column)
            .collect()
    }

    fn is_at_edge(&self, point: &Point) -> bool {
        let largest = point.predictor.iter().copied().fold(f64::MIN, f64::max);
        let smallest = point.predictor.iter().copied().fold(f64::MAX, f64::min);
        match (self.model.family, self.model.link) {
            (Family::Binomial, Link::Log) => largest > -EDGE,
            (Family::Binomial, Link::Identity) => smallest < EDGE * largest || largest > 1.0 - EDGE,
            (Family::Poisson, Link::Identity) => smallest < EDGE * largest,
            _ => false,
        }
    }
}
