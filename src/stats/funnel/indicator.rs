//! Each indicator's estimate, target and variance (Spiegelhalter 2005, appendix A).

use super::exact::{Law, Sampling};
use super::scale::Scale;
use crate::stats::distribution::critical_z;
use crate::stats::estimate::Count;
use crate::stats::summary::{mean_of_sorted, sorted, sum_of_squares};

/// The values of one unit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    pub n: f64,
    pub mean: f64,
    /// The sum of squared deviations from the mean.
    pub squares: f64,
}

impl Moments {
    /// The same for any order of the values.
    pub fn of(values: &[f64]) -> Self {
        let values = sorted(values);
        let mean = mean_of_sorted(&values);
        Self {
            n: values.len() as f64,
            mean,
            squares: sum_of_squares(&values, mean),
        }
    }
}

/// What is compared, with the data of each unit. Pairs are the earlier and the later period.
#[derive(Clone, Copy, Debug)]
pub enum Indicator<'a> {
    Ratio(&'a [Count]),
    Rate(&'a [Count]),
    Proportion(&'a [Count]),
    Mean(&'a [Moments]),
    MeanChange(&'a [[Moments; 2]]),
    ProportionDifference(&'a [[Count; 2]]),
    ProportionRatio(&'a [[Count; 2]]),
    OddsRatio(&'a [[Count; 2]]),
    RatioChange(&'a [[Count; 2]]),
    /// Any estimate with its standard error.
    Estimate(&'a [[f64; 2]]),
}

impl Indicator<'_> {
    /// The same indicator of other `counts`, if it is one count for each unit.
    pub fn of_counts<'a>(self, counts: &'a [Count]) -> Option<Indicator<'a>> {
        match self {
            Self::Ratio(_) => Some(Indicator::Ratio(counts)),
            Self::Rate(_) => Some(Indicator::Rate(counts)),
            Self::Proportion(_) => Some(Indicator::Proportion(counts)),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub estimate: f64,
    /// The value that is transformed: the estimate, unless that is a zero on the log scale.
    pub stand_in: f64,
    pub precision: f64,
    /// The distribution of the count behind the estimate, where that is known.
    pub sampling: Option<Sampling>,
    /// That count as it was observed, without added halves, and its distribution.
    pub observed: Option<(f64, Sampling)>,
    pub corrected: bool,
}

impl Point {
    const UNDEFINED: Self = Self::new(f64::NAN, f64::NAN);

    const fn new(estimate: f64, precision: f64) -> Self {
        Self {
            estimate,
            stand_in: estimate,
            precision,
            sampling: None,
            observed: None,
            corrected: false,
        }
    }
}

/// The form common to all indicators.
#[derive(Clone, Debug)]
pub(super) struct Model {
    pub target: f64,
    pub scale: Scale,
    /// The variance on `scale` at precision 1.
    g: f64,
    /// The values that the indicator can take.
    pub range: (f64, f64),
    pub law: Option<Law>,
    pub points: Vec<Point>,
}

const POSITIVE: (f64, f64) = (0.0, f64::INFINITY);

impl Model {
    pub fn new(indicator: Indicator, target: Option<f64>, scale: Scale) -> Self {
        match indicator {
            // The regulators' log scale has the variance 1/E, whatever the target.
            Indicator::Ratio(units) if scale == Scale::Log => Model {
                g: 1.0,
                ..poisson(units, target.unwrap_or(1.0), scale)
            },
            Indicator::Ratio(units) => poisson(units, target.unwrap_or(1.0), scale),
            Indicator::Rate(units) => poisson(units, target_or_pooled(target, units), scale),
            Indicator::Proportion(units) => binomial(units, target_or_pooled(target, units), scale),
            Indicator::Mean(units) => means(units, target),
            Indicator::MeanChange(units) => mean_change(units, target.unwrap_or(0.0)),
            Indicator::ProportionDifference(units) => {
                proportion_difference(units, target.unwrap_or(0.0))
            }
            Indicator::ProportionRatio(units) => proportion_ratio(units, target.unwrap_or(1.0)),
            Indicator::OddsRatio(units) => odds_ratio(units, target.unwrap_or(1.0)),
            Indicator::RatioChange(units) => ratio_change(units, target.unwrap_or(1.0)),
            Indicator::Estimate(units) => estimates(units, target),
        }
    }

    pub fn variance(&self, precision: f64) -> f64 {
        self.g / precision
    }

    pub fn deviation(&self, point: &Point) -> f64 {
        self.scale.forward(point.stand_in) - self.scale.forward(self.target)
    }

    pub fn z(&self, point: &Point) -> f64 {
        self.deviation(point) / self.variance(point.precision).sqrt()
    }

    /// Each unit's z and sampling variance.
    pub fn scores(&self) -> Vec<(f64, f64)> {
        self.points
            .iter()
            .map(|point| (self.z(point), self.variance(point.precision)))
            .collect()
    }

    fn on_log_scale(target: f64, g: f64, points: Vec<Point>) -> Self {
        Self {
            target,
            scale: Scale::Log,
            g,
            range: POSITIVE,
            law: None,
            points,
        }
    }

    fn of_means(target: f64, g: f64, points: Vec<Point>) -> Self {
        Self {
            target,
            scale: Scale::Identity,
            g,
            range: (f64::NEG_INFINITY, f64::INFINITY),
            law: None,
            points,
        }
    }
}

fn target_or_pooled(target: Option<f64>, units: &[Count]) -> f64 {
    target.unwrap_or_else(|| Count::pooled(units).rate())
}

fn poisson(units: &[Count], target: f64, scale: Scale) -> Model {
    let law = Law::Poisson { target };
    let points = counted(units, law, target, scale);
    Model {
        target,
        scale,
        g: scale.variance(target, target),
        range: POSITIVE,
        law: Some(law),
        points,
    }
}

fn binomial(units: &[Count], target: f64, scale: Scale) -> Model {
    let (law, g) = (
        Law::Binomial { target },
        scale.variance(target * (1.0 - target), target),
    );
    Model {
        target,
        scale,
        g,
        range: (0.0, 1.0),
        law: Some(law),
        points: counted(units, law, target, scale),
    }
}

fn counted(units: &[Count], law: Law, target: f64, scale: Scale) -> Vec<Point> {
    units
        .iter()
        .map(|unit| counted_point(unit, law, target, scale))
        .collect()
}

fn counted_point(unit: &Count, law: Law, target: f64, scale: Scale) -> Point {
    if !unit.is_exposed() {
        return Point::UNDEFINED;
    }
    let corrected = scale == Scale::Log && unit.events == 0.0;
    // Half an event, but never so much that a unit with none lies above the target.
    let stand_in = if corrected {
        target.min(0.5 / unit.exposure)
    } else {
        unit.rate()
    };
    let sampling = law.at(unit.exposure);
    Point {
        stand_in,
        corrected,
        sampling: Some(sampling),
        observed: Some((unit.events, sampling)),
        ..Point::new(unit.rate(), unit.exposure)
    }
}

fn pooled_variance(cells: &[Moments]) -> f64 {
    let filled = cells.iter().filter(|cell| cell.n > 0.0);
    let variance = filled.clone().map(|cell| cell.squares).sum::<f64>()
        / filled.map(|c| c.n - 1.0).sum::<f64>();
    if variance > 0.0 { variance } else { f64::NAN }
}

fn means(units: &[Moments], target: Option<f64>) -> Model {
    let filled = units.iter().filter(|unit| unit.n > 0.0);
    let overall =
        filled.clone().map(|u| u.n * u.mean).sum::<f64>() / filled.map(|u| u.n).sum::<f64>();

    Model::of_means(
        target.unwrap_or(overall),
        pooled_variance(units),
        units.iter().map(mean_point).collect(),
    )
}

fn mean_point(unit: &Moments) -> Point {
    if unit.n > 0.0 {
        Point::new(unit.mean, unit.n)
    } else {
        Point::UNDEFINED
    }
}

/// The usual target is the mean with weights 1/se².
fn estimates(units: &[[f64; 2]], target: Option<f64>) -> Model {
    let points = Vec::from_iter(units.iter().map(|&[value, se]| {
        if se > 0.0 && !value.is_nan() {
            Point::new(value, 1.0 / (se * se))
        } else {
            Point::UNDEFINED
        }
    }));
    let known = points.iter().filter(|point| !point.estimate.is_nan());
    let overall = known
        .clone()
        .map(|point| point.precision * point.estimate)
        .sum::<f64>()
        / known.map(|point| point.precision).sum::<f64>();
    Model::of_means(target.unwrap_or(overall), 1.0, points)
}

fn mean_change(units: &[[Moments; 2]], target: f64) -> Model {
    Model::of_means(
        target,
        2.0 * pooled_variance(units.as_flattened()),
        units.iter().map(mean_change_point).collect(),
    )
}

fn mean_change_point([a, b]: &[Moments; 2]) -> Point {
    match a.n * b.n {
        0.0 => Point::UNDEFINED,
        product => Point::new(b.mean - a.mean, 2.0 * product / (a.n + b.n)),
    }
}

fn in_both_periods(unit: &[Count; 2]) -> bool {
    unit.iter().all(Count::is_exposed)
}

/// The totals of each period, over the units seen in both.
fn period_totals(units: &[[Count; 2]]) -> [Count; 2] {
    [0, 1].map(|period| {
        units
            .iter()
            .filter(|unit| in_both_periods(unit))
            .map(|unit| unit[period])
            .sum()
    })
}

/// A unit's two-by-two table, with a half added to every cell if one is empty.
fn without_empty_cell(unit: [Count; 2]) -> [Count; 2] {
    let empty = unit
        .iter()
        .any(|period| period.events == 0.0 || period.events == period.exposure);
    if empty {
        unit.map(|period| period + Count::new(0.5, 1.0))
    } else {
        unit
    }
}

/// The points of a change in proportions; `measure` gives a table's estimate and variance.
fn table_points(
    units: &[[Count; 2]],
    g: f64,
    measure: impl Fn([Count; 2]) -> (f64, f64),
) -> Vec<Point> {
    let mut points = Vec::with_capacity(units.len());
    for unit in units {
        if !in_both_periods(unit) {
            points.push(Point::UNDEFINED);
            continue;
        }
        let cells = without_empty_cell(*unit);
        let (estimate, variance) = measure(cells);
        let precision = if variance > 0.0 {
            g / variance
        } else {
            f64::NAN
        };
        points.push(Point {
            corrected: cells != *unit,
            ..Point::new(estimate, precision)
        });
    }
    points
}

/// Whether the added halves alone make a significant `change` out of none, or out of its opposite.
/// They can between periods of very unequal size.
fn is_invented([a, b]: [Count; 2], change: f64, variance: f64) -> bool {
    (b.rate() - a.rate()) * change <= 0.0 && change.abs() > critical_z(0.95) * variance.sqrt()
}

/// The variance that each period would contribute under the target, if it had one trial.
fn difference_variances([a, b]: [Count; 2], target: f64) -> [f64; 2] {
    [-0.5, 0.5]
        .map(|side| ((a + b).rate() + side * target).clamp(0.0, 1.0))
        .map(|p| p * (1.0 - p))
}

fn proportion_difference(units: &[[Count; 2]], target: f64) -> Model {
    let g = difference_variances(without_empty_cell(period_totals(units)), target)
        .iter()
        .sum();
    let mut points = table_points(units, g, |[a, b]| {
        let [before, after] = difference_variances([a, b], target);
        (
            b.rate() - a.rate(),
            before / a.exposure + after / b.exposure,
        )
    });
    for (point, &[a, b]) in points.iter_mut().zip(units) {
        if is_invented([a, b], point.estimate, g / point.precision) {
            let observed = b.rate() - a.rate();
            (point.estimate, point.stand_in) = (observed, observed);
        }
    }
    Model {
        target,
        scale: Scale::Identity,
        g,
        range: (-1.0, 1.0),
        law: None,
        points,
    }
}

/// The variance that each period would contribute under the target, if it had one trial.
fn log_ratio_variances([a, b]: [Count; 2], target: f64) -> [f64; 2] {
    let geometric = (a.rate() * b.rate()).sqrt();
    [target.sqrt(), 1.0 / target.sqrt()].map(|root| (root / geometric - 1.0).max(0.0))
}

fn proportion_ratio(units: &[[Count; 2]], target: f64) -> Model {
    let g = log_ratio_variances(without_empty_cell(period_totals(units)), target)
        .iter()
        .sum();
    let points = table_points(units, g, |[a, b]| {
        let [before, after] = log_ratio_variances([a, b], target);
        (
            b.rate() / a.rate(),
            before / a.exposure + after / b.exposure,
        )
    });
    Model::on_log_scale(target, g, points)
}

fn odds(period: Count) -> f64 {
    period.events / (period.exposure - period.events)
}

fn log_odds_variance(period: Count) -> f64 {
    1.0 / period.events + 1.0 / (period.exposure - period.events)
}

fn odds_ratio(units: &[[Count; 2]], target: f64) -> Model {
    let overall = without_empty_cell(period_totals(units))
        .into_iter()
        .sum::<Count>()
        .rate();
    let g = 2.0 / (overall * (1.0 - overall));
    let mut points = table_points(units, g, |[a, b]| {
        (
            odds(b) / odds(a),
            log_odds_variance(a) + log_odds_variance(b),
        )
    });
    for (point, &unit) in points.iter_mut().zip(units) {
        // With an empty cell there is no observed odds ratio to fall back on.
        if is_invented(unit, libm::log(point.estimate), g / point.precision) {
            (point.estimate, point.stand_in) = (1.0, 1.0);
        }
    }
    Model::on_log_scale(target, g, points)
}

fn ratio_change(units: &[[Count; 2]], target: f64) -> Model {
    let root = target.sqrt();
    let [before, after] = period_totals(units);
    let g = (root + 1.0 / root) / (before + after).rate();
    let change = RatioChange { target, g };
    let points = units.iter().map(|unit| change.point(unit)).collect();
    Model {
        law: Some(change.law([before, after])),
        ..Model::on_log_scale(target, g, points)
    }
}

/// A change in ratios under the target.
struct RatioChange {
    target: f64,
    g: f64,
}

impl RatioChange {
    fn law(&self, [a, b]: [Count; 2]) -> Law {
        Law::Conditional {
            target: self.target,
            balance: b.exposure / a.exposure,
            g: self.g,
        }
    }

    fn precision(&self, [a, b]: [Count; 2]) -> f64 {
        let root = self.target.sqrt();
        let geometric = (a.events + b.events) / (root * b.exposure + a.exposure / root);
        self.g * geometric / (1.0 / (root * b.exposure) + root / a.exposure)
    }

    fn point(&self, unit: &[Count; 2]) -> Point {
        if !in_both_periods(unit) {
            return Point::UNDEFINED;
        }
        let corrected = unit.iter().any(|period| period.events == 0.0);
        let added = Count::new(if corrected { 0.5 } else { 0.0 }, 0.0);
        let [a, b] = unit.map(|period| period + added);
        let (law, precision) = (self.law([a, b]), self.precision([a, b]));
        let as_observed = match self.precision(*unit) {
            // Of no events at all, none is certain to be in the later period.
            0.0 => Sampling::Poisson {
                mean: 0.0,
                exposure: 1.0,
            },
            observed => law.at(observed),
        };
        Point {
            corrected,
            sampling: Some(law.at(precision)),
            observed: Some((unit[1].events, as_observed)),
            ..Point::new(b.rate() / a.rate(), precision)
        }
    }
}
