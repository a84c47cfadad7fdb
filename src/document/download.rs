//! An exhibit's data as CSV. It is the same in every language.

use crate::locale::{Format, LEAST_P_VALUE, Locale, as_whole, to_digits};
use crate::table::{Column, Mark, Role, Table};
use crate::values::Value;

/// Significant digits. Our own choice: more than any reader needs, and short of the last, which are rounding noise.
pub const DIGITS: i32 = 12;

/// The table with no more digits than are printed, since further ones can give hidden counts away. Its formats are
/// settled. A last column says which rows are unreliable, if any is.
pub fn as_printed(table: &Table) -> Table {
    let mut printed = table.map_columns(printed_digits);
    let is_unreliable = |row| {
        table
            .columns()
            .iter()
            .any(|column| column.mark(row) == Mark::Unreliable)
    };
    if (0..table.len()).any(is_unreliable) && table.get("unreliable").is_none() {
        printed = printed.with(Column::booleans(
            "unreliable",
            (0..table.len()).map(is_unreliable),
        ));
    }
    printed
}

pub fn printed_digits(column: &Column) -> Column {
    if column.role == Role::Key || !column.has_numbers() {
        return column.clone();
    }
    column.map(|_, value| match value.text() {
        Some(_) => value,
        None => column.format.rounded(value.number()).into(),
    })
}

/// `is_printed` says that [`as_printed`] gave the table.
pub fn csv(table: &Table, marker: &str, is_printed: bool) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let head = table
        .columns()
        .iter()
        .map(|column| as_text(&public_name(column)))
        .collect();
    let rows = (0..table.len()).map(|row| {
        table
            .columns()
            .iter()
            .map(|column| cell(column, row, marker, is_printed))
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

/// Without the name of a block at its end.
fn public_name(column: &Column) -> String {
    let mut aliases = column.aliases.as_deref().unwrap_or_default().iter();
    let renamed = aliases.find_map(|(block, alias)| {
        let measure = column.name.strip_suffix(block)?.strip_suffix('_')?;
        let alias = Locale::default().text(alias).to_lowercase();
        Some(format!("{measure}_{}", alias.replace(' ', "_")))
    });
    renamed.unwrap_or_else(|| column.name.clone())
}

fn cell(column: &Column, row: usize, marker: &str, is_printed: bool) -> String {
    match column.get(row) {
        _ if column.is_hidden(row) => as_text(marker),
        Value::Text(text) => match column.alias(&text) {
            Some(alias) => as_text(&Locale::default().text(alias)),
            None => as_text(&text),
        },
        Value::Number(answer) if column.format == Format::YesNo => (answer != 0.0).to_string(),
        Value::Number(p) if is_printed && column.format == Format::PValue && p < LEAST_P_VALUE => {
            format!("<{LEAST_P_VALUE}")
        }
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
