//! `data`: a table from a file.

use encoding_rs::Encoding;

use super::api::{Input, Job, Kind, Output, ResultTable};
use super::shared::MARKS;
use crate::diagnostic::{Errors, Result};
use crate::import::{self, ColumnType, DateOrder, DecimalMark, Replacement, Settings, Wide};
use crate::options::{Choices, FromOption, Item, Key, Options, Setting, Type, choices};
use crate::values::Value;

const DECIMALS: Choices<DecimalMark> = choices![
    "." => DecimalMark::Point,
    "," => DecimalMark::Comma,
    "point" => DecimalMark::Point,
    "comma" => DecimalMark::Comma,
];
const ORDERS: Choices<DateOrder> =
    choices!["day-first" => DateOrder::DayFirst, "month-first" => DateOrder::MonthFirst];
const TYPES: Choices<ColumnType> = choices![
    "text" => ColumnType::Text,
    "number" => ColumnType::Number,
    "date" => ColumnType::Date,
    "boolean" => ColumnType::Boolean,
];
const DELIMITERS: Choices<u8> = choices![
    "comma" => b',',
    "semicolon" => b';',
    "tab" => b'\t',
    "\\t" => b'\t',
    "pipe" => b'|',
    "space" => b' ',
];

const WORDS: Type = Type::List(&Type::Value);

const WIDE: &[Key] = &[
    Key::required(
        "names",
        Type::Text,
        "The new column that holds the headings, such as `year`.",
    ),
    Key::required("values", Type::Text, "The new column that holds the cells."),
    Key::optional(
        "keep",
        Type::List(&Type::Text),
        "The columns that stay. By default, those whose heading is no number, band or date.",
    ),
];

const KEYS: &[Key] = &[
    Key::required(
        "file",
        Type::List(&Type::File),
        "CSV or other delimited text, also gzip-compressed, or an xlsx, xls or ods workbook. Several files, listed or matched by `*` and `?`, are read as one table.",
    ),
    Key::optional(
        "where",
        Type::Text,
        "An SQL condition that picks the rows for all later blocks, such as those that are no totals.",
    ),
    Key::optional(
        "sheet",
        Type::Value,
        "The sheet of a workbook, by name or by position from 1.",
    ),
    Key::optional(
        "encoding",
        Type::Text,
        "Such as `utf-8`, `windows-1252` or `macintosh`. Detected by default.",
    ),
    Key::optional(
        "delimiter",
        Type::Text,
        "The character between cells, or `tab`. Detected by default.",
    ),
    Key::optional(
        "decimal",
        Type::Choice(DECIMALS.words),
        "The decimal mark; the other one may separate thousands. Detected, or else asked for.",
    ),
    Key::optional(
        "date-order",
        Type::Choice(ORDERS.words),
        "How to read 03/04/2024. Detected, or else asked for.",
    ),
    Key::optional(
        "header-row",
        Type::Whole(0, u32::MAX as u64),
        "The line with the column names, counted from 1; 0 if there is none. Detected by default.",
    ),
    Key::optional(
        "last-row",
        Type::Whole(1, u32::MAX as u64),
        "The last line of data. By default, the last above any notes.",
    ),
    Key::optional(
        "missing",
        Type::Either(&WORDS, &Type::Map(&WORDS)),
        "Further cells that mean unknown, in all columns (`[\"<5\", -99]`) or by column (`{ age = 999 }`).",
    ),
    Key::optional(
        "replace",
        Type::Map(&Type::Either(&Type::Value, &Type::Map(&Type::Value))),
        "Cells that stand for another value, in all columns (`{ \"-\" = 0 }`) or by column (`{ cases = { \"<5\" = 2 } }`).",
    ),
    Key::optional(
        "types",
        Type::Map(&Type::Choice(TYPES.words)),
        "The types of columns, where not the detected ones.",
    ),
    Key::optional(
        "wide",
        Type::Record(WIDE),
        "Turns a table with a column per year or age into one with a row for each.",
    ),
    Key::optional(
        "file-column",
        Type::Text,
        "Adds a column of this name with the part of the file's name that differs between files, such as the year.",
    ),
];

pub const KIND: Kind = Kind {
    name: "data",
    summary: "Reads a table from CSV files or workbooks, and finds out how they were saved.",
    input: Input::Own,
    keys: &[KEYS, MARKS],
    tables: &[ResultTable {
        name: "rows",
        help: "The rows of the file, with its columns.",
        columns: &[],
    }],
    exhibits: &[],
    example: include_str!("example.md"),
    run,
    method: None,
};

fn run(job: &Job<'_>) -> Result<Output> {
    const PROGRESS_UNIT: u64 = 1 << 20;
    let settings = Settings::from_options(job.options)?;
    let progress = |done, total| {
        job.progress(
            (done / PROGRESS_UNIT) as usize,
            (total / PROGRESS_UNIT) as usize + 1,
        )
    };
    let reading = job.blame(
        "file",
        import::read(&job.files("file")?, &settings, &progress),
    )?;
    let (rows, doubts) = job.setup.selected(&reading.table)?;
    reading
        .warnings
        .into_iter()
        .chain(doubts)
        .for_each(|warning| job.warn(warning));
    Ok(Output::new().table("rows", job.blame("counts", rows.marked(&job.marks()))?))
}

impl Settings {
    /// What the keys of a `data` block say.
    pub fn from_options(options: &Options) -> Result<Self> {
        let wide = |wide: &Options| -> Result<Wide> {
            Ok(Wide {
                keep: wide.list("keep"),
                names: wide.need("names")?,
                values: wide.need("values")?,
            })
        };
        let types = options.map::<&str>("types").into_iter();
        Ok(Self {
            sheet: options.get("sheet"),
            encoding: options
                .get("encoding")
                .map(|label| encoding(options, label))
                .transpose()?,
            delimiter: options
                .get("delimiter")
                .map(|word| delimiter(options, word))
                .transpose()?,
            decimal: options.choice("decimal", &DECIMALS),
            date_order: options.choice("date-order", &ORDERS),
            header_row: options.get("header-row"),
            last_row: options.get("last-row"),
            replacements: [
                replacements(options, "missing"),
                replacements(options, "replace"),
            ]
            .concat(),
            types: types
                .filter_map(|(name, word)| Some((name.to_owned(), TYPES.find(word)?)))
                .collect(),
            wide: options.record("wide").map(wide).transpose()?,
            file_column: options.get("file-column"),
        })
    }
}

fn encoding(options: &Options, label: &str) -> Result<&'static Encoding> {
    let usual = match label.to_lowercase().replace(['_', ' '], "-").as_str() {
        "latin-1" | "ansi" => "windows-1252".to_owned(),
        "utf-8-sig" | "utf-8-bom" => "utf-8".to_owned(),
        "mac-roman" | "macroman" => "macintosh".to_owned(),
        _ => label.to_owned(),
    };
    Encoding::for_label_no_replacement(usual.as_bytes()).ok_or_else(|| {
        let error = options.error("encoding", format!("the encoding `{label}` is not known"));
        Errors::from(error.suggest(
            label,
            [
                "utf-8",
                "utf-16",
                "windows-1252",
                "windows-1250",
                "iso-8859-15",
                "macintosh",
            ],
        ))
    })
}

fn delimiter(options: &Options, word: &str) -> Result<u8> {
    match (DELIMITERS.find(word), word.as_bytes()) {
        (Some(named), _) => Ok(named),
        (_, &[byte]) if import::can_part_cells(byte) => Ok(byte),
        _ => Err(options
            .error("delimiter", format!("`{word}` cannot part cells"))
            .hint("write one character, such as \";\", or \"tab\"")
            .into()),
    }
}

/// The rules of `missing` or `replace`, for all columns or by column.
fn replacements(options: &Options, key: &str) -> Vec<Replacement> {
    let value = |setting: &Setting| Value::from_item(&setting.item).unwrap_or(Value::Missing);
    let rule = |column: Option<&String>, written: Value, meaning| Replacement {
        column: column.cloned(),
        written,
        meaning,
    };
    let missing = |column, words: &Setting| -> Vec<Replacement> {
        words
            .items()
            .iter()
            .map(|word| rule(column, value(word), Value::Missing))
            .collect()
    };
    let Some(setting) = options.setting(key) else {
        return Vec::new();
    };
    let Item::Record(entries) = &setting.item else {
        return missing(None, setting);
    };
    let rules = entries.iter().flat_map(|entry| match &entry.value.item {
        _ if key == "missing" => missing(Some(&entry.key), &entry.value),
        Item::Record(cells) => cells
            .iter()
            .map(|cell| {
                rule(
                    Some(&entry.key),
                    cell.key.as_str().into(),
                    value(&cell.value),
                )
            })
            .collect(),
        _ => vec![rule(None, entry.key.as_str().into(), value(&entry.value))],
    });
    rules.collect()
}
