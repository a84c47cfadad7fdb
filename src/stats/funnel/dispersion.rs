//! Robust estimates of the variation between units beyond sampling error.

use crate::stats::summary::{mean, mid_ranks, selected_quantile};

/// How the most divergent units are kept from inflating the estimate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trim {
    /// Pull z in to its q and 1 − q quantiles.
    Winsorise(f64),
    /// Drop the lowest and highest band of ranks, each about a share q of the units.
    Truncate(f64),
}

/// Overdispersion on the working scale. The estimates are NaN with fewer than two units.
#[derive(Clone, Copy, Debug)]
pub struct Dispersion {
    /// The mean squared z.
    pub phi: f64,
    /// The value that φ must pass to be significant.
    pub phi_threshold: f64,
    /// The variance between units, by the method of moments.
    pub tau2: f64,
    /// τ² as a share of the mean total variance.
    pub r: f64,
}

impl Dispersion {
    /// `scores` holds each unit's z and sampling variance.
    pub(super) fn estimate(scores: &[(f64, f64)], excluded: &[usize], trim: Trim) -> Self {
        let variances = Vec::from_iter(
            scores
                .iter()
                .filter(|(z, _)| z.is_finite())
                .map(|score| score.1),
        );
        let kept = trim.apply(scores, excluded);
        let (count, phi) = count_and_phi(&kept);
        let weight: f64 = kept.iter().map(|(_, variance)| 1.0 / variance).sum();
        let squared_weight: f64 = kept
            .iter()
            .map(|(_, variance)| 1.0 / (variance * variance))
            .sum();
        let excess = (count * phi - (count - 1.0)) / (weight - squared_weight / weight);
        let tau2 = excess.clamp(0.0, f64::INFINITY);
        let phi_threshold = 1.0 + 2.0 * (2.0 / count).sqrt();
        Self {
            phi,
            phi_threshold,
            tau2,
            r: tau2 / (tau2 + mean(&variances)),
        }
    }

    /// φ alone.
    pub(super) fn phi(scores: &[(f64, f64)], excluded: &[usize], trim: Trim) -> f64 {
        count_and_phi(&trim.apply(scores, excluded)).1
    }
}

fn count_and_phi(kept: &[(f64, f64)]) -> (f64, f64) {
    let count = if kept.len() < 2 {
        f64::NAN
    } else {
        kept.len() as f64
    };
    (count, kept.iter().map(|(z, _)| z * z).sum::<f64>() / count)
}

impl Trim {
    fn apply(self, all: &[(f64, f64)], excluded: &[usize]) -> Vec<(f64, f64)> {
        let mut scores = Vec::with_capacity(all.len());
        scores.extend(
            (0..all.len())
                .filter(|i| all[*i].0.is_finite() && !excluded.contains(i))
                .map(|i| all[i]),
        );
        let mut z: Vec<f64> = scores.iter().map(|score| score.0).collect();
        match self {
            Self::Winsorise(q) => {
                let [low, high] = [q, 1.0 - q].map(|p| selected_quantile(&mut z, p));
                scores
                    .into_iter()
                    .map(|(z, variance)| (z.max(low).min(high), variance))
                    .collect()
            }
            Self::Truncate(q) if q > 0.0 => {
                let width = q * (z.len() + 1) as f64;
                let bands: Vec<usize> = mid_ranks(&z)
                    .iter()
                    .map(|rank| (rank / width) as usize)
                    .collect();
                let ends = [bands.iter().min(), bands.iter().max()];
                let inner = scores
                    .into_iter()
                    .zip(&bands)
                    .filter(|(_, band)| !ends.contains(&Some(band)));
                inner.map(|(score, _)| score).collect()
            }
            Self::Truncate(_) => scores,
        }
    }
}
