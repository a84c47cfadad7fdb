//! Read-only SQL over tables.

use super::{Parameters, Table};
use crate::diagnostic::{Diagnostic, Result, Span};

/// The tables that a query or condition reads, as written (`cabg`, `ny.units`), without those that it defines.
pub fn tables_named(_sql: &Span) -> Vec<(String, Span)> {
    Vec::new()
}

/// The parameters (`:period`) that a query or condition uses.
pub fn parameters_named(_sql: &str) -> Vec<String> {
    Vec::new()
}

/// The rows of `table` for which `condition` holds. `written` is where errors point.
pub fn filter(
    _table: &Table,
    _condition: &str,
    _written: &Span,
    _others: &[(String, Table)],
    _parameters: &Parameters,
) -> Result<Table> {
    Err(Diagnostic::error("no SQL").into())
}
