//! Observed values and residuals in groups of rows, since single rows may be patients.

use super::fitted::Fitted;
use super::rows::ROW_MEASURES;
use crate::blocks::shared::columns::population_column;
use crate::locale::{Format, Text};
use crate::stats::distribution::{beta_quantile, critical_z, gamma_quantile, normal_quantile};
use crate::stats::regression::Family;
use crate::stats::regression::goodness::{Predictions, RiskGroup};
use crate::stats::summary::{quantile, sorted};
use crate::table::{Column, Role, Table};

/// The deciles of risk of Hosmer and Lemeshow (1980).
pub const CALIBRATION_GROUPS: usize = 10;

/// Our choice: more points than this crowd the plot of residuals.
const MOST_BINS: usize = 50;
/// Our choice of the rows that make a steady mean residual. A yes or no tells little, so it takes more.
const BINARY_ROWS_PER_BIN: usize = 50;
const ROWS_PER_BIN: usize = 5;

impl Fitted<'_> {
    /// `values` in the order of the fitted means, or rates.
    fn by_fitted(&self, values: &[f64], weights: &[f64]) -> Predictions {
        let fitted = self
            .residuals
            .iter()
            .enumerate()
            .map(|(row, own)| own.fitted / self.cohort.exposure(row));
        Predictions::new(&fitted.collect::<Vec<_>>(), values, weights)
    }

    pub fn predictions(&self) -> Predictions {
        let data = &self.cohort.data;
        let mut values = Vec::with_capacity(self.residuals.len());
        let mut people = Vec::with_capacity(self.residuals.len());
        for row in 0..self.residuals.len() {
            let exposure = self.cohort.exposure(row);
            values.push(data.response[row] / exposure);
            people.push(data.weights[row] * exposure);
        }
        self.by_fitted(&values, &people)
    }

    pub fn calibration(&self) -> Table {
        let mut groups = self.predictions().groups(CALIBRATION_GROUPS);
        for group in &mut groups {
            group.observed = self.cohort.as_count(group.observed);
        }
        let per = self.job.per();
        Table::new([
            Column::keys("group", (1..=groups.len()).map(|group| group as f64))
                .labelled(Text::phrase("glm-group")),
            population_column(
                groups
                    .iter()
                    .map(|group| self.cohort.as_count(group.people)),
            ),
            self.observed(groups.iter().map(|group| group.observed)),
            column("expected", &groups, |group| group.expected),
            column("fitted", &groups, |group| {
                group.expected / group.people * per
            }),
            column("estimate", &groups, |group| {
                group.observed / group.people * per
            })
            .labelled(Text::Heading("observed".into())),
            column("lower", &groups, |group| self.limit(group, false) * per),
            column("upper", &groups, |group| self.limit(group, true) * per),
        ])
    }

    /// An exact limit for the group's mean response.
    fn limit(&self, group: &RiskGroup, upper: bool) -> f64 {
        let sign = if upper { 1.0 } else { -1.0 };
        let p = (1.0 + sign * self.job.level()) / 2.0;
        let shape = group.observed + f64::from(upper);
        match self.cohort.model.family {
            Family::Binomial => beta_quantile(p, shape, group.people + 1.0 - shape),
            Family::Poisson => gamma_quantile(p, shape) / group.people,
            Family::Gaussian => {
                group.observed / group.people
                    + normal_quantile(p) * (self.dispersion() / group.people).sqrt()
            }
        }
    }

    /// Mean Pearson residuals of rows with similar fitted values, since single rows may be patients.
    pub fn residual_bins(&self) -> Table {
        let data = &self.cohort.data;
        let bins = self.binned(|row| self.residuals[row].pearson);
        let events = self.binned(|row| data.weights[row] * data.response[row]);
        let half_width = critical_z(self.job.level()) * self.dispersion().sqrt();
        Table::new([
            column("fitted", &bins, |bin| {
                self.job.per() * bin.expected / bin.people
            }),
            column("n_rows", &bins, |bin| bin.people).role(Role::Base),
            self.observed(events.iter().map(|bin| self.cohort.as_count(bin.observed))),
            column("residual", &bins, |bin| bin.observed / bin.people)
                .labelled(Text::phrase("glm-mean-pearson")),
            column("lower", &bins, |bin| -half_width / bin.people.sqrt()).public(),
            column("upper", &bins, |bin| half_width / bin.people.sqrt()).public(),
        ])
    }

    /// Sums `value` over bins of rows with similar fitted values.
    fn binned(&self, value: impl Fn(usize) -> f64) -> Vec<RiskGroup> {
        let n_rows = self.residuals.len();
        let rows_per_bin = if self.cohort.is_binary() {
            BINARY_ROWS_PER_BIN
        } else {
            ROWS_PER_BIN
        };
        let n_bins = (n_rows / rows_per_bin).clamp(1, MOST_BINS);
        let values: Vec<f64> = (0..n_rows).map(value).collect();
        self.by_fitted(&values, &vec![1.0; n_rows]).groups(n_bins)
    }

    pub fn residual_quantiles(&self) -> Table {
        let shares = [0.0, 0.25, 0.5, 0.75, 1.0];
        let mut columns = vec![
            Column::keys("share", shares)
                .format(Format::Percent(0))
                .labelled(Text::phrase("glm-quantile")),
        ];
        for (name, read) in &ROW_MEASURES[1..] {
            let known = self.residuals.iter().map(read).filter(|x| !x.is_nan());
            let values = sorted(&known.collect::<Vec<_>>());
            columns.push(Column::numbers(
                name,
                shares.map(|share| quantile(&values, share)),
            ));
        }
        Table::new(columns)
    }
}

fn column(name: &str, groups: &[RiskGroup], value: impl Fn(&RiskGroup) -> f64) -> Column {
    Column::numbers(name, groups.iter().map(value))
}
