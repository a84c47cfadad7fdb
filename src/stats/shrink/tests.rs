//! The constants are from R: `uniroot` on the score with every refit written out, `MASS::glm.nb` and
//! `glmmTMB`.

use rand_distr::{Distribution, Gamma, Poisson};

use super::*;
use crate::stats::random::stream;
use crate::stats::tests::{areas, assert_near, counts};

const GAMMA: Model = Model::PoissonGamma { free_mean: false };
const FREE: Model = Model::PoissonGamma { free_mean: true };
const NORMAL: Model = Model::NormalNormal {
    translation_limit: None,
};

fn settings(model: Model) -> Settings {
    Settings {
        model,
        mse: Mse::Jackknife,
        variant: Variant::Standard,
        level: 0.95,
    }
}

fn mse(unit: Shrunk) -> f64 {
    unit.estimate.se * unit.estimate.se
}

fn simulate(seed: u64, count: u32, shape: f64) -> (Vec<f64>, Vec<Count>) {
    let mut rng = stream(seed, 0);
    let area = |index: u32| {
        let (ratio, expected) = (
            Gamma::new(shape, 1.0 / shape).unwrap().sample(&mut rng),
            f64::from(5 + index),
        );
        (
            ratio,
            Count::new(
                Poisson::new(ratio * expected).unwrap().sample(&mut rng),
                expected,
            ),
        )
    };
    (0..count).map(area).unzip()
}

#[test]
fn poisson_gamma_agrees_with_r() {
    let fit = shrink(&areas(), settings(GAMMA)).unwrap();
    let unit = fit.units[3];
    assert_near(
        [
            1.0 / fit.variance,
            fit.variance_se,
            unit.estimate.value,
            mse(unit),
            unit.p_exceed,
        ],
        [
            5.353139613389,
            0.059930593269,
            1.552340964855,
            0.082198161853,
            0.985916649995,
        ],
        1e-8,
    );
    let others = [
        Settings {
            mse: Mse::Jiang,
            ..settings(GAMMA)
        },
        Settings {
            variant: Variant::Sava,
            ..settings(GAMMA)
        },
    ];
    let others = others.map(|settings| mse(shrink(&areas(), settings).unwrap().units[3]));
    assert_near(others, [0.053610796311, 0.105700375684], 1e-8);
}

#[test]
fn models_with_a_free_mean_agree_with_r() {
    let fit = shrink(&areas(), settings(FREE)).unwrap();
    let ours = [fit.prior.mean, 1.0 / fit.prior.dispersion, fit.variance_se];
    assert_near(ours, [1.03999320735, 5.5692544672, 0.06909997495], 1e-6);
    let trials: Vec<Count> = areas()
        .iter()
        .map(|area| Count::new(area.events, 10.0 * area.exposure))
        .collect();
    let prior = shrink(&trials, settings(Model::BetaBinomial))
        .unwrap()
        .prior;
    assert_near(
        [prior.mean, 1.0 / prior.dispersion],
        [0.10321535132, 44.9465194],
        1e-4,
    );
}

#[test]
fn normal_normal_agrees_with_r_and_limits_its_translation() {
    let fit = shrink(
        &areas(),
        Settings {
            mse: Mse::Analytic,
            ..settings(NORMAL)
        },
    )
    .unwrap();
    let ours = [fit.variance, fit.units[0].estimate.value, mse(fit.units[0])];
    assert_near(ours, [0.19692806793, 0.53417272642, 0.14290403976], 1e-8);
    let limited = shrink(
        &areas(),
        settings(Model::NormalNormal {
            translation_limit: Some(0.5),
        }),
    )
    .unwrap();
    assert_near([limited.units[0].estimate.value], [0.5 / 1.8], 1e-12);
}

#[test]
fn without_overdispersion_every_estimate_is_the_prior_mean() {
    let alike = counts(&[10.0, 21.0, 29.0, 40.0], &[100.0, 200.0, 300.0, 400.0]);
    for model in [FREE, Model::BetaBinomial] {
        let fit = shrink(&alike, settings(model)).unwrap();
        assert!(fit.variance == 0.0 && fit.units.iter().all(|unit| unit.estimate.value == 0.1));
    }
    let fit = shrink(
        &counts(&[10.0, 21.0, 29.0], &[10.0, 20.0, 30.0]),
        settings(GAMMA),
    )
    .unwrap();
    assert!(fit.variance == 0.0 && fit.units.iter().all(|unit| unit.estimate.value == 1.0));
}

#[test]
fn one_huge_unit_on_target_does_not_hide_the_variation_of_the_rest() {
    let units = [simulate(5, 40, 4.0).1, vec![Count::new(5e6, 5e6)]].concat();
    for model in [GAMMA, FREE] {
        let variance = |units| shrink(units, settings(model)).unwrap().variance;
        assert_near([variance(&units)], [variance(&units[..40])], 0.1);
    }
}

#[test]
fn quick_refits_equal_fits_from_scratch() {
    for (seed, shape) in [(1, 3.0), (2, 60.0), (3, 400.0), (4, 1e5)] {
        let (_, units) = simulate(seed, 25, shape);
        for fit in [fit::with_mean_one, fit::with_free_mean] {
            for (index, quick) in fit(&PoissonGamma, &units)
                .unwrap()
                .left_out
                .into_iter()
                .enumerate()
            {
                let fresh = fit(
                    &PoissonGamma,
                    &[&units[..index], &units[index + 1..]].concat(),
                )
                .unwrap()
                .prior;
                assert_near(
                    [quick.mean, quick.dispersion],
                    [fresh.mean, fresh.dispersion],
                    1e-5,
                );
            }
        }
    }
}

#[test]
fn a_huge_error_gives_a_wide_interval() {
    let fit = shrink(&counts(&[0.0, 240.0, 240.0], &[24.0; 3]), settings(FREE)).unwrap();
    let estimate = fit.units[0].estimate;
    assert!(
        estimate.se > 1.0 && estimate.upper > estimate.se,
        "{estimate:?}"
    );
}

#[test]
fn data_without_a_fit_say_why() {
    let unfit =
        |events: &[f64], model| shrink(&counts(events, &[4.0; 3]), settings(model)).unwrap_err();
    assert_eq!(unfit(&[3.0], GAMMA), Unfit::TooFewUnits(2));
    assert_eq!(unfit(&[0.0, 0.0, 0.0], FREE), Unfit::NoEvents);
    assert_eq!(
        unfit(&[0.0, 4.0, 4.0], Model::BetaBinomial),
        Unfit::Unbounded
    );
}

#[test]
fn intervals_miss_the_true_ratio_as_often_on_either_side() {
    let mut misses = [0.0; 2];
    for seed in 0..100 {
        let (truth, units) = simulate(seed, 60, 10.0);
        for (unit, truth) in shrink(&units, settings(GAMMA))
            .unwrap()
            .units
            .into_iter()
            .zip(truth)
        {
            misses[0] += f64::from(truth < unit.estimate.lower) / 6000.0;
            misses[1] += f64::from(truth > unit.estimate.upper) / 6000.0;
        }
    }
    // Three standard errors of the simulation.
    assert_near(misses, [0.025; 2], 0.24);
}

/// The share of intervals that hold the true ratio, in 300 atlases.
fn coverage(count: u32, shape: f64, settings: Settings) -> f64 {
    let covered = |seed: u64| {
        let (truth, units) = simulate(seed, count, shape);
        let units = shrink(&units, settings)
            .unwrap()
            .units
            .into_iter()
            .zip(truth);
        units
            .filter(|(unit, truth)| (unit.estimate.lower..=unit.estimate.upper).contains(truth))
            .count()
    };
    (0..300).map(covered).sum::<usize>() as f64 / f64::from(300 * count)
}

#[test]
fn intervals_hold_where_few_units_show_little_variance() {
    for model in [GAMMA, FREE, NORMAL] {
        let mse = if model == NORMAL {
            Mse::Analytic
        } else {
            Mse::Jackknife
        };
        for (count, shape) in [(4, 1e4), (8, 44.0), (26, 100.0)] {
            let covered = coverage(
                count,
                shape,
                Settings {
                    mse,
                    ..settings(model)
                },
            );
            assert!(covered > 0.92, "{model:?}, {count} units: {covered}");
        }
    }
}

#[test]
fn an_estimate_that_is_not_shrunk_keeps_its_own_error() {
    // With three units, Morris's correction leaves each ratio as it is.
    let units = counts(&[13.0, 505.0, 398.0], &[10.0, 500.0, 400.0]);
    for mse in [Mse::Analytic, Mse::Jackknife] {
        let estimate = shrink(
            &units,
            Settings {
                mse,
                ..settings(NORMAL)
            },
        )
        .unwrap()
        .units[0]
            .estimate;
        assert_near(
            [estimate.value, estimate.lower],
            [1.3, 1.3 - 1.96 * 13f64.sqrt() / 10.0],
            0.02,
        );
    }
}
