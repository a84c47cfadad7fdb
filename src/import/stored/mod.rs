//! Files that store the type of each column, so that nothing is guessed from how a cell looks.

mod field;
mod meaning;
mod parquet;
pub mod pulled;
mod sas;
mod spss;
mod stata;

pub use parquet::partitions;

use super::contain::contained;
use super::limits;
use super::settings::{HeaderRows, Settings};
use super::sheet::{Findings, Sheet, repeated_name};
use crate::book::File;
use crate::diagnostic::{Diagnostic, Errors, Place, Result};
use crate::table::origin::{Lines, Source};
use crate::values::shortened;
use field::Field;

/// How a SAS data set begins, after twelve zeros.
const SAS: &[u8] = b"\xc2\xea\x81\x60\xb3\x14\x11\xcf\xbd\x92\x08\x00";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Parquet,
    Spss,
    Stata,
    Sas,
    SasTransport,
    Pulled,
}

impl Format {
    /// By the first bytes of a file.
    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            [b'P', b'A', b'R', b'1' | b'E', ..] if start.contains(&0) => Some(Self::Parquet),
            [b'$', b'F', b'L', b'2' | b'3', ..] => Some(Self::Spss),
            // Before Stata 13: the release, the order of bytes, and a 1.
            [102..=115, 1 | 2, 1, ..] => Some(Self::Stata),
            _ if start.starts_with(pulled::OPENING.as_bytes()) => Some(Self::Pulled),
            _ if start.starts_with(b"<stata_dta>") => Some(Self::Stata),
            _ if start.starts_with(b"HEADER RECORD*******LIB") => Some(Self::SasTransport),
            _ => start.get(12..)?.starts_with(SAS).then_some(Self::Sas),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Parquet => "Parquet",
            Self::Spss => "SPSS",
            Self::Stata => "Stata",
            Self::Sas => "SAS",
            Self::SasTransport => "SAS transport",
            Self::Pulled => "pulled",
        }
    }
}

/// What a reader has found in a file.
#[derive(Default)]
struct Content {
    fields: Vec<Field>,
    rows: usize,
    /// Without them, a row's number stands for its line.
    lines: Option<Lines>,
    warnings: Vec<String>,
}

/// Why a file cannot be read.
enum Fault {
    /// With the cause.
    Damaged(String),
    Other(Errors),
}

impl Fault {
    fn damaged(cause: impl ToString) -> Self {
        Self::Damaged(cause.to_string())
    }
}

impl From<Errors> for Fault {
    fn from(errors: Errors) -> Self {
        Self::Other(errors)
    }
}

impl From<Diagnostic> for Fault {
    fn from(error: Diagnostic) -> Self {
        Self::Other(error.into())
    }
}

type Outcome<T> = std::result::Result<T, Fault>;

pub fn read(file: &File, format: Format, settings: &Settings) -> Result<Sheet> {
    refuse_keys(file, format, settings)?;
    let content = contained(|| match format {
        Format::Parquet => parquet::read(file, settings),
        Format::Spss => spss::read(file, settings),
        Format::Stata => stata::read(file, settings),
        Format::Sas => sas::read(file, settings),
        Format::SasTransport => sas::read_transport(file, settings),
        Format::Pulled => pulled::read(file),
    });
    match content.unwrap_or_else(|| Err(Fault::damaged("it is damaged"))) {
        Ok(content) => sheet(file, format, content, settings),
        Err(Fault::Other(errors)) => Err(errors),
        Err(Fault::Damaged(cause)) => Err(Diagnostic::error(format!(
            "this {} file cannot be read: {cause}",
            format.name()
        ))
        .at(Place::file(file.name()))
        .hint("it may be cut short or encrypted; export it again")
        .into()),
    }
}

fn refuse_keys(file: &File, format: Format, settings: &Settings) -> Result<()> {
    let keys = [
        (
            "sheet",
            settings.sheet.is_some() && format != Format::SasTransport,
        ),
        ("delimiter", settings.delimiter.is_some()),
        ("header-row", settings.header != HeaderRows::Detected),
        ("last-row", settings.last_row.is_some()),
    ];
    match keys.into_iter().find(|(_, is_given)| *is_given) {
        None => Ok(()),
        Some((key, _)) => Err(Diagnostic::error(format!(
            "`{key}` has no meaning for the {} file `{}`",
            format.name(),
            file.name()
        ))
        .hint(format!("remove `{key}`"))
        .into()),
    }
}

fn sheet(file: &File, format: Format, content: Content, settings: &Settings) -> Result<Sheet> {
    let mut sheet = Sheet {
        source: Source {
            file: file.name().to_owned(),
            sheet: String::new(),
            is_turned: false,
            separator: " | ".to_owned(),
            lines: content
                .lines
                .unwrap_or_else(|| Lines::numbered(content.rows)),
        },
        pieces: Vec::new(),
        findings: Findings {
            format: Some(format),
            warnings: content.warnings,
            ..Findings::default()
        },
    };
    for field in content.fields {
        field.add_to(&mut sheet, settings)?;
    }
    let fault = match repeated_name(&sheet.pieces) {
        Some(name) => format!("two columns are called `{}`", shortened(name)),
        None if sheet.pieces.is_empty() => "this file has no columns that can be read".to_owned(),
        None if sheet
            .pieces
            .iter()
            .any(|piece| piece.codes.len() != content.rows) =>
        {
            "the columns of this file differ in length".to_owned()
        }
        None => return Ok(sheet),
    };
    Err(Diagnostic::error(fault)
        .at(Place::file(file.name()))
        .hint("export it again, with another name for each column")
        .into())
}

/// An error if a file says that it is larger than the limits allow.
fn check_size(file: &File, rows: usize, columns: usize) -> Result<()> {
    if columns > limits::COLUMNS {
        return Err(limits::exceeded(
            Place::file(file.name()),
            "this table",
            limits::COLUMNS,
            "columns",
        )
        .into());
    }
    limits::check_table(file.name(), rows, columns)
}
