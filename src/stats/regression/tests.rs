//! Reference values are from R 4.2 (`glm` with `epsilon = 1e-14`, `shapiro.test`) and lme4 1.1 (`glmer`
//! with `tolPwrss = 1e-13`, `lmer` with `REML = FALSE`), on the pleuropneumonia counts of Lesnoff and
//! others (2004), which lme4 carries as `cbpp`.

use rand::RngExt;

use super::Family::{Binomial, Gaussian, Poisson};
use super::Link::{Identity, Log, Logit, Probit};
use super::*;
use crate::stats::random::stream;

const HERD_PERIODS: [usize; 15] = [4, 3, 4, 4, 4, 4, 4, 1, 4, 4, 4, 4, 4, 4, 4];
const CASES: [u8; 56] = [
    2, 3, 4, 0, 3, 1, 1, 8, 2, 0, 2, 2, 0, 2, 0, 5, 0, 0, 1, 3, 0, 0, 1, 8, 1, 3, 0, 12, 2, 0, 0,
    0, 1, 1, 0, 2, 0, 5, 3, 1, 2, 1, 0, 0, 1, 2, 0, 0, 11, 0, 0, 0, 1, 1, 1, 0,
];
const SIZES: [u8; 56] = [
    14, 12, 9, 5, 22, 18, 21, 22, 16, 16, 20, 10, 10, 9, 6, 18, 25, 24, 4, 17, 17, 18, 20, 16, 10,
    9, 5, 34, 9, 6, 8, 6, 22, 22, 18, 22, 25, 27, 22, 22, 10, 8, 6, 5, 21, 24, 19, 23, 19, 2, 3, 2,
    19, 15, 15, 15,
];

fn consecutive(sizes: &[usize]) -> Grouping {
    let codes = (0..).zip(sizes).flat_map(|(code, &size)| vec![code; size]);
    Grouping {
        codes: codes.collect(),
        n_groups: sizes.len(),
    }
}

fn with_column(data: Observations, place: usize, column: Vec<f64>) -> Observations {
    let mut columns = data.design.to_columns();
    columns.insert(place, column);
    Observations {
        design: Matrix::from_columns(&columns),
        ..data
    }
}

fn unweighted(columns: Vec<Vec<f64>>, response: Vec<f64>) -> Observations {
    let n = response.len();
    Observations {
        design: Matrix::from_columns(&columns),
        response,
        weights: vec![1.0; n],
        trials: vec![1.0; n],
        offset: vec![0.0; n],
    }
}

/// The model `~ period` for the proportion of cases, their rate, or the size of the herd.
fn herds(family: Family) -> Observations {
    let periods: Vec<usize> = HERD_PERIODS.iter().flat_map(|&n| 0..n).collect();
    let columns = (0..4)
        .map(|k| {
            periods
                .iter()
                .map(|&period| f64::from(k == 0 || period == k))
                .collect()
        })
        .collect();
    let (cases, sizes) = (CASES.map(f64::from).to_vec(), SIZES.map(f64::from).to_vec());
    match family {
        Binomial => {
            let proportions = cases
                .iter()
                .zip(&sizes)
                .map(|(cases, size)| cases / size)
                .collect();
            Observations {
                weights: sizes.clone(),
                trials: sizes,
                ..unweighted(columns, proportions)
            }
        }
        Poisson => Observations {
            offset: sizes.iter().map(|size| size.ln()).collect(),
            ..unweighted(columns, cases)
        },
        Gaussian => unweighted(columns, sizes),
    }
}

fn plain(family: Family, link: Link, data: &Observations) -> GlmFit {
    Glm::new(Model::new(family, link), data).fit().unwrap()
}

fn mixed(
    family: Family,
    link: Link,
    data: &Observations,
    sizes: &[usize],
    quadrature: usize,
) -> MixedFit {
    let glm = Glm::new(Model::new(family, link), data);
    let grouping = consecutive(sizes);
    glm.fit_mixed(
        &glm.fit().unwrap(),
        &Intercepts {
            groupings: vec![&grouping],
            quadrature,
        },
    )
    .unwrap()
}

#[track_caller]
fn assert_close(got: &[f64], want: &[f64], tolerance: f64) {
    assert_eq!(got.len(), want.len());
    assert!(
        got.iter()
            .zip(want)
            .all(|(a, b)| (a - b).abs() <= tolerance * b.abs()),
        "{got:?} is not {want:?}"
    );
}

#[test]
fn every_family_and_link_agrees_with_r() {
    let binomial = [114.10169144, 154.81746430, 206.05839898, -0.71035901495];
    for (family, link, second, fit_statistics) in [
        (Binomial, Logit, [-1.1707627251, 0.29146778912], binomial),
        (Binomial, Probit, [-0.62966509202, 0.150779083402], binomial),
        (Binomial, Log, [-1.0066256811, 0.25865588839], binomial),
        (
            Binomial,
            Identity,
            [-0.13923578119, 0.031048717778],
            binomial,
        ),
        (
            Poisson,
            Log,
            [-1.0066256811, 0.27425712759],
            [98.05200028, 133.66355997, 197.22540992, -0.62760351216],
        ),
        (
            Gaussian,
            Log,
            [-0.20204196753, 0.16343675445],
            [2747.2992674, 3069.9285714, 386.93034395, -0.645576855243],
        ),
    ] {
        let data = herds(family);
        let glm = Glm::new(Model::new(family, link), &data);
        let fit = glm.fit().unwrap();
        assert_eq!(fit.status, Status::Converged);
        assert_close(
            &[
                fit.coefficients.estimates[1],
                fit.coefficients.standard_error(1),
            ],
            &second,
            1e-6,
        );
        let aic = -2.0 * fit.log_likelihood + 8.0 + 2.0 * f64::from(family == Gaussian);
        let got = [
            fit.deviance,
            glm.nested_deviances(&[1])[0],
            aic,
            glm.residuals(&fit).standardised[0],
        ];
        assert_close(&got, &fit_statistics, 1e-6);
    }
}

#[test]
fn gaussian_weights_are_precisions() {
    let (response, weights) = (CASES.map(f64::from).to_vec(), SIZES.map(f64::from).to_vec());
    let fit = plain(
        Gaussian,
        Identity,
        &Observations {
            response,
            weights,
            ..herds(Gaussian)
        },
    );
    let got = [
        fit.coefficients.standard_error(1),
        10.0 - 2.0 * fit.log_likelihood,
    ];
    assert_close(&got, &[0.95933104722, 286.22870273391], 1e-9);
}

#[test]
fn the_later_of_aliased_columns_is_dropped() {
    let columns = herds(Poisson).design.to_columns();
    let sum = columns[0]
        .iter()
        .zip(&columns[1])
        .map(|(a, b)| 1950.0 * a - 0.1 * b)
        .collect();
    let data = with_column(herds(Poisson), 2, sum);
    let fit = plain(Poisson, Log, &data);
    assert_eq!((fit.coefficients.aliased, fit.rank), (vec![2], 4));
    assert_close(&[fit.deviance], &[98.05200028118], 1e-10);
}

#[test]
fn separation_names_only_the_columns_that_diverge() {
    for (family, link) in [
        (Binomial, Logit),
        (Binomial, Probit),
        (Binomial, Log),
        (Poisson, Log),
    ] {
        let data = with_column(
            herds(family),
            4,
            (0..56).map(|row| f64::from(row == 3 || row == 9)).collect(),
        );
        assert_eq!(
            plain(family, link, &data).status,
            Status::Separated(vec![4]),
            "{link:?}"
        );
        assert_eq!(
            mixed(family, link, &data, &HERD_PERIODS, 1).status,
            Status::Separated(vec![4]),
            "{link:?}"
        );
    }
    let x: Vec<f64> = (0..40).map(f64::from).collect();
    let complete = unweighted(
        vec![vec![1.0; 40], x.clone()],
        x.iter().map(|&x| f64::from(x > 24.0)).collect(),
    );
    assert_eq!(
        plain(Binomial, Logit, &complete).status,
        Status::Separated(vec![0, 1])
    );
}

#[test]
fn separation_is_found_when_the_weights_vanish_unevenly() {
    for seed in 0..200 {
        let mut rng = stream(seed, 0);
        let x: Vec<f64> = (0..6)
            .map(|row| f64::from(row) * 3.0 + 3.0 * rng.random::<f64>())
            .collect();
        let level = (0..6).map(|row| f64::from(row == seed % 6)).collect();
        let data = unweighted(
            vec![vec![1.0; 6], x, level],
            vec![0.0, 0.0, 0.0, 1.0, 1.0, 1.0],
        );
        for link in [Logit, Probit] {
            assert_eq!(
                plain(Binomial, link, &data).status,
                Status::Separated(vec![0, 1, 2]),
                "{link:?} {seed}"
            );
        }
    }
}

#[test]
fn an_extreme_covariate_is_not_separation() {
    let x = vec![-500.0, 0.0, 1.0, 2.0, 3.0, 4.0, 5.0];
    let data = unweighted(
        vec![vec![1.0; 7], x],
        vec![0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0],
    );
    assert_eq!(plain(Binomial, Logit, &data).status, Status::Converged);
}

#[test]
fn a_risk_of_one_under_the_log_link_is_a_boundary() {
    let x: Vec<f64> = (0..8).map(f64::from).collect();
    let data = unweighted(
        vec![vec![1.0; 8], x],
        vec![0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 1.0, 1.0],
    );
    assert_eq!(plain(Binomial, Log, &data).status, Status::Boundary);
}

#[test]
fn random_intercepts_agree_with_lme4() {
    // The variance; the second coefficient and its standard error; the first herd's effect and its deviation.
    for (family, link, points, want) in [
        (
            Binomial,
            Logit,
            1,
            [
                0.4124997728,
                -0.9923326809,
                0.3066423023,
                0.5900200265,
                0.3482650560,
            ],
        ),
        (
            Binomial,
            Logit,
            15,
            [
                0.4192801725,
                -0.9914036198,
                0.3067680099,
                0.5930248554,
                0.3488967015,
            ],
        ),
        (
            Binomial,
            Probit,
            1,
            [
                0.1142386738,
                -0.5280333434,
                0.1606045636,
                0.3241805402,
                0.1918309669,
            ],
        ),
        (
            Poisson,
            Log,
            1,
            [
                0.2416499272,
                -0.8440645624,
                0.2845327994,
                0.4455083208,
                0.2975530680,
            ],
        ),
        (
            Gaussian,
            Identity,
            1,
            [
                41.445001349,
                -2.5564556768,
                1.3806858596,
                -5.2039101758,
                1.7638066067,
            ],
        ),
    ] {
        let fit = mixed(family, link, &herds(family), &HERD_PERIODS, points);
        let (fixed, herd) = (&fit.coefficients, fit.effects[0][0]);
        assert_eq!(fit.status, Status::Converged);
        assert_close(
            &[
                fit.variances[0],
                fixed.estimates[1],
                fixed.standard_error(1),
                herd.estimate,
                herd.se,
            ],
            &want,
            5e-5,
        );
    }
}

#[test]
fn marginal_likelihoods_and_leverages_agree_with_lme4() {
    let binomial = mixed(Binomial, Logit, &herds(Binomial), &HERD_PERIODS, 1);
    let gaussian = mixed(Gaussian, Identity, &herds(Gaussian), &HERD_PERIODS, 1);
    assert_close(
        &[binomial.log_likelihood, gaussian.log_likelihood],
        &[-92.0262818715, -170.93776885],
        1e-9,
    );
    assert_close(
        &[gaussian.dispersion, gaussian.residuals.leverage[1]],
        &[13.453958428, 0.28652808844],
        1e-5,
    );
}

#[test]
fn units_that_do_not_differ_have_a_variance_of_exactly_zero() {
    let data = unweighted(
        vec![vec![1.0; 40]],
        (0..40).map(|row| f64::from(row % 4 == 0)).collect(),
    );
    let fit = mixed(Binomial, Logit, &data, &[8; 5], 1);
    assert_eq!(
        (
            fit.variances[0],
            fit.lrt,
            boundary_p_value(fit.lrt),
            &fit.status
        ),
        (0.0, 0.0, 0.5, &Status::Converged)
    );
    assert_close(
        &[fit.coefficients.standard_error(0)],
        &[(1.0f64 / 7.5).sqrt()],
        1e-9,
    );
}

#[test]
fn the_scale_of_a_covariate_and_the_size_of_the_variance_do_not_matter() {
    for (seed, (family, spread)) in [Binomial, Poisson, Gaussian]
        .into_iter()
        .flat_map(|f| [0.5, 3.0, 8.0].map(|s| (f, s)))
        .enumerate()
    {
        let mut rng = stream(7, seed as u64);
        let effects: Vec<f64> = (0..30)
            .map(|_| spread * rng.random_range(-1.0..1.0))
            .collect();
        let x: Vec<f64> = (0..600).map(|_| rng.random()).collect();
        let draw = |(row, x): (usize, &f64)| {
            let (eta, u) = (x + effects[row / 20], rng.random::<f64>());
            match family {
                Binomial => f64::from(u < Logit.mean(eta).value),
                Poisson => rng.sample(rand_distr::Poisson::new(eta.exp()).unwrap()),
                Gaussian => 1e6 * (eta + 0.02 * u),
            }
        };
        let y: Vec<f64> = x.iter().enumerate().map(draw).collect();
        let [scaled, unscaled] = [x.clone(), x.iter().map(|x| 2e9 + 1e6 * x).collect()].map(|x| {
            mixed(
                family,
                family.canonical_link(),
                &unweighted(vec![vec![1.0; 600], x], y.clone()),
                &[20; 30],
                1,
            )
        });
        assert_eq!(
            [&scaled.status, &unscaled.status],
            [&Status::Converged; 2],
            "{family:?} {spread}"
        );
        let summary = |fit: &MixedFit, unit: f64| {
            [
                fit.log_likelihood,
                fit.variances[0],
                unit * fit.coefficients.standard_error(1),
            ]
        };
        assert_close(&summary(&unscaled, 1e6), &summary(&scaled, 1.0), 1e-4);
    }
}

#[test]
fn shapiro_wilk_agrees_with_r_in_each_range_of_sizes() {
    for (n, want) in [
        (3, [0.98684210526, 0.78044081488]),
        (5, [0.97017195291, 0.87635611960]),
        (11, [0.92656231752, 0.37713104232]),
        (12, [0.94015928787, 0.50013834213]),
        (56, [0.957725770417, 0.047665760923]),
    ] {
        let test = shapiro::shapiro_wilk(&SIZES.map(f64::from)[..n]).unwrap();
        assert_close(&[test.w, test.p_value], &want, 1e-7);
    }
    assert!(shapiro::shapiro_wilk(&[0.0; 9]).is_none());
}
