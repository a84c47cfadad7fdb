//! Distribution functions that stay accurate in the far tails and at very large shapes.
//!
//! `_cdf` is the lower tail and `_sf` the upper one, each computed without subtracting from 1 where
//! it is small. Gamma distributions have rate 1. An argument outside its domain gives NaN.
//!
//! A function comes from statrs unless `statrs_tests` shows why it cannot. statrs calls the system's
//! `ln` and `exp`, whose last bit differs between systems, so no sampler may draw through it.

mod beta;
mod gamma;
mod invert;
mod normal;
mod p_value;
mod special;
mod tails;

pub use beta::{
    beta_quantile, beta_sf, binomial_cdf, binomial_pmf, binomial_sf, student_t_quantile,
};
pub use gamma::{
    gamma_cdf, gamma_quantile, gamma_sf, gamma_upper_quantile, poisson_cdf, poisson_pmf, poisson_sf,
};
pub use normal::{critical_z, normal_cdf, normal_density, normal_quantile, normal_sf};
pub use p_value::{chi_square_sf, f_sf, student_t_sf};
pub use special::{digamma_less_log, ln_factorials, ln_gamma, logistic, stirling_error};

#[cfg(test)]
mod statrs_tests;
#[cfg(test)]
mod tests;
