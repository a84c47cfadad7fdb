//! Distribution functions that stay accurate in the far tails and at very large shapes.
//!
//! `_cdf` is the lower tail and `_sf` the upper one, each computed without subtracting from 1 where
//! it is small. Gamma distributions have rate 1. An argument outside its domain gives NaN.

mod beta;
mod gamma;
mod invert;
mod normal;
mod special;

pub use beta::{
    beta_quantile, beta_sf, binomial_cdf, binomial_pmf, binomial_sf, f_sf, student_t_quantile,
    student_t_sf,
};
pub use gamma::{
    chi_square_sf, gamma_cdf, gamma_quantile, gamma_sf, gamma_upper_quantile, poisson_cdf,
    poisson_pmf, poisson_sf,
};
pub use normal::{critical_z, normal_cdf, normal_density, normal_quantile, normal_sf};
pub use special::{digamma_less_log, ln_gamma, logistic};

/// The probabilities below and above a point.
#[derive(Clone, Copy)]
struct Tails {
    lower: f64,
    upper: f64,
}

impl Tails {
    fn from_lower(lower: f64) -> Self {
        Self {
            lower,
            upper: 1.0 - lower,
        }
    }

    fn from_upper(upper: f64) -> Self {
        Self {
            lower: 1.0 - upper,
            upper,
        }
    }
}

#[cfg(test)]
mod tests;
