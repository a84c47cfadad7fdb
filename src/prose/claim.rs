//! Judges a claim against the true values.

use minijinja::value::{Value, ValueKind};
use minijinja::{Error, ErrorKind};

use super::comparisons::{Rewritten, chains};
use super::trail::Trail;
use super::values::{self, Sight};
use super::{Prose, REPORT_FUEL, faults, spelling};
use crate::blocks::api::Block;
use crate::diagnostic::{Diagnostic, Result, Severity};

impl Prose {
    pub fn judge(&self, claim: &Block) -> Result<()> {
        let condition: &str = claim.options.need("that")?;
        let span = claim.options.span("that").holding(condition);
        let environment = self.environment(REPORT_FUEL);
        let evaluate = |text: &str| {
            let expression =
                environment.compile_expression_owned(Rewritten::expression(text).text)?;
            expression.eval(values::context(&self.scope, &[], Sight::True))
        };
        self.scope.state().trail = Trail::default();
        let outcome = evaluate(condition);
        faults::silent_misses(&self.scope, &span).finish()?;
        let mut misspelt = spelling::warnings(&self.scope, &span);
        let trail = std::mem::take(&mut self.scope.state().trail);
        match outcome {
            _ if trail.met_failed_block => return Ok(()),
            // What rests on a missing value does not hold, even under a `not`.
            Ok(answer)
                if answer.kind() == ValueKind::Bool
                    && answer.is_true()
                    && trail.undecided.is_empty() =>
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
                let error = outcome
                    .err()
                    .unwrap_or_else(|| Error::from(ErrorKind::UndefinedError));
                return Err(faults::described(&error, &span, trail.misses.last()).into());
            }
        }

        let names_in = |text: &str| {
            environment
                .compile_expression(text)
                .map(|e| e.undeclared_variables(true))
                .unwrap_or_default()
        };
        let operands = chains(condition, 0..condition.len())
            .into_iter()
            .flat_map(|chain| chain.operands);
        let operands = operands
            .map(|range| condition[range].to_owned())
            .filter(|text| !names_in(text).is_empty());
        let mut names: Vec<String> = names_in(condition).into_iter().collect();
        names.sort();
        names.retain(|name| {
            evaluate(name).is_ok_and(|value| value.as_object().is_none() && !value.is_undefined())
        });
        let mut values: Vec<String> = Vec::new();
        for text in operands.chain(names) {
            let said = evaluate(&text)
                .ok()
                .map(|value| format!("{} is {}", one_line(&text), shown(&value)));
            values.extend(said.filter(|said| !values.contains(said)));
        }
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
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn shown(value: &Value) -> String {
    const MOST_ITEMS: usize = 12;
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
