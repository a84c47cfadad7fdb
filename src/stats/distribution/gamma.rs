//! The regularised incomplete gamma function, and the Poisson distribution built on it.

use std::f64::consts::TAU;

use super::invert::{Local, invert};
use super::normal::{normal_cdf, normal_density, normal_quantile, normal_sf};
use super::special::{ASYMPTOTIC, continued_fraction, half_deviance, polynomial, stirling_error};
use super::tails::Tails;

/// From this shape on, and within this share of it, the terms in `temme` give twelve digits.
const TEMME_SHAPE: f64 = 500.0;
const TEMME_REACH: f64 = 0.15;
/// Near where `exp` underflows. The first term of the lower series is exact long before.
const LOG_TINY: f64 = -700.0;

/// P(X ≤ x) for X ~ Gamma(`shape`, 1): the regularised incomplete gamma function P(shape, x).
// Not statrs: it loses a digit with each tenfold shape, and is ten times slower from 10,000.
pub fn gamma_cdf(x: f64, shape: f64) -> f64 {
    local(x, shape).tails.lower
}

/// P(X > x) for X ~ Gamma(`shape`, 1): the regularised incomplete gamma function Q(shape, x).
// Not statrs: as for `gamma_cdf`.
pub fn gamma_sf(x: f64, shape: f64) -> f64 {
    local(x, shape).tails.upper
}

/// The point of Gamma(`shape`, 1) with probability `p` below it. Shape 0 is a point mass at 0.
// Not statrs: its search stops far short of the quantiles of small shapes.
pub fn gamma_quantile(p: f64, shape: f64) -> f64 {
    quantile(Tails::from_lower(p), shape)
}

/// The point of Gamma(`shape`, 1) with probability `q` above it.
// Not statrs: it has only the lower quantile, and 1 − q loses the far tail.
pub fn gamma_upper_quantile(q: f64, shape: f64) -> f64 {
    quantile(Tails::from_upper(q), shape)
}

/// P(X = `count`) for a Poisson variable.
// Not statrs: it keeps only eight digits at a mean of 10 million.
pub fn poisson_pmf(count: f64, mean: f64) -> f64 {
    match count {
        ..0.0 => 0.0,
        0.0 => libm::exp(-mean),
        _ => kernel(mean, count) / count,
    }
}

/// P(X ≤ `count`) for a Poisson variable.
// Not statrs: as for `gamma_cdf`.
pub fn poisson_cdf(count: f64, mean: f64) -> f64 {
    if count < 0.0 {
        0.0
    } else {
        gamma_sf(mean, count.floor() + 1.0)
    }
}

/// P(X > `count`) for a Poisson variable.
// Not statrs: as for `gamma_cdf`.
pub fn poisson_sf(count: f64, mean: f64) -> f64 {
    if count < 0.0 {
        1.0
    } else {
        gamma_cdf(mean, count.floor() + 1.0)
    }
}

/// xᵃ e⁻ˣ / Γ(a), the density of ln X.
fn kernel(x: f64, a: f64) -> f64 {
    if a < ASYMPTOTIC {
        libm::exp(a * libm::log(x) - x - libm::lgamma(a))
    } else {
        (a / TAU).sqrt() * libm::exp(-stirling_error(a) - half_deviance(a, x))
    }
}

fn local(x: f64, a: f64) -> Local {
    if x.is_nan() || !(0.0..f64::INFINITY).contains(&a) {
        return Local::flat(f64::NAN);
    } else if x <= 0.0 {
        return Local::flat(0.0);
    } else if x == f64::INFINITY || a == 0.0 {
        return Local::flat(1.0);
    }
    let density = kernel(x, a);
    let tails = if a >= TEMME_SHAPE && (x - a).abs() < TEMME_REACH * a {
        temme(x, a)
    } else if x < a + 1.0 {
        Tails::from_lower((density * lower_series(x, a)).min(1.0))
    } else {
        let fraction = continued_fraction(x - a + 1.0, |m| (m * (a - m), x - a + 1.0 + 2.0 * m));
        Tails::from_upper(density / fraction)
    };
    Local {
        tails,
        density,
        slope: a - x,
    }
}

fn lower_series(x: f64, a: f64) -> f64 {
    let (mut term, mut sum, mut next) = (1.0, 1.0, a);
    while term > sum * f64::EPSILON {
        next += 1.0;
        term *= x / next;
        sum += term;
    }
    sum / a
}

/// Temme's (1979) uniform expansion, for large shapes near the mean, where the series are slow.
fn temme(x: f64, a: f64) -> Tails {
    const C0: [f64; 8] = [
        -1.0 / 3.0,
        1.0 / 12.0,
        -2.0 / 135.0,
        1.0 / 864.0,
        1.0 / 2835.0,
        -139.0 / 777_600.0,
        1.0 / 25_515.0,
        -571.0 / 261_273_600.0,
    ];
    const C1: [f64; 5] = [
        -1.0 / 540.0,
        -1.0 / 288.0,
        1.0 / 378.0,
        -77.0 / 77_760.0,
        1.0 / 4860.0,
    ];
    const C2: [f64; 3] = [25.0 / 6048.0, -139.0 / 51_840.0, 1.0 / 1296.0];
    let z = (2.0 * half_deviance(a, x)).sqrt().copysign(x - a);
    let eta = z / a.sqrt();
    let series = polynomial(
        1.0 / a,
        &[
            polynomial(eta, &C0),
            polynomial(eta, &C1),
            polynomial(eta, &C2),
        ],
    );
    let remainder = normal_density(z) * series / a.sqrt();
    Tails {
        lower: (normal_cdf(z) - remainder).max(0.0),
        upper: (normal_sf(z) + remainder).max(0.0),
    }
}

fn quantile(target: Tails, a: f64) -> f64 {
    if !(target.lower >= 0.0 && target.upper >= 0.0 && (0.0..f64::INFINITY).contains(&a)) {
        return f64::NAN;
    } else if target.lower == 0.0 || a == 0.0 {
        return 0.0;
    } else if target.upper == 0.0 {
        return f64::INFINITY;
    }
    let z = if target.lower < 0.5 {
        normal_quantile(target.lower)
    } else {
        -normal_quantile(target.upper)
    };
    let wilson_hilferty = 1.0 - 1.0 / (9.0 * a) + z / (3.0 * a.sqrt());
    let start = if wilson_hilferty > 0.4 {
        libm::log(a * wilson_hilferty * wilson_hilferty * wilson_hilferty)
    } else {
        (libm::log(target.lower) + libm::lgamma(a + 1.0)) / a
    };
    if start < LOG_TINY {
        return libm::exp(start);
    }
    libm::exp(invert(target, start, |log_x| local(libm::exp(log_x), a)))
}
