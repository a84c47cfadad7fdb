//! `glm`: generalised linear models, with or without random intercepts.

mod calibration;
mod cohort;
mod exhibits;
mod expectation;
mod fitted;
mod groups;
mod method;
mod model;
mod prediction;
mod remarks;
mod response;
mod rows;
mod selection;
mod state;
mod summary;
mod terms;
mod units;

use super::api::{Input, Job, Kind, Output, ResultTable};
use super::shared::formula::Formula;
use crate::diagnostic::Result;
use crate::options::{Key, Type};
use crate::stats::regression::MAX_QUADRATURE;
pub use cohort::Cohort;
pub(super) use exhibits::unit_listing;
use fitted::Fitted;
use model::{FAMILIES, LINKS, check_keys};
pub use prediction::predict;
pub use state::State;

pub const KIND: Kind = Kind {
    name: "glm",
    summary: "Fits a logistic, Poisson or linear regression, with or without random intercepts.",
    input: Input::Analysis,
    keys: &[KEYS],
    tables: TABLES,
    exhibits: exhibits::EXHIBITS,
    example: include_str!("example.md"),
    run,
    method: Some(method::method),
};

const KEYS: &[Key] = &[
    Key::required(
        "formula",
        Type::Formula,
        "The model as R writes it, such as `died ~ age * sex + (1 | hospital)`.",
    ),
    Key::with_default(
        "family",
        Type::Choice(FAMILIES.words),
        "'gaussian'",
        "The distribution of the response. The last three are for counts that vary more than binomial or Poisson counts do.",
    ),
    Key::optional(
        "link",
        Type::Choice(LINKS.words),
        "By default logit for binomial, log for counts and identity for gaussian.",
    ),
    Key::optional(
        "trials",
        Type::BaseColumn,
        "Binomial: the people in each row, of whom the response counts the events.",
    ),
    Key::optional(
        "weights",
        Type::Column,
        "Prior weights as in R: frequencies, or for gaussian precisions.",
    ),
    Key::optional(
        "errors",
        Type::Choice(&["model", "robust"]),
        "`robust` standard errors hold also where the family's variance is wrong, as with survey weights.",
    ),
    Key::optional(
        "cluster",
        Type::Column,
        "Makes the errors robust, and allows for rows of one cluster that are not independent.",
    ),
    Key::optional(
        "unit",
        Type::Column,
        "Adds up observed and expected events for each of these units. With random intercepts it picks one; by default the first.",
    ),
    Key::with_default(
        "quadrature",
        Type::Whole(1, MAX_QUADRATURE as u64),
        "1",
        "The points of adaptive quadrature for a random intercept. One point is the Laplace approximation.",
    ),
    Key::optional(
        "labels",
        Type::Map(&Type::Text),
        "What exhibits call the terms, such as `{ sexm = \"Male\" }`.",
    ),
];

const TABLES: &[ResultTable] = &[
    ResultTable {
        name: "terms",
        help: "A row per coefficient. One that is aliased, or infinite through separation, has missing values.",
        columns: &[
            (
                "term, label",
                "Its name as in R, and what exhibits call it.",
            ),
            (
                "estimate, se, lower, upper",
                "On the scale of the link, with a Wald interval.",
            ),
            (
                "statistic, p_value",
                "The Wald test: z, or t in a gaussian model or a quasi-family.",
            ),
            (
                "ratio, ratio_lower, ratio_upper",
                "Under the logit, cloglog and log links, the ratio of odds, hazards or means.",
            ),
        ],
    },
    ResultTable {
        name: "anova",
        help: "A row per term, each added to those before it.",
        columns: &[
            (
                "term, label, df",
                "The term and the coefficients that it adds.",
            ),
            (
                "deviance, residual_deviance, df_residual",
                "The deviance that it removes, and what is left. Missing with a random intercept.",
            ),
            (
                "statistic, p_value",
                "χ², or F where `terms` has t. With random intercepts or robust errors, the sequential Wald test.",
            ),
        ],
    },
    ResultTable {
        name: "rows",
        help: "The input with these columns, which are missing in a row that was left out.",
        columns: &[
            (
                "fitted, leverage",
                "The fitted mean, with the unit's effect if there is one, and the hat value.",
            ),
            ("deviance_residual, pearson_residual", "As in R."),
            (
                "standardised_residual",
                "The Pearson residual over √(dispersion × (1 − leverage)).",
            ),
        ],
    },
    ResultTable {
        name: "units",
        help: "With `unit` or a random intercept, a row per unit. It feeds `funnel` and `indirect`.",
        columns: &[
            (
                "unit, population, observed",
                "The unit, its people, rows or the exposure of a Poisson offset, and its events.",
            ),
            (
                "expected",
                "The events that the covariates predict, without the unit's own effect.",
            ),
            (
                "estimate",
                "Observed over expected (for gaussian, their mean difference), or the mode of the random effect.",
            ),
            (
                "se, lower, upper, flag",
                "Random effects: the conditional deviation, the interval, and low, within or high.",
            ),
            (
                "predicted, ratio",
                "Random effects: the events predicted with the effect, and their ratio to the expected.",
            ),
            (
                "outlier",
                "Random effects: whether it lies beyond the whiskers of their box plot.",
            ),
        ],
    },
    ResultTable {
        name: "variances",
        help: "A row per random intercept.",
        columns: &[
            (
                "group, n_units",
                "What it groups by, and the number of groups.",
            ),
            ("variance, sd", "Of their effects."),
            (
                "lrt, lrt_p",
                "The likelihood ratio against the model without it, with the boundary p-value.",
            ),
        ],
    },
    ResultTable {
        name: "calibration",
        help: "Up to ten groups of rows, cut at the deciles of the fitted values.",
        columns: &[
            (
                "group, population, observed, expected",
                "Its number, its size as in `units`, and its events.",
            ),
            (
                "fitted, estimate, lower, upper",
                "Expected and observed events per head, and the interval of the latter.",
            ),
        ],
    },
    ResultTable {
        name: "summary",
        help: "One row.",
        columns: &[
            (
                "n_rows, n_dropped, n_parameters, converged",
                "The rows used and left out, and what was estimated.",
            ),
            (
                "deviance, df_residual, null_deviance, df_null",
                "Of the model, and of the intercept and offset alone.",
            ),
            (
                "log_likelihood, aic, bic",
                "With all constants, so that models with and without random effects compare. Missing in a quasi-family.",
            ),
            (
                "dispersion",
                "The residual variance for gaussian; else Pearson's χ² per degree of freedom, which only a quasi-family applies.",
            ),
            ("theta", "Negative binomial: the variance is μ + μ²/θ."),
            ("n_clusters", "With `cluster`."),
            (
                "brier, auc, nagelkerke",
                "Binomial: the Brier score, the area under the ROC curve and Nagelkerke's R².",
            ),
            (
                "hosmer_lemeshow, hosmer_lemeshow_df, hosmer_lemeshow_p",
                "Binomial: the test over `calibration`.",
            ),
            (
                "n_units, n_high, n_low",
                "The units, and how many random effects are flagged.",
            ),
            (
                "variance, sd, median_odds_ratio",
                "Of the units' random effects; the last under the logit link.",
            ),
            (
                "lrt, lrt_p",
                "The likelihood ratio against the model without them, with the boundary p-value.",
            ),
            (
                "shapiro_w, shapiro_p",
                "The Shapiro-Wilk test of the effects.",
            ),
        ],
    },
];

fn run(job: &Job<'_>) -> Result<Output> {
    let formula = Formula::read(job.options, "formula")?;
    check_keys(job.options, &formula)?;
    let cohort = job.blame("formula", Cohort::read(job.options, &formula, &job.data))?;
    for warning in &cohort.warnings {
        job.warn(warning);
    }
    let fitted = Fitted::new(job, &cohort)?;
    fitted.remark();
    let effects = fitted.mixed.iter().flat_map(|fit| &fit.effects);
    let mut state = State {
        coefficients: fitted.coefficients().clone(),
        status: fitted.status().clone(),
        size: fitted.glm.model.size,
        effects: effects
            .map(|effects| effects.iter().map(|effect| effect.estimate).collect())
            .collect(),
        baseline: cohort.baseline.clone(),
        has_unit_terms: false,
        shadowed: fitted.shadowed(),
    };
    let (units, quantiles) = rayon::join(
        || {
            cohort
                .units
                .as_ref()
                .map(|units| fitted.units(units, &state))
        },
        || fitted.residual_quantiles(),
    );
    let units = units.transpose()?;
    state.has_unit_terms = units.as_ref().is_some_and(|units| units.1);
    let units = units.map(|units| units.0);
    let (anova, (predictions, bins)) = rayon::join(
        || fitted.anova(),
        || (fitted.predictions(), fitted.residual_bins()),
    );
    let mut output = Output::new()
        .table("terms", fitted.terms())
        .table("anova", anova)
        .table("rows", fitted.rows())
        .table("calibration", fitted.calibration(&predictions))
        .table("summary", fitted.summary(units.as_ref(), &predictions))
        .table("residual_bins", bins)
        .table("residual_quantiles", quantiles)
        .state(&state);
    if let Some(units) = units {
        output = output.table("units", units);
    }
    Ok(match &fitted.mixed {
        Some(fit) => output.table("variances", fitted.variances(fit)),
        None => output,
    })
}
