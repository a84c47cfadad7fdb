//! The lineage of the columns that a block computes, from what its keys name.

use super::block::Block;
use super::result::Output;
use super::setup::Setup;
use crate::options::Type;
use crate::table::{Column, Derivation, Lineage, Role, Table};
use crate::values::{ColumnType, folded};

/// Gives a lineage to each column of `output` that has none yet. `data` are the rows of the group with this `key`.
pub fn add(setup: &Setup<'_>, data: &Table, key: &[Column], output: &mut Output) {
    let counts = setup.named_columns(data, |takes| {
        matches!(takes, Type::CountColumn | Type::FrequencyColumn)
    });
    let bases = setup.named_columns(data, |takes| matches!(takes, Type::BaseColumn));
    let labels = setup.named_columns(data, |takes| matches!(takes, Type::Column));
    let mut all = setup.named_columns(data, Type::names_column);
    all.extend(key.iter().chain(read_otherwise(setup, data)));
    let derived = lineage(Derivation::Derived, &all);
    let groups = Lineage::from_sources(
        Derivation::Derived,
        labels
            .iter()
            .copied()
            .chain(key)
            .map(|column| &column.lineage),
    );
    for (_, table) in &mut output.tables {
        for column in table
            .columns
            .iter_mut()
            .filter(|column| column.lineage == Lineage::default())
        {
            let summed = match column.role {
                Role::Count if column.column_type == ColumnType::Count => &counts,
                Role::Base => &bases,
                _ => {
                    column.lineage = derived.clone();
                    continue;
                }
            };
            column.lineage = if summed.is_empty() {
                derived.clone()
            } else {
                lineage(Derivation::Summed, summed).selected_by(&groups)
            };
        }
    }
}

/// The columns that a formula may name, and those of the tables and blocks besides `data`.
pub(super) fn read_otherwise<'a>(setup: &'a Setup<'_>, data: &'a Table) -> Vec<&'a Column> {
    let mut columns = Vec::new();
    for (key, setting) in setup
        .block
        .options
        .walk()
        .into_iter()
        .filter(|(key, _)| key.name != "data")
    {
        for text in setting.items().iter().map(|each| each.item.unquoted()) {
            match key.takes.item() {
                Type::Formula => columns.extend(in_formula(data, &text)),
                Type::Table | Type::ChoiceOrTable(_) => {
                    columns.extend(setup.table(&text).into_iter().flat_map(Table::columns))
                }
                Type::Block(_) => {
                    let blocks = setup.inputs.iter().filter(|input| input.block.name == text);
                    columns.extend(
                        blocks
                            .clone()
                            .flat_map(|input| read_by_model(&input.block, data)),
                    );
                    columns.extend(
                        blocks
                            .flat_map(|input| input.tables())
                            .flat_map(|(_, table)| table.columns()),
                    );
                }
                _ => {}
            }
        }
    }
    columns
}

fn in_formula<'a>(data: &'a Table, formula: &str) -> Vec<&'a Column> {
    let formula = folded(formula);
    data.columns()
        .iter()
        .filter(|column| formula.contains(&folded(&column.name)))
        .collect()
}

/// The columns of `data` that a block with a formula reads when it is applied to them.
fn read_by_model<'a>(model: &Block, data: &'a Table) -> Vec<&'a Column> {
    let Some(formula) = model.options.get::<&str>("formula") else {
        return Vec::new();
    };
    let keys = model
        .options
        .walk()
        .into_iter()
        .filter(|(key, _)| key.takes.names_column());
    let named = keys.filter_map(|(_, setting)| data.get(&setting.item.unquoted()));
    named.chain(in_formula(data, formula)).collect()
}

fn lineage(step: Derivation, columns: &[&Column]) -> Lineage {
    Lineage::from_sources(step, columns.iter().map(|column| &column.lineage))
}
