//! Rates and counts over time: by cell, by age, by area, in total and age-standardised.
//!
//! Each of these rates is a weighted average of cells of one period. It is averaged draw by draw, so that
//! its interval allows for the correlation between the cells.

use super::lexis::{Cell, Lexis};
use super::weights::Weights;
use crate::blocks::shared::bayesian::estimate::Estimates;
use crate::blocks::shared::bayesian::fit::BayesFit;
use crate::blocks::shared::bayesian::observations::size_column;
use crate::stats::latent::Count;
use crate::stats::random::stream;
use crate::table::{Column, Table};

/// Counts are simulated from a stream per cell, well clear of the streams of the chains.
const FIRST_STREAM: u64 = 1 << 32;

/// Cells of one period, each with a weight; the weights add up to 1.
type Average = Vec<(usize, f64)>;

pub struct Projection<'a> {
    fit: &'a BayesFit<'a>,
    pub lexis: &'a Lexis,
    pub weights: &'a Weights,
    /// For each cell of the table, the posterior's cells that make it up.
    mixtures: Vec<Vec<(usize, f64)>>,
}

impl<'a> Projection<'a> {
    pub fn new(fit: &'a BayesFit<'a>, lexis: &'a Lexis, weights: &'a Weights) -> Self {
        let mixtures: Vec<_> = lexis.rows.iter().map(|rows| fit.mixture(rows)).collect();
        let has_covariates = ["fixed", "effects"]
            .iter()
            .any(|key| fit.job.options.given(key));
        if has_covariates && mixtures.iter().any(Vec::is_empty) {
            fit.job.warn(
                "some cells cannot be predicted: give each a row with its covariates and an empty count",
            );
        }
        Self {
            fit,
            lexis,
            weights,
            mixtures,
        }
    }

    pub fn tables(&self) -> Vec<(&'static str, Table)> {
        let Lexis {
            fitted, counted, ..
        } = *self.lexis;
        let (ages, periods) = (self.lexis.ages.steps.levels, self.lexis.periods.levels);
        let by_age: Vec<Average> = with_periods(ages, periods)
            .map(|(age, period)| self.over_units(age, period))
            .collect();
        let standardised =
            (0..periods).map(|period| self.standardise(|age| self.over_units(age, period)));
        let totals: Vec<Average> = (0..periods)
            .filter_map(|period| self.whole_population(period))
            .collect();
        let mut tables = vec![
            ("forecast", self.cell_table(counted..periods)),
            ("by_age", self.rate_table(&by_age, &["age", "period"])),
            (
                "standardised",
                self.rate_table(&standardised.collect::<Vec<_>>(), &["period"]),
            ),
            ("totals", self.rate_table(&totals, &["period"])),
            (
                "counts",
                self.count_estimates(&totals)
                    .add_fan_to(self.data(&totals, &["period"])),
            ),
        ];
        if counted > fitted {
            tables.push(("holdout", self.cell_table(fitted..counted)));
        }
        if self.lexis.space.is_some() {
            let by_unit: Vec<Average> = with_periods(self.lexis.units(), periods)
                .map(|(unit, period)| self.standardised_unit(unit, period))
                .collect();
            tables.push(("by_unit", self.rate_table(&by_unit, &["unit", "period"])));
        }
        tables
    }

    /// Cells weighted by their populations. Those with nobody in them are left out, unless all are so.
    fn by_population(&self, cells: Vec<usize>) -> Average {
        let populations = &self.weights.populations;
        let total: f64 = cells.iter().map(|&cell| populations[cell]).sum();
        let mut average = Vec::new();
        for &cell in &cells {
            let share = if total > 0.0 {
                populations[cell] / total
            } else {
                1.0 / cells.len() as f64
            };
            if share > 0.0 {
                average.push((cell, share));
            }
        }
        average
    }

    fn over_units(&self, age: usize, period: usize) -> Average {
        self.by_population(
            (0..self.lexis.units())
                .map(|unit| self.lexis.index(Cell { unit, age, period }))
                .collect(),
        )
    }

    /// Nothing if the period's population is not known.
    fn whole_population(&self, period: usize) -> Option<Average> {
        let cells =
            (0..self.lexis.cells.len()).filter(|&cell| self.lexis.cells[cell].period == period);
        let average = self.by_population(cells.collect());
        average
            .iter()
            .all(|&(cell, _)| !self.weights.totals[cell].size.is_nan())
            .then_some(average)
    }

    fn standardise(&self, of_age: impl Fn(usize) -> Average) -> Average {
        let total: f64 = self.weights.standard.iter().sum();
        let mut average = Vec::new();
        for (age, &size) in self.weights.standard.iter().enumerate() {
            if size > 0.0 {
                for (cell, share) in of_age(age) {
                    average.push((cell, share * size / total));
                }
            }
        }
        average
    }

    fn standardised_unit(&self, unit: usize, period: usize) -> Average {
        self.standardise(|age| vec![(self.lexis.index(Cell { unit, age, period }), 1.0)])
    }

    /// No draws if a cell has no estimate.
    fn rates(&self, average: &Average) -> Vec<f64> {
        if average
            .iter()
            .any(|&(cell, _)| self.mixtures[cell].is_empty())
        {
            return Vec::new();
        }
        let mut parts = Vec::new();
        for &(cell, weight) in average {
            for &(part, share) in &self.mixtures[cell] {
                parts.push((part, weight * share));
            }
        }
        self.fit.rates(&parts)
    }

    /// Draws from the predictive distribution of a cell's count; none if its population is not known.
    pub fn counts(&self, cell: usize) -> Vec<f64> {
        let (size, family) = (self.weights.totals[cell].size, self.fit.observations.family);
        let mut rng = stream(self.fit.job.seed(), FIRST_STREAM + cell as u64);
        let rates = if size.is_nan() {
            Vec::new()
        } else {
            self.fit.rates(&self.mixtures[cell])
        };
        rates
            .into_iter()
            .map(|rate| family.simulate(&mut rng, size, rate))
            .collect()
    }

    fn count_estimates(&self, groups: &[Average]) -> Estimates {
        Estimates::of(groups, self.fit.job.level(), 0.0, |group| {
            self.total_counts(group)
        })
    }

    /// Draws of the sum of the cells' counts; none if a cell has none.
    fn total_counts(&self, group: &Average) -> Vec<f64> {
        let counts = group.iter().map(|&(cell, _)| self.counts(cell));
        counts.reduce(add_draws).unwrap_or_default()
    }

    fn stage(&self, cell: &Cell) -> &'static str {
        if cell.period < self.lexis.fitted {
            "fitted"
        } else if cell.period < self.lexis.counted {
            "held-out"
        } else {
            "forecast"
        }
    }

    /// The sum of the data of some cells.
    fn total(&self, group: &Average) -> Count {
        let totals = &self.weights.totals;
        Count {
            events: group.iter().map(|&(cell, _)| totals[cell].events).sum(),
            size: group.iter().map(|&(cell, _)| totals[cell].size).sum(),
        }
    }

    fn crude_rate(&self, average: &Average) -> f64 {
        let totals = &self.weights.totals;
        let rates = average
            .iter()
            .map(|&(cell, weight)| weight * totals[cell].events / totals[cell].size);
        self.fit.job.per() * rates.sum::<f64>()
    }

    /// The `keys` that the cells of each group share, and the sums of their data.
    fn data(&self, groups: &[Average], keys: &[&str]) -> Table {
        let firsts: Vec<Cell> = groups
            .iter()
            .map(|group| self.lexis.cells[group[0].0])
            .collect();
        let stages = firsts.iter().map(|cell| self.stage(cell));
        let totals: Vec<Count> = groups.iter().map(|group| self.total(group)).collect();
        let labels = self.lexis.keys(&firsts);
        Table::new(keys.iter().filter_map(|key| labels.get(key).cloned()))
            .with(Column::terms("stage", stages).public())
            .with(Column::counts(
                "observed",
                totals.iter().map(|total| total.events),
            ))
            .with(size_column(
                self.fit.job.options,
                totals.iter().map(|total| total.size),
            ))
    }

    fn rate_table(&self, averages: &[Average], keys: &[&str]) -> Table {
        let job = self.fit.job;
        let crude = averages.iter().map(|average| self.crude_rate(average));
        let estimates = Estimates::of(averages, job.level(), 0.0, |average| self.rates(average))
            .times(job.per());
        estimates.add_fan_to(
            self.data(averages, keys)
                .with(Column::numbers("crude", crude)),
        )
    }

    fn cell_table(&self, periods: std::ops::Range<usize>) -> Table {
        let cells = (0..self.lexis.cells.len())
            .filter(|&cell| periods.contains(&self.lexis.cells[cell].period));
        let cells: Vec<Average> = cells.map(|cell| vec![(cell, 1.0)]).collect();
        let rates = self.rate_table(&cells, &["unit", "age", "period"]);
        self.count_estimates(&cells)
            .add_as(rates, ["count", "count_lower", "count_upper"])
    }
}

/// Each index below `count`, paired with each period.
fn with_periods(count: usize, periods: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |index| (0..periods).map(move |period| (index, period)))
}

fn add_draws(sums: Vec<f64>, counts: Vec<f64>) -> Vec<f64> {
    sums.iter()
        .zip(counts)
        .map(|(sum, count)| sum + count)
        .collect()
}
