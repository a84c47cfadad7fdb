//! A design matrix. Most of its entries are the zeros of indicators, so each row holds only the others.

use rayon::prelude::*;

use crate::stats::dense::{Symmetric, add_scaled};

/// Sums over rows are split into at most so many parts, whatever the number of threads.
const MOST_PARTS: usize = 32;
const LEAST_PART: usize = 4096;

#[derive(Clone, Debug, Default)]
pub struct Matrix {
    width: usize,
    /// Where each row ends among the entries.
    ends: Vec<u32>,
    columns: Vec<u16>,
    values: Vec<f64>,
}

/// The entries of a row that are not zero, from left to right.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row<'a> {
    pub columns: &'a [u16],
    pub values: &'a [f64],
}

/// What a row x adds to [`Sums`].
#[derive(Clone, Copy, Default)]
pub(super) struct Summand {
    pub value: f64,
    pub score: f64,
    pub weight: f64,
}

/// The sums of the values, of the weights, of score × x and of weight × xxᵀ.
pub(super) struct Sums {
    pub value: f64,
    pub weight: f64,
    pub gradient: Vec<f64>,
    pub products: Symmetric,
}

impl Row<'_> {
    pub fn entries(self) -> impl Iterator<Item = (usize, f64)> {
        let columns = self.columns.iter().map(|&column| usize::from(column));
        columns.zip(self.values.iter().copied())
    }

    #[inline]
    pub fn dot(self, vector: &[f64]) -> f64 {
        self.entries().map(|(column, x)| x * vector[column]).sum()
    }

    #[inline]
    pub(super) fn add_to(self, sums: &mut [f64], factor: f64) {
        self.entries()
            .for_each(|(column, x)| sums[column] += factor * x);
    }

    /// Adds this row times the matrix with these `rows`.
    pub(super) fn add_product(self, sums: &mut [f64], rows: &[Vec<f64>]) {
        self.entries()
            .for_each(|(column, x)| add_scaled(sums, x, &rows[column]));
    }

    /// The part in the first `size` columns.
    #[inline]
    pub(super) fn leading(self, size: usize) -> Self {
        let kept = self
            .columns
            .iter()
            .rposition(|&column| usize::from(column) < size);
        let length = kept.map_or(0, |last| last + 1);
        Self {
            columns: &self.columns[..length],
            values: &self.values[..length],
        }
    }
}

impl Matrix {
    /// A matrix without rows. It can take 65,536 columns and 2³² entries.
    pub fn new(width: usize) -> Self {
        Self {
            width,
            ..Self::default()
        }
    }

    #[cfg(test)]
    pub fn from_columns(columns: &[Vec<f64>]) -> Self {
        let mut matrix = Self::new(columns.len());
        for row in 0..columns[0].len() {
            matrix.push(columns.iter().map(|column| column[row]).enumerate());
        }
        matrix
    }

    /// Adds a row with these entries, whose columns ascend.
    pub fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        for (column, value) in entries {
            if value != 0.0 {
                self.columns.push(column as u16);
                self.values.push(value);
            }
        }
        self.ends.push(self.values.len() as u32);
    }

    pub fn append(&mut self, below: &Self) {
        let before = self.values.len() as u32;
        self.ends.extend(below.ends.iter().map(|end| before + end));
        self.columns.extend(&below.columns);
        self.values.extend(&below.values);
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn row(&self, index: usize) -> Row<'_> {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        let entries = start as usize..self.ends[index] as usize;
        Row {
            columns: &self.columns[entries.clone()],
            values: &self.values[entries],
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        (0..self.height()).map(|index| self.row(index))
    }

    pub fn to_columns(&self) -> Vec<Vec<f64>> {
        let mut columns = vec![vec![0.0; self.height()]; self.width];
        for (index, row) in self.rows().enumerate() {
            row.entries()
                .for_each(|(column, x)| columns[column][index] = x);
        }
        columns
    }

    /// For each column, its entries that are not zero.
    pub(super) fn fill(&self) -> Vec<usize> {
        let mut counts = vec![0; self.width];
        self.columns
            .iter()
            .for_each(|&column| counts[usize::from(column)] += 1);
        counts
    }

    /// Xb.
    pub fn times(&self, coefficients: &[f64]) -> Vec<f64> {
        let rows = (0..self.height()).into_par_iter().with_min_len(LEAST_PART);
        rows.map(|index| self.row(index).dot(coefficients))
            .collect()
    }

    /// The offset plus Xb.
    pub fn predictor(&self, coefficients: &[f64], offset: &[f64]) -> Vec<f64> {
        let mut eta = self.times(coefficients);
        add_scaled(&mut eta, 1.0, offset);
        eta
    }

    /// Xᵀv.
    pub fn transposed_times(&self, values: &[f64]) -> Vec<f64> {
        let parts = in_parts(values.len(), LEAST_PART, |rows| {
            let mut sums = vec![0.0; self.width];
            rows.for_each(|index| self.row(index).add_to(&mut sums, values[index]));
            sums
        });
        let mut total = vec![0.0; self.width];
        parts
            .iter()
            .for_each(|part| add_scaled(&mut total, 1.0, part));
        total
    }

    /// XᵀWX.
    pub(super) fn products(&self, weight: impl Fn(usize) -> f64 + Sync) -> Symmetric {
        let sums = Sums::over(self.height(), self.width, |index| {
            (
                self.row(index),
                Summand {
                    weight: weight(index),
                    ..Summand::default()
                },
            )
        });
        sums.products
    }
}

impl Sums {
    fn zeros(size: usize) -> Self {
        Self {
            value: 0.0,
            weight: 0.0,
            gradient: vec![0.0; size],
            products: Symmetric::zeros(size),
        }
    }

    /// Over `count` rows of `size` columns.
    pub fn over<'a>(
        count: usize,
        size: usize,
        term: impl Fn(usize) -> (Row<'a>, Summand) + Sync,
    ) -> Self {
        // Each part has a matrix of its own, which must not cost more than its rows do.
        let parts = in_parts(count, LEAST_PART.max(size * size / 16), |rows| {
            let mut sums = Self::zeros(size);
            for (row, summand) in rows.map(&term) {
                sums.value += summand.value;
                sums.weight += summand.weight;
                row.add_to(&mut sums.gradient, summand.score);
                sums.products
                    .add_sparse_outer(summand.weight, row.columns, row.values);
            }
            sums
        });
        parts
            .into_iter()
            .reduce(Self::plus)
            .unwrap_or_else(|| Self::zeros(size))
    }

    fn plus(mut self, other: Self) -> Self {
        self.value += other.value;
        self.weight += other.weight;
        add_scaled(&mut self.gradient, 1.0, &other.gradient);
        self.products.add_matrix(&other.products);
        self
    }
}

/// Does `work` on parts of `count` rows in parallel. The parts do not depend on the threads, so neither do sums.
pub(super) fn in_parts<T: Send>(
    count: usize,
    least: usize,
    work: impl Fn(std::ops::Range<usize>) -> T + Sync,
) -> Vec<T> {
    let length = count.div_ceil(MOST_PARTS).max(least);
    (0..count.div_ceil(length))
        .into_par_iter()
        .map(|part| work(part * length..count.min((part + 1) * length)))
        .collect()
}
