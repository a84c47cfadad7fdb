//! Sparse Cholesky factors of many matrices with one pattern.
//!
//! The fill-reducing order and the places of all entries are worked out once, so that each factorisation
//! is arithmetic alone. That is done here, in a fixed order, because tuned libraries pick their kernels by
//! CPU at run time, and these round differently.

use super::ordering::fill_reducing_order;
use crate::stats::dense::{add_scaled, dot};

/// Neighbouring columns of the factor that share their rows, so that they can be worked on densely.
#[derive(Clone, Debug)]
struct Supernode {
    first: usize,
    width: usize,
    /// The rows of the first column, its diagonal included. Each later column drops one.
    rows: Vec<usize>,
    /// For each row below the supernode, where in `Pattern::places` the update of that column begins.
    updates: Vec<usize>,
}

/// Where the entries of a factor L lie, with LLᵀ the matrix in a fill-reducing order.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// The index in the matrix of each row of the factor, and the reverse.
    order: Vec<usize>,
    position: Vec<usize>,
    /// Where each column begins among the values, with its diagonal entry.
    starts: Vec<usize>,
    supernodes: Vec<Supernode>,
    supernode_of: Vec<usize>,
    /// Positions, in the row lists of later supernodes, of the rows that a supernode updates.
    places: Vec<u32>,
}

impl Pattern {
    /// `neighbours[i]` lists, in ascending order, the columns of the non-zero entries of row `i` of a
    /// symmetric matrix.
    pub fn new(neighbours: &[Vec<usize>]) -> Self {
        let (order, position) = fill_reducing_order(neighbours);
        let mut pattern = Self {
            order,
            position,
            starts: vec![0],
            supernodes: Vec::new(),
            supernode_of: Vec::new(),
            places: Vec::new(),
        };
        pattern.find_supernodes(neighbours);
        (0..pattern.supernodes.len()).for_each(|index| pattern.plan_updates(index));
        pattern
    }

    fn find_supernodes(&mut self, neighbours: &[Vec<usize>]) {
        // What the columns eliminated so far add to the rows of each column.
        let mut inherited: Vec<Vec<usize>> = vec![Vec::new(); neighbours.len()];
        for column in 0..neighbours.len() {
            let mut rows = std::mem::take(&mut inherited[column]);
            let own = neighbours[self.order[column]]
                .iter()
                .map(|&other| self.position[other]);
            rows.extend(own.filter(|&row| row > column).chain([column]));
            rows.sort();
            rows.dedup();
            if let Some(&parent) = rows.get(1) {
                inherited[parent].extend(&rows[1..]);
            }
            self.starts.push(self.starts[column] + rows.len());
            match self.supernodes.last_mut() {
                Some(last) if last.rows[last.width..] == rows => last.width += 1,
                _ => self.supernodes.push(Supernode {
                    first: column,
                    width: 1,
                    rows,
                    updates: Vec::new(),
                }),
            }
            self.supernode_of.push(self.supernodes.len() - 1);
        }
    }

    fn plan_updates(&mut self, index: usize) {
        let source = &self.supernodes[index];
        let mut below = &source.rows[source.width..];
        let mut updates = Vec::with_capacity(below.len());
        while let Some(&column) = below.first() {
            let target = &self.supernodes[self.supernode_of[column]];
            let inside = below.partition_point(|&row| row < target.first + target.width);
            updates.extend(self.places.len()..self.places.len() + inside);
            self.places.extend(
                below
                    .iter()
                    .map(|row| target.rows.partition_point(|r| r < row) as u32),
            );
            below = &below[inside..];
        }
        self.supernodes[index].updates = updates;
    }

    /// The number of values in a factor.
    pub fn stored(&self) -> usize {
        self.starts[self.order.len()]
    }

    /// Where entry (`i`, `j`) of the matrix goes among the values to be factorised.
    pub fn slot(&self, i: usize, j: usize) -> usize {
        let (a, b) = (self.position[i], self.position[j]);
        let (row, column) = (a.max(b), a.min(b));
        self.starts[column] + self.rows_of(column).partition_point(|&other| other < row)
    }

    /// The rows of a column of the factor, from its diagonal down.
    fn rows_of(&self, column: usize) -> &[usize] {
        let node = &self.supernodes[self.supernode_of[column]];
        &node.rows[column - node.first..]
    }

    /// Where entry (`i`, `i`) goes.
    pub fn diagonal_slot(&self, i: usize) -> usize {
        self.starts[self.position[i]]
    }

    /// Factorises the matrix whose entries stand in their slots, if it is positive definite.
    pub fn factorise(&self, mut values: Vec<f64>) -> Option<Factor<'_>> {
        let mut work = vec![0.0; self.order.len()];
        for node in &self.supernodes {
            for offset in 0..node.width {
                let column = node.first + offset;
                let (done, rest) = values.split_at_mut(self.starts[column]);
                let entries = &mut rest[..node.rows.len() - offset];
                self.subtract_products(entries, done, node.first..column);
                if !(entries[0] > 0.0 && entries[0].is_finite()) {
                    return None;
                }
                let scale = 1.0 / entries[0].sqrt();
                entries.iter_mut().for_each(|entry| *entry *= scale);
            }
            self.update_later_columns(node, &mut values, &mut work);
        }
        Some(Factor {
            pattern: self,
            values,
        })
    }

    fn update_later_columns(&self, node: &Supernode, values: &mut [f64], work: &mut [f64]) {
        let below = &node.rows[node.width..];
        for (index, (&column, &begin)) in below.iter().zip(&node.updates).enumerate() {
            let update = &mut work[..below.len() - index];
            update.fill(0.0);
            self.subtract_products(update, values, node.first..node.first + node.width);
            let dropped = column - self.supernodes[self.supernode_of[column]].first;
            let target = &mut values[self.starts[column] - dropped..];
            for (&place, value) in self.places[begin..].iter().zip(update) {
                target[place as usize] += *value;
            }
        }
    }

    /// Subtracts from `target` the end of each of `columns`, times the first entry of that end.
    #[inline]
    fn subtract_products(
        &self,
        target: &mut [f64],
        values: &[f64],
        mut columns: std::ops::Range<usize>,
    ) {
        let length = target.len();
        let end = |column: usize| &values[self.starts[column + 1] - length..][..length];
        while columns.len() >= 4 {
            let first = columns.start;
            let (a, b, c, d) = (end(first), end(first + 1), end(first + 2), end(first + 3));
            let weights = (a[0], b[0], c[0], d[0]);
            for ((((sum, a), b), c), d) in target.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                *sum -= (weights.0 * a + weights.1 * b) + (weights.2 * c + weights.3 * d);
            }
            columns.start += 4;
        }
        columns
            .map(end)
            .for_each(|end| add_scaled(target, -end[0], end));
    }
}

/// The factor L. Vectors in the matrix's order go into `forward` and come out of `backward`.
#[derive(Clone, Debug)]
pub struct Factor<'a> {
    pattern: &'a Pattern,
    values: Vec<f64>,
}

impl Factor<'_> {
    /// ln |L|.
    pub fn log_determinant(&self) -> f64 {
        let starts = &self.pattern.starts[..self.pattern.order.len()];
        starts
            .chunks(4)
            .map(|four| libm::log(four.iter().map(|&start| self.values[start]).product()))
            .sum()
    }

    fn column(&self, index: usize) -> (f64, &[f64]) {
        let entries = &self.values[self.pattern.starts[index]..self.pattern.starts[index + 1]];
        (entries[0], &entries[1..])
    }

    /// L⁻¹b.
    pub fn forward(&self, b: &[f64]) -> Vec<f64> {
        let mut y: Vec<f64> = self.pattern.order.iter().map(|&index| b[index]).collect();
        let mut work = Vec::new();
        for node in &self.pattern.supernodes {
            if y[node.first..node.first + node.width]
                .iter()
                .all(|&value| value == 0.0)
            {
                continue;
            }
            work.clear();
            work.extend(node.rows.iter().map(|&row| y[row]));
            for offset in 0..node.width {
                let (diagonal, below) = self.column(node.first + offset);
                let known = work[offset] / diagonal;
                work[offset] = known;
                add_scaled(&mut work[offset + 1..], -known, below);
            }
            node.rows
                .iter()
                .zip(&work)
                .for_each(|(&row, &value)| y[row] = value);
        }
        y
    }

    /// L⁻ᵀy.
    pub fn backward(&self, mut y: Vec<f64>) -> Vec<f64> {
        let mut work = Vec::new();
        for node in self.pattern.supernodes.iter().rev() {
            work.clear();
            work.extend(node.rows.iter().map(|&row| y[row]));
            for offset in (0..node.width).rev() {
                let (diagonal, below) = self.column(node.first + offset);
                work[offset] = (work[offset] - dot(below, &work[offset + 1..])) / diagonal;
                y[node.first + offset] = work[offset];
            }
        }
        self.pattern.position.iter().map(|&row| y[row]).collect()
    }

    /// The entries of the matrix's inverse that have a slot, each in its slot (Takahashi and others 1973).
    pub fn inverse(&self) -> Vec<f64> {
        let pattern = self.pattern;
        let mut inverse = vec![0.0; self.values.len()];
        for column in (0..pattern.order.len()).rev() {
            let (diagonal, below) = self.column(column);
            let rows = &pattern.rows_of(column)[1..];
            let mut sums = vec![0.0; rows.len()];
            for (a, &row) in rows.iter().enumerate() {
                // The column of `row` has all the later rows of this one, and maybe more.
                let (known, later) = (&inverse[pattern.starts[row]..], pattern.rows_of(row));
                sums[a] += known[0] * below[a];
                let mut at = 0;
                for b in a + 1..rows.len() {
                    while later[at] < rows[b] {
                        at += 1;
                    }
                    sums[a] += known[at] * below[b];
                    sums[b] += known[at] * below[a];
                }
            }
            let entries = &mut inverse[pattern.starts[column]..];
            entries[0] = (1.0 + dot(&sums, below)) / (diagonal * diagonal);
            for (entry, sum) in entries[1..].iter_mut().zip(sums) {
                *entry = -sum / diagonal;
            }
        }
        inverse
    }
}

#[cfg(test)]
mod tests {

    use super::*;
    use crate::stats::dense::{Symmetric, Triangle, unit_vector};
    use crate::stats::mcmc::variate::{normal, normals, uniform};
    use crate::stats::random::stream;

    #[test]
    fn solves_random_systems_as_a_dense_factor_does() {
        let mut rng = stream(5, 0);
        for (size, filled) in [(1, 1), (12, 1), (60, 3), (40, 15)] {
            let mut matrix = Symmetric::from_fn(size, |i, j| 0.5 * f64::from(i == j));
            for _ in 0..size {
                let mut row = vec![0.0; size];
                for _ in 0..filled {
                    row[(uniform(&mut rng) * size as f64) as usize] = normal(&mut rng);
                }
                matrix.add_outer(1.0, &row);
            }
            let neighbours: Vec<Vec<_>> = (0..size)
                .map(|i| (0..size).filter(|&j| matrix.get(i, j) != 0.0).collect())
                .collect();
            let pattern = Pattern::new(&neighbours);
            let mut values = vec![0.0; pattern.stored()];
            for (i, others) in neighbours.iter().enumerate() {
                others
                    .iter()
                    .for_each(|&j| values[pattern.slot(i, j)] = matrix.get(i, j));
            }
            let factor = pattern.factorise(values).unwrap();
            let b = normals(&mut rng, size);
            let dense = Triangle::factorise(&matrix).unwrap();
            let inverse = factor.inverse();
            for (i, others) in neighbours.iter().enumerate() {
                let wanted = dense.solve_square(&unit_vector(size, i));
                for &j in others {
                    assert!((inverse[pattern.slot(i, j)] - wanted[j]).abs() < 1e-10);
                }
            }
            for (found, wanted) in factor
                .backward(factor.forward(&b))
                .iter()
                .zip(dense.solve_square(&b))
            {
                assert!((found - wanted).abs() < 1e-10);
            }
            assert!((factor.log_determinant() - dense.log_determinant()).abs() < 1e-10);
        }
    }

    #[test]
    fn refuses_an_indefinite_matrix() {
        assert!(
            Pattern::new(&[vec![0, 1], vec![0, 1]])
                .factorise(vec![1.0, 2.0, 1.0])
                .is_none()
        );
    }
}
