//! The upper tails of test statistics, from statrs.
//!
//! They have ten digits up to 10,000 degrees of freedom, and lose one with each tenfold beyond. statrs's
//! distribution types panic on NaN, so these call its checked functions.

use statrs::function::beta::checked_beta_reg;
use statrs::function::gamma::checked_gamma_ur;

use super::beta;
use super::normal::normal_sf;

/// Beyond this, the F tail of statrs has fewer than ten digits, and ours is taken.
const MOST_DEGREES: f64 = 1e4;

/// P(χ² > `statistic`). No degrees of freedom are a point mass at 0.
pub fn chi_square_sf(statistic: f64, df: f64) -> f64 {
    let x = statistic / 2.0;
    if x.is_nan() || !(0.0..f64::INFINITY).contains(&df) {
        f64::NAN
    } else if x <= 0.0 {
        1.0
    } else if x == f64::INFINITY || df == 0.0 {
        0.0
    } else {
        checked_gamma_ur(df / 2.0, x).unwrap_or(f64::NAN)
    }
}

/// P(T > t) for Student's t.
pub fn student_t_sf(t: f64, df: f64) -> f64 {
    if df == f64::INFINITY {
        return normal_sf(t);
    }
    let beyond = 0.5 * f_sf(t * t, 1.0, df);
    if t < 0.0 { 1.0 - beyond } else { beyond }
}

/// P(F > f) with `df1` and `df2` degrees of freedom.
pub fn f_sf(f: f64, df1: f64, df2: f64) -> f64 {
    if f <= 0.0 {
        return 1.0;
    } else if !(df1 + df2).is_finite() {
        return f64::NAN;
    }
    let odds = df1 * f / df2;
    if df1.max(df2) > MOST_DEGREES && odds.is_finite() {
        return beta::local(
            1.0 / (1.0 + 1.0 / odds),
            1.0 / (1.0 + odds),
            df1 / 2.0,
            df2 / 2.0,
        )
        .tails
        .upper;
    }
    // For a small statistic 1 / (1 + odds) would round to 1, so the other tail is taken.
    let upper = if f < 1.0 {
        checked_beta_reg(df1 / 2.0, df2 / 2.0, odds / (1.0 + odds)).map(|lower| 1.0 - lower)
    } else {
        checked_beta_reg(df2 / 2.0, df1 / 2.0, 1.0 / (1.0 + odds))
    };
    upper.unwrap_or(f64::NAN)
}
