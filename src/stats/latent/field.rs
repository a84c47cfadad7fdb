//! The matrices that every prior comes down to.

use super::hyper::Weighting;
use super::sparse::{Entries, Sparse};

/// A prior as matrices over the nodes of a Gaussian field.
pub(super) struct Field {
    /// The levels as combinations of the nodes.
    pub levels: Sparse,
    /// The precision matrix is a weighted sum of these.
    pub penalties: Vec<Sparse>,
    pub weighting: Weighting,
    /// Each row times the nodes is zero.
    pub constraints: Sparse,
    /// The rows span the directions that obey the constraints and have no penalty.
    pub flat: Sparse,
}

impl Field {
    /// A field with a node for each level and one penalty; the nodes of each group sum to zero.
    pub fn plain(penalty: Sparse, rank: usize, groups: &[Vec<usize>], flat: Vec<Entries>) -> Self {
        let size = penalty.height();
        Self {
            levels: Sparse::identity(size),
            penalties: vec![penalty],
            weighting: Weighting::Plain { rank },
            constraints: Sparse::new(
                size,
                groups
                    .iter()
                    .map(|nodes| nodes.iter().map(|&i| (i, 1.0)).collect()),
            ),
            flat: Sparse::new(size, flat),
        }
    }

    pub fn nodes(&self) -> usize {
        self.levels.width()
    }

    /// The rank of the precision matrix.
    pub fn rank(&self) -> usize {
        self.nodes() - self.constraints.height() - self.flat.height()
    }

    /// Rows that span all directions which keep each constrained group's sum.
    pub fn free_directions(&self) -> Sparse {
        let mut directions: Vec<Entries> =
            (0..self.nodes()).map(|node| vec![(node, 1.0)]).collect();
        for group in self.constraints.rows() {
            group[1..]
                .iter()
                .for_each(|&(node, _)| directions[node].push((group[0].0, -1.0)));
            directions[group[0].0].clear();
        }
        Sparse::new(
            self.nodes(),
            directions
                .into_iter()
                .filter(|direction| !direction.is_empty()),
        )
    }
}

/// The matrix that takes differences of the given order.
pub(super) fn differences(order: usize, levels: usize) -> Sparse {
    let weights: &[f64] = if order == 1 {
        &[-1.0, 1.0]
    } else {
        &[1.0, -2.0, 1.0]
    };
    Sparse::new(
        levels,
        (0..levels.saturating_sub(order)).map(|first| (first..).zip(weights.to_vec()).collect()),
    )
}

/// A straight line over `levels` whose first `centred` values sum to zero.
pub(super) fn line(levels: usize, centred: usize) -> Entries {
    (0..levels)
        .map(|level| (level, level as f64 - (centred as f64 - 1.0) / 2.0))
        .collect()
}
