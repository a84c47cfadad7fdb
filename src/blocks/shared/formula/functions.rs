//! The functions that a formula can call.

use super::expression::Expression;
use super::scope::Scope;
use super::variable::{Factor, Variable};
use crate::diagnostic::{Diagnostic, Result};
use crate::stats::summary::{mean, sorted, variance};
use crate::table::Column;
use crate::values::Value;

const FUNCTIONS: [&str; 19] = [
    "I", "factor", "relevel", "log", "log2", "log10", "log1p", "exp", "sqrt", "abs", "pmin",
    "pmax", "ifelse", "mean", "sd", "scale", "ns", "poly", "cut",
];

impl Expression {
    pub(super) fn call(
        &self,
        scope: Scope,
        name: &str,
        arguments: &[Expression],
    ) -> Result<Variable> {
        let n_rows = scope.table.len();
        let numbers = match (name, arguments) {
            ("I", [x]) => return x.evaluate(scope),
            ("factor" | "as.factor", [x]) => {
                return Ok(Variable::Factor(x.labels(scope)?.into_factor()));
            }
            ("relevel", [x, reference]) => return x.relevel(scope, reference.unnamed("ref")),
            ("ifelse", [test, yes, no]) => {
                return test.if_else(scope, [yes.unnamed("yes"), no.unnamed("no")]);
            }
            ("ns" | "splines::ns", [x, rest @ ..]) => return self.natural_splines(scope, x, rest),
            ("poly", [x, rest @ ..]) => return self.polynomials(scope, x, rest),
            ("cut", [x, rest @ ..]) => return self.cut(scope, x, rest),
            ("log", [x]) => self.apply_one(scope, x, libm::log),
            ("log", [x, base]) => self.apply(scope, [base.unnamed("base"), x], |[base, x]| {
                libm::log(x) / libm::log(base)
            }),
            ("log2", [x]) => self.apply_one(scope, x, libm::log2),
            ("log10", [x]) => self.apply_one(scope, x, libm::log10),
            ("log1p", [x]) => self.apply_one(scope, x, libm::log1p),
            ("exp", [x]) => self.apply_one(scope, x, libm::exp),
            ("sqrt", [x]) => self.apply_one(scope, x, f64::sqrt),
            ("abs", [x]) => self.apply_one(scope, x, f64::abs),
            ("pmin", [a, b]) => self.apply(scope, [a, b], |[a, b]| a.min(b)),
            ("pmax", [a, b]) => self.apply(scope, [a, b], |[a, b]| a.max(b)),
            ("mean", [x]) => Ok(vec![mean(&x.base_values(scope)?); n_rows]),
            ("sd", [x]) => Ok(vec![variance(&x.base_values(scope)?).sqrt(); n_rows]),
            ("scale", [x]) => {
                let known = x.base_values(scope)?;
                let (mean, sd) = (mean(&known), variance(&known).sqrt());
                self.apply_one(scope, x, |x| (x - mean) / sd)
            }
            _ if FUNCTIONS.contains(&name) => Err(self.not_understood().into()),
            _ => Err(
                Diagnostic::error(format!("formulas have no function `{name}`"))
                    .suggest(name, FUNCTIONS)
                    .into(),
            ),
        };
        numbers.map(Variable::Numbers)
    }

    /// Its numbers in the table of the fit, ascending and without the missing ones.
    pub(super) fn base_values(&self, scope: Scope) -> Result<Vec<f64>> {
        let mut known = self.numbers(Scope::of(scope.base))?;
        known.retain(|x| !x.is_nan());
        Ok(sorted(&known))
    }

    /// Each branch must have a value only in the rows that take it.
    fn if_else(&self, scope: Scope, branches: [&Expression; 2]) -> Result<Variable> {
        let choices = Vec::from_iter(
            self.numbers(scope)?
                .iter()
                .map(|&x| (!x.is_nan()).then_some(usize::from(x == 0.0))),
        );
        let mut values = Vec::new();
        for (index, branch) in branches.into_iter().enumerate() {
            let needed = Vec::from_iter(
                (0..choices.len()).map(|row| choices[row] == Some(index) && scope.needs(row)),
            );
            values.push(branch.evaluate(scope.only(&needed))?);
        }
        let chosen = choices
            .iter()
            .enumerate()
            .map(|(row, choice)| (row, choice.map(|index| &values[index])));
        if values
            .iter()
            .all(|value| matches!(value, Variable::Factor(_)))
        {
            let words =
                chosen.map(|(row, value)| value.map_or(Value::Missing, |value| value.value(row)));
            return Ok(Variable::Factor(Factor::by_name(&Column::keys("", words))));
        }
        for (branch, value) in branches.into_iter().zip(&mut values) {
            if matches!(value, Variable::Factor(_) | Variable::Curves(..)) {
                *value = Variable::Numbers(branch.numbers(scope)?);
            }
        }
        let numbers = choices
            .iter()
            .enumerate()
            .map(|(row, choice)| choice.map_or(f64::NAN, |index| values[index].key(row)));
        Ok(Variable::Numbers(numbers.collect()))
    }

    fn relevel(&self, scope: Scope, reference: &Expression) -> Result<Variable> {
        let factor = self.labels(scope)?.into_factor();
        if scope.is_prediction() {
            return Ok(Variable::Factor(factor));
        }
        let wanted = if let Self::Text(text) = reference {
            text.clone()
        } else {
            reference.to_string()
        };
        let mut levels = factor.levels.clone();
        let Some(at) = levels.iter().position(|level| level.to_string() == wanted) else {
            let error = Diagnostic::unfit(format!("`{self}` has no level `{wanted}`"));
            return Err(error
                .suggest(&wanted, levels.iter().map(Value::to_string))
                .into());
        };
        levels[..=at].rotate_right(1);
        let values = (0..scope.table.len()).map(|row| factor.value(row));
        Ok(Variable::Factor(Factor::with_levels(levels, values)))
    }
}
