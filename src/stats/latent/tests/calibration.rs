//! Simulation-based calibration (Talts and others 2018): when parameters are drawn from the prior and
//! counts from the model, the rank of each true value among its posterior draws is uniform. The priors
//! are simulated here from their definitions, without the sampler's matrices.

use rayon::prelude::*;

use super::*;
use crate::stats::dense::{Triangle, dot};
use crate::stats::distribution::chi_square_sf;
use crate::stats::mcmc::variate::{gamma, normal, normals, uniform};
use crate::stats::random::{Rng, stream};

const REPLICATES: u64 = 150;
const BINS: usize = 5;

/// Draws an effect's levels, and its balance if it has one, at precision 1.
type Simulate = fn(&mut Rng) -> (Vec<f64>, Option<f64>);

fn assert_calibrated(family: Family, prior: &Prior, simulate: Simulate) {
    let replicate = |index| {
        let mut rng = stream(11, index);
        let tau = gamma(&mut rng, PRECISION.shape) / PRECISION.rate;
        let (unit, balance) = simulate(&mut rng);
        let truth: Vec<f64> = unit.iter().map(|value| value / tau.sqrt()).collect();
        let count = |&eta: &f64| {
            Some(Count {
                events: family.simulate(&mut rng, 8.0, family.mean(eta)),
                size: 8.0,
            })
        };
        let (counts, effects) = (
            truth.iter().map(count).collect(),
            vec![effect(prior.clone(), 0..truth.len())],
        );
        let model = Model {
            family,
            counts,
            offset: vec![0.0; truth.len()],
            fixed: Vec::new(),
            effects,
        };
        let settings = Settings {
            chains: 1,
            length: Length::Exactly(199),
            seed: index,
        };
        let posterior = model.fit(&settings, &|_, _| ()).unwrap();
        let levels =
            [0, truth.len() - 1].map(|level| (Quantity::Level { effect: 0, level }, truth[level]));
        let hypers = [(Quantity::Precision { effect: 0 }, tau)].into_iter();
        let all = hypers
            .chain(levels)
            .chain(balance.map(|value| (Quantity::Balance { effect: 0 }, value)));
        all.map(|(quantity, value)| {
            posterior
                .series(quantity)
                .iter()
                .filter(|&&x| x < value)
                .count()
        })
        .collect()
    };
    let ranks: Vec<Vec<usize>> = (0..REPLICATES).into_par_iter().map(replicate).collect();
    for quantity in 0..ranks[0].len() {
        let mut bins = [0.0; BINS];
        ranks
            .iter()
            .for_each(|ranks| bins[ranks[quantity] * BINS / 200] += 1.0);
        let expected = mean(&bins);
        let statistic = bins
            .iter()
            .map(|count| (count - expected) * (count - expected) / expected)
            .sum();
        assert!(
            chi_square_sf(statistic, BINS as f64 - 1.0) > 0.001,
            "quantity {quantity}: {bins:?}"
        );
    }
}

/// A connected field that sums to zero, with the given precision for the difference along each link.
fn intrinsic(rng: &mut Rng, size: usize, links: &[(usize, usize, f64)]) -> Vec<f64> {
    let mut precision = vec![vec![1.0; size]; size];
    for &(a, b, weight) in links {
        for (i, j, sign) in [(a, a, 1.0), (b, b, 1.0), (a, b, -1.0), (b, a, -1.0)] {
            precision[i][j] += sign * weight;
        }
    }
    let root = Triangle::factorise(&precision.into_iter().collect()).unwrap();
    let field = root.solve_square(&root.apply(&normals(rng, size)));
    field.iter().map(|value| value - mean(&field)).collect()
}

/// The structured field of `scattered`, each component with its own precision.
fn scattered_field(rng: &mut Rng, path: f64, pair: f64) -> Vec<f64> {
    [
        intrinsic(rng, 3, &[(0, 1, path), (1, 2, path)]),
        intrinsic(rng, 2, &[(0, 1, pair)]),
        vec![normal(rng)],
    ]
    .concat()
}

#[test]
fn anisotropic_lattice_with_the_logit_link() {
    let lattice = Lattice {
        columns: 4,
        rows: 3,
        stencil: Stencil::FirstOrder { anisotropic: true },
    };
    assert_calibrated(Family::Logit, &Prior::Lattice(lattice), |rng| {
        let weight = 2.0 * uniform(rng);
        let along_x = (0..9).map(|cell| (cell, cell + 3, weight));
        let along_y = (0..12)
            .filter(|cell| cell % 3 < 2)
            .map(|cell| (cell, cell + 1, 2.0 - weight));
        (
            intrinsic(rng, 12, &along_x.chain(along_y).collect::<Vec<_>>()),
            Some(weight),
        )
    });
}

#[test]
fn bym2_with_an_island_and_poisson_counts() {
    assert_calibrated(Family::Poisson, &Prior::Bym2(scattered()), |rng| {
        let share = uniform(rng);
        let structured = scattered_field(rng, libm::cbrt(50.0) / 9.0, 0.25);
        let mix = |&value: &f64| dot(&[share.sqrt(), (1.0 - share).sqrt()], &[value, normal(rng)]);
        (structured.iter().map(mix).collect(), Some(share))
    });
}

#[test]
fn type_four_interaction_with_the_probit_link() {
    assert_calibrated(
        Family::Probit,
        &interaction(Prior::Icar(scattered()), walk(1, 3)),
        |rng| {
            let [first, second] = [(); 2].map(|()| scattered_field(rng, 1.0, 1.0));
            let paths = first.iter().zip(second).map(|(&a, b)| [0.0, a, a + b]);
            (
                paths
                    .flat_map(|path| path.map(|value| value - mean(&path)))
                    .collect(),
                None,
            )
        },
    );
}
