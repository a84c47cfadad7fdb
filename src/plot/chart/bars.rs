//! Bars, the bins of histograms, and boxes.

use super::lanes::box_lane;
use super::painter::Painter;
use super::series::{Datum, Series};
use crate::exhibit::figure::Mark;
use crate::plot::surface::{Pen, Rect};
use crate::plot::theme::{DARK, HATCHING, WHITE};

/// The length of the hatching that stands for a hidden bar, so that it is not read as zero.
const STUB: f64 = 9.0;

impl Painter<'_> {
    pub fn bars(&mut self, series: &Series<'_>, data: &[Datum]) {
        let (frame, lanes) = (self.frame, self.lanes(series));
        let lane = lanes.width(if lanes.slot < 4.0 { 1.0 } else { 0.76 }, 84.0);
        let is_bin = matches!(series.layer.mark, Mark::Bins { .. });
        // The corners of a bar that reaches from its base to `y`.
        let corners = |datum: &Datum, y: f64| {
            let (end, half) = if is_bin {
                (datum.end, 0.0)
            } else {
                (datum.x, lane.max(0.4) / 2.0)
            };
            let offset = lanes.offset(datum, lane);
            (
                frame.pinned(datum.x, datum.base, offset - half),
                frame.pinned(end, y, offset + half),
            )
        };
        for datum in data.iter().filter(|datum| series.is_hidden(datum.row)) {
            let (from, (x, y)) = corners(datum, datum.base);
            let to = frame.area.nearest(if frame.is_turned {
                (x + STUB, y)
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
            let (offset, (from, to)) = (lanes.offset(datum, lane), corners(datum, datum.y));
            let bar = Rect::spanning(from, to);
            let brush = self.scene.brush(series, datum.into());
            let brush = if bar.width().min(bar.height()) > 3.0 {
                brush.edged(WHITE, 0.6)
            } else {
                brush
            };
            self.canvas
                .tip(series.tooltips.of(datum.row))
                .rect(bar, brush);
            self.labeller.keep_clear(bar);
            self.add_label(
                series,
                datum,
                vec![(frame.pinned(datum.x, datum.y, offset), 1.0)],
            );
        }
        for datum in shown.into_iter().filter(|_| series.layer.bounds.is_some()) {
            self.interval(datum, lanes.offset(datum, lane), Pen::new(DARK, 1.1));
        }
    }

    pub fn boxes(&mut self, series: &Series<'_>, data: &[Datum]) {
        let (frame, lanes) = (self.frame, self.lanes(series));
        let lane = box_lane(&lanes);
        let is_whole = |datum: &&Datum| !(datum.y + datum.bounds[0] + datum.bounds[1]).is_nan();
        for datum in data.iter().filter(is_whole) {
            self.check_shown(datum);
            let (offset, half) = (lanes.offset(datum, lane), lane * 0.42);
            let across = |y: f64, half: f64| {
                [-half, half].map(|side| frame.pinned(datum.x, y, offset + side))
            };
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
                self.canvas.line(&across(whisker, half * 0.4), pen);
            }
            let body = Rect::spanning(
                across(datum.bounds[0], half)[0],
                across(datum.bounds[1], half)[1],
            );
            self.canvas
                .tip(series.tooltips.of(datum.row))
                .rect(body, self.scene.brush(series, datum.into()));
            self.canvas
                .line(&across(datum.y, half), Pen { width: 2.4, ..pen });
            self.labeller.keep_clear(body);
        }
    }
}
