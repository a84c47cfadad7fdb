//! The author's reference lines and target zones.

use crate::values::{Rgb, Value};

#[derive(Clone, Debug)]
pub struct Guide {
    /// Its entry in the legend.
    pub name: String,
    pub colour: Option<Rgb>,
    /// Whether it marks positions, and not values.
    pub is_on_x: bool,
    pub shape: Shape,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Line(Level),
    /// An end that is absent is that of the axis.
    Zone([Option<Level>; 2]),
}

#[derive(Clone, Debug)]
pub enum Level {
    Fixed(Value),
    /// A column of the main layer, with a value for each position.
    Column(String),
}

impl Guide {
    pub fn is_zone(&self) -> bool {
        matches!(self.shape, Shape::Zone(_))
    }

    /// Its two ends; those of a line are the same.
    pub fn ends(&self) -> [Option<&Level>; 2] {
        match &self.shape {
            Shape::Line(level) => [Some(level); 2],
            Shape::Zone(ends) => ends.each_ref().map(Option::as_ref),
        }
    }
}
