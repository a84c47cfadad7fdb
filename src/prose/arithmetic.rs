//! Gives the result of arithmetic its type and its origin. The engine does the arithmetic itself.

use std::sync::Arc;

use minijinja::Environment;
use minijinja::value::{Value, ValueKind};

use super::datum::{Datum, bare, hidden, is_guess, is_hidden, origin_of, to_number, type_of};
use super::rewrite::{BARE, NEGATION, OPERAND, RESULT};
use super::scope::Scope;
use super::source::Cell;
use crate::locale::Format;
use crate::values::{self, ColumnType};

/// A whole number in this range that the author writes is taken for a year, since it has no column to say
/// what it is. Our choice: the years of any health statistics and their projections.
const YEARS: std::ops::RangeInclusive<f64> = 1800.0..=2200.0;

/// What the engine computes with in place of a hidden value. The result is dropped, so it only must not fail.
const STAND_IN: f64 = std::f64::consts::FRAC_1_PI;

pub fn could_be_year(value: &Value) -> bool {
    to_number(value).is_some_and(|number| number.fract() == 0.0 && YEARS.contains(&number))
}

pub fn install(environment: &mut Environment<'static>, scope: &Arc<Scope>) {
    environment.add_function(BARE, |value: &Value| {
        is_guess(value);
        bare(value).clone()
    });
    let own = Arc::clone(scope);
    environment.add_function(OPERAND, move |value: &Value| {
        own.state().operands.push(value.clone());
        if is_hidden(value) {
            Value::from(STAND_IN)
        } else {
            bare(value).clone()
        }
    });
    let own = Arc::clone(scope);
    environment.add_function(RESULT, move |operators: &str, value: Value| {
        let count = if operators == NEGATION {
            1
        } else {
            operators.split(' ').count() + 1
        };
        let operands = last_operands(&own, count);
        warn_of_mean(&own, operators, &operands);
        warn_of_counting(&own, operators, &operands);
        if operands.iter().any(is_hidden) {
            of_hidden(&own, operators, &operands)
        } else {
            result(value, operators, &operands)
        }
    });
}

fn last_operands(scope: &Scope, count: usize) -> Vec<Value> {
    let waiting = &mut scope.state().operands;
    waiting.split_off(waiting.len().saturating_sub(count))
}

/// `sum` leaves out a declared total, but `length` counts its row.
fn warn_of_mean(scope: &Scope, operators: &str, operands: &[Value]) {
    if let ("/", [Some(sum), Some(length)]) = (
        operators,
        &Vec::from_iter(operands.iter().map(Datum::of))[..],
    ) && sum.lacks_totals
        && length.is_tally()
        && !length.lacks_totals
    {
        let message = "this sum has left out the totals, but `length` may count them; leave them out first, or use `avg` in SQL";
        scope.warn(message.to_owned(), &["| length", "|length", "| count"]);
    }
}

/// Each step of a loop that adds up people's yes or no is a count, and it is not known which step is printed.
fn warn_of_counting(scope: &Scope, operators: &str, operands: &[Value]) {
    let cells = Vec::from_iter(
        operands
            .iter()
            .filter_map(|operand| Datum::of(operand)?.origin.cell.as_ref()),
    );
    let adds_answers = |pair: &[&Cell]| {
        let is_answer =
            |value: &values::Value| value.is_missing() || [0.0, 1.0].contains(&value.number());
        pair[0].is_of_same_column(pair[1])
            && pair[0].row != pair[1].row
            && pair[0].is_of_person(&scope.protection)
            && pair[0]
                .column()
                .position(|value| !is_answer(value))
                .is_none()
    };
    if operators.contains('+') && cells.windows(2).any(adds_answers) {
        let message =
            "`+` counts people here, and such a count is not protected; use the `sum` filter";
        scope.warn(message.to_owned(), &["+"]);
    }
}

/// What is computed from a hidden value is hidden. Text that is only put together has the marker in it.
fn of_hidden(scope: &Scope, operators: &str, operands: &[Value]) -> Value {
    let value = match operators.split(' ').all(|operator| operator == "~") {
        true => Value::from(String::from_iter(operands.iter().map(Value::to_string))),
        false => hidden(scope.marker()),
    };
    let origin = origin_of(
        operands
            .iter()
            .chain(operands.iter().filter(|operand| is_hidden(operand))),
    );
    Datum::computed(value, None, origin).into()
}

/// `value` is what the `operators` have made of the `operands`, from left to right.
fn result(value: Value, operators: &str, operands: &[Value]) -> Value {
    let mut data = operands.iter().filter_map(Datum::of).peekable();
    if data.peek().is_none() || value.is_safe() {
        return value;
    }
    let origin = origin_of(operands);
    match value.kind() {
        ValueKind::Number => {}
        ValueKind::String => return Datum::computed(value, None, origin).into(),
        _ => return value,
    }
    let mut column_type = type_of(&operands[0]).cloned();
    for (operator, operand) in operators.split(' ').zip(&operands[1..]) {
        // In `year - 2020` both are years.
        let other = type_of(operand).or(column_type
            .as_ref()
            .filter(|own| **own == ColumnType::Year && could_be_year(operand)));
        if column_type.is_some() || other.is_some() {
            column_type = Some(ColumnType::computed(column_type.as_ref(), operator, other));
        }
    }
    let is_from_labels = data.clone().any(|datum| datum.is_from_labels)
        && data.all(|datum| datum.is_from_labels || (datum.is_tally() && operators == "/"));
    // As in `year // 10 * 10`, and in `2024 - age`.
    let is_shifted_year = operators
        .split(' ')
        .all(|operator| ["+", "-"].contains(&operator))
        && operands
            .iter()
            .any(|operand| Datum::of(operand).is_none() && could_be_year(operand));
    if could_be_year(&value) && (is_from_labels || is_shifted_year) {
        column_type = Some(ColumnType::Year);
    }
    let mut datum = Datum {
        is_from_labels,
        ..Datum::computed(value, column_type, origin)
    };
    // A mean of years has decimals to round.
    if to_number(&datum.value).is_some_and(|number| number.fract() != 0.0) {
        datum.format = Format::Auto;
    }
    datum.into()
}
