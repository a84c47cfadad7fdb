//! The weights with which the rates of cells are averaged over areas and ages.

use super::lexis::{Cell, Lexis};
use crate::blocks::api::Job;
use crate::blocks::shared::bayesian::observations::Observations;
use crate::blocks::shared::standard::age_weights;
use crate::diagnostic::Result;
use crate::stats::latent::Count;

pub struct Weights {
    /// The data of each cell.
    pub totals: Vec<Count>,
    /// The population of each cell, or else that of the nearest period in which it is known, or else 0.
    pub populations: Vec<f64>,
    /// The size of each age group in the standard population.
    pub standard: Vec<f64>,
}

impl Weights {
    pub fn new(job: &Job<'_>, lexis: &Lexis, observations: &Observations) -> Result<Self> {
        let totals: Vec<Count> = lexis
            .rows
            .iter()
            .map(|rows| observations.total(rows))
            .collect();
        let populations: Vec<f64> = lexis
            .cells
            .iter()
            .map(|&cell| nearest_population(lexis, &totals, cell))
            .collect();
        let mut internal = vec![0.0; lexis.ages.steps.levels];
        for (cell, population) in lexis.cells.iter().zip(&populations) {
            if cell.period < lexis.fitted {
                internal[cell.age] += population;
            }
        }
        let standard =
            age_weights(job, job.options.need("age")?, &lexis.ages.labels)?.unwrap_or(internal);
        if !standard.iter().any(|&size| size > 0.0) {
            let error = job.options.error(
                "standard",
                "the standard gives no weight to any age group of the data",
            );
            return Err(error.hint("check its column `weight`").into());
        }
        Ok(Self {
            totals,
            populations,
            standard,
        })
    }
}

fn nearest_population(lexis: &Lexis, totals: &[Count], cell: Cell) -> f64 {
    (0..lexis.periods.levels)
        .map(|period| (period, totals[lexis.index(Cell { period, ..cell })].size))
        .filter(|(_, size)| !size.is_nan())
        .min_by_key(|(period, _)| period.abs_diff(cell.period))
        .map_or(0.0, |(_, size)| size)
}
