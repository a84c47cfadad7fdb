//! Which rows of the data files a cell is the sum of.
//!
//! Rows are named only if they do add up to the cell. So a difference, or a sum of which a method has left
//! something out, has none, and never the wrong ones.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::column::Column;
use super::frame::Table;
use super::lineage::{Derivation, Input, Summand, Summands};
use crate::stats::sum::ExactSum;
use crate::values::Value;

/// Two ways of adding the same fractions differ by less than this share.
const ROUNDING: f64 = 1e-12;

impl Column {
    pub fn summands_of(&self, row: usize) -> Summands {
        if let Some(known) = &self.summands {
            return known[row].clone();
        }
        // A column of a file needs no list: each cell is one row as read.
        let input = self
            .lineage
            .inputs
            .first()
            .filter(|_| self.lineage.derivation == Derivation::Copied)?;
        let rows = vec![self.origin.as_ref()?.row_as_read(row)? as u32];
        Some(Arc::new([Summand {
            input: input.clone(),
            is_counted: false,
            rows,
        }]))
    }
}

/// Those of `value`, if it is the sum of these cells, or the one label among them.
pub fn of_sum(value: &Value, cells: &[(&Column, usize)]) -> Summands {
    if let [(column, row)] = cells
        && column.get(*row) == *value
    {
        return column.summands_of(*row);
    }
    let mut sum = ExactSum::default();
    let filled = cells
        .iter()
        .filter(|(column, row)| !column.number(*row).is_nan());
    filled
        .clone()
        .for_each(|(column, row)| sum.add(column.number(*row)));
    ((sum.total() - value.number()).abs() <= ROUNDING * value.number().abs()).then_some(())?;
    merged(filled.map(|(column, row)| column.summands_of(*row)), false)
}

/// Those of `value`, if it is the number of these rows and each of them is one row of a file.
pub fn of_count(value: &Value, rows: &[(&Table, usize)]) -> Summands {
    (value.number() == rows.len() as f64).then_some(())?;
    merged(
        rows.iter().map(|(table, row)| row_of_file(table, *row)),
        true,
    )
}

fn row_of_file(table: &Table, row: usize) -> Summands {
    let mut of_cells = table
        .columns()
        .iter()
        .filter_map(|column| column.summands_of(row));
    of_cells.find(|summands| matches!(&summands[..], [only] if only.rows.len() == 1))
}

fn merged(parts: impl Iterator<Item = Summands>, is_count: bool) -> Summands {
    let mut by_input = BTreeMap::<(Input, bool), Vec<u32>>::new();
    for part in parts {
        for Summand {
            input,
            is_counted,
            rows,
        } in part?.iter()
        {
            by_input
                .entry((input.clone(), *is_counted || is_count))
                .or_default()
                .extend(rows);
        }
    }
    let mut summands = Vec::new();
    for ((input, is_counted), mut rows) in by_input {
        rows.sort_unstable();
        summands.push(Summand {
            input,
            is_counted,
            rows,
        });
    }
    Some(summands.into())
}
