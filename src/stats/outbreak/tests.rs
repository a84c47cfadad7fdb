use super::density::{Density, Noise, Rate};
use super::posterior::Posterior;
use super::predict::{Law, predict};
use super::*;
use crate::stats::distribution::ln_factorials;
use crate::stats::mcmc::variate::{gamma, poisson};
use crate::stats::mcmc::{Length, Settings};
use crate::stats::random::stream;
use crate::stats::summary::{mean, quantile, sorted};

const VARYING: Endemic = Endemic::Varying {
    trend: true,
    season: 12.0,
    harmonics: 1,
};

/// Four units of equal size, with λ = 0.4, ψ = 2 and the given endemic mean at each time.
fn simulate(n_times: usize, endemic: impl Fn(f64) -> f64) -> Series {
    let mut rng = stream(11, 0);
    let mut counts = vec![vec![Some(5.0); 4]];
    for time in 1..n_times {
        let next = |(previous, size): (&Option<f64>, f64)| {
            let epidemic = 0.4 * previous.unwrap() * gamma(&mut rng, 2.0) / 2.0;
            Some(poisson(
                &mut rng,
                size * endemic(time as f64) / 4.0 + epidemic,
            ))
        };
        counts.push(
            counts[time - 1]
                .iter()
                .zip([0.6, 1.0, 1.0, 1.6])
                .map(next)
                .collect(),
        );
    }
    Series {
        counts,
        shares: vec![vec![0.25; 4]; n_times],
    }
}

fn limits(fit: &OutbreakFit, parameter: Parameter) -> std::ops::Range<f64> {
    let draws = sorted(&fit.draws_of(parameter));
    quantile(&draws, 0.005)..quantile(&draws, 0.995)
}

#[test]
fn a_sum_in_strides_is_the_whole_sum() {
    let (factorials, mut n_strided) = (ln_factorials(20_000), 0);
    for count in [150.0, 1200.0, 20_000.0] {
        for psi in [0.5, 1.0, 4.0, 600.0] {
            for share in [0.02, 0.2, 0.6, 0.97] {
                let [whole, quick] = [false, true].map(|may_stride| {
                    let density =
                        Density::new(&factorials, Noise::Epidemic(psi)).striding(may_stride);
                    density.evidence(
                        count,
                        Rate::from_log(f64::ln(count * (1.0 - share))),
                        1.1 * count * share,
                    )
                });
                n_strided += usize::from(whole.epidemic != quick.epidemic);
                for gap in [
                    whole.log_probability - quick.log_probability,
                    whole.epidemic - quick.epidemic,
                    whole.by_psi - quick.by_psi,
                ] {
                    assert!(gap.abs() < 1e-7, "{count} {psi} {share}: {gap}");
                }
            }
        }
    }
    assert!(n_strided > 10);
}

#[test]
fn probabilities_agree_with_the_full_convolution() {
    // R: log(sum(dpois(z:0, nu) * dnbinom(0:z, psi, mu = m))), and the mean of 0:z under those terms.
    let factorials = ln_factorials(3000);
    for (z, nu, m, psi, want) in [
        (0.0, 0.4, 2.5, 0.7, [-1.4638780276, 0.00000000]),
        (9.0, 0.4, 2.5, 0.7, [-4.0869305642, 8.46901998]),
        (60.0, 45.0, 30.0, 0.2, [-4.4240399135, 9.91453647]),
        (2900.0, 1500.0, 800.0, 3.0, [-8.2087088932, 1396.52981152]),
    ] {
        let got = Density::new(&factorials, Noise::Epidemic(psi)).evidence(
            z,
            Rate::from_log(f64::ln(nu)),
            m,
        );
        assert!(
            (got.log_probability - want[0]).abs() < 1e-8 && (got.epidemic - want[1]).abs() < 1e-6,
            "{z}: {got:?}"
        );
    }
}

#[test]
fn prediction_limits_agree_with_the_full_convolution() {
    // R: the 2.5%, 50% and 97.5% points of that distribution, and the probability of at least z.
    for (z, endemic, epidemic, psi, want, tail) in [
        (9.0, 0.4, 2.5, 0.7, [0.0, 2.0, 12.0], 0.0704098265),
        (60.0, 45.0, 30.0, 0.2, [35.0, 52.0, 273.0], 0.3504875974),
        (
            2900.0,
            1500.0,
            800.0,
            3.0,
            [1657.0, 2214.0, 3431.0],
            0.1060271671,
        ),
    ] {
        let got = predict(
            &[Law {
                endemic,
                epidemic,
                noise: Noise::Epidemic(psi),
            }],
            Some(z),
            0.95,
            1e6,
        );
        assert_eq!([got.lower, got.median, got.upper], want);
        assert!((got.p_value - tail).abs() < 1e-8, "{z}: {got:?}");
    }
}

#[test]
fn the_gradient_is_that_of_the_density() {
    let series = simulate(12, |_| 20.0);
    let lone = Series {
        counts: series.counts.iter().map(|all| all[..1].to_vec()).collect(),
        shares: vec![vec![1.0]; 12],
    };
    for (series, endemic, overdispersion) in [
        (&series, VARYING, Overdispersion::Epidemic),
        (&lone, VARYING, Overdispersion::Epidemic),
        (&series, VARYING, Overdispersion::Total),
        (&series, Endemic::Constant, Overdispersion::Total),
        (&series, Endemic::Constant, Overdispersion::None),
    ] {
        let posterior = Posterior::new(
            series,
            &Model {
                endemic,
                overdispersion,
                holdout: 0,
            },
        );
        let theta: Vec<f64> = (0..)
            .zip(posterior.first_guess())
            .map(|(k, x)| x + 0.3 * f64::from(k).sin())
            .collect();
        let gradient = posterior.gradient(&posterior.evaluate(theta.clone()), &[3.0, 7.0]);
        for (index, slope) in gradient.into_iter().enumerate() {
            let at = |shift: f64| {
                let mut theta = theta.clone();
                theta[index] += shift;
                posterior.log_density(&posterior.evaluate(theta), &[3.0, 7.0])
            };
            assert!(
                ((at(1e-5) - at(-1e-5)) / 2e-5 - slope).abs() < 1e-5,
                "parameter {index}"
            );
        }
    }
}

#[test]
fn a_trend_is_recovered_beside_the_season_and_followed_through_the_holdout() {
    let trend = |time: f64| 0.8 * (time / 14.0).sin();
    let season = |time: f64| 0.5 * (std::f64::consts::TAU * (time + 1.0) / 12.0).sin();
    let series = simulate(84, |time| 24.0 * (trend(time) + season(time)).exp());
    let fit = fit(
        &series,
        &Model {
            endemic: VARYING,
            overdispersion: Overdispersion::Epidemic,
            holdout: 12,
        },
        &Settings {
            chains: 4,
            length: Length::UntilConverged { at_most: 20_000 },
            seed: 0,
        },
        &|_, _| (),
    );
    assert!(fit.run.convergence.converged());
    for (parameter, truth) in [
        (Parameter::Lambda, 0.4),
        (Parameter::Psi, 2.0),
        (Parameter::Wave(0), 0.5),
        (Parameter::Wave(1), 0.0),
    ] {
        assert!(limits(&fit, parameter).contains(&truth), "{parameter:?}");
    }
    let truths: Vec<f64> = (1..72).map(|time| trend(f64::from(time))).collect();
    let error = |(time, truth): (usize, &f64)| {
        mean(&fit.draws_of(Parameter::Trend(time))).ln() - truth + mean(&truths)
    };
    let squares: Vec<f64> = (1..).zip(&truths).map(|each| error(each).powi(2)).collect();
    assert!(
        mean(&squares).sqrt() < 0.13,
        "the trend is off by {}",
        mean(&squares).sqrt()
    );

    let cells = fit.cells(&series, 0.95);
    let held_out = cells[72..84]
        .iter()
        .flatten()
        .zip(series.counts[72..].iter().flatten());
    let covered = held_out.filter(|(cell, count)| {
        let prediction = cell.unwrap().prediction;
        (prediction.lower..=prediction.upper).contains(&count.unwrap())
    });
    assert!(covered.count() >= 43);
    assert!(cells[0][0].is_none() && cells[84][0].unwrap().epidemic.is_none());
}
