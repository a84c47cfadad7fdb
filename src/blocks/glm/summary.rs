//! The one row that says how well the model fits.

use std::f64::consts::SQRT_2;

use super::calibration::CALIBRATION_GROUPS;
use super::fitted::Fitted;
use super::model::Spread;
use crate::blocks::shared::columns::single;
use crate::locale::{Format, Text};
use crate::stats::distribution::normal_quantile;
use crate::stats::regression::goodness::{Predictions, hosmer_lemeshow};
use crate::stats::regression::shapiro::shapiro_wilk;
use crate::stats::regression::{Family, Link, MixedFit, Status, boundary_p_value};
use crate::table::{Column, Role, Table};

fn p_value(name: &str, value: f64) -> Column {
    single(name, value).format(Format::PValue)
}

fn count_flags(flags: &Column, flag: &str) -> f64 {
    flags
        .iter()
        .filter(|each| each.text() == Some(flag))
        .count() as f64
}

impl Fitted<'_> {
    pub fn summary(&self, units: Option<&Table>, predictions: &Predictions) -> Table {
        let n = self.cohort.rows.len() as f64;
        let is_gaussian = self.cohort.model.family == Family::Gaussian;
        let n_parameters = n - self.df_residual()
            + f64::from(is_gaussian || self.spread == Spread::NegativeBinomial);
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
        if self.spread == Spread::NegativeBinomial {
            let size = self.glm.model.size;
            columns.push(
                single("theta", if size.is_finite() { size } else { f64::NAN })
                    .labelled(Text::phrase("glm-theta")),
            );
        }
        let clusters = self.cohort.clusters.as_ref();
        columns.extend(clusters.map(|clusters| {
            single("n_clusters", clusters.n_groups as f64).labelled(Text::phrase("glm-n-clusters"))
        }));
        columns.extend(self.binomial_scores(predictions));
        columns.extend(units.map(|units| single("n_units", units.len() as f64)));
        if let (Some(fit), Some(flags)) = (&self.mixed, units.and_then(|units| units.get("flag"))) {
            columns.extend(self.effect_summary(fit, flags));
        }
        Table::new(columns)
    }

    fn binomial_scores(&self, predictions: &Predictions) -> Vec<Column> {
        if self.cohort.model.family != Family::Binomial {
            return vec![single("brier", f64::NAN), single("nagelkerke", f64::NAN)];
        }

        let mut columns = vec![
            single("brier", predictions.brier()),
            single("auc", predictions.auc()),
        ];
        // Both rest on risks that maximise a binomial likelihood, which shrunken effects and quasi-families do not give.
        if self.mixed.is_none() && self.spread == Spread::OfFamily {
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
        let place = self.cohort.intercept_of_units.unwrap_or_default();
        let (variance, lrt) = (fit.variances[place], self.likelihood_ratios[place]);
        let estimates: Vec<f64> = fit.effects[place]
            .iter()
            .map(|effect| effect.estimate)
            .collect();
        let test = shapiro_wilk(&estimates);
        // The log odds of two units differ with deviation √2 σ; the median size of that is its upper quartile.
        let median_odds_ratio = libm::exp(SQRT_2 * variance.sqrt() * normal_quantile(0.75));
        vec![
            single("n_high", count_flags(flags, "high")).labelled(Text::phrase("glm-n-high")),
            single("n_low", count_flags(flags, "low")).labelled(Text::phrase("glm-n-low")),
            single("variance", variance).labelled(Text::phrase("glm-effect-variance")),
            single("sd", variance.sqrt()).labelled(Text::phrase("glm-effect-sd")),
            single(
                "median_odds_ratio",
                if self.cohort.model.link == Link::Logit {
                    median_odds_ratio
                } else {
                    f64::NAN
                },
            ),
            single("lrt", lrt).labelled(Text::phrase("glm-lrt")),
            p_value("lrt_p", boundary_p_value(lrt)),
            single("shapiro_w", test.map_or(f64::NAN, |test| test.w)),
            p_value("shapiro_p", test.map_or(f64::NAN, |test| test.p_value)),
        ]
    }
}
