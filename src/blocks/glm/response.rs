//! The left side of a formula, in each of the ways that R lets one write it.

use super::model::{Spread, read_model, read_spread};
use crate::blocks::shared::formula::{Expression, Formula, Scope, Variable};
use crate::diagnostic::{Diagnostic, Result, Severity, quoted_list};
use crate::options::Options;
use crate::stats::regression::{Family, Observations};
use crate::table::{Admit, Table};
use crate::values::Value;

/// Our choice: a proportion times its trials is a whole number if this near to one, as files round proportions.
const COUNT_TOLERANCE: f64 = 1e-3;
/// The words that plainly name the event, so that no warning is needed.
const WORDS_FOR_YES: [&str; 7] = ["1", "y", "yes", "true", "oui", "si", "sì"];

/// The response in every row of the table.
pub struct Response {
    pub values: Vec<f64>,
    pub trials: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Response {
    pub fn read(
        options: &Options,
        formula: &Formula,
        scope: Scope,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let Some(expression) = &formula.response else {
            return Err(Diagnostic::error("the formula has no response")
                .hint("begin it as in `died ~ age`")
                .into());
        };
        let Self {
            mut trials,
            weights,
            ..
        } = Self::unknown(options, scope.table)?;
        let family = read_model(options)?.family;
        let values = match (family, expression.arguments_of("cbind")) {
            (Family::Binomial, Some([events, others])) => {
                options.refuse(&["trials"], "beside `cbind()`")?;
                let events = events.numbers(scope)?;
                trials = events
                    .iter()
                    .zip(others.numbers(scope)?)
                    .map(|(events, others)| events + others)
                    .collect();
                events
            }
            (Family::Binomial, _) if !options.given("trials") => {
                yes_or_no(expression, scope, warnings)?
            }
            _ => expression.numbers(scope)?,
        };
        let mut response = Self {
            values,
            trials,
            weights,
        };
        if family == Family::Binomial && options.given("weights") {
            response.read_proportions();
        }
        if family == Family::Gaussian
            && !options.given("family")
            && response
                .values
                .iter()
                .all(|&y| y.is_nan() || y == 0.0 || y == 1.0)
        {
            warnings.push(format!(
                "`{expression}` holds only 0 and 1, but `family` is not given, so the model is linear"
            ));
        }
        response.check(family, read_spread(options)?, expression, scope.table)?;
        Ok(response)
    }

    /// The trials and weights of rows whose outcome is not known.
    pub fn unknown(options: &Options, table: &Table) -> Result<Self> {
        let is_quasi = read_spread(options)? == Spread::Quasi;
        Ok(Self {
            values: Vec::new(),
            trials: numbers_or_ones(
                options,
                table,
                "trials",
                if is_quasi {
                    Admit::NonNegative
                } else {
                    Admit::Whole
                },
            )?,
            weights: numbers_or_ones(options, table, "weights", Admit::NonNegative)?,
        })
    }

    /// R's third way to give a binomial response: proportions, weighted by their trials.
    fn read_proportions(&mut self) {
        if self.trials.iter().all(|&trials| trials == 1.0)
            && self.values.iter().any(|&y| 0.0 < y && y < 1.0)
        {
            std::mem::swap(&mut self.trials, &mut self.weights);
            for (value, trials) in self.values.iter_mut().zip(&self.trials) {
                let events = *value * trials;
                *value = if (events - events.round()).abs() < COUNT_TOLERANCE {
                    events.round()
                } else {
                    events
                };
            }
        }
    }

    fn check(
        &self,
        family: Family,
        spread: Spread,
        expression: &Expression,
        table: &Table,
    ) -> Result<()> {
        for (row, (&y, &trials)) in self.values.iter().zip(&self.trials).enumerate() {
            let (fault, hint) = match family {
                Family::Binomial if y > trials && trials == 1.0 => (
                    "is more than 1".into(),
                    "code the outcome as 0 and 1, or name the denominators with `trials`",
                ),
                Family::Binomial if y > trials => (
                    format!("is more than its {trials} trials"),
                    "correct the row",
                ),
                Family::Binomial | Family::Poisson if y < 0.0 => {
                    ("is not a count".into(), "correct the row")
                }
                Family::Binomial | Family::Poisson
                    if y.fract() > 0.0 && spread != Spread::Quasi =>
                {
                    (
                        "is not a count".into(),
                        "give whole numbers of events, with denominators in `trials` or `offset(log(…))`; for weighted or estimated counts, use the family `quasipoisson` or `quasibinomial`",
                    )
                }
                _ => continue,
            };
            let error = expression.error_at(
                table,
                row,
                format!("{y} in the response `{expression}` {fault}"),
            );
            return Err(error.hint(hint).into());
        }
        Ok(())
    }

    pub fn key(&self, row: usize) -> [f64; 3] {
        [
            self.values.get(row).copied().unwrap_or(0.0),
            self.trials[row],
            self.weights[row],
        ]
    }

    /// Those of `rows`, still without their design.
    pub fn observations(&self, rows: &[usize]) -> Observations {
        let known = rows
            .iter()
            .filter_map(|&row| Some(self.values.get(row)? / self.trials[row]));
        Observations {
            response: known.collect(),
            weights: rows.iter().map(|&row| self.size(row)).collect(),
            trials: rows.iter().map(|&row| self.trials[row]).collect(),
            ..Observations::default()
        }
    }

    /// What a row weighs in the likelihood.
    pub fn size(&self, row: usize) -> f64 {
        self.trials[row] * self.weights[row]
    }
}

/// The column that `key` names, or 1 in every row if the key is absent.
fn numbers_or_ones(options: &Options, table: &Table, key: &str, admit: Admit) -> Result<Vec<f64>> {
    let Some(name) = options.get(key) else {
        return Ok(vec![1.0; table.len()]);
    };
    let numbers = table
        .numbers(name, admit)
        .map_err(|error| error.or_at(options.span(key)))?;
    Ok(numbers.to_vec())
}

/// As in R, the second of two words is the event. That suits no and yes, but not ja and nein, so it is said.
fn yes_or_no(
    expression: &Expression,
    scope: Scope,
    warnings: &mut Vec<String>,
) -> Result<Vec<f64>> {
    let variable = expression.evaluate(scope)?;
    if scope.is_prediction()
        && let Variable::Factor(known) = expression.evaluate(Scope::of(scope.base))?
    {
        return as_in_fit(expression, scope.table, variable, &known.levels);
    }
    if scope.is_prediction() {
        return expression.numbers(scope);
    }
    if let Variable::Factor(factor) = &variable {
        let levels: Vec<String> = factor.levels.iter().map(Value::to_string).collect();

        let [other, event] = &levels[..] else {
            let severity = if levels.len() < 2 {
                Severity::Unfit
            } else {
                Severity::Error
            };
            let error = Diagnostic::new(
                severity,
                format!(
                    "the response `{expression}` needs two values, but has {}",
                    quoted_list(&levels)
                ),
            );
            return Err(error
                .hint(format!(
                    "correct the data, or {}",
                    explicit_event_hint(expression, "…")
                ))
                .into());
        };
        if !WORDS_FOR_YES.contains(&event.to_lowercase().as_str()) {
            warnings.push(format!(
                "`{event}` counts as the event and `{other}` as none; to be explicit, {}",
                explicit_event_hint(expression, event)
            ));
        }
    }
    Ok((0..scope.table.len())
        .map(|row| variable.key(row))
        .collect())
}

/// The outcomes of another table, by the two `words` of the fit.
fn as_in_fit(
    expression: &Expression,
    table: &Table,
    variable: Variable,
    words: &[Value],
) -> Result<Vec<f64>> {
    let factor = variable.into_factor();
    let places = factor.places_among(words);
    let outcomes = factor.codes.iter().enumerate().map(|(row, code)| {
        match code.map(|code| places[code as usize]) {
            Some(Some(place)) => Ok(place as f64),
            None => Ok(f64::NAN),
            Some(None) => {
                let error = expression.error_at(
                    table,
                    row,
                    format!("the model knows no outcome `{}`", factor.value(row)),
                );
                let words = Vec::from_iter(words.iter().map(Value::to_string));
                Err(error
                    .hint(format!(
                        "write it as the data of the fit do: {}",
                        quoted_list(&words)
                    ))
                    .into())
            }
        }
    });
    outcomes.collect()
}

fn explicit_event_hint(expression: &Expression, event: &str) -> String {
    format!("write the response as `I({expression} == '{event}')`")
}
