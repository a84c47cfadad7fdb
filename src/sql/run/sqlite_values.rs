//! Our values as SQLite's, and back.

use std::sync::{Arc, OnceLock};

use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::{Value as SqlValue, ValueRef};
use rusqlite::{Error, Result};

use crate::diagnostic::Diagnostic;
use crate::values::{Numeral, Value, shortened};

/// Where the error at a faulty cell waits while SQLite, which passes on only text, gives up.
pub type Fault = Arc<OnceLock<Diagnostic>>;

pub const PURE: FunctionFlags =
    FunctionFlags::SQLITE_UTF8.union(FunctionFlags::SQLITE_DETERMINISTIC);

/// An argument for arithmetic; `None` if it is missing. SQLite would take a word for zero.
pub fn number(context: &Context<'_>, index: usize) -> Result<Option<f64>> {
    match owned(context.get_raw(index)) {
        Value::Missing => Ok(None),
        Value::Number(number) => Ok(Some(number)),
        Value::Text(text) if has_unclear_point(&text) => Err(refusal(format!(
            "`{text}` is text, and its point could mark decimals or thousands"
        ))),
        Value::Text(text) => match text.trim().parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(Some(number)),
            _ => Err(refusal(format!(
                "`{}` is not a number, but is used as one",
                shortened(&text)
            ))),
        },
    }
}

/// Whether this is like `1.234`, which is a thousand and more where the comma is the decimal mark.
pub fn has_unclear_point(text: &str) -> bool {
    let numeral = Numeral::read(text.trim()).filter(|_| text.contains('.'));
    numeral.is_some_and(|numeral| numeral.with_point.is_some() && numeral.with_comma.is_some())
}

pub fn refusal(message: String) -> Error {
    Error::UserFunctionError(message.into())
}

/// A whole number goes to SQLite as an integer, so that `age || '+'` is `85+` and not `85.0+`.
fn whole(number: f64) -> Option<i64> {
    Some(number as i64).filter(|&whole| whole as f64 == number && whole.unsigned_abs() <= 1 << 53)
}

pub fn result(number: f64) -> SqlValue {
    if number.is_nan() {
        SqlValue::Null
    } else {
        whole(number).map_or(SqlValue::Real(number), SqlValue::Integer)
    }
}

pub fn lent(value: &Value) -> ValueRef<'_> {
    match value {
        Value::Number(number) => whole(*number).map_or(ValueRef::Real(*number), ValueRef::Integer),
        Value::Text(text) => ValueRef::Text(text.as_bytes()),
        Value::Missing => ValueRef::Null,
    }
}

pub fn owned(value: ValueRef<'_>) -> Value {
    match value {
        ValueRef::Null => Value::Missing,
        ValueRef::Integer(whole) => (whole as f64).into(),
        ValueRef::Real(number) => number.into(),
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => (*String::from_utf8_lossy(bytes)).into(),
    }
}
