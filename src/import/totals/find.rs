//! The one test for totals, which analyses, SQL and prose all make before they add rows up.

use super::{by_figures, by_name, by_span};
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
    /// Its ages or its time take in those of other rows.
    Span,
}

/// The rows that have `label` in `column`.
#[derive(Clone, Debug)]
pub struct FoundTotal {
    pub column: Column,
    pub label: Value,
    pub evidence: Evidence,
    /// The labels that it sums up, if not all others.
    parts: Option<Vec<Value>>,
}

impl FoundTotal {
    fn at(column: &Column, row: usize, evidence: Evidence) -> Self {
        Self {
            column: column.clone(),
            label: column.get(row),
            evidence,
            parts: None,
        }
    }

    pub fn has_row(&self, row: usize) -> bool {
        match self.evidence {
            Evidence::Declared => self.column.is_declared_total(&self.column.cells.value(row)),
            _ => *self.column.cells.value(row) == self.label,
        }
    }

    pub fn has_part(&self, row: usize) -> bool {
        self.parts.as_ref().map_or(!self.has_row(row), |parts| {
            parts.contains(&self.column.cells.value(row))
        })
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
            Evidence::Span => "covers other rows of that column, which would be counted twice",
            _ => "is a total, and would be counted with the rows that it sums up",
        };
        format!("{label} in column `{}`{of_table} {fault}", self.column.name)
    }

    pub fn remedy(&self) -> String {
        // Declaring `65+` a total beside `80+` would lose the ages between them.
        if self.evidence == Evidence::Span {
            return format!(
                "leave out either it or the rows that it covers, with `where`; if they do not overlap, write `totals = {{ {:?} = [] }}`",
                self.column.name
            );
        }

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

/// The totals that a sum of `amount` over some rows of `table` must not meet.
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
    let can_show = by_figures::can_show_total(table, amount);
    for units in others
        .into_iter()
        .filter(|column| can_show && !column.column_type.is_amount())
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
    for total in overlapping(table).into_iter().chain(without_label(amount)) {
        if !found
            .iter()
            .any(|known| known.column.name == total.column.name && known.label == total.label)
        {
            found.push(total);
        }
    }
    found
}

/// The total that a query has kept in `amount`, though not the column that names it.
fn without_label(amount: &Column) -> Option<FoundTotal> {
    let labels = amount.lost_labels.as_deref()?;
    let evidence = if labels.totals.is_some() {
        Evidence::Declared
    } else {
        Evidence::Name
    };
    Some(FoundTotal::at(
        labels,
        labels.position(|label| !label.is_missing())?,
        evidence,
    ))
}

/// The age bands and periods that cover others of their column, and are not declared.
pub fn overlapping(table: &Table) -> Vec<FoundTotal> {
    let mut found = Vec::new();
    for column in table.columns().iter().filter(|column| is_open(column)) {
        for (label, parts) in by_span::find(table, column)
            .into_iter()
            .filter(|(label, _)| !column.is_declared_total(label))
        {
            found.push(FoundTotal {
                column: column.clone(),
                label,
                evidence: Evidence::Span,
                parts: Some(parts),
            });
        }
    }
    found
}

/// The table without the declared totals whose parts it has too.
pub fn without_declared(table: &Table) -> Table {
    let mut rest = table.clone();
    for index in 0..table.columns().len() {
        let own = rest.columns()[index].clone();
        let labels = own.lost_labels.as_deref().unwrap_or(&own);
        if labels.totals.is_some() {
            let has_totals = labels
                .position(|value| labels.is_declared_total(value))
                .is_some();
            if has_totals
                && labels
                    .position(|value| !labels.is_declared_total(value))
                    .is_some()
            {
                rest = rest.filter(|row| !labels.is_declared_total(&labels.cells.value(row)));
            }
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
