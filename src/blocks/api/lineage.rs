//! The lineage of the columns that a block computes, from what its keys name.

use super::result::Output;
use super::setup::Setup;
use crate::options::Type;
use crate::table::{Column, Derivation, Lineage, Role, Table};
use crate::values::{ColumnType, folded};

/// What the columns of each role are computed from.
pub struct Sources {
    counts: Lineage,
    bases: Lineage,
    others: Lineage,
}

impl Sources {
    /// `data` are the rows of the group that has this `key`.
    pub fn of(setup: &Setup<'_>, data: &Table, key: &[Column]) -> Self {
        let counts = setup.named_columns(data, |takes| {
            matches!(takes, Type::CountColumn | Type::FrequencyColumn)
        });
        let bases = setup.named_columns(data, |takes| matches!(takes, Type::BaseColumn));
        let mut labels = setup.named_columns(data, |takes| matches!(takes, Type::Column));
        labels.extend(key);
        let mut all = setup.named_columns(data, Type::names_column);
        all.extend(key);
        all.extend(read_otherwise(setup, data));
        let others = lineage(Derivation::Derived, &all);
        let groups = lineage(Derivation::Derived, &labels);
        let [counts, bases] = [counts, bases].map(|columns| match columns[..] {
            [] => others.clone(),
            _ => lineage(Derivation::Summed, &columns).selected_by(&groups),
        });
        Self {
            counts,
            bases,
            others,
        }
    }

    /// Gives a lineage to each column that has none yet.
    pub fn trace(&self, output: &mut Output) {
        let columns = output
            .tables
            .iter_mut()
            .flat_map(|(_, table)| &mut table.columns);
        for column in columns.filter(|column| column.lineage == Lineage::default()) {
            column.lineage = match column.role {
                Role::Count if column.column_type == ColumnType::Count => self.counts.clone(),
                Role::Base => self.bases.clone(),
                _ => self.others.clone(),
            };
        }
    }
}

/// The columns that a formula may name, and those of the tables and blocks besides `data`.
fn read_otherwise<'a>(setup: &'a Setup<'_>, data: &'a Table) -> Vec<&'a Column> {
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
                Type::Formula => {
                    let formula = folded(&text);
                    columns.extend(
                        data.columns()
                            .iter()
                            .filter(|column| formula.contains(&folded(&column.name))),
                    );
                }
                Type::Table | Type::ChoiceOrTable(_) => {
                    columns.extend(setup.table(&text).into_iter().flat_map(Table::columns))
                }
                Type::Block(_) => {
                    let blocks = setup.inputs.iter().filter(|input| input.block.name == text);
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

fn lineage(step: Derivation, columns: &[&Column]) -> Lineage {
    Lineage::from_sources(step, columns.iter().map(|column| &column.lineage))
}
