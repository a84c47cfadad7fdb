//! A table as SQLite sees it: a virtual table that reads the columns in place, with an index for joins.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ffi::{CStr, CString, c_int};
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, PoisonError};

use rusqlite::vtab::{
    Context, Filters, IndexConstraintOp, IndexInfo, Module, VTab, VTabConnection, VTabCursor,
    sqlite3_vtab, sqlite3_vtab_cursor,
};
use rusqlite::{Connection, Error, Result};

use super::index::{Index, Plan};
use super::names::OWN;
use super::order;
use super::sqlite_values::{Fault, lent, owned};
use crate::sql::place::Place;
use crate::sql::syntax::quoted;
use crate::table::Table;

#[derive(Clone)]
pub struct Source {
    /// As SQLite knows it.
    pub name: String,
    pub column_names: Vec<String>,
    /// Among the tables of the query.
    pub position: usize,
    pub table: Table,
    pub fault: Fault,
}

#[repr(C)]
struct View {
    base: sqlite3_vtab,
    source: Source,
    /// By plan. A plan gets its index when it is used for the second time, as it is in a join.
    indexes: Mutex<HashMap<CString, Option<Index>>>,
}

pub fn register(connection: &Connection, source: &Source) -> Result<()> {
    const MODULE: Module<View> = Module::eponymous_only_module();
    connection.create_module(
        source.name.as_str(),
        &MODULE,
        Some(AssertUnwindSafe(source.clone())),
    )
}

// SAFETY: the pointers in `base` are SQLite's, and move between threads only with their connection.
unsafe impl Send for View {}

// SAFETY: the struct is `repr(C)` and begins with SQLite's own.
unsafe impl VTab for View {
    type Aux = AssertUnwindSafe<Source>;
    type Cursor<'a> = Cursor<'a>;

    fn connect(
        _: &mut VTabConnection,
        aux: Option<&Self::Aux>,
        _: &str,
        _: &str,
        _: &str,
        _: &[&str],
    ) -> Result<(Cow<'static, CStr>, Self)> {
        let source = aux.ok_or(Error::InvalidQuery)?.0.clone();
        let columns: Vec<String> = (0..source.column_names.len())
            .map(|column| declaration(&source, column))
            .collect();
        let schema = CString::new(format!("create table x({})", columns.join(", ")))?;
        Ok((
            schema.into(),
            Self {
                base: sqlite3_vtab::default(),
                source,
                indexes: Mutex::default(),
            },
        ))
    }

    /// SQLite still tests each row that is found.
    fn best_index(&self, info: &mut IndexInfo) -> Result<bool> {
        let (mut constraints, mut keys) = (Vec::new(), Vec::new());
        for (index, constraint) in info.constraints().enumerate() {
            let is_equality =
                constraint.operator() == IndexConstraintOp::SQLITE_INDEX_CONSTRAINT_EQ;
            if let Some(column) = self.searchable(constraint.column())
                && is_equality
                && constraint.is_usable()
                && !info.is_in_constraint(index)?
            {
                // Under these collations only the same text is equal.
                let collation = info.collation(index)?.to_lowercase();
                if collation == "binary" || collation.starts_with(OWN) {
                    constraints.push(index);
                    keys.push(column);
                }
            }
        }
        constraints
            .into_iter()
            .zip(1..)
            .for_each(|(index, argument)| info.constraint_usage(index).set_argv_index(argument));
        let order = info
            .order_bys()
            .map(|term| Some((self.searchable(term.column())?, term.is_order_by_desc())));
        let plan = Plan {
            keys,
            order: order.collect::<Option<_>>().unwrap_or_default(),
        };
        info.set_order_by_consumed(!plan.order.is_empty());
        if !plan.keys.is_empty() || !plan.order.is_empty() {
            info.set_idx_str(&serde_json::to_string(&plan).map_err(|_| Error::InvalidQuery)?)?;
        }
        let all = self.source.table.len() as f64 + 1.0;
        let found = if plan.keys.is_empty() {
            all
        } else {
            all.sqrt().min(10.0) / plan.keys.len() as f64
        };
        info.set_estimated_rows(found.ceil() as i64);
        info.set_estimated_cost(found);
        Ok(true)
    }

    fn open(&self) -> Result<Cursor<'_>> {
        Ok(Cursor {
            base: sqlite3_vtab_cursor::default(),
            view: self,
            index: None,
            plan: None,
            left: 0..0,
        })
    }
}

/// The declared type makes `period = 1974` and `period = '1974'` both work, on numbers and on text.
fn declaration(source: &Source, index: usize) -> String {
    let (name, column) = (
        quoted(&source.column_names[index]),
        &source.table.columns()[index],
    );
    let affinity = if column.is_numeric() || column.has_numbers() {
        "numeric"
    } else {
        "text"
    };
    if column.column_type.has_own_order() {
        format!(
            "{name} {affinity} collate {}",
            order::of_column(Place {
                table: source.position,
                column: index
            })
        )
    } else {
        format!("{name} {affinity}")
    }
}

impl View {
    /// An index that holds at least the rows with this key.
    fn index(&self, name: &CStr, plan: &Plan, key: u32) -> Index {
        let mut indexes = self.indexes.lock().unwrap_or_else(PoisonError::into_inner);
        let is_first_use = match indexes.get(name) {
            Some(Some(index)) => return Arc::clone(index),
            known => known.is_none(),
        };
        let index = plan.index(&self.source.table, is_first_use.then_some(key));
        indexes.insert(name.to_owned(), (!is_first_use).then(|| Arc::clone(&index)));
        index
    }

    /// An invalid cell might be the one that is looked for, so SQLite must read its column row by row.
    fn searchable(&self, column: c_int) -> Option<usize> {
        usize::try_from(column)
            .ok()
            .filter(|&column| self.source.table.columns()[column].invalid.is_none())
    }
}

#[repr(C)]
struct Cursor<'a> {
    base: sqlite3_vtab_cursor,
    view: &'a View,
    index: Option<Index>,
    /// A cursor keeps its plan, since a join asks it again for every row.
    plan: Option<(CString, Plan)>,
    /// Positions in the index, or rows if there is none.
    left: std::ops::Range<usize>,
}

impl Cursor<'_> {
    fn row(&self) -> usize {
        self.index
            .as_ref()
            .map_or(self.left.start, |index| index[self.left.start].1 as usize)
    }
}

// SAFETY: the struct is `repr(C)` and begins with SQLite's own.
unsafe impl VTabCursor for Cursor<'_> {
    fn filter(&mut self, _: c_int, name: Option<&CStr>, arguments: &Filters<'_>) -> Result<()> {
        let Some(name) = name else {
            (self.index, self.left) = (None, 0..self.view.source.table.len());
            return Ok(());
        };
        let known = match self.plan.take().filter(|(known, _)| **known == *name) {
            Some(known) => known,
            None => (
                name.to_owned(),
                serde_json::from_slice(name.to_bytes()).map_err(|_| Error::InvalidQuery)?,
            ),
        };
        let (_, plan) = self.plan.insert(known);
        let key = plan.key(arguments.iter().map(owned));
        let index = self.view.index(name, plan, key);
        self.left = index.partition_point(|entry| entry.0 < key)
            ..index.partition_point(|entry| entry.0 <= key);
        self.index = Some(index);
        Ok(())
    }

    fn next(&mut self) -> Result<()> {
        self.left.start += 1;
        Ok(())
    }

    fn eof(&self) -> bool {
        self.left.is_empty()
    }

    fn column(&self, context: &mut Context, index: c_int) -> Result<()> {
        let (table, row) = (&self.view.source.table, self.row());
        let column = &table.columns()[index as usize];
        let value = column.cells.value(row);
        if column.is_invalid(&value) {
            self.view
                .source
                .fault
                .get_or_init(|| table.invalid_cell_error(row, column));
            return Err(Error::InvalidQuery);
        }
        context.set_result(lent(&value))
    }

    fn rowid(&self) -> Result<i64> {
        Ok(self.row() as i64)
    }
}
