//! `sum`, `min` and `max`, which must not take a total for one of its parts.

use std::sync::Arc;

use minijinja::value::{Kwargs, Value};
use minijinja::{Environment, Error, State};

use super::lists::{Keyed, keyed_items, order, sort_keys};
use super::numbers::operand;

use crate::import::totals::Evidence;
use crate::prose::datum::{
    Datum, bare, from_number, hidden, is_hidden, origin_of, to_number, type_of,
};
use crate::prose::origin::Origin;
use crate::prose::refusal::refusal;
use crate::prose::scope::Scope;
use crate::prose::source::Cell;
use crate::table::Mark;
use crate::values::ColumnType;

/// A total is half of the sum of itself and its parts, or a little less if those are rounded.
const SHARE_OF_TOTAL: f64 = 0.49;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Summary {
    Sum,
    Min,
    Max,
}

pub fn install(environment: &mut Environment<'static>, scope: &Arc<Scope>) {
    for (name, summary) in [
        ("sum", Summary::Sum),
        ("min", Summary::Min),
        ("max", Summary::Max),
    ] {
        let scope = Arc::clone(scope);
        environment.add_filter(
            name,
            move |state: &State<'_, '_>, list: &Value, named: Kwargs| {
                let keyed = keyed_items(
                    state,
                    list,
                    named.get::<Option<String>>("attribute")?.as_deref(),
                    None,
                )?;
                named.assert_all_used()?;
                summarised(&scope, summary, keyed)
            },
        );
    }
}

fn summarised(scope: &Scope, summary: Summary, mut keyed: Vec<Keyed>) -> Result<Value, Error> {
    let (items, are_counts) = (
        keyed.len(),
        keyed
            .iter()
            .all(|each| type_of(&each.key) == Some(&ColumnType::Count)),
    );
    // A total is not the least of counts, nor the greatest of rates.
    if summary == Summary::Sum || (summary == Summary::Max && (are_counts || has_half(&keyed))) {
        leave_out_totals(scope, summary, &mut keyed)?;
    }
    if summary == Summary::Sum
        && let Some(count) = count_of(scope, &keyed)
    {
        return Ok(Datum {
            lacks_totals: keyed.len() < items,
            ..count
        }
        .into());
    }
    let keys = keyed.iter().map(|each| &each.key);
    let origin = origin_of(keys.clone()).without_cell();
    let (value, column_type) = if keys.clone().any(is_hidden) {
        (hidden(scope.marker()), None)
    } else if keyed.iter().any(|each| bare(&each.key).is_none()) {
        (Value::from(()), None)
    } else if summary == Summary::Sum {
        (
            sum(keys.clone())?,
            Some(if are_counts {
                ColumnType::Count
            } else {
                ColumnType::Number
            }),
        )
    } else {
        return Ok(extreme(summary, keyed, origin));
    };
    Ok(Datum {
        is_from_labels: keys
            .clone()
            .all(|key| Datum::of(key).is_some_and(|datum| datum.is_from_labels)),
        lacks_totals: keyed.len() < items,
        ..Datum::computed(value, column_type, origin)
    }
    .into())
}

/// The sum of protected counts. It is a count of its own, which may be shown although some of them are hidden.
fn count_of(scope: &Scope, keyed: &[Keyed]) -> Option<Datum> {
    let cells = keyed
        .iter()
        .map(|each| Datum::cell_of(&each.key))
        .collect::<Option<Vec<_>>>()?;
    let true_cells = cells
        .iter()
        .map(|cell| Some((cell.judged_column()?, cell.row)))
        .collect::<Option<Vec<_>>>()?;
    let (protection, source) = (&scope.protection, &cells.first()?.source);
    // Rounded counts that are all shown add up to what readers would get. A person's yes or no is not rounded.
    let (first, row) = true_cells[0];
    let is_answer = first.mark(row) != Mark::Rounded && cells[0].is_of_person(protection);
    if protection.rules.round_to.is_some()
        && !is_answer
        && true_cells
            .iter()
            .all(|(column, row)| !column.is_hidden(*row))
    {
        return None;
    }
    let is_of_one_table = cells.iter().all(|cell| Arc::ptr_eq(&cell.source, source));
    let names = source.judged()?.row_names().filter(|_| is_of_one_table);
    let value = scope.published(&source.block, protection.sum_of(&true_cells, names)?);
    let origin = origin_of(keyed.iter().map(|each| &each.key)).without_cell();
    let column_type = if is_answer {
        ColumnType::Count
    } else {
        first.column_type.clone()
    };
    Some(Datum::computed(value, Some(column_type), origin))
}

fn has_half(keyed: &[Keyed]) -> bool {
    let numbers = keyed.iter().filter_map(|each| to_number(&each.key));
    numbers.clone().fold(0.0, f64::max) > SHARE_OF_TOTAL * numbers.sum::<f64>()
}

fn sum<'a>(keys: impl Iterator<Item = &'a Value>) -> Result<Value, Error> {
    let mut numbers: Vec<f64> = keys
        .map(|key| Ok(operand(key)?.unwrap_or(f64::NAN)))
        .collect::<Result<_, Error>>()?;
    // In one order, whatever the order of the rows.
    numbers.sort_by(f64::total_cmp);
    Ok(from_number(numbers.iter().sum()))
}

/// The first of the items with the least or the greatest key. `origin` is that of all keys.
fn extreme(summary: Summary, keyed: Vec<Keyed>, origin: Origin) -> Value {
    let pairs = sort_keys(&keyed).into_iter().zip(keyed);
    let found = pairs.min_by(|(a, _), (b, _)| order(a, b, summary == Summary::Max));
    let Some((_, Keyed { item, .. })) = found else {
        return Value::from(());
    };
    // The greatest of a column is the same value, whichever row has it.
    match Datum::of(&item) {
        Some(datum) => Datum {
            origin,
            is_copy: false,
            is_whole_column: false,
            ..datum.clone()
        }
        .into(),
        None => item,
    }
}

fn cell_of(keyed: &Keyed) -> Option<&Cell> {
    Datum::of(&keyed.key)?.origin.cell.as_ref()
}

/// Takes out the declared totals that stand beside their parts. Any other is an error, or only a warning if
/// the figures do not speak for it.
fn leave_out_totals(scope: &Scope, summary: Summary, keyed: &mut Vec<Keyed>) -> Result<(), Error> {
    let mut columns: Vec<Cell> = Vec::new();
    for cell in keyed.iter().filter_map(cell_of) {
        if !columns.iter().any(|known| known.is_of_same_column(cell)) {
            columns.push(cell.clone());
        }
    }
    for column in &columns {
        let mut totals = Vec::from_iter(column.totals());
        totals.sort_by_key(|total| total.evidence != Evidence::Declared);
        for total in totals {
            let cells = keyed
                .iter()
                .filter_map(cell_of)
                .filter(|cell| cell.is_of_same_column(column));
            if !cells.clone().any(|cell| total.has_row(cell.row))
                || !cells.clone().any(|cell| total.has_part(cell.row))
            {
                continue;
            }
            let fault = total.fault(Some(&column.source.block));
            match total.evidence {
                Evidence::Declared => keyed.retain(|each| {
                    !cell_of(each).is_some_and(|cell| {
                        cell.is_of_same_column(column) && total.has_row(cell.row)
                    })
                }),
                Evidence::Name | Evidence::Span if summary == Summary::Max => {}
                _ if summary == Summary::Max && !has_half(keyed) => {}
                Evidence::Name | Evidence::Span => {
                    let name = &column.column().name;
                    scope.warn(
                        format!("{fault}; {}", total.remedy()),
                        &[
                            &format!("{name} | sum"),
                            &format!("{name}|sum"),
                            "| sum",
                            "|sum",
                        ],
                    );
                }
                Evidence::NameAndFigures | Evidence::Figures => {
                    return Err(refusal(&fault, &total.remedy()));
                }
            }
        }
    }
    Ok(())
}
