//! The geometry of areas on a map: which lie within others, and where a symbol goes.

use super::surface::{Point, Rect};
use crate::stats::summary::sorted;

fn bounds(points: impl Iterator<Item = Point> + Clone) -> Option<Rect> {
    let least = points.clone().reduce(|a, b| (a.0.min(b.0), a.1.min(b.1)))?;
    let most = points.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1)))?;
    Some(Rect::spanning(least, most))
}

/// How many areas span each one. They are drawn before it, since they may lack a hole for it.
pub fn depths(shapes: &[Vec<Vec<Point>>]) -> Vec<usize> {
    let mut frames: Vec<(usize, Rect)> = Vec::with_capacity(shapes.len());
    for (area, rings) in shapes.iter().enumerate() {
        if let Some(frame) = bounds(rings.iter().flatten().copied()) {
            frames.push((area, frame));
        }
    }
    frames.sort_by(|a, b| a.1.left.total_cmp(&b.1.left));
    let mut depths = vec![0; shapes.len()];
    for (_, outer) in &frames {
        let first = frames.partition_point(|(_, inner)| inner.left < outer.left);
        for (area, inner) in frames[first..]
            .iter()
            .take_while(|(_, inner)| inner.left <= outer.right)
        {
            if outer.encloses(inner) {
                depths[*area] += 1;
            }
        }
    }
    depths
}

/// The middle of the widest stretch that a level line through the middle of the largest part has inside.
pub fn inner_point(rings: &[Vec<Point>]) -> Option<Point> {
    let largest = rings
        .iter()
        .filter_map(|ring| bounds(ring.iter().copied()))
        .max_by(|a, b| (a.width() * a.height()).total_cmp(&(b.width() * b.height())))?;
    let y = (largest.top + largest.bottom) / 2.0;
    let edges = rings
        .iter()
        .flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let crossing = edges
        .filter(|(a, b)| (a.1 < y) != (b.1 < y))
        .map(|(a, b)| a.0 + (y - a.1) / (b.1 - a.1) * (b.0 - a.0));
    let crossings = sorted(&crossing.collect::<Vec<_>>());
    let widest = crossings
        .chunks_exact(2)
        .max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    Some((
        widest.map_or(largest.left, |pair| (pair[0] + pair[1]) / 2.0),
        y,
    ))
}
