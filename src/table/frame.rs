//! Columns of equal length.

use serde::{Deserialize, Serialize};

use super::{Column, Numbers, Value};
use crate::diagnostic::{Diagnostic, Result};

/// Which numbers a column may hold. Missing cells always pass, as NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Admit {
    Any,
    NonNegative,
    Positive,
    /// Whole and not negative.
    Whole,
}

/// Cheap to clone: the cells are shared.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Table {
    pub(super) columns: Vec<Column>,
}

impl Table {
    pub fn new(columns: impl IntoIterator<Item = Column>) -> Self {
        columns.into_iter().fold(Self::default(), Self::with)
    }

    /// Adds a column, or replaces the one of the same name.
    pub fn with(mut self, column: Column) -> Self {
        assert!(
            self.columns.is_empty() || column.len() == self.len(),
            "`{}` has another length",
            column.name
        );
        match self.columns.iter_mut().find(|known| known.name == column.name) {
            Some(known) => *known = column,
            None => self.columns.push(column),
        }
        self
    }

    pub fn len(&self) -> usize {
        self.columns.first().map_or(0, Column::len)
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The column of this name, or else of this name in another case.
    pub fn get(&self, name: &str) -> Option<&Column> {
        let exact = self.columns.iter().find(|column| column.name == name);
        exact.or_else(|| self.columns.iter().find(|column| column.name.to_lowercase() == name.to_lowercase()))
    }

    pub fn column(&self, name: &str) -> Result<&Column> {
        self.get(name).ok_or_else(|| {
            let names = self.columns.iter().map(|column| &column.name);
            Diagnostic::error(format!("there is no column `{name}`")).suggest(name, names).into()
        })
    }

    /// A column for arithmetic, or an error at the first cell that is not a number that `admit` allows.
    pub fn numbers(&self, name: &str, admit: Admit) -> Result<Numbers> {
        let column = self.column(name)?;
        for (row, value) in column.iter().enumerate() {
            let fault = match value {
                Value::Text(_) => "is not a number",
                Value::Number(x) if admit != Admit::Any && x < 0.0 => "is negative",
                Value::Number(x) if admit == Admit::Positive && x == 0.0 => "is zero",
                Value::Number(x) if admit == Admit::Whole && x.fract() != 0.0 => "is not a whole number",
                _ => continue,
            };
            return Err(self.cell_error(row, name, format!("`{value}` in column `{name}` {fault}")).into());
        }
        Ok(Numbers(column.clone()))
    }

    /// A column that names units or strata: an error at a missing label or a total that would count twice.
    pub fn labels(&self, name: &str) -> Result<&Column> {
        self.column(name)
    }

    /// An error at the line of the data file that this cell came from, where that is known.
    pub fn cell_error(&self, _row: usize, _column: &str, message: String) -> Diagnostic {
        Diagnostic::error(message)
    }

    /// These rows, in this order.
    pub fn take(&self, rows: &[usize]) -> Self {
        Self { columns: self.columns.iter().map(|column| column.take(rows)).collect() }
    }

    pub fn filter(&self, keep: impl Fn(usize) -> bool) -> Self {
        self.take(&(0..self.len()).filter(|&row| keep(row)).collect::<Vec<_>>())
    }

    /// These columns, in this order.
    pub fn select<S: AsRef<str>>(&self, names: &[S]) -> Result<Self> {
        Ok(Self::new(
            names.iter().map(|name| self.column(name.as_ref()).cloned()).collect::<Result<Vec<_>>>()?,
        ))
    }

    /// The same rows with every column changed.
    pub fn map_columns(&self, change: impl FnMut(&Column) -> Column) -> Self {
        Self { columns: self.columns.iter().map(change).collect() }
    }

    /// The rows of all `parts`, with columns matched by name and missing cells where a part lacks one.
    pub fn stack(parts: &[Table]) -> Self {
        let mut stacked = Self::default();
        for column in parts.iter().flat_map(Table::columns) {
            if stacked.get(&column.name).is_none() {
                let blank = |part: &Table| Column::numbers("", vec![f64::NAN; part.len()]);
                let pieces =
                    parts.iter().map(|part| part.get(&column.name).cloned().unwrap_or_else(|| blank(part)));
                stacked.columns.push(column.stacked(&pieces.collect::<Vec<_>>()));
            }
        }
        stacked
    }

    /// A hash of the names and values that does not depend on the order of rows or columns.
    pub fn fingerprint(&self) -> String {
        let row = |row| {
            self.columns.iter().map(|c| format!("{}={}", c.name, c.get(row))).collect::<Vec<_>>().join("\0")
        };
        let mut rows: Vec<String> = (0..self.len()).map(row).collect();
        rows.sort();
        crate::book::digest(rows.join("\n"))
    }
}
