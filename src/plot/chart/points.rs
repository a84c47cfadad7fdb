//! Points, alone or with an interval or a link.

use std::collections::BTreeMap;

use super::lanes::box_lane;
use super::painter::Painter;
use super::series::{Datum, Series};
use super::style::{RADIUS, start_of_link};
use crate::exhibit::figure::{Flag, Labels, Mark};
use crate::plot::labels::Label;
use crate::plot::surface::{Brush, Marker, Pen, Point, Rect, distance};
use crate::plot::theme::{self, GREY};

/// More plain points than this are drawn as a cloud, without tooltips.
const MOST_POINTS: usize = 5000;
/// More plain points than this are translucent, so that overlaps show.
const MOST_OPAQUE_POINTS: usize = 300;
/// In pixels; a shorter interval has no room for an arrowhead.
const SHORTEST_ARROW: f64 = 6.0;

impl Painter<'_> {
    pub fn points(&mut self, series: &Series<'_>, data: &[Datum]) {
        let mut shown = in_drawing_order(data);
        let room = self.frame.area.width() * self.frame.area.height() / shown.len() as f64;
        let radius = (room.sqrt() / 9.0).clamp(1.8, RADIUS);
        let plain = shown.partition_point(|datum| datum.urgency() == 0);
        if plain > MOST_POINTS {
            let flagged = shown.split_off(plain);
            self.cloud(series, &std::mem::replace(&mut shown, flagged));
        }
        let lanes = self.lanes(series);
        // Beside boxes, points are their outliers.
        let lane = if self.scene.has_boxes() {
            box_lane(&lanes)
        } else {
            0.0
        };
        for datum in shown {
            let mut marker = self.scene.marker(series, datum.into(), radius);
            if plain > MOST_OPAQUE_POINTS && datum.urgency() == 0 {
                marker.colour = theme::faded(marker.colour, 0.7);
            }
            self.point(series, datum, lanes.offset(datum, lane), marker);
        }
    }

    /// A dot for each small square that holds points, darker where there are more.
    fn cloud(&mut self, series: &Series<'_>, data: &[&Datum]) {
        const SIDE: f64 = 2.5;
        let mut squares: BTreeMap<(Option<usize>, i32, i32), (usize, &Datum)> = BTreeMap::new();
        for &datum in data {
            self.check_shown(datum);
            let (x, y) = self.frame.pinned(datum.x, datum.y, 0.0);
            let square = (
                datum.colour,
                (x / SIDE).round() as i32,
                (y / SIDE).round() as i32,
            );
            squares.entry(square).or_insert((0, datum)).0 += 1;
        }
        let mut dots: Vec<_> = squares
            .into_iter()
            .map(|(square, (count, datum))| (count.ilog2().min(5), square, datum))
            .collect();
        dots.sort_by_key(|&(depth, square, _)| (depth, square));
        for (depth, (_, column, row), datum) in dots {
            let colour = theme::faded(
                self.scene.colour(series, datum.into()),
                0.3 + 0.13 * f64::from(depth),
            );
            self.canvas.circle(
                (f64::from(column) * SIDE, f64::from(row) * SIDE),
                1.5,
                Brush::new(colour),
            );
        }
    }

    pub fn intervals(&mut self, series: &Series<'_>, data: &[Datum]) {
        let (lanes, shown) = (self.lanes(series), in_drawing_order(data));
        let lane = lanes.width(
            0.7,
            if series.layer.texts.is_empty() {
                11.0
            } else {
                14.0
            },
        );
        let radius = (lane * 0.55).clamp(1.2, RADIUS + 0.5);
        for &datum in &shown {
            let pen = Pen::new(
                self.scene.colour(series, datum.into()),
                (lane * 0.3).clamp(0.5, 1.5),
            );
            self.interval(datum, lanes.offset(datum, lane), pen);
        }
        for datum in shown {
            self.point(
                series,
                datum,
                lanes.offset(datum, lane),
                self.scene.marker(series, datum.into(), radius),
            );
        }
        for datum in data {
            self.text(
                series,
                datum,
                lanes.offset(datum, lane),
                lanes.width(1.0, f64::MAX),
            );
        }
    }

    /// With an arrowhead where it runs off the axis.
    pub fn interval(&mut self, datum: &Datum, offset: f64, pen: Pen) {
        let bounds = datum
            .bounds
            .map(|bound| if bound.is_nan() { datum.y } else { bound });
        let ends = bounds.map(|bound| self.frame.pinned(datum.x, bound, offset));
        self.canvas.line(&ends, pen);
        self.labeller.keep_clear(Rect::spanning(ends[0], ends[1]));
        let length = distance(ends[0], ends[1]);
        for (bound, tip, tail) in [(bounds[0], ends[0], ends[1]), (bounds[1], ends[1], ends[0])] {
            if length > SHORTEST_ARROW && !self.frame.shows(datum.x, bound) {
                self.notes.has_arrows = true;
                self.canvas
                    .line(&arrowhead(tip, tail, 2.0 * pen.width / length), pen);
            }
        }
    }

    pub fn links(&mut self, series: &Series<'_>, data: &[Datum]) {
        let shown = in_drawing_order(data);
        let radius = (self.frame.length() / shown.len() as f64 * 0.45).clamp(2.4, RADIUS);
        let starts: Vec<(&Datum, Point)> = (shown.iter().filter(|datum| !datum.base.is_nan()))
            .map(|&datum| (datum, self.frame.pinned(datum.x, datum.base, 0.0)))
            .collect();
        for &(datum, start) in &starts {
            self.stroke(
                &[start, self.frame.pinned(datum.x, datum.y, 0.0)],
                Pen::new(GREY, 0.9),
                None,
            );
        }
        for &(datum, start) in &starts {
            self.check_shown(&Datum {
                y: datum.base,
                ..*datum
            });
            let marker = start_of_link(self.scene.marker(series, Default::default(), radius));
            self.canvas
                .tip(series.tooltips.of(datum.row))
                .marker(start, marker);
            self.labeller.keep_clear(Rect::around(start, radius));
        }
        for datum in shown {
            self.point(
                series,
                datum,
                0.0,
                self.scene.marker(series, datum.into(), radius),
            );
        }
    }

    fn point(&mut self, series: &Series<'_>, datum: &Datum, offset: f64, mut marker: Marker) {
        // A hollow triangle would read as a warning.
        marker.hollow |= !self.check_shown(datum) && Flag::urgency(datum.flag) == 0;
        let at = self.frame.pinned(datum.x, datum.y, offset);
        let radius = if datum.is_highlighted && self.scene.rings_points(series) {
            marker.radius = marker.radius.max(RADIUS);
            theme::ring(self.canvas, at, marker.radius)
        } else {
            marker.radius
        };
        self.canvas
            .tip(series.tooltips.of(datum.row))
            .marker(at, marker);
        self.labeller.keep_clear(Rect::around(at, radius));
        if matches!(series.layer.mark, Mark::Intervals) {
            // The name stands at an end, where there is room.
            let ends = datum.bounds.map(|end| {
                if end.is_nan() {
                    at
                } else {
                    self.frame.pinned(datum.x, end, offset)
                }
            });
            self.add_label(
                series,
                datum,
                ends.map(|end| (end, (radius + 1.0 - distance(at, end)).max(1.0)))
                    .to_vec(),
            );
        } else {
            self.add_label(series, datum, vec![(at, radius + 1.0)]);
        }
    }

    pub fn add_label(&mut self, series: &Series<'_>, datum: &Datum, anchors: Vec<(Point, f64)>) {
        // A highlighted line is named once, and not at each of its points.
        let is_line = self.scene.has(|mark| matches!(mark, Mark::Lines));
        let (layer, urgency) = match is_line {
            true => (series.layer, Flag::urgency(datum.flag)),
            false => (series.layer, datum.urgency()),
        };
        let is_wanted =
            layer.labels == Labels::All || (layer.labels == Labels::Flagged && urgency > 0);
        let is_on_axis = self.panel.names.as_ref().is_some_and(|names| {
            layer.label.as_ref().is_none_or(|label| *label == layer.x)
                && self.frame.rulers()[0].ticks.len() == names.len()
        });
        if is_wanted
            && !is_on_axis
            && let Some(text) = series.tooltips.name_of(datum.row)
        {
            self.labeller.labels.push(Label {
                text,
                anchors,
                urgency,
            });
        }
    }
}

/// Its two wings reach `size` times the length of the shaft to each side.
fn arrowhead(tip: Point, tail: Point, size: f64) -> [Point; 3] {
    let (dx, dy) = ((tail.0 - tip.0) * size, (tail.1 - tip.1) * size);
    let (x, y) = (tip.0 + 1.6 * dx, tip.1 + 1.6 * dy);
    [(x + dy, y - dx), tip, (x - dy, y + dx)]
}

/// The rows with a value, the flagged ones last so that they lie on top.
fn in_drawing_order(data: &[Datum]) -> Vec<&Datum> {
    let mut shown: Vec<&Datum> = data.iter().filter(|datum| !datum.y.is_nan()).collect();
    shown.sort_by_key(|datum| (datum.urgency(), datum.flag, datum.colour));
    shown
}
