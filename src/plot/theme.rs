//! Colours, type sizes and the symbols of verdicts. Every colour of a line or point has a contrast of at least
//! 3 to 1 on white, and no meaning rests on telling red from green.

use plotters::style::RGBAColor;

use super::surface::{Brush, Canvas, Lettering, Marker, Pen, Point, Shape};
use crate::exhibit::figure::{Dash, Flag};
use crate::values::Rgb;

pub type Colour = RGBAColor;

const fn hex(code: u32) -> Colour {
    RGBAColor((code >> 16) as u8, (code >> 8) as u8, code as u8, 1.0)
}

pub const WHITE: Colour = hex(0xffffff);
pub const DARK: Colour = hex(0x222b35);
pub const SLATE: Colour = hex(0x55677a);
pub const GREY: Colour = hex(0x87929e);
const SOFT_TEXT: Colour = hex(0x4d5863);
pub const SERIES: [Colour; 7] = [
    hex(0x1d5f9b),
    hex(0xe06c12),
    hex(0x24988b),
    hex(0x801650),
    hex(0x9a7fd1),
    hex(0x3d3d3d),
    hex(0x94861a),
];
pub const DASHES: [Dash; 3] = [Dash::Solid, Dash::Dashed, Dash::Dotted];
/// For more groups than `SERIES` can keep apart. They are mostly ordered, as ages are.
pub const MANY_SERIES: [Colour; 5] = [
    hex(0x1b2a5e),
    hex(0x1f7ab5),
    hex(0x24988b),
    hex(0xb98a10),
    hex(0xb3261e),
];
pub const SEQUENTIAL: [Colour; 5] = [
    hex(0xeef5dc),
    hex(0xa5d6bd),
    hex(0x4ba9bd),
    hex(0x2569a6),
    hex(0x16295f),
];
/// From low to high, behind the text of a table.
pub const PALE: [Colour; 3] = [hex(0xf4f9fc), hex(0xc9e0ee), hex(0x86b9dc)];
pub const BELOW: [Colour; 3] = [hex(0xc9e0ee), hex(0x74add3), hex(0x23619f)];
pub const NEUTRAL: Colour = hex(0xf1efea);
pub const ABOVE: [Colour; 3] = [hex(0xfad3b8), hex(0xe88a63), hex(0xa81f2b)];

pub const BODY: Lettering = Lettering {
    size: 12.5,
    bold: false,
    colour: DARK,
};
pub const HEADING: Lettering = Lettering { bold: true, ..BODY };
pub const TICK: Lettering = Lettering {
    size: 12.0,
    bold: false,
    colour: SOFT_TEXT,
};
pub const LABEL: Lettering = BODY.sized(11.5);
pub const NOTE: Lettering = TICK.sized(11.0);

pub const GRID: Pen = Pen::new(hex(0xe2e6ea), 0.8);
pub const AXIS: Pen = Pen::new(GREY, 1.0);
pub const HATCHING: Brush = Brush {
    fill: None,
    edge: Some(Pen::new(GREY, 0.6)),
};
pub const LEADER: Pen = Pen::new(SLATE, 0.6);

pub fn from_rgb(Rgb([red, green, blue]): Rgb) -> Colour {
    RGBAColor(red, green, blue, 1.0)
}

pub fn to_rgb(RGBAColor(red, green, blue, _): Colour) -> Rgb {
    Rgb([red, green, blue])
}

/// Black or white, whichever reads better on `ground`.
pub fn ink_on(ground: Colour) -> Colour {
    let [on_dark, on_white] = [DARK, WHITE].map(|ink| to_rgb(ink).contrast(to_rgb(ground)));
    if on_dark > on_white { DARK } else { WHITE }
}

/// Darkened as far as text needs to have a contrast of 4.5 to 1 on white.
pub fn legible(colour: Colour) -> Colour {
    /// WCAG 2, level AA.
    const LEAST_CONTRAST: f64 = 4.5;
    let mut shades = (0..50).map(|step| blend(colour, hex(0), f64::from(step) / 50.0));
    shades
        .find(|&shade| to_rgb(shade).contrast(Rgb::WHITE) >= LEAST_CONTRAST)
        .unwrap_or(DARK)
}

/// Goes under a highlighted point of this radius, and gives its own.
pub fn ring(canvas: &Canvas, at: Point, radius: f64) -> f64 {
    canvas.circle(
        at,
        radius + 3.6,
        Brush::new(faded(WHITE, 0.85)).edged(DARK, 1.5),
    );
    radius + 4.4
}

pub fn series_shape(index: usize) -> Shape {
    [
        Shape::Circle,
        Shape::Square,
        Shape::Diamond,
        Shape::Up,
        Shape::Down,
    ][index % 5]
}

/// One of `count` even steps through `stops`; the middle if it is the only one.
pub fn ramp(stops: &[Colour], index: usize, count: usize) -> Colour {
    let share = if count > 1 {
        index as f64 / (count - 1) as f64
    } else {
        0.5
    };
    let place = share * (stops.len() - 1) as f64;
    blend(
        stops[place.floor() as usize],
        stops[place.ceil() as usize],
        place.fract(),
    )
}

pub fn blend(from: Colour, to: Colour, share: f64) -> Colour {
    RGBAColor(
        mix(from.0, to.0, share),
        mix(from.1, to.1, share),
        mix(from.2, to.2, share),
        1.0,
    )
}

fn mix(from: u8, to: u8, share: f64) -> u8 {
    (f64::from(from) + share * (f64::from(to) - f64::from(from))).round() as u8
}

pub fn faded(RGBAColor(red, green, blue, _): Colour, opacity: f64) -> Colour {
    RGBAColor(red, green, blue, opacity)
}

impl Flag {
    /// `radius` is that of an unflagged point.
    pub fn marker(self, radius: f64) -> Marker {
        let (shape, colour) = match self {
            Self::HighAlarm | Self::High => (Shape::Up, hex(0xb01e28)),
            Self::HighWarning => (Shape::Up, hex(0xd2620a)),
            Self::Within => (Shape::Circle, hex(0x6c7f92)),
            Self::LowWarning => (Shape::Down, hex(0x2580bf)),
            Self::Low | Self::LowAlarm => (Shape::Down, hex(0x144a86)),
            Self::Marked => (Shape::Diamond, hex(0xb01e28)),
        };
        let radius = if self == Self::Within {
            radius
        } else {
            (radius * 1.35).max(3.0)
        };
        Marker {
            shape,
            radius,
            colour,
            hollow: Self::urgency(Some(self)) == 1,
        }
    }

    /// Its colour on a map.
    pub fn shade(self) -> Colour {
        match self {
            Self::HighAlarm | Self::High | Self::Marked => ABOVE[2],
            Self::HighWarning => blend(ABOVE[0], ABOVE[1], 0.5),
            Self::Within => NEUTRAL,
            Self::LowWarning => blend(BELOW[0], BELOW[1], 0.5),
            Self::Low | Self::LowAlarm => BELOW[2],
        }
    }
}
