//! What `yearbook results --lineage` says of each column.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value as Json, json};

use crate::blocks::api::Finished;
use crate::run::Computed;
use crate::table::{Column, Derivation, Input, Summand, Table};

pub fn of_block(result: &Finished, computed: &Computed) -> Json {
    result
        .tables()
        .map(|(name, table)| (name, of_table(table, computed)))
        .collect()
}

fn of_table(table: &Table, computed: &Computed) -> Json {
    table
        .columns()
        .iter()
        .map(|column| (&column.name, of_column(column, computed)))
        .collect()
}

fn of_column(column: &Column, computed: &Computed) -> Json {
    let lineage = &column.lineage;
    let derivation = match lineage.derivation {
        Derivation::Copied => "copied",
        Derivation::Summed => "summed",
        Derivation::Derived => "derived",
        Derivation::Unknown => "unknown",
    };
    let mut described = json!({
        "type": column.column_type.name(),
        "derivation": derivation,
        "inputs": names(&lineage.inputs),
        "selected_by": names(&lineage.selectors),
    });
    let sums = Vec::from_iter(
        (0..column.len())
            .filter(|_| column.column_type.is_amount() && !column.is_of_file())
            .map(|row| column.trace(row).summands()),
    );
    if sums.iter().any(Option::is_some) {
        described["sums"] = sums
            .iter()
            .map(|summands| {
                summands
                    .as_ref()
                    .map(|summands| of_cell(summands, computed))
            })
            .collect();
    }
    described
}

fn names(inputs: &BTreeSet<Input>) -> Vec<String> {
    inputs.iter().map(Input::full_name).collect()
}

fn of_cell(summands: &[Summand], computed: &Computed) -> Json {
    let mut parts = Vec::new();
    for summand in summands {
        let lines = lines(summand, computed);
        parts.push(match summand.is_counted {
            true => json!({ "rows_of": summand.input.block, "lines": lines }),
            false => json!({ "sum_of": summand.input.full_name(), "lines": lines }),
        });
    }
    parts.into()
}

/// By file.
fn lines(summand: &Summand, computed: &Computed) -> Option<BTreeMap<String, Vec<usize>>> {
    let table = computed.get(&summand.input.block)?.result.table("rows")?;
    let origin = table.get(&summand.input.column)?.origin.as_ref()?;
    let mut lines = BTreeMap::<String, Vec<usize>>::new();
    for &row in &summand.rows {
        let (source, row) = origin.source_of(row as usize)?;
        lines
            .entry(source.file.clone())
            .or_default()
            .push(source.lines.of(row));
    }
    Some(lines)
}
