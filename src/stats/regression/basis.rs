//! A well-conditioned basis of the design's columns, as sparse as they allow.
//!
//! A fit solves equations in XᵀWX, which loses twice the digits that X does. So a column that the earlier ones
//! nearly explain, as the intercept does a year, is replaced by what they leave of it. Other columns stay as they
//! are. The leading vectors span the leading columns, which gives the nested models.

use std::borrow::Cow;

use super::matrix::Matrix;
use crate::stats::dense::{Symmetric, Triangle, add_scaled, dot, unit_vector};

/// A column is aliased when the earlier ones explain all but this share of its length.
const ALIASED: f64 = 1e-10;
/// Our choice: a column is replaced if less than this share of its squared length is its own. What replaces it has
/// no zeros, so a column that is mostly zeros may cost more digits first.
const LEAST_OWN: f64 = 1e-3;
const LEAST_OWN_IF_SPARSE: f64 = 1e-6;
/// Each further pass restores digits that cancellation has taken.
const PASSES: usize = 3;

pub struct Basis<'a> {
    /// A column for each vector.
    pub vectors: Cow<'a, Matrix>,
    /// The design column behind each vector.
    pub kept: Vec<usize>,
    /// For each of those columns, what gives its coefficient from the coordinates in this basis.
    pub to_coefficients: Vec<Vec<f64>>,
}

struct Vector {
    column: usize,
    /// The multiples of the design's columns that it is the sum of.
    recipe: Vec<f64>,
    /// Its values and its products with the design's columns, unless it is a column itself.
    replacement: Option<(Vec<f64>, Vec<f64>)>,
}

/// The vectors so far, and the Cholesky factor of their products.
struct Builder<'a> {
    design: &'a Matrix,
    products: Symmetric,
    vectors: Vec<Vector>,
    factor: Triangle,
}

impl<'a> Basis<'a> {
    /// Works from left to right, so that of two aliased columns the later is dropped, as in R.
    pub fn new(design: &'a Matrix) -> Self {
        let mut builder = Builder {
            design,
            products: design.products(|_| 1.0),
            vectors: Vec::new(),
            factor: Triangle::default(),
        };
        for (column, filled) in design.fill().into_iter().enumerate() {
            let least_own = if 2 * filled < design.height() {
                LEAST_OWN_IF_SPARSE
            } else {
                LEAST_OWN
            };
            if filled > 0 && !builder.keep(column, least_own) {
                builder.replace(column);
            }
        }
        let vectors = builder.vectors;
        let kept = Vec::from_iter(vectors.iter().map(|vector| vector.column));
        let to_coefficients = kept
            .iter()
            .map(|&column| vectors.iter().map(|vector| vector.recipe[column]).collect());
        Self {
            vectors: as_matrix(design, &vectors),
            to_coefficients: to_coefficients.collect(),
            kept,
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

    /// From a root of the covariance of the leading coordinates, that of their coefficients.
    pub fn coefficient_roots(&self, roots: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let mut combined = Vec::with_capacity(roots.len());
        for multiples in self.to_coefficients.iter().take(roots.len()) {
            let mut sum = vec![0.0; roots[0].len()];
            for (&multiple, root) in multiples.iter().zip(roots).filter(|pair| *pair.0 != 0.0) {
                add_scaled(&mut sum, multiple, root);
            }
            combined.push(sum);
        }
        combined
    }
}

impl Builder<'_> {
    /// Takes the column as it is, if enough of it is its own.
    fn keep(&mut self, column: usize, least_own: f64) -> bool {
        let earlier = self.vectors.iter().map(|vector| match &vector.replacement {
            Some((_, products)) => products[column],
            None => self.products.get(vector.column, column),
        });
        let row = earlier.chain([self.products.get(column, column)]).collect();
        let is_kept = self.factor.grow(row, least_own);
        if is_kept {
            let recipe = unit_vector(self.design.width(), column);
            self.vectors.push(Vector {
                column,
                recipe,
                replacement: None,
            });
        }
        is_kept
    }

    /// Takes what the vectors leave of the column, unless that is nothing.
    fn replace(&mut self, column: usize) {
        let mut recipe = unit_vector(self.design.width(), column);
        let mut rest = self.design.times(&recipe);
        let mut products = self.design.transposed_times(&rest);
        let least = ALIASED * self.products.get(column, column).sqrt();
        for _ in 0..PASSES {
            let shares = self
                .factor
                .solve_square(&self.products_with(&rest, &products));
            let mut of_columns = vec![0.0; recipe.len()];
            for (vector, share) in self.vectors.iter().zip(shares) {
                add_scaled(&mut recipe, -share, &vector.recipe);
                match &vector.replacement {
                    Some((values, _)) => add_scaled(&mut rest, -share, values),
                    None => of_columns[vector.column] = share,
                }
            }
            add_scaled(&mut rest, -1.0, &self.design.times(&of_columns));
            if dot(&rest, &rest).sqrt() <= least {
                return;
            }
            products = self.design.transposed_times(&rest);
        }
        let mut row = self.products_with(&rest, &products);
        row.push(dot(&rest, &rest));
        if self.factor.grow(row, 0.0) {
            self.vectors.push(Vector {
                column,
                recipe,
                replacement: Some((rest, products)),
            });
        }
    }

    /// The products of each vector with `values`, which has these `products` with the design's columns.
    fn products_with(&self, values: &[f64], products: &[f64]) -> Vec<f64> {
        let each = self.vectors.iter().map(|vector| match &vector.replacement {
            Some((own, _)) => dot(own, values),
            None => products[vector.column],
        });
        each.collect()
    }
}

fn as_matrix<'a>(design: &'a Matrix, vectors: &[Vector]) -> Cow<'a, Matrix> {
    let (mut places, mut replaced) = (vec![None; design.width()], Vec::new());
    for (place, vector) in vectors.iter().enumerate() {
        match &vector.replacement {
            Some((values, _)) => replaced.push((place, values)),
            None => places[vector.column] = Some(place),
        }
    }
    if places.iter().all(Option::is_some) {
        return Cow::Borrowed(design);
    }
    let (mut matrix, mut entries) = (Matrix::new(vectors.len()), Vec::new());
    for (index, row) in design.rows().enumerate() {
        entries.extend(
            row.entries()
                .filter_map(|(column, x)| Some((places[column]?, x))),
        );
        entries.extend(
            replaced
                .iter()
                .map(|(place, values)| (*place, values[index])),
        );
        entries.sort_unstable_by_key(|entry| entry.0);
        matrix.push(entries.drain(..));
    }
    Cow::Owned(matrix)
}

/// For each aliased column, the change of coefficients that changes no fitted value: 1 for itself, less its
/// multiples of the earlier columns.
pub fn idle_directions(design: &Matrix) -> Vec<Vec<f64>> {
    let basis = Basis::new(design);
    let Some(factor) = Triangle::factorise(&basis.vectors.products(|_| 1.0)) else {
        return Vec::new();
    };
    let mut directions = Vec::new();
    for column in basis.aliased(design.width()) {
        let mut direction = unit_vector(design.width(), column);
        let coordinates =
            factor.solve_square(&basis.vectors.transposed_times(&design.times(&direction)));
        for (&kept, multiples) in basis.kept.iter().zip(&basis.to_coefficients) {
            direction[kept] = -dot(multiples, &coordinates);
        }
        directions.push(direction);
    }
    directions
}
