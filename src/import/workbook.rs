//! Excel and OpenDocument workbooks.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::ops::Range;

use calamine::{
    Data, Dimensions, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, XlsOptions, Xlsx,
};
use encoding_rs::UTF_8;

use super::contain::contained;
use super::draft::Draft;
use super::layout::{Layout, YEARS};
use super::record::Record;
use super::settings::Settings;
use super::sheet::{Sheet, spelt};
use super::{archive, limits};
use crate::book::File;
use crate::diagnostic::{Diagnostic, Place, Result, quoted_list};
use crate::values::{Numeral, Value, folded};

/// The rows that show whether a sheet holds a table. Our own choice, enough to get past its titles.
const ROWS_SAMPLED: usize = 100;
/// A merged year is a label only in the first columns, where rows are named. Our own choice.
const LABEL_COLUMNS: u32 = 2;
/// A copied label counts as a further cell for each so many bytes, which is what a cell itself takes.
const BYTES_PER_CELL: usize = 32;
/// Excel numbers its days from 1 in 1900 to just under three million in 9999.
const DAY_NUMBERS: Range<f64> = 1.0..3e6;

struct Workbook<'a> {
    file: &'a str,
    sheets: Sheets<Cursor<&'a [u8]>>,
    cells_left: usize,
}

/// The filled cells of a sheet, by row and then by column, both counted from 0.
type Grid = BTreeMap<u32, Vec<(u32, String)>>;

pub fn read(file: &File, settings: &Settings) -> Result<Sheet> {
    if settings.delimiter.is_some() || settings.encoding.is_some() {
        let error = Diagnostic::error(format!("`{}` is a workbook, not text", file.name()));
        return Err(error.hint("remove `delimiter` and `encoding`").into());
    }
    let bytes = file.bytes()?;
    archive::check_unpacked_size(file.name(), &bytes)?;
    let sheets = contained(|| open(&bytes)).flatten().ok_or_else(|| {
        Diagnostic::error("this file is not a workbook that can be opened").at(Place::file(file.name())).hint(
            "it may be damaged, protected by a password, or a zip archive; save it again as .xlsx or CSV",
        )
    })?;
    let mut workbook = Workbook {
        file: file.name(),
        sheets,
        cells_left: limits::WORKBOOK_CELLS,
    };
    match &settings.sheet {
        Some(wanted) => workbook.sheet(&workbook.name_of(wanted)?, settings),
        None => workbook.likeliest_sheet(settings),
    }
}

impl Workbook<'_> {
    fn name_of(&self, wanted: &Value) -> Result<String> {
        let (all, written) = (self.sheets.sheet_names(), wanted.to_string());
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
        let shown: Vec<String> = self
            .sheets
            .sheets_metadata()
            .iter()
            .filter(|sheet| is_shown(sheet))
            .map(|s| s.name.clone())
            .collect();
        let (mut tables, mut others) = (Vec::new(), Vec::new());
        for name in shown {
            let records = self.records(&name)?;
            if holds_figures(&records) {
                tables.push((name, records));
            } else {
                others.push((name, records));
            }
        }
        let Some((name, records)) = tables
            .iter_mut()
            .chain(others.iter_mut().filter(|(_, rows)| !rows.is_empty()))
            .next()
        else {
            return Err(Diagnostic::error("this workbook is empty")
                .at(Place::file(self.file))
                .into());
        };
        let mut sheet = self.table(name, std::mem::take(records), settings)?;
        let names: Vec<String> = tables.iter().map(|(name, _)| name.clone()).collect();
        if tables
            .iter()
            .skip(1)
            .any(|(_, records)| self.has_columns_of(&sheet, records, settings))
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

    /// Whether the table in `records` has every column that `sheet` has.
    fn has_columns_of(&self, sheet: &Sheet, records: &[Record], settings: &Settings) -> bool {
        let Ok(layout) = Layout::find(self.file, "", records, settings) else {
            return false;
        };
        let headings = layout.header.row().texts();
        sheet
            .pieces
            .iter()
            .all(|piece| headings.iter().any(|name| piece.is_named(name)))
    }

    fn sheet(&mut self, name: &str, settings: &Settings) -> Result<Sheet> {
        let records = self.records(name)?;
        self.table(name, records, settings)
    }

    fn table(&self, name: &str, records: Vec<Record>, settings: &Settings) -> Result<Sheet> {
        let layout = Layout::find(self.file, " | ", &records, settings)?;
        let mut sheet = Draft::new(&layout).finish(records, Some(UTF_8))?;
        (sheet.findings.sheet, sheet.findings.encoding) = (Some(name.to_owned()), None);
        name.clone_into(&mut sheet.source.sheet);
        Ok(sheet)
    }

    fn records(&mut self, name: &str) -> Result<Vec<Record>> {
        let read = contained(|| (self.grid(name), self.merged_regions(name)));
        let (grid, merged) = read.ok_or_else(|| damaged(self.file, name, &"it is damaged"))?;
        let mut grid = grid?;
        let width = grid
            .values()
            .flatten()
            .map(|(column, _)| *column as usize + 1)
            .max()
            .unwrap_or(0);
        self.spend(grid.len().saturating_mul(width))?;
        for region in merged {
            self.fill_down(&mut grid, region)?;
        }
        Ok(grid
            .into_iter()
            .map(|(row, filled)| record(row, &filled, width))
            .collect())
    }

    fn grid(&mut self, name: &str) -> Result<Grid> {
        let file = self.file;
        let mut builder = GridBuilder {
            file,
            grid: Grid::new(),
            bytes_left: limits::WORKBOOK_BYTES as usize,
        };
        // Cell by cell where that can be done, so that one stray cell far away costs nothing.
        if let Sheets::Xlsx(workbook) = &mut self.sheets {
            let mut cells = workbook
                .worksheet_cells_reader(name)
                .map_err(|error| damaged(file, name, &error))?;
            while let Some(cell) = cells
                .next_cell()
                .map_err(|error| damaged(file, name, &error))?
            {
                let (row, column) = cell.get_position();
                builder.add(row, column, &cell.get_value().clone().into())?;
            }
        } else {
            let range = self
                .sheets
                .worksheet_range(name)
                .map_err(|error| damaged(file, name, &error))?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, data) in range.used_cells() {
                builder.add(top + row as u32, left + column as u32, data)?;
            }
        }
        Ok(builder.grid)
    }

    fn merged_regions(&mut self, name: &str) -> Vec<Dimensions> {
        match &mut self.sheets {
            Sheets::Xlsx(workbook) => workbook.merge_cells_by_sheet_name(name).unwrap_or_default(),
            Sheets::Xls(workbook) => workbook.merge_cells_by_sheet_name(name).unwrap_or_default(),
            _ => Vec::new(),
        }
    }

    /// A label in a cell that spans rows holds for each of them. A figure does not: it would count twice.
    fn fill_down(
        &mut self,
        grid: &mut Grid,
        Dimensions {
            start: (top, left),
            end: (bottom, _),
        }: Dimensions,
    ) -> Result<()> {
        let cell = grid
            .get(&top)
            .and_then(|cells| cells.iter().find(|(column, _)| *column == left))
            .cloned();
        let Some(cell) = cell.filter(|(_, text)| bottom > top && is_label(text, left)) else {
            return Ok(());
        };
        for (_, cells) in grid.range_mut(top + 1..=bottom) {
            self.spend(1 + cell.1.len() / BYTES_PER_CELL)?;
            cells.insert(0, cell.clone());
        }
        Ok(())
    }

    fn spend(&mut self, cells: usize) -> Result<()> {
        self.cells_left = self
            .cells_left
            .checked_sub(cells)
            .ok_or_else(|| limits::too_many_cells(self.file))?;
        Ok(())
    }
}

struct GridBuilder<'a> {
    file: &'a str,
    grid: Grid,
    bytes_left: usize,
}

impl GridBuilder<'_> {
    fn add(&mut self, row: u32, column: u32, data: &Data) -> Result<()> {
        let text = written(data);
        // A shared text can stand in any number of cells.
        self.bytes_left = self
            .bytes_left
            .checked_sub(text.len() + size_of::<(u32, String)>())
            .ok_or_else(|| limits::too_many_cells(self.file))?;
        if !text.is_empty() {
            self.grid.entry(row).or_default().push((column, text));
        }
        Ok(())
    }
}

fn record(row: u32, filled: &[(u32, String)], width: usize) -> Record {
    let mut cells: Vec<&[u8]> = vec![&[]; width];
    for (column, text) in filled {
        cells[*column as usize] = text.as_bytes();
    }
    Record::new(row as usize + 1, cells)
}

fn is_shown(sheet: &calamine::Sheet) -> bool {
    sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet
}

fn is_label(text: &str, column: u32) -> bool {
    Numeral::read(text).is_none()
        || (column < LABEL_COLUMNS && text.parse().is_ok_and(|year: u16| YEARS.contains(&year)))
}

/// Whether two rows or more have two cells or more, and one of them a number.
fn holds_figures(records: &[Record]) -> bool {
    let rows = records
        .iter()
        .take(ROWS_SAMPLED)
        .map(|record| record.row().texts());
    let wide: Vec<Vec<String>> = rows
        .filter(|cells| cells.iter().filter(|cell| !cell.is_empty()).count() > 1)
        .collect();
    wide.iter()
        .skip(1)
        .flatten()
        .any(|cell| Numeral::read(cell).is_some())
}

fn written(data: &Data) -> String {
    match data {
        // Excel itself shows and exports 15 digits; the rest is the noise of its formulas.
        Data::Float(number) => spelt(&format!("{number:.14e}").parse::<f64>().ok().into()),
        Data::DateTime(moment)
            if moment.is_datetime() && DAY_NUMBERS.contains(&moment.as_f64()) =>
        {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            let text = format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
            text.trim_end_matches(" 00:00:00").to_owned()
        }
        Data::DateTime(duration) => spelt(&duration.as_f64().into()),
        other => other.to_string(),
    }
}

fn open(bytes: &[u8]) -> Option<Sheets<Cursor<&[u8]>>> {
    let mut options = XlsOptions::default();
    options.max_cells = limits::WORKBOOK_CELLS;
    if let Ok(workbook) = Xls::new_with_options(Cursor::new(bytes), options) {
        return Some(Sheets::Xls(workbook));
    }
    if let Ok(workbook) = Xlsx::new(Cursor::new(bytes)) {
        return Some(Sheets::Xlsx(workbook));
    }
    Ods::new(Cursor::new(bytes)).map(Sheets::Ods).ok()
}

fn damaged(file: &str, sheet: &str, error: &dyn std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("cannot read the sheet `{sheet}`: {error}"))
        .at(Place::file(file))
        .hint("open the workbook and save it again")
}
