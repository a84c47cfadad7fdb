//! The left side of a formula, in each of the ways that R lets one write it.

use std::cmp::Ordering;

use super::model::read_model;
use crate::blocks::shared::formula::{Expression, Formula, Variable};
use crate::diagnostic::{Diagnostic, Result, Severity, quoted_list};
use crate::options::Options;
use crate::stats::regression::Family;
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
        table: &Table,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let Some(expression) = &formula.response else {
            return Err(Diagnostic::error("the formula has no response")
                .hint("begin it as in `died ~ age`")
                .into());
        };
        let mut trials = numbers_or_ones(options, table, "trials", Admit::Whole)?;
        let weights = numbers_or_ones(options, table, "weights", Admit::NonNegative)?;
        let family = read_model(options)?.family;
        let values = match (family, expression.arguments_of("cbind")) {
            (Family::Binomial, Some([events, others])) => {
                options.refuse(&["trials"], "beside `cbind()`")?;
                let events = events.numbers(table)?;
                trials = events
                    .iter()
                    .zip(others.numbers(table)?)
                    .map(|(events, others)| events + others)
                    .collect();
                events
            }
            (Family::Binomial, _) if !options.given("trials") => {
                yes_or_no(expression, table, warnings)?
            }
            _ => expression.numbers(table)?,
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
        response.check(family, expression, table)?;
        Ok(response)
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

    fn check(&self, family: Family, expression: &Expression, table: &Table) -> Result<()> {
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
                Family::Binomial | Family::Poisson if y < 0.0 || y.fract() > 0.0 => (
                    "is not a count".into(),
                    "give whole numbers of events; denominators go in `trials` or `offset(log(…))`",
                ),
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

    fn key(&self, row: usize) -> [f64; 3] {
        [self.values[row], self.trials[row], self.weights[row]]
    }

    pub fn is_complete(&self, row: usize) -> bool {
        !self.key(row).iter().any(|x| x.is_nan())
    }

    pub fn compare(&self, a: usize, b: usize) -> Ordering {
        self.key(a)
            .partial_cmp(&self.key(b))
            .unwrap_or(Ordering::Equal)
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
    table: &Table,
    warnings: &mut Vec<String>,
) -> Result<Vec<f64>> {
    let variable = expression.evaluate(table)?;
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
    Ok((0..table.len()).map(|row| variable.key(row)).collect())
}

fn explicit_event_hint(expression: &Expression, event: &str) -> String {
    format!("write the response as `I({expression} == '{event}')`")
}
