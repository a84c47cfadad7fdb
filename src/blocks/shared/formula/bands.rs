//! `cut`, which makes a factor of numbers.

use super::expression::Expression;
use super::scope::Scope;
use super::variable::{Factor, Variable};
use crate::diagnostic::{Diagnostic, Result};
use crate::stats::summary::sorted;
use crate::values::Value;

/// No model has more coefficients.
const MOST_BANDS: usize = 1000;
/// R prints breaks with three digits, or with up to twelve if that is needed to tell them apart.
const USUAL_DIGITS: usize = 3;
const MOST_DIGITS: usize = 12;

struct Bands {
    breaks: Vec<f64>,
    /// Whether a band holds its upper break, or else its lower one.
    is_right: bool,
    /// Whether the outermost break on the other side belongs to its band too.
    is_closed: bool,
}

impl Expression {
    pub(super) fn cut(
        &self,
        scope: Scope,
        x: &Expression,
        arguments: &[Expression],
    ) -> Result<Variable> {
        let [breaks, labels, closed, right, digits] = self.named(
            arguments,
            ["breaks", "labels", "include.lowest", "right", "dig.lab"],
        )?;
        let bands = Bands {
            breaks: self.breaks(scope, x, breaks)?,
            is_right: right.map_or(Ok(true), Expression::truth)?,
            is_closed: closed.map_or(Ok(false), Expression::truth)?,
        };
        let levels = match labels {
            Some(labels) => self.given_labels(labels, bands.breaks.len() - 1)?,
            None => bands.labels(digits.map_or(Ok(USUAL_DIGITS), |digits| {
                digits.whole(scope, 1, MOST_DIGITS)
            })?),
        };
        let mut codes = Vec::with_capacity(scope.table.len());
        for (row, number) in x.numbers(scope)?.into_iter().enumerate() {
            let band = bands.of(number);
            // R would drop the row, and most often that is everyone of age 0.
            if band.is_none() && !number.is_nan() && scope.needs(row) {
                let error = self.error_at(
                    scope.table,
                    row,
                    format!("`{self}` has no band for {number}"),
                );
                let hint = "begin the breaks with `-Inf` or end them with `Inf`, add `include.lowest = TRUE`, or leave the row out with `where`";
                return Err(error.hint(hint).into());
            }
            codes.push(band);
        }
        Ok(Variable::Factor(Factor { levels, codes }))
    }

    fn breaks(&self, scope: Scope, x: &Expression, given: Option<&Expression>) -> Result<Vec<f64>> {
        let mut breaks = sorted(&given.map_or(Ok(Vec::new()), |given| given.constants(scope))?);
        if let (Some(count), [_]) = (given, &breaks[..]) {
            breaks = even_breaks(&x.base_values(scope)?, count.whole(scope, 2, MOST_BANDS)?);
        }
        if breaks.len() < 2 || !breaks.is_sorted_by(|a, b| a < b) {
            let error = Diagnostic::unfit(format!("`{self}` needs two or more different breaks"));
            return Err(error
                .hint(format!("write them as in `cut({x}, c(-Inf, 65, 80, Inf))`"))
                .into());
        }
        Ok(breaks)
    }

    fn given_labels(&self, labels: &Expression, count: usize) -> Result<Vec<Value>> {
        let mut words: Vec<Value> = Vec::new();
        for label in labels
            .arguments_of("c")
            .unwrap_or(std::slice::from_ref(labels))
        {
            match label {
                Self::Text(text) if !words.contains(&text.as_str().into()) => {
                    words.push(text.as_str().into())
                }
                _ => break,
            }
        }
        if words.len() != count {
            let error = Diagnostic::error(format!(
                "`{self}` has {count} bands, so it needs {count} different labels"
            ));
            return Err(error
                .hint("write them in quotes, as in `labels = c('young', 'old')`")
                .into());
        }
        Ok(words)
    }
}

/// Bands of equal width over `ascending` values. As in R, the outer ones reach a thousandth further.
fn even_breaks(ascending: &[f64], count: usize) -> Vec<f64> {
    let [low, .., high] = *ascending else {
        return Vec::new();
    };
    let mut breaks =
        Vec::from_iter((0..=count).map(|k| low + k as f64 * ((high - low) / count as f64)));
    (breaks[0], breaks[count]) = (low - (high - low) / 1000.0, high + (high - low) / 1000.0);
    breaks
}

impl Bands {
    fn of(&self, x: f64) -> Option<u32> {
        let last = self.breaks.len() - 1;
        let above = match self.is_right {
            true if self.is_closed && x == self.breaks[0] => 1,
            true => self.breaks.partition_point(|&edge| edge < x),
            false if self.is_closed && x == self.breaks[last] => last,
            false => self.breaks.partition_point(|&edge| edge <= x),
        };
        (1..=last).contains(&above).then(|| above as u32 - 1)
    }

    fn labels(&self, least_digits: usize) -> Vec<Value> {
        let printed =
            |digits| Vec::from_iter(self.breaks.iter().map(|&edge| as_in_c(edge, digits)));
        let edges = (least_digits..=MOST_DIGITS)
            .map(printed)
            .find(|edges| edges.windows(2).all(|pair| pair[0] != pair[1]))
            .unwrap_or_else(|| self.breaks.iter().map(f64::to_string).collect());
        let mut labels = Vec::new();
        for (band, pair) in edges.windows(2).enumerate() {
            let open = if !self.is_right || (self.is_closed && band == 0) {
                '['
            } else {
                '('
            };
            let close = if self.is_right || (self.is_closed && band + 2 == edges.len()) {
                ']'
            } else {
                ')'
            };
            labels.push(format!("{open}{},{}{close}", pair[0], pair[1]).into());
        }
        labels
    }
}

/// As C's `%g` prints a number with so many digits.
fn as_in_c(number: f64, digits: usize) -> String {
    let scientific = format!("{number:.*e}", digits - 1);
    let Some((mantissa, exponent)) = scientific.split_once('e') else {
        return if number > 0.0 { "Inf" } else { "-Inf" }.to_owned();
    };
    let exponent: i32 = exponent.parse().unwrap_or(0);
    if (-4..digits as i32).contains(&exponent) {
        (scientific.parse().unwrap_or(number) + 0.0).to_string()
    } else {
        format!("{}e{exponent:+03}", mantissa.parse().unwrap_or(number))
    }
}
