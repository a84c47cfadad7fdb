//! Finding and ordering the rows of a table on its codes, which is far quicker than SQLite's sorter.

use std::cmp::Ordering;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::table::fingerprint::{hash, mix};
use crate::table::{Column, Groups, Table};
use crate::values::Value;

/// What SQLite wants of a table.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Plan {
    /// The columns that must equal a given value.
    pub keys: Vec<usize>,
    /// The columns to sort by, each with whether it descends.
    pub order: Vec<(usize, bool)>,
}

/// The hash of each row's keys, with the row; sorted by the hash, and then as the plan says.
pub type Index = Arc<Vec<(u32, u32)>>;

impl Plan {
    /// With `only`, the index leaves out the rows of other keys.
    pub fn index(&self, table: &Table, only: Option<u32>) -> Index {
        let mut keys = vec![0; table.len()];
        for &column in &self.keys {
            table.columns()[column]
                .cells
                .hasher(|value| key_part(column, value))(0, &mut keys);
        }
        let entries = self
            .ordered_rows(table)
            .into_iter()
            .map(|row| (keys[row as usize] as u32, row));
        let mut entries: Vec<(u32, u32)> = entries
            .filter(|entry| only.is_none_or(|key| entry.0 == key))
            .collect();
        entries.sort_by_key(|entry| entry.0);
        Arc::new(entries)
    }

    pub fn key(&self, values: impl Iterator<Item = Value>) -> u32 {
        self.keys
            .iter()
            .zip(values)
            .map(|(&column, value)| key_part(column, &value))
            .fold(0, u64::wrapping_add) as u32
    }

    fn ordered_rows(&self, table: &Table) -> Vec<u32> {
        let mut rows: Vec<u32> = (0..table.len() as u32).collect();
        if self.order.is_empty() {
            return rows;
        }
        let columns: Vec<&Column> = self
            .order
            .iter()
            .map(|&(column, _)| &table.columns()[column])
            .collect();
        let groups = Groups::unsorted(table.len(), &columns);
        let mut order: Vec<usize> = (0..groups.sizes.len()).collect();
        for (column, &(_, descends)) in columns.iter().zip(&self.order).rev() {
            let keys = column.take(&groups.first_rows);
            let ranks = keys.column_type.has_own_order().then(|| keys.row_ranks());
            order.sort_by(|&a, &b| {
                if descends {
                    compare(&keys, ranks.as_deref(), b, a)
                } else {
                    compare(&keys, ranks.as_deref(), a, b)
                }
            });
        }
        let (mut next_place, mut filled) = (vec![0; order.len()], 0);
        for group in order {
            next_place[group] = filled;
            filled += groups.sizes[group];
        }
        for (&group, row) in groups.of_row.iter().zip(0..) {
            rows[next_place[group as usize]] = row;
            next_place[group as usize] += 1;
        }
        rows
    }
}

/// SQLite's order of two rows: missing values, numbers, and text by its `ranks` or else by its letters.
fn compare(column: &Column, ranks: Option<&[u32]>, one: usize, other: usize) -> Ordering {
    match (&*column.cells.value(one), &*column.cells.value(other)) {
        (Value::Text(a), Value::Text(b)) => {
            ranks.map_or_else(|| a.cmp(b), |ranks| ranks[one].cmp(&ranks[other]))
        }
        (a, b) => b.is_missing().cmp(&a.is_missing()).then_with(|| a.cmp(b)),
    }
}

/// The same for all values that SQLite may take as equal, such as 6037 and `06037`.
fn key_part(column: usize, value: &Value) -> u64 {
    let number = value
        .text()
        .and_then(|text| text.trim().parse::<f64>().ok())
        .map(Value::from);
    mix(hash(number.as_ref().unwrap_or(value)) ^ column as u64)
}
