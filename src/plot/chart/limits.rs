//! Control limits.

use super::lines::polylines;
use super::painter::Painter;
use super::series::{Datum, Series};
use crate::plot::surface::{Point, Rect, distance};

impl Painter<'_> {
    pub fn limits(&mut self, series: &Series<'_>, data: &[Datum]) {
        let x = &self.scene.x;
        for polyline in polylines(data) {
            let runs = polyline
                .split(|datum| !x.admits(datum.x) || datum.bounds.iter().all(|y| y.is_nan()));
            for run in runs.filter(|run| !run.is_empty()) {
                self.unbroken_limits(series, run);
            }
        }
    }

    fn unbroken_limits(&mut self, series: &Series<'_>, run: &[&Datum]) {
        let (scene, frame) = (self.scene, self.frame);
        let sides = [
            self.limit_side(run, 0, f64::NEG_INFINITY),
            self.limit_side(run, 1, f64::INFINITY),
        ];
        let mut outline = sparse(&sides[0]);
        outline.extend(sparse(&sides[1]).into_iter().rev());
        let corners = frame.area.cut_polygon(opened(outline, frame.area));
        if !corners.is_empty() {
            self.canvas
                .polygon(&corners, scene.brush(series, run[0].into()));
        }
        for (end, side) in sides.iter().enumerate() {
            let mut exists = run.iter().map(|datum| scene.y.admits(datum.bounds[end]));
            for stretch in side.split(|_| exists.next() == Some(false)) {
                self.stroke(&sparse(stretch), scene.pen(series, run[0].into()), None);
            }
        }
    }

    /// The lower (0) or upper (1) side. Where that limit does not exist, it is at `open`.
    fn limit_side(&self, run: &[&Datum], end: usize, open: f64) -> Vec<Point> {
        let mut points = Vec::with_capacity(run.len());
        for datum in run {
            let limit = datum.bounds[end];
            points.push(
                self.frame
                    .at(datum.x, if limit.is_nan() { open } else { limit }),
            );
        }
        eased(points, self.frame.area)
    }
}

/// The distance of `point` from the line through the other two, times the distance between those.
fn scaled_offset(from: Point, to: Point, point: Point) -> f64 {
    ((to.0 - from.0) * (point.1 - from.1) - (to.1 - from.1) * (point.0 - from.0)).abs()
}

/// Without the points that lie within a tenth of a pixel of the line through the others.
fn sparse(points: &[Point]) -> Vec<Point> {
    /// Of a stretch that is skipped, in points; it keeps the time linear.
    const LONGEST: usize = 8;
    let (mut kept, mut start) = (Vec::from_iter(points.first().copied()), 0);
    for end in 2..points.len() {
        let (from, to) = (points[start], points[end]);
        let slack = 0.1 * distance(from, to);
        if end - start > LONGEST
            || points[start + 1..end]
                .iter()
                .any(|&point| scaled_offset(from, to, point) > slack)
        {
            start = end - 1;
            kept.push(points[start]);
        }
    }
    kept.extend(points.last());
    kept
}

/// A funnel that fills the panel's height at its mouth does so up to the axis.
fn opened(mut outline: Vec<Point>, area: Rect) -> Vec<Point> {
    let (lower, upper) = (outline[0], outline[outline.len() - 1]);
    if upper.1 <= area.top
        && lower.1 >= area.bottom - 0.1
        && upper.0 <= outline[outline.len() / 2].0
    {
        outline.extend([(area.left, upper.1), (area.left, lower.1)]);
    }
    outline
}

/// Exact limits ripple from one count to the next. Evens that out, moving no point by more than a pixel.
fn eased(exact: Vec<Point>, area: Rect) -> Vec<Point> {
    const PASSES: usize = 4;
    /// Between points further apart, in pixels, a bend is no ripple.
    const WIDEST_RIPPLE: f64 = 16.0;
    /// Along each axis, which makes under a pixel in all.
    const GREATEST_MOVE: f64 = 0.7;
    let (mut points, inside) = (exact.clone(), area.grown(-0.1));
    for index in (0..PASSES).flat_map(|_| 1..exact.len().saturating_sub(1)) {
        let [before, here, after] = [points[index - 1], points[index], points[index + 1]];
        if [before, here, after]
            .into_iter()
            .all(|point| inside.holds(point))
            && distance(before, after) < WIDEST_RIPPLE
        {
            let even = (
                (before.0 + 2.0 * here.0 + after.0) / 4.0,
                (before.1 + 2.0 * here.1 + after.1) / 4.0,
            );
            points[index] = Rect::around(exact[index], GREATEST_MOVE).nearest(even);
        }
    }
    points
}
