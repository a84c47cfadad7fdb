//! The fit of models, ranked, with likelihood-ratio tests between nested neighbours.

use std::collections::BTreeSet;

use crate::blocks::api::{Job, ResultTable, View};
use crate::blocks::shared::columns::has_values;
use crate::blocks::shared::results::{extended, ranks_of};
use crate::locale::Format;
use crate::stats::distribution::chi_square_sf;
use crate::stats::estimate::ChiSquare;
use crate::table::{Column, Table};
use crate::values::Value;

pub const TABLE: ResultTable = ResultTable {
    name: "models",
    help: "A row per block that is a model, with those of these columns that any of them has.",
    columns: &[
        ("method", "The block's name."),
        (
            "n_rows, n_parameters, log_likelihood, aic, brier",
            "The fit of a `glm`.",
        ),
        ("deviance, p_d, dic, waic", "The fit of a Bayesian model."),
        (
            "coverage_50, coverage_80, coverage_95, rmse",
            "How well it predicted the data held out.",
        ),
        (
            "delta, rank",
            "AIC or else DIC less the lowest, and its rank; missing unless the models have the same outcome and rows.",
        ),
        (
            "statistic, df, p_value",
            "The likelihood-ratio test against the model before, if one is nested in the other.",
        ),
    ],
};

/// A model is ranked by the first of these that it has.
pub const CRITERIA: [&str; 3] = ["aic", "dic", "waic"];

const MEASURES: [(&str, Format); 13] = [
    ("n_rows", Format::Auto),
    ("n_parameters", Format::Auto),
    ("log_likelihood", Format::Decimals(1)),
    ("deviance", Format::Decimals(1)),
    ("p_d", Format::Decimals(1)),
    ("aic", Format::Decimals(1)),
    ("dic", Format::Decimals(1)),
    ("waic", Format::Decimals(1)),
    ("brier", Format::Significant(4)),
    ("coverage_50", Format::Percent(0)),
    ("coverage_80", Format::Percent(0)),
    ("coverage_95", Format::Percent(0)),
    ("rmse", Format::Auto),
];

const NO_TEST: ChiSquare = ChiSquare {
    statistic: f64::NAN,
    df: f64::NAN,
    p_value: f64::NAN,
};

fn criterion(view: &View) -> Option<&'static str> {
    let summary = view.get("summary")?;
    CRITERIA
        .into_iter()
        .find(|name| summary.get(name).is_some())
}

pub fn is_model(view: &View) -> bool {
    criterion(view).is_some()
}

pub fn table(job: &Job<'_>, views: &[View]) -> Table {
    let models: Vec<&View> = views.iter().filter(|view| is_model(view)).collect();
    let measures = MEASURES.map(|(name, format)| {
        Column::values(name, models.iter().map(|model| model.summary(name))).format(format)
    });
    let deltas: Vec<f64> = models
        .iter()
        .map(|model| delta(job, model, &models))
        .collect();
    let ranks = criterion_ranks(&models, &deltas);
    let mut tests = vec![NO_TEST; models.len()];
    for index in 1..models.len() {
        tests[index] = likelihood_ratio(models[index - 1], models[index]).unwrap_or(NO_TEST);
    }
    let tests = [
        Column::numbers("statistic", tests.iter().map(|test| test.statistic))
            .format(Format::Decimals(2)),
        Column::numbers("df", tests.iter().map(|test| test.df)),
        Column::numbers("p_value", tests.iter().map(|test| test.p_value)).format(Format::PValue),
    ];
    let names = Table::new([Column::keys(
        "method",
        models.iter().map(|model| model.name()),
    )]);
    let ranked = extended(names, measures.into_iter().filter(has_values))
        .with(Column::numbers("delta", deltas).format(Format::Decimals(1)))
        .with(Column::numbers("rank", ranks));
    extended(ranked, tests.into_iter().filter(has_values))
}

/// The value of the model's criterion.
fn score(model: &View) -> f64 {
    criterion(model).map_or(f64::NAN, |name| model.summary(name).number())
}

/// The model's criterion less the lowest of the same kind.
fn delta(job: &Job<'_>, model: &View, models: &[&View]) -> f64 {
    let mut lowest = f64::NAN;
    for other in models {
        if criterion(other) != criterion(model) {
            continue;
        }
        if !share_outcome(model, other) {
            job.warn(format!(
                "`{}` is not ranked: `{}` has another outcome or other rows",
                model.name(),
                other.name()
            ));
            return f64::NAN;
        }
        lowest = lowest.min(score(other));
    }
    score(model) - lowest
}

/// Each model's rank among those with the same kind of criterion.
fn criterion_ranks(models: &[&View], deltas: &[f64]) -> Vec<f64> {
    let mut ranks = Vec::new();
    for (index, model) in models.iter().enumerate() {
        let mut peers = Vec::new();
        for (other, &delta) in models.iter().zip(deltas) {
            let is_peer = criterion(other) == criterion(model);
            peers.push(if is_peer { delta } else { f64::NAN });
        }
        ranks.push(ranks_of(&Column::numbers("delta", peers))[index]);
    }
    ranks
}

fn formula(model: &View) -> String {
    model
        .options()
        .get::<&str>("formula")
        .unwrap_or_default()
        .split_whitespace()
        .collect()
}

fn agree_in(a: &View, b: &View, keys: &[&str]) -> bool {
    keys.iter()
        .all(|key| a.options().get::<Value>(key) == b.options().get(key))
}

fn response(model: &View) -> String {
    formula(model)
        .split('~')
        .next()
        .unwrap_or_default()
        .to_owned()
}

/// A hash of the outcome in the rows that were fitted, if it is a column of the model's `rows`.
fn outcome_fingerprint(model: &View) -> Option<String> {
    let rows = model.get("rows")?;
    let name = model
        .options()
        .get("events")
        .unwrap_or_else(|| response(model));
    let outcome = Table::new([rows.get(&name).or_else(|| rows.get("observed"))?.clone()]);
    let fitted = rows.get("fitted");
    Some(
        outcome
            .filter(|row| fitted.is_none_or(|fitted| !fitted.number(row).is_nan()))
            .fingerprint(),
    )
}

fn row_count(model: &View) -> Option<usize> {
    model.get("rows").map(|rows| rows.len())
}

/// Whether two likelihoods are of the same observations, as far as the blocks say.
fn share_outcome(a: &View, b: &View) -> bool {
    response(a) == response(b)
        && a.summary("n_rows") == b.summary("n_rows")
        && (!a.summary("n_rows").is_missing() || row_count(a) == row_count(b))
        && agree_in(a, b, &["events", "where", "trials", "weights", "holdout"])
        && outcome_fingerprint(a)
            .zip(outcome_fingerprint(b))
            .is_none_or(|(a, b)| a == b)
}

/// The terms of a formula that `mark` is in: its offsets, or its random terms.
fn special_terms(model: &View, mark: &str) -> BTreeSet<String> {
    let formula = formula(model);
    let mut depth = 0;
    let terms = formula.split(|c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0 && matches!(c, '+' | '~')
    });
    terms
        .filter(|term| term.contains(mark))
        .map(str::to_owned)
        .collect()
}

/// The coefficients, with the factors of an interaction in a fixed order.
fn coefficients(model: &View) -> Option<BTreeSet<BTreeSet<String>>> {
    Some(
        model
            .get("terms")?
            .get("term")?
            .iter()
            .map(|term| factors(&term))
            .collect(),
    )
}

fn factors(term: &Value) -> BTreeSet<String> {
    term.to_string().split(':').map(str::to_owned).collect()
}

fn n_parameters(model: &View) -> f64 {
    model.summary("n_parameters").number()
}

/// The statistic, its degrees of freedom and its p-value, if one model is nested in the other. The larger
/// one can only lose rows to missing values, so as many rows are the same rows.
fn likelihood_ratio(a: &View, b: &View) -> Option<ChiSquare> {
    let (small, large) = if n_parameters(a) < n_parameters(b) {
        (a, b)
    } else {
        (b, a)
    };
    let (few_random, many_random) = (special_terms(small, "|"), special_terms(large, "|"));
    let is_nested = n_parameters(small) < n_parameters(large)
        && share_outcome(a, b)
        && agree_in(a, b, &["data", "family", "link"])
        && special_terms(a, "offset(") == special_terms(b, "offset(")
        && few_random.is_subset(&many_random)
        && (few_random.is_empty() || agree_in(a, b, &["quadrature"]))
        && coefficients(small)?.is_subset(&coefficients(large)?);
    if !is_nested {
        return None;
    }
    let gain = large.summary("log_likelihood").number() - small.summary("log_likelihood").number();
    let (statistic, df) = (
        (2.0 * gain).clamp(0.0, f64::INFINITY),
        n_parameters(large) - n_parameters(small),
    );
    // A variance of zero lies on the boundary, which makes the null distribution an even mixture.
    let fewer = if few_random == many_random {
        df
    } else {
        df - 1.0
    };
    Some(ChiSquare {
        statistic,
        df,
        p_value: (chi_square_sf(statistic, df) + chi_square_sf(statistic, fewer)) / 2.0,
    })
}
