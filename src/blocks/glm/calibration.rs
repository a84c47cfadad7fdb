//! Observed values and residuals in groups of rows, since single rows may be patients.

use rayon::prelude::*;

use super::fitted::Fitted;
use super::model::Spread;
use super::rows::row_measures;
use crate::blocks::shared::columns::population_column;
use crate::locale::{Format, Text};
use crate::stats::distribution::{beta_quantile, critical_z, gamma_quantile, normal_quantile};
use crate::stats::regression::Family;
use crate::stats::regression::goodness::{Predictions, RiskGroup};
use crate::stats::summary::selected_quantile;
use crate::table::{Column, Role, Table};

/// The deciles of risk of Hosmer and Lemeshow (1980).
pub const CALIBRATION_GROUPS: usize = 10;

/// Our choice: more points than this crowd the plot of residuals.
const MOST_BINS: usize = 50;
/// Our choice of the rows that make a steady mean residual. A yes or no tells little, so it takes more.
const BINARY_ROWS_PER_BIN: usize = 50;
const ROWS_PER_BIN: usize = 5;
/// Rows that lie far apart are quicker to read by a short loop of their own.
const ROWS_PER_BATCH: usize = 1024;

impl Fitted<'_> {
    /// The rows in the order of their fitted means, or rates. `measure` gives a row's value and its weight.
    fn in_order(&self, measure: impl Fn(usize) -> (f64, f64)) -> Predictions {
        let read = |&(fitted, row): &(f64, u32)| {
            let (value, weight) = measure(row as usize);
            [fitted, value, weight]
        };
        let batches = self.by_fitted.chunks(ROWS_PER_BATCH);
        Predictions::new(batches.flat_map(|batch| Vec::from_iter(batch.iter().map(read))))
    }

    /// With `value` of each row, per head.
    fn per_head(&self, value: impl Fn(usize) -> f64) -> Predictions {
        self.in_order(|row| {
            let exposure = self.cohort.exposure(row);
            (
                value(row) / exposure,
                self.cohort.data.weights[row] * exposure,
            )
        })
    }

    pub fn predictions(&self) -> Predictions {
        self.per_head(|row| self.cohort.data.response[row])
    }

    /// How many times as much the events of each of these `groups` vary as Poisson or binomial counts do.
    fn inflations(&self, groups: &[RiskGroup]) -> Vec<f64> {
        if self.spread != Spread::NegativeBinomial {
            return vec![self.dispersion(); groups.len()];
        }
        let squares = self
            .per_head(|row| self.residuals.fitted[row].powi(2))
            .groups(CALIBRATION_GROUPS);
        squares
            .iter()
            .map(|group| 1.0 + group.observed / group.expected / self.glm.model.size)
            .collect()
    }

    pub fn calibration(&self, predictions: &Predictions) -> Table {
        let mut groups = predictions.groups(CALIBRATION_GROUPS);
        for group in &mut groups {
            group.observed = self.cohort.as_count(group.observed);
        }
        let (per, inflations) = (self.job.per(), self.inflations(&groups));
        let [lower, upper] = [("lower", false), ("upper", true)].map(|(name, is_upper)| {
            Column::numbers(
                name,
                groups
                    .iter()
                    .zip(&inflations)
                    .map(|(group, &inflation)| self.limit(group, inflation, is_upper) * per),
            )
        });
        Table::new([
            Column::keys("group", (1..=groups.len()).map(|group| group as f64))
                .labelled(Text::phrase("glm-group")),
            population_column(
                groups
                    .iter()
                    .map(|group| self.cohort.as_count(group.people)),
            ),
            self.cohort
                .observed(groups.iter().map(|group| group.observed)),
            column("expected", &groups, |group| group.expected),
            column("fitted", &groups, |group| {
                group.expected / group.people * per
            }),
            column("estimate", &groups, |group| {
                group.observed / group.people * per
            })
            .labelled(Text::Heading("observed".into())),
            lower,
            upper,
        ])
    }

    /// An exact limit for the group's mean response. Counts that vary more are taken for so many fewer.
    fn limit(&self, group: &RiskGroup, inflation: f64, upper: bool) -> f64 {
        let sign = if upper { 1.0 } else { -1.0 };
        let p = (1.0 + sign * self.job.level()) / 2.0;
        let (shape, people) = (
            group.observed / inflation + f64::from(upper),
            group.people / inflation,
        );
        match self.cohort.model.family {
            Family::Binomial => beta_quantile(p, shape, people + 1.0 - shape),
            Family::Poisson => gamma_quantile(p, shape) / people,
            Family::Gaussian => {
                group.observed / group.people
                    + normal_quantile(p) * (inflation / group.people).sqrt()
            }
        }
    }

    /// Mean Pearson residuals of rows with similar fitted values, since single rows may be patients.
    pub fn residual_bins(&self) -> Table {
        let data = &self.cohort.data;
        let (bins, events) = rayon::join(
            || self.binned(|row| self.residuals.pearson[row]),
            || self.binned(|row| data.weights[row] * data.response[row]),
        );
        let half_width = critical_z(self.job.level()) * self.dispersion().sqrt();
        Table::new([
            column("fitted", &bins, |bin| {
                self.job.per() * bin.expected / bin.people
            }),
            column("n_rows", &bins, |bin| bin.people).role(Role::Base),
            self.cohort
                .observed(events.iter().map(|bin| self.cohort.as_count(bin.observed))),
            column("residual", &bins, |bin| bin.observed / bin.people)
                .labelled(Text::phrase("glm-mean-pearson")),
            column("lower", &bins, |bin| -half_width / bin.people.sqrt()).public(),
            column("upper", &bins, |bin| half_width / bin.people.sqrt()).public(),
        ])
    }

    /// Sums `value` over bins of rows with similar fitted values.
    fn binned(&self, value: impl Fn(usize) -> f64) -> Vec<RiskGroup> {
        let n_rows = self.by_fitted.len();
        let rows_per_bin = if self.cohort.is_binary() {
            BINARY_ROWS_PER_BIN
        } else {
            ROWS_PER_BIN
        };
        let n_bins = (n_rows / rows_per_bin).clamp(1, MOST_BINS);
        self.in_order(|row| (value(row), 1.0)).groups(n_bins)
    }

    pub fn residual_quantiles(&self) -> Table {
        let shares = [0.0, 0.25, 0.5, 0.75, 1.0];
        let mut columns = vec![
            Column::keys("share", shares)
                .format(Format::Percent(0))
                .labelled(Text::phrase("glm-quantile")),
        ];
        let measures = row_measures(&self.residuals);
        columns.par_extend(measures[1..].par_iter().map(|(name, values)| {
            let mut known = Vec::from_iter(values.iter().copied().filter(|x| !x.is_nan()));
            Column::numbers(
                name,
                shares.map(|share| selected_quantile(&mut known, share)),
            )
        }));
        Table::new(columns)
    }
}

fn column(name: &str, groups: &[RiskGroup], value: impl Fn(&RiskGroup) -> f64) -> Column {
    Column::numbers(name, groups.iter().map(value))
}
