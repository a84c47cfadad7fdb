//! Random variates whose bits are the same on every machine.
//!
//! `rand_distr` takes logarithms from the system's C library, which picks its code by CPU. One
//! differing last bit can send a Markov chain down another path, so chains draw from here.

use libm::{exp, lgamma, log};
use rand::RngExt;

use crate::stats::random::Rng;

/// Uniform on (0, 1), without either end.
pub fn uniform(rng: &mut Rng) -> f64 {
    ((rng.random::<u64>() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
}

/// Whether a Metropolis-Hastings proposal is accepted. A ratio that is NaN rejects.
pub fn accept(rng: &mut Rng, log_ratio: f64) -> bool {
    log(uniform(rng)) < log_ratio
}

/// Two independent standard normals, by Marsaglia's polar method.
fn normal_pair(rng: &mut Rng) -> [f64; 2] {
    loop {
        let (a, b) = (2.0 * uniform(rng) - 1.0, 2.0 * uniform(rng) - 1.0);
        let radius = a * a + b * b;
        if radius < 1.0 {
            let scale = (-2.0 * log(radius) / radius).sqrt();
            return [a * scale, b * scale];
        }
    }
}

pub fn normal(rng: &mut Rng) -> f64 {
    normal_pair(rng)[0]
}

/// `count` independent standard normals.
pub fn normals(rng: &mut Rng, count: usize) -> Vec<f64> {
    let mut values = vec![0.0; count];
    for pair in values.chunks_mut(2) {
        pair.copy_from_slice(&normal_pair(rng)[..pair.len()]);
    }
    values
}

/// Gamma(`shape`, 1), by Marsaglia and Tsang (2000). NaN unless the shape is positive and finite.
pub fn gamma(rng: &mut Rng, shape: f64) -> f64 {
    if !(shape > 0.0 && shape.is_finite()) {
        return f64::NAN;
    }
    if shape < 1.0 {
        return gamma(rng, shape + 1.0) * exp(log(uniform(rng)) / shape);
    }
    let centre = shape - 1.0 / 3.0;
    loop {
        let z = normal(rng);
        let root = 1.0 + z / (9.0 * centre).sqrt();
        let cube = root * root * root;
        if cube > 0.0 && accept(rng, 0.5 * z * z + centre * (1.0 - cube + log(cube))) {
            return centre * cube;
        }
    }
}

pub fn beta(rng: &mut Rng, a: f64, b: f64) -> f64 {
    let first = gamma(rng, a);
    first / (first + gamma(rng, b))
}

/// A Poisson count: by inversion for small means, else by Hörmann's (1993) transformed rejection.
pub fn poisson(rng: &mut Rng, mean: f64) -> f64 {
    if mean < 10.0 {
        return invert(rng, exp(-mean), |count| mean / count);
    }
    if mean.is_nan() || mean > 1e10 {
        // Here the rejection test loses its digits, and the normal approximation has them all.
        return (mean * (1.0 + normal(rng) / mean.sqrt())).round();
    }
    let b = 0.931 + 2.53 * mean.sqrt();
    let a = 0.02483 * b - 0.059;
    loop {
        let (u, v) = (uniform(rng) - 0.5, uniform(rng));
        let edge = 0.5 - u.abs();
        let count = ((2.0 * a / edge + b) * u + mean + 0.43).floor();
        if edge >= 0.07 && v <= 0.9277 - 3.6224 / (b - 2.0) {
            return count;
        }
        let height = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b);
        if count >= 0.0 && log(height) <= count * log(mean) - mean - lgamma(count + 1.0) {
            return count;
        }
    }
}

/// A binomial count. Large problems are split at a beta-distributed order statistic (Devroye 1986).
pub fn binomial(rng: &mut Rng, trials: f64, p: f64) -> f64 {
    if p > 0.5 {
        return trials - binomial(rng, trials, 1.0 - p);
    }
    if trials * p >= 20.0 {
        let rank = (trials * p).floor();
        let pivot = beta(rng, rank, trials + 1.0 - rank);
        return if pivot < p {
            rank + binomial(rng, trials - rank, (p - pivot) / (1.0 - pivot))
        } else {
            binomial(rng, rank - 1.0, p / pivot)
        };
    }
    invert(rng, exp(trials * libm::log1p(-p)), |count| {
        (trials + 1.0 - count) / count * p / (1.0 - p)
    })
}

/// Walks up a distribution on the counts, given P(0) and the ratio of P(count) to P(count − 1).
fn invert(rng: &mut Rng, mut probability: f64, ratio: impl Fn(f64) -> f64) -> f64 {
    let (mut left, mut count) = (uniform(rng), 0.0);
    while left > probability && probability > 0.0 {
        left -= probability;
        count += 1.0;
        probability *= ratio(count);
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::distribution::{binomial_cdf, gamma_cdf, normal_cdf, poisson_cdf};
    use crate::stats::random::stream;
    use crate::stats::summary::sorted;

    /// Kolmogorov's test at 20 points, at a level below 0.001.
    fn assert_follows(draw: impl Fn(&mut Rng) -> f64, cdf: impl Fn(f64) -> f64) {
        let mut rng = stream(3, 0);
        let values = sorted(&(0..20_000).map(|_| draw(&mut rng)).collect::<Vec<_>>());
        for &point in values.iter().step_by(1000) {
            let share = values.partition_point(|&value| value <= point) as f64 / 20_000.0;
            assert!(
                (share - cdf(point)).abs() < 0.014,
                "{share} of the draws are at most {point}"
            );
        }
    }

    #[test]
    fn variates_follow_their_distributions() {
        assert_follows(normal, normal_cdf);
        assert_follows(|rng| normals(rng, 3)[1], normal_cdf);
        for shape in [0.2, 1.0, 35.0] {
            assert_follows(|rng| gamma(rng, shape), |x| gamma_cdf(x, shape));
        }
        for mean in [0.7, 9.5, 10.0, 4000.0] {
            assert_follows(|rng| poisson(rng, mean), |x| poisson_cdf(x, mean));
        }
        for (trials, p) in [(1.0, 0.3), (30.0, 0.9), (100.0, 0.45), (50_000.0, 0.01)] {
            assert_follows(
                |rng| binomial(rng, trials, p),
                |x| binomial_cdf(x, trials, p),
            );
        }
    }
}
