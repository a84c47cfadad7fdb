//! Finding and ordering the rows of a table on its codes, which is far quicker than SQLite's sorter.

use std::cmp::Ordering;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::order::Order;
use super::scope::Place;
use super::view::Source;
use crate::table::fingerprint::{hash, mix};
use crate::table::{Column, Groups};
use crate::values::Value;

/// What SQLite wants of a table.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Plan {
    /// The columns that must equal a given value, each with the column by whose order that is judged.
    pub keys: Vec<(usize, Option<Place>)>,
    /// The columns to sort by, each with whether it descends.
    pub order: Vec<(usize, bool)>,
}

/// The hash of each row's keys, with the row; sorted by the hash, and then as the plan says.
pub type Index = Arc<Vec<(u32, u32)>>;

impl Plan {
    /// With `only`, the index leaves out the rows of other keys.
    pub fn index(&self, source: &Source, only: Option<u32>) -> Index {
        let table = &source.table;
        let mut keys = vec![0; table.len()];
        for &key in &self.keys {
            table.columns()[key.0]
                .cells
                .hasher(|value| key_part(source, key, value))(0, &mut keys);
        }
        let entries = self
            .ordered_rows(source)
            .into_iter()
            .map(|row| (keys[row as usize] as u32, row));
        let mut entries: Vec<(u32, u32)> = entries
            .filter(|entry| only.is_none_or(|key| entry.0 == key))
            .collect();
        entries.sort_by_key(|entry| entry.0);
        Arc::new(entries)
    }

    pub fn key(&self, source: &Source, values: impl Iterator<Item = Value>) -> u32 {
        self.keys
            .iter()
            .zip(values)
            .map(|(&key, value)| key_part(source, key, &value))
            .fold(0, u64::wrapping_add) as u32
    }

    fn ordered_rows(&self, source: &Source) -> Vec<u32> {
        let table = &source.table;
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
        for (column, &(position, descends)) in columns.iter().zip(&self.order).rev() {
            let of_text = source.orders.get(&(source.position, position));
            let value = |group: usize| column.cells.value(groups.first_rows[group]);
            order.sort_by(|&a, &b| {
                let (a, b) = if descends { (b, a) } else { (a, b) };
                compare(&value(a), &value(b), of_text)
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

/// SQLite's order: missing values, numbers, text.
fn compare(a: &Value, b: &Value, of_text: Option<&Order>) -> Ordering {
    match (a, b) {
        (Value::Text(a), Value::Text(b)) => {
            of_text.map_or_else(|| a.cmp(b), |order| order.compare(a, b))
        }
        _ => b.is_missing().cmp(&a.is_missing()).then_with(|| a.cmp(b)),
    }
}

/// The same for all values that SQLite may take as equal, such as 6037 and `06037`, or 64 and `Y64`.
fn key_part(source: &Source, (column, order): (usize, Option<Place>), value: &Value) -> u64 {
    let label = match (order.map(|place| &source.orders[&place]), value) {
        (Some(Order::Ages(ages)), Value::Text(text)) => Some(ages.label(text))
            .filter(|label| *label != &**text)
            .map(Value::from),
        (Some(Order::Ages(ages)), Value::Number(age)) => Some(ages.label(&age.to_string()).into()),
        _ => None,
    };
    let value = label.as_ref().unwrap_or(value);
    let number = value
        .text()
        .and_then(|text| text.trim().parse::<f64>().ok())
        .map(Value::from);
    mix(hash(number.as_ref().unwrap_or(value)) ^ column as u64)
}
