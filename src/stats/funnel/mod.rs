//! Funnel plots (Spiegelhalter 2005): each unit's indicator against limits that narrow with precision.
//!
//! Every indicator reduces to one form: on some scale it has variance g / precision under the target.

mod dispersion;
mod exact;
mod indicator;
mod phi_test;
mod scale;

pub use dispersion::{Dispersion, Trim};
pub use indicator::{Indicator, Moments};
pub use phi_test::phi_p_value;
pub use scale::Scale;

use super::distribution::{normal_quantile, normal_sf};
use indicator::{Model, Point};

/// A tail that equals its level but for rounding is at most that level.
const AT_MOST: f64 = 1.0 + 1e-9;

/// How the limits are set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// From the distribution of the count; normal for an indicator that has none.
    Exact,
    /// Likewise, but a unit is flagged only if the tail that includes its own count is small enough.
    Tail,
    Normal,
    /// Normal limits widened by √φ, if φ is significantly above 1.
    Multiplicative,
    /// Outliers from the random-effects distribution: variance σ² + τ².
    Additive,
    /// Units whose own effect is credibly off target: variance σ² / a.
    Extremes,
}

impl Method {
    pub fn is_exact(self) -> bool {
        matches!(self, Self::Exact | Self::Tail)
    }
}

/// The choices of an analysis.
#[derive(Clone, Copy, Debug)]
pub struct Settings<'a> {
    /// `None` takes the indicator's usual target.
    pub target: Option<f64>,
    /// The probabilities beyond each warning limit and each alarm limit.
    pub tails: [f64; 2],
    pub method: Method,
    /// The working scale of ratios, rates and proportions; other indicators have their own.
    pub transform: Scale,
    pub trim: Trim,
    /// The units, by position, that take no part in estimating overdispersion.
    pub excluded: &'a [usize],
}

impl Default for Settings<'_> {
    fn default() -> Self {
        Self {
            target: None,
            tails: [0.025, 0.001],
            method: Method::Exact,
            transform: Scale::Identity,
            trim: Trim::Winsorise(0.1),
            excluded: &[],
        }
    }
}

/// Lower alarm, lower warning, upper warning and upper alarm limit.
pub type Limits = [f64; 4];

/// Where a unit lies among its limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    LowAlarm,
    LowWarning,
    Within,
    HighWarning,
    HighAlarm,
}

impl Flag {
    fn of(estimate: f64, limits: Limits) -> Option<Self> {
        let [low_alarm, low_warning, high_warning, high_alarm] = limits;
        Some(match estimate {
            y if y.is_nan() || high_alarm.is_nan() => return None,
            y if y < low_alarm => Self::LowAlarm,
            y if y < low_warning => Self::LowWarning,
            y if y > high_alarm => Self::HighAlarm,
            y if y > high_warning => Self::HighWarning,
            _ => Self::Within,
        })
    }

    /// By the probabilities of at most and of at least the count.
    fn of_tails([low, high]: [f64; 2], [warning, alarm]: [f64; 2]) -> Self {
        match (low / AT_MOST, high / AT_MOST) {
            (tail, _) if tail <= alarm => Self::LowAlarm,
            (_, tail) if tail <= alarm => Self::HighAlarm,
            (tail, _) if tail <= warning => Self::LowWarning,
            (_, tail) if tail <= warning => Self::HighWarning,
            _ => Self::Within,
        }
    }
}

/// How far a unit's true value lies from the target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Departure {
    Ratio(f64),
    Distance(f64),
}

/// One unit's result. What its data do not define is NaN.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    pub estimate: f64,
    pub precision: f64,
    pub z: f64,
    /// z with the variance that the limits use.
    pub z_adjusted: f64,
    /// Two-sided, by the same distribution as the limits.
    pub p_value: f64,
    /// Two-sided, by the distribution of the count without overdispersion, where that is known.
    pub exact_p_value: f64,
    /// The estimate drawn towards the target by the random-effects model.
    pub shrunk: f64,
    pub limits: Limits,
    pub flag: Option<Flag>,
    /// The flag by the exact tail of the count, where that is known.
    pub tail_flag: Option<Flag>,
    /// Whether half an event stood in for a zero.
    pub corrected: bool,
}

/// A fitted funnel.
#[derive(Clone, Debug)]
pub struct Funnel {
    model: Model,
    method: Method,
    tails: [f64; 2],
    /// The probability below each limit, and its normal quantile.
    levels: [(f64, f64); 4],
    pub dispersion: Dispersion,
}

impl Funnel {
    /// Fits the target and the overdispersion. Units without exposure take no part.
    pub fn fit(indicator: Indicator, settings: &Settings) -> Self {
        let model = Model::new(indicator, settings.target, settings.transform);
        let dispersion = Dispersion::estimate(&model.scores(), settings.excluded, settings.trim);
        let slack = if settings.method == Method::Tail {
            AT_MOST
        } else {
            1.0
        };
        let [warning, alarm] = settings.tails.map(|tail| tail * slack);
        let levels = [alarm, warning, 1.0 - warning, 1.0 - alarm].map(|p| (p, normal_quantile(p)));
        Self {
            model,
            method: settings.method,
            tails: settings.tails,
            levels,
            dispersion,
        }
    }

    /// The target in use.
    pub fn target(&self) -> f64 {
        self.model.target
    }

    /// Whether overdispersion made the limits wider than sampling error alone.
    pub fn is_adjusted(&self) -> bool {
        match self.method {
            Method::Exact | Method::Tail | Method::Normal => false,
            Method::Multiplicative => self.dispersion.phi > self.dispersion.phi_threshold,
            Method::Additive => self.dispersion.tau2 > 0.0,
            Method::Extremes => true,
        }
    }

    /// The units, in the order given.
    pub fn units(&self) -> Vec<Unit> {
        self.model
            .points
            .iter()
            .map(|point| self.unit(point))
            .collect()
    }

    /// The limits of a unit with this precision.
    pub fn limits_at(&self, precision: f64) -> Limits {
        self.limits(precision, self.model.law.map(|law| law.at(precision)))
    }

    /// For each unit, its estimate and whether it has the high alarm. Quicker than all of [`Self::units`].
    pub fn high_alarms(&self) -> impl Iterator<Item = (f64, bool)> {
        self.model.points.iter().map(|point| {
            let is_alarm = match point.observed {
                Some(_) if self.method == Method::Tail => {
                    self.tail_flag(point).1 == Some(Flag::HighAlarm)
                }
                _ => point.estimate > self.limit(self.levels[3], point.precision, point.sampling),
            };
            (point.estimate, is_alarm)
        })
    }

    /// For each of [`Self::units`], the probability that one of its size passes its upper alarm limit at this `departure`.
    pub fn alarm_chances(&self, departure: Departure, units: &[Unit]) -> Vec<f64> {
        let points = self.model.points.iter().zip(units);
        points
            .map(|(point, unit)| {
                self.alarm_chance(departure, point.precision, point.sampling, unit.limits)
            })
            .collect()
    }

    /// The same at any precision, which has these `limits`.
    pub fn alarm_chance_at(&self, departure: Departure, precision: f64, limits: Limits) -> f64 {
        self.alarm_chance(
            departure,
            precision,
            self.model.law.map(|law| law.at(precision)),
            limits,
        )
    }

    fn alarm_chance(
        &self,
        departure: Departure,
        precision: f64,
        count: Option<exact::Sampling>,
        [.., limit]: Limits,
    ) -> f64 {
        let Model {
            scale,
            target,
            range: (_, most),
            ..
        } = self.model;
        let truth = match (departure, count) {
            _ if limit.is_nan() => return f64::NAN,
            _ if limit >= most => return 0.0,
            (Departure::Ratio(ratio), Some(count)) => return count.chance_above(limit, ratio),
            (Departure::Ratio(ratio), None) => ratio * target,
            (Departure::Distance(distance), _) => target + distance,
        };
        normal_sf(
            (scale.forward(limit) - scale.forward(truth)) / self.model.variance(precision).sqrt(),
        )
    }

    fn limits(&self, precision: f64, count: Option<exact::Sampling>) -> Limits {
        self.levels.map(|level| self.limit(level, precision, count))
    }

    fn limit(&self, (p, z): (f64, f64), precision: f64, count: Option<exact::Sampling>) -> f64 {
        let Model {
            scale,
            target,
            range: (least, most),
            ..
        } = self.model;
        let spread = self.adjusted_variance(precision).sqrt();
        // A count that cannot vary has nothing to interpolate between.
        let limit = match (self.method, count.filter(|_| spread > 0.0)) {
            _ if spread.is_nan() => return f64::NAN,
            (Method::Exact, Some(count)) => count.limit(p, z),
            (Method::Tail, Some(count)) => count.tail_limit(p, z),
            _ => scale.back(scale.forward(target) + z * spread),
        };
        limit.clamp(least, most)
    }

    /// The two-sided p-value of a unit's count, and its flag by that tail.
    fn tail_flag(&self, point: &Point) -> (f64, Option<Flag>) {
        match point
            .observed
            .map(|(count, sampling)| sampling.tails(count))
        {
            Some(tails) => (
                (2.0 * tails[0].min(tails[1])).clamp(0.0, 1.0),
                Some(Flag::of_tails(tails, self.tails)),
            ),
            None => (f64::NAN, None),
        }
    }

    /// The share of a unit's deviation that the random-effects model takes to be real.
    fn reliability(&self, precision: f64) -> f64 {
        self.dispersion.tau2 / (self.dispersion.tau2 + self.model.variance(precision))
    }

    fn adjusted_variance(&self, precision: f64) -> f64 {
        let variance = self.model.variance(precision);
        match self.method {
            Method::Multiplicative if self.is_adjusted() => variance * self.dispersion.phi,
            Method::Additive if self.is_adjusted() => variance + self.dispersion.tau2,
            Method::Extremes => variance / self.reliability(precision),
            _ => variance,
        }
    }

    fn unit(&self, point: &Point) -> Unit {
        let Model { scale, target, .. } = self.model;
        let deviation = self.model.deviation(point);
        let z_adjusted = deviation / self.adjusted_variance(point.precision).sqrt();
        let mut limits = self.limits(point.precision, point.sampling);
        if point.stand_in > point.estimate {
            // Zero lies below every limit on the log scale, so it passes only those that its stand-in does.
            limits = limits.map(|limit| if limit <= point.stand_in { 0.0 } else { limit });
        }
        let is_exact = self.method.is_exact() && point.sampling.is_some();
        let (exact_p_value, tail_flag) = self.tail_flag(point);
        Unit {
            estimate: point.estimate,
            precision: point.precision,
            z: self.model.z(point),
            z_adjusted,
            p_value: if is_exact {
                exact_p_value
            } else {
                2.0 * normal_sf(z_adjusted.abs())
            },
            exact_p_value,
            shrunk: scale
                .back(scale.forward(target) + self.reliability(point.precision) * deviation),
            limits,
            flag: tail_flag
                .filter(|_| self.method == Method::Tail)
                .or(Flag::of(point.estimate, limits)),
            tail_flag,
            corrected: point.corrected,
        }
    }
}

#[cfg(test)]
mod tests;
