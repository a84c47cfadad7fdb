//! Figures as SVG.
//!
//! plotters maps values to positions, finds the round numbers of axes and draws the elements, through the
//! backend in `surface`. Layout, legends and labels are measured with the embedded font.

mod cells;
mod chart;
mod classes;
mod describe;
mod labels;
mod legend;
mod map;
mod notes;
mod page;
mod palette;
mod panels;
mod placement;
mod places;
mod shapes;
mod sites;
mod steps;
mod surface;
mod theme;
mod tints;

pub use describe::describe;
pub use page::{Drawn, GREATEST_HEIGHT, draw};
pub use palette::Palette;
pub use places::places;
pub use tints::{value_tints, verdict_tint};

/// The width of `text` in Noto Sans, in font sizes.
pub fn width_in_em(text: &str, bold: bool) -> f64 {
    surface::font::width(
        text,
        surface::Lettering {
            bold,
            ..theme::BODY.sized(1.0)
        },
    )
}
