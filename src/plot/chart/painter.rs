//! Drawing the layers of one panel.

use std::collections::BTreeSet;

use super::frame::Frame;
use super::key::rule_pen;
use super::scene::{Panel, Scene};
use super::series::{Datum, Series, distinct, least_gap};
use crate::exhibit::figure::{Mark, Place, Rule};
use crate::plot::labels::Labeller;
use crate::plot::notes::Notes;
use crate::plot::surface::{Align, Canvas, Pen, Point, font};
use crate::plot::theme::TICK;

pub struct Painter<'a> {
    pub canvas: &'a Canvas,
    pub scene: &'a Scene<'a>,
    pub panel: &'a Panel,
    pub frame: &'a Frame<'a>,
    pub notes: &'a mut Notes,
    pub labeller: Labeller,
}

/// How marks at one position stand side by side.
#[derive(Clone, Copy)]
pub struct Lanes {
    count: usize,
    /// The lane of the whole layer; without one, each colour has its own.
    fixed: Option<usize>,
    /// The distance between neighbouring positions, in pixels.
    pub slot: f64,
}

impl Lanes {
    /// Of one lane, if all together may take this share of the slot and each at most `widest`.
    pub fn width(&self, share: f64, widest: f64) -> f64 {
        (self.slot * share / self.count as f64).min(widest)
    }

    pub fn offset(&self, datum: &Datum, width: f64) -> f64 {
        (self.fixed.or(datum.colour).unwrap_or(0) as f64 - (self.count - 1) as f64 / 2.0) * width
    }
}

impl Scene<'_> {
    /// The number of lanes, and the series' own if it has one.
    fn lanes(&self, series: &Series<'_>) -> (usize, Option<usize>) {
        let dodges = |mark: &Mark| {
            matches!(
                mark,
                Mark::Bars { stacked: false } | Mark::Intervals | Mark::Boxes { .. }
            )
        };
        let is_outliers = matches!(series.layer.mark, Mark::Points) && self.has_boxes();
        if !dodges(&series.layer.mark) && !is_outliers {
            return (1, Some(0));
        }
        if series.layer.colour.is_some() {
            let is_shared = |data: &Vec<Datum>| {
                let pairs: BTreeSet<_> = data
                    .iter()
                    .map(|datum| (datum.x.to_bits(), datum.colour))
                    .collect();
                pairs.len() > distinct(data.iter().map(|datum| datum.x)).len()
            };
            let any_shared = self
                .panels
                .iter()
                .flat_map(|panel| &panel.data)
                .any(is_shared);
            return if any_shared {
                (self.colours.len(), None)
            } else {
                (1, Some(0))
            };
        }
        let alike = || {
            self.series
                .iter()
                .filter(|other| other.layer.mark.noun() == series.layer.mark.noun())
        };
        (
            alike().count(),
            alike().position(|other| std::ptr::eq(other, series)),
        )
    }

    pub fn most_lanes(&self) -> usize {
        self.series
            .iter()
            .map(|series| self.lanes(series).0)
            .max()
            .unwrap_or(1)
    }
}

impl<'a> Painter<'a> {
    pub fn new(
        canvas: &'a Canvas,
        scene: &'a Scene<'a>,
        panel: &'a Panel,
        frame: &'a Frame<'a>,
        notes: &'a mut Notes,
    ) -> Self {
        Self {
            canvas,
            scene,
            panel,
            frame,
            notes,
            labeller: Labeller::new(frame.area),
        }
    }

    pub fn paint(mut self) {
        let (scene, panel) = (self.scene, self.panel);
        let is_filled = |mark: &Mark| {
            !matches!(
                mark,
                Mark::Points | Mark::Lines | Mark::Intervals | Mark::Links { .. }
            )
        };
        let under_rules = scene
            .series
            .iter()
            .rposition(|series| is_filled(&series.layer.mark))
            .map_or(0, |last| last + 1);
        let layers = || scene.series.iter().zip(&panel.data);
        layers()
            .take(under_rules)
            .for_each(|(series, data)| self.layer(series, data));
        scene
            .chart
            .rules
            .iter()
            .filter(|rule| rule.is_defined())
            .for_each(|rule| self.rule(rule));
        layers()
            .skip(under_rules)
            .for_each(|(series, data)| self.layer(series, data));
        if let Some(index) = scene.named_lines {
            self.name_lines(&scene.series[index], &panel.data[index]);
        }

        if !layers()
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
        let points = match &rule.place {
            Place::X(position) => {
                let x = self.panel.position(self.scene.x.encode(position));
                [ys.min, ys.max]
                    .iter()
                    .filter(|_| self.scene.x.admits(x))
                    .map(|&y| frame.at(x, y))
                    .collect()
            }
            Place::Y(value) => {
                let y = self.scene.y.encode(value);
                [xs.min, xs.max]
                    .iter()
                    .filter(|_| self.scene.y.admits(y))
                    .map(|&x| frame.at(x, y))
                    .collect()
            }
            Place::Slope { intercept, slope } => (0..=PIECES)
                .map(|piece| xs.value_at(piece as f64 / PIECES as f64))
                .map(|x| (x, intercept + slope * x))
                .filter(|&(_, y)| self.scene.y.admits(y))
                .map(|(x, y)| frame.at(x, y))
                .collect::<Vec<_>>(),
        };
        self.stroke(&points, rule_pen(rule), None);
    }

    /// The parts of a line that are inside the panel.
    pub fn stroke(&mut self, points: &[Point], pen: Pen, tooltip: Option<String>) {
        for stretch in self.frame.area.grown(0.05).cut_line(points) {
            self.canvas.tip(tooltip.clone()).line(&stretch, pen);
            self.labeller.avoid(&stretch);
        }
    }

    pub fn lanes(&self, series: &Series<'_>) -> Lanes {
        let (count, fixed) = self.scene.lanes(series);
        let ruler = self.frame.rulers()[0];
        let positions = match self.panel.names {
            Some(_) => vec![0.0, 1.0],
            None => distinct(
                self.scene
                    .series
                    .iter()
                    .flat_map(|series| &series.data)
                    .map(|datum| datum.x),
            ),
        };
        let shares = distinct(positions.into_iter().map(|x| ruler.share(x)));
        Lanes {
            count,
            fixed,
            slot: least_gap(&shares).unwrap_or(1.0) * self.frame.length(),
        }
    }

    /// Counts a value that is drawn at the edge, so that the figure can say so.
    pub fn check_shown(&mut self, datum: &Datum) -> bool {
        let is_shown = self.frame.shows(datum.x, datum.y);
        self.notes.pinned += usize::from(!is_shown);
        is_shown
    }
}
