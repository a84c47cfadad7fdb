//! Bars, the bins of histograms, and boxes.

use super::frame::Frame;
use super::lanes::{Lanes, box_lane};
use super::painter::Painter;
use super::series::{Datum, Series};
use crate::exhibit::figure::Mark;
use crate::plot::surface::{Pen, Point, Rect};
use crate::plot::theme::{DARK, HATCHING, WHITE};

/// The length of the hatching that stands for a hidden bar, so that it is not read as zero.
const STUB: f64 = 9.0;
// Our own choices; lengths are in pixels.
/// The share of a slot that its bars fill.
const BAR_SHARE: f64 = 0.76;
const PYRAMID_SHARE: f64 = 0.9;
/// In narrower slots bars touch, since gaps would show as stripes.
const NARROWEST_WITH_GAPS: f64 = 4.0;
const WIDEST_BAR: f64 = 84.0;
/// A white edge would swallow a thinner bar.
const THINNEST_EDGED: f64 = 3.0;

/// What settles where the bars of one layer lie.
struct BarShape<'a> {
    frame: &'a Frame<'a>,
    lanes: Lanes,
    /// The width of a lane.
    lane: f64,
    is_bin: bool,
}

impl BarShape<'_> {
    /// Of a bar that reaches from its base to `y`.
    fn corners(&self, datum: &Datum, y: f64) -> (Point, Point) {
        let (end, half) = if self.is_bin {
            (datum.end, 0.0)
        } else {
            (datum.x, self.lane.max(0.4) / 2.0)
        };
        let offset = self.lanes.offset(datum, self.lane);
        (
            self.frame.pinned(datum.x, datum.base, offset - half),
            self.frame.pinned(end, y, offset + half),
        )
    }
}

impl Painter<'_> {
    pub fn bars(&mut self, series: &Series<'_>, data: &[Datum]) {
        let (frame, lanes) = (self.frame, self.lanes(series));
        let lane = lanes.width(
            if lanes.slot < NARROWEST_WITH_GAPS {
                1.0
            } else if self.scene.chart.is_mirrored {
                PYRAMID_SHARE
            } else {
                BAR_SHARE
            },
            WIDEST_BAR,
        );
        let is_bin = matches!(series.layer.mark, Mark::Bins { .. });
        let is_stacked = matches!(series.layer.mark, Mark::Bars { stacked: true });
        let shape = BarShape {
            frame,
            lanes,
            lane,
            is_bin,
        };
        for datum in data.iter().filter(|datum| series.is_hidden(datum.row)) {
            let is_mirrored = self.scene.chart.is_mirrored;
            let base = if is_mirrored { 0.0 } else { datum.base };
            let (from, (x, y)) = shape.corners(&Datum { base, ..*datum }, base);
            let is_leftward = is_mirrored && datum.colour == Some(0);
            let to = frame.area.nearest(if frame.is_turned {
                (if is_leftward { x - STUB } else { x + STUB }, y)
            } else {
                (x, y - STUB)
            });
            self.canvas
                .tip(series.tooltips.of(datum.row))
                .rect(Rect::spanning(from, to), HATCHING);
        }
        let mut shown: Vec<&Datum> = data.iter().filter(|datum| !datum.y.is_nan()).collect();
        shown.sort_by_key(|datum| (datum.colour, datum.flag));
        for &datum in shown
            .iter()
            .filter(|datum| !is_bin || datum.y != datum.base)
        {
            self.check_shown(datum);
            let (offset, (from, to)) = (lanes.offset(datum, lane), shape.corners(datum, datum.y));
            let bar = Rect::spanning(from, to);
            let brush = self.scene.brush(series, datum.into());
            let brush = if bar.width().min(bar.height()) > THINNEST_EDGED {
                brush.edged(WHITE, 0.6)
            } else {
                brush
            };
            self.canvas
                .tip(series.tooltips.of(datum.row))
                .rect(bar, brush);
            self.labeller.keep_clear(bar);
            if let Some(fill) = brush.fill.filter(|_| is_stacked) {
                self.text_inside(series, datum, bar, fill);
            }
            self.add_label(
                series,
                datum,
                vec![(frame.pinned(datum.x, datum.y, offset), 1.0)],
            );
        }
        for datum in shown.into_iter().filter(|_| series.layer.bounds.is_some()) {
            self.interval(datum, lanes.offset(datum, lane), Pen::new(DARK, 1.1));
        }
        for datum in data.iter().filter(|_| !is_stacked) {
            self.text(
                series,
                datum,
                lanes.offset(datum, lane),
                lanes.width(1.0, f64::MAX),
            );
        }
    }

    pub fn boxes(&mut self, series: &Series<'_>, data: &[Datum]) {
        let (frame, lanes) = (self.frame, self.lanes(series));
        let lane = box_lane(&lanes);
        for datum in data.iter().filter(|datum| has_box(datum)) {
            self.check_shown(datum);
            let (offset, half) = (lanes.offset(datum, lane), lane * 0.42);
            let pen = Pen::new(self.scene.colour(series, datum.into()), 1.2);
            self.interval(
                &Datum {
                    bounds: datum.whiskers,
                    ..*datum
                },
                offset,
                pen,
            );
            for whisker in datum
                .whiskers
                .into_iter()
                .filter(|&y| frame.shows(datum.x, y))
            {
                self.canvas.line(
                    &crossbar(frame, (datum.x, whisker), offset, half * 0.4),
                    pen,
                );
            }
            let body = Rect::spanning(
                crossbar(frame, (datum.x, datum.bounds[0]), offset, half)[0],
                crossbar(frame, (datum.x, datum.bounds[1]), offset, half)[1],
            );
            self.canvas
                .tip(series.tooltips.of(datum.row))
                .rect(body, self.scene.brush(series, datum.into()));
            self.canvas.line(
                &crossbar(frame, (datum.x, datum.y), offset, half),
                Pen { width: 2.4, ..pen },
            );
            self.labeller.keep_clear(body);
        }
    }
}

fn has_box(datum: &Datum) -> bool {
    !(datum.y + datum.bounds[0] + datum.bounds[1]).is_nan()
}

/// The ends of a line across a lane, `half` pixels to each side of `offset`.
fn crossbar(frame: &Frame<'_>, (x, y): (f64, f64), offset: f64, half: f64) -> [Point; 2] {
    [-half, half].map(|side| frame.pinned(x, y, offset + side))
}
