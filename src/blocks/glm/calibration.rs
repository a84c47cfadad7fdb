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

pub const CALIBRATION_GROUPS: usize = 10;

const MOST_BINS: usize = 50;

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
        let (data, exposure) = (&self.cohort.data, |row| self.cohort.exposure(row));
        let per_head = |row: usize| {
            (
                data.response[row] / exposure(row),
                data.weights[row] * exposure(row),
            )
        };
        let (values, people): (Vec<f64>, Vec<f64>) =
            (0..self.residuals.len()).map(per_head).unzip();
        self.by_fitted(&values, &people)
    }

    pub fn calibration(&self) -> Table {
        let mut groups = self.predictions().groups(CALIBRATION_GROUPS);
        groups
            .iter_mut()
            .for_each(|group| group.observed = self.cohort.as_count(group.observed));
        let column = |name: &str, value: &dyn Fn(&RiskGroup) -> f64| {
            Column::numbers(name, groups.iter().map(value))
        };
        let per_head = |name: &str, value: &dyn Fn(&RiskGroup) -> f64| {
            column(name, &|group| value(group) * self.job.per())
        };
        Table::new([
            Column::keys("group", (1..=groups.len()).map(|group| group as f64))
                .labelled(Text::phrase("glm-group")),
            population_column(
                groups
                    .iter()
                    .map(|group| self.cohort.as_count(group.people)),
            ),
            self.observed(groups.iter().map(|group| group.observed)),
            column("expected", &|group| group.expected),
            per_head("fitted", &|group| group.expected / group.people),
            per_head("estimate", &|group| group.observed / group.people)
                .labelled(Text::Heading("observed".into())),
            per_head("lower", &|group| self.limit(group, false)),
            per_head("upper", &|group| self.limit(group, true)),
        ])
    }

    /// An exact limit for the group's mean response.
    fn limit(&self, group: &RiskGroup, upper: bool) -> f64 {
        let sign = if upper { 1.0 } else { -1.0 };
        let (p, shape) = (
            (1.0 + sign * self.job.level()) / 2.0,
            group.observed + f64::from(upper),
        );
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
        let (data, ones) = (&self.cohort.data, vec![1.0; self.residuals.len()]);
        let n_bins =
            (ones.len() / if self.cohort.is_binary() { 50 } else { 5 }).clamp(1, MOST_BINS);
        let binned = |value: &dyn Fn(usize) -> f64| {
            self.by_fitted(&(0..ones.len()).map(value).collect::<Vec<_>>(), &ones)
                .groups(n_bins)
        };
        let (bins, events) = (
            binned(&|row| self.residuals[row].pearson),
            binned(&|row| data.weights[row] * data.response[row]),
        );
        let column = |name: &str, value: &dyn Fn(&RiskGroup) -> f64| {
            Column::numbers(name, bins.iter().map(value))
        };
        let reach = critical_z(self.job.level()) * self.dispersion().sqrt();
        Table::new([
            column("fitted", &|bin| self.job.per() * bin.expected / bin.people),
            column("n_rows", &|bin| bin.people).role(Role::Base),
            self.observed(events.iter().map(|bin| self.cohort.as_count(bin.observed))),
            column("residual", &|bin| bin.observed / bin.people)
                .labelled(Text::phrase("glm-mean-pearson")),
            column("lower", &|bin| -reach / bin.people.sqrt()).public(),
            column("upper", &|bin| reach / bin.people.sqrt()).public(),
        ])
    }

    pub fn residual_quantiles(&self) -> Table {
        let shares = [0.0, 0.25, 0.5, 0.75, 1.0];
        let quantiles = ROW_MEASURES[1..].iter().map(|(name, read)| {
            let values = sorted(
                &self
                    .residuals
                    .iter()
                    .map(read)
                    .filter(|x| !x.is_nan())
                    .collect::<Vec<_>>(),
            );
            Column::numbers(name, shares.map(|share| quantile(&values, share)))
        });
        let shares = Column::keys("share", shares)
            .format(Format::Percent(0))
            .labelled(Text::phrase("glm-quantile"));
        Table::new([shares].into_iter().chain(quantiles))
    }
}
