//! The errors and warnings that a comparison can bring.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::resolver::Resolver;
use super::scope::{Found, Scope};
use super::term::{Inferred, Term};
use crate::diagnostic::{Diagnostic, Result};
use crate::sql::place::Place;
use crate::sql::syntax::tree::{At, Expr, Node};
use crate::sql::syntax::typos::Typo;
use crate::values::comparison::{self, Mismatch, Test};
use crate::values::{CodeStyle, ColumnType, Date, Value, is_digits, shortened};

/// One side of a comparison, and where it stands.
pub type Side<'t> = (&'t Term, &'t At);

impl Resolver<'_> {
    /// `not x in (…)` and `not x like …` leave out empty cells as `<>` does.
    pub(super) fn note_negation(&mut self, negated: &Expr, scope: &Scope<'_>) {
        if let Node::In(subject, list) | Node::Like(subject, _, list) = &negated.node
            && let Node::Column { table, name } = &subject.node
            && let Found::One(field) = scope.find(table.as_deref(), name)
            && let Some(Node::Constant(constant, _)) = list.first().map(|first| &first.node)
        {
            self.note_exclusion(&field.term, constant);
        }
    }

    fn note_exclusion(&mut self, term: &Term, constant: &Value) {
        if let Some(text) = constant
            .text()
            .filter(|text| self.is_in_where && !text.is_empty())
        {
            term.copied()
                .for_each(|place| self.usage.of(place).excluded = Some(text.to_owned()));
        }
    }

    pub(super) fn note_constant(&mut self, term: &Term, operator: &str, constant: &Value) {
        if operator == "<>" {
            self.note_exclusion(term, constant);
        }
        for place in term.copied().filter(|_| term.inferred != Inferred::Unknown) {
            let usage = self.usage.of(place);
            match (operator, constant) {
                (_, Value::Missing) => usage.handles_missing = true,
                (">" | ">=", _) => usage.has_lower_bound = true,
                ("<" | "<=", _) => usage.has_upper_bound = true,
                (_, Value::Text(text)) => usage.sought.extend([text.to_string()]),
                _ => {}
            }
        }
    }

    pub(super) fn warn_of_bound(&mut self, term: &Term, operator: &str, constant: &Value) {
        for column in term
            .copied()
            .map(|place| self.column(place))
            .collect::<Vec<_>>()
        {
            let (name, column_type) = (&column.name, &column.column_type);
            let row = column.position(|cell| {
                comparison::warning(column_type, name, cell, operator, constant).is_some()
            });
            if let Some(warning) = row.and_then(|row| {
                comparison::warning(column_type, name, &column.get(row), operator, constant)
            }) {
                self.usage.warn(warning);
            }
        }
    }

    /// Refuses digits that would keep other rows as a number than as text, and says whether they go by letter.
    /// A number is meant by value, but digits in quotes may be meant letter by letter.
    pub(super) fn check_codes(
        &mut self,
        subject: Side<'_>,
        test: Test,
        at: &At,
        constant: &Value,
    ) -> Result<bool> {
        let written = constant.to_string();
        let mut is_by_letter = false;
        for place in subject.0.copied() {
            let column = self.column(place);
            let name = &column.name;
            match (&column.column_type, constant) {
                (ColumnType::Code(CodeStyle::Text) | ColumnType::Text, Value::Number(_)) => {
                    if let Some(error) = self.unclear_code(place, test, at, &written) {
                        return Err(error.hint(format!("compare `cast({name} as integer)` for the value, or put the code in quotes as the file has it")).into());
                    }
                }
                (&ColumnType::Code(CodeStyle::Filled { width, has_longer }), Value::Text(text))
                    if test == Test::Order && is_digits(text) =>
                {
                    is_by_letter = true;
                    let remedy = format!(
                        "compare `substr({name}, 1, {})` for the first digits, or write {text} without quotes for the value",
                        text.len()
                    );
                    let error = self
                        .unclear_code(place, test, at, text)
                        .map(|error| error.hint(remedy));
                    let usage = self.usage.of(place);
                    usage.has_prefix |= comparison::is_prefix(text, width, has_longer);
                    usage.unclear_range = usage.unclear_range.take().or(error);
                }
                _ => {}
            }
        }
        Ok(is_by_letter)
    }

    fn unclear_code(&self, place: Place, test: Test, at: &At, written: &str) -> Option<Diagnostic> {
        let (column, number) = (self.column(place), written.parse::<f64>().ok()?);
        let mut unclear = BTreeSet::new();
        for code in column.texts().into_iter().filter(|text| is_digits(text)) {
            let (by_letter, by_value) = (
                code.cmp(written),
                code.parse::<f64>()
                    .map_or(Ordering::Equal, |own| own.total_cmp(&number)),
            );
            if by_letter.is_eq() != by_value.is_eq()
                || (test == Test::Order && by_letter != by_value)
            {
                unclear.insert(code);
            }
        }
        let code = shortened(unclear.first()?);
        Some(self.statement.error(at, format!("`{code}` in column `{}` compares with `{written}` in one way as a number and in another as text", column.name)))
    }

    /// `2024-01-31`, which SQLite takes for 1992.
    pub(super) fn refuse_unquoted_date(&self, side: Side<'_>, other: Side<'_>) -> Result<()> {
        let text = self.statement.text.get(side.1.clone()).unwrap_or_default();
        let is_figures = side.0.constant.is_none()
            && side.0.uses.is_empty()
            && text.chars().all(|c| c.is_ascii_digit() || "-/".contains(c));
        let is_period = matches!(&other.0.inferred, Inferred::Type(ColumnType::Period(periods)) if !periods.is_numeric);
        if is_figures && !text.is_empty() && (is_period || Date::read(text).is_some()) {
            return Err(Typo::unquoted_date(text, side.1.clone())
                .error()
                .at(&self.statement.span(side.1))
                .into());
        }
        Ok(())
    }

    pub(super) fn text_beside_number(
        &self,
        subject: Side<'_>,
        at: &At,
        number: &Value,
    ) -> Diagnostic {
        let written = shortened(self.statement.text.get(subject.1.clone()).unwrap_or("this"));
        let is_call = subject
            .0
            .sql
            .starts_with(&format!("{}(", written.to_lowercase()));
        let error = self.statement.error(
            at,
            format!("`{written}` gives text, which cannot be compared with the number {number}"),
        );
        error.hint(format!(
            "make it a number with `cast({written}{} as integer)`",
            if is_call { "(…)" } else { "" }
        ))
    }

    pub(super) fn mismatch(&self, subject: Side<'_>, at: &At, mismatch: Mismatch) -> Diagnostic {
        let name = match subject.0.copied().next() {
            Some(place) => format!("column `{}`", self.column(place).name),
            None => format!(
                "`{}`",
                shortened(self.statement.text.get(subject.1.clone()).unwrap_or("this"))
            ),
        };
        self.statement
            .error(at, format!("{name} {}", mismatch.fault))
            .hint(mismatch.remedy)
    }
}
