//! The draws that a run keeps.

/// One chain's draws, a vector per column. Single precision is far finer than Monte Carlo error.
#[derive(Clone, Debug)]
pub(super) struct Trace {
    columns: Vec<Vec<f32>>,
    len: usize,
}

impl Trace {
    pub fn new(width: usize) -> Self {
        Self {
            columns: vec![Vec::new(); width],
            len: 0,
        }
    }

    pub fn reserve(&mut self, total: usize) {
        for column in &mut self.columns {
            column.reserve_exact(total.saturating_sub(self.len));
        }
    }

    pub fn push(&mut self, draw: &[f64]) {
        for (column, &value) in self.columns.iter_mut().zip(draw) {
            column.push(value as f32);
        }
        self.len += 1;
    }

    /// Keeps the second, the fourth and so on.
    pub fn halve(&mut self) {
        self.len /= 2;
        for column in &mut self.columns {
            for index in 0..self.len {
                column[index] = column[2 * index + 1];
            }
            column.truncate(self.len);
        }
    }
}

/// The kept draws of all chains. A *series* is one quantity's draws, chain after chain.
#[derive(Clone, Debug)]
pub struct Draws {
    pub(super) traces: Vec<Trace>,
    pub(super) thinning: usize,
}

impl Draws {
    pub fn chains(&self) -> usize {
        self.traces.len()
    }

    /// The number of draws kept from each chain.
    pub fn per_chain(&self) -> usize {
        self.traces[0].len
    }

    /// The length of a series.
    pub fn total(&self) -> usize {
        self.chains() * self.per_chain()
    }

    /// The number of values in a draw.
    pub fn width(&self) -> usize {
        self.traces[0].columns.len()
    }

    /// One draw in this many was kept.
    pub fn thinning(&self) -> usize {
        self.thinning
    }

    /// The series of one column.
    pub fn series(&self, column: usize) -> Vec<f64> {
        self.combination(0.0, [(column, 1.0)])
    }

    /// The series of `constant` plus a weighted sum of columns.
    pub fn combination(
        &self,
        constant: f64,
        terms: impl IntoIterator<Item = (usize, f64)>,
    ) -> Vec<f64> {
        let mut series = vec![constant; self.total()];
        for (column, weight) in terms {
            for (sums, trace) in series.chunks_mut(self.per_chain().max(1)).zip(&self.traces) {
                for (sum, &value) in sums.iter_mut().zip(&trace.columns[column]) {
                    *sum += weight * f64::from(value);
                }
            }
        }
        series
    }
}
