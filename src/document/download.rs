//! An exhibit's data as CSV. It is the same in every language.

use crate::locale::{Format, as_whole, to_digits};
use crate::table::{Column, Table};
use crate::values::Value;

/// Significant digits. Our own choice: more than any reader needs, and short of the last, which are rounding noise.
const DIGITS: i32 = 12;

pub fn csv(table: &Table, marker: &str) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let head = table
        .columns()
        .iter()
        .map(|column| as_text(&column.name))
        .collect();
    let rows = (0..table.len()).map(|row| {
        table
            .columns()
            .iter()
            .map(|column| cell(column, row, marker))
            .collect()
    });
    for record in std::iter::once::<Vec<String>>(head).chain(rows) {
        writer
            .write_record(record)
            .expect("records of one length can be written to memory");
    }
    let text = String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned();
    // Without the mark, Excel reads accents in the wrong encoding.
    if text.is_ascii() {
        text
    } else {
        format!("\u{feff}{text}")
    }
}

fn cell(column: &Column, row: usize, marker: &str) -> String {
    match column.get(row) {
        _ if column.is_hidden(row) => as_text(marker),
        Value::Text(text) => as_text(&text),
        Value::Number(answer) if column.format == Format::YesNo => (answer != 0.0).to_string(),
        Value::Number(number) if as_whole(number).is_some() => number.to_string(),
        Value::Number(number) if number.is_finite() => format!("{:?}", to_digits(number, DIGITS)),
        _ => String::new(),
    }
}

/// An apostrophe keeps a spreadsheet from running text as a formula.
fn as_text(text: &str) -> String {
    let is_risky =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_risky {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}
