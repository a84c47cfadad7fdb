//! The effects of all groupings together, crossed or nested: their mode, and the Laplace approximation there.
//!
//! With Z the rows' groups and Λ their σ, the effects z have the precision H = I + ΛZᵀWZΛ, which is sparse. The
//! gradient follows the mode and W as they move with the parameters. That needs H⁻¹ only where H has entries.

use rayon::prelude::*;

use super::integral::Integral;
use crate::stats::cholesky::{Factor, Pattern};
use crate::stats::dense::{dot, moved};
use crate::stats::regression::family::Derivatives;
use crate::stats::regression::glm::Glm;
use crate::stats::regression::observations::Grouping;
use crate::stats::solve::has_climbed;

const MAX_ITERATIONS: usize = 100;
const MAX_HALVINGS: i32 = 40;
/// Bounds on a step's squared length in conditional deviations: one that changes no digit, and one that is a rounding
/// error if it has stopped shrinking.
const NEGLIGIBLE_STEP: f64 = 1e-20;
const NOISY_STEP: f64 = 1e-12;
const ROWS_PER_TASK: usize = 4096;

/// Where each row's effects stand, among all effects and in H.
pub struct Layout<'a> {
    pub groupings: &'a [&'a Grouping],
    /// The first effect of each grouping, and then their number.
    pub starts: Vec<usize>,
    pattern: Pattern,
    /// For each two groupings, the later first, the slot of each row.
    pairs: Vec<(usize, usize, Vec<u32>)>,
}

/// The effects under given parameters.
pub struct Joint<'a> {
    pub glm: &'a Glm<'a>,
    pub layout: &'a Layout<'a>,
    /// The linear predictor without the effects.
    pub predictor: Vec<f64>,
    pub sigmas: &'a [f64],
    /// The reciprocal of the dispersion.
    pub precision: f64,
}

/// The integrand at one value of all effects.
pub struct Place {
    pub z: Vec<f64>,
    pub rows: Vec<Derivatives>,
    deviance: f64,
    gradient: Vec<f64>,
}

impl<'a> Layout<'a> {
    pub fn new(groupings: &'a [&'a Grouping]) -> Self {
        let mut starts = vec![0];
        for grouping in groupings {
            starts.push(starts[starts.len() - 1] + grouping.n_groups);
        }
        let effects = |k: usize| {
            let start = starts[k];
            groupings[k]
                .codes
                .iter()
                .map(move |&code| start + code as usize)
        };
        let pairs = Vec::from_iter((0..groupings.len()).flat_map(|k| (0..k).map(move |l| (k, l))));
        let mut neighbours = vec![Vec::new(); starts[groupings.len()]];
        for (a, b) in pairs.iter().flat_map(|&(k, l)| effects(k).zip(effects(l))) {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        for others in &mut neighbours {
            others.sort_unstable();
            others.dedup();
        }
        let pattern = Pattern::new(&neighbours);
        let slots = |(k, l)| {
            effects(k)
                .zip(effects(l))
                .map(|(a, b)| pattern.slot(a, b) as u32)
                .collect()
        };
        let pairs = pairs
            .into_iter()
            .map(|pair| (pair.0, pair.1, slots(pair)))
            .collect();
        Self {
            groupings,
            starts,
            pattern,
            pairs,
        }
    }

    pub fn n_effects(&self) -> usize {
        self.starts[self.groupings.len()]
    }

    /// The effect that a row has in grouping `k`.
    #[inline]
    pub fn effect(&self, k: usize, row: usize) -> usize {
        self.starts[k] + self.groupings[k].codes[row] as usize
    }

    /// An effect's own entry of `inverse`, which is from [`Factor::inverse`].
    #[inline]
    pub fn variance(&self, inverse: &[f64], effect: usize) -> f64 {
        inverse[self.pattern.diagonal_slot(effect)]
    }

    /// For each effect, the sum of `value` over its rows.
    pub fn totals(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut totals = vec![0.0; self.n_effects()];
        for (grouping, start) in self.groupings.iter().zip(&self.starts) {
            for (row, &code) in grouping.codes.iter().enumerate() {
                totals[start + code as usize] += value(row);
            }
        }
        totals
    }
}

impl<'a> Joint<'a> {
    /// Λv.
    pub fn scaled(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (ends, sigma) in self.layout.starts.windows(2).zip(self.sigmas) {
            values[ends[0]..ends[1]]
                .iter_mut()
                .for_each(|value| *value *= sigma);
        }
        values
    }

    /// A row of ZΛv.
    #[inline]
    pub fn shift(&self, row: usize, values: &[f64]) -> f64 {
        let sigmas = self.sigmas.iter().enumerate();
        sigmas
            .map(|(k, sigma)| sigma * values[self.layout.effect(k, row)])
            .sum()
    }

    pub fn visit(&self, z: Vec<f64>) -> Place {
        let (data, model) = (self.glm.data, self.glm.model);
        let (rows, deviances): (Vec<Derivatives>, Vec<f64>) = (0..data.n_rows())
            .into_par_iter()
            .with_min_len(ROWS_PER_TASK)
            .map(|row| {
                let (y, weight) = (data.response[row], data.weights[row] * self.precision);
                let mean = model.link.mean(self.predictor[row] + self.shift(row, &z));
                (
                    model.derivatives(y, weight, &mean),
                    weight * model.deviance(y, &mean),
                )
            })
            .unzip();
        let pull = self.scaled(self.layout.totals(|row| rows[row].score));
        Place {
            gradient: moved(&pull, -1.0, &z),
            deviance: deviances
                .chunks(ROWS_PER_TASK)
                .map(|part| part.iter().sum::<f64>())
                .sum(),
            z,
            rows,
        }
    }

    /// The factor of H with these weights.
    fn factor(&self, weight: impl Fn(usize) -> f64) -> Option<Factor<'a>> {
        let pattern = &self.layout.pattern;
        let mut values = vec![0.0; pattern.stored()];
        let diagonal = self.scaled(self.scaled(self.layout.totals(&weight)));
        for (effect, entry) in diagonal.into_iter().enumerate() {
            values[pattern.diagonal_slot(effect)] = 1.0 + entry;
        }
        for (k, l, slots) in &self.layout.pairs {
            let scale = self.sigmas[*k] * self.sigmas[*l];
            for (row, &slot) in slots.iter().enumerate() {
                values[slot as usize] += scale * weight(row);
            }
        }
        pattern.factorise(values)
    }

    pub fn expected_factor(&self, place: &Place) -> Option<Factor<'a>> {
        self.factor(|row| place.rows[row].weight)
    }

    fn observed_factor(&self, place: &Place) -> Option<Factor<'a>> {
        self.factor(|row| place.rows[row].curvature)
            .or_else(|| self.expected_factor(place))
    }

    /// Newton's method from `guess`. Gives the mode, and the factor of the observed H there.
    fn mode(&self, guess: &[f64]) -> Option<(Place, Factor<'a>)> {
        let mut place = self.visit(guess.to_vec());
        if !place.deviance.is_finite() {
            place = self.visit(vec![0.0; guess.len()]);
        }
        let mut last_slope = f64::INFINITY;
        for _ in 0..MAX_ITERATIONS {
            let factor = self.observed_factor(&place)?;
            let step = factor.backward(factor.forward(&place.gradient));
            let slope = dot(&place.gradient, &step);
            if slope < NEGLIGIBLE_STEP || (last_slope..NOISY_STEP).contains(&slope) {
                return Some((place, factor));
            }
            place = (0..MAX_HALVINGS)
                .find_map(|halvings| self.try_step(&place, &step, 0.5f64.powi(halvings)))?;
            last_slope = slope;
        }
        None
    }

    fn try_step(&self, from: &Place, step: &[f64], length: f64) -> Option<Place> {
        let next = self.visit(moved(&from.z, length, step));
        let slopes = [from, &next].map(|place| length * dot(&place.gradient, step));
        has_climbed([from.height(), next.height()], slopes).then_some(next)
    }

    /// Fills `sums` with the entries of H⁻¹Λz at a row's effects, z being its row of Z.
    #[inline]
    pub fn covariances(&self, inverse: &[f64], row: usize, sums: &mut [f64]) {
        for (k, sum) in sums.iter_mut().enumerate() {
            *sum = self.sigmas[k] * self.layout.variance(inverse, self.layout.effect(k, row));
        }
        for &(k, l, ref slots) in &self.layout.pairs {
            sums[k] += self.sigmas[l] * inverse[slots[row] as usize];
            sums[l] += self.sigmas[k] * inverse[slots[row] as usize];
        }
    }

    pub fn integrate(&self, guess: &[f64]) -> Option<Integral> {
        let (place, observed) = self.mode(guess)?;
        let expected = if self.glm.model.is_canonical() {
            observed.clone()
        } else {
            self.expected_factor(&place)?
        };
        let inverse = expected.inverse();
        let mut integral = Integral {
            value: place.height() - expected.log_determinant(),
            modes: Vec::new(),
            by_predictor: Vec::with_capacity(place.rows.len()),
            by_sigmas: vec![0.0; self.sigmas.len()],
            by_log_dispersion: place.deviance / 2.0,
        };
        // What the determinant adds to the gradient while the mode stays put.
        let mut covariances = vec![0.0; self.sigmas.len()];
        for (row, own) in place.rows.iter().enumerate() {
            self.covariances(&inverse, row, &mut covariances);
            let variance = dot(&covariances, self.sigmas);
            integral
                .by_predictor
                .push(-variance * own.weight_slope / 2.0);
            integral.by_log_dispersion += variance * own.weight / 2.0;
            for (sum, covariance) in integral.by_sigmas.iter_mut().zip(&covariances) {
                *sum -= own.weight * covariance;
            }
        }
        let by_mode = self.scaled(self.layout.totals(|row| integral.by_predictor[row]));
        let pull = observed.backward(observed.forward(&by_mode));
        for (row, own) in place.rows.iter().enumerate() {
            let shift = self.shift(row, &pull);
            integral.by_predictor[row] += own.score - own.curvature * shift;
            integral.by_log_dispersion -= own.score * shift;
            for (k, sum) in integral.by_sigmas.iter_mut().enumerate() {
                let effect = self.layout.effect(k, row);
                *sum += integral.by_predictor[row] * place.z[effect] + own.score * pull[effect];
            }
        }
        Some(Integral {
            modes: place.z,
            ..integral
        })
    }
}

impl Place {
    fn height(&self) -> f64 {
        -(self.deviance + dot(&self.z, &self.z)) / 2.0
    }
}
