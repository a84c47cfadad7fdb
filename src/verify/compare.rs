//! Finds what differs between two locks. Order, lines and wording do not count.

use std::collections::BTreeSet;

use super::change::{Change, Kind};
use super::lock::{Cell, Exhibit, LOCK_FILE, Lock, Report, Table};
use super::pairing::{Pairing, at, moved, one_sided};
use super::{branches, causes, order, prose};

/// The changes from `old` to `new`, worst first.
pub fn compare(old: &Lock, new: &Lock) -> Vec<Change> {
    let mut changes = Vec::new();
    for id in old
        .reports
        .keys()
        .chain(new.reports.keys())
        .collect::<BTreeSet<_>>()
    {
        let base = Change {
            report: id.clone(),
            file: LOCK_FILE.to_owned(),
            ..Change::default()
        };
        match (old.reports.get(id), new.reports.get(id)) {
            (Some(old), Some(new)) => {
                let causes = causes::all(old, new);
                changes.extend(prose::changes(old, new, &causes, &base));
                changes.extend(branches::changes(old, new, &causes, &base));
                for anchor in old
                    .exhibits
                    .keys()
                    .chain(new.exhibits.keys())
                    .collect::<BTreeSet<_>>()
                {
                    changes.extend(exhibit(old, new, anchor, &base));
                }
            }
            (old, new) => changes.push(one_sided(
                old.map(|r| r.title.clone()),
                new.map(|r| r.title.clone()),
                base,
            )),
        }
    }
    // The points of a figure's curves follow from the rest, so they come last.
    let rank = |change: &Change| (change.is_of_curve(), change.kind);
    changes.sort_by(|a, b| rank(a).cmp(&rank(b)).then(b.size.total_cmp(&a.size)));
    changes
}

fn exhibit(old: &Report, new: &Report, anchor: &str, base: &Change) -> Vec<Change> {
    let (before, after) = (old.exhibits.get(anchor), new.exhibits.get(anchor));
    let Some(Exhibit {
        name,
        block,
        at: place,
        ..
    }) = after.or(before)
    else {
        return Vec::new();
    };
    let causes = causes::of(old, new, &BTreeSet::from([block.clone()]), "");
    let (does_order_count, causes) = (
        order::counts(&causes, old, new),
        causes::or_saved_again(old, new, causes),
    );
    let base = Change {
        exhibit: anchor.to_owned(),
        exhibit_name: name.clone(),
        causes,
        ..at(place, base)
    };
    let Some((before, after)) = before.zip(after) else {
        return vec![one_sided(
            before.map(|_| String::new()),
            after.map(|_| String::new()),
            base,
        )];
    };
    let pairing = Pairing::new(&before.tables, &after.tables)
        .by(|table| &table.name)
        .by(|_| ());
    let of_table = |table: &Table| {
        let is_main = [before, after].iter().any(|exhibit| {
            exhibit
                .tables
                .first()
                .is_some_and(|main| main.name == table.name)
        });
        Change {
            table: if is_main {
                String::new()
            } else {
                table.name.clone()
            },
            ..base.clone()
        }
    };
    let removed = pairing
        .old
        .iter()
        .map(|table| one_sided(Some(String::new()), None, of_table(table)));
    let added = pairing
        .new
        .iter()
        .map(|table| one_sided(None, Some(String::new()), of_table(table)));
    let changed = |&(old, new): &(&Table, &Table)| match table(old, new, &of_table(new)) {
        same if same.is_empty() && does_order_count => {
            Vec::from_iter(order::of_table(old, new, &of_table(new)))
        }
        changes => changes,
    };
    pairing
        .pairs
        .iter()
        .flat_map(changed)
        .chain(removed)
        .chain(added)
        .collect()
}

/// A row, cut to the columns that both tables have.
struct Row<'a> {
    number: usize,
    cells: Vec<&'a Cell>,
}

fn table(old: &Table, new: &Table, base: &Change) -> Vec<Change> {
    let positions = |table: &'_ Table| {
        table
            .columns
            .iter()
            .cloned()
            .zip(0..)
            .collect::<Vec<(String, usize)>>()
    };
    let (old_columns, new_columns) = (positions(old), positions(new));
    let columns = Pairing::new(&old_columns, &new_columns).by(|(name, _)| name.to_lowercase());
    let heading = |name: &String| {
        let mut known = [new, old]
            .into_iter()
            .flat_map(|table| table.columns.iter().zip(&table.headings));
        known
            .find(|(column, _)| *column == name)
            .map_or(name, |(_, heading)| heading)
            .clone()
    };
    let of_column = |name: &String| Change {
        column: name.clone(),
        heading: heading(name),
        ..base.clone()
    };
    let mut changes: Vec<Change> = columns
        .old
        .iter()
        .map(|(name, _)| one_sided(Some(String::new()), None, of_column(name)))
        .collect();
    changes.extend(
        columns
            .new
            .iter()
            .map(|(name, _)| one_sided(None, Some(String::new()), of_column(name))),
    );

    let old_rows = rows(
        old,
        &columns
            .pairs
            .iter()
            .map(|((_, index), _)| *index)
            .collect::<Vec<_>>(),
    );
    let new_rows = rows(
        new,
        &columns
            .pairs
            .iter()
            .map(|(_, (_, index))| *index)
            .collect::<Vec<_>>(),
    );
    let names: Vec<&String> = columns.pairs.iter().map(|(_, (name, _))| name).collect();
    let printed = |row: &Row<'_>, keys: Option<bool>| -> Vec<String> {
        let wanted = row
            .cells
            .iter()
            .zip(&names)
            .filter(|(_, name)| keys.is_none_or(|keys| new.keys.contains(name) == keys));
        wanted.map(|(cell, _)| cell.printed()).collect()
    };
    let of_row = |row: &Row<'_>| {
        let label = Some(printed(row, Some(true)).join(", ")).filter(|label| !label.is_empty());
        let is_only = new.rows.len() == 1 && old.rows.len() == 1;
        Change {
            row: label.unwrap_or_else(|| {
                if is_only {
                    String::new()
                } else {
                    format!("row {}", row.number)
                }
            }),
            ..base.clone()
        }
    };
    let rows = Pairing::new(&old_rows, &new_rows)
        .by(|row| printed(row, None))
        .by(|row| printed(row, Some(true)));
    changes.extend(rows.old.iter().map(|row| {
        one_sided(
            Some(printed(row, Some(false)).join(" | ")),
            None,
            of_row(row),
        )
    }));
    changes.extend(rows.new.iter().map(|row| {
        one_sided(
            None,
            Some(printed(row, Some(false)).join(" | ")),
            of_row(row),
        )
    }));
    for (before, after) in rows.pairs {
        for ((a, b), &name) in before
            .cells
            .iter()
            .zip(&after.cells)
            .zip(&names)
            .filter(|((a, b), _)| a != b)
        {
            let kind = if new.flags.contains(name) {
                Kind::Flag
            } else {
                Kind::Changed
            };
            let base = || Change {
                kind,
                column: name.clone(),
                heading: heading(name),
                ..of_row(after)
            };
            changes.extend(moved(
                (a.printed(), a.value().as_slice()),
                (b.printed(), b.value().as_slice()),
                base,
            ));
        }
    }
    changes
}

fn rows<'a>(table: &'a Table, columns: &[usize]) -> Vec<Row<'a>> {
    let row = |(index, cells): (usize, &'a Vec<Cell>)| Row {
        number: index + 1,
        cells: columns.iter().map(|&column| &cells[column]).collect(),
    };
    table.rows.iter().enumerate().map(row).collect()
}
