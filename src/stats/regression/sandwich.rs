//! Standard errors that hold when the variance of the model is wrong, or rows of a cluster are not independent
//! (White 1980; Liang and Zeger 1986).

use std::ops::Range;

use rayon::prelude::*;

use super::coefficients::Coefficients;
use super::glm::{Glm, GlmFit};
use super::matrix::Matrix;
use super::observations::Grouping;
use crate::stats::dense::{Symmetric, Triangle, add_scaled, dot};

/// A coordinate of which the others leave less than this share of variance has none of its own.
const SINGULAR: f64 = 1e-9;

pub struct Sandwich {
    pub coefficients: Coefficients,
    /// The coordinates after whitening by the information, so that each is what its column adds to those before it.
    sequential: Vec<f64>,
    /// A root of their covariance.
    sequential_roots: Vec<Vec<f64>>,
}

impl Glm<'_> {
    /// HC0; for G `clusters`, times G/(G − 1).
    pub fn sandwich(&self, fit: &GlmFit, clusters: Option<&Grouping>) -> Sandwich {
        let scores: Vec<f64> = (0..self.data.n_rows())
            .into_par_iter()
            .map(|row| self.score(row, fit))
            .collect();
        let meat = match clusters {
            Some(clusters) => {
                let n = clusters.n_groups as f64;
                cluster_sums(self.vectors(), &scores, clusters).products(|_| n / (n - 1.0))
            }
            None => self.vectors().products(|row| scores[row] * scores[row]),
        };
        // With LLᵀ the information and KKᵀ the meat, the covariance has the root L⁻ᵀL⁻¹K.
        let (meat_root, inverse) = (meat.root(), fit.information.inverse_root());
        let sequential_roots: Vec<Vec<f64>> = (0..fit.rank)
            .into_par_iter()
            .map(|i| combination(inverse[..=i].iter().map(|row| row[i]), &meat_root))
            .collect();
        let roots: Vec<Vec<f64>> = inverse
            .par_iter()
            .map(|row| combination(row.iter().copied(), &sequential_roots))
            .collect();
        Sandwich {
            coefficients: self.coefficients(&fit.coordinates, &roots),
            sequential: fit.information.apply_transposed(&fit.coordinates),
            sequential_roots,
        }
    }

    fn score(&self, row: usize, fit: &GlmFit) -> f64 {
        let mean = self
            .model
            .link
            .mean(self.predictor_of(row, &fit.coordinates));
        self.model
            .derivatives(self.data.response[row], self.data.weights[row], &mean)
            .score
    }
}

impl Sandwich {
    /// The Wald χ² of these columns, among those that are not aliased, given the columns before them. NaN if there
    /// are too few clusters for so many.
    pub fn sequential_wald(&self, ranks: Range<usize>) -> f64 {
        let roots = &self.sequential_roots[ranks.clone()];
        let covariance = Symmetric::from_fn(roots.len(), |i, j| dot(&roots[i], &roots[j]));
        let mut factor = Triangle::default();
        let is_regular = (0..roots.len())
            .all(|i| factor.grow((0..=i).map(|j| covariance.get(i, j)).collect(), SINGULAR));
        if is_regular {
            factor.inverse_form(&self.sequential[ranks])
        } else {
            f64::NAN
        }
    }
}

/// The sum of the `rows` of a square matrix, each times its multiple.
fn combination(multiples: impl Iterator<Item = f64>, rows: &[Vec<f64>]) -> Vec<f64> {
    let mut sum = vec![0.0; rows.len()];
    for (multiple, row) in multiples.zip(rows).filter(|pair| pair.0 != 0.0) {
        add_scaled(&mut sum, multiple, row);
    }
    sum
}

/// A row for each cluster: the sum of its rows, each times its score.
fn cluster_sums(vectors: &Matrix, scores: &[f64], clusters: &Grouping) -> Matrix {
    let mut order = Vec::from_iter(0..scores.len());
    order.par_sort_by_key(|&row| clusters.codes[row]);
    let mut sums = Matrix::new(vectors.width());
    for rows in order.chunk_by(|&a, &b| clusters.codes[a] == clusters.codes[b]) {
        let mut sum = vec![0.0; vectors.width()];
        rows.iter()
            .for_each(|&row| vectors.row(row).add_to(&mut sum, scores[row]));
        sums.push(sum.into_iter().enumerate());
    }
    sums
}
