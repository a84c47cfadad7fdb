//! Compares the order in which two editions print the same rows. A ranking can change while no value does.

use std::collections::BTreeMap;

use super::change::{Cause, Change};
use super::lock::{ORDER, Prose, Report, Table};
use crate::values::natural_order;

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
            Cause::Setting { .. } | Cause::ToolVersion { .. } => false,
        })
}

/// For tables that have the same rows.
pub fn of_table(old: &Table, new: &Table, base: &Change) -> Option<Change> {
    let printed = |table: &Table| {
        let name = |row: usize| {
            let keys = table
                .columns
                .iter()
                .zip(&table.rows[row])
                .filter(|(name, _)| table.keys.contains(name));
            keys.map(|(_, cell)| cell.printed())
                .collect::<Vec<_>>()
                .join(", ")
        };
        in_order((0..table.rows.len()).map(|row| (table.order.get(row).copied(), name(row))))
    };
    moved(&printed(old), &printed(new), base.clone())
}

/// One change for each line whose loop goes through the same rows in another order.
pub fn of_loops(old: &[Prose], new: &[Prose], about: impl Fn(&Prose) -> Change) -> Vec<Change> {
    let (before, mut changes) = (loops(old), BTreeMap::new());
    for (expression, after) in loops(new) {
        for ((_, old), (place, new)) in before.get(expression).into_iter().flatten().zip(&after) {
            let rows = |values: &[&Prose]| {
                in_order(values.iter().map(|value| (value.turn, value.row.clone())))
            };
            if old
                .iter()
                .map(|value| &value.row)
                .eq(new.iter().map(|value| &value.row))
            {
                let base = Change {
                    row: String::new(),
                    ..about(new[0])
                };
                changes.extend(moved(&rows(old), &rows(new), base).map(|change| (*place, change)));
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

fn in_order(rows: impl Iterator<Item = (Option<usize>, String)>) -> Vec<String> {
    let mut rows: Vec<_> = rows.collect();
    rows.sort_by_key(|(place, _)| *place);
    rows.into_iter().map(|(_, name)| name).collect()
}

/// Quotes the rows from the first that differs.
fn moved(old: &[String], new: &[String], base: Change) -> Option<Change> {
    let first = old.iter().zip(new).position(|(a, b)| a != b)?;
    let quoted = |rows: &[String]| {
        let numbered = rows.iter().zip(1..).skip(first).take(ROWS_QUOTED);
        Some(
            numbered
                .map(|(name, place)| format!("{place}. {name}"))
                .collect::<Vec<_>>()
                .join("; "),
        )
    };
    Some(Change {
        old: quoted(old),
        new: quoted(new),
        size: 2.0,
        ..base
    })
}
