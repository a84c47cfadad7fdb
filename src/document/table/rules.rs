//! How each column of a table makes its total. Where that is not known, there is an error and never a sum.

use crate::diagnostic::{Diagnostic, Errors, Result};
use crate::locale::{Format, round_half_away};
use crate::options::Options;
use crate::table::{Column, Mark, Pooling, RatePart, Table, Totalling};

/// A rate with more decimals than this has not been rounded.
const MOST_DECIMALS: u8 = 6;
/// Of a rate that has not been rounded, as a share of it.
const TOLERANCE: f64 = 1e-6;

pub struct Rules<'a> {
    /// All columns of the rows, also those that are not shown.
    pub all: &'a Table,
    pub layout: &'a Options,
}

impl Rules<'_> {
    /// Refuses a name in `total-of` that is no column.
    pub fn check_names(&self) -> Result<()> {
        for (name, _) in self.layout.map::<&str>("total-of") {
            self.column(name)?;
        }
        Ok(())
    }

    /// Never `SumIfWhole`, and `Pooled` only if the rows bear it out.
    pub fn of(&self, column: &Column) -> Result<Totalling> {
        let mut written = self.layout.map::<&str>("total-of").into_iter();
        let is_own = |name| {
            self.all
                .get(name)
                .is_some_and(|own| own.name == column.name)
        };
        if let Some((_, formula)) = written.find(|(name, _)| is_own(name)) {
            return self.written(column, formula.trim());
        }
        Ok(match &column.totalling {
            _ if !column.column_type.is_amount() || column.format == Format::PValue => {
                Totalling::Blank
            }
            Totalling::SumIfWhole if is_whole(column) => Totalling::Sum,
            Totalling::SumIfWhole => Totalling::Unknown,
            Totalling::Pooled(pooling) if !self.holds(column, pooling) => Totalling::Unknown,
            known => known.clone(),
        })
    }

    fn holds(&self, column: &Column, pooling: &Pooling) -> bool {
        let parts = [&pooling.events, &pooling.base].map(|name| self.all.get(name));
        let [Some(events), Some(base)] = parts else {
            return false;
        };
        let add_up = [events, base].iter().all(|part| {
            !matches!(part.totalling, Totalling::Pooled(_)) && self.of(part) == Ok(Totalling::Sum)
        });
        add_up && first_misfit(column, pooling, [events, base]).is_none()
    }

    fn written(&self, column: &Column, formula: &str) -> Result<Totalling> {
        match formula {
            "sum" => return Ok(Totalling::Sum),
            "none" => return Ok(Totalling::Blank),
            _ => {}
        }
        let Some((names, per)) = parse_rate(formula) else {
            let message = format!("`{formula}` is no way to make a total");
            let hint = "write `sum`, `none`, or a rate such as `deaths / population * 1000`";
            return Err(self.layout.error("total-of", message).hint(hint).into());
        };
        let parts = [self.column(names[0])?, self.column(names[1])?];
        let pooling = Pooling {
            events: parts[0].name.clone(),
            base: parts[1].name.clone(),
            per,
            part: RatePart::Value,
        };
        let Some(row) = first_misfit(column, &pooling, parts) else {
            return Ok(Totalling::Pooled(pooling.into()));
        };
        let message = format!(
            "`{}` is not `{formula}`: one row has {}, where that gives {}",
            column.name,
            column.get(row),
            pooling.of(parts[0].number(row), parts[1].number(row))
        );
        let hint = "check the two columns and the factor; a standardised rate cannot be pooled, so write `none` for it";
        Err(self.layout.error("total-of", message).hint(hint).into())
    }

    fn column(&self, name: &str) -> Result<&Column> {
        let span = self.layout.span("total-of");
        self.all.column(name).map_err(|errors| errors.or_at(span))
    }

    /// For a column whose total is not known.
    pub fn refusal(&self, column: &Column) -> Errors {
        let name = &column.name;
        Diagnostic::error(format!(
            "`{name}` may be a rate or a mean, so it has no total that Yearbook knows"
        ))
        .at(self.layout.span("totals"))
        .hint(format!(
            "pool it with `total-of = {{ {name:?} = \"deaths / population * 1000\" }}` and your own columns; or write \"none\" there for an empty cell, or \"sum\" if it does add up"
        ))
        .into()
    }
}

fn is_whole(column: &Column) -> bool {
    column
        .position(|value| value.number().fract().abs() > 0.0)
        .is_none()
}

/// The two columns and the factor of `100 * a / b` or `a / b * 100`.
fn parse_rate(formula: &str) -> Option<([&str; 2], f64)> {
    let (mut events, mut base, mut per, mut divides) = (None, None, 1.0, false);
    for piece in formula.split_inclusive(['*', '/']) {
        let word = piece.trim_end_matches(['*', '/']).trim();
        match (word.parse::<f64>(), divides) {
            (Ok(factor), false) => per *= factor,
            (Ok(factor), true) => per /= factor,
            (Err(_), false) if events.is_none() => events = Some(word),
            (Err(_), true) if base.is_none() => base = Some(word),
            _ => return None,
        }
        divides = piece.ends_with('/');
    }
    per.is_normal().then_some(([events?, base?], per))
}

/// The first row whose value is not that rate of its `parts`, to the digits that the column has.
fn first_misfit(column: &Column, pooling: &Pooling, parts: [&Column; 2]) -> Option<usize> {
    let decimals = (0..=MOST_DECIMALS).find(|&decimals| {
        let mut values = column.iter_numbers();
        values.all(|value| value.is_nan() || round_half_away(value, decimals) == value)
    });
    let rounding = decimals.map_or(0.0, |decimals| 0.5 * libm::pow(0.1, decimals.into()));
    (0..column.len()).find(|&row| {
        let rate = pooling.of(parts[0].number(row), parts[1].number(row));
        let are_exact = parts.iter().all(|part| part.mark(row) != Mark::Rounded);
        are_exact && (column.number(row) - rate).abs() > rounding + TOLERANCE * rate.abs()
    })
}
