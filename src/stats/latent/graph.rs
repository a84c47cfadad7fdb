//! Neighbour graphs and their intrinsic autoregressions.

use super::sparse::Sparse;
use crate::stats::cholesky::Pattern;
use crate::stats::dense::{dot, unit_vector};

#[derive(Clone, Debug)]
pub struct Graph {
    neighbours: Vec<Vec<usize>>,
}

impl Graph {
    /// A link may be given in either direction or both.
    pub fn new(size: usize, links: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut neighbours = vec![Vec::new(); size];
        for (a, b) in links.into_iter().filter(|(a, b)| a != b) {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        Self { neighbours }
    }

    pub fn size(&self) -> usize {
        self.neighbours.len()
    }

    /// The connected parts, islands left out.
    pub(super) fn components(&self) -> Vec<Vec<usize>> {
        self.parts()
            .into_iter()
            .filter(|members| members.len() > 1)
            .collect()
    }

    /// The members of each connected part.
    pub fn parts(&self) -> Vec<Vec<usize>> {
        let mut seen = vec![false; self.size()];
        let mut components = Vec::new();
        for first in 0..self.size() {
            let (mut members, mut waiting) = (Vec::new(), vec![first]);
            while let Some(node) = waiting.pop() {
                if !std::mem::replace(&mut seen[node], true) {
                    members.push(node);
                    waiting.extend(&self.neighbours[node]);
                }
            }
            if !members.is_empty() {
                components.push(members);
            }
        }
        components
    }

    /// The graph's Laplacian, with 1 on the diagonal for an island.
    pub(super) fn structure(&self) -> Sparse {
        self.weighted_structure(&vec![1.0; self.size()])
    }

    /// The structure, scaled in each component so that the geometric mean of the marginal variances
    /// is 1 (Sørbye and Rue 2014; Freni-Sterrantino and others 2018).
    pub(super) fn scaled_structure(&self) -> Sparse {
        let (size, components) = (self.size(), self.components());
        let pattern = Pattern::new(&self.neighbours);
        let mut values = vec![0.0; pattern.stored()];
        self.structure()
            .triplets()
            .for_each(|(i, j, value)| values[pattern.slot(i, j)] = value);
        // Tying down one node adds a common variance to its component, which centring takes out again.
        components
            .iter()
            .for_each(|members| values[pattern.diagonal_slot(members[0])] += 1.0);
        let factor = pattern
            .factorise(values)
            .expect("a tied-down Laplacian is positive definite");
        let mut weights = vec![1.0; size];
        for members in components {
            let share = 1.0 / members.len() as f64;
            let mut log_variances = 0.0;
            for &node in &members {
                let mut contrast = unit_vector(size, node);
                for &member in &members {
                    contrast[member] -= share;
                }
                let root = factor.forward(&contrast);
                log_variances += libm::log(dot(&root, &root));
            }
            let typical = libm::exp(share * log_variances);
            members.iter().for_each(|&node| weights[node] = typical);
        }
        self.weighted_structure(&weights)
    }

    fn weighted_structure(&self, weights: &[f64]) -> Sparse {
        let mut rows = Vec::new();
        for (node, (others, &weight)) in self.neighbours.iter().zip(weights).enumerate() {
            let diagonal = (node, weight * others.len().max(1) as f64);
            rows.push(
                others
                    .iter()
                    .map(|&other| (other, -weight))
                    .chain([diagonal])
                    .collect(),
            );
        }
        Sparse::new(self.size(), rows)
    }
}

#[cfg(test)]
mod tests {
    use super::super::sparse::expand;
    use super::*;

    #[test]
    fn each_component_is_scaled_by_its_own_variances() {
        // A centred path of three has variances 5/9, 2/9 and 5/9; a centred pair has 1/4.
        let scaled = Graph::new(6, [(0, 1), (2, 1), (1, 0), (4, 5)]).scaled_structure();
        let diagonal = |node| expand(scaled.row(node), 6)[node];
        assert!((diagonal(0) - libm::cbrt(50.0) / 9.0).abs() < 1e-12);
        assert!((diagonal(4) - 0.25).abs() < 1e-12);
        assert_eq!(diagonal(3), 1.0);
    }
}
