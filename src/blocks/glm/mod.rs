//! `glm`: generalised linear models, with or without a random intercept.

mod calibration;
mod cohort;
mod exhibits;
mod fitted;
mod method;
mod model;
mod response;
mod rows;
mod state;
mod summary;
mod terms;
mod units;

use super::api::{Input, Job, Kind, Output, ResultTable};
use super::shared::formula::Formula;
use crate::diagnostic::Result;
use crate::options::{Key, Options, Type};
use crate::stats::regression::MAX_QUADRATURE;
pub use cohort::Cohort;
use fitted::Fitted;
use model::{FAMILIES, LINEAR, LINKS, read_model};
pub use state::State;

pub const KIND: Kind = Kind {
    name: "glm",
    summary: "Fits a logistic, Poisson or linear regression, with or without a random intercept for each unit.",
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
        "The distribution of the response.",
    ),
    Key::optional(
        "link",
        Type::Choice(LINKS.words),
        "By default logit for binomial, log for poisson and identity for gaussian.",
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
        "unit",
        Type::Column,
        "Adds up observed and expected events for each of these units.",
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
                "The Wald test: z, or t in a gaussian model without a random intercept.",
            ),
            (
                "ratio, ratio_lower, ratio_upper",
                "Under the logit and log links, the odds ratio or ratio of means.",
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
                "χ², or F in a gaussian model; with a random intercept, the sequential Wald χ².",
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
                "With all constants, so that models with and without random effects compare.",
            ),
            (
                "dispersion",
                "The residual variance for gaussian; else Pearson's χ² per degree of freedom, which is not applied.",
            ),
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
                "Of the random effects; the last under the logit link.",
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

fn check_quadrature(options: &Options, formula: &Formula) -> Result<()> {
    if options.need::<usize>("quadrature")? == 1 {
        return Ok(());
    }
    let when = if formula.group.is_none() {
        "without a random intercept such as `(1 | hospital)`"
    } else if read_model(options)? == LINEAR {
        "in a linear model, whose random intercept is integrated exactly"
    } else {
        return Ok(());
    };
    options.refuse(&["quadrature"], when)
}

fn run(job: &Job<'_>) -> Result<Output> {
    let formula = Formula::read(job.options, "formula")?;
    check_quadrature(job.options, &formula)?;
    let cohort = job.blame("formula", Cohort::read(job.options, &formula, &job.data))?;
    for warning in &cohort.warnings {
        job.warn(warning);
    }
    let fitted = Fitted::new(job, &cohort)?;
    let (rows, shadowed) = fitted.rows();
    let units = fitted.units();
    let output = Output::new()
        .table("terms", fitted.terms())
        .table("anova", fitted.anova())
        .table("rows", rows)
        .table("calibration", fitted.calibration())
        .table("summary", fitted.summary(units.as_ref()))
        .table("residual_bins", fitted.residual_bins())
        .table("residual_quantiles", fitted.residual_quantiles())
        .state(&State {
            coefficients: fitted.coefficients().clone(),
            status: fitted.status().clone(),
            baseline: cohort.baseline.clone(),
            shadowed,
        });
    Ok(match units {
        Some(units) => output.table("units", units),
        None => output,
    })
}
