//! Expressions other than comparisons and calls.

use super::resolver::Resolver;
use super::scope::{Found, Scope};
use super::term::{Field, Inferred, Term, listed};
use super::traces::chosen_by;
use crate::diagnostic::{Diagnostic, Result, nearest};
use crate::sql::run::limits::QUERY_BYTES;
use crate::sql::run::typed_calls::TypedCall;
use crate::sql::syntax::quoted;
use crate::sql::syntax::tree::{At, Expr, Node, Query};
use crate::table::Derivation;
use crate::values::period::YEARS;
use crate::values::{CodeStyle, ColumnType, Value};

const NUMBER: Inferred = Inferred::Type(ColumnType::Number);

impl Resolver<'_> {
    pub(super) fn exprs(&mut self, exprs: &[Expr], scope: &Scope<'_>) -> Result<Vec<Term>> {
        exprs.iter().map(|expr| self.expr(expr, scope)).collect()
    }

    pub(super) fn expr(&mut self, expr: &Expr, scope: &Scope<'_>) -> Result<Term> {
        let term = match &expr.node {
            Node::Constant(value, sql) => Ok(Term::constant(value.clone(), sql.clone())),
            Node::Verbatim(sql) => Ok(Term::new(sql.clone(), Inferred::Unknown)),
            Node::Parameter(name) => Ok(self.parameter(name)),
            Node::Column { table, name } => self
                .field(table.as_deref(), name, &expr.at, scope)
                .map(|field| field.term),
            Node::Unary(operator, operand) => self.unary(operator, operand, scope),
            Node::Binary(left, operator, right) => self.binary(expr, left, operator, right, scope),
            Node::Between { subject, bounds } => self.between(subject, bounds, scope),
            Node::In(subject, list) => self.in_list(subject, list, scope),
            Node::InQuery(subject, query) => self.in_query(subject, query, scope),
            Node::Like(subject, word, pattern) => self.like(subject, word, pattern, scope),
            Node::Case {
                subject,
                branches,
                otherwise,
            } => self.case(subject.as_deref(), branches, otherwise.as_deref(), scope),
            Node::Cast(operand, to) => self.cast(operand, to, scope),
            Node::Collate(operand, name) => self.collated(operand, name, scope),
            Node::Call(call) => self.call(call, &expr.at, scope),
            Node::Exists(query) => self.exists(query, scope),
            Node::Subquery(query) => self.scalar(query, scope),
            Node::Row(items) => self.exprs(items, scope).map(|terms| {
                Term::derived(format!("({})", listed(&terms)), Inferred::Unknown, &terms)
            }),
        }?;
        // Some expressions are written out twice, so nesting them could fill the memory.
        if term.sql.len() + term.traces.iter().map(String::len).sum::<usize>()
            > QUERY_BYTES as usize
        {
            return Err(self
                .statement
                .error(&expr.at, "this expression is too large")
                .hint("compute its parts in a `with`")
                .into());
        }
        Ok(term)
    }

    /// One that does not exist is refused when the parameters are bound.
    fn parameter(&self, written: &str) -> Term {
        match written
            .strip_prefix(':')
            .and_then(|name| self.parameters.get(name))
        {
            Some(value) => Term::constant(value.clone(), written.to_owned()),
            None if written.starts_with([':', '@', '$']) => {
                Term::new(written.to_owned(), Inferred::Unknown)
            }
            None => Term::new("?".to_owned(), Inferred::Unknown),
        }
    }

    pub(super) fn field(
        &mut self,
        table: Option<&str>,
        name: &str,
        at: &At,
        scope: &Scope<'_>,
    ) -> Result<Field> {
        self.written.push(name.to_owned());
        let term = match (scope.find(table, name), name.to_lowercase().as_str()) {
            (Found::One(field), _) => return Ok(field.clone()),
            (Found::Several, _) => {
                let error = self
                    .statement
                    .error(at, format!("more than one table has a column `{name}`"));
                return Err(error
                    .hint(format!(
                        "put the table's name or alias in front, as in `a.{name}`"
                    ))
                    .into());
            }
            (Found::None, word @ ("true" | "false")) if table.is_none() => Some(Term::constant(
                f64::from(word == "true").into(),
                word.to_owned(),
            )),
            (Found::None, "rowid" | "_rowid_" | "oid") => scope.rowid(table).cloned(),
            (Found::None, _) => None,
        };
        match term {
            Some(term) => Ok(Field {
                name: name.to_owned(),
                term,
            }),
            None => Err(self.unknown_column(table, name, at, scope).into()),
        }
    }

    fn unknown_column(
        &self,
        table: Option<&str>,
        name: &str,
        at: &At,
        scope: &Scope<'_>,
    ) -> Diagnostic {
        let written = table.map_or_else(|| name.to_owned(), |table| format!("{table}.{name}"));
        let error = self
            .statement
            .error(at, format!("there is no column `{written}`"));
        let columns = Vec::from_iter(self.tables.iter().flat_map(|(_, table)| table.columns()));
        if columns.iter().any(|column| {
            column
                .position(|value| value.text() == Some(name))
                .is_some()
        }) {
            return error.hint(format!("text stands between single quotes: '{name}'"));
        }
        let mut known = scope.names();
        known.extend(columns.iter().map(|column| column.name.clone()));
        let mut seen = std::collections::HashSet::new();
        known.retain(|other| seen.insert(other.clone()));
        match nearest(name, known.iter().map(String::as_str)) {
            Some(near) if near.eq_ignore_ascii_case(name) => {
                error.hint("check the table's name or alias, and that this part of the query can see the column")
            }
            Some(near) if near.contains(|c: char| !c.is_alphanumeric() && c != '_') => error.hint(format!("did you mean `{}`?", quoted(near))),
            None if self.statement.text.get(at.clone()).is_some_and(|text| text.starts_with('"')) => {
                error.hint(format!("double quotes are for names; text stands between single quotes: '{name}'"))
            }
            _ => error.suggest(name, &known),
        }
    }

    fn unary(&mut self, operator: &str, operand: &Expr, scope: &Scope<'_>) -> Result<Term> {
        let term = self.expr(operand, scope)?;
        Ok(match (operator, &term.constant) {
            ("not", _) => {
                self.note_negation(operand, scope);
                Term::answer(format!("(not {})", term.sql), [&term])
            }
            ("+", Some(_)) => term,
            ("+", None) => term.passed_on(format!("(+{})", term.sql)),
            ("-", Some(Value::Number(number))) => {
                Term::constant((-number).into(), format!("(- {})", term.sql))
            }
            _ => Term::derived(
                format!("({operator} {})", self.operand(&term)),
                NUMBER,
                [&term],
            ),
        })
    }

    fn binary(
        &mut self,
        whole: &Expr,
        left: &Expr,
        operator: &str,
        right: &Expr,
        scope: &Scope<'_>,
    ) -> Result<Term> {
        let (a, b) = (self.expr(left, scope)?, self.expr(right, scope)?);
        let sql = format!("({} {operator} {})", a.sql, b.sql);
        Ok(match operator {
            "=" | "<>" | "is" | "is not" | "<" | "<=" | ">" | ">=" => {
                return self.compared((&a, &left.at), operator, (&b, &right.at));
            }
            "and" | "or" => Term::answer(sql, [&a, &b]),
            "||" => Term::derived(sql, Inferred::NewText, [&a, &b]),
            "+" | "-" | "*" | "/" | "%" => {
                let term = self.arithmetic(&a, operator, &b);
                let mut term = self.linear(term, &a, operator, &b);
                if self.is_rounded_year(whole, scope) {
                    term.inferred = Inferred::Type(ColumnType::Year);
                }
                term
            }
            _ => Term::derived(sql, Inferred::Unknown, [&a, &b]),
        })
    }

    fn arithmetic(&mut self, a: &Term, operator: &str, b: &Term) -> Term {
        let sign = if operator == "/" { "* 1.0 /" } else { operator };
        let sql = format!("({} {sign} {})", self.operand(a), self.operand(b));
        let has_year = operator == "-"
            && [a, b]
                .iter()
                .any(|term| term.inferred == Inferred::Type(ColumnType::Year));
        let [left, right] = [a, b].map(|term| match &term.inferred {
            // In `year - 2020` both are years.
            Inferred::Constants(values)
                if has_year
                    && !values.is_empty()
                    && values
                        .iter()
                        .all(|value| YEARS.contains(&(value.number() as i64))) =>
            {
                Some(ColumnType::Year)
            }
            Inferred::Constants(_) => None,
            _ => Some(term.column_type().unwrap_or(ColumnType::Number)),
        });
        let inferred = Inferred::Type(ColumnType::computed(
            left.as_ref(),
            operator,
            right.as_ref(),
        ));
        let make = match (&a.constant, operator, &b.constant) {
            (None, "*", Some(factor)) => a.make.times(factor.number()),
            (None, "/", Some(divisor)) => a.make.times(1.0 / divisor.number()),
            (Some(factor), "*", None) => b.make.times(factor.number()),
            _ => a.make.with(operator, &b.make, &sql),
        };
        if operator != "+" || a.uses.is_empty() || b.uses.is_empty() {
            return Term::derived(sql, inferred, [a, b]).made(make);
        }
        let sum = Term::one_of(sql, [a, b]);
        Term {
            inferred,
            make,
            derivation: sum.derivation.max(Derivation::Summed),
            ..sum
        }
    }

    /// Whether this is `floor(year / 5) * 5` or its like.
    fn is_rounded_year(&self, expr: &Expr, scope: &Scope<'_>) -> bool {
        let Node::Binary(a, "*", b) = &expr.node else {
            return false;
        };
        let (rounded, step) = if matches!(a.node, Node::Constant(..)) {
            (b, a)
        } else {
            (a, b)
        };
        let quotient = match &rounded.node {
            Node::Call(call) if call.arguments.len() == 1 => &call.arguments[0],
            Node::Cast(operand, _) => operand,
            _ => return false,
        };
        let Node::Binary(year, "/", divisor) = &quotient.node else {
            return false;
        };
        let Node::Column { table, name } = &year.node else {
            return false;
        };
        divisor.is_like(step)
            && matches!(scope.find(table.as_deref(), name), Found::One(field) if field.term.inferred == Inferred::Type(ColumnType::Year))
    }

    /// `term` for arithmetic, in which SQLite would take a word for zero, and a date for its year.
    pub(super) fn operand(&mut self, term: &Term) -> String {
        let with_text: Vec<_> = term
            .copied()
            .filter(|&place| !self.column(place).is_numeric())
            .collect();
        if with_text.is_empty() {
            term.sql.clone()
        } else {
            self.typed_call(TypedCall::Operand(with_text), &[&term.sql])
        }
    }

    fn like(
        &mut self,
        subject: &Expr,
        word: &str,
        pattern: &[Expr],
        scope: &Scope<'_>,
    ) -> Result<Term> {
        let (subject, pattern) = (self.expr(subject, scope)?, self.exprs(pattern, scope)?);
        subject
            .uses
            .iter()
            .for_each(|&place| self.usage.of(place).has_pattern = true);
        let rest = pattern
            .iter()
            .map(|term| term.sql.as_str())
            .collect::<Vec<_>>()
            .join(" escape ");
        Ok(Term::answer(
            format!("({} {word} {rest})", subject.sql),
            pattern.iter().chain([&subject]),
        ))
    }

    fn case(
        &mut self,
        subject: Option<&Expr>,
        branches: &[(Expr, Expr)],
        otherwise: Option<&Expr>,
        scope: &Scope<'_>,
    ) -> Result<Term> {
        let was_in_where = std::mem::take(&mut self.is_in_where);
        let subject = match subject {
            Some(subject) => Some((self.expr(subject, scope)?, &subject.at)),
            None => None,
        };
        let (mut sql, mut conditions, mut choices) = ("(case".to_owned(), Vec::new(), Vec::new());
        for (when, then) in branches {
            let mut condition = self.expr(when, scope)?;
            if let Some((subject, at)) = &subject {
                condition = self.compared((subject, at), "=", (&condition, &when.at))?;
            }
            let choice = self.expr(then, scope)?;
            sql += &format!(" when {} then {}", condition.sql, choice.sql);
            conditions.push(condition);
            choices.push(choice);
        }
        if let Some(otherwise) = otherwise {
            let choice = self.expr(otherwise, scope)?;
            sql += &format!(" else {}", choice.sql);
            choices.push(choice);
        }
        self.is_in_where = was_in_where;
        Ok(self.chosen(sql + " end)", &choices, &conditions))
    }

    fn cast(&mut self, operand: &Expr, to: &str, scope: &Scope<'_>) -> Result<Term> {
        let term = self.expr(operand, scope)?;
        let sql = format!("cast({} as {to})", term.sql);
        // SQLite's own rule for the names of types.
        let is_text = !to.contains("int")
            && ["char", "clob", "text"]
                .iter()
                .any(|word| to.contains(word));
        Ok(match term.column_type() {
            Some(known) if known.is_numeric() != is_text && term.constant.is_none() => {
                term.passed_on(sql)
            }
            // Beside a number, SQLite compares these digits with those of the number.
            Some(_) if is_text && term.constant.is_none() => Term::derived(
                sql,
                Inferred::Type(ColumnType::Code(CodeStyle::Text)),
                [&term],
            ),
            _ if is_text => Term::derived(sql, Inferred::NewText, [&term]),
            _ if is_year_of_date(operand) => {
                Term::derived(sql, Inferred::Type(ColumnType::Year), [&term])
            }
            _ => Term::derived(sql, NUMBER, [&term]),
        })
    }

    /// The author's own collation overrules the type.
    fn collated(&mut self, operand: &Expr, name: &str, scope: &Scope<'_>) -> Result<Term> {
        let term = self.expr(operand, scope)?;
        Ok(Term {
            inferred: Inferred::Unknown,
            ..term.passed_on(format!("({} collate {})", term.sql, quoted(name)))
        })
    }

    fn exists(&mut self, query: &Query, scope: &Scope<'_>) -> Result<Term> {
        let (relation, selectors) = self.subquery(query, scope)?;
        Ok(Term {
            uses: selectors,
            traces: self.of_subquery(&relation, false).into_iter().collect(),
            ..Term::answer(format!("(exists ({}))", relation.sql), [])
        })
    }

    fn scalar(&mut self, query: &Query, scope: &Scope<'_>) -> Result<Term> {
        let (relation, selectors) = self.subquery(query, scope)?;
        let values = self.values_of(&relation);
        let mut term = match &relation.fields[..] {
            [only] => only.term.passed_on(values),
            several => Term::derived(
                values,
                Inferred::Unknown,
                several.iter().map(|field| &field.term),
            ),
        };
        let is_traced = self.tracing.is_on() && (relation.has_picks || !term.traces.is_empty());
        let trace = match &relation.fields[..] {
            [_] => chosen_by(
                "r0".to_owned(),
                &Vec::from_iter(relation.has_picks.then(|| "p".to_owned())),
            ),
            _ => "r0".to_owned(),
        };
        let tested = Vec::from_iter(relation.tested.iter().map(|tested| format!("({tested})")));
        term.traces = is_traced
            .then(|| chosen_by(format!("(select {trace} from ({}))", relation.sql), &tested))
            .into_iter()
            .collect();
        term.uses.extend(selectors);
        Ok(Term {
            has_aggregate: false,
            has_window: false,
            last_source: 0,
            ..term
        })
    }
}

fn is_year_of_date(expr: &Expr) -> bool {
    let Node::Call(call) = &expr.node else {
        return false;
    };
    let format = call.arguments.first().map(|format| &format.node);
    call.name == "strftime"
        && matches!(format, Some(Node::Constant(format, _)) if matches!(format.text(), Some("%Y" | "%G")))
}
