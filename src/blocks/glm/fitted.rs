//! Fits the model.

use rayon::prelude::*;

use super::cohort::Cohort;
use super::model::{Spread, has_robust_errors, read_spread};
use crate::blocks::api::Job;
use crate::diagnostic::{Diagnostic, Result};
use crate::stats::regression::{
    Coefficients, Family, Glm, GlmFit, Intercepts, MixedFit, Residuals, Sandwich, Status,
};

pub struct Fitted<'a> {
    pub job: &'a Job<'a>,
    pub cohort: &'a Cohort<'a>,
    pub spread: Spread,
    pub glm: Glm<'a>,
    pub plain: GlmFit,
    pub mixed: Option<MixedFit>,
    pub sandwich: Option<Sandwich>,
    /// For each random intercept, the likelihood ratio against the model without it.
    pub likelihood_ratios: Vec<f64>,
    /// For the rows in use.
    pub residuals: Residuals,
    /// Those rows, from the lowest fitted mean or rate to the highest, each with that value.
    pub by_fitted: Vec<(f64, u32)>,
    pub null_deviance: f64,
}

impl<'a> Fitted<'a> {
    pub fn new(job: &'a Job<'a>, cohort: &'a Cohort<'a>) -> Result<Self> {
        check_variation(job, cohort)?;
        let spread = read_spread(job.options)?;
        let intercepts = Intercepts {
            groupings: cohort
                .intercepts
                .iter()
                .map(|groups| &groups.grouping)
                .collect(),
            quadrature: job.options.need("quadrature")?,
        };
        let glm = with_size(Glm::new(cohort.model, &cohort.data), spread, &intercepts);
        let plain = if spread == Spread::Quasi {
            glm.quasi_fit()
        } else {
            glm.fit()
        };
        let plain = plain.ok_or_else(|| no_valid_fit(job))?;
        let is_robust = has_robust_errors(job.options);
        if plain.rank == cohort.rows.len()
            && (cohort.model.family == Family::Gaussian || spread == Spread::Quasi || is_robust)
        {
            let error = Diagnostic::unfit(
                "the model has as many coefficients as rows, so no variance is left to estimate",
            );
            return Err(error
                .at(job.options.span("formula"))
                .hint("use fewer terms")
                .into());
        }
        let mut mixed = None;
        if !intercepts.groupings.is_empty() {
            mixed = Some(
                glm.fit_mixed(&plain, &intercepts)
                    .ok_or_else(|| no_valid_fit(job))?,
            );
        }
        let residuals = match &mut mixed {
            Some(fit) => std::mem::take(&mut fit.residuals),
            None => glm.residuals(&plain),
        };
        Ok(Self {
            job,
            cohort,
            spread,
            sandwich: is_robust.then(|| glm.sandwich(&plain, cohort.clusters.as_ref())),
            likelihood_ratios: mixed
                .as_ref()
                .map(|fit| likelihood_ratios(&glm, spread, &intercepts, fit))
                .unwrap_or_default(),
            null_deviance: glm.nested_deviances(&[cohort.formula.has_intercept.into()])[0],
            by_fitted: by_fitted(cohort, &residuals),
            glm,
            plain,
            mixed,
            residuals,
        })
    }

    pub fn coefficients(&self) -> &Coefficients {
        match (&self.mixed, &self.sandwich) {
            (Some(fit), _) => &fit.coefficients,
            (_, Some(sandwich)) => &sandwich.coefficients,
            _ => &self.plain.coefficients,
        }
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
        self.cohort.rows.len() as f64 - (self.plain.rank + self.cohort.intercepts.len()) as f64
    }

    /// The degrees of freedom of the tests, where these are t and F because the variance is estimated.
    pub fn df_of_tests(&self) -> Option<f64> {
        let is_linear = self.cohort.model.family == Family::Gaussian && self.mixed.is_none();
        let has_t = is_linear || (self.spread == Spread::Quasi && self.sandwich.is_none());
        let clusters = self.cohort.clusters.as_ref();
        has_t.then(|| {
            clusters.map_or(self.df_residual(), |clusters| {
                clusters.n_groups as f64 - 1.0
            })
        })
    }

    pub fn pearson_statistic(&self) -> f64 {
        self.residuals.pearson.iter().map(|x| x * x).sum()
    }

    pub fn dispersion(&self) -> f64 {
        self.mixed
            .as_ref()
            .map_or(self.plain.dispersion, |fit| fit.dispersion)
    }
}

/// The model with the best θ, if it has one.
fn with_size<'a>(glm: Glm<'a>, spread: Spread, intercepts: &Intercepts) -> Glm<'a> {
    if spread == Spread::NegativeBinomial {
        glm.negative_binomial(intercepts)
    } else {
        glm
    }
}

fn likelihood_ratios(
    glm: &Glm,
    spread: Spread,
    intercepts: &Intercepts,
    fit: &MixedFit,
) -> Vec<f64> {
    if intercepts.groupings.len() == 1 && spread != Spread::NegativeBinomial {
        return vec![fit.lrt];
    }
    let mut ratios = vec![0.0; intercepts.groupings.len()];
    for (place, ratio) in ratios
        .iter_mut()
        .enumerate()
        .filter(|(place, _)| fit.variances[*place] > 0.0)
    {
        let mut others = intercepts.clone();
        others.groupings.remove(place);
        let without = with_size(glm.clone(), spread, &others).log_likelihood(&others);
        *ratio = without.map_or(f64::NAN, |without| {
            2.0 * (fit.log_likelihood - without).max(0.0)
        });
    }
    ratios
}

fn by_fitted(cohort: &Cohort, residuals: &Residuals) -> Vec<(f64, u32)> {
    let fitted = residuals.fitted.par_iter().enumerate();
    let mut rows: Vec<(f64, u32)> = fitted
        .map(|(row, mean)| (mean / cohort.exposure(row), row as u32))
        .collect();
    rows.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    rows
}

pub fn no_valid_fit(job: &Job<'_>) -> Diagnostic {
    Diagnostic::unfit("the model does not converge: no coefficients give every row a possible mean")
        .at(job.options.span("link"))
        .hint("use the family's usual link, or a simpler formula")
}

fn check_variation(job: &Job<'_>, cohort: &Cohort) -> Result<()> {
    let (response, family) = (&cohort.data.response, cohort.model.family);
    let is_extreme = family == Family::Gaussian
        || response[0] == 0.0
        || family == Family::Binomial && response[0] == 1.0;
    let groupings = Vec::from_iter(cohort.intercepts.iter().map(|groups| &groups.grouping));
    let has_groups = |count: usize| groupings.iter().any(|grouping| grouping.n_groups == count);
    let has_twins = groupings.iter().enumerate().any(|(k, own)| {
        groupings[..k]
            .iter()
            .any(|other| other.n_groups == own.n_groups && own.is_nested_in(other))
    });
    let (key, message, hint) = if is_extreme && response.iter().all(|&y| y == response[0]) {
        (
            "formula",
            "the response is the same in every row, so there is nothing to explain",
            "check the response and `where`",
        )
    } else if has_groups(1) {
        (
            "formula",
            "a random intercept needs at least two units",
            "remove it from the formula",
        )
    } else if has_groups(response.len()) && (family == Family::Gaussian || cohort.is_binary()) {
        (
            "formula",
            "each unit has one row, so its effect cannot be told from chance",
            "group by a column that rows share",
        )
    } else if has_twins {
        (
            "formula",
            "two random intercepts have the same groups, so their variances cannot be told apart",
            "remove one of them",
        )
    } else if cohort
        .clusters
        .as_ref()
        .is_some_and(|clusters| clusters.n_groups == 1)
    {
        (
            "cluster",
            "clustered errors need at least two clusters",
            "remove `cluster`, or use `errors = \"robust\"`",
        )
    } else {
        return Ok(());
    };
    Err(Diagnostic::unfit(message)
        .at(job.options.span(key))
        .hint(hint)
        .into())
}
