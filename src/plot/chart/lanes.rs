//! Marks that stand side by side at one position, as grouped bars do.

use std::collections::BTreeSet;

use super::scene::Scene;
use super::series::{Datum, Series, distinct};
use crate::exhibit::figure::Mark;

/// How marks at one position stand side by side.
#[derive(Clone, Copy)]
pub struct Lanes {
    pub count: usize,
    /// The lane of the whole layer; without one, each colour has its own.
    pub fixed: Option<usize>,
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
    pub fn lanes(&self, series: &Series<'_>) -> (usize, Option<usize>) {
        let is_outliers = matches!(series.layer.mark, Mark::Points) && self.has_boxes();
        if !dodges(&series.layer.mark) && !is_outliers {
            return (1, Some(0));
        }
        if series.layer.colour.is_some() {
            let any_shared = self
                .panels
                .iter()
                .flat_map(|panel| &panel.data)
                .any(|data| shares_positions(data));
            return if any_shared {
                (self.colours().len(), None)
            } else {
                (1, Some(0))
            };
        }
        let noun = series.layer.mark.noun();
        let mut alike = self
            .series
            .iter()
            .filter(|other| other.layer.mark.noun() == noun);
        (
            alike.clone().count(),
            alike.position(|other| std::ptr::eq(other, series)),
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

/// The width of the lane of a box, and so of its outliers.
pub fn box_lane(lanes: &Lanes) -> f64 {
    lanes.width(0.75, 64.0)
}

/// Whether marks at one position move apart.
fn dodges(mark: &Mark) -> bool {
    matches!(
        mark,
        Mark::Bars { stacked: false } | Mark::Intervals | Mark::Boxes { .. }
    )
}

/// Whether several colours meet at some position.
fn shares_positions(data: &[Datum]) -> bool {
    let pairs: BTreeSet<_> = data
        .iter()
        .map(|datum| (datum.x.to_bits(), datum.colour))
        .collect();
    pairs.len() > distinct(data.iter().map(|datum| datum.x)).len()
}
