//! The traces of the columns that a block computes, and what the block says of the data files.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::block::Input;
use super::lineage::read_otherwise;
use super::result::Output;
use super::setup::Setup;
use super::sums::{Behind, Data, Reading, one_of};
use crate::disclosure::{Lesson, lessons_of};
use crate::options::Type;
use crate::table::{self, Adder, Column, Counted, Derivation, Role, Step, Table, Trace};
use crate::values::ColumnType;

/// A count that equals more counts than this is not taken for any of them.
const MOST_ALIKE: usize = 8;

fn names_bases(takes: &Type) -> bool {
    matches!(takes, Type::BaseColumn)
}

fn names_expected(takes: &Type) -> bool {
    matches!(takes, Type::ExpectedColumn)
}

fn is_number(column: &Column) -> bool {
    column.is_numeric()
        && (column.column_type.is_amount() || column.column_type == ColumnType::Boolean)
}

/// Traces the counts of `output`, which is that of the group with this `key` and these `rows`.
pub fn add_to_counts(setup: &Setup<'_>, rows: &Table, key: &[Column], output: &mut Output) {
    let data = data_of(setup, rows, key);
    let group = Vec::from_iter(key.iter().map(|key| key.get(0).to_string())).join(",");
    let expected = setup.named_columns(rows, names_expected);
    for index in 0..output.tables.len() {
        let (name, mut table) = output.tables[index].clone();
        let is_open = |column: &Column| column.traces.is_none() && column.role.counted().is_some();
        let behind = table
            .columns()
            .iter()
            .any(is_open)
            .then(|| Behind::new(&table, &data));
        for at in 0..table.columns.len() {
            let mut column = table.columns[at].clone();
            if let Some(repeat) = output
                .basis
                .repeats
                .iter()
                .find(|repeat| repeat.table == name && repeat.column == column.name)
            {
                let source = if name == "rows" {
                    Some(&table)
                } else {
                    output.get("rows")
                }
                .and_then(|rows| rows.get("observed"));
                column.traces = source.map(|source| {
                    repeat
                        .rows
                        .iter()
                        .map(|row| row.map(|row| source.trace(row)).unwrap_or_default())
                        .collect()
                });
            }
            match (
                column.role.counted(),
                behind.as_ref().filter(|_| column.traces.is_none()),
            ) {
                (Some(counted), Some(behind)) => {
                    let found =
                        data.traces(&column, counted, behind, &readings(setup, &data, counted));
                    let others = output.tables[..index]
                        .iter()
                        .map(|(_, table)| table)
                        .chain([&table]);
                    column.traces = Some(
                        or_like_others(&column, found, &Vec::from_iter(others))
                            .into_iter()
                            .collect(),
                    );
                }
                (None, Some(behind)) if behind.has_keys && column.role == Role::Public => {
                    column.traces = of_expected(&expected, behind, column.len());
                }
                _ => {}
            }
            if let Some(counted) = column
                .role
                .counted()
                .filter(|_| !is_copy(&table.columns[at], rows))
            {
                let own = format!("{}.{name}.{}.{group}", setup.block.name, column.name);
                column = if column.is_of_file() {
                    column
                } else {
                    column.declared(counted, &own)
                };
            }
            table.columns[at] = column;
        }
        output.tables[index].1 = table;
    }
}

/// Whether `column` has the cells of a column of `data`, which has said what they are.
fn is_copy(column: &Column, data: &Table) -> bool {
    column.traces.is_some()
        && data
            .columns()
            .iter()
            .any(|own| own.lineage == column.lineage && own.role == column.role)
}

/// A block that builds on a model has the model's rows.
fn data_of<'a>(setup: &'a Setup<'_>, rows: &'a Table, key: &[Column]) -> Data<'a> {
    let of_model = setup
        .inputs
        .first()
        .filter(|_| matches!(setup.block.kind.input, Input::Blocks(_)))
        .and_then(|model| {
            model.groups[*model.groups_for(key).first()?]
                .output
                .get("rows")
        });
    let table = of_model.unwrap_or(rows);
    let mut read = setup.named_columns(table, Type::names_column);
    match of_model {
        Some(rows) => read.extend(rows.columns()),
        None => read.extend(
            read_otherwise(setup, table)
                .into_iter()
                .filter(|column| is_in(table, column)),
        ),
    }
    let mut seen = BTreeSet::new();
    read.retain(|column| seen.insert(&column.name));
    Data {
        table,
        read,
        names: table.row_names(),
    }
}

fn is_in(table: &Table, column: &Column) -> bool {
    table.columns().iter().any(|own| std::ptr::eq(own, column))
}

fn readings<'a>(setup: &Setup<'_>, data: &Data<'a>, counted: Counted) -> Vec<Reading<'a>> {
    let named = setup.named_columns(
        data.table,
        if counted == Counted::Events {
            Type::names_counts
        } else {
            names_bases
        },
    );
    if !named.is_empty() {
        return named
            .into_iter()
            .map(|column| Reading(Some(column)))
            .collect();
    }
    let others = data
        .read
        .iter()
        .filter(|column| is_number(column) && setup.block.kind.input != Input::Shown);
    [Reading(None)]
        .into_iter()
        .chain(others.map(|&column| Reading(Some(column))))
        .collect()
}

/// A count whose rows were not found may be the total of the usable rows of another table of the block, or repeat
/// one of its counts.
fn or_like_others(counts: &Column, found: Vec<Option<Trace>>, others: &[&Table]) -> Vec<Trace> {
    let mut alike = FxHashMap::<u64, Vec<Trace>>::default();
    let is_open = |row: usize| found[row].is_none() && !counts.number(row).is_nan();
    for table in others.iter().filter(|_| (0..found.len()).any(is_open)) {
        for other in table
            .columns()
            .iter()
            .filter(|other| other.role == counts.role && other.traces.is_some())
        {
            let mut total = Adder::default();
            for row in (0..other.len()).filter(|&row| has_rows(&other.trace(row))) {
                alike
                    .entry(other.number(row).to_bits())
                    .or_default()
                    .push(other.trace(row));
                if is_usable(table, row) {
                    total.add(other, row, None);
                }
            }
            if counts.len() == 1 && total.value() == counts.number(0) && total.value() > 0.0 {
                return vec![total.finish(counts.role.counted())];
            }
        }
    }
    alike.retain(|_, traces| traces.len() <= MOST_ALIKE);
    let alike: FxHashMap<u64, Option<Trace>> = alike
        .into_iter()
        .map(|(count, traces)| (count, one_of(traces)))
        .collect();
    let traces = found.into_iter().zip(counts.iter_numbers());
    traces
        .map(|(found, count)| {
            found
                .or_else(|| alike.get(&count.to_bits())?.clone())
                .unwrap_or_default()
        })
        .collect()
}

fn has_rows(trace: &Trace) -> bool {
    matches!(trace.value(), Some(Trace::Sum(sum)) if sum.loose.is_empty())
}

/// Whether a unit has a rate.
fn is_usable(table: &Table, row: usize) -> bool {
    table.columns().iter().all(|column| match column.role {
        Role::Count => !column.number(row).is_nan(),
        Role::Base => column.number(row) > 0.0,
        _ => column.name != "expected" || column.number(row) > 0.0,
    })
}

/// A model with a term for each unit expects just what it observed, and then expected counts are no longer public.
fn of_expected(expected: &[&Column], behind: &Behind, rows: usize) -> Option<table::Traces> {
    let expected = expected
        .first()
        .filter(|column| column.lineage.derivation > Derivation::Summed)?;
    let of_rows = (0..rows).map(|row| behind.rows(row).iter().map(|&row| expected.trace(row)));
    Some(
        of_rows
            .map(|traces| Trace::from_parts(Step::Computed, traces))
            .collect(),
    )
}

/// Traces what is computed from the counts of its row. These traces repeat those of the counts, so the cache does
/// not hold them.
pub fn add_to_others(setup: &Setup<'_>, output: &mut Output) {
    let data = setup
        .block
        .options
        .get("data")
        .and_then(|name| setup.table(name).ok());
    let is_shown = setup.block.kind.input == Input::Shown;
    let unread = Vec::from_iter(data.iter().flat_map(|data| {
        let mut read = setup.named_columns(data, Type::names_column);
        read.extend(read_otherwise(setup, data));
        data.columns()
            .iter()
            .filter(move |column| is_shown || !read.iter().any(|read| std::ptr::eq(*read, *column)))
    }));
    let small_total = small_total(setup, output);
    for (name, table) in &mut output.tables {
        let is_source = |column: &&Column| {
            let is_copy = unread
                .iter()
                .any(|unread| unread.name == column.name && unread.lineage == column.lineage);
            column.traces.is_some()
                && (column.role.counted().is_some()
                    || (!is_copy && column.role != Role::Key && may_tell(column)))
        };
        let sources = Vec::from_iter(table.columns().iter().filter(is_source));
        let leans = !is_shown && !output.basis.own_counts.contains(name);
        let wrap = |parts: Vec<Trace>| {
            let trace = Trace::from_parts(
                if output.basis.is_rounded {
                    Step::Coarse
                } else {
                    Step::Computed
                },
                parts,
            );
            if leans {
                Trace::from_parts(
                    Step::Leaning,
                    [trace].into_iter().chain(small_total.clone()),
                )
            } else {
                trace
            }
        };
        let of_rows = Vec::from_iter(
            (0..table.len())
                .map(|row| Vec::from_iter(sources.iter().map(|column| column.trace(row)))),
        );
        let usual: table::Traces = of_rows.iter().cloned().map(wrap).collect();
        // The numbers of units and the like, in a summary, tell no total.
        let leaning = |column: &Column| {
            let total = small_total
                .clone()
                .filter(|_| column.len() > 1 || column.name == "expected");
            if leans {
                Trace::from_parts(Step::Leaning, total)
            } else {
                Trace::Nothing
            }
        };
        *table = table.map_columns(|column| {
            let margins = output
                .basis
                .margins
                .iter()
                .filter(|(own, _)| *own == column.name);
            let margins =
                Vec::from_iter(margins.filter_map(|(_, key)| margin(table, table.get(key)?)));
            let traces = match column.role {
                _ if column.traces.is_some() => return column.clone(),
                Role::Derived if output.basis.of_all_rows.contains(&column.name) => {
                    let all = Trace::from_parts(Step::Listed, of_rows.iter().flatten().cloned());
                    vec![Trace::from_parts(Step::Coarse, [all]); column.len()]
                        .into_iter()
                        .collect()
                }
                Role::Derived if margins.is_empty() => usual.clone(),
                Role::Derived => {
                    let rows = of_rows.iter().enumerate();
                    rows.map(|(row, parts)| {
                        wrap(
                            parts
                                .iter()
                                .chain(margins.iter().map(|margin| &margin[row]))
                                .cloned()
                                .collect(),
                        )
                    })
                    .collect()
                }
                Role::Public if column.column_type.is_amount() => {
                    vec![leaning(column); column.len()].into_iter().collect()
                }
                _ => return column.clone(),
            };
            Column {
                traces: Some(traces),
                ..column.clone()
            }
        });
    }
}

/// The events of all units together, if they are few. Expected counts add up to them, and a pooled rate is computed from them.
fn small_total(setup: &Setup<'_>, output: &Output) -> Option<Trace> {
    let counts = output
        .get("units")?
        .columns()
        .iter()
        .find(|column| column.role == Role::Count)?;
    let total: f64 = counts.iter_numbers().filter(|count| !count.is_nan()).sum();
    (total > 0.0 && setup.protection.rules.is_small(total)).then_some(())?;
    let mut adder = Adder::default();
    (0..counts.len()).for_each(|row| adder.add(counts, row, None));
    Some(adder.finish(Some(Counted::Events)))
}

fn may_tell(column: &Column) -> bool {
    // A rank depends on all rows, but tells nothing of its own that the ranked value does not.
    let is_rank = column.len() > 0
        && matches!(column.trace(0), Trace::From(from) if from.step == Step::Coarse && matches!(from.parts[..], [Trace::From(ref all)] if all.step == Step::Listed));
    !is_rank && (is_number(column) || column.lineage.derivation > Derivation::Copied)
}

/// For each row, the sum of the counts in the rows that have its `key`.
fn margin(table: &Table, key: &Column) -> Option<Vec<Trace>> {
    let counts = table
        .columns()
        .iter()
        .find(|column| column.role == Role::Count)?;
    let mut margins = vec![Trace::Nothing; table.len()];
    for (_, rows) in table.group_rows(&[key]) {
        let mut adder = Adder::default();
        rows.iter().for_each(|&row| adder.add(counts, row, None));
        let sum = adder.finish(Some(Counted::Events));
        rows.into_iter().for_each(|row| margins[row] = sum.clone());
    }
    Some(margins)
}

/// What an analysis says of the data files, by its keys and by its results.
pub fn lessons(
    setup: &Setup<'_>,
    data: &Table,
    key: &[Column],
    output: &Output,
) -> Vec<(table::Input, Lesson)> {
    let mut lessons = Vec::new();
    for (test, lesson) in [
        (Type::names_counts as fn(&Type) -> bool, Lesson::Events),
        (names_bases, Lesson::Base),
        (names_expected, Lesson::Public),
    ] {
        lessons.extend(
            setup
                .named_columns(data, test)
                .into_iter()
                .flat_map(|column| lessons_of(column, lesson)),
        );
    }
    for column in output
        .tables
        .iter()
        .flat_map(|(_, table)| table.columns())
        .chain(key)
    {
        match column.role {
            Role::Count => lessons.extend(lessons_of(column, Lesson::Events)),
            Role::Base => lessons.extend(lessons_of(column, Lesson::Base)),
            Role::Key
                if column.lineage.derivation == Derivation::Copied
                    && column.lineage.inputs.len() == 1 =>
            {
                lessons.extend(
                    column
                        .lineage
                        .inputs
                        .iter()
                        .map(|input| (input.clone(), Lesson::Key)),
                );
            }
            _ => {}
        }
    }
    lessons
}
