//! Excel and OpenDocument workbooks, and the choice of their sheet.
//!
//! calamine gives the values of Excel's files. What else the author sees is read from the file, as `Looks`.

mod archive;
mod bytes;
mod grid;
mod looks;
mod merged;
mod number_format;
mod ods;
mod runs;
mod source;
mod table;
mod xls;
mod xlsx;
mod xml;

use super::layout::Layout;
use super::limits;
use super::settings::Settings;
use super::sheet::Sheet;
use crate::book::File;
use crate::diagnostic::{Diagnostic, Place, Result, quoted_list};
use crate::values::{Numeral, Value, folded};
use grid::{Budget, Grid};
use source::Source;

/// The rows that show whether a sheet holds a table. Our own choice, enough to get past its titles.
const ROWS_SAMPLED: usize = 100;

struct Workbook<'a> {
    file: &'a str,
    source: Source<'a>,
    budget: Budget,
}

pub fn read(file: &File, settings: &Settings) -> Result<Sheet> {
    if settings.delimiter.is_some() || settings.encoding.is_some() {
        let error = Diagnostic::error(format!("`{}` is a workbook, not text", file.name()));
        return Err(error.hint("remove `delimiter` and `encoding`").into());
    }
    let (bytes, mut budget) = (file.bytes()?, Budget::new());
    archive::check_unpacked_size(file.name(), &bytes)?;
    let Some(source) = Source::open(&bytes, &mut budget) else {
        let error = Diagnostic::error("this file is not a workbook that can be opened").at(Place::file(file.name())).hint(
            "it may be damaged, protected by a password, or a zip archive; save it again as .xlsx or CSV",
        );
        return Err(if budget.is_spent {
            limits::too_many_cells(file.name())
        } else {
            error
        }
        .into());
    };
    let mut workbook = Workbook {
        file: file.name(),
        source,
        budget,
    };
    let Some(wanted) = &settings.sheet else {
        return workbook.likeliest_sheet(settings);
    };
    let name = workbook.name_of(wanted)?;
    let grid = workbook.grid(&name)?;
    table::read(file.name(), &name, grid, settings, &mut workbook.budget)
}

impl Workbook<'_> {
    fn name_of(&self, wanted: &Value) -> Result<String> {
        let (all, written) = (self.source.names(|_| true), wanted.to_string());
        if let Some(name) = all.iter().find(|name| folded(name) == folded(&written)) {
            return Ok(name.clone());
        }
        for (name, position) in all.iter().zip(1..) {
            if f64::from(position) == wanted.number() {
                return Ok(name.clone());
            }
        }
        let error = Diagnostic::error(format!("`{}` has no sheet `{written}`", self.file));
        Err(error.suggest(&written, &all).into())
    }

    /// The first sheet with a table of figures, unless another has the same columns.
    fn likeliest_sheet(&mut self, settings: &Settings) -> Result<Sheet> {
        let (mut tables, mut others) = (Vec::new(), Vec::new());
        for name in self.source.names(|is_shown| is_shown) {
            let grid = self.grid(&name)?;
            if holds_figures(&grid) {
                tables.push((name, grid));
            } else if !grid.rows.is_empty() {
                others.push((name, grid));
            }
        }
        let Some((name, grid)) = tables.iter_mut().chain(&mut others).next() else {
            return Err(Diagnostic::error("this workbook is empty")
                .at(Place::file(self.file))
                .into());
        };
        let mut sheet = table::read(
            self.file,
            name,
            std::mem::take(grid),
            settings,
            &mut self.budget,
        )?;
        let names: Vec<String> = tables.iter().map(|(name, _)| name.clone()).collect();
        if tables
            .iter()
            .skip(1)
            .any(|(_, grid)| self.has_columns_of(&sheet, grid, settings))
        {
            return Err(Diagnostic::error(format!(
                "`{}` has several sheets with the same columns",
                self.file
            ))
            .hint(format!("set `sheet` to one of {}", quoted_list(&names)))
            .into());
        }
        sheet.findings.other_sheets = names.into_iter().skip(1).collect();
        Ok(sheet)
    }

    /// Whether the table in `grid` has every column that `sheet` has.
    fn has_columns_of(&self, sheet: &Sheet, grid: &Grid, settings: &Settings) -> bool {
        let Ok(layout) = Layout::find(self.file, "", &grid.records(), settings) else {
            return false;
        };
        let headings = layout.header.row().texts();
        sheet
            .pieces
            .iter()
            .all(|piece| headings.iter().any(|name| piece.is_named(name)))
    }

    fn grid(&mut self, name: &str) -> Result<Grid> {
        let grid = self.source.grid(name, &mut self.budget);
        let size = grid
            .as_ref()
            .map_or(0, |grid| grid.rows.len().saturating_mul(grid.width()));
        self.budget
            .spend(size)
            .ok_or_else(|| limits::too_many_cells(self.file))?;
        grid.map_err(|cause| {
            Diagnostic::error(format!("cannot read the sheet `{name}`: {cause}"))
                .at(Place::file(self.file))
                .hint("open the workbook and save it again")
                .into()
        })
    }
}

/// Whether two rows or more have two cells or more, and one of them a number.
fn holds_figures(grid: &Grid) -> bool {
    let wide = grid
        .rows
        .values()
        .take(ROWS_SAMPLED)
        .filter(|cells| cells.len() > 1);
    wide.skip(1)
        .flatten()
        .any(|(_, cell)| Numeral::read(cell.trim()).is_some())
}
