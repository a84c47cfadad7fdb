//! The joint density of counts, field and hyperparameters, as the sampler sees it.

use std::ops::Range;

use super::family::{Count, Family};
use super::hyper::{GammaPrior, Weighting};
use super::sparse::Sparse;
use crate::stats::cholesky::Pattern;
use crate::stats::dense::dot;

/// The observed cells. Their linear predictors are `offsets` plus `design` times the field.
#[derive(Clone)]
pub struct Data {
    pub family: Family,
    pub design: Sparse,
    pub offsets: Vec<f64>,
    pub counts: Vec<Count>,
}

impl Data {
    /// `signal` is the design times the field.
    pub fn log_likelihood(&self, signal: &[f64]) -> f64 {
        self.cells(signal)
            .map(|(count, eta)| self.family.log_kernel(count, eta))
            .sum()
    }

    pub fn slopes_and_curvatures(&self, signal: &[f64]) -> impl Iterator<Item = (f64, f64)> {
        self.cells(signal)
            .map(|(count, eta)| self.family.slope_and_curvature(count, eta))
    }

    fn cells(&self, signal: &[f64]) -> impl Iterator<Item = (Count, f64)> {
        self.counts
            .iter()
            .zip(&self.offsets)
            .zip(signal)
            .map(|((&count, offset), value)| (count, offset + value))
    }
}

/// The nodes of one effect and their prior.
pub struct Block {
    pub nodes: Range<usize>,
    pub penalties: Vec<Sparse>,
    pub weighting: Weighting,
    pub prior: GammaPrior,
}

pub struct System {
    pub data: Data,
    pub blocks: Vec<Block>,
    pub constraints: Sparse,
    /// The pattern of the prior precision plus AᵀWA, with A the design.
    pub pattern: Pattern,
    /// The lower triangle of each penalty, as (slot in the pattern, value).
    penalty_slots: Vec<Vec<(usize, f64)>>,
}

impl System {
    pub fn new(data: Data, blocks: Vec<Block>, constraints: Sparse) -> Self {
        let mut neighbours = sharing_a_row(&data.design);
        for (first, penalty) in penalties(&blocks) {
            penalty
                .triplets()
                .for_each(|(i, j, _)| neighbours[first + i].push(first + j));
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        let pattern = Pattern::new(&neighbours);
        let mut penalty_slots = Vec::new();
        for (first, penalty) in penalties(&blocks) {
            let lower = penalty.triplets().filter(|(i, j, _)| j <= i);
            let slots = lower.map(|(i, j, value)| (pattern.slot(first + i, first + j), value));
            penalty_slots.push(slots.collect());
        }
        Self {
            data,
            blocks,
            constraints,
            pattern,
            penalty_slots,
        }
    }

    pub fn nodes(&self) -> usize {
        self.data.design.width()
    }

    pub fn hyperparameters(&self) -> usize {
        self.blocks
            .iter()
            .map(|block| block.weighting.hyperparameters())
            .sum()
    }

    /// Each block with its own hyperparameters.
    pub fn split<'a>(
        &'a self,
        mut theta: &'a [f64],
    ) -> impl Iterator<Item = (&'a Block, &'a [f64])> {
        self.blocks.iter().map(move |block| {
            let own;
            (own, theta) = theta.split_at(block.weighting.hyperparameters());
            (block, own)
        })
    }

    /// The weight of every penalty.
    pub fn weights(&self, theta: &[f64]) -> Vec<f64> {
        self.split(theta)
            .flat_map(|(block, own)| block.weighting.weights(own))
            .collect()
    }

    /// The part of the log density that depends on the hyperparameters alone.
    pub fn log_hyper_density(&self, theta: &[f64]) -> f64 {
        self.split(theta)
            .map(|(block, own)| block.weighting.log_density(block.prior, own))
            .sum()
    }

    /// The rest of the log density.
    pub fn log_field_density(&self, weights: &[f64], field: &[f64], signal: &[f64]) -> f64 {
        let penalties = self.blocks.iter().flat_map(|block| {
            let own = &field[block.nodes.clone()];
            block
                .penalties
                .iter()
                .map(move |penalty| dot(own, &penalty.apply(own)))
        });
        self.data.log_likelihood(signal)
            - 0.5 * penalties.zip(weights).map(|(p, w)| p * w).sum::<f64>()
    }

    /// Adds the prior precision to values in the slots of the pattern.
    pub fn add_prior_precision(&self, weights: &[f64], values: &mut [f64]) {
        for (slots, weight) in self.penalty_slots.iter().zip(weights) {
            slots
                .iter()
                .for_each(|&(slot, value)| values[slot] += weight * value);
        }
    }
}

/// For each column, the columns with which it shares a row.
fn sharing_a_row(design: &Sparse) -> Vec<Vec<usize>> {
    let mut last_seen_by = vec![usize::MAX; design.width()];
    let mut neighbours = vec![Vec::new(); design.width()];
    for (column, rows) in design.transpose().rows().enumerate() {
        for &(other, _) in rows.iter().flat_map(|&(row, _)| design.row(row)) {
            if last_seen_by[other] != column {
                last_seen_by[other] = column;
                neighbours[column].push(other);
            }
        }
    }
    neighbours
}

/// Every penalty, with the first node of its block.
fn penalties(blocks: &[Block]) -> impl Iterator<Item = (usize, &Sparse)> {
    blocks.iter().flat_map(|block| {
        block
            .penalties
            .iter()
            .map(|penalty| (block.nodes.start, penalty))
    })
}
