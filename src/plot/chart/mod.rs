//! Charts: their data as numbers (`scene`), their layout, and the marks in each panel.

mod axes;
mod bars;
mod calendar;
mod dimension;
mod extent;
mod frame;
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
mod tiles;

use std::rc::Rc;

pub use scene::Scene;
pub use series::Series;

use super::cells::Levels;
use super::notes::Notes;
use super::panels::check_panel_count;
use super::surface::{Canvas, Rect};
use crate::diagnostic::Result;
use crate::exhibit::figure::Chart;
use crate::locale::Locale;

/// A group has the same colour in all of `charts`.
pub fn scenes<'a>(charts: &'a [Chart], locale: &'a Locale) -> Result<Vec<Scene<'a>>> {
    check_panel_count(charts.len())?;
    let layers = charts.iter().flat_map(Chart::layers_by_importance);
    let columns: Vec<_> = layers
        .filter_map(|layer| layer.data.get(layer.colour.as_ref()?))
        .collect();
    let naming = charts
        .first()
        .map(|chart| chart.colours.clone())
        .unwrap_or_default();
    let colours = Rc::new(Levels::of(&columns, &naming, true, locale));
    charts
        .iter()
        .map(|chart| Scene::new(chart, &colours, charts.len() == 1, locale))
        .collect()
}

/// Gives the bottom of the last row.
pub fn draw_grid(
    canvas: &Canvas,
    scenes: &[Scene<'_>],
    across: usize,
    space: Rect,
    notes: &mut Notes,
) -> f64 {
    const GAP: f64 = 16.0;
    let across = across.clamp(1, scenes.len().max(1));
    let rows = scenes.len().div_ceil(across);
    let width = (space.width() + GAP) / across as f64 - GAP;
    let mut bottom = space.top - GAP;
    for (index, row) in scenes.chunks(across).enumerate() {
        let top = bottom + GAP;
        let height = (space.bottom - Notes::HEIGHT - top + GAP) / (rows - index) as f64 - GAP;
        for (column, scene) in row.iter().enumerate() {
            let left = space.left + column as f64 * (width + GAP);
            let layout = layout::Layout::new(scene, Rect::new((left, top), width, height));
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
