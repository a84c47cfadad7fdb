//! The gamma function's relatives, and the pieces of Loader's (2000) saddle-point densities.

use std::f64::consts::TAU;

/// From here on the asymptotic series below are exact to rounding.
pub(super) const ASYMPTOTIC: f64 = 15.0;

/// ln Γ(x), for x ≥ 0. Samplers call `libm::lgamma` instead, which is the same on every system.
pub fn ln_gamma(x: f64) -> f64 {
    statrs::function::gamma::ln_gamma(x)
}

/// ln 0! to ln `largest`!, the same on every system.
pub fn ln_factorials(largest: usize) -> Vec<f64> {
    (0..=largest)
        .map(|count| libm::lgamma(count as f64 + 1.0))
        .collect()
}

/// The inverse of the logit.
// Not statrs: it calls the system's `exp`, and the outbreak sampler draws through this.
pub fn logistic(logit: f64) -> f64 {
    1.0 / (1.0 + libm::exp(-logit))
}

/// ψ(x) − ln x, with ψ the derivative of ln Γ. It keeps the digits that differences of ψ lose at large x.
// Not statrs: its ψ less ln x keeps only five digits at 10⁹.
pub fn digamma_less_log(x: f64) -> f64 {
    if x <= 0.0 {
        return f64::NAN;
    }
    let (mut shifted, mut shift) = (x, 0.0);
    while shifted < ASYMPTOTIC {
        shift -= 1.0 / shifted;
        shifted += 1.0;
    }
    if shifted > x {
        shift += libm::log(shifted / x);
    }
    let inverse = 1.0 / shifted;
    let u = inverse * inverse;
    let series = polynomial(
        u,
        &[
            1.0 / 12.0,
            -1.0 / 120.0,
            1.0 / 252.0,
            -1.0 / 240.0,
            1.0 / 132.0,
        ],
    );
    shift - 0.5 * inverse - u * series
}

/// Horner's rule, constant term first.
pub(super) fn polynomial(x: f64, coefficients: &[f64]) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c)
}

/// ln Γ(x + 1) less Stirling's approximation to it.
pub fn stirling_error(x: f64) -> f64 {
    if x < ASYMPTOTIC {
        return libm::lgamma(x + 1.0) - x * libm::log(x) + x - 0.5 * libm::log(TAU * x);
    }
    polynomial(
        1.0 / (x * x),
        &[
            1.0 / 12.0,
            -1.0 / 360.0,
            1.0 / 1260.0,
            -1.0 / 1680.0,
            1.0 / 1188.0,
        ],
    ) / x
}

/// x ln(x / mean) + mean − x, free of cancellation when the two are close.
pub(super) fn half_deviance(x: f64, mean: f64) -> f64 {
    let v = (x - mean) / (x + mean);
    if v.abs() < 0.1 {
        let odd_reciprocals = [3.0, 5.0, 7.0, 9.0, 11.0, 13.0, 15.0, 17.0].map(f64::recip);
        (x - mean) * v + 2.0 * x * v * v * v * polynomial(v * v, &odd_reciprocals)
    } else {
        x * libm::log(x / mean) + mean - x
    }
}

/// b₀ + a₁/(b₁ + a₂/(b₂ + …)) by Lentz's method; `term(m)` is (aₘ, bₘ).
pub(super) fn continued_fraction(first: f64, term: impl Fn(f64) -> (f64, f64)) -> f64 {
    const MAX_TERMS: u32 = 2_000_000;

    let mut value = off_zero(first);
    let (mut c, mut d) = (value, 0.0);
    for m in 1..MAX_TERMS {
        let (a, b) = term(f64::from(m));
        c = off_zero(b + a / c);
        d = 1.0 / off_zero(b + a * d);
        value *= c * d;
        if (c * d - 1.0).abs() <= 2.0 * f64::EPSILON || value.is_nan() {
            return value;
        }
    }
    f64::NAN
}

/// Lentz's method steps over a zero denominator by putting a tiny number in its place.
fn off_zero(x: f64) -> f64 {
    if x == 0.0 { 1e-300 } else { x }
}
