//! Small dense linear algebra. The order of every sum is fixed by the code, not by the CPU's vector
//! width, which is why this does not call a tuned library.

/// The inner product, over the length of `a`.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_fours, a_rest), (b_fours, b_rest)) =
        (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (x, y) in a_fours.iter().zip(b_fours) {
        sums = [
            sums[0] + x[0] * y[0],
            sums[1] + x[1] * y[1],
            sums[2] + x[2] * y[2],
            sums[3] + x[3] * y[3],
        ];
    }
    a_rest
        .iter()
        .zip(b_rest)
        .fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (x, y)| {
            sum + x * y
        })
}

pub fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// Adds `factor` times `source` to `target`.
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target
        .iter_mut()
        .zip(source)
        .for_each(|(sum, value)| *sum += factor * value);
}

/// `from + factor * direction`.
pub fn moved(from: &[f64], factor: f64, direction: &[f64]) -> Vec<f64> {
    from.iter()
        .zip(direction)
        .map(|(start, step)| start + factor * step)
        .collect()
}

/// The vector of length `size` that is 1 at `index` and 0 elsewhere.
pub fn unit_vector(size: usize, index: usize) -> Vec<f64> {
    (0..size).map(|i| f64::from(i == index)).collect()
}

/// A symmetric matrix. Each row is stored from its first possible nonzero up to the diagonal, an
/// envelope that the Cholesky factor shares.
#[derive(Clone, Debug)]
pub struct Symmetric {
    rows: Vec<Vec<f64>>,
}

impl Symmetric {
    /// A dense matrix of zeros.
    pub fn zeros(size: usize) -> Self {
        Self::with_envelope((0..size).map(|_| 0))
    }

    /// Zeros, given the first column that each row may fill.
    pub fn with_envelope(first_columns: impl Iterator<Item = usize>) -> Self {
        Self {
            rows: first_columns
                .enumerate()
                .map(|(row, first)| vec![0.0; row + 1 - first])
                .collect(),
        }
    }

    /// A dense matrix from its entries on and below the diagonal.
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self {
            rows: (0..size)
                .map(|i| (0..=i).map(|j| entry(i, j)).collect())
                .collect(),
        }
    }

    fn first_column(&self, row: usize) -> usize {
        row + 1 - self.rows[row].len()
    }

    pub fn get(&self, i: usize, j: usize) -> f64 {
        let (row, column) = (i.max(j), i.min(j));
        column
            .checked_sub(self.first_column(row))
            .map_or(0.0, |at| self.rows[row][at])
    }

    /// Adds to an entry inside the envelope, and so to its mirror image.
    pub fn add(&mut self, i: usize, j: usize, value: f64) {
        let row = i.max(j);
        let at = i.min(j) - self.first_column(row);
        self.rows[row][at] += value;
    }

    /// Adds a matrix with the same envelope.
    pub fn add_matrix(&mut self, other: &Symmetric) {
        for (row, addend) in self.rows.iter_mut().zip(&other.rows) {
            add_scaled(row, 1.0, addend);
        }
    }

    /// Adds `factor` times vvᵀ to a dense matrix.
    pub fn add_outer(&mut self, factor: f64, v: &[f64]) {
        for (row, value) in self.rows.iter_mut().zip(v) {
            add_scaled(row, factor * value, v);
        }
    }

    /// Adds `factor` times vvᵀ to a dense matrix, for the v that has these `values` at these ascending `places`.
    #[inline]
    pub fn add_sparse_outer(&mut self, factor: f64, places: &[u16], values: &[f64]) {
        for (last, (&i, value)) in places.iter().zip(values).enumerate() {
            let (row, scale) = (&mut self.rows[usize::from(i)], factor * value);
            for (&j, other) in places[..=last].iter().zip(values) {
                row[usize::from(j)] += scale * other;
            }
        }
    }

    /// The rows of a lower triangle K with KKᵀ this dense matrix, which may be singular.
    pub fn root(&self) -> Vec<Vec<f64>> {
        /// A row of which the earlier ones leave less than this share has only rounding errors of its own.
        const DEPENDENT: f64 = 1e-13;
        let mut root: Vec<Vec<f64>> = Vec::with_capacity(self.rows.len());
        for (i, entries) in self.rows.iter().enumerate() {
            let mut row = entries.clone();
            for (j, above) in root.iter().enumerate() {
                let rest = row[j] - dot(&row[..j], above);
                row[j] = if above[j] > 0.0 { rest / above[j] } else { 0.0 };
            }
            let pivot = row[i] - dot(&row[..i], &row);
            row[i] = if pivot > DEPENDENT * row[i] {
                pivot.sqrt()
            } else {
                0.0
            };
            root.push(row);
        }
        root
    }

    /// Av.
    pub fn apply(&self, v: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; v.len()];
        for (i, row) in self.rows.iter().enumerate() {
            let first = self.first_column(i);
            product[i] += dot(row, &v[first..]);
            add_scaled(&mut product[first..i], v[i], row);
        }
        product
    }
}

/// A dense matrix from its rows, of which only the part up to the diagonal is read.
impl FromIterator<Vec<f64>> for Symmetric {
    fn from_iter<I: IntoIterator<Item = Vec<f64>>>(rows: I) -> Self {
        Self {
            rows: rows
                .into_iter()
                .enumerate()
                .map(|(i, row)| row[..=i].to_vec())
                .collect(),
        }
    }
}

/// The Cholesky factor L of a positive definite matrix A = LLᵀ, by row and in the envelope of A.
#[derive(Clone, Debug, Default)]
pub struct Triangle(Vec<Vec<f64>>);

impl Triangle {
    /// The factor, if the matrix is positive definite.
    pub fn factorise(matrix: &Symmetric) -> Option<Self> {
        let mut factor = Self(Vec::with_capacity(matrix.rows.len()));
        matrix
            .rows
            .iter()
            .all(|row| factor.grow(row.clone(), 0.0))
            .then_some(factor)
    }

    /// Extends the factor by a row of the matrix that ends at its diagonal, unless the rows before explain
    /// all but a share `tolerance` of that diagonal entry.
    pub fn grow(&mut self, mut row: Vec<f64>, tolerance: f64) -> bool {
        let width = row.len() - 1;
        for (at, above) in self.0[self.0.len() - width..].iter().enumerate() {
            let left = above.len() - 1;
            let shared = at.min(left);
            row[at] = (row[at] - dot(&row[at - shared..at], &above[left - shared..])) / above[left];
        }
        let pivot = row[width] - dot(&row[..width], &row);
        let is_independent = pivot > tolerance * row[width].abs();
        if is_independent {
            row[width] = pivot.sqrt();
            self.0.push(row);
        }
        is_independent
    }

    /// Each row's index, first column, entries left of the diagonal, and diagonal.
    fn rows(&self) -> impl DoubleEndedIterator<Item = (usize, usize, &[f64], f64)> {
        self.0.iter().enumerate().map(|(i, row)| {
            let left = row.len() - 1;
            (i, i - left, &row[..left], row[left])
        })
    }

    /// L⁻¹v.
    pub fn forward(&self, v: &[f64]) -> Vec<f64> {
        let mut x = v.to_vec();
        for (i, first, left, diagonal) in self.rows() {
            x[i] = (x[i] - dot(left, &x[first..])) / diagonal;
        }
        x
    }

    /// The rows of L⁻ᵀ, which times its transpose is A⁻¹.
    pub fn inverse_root(&self) -> Vec<Vec<f64>> {
        let mut rows = Vec::with_capacity(self.0.len());
        for start in 0..self.0.len() {
            let mut x = unit_vector(self.0.len(), start);
            for (i, first, left, diagonal) in self.rows().skip(start) {
                let from = first.max(start);
                x[i] = (x[i] - dot(&left[from - first..], &x[from..])) / diagonal;
            }
            rows.push(x);
        }
        rows
    }

    /// L⁻ᵀv.
    pub fn backward(&self, v: &[f64]) -> Vec<f64> {
        let mut x = v.to_vec();
        for (i, first, left, diagonal) in self.rows().rev() {
            let value = x[i] / diagonal;
            x[i] = value;
            add_scaled(&mut x[first..i], -value, left);
        }
        x
    }

    /// A⁻¹v.
    pub fn solve_square(&self, v: &[f64]) -> Vec<f64> {
        self.backward(&self.forward(v))
    }

    /// vᵀA⁻¹v.
    pub fn inverse_form(&self, v: &[f64]) -> f64 {
        let half = self.forward(v);
        dot(&half, &half)
    }

    /// Lv.
    pub fn apply(&self, v: &[f64]) -> Vec<f64> {
        self.0
            .iter()
            .enumerate()
            .map(|(i, row)| dot(row, &v[i + 1 - row.len()..]))
            .collect()
    }

    /// Lᵀv.
    pub fn apply_transposed(&self, v: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; v.len()];
        for (i, first, left, diagonal) in self.rows() {
            product[i] += diagonal * v[i];
            add_scaled(&mut product[first..i], v[i], left);
        }
        product
    }

    /// ln |L|, which is half of ln |A|.
    pub fn log_determinant(&self) -> f64 {
        self.rows().map(|(.., diagonal)| libm::log(diagonal)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bordered_band_solves_like_its_dense_copy() {
        let firsts = [0, 0, 1, 2, 4, 0];
        let mut banded = Symmetric::with_envelope(firsts.into_iter());
        for (i, first) in firsts.into_iter().enumerate() {
            (first..=i).for_each(|j| {
                banded.add(
                    i,
                    j,
                    if i == j {
                        5.0
                    } else {
                        1.0 / (1 + i + j) as f64
                    },
                )
            });
        }
        let dense = Symmetric::from_fn(6, |i, j| banded.get(i, j));
        let x = [1.0, -2.0, 0.5, 3.0, -1.0, 2.0];
        let b = dense.apply(&x);
        for matrix in [banded, dense] {
            let factor = Triangle::factorise(&matrix).unwrap();
            assert!(
                factor
                    .solve_square(&b)
                    .iter()
                    .zip(x)
                    .all(|(got, want)| (got - want).abs() < 1e-13)
            );
            let half = factor.apply_transposed(&x);
            assert!(
                factor
                    .apply(&half)
                    .iter()
                    .zip(&b)
                    .all(|(got, want)| (got - want).abs() < 1e-12)
            );
            assert!((dot(&half, &half) - dot(&x, &b)).abs() < 1e-12);
        }
    }

    #[test]
    fn an_indefinite_matrix_has_no_factor() {
        assert!(
            Triangle::factorise(&Symmetric::from_iter([vec![1.0, 2.0], vec![2.0, 1.0]])).is_none()
        );
    }
}
