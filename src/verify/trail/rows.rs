//! The rows of the data files that traces lead to.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::table::{Step, Trace};

#[derive(Default)]
pub struct Rows {
    /// For each block that reads files, its rows as they were read, ascending.
    pub of_blocks: BTreeMap<Arc<str>, Vec<u32>>,
    /// The blocks of which any row may count.
    pub untraced: BTreeSet<Arc<str>>,
    /// Whether the value also depends on the other rows that its methods have read.
    pub leans: bool,
}

impl Rows {
    pub fn behind(traces: impl IntoIterator<Item = Trace>) -> Self {
        let (mut rows, mut seen) = (Self::default(), FxHashSet::default());
        // They are kept, so that no address comes up twice.
        let traces = Vec::from_iter(traces);
        let mut waiting = Vec::from_iter(&traces);
        while let Some(trace) = waiting.pop() {
            match trace {
                Trace::Cell(input, row) => rows.add(&input.block, &[*row]),
                Trace::Sum(sum) if seen.insert(Arc::as_ptr(sum).addr()) => {
                    rows.leans |= !sum.loose.is_empty();
                    sum.summands
                        .iter()
                        .for_each(|own| rows.add(&own.input.block, &own.rows));
                }
                Trace::From(from)
                    if from.step != Step::Ordered && seen.insert(Arc::as_ptr(from).addr()) =>
                {
                    rows.leans |= from.step == Step::Leaning;
                    if let Step::Untraced(_, inputs) = &from.step {
                        rows.untraced
                            .extend(inputs.iter().map(|own| Arc::clone(&own.block)));
                    }
                    waiting.extend(&from.parts);
                }
                _ => {}
            }
        }
        rows.tidy();
        rows
    }

    pub fn joined<'a>(all: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut rows = Self::default();
        for (block, own) in all.into_iter().flat_map(|own| &own.of_blocks) {
            rows.add(block, own);
        }
        rows.tidy();
        rows
    }

    pub fn of(&self, block: &str) -> &[u32] {
        self.of_blocks.get(block).map_or(&[], Vec::as_slice)
    }

    fn add(&mut self, block: &Arc<str>, rows: &[u32]) {
        self.of_blocks
            .entry(Arc::clone(block))
            .or_default()
            .extend(rows);
    }

    fn tidy(&mut self) {
        for rows in self.of_blocks.values_mut() {
            rows.sort_unstable();
            rows.dedup();
        }
    }
}
