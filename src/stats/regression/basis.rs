//! An orthonormal basis of the design's columns. Fitting in it makes the scale of a covariate
//! irrelevant, and its leading vectors span the leading columns, which gives the nested models.

use rayon::prelude::*;

use crate::stats::dense::{Symmetric, add_scaled, dot, unit_vector};

/// A column is aliased when the earlier ones explain all but this share of its length.
const ALIASED: f64 = 1e-10;
/// Rows per task: few enough to stay in the cache, and independent of the number of threads.
const CHUNK: usize = 2048;

/// X = Q R over the columns of X that are not aliased.
pub struct Basis {
    /// The columns of Q.
    pub vectors: Vec<Vec<f64>>,
    /// The design column behind each vector.
    pub kept: Vec<usize>,
    /// The rows of R⁻¹: each gives one coefficient from the coordinates in this basis.
    pub to_coefficients: Vec<Vec<f64>>,
}

impl Basis {
    /// Gram-Schmidt from left to right, so that of two aliased columns the later is dropped, as in R.
    pub fn new(columns: &[Vec<f64>]) -> Self {
        let (mut vectors, mut kept, mut triangle) = (Vec::new(), Vec::new(), Vec::new());
        for (index, column) in columns.iter().enumerate() {
            let (rest, shares) = orthogonalise(column, &vectors);
            let length = shares[vectors.len()];
            if length > ALIASED * dot(column, column).sqrt() {
                vectors.push(rest.iter().map(|value| value / length).collect());
                kept.push(index);
                triangle.push(shares);
            }
        }
        let to_coefficients = (0..kept.len())
            .map(|row| inverse_row(&triangle, row))
            .collect();
        Self {
            vectors,
            kept,
            to_coefficients,
        }
    }

    pub fn rank(&self) -> usize {
        self.kept.len()
    }

    pub fn aliased(&self, n_columns: usize) -> Vec<usize> {
        (0..n_columns)
            .filter(|column| !self.kept.contains(column))
            .collect()
    }

    /// The offset plus the combination of the leading vectors.
    pub fn predictor(&self, coordinates: &[f64], offset: &[f64]) -> Vec<f64> {
        let mut eta = offset.to_vec();
        for (vector, coordinate) in self.vectors.iter().zip(coordinates) {
            add_scaled(&mut eta, *coordinate, vector);
        }
        eta
    }

    /// Q' v over the leading `size` vectors.
    pub fn project(&self, size: usize, values: &[f64]) -> Vec<f64> {
        self.vectors[..size]
            .iter()
            .map(|vector| dot(vector, values))
            .collect()
    }

    /// One row of Q.
    pub fn row(&self, index: usize) -> Vec<f64> {
        self.vectors.iter().map(|vector| vector[index]).collect()
    }

    /// The part of `weighted_product` from one chunk of rows, which have these `weights`.
    fn chunk_product(&self, size: usize, chunk: usize, weights: &[f64]) -> Symmetric {
        let mut sum = Symmetric::zeros(size);
        for (i, vector) in self.vectors[..size].iter().enumerate() {
            let weighted: Vec<f64> = weights
                .iter()
                .zip(&vector[chunk * CHUNK..])
                .map(|(w, q)| w * q)
                .collect();
            for (j, other) in self.vectors[..=i].iter().enumerate() {
                sum.add(i, j, dot(&weighted, &other[chunk * CHUNK..]));
            }
        }
        sum
    }

    /// Q' W Q over the leading `size` vectors.
    pub fn weighted_product(&self, size: usize, weights: &[f64]) -> Symmetric {
        let parts: Vec<Symmetric> = weights
            .par_chunks(CHUNK)
            .enumerate()
            .map(|(chunk, weights)| self.chunk_product(size, chunk, weights))
            .collect();
        let mut total = Symmetric::zeros(size);
        parts.iter().for_each(|part| total.add_matrix(part));
        total
    }
}

/// The columns that are combinations of earlier ones.
pub fn aliased_columns(columns: &[Vec<f64>]) -> Vec<usize> {
    Basis::new(columns).aliased(columns.len())
}

/// What is left of `column` beyond `vectors`, and its column of R. Two passes restore the digits
/// that cancellation takes.
fn orthogonalise(column: &[f64], vectors: &[Vec<f64>]) -> (Vec<f64>, Vec<f64>) {
    let (mut rest, mut shares) = (column.to_vec(), vec![0.0; vectors.len()]);
    for _ in 0..2 {
        for (vector, total) in vectors.iter().zip(&mut shares) {
            let share = dot(vector, &rest);
            add_scaled(&mut rest, -share, vector);
            *total += share;
        }
    }
    shares.push(dot(&rest, &rest).sqrt());
    (rest, shares)
}

/// A row of the inverse of the upper triangle whose columns are given.
fn inverse_row(triangle: &[Vec<f64>], row: usize) -> Vec<f64> {
    let mut x = unit_vector(triangle.len(), row);
    for (j, column) in triangle.iter().enumerate().skip(row) {
        x[j] = (x[j] - dot(&column[..j], &x)) / column[j];
    }
    x
}
