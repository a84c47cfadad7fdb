//! The arguments of `ns`, `poly` and `cut`, which are the same for all rows.

use super::expression::Expression::{self, Call, Infix, Name, Number, Parentheses, Prefix, Truth};
use super::scope::Scope;
use crate::diagnostic::{Diagnostic, Result, quoted_list};
use crate::stats::summary::quantile;

/// No model has so many coefficients.
const MOST_NUMBERS: f64 = 1000.0;

impl Expression {
    /// The `arguments` of this call that have these `names`, given by name or else in order, as in R.
    pub(super) fn named<'a, const N: usize>(
        &self,
        arguments: &'a [Expression],
        names: [&str; N],
    ) -> Result<[Option<&'a Expression>; N]> {
        let mut found = [None; N];
        let (named, plain): (Vec<_>, Vec<_>) = arguments
            .iter()
            .partition(|argument| matches!(argument, Infix(_, "=", _)));
        for argument in named.into_iter().chain(plain) {
            let place = match argument {
                Infix(key, "=", _) => names.iter().position(|name| key.to_string() == *name),
                _ => found.iter().position(Option::is_none),
            };
            let Some(place) = place.filter(|&place| found[place].is_none()) else {
                let error =
                    Diagnostic::error(format!("`{self}` cannot take the argument `{argument}`"));
                return Err(error
                    .hint(format!(
                        "after the numbers, it takes {}",
                        quoted_list(&names)
                    ))
                    .into());
            };
            found[place] = Some(argument.unnamed(names[place]));
        }
        Ok(found)
    }

    /// A number, or several as `c()`, `seq()`, `a:b` or `quantile()` give them.
    pub(super) fn constants(&self, scope: Scope) -> Result<Vec<f64>> {
        match self {
            Number(number) => Ok(vec![*number]),
            Name(name) if name == "Inf" => Ok(vec![f64::INFINITY]),
            Parentheses(inner) | Prefix("+", inner) => inner.constants(scope),
            Prefix("-", inner) => Ok(inner.constants(scope)?.iter().map(|x| -x).collect()),
            Infix(from, ":", to) => self.sequence(from.constant(scope)?, to.constant(scope)?, 1.0),
            Infix(left, operator @ ("*" | "/"), right) => {
                let (left, right) = (left.constants(scope)?, right.constant(scope)?);
                Ok(left
                    .iter()
                    .map(|x| {
                        if *operator == "*" {
                            x * right
                        } else {
                            x / right
                        }
                    })
                    .collect())
            }
            Call(name, parts) if name == "c" => {
                let parts = parts.iter().map(|part| part.constants(scope));
                Ok(parts.collect::<Result<Vec<_>>>()?.concat())
            }
            Call(name, arguments) if name == "seq" => {
                match self.named(arguments, ["from", "to", "by"])? {
                    [Some(from), Some(to), by] => {
                        let by = by.map_or(Ok(1.0), |by| by.constant(scope))?;
                        self.sequence(from.constant(scope)?, to.constant(scope)?, by)
                    }
                    _ => Err(self.not_constant().into()),
                }
            }
            Call(name, arguments) if name == "quantile" => {
                let [shares, _] = self.named(&arguments[1..], ["probs", "na.rm"])?;
                let shares = shares.map_or(Ok(vec![0.0, 0.25, 0.5, 0.75, 1.0]), |shares| {
                    shares.constants(scope)
                })?;
                let values = arguments[0].base_values(scope)?;
                let quantiles =
                    Vec::from_iter(shares.iter().map(|&share| quantile(&values, share)));
                if quantiles.iter().any(|x| x.is_nan()) {
                    Err(self.not_constant().into())
                } else {
                    Ok(quantiles)
                }
            }
            _ => Err(self.not_constant().into()),
        }
    }

    fn constant(&self, scope: Scope) -> Result<f64> {
        match self.constants(scope)?[..] {
            [number] => Ok(number),
            _ => Err(Diagnostic::error(format!("`{self}` must be one number"))
                .hint("write just the number")
                .into()),
        }
    }

    /// A whole number from `least` to `most`.
    pub(super) fn whole(&self, scope: Scope, least: usize, most: usize) -> Result<usize> {
        let number = self.constant(scope)?;
        if number.fract() == 0.0 && (least as f64..=most as f64).contains(&number) {
            return Ok(number as usize);
        }
        let error = Diagnostic::error(format!(
            "`{self}` is not a number that the formula can use here"
        ));
        Err(error
            .hint(format!("give a whole number from {least} to {most}"))
            .into())
    }

    pub(super) fn truth(&self) -> Result<bool> {
        match self {
            Truth(truth) => Ok(*truth),
            Name(name) if name == "T" || name == "F" => Ok(name == "T"),
            _ => Err(
                Diagnostic::error(format!("`{self}` is neither true nor false"))
                    .hint("write `TRUE` or `FALSE`")
                    .into(),
            ),
        }
    }

    fn sequence(&self, from: f64, to: f64, by: f64) -> Result<Vec<f64>> {
        // R allows as much for rounding.
        let steps = ((to - from) / by + 1e-10).floor();
        if !(0.0..MOST_NUMBERS).contains(&steps) {
            let error = Diagnostic::error(format!(
                "`{self}` must give from 1 to {MOST_NUMBERS} numbers"
            ));
            return Err(error.hint("check its ends and its step").into());
        }
        Ok((0..=steps as usize)
            .map(|step| from + step as f64 * by)
            .collect())
    }

    fn not_constant(&self) -> Diagnostic {
        Diagnostic::error(format!("`{self}` gives no fixed numbers")).hint(
            "write them as in `c(0, 65, Inf)`, `seq(0, 100, 10)` or `quantile(age, c(0.25, 0.75))`",
        )
    }
}
