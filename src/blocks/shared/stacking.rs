//! Several columns of values as one, so that each gets a colour or a panel.

use serde::{Deserialize, Serialize};

use super::shown::check_free;
use crate::blocks::api::View;
use crate::diagnostic::Result;
use crate::exhibit::figure::Naming;
use crate::table::{Column, Role, Table};
use crate::values::Value;

/// Says which column a row's value came from.
pub const SERIES: &str = "series";
pub const VALUE: &str = "value";

#[derive(Serialize, Deserialize)]
pub struct Stacking {
    /// The order and headings of the columns.
    pub naming: Naming,
    /// The columns that hold no counts, if others do.
    beside_counts: Vec<Value>,
}

impl Stacking {
    /// Also gives a row for each row of `table` and each of its columns `values`.
    pub fn new(table: &Table, values: &[String]) -> Result<(Self, Table)> {
        let kept: Vec<&String> = table
            .columns()
            .iter()
            .map(|column| &column.name)
            .filter(|name| !values.contains(name))
            .collect();
        check_free(&kept, &[SERIES, VALUE])?;
        let columns = values
            .iter()
            .map(|name| table.column(name))
            .collect::<Result<Vec<_>>>()?;
        let has_counts = columns.iter().any(|column| is_count(column));
        let others = table.select(&kept)?;
        let mut stacking = Self {
            naming: Naming::default(),
            beside_counts: Vec::new(),
        };
        let mut parts = Vec::new();
        for &column in &columns {
            let name = Value::from(column.name.as_str());
            stacking.naming.order.push(name.clone());
            stacking.naming.names.push((name.clone(), column.heading()));
            if has_counts && !is_count(column) {
                stacking.beside_counts.push(name.clone());
            }
            let mut value = column.clone().named(VALUE);
            value.label = None;
            // A column has one role, and no count may escape rounding.
            if has_counts && columns.iter().any(|other| other.role != column.role) {
                value.role = Role::Count;
            }
            let series = Column::keys(SERIES, vec![name; table.len()]).labelled("");
            parts.push(others.clone().with(series).with(value));
        }
        Ok((stacking, Table::stack(&parts)))
    }
}

fn is_count(column: &Column) -> bool {
    matches!(column.role, Role::Count | Role::Base)
}

/// The rows to draw. Values that were rounded only for standing among counts get their digits back.
pub fn shown_rows(view: &View, stacking: Option<&Stacking>) -> Result<Table> {
    let rows = view.table("rows")?;
    let stacking = stacking.filter(|stacking| !stacking.beside_counts.is_empty());
    let Some((stacking, exact)) = stacking.zip(view.group().output.get("rows")) else {
        return Ok(rows);
    };
    let (series, exact) = (rows.column(SERIES)?, exact.column(VALUE)?);
    let values = rows.column(VALUE)?.map(|row, shown| {
        if !shown.is_missing() && stacking.beside_counts.contains(&series.get(row)) {
            exact.get(row)
        } else {
            shown
        }
    });
    Ok(rows.with(values.role(Role::Derived)))
}
