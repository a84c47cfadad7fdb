//! The regularised incomplete beta function, and the binomial distribution and t quantiles built on it.

use std::f64::consts::TAU;

use super::invert::{Local, invert};
use super::normal::normal_quantile;
use super::special::{continued_fraction, half_deviance, logistic, stirling_error};
use super::tails::Tails;

/// P(X > x) for X ~ Beta(a, b).
// Not statrs: its continued fraction stops early, and is 27% off at shapes of 5 million.
pub fn beta_sf(x: f64, a: f64, b: f64) -> f64 {
    local(x, 1.0 - x, a, b).tails.upper
}

/// The point of Beta(a, b) with probability `p` below it. A shape of 0 is a point mass at that end.
// Not statrs: its quantile is wrong in the fifth digit at shapes of millions, and wholly at 0.1.
pub fn beta_quantile(p: f64, a: f64, b: f64) -> f64 {
    logistic(logit_quantile(p, a, b))
}

/// P(X = `count`) for a binomial variable.
// Not statrs: it keeps only eight digits at 10 million trials, and takes twice as long.
pub fn binomial_pmf(count: f64, trials: f64, p: f64) -> f64 {
    if count < 0.0 || count > trials {
        0.0
    } else if count == trials {
        libm::pow(p, trials)
    } else if count == 0.0 {
        libm::exp(trials * libm::log1p(-p))
    } else {
        kernel(p, 1.0 - p, count, trials - count) * trials / (count * (trials - count))
    }
}

/// P(X ≤ `count`) for a binomial variable.
// Not statrs: it is 27% off at 10 million trials.
pub fn binomial_cdf(count: f64, trials: f64, p: f64) -> f64 {
    binomial(count.floor(), trials, p).lower
}

/// P(X > `count`) for a binomial variable.
// Not statrs: as for `binomial_cdf`.
pub fn binomial_sf(count: f64, trials: f64, p: f64) -> f64 {
    binomial(count.floor(), trials, p).upper
}

/// The point of Student's t with probability `p` below it.
// Not statrs: it is 16% off at 10 million degrees of freedom, and stalls beyond.
pub fn student_t_quantile(p: f64, df: f64) -> f64 {
    if df == f64::INFINITY {
        return normal_quantile(p);
    }
    // df / (df + t²) is beta distributed, and its logit is ln(df / t²).
    let logit = logit_quantile(2.0 * p.min(1.0 - p), df / 2.0, 0.5);
    (df.sqrt() * libm::exp(-0.5 * logit)).copysign(p - 0.5)
}

fn binomial(count: f64, trials: f64, p: f64) -> Tails {
    if count < 0.0 {
        Tails::from_lower(0.0)
    } else if count >= trials {
        Tails::from_lower(1.0)
    } else {
        local(1.0 - p, p, trials - count, count + 1.0).tails
    }
}

/// xᵃ yᵇ / B(a, b), the density of logit X. Taking y = 1 − x from the caller keeps its digits.
fn kernel(x: f64, y: f64, a: f64, b: f64) -> f64 {
    let n = a + b;
    let stirling = stirling_error(n) - stirling_error(a) - stirling_error(b);
    (a * b / (TAU * n)).sqrt()
        * libm::exp(stirling - half_deviance(a, n * x) - half_deviance(b, n * y))
}

pub(super) fn local(x: f64, y: f64, a: f64, b: f64) -> Local {
    if x.is_nan() || !(a > 0.0 && b > 0.0 && (a + b).is_finite()) {
        return Local::flat(f64::NAN);
    } else if x <= 0.0 {
        return Local::flat(0.0);
    } else if y <= 0.0 {
        return Local::flat(1.0);
    }
    let density = kernel(x, y, a, b);
    let tails = if x * (b + 1.0) < y * (a + 1.0) {
        Tails::from_lower((density / fraction(x, y, a, b)).min(1.0))
    } else {
        Tails::from_upper((density / fraction(y, x, b, a)).min(1.0))
    };
    Local {
        tails,
        density,
        slope: a * y - b * x,
    }
}

/// The continued fraction of DiDonato and Morris (1992), which is stable when one shape is huge.
fn fraction(x: f64, y: f64, a: f64, b: f64) -> f64 {
    let gap = a * y - b * x + 1.0;
    continued_fraction(a * gap / (a + 1.0), |m| {
        let odd = a + (2.0 * m - 1.0);
        let shared = m * (b - m) * x / odd;
        let numerator = (a + (m - 1.0)) * (a + b + (m - 1.0)) * shared * x / odd;
        (
            numerator,
            m + shared + (a + m) * (gap + m * (1.0 + y)) / (odd + 2.0),
        )
    })
}

fn logit_quantile(p: f64, a: f64, b: f64) -> f64 {
    if !((0.0..=1.0).contains(&p) && a >= 0.0 && b >= 0.0) {
        return f64::NAN;
    } else if p == 0.0 || a == 0.0 {
        return f64::NEG_INFINITY;
    } else if p == 1.0 || b == 0.0 {
        return f64::INFINITY;
    }
    let start = libm::log(a / b) + normal_quantile(p) * (1.0 / a + 1.0 / b).sqrt();
    invert(Tails::from_lower(p), start, |logit| {
        local(logistic(logit), logistic(-logit), a, b)
    })
}
