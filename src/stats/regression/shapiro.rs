//! The Shapiro-Wilk test of normality, by the approximations of Royston (1992, 1995).

use std::f64::consts::PI;

use crate::stats::dense::dot;
use crate::stats::distribution::{normal_quantile, normal_sf};
use crate::stats::summary::{sorted, variance};

#[derive(Clone, Copy, Debug)]
pub struct ShapiroWilk {
    pub w: f64,
    pub p_value: f64,
}

/// Corrections to the two outermost weights, as polynomials in 1/√n.
const OUTER_WEIGHTS: [[f64; 6]; 2] = [
    [0.0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056],
    [0.0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633],
];

/// The test, for 3 to 5,000 values that are not all equal.
pub fn shapiro_wilk(values: &[f64]) -> Option<ShapiroWilk> {
    let (n, x) = (values.len(), sorted(values));
    if !(3..=5000).contains(&n) || x[0] == x[n - 1] {
        return None;
    }
    let ranges: Vec<f64> = (0..n / 2).map(|i| x[n - 1 - i] - x[i]).collect();
    let w = (dot(&weights(n), &ranges).powi(2) / (variance(&x) * (n - 1) as f64)).min(1.0);
    Some(ShapiroWilk {
        w,
        p_value: p_value(w, n as f64),
    })
}

fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients
        .iter()
        .rev()
        .fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// The weights of the upper half of the sample, from the largest value inwards.
fn weights(n: usize) -> Vec<f64> {
    if n == 3 {
        return vec![0.5f64.sqrt()];
    }
    let size = n as f64;
    let scores: Vec<f64> = (0..n / 2)
        .map(|i| -normal_quantile((i as f64 + 0.625) / (size + 0.25)))
        .collect();
    let (outer, inner) = scores.split_at(if n > 5 { 2 } else { 1 });
    let length = (2.0 * dot(&scores, &scores)).sqrt();
    let corrected =
        |(score, fit): (&f64, &[f64; 6])| score / length + polynomial(fit, 1.0 / size.sqrt());
    let mut weights: Vec<f64> = outer.iter().zip(&OUTER_WEIGHTS).map(corrected).collect();
    let scale = ((0.5 - dot(&weights, &weights)) / dot(inner, inner)).sqrt();
    weights.extend(inner.iter().map(|score| score * scale));
    weights
}

fn p_value(w: f64, n: f64) -> f64 {
    let gap = libm::log(1.0 - w);
    if n == 3.0 {
        (6.0 / PI * (libm::asin(w.sqrt()) - PI / 3.0)).max(0.0)
    } else if n <= 11.0 {
        let transformed = -libm::log((0.459 * n - 2.273 - gap).max(0.0));
        let mean = polynomial(&[0.544, -0.39978, 0.025054, -6.714e-4], n);
        normal_sf(
            (transformed - mean)
                / libm::exp(polynomial(&[1.3822, -0.77857, 0.062767, -0.0020322], n)),
        )
    } else {
        let mean = polynomial(&[-1.5861, -0.31082, -0.083751, 0.0038915], libm::log(n));
        normal_sf(
            (gap - mean) / libm::exp(polynomial(&[-0.4803, -0.082676, 0.0030302], libm::log(n))),
        )
    }
}
