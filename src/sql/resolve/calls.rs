//! Calls of functions: of one row, of a group, and of a window.

use super::make::Make;
use super::resolver::Resolver;
use super::scope::Scope;
use super::term::{Inferred, Term, listed};
use super::traces::{OF_OTHER_ROW, Tail};
use crate::diagnostic::Result;
use crate::sql::run::typed_calls::TypedCall;
use crate::sql::run::{OWN, aggregates, dates, trace};
use crate::sql::syntax::quoted;
use crate::sql::syntax::tree::{At, Call, Sorting, Window};
use crate::table::{Derivation, RatePart, Totalling};
use crate::values::period::{PeriodType, Unit};
use crate::values::{ColumnType, Date, Value, is_listed};

const NUMBER: Inferred = Inferred::Type(ColumnType::Number);
/// Besides `min` and `max` of one argument.
const OF_GROUP: &str = "sum total avg count median quantile variance stdev group_concat string_agg";
const GIVING_TEXT: &str = "char concat concat_ws format group_concat hex lower ltrim printf quote replace rtrim \
    string_agg substr substring time timediff trim typeof upper";

impl Resolver<'_> {
    pub(super) fn call(&mut self, call: &Call, at: &At, scope: &Scope<'_>) -> Result<Term> {
        let name = call.name.as_str();
        if name.starts_with(OWN) {
            return Err(self
                .statement
                .error(at, format!("there is no function `{name}`"))
                .into());
        }
        let was_in_where = std::mem::take(&mut self.is_in_where);
        let arguments = self.exprs(&call.arguments, scope)?;
        let tail = self.tail(call, scope)?;
        self.is_in_where = was_in_where;
        let is_of_group =
            is_listed(name, OF_GROUP) || (is_listed(name, "min max") && arguments.len() == 1);
        if is_of_group || call.window.is_some() || call.filter.is_some() {
            return Ok(self.of_many_rows(call, &arguments, &tail, scope));
        }
        if let ("rounded", [count]) = (name, &arguments[..]) {
            return Ok(self.as_published(count));
        }
        if dates::NAMES.contains(&name) {
            return self.date_function(name, &arguments, at);
        }
        Ok(self.of_one_row(name, &arguments))
    }

    /// A count as `round-to` rounds it.
    fn as_published(&mut self, count: &Term) -> Term {
        let Some(step) = self.round_to else {
            return count.passed_on(count.sql.clone());
        };
        let sql = format!("(round({} * 1.0 / {step}) * {step})", self.operand(count));
        let term = Term::derived(sql, count.inferred.clone(), [count]);
        if count.traces.is_empty() {
            term
        } else {
            term.traced_by(format!("{}({})", trace::COARSE, count.trace()))
        }
    }

    fn of_one_row(&mut self, name: &str, arguments: &[Term]) -> Term {
        let sql = format!("{}({})", function_name(name), listed(arguments));
        let keeps_meaning = arguments
            .first()
            .and_then(Term::column_type)
            .filter(ColumnType::has_meaning);
        match (name, arguments) {
            ("coalesce" | "ifnull", _) => {
                arguments
                    .iter()
                    .flat_map(Term::copied)
                    .for_each(|place| self.usage.of(place).handles_missing = true);
                Term::one_of(sql, arguments)
            }
            ("min" | "max", [first, rest @ ..]) => {
                let mut term = Term::one_of(String::new(), arguments);
                term.sql = format!(
                    "{name}({}, {})",
                    self.sorted(&first.sql, &term),
                    listed(rest)
                );
                term.changed()
            }
            ("iif" | "if", [_, _, ..]) => {
                let (mut conditions, mut choices) = (Vec::new(), Vec::new());
                for pair in arguments.chunks(2) {
                    choices.extend(pair.last().cloned());
                    conditions.extend(pair.first().filter(|_| pair.len() == 2).cloned());
                }
                self.chosen(sql, &choices, &conditions)
            }
            ("nullif", [value, other]) if other.constant == Some(0.0.into()) => {
                value.passed_on(sql)
            }
            ("nullif", [value, other]) => value.passed_on(sql).depending_on([other]).changed(),
            ("trim" | "ltrim" | "rtrim", [text])
                if text.column_type().is_some_and(|known| !known.is_numeric()) =>
            {
                text.passed_on(sql)
            }
            ("upper" | "lower", [_])
                if keeps_meaning.as_ref().is_some_and(|known| {
                    !known.is_numeric() && !matches!(known, ColumnType::Ordered(_))
                }) =>
            {
                Term::derived(sql, arguments[0].inferred.clone(), arguments)
            }
            ("abs", [number]) => rounded(format!("abs({})", self.operand(number)), number, &[]),
            ("round" | "floor" | "ceil" | "ceiling" | "trunc", [number, rest @ ..]) => {
                rounded(sql, number, rest).made(number.make.clone())
            }
            _ if is_listed(name, GIVING_TEXT) => Term::derived(sql, Inferred::NewText, arguments),
            _ => Term::derived(sql, NUMBER, arguments),
        }
    }

    fn of_many_rows(
        &mut self,
        call: &Call,
        arguments: &[Term],
        tail: &Tail,
        scope: &Scope<'_>,
    ) -> Term {
        let (name, is_window) = (call.name.as_str(), call.window.is_some());
        let written = |function: &str, list: &str| {
            format!(
                "{function}({}{list}{}){}",
                if call.is_distinct { "distinct " } else { "" },
                tail.order,
                tail.after
            )
        };
        let plain = written(&function_name(name), &listed(arguments));
        let term = match (name, arguments) {
            ("sum" | "total" | "avg", [number]) => {
                let (function, list) = self.sum(call, number);
                summed(written(&function, &list), number, name == "avg")
            }
            ("min" | "max", [value]) => {
                value.passed_on(written(name, &self.sorted(&value.sql, value)))
            }
            ("count", _) => Term::derived(plain, Inferred::Type(ColumnType::Count), arguments),
            ("median" | "quantile", [number, ..])
                if number.inferred == Inferred::Type(ColumnType::Year) =>
            {
                Term::derived(plain, number.inferred.clone(), arguments)
            }
            ("lag" | "lead", [value, offset, default]) => {
                Term::one_of(plain, [value, default]).depending_on([offset])
            }
            (_, [value, rest @ ..]) if is_listed(name, OF_OTHER_ROW) => {
                value.passed_on(plain).depending_on(rest)
            }
            _ if is_listed(name, GIVING_TEXT) => Term::derived(plain, Inferred::NewText, arguments),
            _ => Term::derived(plain, NUMBER, arguments),
        };
        let term = term.made(make_of_rows(call, arguments, tail));
        let traced = self.of_rows(term, call, arguments, tail, scope);
        let mut term = Term {
            traces: traced.traces.clone(),
            ..traced.depending_on(&tail.terms)
        };
        term.has_window |= is_window;
        term.has_aggregate |= !is_window;
        term
    }

    /// The function that adds up `number`, and its arguments.
    fn sum(&mut self, call: &Call, number: &Term) -> (String, String) {
        let amounts = number
            .uses
            .iter()
            .filter(|&&place| self.column(place).column_type.is_amount());
        if number.inferred != Inferred::Type(ColumnType::Boolean) {
            self.usage.summed.extend(Vec::from_iter(amounts));
        }
        let totals = self.tracing.totals_met_by(&number.uses);
        if totals != 0
            && !call.is_distinct
            && number.inferred != Inferred::Type(ColumnType::Boolean)
        {
            (
                aggregates::exact(&call.name),
                format!("{}, {}, {totals}", number.sql, number.trace()),
            )
        } else if call.window.is_some() {
            (call.name.clone(), self.operand(number))
        } else {
            (aggregates::exact(&call.name), number.sql.clone())
        }
    }

    fn tail(&mut self, call: &Call, scope: &Scope<'_>) -> Result<Tail> {
        let mut tail = Tail::default();
        tail.order = self.order_by(&call.order, scope, &mut tail.terms)?;
        if let Some(filter) = &call.filter {
            let condition = self.expr(filter, scope)?;
            tail.after += &format!(" filter (where {})", condition.sql);
            tail.terms.push(condition);
        }
        if let Some(window) = &call.window {
            let (partition, frame) = self.window(window, scope, &mut tail.terms)?;
            tail.after += &format!(" over ({partition}{frame})");
            tail.whole_window = format!(" over ({partition})");
        }
        Ok(tail)
    }

    /// The partition, and then the order and the frame.
    fn window(
        &mut self,
        window: &Window,
        scope: &Scope<'_>,
        terms: &mut Vec<Term>,
    ) -> Result<(String, String)> {
        let mut chain = vec![window];
        while let Some(name) = &chain[chain.len() - 1].base {
            let base = scope
                .windows
                .iter()
                .find(|(known, _)| known.eq_ignore_ascii_case(name));
            let Some((_, base)) = base.filter(|_| chain.len() <= scope.windows.len()) else {
                let error = self.statement.error(
                    &self.statement.place_of(name).unwrap_or_default(),
                    format!("there is no window `{name}`"),
                );
                return Err(error
                    .hint("define it with `window` after `from`, and not by itself")
                    .into());
            };
            chain.push(base);
        }
        // A window that is defined by a call of itself would never end.
        let scope = &Scope::inside(Some(scope));
        let (mut partition, mut sql) = (String::new(), String::new());
        if let Some(window) = chain.iter().find(|window| !window.partition.is_empty()) {
            let keys = self.exprs(&window.partition, scope)?;
            partition = format!("partition by {}", listed(&keys));
            terms.extend(keys);
        }
        if let Some(window) = chain.iter().find(|window| !window.order.is_empty()) {
            sql += &self.order_by(&window.order, scope, terms)?;
        }
        let frame = chain
            .iter()
            .map(|window| window.frame.as_str())
            .find(|frame| !frame.is_empty());
        Ok((partition, format!("{sql} {}", frame.unwrap_or_default())))
    }

    fn order_by(
        &mut self,
        order: &[Sorting],
        scope: &Scope<'_>,
        terms: &mut Vec<Term>,
    ) -> Result<String> {
        let mut sql = String::new();
        for Sorting { expr, direction } in order {
            let key = self.expr(expr, scope)?;
            sql += &format!(
                "{} {}{direction}",
                if sql.is_empty() { " order by" } else { "," },
                self.sorted(&key.sql, &key)
            );
            terms.push(key);
        }
        Ok(sql)
    }

    fn date_function(&mut self, name: &str, arguments: &[Term], at: &At) -> Result<Term> {
        let first = usize::from(name == "strftime");
        let dates = first..first + if name == "timediff" { 2 } else { 1 };
        let counts_time = arguments.iter().any(|modifier| {
            modifier
                .constant
                .as_ref()
                .and_then(Value::text)
                .is_some_and(dates::says_how_numbers_count)
        });
        let mut list = Vec::new();
        for (index, argument) in arguments.iter().enumerate() {
            list.push(if dates.contains(&index) && !counts_time {
                self.date(argument, name, at)?
            } else {
                argument.sql.clone()
            });
        }
        let format = arguments
            .first()
            .and_then(|format| format.constant.as_ref()?.text());
        let unit = match (name, format) {
            ("date" | "datetime", _) | ("strftime", Some("%Y-%m-%d" | "%F")) => Some(Unit::Day),
            ("strftime", Some("%Y-%m")) => Some(Unit::MONTH),
            ("strftime", Some("%G-W%V" | "%Y-W%W")) => Some(Unit::Week),
            _ => None,
        };
        let inferred = match unit {
            Some(unit) => Inferred::Type(ColumnType::Period(PeriodType::iso(unit).into())),
            None if is_listed(name, "julianday unixepoch") => NUMBER,
            None => Inferred::NewText,
        };
        Ok(Term::derived(
            format!("{name}({})", list.join(", ")),
            inferred,
            arguments,
        ))
    }

    /// `term` as SQLite's date functions take it. They would read any number as days since 4714 BC.
    fn date(&mut self, term: &Term, function: &str, at: &At) -> Result<String> {
        if let Inferred::Type(column_type @ ColumnType::Period(periods)) = &term.inferred {
            if periods.is_iso && periods.unit == Unit::Day {
                return Ok(term.sql.clone());
            } else if periods.unit.is_dated() {
                return Ok(self.typed_call(TypedCall::FirstDay(column_type.clone()), &[&term.sql]));
            }
        }
        let mut from_files = term
            .copied()
            .map(|place| self.column(place))
            .filter(|column| column.lineage.derivation == Derivation::Copied);
        let Some(column) = from_files.find(|column| {
            column.position(is_date_or_time).is_none()
                && column.position(|value| !value.is_missing()).is_some()
        }) else {
            return Ok(term.sql.clone());
        };
        let (name, column_type) = (&column.name, column.column_type.name());
        let error = self.statement.error(
            at,
            format!("`{function}` needs dates, but column `{name}` has the type {column_type}"),
        );
        Err(error.hint(format!(
            "give the form of its dates in the `data` block, as in `types = {{ {name:?} = {{ date = \"%d %b %y\" }} }}`; for Excel's counts of days it is `{{ date = \"excel\" }}`"
        )).into())
    }
}

/// Whether a cell that is kept as text is something that the date functions read.
fn is_date_or_time(value: &Value) -> bool {
    value.text().is_some_and(|text| {
        text.contains(':') || (text.get(4..5) == Some("-") && Date::read(text).is_some())
    })
}

fn function_name(name: &str) -> String {
    if name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
        name.to_owned()
    } else {
        quoted(name)
    }
}

/// Sums and counts of groups add up, and a mean is a rate of the two. Distinct values and windows overlap.
fn make_of_rows(call: &Call, arguments: &[Term], tail: &Tail) -> Make {
    let [sum, count] = [
        format!("sum({}){}", listed(arguments), tail.after),
        format!("count(){}", tail.after),
    ];
    match call.name.as_str() {
        _ if call.is_distinct || call.window.is_some() => Make::Other,
        "sum" | "total" => Make::amount(sum, Totalling::Sum),
        "count" if arguments.is_empty() => Make::amount(count, Totalling::Sum),
        "count" => Make::amount(format!("count of {sum}"), Totalling::Sum),
        "avg" => Make::Rate {
            ids: [sum, count],
            per: 1.0,
            part: RatePart::Value,
        },
        _ => Make::Other,
    }
}

/// A rounded count is still a count, and a rounded year a year.
fn rounded(sql: String, number: &Term, rest: &[Term]) -> Term {
    match number.column_type() {
        Some(known)
            if known.is_numeric() && known != ColumnType::Boolean && !number.sources.is_empty() =>
        {
            let term = Term {
                derivation: number.derivation.max(Derivation::Summed),
                ..number.passed_on(sql)
            };
            let keeps_whole = rest.iter().all(|digits| {
                digits
                    .constant
                    .as_ref()
                    .is_some_and(|digits| digits.number() >= 0.0)
            });
            if keeps_whole {
                term
            } else {
                term.depending_on(rest).changed()
            }
        }
        Some(ColumnType::Year) => {
            Term::derived(sql, number.inferred.clone(), rest.iter().chain([number]))
        }
        _ => Term::derived(sql, NUMBER, rest.iter().chain([number])),
    }
}

fn summed(sql: String, number: &Term, is_mean: bool) -> Term {
    match (number.column_type(), is_mean) {
        (Some(ColumnType::Year), true) => Term::derived(sql, number.inferred.clone(), [number]),
        (_, true) => Term::derived(sql, NUMBER, [number]),
        (known, false) => {
            let is_count = matches!(known, Some(ColumnType::Count | ColumnType::Boolean));
            let inferred = if is_count {
                Inferred::Type(ColumnType::Count)
            } else {
                NUMBER
            };
            Term {
                inferred,
                derivation: number.derivation.max(Derivation::Summed),
                ..number.passed_on(sql)
            }
        }
    }
}
