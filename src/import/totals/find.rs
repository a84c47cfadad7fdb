//! The one test for totals, which analyses, SQL and prose all make before they add rows up.

use super::{by_figures, by_name};
use crate::diagnostic::Diagnostic;
use crate::table::{Column, Table};
use crate::values::{Value, shortened};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// The `totals` of a `data` block name it.
    Declared,
    /// Its label is a word such as `Total`, but the figures do not bear that out.
    Name,
    /// Its label may name a total, and its figures are about those of the other rows together.
    NameAndFigures,
    /// Its figures are exactly those of the other rows together.
    Figures,
}

/// The rows that have `label` in `column`.
#[derive(Clone, Debug)]
pub struct FoundTotal {
    pub column: Column,
    pub label: Value,
    pub evidence: Evidence,
}

impl FoundTotal {
    fn at(column: &Column, row: usize, evidence: Evidence) -> Self {
        Self {
            column: column.clone(),
            label: column.get(row),
            evidence,
        }
    }

    pub fn has_row(&self, row: usize) -> bool {
        match self.evidence {
            Evidence::Declared => self.column.is_declared_total(&self.column.cells.value(row)),
            _ => *self.column.cells.value(row) == self.label,
        }
    }

    /// What is wrong with a sum over it. `table` is the name of its table, where that is not plain.
    pub fn fault(&self, table: Option<&str>) -> String {
        let label = match &self.label {
            Value::Missing => "the empty label".to_owned(),
            label => format!("`{}`", shortened(&label.to_string())),
        };
        let of_table = table
            .map(|table| format!(" of `{table}`"))
            .unwrap_or_default();
        let fault = match self.evidence {
            Evidence::Figures => {
                "has the sums of all other rows, so it is a total and would be counted twice"
            }
            _ => "is a total, and would be counted with the rows that it sums up",
        };
        format!("{label} in column `{}`{of_table} {fault}", self.column.name)
    }

    pub fn remedy(&self) -> String {
        let (name, label) = (&self.column.name, self.label.to_string());
        let test = match &self.label {
            Value::Missing => "is not null".to_owned(),
            Value::Number(number) => format!("<> {number}"),
            Value::Text(text) => format!("<> '{}'", text.replace('\'', "''")),
        };
        format!(
            "add `totals = {{ {name:?} = {label:?} }}` to the `data` block, or leave it out with `where = \"{} {test}\"`; \
             if it is no total, write `totals = {{ {name:?} = [] }}`",
            self.column.name_in_sql()
        )
    }

    /// An error at its first row in `table`.
    pub fn error(&self, table: &Table) -> Diagnostic {
        let row = self
            .column
            .position(|value| *value == self.label)
            .unwrap_or_default();
        table
            .cell_error(row, &self.column.name, self.fault(None))
            .hint(self.remedy())
    }
}

/// A total that its name shows, in a table whose `labels` name units or strata. Among those, a plain `Total`
/// speaks for itself.
pub fn with_name(table: &Table, labels: &Column) -> Option<FoundTotal> {
    let row = by_name::certain(labels).filter(|_| is_open(labels));
    row.map(|row| FoundTotal::at(labels, row, Evidence::Name))
        .or_else(|| borne_out(table, labels))
}

/// Any total in a table whose `labels` name units or strata.
pub fn among_labels(table: &Table, labels: &Column) -> Option<FoundTotal> {
    with_name(table, labels)
        .or_else(|| {
            table
                .columns()
                .iter()
                .find_map(|column| borne_out(table, column))
        })
        .or_else(|| unnamed(table, labels))
}

/// The totals that a sum of `amount` over some rows of `table` must not meet, at most one for each column.
pub fn in_sums(table: &Table, amount: &Column) -> Vec<FoundTotal> {
    let others = Vec::from_iter(
        table
            .columns()
            .iter()
            .filter(|column| column.name != amount.name),
    );
    let mut found: Vec<FoundTotal> = Vec::new();
    for &column in &others {
        let declared = column.position(|value| column.is_declared_total(value));
        let declared = declared.map(|row| FoundTotal::at(column, row, Evidence::Declared));
        found.extend(
            declared
                .or_else(|| borne_out(table, column))
                .or_else(|| with_name(table, column)),
        );
    }
    if !by_figures::can_show_total(table, amount) {
        return found;
    }
    for units in others
        .into_iter()
        .filter(|column| !column.column_type.is_amount())
    {
        let Some(total) = unnamed(table, units) else {
            continue;
        };
        match found
            .iter_mut()
            .find(|known| known.column.name == total.column.name)
        {
            Some(known) if known.evidence == Evidence::Name => *known = total,
            Some(_) => {}
            None => found.push(total),
        }
    }
    found
}

/// The table without the declared totals whose parts it has too.
pub fn without_declared(table: &Table) -> Table {
    let mut rest = table.clone();
    for name in table
        .columns()
        .iter()
        .filter(|column| column.totals.is_some())
        .map(|column| &column.name)
    {
        let Some(column) = rest.get(name) else {
            continue;
        };
        let has_totals = column
            .position(|value| column.is_declared_total(value))
            .is_some();
        if has_totals
            && column
                .position(|value| !column.is_declared_total(value))
                .is_some()
        {
            rest = rest.filter(|row| !column.is_declared_total(&column.cells.value(row)));
        }
    }
    rest
}

/// Whether the author has not said that the column has no totals.
fn is_open(column: &Column) -> bool {
    column
        .totals
        .as_ref()
        .is_none_or(|labels| !labels.is_empty())
}

fn borne_out(table: &Table, column: &Column) -> Option<FoundTotal> {
    let row = by_name::borne_out(table, column).filter(|_| is_open(column))?;
    Some(FoundTotal::at(column, row, Evidence::NameAndFigures))
}

fn unnamed(table: &Table, units: &Column) -> Option<FoundTotal> {
    let (column, row) = by_figures::find(table, units).filter(|(column, _)| is_open(column))?;
    Some(FoundTotal::at(column, row, Evidence::Figures))
}
