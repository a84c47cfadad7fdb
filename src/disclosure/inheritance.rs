//! Carries small-number protection through a query, by the lineage of its result.

use rustc_hash::FxHashSet;

use crate::book::Disclosure;
use crate::sql::{Answer, ColumnOrigin, NamedTable};
use crate::table::{Column, Derivation, Role, Table};
use crate::values::{ColumnType, Value, folded};

/// The result of a query over `sources`, with roles and hidden cells.
pub fn inherited(answer: &Answer, sources: &[NamedTable]) -> Table {
    let mut table = answer.table.clone();
    let mut all = sources.iter().flat_map(|(_, source)| source.columns());
    if !all.any(|column| column.role == Role::Count || column.hidden.is_some()) {
        return table;
    }
    let hidden_cells: Vec<Option<Vec<bool>>> = (0..table.columns().len())
        .map(|column| {
            answer.shows_row(column, |source, row| {
                has_hidden_cell(&sources[source].1, row)
            })
        })
        .collect();
    let hidden_rows: Vec<bool> = (0..table.len())
        .map(|row| hidden_cells.iter().flatten().any(|cells| cells[row]))
        .collect();

    for (index, (column, origin)) in table.columns.iter_mut().zip(&answer.origins).enumerate() {
        column.role = role(column, origin, sources);
        let hidden = if origin.derivation == Derivation::Unknown {
            vec![
                origin
                    .uses
                    .iter()
                    .any(|place| place.of(sources).has_hidden());
                hidden_rows.len()
            ]
        } else {
            // What comes from no protected row may still tell of the row that it stands in.
            let is_from_protected = origin.uses.iter().any(|place| {
                sources[place.table]
                    .1
                    .columns()
                    .iter()
                    .any(Column::has_hidden)
            });
            hidden_cells[index]
                .clone()
                .filter(|_| is_from_protected)
                .unwrap_or_else(|| hidden_rows.clone())
        };
        // A count that has not been judged, or that is a new sum, must still be tested for its size.
        let is_judged = origin
            .uses
            .iter()
            .any(|place| place.of(sources).hidden.is_some())
            && !answer.pools_rows(index);
        if (column.role == Role::Derived || (column.role == Role::Count && is_judged))
            && hidden.contains(&true)
        {
            column.hidden = Some(hidden.into());
        }
    }
    table
}

/// Hides what a query has derived from one small count of a plain table, whose cells have not been judged.
pub fn without_small_counts(
    mut table: Table,
    answer: &Answer,
    sources: &[NamedTable],
    rules: &Disclosure,
) -> Table {
    for (index, (column, origin)) in table.columns.iter_mut().zip(&answer.origins).enumerate() {
        let counts = Vec::from_iter(origin.uses.iter().filter(|place| {
            place.of(sources).role == Role::Count && place.of(sources).hidden.is_none()
        }));
        if column.role != Role::Derived || counts.is_empty() || rules.suppress_below.is_none() {
            continue;
        }
        let shows_small = answer.shows_row(index, |source, row| {
            counts
                .iter()
                .any(|place| place.table == source && rules.is_small(place.of(sources).number(row)))
        });
        if let Some(small) = shows_small.filter(|small| small.contains(&true)) {
            column.hidden = Some(
                small
                    .iter()
                    .enumerate()
                    .map(|(row, &is_small)| is_small || column.is_hidden(row))
                    .collect(),
            );
        }
    }
    table
}

/// Whether `column` has no number but those of `counts`, as `deaths * 1.0` has.
fn repeats(column: &Column, counts: &Column) -> bool {
    let known: FxHashSet<Value> = counts.levels().into_iter().collect();
    column.has_numbers()
        && column.column_type != ColumnType::Boolean
        && column
            .position(|value| !value.is_missing() && !known.contains(value))
            .is_none()
}

fn has_hidden_cell(table: &Table, row: usize) -> bool {
    table.columns().iter().any(|column| column.is_hidden(row))
}

fn role(column: &Column, origin: &ColumnOrigin, sources: &[NamedTable]) -> Role {
    let roles = Vec::from_iter(origin.sources.iter().map(|place| place.of(sources).role));
    let is_additive = origin.derivation <= Derivation::Summed;
    // To give a result the name of a count is to say that it is one.
    let namesake = sources
        .iter()
        .filter_map(|(_, source)| source.get(&column.name))
        .map(|source| source.role)
        .min_by_key(strictness);
    if namesake == Some(Role::Count)
        || (is_additive && roles.contains(&Role::Count) && !roles.contains(&Role::Derived))
    {
        return Role::Count;
    }
    let mut used = origin.uses.iter().map(|place| place.of(sources));
    if used.any(|source| source.role == Role::Count && repeats(column, source)) {
        return Role::Count;
    }
    let is_label = !column.is_numeric() || column.column_type.prints_plainly();
    if origin.derivation == Derivation::Unknown {
        return namesake.unwrap_or(Role::Derived);
    }
    if origin
        .uses
        .iter()
        .any(|place| matches!(place.of(sources).role, Role::Count | Role::Derived))
    {
        return Role::Derived;
    }
    let keeps_name = origin
        .uses
        .iter()
        .any(|place| folded(&place.of(sources).name) == folded(&column.name));
    match roles
        .iter()
        .copied()
        .min_by_key(strictness)
        .filter(|_| is_additive)
    {
        Some(role) if keeps_name || (origin.derivation == Derivation::Copied && is_label) => role,
        _ if is_label
            && !origin
                .uses
                .iter()
                .any(|place| place.of(sources).role == Role::Base) =>
        {
            Role::Key
        }
        _ => namesake.filter(|_| keeps_name).unwrap_or(Role::Derived),
    }
}

/// The most protected role comes first.
fn strictness(role: &Role) -> usize {
    [
        Role::Count,
        Role::Derived,
        Role::Base,
        Role::Key,
        Role::Public,
    ]
    .iter()
    .position(|other| other == role)
    .unwrap_or_default()
}
