//! The value of an expression in every row of a table.

use super::expression::Expression;
use super::scope::Scope;
use super::variable::{Factor, Variable};
use crate::diagnostic::{Diagnostic, Result};
use crate::locale::Format;
use crate::table::{Admit, Table};

impl Expression {
    /// A column that one typing error has made text is refused, since each of its numbers would get a coefficient.
    pub fn evaluate(&self, scope: Scope) -> Result<Variable> {
        match self {
            Self::Truth(truth) => Ok(Variable::Conditions(vec![
                f64::from(*truth);
                scope.table.len()
            ])),
            Self::Name(name) => scope
                .table
                .check_valid(name)
                .and_then(|()| self.labels(scope)),
            Self::Number(number) => Ok(Variable::Numbers(vec![*number; scope.table.len()])),
            Self::Text(text) => Ok(Variable::Factor(Factor {
                levels: vec![text.as_str().into()],
                codes: vec![Some(0); scope.table.len()],
            })),
            Self::Parentheses(inner) | Self::Prefix("+", inner) => inner.evaluate(scope),
            Self::Prefix("-", inner) => self.apply(scope, [inner], |[x]| -x).map(Variable::Numbers),
            Self::Prefix("!", inner) => self
                .apply(scope, [inner], |[x]| f64::from(x == 0.0))
                .map(Variable::Conditions),
            Self::Infix(left, operator @ ("==" | "!=" | "%in%"), right) => {
                left.matches(scope, operator, right)
            }
            Self::Infix(left, operator, right) => self.infix(scope, operator, [left, right]),
            Self::Call(name, arguments) => self.call(scope, name, arguments),
            Self::Prefix(..) => Err(self.not_understood().into()),
        }
    }

    /// As [`Self::evaluate`], where text is expected.
    pub fn labels(&self, scope: Scope) -> Result<Variable> {
        let Self::Name(name) = self else {
            return self.evaluate(scope);
        };
        let column = scope.table.column(name)?;
        if !column.is_numeric() {
            return Ok(Variable::Factor(Factor::by_name(column)));
        }
        let numbers = column.iter_numbers().collect();
        Ok(if column.format == Format::YesNo {
            Variable::Conditions(numbers)
        } else {
            Variable::Numbers(numbers)
        })
    }

    pub fn numbers(&self, scope: Scope) -> Result<Vec<f64>> {
        if let Self::Name(name) = self {
            return Ok(scope.table.numbers(name, Admit::Any)?.to_vec());
        }
        match self.evaluate(scope)? {
            Variable::Numbers(numbers) | Variable::Conditions(numbers) => Ok(numbers),
            Variable::Factor(_) | Variable::Curves(..) => {
                Err(Diagnostic::error(format!("`{self}` is not a number")).into())
            }
        }
    }

    /// An error at the cell of the first column that this expression reads.
    pub fn error_at(&self, table: &Table, row: usize, message: String) -> Diagnostic {
        match self.columns().first() {
            Some(column) => table.cell_error(row, column, message),
            None => Diagnostic::error(message),
        }
    }

    pub(super) fn not_understood(&self) -> Diagnostic {
        Diagnostic::error(format!("`{self}` cannot be computed in a formula"))
            .hint("prepare the column in an `sql` block")
    }

    /// A missing argument gives a missing result; any other result must be finite.
    pub(super) fn apply<const N: usize>(
        &self,
        scope: Scope,
        arguments: [&Expression; N],
        function: impl Fn([f64; N]) -> f64,
    ) -> Result<Vec<f64>> {
        let columns = arguments
            .iter()
            .map(|argument| argument.numbers(scope))
            .collect::<Result<Vec<_>>>()?;
        let mut results = Vec::with_capacity(scope.table.len());
        for row in 0..scope.table.len() {
            let values: [f64; N] = values_in_row(&columns, row);
            if values.iter().any(|value| value.is_nan()) {
                results.push(f64::NAN);
                continue;
            }
            let result = function(values);
            if !result.is_finite() && scope.needs(row) {
                let message = format!(
                    "`{self}` has no finite value where `{}` is {}",
                    arguments[N - 1],
                    values[N - 1]
                );
                let error = self.error_at(scope.table, row, message);
                return Err(error
                    .hint("correct the row, or leave it out with `where`")
                    .into());
            }
            results.push(result);
        }
        Ok(results)
    }

    pub(super) fn apply_one(
        &self,
        scope: Scope,
        argument: &Expression,
        function: impl Fn(f64) -> f64,
    ) -> Result<Vec<f64>> {
        self.apply(scope, [argument], |[x]| function(x))
    }

    fn arithmetic(
        &self,
        scope: Scope,
        sides: [&Expression; 2],
        function: fn(f64, f64) -> f64,
    ) -> Result<Variable> {
        self.apply(scope, sides, |[a, b]| function(a, b))
            .map(Variable::Numbers)
    }

    fn comparison(
        &self,
        scope: Scope,
        sides: [&Expression; 2],
        test: fn(f64, f64) -> bool,
    ) -> Result<Variable> {
        self.apply(scope, sides, |[a, b]| test(a, b).into())
            .map(Variable::Conditions)
    }

    fn infix(&self, scope: Scope, operator: &str, sides: [&Expression; 2]) -> Result<Variable> {
        match operator {
            "+" => self.arithmetic(scope, sides, |a, b| a + b),
            "-" => self.arithmetic(scope, sides, |a, b| a - b),
            "*" => self.arithmetic(scope, sides, |a, b| a * b),
            "/" => self.arithmetic(scope, sides, |a, b| a / b),
            "^" => self.arithmetic(scope, sides, libm::pow),
            "<" => self.comparison(scope, sides, |a, b| a < b),
            ">" => self.comparison(scope, sides, |a, b| a > b),
            "<=" => self.comparison(scope, sides, |a, b| a <= b),
            ">=" => self.comparison(scope, sides, |a, b| a >= b),
            "&" | "|" => {
                let (left, right) = (sides[0].numbers(scope)?, sides[1].numbers(scope)?);
                let decisive = operator == "|";
                let answers = left
                    .into_iter()
                    .zip(right)
                    .map(|(a, b)| logical(a, b, decisive));
                Ok(Variable::Conditions(answers.collect()))
            }
            _ => Err(self.not_understood().into()),
        }
    }

    fn matches(&self, scope: Scope, operator: &str, other: &Expression) -> Result<Variable> {
        let choices = other
            .arguments_of("c")
            .filter(|_| operator == "%in%")
            .unwrap_or(std::slice::from_ref(other));
        let left = if choices.iter().any(|choice| matches!(choice, Self::Text(_))) {
            self.labels(scope)
        } else {
            self.evaluate(scope)
        }?;
        let right = choices
            .iter()
            .map(|choice| choice.evaluate(scope))
            .collect::<Result<Vec<_>>>()?;
        if right.iter().any(|choice| left.clashes_with(choice)) {
            let message = format!(
                "`{self} {operator} {other}` compares words with numbers, which are never equal"
            );
            let hint = "put words in quotes, as in `smoker == 'yes'`; write numbers, `TRUE` and `FALSE` without";
            return Err(Diagnostic::error(message).hint(hint).into());
        }
        let mut answers = Vec::with_capacity(scope.table.len());
        for row in 0..scope.table.len() {
            let value = left.value(row);
            if value.is_missing() || right.iter().any(|choice| choice.key(row).is_nan()) {
                answers.push(f64::NAN);
            } else {
                let is_among = right
                    .iter()
                    .any(|choice| choice.value(row).names_same(&value));
                answers.push(f64::from(is_among != (operator == "!=")));
            }
        }
        Ok(Variable::Conditions(answers))
    }
}

fn values_in_row<const N: usize>(columns: &[Vec<f64>], row: usize) -> [f64; N] {
    std::array::from_fn(|k| columns[k][row])
}

/// `|` if the `decisive` answer is true, and `&` if it is false. As in R, one side can decide while the
/// other is missing.
fn logical(a: f64, b: f64, decisive: bool) -> f64 {
    if [a, b]
        .iter()
        .any(|&x| !x.is_nan() && (x != 0.0) == decisive)
    {
        f64::from(decisive)
    } else if a.is_nan() || b.is_nan() {
        f64::NAN
    } else {
        f64::from(!decisive)
    }
}
