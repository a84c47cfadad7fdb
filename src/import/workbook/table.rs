//! From the cells of a sheet to its table, with what the author must know about them.

use std::ops::RangeInclusive;

use encoding_rs::UTF_8;

use super::grid::{Budget, Grid};
use super::looks::{cell_name, column_name};
use super::merged;
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::import::draft::Draft;
use crate::import::layout::Layout;
use crate::import::settings::{Settings, Storage};
use crate::import::sheet::Sheet;
use crate::import::{limits, names};

/// Of the rows or columns in a warning.
const MOST_LISTED: usize = 5;

pub fn read(
    file: &str,
    name: &str,
    mut grid: Grid,
    settings: &Settings,
    budget: &mut Budget,
) -> Result<Sheet> {
    let too_large = || limits::too_many_cells(file);
    let mut warnings =
        Vec::from_iter(merged::settle_words(&mut grid, budget).ok_or_else(too_large)?);
    let mut records = grid.records();
    let mut layout = Layout::find(file, " | ", &records, settings)?;
    let numbers = merged::with_numbers(&grid);
    if !numbers.is_empty() {
        let unclear =
            merged::settle_numbers(&mut grid, &numbers, &layout, budget).ok_or_else(too_large)?;
        let unsaid = unclear
            .iter()
            .filter(|name| !settings.fill_down.contains(name) && settings.declared(name).is_none());
        warnings.extend(unsaid.map(|name| {
            format!("a merged number in column `{name}` counts once, in its first row; if it is a code for each row, add `fill-down = [{name:?}]`, or else `types = {{ {name:?} = \"number\" }}`")
        }));
        records = grid.records();
        layout = Layout::find(file, " | ", &records, settings)?;
    }
    let mut sheet = Draft::new(&layout).finish(records, Some(UTF_8))?;
    let lines = &sheet.source.lines;
    let rows = Vec::from_iter((0..lines.rows()).map(|row| (lines.of(row) - 1) as u32));
    check_results(file, &grid, layout.header.line, &rows)?;
    mark_codes(&mut sheet, &grid, &layout, &rows);
    warnings.extend(hidden(&grid, &rows).into_iter().chain(unknown_masks(&grid)));
    sheet
        .findings
        .warnings
        .extend(warnings.iter().map(|warning| format!("{file}: {warning}")));
    (sheet.findings.sheet, sheet.findings.encoding) = (Some(name.to_owned()), None);
    name.clone_into(&mut sheet.source.sheet);
    Ok(sheet)
}

/// `rows` are those of the data.
fn check_results(file: &str, grid: &Grid, header_line: usize, rows: &[u32]) -> Result<()> {
    let in_table = grid
        .looks
        .unsaved
        .iter()
        .filter(|(row, _)| *row as usize + 1 == header_line || rows.binary_search(row).is_ok());
    let Some(&at) = in_table.min() else {
        return Ok(());
    };
    Err(Diagnostic::error(format!(
        "the formula in {} has no saved result",
        cell_name(at)
    ))
    .at(Place::line(file, at.0 as usize + 1))
    .hint("open the workbook in Excel or LibreOffice, compute all formulas, and save it again")
    .into())
}

/// A column holds codes also if none of them happens to begin with a zero.
fn mark_codes(sheet: &mut Sheet, grid: &Grid, layout: &Layout, rows: &[u32]) {
    /// `00` is also the format of hours and of small counts.
    const SHORTEST: usize = 3;
    for (column, name) in layout.names.iter().enumerate() {
        let cells = rows.iter().map(|&row| (row, column as u32));
        let mut filled = cells.filter_map(|at| Some((at, grid.get(at)?))).peekable();
        let has_codes = filled.peek().is_some()
            && filled.all(|(at, text)| grid.codes.contains(&at) && text.len() >= SHORTEST);
        let is_amount = names::is_amount(name) || names::is_year(name);
        for piece in sheet
            .pieces
            .iter_mut()
            .filter(|piece| has_codes && !is_amount && piece.is_named(name))
        {
            piece.known.storage = Some(Storage::Text);
        }
    }
}

fn hidden(grid: &Grid, rows: &[u32]) -> Vec<String> {
    let hidden_rows = within(&grid.looks.hidden_rows, rows.iter().copied());
    let columns = within(&grid.looks.hidden_columns, 0..grid.width() as u32);
    let columns = columns
        .into_iter()
        .filter(|&column| rows.iter().any(|&row| grid.get((row, column)).is_some()));
    let lists = [
        (
            "row",
            Vec::from_iter(hidden_rows.iter().map(|row| (row + 1).to_string())),
        ),
        ("column", Vec::from_iter(columns.map(column_name))),
    ];
    let warning = |(what, names): (&str, Vec<String>)| {
        let list = names[..names.len().min(MOST_LISTED)].join(", ");
        match names.len() {
            0 => None,
            1 => Some(format!(
                "the hidden {what} {list} is read like the others; show it or delete it"
            )),
            2..=MOST_LISTED => Some(format!(
                "the hidden {what}s {list} are read like the others; show them or delete them"
            )),
            all => Some(format!(
                "{all} hidden {what}s ({list}, …) are read like the others; show them or delete them"
            )),
        }
    };
    lists.into_iter().filter_map(warning).collect()
}

/// Those of the `places` that lie in one of the `ranges`, which are in order.
fn within(ranges: &[RangeInclusive<u32>], places: impl Iterator<Item = u32>) -> Vec<u32> {
    let is_hidden = |place: &u32| {
        ranges
            .get(ranges.partition_point(|range| range.end() < place))
            .is_some_and(|range| range.contains(place))
    };
    places.filter(is_hidden).collect()
}

fn unknown_masks(grid: &Grid) -> Option<String> {
    let rule = grid
        .looks
        .rules
        .iter()
        .find(|rule| rule.conditions.is_none() && rule.format.can_mask())?;
    Some(format!(
        "a conditional format from {} on may mask figures, but its rule cannot be computed, so the true figures are read; protect them with `[disclosure]`",
        cell_name(rule.areas.first()?.start())
    ))
}
