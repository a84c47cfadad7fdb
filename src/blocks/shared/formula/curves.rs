//! `poly` and `ns`, which give a covariate several columns.

use super::expression::Expression;
use super::scope::Scope;
use super::variable::Variable;
use crate::diagnostic::{Diagnostic, Result};
use crate::stats::regression::smooth::{NaturalSplines, Polynomials};
use crate::stats::summary::{quantile, sorted};

/// Our choice: far more than a curve needs. Each column costs a number for every row.
const MOST_COLUMNS: usize = 50;

impl Expression {
    pub(super) fn polynomials(
        &self,
        scope: Scope,
        x: &Expression,
        arguments: &[Expression],
    ) -> Result<Variable> {
        let [degree, raw] = self.named(arguments, ["degree", "raw"])?;
        let degree = degree.map_or(Ok(1), |degree| degree.whole(scope, 1, MOST_COLUMNS))?;
        if raw.map_or(Ok(false), Expression::truth)? {
            return self.curves(scope, x, degree, |x| {
                (1..=degree as i32).map(|power| x.powi(power)).collect()
            });
        }
        let known = x.base_values(scope)?;
        if known.chunk_by(|a, b| a == b).count() <= degree {
            return Err(self.too_few_values(x).into());
        }
        let polynomials = Polynomials::new(&known, degree);
        self.curves(scope, x, degree, |x| polynomials.at(x))
    }

    pub(super) fn natural_splines(
        &self,
        scope: Scope,
        x: &Expression,
        arguments: &[Expression],
    ) -> Result<Variable> {
        let [df, knots, ends] = self.named(arguments, ["df", "knots", "Boundary.knots"])?;
        let mut known = x.base_values(scope)?;
        let ends = match ends {
            Some(ends) => sorted(&ends.constants(scope)?),
            None => Vec::from_iter(known.first().into_iter().chain(known.last()).copied()),
        };
        let [low, high] = ends[..] else {
            return Err(self.misplaced_knots().into());
        };
        known.retain(|x| (low..=high).contains(x));
        let inner = match knots {
            Some(knots) => sorted(&knots.constants(scope)?),
            None => {
                let df = df.map_or(Ok(1), |df| df.whole(scope, 1, MOST_COLUMNS))?;
                (1..df)
                    .map(|k| quantile(&known, k as f64 / df as f64))
                    .collect()
            }
        };
        let all = [&[low], &inner[..], &[high]].concat();
        if !all.is_sorted_by(|a, b| a < b)
            || !(high - low).is_finite()
            || inner.len() >= MOST_COLUMNS
        {
            return Err(if knots.is_some() {
                self.misplaced_knots()
            } else {
                self.too_few_values(x)
            }
            .into());
        }
        let splines = NaturalSplines::new(&inner, [low, high]);
        self.curves(scope, x, inner.len() + 1, |x| splines.at(x))
    }

    fn curves(
        &self,
        scope: Scope,
        x: &Expression,
        count: usize,
        at: impl Fn(f64) -> Vec<f64>,
    ) -> Result<Variable> {
        let numbers = x.numbers(scope)?;
        let mut columns = vec![vec![f64::NAN; numbers.len()]; count];
        for (row, &number) in numbers
            .iter()
            .enumerate()
            .filter(|(_, number)| number.is_finite())
        {
            for (column, value) in columns.iter_mut().zip(at(number)) {
                if !value.is_finite() {
                    let error = self.error_at(
                        scope.table,
                        row,
                        format!("`{self}` has no finite value where `{x}` is {number}"),
                    );
                    return Err(error.hint("correct the row, or use a lower degree").into());
                }
                column[row] = value;
            }
        }
        Ok(if count == 1 {
            Variable::Numbers(columns.remove(0))
        } else {
            Variable::Curves(numbers, columns)
        })
    }

    fn too_few_values(&self, x: &Expression) -> Diagnostic {
        Diagnostic::unfit(format!("`{x}` has too few different values for `{self}`"))
            .hint(format!("ask for fewer columns, or use `factor({x})`"))
    }

    fn misplaced_knots(&self) -> Diagnostic {
        Diagnostic::unfit(format!("the knots of `{self}` do not fit the data")).hint(format!(
            "give fewer than {MOST_COLUMNS} different `knots` between the smallest and the largest value, or between two `Boundary.knots`"
        ))
    }
}
