//! A printed column of a table.

use crate::diagnostic::Span;
use crate::document::model::Inline;
use crate::locale::Format;
use crate::table::{Column, Role, Table, Totalling};
use crate::values::{ColumnType, Rgb};

#[derive(Default)]
pub struct Field {
    pub heading: Vec<Inline>,
    pub span: Vec<Inline>,
    /// The columns that it prints: one, the two ends of an interval, or those of a pattern.
    pub columns: Vec<String>,
    pub pattern: Option<Pattern>,
    /// Whether it names the row, and so has no total.
    pub is_label: bool,
    /// Whether it adds up the others.
    pub is_total: bool,
    /// Whether `across` repeats it. `None` until that is settled.
    pub is_spread: Option<bool>,
    /// For each row of the data, its shade and the sign of its verdict.
    pub shades: Vec<Option<(Rgb, Option<char>)>>,
}

pub struct Pattern {
    /// Its name in the lock.
    pub name: String,
    pub written: Span,
    /// For the rows of the data, and then for those of the totals.
    pub cells: Vec<Vec<Inline>>,
}

impl Field {
    /// Whether it prints this column and nothing else.
    pub fn is_just(&self, column: &Column) -> bool {
        self.pattern.is_none() && self.columns == [column.name.as_str()]
    }

    pub fn spreads(&self) -> bool {
        self.is_spread == Some(true)
    }

    pub fn columns_of<'a>(&self, table: &'a Table) -> impl Iterator<Item = &'a Column> {
        self.columns.iter().filter_map(|name| table.get(name))
    }
}

/// The fields before the first with figures name the rows. `has_across` says whether the others are repeated.
pub fn settle_roles(fields: &mut [Field], all: &Table, has_across: bool) {
    let mut has_begun = false;
    let last = fields.len().saturating_sub(1);
    for (index, field) in fields.iter_mut().enumerate() {
        let is_first = index == 0 && last > 0;
        let has_figures = field
            .columns_of(all)
            .any(|column| has_figures(column, is_first));
        has_begun |= has_figures || field.is_spread == Some(true) || (has_across && index == last);
        field.is_label = !has_figures && (!has_begun || field.is_spread == Some(false));
        field.is_spread = Some(has_across && field.is_spread.unwrap_or(has_begun));
    }
}

/// Plain numbers in the first column, such as stages 1 to 4, are names.
fn has_figures(column: &Column, is_first: bool) -> bool {
    let is_verdict = matches!(column.column_type, ColumnType::Flag(_));
    let may_be_name = matches!(column.totalling, Totalling::Unknown | Totalling::SumIfWhole);
    let is_name =
        column.role == Role::Key || column.format == Format::Plain || (is_first && may_be_name);
    is_verdict || (column.column_type.is_amount() && !is_name)
}
