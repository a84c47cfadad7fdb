//! Kendall's coefficient of concordance.

use super::estimate::ChiSquare;
use super::summary::{mid_ranks, sum_of_squares};

/// How far several rankings of the same units agree.
#[derive(Clone, Debug)]
pub struct Concordance {
    /// Kendall's W with the correction for ties, from 0 (none) to 1 (complete).
    pub w: f64,
    /// Friedman's test.
    pub test: ChiSquare,
    /// Each rater's ranks of the units.
    pub ranks: Vec<Vec<f64>>,
}

/// `ratings` holds each rater's values for all the units.
pub fn concordance(ratings: &[Vec<f64>]) -> Concordance {
    let ranks: Vec<Vec<f64>> = ratings.iter().map(|values| mid_ranks(values)).collect();
    let (raters, units) = (ranks.len() as f64, ranks.first().map_or(0, Vec::len));
    let mean_ranks: Vec<f64> = (0..units)
        .map(|unit| ranks.iter().map(|rater| rater[unit]).sum::<f64>() / raters)
        .collect();
    let middle = (units as f64 + 1.0) / 2.0;
    // Ties shrink the raters' own sums of squares by just the usual correction.
    let total: f64 = ranks
        .iter()
        .map(|rater| sum_of_squares(rater, middle))
        .sum();
    let w = if raters < 2.0 {
        f64::NAN
    } else {
        raters * sum_of_squares(&mean_ranks, middle) / total
    };
    let df = units.saturating_sub(1);
    Concordance {
        w,
        test: ChiSquare::new(raters * df as f64 * w, df),
        ranks,
    }
}
