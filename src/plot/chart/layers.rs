//! Drawing the layers and reference lines of one panel, from back to front.

use super::painter::Painter;
use super::series::{Datum, Series};
use super::style::rule_pen;
use crate::exhibit::figure::{Mark, Place, Rule};
use crate::plot::surface::{Align, font};
use crate::plot::theme::TICK;

impl Painter<'_> {
    pub fn paint(mut self) {
        let (scene, panel) = (self.scene, self.panel);
        let under_rules = scene
            .series
            .iter()
            .rposition(|series| is_filled(&series.layer.mark))
            .map_or(0, |last| last + 1);
        let mut layers = scene.series.iter().zip(&panel.data);
        self.highlight_ground();
        self.zones();
        for (series, data) in layers.clone().take(under_rules) {
            self.layer(series, data);
        }
        for rule in scene.chart.rules.iter().filter(|rule| rule.is_defined()) {
            self.rule(rule);
        }
        self.guide_lines();
        for (series, data) in layers.clone().skip(under_rules) {
            self.layer(series, data);
        }
        if let Some(index) = scene.named_lines {
            self.name_lines(&scene.series[index], &panel.data[index]);
        }

        if !layers
            .any(|(series, data)| !series.layer.is_limits() && data.iter().any(Datum::has_value))
        {
            let area = self.frame.area;
            let lines = font::wrap(&scene.locale.phrase("chart-empty"), area.width(), 2, TICK);
            let at = (
                area.left + area.width() / 2.0,
                area.top + area.height() * 0.42 - 8.0,
            );
            self.canvas.lines(&lines, at, Align::Middle, TICK);
        }
        self.labeller.draw(self.canvas, self.notes);
    }

    fn layer(&mut self, series: &Series<'_>, data: &[Datum]) {
        match series.layer.mark {
            Mark::Points => self.points(series, data),
            Mark::Intervals => self.intervals(series, data),
            Mark::Links { .. } => self.links(series, data),
            Mark::Lines => self.lines(series, data),
            Mark::Band | Mark::Areas => self.bands(series, data),
            Mark::Limits => self.limits(series, data),
            Mark::Bars { .. } | Mark::Bins { .. } => self.bars(series, data),
            Mark::Boxes { .. } => self.boxes(series, data),
            Mark::Tiles(_) => self.tiles(series, data),
        }
    }

    fn rule(&mut self, rule: &Rule) {
        /// On a log axis a straight line is a curve.
        const PIECES: usize = 64;
        let (frame, [xs, ys]) = (self.frame, self.frame.rulers());
        let mut points = Vec::new();
        match &rule.place {
            Place::X(position) => {
                let x = self.panel.position(self.scene.x.encode(position));
                if self.scene.x.admits(x) {
                    points.extend([frame.at(x, ys.min), frame.at(x, ys.max)]);
                }
            }
            Place::Y(value) => {
                let y = self.scene.y.encode(value);
                if self.scene.y.admits(y) {
                    points.extend([frame.at(xs.min, y), frame.at(xs.max, y)]);
                }
            }
            Place::Slope { intercept, slope } => {
                for piece in 0..=PIECES {
                    let x = xs.value_at(piece as f64 / PIECES as f64);
                    let y = intercept + slope * x;
                    if self.scene.y.admits(y) {
                        points.push(frame.at(x, y));
                    }
                }
            }
        }
        self.stroke(&points, rule_pen(rule), None);
    }
}

/// Whether the mark would cover a reference line.
fn is_filled(mark: &Mark) -> bool {
    !matches!(
        mark,
        Mark::Points | Mark::Lines | Mark::Intervals | Mark::Links { .. }
    )
}
