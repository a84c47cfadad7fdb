//! An open workbook, whatever its format.

use std::io::Cursor;

use calamine::{Reader, SheetType, SheetVisible, Xls, XlsOptions, Xlsx};

use super::grid::{Budget, Grid};
use super::looks::Area;
use super::ods::{self, OdsSheet};
use super::{xls, xlsx};
use crate::import::contain::contained;
use crate::import::limits;

const DAMAGED: &str = "it is damaged";

type Bytes<'a> = Cursor<&'a [u8]>;

pub enum Source<'a> {
    Xls(Box<Xls<Bytes<'a>>>, xls::Records),
    Xlsx(Box<Xlsx<Bytes<'a>>>, xlsx::Parts<'a>),
    Ods(Vec<OdsSheet>),
}

impl<'a> Source<'a> {
    pub fn open(bytes: &'a [u8], budget: &mut Budget) -> Option<Self> {
        if ods::is_ods(bytes) {
            return ods::read(bytes, budget)
                .filter(|sheets| !sheets.is_empty())
                .map(Self::Ods);
        }
        contained(|| Self::open_excel(bytes))?
    }

    fn open_excel(bytes: &'a [u8]) -> Option<Self> {
        let mut options = XlsOptions::default();
        options.max_cells = limits::WORKBOOK_CELLS;
        if let Ok(workbook) = Xls::new_with_options(Cursor::new(bytes), options) {
            return Some(Self::Xls(workbook.into(), xls::Records::open(bytes)));
        }
        Some(Self::Xlsx(
            Xlsx::new(Cursor::new(bytes)).ok()?.into(),
            xlsx::Parts::open(bytes)?,
        ))
    }

    /// `is_wanted` is told whether a sheet is visible and has cells.
    pub fn names(&self, is_wanted: fn(bool) -> bool) -> Vec<String> {
        let of_excel = match self {
            Self::Xls(workbook, _) => workbook.sheets_metadata(),
            Self::Xlsx(workbook, _) => workbook.sheets_metadata(),
            Self::Ods(sheets) => {
                let wanted = sheets.iter().filter(|sheet| is_wanted(sheet.is_shown));
                return wanted.map(|sheet| sheet.name.clone()).collect();
            }
        };
        let wanted = of_excel.iter().filter(|sheet| {
            is_wanted(sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet)
        });
        wanted.map(|sheet| sheet.name.clone()).collect()
    }

    /// Each sheet can be had once. The error is its cause.
    pub fn grid(&mut self, name: &str, budget: &mut Budget) -> Result<Grid, String> {
        let grid = contained(|| match self {
            Self::Xls(workbook, records) => of_xls(workbook, records, name, budget),
            Self::Xlsx(workbook, parts) => of_xlsx(workbook, parts, name, budget),
            Self::Ods(sheets) => {
                let sheet = sheets
                    .iter_mut()
                    .find(|sheet| sheet.name == name)
                    .ok_or(DAMAGED)?;
                Ok(std::mem::take(&mut sheet.grid))
            }
        });
        grid.ok_or(DAMAGED)?
    }
}

fn of_xls(
    workbook: &mut Xls<Bytes<'_>>,
    records: &xls::Records,
    name: &str,
    budget: &mut Budget,
) -> Result<Grid, String> {
    let range = workbook
        .worksheet_range(name)
        .map_err(|error| error.to_string())?;
    let mut grid = Grid::with(records.looks(name), budget).ok_or(DAMAGED)?;
    let merged = workbook.merge_cells_by_sheet_name(name).unwrap_or_default();
    grid.looks.merged.extend(
        merged
            .iter()
            .map(|area| Area::between(area.start, area.end)),
    );
    let (top, left) = range.start().unwrap_or_default();
    for (row, column, data) in range.used_cells() {
        grid.add_data((top + row as u32, left + column as u32), data, budget)
            .ok_or(DAMAGED)?;
    }
    Ok(grid)
}

/// Cell by cell, so that one stray cell far away costs nothing.
fn of_xlsx(
    workbook: &mut Xlsx<Bytes<'_>>,
    parts: &mut xlsx::Parts<'_>,
    name: &str,
    budget: &mut Budget,
) -> Result<Grid, String> {
    let mut cells = workbook
        .worksheet_cells_reader(name)
        .map_err(|error| error.to_string())?;
    let mut grid = parts
        .looks(name)
        .and_then(|looks| Grid::with(looks, budget))
        .ok_or(DAMAGED)?;
    while let Some(cell) = cells.next_cell().map_err(|error| error.to_string())? {
        grid.add_data(
            cell.get_position(),
            &cell.get_value().clone().into(),
            budget,
        )
        .ok_or(DAMAGED)?;
    }
    Ok(grid)
}
