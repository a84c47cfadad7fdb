//! A table as SQLite sees it: a virtual table that reads the columns in place, with an index for joins.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ffi::{CStr, CString, c_int};
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rusqlite::types::ValueRef;
use rusqlite::vtab::{
    Context, Filters, IndexConstraintOp, IndexInfo, Module, VTab, VTabConnection, VTabCursor, sqlite3_vtab,
    sqlite3_vtab_cursor,
};
use rusqlite::{Connection, Error, Result};

use super::functions::{lent, owned};
use super::tokens::quoted;
use crate::diagnostic::Diagnostic;
use crate::table::fingerprint::{hash, mix};
use crate::table::{Column, Table, Value, spelling};

/// The collation of age bands and the like, by which `5-9` comes before `10-14`.
pub const BANDS: &str = "bands";

/// Where the error at a spoilt cell waits while SQLite, which passes on only text, gives up.
pub type Fault = Arc<OnceLock<Diagnostic>>;

/// The key of each row, with the row, in order.
type Index = Arc<[(u32, u32)]>;

#[repr(C)]
struct View {
    base: sqlite3_vtab,
    table: Table,
    fault: Fault,
    /// By plan. A plan gets its index when it is used for the second time, as it is in a join.
    indexes: Mutex<HashMap<CString, Option<Index>>>,
}

pub fn register(connection: &Connection, name: &str, table: &Table, fault: &Fault) -> Result<()> {
    const MODULE: Module<View> = Module::eponymous_only_module();
    connection.create_module(name, &MODULE, Some(AssertUnwindSafe((table.clone(), Arc::clone(fault)))))
}

// SAFETY: the pointers in `base` are SQLite's, and move between threads only with their connection.
unsafe impl Send for View {}

// SAFETY: the struct is `repr(C)` and begins with SQLite's own.
unsafe impl VTab for View {
    type Aux = AssertUnwindSafe<(Table, Fault)>;
    type Cursor<'a> = Cursor<'a>;

    fn connect(
        _: &mut VTabConnection,
        aux: Option<&Self::Aux>,
        _: &str,
        _: &str,
        _: &str,
        _: &[&str],
    ) -> Result<(Cow<'static, CStr>, Self)> {
        let (table, fault) = aux.ok_or(Error::InvalidQuery)?.0.clone();
        let columns: Vec<String> = table.columns().iter().map(declaration).collect();
        let schema = CString::new(format!("create table x({})", columns.join(", ")))?;
        Ok((schema.into(), Self { base: sqlite3_vtab::default(), table, fault, indexes: Mutex::default() }))
    }

    /// The plan lists the columns that must equal a value. SQLite still tests each row that is found.
    fn best_index(&self, info: &mut IndexInfo) -> Result<bool> {
        let mut keys = Vec::new();
        for (index, constraint) in info.constraints().enumerate() {
            let is_equality = constraint.operator() == IndexConstraintOp::SQLITE_INDEX_CONSTRAINT_EQ;
            let is_searchable =
                usize::try_from(constraint.column()).is_ok_and(|column| self.is_searchable(column));
            if is_equality && constraint.is_usable() && is_searchable && !info.is_in_constraint(index)? {
                let collation = info.collation(index)?;
                if collation.eq_ignore_ascii_case("binary") || collation == BANDS {
                    keys.push((index, constraint.column()));
                }
            }
        }
        keys.iter()
            .zip(1..)
            .for_each(|(&(index, _), argument)| info.constraint_usage(index).set_argv_index(argument));
        info.set_idx_str(&keys.iter().map(|(_, column)| format!("{column} ")).collect::<String>())?;
        let all = self.table.len() as f64 + 1.0;
        let found = if keys.is_empty() { all } else { all.sqrt().min(10.0) / keys.len() as f64 };
        info.set_estimated_rows(found.ceil() as i64);
        info.set_estimated_cost(found);
        Ok(true)
    }

    fn open(&self) -> Result<Cursor<'_>> {
        Ok(Cursor { base: sqlite3_vtab_cursor::default(), view: self, index: None, left: 0..0 })
    }
}

/// The declared type makes `period = 1974` and `period = '1974'` both work, on numbers and on text.
fn declaration(column: &Column) -> String {
    let has_text = |test: fn(&str) -> bool| column.position(|value| value.text().is_some_and(test)).is_some();
    let kind = if column.is_numeric() || column.position(|value| !value.number().is_nan()).is_some() {
        "numeric"
    } else if has_text(|text| text.starts_with(char::is_numeric) && spelling::is_band(text)) {
        "text collate bands"
    } else {
        "text"
    };
    format!("{} {kind}", quoted(&column.name))
}

/// The same for all values that SQLite may take as equal, such as 6037 and `06037`.
fn key_part(column: usize, value: &Value) -> u64 {
    let number = value.text().and_then(|text| text.trim().parse::<f64>().ok()).map(Value::from);
    mix(hash(number.as_ref().unwrap_or(value)) ^ column as u64)
}

impl View {
    /// An index that holds at least the rows with this key.
    fn index(&self, plan: &CStr, columns: &[usize], key: u32) -> Index {
        let mut indexes = self.indexes.lock().unwrap_or_else(PoisonError::into_inner);
        let is_first_use = match indexes.get(plan) {
            Some(Some(index)) => return Arc::clone(index),
            known => known.is_none(),
        };
        let mut keys = vec![0; self.table.len()];
        for &column in columns {
            self.table.columns()[column].cells.hasher(|value| key_part(column, value))(0, &mut keys);
        }
        let all = keys.into_iter().map(|key| key as u32).zip(0..);
        let mut entries: Vec<(u32, u32)> = all.filter(|entry| !is_first_use || entry.0 == key).collect();
        entries.sort_unstable();
        let index = Index::from(entries);
        indexes.insert(plan.to_owned(), (!is_first_use).then(|| Arc::clone(&index)));
        index
    }

    /// A spoilt cell might be the one that is looked for, so its column is searched row by row.
    fn is_searchable(&self, column: usize) -> bool {
        self.table.columns()[column].spoilt.is_none()
    }
}

#[repr(C)]
struct Cursor<'a> {
    base: sqlite3_vtab_cursor,
    view: &'a View,
    index: Option<Index>,
    /// Positions in the index, or rows if there is none.
    left: std::ops::Range<usize>,
}

impl Cursor<'_> {
    fn row(&self) -> usize {
        self.index.as_ref().map_or(self.left.start, |index| index[self.left.start].1 as usize)
    }
}

// SAFETY: the struct is `repr(C)` and begins with SQLite's own.
unsafe impl VTabCursor for Cursor<'_> {
    fn filter(&mut self, _: c_int, plan: Option<&CStr>, arguments: &Filters<'_>) -> Result<()> {
        let Some(plan) = plan.filter(|plan| !plan.is_empty()) else {
            (self.index, self.left) = (None, 0..self.view.table.len());
            return Ok(());
        };
        let columns: Vec<usize> =
            plan.to_string_lossy().split(' ').filter_map(|column| column.parse().ok()).collect();
        let part = |(&column, value): (&usize, ValueRef<'_>)| key_part(column, &owned(value));
        let key = columns.iter().zip(arguments.iter()).map(part).fold(0, u64::wrapping_add) as u32;
        let index = self.view.index(plan, &columns, key);
        self.left =
            index.partition_point(|entry| entry.0 < key)..index.partition_point(|entry| entry.0 <= key);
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
        let (table, row) = (&self.view.table, self.row());
        let column = &table.columns()[index as usize];
        let value = column.cells.value(row);
        if column.is_spoilt(&value) {
            self.view.fault.get_or_init(|| table.spoilt_error(row, column));
            return Err(Error::InvalidQuery);
        }
        context.set_result(lent(&value))
    }

    fn rowid(&self) -> Result<i64> {
        Ok(self.row() as i64)
    }
}
