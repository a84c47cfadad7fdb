//! The tables that say how well the model fits.

use std::f64::consts::SQRT_2;

use super::fitted::Fitted;
use super::tables::ROW_MEASURES;
use crate::blocks::shared::columns::{population_column, single};
use crate::locale::{Format, Text};
use crate::stats::distribution::{beta_quantile, critical_z, gamma_quantile, normal_quantile};
use crate::stats::regression::goodness::{Predictions, RiskGroup, hosmer_lemeshow};
use crate::stats::regression::shapiro::shapiro_wilk;
use crate::stats::regression::{Family, Link, MixedFit, Status};
use crate::stats::summary::{quantile, sorted};
use crate::table::{Column, Role, Table};

const CALIBRATION_GROUPS: usize = 10;
const MOST_BINS: usize = 50;

fn p_value(name: &str, value: f64) -> Column {
    single(name, value).format(Format::PValue)
}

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

    fn predictions(&self) -> Predictions {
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

    fn dispersion(&self) -> f64 {
        self.mixed
            .as_ref()
            .map_or(self.plain.dispersion, |fit| fit.dispersion)
    }

    pub fn summary(&self, units: Option<&Table>) -> Table {
        let (n, is_gaussian) = (
            self.cohort.rows.len() as f64,
            self.cohort.model.family == Family::Gaussian,
        );
        let n_parameters = n - self.df_residual() + f64::from(is_gaussian);
        let (log_likelihood, deviance) = match &self.mixed {
            Some(fit) if is_gaussian => (fit.log_likelihood, -2.0 * fit.log_likelihood),
            Some(fit) => (fit.log_likelihood, self.plain.deviance - fit.lrt),
            None => (self.plain.log_likelihood, self.plain.deviance),
        };
        let mut columns = vec![
            single("n_rows", n).role(Role::Base),
            single("n_dropped", self.job.data.len() as f64 - n),
            single("n_parameters", n_parameters),
            Column::booleans("converged", [*self.status() == Status::Converged]),
            single("deviance", deviance),
            single("df_residual", self.df_residual()),
            single("null_deviance", self.null_deviance),
            single("df_null", n - f64::from(self.cohort.formula.has_intercept)),
            single("log_likelihood", log_likelihood),
            single("aic", 2.0 * (n_parameters - log_likelihood)),
            single("bic", libm::log(n) * n_parameters - 2.0 * log_likelihood),
            single(
                "dispersion",
                if is_gaussian {
                    self.dispersion()
                } else {
                    self.pearson_statistic() / self.df_residual()
                },
            ),
        ];
        columns.extend(self.binomial_scores());
        columns.extend(units.map(|units| single("n_units", units.len() as f64)));
        if let (Some(fit), Some(flags)) = (&self.mixed, units.and_then(|units| units.get("flag"))) {
            columns.extend(self.effect_summary(fit, flags));
        }
        Table::new(columns)
    }

    fn binomial_scores(&self) -> Vec<Column> {
        if self.cohort.model.family != Family::Binomial {
            return vec![single("brier", f64::NAN), single("nagelkerke", f64::NAN)];
        }
        let predictions = self.predictions();
        let mut columns = vec![
            single("brier", predictions.brier()),
            single("auc", predictions.auc()),
        ];
        // Both rest on fitted risks that maximise the likelihood, which shrunken effects do not give.
        if self.mixed.is_none() {
            let test = hosmer_lemeshow(&predictions.groups(CALIBRATION_GROUPS));
            columns.extend([
                single(
                    "nagelkerke",
                    predictions.nagelkerke(self.null_deviance - self.plain.deviance),
                ),
                single("hosmer_lemeshow", test.statistic),
                single("hosmer_lemeshow_df", test.df as f64),
                p_value("hosmer_lemeshow_p", test.p_value),
            ]);
        }
        columns
    }

    fn effect_summary(&self, fit: &MixedFit, flags: &Column) -> Vec<Column> {
        let count = |flag: &str| {
            flags
                .iter()
                .filter(|each| each.text() == Some(flag))
                .count() as f64
        };
        let test = shapiro_wilk(
            &fit.effects
                .iter()
                .map(|effect| effect.estimate)
                .collect::<Vec<_>>(),
        );
        let median_odds_ratio = libm::exp(SQRT_2 * fit.variance.sqrt() * normal_quantile(0.75));
        vec![
            single("n_high", count("high")).labelled(Text::phrase("glm-n-high")),
            single("n_low", count("low")).labelled(Text::phrase("glm-n-low")),
            single("variance", fit.variance).labelled(Text::phrase("glm-effect-variance")),
            single("sd", fit.variance.sqrt()).labelled(Text::phrase("glm-effect-sd")),
            single(
                "median_odds_ratio",
                if self.cohort.model.link == Link::Logit {
                    median_odds_ratio
                } else {
                    f64::NAN
                },
            ),
            single("lrt", fit.lrt).labelled(Text::phrase("glm-lrt")),
            p_value("lrt_p", fit.p_value()),
            single("shapiro_w", test.map_or(f64::NAN, |test| test.w)),
            p_value("shapiro_p", test.map_or(f64::NAN, |test| test.p_value)),
        ]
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
