//! What figures are drawn on, in pixels from the top left.

mod canvas;
pub mod font;
mod geometry;
mod svg;

pub use canvas::{Align, Brush, Canvas, Lettering, Marker, Pen, Shape};
pub use geometry::{Point, Rect, between, distance, segments_cross};
