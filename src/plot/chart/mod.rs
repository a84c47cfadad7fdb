//! Charts: their data as numbers (`scene`), their layout, and the marks in each panel.

mod axes;
mod bars;
mod calendar;
mod dimension;
mod extent;
mod frame;
mod guides;
mod highlight;
mod key;
mod lanes;
mod layers;
mod layout;
mod limits;
mod lines;
mod painter;
mod points;
mod ruler;
mod scene;
mod series;
mod strips;
mod style;
mod texts;
mod tiles;

use std::rc::Rc;

pub use scene::Scene;
pub use series::Series;

use super::notes::Notes;
use super::palette::{Categories, Palette};
use super::panels::check_panel_count;
use super::surface::{Canvas, Rect};
use crate::diagnostic::Result;
use crate::exhibit::figure::Chart;
use crate::locale::Locale;

/// A group has the same colour in all of `charts`.
pub fn scenes<'a>(
    charts: &'a [Chart],
    palette: &'a Palette,
    locale: &'a Locale,
) -> Result<Vec<Scene<'a>>> {
    check_panel_count(charts.len())?;
    let categories = Rc::new(Categories::of_charts(charts, locale));
    charts
        .iter()
        .map(|chart| Scene::new(chart, &categories, charts.len() == 1, palette, locale))
        .collect()
}

/// Gives the bottom of the last row. `wanted` is the height of all rows, if the author has set it.
pub fn draw_grid(
    canvas: &Canvas,
    scenes: &[Scene<'_>],
    across: usize,
    space: Rect,
    wanted: Option<f64>,
    notes: &mut Notes,
) -> f64 {
    const GAP: f64 = 16.0;
    let across = across.clamp(1, scenes.len().max(1));
    let rows = scenes.len().div_ceil(across);
    let width = (space.width() + GAP) / across as f64 - GAP;
    let wanted = wanted.map(|height| (height + GAP) / rows as f64 - GAP);
    let mut bottom = space.top - GAP;
    for (index, row) in scenes.chunks(across).enumerate() {
        let top = bottom + GAP;
        let height = (space.bottom - Notes::HEIGHT - top + GAP) / (rows - index) as f64 - GAP;
        for (column, scene) in row.iter().enumerate() {
            let left = space.left + column as f64 * (width + GAP);
            let layout = layout::Layout::new(scene, Rect::new((left, top), width, height), wanted);
            notes.leave(if rows == 1 {
                space.bottom - layout.bottom()
            } else {
                0.0
            });
            layout.draw(canvas, notes);
            bottom = bottom.max(layout.bottom());
        }
    }
    bottom.max(space.top)
}
