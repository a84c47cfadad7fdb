//! What the axes of a panel must reach.

use super::dimension::{Dimension, Domain};
use super::scene::{Panel, Scene};
use super::series::{Datum, distinct, least_gap};
use crate::exhibit::figure::{Layer, Mark, Place, Rule};
use crate::stats::summary::{quantile, sorted};

/// The share of the range that is kept free at a padded end.
const PADDING: f64 = 0.035;
const ALL: (f64, f64) = (f64::MIN, f64::MAX);
/// A range narrower than this share of its ends is rounding error, and counts as one value.
const LEAST_SPAN: f64 = 1e-11;
/// Anything smaller counts as zero, so that a share of it does not underflow.
const TINY: f64 = 1e-290;
/// How far an axis follows intervals beyond the usual range, in such ranges; as the fences of a box plot.
const FENCE: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ends {
    Exact,
    Padded,
    /// At the next tick.
    Round,
}

/// What an axis must show.
pub struct Extent {
    min: f64,
    max: f64,
    pub ends: Ends,
    /// Padding goes no further than this.
    stop: Option<f64>,
    /// Where the data lie, which may be the best ticks.
    pub positions: Vec<f64>,
}

impl Extent {
    fn new(ends: Ends) -> Self {
        Self {
            min: f64::INFINITY,
            max: f64::NEG_INFINITY,
            ends,
            stop: None,
            positions: Vec::new(),
        }
    }

    fn reach(&mut self, dimension: &Dimension<'_>, values: impl IntoIterator<Item = f64>) {
        for value in values.into_iter().filter(|&value| dimension.admits(value)) {
            (self.min, self.max) = (self.min.min(value), self.max.max(value));
        }
    }

    /// The two ends, apart from each other and before any rounding.
    pub fn range(&self, dimension: &Dimension<'_>) -> (f64, f64) {
        let (axis, is_log) = (dimension.axis, matches!(dimension.domain, Domain::Log));
        let [fixed_min, fixed_max] =
            [axis.min, axis.max].map(|end| end.filter(|&end| dimension.admits(end)));
        let wanted = axis
            .includes
            .iter()
            .copied()
            .chain(fixed_min)
            .chain(fixed_max)
            .filter(|&x| dimension.admits(x));
        let (min, max) = wanted.fold((self.min, self.max), |(min, max), x| {
            (min.min(x), max.max(x))
        });
        let (min, max) = if min <= max {
            (fixed_min.unwrap_or(min), fixed_max.unwrap_or(max))
        } else {
            (1.0, 1.0)
        };
        if max - min <= min.abs().max(max.abs()).max(TINY) * LEAST_SPAN {
            return match dimension.domain {
                Domain::Log => (min / 2.0, min * 2.0),
                Domain::Dates(_) => (min - 1.0, min + 1.0),
                _ if min.abs() < TINY => (0.0, 1.0),
                _ if dimension.is_whole && min.abs() < 1e6 => (min - 1.0, min + 1.0),
                _ => (min - min.abs() / 10.0, min + min.abs() / 10.0),
            };
        }
        let share = match self.ends {
            Ends::Exact => 0.0,
            Ends::Round if !is_log => 0.0,
            Ends::Padded | Ends::Round => PADDING,
        };
        let (low, high) = if is_log {
            let factor = libm::exp(share * (libm::log(max) - libm::log(min)));
            ((min / factor).max(1e-305), (max * factor).min(1e305))
        } else {
            // Padding does not cross zero.
            let (low, high) = (min - share * (max - min), max + share * (max - min));
            (
                if min >= 0.0 { low.max(0.0) } else { low },
                if max <= 0.0 { high.min(0.0) } else { high },
            )
        };
        let high = self
            .stop
            .filter(|&stop| stop >= max)
            .map_or(high, |stop| high.min(stop));
        (fixed_min.unwrap_or(low), fixed_max.unwrap_or(high))
    }
}

impl Scene<'_> {
    pub fn is_empty(&self) -> bool {
        self.data(0, false).all(|datum| !datum.has_value())
    }

    pub fn x_extent(&self, panel: usize) -> Extent {
        let is_free = self.is_free()[0];
        let mut extent = Extent::new(Ends::Padded);
        let positions = distinct(
            self.data(panel, is_free)
                .flat_map(|datum| [datum.x, datum.end]),
        );
        let half_slot = least_gap(&positions).unwrap_or(1.0) / 2.0;
        extent.reach(&self.x, positions.iter().copied());
        if self.has_tiles() {
            extent.reach(&self.x, self.strips(&self.panels[panel])[0].ends());
        } else if self.has(|mark| {
            matches!(
                mark,
                Mark::Bars { .. } | Mark::Boxes { .. } | Mark::Intervals
            )
        }) {
            extent.reach(&self.x, [extent.min - half_slot, extent.max + half_slot]);
        }
        if self.has_tiles() || !self.has(needs_room) {
            extent.ends = Ends::Exact;
        }
        let end_of_limits = self
            .limits(panel, is_free)
            .map(|datum| datum.x)
            .reduce(f64::max);
        extent.stop = end_of_limits.filter(|&end| end >= extent.max);
        for rule in &self.chart.rules {
            if let Place::X(position) = &rule.place {
                extent.reach(&self.x, [self.x.encode(position)]);
            }
        }
        for guide in self.chart.guides.iter().filter(|guide| guide.is_on_x) {
            let stretches = self.stretches(guide, &self.panels[panel]);
            extent.reach(&self.x, stretches.iter().flat_map(|own| own.positions));
        }
        if self.compares_axes() {
            extent.reach(&self.x, self.data(panel, is_free).map(|datum| datum.y));
            extent.ends = Ends::Round;
        } else {
            extent.positions = positions;
        }
        extent
    }

    /// Whether the axes measure the same thing, and so should cover the same range.
    fn compares_axes(&self) -> bool {
        self.chart.kind.is_none()
            && self.x.names().is_none()
            && self.chart.rules.iter().any(is_diagonal)
    }

    pub fn y_extent(&self, panel: usize) -> Extent {
        let is_free = self.is_free()[1];
        let mut extent = Extent::new(if self.chart.has_equal_scales {
            Ends::Padded
        } else {
            Ends::Round
        });
        for (layer, data) in self
            .layers(panel, is_free)
            .filter(|(layer, _)| !layer.is_limits())
        {
            let (least, most) = if matches!(layer.mark, Mark::Intervals) {
                self.worth_showing(data)
            } else {
                ALL
            };
            let values = data
                .iter()
                .flat_map(Datum::values)
                .filter(|&y| self.y.admits(y));
            extent.reach(&self.y, values.map(|y| y.max(least).min(most)));
        }
        if self.has_tiles() {
            extent.positions = distinct(self.data(panel, is_free).map(|datum| datum.y));
            extent.reach(&self.y, self.strips(&self.panels[panel])[1].ends());
            extent.ends = Ends::Exact;
        }
        if self.compares_axes() {
            extent.reach(&self.y, self.data(panel, is_free).map(|datum| datum.x));
        }
        // The narrower half of a funnel stays in view, however close together the units lie.
        let positions = distinct(self.data(panel, is_free).map(|datum| datum.x));
        if let Some((&middle, &last)) = positions.get(positions.len() / 2).zip(positions.last()) {
            let near = self
                .limits(panel, is_free)
                .filter(|datum| (middle * 0.95..=last * 1.05).contains(&datum.x));
            extent.reach(&self.y, near.flat_map(|datum| datum.bounds));
        }
        for rule in &self.chart.rules {
            if let Place::Y(value) = &rule.place {
                extent.reach(&self.y, [self.y.encode(value)]);
            }
        }
        for guide in &self.chart.guides {
            let panels = self.panels_with(panel, is_free).iter();
            let stretches = panels.flat_map(|panel| self.stretches(guide, panel));
            extent.reach(&self.y, stretches.flat_map(|own| own.values));
        }
        if self.chart.is_mirrored {
            extent.reach(&self.y, [-extent.min, -extent.max]);
        }
        extent
    }

    /// This panel or, unless `is_free`, all.
    fn panels_with(&self, panel: usize, is_free: bool) -> &[Panel] {
        if is_free {
            &self.panels[panel..=panel]
        } else {
            &self.panels[..]
        }
    }

    /// The rows of each layer in this panel or, unless `is_free`, in all.
    fn layers(&self, panel: usize, is_free: bool) -> impl Iterator<Item = (&Layer, &Vec<Datum>)> {
        self.panels_with(panel, is_free)
            .iter()
            .flat_map(|panel| self.chart.layers.iter().zip(&panel.data))
    }

    fn data(&self, panel: usize, is_free: bool) -> impl Iterator<Item = &Datum> {
        self.layers(panel, is_free)
            .filter(|(layer, _)| !layer.is_limits())
            .flat_map(|(_, data)| data)
    }

    fn limits(&self, panel: usize, is_free: bool) -> impl Iterator<Item = &Datum> {
        self.layers(panel, is_free)
            .filter(|(layer, _)| layer.is_limits())
            .flat_map(|(_, data)| data)
    }

    /// Those values that the y axis can show.
    fn ascending(&self, data: &[Datum], value: fn(&Datum) -> f64) -> Vec<f64> {
        let values: Vec<f64> = data
            .iter()
            .map(value)
            .filter(|&y| self.y.admits(y))
            .collect();
        sorted(&values)
    }

    /// How far the axis follows intervals. One that is far wider than the rest would flatten them all.
    fn worth_showing(&self, data: &[Datum]) -> (f64, f64) {
        let estimates = self.ascending(data, |datum| datum.y);
        let lowers = self.ascending(data, |datum| datum.bounds[0]);
        let uppers = self.ascending(data, |datum| datum.bounds[1]);
        let least = quantile(&estimates, 0.0).min(quantile(&lowers, 0.25));
        let most = quantile(&estimates, 1.0).max(quantile(&uppers, 0.75));
        match self.y.domain {
            _ if least == most => ALL,
            Domain::Log => (least / (most / least).sqrt(), most * (most / least).sqrt()),
            _ => (
                least - FENCE * (most - least),
                most + FENCE * (most - least),
            ),
        }
    }
}

/// Whether the mark would be cut in half, or touch the axis, at the end of the range.
fn needs_room(mark: &Mark) -> bool {
    matches!(
        mark,
        Mark::Points | Mark::Intervals | Mark::Links { .. } | Mark::Bins { .. }
    )
}

fn is_diagonal(rule: &Rule) -> bool {
    matches!(
        rule.place,
        Place::Slope {
            intercept: 0.0,
            slope: 1.0
        }
    )
}
