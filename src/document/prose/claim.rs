//! Judges a claim against the true values.

use minijinja::value::{Value, ValueKind};

use super::values::{self, Sight, Trail};
use super::{Prose, REPORT_FUEL, faults};
use crate::blocks::api::Block;
use crate::diagnostic::{Diagnostic, Errors, Result, Severity};

impl Prose {
    pub fn judge(&self, claim: &Block) -> Result<()> {
        let condition: &str = claim.options.need("that")?;
        let span = claim.options.span("that").holding(condition);
        let environment = self.environment(REPORT_FUEL);
        let evaluate = |text: &str| {
            environment.compile_expression(text)?.eval(values::context(&self.scope, &[], Sight::True))
        };
        self.scope.state().trail = Trail::default();
        let outcome = evaluate(condition);
        faults::silent_misses(&self.scope, &span).finish()?;
        let trail = std::mem::take(&mut self.scope.state().trail);
        let undefined = minijinja::Error::from(minijinja::ErrorKind::UndefinedError);
        let holds = match outcome {
            _ if trail.met_failed_block => return Ok(()),
            Ok(answer) if answer.kind() == ValueKind::Bool => answer.is_true(),
            Ok(answer) if !answer.is_undefined() => {
                let error = Diagnostic::error("this condition is neither true nor false").at(&span);
                return Err(error.hint("compare it with something, as in `ny.n_high_alarm == 1`").into());
            }
            outcome => {
                return Err(faults::described(
                    &outcome.err().unwrap_or(undefined),
                    &span,
                    trail.misses.last(),
                )
                .into());
            }
        };

        let is_literal = |text: &&str| {
            environment.compile_expression(text).is_ok_and(|e| e.undeclared_variables(false).is_empty())
        };
        let variables = operands(condition).into_iter().filter(|text| !is_literal(text));
        let values: Vec<(&str, Value)> =
            variables.filter_map(|text| Some((text, evaluate(text).ok()?))).collect();
        // To the engine a missing value is less than any number, which would make `x < 1` true.
        let rests_on_missing = values.iter().any(|(_, value)| value.is_none()) && !condition.contains("none");
        if holds && !rests_on_missing {
            return Ok(());
        }
        let values: Vec<String> =
            values.iter().map(|(text, value)| format!("{text} is {}", shown(value))).collect();
        let says: &str = claim.options.need("says")?;
        let message = format!("the claim `{}` is false: {}", claim.name, values.join(", "));
        let hint = format!(
            "the report would say: {says}\nif the data are right, rewrite the sentence and its condition"
        );
        Err(Errors::from(
            Diagnostic::new(Severity::Mismatch, message.trim_end_matches([':', ' '])).at(&span).hint(hint),
        ))
    }
}

fn shown(value: &Value) -> String {
    const MOST_ITEMS: usize = 12;
    match value.kind() {
        ValueKind::None => "missing".to_owned(),
        ValueKind::String => format!("{value:?}"),
        ValueKind::Map => "a row".to_owned(),
        ValueKind::Seq | ValueKind::Iterable => {
            let items = value.try_iter().into_iter().flatten().take(MOST_ITEMS);
            format!("[{}]", items.map(|item| shown(&item)).collect::<Vec<_>>().join(", "))
        }
        _ => value.to_string(),
    }
}

/// The parts of a condition between its comparisons and its `and`, `or` and `not`.
fn operands(condition: &str) -> Vec<&str> {
    const JOINTS: [&str; 11] =
        ["==", "!=", "<=", ">=", "<", ">", " and ", " or ", " not in ", " in ", "not "];
    let (mut parts, mut start, mut depth, mut quote) = (Vec::new(), 0, 0, None);
    for (at, c) in condition.char_indices() {
        let rest = &condition[at..];
        match (c, quote) {
            (_, Some(open)) => quote = quote.filter(|_| c != open),
            ('"' | '\'', None) => quote = Some(c),
            ('(' | '[', None) => depth += 1,
            (')' | ']', None) => depth -= 1,
            _ if depth == 0 && at >= start => {
                let stands_here = |joint: &&&str| {
                    rest.starts_with(**joint) && (**joint != "not " || condition[start..at].trim().is_empty())
                };
                if let Some(joint) = JOINTS.iter().find(stands_here) {
                    parts.push(&condition[start..at]);
                    start = at + joint.len();
                }
            }
            _ => {}
        }
    }
    parts.push(&condition[start..]);
    let mut found: Vec<&str> = Vec::new();
    for part in parts.into_iter().map(str::trim).filter(|part| !part.is_empty()) {
        let inner = part
            .strip_prefix('(')
            .and_then(|part| part.strip_suffix(')'))
            .filter(|inner| inner.find('(') <= inner.find(')'));
        for operand in inner.map_or_else(|| vec![part], operands) {
            if !found.contains(&operand) {
                found.push(operand);
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    #[test]
    fn finds_the_operands_of_a_condition() {
        let found = super::operands("not (a.x >= 1 or b | where(f='a and b') | length == 2) and a.x < c");
        assert_eq!(found, ["a.x", "1", "b | where(f='a and b') | length", "2", "c"]);
    }
}
