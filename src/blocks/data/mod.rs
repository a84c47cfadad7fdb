//! `data`: a table from a file.

mod pulled;
mod settings;

pub use pulled::Request;

use self::settings::{DECIMALS, ORDERS};
use super::api::{Input, Job, Kind, Output, ResultTable};
use super::shared::MARKS;
use crate::diagnostic::Result;
use crate::disclosure::Lesson;
use crate::import::{self, Settings};
use crate::options::{Key, Type};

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
        "CSV or other text, also gzip-compressed; an xlsx, xls or ods workbook; or a Parquet, SPSS, Stata or SAS file. Several files, listed, matched by `*` and `?`, or in a folder, are read as one table.",
    ),
    Key::optional(
        "source",
        Type::Text,
        "The name of a database. `yearbook pull` takes its ODBC connection string from the environment variable `YEARBOOK_SOURCE_NAME`.",
    ),
    Key::optional(
        "query",
        Type::Text,
        "What `yearbook pull` asks that database, in its own SQL. `:name` is a parameter. The result is written to `file`.",
    ),
    Key::optional(
        "where",
        Type::Condition,
        "An SQL condition that picks the rows for all later blocks, such as those that are no totals.",
    ),
    Key::optional(
        "sheet",
        Type::Value,
        "The sheet of a workbook, or the data set of a SAS transport file, by name or by position from 1.",
    ),
    Key::optional(
        "catalogue",
        Type::File,
        "The `.sas7bcat` file with the value labels of a SAS file.",
    ),
    Key::optional(
        "encoding",
        Type::Text,
        "Such as `utf-8`, `windows-1252` or `macintosh`. Detected by default.",
    ),
    Key::optional(
        "delimiter",
        Type::Text,
        "The character between cells, `tab`, or `spaces` for aligned columns. Detected by default.",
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
        Type::Other("a line, or a range such as `[3, 5]`"),
        "The lines with the column names, counted from 1; 0 if there are none. Detected by default.",
    ),
    Key::optional(
        "first-row",
        Type::Whole(1, u32::MAX as u64),
        "With `header-row = 0`, the first line of data.",
    ),
    Key::optional(
        "last-row",
        Type::Whole(1, u32::MAX as u64),
        "The last line of data. By default, the last above any notes.",
    ),
    Key::optional(
        "fill-down",
        Type::List(&Type::Text),
        "Columns in which an empty cell repeats the cell above it.",
    ),
    Key::optional(
        "flags",
        Type::List(&Type::Text),
        "Columns whose figures have status flags, as in `1250 p`, where that is not detected. The flags move to a column `NAME_flag`.",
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
        Type::Map(&Type::Other(
            "a type, a list of categories, or `{ date = PATTERN }`",
        )),
        "The types of columns, where not the detected ones: `text`, `number`, `count`, `code`, `year`, `date`, `period`, `age band` or `boolean`. A list gives categories their order.",
    ),
    Key::optional(
        "totals",
        Type::Map(&WORDS),
        "By column, the labels of rows that are sums of other rows. They are never added to their parts. `[]` says that a column has none.",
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
    summary: "Reads a table from files, and finds out how they were saved.",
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
    if let Some(request) = Request::of(job.setup.block)? {
        job.blame(
            "query",
            request.check_current(job.setup.files, job.setup.parameters),
        )?;
    }
    let files = job.files("file")?;
    let catalogue = job
        .options
        .given("catalogue")
        .then(|| job.files("catalogue"))
        .transpose()?;
    let settings = Settings {
        catalogue: catalogue.and_then(|mut files| files.pop()),
        usage: job.setup.usage.clone(),
        ..Settings::from_options(job.options)?
    };
    let reading = import::read(&files, &settings, &|done, total| {
        job.progress(
            (done / PROGRESS_UNIT) as usize,
            (total / PROGRESS_UNIT) as usize + 1,
        )
    });
    let reading = job.blame("file", reading)?;
    let (rows, warnings) = job
        .setup
        .selected(&reading.table.as_input(&job.setup.block.name))?;
    for warning in reading.warnings.into_iter().chain(warnings) {
        job.warn(warning);
    }
    let marks = job.setup.block.marks();
    let mut rows = job.blame("counts", rows.marked(&marks))?;
    if job.setup.traces_rows {
        rows = rows.traced();
        job.declare(&rows, &marks.counts, Lesson::Counts);
        job.declare(&rows, &marks.public, Lesson::Public);
    }
    Ok(Output::new().table("rows", rows))
}
