//! Gauss-Hermite rules for the standard normal distribution.

/// The nodes and weights of the rule with `n` points. The weights sum to 1.
pub fn rule(n: usize) -> Vec<(f64, f64)> {
    // The roots of successive polynomials interlace, so each degree brackets the next.
    let reach = 2.0 * (n as f64).sqrt();
    let mut roots = vec![0.0];
    for degree in 2..=n {
        let edges = [&[-reach], &roots[..], &[reach]].concat();
        roots = edges
            .windows(2)
            .map(|edge| root_between(degree, edge[0], edge[1]))
            .collect();
    }
    roots
        .into_iter()
        .map(|x| (x, 1.0 / (n as f64 * orthonormal(n - 1, x).powi(2))))
        .collect()
}

fn orthonormal(degree: usize, x: f64) -> f64 {
    let (mut before, mut value) = (0.0, 1.0);
    for k in 0..degree {
        let k = k as f64;
        (before, value) = (value, (x * value - k.sqrt() * before) / (k + 1.0).sqrt());
    }
    value
}

fn root_between(degree: usize, mut low: f64, mut high: f64) -> f64 {
    let rising = orthonormal(degree, low) < 0.0;
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        if (orthonormal(degree, middle) < 0.0) == rising {
            low = middle
        } else {
            high = middle
        }
    }
    (low + high) / 2.0
}

#[cfg(test)]
mod tests {
    #[test]
    fn rules_integrate_the_normal_moments() {
        for n in [4, 9, 50] {
            let rule = super::rule(n);
            for (power, moment) in [(0, 1.0), (1, 0.0), (2, 1.0), (4, 3.0), (6, 15.0)] {
                let sum: f64 = rule.iter().map(|(x, weight)| weight * x.powi(power)).sum();
                assert!(
                    (sum - moment).abs() < 1e-11,
                    "{n} points, power {power}: {sum}"
                );
            }
        }
    }
}
