//! What `types` and `totals` in a `data` block say about a column.

use std::sync::Arc;

use super::detect;
use super::settings::Declared;
use crate::diagnostic::{Diagnostic, Result};
use crate::table::{Column, Table};
use crate::values::period::{Hints, PeriodType, Unit};
use crate::values::{AgeBands, CodeStyle, ColumnType, Total, Value, has_digit, is_digits};

/// The column with the type that is declared for it. An error if a cell does not fit.
pub fn typed(table: &Table, column: &Column, declared: &Declared, hints: &Hints) -> Result<Column> {
    let labels = column.texts();
    let column_type = match declared {
        Declared::Number => detect::by_heading(column),
        Declared::Count => ColumnType::Count,
        Declared::Year => ColumnType::Year,
        Declared::Boolean => ColumnType::Boolean,
        Declared::Text => detect::of_other_labels(&column.name, &labels),
        Declared::Code => ColumnType::Code(detect::digit_codes(&labels).unwrap_or(CodeStyle::Text)),
        Declared::AgeBand => ColumnType::AgeBand(AgeBands::read(&labels, true).into()),
        Declared::Ordered(levels) => ColumnType::Ordered(
            levels
                .iter()
                .map(|level| Arc::from(level.as_str()))
                .collect(),
        ),
        Declared::Date | Declared::Period | Declared::Pattern(_) => {
            return periods(table, column, declared, hints);
        }
    };
    let column = column.clone().typed(column_type);
    check_cells(table, &column)?;
    Ok(column)
}

fn periods(table: &Table, column: &Column, declared: &Declared, hints: &Hints) -> Result<Column> {
    let mut hints = Hints {
        is_named: true,
        ..detect::with_heading(&column.name, hints)
    };
    if let Declared::Pattern(pattern) = declared {
        hints.pattern = Some(pattern.clone());
    }
    let labels = column.texts();
    let fitting = PeriodType::fitting(&labels, &hints).or_else(|| months_by_number(&labels));
    let periods = fitting.unwrap_or_else(|| PeriodType::iso(Unit::Day));
    let mut column = column.clone().typed(ColumnType::Period(periods.into()));
    column.invalid = None;
    check_cells(table, &column)?;
    if hints.pattern.is_some_and(|pattern| pattern.is_excel()) {
        // Nobody reads a count of days, so it is not kept as the file has it.
        let dates = column.map(|_, value| {
            column
                .column_type
                .period(&value)
                .map_or(value, |day| day.iso().into())
        });
        return Ok(dates.typed(ColumnType::Period(PeriodType::iso(Unit::Day).into())));
    }
    Ok(column)
}

fn months_by_number(labels: &[&str]) -> Option<PeriodType> {
    let are_short = !labels.is_empty()
        && labels
            .iter()
            .all(|label| label.len() <= 2 || !is_digits(label));
    (are_short && labels.iter().any(|label| is_digits(label)))
        .then(|| PeriodType::usual(Unit::MonthOfYear))
}

fn check_cells(table: &Table, column: &Column) -> Result<()> {
    let Some(row) = column.position(|value| !fits(column, value)) else {
        return Ok(());
    };
    let (fault, remedy) = match &column.column_type {
        ColumnType::Ordered(_) => (
            "is not among its declared categories",
            "add it to the list in `types`",
        ),
        ColumnType::Period(_) => (
            "is not a date or period that can be read in one way only",
            "set `date-order`, or give the form in `types`, as in `{ date = \"%d %b %y\" }`; for Excel's counts of days it is `{ date = \"excel\" }`",
        ),
        ColumnType::AgeBand(_) => (
            "is not an age band",
            "write it like `0-4` or `85+`, with `replace` if need be",
        ),
        ColumnType::Year => ("is not a year", "declare a financial year as \"period\""),
        _ => (
            "is negative, so it is no count",
            "declare the column as \"number\"",
        ),
    };
    let hint = format!("{remedy}; if it means unknown, list it under `missing`");
    Err(table.value_error(row, column, fault).hint(hint).into())
}

fn fits(column: &Column, value: &Value) -> bool {
    let is_total = column.is_declared_total(value)
        || value.text().and_then(Total::read) == Some(Total::Certain);
    match (&column.column_type, value) {
        _ if value.is_missing() || is_total => true,
        (ColumnType::Ordered(_) | ColumnType::Period(_), _) => {
            column.column_type.position(value).is_some()
        }
        (ColumnType::AgeBand(bands), Value::Text(label)) => bands.has(label) || !has_digit(label),
        (ColumnType::Year, Value::Number(year)) => year.fract() == 0.0,
        (ColumnType::Count, Value::Number(count)) => *count >= 0.0,
        _ => true,
    }
}

/// The cells of `column` that the `written` labels mean. An empty text means an empty cell.
pub fn total_labels(column: &Column, written: &[Value]) -> Result<Arc<[Value]>> {
    let mut labels = Vec::new();
    for label in written {
        let wanted = if label.text() == Some("") {
            &Value::Missing
        } else {
            label
        };
        let Some(row) = column.position(|value| value.names_same(wanted)) else {
            let error = Diagnostic::error(format!(
                "`totals` names `{label}`, but column `{}` has no such cell",
                column.name
            ));
            let error = error.hint("write the label as the file has it");
            return Err(error.suggest(&label.to_string(), column.texts()).into());
        };
        labels.push(column.get(row));
    }
    Ok(labels.into())
}

/// A warning if a declared total is more than the other rows, since sums leave it out and so fall short.
pub fn total_without_parts(table: &Table, labels: &Column) -> Option<String> {
    /// Rounded parts can be this much less than their total. Our choice.
    const ROUNDING: f64 = 0.01;
    let [label] = &labels.totals.as_ref()?[..] else {
        return None;
    };
    for counts in table
        .amounts(labels)
        .filter(|column| column.column_type == ColumnType::Count)
    {
        let [mut parts, mut total] = [0.0; 2];
        for (row, count) in counts
            .iter_numbers()
            .enumerate()
            .filter(|(_, count)| !count.is_nan())
        {
            *(if *labels.cells.value(row) == *label {
                &mut total
            } else {
                &mut parts
            }) += count;
        }
        if parts > 0.0 && parts < (1.0 - ROUNDING) * total {
            return Some(format!(
                "the total `{label}` has {total} in column `{}`, but its parts only {parts}; a sum over both gives that of the parts",
                counts.name
            ));
        }
    }
    None
}
