//! Descriptive statistics. Inputs hold no NaN; a statistic that the data do not define is NaN.

use std::cmp::Ordering;

use super::distribution::normal_density;

/// The arithmetic mean.
pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The mean of equal values can be off by a rounding error, which would pass for their variance. This one is not.
pub fn mean_of_sorted(sorted: &[f64]) -> f64 {
    match *sorted {
        [least, .., most] if least == most => least,
        _ => mean(sorted),
    }
}

/// The sample variance, with divisor n − 1.
pub fn variance(values: &[f64]) -> f64 {
    if values.len() < 2 {
        return f64::NAN;
    }
    sum_of_squares(values, mean(values)) / (values.len() - 1) as f64
}

/// The sum of the squared deviations from `centre`.
pub fn sum_of_squares(values: &[f64], centre: f64) -> f64 {
    values.iter().map(|x| (x - centre) * (x - centre)).sum()
}

/// A copy in ascending order.
pub fn sorted(values: &[f64]) -> Vec<f64> {
    let mut copy = values.to_vec();
    copy.sort_unstable_by(f64::total_cmp);
    copy
}

/// The quantile of ascending data by linear interpolation (Hyndman and Fan's type 7).
pub fn quantile(sorted: &[f64], p: f64) -> f64 {
    quantile_of(sorted.len(), p, |rank, has_next| {
        [sorted[rank], sorted[rank + usize::from(has_next)]]
    })
}

/// The same of values in any order, which it changes. It is quicker than sorting them.
pub fn selected_quantile(values: &mut [f64], p: f64) -> f64 {
    quantile_of(values.len(), p, |rank, has_next| {
        let (_, &mut own, above) = values.select_nth_unstable_by(rank, f64::total_cmp);
        [
            own,
            if has_next {
                above.iter().copied().fold(f64::INFINITY, f64::min)
            } else {
                own
            },
        ]
    })
}

/// `neighbours` gives the value of a rank, and then that of the next rank if it is asked for, or else the same.
fn quantile_of(count: usize, p: f64, neighbours: impl FnOnce(usize, bool) -> [f64; 2]) -> f64 {
    if count == 0 || !(0.0..=1.0).contains(&p) {
        return f64::NAN;
    }
    let position = p * (count - 1) as f64;
    let [below, above] = neighbours(position as usize, position.fract() > 0.0);
    if below == above {
        below
    } else {
        below + position.fract() * (above - below)
    }
}

/// The q-values of Benjamini and Hochberg (1995). A missing p-value is no test.
pub fn q_values(p_values: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter((0..p_values.len()).filter(|&test| !p_values[test].is_nan()));
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut q_values, mut least) = (vec![f64::NAN; p_values.len()], 1.0_f64);
    for (before, &test) in order.iter().enumerate().rev() {
        least = least.min(p_values[test] * order.len() as f64 / (before + 1) as f64);
        q_values[test] = least;
    }
    q_values
}

/// Ranks from 1 for the smallest value; ties share the mean of their ranks.
pub fn mid_ranks(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
    let mut ranks = vec![0.0; values.len()];
    let mut before = 0;
    for tied in order.chunk_by(|&a, &b| values[a] == values[b]) {
        for &index in tied {
            ranks[index] = before as f64 + (tied.len() + 1) as f64 / 2.0;
        }
        before += tied.len();
    }
    ranks
}

/// Kendall's τ-b, by Knight's (1966) merge sort. NaN when either variable is constant.
pub fn kendall_tau(x: &[f64], y: &[f64]) -> f64 {
    // Adding zero turns −0 into 0, so that the sort keeps equal values together.
    let mut pairs: Vec<(f64, f64)> = x.iter().zip(y).map(|(x, y)| (x + 0.0, y + 0.0)).collect();
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let tied_x = tied_pairs(&pairs, |a, b| a.0 == b.0);
    let tied_both = tied_pairs(&pairs, |a, b| a == b);
    let mut second: Vec<f64> = pairs.iter().map(|pair| pair.1).collect();
    let discordant = sort_counting_inversions(&mut second, &mut Vec::new()) as f64;
    let tied_y = tied_pairs(&second, |a, b| a == b);
    let all = pair_count(pairs.len());
    (all - tied_x - tied_y + tied_both - 2.0 * discordant)
        / ((all - tied_x) * (all - tied_y)).sqrt()
}

fn pair_count(n: usize) -> f64 {
    n as f64 * (n as f64 - 1.0) / 2.0
}

fn tied_pairs<T>(sorted: &[T], equal: impl FnMut(&T, &T) -> bool) -> f64 {
    sorted
        .chunk_by(equal)
        .map(|tied| pair_count(tied.len()))
        .sum()
}

fn sort_counting_inversions(values: &mut [f64], left: &mut Vec<f64>) -> usize {
    if values.len() < 2 {
        return 0;
    }
    let middle = values.len() / 2;
    let mut inversions = sort_counting_inversions(&mut values[..middle], left)
        + sort_counting_inversions(&mut values[middle..], left);
    left.clear();
    left.extend_from_slice(&values[..middle]);
    let (mut taken, mut right) = (0, middle);
    while taken < middle {
        let slot = taken + right - middle;
        if values
            .get(right)
            .and_then(|value| value.partial_cmp(&left[taken]))
            == Some(Ordering::Less)
        {
            values[slot] = values[right];
            inversions += middle - taken;
            right += 1;
        } else {
            values[slot] = left[taken];
            taken += 1;
        }
    }
    inversions
}

/// The probabilities at which `n` ordered values are plotted, as R's `ppoints` gives them.
pub fn plotting_positions(n: usize) -> Vec<f64> {
    let offset = if n <= 10 { 0.375 } else { 0.5 };
    (1..=n)
        .map(|i| (i as f64 - offset) / (n as f64 + 1.0 - 2.0 * offset))
        .collect()
}

/// A box plot with type-7 quartiles.
#[derive(Clone, Debug, PartialEq)]
pub struct BoxPlot {
    /// The least value within 1.5 interquartile ranges of the box.
    pub lower_whisker: f64,
    pub lower_quartile: f64,
    pub median: f64,
    pub upper_quartile: f64,
    /// The greatest value within 1.5 interquartile ranges of the box.
    pub upper_whisker: f64,
    /// The values beyond the whiskers, ascending.
    pub outliers: Vec<f64>,
}

/// The box plot of ascending data, if there are any.
pub fn box_plot(sorted: &[f64]) -> Option<BoxPlot> {
    let [lower_quartile, median, upper_quartile] = [0.25, 0.5, 0.75].map(|p| quantile(sorted, p));
    let reach = 1.5 * (upper_quartile - lower_quartile);
    let fences = lower_quartile - reach..=upper_quartile + reach;
    let lower_whisker = *sorted.iter().find(|x| fences.contains(x))?;
    let upper_whisker = *sorted.iter().rfind(|x| fences.contains(x))?;
    let outliers = sorted
        .iter()
        .copied()
        .filter(|x| !fences.contains(x))
        .collect();
    Some(BoxPlot {
        lower_whisker,
        lower_quartile,
        median,
        upper_quartile,
        upper_whisker,
        outliers,
    })
}

/// Silverman's rule of thumb for ascending data, with the fallbacks of R's `bw.nrd0`.
pub fn default_bandwidth(sorted: &[f64]) -> f64 {
    let sd = variance(sorted).sqrt();
    let robust = sd.min((quantile(sorted, 0.75) - quantile(sorted, 0.25)) / 1.34);
    let size = sorted.first().map_or(0.0, |x| x.abs());
    let spread = [robust, sd, size]
        .into_iter()
        .find(|&spread| spread > 0.0)
        .unwrap_or(1.0);
    0.9 * spread * libm::pow(sorted.len() as f64, -0.2)
}

/// The Gaussian kernel density of ascending data as (x, density), at `points` even steps that reach
/// three bandwidths beyond the data.
pub fn kernel_density(sorted: &[f64], bandwidth: f64, points: usize) -> Vec<(f64, f64)> {
    let (Some(first), Some(last)) = (sorted.first(), sorted.last()) else {
        return Vec::new();
    };
    // Pooling values a hundredth of a bandwidth apart bounds the work and moves no visible digit.
    let bin = |x: &f64| ((x - first) / bandwidth * 100.0).floor();
    let pooled: Vec<(f64, f64)> = sorted
        .chunk_by(|a, b| bin(a) == bin(b))
        .map(|near| (mean(near), near.len() as f64))
        .collect();
    let step = (last - first + 6.0 * bandwidth) / (points.max(2) - 1) as f64;

    (0..points)
        .map(|i| first - 3.0 * bandwidth + i as f64 * step)
        .map(|x| {
            (
                x,
                kernel_sum(&pooled, bandwidth, x) / (sorted.len() as f64 * bandwidth),
            )
        })
        .collect()
}

/// The kernels at `x` of ascending (centre, count) pairs.
fn kernel_sum(pooled: &[(f64, f64)], bandwidth: f64, x: f64) -> f64 {
    /// So many bandwidths away, a kernel is about 10⁻¹⁴ of its peak.
    const REACH: f64 = 8.0;
    let from = pooled.partition_point(|&(centre, _)| centre < x - REACH * bandwidth);
    let near = pooled[from..]
        .iter()
        .take_while(|&&(centre, _)| centre <= x + REACH * bandwidth);
    near.fold(0.0, |sum, (centre, count)| {
        sum + count * normal_density((x - centre) / bandwidth)
    })
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::stats::random::stream;

    const DATA: [f64; 9] = [1.0, 2.0, 2.0, 3.5, 4.0, 4.0, 4.0, 7.0, 30.0];

    #[test]
    fn quantiles_interpolate_and_ties_share_ranks() {
        assert!((quantile(&DATA, 0.9) - 11.6).abs() < 1e-12);
        assert_eq!([quantile(&DATA, 0.0), quantile(&DATA, 1.0)], [1.0, 30.0]);
        assert!(quantile(&[], 0.5).is_nan() && variance(&[1.0]).is_nan());
        assert_eq!(mid_ranks(&[4.0, 1.0, 4.0, 2.0]), [3.5, 1.0, 3.5, 2.0]);
        assert_eq!(plotting_positions(2), [0.625 / 2.25, 1.625 / 2.25]);
    }

    #[test]
    fn whiskers_end_at_the_last_value_inside_the_fences() {
        let plot = box_plot(&DATA).unwrap();
        assert_eq!(
            (plot.lower_whisker, plot.median, plot.upper_whisker),
            (1.0, 4.0, 7.0)
        );
        assert_eq!(plot.outliers, [30.0]);
        assert_eq!(box_plot(&[]), None);
    }

    #[test]
    fn density_is_the_mean_of_the_kernels() {
        let bandwidth = default_bandwidth(&DATA);
        assert!((bandwidth - 0.9 * 2.0 / 1.34 * 9f64.powf(-0.2)).abs() < 1e-12);
        for (x, density) in kernel_density(&DATA, bandwidth, 64) {
            let kernels = DATA.map(|value| normal_density((x - value) / bandwidth) / bandwidth);
            assert!((density - mean(&kernels)).abs() < 1e-9);
        }
    }

    #[test]
    fn kendall_tau_agrees_with_counting_all_pairs() {
        let mut rng = stream(1, 0);
        for n in 8..60 {
            let mut draw = || {
                (0..n)
                    .map(|_| f64::from(rng.random_range(0..6)))
                    .collect::<Vec<_>>()
            };
            let (x, y) = (draw(), draw());
            let signs = |v: &[f64]| -> Vec<f64> {
                v.iter()
                    .flat_map(|a| v.iter().map(move |b| (a - b).clamp(-1.0, 1.0)))
                    .collect()
            };
            let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
            let (sx, sy) = (signs(&x), signs(&y));
            let counted = dot(&sx, &sy) / (dot(&sx, &sx) * dot(&sy, &sy)).sqrt();
            assert!((kendall_tau(&x, &y) - counted).abs() < 1e-12);
        }
        assert!(kendall_tau(&[1.0, 2.0], &[3.0, 3.0]).is_nan());
    }
}
