//! The units that stand out. None does so by colour alone: it has a ring, a heavy line, or a band and a bold name.

use super::painter::Painter;
use super::scene::{Panel, Scene};
use super::series::{Series, distinct};
use super::style::{Kind, RADIUS};
use crate::exhibit::figure::{Ink, Mark};
use crate::plot::legend::Symbol;
use crate::plot::surface::{Brush, Rect};
use crate::plot::theme;

/// Of the band behind a unit.
const OPACITY: f64 = 0.14;
/// More names would crowd the legend.
const MOST_ENTRIES: usize = 6;

impl Scene<'_> {
    pub fn has_highlight(&self) -> bool {
        self.chart
            .layers
            .iter()
            .any(|layer| !layer.highlighted.is_empty())
    }

    /// The categories of which all rows stand out.
    pub fn highlighted_positions(&self, panel: &Panel) -> Vec<f64> {
        let Some(main) = self.main_index().filter(|_| panel.names.is_some()) else {
            return Vec::new();
        };
        let data = &panel.data[main];
        let mut positions = distinct(
            data.iter()
                .filter(|own| own.is_highlighted)
                .map(|own| own.x),
        );
        positions.retain(|&x| data.iter().all(|own| own.x != x || own.is_highlighted));
        positions
    }

    /// Whether the highlighted units of the main layer are its categories.
    fn is_on_axis(&self) -> bool {
        let mut panels = self.panels.iter();
        panels.any(|panel| !self.highlighted_positions(panel).is_empty())
    }

    /// On a line, or beside a name, a point needs no ring.
    pub fn rings_points(&self, series: &Series<'_>) -> bool {
        let has_lines = self.has(|mark| matches!(mark, Mark::Lines));
        let is_listed = series
            .layer
            .label
            .as_ref()
            .is_none_or(|label| *label == series.layer.x);
        let is_on_line =
            has_lines && (series.layer.colour.is_some() || series.layer.group.is_some());
        !(is_on_line || is_listed && self.is_on_axis())
    }

    /// For units that are not named where they are drawn.
    pub fn highlight_entries(&self) -> Vec<(Symbol, String)> {
        let mut entries: Vec<(Symbol, String)> = Vec::new();
        let is_named = self.named_lines.is_some() || self.is_on_axis();
        if let Some(series) = self
            .main()
            .filter(|main| !is_named && main.layer.label.is_some())
        {
            for datum in series
                .data
                .iter()
                .filter(|own| own.is_highlighted && own.has_value())
            {
                let name = series.tooltips.name_of(datum.row);
                let Some(name) = name.filter(|name| entries.iter().all(|own| own.1 != *name))
                else {
                    continue;
                };
                let symbol = match self.symbol(series, Kind::from(datum)) {
                    Symbol::Marker(_) => Symbol::Ringed(self.marker(series, datum.into(), RADIUS)),
                    symbol => symbol,
                };
                entries.push((symbol, name));
                if entries.len() > MOST_ENTRIES {
                    return Vec::new();
                }
            }
        }
        entries
    }
}

impl Painter<'_> {
    /// Behind the panel, or behind each category that stands out.
    pub fn highlight_ground(&self) {
        let (frame, [_, values]) = (self.frame, self.frame.rulers());
        let brush = Brush::new(theme::faded(self.scene.palette.ink(Ink::Accent), OPACITY));
        if self.panel.is_highlighted {
            self.canvas.rect(frame.area, brush);
        }
        for x in self.scene.highlighted_positions(self.panel) {
            let from = frame.pinned(x - 0.5, values.min, 0.0);
            let to = frame.pinned(x + 0.5, values.max, 0.0);
            self.canvas.rect(Rect::spanning(from, to), brush);
        }
    }
}
