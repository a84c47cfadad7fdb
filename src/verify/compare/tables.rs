//! Compares two editions of a table.
//!
//! Columns are paired by name, and only those in both take part in what follows. Rows that print the same are
//! paired first, and the rest by their keys, so that a row that has only moved is no change.

use super::change::{Change, Kind};
use super::editions::Editions;
use super::pairing::{Pairing, added, moved, removed};
use crate::verify::lock::{Cell, Table};

pub fn changes(editions: &Editions<'_>, [old, new]: [&Table; 2], base: &Change) -> Vec<Change> {
    let (old_columns, new_columns) = (numbered_columns(old), numbered_columns(new));
    let columns = Pairing::new(&old_columns, &new_columns)
        .by(|(_, name)| name.to_lowercase())
        .by_each(
            |(_, name)| renamed_column(name, editions),
            |(_, name)| Some((*name).clone()),
        );
    let comparison = Comparison {
        old,
        new,
        base,
        names: columns.pairs.iter().map(|(_, (_, name))| *name).collect(),
    };
    let mut changes = Vec::new();
    for (_, name) in columns.old {
        changes.push(removed(
            String::new(),
            comparison.about_column(name, base.clone()),
        ));
    }
    for (_, name) in columns.new {
        changes.push(added(
            String::new(),
            comparison.about_column(name, base.clone()),
        ));
    }

    let (in_old, in_new): (Vec<usize>, Vec<usize>) = columns
        .pairs
        .iter()
        .map(|(old, new)| (old.0, new.0))
        .unzip();
    let renamed = with_new_names(old, new, editions);
    let old_rows = rows(renamed.as_ref().unwrap_or(&old.rows), &in_old);
    let new_rows = rows(&new.rows, &in_new);
    let rows = Pairing::new(&old_rows, &new_rows)
        .by(Row::printed)
        .by(|row| comparison.keys(row));
    for row in rows.old {
        changes.push(removed(
            comparison.values(row).join(" | "),
            comparison.about_row(row),
        ));
    }
    for row in rows.new {
        changes.push(added(
            comparison.values(row).join(" | "),
            comparison.about_row(row),
        ));
    }
    for (before, after) in rows.pairs {
        changes.extend(comparison.changed_cells(before, after));
    }
    changes
}

/// A comparison of blocks ends the names of its columns with theirs.
fn renamed_column(name: &str, editions: &Editions<'_>) -> Option<String> {
    let mut renamed = editions.renamed.iter();
    renamed.find_map(|(old, new)| Some(format!("{}{new}", name.strip_suffix(old)?)))
}

/// The old rows, if they have the names of blocks that were renamed.
fn with_new_names(old: &Table, new: &Table, editions: &Editions<'_>) -> Option<Vec<Vec<Cell>>> {
    let mut rows = None;
    for (before, after) in &editions.renamed {
        let [before, after] = [before, after].map(|name| Cell::Text((*name).to_owned()));
        if has_cell(old, &before) && !has_cell(new, &before) && has_cell(new, &after) {
            let cells = rows
                .get_or_insert_with(|| old.rows.clone())
                .iter_mut()
                .flatten();
            cells
                .filter(|cell| **cell == before)
                .for_each(|cell| *cell = after.clone());
        }
    }
    rows
}

fn has_cell(table: &Table, cell: &Cell) -> bool {
    table.rows.iter().any(|row| row.contains(cell))
}

fn numbered_columns(table: &Table) -> Vec<(usize, &String)> {
    table.columns.iter().enumerate().collect()
}

/// A row, cut to the columns that both tables have.
struct Row<'a> {
    number: usize,
    cells: Vec<&'a Cell>,
}

impl Row<'_> {
    fn printed(&self) -> Vec<String> {
        self.cells.iter().map(|cell| cell.printed()).collect()
    }
}

fn rows<'a>(all: &'a [Vec<Cell>], columns: &[usize]) -> Vec<Row<'a>> {
    let mut rows = Vec::new();
    for (cells, number) in all.iter().zip(1..) {
        let cells = columns.iter().map(|&column| &cells[column]).collect();
        rows.push(Row { number, cells });
    }
    rows
}

struct Comparison<'a> {
    old: &'a Table,
    new: &'a Table,
    /// Of the columns that both have, as the new table spells them.
    names: Vec<&'a String>,
    base: &'a Change,
}

impl Comparison<'_> {
    fn keys(&self, row: &Row<'_>) -> Vec<String> {
        self.printed_where(row, |name| self.new.keys.contains(name))
    }

    fn values(&self, row: &Row<'_>) -> Vec<String> {
        self.printed_where(row, |name| !self.new.keys.contains(name))
    }

    fn printed_where(&self, row: &Row<'_>, is_wanted: impl Fn(&String) -> bool) -> Vec<String> {
        let mut printed = Vec::new();
        for (cell, name) in row.cells.iter().zip(&self.names) {
            if is_wanted(name) {
                printed.push(cell.printed());
            }
        }
        printed
    }

    fn heading(&self, name: &str) -> String {
        for table in [self.new, self.old] {
            for (column, heading) in table.columns.iter().zip(&table.headings) {
                if column == name {
                    return heading.clone();
                }
            }
        }
        name.to_owned()
    }

    fn about_column(&self, name: &str, base: Change) -> Change {
        Change {
            column: name.to_owned(),
            heading: self.heading(name),
            ..base
        }
    }

    fn about_row(&self, row: &Row<'_>) -> Change {
        let mut label = self.keys(row).join(", ");
        let is_only = self.new.rows.len() == 1 && self.old.rows.len() == 1;
        if label.is_empty() && !is_only {
            label = format!("row {}", row.number);
        }
        Change {
            row: label,
            ..self.base.clone()
        }
    }

    fn about_cell(&self, row: &Row<'_>, name: &String) -> Change {
        let kind = if self.new.flags.contains(name) {
            Kind::Flag
        } else {
            Kind::Changed
        };
        Change {
            kind,
            ..self.about_column(name, self.about_row(row))
        }
    }

    fn changed_cells(&self, before: &Row<'_>, after: &Row<'_>) -> Vec<Change> {
        let mut changes = Vec::new();
        for ((old, new), name) in before.cells.iter().zip(&after.cells).zip(&self.names) {
            if old != new {
                changes.extend(moved(
                    (old.printed(), old.value().as_slice()),
                    (new.printed(), new.value().as_slice()),
                    || self.about_cell(after, name),
                ));
            }
        }
        changes
    }
}
