//! The eigenvalues that an anisotropic lattice needs for its normalising constant.

use super::sparse::{Sparse, expand};
use crate::stats::summary::sorted;

/// The eigenvalues of a random walk's structure matrix, of which the first `order` are exactly zero.
pub fn spectrum(structure: &Sparse, order: usize) -> Vec<f64> {
    let mut values = eigenvalues(
        structure
            .rows()
            .map(|row| expand(row, structure.width()))
            .collect(),
    );
    values[..order].fill(0.0);
    values
}

/// The eigenvalues of a symmetric matrix in ascending order, by Jacobi rotations.
fn eigenvalues(mut matrix: Vec<Vec<f64>>) -> Vec<f64> {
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
    sorted(&(0..size).map(|i| matrix[i][i]).collect::<Vec<_>>())
}

fn annihilate(matrix: &mut [Vec<f64>], p: usize, q: usize) {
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
