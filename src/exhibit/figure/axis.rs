//! One axis of a chart.

use serde::{Deserialize, Serialize};

use crate::locale::{Format, Text};
use crate::table::Column;
use crate::values::{ColumnType, Value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scale {
    /// Linear for numbers, dates for days, weeks and months, and categories for all else.
    #[default]
    Auto,
    /// Values that are not positive are drawn at the edge, and the figure says so.
    Log,
    /// A slot for each value, also for numbers.
    Categories,
}

/// The order and names of categories, colours or panels.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Naming {
    /// The categories that come first, in this order. The rest follow as they first appear in the rows.
    pub order: Vec<Value>,
    /// What to call categories, in place of their values.
    pub names: Vec<(Value, Text)>,
}

/// By default an axis takes its title and number format from the main layer's column, and fits the data.
#[derive(Clone, Debug, Default)]
pub struct Axis {
    pub scale: Scale,
    pub title: Option<Text>,
    /// `Plain` for years, `Percent` for shares. The decimals always follow the ticks.
    pub format: Option<Format>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// Values that must be in view, such as zero.
    pub includes: Vec<f64>,
    /// Runs from `max` to `min`, which must both be fixed.
    pub reversed: bool,
    pub naming: Naming,
}

impl Axis {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn log() -> Self {
        Self {
            scale: Scale::Log,
            ..Self::default()
        }
    }

    pub fn categories() -> Self {
        Self {
            scale: Scale::Categories,
            ..Self::default()
        }
    }

    pub fn titled(self, title: impl Into<Text>) -> Self {
        Self {
            title: Some(title.into()),
            ..self
        }
    }

    pub fn untitled(self) -> Self {
        self.titled("")
    }

    pub fn format(self, format: Format) -> Self {
        Self {
            format: Some(format),
            ..self
        }
    }

    /// Fixes the lower end.
    pub fn min(self, min: f64) -> Self {
        Self {
            min: Some(min),
            ..self
        }
    }

    /// Fixes the upper end.
    pub fn max(self, max: f64) -> Self {
        Self {
            max: Some(max),
            ..self
        }
    }

    pub fn including(mut self, value: f64) -> Self {
        self.includes.push(value);
        self
    }

    /// `wanted` as this axis of `column` knows it, if it has a place for it.
    pub fn place_of(&self, column: Option<&Column>, wanted: &Value) -> Option<Value> {
        let has_categories = self.scale == Scale::Categories;
        let Some(column) = column.filter(|column| has_categories || !column.is_numeric()) else {
            let least = if self.scale == Scale::Log {
                0.0
            } else {
                f64::NEG_INFINITY
            };
            return (wanted.number() > least).then(|| wanted.clone());
        };
        let column_type = &column.column_type;
        let place = column_type
            .position(wanted)
            .filter(|_| column_type.has_meaning());
        let same = column.iter().find(|value| {
            value.names_same(wanted) || (place.is_some() && column_type.position(value) == place)
        });
        same.or_else(|| {
            (!has_categories && is_dated(column_type) && place.is_some()).then(|| wanted.clone())
        })
    }

    /// An end of this axis of `column` as the chart counts it: 202301 is a day on a calendar.
    pub fn end_at(&self, column: Option<&Column>, end: f64) -> f64 {
        let dated = column.filter(|own| self.scale == Scale::Auto && is_dated(&own.column_type));
        let Some(column_type) = dated.map(|column| &column.column_type) else {
            return end;
        };
        // A round end such as 202300 or 202313 is no period, and stands for the nearest one.
        let mut near = [0.0, 1.0, -1.0]
            .into_iter()
            .chain((2..100).map(|less| -f64::from(less)));
        near.find_map(|shift| column_type.period(&(end + shift).into()))
            .map_or(end, |period| period.start)
    }

    pub fn has_numbers(&self, column: Option<&Column>) -> bool {
        self.scale != Scale::Categories && column.is_none_or(Column::is_numeric)
    }

    pub fn ordered(self, order: impl IntoIterator<Item = Value>) -> Self {
        Self {
            naming: Naming {
                order: order.into_iter().collect(),
                ..self.naming
            },
            ..self
        }
    }
}

/// Whether a column of this type is drawn on a calendar, which has a place for any date.
fn is_dated(column_type: &ColumnType) -> bool {
    matches!(column_type, ColumnType::Period(periods) if periods.unit.is_short())
}
