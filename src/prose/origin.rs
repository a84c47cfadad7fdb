//! The cells that a value in prose is computed from.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::source::{Cell, Source};

#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// The cell that the value is, or the last of those that it is computed from. A sum or a list has none.
    pub cell: Option<Cell>,
    /// The blocks of all its cells.
    pub blocks: Arc<BTreeSet<String>>,
    /// All its cells, unless `cell` is the only one.
    parts: Option<Arc<Parts>>,
}

/// Cells that stand one below the other, so that the sum of a long column takes no room.
#[derive(Clone, Debug)]
pub struct Run {
    pub first: Cell,
    pub length: usize,
    /// Whether only the rows were counted. Their first cells then stand for them.
    pub is_counted: bool,
}

/// A tree, so that a loop which adds up many cells copies none of them.
#[derive(Debug, Default)]
struct Parts {
    runs: Vec<Run>,
    earlier: Vec<Arc<Parts>>,
}

impl Drop for Parts {
    // Such a loop makes a chain that is too long to drop by recursion.
    fn drop(&mut self) {
        while let Some(last) = self.earlier.pop() {
            if let Some(mut own) = Arc::into_inner(last) {
                self.earlier.append(&mut own.earlier);
            }
        }
    }
}

impl Origin {
    pub fn of(cell: Cell) -> Self {
        Self {
            blocks: Arc::clone(&cell.source.blocks),
            cell: Some(cell),
            parts: None,
        }
    }

    /// That of the number of these rows.
    pub fn of_rows(source: &Arc<Source>, ranges: impl IntoIterator<Item = Range<usize>>) -> Self {
        let mut parts = Parts::default();
        for rows in ranges.into_iter().filter(|own| !own.is_empty()) {
            let first = Cell {
                source: Arc::clone(source),
                column: 0,
                row: rows.start,
            };
            push(
                &mut parts.runs,
                Run {
                    first,
                    length: rows.len(),
                    is_counted: true,
                },
            );
        }
        Self {
            cell: None,
            blocks: Arc::clone(&source.blocks),
            parts: Some(parts.into()),
        }
    }

    /// That of a value which is computed from these, in this order.
    pub fn joined<'a>(origins: impl IntoIterator<Item = &'a Origin>) -> Self {
        let mut origins = origins.into_iter().peekable();
        let Some(first) = origins.next() else {
            return Self::default();
        };
        let (mut whole, mut parts) = (first.clone(), Parts::default());
        if origins.peek().is_none() {
            return whole;
        }
        for origin in std::iter::once(first).chain(origins) {
            if !origin.blocks.is_subset(&whole.blocks) {
                Arc::make_mut(&mut whole.blocks).extend(origin.blocks.iter().cloned());
            }
            match (&origin.parts, &origin.cell) {
                (Some(own), _) => parts.earlier.push(Arc::clone(own)),
                (None, Some(cell)) => push(&mut parts.runs, cell.clone().into()),
                (None, None) => {}
            }
            whole.cell = origin.cell.clone().or(whole.cell);
        }
        whole.parts = Some(parts.into());
        whole
    }

    /// That of a value which stands for many rows.
    pub fn without_cell(self) -> Self {
        let Self {
            cell,
            blocks,
            parts,
        } = self;
        let only = cell.map(|cell| Parts {
            runs: vec![cell.into()],
            earlier: Vec::new(),
        });
        Self {
            cell: None,
            blocks,
            parts: parts.or(only.map(Arc::new)),
        }
    }

    /// Each cell once, by block, table, column and row.
    pub fn runs(&self) -> Vec<Run> {
        let Some(parts) = &self.parts else {
            return Vec::from_iter(self.cell.clone().map(Run::from));
        };
        let (mut all, mut waiting, mut seen) = (Vec::new(), vec![parts], FxHashSet::default());
        while let Some(next) = waiting.pop() {
            if seen.insert(Arc::as_ptr(next)) {
                all.extend(&next.runs);
                waiting.extend(&next.earlier);
            }
        }
        all.sort_by_key(|&run| (run.column(), run.first.row));
        let mut runs = Vec::new();
        all.into_iter().for_each(|run| push(&mut runs, run.clone()));
        runs
    }
}

/// It joins the last run if it goes on from that.
fn push(runs: &mut Vec<Run>, run: Run) {
    match runs.last_mut() {
        Some(last)
            if (last.first.row..=last.rows().end).contains(&run.first.row)
                && last.is_of_same_column(&run) =>
        {
            last.length = last.length.max(run.rows().end - last.first.row);
        }
        _ => runs.push(run),
    }
}

impl From<Cell> for Run {
    fn from(first: Cell) -> Self {
        Self {
            first,
            length: 1,
            is_counted: false,
        }
    }
}

impl Run {
    pub fn rows(&self) -> Range<usize> {
        self.first.row..self.first.row + self.length
    }

    pub fn is_of_same_column(&self, other: &Self) -> bool {
        self.is_counted == other.is_counted && self.first.is_of_same_column(&other.first)
    }

    fn column(&self) -> (&str, &str, bool, usize) {
        let Cell { source, column, .. } = &self.first;
        (&source.block, &source.name, self.is_counted, *column)
    }
}
