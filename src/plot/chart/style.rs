//! How each row looks.

use super::scene::Scene;
use super::series::{Datum, Series};
use crate::exhibit::figure::{Dash, Flag, Ink, Mark, Rule, Weight};
use crate::plot::surface::{Brush, Marker, Pen, Shape};
use crate::plot::theme::{self, Colour, DARK, SLATE, WHITE};

// Sizes, in pixels, and tints are our own choice.
pub const RADIUS: f64 = 3.5;
pub const BAND_OPACITY: f64 = 0.17;

/// What decides a row's look besides its layer.
#[derive(Clone, Copy, Default)]
pub struct Kind {
    pub colour: Option<usize>,
    pub flag: Option<Flag>,
}

impl Kind {
    pub fn of_colour(index: usize) -> Self {
        Self {
            colour: Some(index),
            flag: None,
        }
    }

    pub fn of_flag(flag: Flag) -> Self {
        Self {
            colour: None,
            flag: Some(flag),
        }
    }
}

impl From<&Datum> for Kind {
    fn from(datum: &Datum) -> Self {
        Self {
            colour: datum.colour,
            flag: datum.flag,
        }
    }
}

impl Scene<'_> {
    pub fn colour(&self, series: &Series<'_>, kind: Kind) -> Colour {
        match (kind.colour, kind.flag) {
            (Some(index), _) if self.recycles_colours => theme::recycled_series(index).0,
            (Some(index), _) => theme::series(index, self.colours.len()),
            (None, Some(flag)) => flag.marker(RADIUS).colour,
            _ if series.layer.is_limits() => SLATE,
            _ => theme::ink(series.layer.style.ink),
        }
    }

    /// `radius` is that of a plain point of normal weight.
    pub fn marker(&self, series: &Series<'_>, kind: Kind, radius: f64) -> Marker {
        let style = series.layer.style;
        let radius = radius * by_weight(style.weight, [0.72, 1.0, 1.3]);
        let shape = kind
            .colour
            .filter(|_| series.flags.is_none())
            .map_or(Shape::Circle, theme::series_shape);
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
        let width = usual.max(if Flag::urgency(kind.flag) > 0 {
            1.5
        } else {
            0.0
        });
        let recycled = kind
            .colour
            .filter(|_| self.recycles_colours)
            .map(theme::recycled_series);
        Pen {
            colour: self.colour(series, kind),
            width,
            dash: recycled.map_or(style.dash, |(_, dash)| dash),
        }
    }

    pub fn brush(&self, series: &Series<'_>, kind: Kind) -> Brush {
        let colour = self.colour(series, kind);
        match series.layer.mark {
            Mark::Band => Brush::new(theme::faded(colour, BAND_OPACITY)),
            Mark::Limits => Brush::new(theme::faded(theme::ink(Ink::Primary), 0.055)),
            Mark::Boxes { .. } => tint(colour, 0.8).edged(colour, 1.2),
            // Error bars and lines must show on top.
            _ if series.layer.bounds.is_some()
                || self.has(|mark| matches!(mark, Mark::Lines | Mark::Points)) =>
            {
                tint(colour, 0.4)
            }
            _ => tint(colour, 0.08),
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
