//! Whole queries: their results and the clauses after `from`.

use std::collections::BTreeSet;

use super::definitions::first_round;
use super::resolver::{Relation, Resolved, Resolver};
use super::scope::{Alias, Scope};
use super::term::{Field, Inferred, Term, listed};
use super::traces::{chosen_by, listed_over, placed_by};
use crate::diagnostic::Result;
use crate::sql::place::Place;
use crate::sql::run::trace;
use crate::sql::syntax::tree::{
    Definition, Expr, Node, Query, ResultColumn, Rows, Select, Sorting,
};
use crate::table::Derivation;
use crate::values::ColumnType;

impl Resolver<'_> {
    pub fn resolve_query(mut self, query: &Query) -> Result<Resolved> {
        let relation = self.query(query, None, None)?;
        self.finish(relation)
    }

    /// The query for the numbers of those rows of the last table for which `condition` holds.
    pub fn resolve_condition(mut self, condition: &Expr, name: &str) -> Result<Resolved> {
        let mut scope = Scope::default();
        let from = self.stored(self.tables.len() - 1, name, None, &mut scope);
        let condition = self.condition(condition, &scope)?;
        // A condition has no sum of its own rows, which are not the table's when it runs.
        let own = self.tables.len() - 1;
        self.usage.summed.retain(|place| place.table != own);
        let sql = format!("select _rowid_ from {from} where {}", condition.sql);
        let mut resolved = self.finish(Relation {
            sql,
            fields: vec![Field {
                name: String::new(),
                term: condition,
            }],
            has_picks: false,
            tested: Vec::new(),
        })?;
        resolved.program.has_traces = false;
        Ok(resolved)
    }

    /// `own` is the definition that this query gives, if it reads itself.
    pub(super) fn query(
        &mut self,
        query: &Query,
        outer: Option<&Scope<'_>>,
        own: Option<(&Definition, &str)>,
    ) -> Result<Relation> {
        let (known, was_in_where) = (self.defined.len(), std::mem::take(&mut self.is_in_where));
        let was_stacked = std::mem::replace(&mut self.is_stacked, query.selects.len() > 1);
        let mut sql = self.definitions(&query.with, outer)?;
        let (with, mut tested) = (sql.clone(), Vec::new());
        let (mut arms, mut has_picks): (Vec<Vec<Field>>, _) = (Vec::new(), false);
        for (operator, select) in &query.selects {
            let order = if query.selects.len() == 1 {
                Some(&query.order[..])
            } else {
                None
            };
            let arm = match select {
                Select::Rows(rows) => self.rows(rows, order, !query.limit.is_empty(), outer)?,
                Select::Values(rows) => self.values(rows, outer)?,
            };
            sql += &format!(" {operator} {}", arm.sql);
            if let (Some((definition, sql_name)), true) = (own, arms.is_empty()) {
                self.define(
                    definition,
                    sql_name,
                    first_round(&arm.fields),
                    self.tracing.of_cells,
                );
            }
            if ["except", "intersect"].contains(&operator.as_str()) {
                arms.iter()
                    .chain([&arm.fields])
                    .flatten()
                    .for_each(|field| self.usage.selectors.extend(&field.term.uses));
                self.usage.is_untraced |= arm.has_picks
                    || !self
                        .telling(arm.fields.iter().map(|field| &field.term))
                        .is_empty();
            }
            has_picks |= arm.has_picks;
            tested.extend(arm.tested.iter().map(|query| format!("{with} {query}")));
            arms.push(arm.fields);
        }
        let fields = stacked(&arms);
        if query.selects.len() > 1 {
            has_picks |= self.order_compound(&mut sql, query, &arms, &fields)?;
        }
        for (word, expr) in ["limit", "offset"].iter().zip(&query.limit) {
            let bound = self.expr(expr, &Scope::inside(outer))?;
            self.selects_by(&bound.uses);
            self.usage.is_untraced |= !self.telling([&bound]).is_empty();
            sql += &format!(" {word} {}", bound.sql);
        }
        self.defined.truncate(known);
        (self.is_in_where, self.is_stacked) = (was_in_where, was_stacked);
        Ok(Relation {
            sql,
            fields,
            has_picks,
            tested,
        })
    }

    /// A query inside an expression, and the columns by which it picks its rows.
    pub(super) fn subquery(
        &mut self,
        query: &Query,
        scope: &Scope<'_>,
    ) -> Result<(Relation, BTreeSet<Place>)> {
        let of_outer = std::mem::take(&mut self.usage.selectors);
        let relation = self.query(query, Some(scope), None)?;
        Ok((
            relation,
            std::mem::replace(&mut self.usage.selectors, of_outer),
        ))
    }

    /// `relation` in brackets, without its traces.
    pub(super) fn values_of(&self, relation: &Relation) -> String {
        if !self.tracing.is_on() {
            return format!("({})", relation.sql);
        }
        let columns: Vec<String> = (0..relation.fields.len())
            .map(|index| format!("c{index}"))
            .collect();
        format!("(select {} from ({}))", columns.join(", "), relation.sql)
    }

    fn values(&mut self, rows: &[Vec<Expr>], outer: Option<&Scope<'_>>) -> Result<Relation> {
        let (mut written, mut arms) = (Vec::new(), Vec::new());
        for row in rows {
            let terms = self.exprs(row, &Scope::inside(outer))?;
            written.push(format!("({})", listed(&terms)));
            arms.push(
                terms
                    .into_iter()
                    .zip(1..)
                    .map(|(term, number)| Field {
                        name: format!("column{number}"),
                        term,
                    })
                    .collect(),
            );
        }
        let mut fields = stacked(&arms);
        for field in &mut fields {
            field.term = Term {
                traces: BTreeSet::new(),
                ..field.term.passed_on(field.name.clone())
            };
            // Its rows are not traced, so what a subquery brings into them is not known.
            if !field.term.uses.is_empty() {
                field.term.derivation = Derivation::Unknown;
                self.usage.is_untraced = true;
            }
        }
        let sql = format!(
            "select {} from (values {})",
            self.result_list(&fields, &[]),
            written.join(", ")
        );
        Ok(Relation {
            sql,
            fields,
            has_picks: false,
            tested: Vec::new(),
        })
    }

    /// `order` is `None` for a part of a compound query.
    fn rows(
        &mut self,
        rows: &Rows,
        order: Option<&[Sorting]>,
        has_limit: bool,
        outer: Option<&Scope<'_>>,
    ) -> Result<Relation> {
        let mut scope = Scope {
            windows: &rows.windows,
            is_grouped: !rows.group.is_empty(),
            ..Scope::inside(outer)
        };
        let from = self.joins(&rows.from, &mut scope)?;
        let known = (self.window_keys.len(), self.extremes.len());
        let mut fields = self.results(&rows.results, &mut scope)?;
        let (mut sorted_by, extremes) = (
            self.window_keys.split_off(known.0),
            self.extremes.split_off(known.1),
        );
        let mut tested = Vec::new();
        let mut conditions = Vec::new();
        let mut clauses = self.joined_sources(from, &scope, &mut conditions)?;
        if let Some(filter) = &rows.filter {
            if outer.is_some() && self.tracing.of_cells {
                tested.extend(self.tested(filter, &clauses, &scope)?);
            }
            let condition = self.condition(filter, &scope)?;
            clauses += &format!(" where {}", condition.sql);
            conditions.push(condition);
        }
        let (mut keys, mut key_columns) = (Vec::new(), BTreeSet::new());
        for key in &rows.group {
            let (sql, term) = self.sort_key(key, &fields, &scope)?;
            keys.push(sql);
            key_columns.extend(&term.uses);
            // A key that is a result is hidden by its own trace.
            if fields.iter().any(|field| field.term.sql == term.sql) {
                sorted_by.extend(listed_over(&self.telling([&term]), ""));
            } else {
                conditions.push(term);
            }
        }
        let mut picks = [scope.picks.clone(), self.telling(&conditions)].concat();
        if scope.is_grouped || fields.iter().any(|field| field.term.has_aggregate) {
            picks = listed_over(&picks, "");
        }
        for Field { term, .. } in fields
            .iter_mut()
            .filter(|field| !field.term.has_aggregate && !field.term.uses.is_subset(&key_columns))
        {
            term.traces = BTreeSet::from_iter(
                (!term.traces.is_empty()).then(|| chosen_by(term.trace(), &extremes)),
            );
        }
        if !keys.is_empty() {
            self.selects_by(&key_columns);
            clauses += &format!(" group by {}", keys.join(", "));
            pool_keys(&mut fields, &key_columns);
        }
        if let Some(having) = &rows.having {
            let condition = self.expr(having, &scope)?;
            self.selects_by(&condition.uses);
            picks.extend(self.telling([&condition]));
            self.warn_of_shadowed_sums(having, &scope);
            clauses += &format!(" having {}", condition.sql);
        }
        let mut sorted = Vec::new();
        for sorting in order.unwrap_or_default() {
            let (sql, term) = self.order_key(&sorting.expr, &fields, &scope)?;
            sorted.push((sql + &sorting.direction, term));
        }
        // SQLite finds the distinct values of a table's columns by sorting them, but not if traces stand beside them.
        let is_plain = rows.from.len() == 1
            && !scope.is_grouped
            && fields.iter().all(|own| own.term.is_stored);
        if rows.is_distinct
            && is_plain
            && self.tracing.is_on()
            && order.is_some_and(<[_]>::is_empty)
        {
            sorted.extend(
                fields
                    .iter()
                    .map(|own| (own.term.sql.clone(), own.term.clone())),
            );
        }
        for (index, (sql, term)) in sorted.iter().enumerate() {
            if has_limit {
                self.selects_by(&term.uses);
            }
            let traces = self.telling([term]);
            picks.extend((!traces.is_empty()).then(|| placed_by(&traces, has_limit)));
            clauses += &format!("{} {sql}", if index == 0 { " order by" } else { "," });
        }
        if sorted.is_empty() {
            picks.extend((!sorted_by.is_empty()).then(|| placed_by(&sorted_by, false)));
            if has_limit && !picks.is_empty() {
                picks = vec![format!("{}({})", trace::COARSE, trace::joined(&picks))];
            }
        }
        let distinct = if rows.is_distinct { "distinct " } else { "" };
        Ok(Relation {
            sql: format!(
                "select {distinct}{}{clauses}",
                self.result_list(&fields, &picks)
            ),
            fields,
            has_picks: !picks.is_empty(),
            tested,
        })
    }

    pub(super) fn condition(&mut self, condition: &Expr, scope: &Scope<'_>) -> Result<Term> {
        self.is_in_where = true;
        let term = self.expr(condition, scope)?;
        self.is_in_where = false;
        self.selects_by(&term.uses);
        Ok(term)
    }

    /// What `*` stands for. Of two tables that are stacked, only one may happen to have status flags.
    fn all_of<'f>(&self, fields: impl Iterator<Item = &'f Field>) -> Vec<Field> {
        let holds_flags = |field: &Field| {
            field
                .term
                .original
                .is_some_and(|place| place.of(self.tables).holds_flags)
        };
        fields
            .filter(|field| !(self.is_stacked && holds_flags(field)))
            .cloned()
            .collect()
    }

    fn results(&mut self, results: &[ResultColumn], scope: &mut Scope<'_>) -> Result<Vec<Field>> {
        let (mut fields, mut aliases) = (Vec::new(), Vec::new());
        for result in results {
            match result {
                ResultColumn::All(None, at) if scope.sources.is_empty() => {
                    return Err(self
                        .statement
                        .error(at, "`*` needs a table")
                        .hint("add `from` and the name of a block")
                        .into());
                }
                ResultColumn::All(None, _) => {
                    fields.extend(self.all_of(scope.fields.iter().map(|(_, field)| field)))
                }
                ResultColumn::All(Some(table), at) => match scope.source(table) {
                    Some(source) => fields.extend(self.all_of(source.fields.iter())),
                    None => return Err(self.unknown_table(table, at).into()),
                },
                ResultColumn::One {
                    expr,
                    alias: Some(name),
                    ..
                } => {
                    let first = self.written.len();
                    let field = Field {
                        name: name.clone(),
                        term: Term {
                            original: None,
                            is_extra: false,
                            ..self.expr(expr, scope)?
                        },
                    };
                    let reads_namesake = self.written[first..]
                        .iter()
                        .any(|read| read.eq_ignore_ascii_case(name));
                    aliases.push(Alias {
                        field: field.clone(),
                        reads_namesake,
                    });
                    fields.push(field);
                }
                ResultColumn::One { expr, text, .. } => fields.push(match &expr.node {
                    Node::Column { table, name } => {
                        let mut field = self.field(table.as_deref(), name, &expr.at, scope)?;
                        field.term.is_extra = false;
                        field
                    }
                    _ => Field {
                        name: text.clone(),
                        term: self.expr(expr, scope)?,
                    },
                }),
            }
        }
        scope.aliases = aliases;
        Ok(without_replaced(&fields))
    }

    /// `… as c0, … as c1`, and then their traces and that of the `picks`.
    fn result_list(&self, fields: &[Field], picks: &[String]) -> String {
        let mut list: Vec<String> = fields
            .iter()
            .enumerate()
            .map(|(index, field)| format!("{} as c{index}", field.term.sql))
            .collect();
        if self.tracing.is_on() {
            list.extend(fields.iter().enumerate().map(|(index, field)| {
                format!("{} as r{index}", trace::as_result(&field.term.trace()))
            }));
            list.push(format!("{} as p", trace::as_result(&trace::joined(picks))));
        }
        list.join(", ")
    }

    /// In `sum(n) as n … having n > 5`, SQLite tests the `n` of any one row.
    fn warn_of_shadowed_sums(&mut self, having: &Expr, scope: &Scope<'_>) {
        match &having.node {
            Node::Binary(left, _, right) => {
                self.warn_of_shadowed_sums(left, scope);
                self.warn_of_shadowed_sums(right, scope);
            }
            Node::Unary(_, inner) | Node::Between { subject: inner, .. } | Node::In(inner, _) => {
                self.warn_of_shadowed_sums(inner, scope)
            }
            Node::Column { table: None, name } => {
                let mut shadowed = scope
                    .aliases
                    .iter()
                    .filter(|alias| alias.reads_namesake && alias.field.term.has_aggregate);
                if shadowed.any(|alias| alias.field.name.eq_ignore_ascii_case(name)) {
                    self.usage.warn(format!(
                        "`{name}` after `having` is the cell of one row, not the result of that name; repeat the calculation there"
                    ));
                }
            }
            _ => {}
        }
    }
}

/// An extra column gives way to one of the same name that the query makes itself.
fn without_replaced(fields: &[Field]) -> Vec<Field> {
    let own = Vec::from_iter(fields.iter().filter(|field| !field.term.is_extra));
    let kept = fields.iter().filter(|field| {
        !field.term.is_extra
            || !own
                .iter()
                .any(|other| other.name.eq_ignore_ascii_case(&field.name))
    });
    kept.cloned().collect()
}

/// The columns of rows that come from any of the `arms`. SQLite refuses arms of different widths.
fn stacked(arms: &[Vec<Field>]) -> Vec<Field> {
    let [first, _, ..] = arms else {
        return arms.concat();
    };
    let mut fields = Vec::new();
    for (index, field) in first.iter().enumerate() {
        let mut term = Term::one_of(
            String::new(),
            arms.iter().filter_map(|arm| Some(&arm.get(index)?.term)),
        );
        let keeps_answers = term.inferred == field.term.inferred
            || field.term.inferred != Inferred::Type(ColumnType::Boolean);
        term.original = field.term.original.filter(|_| keeps_answers);
        term.is_extra = field.term.is_extra;
        fields.push(Field {
            name: field.name.clone(),
            term,
        });
    }
    fields
}

/// A key of a group stands for all its rows, and not for the one that SQLite happens to take it from.
fn pool_keys(fields: &mut [Field], key_columns: &BTreeSet<Place>) {
    for Field { term, .. } in fields {
        if !term.has_aggregate
            && !term.traces.is_empty()
            && term.uses.is_subset(key_columns)
            && !term.has_window
        {
            term.traces = [format!("{}({})", trace::LIST, term.trace())].into();
        }
    }
}
