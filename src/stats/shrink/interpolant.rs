//! Interpolation in one variable.

use std::f64::consts::PI;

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
