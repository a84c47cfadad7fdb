//! The posterior density of the parameters, and a Gaussian approximation to it.

use std::f64::consts::TAU;
use std::ops::Range;

use libm::{cos, exp, log, log1p, sin};

use super::density::{Density, Evidence, Rate};
use super::layout::{Layout, exponential_prior};
use super::model::{Endemic, Model, Series};
use crate::stats::dense::{Symmetric, dot};
use crate::stats::distribution::ln_factorials;

/// The prior variance of the intercept and of the waves' coefficients.
const COEFFICIENT_VARIANCE: f64 = 10.0;
/// The rate of the exponential prior of ν under a constant endemic part.
const NU_RATE: f64 = 0.001;

/// A Gaussian prior whose precision is estimated: a sum of squared contrasts of neighbouring parameters.
pub struct Penalty {
    /// The first parameter of each contrast.
    pub starts: Range<usize>,
    pub stencil: &'static [f64],
    /// The rate of the precision's exponential prior.
    pub rate: f64,
    /// A plausible precision from which to start.
    pub guess: f64,
}

impl Penalty {
    fn contrasts<'a>(&'a self, theta: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.starts
            .clone()
            .map(|start| dot(self.stencil, &theta[start..]))
    }

    /// The part of the log posterior that holds this precision.
    fn log_density(&self, theta: &[f64], precision: f64) -> f64 {
        let (shape, rate) = self.conditional(theta);
        shape * log(precision) - rate * precision
    }

    /// The shape and rate of the precision's gamma distribution, given the parameters.
    pub fn conditional(&self, theta: &[f64]) -> (f64, f64) {
        let squares: f64 = self
            .contrasts(theta)
            .map(|contrast| contrast * contrast)
            .sum();
        (
            1.0 + self.starts.len() as f64 / 2.0,
            self.rate + squares / 2.0,
        )
    }
}

/// The part of the log posterior that is free of the precisions.
#[derive(Clone)]
pub struct Evaluation {
    pub theta: Vec<f64>,
    pub log_likelihood: f64,
    pub value: f64,
    pub gradient: Vec<f64>,
}

/// A count that the fit sees.
struct Observation {
    unit: usize,
    count: f64,
    previous: f64,
    share: Rate,
}

pub struct Posterior {
    pub layout: Layout,
    /// That of the units, then that of the trend, as far as the model has them.
    pub penalties: Vec<Penalty>,
    /// The number of times that the fit sees.
    pub n_fitted: usize,
    pub ln_factorials: Vec<f64>,
    /// The sines and cosines at each time, and at the one after the last.
    pub waves: Vec<Vec<f64>>,
    observations: Vec<Vec<Observation>>,
    constant: bool,
}

impl Posterior {
    pub fn new(series: &Series, model: &Model) -> Self {
        let n_fitted = series.n_times() - model.holdout;
        let layout = Layout::new(model, series.n_units(), n_fitted);
        let (season, harmonics) = match model.endemic {
            Endemic::Constant => (1.0, 0),
            Endemic::Varying {
                season, harmonics, ..
            } => (season, harmonics),
        };
        let penalties = [
            Penalty {
                starts: layout.units.clone(),
                stencil: &[1.0],
                rate: 1e-3,
                guess: 2.0,
            },
            Penalty {
                starts: 0..layout.levels.end.saturating_sub(2),
                stencil: &[1.0, -2.0, 1.0],
                rate: 1e-5,
                guess: 1e4,
            },
        ];
        let largest = series
            .counts
            .iter()
            .flatten()
            .flatten()
            .copied()
            .fold(0.0, f64::max);
        Self {
            layout,
            penalties: penalties
                .into_iter()
                .filter(|penalty| !penalty.starts.is_empty())
                .collect(),
            n_fitted,
            ln_factorials: ln_factorials(largest as usize),
            waves: (0..=series.n_times())
                .map(|time| waves_at(time, season, harmonics))
                .collect(),
            observations: (1..n_fitted)
                .map(|time| observations_at(series, time))
                .collect(),
            constant: model.endemic == Endemic::Constant,
        }
    }

    /// Half of the cases endemic and half epidemic.
    pub fn first_guess(&self) -> Vec<f64> {
        let cases: f64 = self
            .observations
            .iter()
            .flatten()
            .map(|row| row.count)
            .sum();
        let level = log((cases + 1.0) / (2 * self.n_fitted) as f64) - self.layout.to_endemic(0.0);
        (0..self.layout.size)
            .map(|index| {
                if self.layout.levels.contains(&index) {
                    level
                } else {
                    0.0
                }
            })
            .collect()
    }

    /// The log-likelihood of Poisson means that equal the counts.
    pub fn saturated_log_likelihood(&self) -> f64 {
        let counts = self
            .observations
            .iter()
            .flatten()
            .map(|row| row.count)
            .filter(|&count| count > 0.0);
        counts
            .map(|count| count * log(count) - count - self.ln_factorials[count as usize])
            .sum()
    }

    pub fn season(&self, theta: &[f64], time: usize) -> f64 {
        dot(&self.waves[time], &theta[self.layout.waves.clone()])
    }

    /// Calls `visit` with the time, the unit, the means of the two parts and the evidence of every count.
    pub fn for_each(&self, theta: &[f64], mut visit: impl FnMut(usize, usize, [f64; 2], Evidence)) {
        let (layout, lambda) = (&self.layout, self.layout.lambda(theta));
        let density = Density::new(&self.ln_factorials, layout.noise(theta))
            .striding(layout.has_whole_levels);
        let shift = layout.to_endemic(theta[layout.logit_lambda]);
        let effects: Vec<Rate> = theta[layout.units.clone()]
            .iter()
            .map(|&log| Rate::from_log(log))
            .collect();
        for (time, rows) in (1..).zip(&self.observations) {
            let common =
                Rate::from_log(theta[layout.level(time)] + shift + self.season(theta, time));
            for row in rows {
                let endemic = common.times(
                    effects
                        .get(row.unit)
                        .map_or(row.share, |effect| effect.times(row.share)),
                );
                let epidemic = lambda * row.previous;
                visit(
                    time,
                    row.unit,
                    [endemic.mean, epidemic],
                    density.evidence(row.count, endemic, epidemic),
                );
            }
        }
    }

    pub fn evaluate(&self, theta: Vec<f64>) -> Evaluation {
        let layout = &self.layout;
        let (mut gradient, mut by_time) = (vec![0.0; layout.size], vec![0.0; self.n_fitted]);
        let (mut log_likelihood, mut by_epidemic, mut by_psi) = (0.0, 0.0, 0.0);
        self.for_each(&theta, |time, unit, _, evidence| {
            log_likelihood += evidence.log_probability;
            by_time[time] += evidence.by_endemic;
            by_epidemic += evidence.by_epidemic;
            by_psi += evidence.by_psi;
            if !layout.units.is_empty() {
                gradient[layout.units.start + unit] += evidence.by_endemic;
            }
        });
        for (time, slope) in by_time.iter().enumerate().skip(1) {
            gradient[layout.level(time)] += slope;
            layout
                .waves
                .clone()
                .zip(&self.waves[time])
                .for_each(|(index, wave)| gradient[index] += slope * wave);
        }
        gradient[layout.logit_lambda] = by_epidemic * (1.0 - layout.lambda(&theta))
            + layout.to_endemic_slope(&theta) * by_time.iter().sum::<f64>();
        if let Some(index) = layout.log_psi {
            gradient[index] = by_psi;
        }
        let value = log_likelihood + self.fixed_priors(&theta, &mut gradient);
        if let Some(index) = layout.log_psi {
            gradient[layout.logit_lambda] +=
                gradient[index] * layout.to_psi(theta[layout.logit_lambda]).1;
        }
        Evaluation {
            theta,
            log_likelihood,
            value,
            gradient,
        }
    }

    /// The log density of the priors that have no precision to estimate. Adds its gradient.
    fn fixed_priors(&self, theta: &[f64], gradient: &mut [f64]) -> f64 {
        let layout = &self.layout;
        let (intercept, logit) = (layout.intercept(theta), theta[layout.logit_lambda]);
        let (mut value, slope) = if self.constant {
            exponential_prior(intercept, NU_RATE)
        } else {
            normal_prior(intercept)
        };
        layout
            .levels
            .clone()
            .for_each(|index| gradient[index] += slope / layout.levels.len() as f64);
        gradient[layout.logit_lambda] += slope * layout.to_endemic_slope(theta);
        let uniform = (
            -logit.abs() - 2.0 * log1p(exp(-logit.abs())),
            1.0 - 2.0 * layout.lambda(theta),
        );
        let waves = layout
            .waves
            .clone()
            .map(|index| (index, normal_prior(theta[index])));
        let psi = layout.log_psi.map(|index| {
            let (density, slope, _) = layout.psi_prior(theta[index] + layout.to_psi(logit).0);
            (index, (density, slope))
        });
        for (index, (density, slope)) in waves.chain(psi).chain([(layout.logit_lambda, uniform)]) {
            value += density;
            gradient[index] += slope;
        }
        value
    }

    /// The log posterior of the parameters and of the logarithms of the precisions.
    pub fn log_density(&self, at: &Evaluation, precisions: &[f64]) -> f64 {
        let terms = self
            .penalties
            .iter()
            .zip(precisions)
            .map(|(penalty, &precision)| penalty.log_density(&at.theta, precision));
        at.value + terms.sum::<f64>()
    }

    /// The gradient of [`Self::log_density`] in the parameters.
    pub fn gradient(&self, at: &Evaluation, precisions: &[f64]) -> Vec<f64> {
        let mut gradient = at.gradient.clone();
        for (penalty, precision) in self.penalties.iter().zip(precisions) {
            for (start, contrast) in penalty.starts.clone().zip(penalty.contrasts(&at.theta)) {
                (start..)
                    .zip(penalty.stencil)
                    .for_each(|(index, sign)| gradient[index] -= precision * contrast * sign);
            }
        }
        gradient
    }

    /// Roughly the curvature of [`Self::evaluate`], from the means and variances of the counts.
    pub fn information(&self, theta: &[f64]) -> Symmetric {
        let layout = &self.layout;
        let (lambda, noise, slope) = (
            layout.lambda(theta),
            layout.noise(theta),
            layout.to_endemic_slope(theta),
        );
        let mut matrix = self.prior_information(theta);
        self.for_each(theta, |time, unit, [endemic, epidemic], evidence| {
            let variance = noise.variance(endemic, epidemic);
            let mut slopes = vec![
                (layout.level(time), endemic),
                (
                    layout.logit_lambda,
                    epidemic * (1.0 - lambda) + endemic * slope,
                ),
            ];
            slopes.extend(layout.units.clone().nth(unit).map(|index| (index, endemic)));
            slopes.extend(
                layout
                    .waves
                    .clone()
                    .zip(&self.waves[time])
                    .map(|(index, wave)| (index, endemic * wave)),
            );
            for (k, &(i, a)) in slopes.iter().enumerate() {
                slopes[..=k]
                    .iter()
                    .for_each(|&(j, b)| matrix.add(i, j, a * b / variance));
            }
            if let Some(index) = layout.log_psi {
                // One huge outbreak must not pass for precise knowledge of ψ.
                matrix.add(index, index, (evidence.by_psi * evidence.by_psi).min(9.0));
            }
        });
        matrix
    }

    fn prior_information(&self, theta: &[f64]) -> Symmetric {
        let layout = &self.layout;
        let mut matrix =
            Symmetric::with_envelope((0..layout.size).map(|row| layout.first_column(row)));
        let of_intercept = if self.constant {
            1.0
        } else {
            1.0 / COEFFICIENT_VARIANCE
        };
        layout
            .levels
            .clone()
            .for_each(|i| matrix.add(i, i, of_intercept / layout.levels.len() as f64));
        layout
            .waves
            .clone()
            .for_each(|i| matrix.add(i, i, 1.0 / COEFFICIENT_VARIANCE));
        matrix.add(layout.logit_lambda, layout.logit_lambda, 0.5);
        if let Some(index) = layout.log_psi {
            let (logit, (shift, slope)) = (
                layout.logit_lambda,
                layout.to_psi(theta[layout.logit_lambda]),
            );
            let curvature = layout.psi_prior(theta[index] + shift).2;
            matrix.add(index, index, curvature);
            matrix.add(index, logit, curvature * slope);
            matrix.add(logit, logit, curvature * slope * slope);
        }
        matrix
    }

    /// `information` plus the precision matrices of the penalties.
    pub fn penalised(&self, information: &Symmetric, precisions: &[f64]) -> Symmetric {
        let mut matrix = information.clone();
        for (penalty, precision) in self.penalties.iter().zip(precisions) {
            for start in penalty.starts.clone() {
                for (i, a) in penalty.stencil.iter().enumerate() {
                    (0..=i).for_each(|j| {
                        matrix.add(start + i, start + j, precision * a * penalty.stencil[j])
                    });
                }
            }
        }
        matrix
    }
}

fn observations_at(series: &Series, time: usize) -> Vec<Observation> {
    let mut observations = Vec::new();
    for unit in 0..series.n_units() {
        if let Some((count, previous)) = series.transition(time, unit) {
            let share = Rate::from_log(log(series.shares[time][unit]));
            observations.push(Observation {
                unit,
                count,
                previous,
                share,
            });
        }
    }
    observations
}

/// The sine and cosine of each harmonic.
fn waves_at(time: usize, season: f64, harmonics: usize) -> Vec<f64> {
    let angles = (1..=harmonics).map(|k| TAU * (k * (time + 1)) as f64 / season);
    angles.flat_map(|angle| [sin(angle), cos(angle)]).collect()
}

/// The log density of a coefficient, and its slope.
fn normal_prior(x: f64) -> (f64, f64) {
    (
        -x * x / (2.0 * COEFFICIENT_VARIANCE),
        -x / COEFFICIENT_VARIANCE,
    )
}
