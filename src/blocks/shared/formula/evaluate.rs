//! The value of an expression in every row of a table.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::expression::Expression;
use super::variable::{Factor, Variable};
use crate::diagnostic::{Diagnostic, Result};
use crate::locale::Format;
use crate::stats::summary::{mean, sorted, variance};
use crate::table::{Admit, Table};
use crate::values::{ColumnType, Value};

const FUNCTIONS: [&str; 16] = [
    "I", "factor", "relevel", "log", "log2", "log10", "log1p", "exp", "sqrt", "abs", "pmin",
    "pmax", "ifelse", "mean", "sd", "scale",
];

impl Expression {
    /// A column that one typing error has made text is refused, since each of its numbers would get a coefficient.
    pub fn evaluate(&self, table: &Table) -> Result<Variable> {
        match self {
            Self::Truth(truth) => Ok(Variable::Conditions(vec![f64::from(*truth); table.len()])),
            Self::Name(name) => table.check_valid(name).and_then(|()| self.labels(table)),
            Self::Number(number) => Ok(Variable::Numbers(vec![*number; table.len()])),
            Self::Text(text) => Ok(Variable::Factor(Factor {
                levels: vec![text.as_str().into()],
                codes: vec![Some(0); table.len()],
            })),
            Self::Parentheses(inner) | Self::Prefix("+", inner) => inner.evaluate(table),
            Self::Prefix("-", inner) => self.apply(table, [inner], |[x]| -x).map(Variable::Numbers),
            Self::Prefix("!", inner) => self
                .apply(table, [inner], |[x]| f64::from(x == 0.0))
                .map(Variable::Conditions),
            Self::Infix(left, operator @ ("==" | "!=" | "%in%"), right) => {
                left.matches(table, operator, right)
            }
            Self::Infix(left, operator, right) => self.infix(table, operator, [left, right]),
            Self::Call(name, arguments) => self.call(table, name, arguments),
            Self::Prefix(..) => Err(self.not_understood().into()),
        }
    }

    /// As [`Self::evaluate`], where text is expected.
    pub fn labels(&self, table: &Table) -> Result<Variable> {
        let Self::Name(name) = self else {
            return self.evaluate(table);
        };
        let column = table.column(name)?;
        if !column.is_numeric() {
            let mut levels = Factor::of(column).levels;
            // As in R, the reference is the first level by name, unless the author has given an order.
            if !matches!(column.column_type, ColumnType::Ordered(_)) {
                levels
                    .sort_by_cached_key(|level| (collation_key(&level.to_string()), level.clone()));
            }
            return Ok(Variable::Factor(Factor::with_levels(levels, column.iter())));
        }
        let numbers = column.iter_numbers().collect();
        Ok(if column.format == Format::YesNo {
            Variable::Conditions(numbers)
        } else {
            Variable::Numbers(numbers)
        })
    }

    pub fn numbers(&self, table: &Table) -> Result<Vec<f64>> {
        if let Self::Name(name) = self {
            return Ok(table.numbers(name, Admit::Any)?.to_vec());
        }
        match self.evaluate(table)? {
            Variable::Numbers(numbers) | Variable::Conditions(numbers) => Ok(numbers),
            Variable::Factor(_) => {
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

    fn not_understood(&self) -> Diagnostic {
        Diagnostic::error(format!("`{self}` cannot be computed in a formula"))
            .hint("prepare the column in an `sql` block")
    }

    /// A missing argument gives a missing result; any other result must be finite.
    fn apply<const N: usize>(
        &self,
        table: &Table,
        arguments: [&Expression; N],
        function: impl Fn([f64; N]) -> f64,
    ) -> Result<Vec<f64>> {
        let columns = arguments
            .iter()
            .map(|argument| argument.numbers(table))
            .collect::<Result<Vec<_>>>()?;
        let mut results = Vec::with_capacity(table.len());
        for row in 0..table.len() {
            let values: [f64; N] = values_in_row(&columns, row);
            if values.iter().any(|value| value.is_nan()) {
                results.push(f64::NAN);
                continue;
            }
            let result = function(values);
            if !result.is_finite() {
                let message = format!(
                    "`{self}` has no finite value where `{}` is {}",
                    arguments[N - 1],
                    values[N - 1]
                );
                let error = self.error_at(table, row, message);
                return Err(error
                    .hint("correct the row, or leave it out with `where`")
                    .into());
            }
            results.push(result);
        }
        Ok(results)
    }

    fn apply_one(
        &self,
        table: &Table,
        argument: &Expression,
        function: impl Fn(f64) -> f64,
    ) -> Result<Vec<f64>> {
        self.apply(table, [argument], |[x]| function(x))
    }

    fn arithmetic(
        &self,
        table: &Table,
        sides: [&Expression; 2],
        function: fn(f64, f64) -> f64,
    ) -> Result<Variable> {
        self.apply(table, sides, |[a, b]| function(a, b))
            .map(Variable::Numbers)
    }

    fn comparison(
        &self,
        table: &Table,
        sides: [&Expression; 2],
        test: fn(f64, f64) -> bool,
    ) -> Result<Variable> {
        self.apply(table, sides, |[a, b]| test(a, b).into())
            .map(Variable::Conditions)
    }

    fn infix(&self, table: &Table, operator: &str, sides: [&Expression; 2]) -> Result<Variable> {
        match operator {
            "+" => self.arithmetic(table, sides, |a, b| a + b),
            "-" => self.arithmetic(table, sides, |a, b| a - b),
            "*" => self.arithmetic(table, sides, |a, b| a * b),
            "/" => self.arithmetic(table, sides, |a, b| a / b),
            "^" => self.arithmetic(table, sides, libm::pow),
            "<" => self.comparison(table, sides, |a, b| a < b),
            ">" => self.comparison(table, sides, |a, b| a > b),
            "<=" => self.comparison(table, sides, |a, b| a <= b),
            ">=" => self.comparison(table, sides, |a, b| a >= b),
            "&" | "|" => {
                let (left, right) = (sides[0].numbers(table)?, sides[1].numbers(table)?);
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

    fn matches(&self, table: &Table, operator: &str, other: &Expression) -> Result<Variable> {
        let choices = other
            .arguments_of("c")
            .filter(|_| operator == "%in%")
            .unwrap_or(std::slice::from_ref(other));
        let left = if choices.iter().any(|choice| matches!(choice, Self::Text(_))) {
            self.labels(table)
        } else {
            self.evaluate(table)
        }?;
        let right = choices
            .iter()
            .map(|choice| choice.evaluate(table))
            .collect::<Result<Vec<_>>>()?;
        if right.iter().any(|choice| left.clashes_with(choice)) {
            let message = format!(
                "`{self} {operator} {other}` compares words with numbers, which are never equal"
            );
            let hint = "put words in quotes, as in `smoker == 'yes'`; write numbers, `TRUE` and `FALSE` without";
            return Err(Diagnostic::error(message).hint(hint).into());
        }
        let mut answers = Vec::with_capacity(table.len());
        for row in 0..table.len() {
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

    fn call(&self, table: &Table, name: &str, arguments: &[Expression]) -> Result<Variable> {
        let numbers = match (name, arguments) {
            ("I", [x]) => return x.evaluate(table),
            ("factor" | "as.factor", [x]) => {
                return Ok(Variable::Factor(x.labels(table)?.into_factor()));
            }
            ("relevel", [x, reference]) => return x.relevel(table, reference.unnamed("ref")),
            ("log", [x]) => self.apply_one(table, x, libm::log),
            ("log", [x, base]) => self.apply(table, [base.unnamed("base"), x], |[base, x]| {
                libm::log(x) / libm::log(base)
            }),
            ("log2", [x]) => self.apply_one(table, x, libm::log2),
            ("log10", [x]) => self.apply_one(table, x, libm::log10),
            ("log1p", [x]) => self.apply_one(table, x, libm::log1p),
            ("exp", [x]) => self.apply_one(table, x, libm::exp),
            ("sqrt", [x]) => self.apply_one(table, x, f64::sqrt),
            ("abs", [x]) => self.apply_one(table, x, f64::abs),
            ("pmin", [a, b]) => self.apply(table, [a, b], |[a, b]| a.min(b)),
            ("pmax", [a, b]) => self.apply(table, [a, b], |[a, b]| a.max(b)),
            ("ifelse", [test, yes, no]) => {
                let test = test.numbers(table)?;
                let (yes, no) = (yes.numbers(table)?, no.numbers(table)?);
                Ok((0..table.len())
                    .map(|row| if_else(test[row], yes[row], no[row]))
                    .collect())
            }
            ("mean", [x]) => x
                .mean_and_sd(table)
                .map(|(mean, _)| vec![mean; table.len()]),
            ("sd", [x]) => x.mean_and_sd(table).map(|(_, sd)| vec![sd; table.len()]),
            ("scale", [x]) => x
                .mean_and_sd(table)
                .and_then(|(mean, sd)| self.apply_one(table, x, |x| (x - mean) / sd)),
            _ if FUNCTIONS.contains(&name) => Err(self.not_understood().into()),
            _ => Err(
                Diagnostic::error(format!("formulas have no function `{name}`"))
                    .suggest(name, FUNCTIONS)
                    .into(),
            ),
        };
        numbers.map(Variable::Numbers)
    }

    /// Of the values that are not missing.
    fn mean_and_sd(&self, table: &Table) -> Result<(f64, f64)> {
        let mut known = self.numbers(table)?;
        known.retain(|x| !x.is_nan());
        let known = sorted(&known);
        Ok((mean(&known), variance(&known).sqrt()))
    }

    /// The value of an argument that may be written as `name = value`.
    fn unnamed(&self, name: &str) -> &Expression {
        match self {
            Self::Infix(key, "=", value) if **key == Self::Name(name.to_owned()) => value,
            _ => self,
        }
    }

    fn relevel(&self, table: &Table, reference: &Expression) -> Result<Variable> {
        let factor = self.labels(table)?.into_factor();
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
        Ok(Variable::Factor(Factor::with_levels(
            levels,
            (0..table.len()).map(|row| factor.value(row)),
        )))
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

fn if_else(test: f64, yes: f64, no: f64) -> f64 {
    // The product carries a missing test into the result.
    if test == 0.0 { no } else { yes + 0.0 * test }
}

/// Sorts as R does in a European locale: letter by letter, whatever the case and accents, with signs before
/// digits. So `10-14` comes before `5-9`, unlike in the natural order of units.
fn collation_key(text: &str) -> Vec<(bool, char)> {
    let letters = text
        .nfd()
        .filter(|&letter| !is_combining_mark(letter))
        .flat_map(char::to_lowercase);
    letters
        .map(|letter| (letter.is_alphanumeric(), letter))
        .collect()
}
