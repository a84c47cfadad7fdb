//! The range and ticks of one axis of one panel.

use plotters::coord::combinators::{IntoLogRange, LogCoord};
use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

use super::calendar;
use super::dimension::{Dimension, Domain};
use super::extent::{Ends, Extent};
use super::series::least_gap;
use crate::locale::{Format, Locale};
use crate::plot::steps::{self, Step, decimal};
use crate::plot::surface::{Lettering, font};
use crate::plot::theme::TICK;

/// The ticks in a decade of a log axis, in tenths, from the most to the fewest.
const DECADES: [&[i64]; 4] = [&[10, 15, 20, 30, 50, 70], &[10, 20, 50], &[10, 30], &[10]];

// Our own choices; lengths are in pixels.
/// About how far apart ticks read well, on an upright and on a level axis.
const UPRIGHT_SPACING: f64 = 34.0;
const LEVEL_SPACING: f64 = 52.0;
/// With more positions than this, ticks are at round numbers and not at the data.
const MOST_TICKED_POSITIONS: usize = 20;
/// A log axis whose ends have a smaller ratio would get too few ticks from `DECADES`.
const LEAST_LOG_RATIO: f64 = 4.0;

/// The edge of the panel that an axis runs along.
#[derive(Clone, Copy)]
pub struct Edge {
    pub length: f64,
    pub is_upright: bool,
}

pub struct Tick {
    pub at: f64,
    pub lines: Vec<String>,
}

enum Coordinate {
    Linear(RangedCoordf64),
    Log(LogCoord<f64>),
}

pub struct Ruler {
    pub min: f64,
    pub max: f64,
    pub ticks: Vec<Tick>,
    pub lettering: Lettering,
    /// Whether the labels read upwards.
    pub is_rotated: bool,
    pub is_reversed: bool,
    /// The ticks whose labels are bold.
    pub highlighted: Vec<f64>,
    coordinate: Coordinate,
}

impl Ruler {
    pub fn plain((min, max): (f64, f64), is_log: bool, ticks: Vec<Tick>) -> Self {
        let coordinate = match is_log {
            true => Coordinate::Log((min..max).log_scale().into()),
            false => Coordinate::Linear((min..max).into()),
        };
        Self {
            min,
            max,
            ticks,
            lettering: TICK,
            is_rotated: false,
            is_reversed: false,
            highlighted: Vec::new(),
            coordinate,
        }
    }

    /// For a chart without data; out of reach of any reference line.
    pub fn blank() -> Self {
        Self::plain((-2e300, -1.9e300), false, Vec::new())
    }

    /// With as many ticks as read well, and never so many that their labels touch.
    pub fn measuring(
        dimension: &Dimension<'_>,
        extent: &Extent,
        edge: Edge,
        locale: &Locale,
    ) -> Self {
        let range = extent.range(dimension);
        let spacing = if edge.is_upright {
            UPRIGHT_SPACING
        } else {
            LEVEL_SPACING
        };
        let most = ((edge.length / spacing) as usize + 2).clamp(6, 10);
        let attempt = |most| Self::with_ticks(range, extent.ends, most, dimension, locale);
        let mut ruler = Self::at_positions(dimension, extent, range, locale)
            .into_iter()
            .chain((3..=most).rev().map(attempt))
            .find(|ruler| ruler.ticks.len() > 1 && ruler.has_room(edge))
            .unwrap_or_else(|| attempt(most).thinned(edge));
        ruler.is_reversed = dimension.axis.reversed;
        ruler
    }

    /// With about `most` ticks at most, whether or not their labels fit.
    fn with_ticks(
        range: (f64, f64),
        ends: Ends,
        most: usize,
        dimension: &Dimension<'_>,
        locale: &Locale,
    ) -> Self {
        match dimension.domain {
            Domain::Dates(_) => {
                let ticks = calendar::ticks(range.0, range.1, most, locale).into_iter();
                Self::plain(
                    range,
                    false,
                    ticks.map(|(at, lines)| Tick { at, lines }).collect(),
                )
            }
            Domain::Log => Self::plain(range, true, log_ticks(range, most, dimension, locale)),
            _ => Self::linear(range, ends, most, dimension, locale),
        }
    }

    fn linear(
        (min, max): (f64, f64),
        ends: Ends,
        most: usize,
        dimension: &Dimension<'_>,
        locale: &Locale,
    ) -> Self {
        let (axis, step) = (dimension.axis, Step::dividing(max - min, most));
        let step = if dimension.is_whole && max - min >= 1.0 {
            step.whole()
        } else {
            step
        };
        // A value that is a rounding error beyond a tick stays in view.
        let min = if ends == Ends::Round && axis.min.is_none() {
            step.times(step.below(min)).min(min)
        } else {
            min
        };
        let max = if ends == Ends::Round && axis.max.is_none() {
            step.times(step.above(max)).max(max)
        } else {
            max
        };
        let mut values = step.within(min, max);
        // Ranks start at 1.
        if axis.reversed && dimension.is_whole && (0.0..=1.0).contains(&min) && step.times(1) > 2.0
        {
            values.retain(|&value| value > 0.0);
            values.insert(0, 1.0);
        }
        let mut ticks = labelled(values, |_| step.power, dimension.format, locale);
        for tick in ticks.iter_mut().filter(|_| dimension.is_mirrored) {
            tick.lines = vec![steps::print(
                tick.at.abs(),
                step.power,
                dimension.format,
                locale,
            )];
        }
        Self::plain((min, max), false, ticks)
    }

    /// Ticks at the data, if those are a few whole numbers at even steps, as years are.
    fn at_positions(
        dimension: &Dimension<'_>,
        extent: &Extent,
        range: (f64, f64),
        locale: &Locale,
    ) -> Option<Self> {
        let positions = &extent.positions;
        let (gap, span) = (
            least_gap(positions)?,
            positions.last()? - positions.first()?,
        );
        let is_even =
            span == gap * (positions.len() - 1) as f64 && span + 2.0 * gap >= range.1 - range.0;
        let suits = matches!(dimension.domain, Domain::Linear)
            && dimension.is_whole
            && positions.len() <= MOST_TICKED_POSITIONS;
        (is_even && suits).then(|| {
            let shown = positions
                .iter()
                .copied()
                .filter(|x| (range.0..=range.1).contains(x))
                .collect();
            Self::plain(
                range,
                false,
                labelled(shown, |_| 0, dimension.format, locale),
            )
        })
    }

    /// How far along the axis a value lies, from 0 at `min` to 1 at `max`.
    pub fn share(&self, value: f64) -> f64 {
        const FINE: i32 = 100_000;
        f64::from(self.locate(value, (0, FINE))) / f64::from(FINE)
    }

    pub fn value_at(&self, share: f64) -> f64 {
        match self.coordinate {
            Coordinate::Linear(_) => self.min + share * (self.max - self.min),
            Coordinate::Log(_) => libm::pow(self.min, 1.0 - share) * libm::pow(self.max, share),
        }
    }

    pub fn locate(&self, value: f64, limits: (i32, i32)) -> i32 {
        // Far enough outside to keep the slope of a line that leaves the panel, near enough not to overflow.
        const REACH: f64 = 1000.0;
        match &self.coordinate {
            Coordinate::Linear(linear) => {
                let reach = REACH * (self.max - self.min);
                linear.map(&value.max(self.min - reach).min(self.max + reach), limits)
            }
            Coordinate::Log(log) => {
                let reach = libm::pow(self.max / self.min, REACH);
                let value = if value > 0.0 {
                    value.max(self.min / reach).min(self.max * reach)
                } else {
                    self.min
                };
                log.map(&value, limits)
            }
        }
    }

    /// The length that a tick's label takes along `edge`.
    pub fn label_length(&self, tick: &Tick, edge: Edge) -> f64 {
        match edge.is_upright != self.is_rotated {
            true => tick.lines.len() as f64 * self.lettering.size,
            false => font::widest(&tick.lines, self.lettering),
        }
    }

    fn are_apart(&self, a: &Tick, b: &Tick, edge: Edge) -> bool {
        let needed = (self.label_length(a, edge) + self.label_length(b, edge)) / 2.0;
        (self.share(b.at) - self.share(a.at)) * edge.length
            >= needed + if edge.is_upright { 5.0 } else { 10.0 }
    }

    fn has_room(&self, edge: Edge) -> bool {
        self.ticks
            .windows(2)
            .all(|pair| self.are_apart(&pair[0], &pair[1], edge))
    }

    fn has_room_at_step(&self, ticks: &[Tick], step: usize, edge: Edge) -> bool {
        let kept = ticks.iter().step_by(step);
        kept.clone()
            .zip(kept.skip(1))
            .all(|(a, b)| self.are_apart(a, b, edge))
    }

    /// With every second, third or later tick, whichever first has room.
    pub fn thinned(mut self, edge: Edge) -> Self {
        let ticks = std::mem::take(&mut self.ticks);
        let step = (1..=ticks.len())
            .find(|&step| self.has_room_at_step(&ticks, step, edge))
            .unwrap_or(1);
        self.ticks = ticks.into_iter().step_by(step).collect();
        self
    }
}

fn labelled(
    values: Vec<f64>,
    power: impl Fn(f64) -> i32,
    format: Format,
    locale: &Locale,
) -> Vec<Tick> {
    values
        .into_iter()
        .map(|at| Tick {
            at,
            lines: vec![steps::print(at, power(at), format, locale)],
        })
        .collect()
}

fn log_ticks(
    (min, max): (f64, f64),
    most: usize,
    dimension: &Dimension<'_>,
    locale: &Locale,
) -> Vec<Tick> {
    if max / min < LEAST_LOG_RATIO {
        let step = Step::dividing(max - min, most);
        return labelled(
            step.within(min, max),
            |_| step.power,
            dimension.format,
            locale,
        );
    }
    let values = log_values((min, max), most);
    labelled(values, steps::last_power, dimension.format, locale)
}

/// The densest of `DECADES` that gives at most `most` values, or else only some powers of ten.
fn log_values(range: (f64, f64), most: usize) -> Vec<f64> {
    let (first, last) = (libm::log10(range.0).floor(), libm::log10(range.1).ceil());
    let every_power = Step {
        factor: 1,
        power: 0,
    }
    .within(first, last);
    for tenths in DECADES {
        let values = in_decades(tenths, &every_power, range);
        if values.len() <= most {
            return values;
        }
    }
    let powers = Step::dividing(last - first, most)
        .whole()
        .within(first, last);
    in_decades(&[10], &powers, range)
}

/// Each of `tenths` in the decade of each of `powers`, as far as it is in range.
fn in_decades(tenths: &[i64], powers: &[f64], (min, max): (f64, f64)) -> Vec<f64> {
    let mut values = Vec::new();
    for &power in powers {
        for &tenth in tenths {
            let value = decimal(tenth, power as i32 - 1);
            if (min..=max).contains(&value) {
                values.push(value);
            }
        }
    }
    values
}
