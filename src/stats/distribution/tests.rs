//! The constants are from R's `pnorm`, `qgamma`, `qbeta` and their relatives.

use super::*;

fn assert_agree(pairs: &[(f64, f64)]) {
    for (row, (ours, reference)) in pairs.iter().enumerate() {
        assert!(
            (ours / reference - 1.0).abs() < 1e-10,
            "row {row}: {ours:e} against {reference:e}"
        );
    }
}

fn beta_cdf(x: f64, a: f64, b: f64) -> f64 {
    beta::local(x, 1.0 - x, a, b).tails.lower
}

#[test]
fn quantiles_invert_their_distribution_functions() {
    let shapes = [
        0.2, 0.9, 1.0, 4.0, 14.9, 15.0, 120.0, 499.0, 501.0, 3e4, 8e7,
    ];
    for p in [1e-30, 1e-6, 0.001, 0.3, 0.5, 0.9] {
        for a in shapes {
            assert!(
                (gamma_cdf(gamma_quantile(p, a), a) / p - 1.0).abs() < 1e-8,
                "{p} {a}"
            );
            assert!(
                (gamma_sf(gamma_upper_quantile(p, a), a) / p - 1.0).abs() < 1e-8,
                "{p} {a}"
            );
            for b in shapes.into_iter().filter(|&b| b >= 1.0) {
                assert!(
                    (beta_cdf(beta_quantile(p, a, b), a, b) / p - 1.0).abs() < 1e-7,
                    "{p} {a} {b}"
                );
            }
        }
    }
}

#[test]
fn edges_have_their_limiting_values() {
    assert_eq!(
        [gamma_quantile(0.025, 0.0), beta_quantile(0.025, 0.0, 5.0)],
        [0.0, 0.0]
    );
    assert_eq!(
        [
            beta_quantile(0.975, 5.0, 0.0),
            poisson_cdf(0.0, 0.0),
            chi_square_sf(0.0, 3.0)
        ],
        [1.0; 3]
    );
    assert_eq!(
        [binomial_cdf(0.0, 5.0, 0.0), binomial_cdf(4.0, 5.0, 1.0)],
        [1.0, 0.0]
    );
    assert_eq!(
        [
            student_t_quantile(0.5, 4.0),
            student_t_sf(f64::INFINITY, 4.0)
        ],
        [0.0, 0.0]
    );
    for undefined in [
        gamma_quantile(f64::NAN, 1.0),
        gamma_sf(1.0, -1.0),
        student_t_quantile(f64::NAN, 2.0),
    ] {
        assert!(undefined.is_nan());
    }
}

#[test]
fn normal_and_special_functions_agree_with_r() {
    assert_agree(&[
        (normal_cdf(-30.0), 4.9067139271482e-198),
        (normal_cdf(-1.3), 0.09680048458561),
        (normal_quantile(1e-300), -37.047096299361),
        (normal_quantile(1e-20), -9.2623400897984),
        (normal_quantile(0.001), -3.0902323061678),
        (normal_quantile(0.4), -0.2533471031358),
        (normal_quantile(0.975), 1.9599639845401),
        (digamma_less_log(0.01) + libm::log(0.01), -100.56088545787),
        (digamma_less_log(3.7) + libm::log(3.7), 1.1671535393615),
        (digamma_less_log(1e06) + libm::log(1e06), 13.815510057964),
    ]);
}

#[test]
fn gamma_family_agrees_with_r() {
    assert_agree(&[
        (gamma_cdf(0.001, 0.5), 0.03567059172968),
        (gamma_cdf(3.0, 20.0), 8.3144235881917e-11),
        (gamma_cdf(430.0, 500.0), 0.0005288220251923),
        (gamma_cdf(4990000.0, 5e06), 3.8210705287544e-06),
        (gamma_sf(300.0, 2.5), 2.0224172842814e-127),
        (gamma_sf(570.0, 500.0), 0.0013061224281706),
        (gamma_sf(0.5, 0.001), 0.00056006665647075),
        (gamma_sf(1.00001e12, 1e12), 7.6223926457788e-24),
        (gamma_quantile(1e-12, 0.05), 5.8446320572866e-241),
        (gamma_quantile(0.025, 0.05), 5.3156618899143e-33),
        (gamma_upper_quantile(1e-09, 0.05), 15.116740080177),
        (gamma_quantile(1e-12, 1.0), 1.0000000000005e-12),
        (gamma_quantile(0.025, 1.0), 0.02531780798429),
        (gamma_upper_quantile(1e-09, 1.0), 20.723265836946),
        (gamma_quantile(1e-12, 17.0), 1.5384922103764),
        (gamma_quantile(0.025, 17.0), 9.9031264696073),
        (gamma_upper_quantile(1e-09, 17.0), 54.303829477346),
        (gamma_quantile(1e-12, 640.0), 477.85806942765),
        (gamma_quantile(0.025, 640.0), 591.37023915143),
        (gamma_upper_quantile(1e-09, 640.0), 803.57480914161),
        (gamma_quantile(1e-12, 5e06), 4984286.5735865),
        (gamma_quantile(0.025, 5e06), 4995618.3345269),
        (gamma_upper_quantile(1e-09, 5e06), 5013423.1642556),
        (chi_square_sf(225.5, 99.0), 7.2857099899811e-12),
        (poisson_cdf(3.0, 12.5), 0.0015545578430111),
        (poisson_sf(60.0, 12.5), 7.493414764651e-23),
        (poisson_pmf(2001000.0, 2e06), 0.00021964988186395),
    ]);
}

#[test]
fn beta_family_agrees_with_r() {
    assert_agree(&[
        (beta_quantile(1e-10, 0.5, 0.5), 2.4674011002723e-20),
        (beta_quantile(0.975, 0.5, 0.5), 0.99845866686656),
        (beta_quantile(1e-10, 1.0, 30.0), 3.3333333334944e-12),
        (beta_quantile(0.975, 1.0, 30.0), 0.11570330822203),
        (beta_quantile(1e-10, 3.0, 1e09), 8.4361056164076e-13),
        (beta_quantile(0.975, 3.0, 1e09), 7.2246876344012e-09),
        (beta_quantile(1e-10, 2e06, 7e06), 0.22134148108957),
        (beta_quantile(0.975, 2e06, 7e06), 0.22249389228157),
        (beta_quantile(1e-10, 400.0, 2.0), 0.93636186989582),
        (beta_quantile(0.975, 400.0, 2.0), 0.99939541508849),
        (beta_sf(2e-08, 3.5, 1e09), 1.2587901377443e-06),
        (beta_cdf(0.2, 0.01, 0.3), 0.95761512005463),
        (binomial_cdf(1995000.0, 1e07, 0.2), 3.8490557090979e-05),
        (binomial_sf(40.0, 50.0, 0.1), 9.9425353026282e-33),
        (binomial_pmf(4.0, 50.0, 0.1), 0.18090450087575),
        (student_t_sf(9.0, 1.0), 0.035223287477277),
        (student_t_quantile(0.975, 1.0), 12.706204736175),
        (student_t_sf(9.0, 7.0), 2.1328504605622e-05),
        (student_t_quantile(0.975, 7.0), 2.3646242515928),
        (student_t_sf(9.0, 1e07), 1.1287780826954e-19),
        (student_t_sf(2.0, 1e7), 0.022750145445921),
        (f_sf(1.2, 200.0, 1e7), 0.027865168798941),
        (student_t_quantile(0.975, 1e07), 1.9599642217672),
        (student_t_quantile(1e-12, 3.0), -10331.108244292),
        (f_sf(41.0, 3.0, 120.0), 2.5960344840955e-18),
    ]);
}

#[test]
fn functions_from_statrs_agree_with_r() {
    assert_agree(&[
        (student_t_sf(1e-6, 1000.0), 0.49999960115744),
        (student_t_sf(1e9, 3.0), 1.1026577908436e-27),
        (f_sf(0.3, 20.0, 1e4), 0.99889264513009),
        (chi_square_sf(10300.0, 1e4), 0.017638117447345),
        (normal_density(2.5), 0.017528300493569),
        (ln_gamma(0.3), 1.0957979948181),
        (ln_gamma(1e6), 12815504.569148),
    ]);
}

#[test]
fn the_chi_square_tail_keeps_seven_digits_at_ten_million_degrees_of_freedom() {
    let ours = chi_square_sf(10_005_000.0, 1e7);
    assert!((ours / 0.13178418663816 - 1.0).abs() < 1e-7, "{ours:e}");
}

#[test]
fn functions_from_statrs_never_panic_and_pass_nan_on() {
    let (nan, infinity) = (f64::NAN, f64::INFINITY);
    let degrees = [nan, -infinity, -1.0, 0.0, 5e-324, 0.5, 1.0, 1e9, infinity];
    for x in degrees.into_iter().chain([f64::MAX]) {
        for value in [normal_density(x), normal_quantile(x), ln_gamma(x)] {
            assert!(value.is_nan() || !x.is_nan());
        }
        for df in degrees {
            for p in [
                chi_square_sf(x, df),
                student_t_sf(x, df),
                f_sf(x, 3.0, df),
                f_sf(x, df, 3.0),
            ] {
                let is_undefined = x.is_nan() || (x > 0.5 && df.is_nan());
                assert!(p.is_nan() || !is_undefined, "{x} {df}: {p}");
            }
        }
    }
    assert_eq!(
        [chi_square_sf(2.0, 0.0), chi_square_sf(infinity, 2.0)],
        [0.0; 2]
    );
}
