//! Grouping rows by the values of key columns. Groups come out in sorted order.

use std::collections::BTreeMap;

use super::{Column, Numbers, Table, Value};

/// Sums per group.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// For each key column, its value in each group.
    pub keys: Vec<Vec<Value>>,
    /// For each amount, its sum in each group: NaN if a cell is missing, and the same for any order of rows.
    pub sums: Vec<Vec<f64>>,
    /// The number of rows in each group.
    pub sizes: Vec<f64>,
    /// The first row of each group, for messages.
    pub first_rows: Vec<usize>,
}

impl Table {
    /// The rows of each group. With no keys, all rows are one group.
    pub fn group_rows(&self, keys: &[&Column]) -> Vec<(Vec<Value>, Vec<usize>)> {
        let mut groups: BTreeMap<Vec<Value>, Vec<usize>> = BTreeMap::new();
        for row in 0..self.len() {
            groups.entry(keys.iter().map(|key| key.get(row)).collect()).or_default().push(row);
        }
        groups.into_iter().collect()
    }

    /// Adds up `amounts` per group, without a copy of the rows.
    pub fn tally(&self, keys: &[&Column], amounts: &[&Numbers]) -> Tally {
        let groups = self.group_rows(keys);
        let sum = |amount: &Numbers, rows: &[usize]| rows.iter().map(|&row| amount.get(row)).sum();
        Tally {
            keys: (0..keys.len()).map(|k| groups.iter().map(|(key, _)| key[k].clone()).collect()).collect(),
            sums: amounts
                .iter()
                .map(|amount| groups.iter().map(|(_, rows)| sum(amount, rows)).collect())
                .collect(),
            sizes: groups.iter().map(|(_, rows)| rows.len() as f64).collect(),
            first_rows: groups.iter().map(|(_, rows)| rows[0]).collect(),
        }
    }
}
