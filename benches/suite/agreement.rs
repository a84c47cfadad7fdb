//! Whether R and Yearbook gave the same numbers.

use std::collections::HashMap;

use serde_json::Value;

use crate::harness::{Book, Result};

impl Book {
    /// Compares `block.table` with the file `block.table.csv` that R has written, whose first `keys` columns
    /// name the rows. Returns how many numbers agree within the relative `tolerance`, which must be all.
    pub fn agrees(&self, table: &str, keys: usize, tolerance: f64) -> Result<usize> {
        let (block, name) = table
            .split_once('.')
            .ok_or("a table is named `block.table`")?;
        let results = self.results(block)?;
        let mut peer = csv::Reader::from_path(self.folder.join(format!("{table}.csv")))?;
        let columns = peer.headers()?.clone();
        let label = |value: &Value| {
            value
                .as_str()
                .map_or_else(|| value.to_string(), str::to_owned)
        };
        let key = |row: &Value| {
            columns
                .iter()
                .take(keys)
                .map(|column| label(&row[column]))
                .collect::<Vec<_>>()
        };
        let rows = results[name]
            .as_array()
            .ok_or_else(|| format!("Yearbook has no table {table}"))?;
        let mut rows: HashMap<Vec<String>, &Value> =
            rows.iter().map(|row| (key(row), row)).collect();
        let mut agreeing = 0;
        for record in peer.records() {
            let record = record?;
            let key: Vec<String> = record.iter().take(keys).map(str::to_owned).collect();
            let row = rows
                .remove(&key)
                .ok_or_else(|| format!("Yearbook's {table} has no row {key:?}"))?;
            for (column, written) in columns.iter().zip(&record).skip(keys) {
                let (ours, theirs) = (&row[column], written.parse::<f64>()?);
                if !ours
                    .as_f64()
                    .is_some_and(|ours| (ours - theirs).abs() <= tolerance * theirs.abs() + 1e-12)
                {
                    return Err(format!(
                        "{table} {key:?} {column}: Yearbook has {ours}, and R {theirs}"
                    )
                    .into());
                }
                agreeing += 1;
            }
        }
        match rows.len() {
            0 => Ok(agreeing),
            left => Err(format!("R lacks {left} rows of {table}").into()),
        }
    }
}
