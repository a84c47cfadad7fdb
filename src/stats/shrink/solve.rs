//! Roots and interpolation in one variable.

use std::f64::consts::PI;

/// The search converges faster than linearly, so after a step this small the root has all its ten digits.
const LAST_STEP: f64 = 1e-11;
/// Only a guard against an endless search.
const MAX_STEPS: usize = 100;

/// The root of `f` between two (point, value) pairs of opposite sign, by Anderson and Björck's method.
pub(super) fn root(mut old: (f64, f64), mut new: (f64, f64), f: impl Fn(f64) -> f64) -> f64 {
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
pub(super) fn falling_root(start: f64, f: impl Fn(f64) -> f64) -> f64 {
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

const NODES: usize = 13;

/// A smooth function on an interval, as a Chebyshev series.
pub(super) struct Interpolant {
    centre: f64,
    radius: f64,
    coefficients: [f64; NODES],
}

impl Interpolant {
    pub fn new(from: f64, to: f64, f: impl Fn(f64) -> f64) -> Self {
        let (centre, radius) = ((from + to) / 2.0, (to - from) / 2.0);
        let mut coefficients = [0.0; NODES];
        for node in 0..NODES {
            let x = libm::cos(PI * (node as f64 + 0.5) / NODES as f64);
            let value = f(centre + radius * x) * 2.0 / NODES as f64;
            let (mut term, mut next) = (1.0, x);
            for coefficient in &mut coefficients {
                *coefficient += value * term;
                (term, next) = (next, 2.0 * x * next - term);
            }
        }
        Self {
            centre,
            radius,
            coefficients,
        }
    }

    pub fn at(&self, point: f64) -> f64 {
        let x = (point - self.centre) / self.radius;
        let (last, before) = self.coefficients[1..]
            .iter()
            .rev()
            .fold((0.0, 0.0), |(last, before), c| {
                (c + 2.0 * x * last - before, last)
            });
        self.coefficients[0] / 2.0 + x * last - before
    }
}
