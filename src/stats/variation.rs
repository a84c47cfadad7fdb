//! Measures of the variation between small areas. Counts are observed against expected, with E > 0.

use super::estimate::{ChiSquare, Count, Variant};

/// An estimator of the systematic component of variation (SCV).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Estimator {
    /// The mean of ln²(O/E) − 1/E; missing when an O is 0.
    McPherson,
    /// The mean of Z = ((O − E)² − E)/E².
    Diehr,
    /// Z weighted by E.
    Marshall,
    /// Z weighted by E².
    Bautista,
}

impl Estimator {
    /// A unit's term and its weight in the mean.
    fn term(self, unit: Count) -> (f64, f64) {
        let (ratio, expected) = (unit.rate(), unit.exposure);

        match self {
            Self::McPherson if ratio == 0.0 => (f64::NAN, 1.0),
            Self::McPherson => (excess(libm::log(ratio), expected), 1.0),
            Self::Diehr => (excess(ratio - 1.0, expected), 1.0),
            Self::Marshall => (excess(ratio - 1.0, expected), expected),
            Self::Bautista => (excess(ratio - 1.0, expected), expected * expected),
        }
    }

    /// The SCV, or 0 where it is negative, and its jackknife standard error. Both need two units.
    pub fn estimate(self, units: &[Count], variant: Variant) -> (f64, f64) {
        if units.len() < 2 {
            return (f64::NAN, f64::NAN);
        }
        let terms: Vec<(f64, f64)> = units.iter().map(|&unit| self.term(unit)).collect();
        let sum: f64 = terms.iter().map(|(term, weight)| term * weight).sum();
        let weights: f64 = terms.iter().map(|(_, weight)| weight).sum();
        let left_out: Vec<f64> = terms
            .iter()
            .map(|(term, weight)| (sum - term * weight) / (weights - weight))
            .collect();
        let value = sum / weights;
        (
            value.clamp(0.0, f64::INFINITY),
            variant.jackknife_se(value, &left_out),
        )
    }
}

/// A squared deviation less its Poisson variance.
fn excess(deviation: f64, expected: f64) -> f64 {
    deviation * deviation - 1.0 / expected
}

/// The conventional reading of an SCV, from 0 (low) to 3 (very high).
pub fn band(scv: f64) -> Option<usize> {
    let hundredfold = 100.0 * scv;
    let passed = [hundredfold >= 3.0, hundredfold >= 5.4, hundredfold > 10.0];
    (!scv.is_nan()).then(|| passed.into_iter().filter(|&passed| passed).count())
}

/// The highest ratio over the lowest; missing when that is 0.
pub fn extremal_quotient(units: &[Count]) -> f64 {
    let ratios = units.iter().map(|unit| unit.rate());
    let (least, most) = (
        ratios.clone().fold(f64::NAN, f64::min),
        ratios.fold(f64::NAN, f64::max),
    );
    if least > 0.0 && units.len() > 1 {
        most / least
    } else {
        f64::NAN
    }
}

/// The coefficient of variation of the ratios, weighted by E.
pub fn weighted_cv(units: &[Count]) -> f64 {
    (homogeneity(units).statistic / Count::pooled(units).events).sqrt()
}

/// Pearson's test that all units share the pooled ratio.
pub fn homogeneity(units: &[Count]) -> ChiSquare {
    let pooled = Count::pooled(units).rate();
    let terms = units.iter().map(|&unit| pearson_term(unit, pooled));
    ChiSquare::new(terms.sum(), units.len().saturating_sub(1))
}

fn pearson_term(unit: Count, ratio: f64) -> f64 {
    let fitted = ratio * unit.exposure;
    (unit.events - fitted) * (unit.events - fitted) / fitted
}
