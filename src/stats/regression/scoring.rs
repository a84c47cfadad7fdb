//! Maximum likelihood by Fisher scoring.
//!
//! Each step is halved until it leads upwards. Under separation there is no maximum: the deviance stops falling
//! while some variances keep growing, and the search ends and names those columns.

use serde::{Deserialize, Serialize};

use super::basis::Basis;
use super::family::{Family, Link, Model};
use super::matrix::{Row, Summand, Sums};
use super::observations::{Observations, Sample};
use crate::stats::dense::{Triangle, difference, dot, moved};
use crate::stats::solve::has_climbed;

const MAX_ITERATIONS: usize = 200;
const MAX_HALVINGS: i32 = 40;

// The thresholds are our own. The first four bound a step's squared length in standard errors.
/// A step that changes no digit worth storing.
const NEGLIGIBLE_STEP: f64 = 1e-18;
/// Steps this small that no longer shrink are rounding errors.
const NOISY_STEP: f64 = 1e-12;
/// A search that is cut short still counts as converged this close to the maximum.
const CONVERGED_STEP: f64 = 1e-8;
/// A step that gains so little while variances grow is a sign of separation...
const SPENT_STEP: f64 = 1e-7;
/// ...if it happens so many times in a row.
const SEPARATED_STEPS: usize = 3;
/// Under separation a variance grows about e-fold a step; near a maximum it stays put.
const DIVERGING_GROWTH: f64 = 1.3;
/// Under separation some linear predictor moves by more than this at each step.
const DRIFT: f64 = 0.01;
/// A mean this close to the edge of its range is on it.
const EDGE: f64 = 1e-7;

/// How a fit ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Status {
    Converged,
    /// The likelihood rises without end along these design columns.
    Separated(Vec<usize>),
    /// The best fit has a mean at the edge of what the family allows, which only some links permit.
    Boundary,
    NotConverged,
}

/// A search over the leading `size` vectors of a basis.
pub struct Search<'a> {
    pub model: Model,
    pub data: &'a Observations,
    pub basis: &'a Basis<'a>,
    pub sample: &'a Sample,
    pub size: usize,
}

/// A place in the search.
pub struct Point {
    pub coordinates: Vec<f64>,
    pub deviance: f64,
    pub information: Triangle,
    gradient: Vec<f64>,
    /// The sum of the working weights.
    mass: f64,
    /// The squared length, in standard errors, of a step that only undoes the rounding of the coordinates.
    rounding: f64,
}

impl Search<'_> {
    /// The maximum, unless no coefficients could be found that give every row a mean the family allows.
    pub fn maximise(&self) -> Option<(Point, Status)> {
        let mut point = self.start()?;
        let scale = match self.model.family {
            Family::Gaussian => point.deviance / self.data.n_rows() as f64,
            _ => 1.0,
        };
        let (mut before, mut drifts, mut expected_gain) = (None, 0, f64::INFINITY);
        for _ in 0..MAX_ITERATIONS {
            let step = point.information.solve_square(&point.gradient);
            // The fall in deviance that the step should bring; also its squared length in standard errors.
            let last_gain = std::mem::replace(&mut expected_gain, dot(&point.gradient, &step));
            if expected_gain <= NEGLIGIBLE_STEP * scale + point.rounding
                || (last_gain..NOISY_STEP * scale).contains(&expected_gain)
            {
                expected_gain = 0.0;
                break;
            }
            let Some(next) = self.climb(&point, &step, expected_gain) else {
                break;
            };
            let is_spent = expected_gain < SPENT_STEP * scale + 1e-11 * point.mass;
            let is_drifting = is_spent && !self.diverging(&point, &next).is_empty();
            drifts = if is_drifting { drifts + 1 } else { 0 };
            before = Some(std::mem::replace(&mut point, next));
            if drifts == SEPARATED_STEPS {
                break;
            }
        }
        let diverging = before
            .map(|before| self.diverging(&before, &point))
            .unwrap_or_default();
        let status = if !diverging.is_empty() {
            Status::Separated(diverging)
        } else if self.is_at_edge(&point) {
            Status::Boundary
        } else if expected_gain < CONVERGED_STEP * scale {
            Status::Converged
        } else {
            Status::NotConverged
        };
        Some((point, status))
    }

    /// Sums what `term` gives for each row, which it gets by its index and in the basis.
    fn sums(&self, term: impl Fn(usize, Row) -> Summand + Sync) -> Sums {
        Sums::over(self.sample.0.len(), self.size, |at| {
            let (index, count) = self.sample.0[at];
            let (row, count) = (
                self.basis.vectors.row(index as usize).leading(self.size),
                f64::from(count),
            );
            let Summand {
                value,
                score,
                weight,
            } = term(index as usize, row);
            (
                row,
                Summand {
                    value: count * value,
                    score: count * score,
                    weight: count * weight,
                },
            )
        })
    }

    /// The deviance, score and working weight of a row whose linear predictor is `eta`.
    #[inline]
    fn summand(&self, index: usize, eta: f64) -> Summand {
        let (y, weight, mean) = (
            self.data.response[index],
            self.data.weights[index],
            self.model.link.mean(eta),
        );
        let derivatives = self.model.derivatives(y, weight, &mean);
        Summand {
            value: weight * self.model.deviance(y, &mean),
            score: derivatives.score,
            weight: derivatives.weight,
        }
    }

    fn evaluate(&self, coordinates: Vec<f64>) -> (Vec<f64>, Sums) {
        let sums = self.sums(|index, row| {
            self.summand(index, self.data.offset[index] + row.dot(&coordinates))
        });
        (coordinates, sums)
    }

    /// The better of one least-squares step from means near the data, and a constant mean. The first
    /// is R's start; the second rescues the links under which R asks for starting values.
    fn start(&self) -> Option<Point> {
        let (data, Model { family, link, .. }) = (self.data, self.model);
        let total: f64 = data.weights.iter().sum();
        let centre =
            link.predictor(family.first_guess(dot(&data.response, &data.weights) / total, total));
        let near = self.sums(|index, _| {
            let guess =
                link.predictor(family.first_guess(data.response[index], data.weights[index]));
            let eta = if guess.is_finite() { guess } else { centre };
            let own = self.summand(index, eta);
            Summand {
                score: own.weight * (eta - data.offset[index]) + own.score,
                ..own
            }
        });
        let level = self.sums(|index, _| Summand {
            value: 0.0,
            score: centre - data.offset[index],
            weight: 1.0,
        });
        let (coordinates, sums) = [near, level]
            .iter()
            .filter_map(least_squares)
            .map(|coordinates| self.evaluate(coordinates))
            .filter(|(_, sums)| sums.value.is_finite())
            .min_by(|a, b| a.1.value.total_cmp(&b.1.value))?;
        Point::new(coordinates, sums)
    }

    /// The first of the step, its half, its quarter and so on that leads upwards.
    fn climb(&self, from: &Point, step: &[f64], slope: f64) -> Option<Point> {
        for halvings in 0..MAX_HALVINGS {
            let length = 0.5f64.powi(halvings);
            let (coordinates, sums) = self.evaluate(moved(&from.coordinates, length, step));
            let slopes = [length * slope, length * dot(&sums.gradient, step)];
            if has_climbed([-from.deviance / 2.0, -sums.value / 2.0], slopes) {
                return Point::new(coordinates, sums);
            }
        }
        None
    }

    /// The design columns whose variance is still growing from one iteration to the next.
    fn diverging(&self, before: &Point, after: &Point) -> Vec<usize> {
        let step = difference(&after.coordinates, &before.coordinates);
        if self.model.link == Link::Identity
            || self.rows().all(|(_, row)| row.dot(&step).abs() <= DRIFT)
        {
            return Vec::new();
        }
        let [before, after] = [before, after].map(|point| {
            self.basis
                .coefficient_roots(&point.information.inverse_root())
        });
        (0..self.size)
            .filter(|&k| dot(&after[k], &after[k]) > DIVERGING_GROWTH * dot(&before[k], &before[k]))
            .map(|k| self.basis.kept[k])
            .collect()
    }

    fn rows(&self) -> impl Iterator<Item = (usize, Row<'_>)> {
        let indices = self.sample.0.iter().map(|&(index, _)| index as usize);
        indices.map(|index| (index, self.basis.vectors.row(index).leading(self.size)))
    }

    fn is_at_edge(&self, point: &Point) -> bool {
        let (mut smallest, mut largest) = (f64::MAX, f64::MIN);
        for (index, row) in self.rows() {
            let eta = self.data.offset[index] + row.dot(&point.coordinates);
            (smallest, largest) = (smallest.min(eta), largest.max(eta));
        }
        match (self.model.family, self.model.link) {
            (Family::Binomial, Link::Log) => largest > -EDGE,
            (Family::Binomial, Link::Identity) => smallest < EDGE * largest || largest > 1.0 - EDGE,
            (Family::Poisson, Link::Identity) => smallest < EDGE * largest,
            _ => false,
        }
    }
}

impl Point {
    fn new(coordinates: Vec<f64>, sums: Sums) -> Option<Self> {
        let squares = coordinates
            .iter()
            .enumerate()
            .map(|(k, x)| x * x * sums.products.get(k, k));
        Some(Self {
            rounding: 1e-27 * squares.sum::<f64>(),
            information: Triangle::factorise(&sums.products)?,
            coordinates,
            deviance: sums.value,
            gradient: sums.gradient,
            mass: sums.weight,
        })
    }
}

fn least_squares(sums: &Sums) -> Option<Vec<f64>> {
    Some(Triangle::factorise(&sums.products)?.solve_square(&sums.gradient))
}
