//! Summaries of posterior draws, and their columns.

use rayon::prelude::*;

use crate::blocks::shared::columns::INTERVAL;
use crate::locale::Format;
use crate::stats::summary::{quantile, sorted, variance};
use crate::table::{Column, Table};

/// The inner intervals of fan charts, with their columns.
pub const INNER_BANDS: [(f64, [&str; 2]); 2] = [
    (0.8, ["lower_80", "upper_80"]),
    (0.5, ["lower_50", "upper_50"]),
];

/// All NaN if there were no draws.
#[derive(Clone, Copy)]
pub struct Estimate {
    pub median: f64,
    pub sd: f64,
    pub interval: [f64; 2],
    pub p_exceed: f64,
    inner: [[f64; 2]; 2],
}

/// The central interval of ascending draws.
pub fn interval(sorted: &[f64], level: f64) -> [f64; 2] {
    [
        quantile(sorted, (1.0 - level) / 2.0),
        quantile(sorted, (1.0 + level) / 2.0),
    ]
}

impl Estimate {
    pub fn new(draws: &[f64], level: f64, threshold: f64) -> Self {
        let draws = if draws.is_empty() {
            vec![f64::NAN; 2]
        } else {
            sorted(draws)
        };
        let above = draws.len() - draws.partition_point(|&draw| draw <= threshold);
        Self {
            median: quantile(&draws, 0.5),
            sd: variance(&draws).sqrt(),
            interval: interval(&draws, level),
            p_exceed: if draws[0].is_nan() {
                f64::NAN
            } else {
                above as f64 / draws.len() as f64
            },
            inner: INNER_BANDS.map(|(level, _)| interval(&draws, level)),
        }
    }
}

/// An estimate for each row of a table, to be multiplied by `scale`.
pub struct Estimates {
    pub rows: Vec<Estimate>,
    pub scale: f64,
}

impl Estimates {
    /// Summarises the draws of each item, in parallel.
    pub fn of<T: Sync>(
        items: &[T],
        level: f64,
        threshold: f64,
        draws: impl Fn(&T) -> Vec<f64> + Sync,
    ) -> Self {
        Self {
            rows: items
                .par_iter()
                .map(|item| Estimate::new(&draws(item), level, threshold))
                .collect(),
            scale: 1.0,
        }
    }

    pub fn times(self, scale: f64) -> Self {
        Self { scale, ..self }
    }

    fn column(&self, name: &str, value: impl Fn(&Estimate) -> f64) -> Column {
        Column::numbers(name, self.rows.iter().map(|row| self.scale * value(row)))
    }

    /// Adds the median and the limits under these names.
    pub fn add_as(&self, table: Table, [estimate, lower, upper]: [&str; 3]) -> Table {
        table
            .with(self.column(estimate, |row| row.median))
            .with(self.column(lower, |row| row.interval[0]))
            .with(self.column(upper, |row| row.interval[1]))
    }

    /// Adds `estimate`, `lower`, `upper` and `se`.
    pub fn add_to(&self, table: Table) -> Table {
        self.add_as(table, INTERVAL)
            .with(self.column("se", |row| row.sd))
    }

    /// As `add_to`, with the inner bands of a fan chart.
    pub fn add_fan_to(&self, table: Table) -> Table {
        let mut table = self.add_to(table);
        for (band, (_, [lower, upper])) in INNER_BANDS.iter().enumerate() {
            table = table
                .with(self.column(lower, |row| row.inner[band][0]))
                .with(self.column(upper, |row| row.inner[band][1]));
        }
        table
    }

    pub fn p_exceed(&self) -> Column {
        Column::numbers("p_exceed", self.rows.iter().map(|row| row.p_exceed))
            .format(Format::Decimals(2))
    }
}
