//! The one reader of data files. A file becomes a sheet of words, and only then are the words given a type,
//! so each distinct word is looked at once and the whole file decides what it means.

mod aligned;
mod cells;
mod checks;
mod chunks;
mod contain;
mod convention;
mod declared;
mod decode;
mod delimited;
mod delimiter;
pub mod detect;
mod draft;
mod figures;
mod fill;
mod flags;
mod format;
mod headings;
mod joined;
mod labels;
mod layout;
pub mod limits;
mod names;
mod near_duplicates;
mod record;
mod reshape;
mod settings;
mod shapes;
mod sheet;
mod stored;
mod stream;
#[cfg(test)]
pub mod tests;
pub mod totals;
mod typed;
mod unread;
mod usage;
mod words;
mod workbook;

pub use crate::values::{DateOrder, DecimalMark};
pub use delimiter::can_part_cells;
pub use figures::is_value;
pub use layout::Region;
pub use settings::{Declared, Delimiter, HeaderRows, Replacement, Settings, Wide};
pub use sheet::Findings;
pub use stored::pulled;
pub use typed::Reading;
pub use usage::Usage;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use rayon::prelude::*;

use crate::book::File;
use crate::diagnostic::{Diagnostic, Errors, Result};
use sheet::Sheet;

/// Reads `files` as one table. `progress` is told how many of how many bytes have been read.
pub fn read(
    files: &[File],
    settings: &Settings,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<Reading> {
    check_distinct(files)?;
    let total = files.iter().map(File::size).sum::<Result<u64>>()?;
    let meter = stream::Meter::new(total, progress);

    let mut own = Settings {
        is_large: settings.usage.is_complete && stored::are_large(files),
        ..settings.clone()
    };
    if settings.wide.is_some() {
        Arc::make_mut(&mut own.usage).is_complete = false;
    }
    let mut sheets = read_all(files, &own, &meter)?;
    let with_totals = unread::with_totals(&sheets);
    if !with_totals.is_empty() {
        drop(sheets);
        own.usage = own.usage.with(&with_totals.join(" ")).into();
        sheets = read_all(files, &own, &stream::Meter::new(total, progress))?;
    }
    unread::leave_out(&mut sheets);
    let mut reading = typed::table(reshape::aligned(sheets)?, settings)?;
    reading.warnings.extend(copies(files)?);
    if reading.table.is_empty() {
        reading
            .warnings
            .push(format!("`{}` has no rows", files[0].name()));
    }
    for column in &mut reading.table.columns {
        column.totalling = detect::totalling(column);
    }
    Ok(reading)
}

fn read_all(files: &[File], settings: &Settings, meter: &stream::Meter<'_>) -> Result<Vec<Sheet>> {
    let results: Vec<Result<Sheet>> = files
        .par_iter()
        .zip(reshape::file_labels(files))
        .map(|(file, label)| read_one(file, &label, settings, meter))
        .collect();
    let mut errors = Errors::default();
    let mut sheets = Vec::from_iter(results.into_iter().filter_map(|sheet| errors.keep(sheet)));
    errors.finish()?;
    // Spark writes files without rows, even outside the folders of its partitions.
    if sheets.iter().any(|sheet| sheet.source.lines.rows() > 0) {
        sheets.retain(|sheet| sheet.source.lines.rows() > 0);
    }
    Ok(sheets)
}

/// `label` tells the file from the others.
fn read_one(
    file: &File,
    label: &str,
    settings: &Settings,
    meter: &stream::Meter<'_>,
) -> Result<Sheet> {
    let mut sheet = match stream::open(file, settings, meter)? {
        stream::Content::Text(stream) => delimited::read(file.name(), stream, settings)?,
        stream::Content::Workbook => workbook::read(file, settings)?,
        stream::Content::Stored(format) => {
            let sheet = stored::read(file, format, settings)?;
            meter.add(file.size()?);
            sheet
        }
    };
    if sheet.findings.format == Some(format::Format::Parquet) {
        add_partitions(&mut sheet, settings)?;
    }
    joined::split(&mut sheet);
    flags::join_columns(&mut sheet, settings);
    fill::down(&mut sheet, &settings.fill_down)?;
    sheet.replace(&settings.replacements)?;
    if let Some(wide) = &settings.wide {
        sheet = reshape::lengthened(sheet, wide)?;
    }
    flags::separate(&mut sheet, settings)?;
    if let Some(name) = &settings.file_column {
        reshape::add_constant(&mut sheet, name, label)?;
    }
    Ok(sheet)
}

fn add_partitions(sheet: &mut Sheet, settings: &Settings) -> Result<()> {
    for (name, value) in stored::partitions(&sheet.source.file) {
        if settings.is_large && !settings.usage.needs(&name) {
            sheet.unread.push(sheet::Unread {
                name,
                texts: [value].into_iter().collect(),
                has_too_many: false,
            });
        } else if sheet.need(&name).is_err() {
            reshape::add_constant(sheet, &name, &value)?;
        }
    }
    Ok(())
}

/// A warning for each file with the very bytes of an earlier one.
fn copies(files: &[File]) -> Result<Vec<String>> {
    let sizes = files.iter().map(File::size).collect::<Result<Vec<u64>>>()?;
    let (mut seen, mut warnings) = (HashMap::new(), Vec::new());
    for (file, size) in files.iter().zip(&sizes) {
        if sizes.iter().filter(|other| *other == size).count() > 1
            && let Some(earlier) = seen.insert(
                (file.digest()?, stored::partitions(file.name())),
                file.name(),
            )
        {
            warnings.push(format!(
                "`{earlier}` and `{}` have the same content, so the rows count twice; if one is a copy, remove it",
                file.name()
            ));
        }
    }
    Ok(warnings)
}

fn check_distinct(files: &[File]) -> Result<()> {
    let mut seen = HashSet::new();
    let Some(repeated) = files.iter().find(|file| !seen.insert(file.name())) else {
        return Ok(());
    };
    let error = Diagnostic::error(format!(
        "`{}` is named twice, so its rows would count twice",
        repeated.name()
    ));
    Err(error
        .hint("list each file once, and none that a pattern in the list matches")
        .into())
}
