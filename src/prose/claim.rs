//! Judges a claim against the true values.

use minijinja::value::{Value, ValueKind};
use minijinja::{Environment, Error};

use super::datum::bare;
use super::engine::Prose;
use super::log::Log;
use super::objects::{self, Sight};
use super::refusal::undefined;
use super::rewrite::Rewritten;
use super::scope::REPORT_FUEL;
use super::{faults, spelling};
use crate::blocks::api::Block;
use crate::diagnostic::{Diagnostic, Result, Severity};

impl Prose {
    pub fn judge(&self, claim: &Block) -> Result<()> {
        let condition: &str = claim.options.need("that")?;
        let span = claim.options.span("that").holding(condition);
        let environment = self.environment(REPORT_FUEL);
        self.scope.state().log = Log::default();
        let outcome = self.evaluate(&environment, condition);
        faults::silent_misses(&self.scope, &span).finish()?;
        let mut misspelt = spelling::warnings(&self.scope, &span);
        misspelt.push(faults::warnings(&self.scope, &span));
        let log = std::mem::take(&mut self.scope.state().log);
        match outcome {
            _ if log.met_failed_block => return Ok(()),
            // What rests on a missing value does not hold, even under a `not`.
            Ok(answer)
                if answer.kind() == ValueKind::Bool
                    && answer.is_true()
                    && log.undecided.is_empty() =>
            {
                return misspelt.finish();
            }
            Ok(answer) if answer.kind() == ValueKind::Bool => {}
            Ok(answer) if !answer.is_undefined() => {
                let error = Diagnostic::error("this condition is neither true nor false").at(&span);
                return Err(error
                    .hint("compare it with something, as in `ny.n_high_alarm == 1`")
                    .into());
            }
            outcome => {
                let error = outcome.err().unwrap_or_else(undefined);
                return Err(faults::described(&error, &span, log.misses.last()).into());
            }
        }

        let values = self.values_in(&environment, condition);
        let message = format!("the claim `{}` is false: {}", claim.name, values.join(", "));
        let says = one_line(claim.options.need("says")?);
        let hint = format!(
            "its sentence is: {says}\nif the data are right, rewrite the sentence and its condition"
        );
        misspelt.push(
            Diagnostic::new(Severity::Mismatch, message.trim_end_matches([':', ' ']))
                .at(&span)
                .hint(hint),
        );
        Err(misspelt)
    }

    fn evaluate(
        &self,
        environment: &Environment<'static>,
        text: &str,
    ) -> std::result::Result<Value, Error> {
        let expression = environment.compile_expression_owned(Rewritten::expression(text).text)?;
        let value = expression.eval(objects::context(&self.scope, &[], Sight::True))?;
        Ok(bare(&value).clone())
    }

    /// "`x` is 3", for the sides of the condition's comparisons and for the single values that it names.
    fn values_in(&self, environment: &Environment<'static>, condition: &str) -> Vec<String> {
        let sides = Rewritten::expression(condition).compared.into_iter();
        let mut texts: Vec<String> = sides
            .map(|range| condition[range].to_owned())
            .filter(|side| !names_in(side).is_empty())
            .collect();
        for name in names_in(condition) {
            let value = self.evaluate(environment, &name);
            texts.extend(
                value
                    .is_ok_and(|value| value.as_object().is_none() && !value.is_undefined())
                    .then_some(name),
            );
        }
        let mut values = Vec::new();
        for text in texts {
            let said = self
                .evaluate(environment, &text)
                .map(|value| format!("{} is {}", one_line(&text), shown(&value)));
            values.extend(said.ok().filter(|said| !values.contains(said)));
        }
        values
    }
}

/// Sorted.
fn names_in(expression: &str) -> Vec<String> {
    let environment = Environment::empty();
    let compiled = environment.compile_expression(expression);
    let mut names = Vec::from_iter(
        compiled
            .map(|compiled| compiled.undeclared_variables(true))
            .unwrap_or_default(),
    );
    names.sort();
    names
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn shown(value: &Value) -> String {
    const MOST_ITEMS: usize = 12;
    let value = bare(value);
    match value.kind() {
        ValueKind::None => "missing".to_owned(),
        ValueKind::String => format!("{value:?}"),
        ValueKind::Map => "a row".to_owned(),
        ValueKind::Seq | ValueKind::Iterable => {
            let items = value.try_iter().into_iter().flatten().take(MOST_ITEMS);
            format!(
                "[{}]",
                items
                    .map(|item| shown(&item))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        }
        _ => value.to_string(),
    }
}
