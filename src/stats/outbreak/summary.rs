//! Runs the sampler, and turns its draws into parameters, splits and predictions.

use libm::{exp, log};
use rayon::prelude::*;

use super::autoregression::{Autoregression, Transition, autoregression};
use super::density::{Density, Noise, Rate};
use super::layout::Layout;
use super::model::{Model, Series};
use super::posterior::Posterior;
use super::predict::{Law, Prediction, predict};
use super::sampler::{Sampler, width};
use crate::stats::distribution::logistic;
use crate::stats::mcmc::variate::{normal, uniform};
use crate::stats::mcmc::{self, Draws, Monitor, Progress, Run, Settings};
use crate::stats::random::{Rng, stream};
use crate::stats::summary::mean;

/// The draws behind the split and the prediction of each count.
const SCENARIOS: usize = 500;
/// The stream that continues the trend, beyond those of the chains.
const TREND_STREAM: u64 = 1 << 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Parameter {
    Lambda,
    /// The endemic cases per step in all units together, before unit effects, trend and season.
    Nu,
    Psi,
    /// The coefficient of a wave: the sine and cosine of the first harmonic, then of the second, and so on.
    Wave(usize),
    UnitSd,
    TrendSd,
    /// A unit's endemic rate relative to its share of the population.
    Unit(usize),
    /// The factor of the trend at a time; its logarithms sum to zero.
    Trend(usize),
    /// The factor of the season at a time.
    Season(usize),
}

/// One unit at one time, given its count at the time before.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub prediction: Prediction,
    /// The posterior mean of the epidemic part of the observed count.
    pub epidemic: Option<f64>,
}

pub struct OutbreakFit {
    posterior: Posterior,
    /// Its diagnostics are those of [`OutbreakFit::parameters`], in order.
    pub run: Run,
    seed: u64,
}

/// One draw, with its level at every time from the second to the one after the last.
struct Scenario<'a> {
    theta: Vec<f64>,
    lambda: f64,
    noise: Noise,
    density: Density<'a>,
    levels: Vec<f64>,
}

pub fn fit(series: &Series, model: &Model, settings: &Settings, progress: Progress) -> OutbreakFit {
    let posterior = Posterior::new(series, model);
    let run = mcmc::run(
        settings,
        width(&posterior),
        |_, rng| Sampler::start(&posterior, rng),
        &posterior,
        progress,
    );
    OutbreakFit {
        posterior,
        run,
        seed: settings.seed,
    }
}

impl Posterior {
    fn parameters(&self) -> Vec<Parameter> {
        let layout = &self.layout;
        let mut all = vec![Parameter::Lambda, Parameter::Nu];
        all.extend(layout.log_psi.map(|_| Parameter::Psi));
        all.extend((0..layout.waves.len()).map(Parameter::Wave));
        all.extend((!layout.units.is_empty()).then_some(Parameter::UnitSd));
        all.extend(layout.has_trend().then_some(Parameter::TrendSd));
        all.extend((0..layout.units.len()).map(Parameter::Unit));
        all.extend(
            (1..self.n_fitted)
                .filter(|_| layout.has_trend())
                .map(Parameter::Trend),
        );
        all
    }

    /// Its place in a draw.
    fn trend_precision(&self) -> usize {
        self.layout.size + self.penalties.len() - 1
    }

    fn draws_of(&self, draws: &Draws, parameter: Parameter) -> Vec<f64> {
        let layout = &self.layout;
        let (terms, transform): (Vec<_>, fn(f64) -> f64) = match parameter {
            Parameter::Lambda => (column(layout.logit_lambda), logistic),
            Parameter::Nu => {
                let levels = draws.combination(0.0, intercept(layout, 1.0).collect::<Vec<_>>());
                let pairs = levels.into_iter().zip(draws.series(layout.logit_lambda));
                return pairs
                    .map(|(level, logit)| exp(level + layout.to_endemic(logit)))
                    .collect();
            }
            Parameter::Psi => {
                let pairs = draws
                    .series(layout.logit_lambda + 1)
                    .into_iter()
                    .zip(draws.series(layout.logit_lambda));
                return pairs
                    .map(|(own, logit)| exp(own + layout.to_psi(logit).0))
                    .collect();
            }
            Parameter::Wave(wave) => (column(layout.waves.start + wave), |coefficient| coefficient),
            Parameter::UnitSd => (column(layout.size), |precision| 1.0 / precision.sqrt()),
            Parameter::TrendSd => (column(self.trend_precision()), |precision| {
                1.0 / precision.sqrt()
            }),
            Parameter::Unit(unit) => (column(layout.units.start + unit), exp),
            Parameter::Trend(time) => (
                intercept(layout, -1.0)
                    .chain(column(layout.level(time)))
                    .collect(),
                exp,
            ),
            Parameter::Season(time) => (
                layout
                    .waves
                    .clone()
                    .zip(self.waves[time].iter().copied())
                    .collect(),
                exp,
            ),
        };
        draws
            .combination(0.0, terms)
            .into_iter()
            .map(transform)
            .collect()
    }
}

/// One column of the draws, as the terms of a linear combination.
fn column(index: usize) -> Vec<(usize, f64)> {
    vec![(index, 1.0)]
}

/// The mean of the levels times `sign`, as the terms of a linear combination.
fn intercept(layout: &Layout, sign: f64) -> impl Iterator<Item = (usize, f64)> {
    let weight = sign / layout.levels.len() as f64;
    layout.levels.clone().map(move |index| (index, weight))
}

impl Monitor for Posterior {
    fn count(&self) -> usize {
        self.parameters().len()
    }

    fn series(&self, draws: &Draws, quantity: usize) -> Vec<f64> {
        self.draws_of(draws, self.parameters()[quantity])
    }
}

impl OutbreakFit {
    /// The parameters of this model. The season's factors are not among them.
    pub fn parameters(&self) -> Vec<Parameter> {
        self.posterior.parameters()
    }

    pub fn draws_of(&self, parameter: Parameter) -> Vec<f64> {
        self.posterior.draws_of(&self.run.draws, parameter)
    }

    /// The posterior mean deviance against saturated Poisson means, and the effective number of parameters.
    pub fn deviance(&self) -> (f64, f64) {
        let posterior = &self.posterior;
        let average = self.column_mean(width(posterior) - 1);
        let means = (0..posterior.layout.size).map(|column| self.column_mean(column));
        let at_mean = posterior.evaluate(means.collect()).log_likelihood;
        (
            2.0 * (posterior.saturated_log_likelihood() - average),
            2.0 * (at_mean - average),
        )
    }

    /// What the counts that the fit saw say of λ, apart from how much they vary.
    pub fn autoregression(&self, series: &Series) -> Autoregression {
        let (posterior, layout) = (&self.posterior, &self.posterior.layout);
        let theta = Vec::from_iter((0..layout.size).map(|column| self.column_mean(column)));
        let (lambda, noise) = (layout.lambda(&theta), layout.noise(&theta));
        let mut units = vec![Vec::new(); series.n_units()];
        posterior.for_each(&theta, |time, unit, [endemic, epidemic], _| {
            let counts = series.transition(time, unit);
            let weight = 1.0 / noise.variance(endemic, epidemic);
            units[unit].extend(counts.map(|(count, previous)| Transition {
                count,
                previous,
                endemic,
                weight,
            }));
        });
        autoregression(&units, lambda)
    }

    fn column_mean(&self, column: usize) -> f64 {
        mean(&self.run.draws.series(column))
    }

    /// For each time, and for the one after the last, a cell for each unit whose previous count is known.
    pub fn cells(&self, series: &Series, level: f64) -> Vec<Vec<Option<Cell>>> {
        let scenarios = self.scenarios(series);
        (0..=series.n_times())
            .into_par_iter()
            .map(|time| {
                (0..series.n_units())
                    .map(|unit| self.cell(&scenarios, series, time, unit, level))
                    .collect()
            })
            .collect()
    }

    fn cell(
        &self,
        scenarios: &[Scenario],
        series: &Series,
        time: usize,
        unit: usize,
        level: f64,
    ) -> Option<Cell> {
        let previous = series.counts[time.checked_sub(1)?][unit]?;
        let observed = series.transition(time, unit).map(|(count, _)| count);
        let rates: Vec<Rate> = scenarios
            .iter()
            .map(|each| self.endemic(each, series, time, unit))
            .collect();
        let laws: Vec<Law> = scenarios
            .iter()
            .zip(&rates)
            .map(|(each, rate)| Law {
                endemic: rate.mean,
                epidemic: each.lambda * previous,
                noise: each.noise,
            })
            .collect();
        let ceiling = 1000.0 * self.posterior.ln_factorials.len() as f64;
        Some(Cell {
            prediction: predict(&laws, observed, level, ceiling),
            epidemic: observed.map(|count| epidemic_part(scenarios, &rates, count, previous)),
        })
    }

    fn endemic(&self, scenario: &Scenario, series: &Series, time: usize, unit: usize) -> Rate {
        let (posterior, theta) = (&self.posterior, &scenario.theta);
        let share = log(series.shares[time.min(series.n_times() - 1)][unit]);
        let level = scenario.levels[time - 1] + posterior.season(theta, time);
        Rate::from_log(share + level + posterior.layout.unit_effect(theta, unit))
    }

    fn scenarios(&self, series: &Series) -> Vec<Scenario<'_>> {
        let (posterior, layout, draws) = (&self.posterior, &self.posterior.layout, &self.run.draws);
        let columns: Vec<Vec<f64>> = (0..draws.width())
            .map(|column| draws.series(column))
            .collect();
        let known = if layout.has_trend() {
            posterior.n_fitted - 1
        } else {
            series.n_times()
        };
        let mut scenarios = Vec::with_capacity(SCENARIOS);
        for index in 0..SCENARIOS {
            let draw = index * draws.total() / SCENARIOS;
            let theta: Vec<f64> = columns.iter().map(|column| column[draw]).collect();
            let (noise, shift) = (
                layout.noise(&theta),
                layout.to_endemic(theta[layout.logit_lambda]),
            );
            scenarios.push(Scenario {
                lambda: layout.lambda(&theta),
                noise,
                density: Density::new(&posterior.ln_factorials, noise),
                levels: (1..=known)
                    .map(|time| theta[layout.level(time)] + shift)
                    .collect(),
                theta,
            });
        }
        if layout.has_trend() {
            self.continue_trend(&mut scenarios, series, &mut stream(self.seed, TREND_STREAM));
        }
        scenarios
    }

    /// Walks the trend through the times that the fit did not see. A particle filter corrects its level and
    /// slope with each time's counts only after that time has been predicted.
    fn continue_trend(&self, scenarios: &mut [Scenario], series: &Series, rng: &mut Rng) {
        let (first, precision) = (self.posterior.n_fitted, self.posterior.trend_precision());
        let mut states: Vec<[f64; 2]> = scenarios
            .iter()
            .map(|each| [each.levels[first - 3], each.levels[first - 2]])
            .collect();
        for time in first..=series.n_times() {
            for (each, state) in scenarios.iter_mut().zip(&mut states) {
                *state = [
                    state[1],
                    2.0 * state[1] - state[0] + normal(rng) / each.theta[precision].sqrt(),
                ];
                each.levels.push(state[1]);
            }
            let log_weights: Vec<f64> = scenarios
                .iter()
                .map(|each| self.log_likelihood_at(each, series, time))
                .collect();
            states = resample(rng, &states, &log_weights);
        }
    }

    /// The log-likelihood of the counts of one time.
    fn log_likelihood_at(&self, scenario: &Scenario, series: &Series, time: usize) -> f64 {
        let mut sum = 0.0;
        for unit in 0..series.n_units() {
            if let Some((count, previous)) = series.transition(time, unit) {
                let endemic = self.endemic(scenario, series, time, unit);
                let epidemic = scenario.lambda * previous;
                sum += scenario
                    .density
                    .evidence(count, endemic, epidemic)
                    .log_probability;
            }
        }
        sum
    }
}

/// The mean epidemic part of `count` over the scenarios, which have these endemic `rates`.
fn epidemic_part(scenarios: &[Scenario], rates: &[Rate], count: f64, previous: f64) -> f64 {
    let parts = scenarios.iter().zip(rates).map(|(each, &rate)| {
        each.density
            .evidence(count, rate, each.lambda * previous)
            .epidemic
    });
    parts.sum::<f64>() / scenarios.len() as f64
}

/// Systematic resampling, which leaves particles of equal weight where they are.
fn resample<T: Copy>(rng: &mut Rng, particles: &[T], log_weights: &[f64]) -> Vec<T> {
    let peak = log_weights.iter().copied().fold(f64::MIN, f64::max);
    let mut cumulative: Vec<f64> = log_weights
        .iter()
        .map(|weight| exp(weight - peak))
        .collect();
    (1..cumulative.len()).for_each(|i| cumulative[i] += cumulative[i - 1]);
    let (n, start) = (particles.len(), uniform(rng));
    let mut picked = Vec::with_capacity(n);
    for k in 0..n {
        let point = (k as f64 + start) / n as f64 * cumulative[n - 1];
        let index = cumulative.partition_point(|&sum| sum < point);
        picked.push(particles[index.min(n - 1)]);
    }
    picked
}
