//! Columns that let a covariate act through a curve, scaled as R's `poly` and `ns` scale them.

use crate::stats::dense::{add_scaled, dot};
use crate::stats::summary::mean;

/// Polynomials that are orthonormal over some values, by their three-term recurrence (Kennedy and Gentle 1980).
pub struct Polynomials {
    /// For each degree from 0, the mean of x weighted by the square of its polynomial.
    centres: Vec<f64>,
    /// The squared length of each polynomial, from degree 0.
    squares: Vec<f64>,
}

impl Polynomials {
    /// `values` must have more distinct numbers than the `degree`.
    pub fn new(values: &[f64], degree: usize) -> Self {
        let mut own = Self {
            centres: vec![mean(values)],
            squares: vec![values.len() as f64],
        };
        let mut pairs = vec![(0.0, 1.0); values.len()];
        for below in 0..degree {
            let (mut square, mut moment) = (0.0, 0.0);
            for (pair, &x) in pairs.iter_mut().zip(values) {
                *pair = own.raise(below, x, *pair);
                square += pair.1 * pair.1;
                moment += (x - own.centres[0]) * pair.1 * pair.1;
            }
            own.centres.push(own.centres[0] + moment / square);
            own.squares.push(square);
        }
        own
    }

    /// From the polynomials of `degree` − 1 and `degree` to those of `degree` and `degree` + 1.
    fn raise(&self, degree: usize, x: f64, (before, now): (f64, f64)) -> (f64, f64) {
        let ratio = degree
            .checked_sub(1)
            .map_or(0.0, |lower| self.squares[degree] / self.squares[lower]);
        (now, (x - self.centres[degree]) * now - ratio * before)
    }

    /// The polynomials from degree 1 at `x`.
    pub fn at(&self, x: f64) -> Vec<f64> {
        let mut pair = (0.0, 1.0);
        let each = self.squares[1..].iter().enumerate().map(|(below, square)| {
            pair = self.raise(below, x, pair);
            pair.1 / square.sqrt()
        });
        each.collect()
    }
}

/// Cubic splines that are straight beyond their outer knots, without the constant (Hastie 1992).
pub struct NaturalSplines {
    /// With each end four times.
    knots: Vec<f64>,
    /// Two Householder reflections of the B-splines but the first. After them, only the first two bend at the ends.
    reflections: Vec<Vec<f64>>,
}

impl NaturalSplines {
    /// The `inner` knots must ascend strictly between the `ends`.
    pub fn new(inner: &[f64], ends: [f64; 2]) -> Self {
        let knots = [&[ends[0]; 4], inner, &[ends[1]; 4]].concat();
        let mut own = Self {
            knots,
            reflections: Vec::new(),
        };
        for (step, end) in ends.into_iter().enumerate() {
            let mut normal = own.reflected(own.b_splines(end, 2));
            normal[..step].fill(0.0);
            let length = dot(&normal, &normal).sqrt();
            normal[step] += if normal[step] < 0.0 { -length } else { length };
            own.reflections.push(normal);
        }
        own
    }

    fn reflected(&self, mut values: Vec<f64>) -> Vec<f64> {
        for normal in &self.reflections {
            let share = 2.0 * dot(normal, &values) / dot(normal, normal);
            add_scaled(&mut values, -share, normal);
        }
        values
    }

    /// A derivative of each cubic B-spline but the first, at an `x` between the ends (de Boor 1978).
    fn b_splines(&self, x: f64, derivative: usize) -> Vec<f64> {
        let knots = &self.knots;
        let interval = (knots.partition_point(|&knot| knot <= x) - 1).min(knots.len() - 5);
        let mut values = vec![0.0; knots.len() - 1];
        values[interval] = 1.0;
        for degree in 1..=3 {
            for i in interval - degree..=interval {
                let (rising, falling) = if degree + derivative > 3 {
                    (degree as f64, -(degree as f64))
                } else {
                    (x - knots[i], knots[i + degree + 1] - x)
                };
                values[i] = rising * per_span(values[i], knots[i + degree] - knots[i])
                    + falling * per_span(values[i + 1], knots[i + degree + 1] - knots[i + 1]);
            }
        }
        values[1..knots.len() - 4].to_vec()
    }

    /// The splines at `x`: one more than there are inner knots.
    pub fn at(&self, x: f64) -> Vec<f64> {
        let nearest = x.clamp(self.knots[0], self.knots[self.knots.len() - 1]);
        let mut values = self.b_splines(nearest, 0);
        if x != nearest {
            add_scaled(&mut values, x - nearest, &self.b_splines(nearest, 1));
        }
        self.reflected(values).split_off(2)
    }
}

/// Between knots that coincide, a B-spline is 0.
fn per_span(value: f64, span: f64) -> f64 {
    if span > 0.0 { value / span } else { 0.0 }
}
