//! Tests of whole fits.

mod calibration;
mod identification;

use super::*;
use crate::stats::mcmc::{Length, Settings};
use crate::stats::summary::{mean, variance};

const PRECISION: GammaPrior = GammaPrior {
    shape: 4.0,
    rate: 2.0,
};

fn effect(prior: Prior, levels: impl IntoIterator<Item = usize>) -> Effect {
    Effect {
        prior,
        precision: PRECISION,
        levels: levels.into_iter().collect(),
        covariate: None,
    }
}

fn walk(order: usize, levels: usize) -> Prior {
    Prior::Walk(Walk {
        order,
        levels,
        centred: levels,
    })
}

fn interaction(space: Prior, time: Prior) -> Prior {
    Prior::Interaction {
        space: Box::new(space),
        time: Box::new(time),
    }
}

/// A path of three, a pair and an island.
fn scattered() -> Graph {
    Graph::new(6, [(0, 1), (1, 2), (3, 4)])
}

/// A Poisson model with an intercept, and exposure 10 in each row.
fn poisson(events: impl IntoIterator<Item = usize>, effects: Vec<Effect>) -> Model {
    let counts: Vec<_> = events
        .into_iter()
        .map(|n| {
            Some(Count {
                events: n as f64,
                size: 10.0,
            })
        })
        .collect();
    let (fixed, offset) = (vec![vec![1.0; counts.len()]], vec![0.0; counts.len()]);
    Model {
        family: Family::Poisson,
        counts,
        offset,
        fixed,
        effects,
    }
}

fn fit(model: &Model, draws: usize) -> Result<Posterior, FitError> {
    model.fit(
        &Settings {
            chains: 2,
            length: Length::Exactly(draws),
            seed: 1,
        },
        &|_, _| (),
    )
}

fn level(posterior: &Posterior, effect: usize, level: usize) -> Vec<f64> {
    posterior.series(Quantity::Level { effect, level })
}

#[test]
fn a_lone_intercept_has_its_gamma_posterior() {
    // Under a flat prior on its logarithm, the rate is Gamma(3, 20): far from log-normal.
    let posterior = fit(&poisson([1, 2], Vec::new()), 8000).unwrap();
    let draws = posterior.series(Quantity::Coefficient(0));
    // The mean and variance of the logarithm of a gamma variate of shape 3: ψ(3) and ψ′(3).
    let (digamma, trigamma) = (0.922_784_335, 0.394_934_067);
    assert!((mean(&draws) - digamma + libm::log(20.0)).abs() < 0.02);
    assert!((variance(&draws) - trigamma).abs() < 0.03);
    let p_d = 6.0 * (1.0 - libm::exp(digamma) / 3.0);
    assert!((posterior.criteria().p_d - p_d).abs() < 0.06);
}

#[test]
fn the_order_of_the_rows_changes_no_bit() {
    let (events, areas) = ([3, 9, 4, 0, 7, 7, 12], [0, 1, 2, 3, 4, 5, 1]);
    let model = |rows: [usize; 7]| {
        poisson(
            rows.map(|i| events[i]),
            vec![effect(Prior::Icar(scattered()), rows.map(|i| areas[i]))],
        )
    };
    let [a, b] =
        [[0, 1, 2, 3, 4, 5, 6], [6, 3, 0, 5, 1, 4, 2]].map(|rows| fit(&model(rows), 20).unwrap());
    assert_eq!(a.means(a.cell_of_row(6)), b.means(b.cell_of_row(0)));
    assert_eq!(a.criteria(), b.criteria());
}

#[test]
fn constraints_hold_in_every_draw() {
    let prior = interaction(Prior::Icar(scattered()), walk(2, 4));
    let effects = vec![
        effect(prior, 0..24),
        effect(walk(2, 4), (0..24).map(|i| i % 4)),
    ];
    let posterior = fit(&poisson((0..24).map(|i| 5 + i * i % 7), effects), 20).unwrap();
    let over_time = (0..6).map(|area| (0..4).map(|time| 4 * area + time).collect());
    let over_space =
        (0..4).flat_map(|time| [vec![time, 4 + time, 8 + time], vec![12 + time, 16 + time]]);
    for group in over_time.chain(over_space) {
        let draws: Vec<Vec<f64>> = group
            .iter()
            .map(|&index| level(&posterior, 0, index))
            .collect();
        assert!(variance(&draws[0]) > 1e-4);
        assert!(
            (0..40).all(|draw| draws.iter().map(|series| series[draw]).sum::<f64>().abs() < 1e-5)
        );
    }
}

#[test]
fn levels_beyond_the_centred_ones_continue_the_walk() {
    let time = Prior::Walk(Walk {
        order: 2,
        levels: 6,
        centred: 4,
    });
    let prior = interaction(Prior::Iid { levels: 2 }, time);
    let model = poisson(
        [20, 30, 50, 70, 60, 40, 35, 20],
        vec![effect(prior, [0, 1, 2, 3, 6, 7, 8, 9])],
    );
    let posterior = fit(&model, 2000).unwrap();
    let [a, b, c] = [3, 4, 5].map(|index| level(&posterior, 0, index));
    let precisions = posterior.series(Quantity::Precision { effect: 0 });
    let shocks: Vec<f64> = (0..a.len())
        .map(|i| (c[i] - 2.0 * b[i] + a[i]) * precisions[i].sqrt())
        .collect();
    assert!(mean(&shocks).abs() < 0.07 && (variance(&shocks) - 1.0).abs() < 0.1);
}

#[test]
fn two_distant_modes_get_their_shares() {
    // Either of two equal effects can explain the spread. The prior density of a low precision is its
    // rate, so the first does it three times as often.
    let rival = |rate| Effect {
        precision: GammaPrior { shape: 1.0, rate },
        ..effect(Prior::Iid { levels: 12 }, 0..12)
    };
    let model = poisson(
        (0..12).map(|i| 100 + 30 * i * i),
        vec![rival(3e-6), rival(1e-6)],
    );
    let precisions = fit(&model, 3000)
        .unwrap()
        .series(Quantity::Precision { effect: 0 });
    for chain in precisions.chunks(3000) {
        let share = chain.iter().filter(|&&precision| precision < 100.0).count() as f64 / 3000.0;
        assert!((share - 0.75).abs() < 0.06, "{share}");
    }
}

/// Continuous integration runs this on other CPUs. The value changes whenever the sampler does.
#[test]
fn draws_are_the_same_on_every_machine() {
    let model = poisson(
        [3, 9, 4, 0, 7, 7],
        vec![effect(Prior::Bym2(scattered()), 0..6)],
    );
    assert_eq!(
        fit(&model, 50).unwrap().series(Quantity::Coefficient(0))[99],
        -0.541071891784668
    );
}
