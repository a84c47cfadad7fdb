//! Counts, estimates and tests, as the methods for rates take and give them.
//!
//! A value that the data do not define is NaN.

use std::iter::Sum;
use std::ops::Add;

use super::distribution::chi_square_sf;
use super::summary::{mean, sum_of_squares};

/// Events with what they are set against: a population, a number of trials or an expected count.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Count {
    pub events: f64,
    pub exposure: f64,
}

impl Count {
    pub const fn new(events: f64, exposure: f64) -> Self {
        Self { events, exposure }
    }

    /// Whether the rate is defined.
    pub fn is_exposed(&self) -> bool {
        self.exposure > 0.0 && self.events >= 0.0
    }

    /// Events per exposure.
    pub fn rate(self) -> f64 {
        if self.is_exposed() {
            self.events / self.exposure
        } else {
            f64::NAN
        }
    }

    /// The total of the units whose rate is defined.
    pub fn pooled(units: &[Self]) -> Self {
        units.iter().copied().filter(Self::is_exposed).sum()
    }
}

impl Add for Count {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.events + other.events, self.exposure + other.exposure)
    }
}

impl Sum for Count {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        counts.fold(Self::default(), Add::add)
    }
}

/// An estimate with its standard error and confidence limits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub se: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Estimate {
    pub const MISSING: Self = Self {
        value: f64::NAN,
        se: f64::NAN,
        lower: f64::NAN,
        upper: f64::NAN,
    };

    /// value ± z × se, kept between 0 and `most`.
    pub(super) fn symmetric(value: f64, se: f64, z: f64, most: f64) -> Self {
        Self {
            value,
            se,
            lower: (value - z * se).clamp(0.0, most),
            upper: (value + z * se).clamp(0.0, most),
        }
    }

    /// The same estimate in other units.
    pub fn times(self, factor: f64) -> Self {
        let Self {
            value,
            se,
            lower,
            upper,
        } = self;
        Self {
            value: value * factor,
            se: se * factor,
            lower: lower * factor,
            upper: upper * factor,
        }
    }
}

/// A χ² test. It is missing without a degree of freedom.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChiSquare {
    pub statistic: f64,
    pub df: f64,
    pub p_value: f64,
}

impl ChiSquare {
    pub(super) fn new(statistic: f64, df: usize) -> Self {
        let statistic = if df == 0 { f64::NAN } else { statistic };
        Self {
            statistic,
            df: df as f64,
            p_value: chi_square_sf(statistic, df as f64),
        }
    }
}

/// Which formulas are followed where the R package sava (0.4-1) departs from the published ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    Standard,
    Sava,
}

impl Variant {
    /// The jackknife standard error of `full`, from its values with each unit left out.
    pub(super) fn jackknife_se(self, full: f64, left_out: &[f64]) -> f64 {
        let n = left_out.len() as f64;
        match self {
            _ if left_out.len() < 2 => f64::NAN,
            Self::Standard => (sum_of_squares(left_out, mean(left_out)) * (n - 1.0) / n).sqrt(),
            Self::Sava => (sum_of_squares(left_out, full) / (n - 1.0)).sqrt(),
        }
    }
}
