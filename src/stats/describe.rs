//! Means, and how groups differ in a measurement or a category. What the data do not define is NaN.

use super::distribution::{f_sf, student_t_quantile};
use super::estimate::Estimate;
use super::summary::{mean, mean_of_sorted, sum_of_squares};

#[derive(Clone, Copy, Debug)]
pub struct Moments {
    pub count: f64,
    pub mean: f64,
    pub variance: f64,
}

impl Moments {
    /// Sums depend on the order of their terms, so the values must be sorted.
    pub fn of(sorted: &[f64]) -> Self {
        let (count, mean) = (sorted.len() as f64, mean_of_sorted(sorted));
        let variance = match sorted.len() {
            0 | 1 => f64::NAN,
            _ => sum_of_squares(sorted, mean) / (count - 1.0),
        };
        Self {
            count,
            mean,
            variance,
        }
    }

    /// The mean with Student's interval.
    pub fn estimate(self, level: f64) -> Estimate {
        let se = (self.variance / self.count).sqrt();
        let reach = if !se.is_finite() || self.count < 2.0 {
            f64::NAN
        } else {
            se * student_t_quantile(0.5 + level / 2.0, self.count - 1.0)
        };
        Estimate {
            value: self.mean,
            se,
            lower: self.mean - reach,
            upper: self.mean + reach,
        }
    }
}

/// The p-value of Welch's t test for two groups, and of his one-way test for more.
pub fn welch_test(groups: &[Moments]) -> f64 {
    if let [a, b] = groups {
        let [u, v] = [a, b].map(|group| group.variance / group.count);
        let df = (u + v) * (u + v) / (u * u / (a.count - 1.0) + v * v / (b.count - 1.0));
        return f_test((a.mean - b.mean) * (a.mean - b.mean) / (u + v), 1.0, df);
    }
    let (k, weights) = (
        groups.len() as f64,
        groups.iter().map(|own| own.count / own.variance),
    );
    let total: f64 = weights.clone().sum();
    let centre = weights
        .clone()
        .zip(groups)
        .map(|(weight, own)| weight * own.mean);
    let centre = centre.sum::<f64>() / total;
    let (mut between, mut spread) = (0.0, 0.0);
    for (weight, group) in weights.zip(groups) {
        between += weight * (group.mean - centre) * (group.mean - centre) / (k - 1.0);
        spread +=
            (1.0 - weight / total) * (1.0 - weight / total) / (group.count - 1.0) / (k * k - 1.0);
    }
    f_test(
        between / (1.0 + 2.0 * (k - 2.0) * spread),
        k - 1.0,
        1.0 / (3.0 * spread),
    )
}

fn f_test(statistic: f64, df1: f64, df2: f64) -> f64 {
    if statistic.is_finite() && df1 > 0.0 && df2 > 0.0 {
        f_sf(statistic, df1, df2)
    } else {
        f64::NAN
    }
}

/// The absolute difference of two means over the root of their mean variance.
pub fn difference_of_means(a: &Moments, b: &Moments) -> f64 {
    if a.mean == b.mean {
        return 0.0;
    }
    (a.mean - b.mean).abs() / f64::midpoint(a.variance, b.variance).sqrt()
}

/// The same for the counts of categories: the Mahalanobis distance of Yang and Dalton (2012).
///
/// With the mean shares m and their differences d, the mean covariance is diag(m) − mm′ − dd′/4. By the formula of
/// Sherman and Morrison the squared distance is then c / (1 − c/4), where c = Σ d²/m.
pub fn difference_of_shares(a: &[f64], b: &[f64]) -> f64 {
    let [total_a, total_b]: [f64; 2] = [a.iter().sum(), b.iter().sum()];
    let present = a.iter().zip(b).filter(|(a, b)| *a + *b > 0.0);
    let shares = present.map(|(a, b)| (a / total_a, b / total_b));
    let c: f64 = shares
        .map(|(p, q)| (p - q) * (p - q) / f64::midpoint(p, q))
        .sum();
    if a.iter().zip(b).all(|(a, b)| a * b == 0.0) {
        return f64::INFINITY;
    }
    (c / (1.0 - c / 4.0)).sqrt()
}

/// The mean of a `difference` over all pairs of groups.
pub fn mean_of_pairs<T>(groups: &[T], difference: impl Fn(&T, &T) -> f64) -> f64 {
    let mut pairs = Vec::new();
    for (index, a) in groups.iter().enumerate() {
        pairs.extend(groups[index + 1..].iter().map(|b| difference(a, b)));
    }
    mean(&pairs)
}
