//! Carries small-number protection through a query, which passes values on without their marks.

use std::collections::BTreeSet;

use crate::locale::Format;
use crate::table::{Column, Role, Table};
use crate::values::Value;
use crate::values::folded;

impl Table {
    /// A column keeps the role of the one in `sources` that it is a copy of, and any other is taken to be derived.
    /// Derived cells are hidden in a row that has the keys, or one of the very numbers, of a hidden row.
    pub fn inheriting(&self, sources: &[Table]) -> Self {
        let is_protected = |column: &Column| column.role == Role::Count || column.hidden.is_some();
        let protected: Vec<&Table> = sources
            .iter()
            .filter(|table| table.columns.iter().any(is_protected))
            .collect();
        if protected.is_empty() {
            return self.clone();
        }
        let known: Vec<&Column> = protected
            .iter()
            .copied()
            .chain(sources)
            .flat_map(Table::columns)
            .collect();
        let origins: Vec<Option<&Column>> = self
            .columns
            .iter()
            .map(|column| origin(column, &known))
            .collect();
        let mut hidden = vec![false; self.len()];
        for source in protected
            .iter()
            .filter(|source| source.columns.iter().any(Column::has_hidden))
        {
            self.hide_rows_of(source, &origins, &mut hidden);
        }
        let mut origins = origins.into_iter();
        self.map_columns(|column| {
            let is_label = column.is_numeric() && column.format == Format::Plain;
            let origin = origins.next().flatten();
            let role = origin.map_or(if is_label { Role::Key } else { Role::Derived }, |origin| {
                origin.role
            });
            let mut column = column.clone().role(role);
            // A count that has not been judged yet must still be tested for its size.
            let is_settled =
                role == Role::Count && origin.is_some_and(|origin| origin.hidden.is_some());
            if (role == Role::Derived || is_settled) && hidden.contains(&true) {
                column.hidden = Some(hidden.as_slice().into());
            }
            column
        })
    }

    fn hide_rows_of(&self, source: &Table, origins: &[Option<&Column>], hidden: &mut [bool]) {
        let rows: Vec<usize> = (0..source.len())
            .filter(|&row| source.columns.iter().any(|column| column.is_hidden(row)))
            .collect();
        let copy_of = |key: &Column| {
            self.columns
                .iter()
                .zip(origins)
                .find(|(_, origin)| origin.is_some_and(|o| o.name == key.name))
        };
        let keys = source
            .columns
            .iter()
            .filter(|column| column.role == Role::Key);
        let (theirs, ours): (Vec<&Column>, Vec<&Column>) =
            keys.filter_map(|key| Some((key, copy_of(key)?.0))).unzip();
        let name = |keys: &[&Column], row| keys.iter().map(|key| key.get(row)).collect::<Vec<_>>();
        // Rows that have lost their units, such as a sum per period, are no longer those rows.
        let has_units = !theirs.is_empty() && source.group_rows(&theirs).len() == source.len();
        let names: BTreeSet<Vec<Value>> = rows
            .iter()
            .filter(|_| has_units)
            .map(|&row| name(&theirs, row))
            .collect();
        // Whole numbers repeat by chance, so only fractions tell.
        let cells = source.columns.iter().flat_map(|c| {
            rows.iter()
                .filter(|&&row| c.is_hidden(row))
                .map(|&row| c.get(row))
        });
        let fractions: BTreeSet<Value> = cells
            .filter(|value| !has_units && value.number().fract().abs() > 0.0)
            .collect();
        for (row, hidden) in hidden.iter_mut().enumerate() {
            *hidden |= names.contains(&name(&ours, row))
                || self
                    .columns
                    .iter()
                    .any(|column| fractions.contains(&column.get(row)));
        }
    }
}

/// The column of the same name, or else the count or the label that has all of its values.
fn origin<'a>(column: &Column, known: &[&'a Column]) -> Option<&'a Column> {
    let namesake = known
        .iter()
        .find(|source| folded(&source.name) == folded(&column.name));
    let renamed = || {
        let values = column.levels();
        let could_be = |source: &Column| match source.role {
            Role::Count => column.format != Format::Plain,
            Role::Key | Role::Public => !source.is_numeric(),
            Role::Base | Role::Derived => false,
        };
        let holds_all = |source: &Column| {
            let levels = source.levels();
            values
                .iter()
                .all(|value| value.is_missing() || levels.binary_search(value).is_ok())
        };
        known
            .iter()
            .find(|source| could_be(source) && holds_all(source))
    };
    namesake.or_else(renamed).copied()
}
