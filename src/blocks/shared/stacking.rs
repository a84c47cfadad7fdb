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
        let is_count = |column: &Column| matches!(column.role, Role::Count | Role::Base);
        let has_counts = columns.iter().any(|column| is_count(column));
        let name = |column: &Column| Value::from(column.name.as_str());
        let (others, names) = (
            table.select(&kept)?,
            columns
                .iter()
                .map(|column| (name(column), column.heading())),
        );
        let part = |&column: &&Column| {
            let mut value = column.clone().named(VALUE);
            value.label = None;
            // A column has one role, and no count may escape rounding.
            if has_counts && columns.iter().any(|other| other.role != column.role) {
                value.role = Role::Count;
            }
            others
                .clone()
                .with(Column::keys(SERIES, vec![name(column); table.len()]).labelled(""))
                .with(value)
        };
        let stacking = Self {
            naming: Naming {
                order: columns.iter().map(|column| name(column)).collect(),
                names: names.collect(),
            },
            beside_counts: columns
                .iter()
                .filter(|column| has_counts && !is_count(column))
                .map(|column| name(column))
                .collect(),
        };
        Ok((
            stacking,
            Table::stack(&columns.iter().map(part).collect::<Vec<_>>()),
        ))
    }
}

/// The rows to draw. Values that were rounded only for standing among counts get their digits back.
pub fn shown_rows(view: &View, stacking: Option<&Stacking>) -> Result<Table> {
    let rows = view.table("rows")?;
    let stacking = stacking.filter(|stacking| !stacking.beside_counts.is_empty());
    let Some((stacking, exact)) = stacking.zip(view.group().output.get("rows")) else {
        return Ok(rows);
    };
    let (series, exact) = (rows.column(SERIES)?, exact.column(VALUE)?);
    let restore = |row: usize, shown: Value| {
        if !shown.is_missing() && stacking.beside_counts.contains(&series.get(row)) {
            exact.get(row)
        } else {
            shown
        }
    };
    let values = rows.column(VALUE)?.map(restore).role(Role::Derived);
    Ok(rows.with(values))
}
