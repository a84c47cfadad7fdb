//! Risk adjustment: regression, adjusted proportions, and standardisation from margins.

mod adjusted;
mod glm;
mod marginal;
mod margins;
mod rake;

use super::api::{Kind, View};
use crate::locale::{Format, Text};
use crate::table::Column;

pub const KINDS: &[&Kind] = &[&glm::KIND, &adjusted::KIND, &rake::KIND, &marginal::KIND];

/// "Odds ratio (95% interval)".
fn with_interval(view: &View, what: Text) -> Text {
    let interval = Text::phrase("interval-at").with("level", Text::Number(view.level(), Format::Level));
    Text::phrase("risk-with-interval").with("what", what).with("interval", interval)
}

/// Whether each interval lies below `target`, around it or above it.
fn flags(intervals: impl Iterator<Item = [f64; 2]>, target: f64) -> Column {
    let flag = |[lower, upper]: [f64; 2]| match () {
        _ if lower > target => Some("high"),
        _ if upper < target => Some("low"),
        _ => (lower <= upper).then_some("within"),
    };
    Column::terms("flag", intervals.map(flag))
}
