//! Where statrs falls short, and so why each function of our own is here. The constants are from R.
//! When a new statrs fails one of these tests, it may be able to replace that function.

use statrs::distribution::{
    Beta, Binomial, ContinuousCDF, Discrete, DiscreteCDF, Gamma, Normal, Poisson, StudentsT,
};
use statrs::function::gamma::digamma;

use super::*;

/// Ours has twelve digits, and that of statrs is off by more than `error`, relatively.
#[track_caller]
fn assert_only_ours_agrees(reference: f64, ours: f64, statrs: f64, error: f64) {
    assert!((ours / reference - 1.0).abs() < 1e-12, "ours is {ours:e}");
    assert!(
        (statrs / reference - 1.0).abs() > error,
        "statrs has {statrs:e}"
    );
}

#[test]
fn the_normal_tail_is_wrong_in_the_tenth_digit() {
    assert_only_ours_agrees(
        0.23885206808999,
        normal_sf(0.71),
        Normal::standard().sf(0.71),
        5e-11,
    );
}

#[test]
fn gamma_and_poisson_lose_digits_at_large_shapes() {
    let gamma = Gamma::new(1e9, 1.0).unwrap();
    assert_only_ours_agrees(0.50000420522087, gamma_cdf(1e9, 1e9), gamma.cdf(1e9), 1e-7);
    assert_only_ours_agrees(0.49999579477913, gamma_sf(1e9, 1e9), gamma.sf(1e9), 1e-7);
    let below = Poisson::new(1e9).unwrap().cdf(1_000_000_000);
    assert_only_ours_agrees(0.50000841044174, poisson_cdf(1e9, 1e9), below, 1e-7);
}

#[test]
fn the_gamma_quantile_misses_at_small_shapes() {
    let quantile = Gamma::new(0.1, 1.0).unwrap().inverse_cdf(0.025);
    assert_only_ours_agrees(
        5.7917102455214e-17,
        gamma_quantile(0.025, 0.1),
        quantile,
        1.0,
    );
}

#[test]
fn the_gamma_quantile_loses_the_far_upper_tail() {
    let quantile = Gamma::new(17.0, 1.0).unwrap().inverse_cdf(1.0 - 1e-12);
    assert_only_ours_agrees(
        63.711563460714,
        gamma_upper_quantile(1e-12, 17.0),
        quantile,
        1e-8,
    );
}

#[test]
fn the_poisson_mass_loses_digits_at_large_means() {
    let mass = Poisson::new(1e7).unwrap().pmf(10_015_035);
    assert_only_ours_agrees(
        1.5645953793615e-09,
        poisson_pmf(10_015_035.0, 1e7),
        mass,
        1e-9,
    );
}

#[test]
fn beta_and_binomial_go_wrong_at_large_and_small_shapes() {
    let above = Beta::new(5e6, 5e6).unwrap().sf(0.5);
    assert_only_ours_agrees(0.5, beta_sf(0.5, 5e6, 5e6), above, 0.2);
    let quantile = Beta::new(1e6, 9e6).unwrap().inverse_cdf(0.51);
    assert_only_ours_agrees(
        0.10000235159528,
        beta_quantile(0.51, 1e6, 9e6),
        quantile,
        1e-5,
    );
    let quantile = Beta::new(0.1, 0.9).unwrap().inverse_cdf(0.001);
    assert_only_ours_agrees(
        1.1794379185139e-30,
        beta_quantile(0.001, 0.1, 0.9),
        quantile,
        1.0,
    );
    let below = Binomial::new(0.5, 10_000_000).unwrap().cdf(5_000_000);
    assert_only_ours_agrees(0.50012615662295, binomial_cdf(5e6, 1e7, 0.5), below, 0.2);
    let mass = Binomial::new(0.1, 10_000_000).unwrap().pmf(1_000_798);
    assert_only_ours_agrees(
        0.00029513888121043,
        binomial_pmf(1_000_798.0, 1e7, 0.1),
        mass,
        1e-9,
    );
}

#[test]
fn the_t_quantile_misses_at_many_degrees_of_freedom() {
    let quantile = StudentsT::new(0.0, 1.0, 1e7).unwrap().inverse_cdf(0.95);
    assert_only_ours_agrees(
        1.6448537793284,
        student_t_quantile(0.95, 1e7),
        quantile,
        0.1,
    );
}

#[test]
fn digamma_cancels_against_the_logarithm() {
    // From the asymptotic series −1/(2x) − 1/(12x²), since R's difference cancels too.
    let difference = digamma(1e9) - libm::log(1e9);
    assert_only_ours_agrees(
        -5.000000000833333e-10,
        digamma_less_log(1e9),
        difference,
        1e-7,
    );
}

#[test]
fn the_logistic_has_the_last_bit_of_the_system() {
    for step in -500..500 {
        let x = f64::from(step) / 100.0;
        assert_eq!(
            statrs::function::logistic::logistic(x),
            1.0 / (1.0 + (-x).exp())
        );
        assert_eq!(logistic(x), 1.0 / (1.0 + libm::exp(-x)));
    }
}

#[test]
fn the_t_tail_loses_digits_at_ten_million_degrees_of_freedom() {
    let statrs = StudentsT::new(0.0, 1.0, 1e7).unwrap().sf(9.0);
    assert_only_ours_agrees(1.1287780826954e-19, student_t_sf(9.0, 1e7), statrs, 1e-10);
}
