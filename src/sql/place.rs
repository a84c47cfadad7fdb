//! The tables of a query, and the way to name one of their columns.

use crate::table::{Column, Table};

/// A table with the name that the query gives it: `cabg` or `ny.units`.
pub type NamedTable = (String, Table);

/// A column of one of a query's tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub table: usize,
    pub column: usize,
}

impl Place {
    pub fn of(self, tables: &[NamedTable]) -> &Column {
        &tables[self.table].1.columns()[self.column]
    }
}
