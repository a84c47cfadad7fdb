//! What went wrong in a fit, for its readers and its author.

use super::fitted::Fitted;
use super::model::Spread;
use crate::diagnostic::nearest;
use crate::locale::Text;
use crate::stats::distribution::chi_square_sf;
use crate::stats::regression::{Family, Status};

/// Our choice: overdispersion earns a warning only if it is both large, at this many times the variance of
/// the model, and beyond doubt, at this p-value.
const OVERDISPERSION_RATIO: f64 = 2.0;
const OVERDISPERSION_P_VALUE: f64 = 0.001;
/// With fewer clusters their standard errors are too small (Cameron and Miller 2015, who say 20 to 50).
const FEW_CLUSTERS: usize = 20;

impl Fitted<'_> {
    pub fn remark(&self) {
        self.caution();
        if self.spread == Spread::OfFamily && self.sandwich.is_none() {
            self.warn_of_overdispersion();
        }
        if self.spread != Spread::Quasi && self.sandwich.is_none() {
            self.warn_of_fractional_weights();
        }
        self.warn_of_unknown_labels();
    }

    fn caution(&self) {
        let constant = self
            .cohort
            .terms
            .iter()
            .filter(|(_, columns)| columns.is_empty());
        self.caution_about(
            Text::phrase("glm-constant"),
            constant.map(|(label, _)| label.as_str()).collect(),
        );
        self.caution_about(
            Text::phrase("glm-aliased"),
            self.column_names(&self.coefficients().aliased),
        );
        if let Status::Separated(columns) = &self.plain.status {
            self.caution_about(Text::phrase("glm-separated"), self.column_names(columns));
        }
        match self.status() {
            Status::Boundary => self.job.caution(Text::phrase("glm-boundary")),
            Status::NotConverged => self.job.caution(Text::phrase("glm-not-converged")),
            Status::Converged | Status::Separated(_) => {}
        }
        match self.mixed.as_ref().map_or(&[][..], |fit| &fit.variances) {
            [0.0] => self.job.caution(Text::phrase("glm-zero-variance")),
            variances => {
                let groups = self.cohort.formula.groups.iter().zip(variances);
                let names = Vec::from_iter(
                    groups
                        .filter(|own| *own.1 == 0.0)
                        .map(|own| own.0.to_string()),
                );
                self.caution_about(
                    Text::phrase("glm-zero-variances"),
                    names.iter().map(String::as_str).collect(),
                );
            }
        }
        if self.spread == Spread::NegativeBinomial && self.glm.model.size.is_infinite() {
            self.job.caution(Text::phrase("glm-no-theta"));
        }
        if let Some(clusters) = self
            .cohort
            .clusters
            .as_ref()
            .filter(|clusters| clusters.n_groups < FEW_CLUSTERS)
        {
            self.job
                .caution(Text::phrase("glm-few-clusters").with("n", clusters.n_groups));
        }
    }

    fn caution_about(&self, phrase: Text, terms: Vec<&str>) {
        if !terms.is_empty() {
            self.job.caution(phrase.with("terms", Text::list(terms)));
        }
    }

    fn column_names(&self, columns: &[usize]) -> Vec<&str> {
        columns
            .iter()
            .map(|&column| self.cohort.names[column].as_str())
            .collect()
    }

    /// The names of the coefficients and of the terms.
    fn known_names(&self) -> impl Iterator<Item = &str> {
        let terms = self.cohort.terms.iter().map(|(label, _)| label);
        self.cohort.names.iter().chain(terms).map(String::as_str)
    }

    fn warn_of_overdispersion(&self) {
        let (statistic, df) = (self.pearson_statistic(), self.df_residual());
        // One event at most in each row says nothing about overdispersion, however large Pearson's statistic is.
        let data = &self.cohort.data;
        if self.cohort.holds_counts()
            && (self.cohort.model.family == Family::Binomial
                || data.response.iter().any(|&y| y > 1.0))
            && !self.job.options.given("weights")
            && df > 0.0
            && statistic > OVERDISPERSION_RATIO * df
            && chi_square_sf(statistic, df) < OVERDISPERSION_P_VALUE
        {
            let ratio = statistic / df;
            let cure = match (self.cohort.model.family, &self.mixed) {
                (Family::Binomial, None) => {
                    "use `family = \"quasibinomial\"` or `errors = \"robust\"`"
                }
                (Family::Binomial, Some(_)) => "add a random intercept for each row",
                (_, None) => {
                    "use the family `quasipoisson` or `negative-binomial`, or `errors = \"robust\"`"
                }
                (_, Some(_)) => "use `family = \"negative-binomial\"`",
            };
            self.job.warn(format!("the counts vary {ratio:.1} times as much as the model allows, so its intervals are too narrow; {cure}"));
        }
    }

    fn warn_of_fractional_weights(&self) {
        let has_fractions = self
            .cohort
            .data
            .weights
            .iter()
            .any(|weight| weight.fract() != 0.0);
        if has_fractions && self.cohort.model.family != Family::Gaussian {
            let cure = if self.mixed.is_some() {
                "put `cluster` in place of the random intercept, which gives robust errors"
            } else {
                "add `errors = \"robust\"`"
            };
            self.job.warn(format!("the weights are not whole numbers, but the standard errors take them for numbers of people; for survey weights, {cure}"));
        }
    }

    fn warn_of_unknown_labels(&self) {
        for (term, _) in self.job.options.map::<&str>("labels") {
            if self.known_names().all(|name| name != term) {
                let hint = nearest(term, self.known_names())
                    .map(|near| format!("; did you mean `{near}`?"))
                    .unwrap_or_default();
                self.job.warn(format!(
                    "`labels` names `{term}`, which is no term of the model{hint}"
                ));
            }
        }
    }
}
