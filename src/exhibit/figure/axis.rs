//! One axis of a chart.

use serde::{Deserialize, Serialize};

use crate::locale::{Format, Text};
use crate::values::Value;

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
