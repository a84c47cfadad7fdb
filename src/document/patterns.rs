//! Patterns such as `{{ n }} of {{ patients }}`, filled in for each row of an exhibit.

use std::collections::BTreeMap;

use super::composer::Composer;
use super::model::Inline;
use crate::diagnostic::Span;
use crate::locale::Format;
use crate::prose::{Fragment, Piece, fragments};
use crate::table::{Column, Table};

#[derive(Default)]
pub struct Filled {
    /// One for each row.
    pub cells: Vec<Vec<Inline>>,
    /// The formats that the pattern gives to columns.
    pub formats: BTreeMap<String, Format>,
}

impl Composer<'_> {
    /// `columns` are those of the published `rows` that the pattern names.
    pub(super) fn fill_pattern(
        &mut self,
        written: &Span,
        group: &[Column],
        rows: &Table,
        columns: &[&Column],
    ) -> Filled {
        let mut filled = Filled::default();
        let expanded = self.prose.for_rows(written, group, rows, &mut self.errors);
        // The exhibit's own data hold these values.
        let (values, branches) = (self.document.values.len(), self.document.branches.len());
        self.in_pattern = true;
        for (row, cell) in expanded.into_iter().flatten().enumerate() {
            for (_, fragment) in fragments(&cell.markdown) {
                if let Fragment::Piece(index) = fragment
                    && let Some(Piece::Value(value)) = self.prose.piece(index)
                {
                    filled.formats.extend(value.printed.cell_format);
                }
            }
            let words = self.stand_in(columns, row).map(Inline::text);
            filled
                .cells
                .push(words.unwrap_or_else(|| self.read_line(cell)));
        }
        self.in_pattern = false;
        self.document.values.truncate(values);
        self.document.branches.truncate(branches);
        filled.cells.resize(rows.len(), Vec::new());
        filled.formats.retain(|_, format| *format != Format::Auto);
        filled
    }

    /// One sign for a cell that has none of its values.
    fn stand_in(&self, columns: &[&Column], row: usize) -> Option<String> {
        if columns.is_empty() || columns.iter().any(|own| !own.get(row).is_missing()) {
            return None;
        }
        Some(if columns.iter().any(|column| column.is_hidden(row)) {
            self.report.rules.marker.clone()
        } else {
            self.report.locale.number(f64::NAN, Format::Auto)
        })
    }
}
