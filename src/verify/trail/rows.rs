//! The rows of the data files that traces lead to.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::table::{Step, Trace};

/// A trace with more parts or rows is followed only once. Our own choice; it changes only the speed.
const LARGE: usize = 256;

#[derive(Default)]
pub struct Rows {
    /// For each block that reads files, its rows as they were read, ascending.
    pub of_blocks: BTreeMap<Arc<str>, Vec<u32>>,
    /// The blocks of which any row may count.
    pub untraced: BTreeSet<Arc<str>>,
    /// Whether the value also depends on the other rows that its methods have read.
    pub leans: bool,
}

/// Remembers the rows behind large traces, such as the total that every share of a table is computed from.
#[derive(Default)]
pub struct RowFinder {
    /// By address. The trace is kept, so that no other gets its address.
    known: FxHashMap<usize, (Trace, Rc<Rows>)>,
}

impl RowFinder {
    /// Where a large part has all the rows, it is always the same answer.
    pub fn behind(&mut self, traces: impl IntoIterator<Item = Trace>) -> Rc<Rows> {
        let traces = Vec::from_iter(traces);
        let (own, large) = walk(&traces, true);
        let mut parts = Vec::from_iter(large.into_iter().map(|trace| self.behind_large(trace)));
        parts.push(own.into());
        parts.sort_by_key(|part| std::cmp::Reverse(part.count()));
        if parts[1..].iter().all(|part| parts[0].covers(part)) {
            return parts.swap_remove(0);
        }
        Rows::joined(parts.iter().map(|part| &**part)).into()
    }

    fn behind_large(&mut self, trace: &Trace) -> Rc<Rows> {
        let entry = self.known.entry(address(trace).unwrap_or_default());
        let (_, rows) =
            entry.or_insert_with(|| (trace.clone(), Rows::behind([trace.clone()]).into()));
        Rc::clone(rows)
    }
}

fn address(trace: &Trace) -> Option<usize> {
    match trace {
        Trace::Sum(sum) => Some(Arc::as_ptr(sum).addr()),
        Trace::From(from) => Some(Arc::as_ptr(from).addr()),
        Trace::Nothing | Trace::Cell(..) => None,
    }
}

/// The rows behind `traces`. If it `stops_at_large` ones, they come beside the rows of the rest.
fn walk(traces: &[Trace], stops_at_large: bool) -> (Rows, Vec<&Trace>) {
    let (mut rows, mut large, mut seen) = (Rows::default(), Vec::new(), FxHashSet::default());
    let mut waiting = Vec::from_iter(traces);
    while let Some(trace) = waiting.pop() {
        match trace {
            _ if address(trace).is_some_and(|own| !seen.insert(own)) => {}
            Trace::From(from) if from.step == Step::Ordered => {}
            _ if stops_at_large && size(trace) > LARGE => large.push(trace),
            Trace::Nothing => {}
            Trace::Cell(input, row) => rows.add(&input.block, &[*row]),
            Trace::Sum(sum) => {
                rows.leans |= !sum.loose.is_empty();
                sum.summands
                    .iter()
                    .for_each(|own| rows.add(&own.input.block, &own.rows));
            }
            Trace::From(from) => {
                rows.leans |= from.step == Step::Leaning;
                if let Step::Untraced(_, inputs) = &from.step {
                    rows.untraced
                        .extend(inputs.iter().map(|own| Arc::clone(&own.block)));
                }
                waiting.extend(&from.parts);
            }
        }
    }
    rows.tidy();
    (rows, large)
}

fn size(trace: &Trace) -> usize {
    match trace {
        Trace::Sum(sum) => sum.summands.iter().map(|own| own.rows.len()).sum(),
        Trace::From(from) => from.parts.len(),
        Trace::Nothing | Trace::Cell(..) => 0,
    }
}

impl Rows {
    pub fn behind(traces: impl IntoIterator<Item = Trace>) -> Self {
        walk(&Vec::from_iter(traces), false).0
    }

    pub fn joined<'a>(all: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut rows = Self::default();
        for part in all {
            part.of_blocks
                .iter()
                .for_each(|(block, own)| rows.add(block, own));
            rows.untraced.extend(part.untraced.iter().cloned());
            rows.leans |= part.leans;
        }
        rows.tidy();
        rows
    }

    pub fn of(&self, block: &str) -> &[u32] {
        self.of_blocks.get(block).map_or(&[], Vec::as_slice)
    }

    fn count(&self) -> usize {
        self.of_blocks.values().map(Vec::len).sum()
    }

    fn covers(&self, other: &Self) -> bool {
        let mut blocks = other
            .of_blocks
            .iter()
            .map(|(block, rows)| (self.of(block), rows));
        (self.leans || !other.leans)
            && other.untraced.is_subset(&self.untraced)
            && blocks.all(|(own, theirs)| {
                own == *theirs || theirs.iter().all(|row| own.binary_search(row).is_ok())
            })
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
