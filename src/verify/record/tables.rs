//! A table of values, with its rows sorted by their names.

use super::hashes::{DIGITS, reads};
use crate::document::print_cell;
use crate::locale::{Format, Locale, as_whole, to_digits};
use crate::table::{Column, Role};
use crate::values::Value;
use crate::verify::lock::{self, Cell, Lineage};

pub fn of(name: &str, columns: &[Column], locale: &Locale, marker: &str) -> lock::Table {
    let has_keys = columns.iter().any(|column| {
        column.role == Role::Key || (column.role == Role::Public && !column.is_numeric())
    });
    let (keys, others): (Vec<&Column>, Vec<&Column>) =
        columns.iter().partition(|column| is_key(column, has_keys));
    let sorting: Vec<&Column> = keys.iter().copied().chain(columns).collect();
    let mut order: Vec<usize> = (0..columns.first().map_or(0, Column::len)).collect();
    order.sort_by(|&a, &b| {
        sorting
            .iter()
            .map(|column| column.get(a))
            .cmp(sorting.iter().map(|column| column.get(b)))
    });
    lock::Table {
        name: name.to_owned(),
        title: String::new(),
        lineage: lineage(columns),
        columns: names(columns),
        headings: columns
            .iter()
            .map(|column| locale.text(&column.heading()))
            .collect(),
        keys: names(keys),
        flags: names(others.into_iter().filter(|column| is_flag(column))),
        order: if order.is_sorted() {
            Vec::new()
        } else {
            order.iter().map(|row| row + 1).collect()
        },
        rows: order
            .into_iter()
            .map(|row| {
                columns
                    .iter()
                    .map(|column| cell(column, row, locale, marker))
                    .collect()
            })
            .collect(),
    }
}

/// Whether the column names the rows. Derived text does so only in a table without keys.
fn is_key(column: &Column, has_keys: bool) -> bool {
    match column.role {
        Role::Key | Role::Public if !column.is_numeric() => {
            column.role == Role::Key || column.format != Format::Term
        }
        Role::Key | Role::Public => {
            column.format == Format::Plain && column.iter_numbers().all(|x| as_whole(x).is_some())
        }
        Role::Derived => {
            !has_keys
                && !column.is_numeric()
                && column.format != Format::Term
                && column.name != "flag"
        }
        _ => false,
    }
}

fn is_flag(column: &Column) -> bool {
    matches!(column.format, Format::Term | Format::YesNo) || column.name == "flag"
}

fn names<'a>(columns: impl IntoIterator<Item = &'a Column>) -> Vec<String> {
    columns
        .into_iter()
        .map(|column| column.name.clone())
        .collect()
}

fn cell(column: &Column, row: usize, locale: &Locale, marker: &str) -> Cell {
    let printed = print_cell(column, row, locale, marker);
    match column.get(row) {
        Value::Text(text) => Cell::Text(text.to_string()),
        Value::Missing => Cell::Text(printed),
        Value::Number(value) => match as_whole(value) {
            Some(whole) if whole.to_string() == printed => Cell::Whole(whole),
            _ => Cell::Number(printed, to_digits(value, DIGITS)),
        },
    }
}

/// Columns that read the same stand together.
fn lineage(columns: &[Column]) -> Vec<Lineage> {
    let mut all = Vec::<Lineage>::new();
    for column in columns {
        let (name, reads) = (column.name.clone(), reads([column]));
        match all.iter_mut().find(|own| own.reads == reads) {
            Some(known) => known.columns.push(name),
            None if reads.is_empty() => {}
            None => all.push(Lineage {
                columns: vec![name],
                reads,
            }),
        }
    }
    all
}
