//! How a method of judging units fares where the truth is known (Morris, White and Crowther 2019).
//!
//! In each run one unit, taken in turn, has a given true ratio, and the others are ordinary. A run's draws depend
//! on the seed and its number alone, so all methods and all threads see the same.

use rayon::prelude::*;

use super::estimate::Count;
use super::mcmc::variate::{binomial, normals, poisson};
use super::random::stream;

/// The runs of one task.
const BATCH: usize = 100;

/// The units, as a method sees them.
#[derive(Clone, Debug)]
pub struct Population {
    /// The expected events, time at risk or people of each unit.
    pub exposures: Vec<f64>,
    /// The events per exposure at a true ratio of 1.
    pub rate: f64,
    pub is_binomial: bool,
}

/// What a method says of one unit. Its values are ratios to the rate of the population, and NaN where it has none.
#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    /// Whether the unit has the highest flag on the high side.
    pub is_flagged: bool,
    pub estimate: f64,
    pub interval: [f64; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct Scenario {
    /// The true ratio of the one unit.
    pub ratio: f64,
    /// The standard deviation of the logarithms of the others' ratios.
    pub spread: f64,
    pub runs: usize,
    pub seed: u64,
}

/// The mean over the runs of some measure.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    runs: f64,
    sum: f64,
    squares: f64,
}

/// How near the estimates of some units come to the truth.
#[derive(Clone, Copy, Debug, Default)]
pub struct Accuracy {
    pub coverage: Tally,
    pub bias: Tally,
    pub squared_error: Tally,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Performance {
    pub power: Tally,
    pub false_alarm: Tally,
    pub of_all: Accuracy,
    pub of_outlier: Accuracy,
}

impl Tally {
    /// Adds a run, with the mean of those of its `values` that are known.
    fn add(&mut self, values: impl Iterator<Item = f64>) {
        let known = values.filter(|value| !value.is_nan());
        let (count, sum) = known.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
        if count > 0.0 {
            let mean = sum / count;
            self.join(Self {
                runs: 1.0,
                sum: mean,
                squares: mean * mean,
            });
        }
    }

    fn join(&mut self, other: Self) {
        self.runs += other.runs;
        self.sum += other.sum;
        self.squares += other.squares;
    }

    /// The mean and its Monte Carlo error. The runs are independent; the units of one run are not.
    pub fn mean(self) -> [f64; 2] {
        let mean = self.sum / self.runs;
        let variance =
            (self.squares - self.sum * mean).clamp(0.0, f64::INFINITY) / (self.runs - 1.0);
        [mean, (variance / self.runs).sqrt()]
    }

    /// The root of the mean, and its error by the delta method.
    pub fn root(self) -> [f64; 2] {
        let [mean, error] = self.mean();
        [
            mean.sqrt(),
            if error == 0.0 {
                0.0
            } else {
                error / (2.0 * mean.sqrt())
            },
        ]
    }
}

impl Accuracy {
    fn add(&mut self, verdicts: &[Verdict], truths: &[f64]) {
        let units = verdicts.iter().zip(truths);
        self.coverage.add(
            units
                .clone()
                .map(|(verdict, truth)| match verdict.interval {
                    [lower, upper] if lower <= upper => f64::from((lower..=upper).contains(truth)),
                    _ => f64::NAN,
                }),
        );
        let errors = units.map(|(verdict, truth)| verdict.estimate - truth);
        self.bias.add(errors.clone());
        self.squared_error.add(errors.map(|error| error * error));
    }

    fn join(&mut self, other: Self) {
        self.coverage.join(other.coverage);
        self.bias.join(other.bias);
        self.squared_error.join(other.squared_error);
    }
}

impl Performance {
    fn add(&mut self, verdicts: &[Verdict], truths: &[f64], outlier: usize) {
        let flags = verdicts.iter().map(|verdict| f64::from(verdict.is_flagged));
        self.power.add(flags.clone().skip(outlier).take(1));
        self.false_alarm.add(
            flags
                .enumerate()
                .filter(|&(unit, _)| unit != outlier)
                .map(|(_, flag)| flag),
        );
        self.of_all.add(verdicts, truths);
        self.of_outlier
            .add(&verdicts[outlier..=outlier], &truths[outlier..]);
    }

    fn joined(mut self, other: Self) -> Self {
        self.power.join(other.power);
        self.false_alarm.join(other.false_alarm);
        self.of_all.join(other.of_all);
        self.of_outlier.join(other.of_outlier);
        self
    }
}

impl Population {
    /// The true ratios and the counts of one run.
    fn draw(&self, scenario: &Scenario, run: usize) -> (Vec<f64>, Vec<Count>) {
        let (mut rng, n_units) = (stream(scenario.seed, run as u64), self.exposures.len());
        let mut truths = if scenario.spread > 0.0 {
            normals(&mut rng, n_units)
                .iter()
                .map(|z| libm::exp(scenario.spread * z))
                .collect()
        } else {
            vec![1.0; n_units]
        };
        truths[run % n_units] = scenario.ratio;
        let mut counts = Vec::with_capacity(n_units);
        for (truth, &exposure) in truths.iter_mut().zip(&self.exposures) {
            let events = if self.is_binomial {
                *truth = truth.min(1.0 / self.rate);
                binomial(&mut rng, exposure.floor(), (*truth * self.rate).min(1.0))
            } else {
                poisson(&mut rng, *truth * self.rate * exposure)
            };
            counts.push(Count::new(events, exposure));
        }
        (truths, counts)
    }

    /// `judge` gives a verdict on each unit. `advance` is told of the runs as they are done.
    pub fn simulate(
        &self,
        scenario: &Scenario,
        judge: impl Fn(&[Count]) -> Vec<Verdict> + Sync,
        advance: impl Fn(usize) + Sync,
    ) -> Performance {
        let batches = (0..scenario.runs.div_ceil(BATCH))
            .into_par_iter()
            .map(|batch| {
                let runs = batch * BATCH..scenario.runs.min((batch + 1) * BATCH);
                let mut performance = Performance::default();
                for run in runs.clone() {
                    let (truths, counts) = self.draw(scenario, run);
                    performance.add(&judge(&counts), &truths, run % truths.len());
                }
                advance(runs.len());
                performance
            });
        batches
            .collect::<Vec<_>>()
            .into_iter()
            .fold(Performance::default(), Performance::joined)
    }
}
