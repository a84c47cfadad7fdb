//! A figure that can be drawn again, lower, where a page has less room.

use std::sync::Arc;

use crate::diagnostic::Result;
use crate::exhibit::figure::Figure;
use crate::locale::Locale;
use crate::plot::{self, Drawn, Palette};

pub struct Sketch {
    pub figure: Box<Figure>,
    pub palette: Arc<Palette>,
    pub locale: Locale,
    pub anchor: String,
    pub alt: String,
    /// Whether the author has written `alt`.
    pub has_own_alt: bool,
}

impl Sketch {
    /// `height` is in pixels. The figure is taller if its contents need that.
    pub fn draw(&self, height: Option<f64>) -> Result<Drawn> {
        plot::draw(
            &self.figure,
            height,
            &self.palette,
            &self.locale,
            &self.anchor,
            &self.alt,
        )
    }
}
