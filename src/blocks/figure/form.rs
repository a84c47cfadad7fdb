//! The kinds of chart.

use serde::{Deserialize, Serialize};

use crate::options::{Choices, choices};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Form {
    Line,
    Area,
    Bar,
    Pyramid,
    BackToBack,
    Scatter,
    Interval,
    Caterpillar,
    Heatmap,
    Histogram,
    Density,
    Box,
    Qq,
}

impl Form {
    /// Whether it has bars to the left and to the right.
    pub fn is_mirrored(self) -> bool {
        matches!(self, Self::Pyramid | Self::BackToBack)
    }

    pub fn has_bars(self) -> bool {
        self == Self::Bar || self.is_mirrored()
    }

    /// Whether it shows the distribution of one column, with no positions.
    pub fn shows_one_column(self) -> bool {
        matches!(self, Self::Histogram | Self::Density | Self::Qq)
    }
}

pub const FORMS: Choices<Form> = choices![
    "line" => Form::Line, "area" => Form::Area, "bar" => Form::Bar, "scatter" => Form::Scatter,
    "pyramid" => Form::Pyramid, "back-to-back" => Form::BackToBack,
    "interval" => Form::Interval, "caterpillar" => Form::Caterpillar, "heatmap" => Form::Heatmap,
    "histogram" => Form::Histogram, "density" => Form::Density, "box" => Form::Box, "qq" => Form::Qq,
];
