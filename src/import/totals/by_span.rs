//! Finding a total by what it covers: `65+` beside `80+`, or a year among its quarters.

use crate::table::{Column, Groups, Table};
use crate::values::{ColumnType, Value};

/// With more labels than this, comparing each with each is slow, and they are days.
const MOST_LABELS: usize = 2000;

/// Each label of `column` that covers others, with those. They must meet in rows that are otherwise alike, since
/// two areas or years may well have different bands.
pub fn find(table: &Table, column: &Column) -> Vec<(Value, Vec<Value>)> {
    let spans = spans(column);
    let mut found = Vec::new();
    for (label, (from, until)) in &spans {
        let inside = spans.iter().filter(|(_, other)| {
            *from <= other.0 && other.1 <= *until && *other != (*from, *until)
        });
        let parts = Vec::from_iter(inside.map(|(part, _)| part.clone()));
        found.extend((!parts.is_empty()).then(|| (label.clone(), parts)));
    }
    if !found.is_empty() {
        let others = table
            .columns()
            .iter()
            .filter(|other| other.name != column.name && !other.column_type.is_amount());
        let groups = Groups::unsorted(table.len(), &Vec::from_iter(others));
        found.retain(|(label, parts)| meet(column, &groups, label, parts));
    }
    found
}

fn spans(column: &Column) -> Vec<(Value, (f64, f64))> {
    let may_overlap = match &column.column_type {
        ColumnType::AgeBand(bands) => bands.overlap(),
        ColumnType::Period(periods) => periods.is_mixed,
        _ => false,
    };
    let levels = if may_overlap {
        column.levels()
    } else {
        Vec::new()
    };
    let few = levels.iter().filter(|_| levels.len() <= MOST_LABELS);
    few.filter_map(|label| Some((label.clone(), column.column_type.span(label)?)))
        .collect()
}

fn meet(column: &Column, groups: &Groups, label: &Value, parts: &[Value]) -> bool {
    let mut has_label = vec![false; groups.sizes.len()];
    for row in (0..column.len()).filter(|&row| *column.cells.value(row) == *label) {
        has_label[groups.of_row[row] as usize] = true;
    }
    (0..column.len()).any(|row| {
        has_label[groups.of_row[row] as usize] && parts.contains(&column.cells.value(row))
    })
}
