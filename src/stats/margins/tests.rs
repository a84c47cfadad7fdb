use rand::RngExt;

use super::*;
use crate::stats::random::stream;
use crate::stats::summary::{mean, variance};

fn full_grid(sizes: &[usize]) -> Grid {
    let covariate = |k: usize| {
        let stride: usize = sizes[k + 1..].iter().product();
        let of_cell = (0..sizes.iter().product())
            .map(|cell: usize| cell / stride % sizes[k])
            .collect();
        Covariate {
            n_categories: sizes[k],
            of_cell,
        }
    };
    Grid {
        covariates: (0..sizes.len()).map(covariate).collect(),
    }
}

#[test]
fn raking_meets_the_margins_and_keeps_the_odds_ratio() {
    // With even margins and an odds ratio of 9, the diagonal holds three times the rest.
    let raked = full_grid(&[2, 2])
        .rake(vec![30.0, 5.0, 4.0, 6.0], &vec![vec![0.5; 2]; 2])
        .unwrap();
    assert!(
        raked
            .iter()
            .zip([0.375, 0.125, 0.125, 0.375])
            .all(|(got, want)| (got - want).abs() < 1e-10)
    );
}

#[test]
fn margins_that_empty_cells_forbid_are_unmet() {
    let unmet = full_grid(&[2, 2])
        .rake(
            vec![1.0, 0.0, 0.0, 1.0],
            &vec![vec![0.5, 0.5], vec![0.2, 0.8]],
        )
        .unwrap_err();
    assert!((unmet.gap - 0.3).abs() < 1e-9);
}

#[test]
fn sparse_tables_can_be_raked_to_each_other() {
    let mut rng = stream(1, 0);
    let mut table = || {
        let mut cells = vec![0.0; 64];
        (0..12).for_each(|_| cells[rng.random_range(0..64)] += 1.0);
        cells
    };
    let mut patients: Vec<Vec<f64>> = (0..14).map(|_| table()).collect();
    patients.push(vec![1.0; 64]);
    let reference = Reference::new(full_grid(&[2, 4, 4, 2]), patients.clone(), &patients);
    for table in &patients[..14] {
        let margins = reference
            .grid
            .margins(&table.iter().map(|count| count / 12.0).collect::<Vec<_>>());
        assert!(
            reference
                .candidates(&margins)
                .unwrap()
                .iter()
                .all(|risk| (risk - 1.0).abs() < 1e-9)
        );
    }
}

#[test]
fn dirichlet_weights_have_their_moments_at_any_concentration() {
    for concentration in [0.001, 0.5, 6.0, 300.0] {
        let mut rng = stream(2, 0);
        let half = |_| {
            mixture::dirichlet(&mut rng, concentration, 10)[..5]
                .iter()
                .sum()
        };
        let halves: Vec<f64> = (0..6000).map(half).collect();
        assert!((mean(&halves) - 0.5).abs() < 0.025);
        assert!(
            (variance(&halves) * 4.0 * (concentration + 1.0) - 1.0).abs() < 0.07,
            "{concentration}"
        );
    }
}

#[test]
fn candidates_that_agree_give_the_fixed_interval() {
    let simulation = Simulation {
        concentration: 2.0,
        draws: 40_000,
        level: 0.9,
        seed: 3,
    };
    let drawn = simulation.intervals(&[Case {
        observed: 40.0,
        candidates: vec![32.0; 4],
    }])[0];
    let fixed = fixed_interval(40.0, 32.0, 0.9);
    let pairs = [
        (drawn.estimate, fixed.estimate),
        (drawn.lower, fixed.lower),
        (drawn.upper, fixed.upper),
    ];
    assert!(
        pairs.iter().all(|(a, b)| (a - b).abs() < 0.008),
        "{pairs:?}"
    );
}

/// Units of two binary covariates, each with its size and the degree to which they go together. The risk
/// lies mostly in one cell.
fn reference(units: &[(f64, f64)]) -> Reference {
    let table = |(size, tilt): &(f64, f64)| {
        [1.0, -1.0, -1.0, 1.0]
            .map(|sign| size * (1.0 + sign * tilt) / 4.0)
            .to_vec()
    };
    let patients: Vec<Vec<f64>> = units.iter().map(table).collect();
    let events = |cells: &Vec<f64>| {
        cells
            .iter()
            .zip([0.04, 0.04, 0.04, 0.4])
            .map(|(n, risk)| n * risk)
            .collect()
    };
    Reference::new(
        full_grid(&[2, 2]),
        patients.clone(),
        &patients.iter().map(events).collect::<Vec<_>>(),
    )
}

#[test]
fn calibration_reaches_the_level_that_a_fixed_denominator_misses() {
    let units: Vec<(f64, f64)> = [-0.5, -0.2, 0.2, 0.5]
        .into_iter()
        .flat_map(|tilt| [(50.0, tilt), (4000.0, tilt / 8.0)])
        .collect();
    let study = LeaveOneOut::new(&reference(&units), 0.8, 0).unwrap();
    let calibration = study.calibrate();
    assert_eq!(calibration.bound, None);
    assert!(
        (calibration.coverage - 0.8).abs() < 0.004 && study.pooled_coverage() < 0.75,
        "{calibration:?}"
    );
}

#[test]
fn too_few_references_end_on_the_lowest_bound() {
    let units = [(2000.0, -0.8), (2000.0, 0.1), (2000.0, 0.7)];
    let calibration = LeaveOneOut::new(&reference(&units), 0.95, 0)
        .unwrap()
        .calibrate();
    assert_eq!(
        (calibration.bound, calibration.concentration),
        (Some(Bound::Lowest), 0.01)
    );
}
