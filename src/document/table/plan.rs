//! A table that is laid out, and has yet to be printed.

use super::arrangement::Arrangement;
use super::field::Field;
use crate::document::model::{Document, Inline};
use crate::exhibit::Sheet;
use crate::locale::Text;
use crate::table::{Column, Table};
use crate::values::Value;

/// What stands for a label that a total runs over, in a download. It is the same in every language.
const ALL: &str = "Total";

#[derive(Default)]
pub struct Plan {
    /// As published, with settled formats.
    pub data: Table,
    /// A row for each set of the arrangement.
    pub totals: Table,
    pub fields: Vec<Field>,
    pub arrangement: Arrangement,
    pub across: Option<String>,
    pub group: Option<String>,
    pub is_emphasised: Vec<bool>,
    pub is_transposed: bool,
    /// What is printed in place of all that.
    pub sheet: Option<Sheet>,
    pub notes: Vec<Text>,
}

impl Plan {
    /// The data and then the totals, as the arrangement counts rows.
    pub fn all_rows(&self) -> Table {
        if self.totals.is_empty() {
            return self.data.clone();
        }
        Table::stack(&[self.data.clone(), self.totals.clone()])
    }

    /// What it publishes, by name.
    pub fn tables(&self) -> Vec<(String, Table)> {
        let mut tables = vec![("rows".to_owned(), self.data.clone())];
        if !self.totals.is_empty() {
            let totals = self
                .totals
                .map_columns(|column| self.with_total_label(column));
            tables.push(("totals".to_owned(), totals));
        }
        tables
    }

    fn with_total_label(&self, column: &Column) -> Column {
        let labels = self.fields.iter().filter(|field| field.is_label);
        let labels = labels.flat_map(|field| &field.columns);
        if !(labels.chain(&self.across).chain(&self.group)).any(|name| *name == column.name) {
            return column.clone();
        }
        column.map(|_, label| match label {
            Value::Missing => ALL.into(),
            label => label,
        })
    }

    /// The cells of its patterns as they are printed, for the lock. They go with [`Plan::tables`].
    pub fn printed_patterns(&self, document: &Document) -> Vec<Vec<Column>> {
        let ends = [0, self.data.len(), self.data.len() + self.totals.len()];
        let mut tables = vec![Vec::new(), Vec::new()];
        for field in &self.fields {
            let Some(pattern) = &field.pattern else {
                continue;
            };
            for (columns, rows) in tables.iter_mut().zip(ends.windows(2)) {
                let cells: &[Vec<Inline>] = &pattern.cells[rows[0]..rows[1]];
                let cells = cells.iter().map(|words| document.plain(words));
                let heading = document.plain(&field.heading);
                columns.push(Column::values(&pattern.name, cells).labelled(heading));
            }
        }
        tables
    }
}
