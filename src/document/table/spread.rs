//! The values of a table in the places where it prints them, for a workbook.

use super::arrangement::Line;
use super::plan::Plan;
use super::print::Printer;
use crate::book::Disclosure;
use crate::document::model::{RowKind, SpreadColumn};
use crate::locale::Locale;
use crate::table::Column;

impl Plan {
    /// Empty for a table whose lines are not rows of its data.
    pub fn spread(&self, locale: &Locale, rules: &Disclosure) -> Vec<SpreadColumn> {
        if self.sheet.is_some() || self.is_transposed {
            return Vec::new();
        }
        let rows = self.all_rows();
        let printer = Printer::new(self, &rows, locale, rules);
        let lines = self.arrangement.lines.iter();
        let lines = Vec::from_iter(lines.filter(|line| line.kind != RowKind::Group));
        let mut spread = Vec::new();
        if let Some(groups) = self.group.as_ref().and_then(|name| rows.get(name)) {
            let values = picked(groups, &lines, |line| Some(line.names));
            spread.push(SpreadColumn {
                printed_in: None,
                values,
            });
        }
        for (index, place) in printer.places().iter().enumerate() {
            let blank = Column::values("", vec![""; rows.len()]);
            let columns = if place.columns.is_empty() {
                &[&blank]
            } else {
                &place.columns[..]
            };
            for column in columns {
                let mut values = picked(column, &lines, |line| place.row_in(line));
                if index == 0 && !self.totals.is_empty() {
                    values = values.map(|row, name| match lines[row].kind {
                        RowKind::Total => printer.name_of_total(lines[row]).into(),
                        _ => name,
                    });
                }
                spread.push(SpreadColumn {
                    printed_in: Some(index),
                    values,
                });
            }
        }
        spread
    }
}

/// A cell for each line, which is missing where that has no row.
fn picked(column: &Column, lines: &[&Line], row_in: impl Fn(&Line) -> Option<usize>) -> Column {
    let rows = Vec::from_iter(lines.iter().map(|line| row_in(line)));
    if let Some(rows) = rows.iter().copied().collect::<Option<Vec<_>>>() {
        return column.take(&rows);
    }
    let padded = column.stacked(&[column.clone(), Column::numbers("", [f64::NAN])]);
    padded.take(&Vec::from_iter(
        rows.iter().map(|row| row.unwrap_or(column.len())),
    ))
}
