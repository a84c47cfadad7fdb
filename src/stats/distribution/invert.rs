//! Quantiles of log-concave distributions on the whole line.

use super::tails::Tails;

/// Enough for the steps to double across the range of `f64` and then halve down to rounding.
const MAX_STEPS: usize = 200;
/// Convergence is cubic, so the step after one this small would be lost in rounding.
const LAST_STEP: f64 = 1e-4;

/// A distribution seen from one point.
pub(super) struct Local {
    pub tails: Tails,
    pub density: f64,
    /// The derivative of the log density.
    pub slope: f64,
}

impl Local {
    /// Outside the support, or NaN outside the domain.
    pub fn flat(lower: f64) -> Self {
        Self {
            tails: Tails::from_lower(lower),
            density: 0.0,
            slope: 0.0,
        }
    }
}

/// The point with the `target` tails, by Halley's method on the logarithm of the smaller one.
/// A bracket catches the steps that a poor `start` or an underflow would throw off.
pub(super) fn invert(target: Tails, start: f64, at: impl Fn(f64) -> Local) -> f64 {
    let use_lower = target.lower <= target.upper;
    let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
    let (mut point, mut reach) = (start, 1.0);
    for _ in 0..MAX_STEPS {
        let local = at(point);
        let (miss, gradient) = if use_lower {
            (
                libm::log(local.tails.lower / target.lower),
                local.density / local.tails.lower,
            )
        } else {
            (
                libm::log(local.tails.upper / target.upper),
                -local.density / local.tails.upper,
            )
        };
        if miss.is_nan() {
            return f64::NAN;
        }
        let newton = -miss / gradient;
        let step = newton / (1.0 + 0.5 * newton * (local.slope - gradient)).clamp(0.5, 2.0);
        if miss.abs() < LAST_STEP && step.abs() < LAST_STEP {
            return point + step;
        }
        let too_high = (miss > 0.0) == use_lower;
        if too_high {
            high = point;
        } else {
            low = point;
        }
        point += if step.abs() < reach {
            step
        } else {
            reach.copysign(if too_high { -1.0 } else { 1.0 })
        };
        if !(low < point && point < high) && (high - low).is_finite() {
            point = 0.5 * (low + high);
        }
        reach *= 2.0;
    }
    point
}
