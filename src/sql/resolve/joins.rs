//! What stands after `from`: tables, subqueries, and the joins between them.

use std::collections::BTreeSet;

use super::make::Make;
use super::resolver::Resolver;
use super::scope::{Scope, Source, named};
use super::term::{Field, Inferred, Term};
use crate::diagnostic::{Diagnostic, Result};
use crate::sql::place::Place;
use crate::sql::run::stored_name;
use crate::sql::syntax::tree::{self, At, Expr, Join, JoinKind};
use crate::table::Totalling;
use crate::values::{ColumnType, folded};

/// A piece of the `from` clause. A condition may use the aliases of results, so it is resolved after them.
pub enum Piece<'q> {
    Sql(String),
    Condition(&'q Expr),
}

impl Resolver<'_> {
    /// Adds the sources of `joins` to `scope`.
    pub(super) fn joins<'q>(
        &mut self,
        joins: &'q [Join],
        scope: &mut Scope<'_>,
    ) -> Result<Vec<Piece<'q>>> {
        let (mut pieces, first) = (Vec::new(), scope.fields.len());
        for (index, join) in joins.iter().enumerate() {
            if index > 0 {
                pieces.push(Piece::Sql(join_words(join.kind).to_owned()));
            }
            let first_new = scope.fields.len();
            pieces.extend(self.source(join, scope)?);
            let keys = self.shared_keys(join, scope, first, first_new)?;
            if let Some(condition) = &join.on {
                pieces.extend([Piece::Sql("on".to_owned()), Piece::Condition(condition)]);
            } else if !keys.is_empty() {
                pieces.push(Piece::Sql(format!("on {}", keys.join(" and "))));
            }
        }
        Ok(pieces)
    }

    pub(super) fn joined_sources(
        &mut self,
        pieces: Vec<Piece<'_>>,
        scope: &Scope<'_>,
        conditions: &mut Vec<Term>,
    ) -> Result<String> {
        let mut sql = if pieces.is_empty() {
            String::new()
        } else {
            " from".to_owned()
        };
        for piece in pieces {
            sql.push(' ');
            match piece {
                Piece::Sql(text) => sql += &text,
                Piece::Condition(condition) => {
                    let condition = self.expr(condition, scope)?;
                    self.selects_by(&condition.uses);
                    sql += &condition.sql;
                    conditions.push(condition);
                }
            }
        }
        Ok(sql)
    }

    fn source<'q>(&mut self, join: &'q Join, scope: &mut Scope<'_>) -> Result<Vec<Piece<'q>>> {
        let alias = join.alias.as_deref();
        let sql = match &join.source {
            tree::Source::Table(name, at) => self.table(name, at, alias, scope)?,
            tree::Source::Query(query) => {
                let relation = self.query(query, scope.outer, None)?;
                format!(
                    "({}) as {}",
                    relation.sql,
                    self.computed(&relation.fields, relation.has_picks, alias, scope)
                )
            }
            tree::Source::Group(joins) => {
                let first = scope.fields.len();
                let mut pieces = self.joins(joins, scope)?;
                let fields = scope.fields[first..]
                    .iter()
                    .map(|(_, field)| field.clone())
                    .collect();
                scope.sources.extend(alias.map(|alias| Source {
                    names: vec![alias.to_owned()],
                    fields,
                    rowid: None,
                }));
                if joins.len() > 1 {
                    pieces.insert(0, Piece::Sql("(".to_owned()));
                    pieces.push(Piece::Sql(")".to_owned()));
                }
                return Ok(pieces);
            }
        };
        Ok(vec![Piece::Sql(sql)])
    }

    fn table(
        &mut self,
        name: &str,
        at: &At,
        alias: Option<&str>,
        scope: &mut Scope<'_>,
    ) -> Result<String> {
        if let Some(defined) = self
            .defined
            .iter()
            .rfind(|defined| defined.name.eq_ignore_ascii_case(name))
        {
            let (sql_name, fields, has_picks) = (
                defined.sql_name.clone(),
                defined.fields.clone(),
                defined.has_picks,
            );
            return Ok(format!(
                "{sql_name} as {}",
                self.computed(&fields, has_picks, alias.or(Some(name)), scope)
            ));
        }
        // The rows that a condition picks from come last, under a name that a whole table may have too.
        match self
            .tables
            .iter()
            .position(|(known, _)| known.eq_ignore_ascii_case(name))
        {
            Some(table) => Ok(self.stored(table, name, alias, scope)),
            None => Err(self.unknown_table(name, at).into()),
        }
    }

    pub(super) fn unknown_table(&self, name: &str, at: &At) -> Diagnostic {
        let error = self
            .statement
            .error(at, format!("there is no table `{name}` here"));
        error.hint(
            "a table is the name of a block, or `block.table`; one that has an alias goes by that",
        )
    }

    /// Adds one of the report's tables to `scope`.
    pub(super) fn stored(
        &mut self,
        table: usize,
        name: &str,
        alias: Option<&str>,
        scope: &mut Scope<'_>,
    ) -> String {
        let number = self.next_number();
        let (rowid, columns) = (format!("t{number}._rowid_"), self.tables[table].1.columns());
        if self.tables[table].1.picks().is_some() && self.tracing.of_cells {
            scope.picks.extend(self.tracing.of_cell(
                &rowid,
                Place {
                    table,
                    column: columns.len(),
                },
            ));
        }
        let mut fields = Vec::new();
        for (index, column) in columns.iter().enumerate() {
            let place = Place {
                table,
                column: index,
            };
            let term = Term {
                uses: [place].into(),
                sources: [place].into(),
                original: Some(place),
                traces: BTreeSet::from_iter(self.tracing.of_cell(&rowid, place)),
                last_source: number,
                is_stored: true,
                make: Make::of_column(columns, index, number),
                is_extra: column.is_extra,
                ..Term::new(
                    format!("t{number}.c{index}"),
                    Inferred::Type(column.column_type.clone()),
                )
            };
            fields.push(Field {
                name: column.name.clone(),
                term,
            });
        }
        let short_name = name.rsplit('.').next().unwrap_or(name);
        let names = alias.map_or_else(
            || vec![name.to_owned(), short_name.to_owned()],
            |alias| vec![alias.to_owned()],
        );
        let rowid = Term::derived(rowid, Inferred::Type(ColumnType::Number), []);
        add(
            scope,
            Source {
                names,
                fields,
                rowid: Some(rowid),
            },
        );
        format!("{} as t{number}", stored_name(table))
    }

    /// Adds the result of a subquery or a definition to `scope`, and gives its name in SQL.
    pub(super) fn computed(
        &mut self,
        results: &[Field],
        has_picks: bool,
        alias: Option<&str>,
        scope: &mut Scope<'_>,
    ) -> String {
        let number = self.next_number();
        scope
            .picks
            .extend(has_picks.then(|| format!("t{number}.p")));
        let mut fields = Vec::new();
        for (index, Field { name, term }) in results.iter().enumerate() {
            let is_traced = self.tracing.is_on() && !term.traces.is_empty();
            let make = match term.inferred {
                // A column of `values`.
                Inferred::Constants(_) => {
                    Make::amount(format!("t{number}.c{index}"), Totalling::SumIfWhole)
                }
                _ => term.make.clone(),
            };
            let term = Term {
                make,
                original: term.original,
                is_extra: term.is_extra,
                traces: is_traced
                    .then(|| format!("t{number}.r{index}"))
                    .into_iter()
                    .collect(),
                last_source: number,
                has_aggregate: false,
                has_window: false,
                ..term.passed_on(format!("t{number}.c{index}"))
            };
            fields.push(Field {
                name: name.clone(),
                term,
            });
        }
        add(
            scope,
            Source {
                names: Vec::from_iter(alias.map(str::to_owned)),
                fields,
                rowid: None,
            },
        );
        format!("t{number}")
    }

    /// The conditions of a `using` or a natural join between the fields from `first` and those from `first_new`.
    /// Each pair becomes one field.
    fn shared_keys(
        &mut self,
        join: &Join,
        scope: &mut Scope<'_>,
        first: usize,
        first_new: usize,
    ) -> Result<Vec<String>> {
        let mut names = join.using.clone();
        if join.is_natural {
            let (left, right) = scope.fields[first..].split_at(first_new - first);
            let shared = right.iter().filter(|(_, new)| {
                left.iter()
                    .any(|(_, old)| folded(&old.name) == folded(&new.name))
            });
            let at = self.statement.place_of("natural").unwrap_or_default();
            names.extend(shared.map(|(_, field)| (field.name.clone(), at.clone())));
        }
        let mut conditions = Vec::new();
        for (name, at) in &names {
            let (Some(left), Some(right)) = (
                position(&scope.fields[first..first_new], name),
                position(&scope.fields[first_new..], name),
            ) else {
                let error = self.statement.error(
                    at,
                    format!("`{name}` is not a column on both sides of this join"),
                );
                return Err(error
                    .hint("join with `on`, and name each side's column")
                    .into());
            };
            let (_, right) = scope.fields.remove(first_new + right);
            let left = &mut scope.fields[first + left].1.term;
            let condition = self.compared((left, at), "=", (&right.term, at))?;
            self.selects_by(&condition.uses);
            scope.picks.extend(self.telling([&condition]));
            conditions.push(condition.sql);
            if matches!(join.kind, JoinKind::Right | JoinKind::Full) {
                let either = Term::one_of(
                    format!("coalesce({}, {})", left.sql, right.term.sql),
                    [&*left, &right.term],
                );
                *left = Term {
                    original: left.original,
                    ..either
                };
            }
        }
        Ok(conditions)
    }
}

fn add(scope: &mut Scope<'_>, source: Source) {
    let number = scope.sources.len();
    scope
        .fields
        .extend(source.fields.iter().map(|field| (number, field.clone())));
    scope.sources.push(source);
}

fn position(fields: &[(usize, Field)], name: &str) -> Option<usize> {
    let found = named(fields.iter().map(|(_, field)| field), name)?;
    fields
        .iter()
        .position(|(_, field)| field.name == found.name)
}

fn join_words(kind: JoinKind) -> &'static str {
    match kind {
        JoinKind::Inner => "join",
        JoinKind::Cross => "cross join",
        JoinKind::Left => "left join",
        JoinKind::Right => "right join",
        JoinKind::Full => "full join",
    }
}
