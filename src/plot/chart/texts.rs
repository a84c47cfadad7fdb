//! The words that go with each bar or interval, such as "12 of 40".
//!
//! Those of stacked bars stand inside them. The others stand in a column at the right of a horizontal chart, and
//! above the bars of an upright one. Words that have no room are left to the tooltips.

use super::painter::Painter;
use super::scene::Scene;
use super::series::{Datum, Series};
use crate::exhibit::figure::Mark;
use crate::plot::surface::{Align, Lettering, Rect, font};
use crate::plot::theme::{self, LABEL};

const TEXT: Lettering = LABEL.sized(11.0);
/// Between the panel and the column, in pixels.
const GAP: f64 = 10.0;
const BOLD: Lettering = Lettering { bold: true, ..TEXT };

impl Scene<'_> {
    /// The width of the widest words outside the bars; zero if there are none.
    pub fn widest_text(&self) -> f64 {
        let layers = self.chart.layers.iter();
        let outside = layers.filter(|layer| !matches!(layer.mark, Mark::Bars { stacked: true }));
        let lettering = if self.has_highlight() { BOLD } else { TEXT };
        font::widest(outside.flat_map(|layer| &layer.texts), lettering)
    }

    /// What they take at the right of each panel of a horizontal chart.
    pub fn text_room(&self) -> f64 {
        match self.widest_text() {
            0.0 => 0.0,
            width => width + GAP,
        }
    }
}

impl Painter<'_> {
    /// `offset` is that of the datum's lane, which is `lane` wide.
    pub fn text(&mut self, series: &Series<'_>, datum: &Datum, offset: f64, lane: f64) {
        let Some(text) = series.layer.texts.get(datum.row) else {
            return;
        };
        let lettering = if datum.is_highlighted { BOLD } else { TEXT };
        let width = font::width(text, lettering);
        let values = datum.values().into_iter().filter(|value| !value.is_nan());
        let highest = values.fold(self.frame.rulers()[1].min, f64::max);
        let (x, y) = self.frame.pinned(datum.x, highest, offset);
        if self.frame.is_turned && lane >= lettering.size - 1.5 {
            let right = self.frame.area.right + self.scene.text_room();
            self.canvas.text(text, (right, y), Align::End, lettering);
        } else if !self.frame.is_turned && width <= lane {
            self.canvas
                .text(text, (x, y - 8.0), Align::Middle, lettering);
            self.labeller
                .keep_clear(Rect::new((x - width / 2.0, y - 15.0), width, 14.0));
        }
    }

    pub fn text_inside(&self, series: &Series<'_>, datum: &Datum, bar: Rect, fill: theme::Colour) {
        let Some(text) = series.layer.texts.get(datum.row) else {
            return;
        };
        let lettering = Lettering {
            colour: theme::ink_on(fill),
            ..TEXT
        };
        if font::width(text, lettering) + 4.0 <= bar.width() && lettering.size <= bar.height() {
            let middle = ((bar.left + bar.right) / 2.0, (bar.top + bar.bottom) / 2.0);
            self.canvas.text(text, middle, Align::Middle, lettering);
        }
    }
}
