//! `yearbook inspect`.

use std::path::{Path, PathBuf};

use super::terminal;
use crate::blocks::api::Kind;
use crate::blocks::kind_named;
use crate::book::File;
use crate::diagnostic::{Diagnostic, Result, Severity, SourceFile};
use crate::escape::literal;
use crate::import::{self, DateOrder, Delimiter, Findings, Reading, Region, Settings};
use crate::options::{Options, parse_toml};
use crate::table::{Column, Table};
use crate::values::{ColumnType, Value, likeness, shortened};

#[derive(clap::Args)]
pub struct Arguments {
    /// A data file, or a folder of Parquet files
    file: PathBuf,
    /// The sheet of a workbook, by name or position
    #[arg(long)]
    sheet: Option<String>,
    /// Such as windows-1252
    #[arg(long)]
    encoding: Option<String>,
    /// The character between cells, `tab` or `spaces`
    #[arg(long)]
    delimiter: Option<String>,
    /// The decimal mark: `.` or `,`
    #[arg(long)]
    decimal: Option<String>,
    /// day-first or month-first
    #[arg(long, value_name = "ORDER")]
    date_order: Option<String>,
    /// The line with the column names, or several as in 3-5; 0 for none
    #[arg(long, value_name = "LINE")]
    header_row: Option<String>,
    /// The first line of data, in a file without a header
    #[arg(long, value_name = "LINE")]
    first_row: Option<usize>,
    /// The last line of data
    #[arg(long, value_name = "LINE")]
    last_row: Option<usize>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let files = File::all_named_by_user(&arguments.file)?;
    refuse_map(&arguments.file)?;
    let mut keys = keys(arguments);
    let written = SourceFile::new("the command line", keys.as_str()).whole();
    let declared = kind_named("data").into_iter().flat_map(Kind::own_keys);
    let settings =
        Settings::from_options(&Options::check(&parse_toml(&written)?, declared, &written)?)?;
    let reading = import::read(&files, &settings, &|_, _| ()).inspect_err(|_| {
        terminal::say(
            "note: `inspect` takes keys of a `data` block as flags, as in `--decimal ,`\n",
        );
    })?;
    let findings = &reading.findings[0];
    if let Some(sheet) = findings
        .sheet
        .as_ref()
        .filter(|_| arguments.sheet.is_none())
    {
        keys += &format!("sheet = {}\n", literal(sheet));
    }
    if reading
        .table
        .columns()
        .iter()
        .filter(|column| import::is_value(&column.name))
        .count()
        > 1
    {
        keys += "# For a row per year or age in place of a column each:\n";
        keys += "# wide = { names = \"year\", values = \"count\" }\n";
    }
    terminal::report(&warnings(&reading));
    let (detected, columns) = (
        aligned(&detected(findings, &reading.table)),
        aligned(&columns(&reading)),
    );
    let name = block_name(&arguments.file);
    terminal::print(&format!(
        "{}\n\n{detected}\n{columns}\n```{{data}} {name}\n{keys}```\n",
        arguments.file.display()
    ))
}

fn refuse_map(path: &Path) -> Result<()> {
    let extension = path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    if !["shp", "dbf", "geojson", "topojson"].contains(&extension.as_str()) {
        return Ok(());
    }
    let map = if extension == "dbf" {
        path.with_extension("shp")
    } else {
        path.to_owned()
    };
    let block = format!(
        "```{{areas}} {}\nfile = {}\n```",
        block_name(path),
        literal(&path_in_report(&map))
    );
    let hint = format!(
        "read it with this block; building then lists the properties that can be its `id`:\n{block}"
    );
    Err(Diagnostic::error("this file is a map, not a table")
        .hint(hint)
        .into())
}

fn text(value: &Option<String>) -> Option<String> {
    value.as_deref().map(literal)
}

fn number(line: Option<usize>) -> Option<String> {
    line.map(|line| line.to_string())
}

fn lines(written: &str) -> String {
    written
        .parse::<usize>()
        .map_or_else(|_| literal(written), |line| line.to_string())
}

/// A longer number, such as 2024, is the name of a sheet.
fn is_position(sheet: &str) -> bool {
    sheet.len() <= 2
        && sheet
            .parse::<u8>()
            .is_ok_and(|number| number.to_string() == sheet)
}

/// The body of a `data` block that says what the arguments say.
fn keys(arguments: &Arguments) -> String {
    let keys = [
        ("file", Some(literal(&path_in_report(&arguments.file)))),
        (
            "sheet",
            arguments
                .sheet
                .as_ref()
                .filter(|sheet| is_position(sheet))
                .cloned()
                .or(text(&arguments.sheet)),
        ),
        ("encoding", text(&arguments.encoding)),
        ("delimiter", text(&arguments.delimiter)),
        ("decimal", text(&arguments.decimal)),
        ("date-order", text(&arguments.date_order)),
        ("header-row", arguments.header_row.as_deref().map(lines)),
        ("first-row", number(arguments.first_row)),
        ("last-row", number(arguments.last_row)),
    ];
    keys.into_iter()
        .filter_map(|(key, value)| Some(format!("{key} = {}\n", value?)))
        .collect()
}

/// As seen from a report in `reports/`. A file from elsewhere is expected to move to `reports/data/`.
fn path_in_report(path: &Path) -> String {
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let parts: Vec<_> = whole.iter().map(|part| part.to_string_lossy()).collect();
    match parts.iter().rposition(|part| part == "reports") {
        Some(at) => parts[at + 1..].join("/"),
        None => format!("data/{}", parts.last().cloned().unwrap_or_default()),
    }
}

fn block_name(path: &Path) -> String {
    let stem = likeness(&path.file_prefix().unwrap_or_default().to_string_lossy());
    let words: Vec<&str> = stem
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    match words.join("_") {
        name if name.starts_with(char::is_alphabetic) => name,
        name => format!("data_{name}"),
    }
}

fn detected(findings: &Findings, table: &Table) -> Vec<Vec<String>> {
    let facts = [
        (
            "format",
            findings.format.map(|format| format.name().to_owned()),
        ),
        ("sheet", findings.sheet.as_deref().map(shortened)),
        (
            "encoding",
            findings.encoding.map(|encoding| encoding.name().to_owned()),
        ),
        ("delimiter", findings.delimiter.map(delimiter_name)),
        (
            "decimal mark",
            findings.decimal.map(|mark| mark.symbol().to_string()),
        ),
        ("dates", findings.date_order.map(order_name)),
        ("rows", Some(table.len().to_string())),
    ];
    facts
        .into_iter()
        .filter_map(|(name, fact)| Some(vec![name.to_owned(), fact?]))
        .chain(findings.regions.iter().map(region))
        .collect()
}

fn region(Region { name, lines, why }: &Region) -> Vec<String> {
    let place = match (lines.start(), lines.end()) {
        (first, last) if first == last => format!("line {first}"),
        (first, last) => format!("lines {first} to {last}"),
    };
    let colon = if why.is_empty() { "" } else { ": " };
    vec![(*name).to_owned(), format!("{place}{colon}{why}")]
}

fn delimiter_name(delimiter: Delimiter) -> String {
    match delimiter {
        Delimiter::Spaces => "spaces".to_owned(),
        Delimiter::Byte(b'\t') => "tab".to_owned(),
        Delimiter::Byte(byte) => char::from(byte).to_string(),
    }
}

fn order_name(order: DateOrder) -> String {
    if order == DateOrder::DayFirst {
        "day first".to_owned()
    } else {
        "month first".to_owned()
    }
}

fn columns(reading: &Reading) -> Vec<Vec<String>> {
    let mut rows = vec![
        ["column", "type", "missing", "values"]
            .map(String::from)
            .to_vec(),
    ];
    for column in reading.table.columns() {
        let missing = column.iter().filter(Value::is_missing).count();
        rows.push(vec![
            shortened(&column.name),
            column.column_type.name(),
            missing.to_string(),
            range(column),
        ]);
    }
    rows
}

fn range(column: &Column) -> String {
    const LISTED: usize = 4;
    let column_type = &column.column_type;
    let is_range = matches!(column_type, ColumnType::Period(_))
        || (column_type.is_numeric() && *column_type != ColumnType::Boolean);
    let mut levels = column.levels();
    levels.retain(|value| {
        !value.is_missing()
            && !column.is_invalid(value)
            && (!is_range || column_type.position(value).is_some())
    });
    match &levels[..] {
        [least, .., most] if is_range => format!("{} to {}", shown(least), shown(most)),
        [first, .., last] if levels.len() > LISTED => format!(
            "{} … {} ({} distinct)",
            shown(first),
            shown(last),
            levels.len()
        ),
        _ => levels.iter().map(shown).collect::<Vec<_>>().join(", "),
    }
}

fn shown(value: &Value) -> String {
    shortened(&value.to_string())
}

/// What would stop an analysis that used these columns.
fn warnings(reading: &Reading) -> Vec<Diagnostic> {
    reading
        .warnings
        .iter()
        .map(Diagnostic::warning)
        .chain(reading.table.faults().into_iter().map(|error| Diagnostic {
            severity: Severity::Warning,
            ..error
        }))
        .collect()
}

fn aligned(rows: &[Vec<String>]) -> String {
    let widths: Vec<usize> = (0..rows[0].len())
        .map(|index| {
            rows.iter()
                .map(|row| row[index].chars().count())
                .max()
                .unwrap_or(0)
        })
        .collect();
    let mut text = String::new();
    for row in rows {
        let cells: String = row
            .iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("  {cell:width$}"))
            .collect();
        text += &format!("{}\n", cells.trim_end());
    }
    text
}
