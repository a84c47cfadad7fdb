//! How each row looks.

use super::scene::Scene;
use super::series::{Datum, Series};
use crate::exhibit::figure::{Dash, Flag, Ink, Mark, Rule, Weight};
use crate::plot::surface::{Brush, Marker, Pen, Shape};
use crate::plot::theme::{self, Colour, DARK, GREY, SLATE, WHITE};

// Sizes, in pixels, and tints are our own choice.
pub const RADIUS: f64 = 3.5;
const HIGHLIGHTED_LINE: f64 = 3.2;
pub const BAND_OPACITY: f64 = 0.17;

/// What decides a row's look besides its layer.
#[derive(Clone, Copy, Default)]
pub struct Kind {
    pub colour: Option<usize>,
    pub flag: Option<Flag>,
    pub is_highlighted: bool,
}

impl Kind {
    pub fn of_colour(index: usize) -> Self {
        Self {
            colour: Some(index),
            ..Self::default()
        }
    }

    pub fn of_flag(flag: Flag) -> Self {
        Self {
            flag: Some(flag),
            ..Self::default()
        }
    }
}

impl From<&Datum> for Kind {
    fn from(datum: &Datum) -> Self {
        Self {
            colour: datum.colour,
            flag: datum.flag,
            is_highlighted: datum.is_highlighted,
        }
    }
}

impl Scene<'_> {
    pub fn colour(&self, series: &Series<'_>, kind: Kind) -> Colour {
        match (kind.colour, kind.flag) {
            (Some(index), _) => self.looks[index].colour,
            (None, flag) if kind.is_highlighted && Flag::urgency(flag) == 0 => {
                self.palette.ink(Ink::Accent)
            }
            (None, Some(flag)) => flag.marker(RADIUS).colour,
            _ if series.layer.is_limits() => SLATE,
            // Other lines step back from a highlighted one.
            _ if series.layer.group.is_some() && !series.layer.highlighted.is_empty() => GREY,
            _ => self.palette.ink(series.layer.style.ink),
        }
    }

    /// `radius` is that of a plain point of normal weight.
    pub fn marker(&self, series: &Series<'_>, kind: Kind, radius: f64) -> Marker {
        let style = series.layer.style;
        let radius = radius * by_weight(style.weight, [0.72, 1.0, 1.3]);
        let shape = kind
            .colour
            .filter(|_| series.flags.is_none())
            .map_or(Shape::Circle, |own| {
                theme::series_shape(self.looks[own].index)
            });
        let plain = Marker {
            shape,
            radius,
            colour: DARK,
            hollow: style.hollow,
        };
        Marker {
            colour: self.colour(series, kind),
            ..kind.flag.map_or(plain, |flag| flag.marker(radius))
        }
    }

    pub fn pen(&self, series: &Series<'_>, kind: Kind) -> Pen {
        let style = series.layer.style;
        let usual = if series.layer.is_limits() {
            1.1
        } else {
            by_weight(style.weight, [0.9, 2.0, 2.8])
        };
        let width = match (kind.is_highlighted, Flag::urgency(kind.flag)) {
            (true, _) => HIGHLIGHTED_LINE,
            (false, 0) if !series.layer.highlighted.is_empty() => usual.min(1.1),
            (false, 0) => usual,
            (false, _) => usual.max(1.5),
        };
        let recycled = kind.colour.filter(|_| self.recycles_colours);
        Pen {
            colour: self.colour(series, kind),
            width,
            dash: recycled.map_or(style.dash, |index| self.looks[index].dash),
        }
    }

    pub fn brush(&self, series: &Series<'_>, kind: Kind) -> Brush {
        let colour = self.colour(series, kind);
        match series.layer.mark {
            Mark::Band => Brush::new(theme::faded(colour, BAND_OPACITY)),
            Mark::Limits => Brush::new(theme::faded(self.palette.ink(Ink::Primary), 0.055)),
            Mark::Boxes { .. } => tint(colour, 0.8).edged(colour, 1.2),
            // Error bars and lines must show on top.
            _ if series.layer.bounds.is_some()
                || self.has(|mark| matches!(mark, Mark::Lines | Mark::Points)) =>
            {
                tint(colour, 0.4)
            }
            _ => Brush::new(colour),
        }
    }
}

/// `colour` with this share of white.
fn tint(colour: Colour, share: f64) -> Brush {
    Brush::new(theme::blend(colour, WHITE, share))
}

pub fn rule_pen(rule: &Rule) -> Pen {
    let (colour, width) = if rule.dash == Dash::Solid {
        (DARK, 1.4)
    } else {
        (SLATE, 1.1)
    };
    Pen {
        colour,
        width,
        dash: rule.dash,
    }
}

pub fn start_of_link(end: Marker) -> Marker {
    Marker {
        shape: Shape::Circle,
        radius: end.radius.min(RADIUS),
        colour: SLATE,
        hollow: true,
    }
}

fn by_weight(weight: Weight, sizes: [f64; 3]) -> f64 {
    sizes[weight as usize]
}
