//! The p-value of φ, from the same statistic in simulated units that are all on target.
//!
//! Winsorising makes φ smaller: for 33 hospitals it is about 0.7 when nothing but chance is at work. So no χ²
//! distribution fits it. The simulation ends early where φ is plainly usual (Besag and Clifford 1991), and where
//! it is plainly out of reach.

use super::Settings;
use super::dispersion::Dispersion;
use super::indicator::{Indicator, Model};
use crate::stats::estimate::Count;
use crate::stats::mcmc::variate::normals;
use crate::stats::random::Rng;

/// The simulation ends once one in so many of its planned runs has reached φ.
const RUNS_PER_HIT: usize = 10;
/// It also ends after as many runs, if φ is this many times the largest of theirs. Even with the long tail of two units,
/// 100 runs leave one chance in 5,000 of passing that.
const OUT_OF_REACH: f64 = 2.0;
/// That does not hold where fewer events are expected, since one rare count can then make all of φ.
const FEW_EVENTS: f64 = 5.0;
/// Counts can give the very same φ again, in another order of summation.
const ROUNDING: f64 = 1e-9;

/// With `runs` in all, of which the data are one. So the least p-value is 1/`runs`.
pub fn phi_p_value(indicator: Indicator, settings: &Settings, runs: usize, rng: &mut Rng) -> f64 {
    let model = Model::new(indicator, settings.target, settings.transform);
    let observed = phi(&model.scores(), settings);
    if observed.is_nan() {
        return f64::NAN;
    }
    let mut counts = model.points.iter().filter_map(|point| point.sampling);
    let is_smooth = counts.all(|count| count.variance() >= FEW_EVENTS);
    let (mut hits, mut largest) = (0, 0.0);
    for run in 1..runs {
        let drawn = phi(&null_scores(indicator, &model, settings, rng), settings);
        hits += usize::from(drawn >= observed * (1.0 - ROUNDING));
        if hits * RUNS_PER_HIT >= runs {
            return hits as f64 / run as f64;
        }
        largest = drawn.max(largest);
        if is_smooth && run * RUNS_PER_HIT >= runs && observed > OUT_OF_REACH * largest {
            break;
        }
    }
    (hits + 1) as f64 / runs as f64
}

fn phi(scores: &[(f64, f64)], settings: &Settings) -> f64 {
    Dispersion::phi(scores, settings.excluded, settings.trim)
}

/// Counts are drawn as counts; of other indicators, the z-scores are drawn. A pooled target is estimated again.
fn null_scores(
    indicator: Indicator,
    model: &Model,
    settings: &Settings,
    rng: &mut Rng,
) -> Vec<(f64, f64)> {
    if indicator.of_counts(&[]).is_none() {
        let is_pooled = settings.target.is_none()
            && matches!(indicator, Indicator::Mean(_) | Indicator::Estimate(_));
        return normal_scores(model, is_pooled, rng);
    }
    let counts = Vec::from_iter(model.points.iter().map(|point| {
        Count::new(
            point
                .sampling
                .map_or(f64::NAN, |sampling| sampling.draw(rng)),
            point.precision,
        )
    }));
    let drawn = indicator.of_counts(&counts).unwrap_or(indicator);
    Model::new(drawn, settings.target, settings.transform).scores()
}

fn normal_scores(model: &Model, is_pooled: bool, rng: &mut Rng) -> Vec<(f64, f64)> {
    let mut scores = model.scores();
    let (mut shift, mut weight) = (0.0, 0.0);
    for (score, drawn) in scores
        .iter_mut()
        .zip(normals(rng, model.points.len()))
        .filter(|(score, _)| score.0.is_finite())
    {
        score.0 = drawn;
        shift += drawn / score.1.sqrt();
        weight += 1.0 / score.1;
    }
    if is_pooled {
        scores
            .iter_mut()
            .for_each(|(z, variance)| *z -= shift / weight / variance.sqrt());
    }
    scores
}
