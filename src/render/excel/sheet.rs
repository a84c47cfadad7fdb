//! Writes one sheet.

use std::collections::{BTreeMap, BTreeSet};

use rust_xlsxwriter::{
    Format, FormatAlign, FormatBorder, FormatUnderline, Table, TableColumn, TableStyle, Url,
    Worksheet, XlsxError,
};

use super::cells::Cell;
use super::front::free;
use super::pages::Page;

// Widths are in characters, and our own choice.
const NARROWEST: usize = 14;
const WIDEST: usize = 90;
/// Excel allows no longer heading in a table.
const LONGEST_HEADING: usize = 240;

/// The guidance asks for a plain font of at least 10 points.
fn plain() -> Format {
    Format::new()
        .set_font_name("Arial")
        .set_font_size(11)
        .set_align(FormatAlign::Top)
}

/// That of a row whose text wraps, in points. Only Excel would find it by itself.
fn height(length: usize, width: usize) -> f64 {
    (15.0 * length.div_ceil(width - 2).max(1) as f64).min(400.0)
}

/// `index` is its place among the sheets.
pub fn write(page: &Page, index: usize) -> Result<Worksheet, XlsxError> {
    let mut sheet = Worksheet::new();
    sheet.set_name(&page.name)?;
    sheet.write_string_with_format(0, 0, &page.title, &plain().set_bold().set_font_size(15))?;
    let mut of_lines = plain();
    if page.columns.is_empty() {
        of_lines = of_lines.set_text_wrap();
        sheet.set_column_width(0, WIDEST as f64)?;
    }
    for (line, row) in page.lines.iter().zip(1..) {
        sheet.write_string_with_format(row, 0, line, &of_lines)?;
        if page.columns.is_empty() {
            sheet.set_row_height(row, height(line.chars().count(), WIDEST))?;
        }
    }
    if !page.columns.is_empty() {
        write_table(&mut sheet, page, index)?;
    }
    sheet.set_landscape().set_print_fit_to_pages(1, 0);
    Ok(sheet)
}

fn write_table(sheet: &mut Worksheet, page: &Page, index: usize) -> Result<(), XlsxError> {
    let top = page.lines.len() as u32 + 1;
    let last = u16::try_from(page.columns.len() - 1).map_err(|_| XlsxError::RowColumnLimitError)?;
    let (mut taken, mut headings, mut formats) = (BTreeSet::new(), Vec::new(), Formats::default());
    let mut heights = BTreeMap::new();
    for ((heading, cells), column) in page.columns.iter().zip(0..=last) {
        let heading = heading
            .chars()
            .take(LONGEST_HEADING)
            .map(|c| if c.is_control() { ' ' } else { c });
        let heading = free(&String::from_iter(heading), &mut taken);
        let words = heading.split(' ').map(|word| word.chars().count());
        let width = cells
            .iter()
            .map(Cell::width)
            .chain(words)
            .chain([heading.chars().count() / 2])
            .max();
        let width = (width.unwrap_or(0) + 3).clamp(NARROWEST, WIDEST);
        sheet.set_column_width(column, width as f64)?;
        let lengths = [heading.chars().count() + 4]
            .into_iter()
            .chain(cells.iter().map(Cell::width));
        for (length, row) in lengths.zip(top..).filter(|&(length, _)| length > width - 2) {
            let known: &mut f64 = heights.entry(row).or_default();
            *known = known.max(height(length, width));
        }
        let has_numbers = cells
            .iter()
            .any(|cell| matches!(cell, Cell::Number(..) | Cell::Marker(_)));
        let side = if has_numbers {
            FormatAlign::Right
        } else {
            FormatAlign::Left
        };
        let format = plain()
            .set_bold()
            .set_text_wrap()
            .set_align(side)
            .set_border_bottom(FormatBorder::Thin);
        headings.push(
            TableColumn::new()
                .set_header(heading)
                .set_header_format(format),
        );
        for (row, cell) in cells.iter().enumerate() {
            let format = formats.of(cell, page.totals.contains(&row));
            let row = top + 1 + row as u32;
            match cell {
                Cell::Empty => continue,
                Cell::Text(text) | Cell::Marker(text) => {
                    sheet.write_string_with_format(row, column, text, format)
                }
                Cell::Number(number, _) => {
                    sheet.write_number_with_format(row, column, *number, format)
                }
                Cell::Link(name) => {
                    let link = Url::new(format!("internal:'{name}'!A1")).set_text(name);
                    sheet.write_url_with_format(row, column, link, format)
                }
            }?;
        }
    }
    for (row, height) in heights {
        sheet.set_row_height(row, height)?;
    }
    let table = Table::new()
        .set_name(format!("sheet_{}_table", index + 1))
        .set_columns(&headings);
    let table = table
        .set_style(TableStyle::None)
        .set_autofilter(false)
        .set_banded_rows(false);
    // A table has at least one row.
    let rows = page.columns[0].1.len().max(1) as u32;
    sheet.add_table(top, 0, top + rows, last, &table).map(drop)
}

/// By the kind of cell, its code, and whether it is a total.
#[derive(Default)]
struct Formats<'a>(BTreeMap<(u8, &'a str, bool), Format>);

impl<'a> Formats<'a> {
    fn of(&mut self, cell: &'a Cell, is_total: bool) -> &Format {
        let (kind, code) = match cell {
            Cell::Number(_, code) => (0, code.as_str()),
            Cell::Marker(_) => (1, ""),
            Cell::Link(_) => (2, ""),
            Cell::Text(_) | Cell::Empty => (3, ""),
        };
        self.0.entry((kind, code, is_total)).or_insert_with(|| {
            let format = match cell {
                Cell::Number(..) => plain().set_num_format(code).set_align(FormatAlign::Right),
                Cell::Link(_) => plain()
                    .set_font_color(0x12507b)
                    .set_underline(FormatUnderline::Single),
                // With the prefix, it stays text also when a reader edits the cell.
                Cell::Marker(_) => plain().set_quote_prefix().set_align(FormatAlign::Right),
                Cell::Text(_) | Cell::Empty => plain().set_quote_prefix().set_text_wrap(),
            };
            if is_total { format.set_bold() } else { format }
        })
    }
}
