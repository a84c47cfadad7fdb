//! Which rows of its tables each cell of a query comes from.
//!
//! Beside each value, the query computes a trace: a number that stands for a set of rows. A trace from 0 up is one
//! row of one table. A negative one is an entry in a list, and joins other traces. Tracing costs time, so it is on
//! only on request, and for tables that have hidden cells, or totals that a sum could meet.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rusqlite::functions::{Aggregate, Context};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, Result};

use super::sqlite_values::{PURE, owned};
use crate::import::totals::{Evidence, FoundTotal};
use crate::sql::place::Place;
use crate::values::Value;

/// Of one row's traces: what is computed from all of them.
pub const JOIN: &str = "yearbook_join";
/// Of a group: a sum or other summary, in which single rows cannot be seen.
pub const POOL: &str = "yearbook_pool";
/// Of a group: a list, in which they can.
pub const LIST: &str = "yearbook_list";
/// Of a group: the row with the least or greatest value.
pub const PICK: &str = "yearbook_pick";
/// Takes all traces for equal, so that `distinct` and `union` go by the values alone.
const ALL_EQUAL: &str = "yearbook_all_equal";

/// The SQL for the trace of a row of one of so many `tables`.
pub fn of_row(rowid: &str, table: usize, tables: usize) -> String {
    format!("({rowid} * {tables} + {table})")
}

/// A trace as a result of a `select`.
pub fn as_result(trace: &str) -> String {
    format!("coalesce(cast({trace} as text), '') collate {ALL_EQUAL}")
}

/// For each total, a bit: whether some rows are that total, and whether they are among its parts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Marks {
    pub totals: u64,
    parts: u64,
}

impl Marks {
    pub fn among(self, wanted: u64) -> Self {
        Self {
            totals: self.totals & wanted,
            parts: self.parts & wanted,
        }
    }

    /// What is computed from a part and its total, as a share is, is a part.
    fn joined(self, other: Self) -> Self {
        let parts = self.parts | other.parts;
        Self {
            totals: (self.totals | other.totals) & !parts,
            parts,
        }
    }
}

struct Entry {
    traces: Vec<i64>,
    is_pool: bool,
    marks: Marks,
}

/// A total, and the column of amounts for which it was found.
pub struct TotalOf {
    pub total: FoundTotal,
    pub labels: Place,
    pub amounts: BTreeSet<Place>,
}

#[derive(Default)]
pub struct Tracing {
    /// For each table of the query, whether its rows are traced.
    follows: Vec<bool>,
    /// Single columns that are traced, in tables that are not.
    pub counts: BTreeSet<Place>,
    totals: Vec<TotalOf>,
    /// Whether the rows of each sum are to be listed. Then a row that a join repeats is kept twice.
    pub lists_rows: bool,
    entries: Mutex<Vec<Entry>>,
    /// The totals that some sum has met beside their parts.
    met: AtomicU64,
}

impl Tracing {
    pub fn new(mut follows: Vec<bool>, mut totals: Vec<TotalOf>, lists_rows: bool) -> Self {
        // The marks reach SQLite as a positive integer.
        totals.truncate(i64::BITS as usize - 1);
        totals
            .iter()
            .for_each(|total| follows[total.labels.table] = true);
        Self {
            follows,
            totals,
            lists_rows,
            ..Self::default()
        }
    }

    pub fn is_on(&self) -> bool {
        self.follows.contains(&true) || !self.counts.is_empty()
    }

    pub fn follows(&self, place: Place) -> bool {
        self.follows.get(place.table) == Some(&true) || self.counts.contains(&place)
    }

    /// The totals that a sum of these columns could meet. One whose label the sum looks at is the author's affair.
    pub fn totals_met_by(&self, uses: &BTreeSet<Place>) -> u64 {
        self.bits(|total| !total.amounts.is_disjoint(uses) && !uses.contains(&total.labels))
    }

    /// Notes the totals that a sum has met beside their parts, and gives those that it must leave out.
    pub fn note_sum(&self, terms: impl Iterator<Item = Marks>) -> u64 {
        let (totals, parts) = terms.fold((0, 0), |(totals, parts), marks| {
            (totals | marks.totals, parts | marks.parts)
        });
        if totals & parts == 0 {
            return 0;
        }
        self.met.fetch_or(totals & parts, Relaxed);
        totals & parts & self.bits(|total| total.total.evidence == Evidence::Declared)
    }

    /// The total that this cell is or comes from. One that covers only some rows does not count.
    pub fn total_behind(&self, trace: Option<i64>) -> Option<&TotalOf> {
        let marks = self.marks_of(trace?);
        let totals = self.totals.iter().enumerate();
        totals
            .filter(|(bit, of)| marks.totals >> bit & 1 == 1 && of.total.evidence != Evidence::Span)
            .map(|(_, of)| of)
            .next()
    }

    /// The totals that were added to their parts.
    pub fn counted_twice(&self) -> impl Iterator<Item = &TotalOf> {
        let met = self.met.load(Relaxed);
        let totals = self.totals.iter().enumerate();
        totals
            .filter(move |(bit, of)| met >> bit & 1 == 1 && of.total.evidence != Evidence::Declared)
            .map(|(_, of)| of)
    }

    /// For each of the `traces`, whether it shows a row for which `test` holds, given its table and its number.
    /// A summary of several rows shows none of them.
    pub fn shows_row(
        &self,
        traces: impl Iterator<Item = Option<i64>>,
        test: impl Fn(usize, usize) -> bool,
    ) -> Vec<bool> {
        // An entry refers only to earlier ones.
        let mut of_entry: Vec<bool> = Vec::new();
        for entry in self.entries().iter() {
            of_entry.push(
                !entry.is_pool
                    && entry
                        .traces
                        .iter()
                        .any(|&trace| self.shows(trace, &of_entry, &test)),
            );
        }
        traces
            .map(|trace| trace.is_some_and(|trace| self.shows(trace, &of_entry, &test)))
            .collect()
    }

    /// The table and the number of each row behind `trace`; `None` if they are more than `most`.
    pub fn rows(&self, trace: Option<i64>, most: usize) -> Option<Vec<(usize, usize)>> {
        let (entries, mut open, mut rows) = (self.entries(), Vec::from_iter(trace), Vec::new());
        while let Some(trace) = open.pop() {
            match self.row(trace) {
                Some(row) if rows.len() < most => rows.push(row),
                Some(_) => return None,
                None => open.extend(&entries.get(!trace as usize)?.traces),
            }
        }
        Some(rows)
    }

    /// Whether `trace` is a summary of several rows.
    pub fn is_pool(&self, trace: i64) -> bool {
        trace < 0
            && self
                .entries()
                .get(!trace as usize)
                .is_some_and(|entry| entry.is_pool)
    }

    fn shows(&self, trace: i64, of_entry: &[bool], test: &impl Fn(usize, usize) -> bool) -> bool {
        match self.row(trace) {
            Some((table, row)) => test(table, row),
            None => of_entry.get(!trace as usize) == Some(&true),
        }
    }

    pub fn marks(&self, trace: ValueRef<'_>) -> Marks {
        read(trace)
            .map(|trace| self.marks_of(trace))
            .unwrap_or_default()
    }

    fn marks_of(&self, trace: i64) -> Marks {
        let Some((table, row)) = self.row(trace) else {
            return self
                .entries()
                .get(!trace as usize)
                .map(|entry| entry.marks)
                .unwrap_or_default();
        };

        let totals = self.bits(|of| of.labels.table == table && of.total.has_row(row));
        Marks {
            totals,
            parts: self.bits(|of| of.labels.table == table && of.total.has_part(row)),
        }
    }

    fn bits(&self, test: impl Fn(&TotalOf) -> bool) -> u64 {
        self.totals
            .iter()
            .enumerate()
            .filter(|(_, total)| test(total))
            .map(|(bit, _)| 1 << bit)
            .sum()
    }

    fn row(&self, trace: i64) -> Option<(usize, usize)> {
        let trace = usize::try_from(trace).ok()?;
        Some((trace % self.follows.len(), trace / self.follows.len()))
    }

    fn entries(&self) -> MutexGuard<'_, Vec<Entry>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn joined(&self, mut traces: Vec<i64>, is_pool: bool) -> Option<i64> {
        traces.sort_unstable();
        if !(is_pool && self.lists_rows) {
            traces.dedup();
        }
        if traces.len() < 2 {
            return traces.pop();
        }
        let marks = traces
            .iter()
            .map(|&trace| self.marks_of(trace))
            .fold(Marks::default(), Marks::joined);
        let mut entries = self.entries();
        entries.push(Entry {
            traces,
            is_pool,
            marks,
        });
        Some(-(entries.len() as i64))
    }
}

/// A trace is text once it has been a result.
pub fn read(trace: ValueRef<'_>) -> Option<i64> {
    match trace {
        ValueRef::Integer(trace) => Some(trace),
        ValueRef::Text(digits) => std::str::from_utf8(digits).ok()?.parse().ok(),
        _ => None,
    }
}

pub fn register(connection: &Connection, tracing: &Arc<Tracing>) -> Result<()> {
    connection.create_collation(ALL_EQUAL, |_, _| Ordering::Equal)?;
    for (name, is_pool) in [(POOL, true), (LIST, false)] {
        connection.create_aggregate_function(
            name,
            1,
            PURE,
            Gather {
                tracing: Arc::clone(tracing),
                is_pool,
            },
        )?;
    }
    connection.create_aggregate_function(PICK, 3, PURE, Pick(Arc::clone(tracing)))?;
    let tracing = Arc::clone(tracing);
    connection.create_scalar_function(JOIN, -1, PURE, move |context| {
        Ok(tracing.joined(
            (0..context.len())
                .filter_map(|index| read(context.get_raw(index)))
                .collect(),
            false,
        ))
    })
}

struct Gather {
    tracing: Arc<Tracing>,
    is_pool: bool,
}

impl Aggregate<Vec<i64>, Option<i64>> for Gather {
    fn init(&self, _: &mut Context<'_>) -> Result<Vec<i64>> {
        Ok(Vec::new())
    }

    fn step(&self, context: &mut Context<'_>, traces: &mut Vec<i64>) -> Result<()> {
        traces.extend(read(context.get_raw(0)));
        Ok(())
    }

    fn finalize(&self, _: &mut Context<'_>, traces: Option<Vec<i64>>) -> Result<Option<i64>> {
        Ok(self
            .tracing
            .joined(traces.unwrap_or_default(), self.is_pool))
    }
}

/// Takes a trace, a number, and 1 for the greatest or −1 for the least. Rows that tie are all shown.
struct Pick(Arc<Tracing>);

impl Aggregate<(f64, Vec<i64>), Option<i64>> for Pick {
    fn init(&self, _: &mut Context<'_>) -> Result<(f64, Vec<i64>)> {
        Ok((f64::NEG_INFINITY, Vec::new()))
    }

    fn step(&self, context: &mut Context<'_>, (best, traces): &mut (f64, Vec<i64>)) -> Result<()> {
        let size = match owned(context.get_raw(1)) {
            Value::Missing => return Ok(()),
            // It cannot be told here how text is sorted, so all such rows are taken to be shown.
            Value::Text(_) => *best,
            Value::Number(number) => number * context.get::<f64>(2)?,
        };
        if size > *best {
            (*best, *traces) = (size, Vec::new());
        }
        if size == *best {
            traces.extend(read(context.get_raw(0)));
        }
        Ok(())
    }

    fn finalize(&self, _: &mut Context<'_>, best: Option<(f64, Vec<i64>)>) -> Result<Option<i64>> {
        Ok(self.0.joined(best.unwrap_or_default().1, false))
    }
}
