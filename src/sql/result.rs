//! The columns of a query's result, made a table.

use std::collections::BTreeSet;

use super::order::texts;
use super::tokens::{aliases, tokens};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::locale::Format;
use crate::table::{Column, Role, Table, names};
use crate::values::Value;

/// A column that is passed on under its own name keeps its format and heading.
pub fn described(columns: Vec<Column>, sql: &Span, sources: &[(String, Table)]) -> Result<Table> {
    let aliases = aliases(&tokens(sql.text()));
    let mut table = Table::default();
    for column in columns {
        match table
            .columns()
            .iter()
            .find(|known| known.name.eq_ignore_ascii_case(&column.name))
        {
            // As the key of a join is, after `select *`.
            Some(known) if known.iter().eq(column.iter()) => continue,
            Some(_) => {
                return Err(Diagnostic::error(format!(
                    "the result has two columns called `{}`",
                    column.name
                ))
                .at(&sql.narrowed_to(&column.name))
                .hint("name the columns that you need, and give one another name with `as`")
                .into());
            }
            None => {}
        }
        let namesake = sources
            .iter()
            .find_map(|(_, source)| source.get(&column.name));
        let namesake = namesake.filter(|source| {
            !aliases.contains(&crate::values::folded(&column.name)) && suits(source, &column)
        });
        table = table.with(match namesake {
            Some(source) => {
                let role = if source.role == Role::Key {
                    Role::Key
                } else {
                    Role::Public
                };
                Column {
                    role,
                    format: source.format,
                    label: source.label.clone(),
                    mergers: source.mergers.clone(),
                    ..column
                }
            }
            None => Column {
                role: Role::Public,
                format: names::usual_format(&column),
                ..column
            },
        });
    }
    Ok(table)
}

fn suits(source: &Column, column: &Column) -> bool {
    let is_no_answer = |value: &Value| !value.is_missing() && ![0.0, 1.0].contains(&value.number());
    source.format != Format::YesNo || column.position(is_no_answer).is_none()
}

/// A warning if a column has both 2020 and `2020`, as after a `union` of numbers with text.
pub fn number_beside_its_text(column: &Column) -> Option<String> {
    if column.is_numeric() || !column.has_numbers() {
        return None;
    }
    let written: BTreeSet<Value> = texts(column)
        .into_iter()
        .filter_map(|text| text.parse::<f64>().ok())
        .map(Value::from)
        .collect();
    let (twice, name) = (
        column.get(column.position(|value| !value.is_missing() && written.contains(value))?),
        &column.name,
    );
    Some(format!(
        "column `{name}` has {twice} both as a number and as text, which count as different values; give it one \
         type in all tables, with `types` in their `data` blocks or with `cast`"
    ))
}
