//! Small dense linear algebra. The order of every sum is fixed by the code, not by the CPU's vector
//! width, which is why this does not call a tuned library.

/// A square matrix, by row.
pub type Square = Vec<Vec<f64>>;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (x, y) in a_fours.iter().zip(b_fours) {
        sums = [sums[0] + x[0] * y[0], sums[1] + x[1] * y[1], sums[2] + x[2] * y[2], sums[3] + x[3] * y[3]];
    }
    a_rest.iter().zip(b_rest).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (x, y)| sum + x * y)
}

pub fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// Adds `factor` times `source` to `target`.
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(sum, value)| *sum += factor * value);
}

/// A lower triangular matrix; row `i` holds `i + 1` values.
#[derive(Clone, Debug, Default)]
pub struct Triangle(Vec<Vec<f64>>);

impl Triangle {
    /// The Cholesky factor, if the matrix is positive definite.
    pub fn factorise(matrix: &Square) -> Option<Self> {
        let mut factor = Self::default();
        matrix.iter().enumerate().all(|(i, row)| factor.grow(&row[..i], row[i], 0.0)).then_some(factor)
    }

    /// Extends a Cholesky factor by a row of the matrix, unless the rows before explain all but a share
    /// `tolerance` of its diagonal entry.
    pub fn grow(&mut self, row: &[f64], diagonal: f64, tolerance: f64) -> bool {
        let mut row = self.solve(row);
        let pivot = diagonal - dot(&row, &row);
        let independent = pivot > tolerance * diagonal.abs();
        if independent {
            row.push(pivot.sqrt());
            self.0.push(row);
        }
        independent
    }

    /// Lx.
    pub fn apply(&self, x: &[f64]) -> Vec<f64> {
        self.0.iter().map(|row| dot(row, x)).collect()
    }

    /// Lᵀx.
    pub fn apply_transposed(&self, x: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; x.len()];
        self.0.iter().zip(x).for_each(|(row, &weight)| add_scaled(&mut sums, weight, row));
        sums
    }

    /// ln |L|.
    pub fn log_determinant(&self) -> f64 {
        self.0.iter().enumerate().map(|(i, row)| libm::log(row[i])).sum()
    }

    /// L⁻¹b.
    pub fn solve(&self, b: &[f64]) -> Vec<f64> {
        let mut x = Vec::with_capacity(b.len() + 1);
        for (i, row) in self.0.iter().enumerate() {
            x.push((b[i] - dot(&row[..i], &x)) / row[i]);
        }
        x
    }

    /// (LLᵀ)⁻¹b.
    pub fn solve_square(&self, b: &[f64]) -> Vec<f64> {
        let mut x = self.solve(b);
        for (i, row) in self.0.iter().enumerate().rev() {
            x[i] /= row[i];
            let known = x[i];
            add_scaled(&mut x[..i], -known, row);
        }
        x
    }
}

/// The eigenvalues of a symmetric matrix in ascending order, by Jacobi rotations.
pub fn eigenvalues(mut matrix: Square) -> Vec<f64> {
    let size = matrix.len();
    for _ in 0..50 {
        let mut rotated = false;
        for (p, q) in (0..size).flat_map(|q| (0..q).map(move |p| (p, q))) {
            if matrix[p][q].abs() > 1e-15 * (matrix[p][p].abs() + matrix[q][q].abs()) {
                annihilate(&mut matrix, p, q);
                rotated = true;
            }
        }
        if !rotated {
            break;
        }
    }
    crate::stats::summary::sorted(&(0..size).map(|i| matrix[i][i]).collect::<Vec<_>>())
}

fn annihilate(matrix: &mut Square, p: usize, q: usize) {
    let ratio = (matrix[q][q] - matrix[p][p]) / (2.0 * matrix[p][q]);
    let tangent = ratio.signum() / (ratio.abs() + (ratio * ratio + 1.0).sqrt());
    let cosine = 1.0 / (tangent * tangent + 1.0).sqrt();
    let rotate = |a: f64, b: f64| (cosine * (a - tangent * b), cosine * (b + tangent * a));
    for row in matrix.iter_mut() {
        (row[p], row[q]) = rotate(row[p], row[q]);
    }
    let (above, below) = matrix.split_at_mut(q);
    for (a, b) in above[p].iter_mut().zip(&mut below[0]) {
        (*a, *b) = rotate(*a, *b);
    }
    (matrix[p][q], matrix[q][p]) = (0.0, 0.0);
}
