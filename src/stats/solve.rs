//! What searches share: roots in one variable, and the test of a step towards a maximum.

/// The search converges faster than linearly, so after a step this small the root has all its ten digits.
const LAST_STEP: f64 = 1e-11;
/// Only a guard against an endless search.
const MAX_STEPS: usize = 100;
/// The share of the gain that its slope predicts which a step must bring (Armijo's rule).
const LEAST_GAIN: f64 = 1e-4;
/// Our choice: a share of a log-likelihood that is far above its rounding error, also for a million rows.
const ROUNDING: f64 = 1e-8;

/// The root of `f` between two (point, value) pairs of opposite sign, by Anderson and Björck's method.
pub fn root(mut old: (f64, f64), mut new: (f64, f64), f: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..MAX_STEPS {
        let point = new.0 - new.1 * (new.0 - old.0) / (new.1 - old.1);
        if (point - new.0).abs() < LAST_STEP {
            return point;
        }
        let value = f(point);
        if value == 0.0 {
            return point;
        } else if (value > 0.0) == (new.1 > 0.0) {
            let damping = 1.0 - value / new.1;
            old.1 *= if damping > 0.0 { damping } else { 0.5 };
        } else {
            old = new;
        }
        new = (point, value);
    }
    new.0
}

/// The root of a falling function, searched for outwards from `start`.
pub fn falling_root(start: f64, f: impl Fn(f64) -> f64) -> f64 {
    let mut near = (start, f(start));
    for step in [0.1, 0.4, 1.0, 2.0, 4.0, 8.0, 8.0, 8.0] {
        let point = near.0 + f64::copysign(step, near.1);
        let far = (point, f(point));
        if far.1 * near.1 <= 0.0 {
            return root(near, far, f);
        }
        near = far;
    }
    near.0
}

/// Whether a step has led upwards, given the `heights` and the `slopes` along it at its two ends.
///
/// Near the maximum the gain is smaller than the rounding error of a sum over many rows, so the heights
/// cannot tell. The slopes still can: on a parabola the gain is their mean (Hager and Zhang 2005).
pub fn has_climbed(heights: [f64; 2], slopes: [f64; 2]) -> bool {
    let (gain, wanted) = (heights[1] - heights[0], LEAST_GAIN * slopes[0]);
    gain >= wanted
        || (gain >= -ROUNDING * (1.0 + heights[0].abs()) && (slopes[0] + slopes[1]) / 2.0 >= wanted)
}
