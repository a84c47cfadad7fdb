//! The constants are from R (`poisson.test`, `binom.test`, `prop.test`, `friedman.test`, and the
//! formulas written out), unless a printed source is named.

use rand_distr::{Binomial, Distribution, Poisson};

use super::estimate::*;
use super::random::stream;
use super::rates::{Interval, rate};
use super::standardise::direct::{self, Settings, standardise};
use super::variation::{self, Estimator};
use super::{concordance, crosstab, rates};

pub(in crate::stats) fn counts(events: &[f64], exposure: &[f64]) -> Vec<Count> {
    events
        .iter()
        .zip(exposure)
        .map(|(&events, &exposure)| Count::new(events, exposure))
        .collect()
}

/// Ten invented areas, one of them without an event.
pub(in crate::stats) fn areas() -> Vec<Count> {
    counts(
        &[0.0, 3.0, 12.0, 25.0, 7.0, 41.0, 2.0, 19.0, 60.0, 9.0],
        &[1.8, 6.1, 7.5, 14.2, 11.9, 44.0, 5.3, 12.4, 38.5, 16.0],
    )
}

#[track_caller]
pub(in crate::stats) fn assert_near<const N: usize>(
    ours: [f64; N],
    reference: [f64; N],
    tolerance: f64,
) {
    let near = ours
        .iter()
        .zip(reference)
        .all(|(a, b)| (a - b).abs() <= tolerance * b.abs());
    assert!(near, "{ours:?} against {reference:?}");
}

fn limits(estimate: Estimate) -> [f64; 2] {
    [estimate.lower, estimate.upper]
}

#[test]
fn crude_intervals_agree_with_r() {
    let of =
        |events, exposure, interval| limits(rate(Count::new(events, exposure), interval, 0.95));
    assert_near(
        of(3.0, 7.5, Interval::Poisson),
        [0.082489616386, 1.168969742632],
        1e-9,
    );
    assert_near(
        of(3.0, 20.0, Interval::ClopperPearson),
        [0.032070937185, 0.378926826545],
        1e-9,
    );
    assert_near(
        of(3.0, 20.0, Interval::Wilson),
        [0.052368745896, 0.360418864741],
        1e-9,
    );
    assert_near(
        of(416.0, 317.0, Interval::Byar),
        of(416.0, 317.0, Interval::Poisson),
        1e-5,
    );
    assert_near(
        of(0.0, 2.0, Interval::Poisson),
        [0.0, -(0.025f64.ln()) / 2.0],
        1e-12,
    );
    assert_eq!(
        [
            of(0.0, 2.0, Interval::Byar)[0],
            of(5.0, 5.0, Interval::ClopperPearson)[1]
        ],
        [0.0, 1.0]
    );
    assert!(of(0.0, 0.0, Interval::Poisson)[1].is_nan());
}

const MICHIGAN: [f64; 6] = [0.1133, 0.3296, 0.2784, 0.1728, 0.0842, 0.0217];
const BIRTHS: [f64; 6] = [327.0, 30666.0, 123419.0, 149919.0, 104088.0, 34392.0];

fn poisson(interval: direct::Interval) -> Settings {
    Settings {
        interval,
        binomial: false,
        level: 0.95,
    }
}

#[test]
fn direct_intervals_agree_with_fay_and_feuer() {
    let strata = counts(&[0.0, 8.0, 63.0, 112.0, 262.0, 295.0], &BIRTHS);
    let of = |interval| limits(standardise(&strata, &MICHIGAN, poisson(interval)).times(1e4));
    assert_near(of(direct::Interval::Gamma), [6.770004, 18.835611], 1e-7);
    assert_near(
        of(direct::Interval::Tiwari),
        [6.770004, 11.2873692881],
        1e-7,
    );
    assert_near(
        of(direct::Interval::Dobson),
        [6.7630771655, 8.3863543448],
        1e-9,
    );
}

#[test]
fn an_empty_stratum_matters_only_if_the_standard_has_it() {
    let strata = counts(&[0.0, 4.0], &[0.0, 100.0]);
    assert!(
        standardise(&strata, &[1.0, 1.0], poisson(direct::Interval::Gamma))
            .value
            .is_nan()
    );
    let alone = standardise(&strata, &[0.0, 1.0], poisson(direct::Interval::Gamma));
    assert_near(
        limits(alone),
        limits(rate(strata[1], Interval::Poisson, 0.95)),
        1e-10,
    );
    assert_eq!(rates::expected(&strata, &[f64::NAN, 0.5]), 50.0);
}

#[test]
fn tests_of_association_agree_with_pelfrene() {
    let raw = crosstab::Crosstab::new(&[233.0, 305.0, 0.0, 338.0, 588.0, 0.0], 3).test;
    assert_near([raw.statistic, raw.df], [6.629, 1.0], 1e-4);
    let adjusted = direct::test_equal_rates(&[(0.432, 538.0), (0.3695, 926.0)], true);
    assert_near([adjusted.statistic], [5.470], 1e-4);
}

#[test]
fn a_table_with_a_missing_count_has_no_test() {
    let test =
        crosstab::Crosstab::new(&[f64::NAN, 9.0, 9.0, 9.0, 50.0, 9.0, 9.0, 9.0, 9.0], 3).test;
    assert!(test.statistic.is_nan() && test.p_value.is_nan(), "{test:?}");
}

#[test]
fn variation_agrees_with_r() {
    let of = |estimator: Estimator| estimator.estimate(&areas(), Variant::Standard);
    let (marshall, se) = of(Estimator::Marshall);
    let ours = [
        of(Estimator::Diehr).0,
        marshall,
        of(Estimator::Bautista).0,
        se,
    ];
    assert_near(
        ours,
        [
            0.215735864798,
            0.172151557197,
            0.137510038291,
            0.084710880804,
        ],
        1e-9,
    );
    assert_near(
        [variation::homogeneity(&areas()).statistic],
        [30.596612358846],
        1e-10,
    );
    assert!(of(Estimator::McPherson).0.is_nan() && variation::extremal_quotient(&areas()).is_nan());
    assert_eq!(
        Estimator::Diehr
            .estimate(&counts(&[5.0, 9.0], &[5.0, 9.0]), Variant::Standard)
            .0,
        0.0
    );
    assert_eq!(
        [0.02, 0.04, 0.1, 0.11].map(variation::band),
        [0, 1, 2, 3].map(Some)
    );
}

#[test]
fn concordance_corrects_for_ties() {
    let ratings = [
        [1.0, 2.0, 2.0, 4.0, 5.0],
        [2.0, 1.0, 3.0, 3.0, 9.0],
        [1.0, 3.0, 2.0, 5.0, 4.0],
    ];
    let result = concordance::concordance(&ratings.map(Vec::from));
    assert_near(
        [result.test.statistic, result.w],
        [9.5862068966, 9.5862068966 / 12.0],
        1e-10,
    );
}

#[test]
fn default_intervals_cover_at_least_their_level() {
    const RUNS: u32 = 4000;
    let mut rng = stream(3, 0);
    let mut coverage =
        |truth: f64, estimate: &dyn Fn(&mut crate::stats::random::Rng) -> Estimate| {
            let covers = |estimate: Estimate| estimate.lower <= truth && truth <= estimate.upper;
            (0..RUNS).filter(|_| covers(estimate(&mut rng))).count() as f64 / f64::from(RUNS)
        };
    for risk in [0.002, 0.02, 0.3] {
        let events = |people: f64| Poisson::new(risk * people).unwrap();
        let cases = Binomial::new(500, risk).unwrap();
        let shares = [
            coverage(risk, &|rng| {
                rate(
                    Count::new(events(500.0).sample(rng), 500.0),
                    Interval::Poisson,
                    0.95,
                )
            }),
            coverage(risk, &|rng| {
                rate(
                    Count::new(cases.sample(rng) as f64, 500.0),
                    Interval::ClopperPearson,
                    0.95,
                )
            }),
            coverage(risk, &|rng| {
                let strata = [150.0, 900.0, 2000.0]
                    .map(|people| Count::new(events(people).sample(rng), people));
                standardise(&strata, &[1.0, 2.0, 2.0], poisson(direct::Interval::Gamma))
            }),
        ];
        // Three standard errors below the level; with many events the intervals are not much wider than that.
        let most = if risk > 0.1 { 0.975 } else { 1.0 };
        assert!(
            shares.iter().all(|share| (0.94..=most).contains(share)),
            "{risk}: {shares:?}"
        );
    }
}
