//! Funnel plots (Spiegelhalter 2005): each unit's indicator against limits that narrow with precision.
//!
//! Every indicator reduces to one form: on some scale it has variance g / precision under the target.

mod dispersion;
mod exact;
mod indicator;
mod scale;

pub use dispersion::{Dispersion, Trim};
pub use indicator::{Indicator, Moments};
pub use scale::Scale;

use super::distribution::{normal_quantile, normal_sf};
use indicator::{Model, Point};

/// How the limits are set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// From the distribution of the count; normal for an indicator that has none.
    Exact,
    Normal,
    /// Normal limits widened by √φ, if φ is significantly above 1.
    Multiplicative,
    /// Outliers from the random-effects distribution: variance σ² + τ².
    Additive,
    /// Units whose own effect is credibly off target: variance σ² / a.
    Extremes,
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
    /// Whether half an event stood in for a zero.
    pub corrected: bool,
}

/// A fitted funnel.
#[derive(Clone, Debug)]
pub struct Funnel {
    model: Model,
    method: Method,
    /// The probability below each limit, and its normal quantile.
    levels: [(f64, f64); 4],
    pub dispersion: Dispersion,
}

impl Funnel {
    /// Fits the target and the overdispersion. Units without exposure take no part.
    pub fn fit(indicator: Indicator, settings: &Settings) -> Self {
        let model = Model::new(indicator, settings.target, settings.transform);
        let scores: Vec<(f64, f64)> = model
            .points
            .iter()
            .map(|point| (model.z(point), model.variance(point.precision)))
            .collect();
        let dispersion = Dispersion::estimate(&scores, settings.excluded, settings.trim);
        let [warning, alarm] = settings.tails;
        let levels = [alarm, warning, 1.0 - warning, 1.0 - alarm].map(|p| (p, normal_quantile(p)));
        Self {
            model,
            method: settings.method,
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
            Method::Exact | Method::Normal => false,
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

    fn limits(&self, precision: f64, count: Option<exact::Sampling>) -> Limits {
        let Model {
            scale,
            target,
            range: (least, most),
            ..
        } = self.model;
        let spread = self.adjusted_variance(precision).sqrt();
        if spread.is_nan() {
            return [f64::NAN; 4];
        }
        let limits = match count {
            // A count that cannot vary has nothing to interpolate between.
            Some(count) if self.method == Method::Exact && spread > 0.0 => {
                self.levels.map(|(p, z)| count.limit(p, z))
            }
            _ => self
                .levels
                .map(|(_, z)| scale.back(scale.forward(target) + z * spread)),
        };
        limits.map(|limit| limit.clamp(least, most))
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
        let is_exact = self.method == Method::Exact && point.sampling.is_some();
        Unit {
            estimate: point.estimate,
            precision: point.precision,
            z: self.model.z(point),
            z_adjusted,
            p_value: if is_exact {
                point.exact_p_value
            } else {
                2.0 * normal_sf(z_adjusted.abs())
            },
            exact_p_value: point.exact_p_value,
            shrunk: scale
                .back(scale.forward(target) + self.reliability(point.precision) * deviation),
            limits,
            flag: Flag::of(point.estimate, limits),
            corrected: point.corrected,
        }
    }
}

#[cfg(test)]
mod tests;
