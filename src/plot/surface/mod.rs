//! What figures are drawn on, in pixels from the top left.

mod canvas;
pub mod font;
mod geometry;
mod style;
mod svg;

pub use canvas::Canvas;
pub use geometry::{Point, Rect, between, distance, segments_cross};
pub use style::{Align, Brush, Lettering, Marker, Pen, Shape};
