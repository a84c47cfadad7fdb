//! Compares the order in which two editions print the same rows. A ranking can change while no value does.

use std::collections::BTreeMap;

use super::change::{Cause, Change, LARGEST_SIZE};
use crate::values::natural_order;
use crate::verify::lock::{ORDER, Prose, Report, Table};

/// Enough to recognise the place, and few enough for one line.
const ROWS_QUOTED: usize = 3;

/// Whether `causes` hold more than a file that may only have been sorted anew. Under `[disclosure]` the lock
/// cannot tell that from other data.
pub fn counts(causes: &[Cause], old: &Report, new: &Report) -> bool {
    [old, new]
        .iter()
        .all(|report| report.records.contains(ORDER))
        && causes.iter().any(|cause| match cause {
            Cause::DataFile { .. } => new.disclosure.is_empty(),
            Cause::Block { .. } | Cause::Parameter { .. } => true,
            Cause::Text { .. } | Cause::Setting { .. } | Cause::ToolVersion { .. } => false,
        })
}

/// For tables that have the same rows.
pub fn of_table(old: &Table, new: &Table, base: &Change) -> Option<Change> {
    moved(&printed_order(old), &printed_order(new), base.clone())
}

/// The names of the rows, as the report prints them.
fn printed_order(table: &Table) -> Vec<String> {
    in_order((0..table.rows.len()).map(|row| (table.order.get(row).copied(), row_name(table, row))))
}

fn row_name(table: &Table, row: usize) -> String {
    let mut keys = Vec::new();
    for (name, cell) in table.columns.iter().zip(&table.rows[row]) {
        if table.keys.contains(name) {
            keys.push(cell.printed());
        }
    }
    keys.join(", ")
}

/// One change for each line whose loop goes through the same rows in another order.
pub fn of_loops(old: &[Prose], new: &[Prose], about: impl Fn(&Prose) -> Change) -> Vec<Change> {
    let (before, mut changes) = (loops(old), BTreeMap::new());
    for (expression, after) in loops(new) {
        for ((_, old), (place, new)) in before.get(expression).into_iter().flatten().zip(&after) {
            if old
                .iter()
                .map(|value| &value.row)
                .eq(new.iter().map(|value| &value.row))
            {
                let base = Change {
                    row: String::new(),
                    ..about(new[0])
                };
                changes.extend(
                    moved(&loop_order(old), &loop_order(new), base).map(|change| (*place, change)),
                );
            }
        }
    }
    changes.into_values().collect()
}

/// The values of each expression at each of its places, in the order of the lines.
type Loops<'a> = BTreeMap<&'a str, Vec<(&'a str, Vec<&'a Prose>)>>;

fn loops(values: &[Prose]) -> Loops<'_> {
    let mut loops = Loops::new();
    for value in values.iter().filter(|value| value.turn.is_some()) {
        let places = loops.entry(&value.expression).or_default();
        match places.iter_mut().find(|(place, _)| *place == value.at) {
            Some((_, values)) => values.push(value),
            None => places.push((&value.at, vec![value])),
        }
    }
    loops
        .values_mut()
        .for_each(|places| places.sort_by(|a, b| natural_order(a.0, b.0)));
    loops
}

fn loop_order(values: &[&Prose]) -> Vec<String> {
    in_order(values.iter().map(|value| (value.turn, value.row.clone())))
}

fn in_order(rows: impl Iterator<Item = (Option<usize>, String)>) -> Vec<String> {
    let mut rows: Vec<_> = rows.collect();
    rows.sort_by_key(|(place, _)| *place);
    rows.into_iter().map(|(_, name)| name).collect()
}

/// Quotes the rows from the first that differs.
fn moved(old: &[String], new: &[String], base: Change) -> Option<Change> {
    let first = old.iter().zip(new).position(|(a, b)| a != b)?;
    Some(Change {
        old: Some(quoted(old, first)),
        new: Some(quoted(new, first)),
        size: LARGEST_SIZE,
        ..base
    })
}

fn quoted(rows: &[String], first: usize) -> String {
    let numbered = rows.iter().zip(1..).skip(first).take(ROWS_QUOTED);
    let quoted: Vec<String> = numbered
        .map(|(name, place)| format!("{place}. {name}"))
        .collect();
    quoted.join("; ")
}
