//! The standard normal distribution.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use statrs::distribution::{Continuous, Normal};
use statrs::function::erf::erfc_inv;

/// The density at `z`.
pub fn normal_density(z: f64) -> f64 {
    Normal::standard().pdf(z)
}

/// P(Z ≤ z).
pub fn normal_cdf(z: f64) -> f64 {
    normal_sf(-z)
}

/// P(Z > z).
// Not statrs: its `erfc` is wrong in the tenth digit, and the probit sampler draws through this.
pub fn normal_sf(z: f64) -> f64 {
    0.5 * libm::erfc(z * FRAC_1_SQRT_2)
}

/// The `z` with P(Z ≤ z) = `p`.
pub fn normal_quantile(p: f64) -> f64 {
    if !(0.0..=1.0).contains(&p) {
        return f64::NAN;
    }
    0.0 - SQRT_2 * erfc_inv(2.0 * p)
}

/// The multiplier of a two-sided interval: 1.96 at `level` 0.95.
pub fn critical_z(level: f64) -> f64 {
    -normal_quantile((1.0 - level) / 2.0)
}
