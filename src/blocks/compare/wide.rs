//! The compared blocks side by side, with a row per unit.

use std::collections::BTreeMap;

use crate::blocks::api::View;
use crate::blocks::shared::results::{block_heading, extended, shown_ranks, with_aliases};
use crate::diagnostic::Result;
use crate::locale::Text;
use crate::table::{Column, Role, Table};

/// The `units` table with a row per unit.
pub struct Wide {
    long: Table,
    pub units: Column,
    pub methods: Vec<Side>,
}

/// One block's part of it.
pub struct Side {
    pub name: String,
    pub label: Text,
    /// The row of each unit in the long table.
    rows: Vec<Option<usize>>,
}

impl Wide {
    pub fn new(view: &View) -> Result<Self> {
        let long = view.table("units")?;
        let long = long.map_columns(|column| match column.role {
            Role::Key => column.clone(),
            _ => with_aliases(view.options(), column.clone()),
        });
        if long.is_empty() {
            let error = view
                .options()
                .error("of", "none of these blocks has estimates per unit");
            return Err(error.hint("show the exhibit `models`").into());
        }
        let (methods, units) = (long.column("method")?, long.column("unit")?);
        let mut row_of = BTreeMap::new();
        let mut row_of_unit = BTreeMap::new();
        for row in 0..long.len() {
            let unit = units.get(row).to_string();
            row_of.insert((methods.get(row).to_string(), unit.clone()), row);
            row_of_unit.insert(unit, row);
        }
        let mut unit_rows: Vec<usize> = row_of_unit.into_values().collect();
        unit_rows.sort_by_key(|&row| units.get(row));
        let mut sides = Vec::new();
        for name in view.options().list::<String>("of") {
            let mut rows = Vec::new();
            for &row in &unit_rows {
                let key = (name.clone(), units.get(row).to_string());
                rows.push(row_of.get(&key).copied());
            }
            if rows.iter().any(Option::is_some) {
                let label = block_heading(view.options(), &name);
                sides.push(Side { name, label, rows });
            }
        }
        Ok(Self {
            units: units.take(&unit_rows),
            methods: sides,
            long,
        })
    }

    /// One block's column `name`, as `NAME_BLOCK` under the block's label.
    pub fn column(&self, side: &Side, name: &str) -> Result<Column> {
        let source = self.long.column(name)?;
        let with_blank = source.stacked(&[source.clone(), Column::numbers(name, [f64::NAN])]);
        let rows: Vec<usize> = side
            .rows
            .iter()
            .map(|row| row.unwrap_or(source.len()))
            .collect();
        Ok(with_blank
            .take(&rows)
            .named(&format!("{name}_{}", side.name))
            .labelled(side.label.clone()))
    }

    pub fn ranks(&self, side: &Side) -> Result<Column> {
        Ok(shown_ranks(&self.column(side, "estimate")?).named(&format!("rank_{}", side.name)))
    }

    pub fn table(&self, columns: impl IntoIterator<Item = Column>) -> Table {
        extended(Table::new([self.units.clone()]), columns)
    }
}
