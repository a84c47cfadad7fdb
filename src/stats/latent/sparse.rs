//! Sparse matrices, stored by row.

/// The non-zero entries of a vector, as (index, value).
pub type Entries = Vec<(usize, f64)>;

#[derive(Clone, Debug)]
pub struct Sparse {
    width: usize,
    starts: Vec<usize>,
    entries: Entries,
}

impl Sparse {
    /// Entries of a row may come in any order; those in one column are added up.
    pub fn new(width: usize, rows: impl IntoIterator<Item = Entries>) -> Self {
        let mut matrix = Self {
            width,
            starts: vec![0],
            entries: Vec::new(),
        };
        for mut row in rows {
            row.sort_by_key(|entry| entry.0);
            let sums = row
                .chunk_by(|a, b| a.0 == b.0)
                .map(|same| (same[0].0, same.iter().map(|e| e.1).sum()));
            matrix
                .entries
                .extend(sums.filter(|entry: &(usize, f64)| entry.1 != 0.0));
            matrix.starts.push(matrix.entries.len());
        }
        matrix
    }

    pub fn empty(width: usize) -> Self {
        Self::new(width, [])
    }

    fn zeros(height: usize, width: usize) -> Self {
        Self::new(width, vec![Vec::new(); height])
    }

    pub fn identity(size: usize) -> Self {
        Self::new(size, (0..size).map(|index| vec![(index, 1.0)]))
    }

    pub fn height(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn row(&self, index: usize) -> &[(usize, f64)] {
        &self.entries[self.starts[index]..self.starts[index + 1]]
    }

    pub fn rows(&self) -> impl Iterator<Item = &[(usize, f64)]> {
        self.starts
            .windows(2)
            .map(|ends| &self.entries[ends[0]..ends[1]])
    }

    /// Every entry as (row, column, value).
    pub fn triplets(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.rows()
            .enumerate()
            .flat_map(|(i, row)| row.iter().map(move |&(j, value)| (i, j, value)))
    }

    pub fn transpose(&self) -> Self {
        let mut rows = vec![Vec::new(); self.width];
        self.triplets()
            .for_each(|(i, j, value)| rows[j].push((i, value)));
        Self::new(self.height(), rows)
    }

    /// The sum of the rows that `weights` names, each times its weight; a column may repeat.
    pub fn combine(&self, weights: &[(usize, f64)]) -> Entries {
        weights
            .iter()
            .flat_map(|&(i, weight)| self.row(i).iter().map(move |&(j, v)| (j, weight * v)))
            .collect()
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::new(other.width, self.rows().map(|row| other.combine(row)))
    }

    /// AᵀA.
    pub fn gram(&self) -> Self {
        self.transpose().times(self)
    }

    /// This matrix plus `factor` times `other`.
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        let rows = self.rows().zip(other.rows()).map(|(own, added)| {
            let scaled = added.iter().map(|&(j, value)| (j, factor * value));
            own.iter().copied().chain(scaled).collect()
        });
        Self::new(self.width, rows)
    }

    pub fn kronecker(&self, other: &Self) -> Self {
        Self::new(
            self.width * other.width,
            self.rows()
                .flat_map(|a| other.rows().map(move |b| kronecker_row(a, b, other.width))),
        )
    }

    /// The rows of `other` below those of this matrix.
    pub fn stack(&self, other: &Self) -> Self {
        Self::new(
            self.width,
            self.rows().chain(other.rows()).map(<[_]>::to_vec),
        )
    }

    /// The same rows, moved right by `offset` in a matrix of `width` columns.
    pub fn shifted(&self, offset: usize, width: usize) -> Self {
        Self::new(
            width,
            self.rows()
                .map(|row| row.iter().map(|&(j, value)| (j + offset, value)).collect()),
        )
    }

    /// This square matrix as the block at `offset` on the diagonal of one of `size` rows.
    pub fn embedded(&self, offset: usize, size: usize) -> Self {
        Self::zeros(offset, size)
            .stack(&self.shifted(offset, size))
            .stack(&Self::zeros(size - offset - self.height(), size))
    }

    /// Ax.
    pub fn apply(&self, x: &[f64]) -> Vec<f64> {
        self.rows()
            .map(|row| row.iter().map(|&(j, value)| value * x[j]).sum())
            .collect()
    }

    /// Aᵀy.
    pub fn apply_transposed(&self, y: &[f64]) -> Vec<f64> {
        let mut x = vec![0.0; self.width];
        for (row, weight) in self.rows().zip(y) {
            row.iter().for_each(|&(j, value)| x[j] += weight * value);
        }
        x
    }
}

/// The Kronecker product of two rows, of which `b` has `width` columns.
fn kronecker_row(a: &[(usize, f64)], b: &[(usize, f64)], width: usize) -> Entries {
    a.iter()
        .flat_map(|&(i, x)| b.iter().map(move |&(j, y)| (i * width + j, x * y)))
        .collect()
}

/// A vector of `size` values from its entries.
pub fn expand(entries: &[(usize, f64)], size: usize) -> Vec<f64> {
    let mut vector = vec![0.0; size];
    entries
        .iter()
        .for_each(|&(index, value)| vector[index] += value);
    vector
}
