//! Columns and words that kinds of all families share.

use crate::blocks::api::View;
use crate::diagnostic::Result;
use crate::locale::{Format, Text};
use crate::table::{Column, Role, Table};

pub const INTERVAL: [&str; 3] = ["estimate", "lower", "upper"];

/// One number, for a summary.
pub fn single(name: &str, value: f64) -> Column {
    Column::numbers(name, [value])
}

/// The people or rows behind each result.
pub fn population_column(sizes: impl IntoIterator<Item = f64>) -> Column {
    Column::numbers("population", sizes)
        .role(Role::Base)
        .labelled(Text::phrase("glm-size"))
}

/// Whether any cell has a value, shown or hidden.
pub fn has_values(column: &Column) -> bool {
    column.has_hidden() || column.position(|value| !value.is_missing()).is_some()
}

pub const INTERVAL_FLAGS: &[&str] = &["low", "within", "high"];

/// One of [`INTERVAL_FLAGS`], by whether each interval lies below `target`, around it or above it.
pub fn flag_column(intervals: impl Iterator<Item = [f64; 2]>, target: f64) -> Column {
    Column::flags(
        INTERVAL_FLAGS,
        intervals.map(|interval| interval_flag(interval, target)),
    )
}

fn interval_flag([lower, upper]: [f64; 2], target: f64) -> Option<&'static str> {
    if lower > target {
        Some("high")
    } else if upper < target {
        Some("low")
    } else if lower <= upper {
        Some("within")
    } else {
        None
    }
}

/// The rows in the order of their `estimate`, with the column `rank`.
pub fn ranked(rows: &Table) -> Result<Table> {
    let (estimates, mut order) = (rows.column("estimate")?, Vec::from_iter(0..rows.len()));
    order.sort_by_key(|&row| estimates.get(row));
    Ok(rows.take(&order).with(Column::keys(
        "rank",
        (1..=rows.len()).map(|rank| rank as f64),
    )))
}

/// "95%".
pub fn level_text(level: f64) -> Text {
    Text::Number(level, Format::Level)
}

/// "95% interval".
pub fn interval_name(level: f64) -> Text {
    Text::phrase("interval-at").with("level", level_text(level))
}

/// "Odds ratio (95% interval)".
pub fn with_interval(view: &View, what: Text) -> Text {
    Text::phrase("with-interval")
        .with("what", what)
        .with("interval", interval_name(view.level()))
}
