//! The state of the pass, and what it gives.

use std::collections::BTreeSet;

use super::term::{Field, Inferred, Term};
use super::usage::Usage;
use crate::book::Disclosure;
use crate::diagnostic::Result;
use crate::sql::place::{NamedTable, Place};
use crate::sql::run::order::Order;
use crate::sql::run::tracing::Tracing;
use crate::sql::run::typed_calls::TypedCall;
use crate::sql::run::{Program, order, typed_calls};
use crate::sql::syntax::Statement;
use crate::table::{Column, Derivation, Trace};
use crate::values::{ColumnType, Parameters};

pub struct Resolver<'a> {
    pub(super) statement: &'a Statement,
    pub(super) tables: &'a [NamedTable],
    pub(super) parameters: &'a Parameters,
    pub(super) tracing: &'a Tracing,
    /// The columns that may hold or tell a count, where cells are traced.
    pub(super) telling: BTreeSet<Place>,
    /// The traces of the keys of windows, by which SQLite sorts rows on the way.
    pub(super) window_keys: Vec<String>,
    /// The traces of `min` and `max`, whose row gives the bare columns beside them.
    pub(super) extremes: Vec<String>,
    pub(super) round_to: Option<f64>,
    pub(super) shows_zeros: bool,
    /// What `with` has defined, the innermost last.
    pub(super) defined: Vec<Defined>,
    /// How many sources and definitions have been given a number.
    pub(super) numbered: usize,
    /// The names of columns that have been read, as written.
    pub(super) written: Vec<String>,
    pub(super) is_in_where: bool,
    /// Whether the query is one of several with `union` or its like between them.
    pub(super) is_stacked: bool,
    pub(super) usage: Usage,
    calls: Vec<TypedCall>,
    orders: Vec<Order>,
}

pub(super) struct Defined {
    pub name: String,
    pub sql_name: String,
    pub fields: Vec<Field>,
    pub has_picks: bool,
}

/// A query with its columns.
pub(super) struct Relation {
    pub sql: String,
    pub fields: Vec<Field>,
    /// Whether traced cells have picked or ordered its rows.
    pub has_picks: bool,
    /// For a subquery, queries for the traces of what it has tested, also in the rows that have failed the test.
    pub tested: Vec<String>,
}

pub struct Resolved {
    pub program: Program,
    pub fields: Vec<Field>,
    pub usage: Usage,
}

impl<'a> Resolver<'a> {
    pub fn new(
        statement: &'a Statement,
        tables: &'a [NamedTable],
        parameters: &'a Parameters,
        tracing: &'a Tracing,
        rules: &Disclosure,
    ) -> Self {
        let mut telling = BTreeSet::new();
        for (table, (_, content)) in tables.iter().enumerate().filter(|_| tracing.of_cells) {
            let columns = content
                .columns()
                .iter()
                .enumerate()
                .filter(|(_, column)| may_tell(column));
            telling.extend(columns.map(|(column, _)| Place { table, column }));
        }
        Self {
            statement,
            tables,
            parameters,
            tracing,
            telling,
            window_keys: Vec::new(),
            extremes: Vec::new(),
            round_to: rules.round_to,
            shows_zeros: !rules.is_small(0.0),
            defined: Vec::new(),
            numbered: 0,
            written: Vec::new(),
            is_in_where: false,
            is_stacked: false,
            usage: Usage::default(),
            calls: Vec::new(),
            orders: Vec::new(),
        }
    }

    pub(super) fn finish(mut self, relation: Relation) -> Result<Resolved> {
        let mut columns = self
            .usage
            .columns
            .values_mut()
            .filter(|column| !column.has_prefix);
        if let Some(error) = columns.find_map(|column| column.unclear_range.take()) {
            return Err(error.into());
        }
        let program = Program {
            sql: relation.sql,
            calls: self.calls,
            orders: self.orders,
            has_traces: self.tracing.is_on(),
            places: None,
        };
        Ok(Resolved {
            program,
            fields: relation.fields,
            usage: self.usage,
        })
    }

    pub(super) fn column(&self, place: Place) -> &'a Column {
        place.of(self.tables)
    }

    pub(super) fn next_number(&mut self) -> usize {
        self.numbered += 1;
        self.numbered
    }

    pub(super) fn selects_by(&mut self, uses: &BTreeSet<Place>) {
        self.usage.selectors.extend(uses);
    }

    /// The SQL that makes `call` on these arguments.
    pub(super) fn typed_call(&mut self, call: TypedCall, arguments: &[&str]) -> String {
        // SQLite matches the results of a grouped query to its keys by their text, so the same call has one name.
        let index = self
            .calls
            .iter()
            .position(|known| *known == call)
            .unwrap_or(self.calls.len());
        if index == self.calls.len() {
            self.calls.push(call);
        }
        format!("{}({})", typed_calls::name(index), arguments.join(", "))
    }

    /// `sql`, which stands for `term`, as something that SQLite sorts in the order of its type.
    pub(super) fn sorted(&mut self, sql: &str, term: &Term) -> String {
        let order = match (&term.inferred, term.column_type()) {
            _ if term.is_stored || term.constant.is_some() => return sql.to_owned(),
            (Inferred::NewText, _) => Order::OfNewText,
            (_, Some(column_type)) if ColumnType::has_own_order(&column_type) => {
                Order::OfType(column_type)
            }
            _ => return sql.to_owned(),
        };
        let index = self
            .orders
            .iter()
            .position(|known| *known == order)
            .unwrap_or(self.orders.len());
        if index == self.orders.len() {
            self.orders.push(order);
        }
        format!("{sql} collate {}", order::of_expression(index))
    }
}

/// Whether a column may hold or tell a count. Names and times do not.
fn may_tell(column: &Column) -> bool {
    (column.column_type.is_amount() && column.column_type != ColumnType::Age)
        || column.column_type == ColumnType::Boolean
        || (column.traces.is_some() && column.lineage.derivation > Derivation::Copied)
        || (!column.is_of_file()
            && (0..column.len()).any(|row| matches!(column.trace(row), Trace::From(_))))
}
