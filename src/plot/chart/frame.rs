//! From values to places in one panel.

use std::convert::Infallible;
use std::ops::Range;

use plotters::coord::CoordTranslate;
use plotters::coord::cartesian::{Cartesian2d, MeshLine};
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged};

use super::ruler::Ruler;
use crate::plot::surface::{Canvas, Point, Rect};

impl Ranged for &Ruler {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        self.locate(
            *value,
            if self.is_reversed {
                (end, start)
            } else {
                (start, end)
            },
        )
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.iter().map(|tick| tick.at).collect()
    }

    fn range(&self) -> Range<f64> {
        self.min..self.max
    }
}

pub struct Frame<'a> {
    pub area: Rect,
    pub across: &'a Ruler,
    pub up: &'a Ruler,
    /// Whether positions run down the page, and values across it.
    pub is_turned: bool,
    plane: Cartesian2d<&'a Ruler, &'a Ruler>,
}

impl<'a> Frame<'a> {
    pub fn new(area: Rect, across: &'a Ruler, up: &'a Ruler, is_turned: bool) -> Self {
        let [(left, top), (right, bottom)] =
            [(area.left, area.top), (area.right, area.bottom)].map(Canvas::to_units);
        let area = Rect::spanning(
            Canvas::to_pixels((left, top)),
            Canvas::to_pixels((right, bottom)),
        );
        Self {
            area,
            across,
            up,
            is_turned,
            plane: Cartesian2d::new(across, up, (left..right, bottom..top)),
        }
    }

    /// The rulers of the positions and of the values.
    pub fn rulers(&self) -> [&'a Ruler; 2] {
        if self.is_turned {
            [self.up, self.across]
        } else {
            [self.across, self.up]
        }
    }

    pub fn screen(&self, across: f64, up: f64) -> Point {
        Canvas::to_pixels(self.plane.translate(&(across, up)))
    }

    /// It may lie outside the panel.
    pub fn at(&self, x: f64, y: f64) -> Point {
        if self.is_turned {
            self.screen(y, x)
        } else {
            self.screen(x, y)
        }
    }

    /// As [`Frame::at`], but at the edge for a value beyond an axis, and `offset` pixels on along the positions.
    pub fn pinned(&self, x: f64, y: f64, offset: f64) -> Point {
        let [xs, ys] = self.rulers();
        let (across, up) = self.at(x.max(xs.min).min(xs.max), y.max(ys.min).min(ys.max));
        self.area.nearest(if self.is_turned {
            (across, up + offset)
        } else {
            (across + offset, up)
        })
    }

    pub fn shows(&self, x: f64, y: f64) -> bool {
        let [xs, ys] = self.rulers();
        (xs.min..=xs.max).contains(&x) && (ys.min..=ys.max).contains(&y)
    }

    /// The length of the axis of positions.
    pub fn length(&self) -> f64 {
        if self.is_turned {
            self.area.height()
        } else {
            self.area.width()
        }
    }

    /// The grid lines through all ticks.
    pub fn mesh(&self) -> Vec<[Point; 2]> {
        let mut lines = Vec::new();
        let Ok(()) = self.plane.draw_mesh(usize::MAX, usize::MAX, |line| {
            let (MeshLine::XMesh(from, to, _) | MeshLine::YMesh(from, to, _)) = line;
            lines.push([from, to].map(Canvas::to_pixels));
            Ok::<(), Infallible>(())
        });
        lines
    }
}
