//! The value of an expression in every row of a table.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::expression::Expression;
use super::variable::{Factor, Variable};
use crate::diagnostic::{Diagnostic, Result};
use crate::locale::Format;
use crate::stats::summary::{mean, sorted, variance};
use crate::table::{Admit, Table};
use crate::values::Value;

const FUNCTIONS: [&str; 16] = [
    "I", "factor", "relevel", "log", "log2", "log10", "log1p", "exp", "sqrt", "abs", "pmin",
    "pmax", "ifelse", "mean", "sd", "scale",
];

impl Expression {
    /// A column that one slip has made text is refused, since each of its numbers would get a coefficient.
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
            levels.sort_by_cached_key(|level| collation_key(&level.to_string()));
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
        let result = |row: usize| {
            let values: [f64; N] = std::array::from_fn(|k| columns[k][row]);
            match function(values) {
                _ if values.iter().any(|value| value.is_nan()) => Ok(f64::NAN),
                result if result.is_finite() => Ok(result),
                _ => {
                    let message = format!(
                        "`{self}` has no finite value where `{}` is {}",
                        arguments[N - 1],
                        values[N - 1]
                    );
                    Err(self
                        .error_at(table, row, message)
                        .hint("correct the row, or leave it out with `where`")
                        .into())
                }
            }
        };
        (0..table.len()).map(result).collect()
    }

    fn infix(&self, table: &Table, operator: &str, sides: [&Expression; 2]) -> Result<Variable> {
        let number = |function: fn([f64; 2]) -> f64| {
            self.apply(table, sides, function).map(Variable::Numbers)
        };
        let condition = |test: fn(f64, f64) -> bool| {
            self.apply(table, sides, |[a, b]| test(a, b).into())
                .map(Variable::Conditions)
        };
        match operator {
            "+" => number(|[a, b]| a + b),
            "-" => number(|[a, b]| a - b),
            "*" => number(|[a, b]| a * b),
            "/" => number(|[a, b]| a / b),
            "^" => number(|[a, b]| libm::pow(a, b)),
            "<" => condition(|a, b| a < b),
            ">" => condition(|a, b| a > b),
            "<=" => condition(|a, b| a <= b),
            ">=" => condition(|a, b| a >= b),
            "&" | "|" => {
                // As in R, one side can settle the answer while the other is missing.
                let settling = operator == "|";
                let answer = |(a, b): (f64, f64)| match [a, b] {
                    both if both.iter().any(|&x| !x.is_nan() && (x != 0.0) == settling) => {
                        f64::from(settling)
                    }
                    _ if a.is_nan() || b.is_nan() => f64::NAN,
                    _ => f64::from(!settling),
                };
                Ok(Variable::Conditions(
                    sides[0]
                        .numbers(table)?
                        .into_iter()
                        .zip(sides[1].numbers(table)?)
                        .map(answer)
                        .collect(),
                ))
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
        let clashes = |choice: &Variable| {
            left.is_words() && choice.has_numbers() || choice.is_words() && left.has_numbers()
        };
        if right.iter().any(clashes) {
            let message = format!(
                "`{self} {operator} {other}` compares words with numbers, which are never equal"
            );
            let hint = "put words in quotes, as in `smoker == 'yes'`; write numbers, `TRUE` and `FALSE` without";
            return Err(Diagnostic::error(message).hint(hint).into());
        }
        let answer = |row: usize| match left.value(row) {
            value if value.is_missing() || right.iter().any(|choice| choice.key(row).is_nan()) => {
                f64::NAN
            }
            value => f64::from(
                right
                    .iter()
                    .any(|choice| choice.value(row).names_same(&value))
                    != (operator == "!="),
            ),
        };
        Ok(Variable::Conditions((0..table.len()).map(answer).collect()))
    }

    fn call(&self, table: &Table, name: &str, arguments: &[Expression]) -> Result<Variable> {
        let of_one = |x, function: &dyn Fn(f64) -> f64| self.apply(table, [x], |[x]| function(x));
        let moments = |x: &Expression| -> Result<(f64, f64)> {
            let known = sorted(
                &x.numbers(table)?
                    .into_iter()
                    .filter(|x| !x.is_nan())
                    .collect::<Vec<_>>(),
            );
            Ok((mean(&known), variance(&known).sqrt()))
        };
        let numbers = match (name, arguments) {
            ("I", [x]) => return x.evaluate(table),
            ("factor" | "as.factor", [x]) => {
                return Ok(Variable::Factor(x.labels(table)?.into_factor()));
            }
            ("relevel", [x, reference]) => return x.relevel(table, reference.unnamed("ref")),
            ("log", [x]) => of_one(x, &libm::log),
            ("log", [x, base]) => self.apply(table, [base.unnamed("base"), x], |[base, x]| {
                libm::log(x) / libm::log(base)
            }),
            ("log2", [x]) => of_one(x, &libm::log2),
            ("log10", [x]) => of_one(x, &libm::log10),
            ("log1p", [x]) => of_one(x, &libm::log1p),
            ("exp", [x]) => of_one(x, &libm::exp),
            ("sqrt", [x]) => of_one(x, &f64::sqrt),
            ("abs", [x]) => of_one(x, &f64::abs),
            ("pmin", [a, b]) => self.apply(table, [a, b], |[a, b]| a.min(b)),
            ("pmax", [a, b]) => self.apply(table, [a, b], |[a, b]| a.max(b)),
            ("ifelse", [test, yes, no]) => {
                let (test, yes, no) = (
                    test.numbers(table)?,
                    yes.numbers(table)?,
                    no.numbers(table)?,
                );
                let choose = |row: usize| {
                    if test[row] == 0.0 {
                        no[row]
                    } else {
                        yes[row] + 0.0 * test[row]
                    }
                };
                Ok((0..table.len()).map(choose).collect())
            }
            ("mean", [x]) => moments(x).map(|(mean, _)| vec![mean; table.len()]),
            ("sd", [x]) => moments(x).map(|(_, sd)| vec![sd; table.len()]),
            ("scale", [x]) => moments(x).and_then(|(mean, sd)| of_one(x, &|x| (x - mean) / sd)),
            _ if FUNCTIONS.contains(&name) => Err(self.not_understood().into()),
            _ => Err(
                Diagnostic::error(format!("formulas have no function `{name}`"))
                    .suggest(name, FUNCTIONS)
                    .into(),
            ),
        };
        numbers.map(Variable::Numbers)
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
