//! Files that store the type of each column, so that nothing is guessed from how a cell looks.

mod content;
mod field;
mod meaning;
mod parquet;
pub mod pulled;
mod sas;
mod spss;
mod stata;

pub use parquet::{are_large, partitions};

use super::contain::contained;
use super::format::Format;
use super::settings::{HeaderRows, Settings};
use super::sheet::{Findings, Sheet, repeated_name};
use crate::book::File;
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::table::origin::{Lines, Source};
use crate::values::shortened;
use content::{Content, Fault};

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
        (
            "encoding",
            settings.encoding.is_some() && matches!(format, Format::Sas | Format::Pulled),
        ),
        (
            "catalogue",
            settings.catalogue.is_some() && !matches!(format, Format::Sas | Format::SasTransport),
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
            has_unread: false,
            separator: " | ".to_owned(),
            lines: content
                .lines
                .unwrap_or_else(|| Lines::numbered(content.rows)),
        },
        pieces: Vec::new(),
        unread: Vec::new(),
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
