//! How lines, shapes, markers and text look.

use plotters::style::RGBAColor;

use crate::exhibit::figure::Dash;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: RGBAColor,
    pub width: f64,
    pub dash: Dash,
}

impl Pen {
    pub const fn new(colour: RGBAColor, width: f64) -> Self {
        Self {
            colour,
            width,
            dash: Dash::Solid,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Brush {
    /// `None` is hatching.
    pub fill: Option<RGBAColor>,
    pub edge: Option<Pen>,
}

impl Brush {
    pub const fn new(fill: RGBAColor) -> Self {
        Self {
            fill: Some(fill),
            edge: None,
        }
    }

    pub const fn edged(self, colour: RGBAColor, width: f64) -> Self {
        Self {
            edge: Some(Pen::new(colour, width)),
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Circle,
    Square,
    Diamond,
    Up,
    Down,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Marker {
    pub shape: Shape,
    /// That of a circle that looks as large.
    pub radius: f64,
    pub colour: RGBAColor,
    pub hollow: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Start,
    Middle,
    End,
    /// Reading upwards, and ending at its position.
    Upright,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lettering {
    pub size: f64,
    pub bold: bool,
    pub colour: RGBAColor,
}

impl Lettering {
    pub const fn sized(self, size: f64) -> Self {
        Self { size, ..self }
    }

    pub fn leading(self) -> f64 {
        (self.size * 1.25).round()
    }
}
