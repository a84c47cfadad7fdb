//! Fits the model, and says what went wrong in doing so.

use super::cohort::Cohort;
use crate::blocks::api::Job;
use crate::diagnostic::{Diagnostic, Result, nearest};
use crate::locale::Text;
use crate::stats::distribution::chi_square_sf;
use crate::stats::regression::{Coefficients, Family, Glm, GlmFit, MixedFit, Residuals, Status};
use crate::table::{Column, Role};

/// Our choice: overdispersion earns a warning only if it is both large, at this many times the variance of
/// the model, and beyond doubt, at this p-value.
const OVERDISPERSION_RATIO: f64 = 2.0;
const OVERDISPERSION_P_VALUE: f64 = 0.001;

pub struct Fitted<'a> {
    pub job: &'a Job<'a>,
    pub cohort: &'a Cohort<'a>,
    pub glm: Glm<'a>,
    pub plain: GlmFit,
    pub mixed: Option<MixedFit>,
    /// For each row in use.
    pub residuals: Vec<Residuals>,
    pub null_deviance: f64,
}

impl<'a> Fitted<'a> {
    pub fn new(job: &'a Job<'a>, cohort: &'a Cohort<'a>) -> Result<Self> {
        check_variation(job, cohort)?;
        let glm = Glm::new(cohort.model, &cohort.data);
        let plain = glm.fit().ok_or_else(|| no_valid_fit(job))?;
        if cohort.model.family == Family::Gaussian && plain.rank == cohort.rows.len() {
            let error = Diagnostic::unfit(
                "the model has as many coefficients as rows, so no variance is left to estimate",
            );
            return Err(error
                .at(job.options.span("formula"))
                .hint("use fewer terms")
                .into());
        }
        let points = job.options.need("quadrature")?;
        let mut mixed = None;
        if let Some(units) = &cohort.units
            && cohort.formula.group.is_some()
        {
            let fit = glm.fit_mixed(&plain, &units.ranges, points);
            mixed = Some(fit.ok_or_else(|| no_valid_fit(job))?);
        }
        let residuals = match &mut mixed {
            Some(fit) => std::mem::take(&mut fit.residuals),
            None => glm.residuals(&plain),
        };
        let null_deviance = glm.nested_deviances(&[cohort.formula.has_intercept.into()])[0];
        let fitted = Self {
            job,
            cohort,
            glm,
            plain,
            mixed,
            residuals,
            null_deviance,
        };
        fitted.caution();
        fitted.warn_of_overdispersion();
        fitted.warn_of_unknown_labels();
        Ok(fitted)
    }

    pub fn coefficients(&self) -> &Coefficients {
        self.mixed
            .as_ref()
            .map_or(&self.plain.coefficients, |fit| &fit.coefficients)
    }

    pub fn status(&self) -> &Status {
        self.mixed
            .as_ref()
            .map_or(&self.plain.status, |fit| &fit.status)
    }

    /// Whether the data give this column a finite coefficient of its own.
    pub fn is_estimated(&self, column: usize) -> bool {
        !self.coefficients().aliased.contains(&column)
            && !matches!(&self.plain.status, Status::Separated(columns) if columns.contains(&column))
    }

    pub fn df_residual(&self) -> f64 {
        self.cohort.rows.len() as f64 - self.plain.rank as f64 - f64::from(self.mixed.is_some())
    }

    /// Whether the tests are t and F, for a variance estimated from the residuals alone.
    pub fn is_linear(&self) -> bool {
        self.cohort.model.family == Family::Gaussian && self.mixed.is_none()
    }

    pub fn pearson_statistic(&self) -> f64 {
        self.residuals
            .iter()
            .map(|row| row.pearson * row.pearson)
            .sum()
    }

    pub fn dispersion(&self) -> f64 {
        self.mixed
            .as_ref()
            .map_or(self.plain.dispersion, |fit| fit.dispersion)
    }

    /// A column of sums of the response, which are counts unless the family is gaussian.
    pub fn observed(&self, sums: impl Iterator<Item = f64>) -> Column {
        let role = if self.cohort.model.family == Family::Gaussian {
            Role::Derived
        } else {
            Role::Count
        };
        Column::numbers("observed", sums).role(role)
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
        if self.mixed.as_ref().is_some_and(|fit| fit.variance == 0.0) {
            self.job.caution(Text::phrase("glm-zero-variance"));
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
        if self.cohort.holds_counts()
            && !self.job.options.given("weights")
            && df > 0.0
            && statistic > OVERDISPERSION_RATIO * df
            && chi_square_sf(statistic, df) < OVERDISPERSION_P_VALUE
        {
            let ratio = statistic / df;
            self.job.warn(format!("the counts vary {ratio:.1} times as much as the model allows, so its intervals are too narrow"));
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

fn no_valid_fit(job: &Job<'_>) -> Diagnostic {
    Diagnostic::unfit("the model does not converge: no coefficients give every row a possible mean")
        .at(job.options.span("link"))
        .hint("use the family's usual link, or a simpler formula")
}

fn check_variation(job: &Job<'_>, cohort: &Cohort) -> Result<()> {
    let (response, family) = (&cohort.data.response, cohort.model.family);
    let is_extreme = family == Family::Gaussian
        || response[0] == 0.0
        || family == Family::Binomial && response[0] == 1.0;
    let n_units = cohort
        .formula
        .group
        .as_ref()
        .and(cohort.units.as_ref())
        .map(|units| units.names.len());
    let (message, hint) = if is_extreme && response.iter().all(|&y| y == response[0]) {
        (
            "the response is the same in every row, so there is nothing to explain",
            "check the response and `where`",
        )
    } else if n_units == Some(1) {
        (
            "a random intercept needs at least two units",
            "remove it from the formula",
        )
    } else if n_units == Some(response.len()) && (family == Family::Gaussian || cohort.is_binary())
    {
        (
            "each unit has one row, so its effect cannot be told from chance",
            "group by a column that rows share",
        )
    } else {
        return Ok(());
    };
    Err(Diagnostic::unfit(message)
        .at(job.options.span("formula"))
        .hint(hint)
        .into())
}
