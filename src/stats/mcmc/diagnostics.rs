//! Rank-normalised split R-hat and bulk effective sample size (Vehtari and others 2021).

use crate::stats::distribution::normal_quantile;
use crate::stats::summary::{mean, quantile, variance};

/// The largest R-hat of a converged fit.
pub const MAX_RHAT: f64 = 1.01;
/// The smallest bulk effective sample size of a converged fit.
pub const MIN_ESS: f64 = 400.0;

/// How well the chains agree on one quantity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Diagnostic {
    /// The larger of the R-hats for location and for spread.
    pub rhat: f64,
    pub ess: f64,
}

impl Diagnostic {
    const FAILED: Self = Self {
        rhat: f64::INFINITY,
        ess: 0.0,
    };

    pub fn converged(&self) -> bool {
        self.rhat <= MAX_RHAT && self.ess >= MIN_ESS
    }
}

/// The diagnostics of everything that a run monitored, in the monitor's order.
#[derive(Clone, Debug, PartialEq)]
pub struct Convergence {
    pub quantities: Vec<Diagnostic>,
}

impl Convergence {
    pub fn max_rhat(&self) -> f64 {
        self.quantities
            .iter()
            .map(|each| each.rhat)
            .fold(0.0, f64::max)
    }

    pub fn min_ess(&self) -> f64 {
        self.quantities
            .iter()
            .map(|each| each.ess)
            .fold(f64::INFINITY, f64::min)
    }

    pub fn converged(&self) -> bool {
        self.quantities.iter().all(Diagnostic::converged)
    }
}

/// Diagnoses series of one shape; the normal scores of the ranks are worked out once.
pub struct Diagnoser {
    per_chain: usize,
    /// The score of each whole and half rank, from rank 1.
    scores: Vec<f64>,
}

impl Diagnoser {
    pub fn new(chains: usize, per_chain: usize) -> Self {
        let count = chains * (per_chain / 2) * 2;

        Self {
            per_chain,
            scores: (0..(2 * count).saturating_sub(1))
                .map(|step| normal_score(step, count))
                .collect(),
        }
    }

    /// Diagnoses the draws of one quantity, chain after chain. A constant has nothing to converge to,
    /// and passes; a series that is too short to tell, or not finite, fails.
    pub fn diagnose(&self, series: &[f64]) -> Diagnostic {
        let half = self.per_chain / 2;
        if half < 4 || series.iter().any(|value| !value.is_finite()) {
            return Diagnostic::FAILED;
        }
        let halves = series
            .chunks(self.per_chain)
            .flat_map(|c| c[..half].iter().chain(&c[c.len() - half..]));
        let mut ordered: Vec<(f64, usize)> = halves.copied().zip(0..).collect();
        ordered.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        if ordered[0].0 == ordered[ordered.len() - 1].0 {
            return Diagnostic {
                rhat: 1.0,
                ess: ordered.len() as f64,
            };
        }
        let bulk = self.normalise(&ordered);
        let location = Variances::of(&bulk, half);
        let spread = Variances::of(&self.normalise(&fold(ordered)), half);
        // `max` passes over the NaN of a two-valued series, whose distances from the median are all equal.
        Diagnostic {
            rhat: location.rhat().max(spread.rhat()),
            ess: effective_size(bulk, half, &location),
        }
    }

    /// The normal scores of (value, position) pairs in ascending order, by position.
    fn normalise(&self, ordered: &[(f64, usize)]) -> Vec<f64> {
        let mut scores = vec![0.0; ordered.len()];
        let mut below = 0;
        for ties in ordered.chunk_by(|a, b| a.0 == b.0) {
            for &(_, position) in ties {
                scores[position] = self.scores[2 * below + ties.len() - 1];
            }
            below += ties.len();
        }
        scores
    }
}

/// Blom's score of the rank 1 + `step`/2 among `count`.
fn normal_score(step: usize, count: usize) -> f64 {
    normal_quantile((step as f64 / 2.0 + 0.625) / (count as f64 + 0.25))
}

/// The distances from the median, in ascending order.
fn fold(mut ordered: Vec<(f64, usize)>) -> Vec<(f64, usize)> {
    let middle = ordered.len() / 2;
    let median = quantile(&[ordered[middle - 1].0, ordered[middle].0], 0.5);
    for (value, _) in &mut ordered {
        *value = (*value - median).abs();
    }
    // Two ascending runs, which the stable sort merges in one pass.
    ordered[..middle].reverse();
    ordered.sort_by(|a, b| a.0.total_cmp(&b.0));
    ordered
}

struct Variances {
    within: f64,
    /// The estimate of the posterior variance from within and between the chains.
    pooled: f64,
}

impl Variances {
    fn of(series: &[f64], length: usize) -> Self {
        let means: Vec<f64> = series.chunks(length).map(mean).collect();
        let within = series.chunks(length).map(variance).sum::<f64>() / means.len() as f64;
        Self {
            within,
            pooled: within * (length - 1) as f64 / length as f64 + variance(&means),
        }
    }

    fn rhat(&self) -> f64 {
        (self.pooled / self.within).sqrt()
    }
}

/// Sums autocorrelations by Geyer's (1992) initial monotone sequence.
fn effective_size(mut series: Vec<f64>, length: usize, variances: &Variances) -> f64 {
    for chain in series.chunks_mut(length) {
        let centre = mean(chain);
        chain.iter_mut().for_each(|value| *value -= centre);
    }
    let count = series.len() as f64;

    let (mut time, mut previous) = (-1.0, f64::INFINITY);
    for lag in (0..).step_by(2) {
        let even = if lag == 0 {
            1.0
        } else {
            autocorrelation(&series, length, lag, variances)
        };
        let pair = even + autocorrelation(&series, length, lag + 1, variances);
        if pair <= 0.0 || lag + 5 >= length {
            time += even.max(0.0);
            break;
        }
        previous = previous.min(pair);
        time += 2.0 * previous;
    }
    count / time.max(1.0 / libm::log10(count))
}

/// The autocorrelation at `lag` of centred chains of this `length`.
fn autocorrelation(series: &[f64], length: usize, lag: usize, variances: &Variances) -> f64 {
    let products = series
        .chunks(length)
        .map(|c| c.iter().zip(&c[lag..]).map(|(a, b)| a * b).sum::<f64>());
    1.0 - (variances.within - products.sum::<f64>() / series.len() as f64) / variances.pooled
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::mcmc::variate::normal;
    use crate::stats::random::stream;

    fn autoregressive(length: usize, correlation: f64) -> Vec<f64> {
        let (mut rng, mut state) = (stream(1, 0), 0.0);
        let step = |_| {
            state = correlation * state + normal(&mut rng);
            state
        };
        (0..length).map(step).collect()
    }

    #[test]
    fn agrees_with_the_r_package_posterior() {
        // rhat() and ess_bulk() of matrix(x, 101, 3), where x[t] = 0.7 x[t - 1] + (t^3 mod 211) / 211.
        let mut state = 0.0;
        let step = |t: u64| {
            state = 0.7 * state + (t.pow(3) % 211) as f64 / 211.0;
            state
        };
        let series: Vec<f64> = (1..=303).map(step).collect();
        let found = Diagnoser::new(3, 101).diagnose(&series);
        assert!((found.rhat - 1.1321066).abs() < 1e-6, "{found:?}");
        assert!((found.ess - 33.0664).abs() < 1e-3, "{found:?}");
    }

    #[test]
    fn effective_size_follows_the_autocorrelation() {
        let found = Diagnoser::new(4, 5000).diagnose(&autoregressive(20_000, 0.6));
        assert!(
            (found.ess / 5000.0 - 1.0).abs() < 0.1 && found.converged(),
            "{found:?}"
        );
    }

    #[test]
    fn a_chain_with_another_location_or_spread_fails() {
        for change in [|x: f64| x + 0.6, |x: f64| x * 2.0] {
            let mut series = autoregressive(4000, 0.0);
            series[..1000]
                .iter_mut()
                .for_each(|value| *value = change(*value));
            assert!(Diagnoser::new(4, 1000).diagnose(&series).rhat > MAX_RHAT);
        }
    }

    #[test]
    fn stuck_short_and_broken_series_fail() {
        let stuck: Vec<f64> = (0..2000).map(|index| f64::from(index / 1000)).collect();
        assert!(!Diagnoser::new(2, 1000).diagnose(&stuck).converged());
        assert_eq!(
            Diagnoser::new(2, 1).diagnose(&[1.0, 2.0]),
            Diagnostic::FAILED
        );
        assert_eq!(
            Diagnoser::new(1, 10).diagnose(&[f64::NAN; 10]),
            Diagnostic::FAILED
        );
    }
}
