//! From sheets of words to a table of typed columns.

use std::sync::Arc;

use rayon::prelude::*;

use super::cells::{self, Part};
use super::settings::{Declared, Settings, Storage};
use super::shapes::{self, CellShapes};
use super::sheet::{Findings, Sheet};
use super::{convention, declared, detect, near_duplicates};
use crate::diagnostic::{Result, quoted_list};
use crate::locale::Text;
use crate::table::origin::Origin;
use crate::table::{Column, Table};
use crate::values::period::{Hints, PeriodType, Unit};
use crate::values::{ColumnType, DateOrder, Total, Value, digit_runs, has_digit, shortened};

pub struct Reading {
    pub table: Table,
    /// What was found out about each file.
    pub findings: Vec<Findings>,
    pub warnings: Vec<String>,
}

/// What the author says of one column.
#[derive(Clone, Copy, Default)]
struct Declaration<'a> {
    column_type: Option<&'a Declared>,
    totals: Option<&'a [Value]>,
}

/// `sheets` have the same columns in the same order.
pub fn table(mut sheets: Vec<Sheet>, settings: &Settings) -> Result<Reading> {
    for index in 0..sheets[0].pieces.len() {
        let declared = settings.declared(&sheets[0].pieces[index].name);
        if declared.is_some() || known_storage(&sheets, index).is_none() {
            sheets
                .iter_mut()
                .for_each(|sheet| sheet.pieces[index].spell_out());
        }
    }
    let shapes: Vec<Vec<CellShapes>> = sheets
        .iter()
        .map(|sheet| sheet.pieces.par_iter().map(CellShapes::of).collect())
        .collect();
    let declarations = declarations(&sheets[0], settings)?;
    let mut storages = Vec::new();
    for (index, piece) in sheets[0].pieces.iter().enumerate() {
        let pieces: Vec<&CellShapes> = shapes.iter().map(|of_sheet| &of_sheet[index]).collect();
        let (declared, texts) = (
            declarations[index].column_type,
            sheets
                .iter()
                .flat_map(|sheet| sheet.pieces[index].texts.iter()),
        );
        let known = known_storage(&sheets, index).filter(|_| declared.is_none());
        storages.push(
            match known.unwrap_or_else(|| storage(&piece.name, &pieces, declared)) {
                Storage::Number
                    if declared.is_none()
                        && known.is_none()
                        && detect::are_months_with_points(&piece.name, texts) =>
                {
                    Storage::Label
                }
                storage => storage,
            },
        );
    }

    let mut parts: Vec<Vec<Part>> = storages.iter().map(|_| Vec::new()).collect();
    let (mut sources, mut findings, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
    for (mut sheet, shapes) in sheets.into_iter().zip(shapes) {
        let conventions = convention::settle(&sheet, &shapes, &storages, settings)?;
        sheet.findings.decimal = conventions.iter().find_map(|convention| convention.decimal);
        sheet.findings.date_order = conventions
            .iter()
            .find_map(|convention| convention.date_order);
        warnings.extend(unread_sheets(&sheet));
        for warning in &sheet.findings.warnings {
            // Several files often bring the same one.
            if !warnings.contains(warning) {
                warnings.push(warning.clone());
            }
        }
        for (index, (piece, shapes)) in sheet.pieces.into_iter().zip(shapes).enumerate() {
            parts[index].push(Part {
                piece,
                shapes,
                convention: conventions[index],
            });
        }
        sources.push(Arc::new(sheet.source));
        findings.push(sheet.findings);
    }

    let origin = Origin::new(sources);
    let hints = Hints {
        date_order: settings.date_order.or(findings[0].date_order),
        ..Hints::default()
    };
    let columns = (parts.into_par_iter().enumerate())
        .map(|(index, parts)| column(parts, storages[index], declarations[index], &origin, &hints))
        .collect();
    let mut table = Table { columns };
    for (index, declaration) in declarations.iter().enumerate() {
        table.columns[index] = as_declared(&table, index, storages[index], *declaration, &hints)?;
        warnings.extend(near_duplicates::among_labels(&table.columns[index]));
        if declaration.column_type.is_none() {
            warnings.extend(unread_periods(&table.columns[index], &hints));
        }
        warnings.extend(unclear_century(&table.columns[index]));
    }
    warnings.extend(
        table
            .columns()
            .iter()
            .filter_map(|column| declared::total_without_parts(&table, column)),
    );
    Ok(Reading {
        table,
        findings,
        warnings,
    })
}

fn declarations<'a>(sheet: &Sheet, settings: &'a Settings) -> Result<Vec<Declaration<'a>>> {
    let mut declarations = vec![Declaration::default(); sheet.pieces.len()];
    for (name, declared) in &settings.types {
        declarations[position(sheet, name)?].column_type = Some(declared);
    }
    for (name, labels) in &settings.totals {
        declarations[position(sheet, name)?].totals = Some(labels);
    }
    Ok(declarations)
}

fn position(sheet: &Sheet, name: &str) -> Result<usize> {
    let wanted = &sheet.need(name)?.name;
    Ok(sheet
        .pieces
        .iter()
        .position(|piece| piece.name == *wanted)
        .unwrap_or_default())
}

/// The storage that all files state for a column.
fn known_storage(sheets: &[Sheet], index: usize) -> Option<Storage> {
    let first = sheets[0].pieces[index].known.storage;
    first.filter(|_| {
        sheets
            .iter()
            .all(|sheet| sheet.pieces[index].known.storage == first)
    })
}

fn storage(name: &str, pieces: &[&CellShapes], declared: Option<&Declared>) -> Storage {
    let has_dates = pieces.iter().any(|piece| piece.count(shapes::DATES) > 0);
    match declared {
        None => shapes::storage(name, pieces),
        Some(Declared::Number | Declared::Count | Declared::Year) => Storage::Number,
        Some(Declared::Boolean) => Storage::Boolean,
        Some(Declared::Text | Declared::Code | Declared::Ordered(_)) => Storage::Text,
        Some(Declared::Date) if has_dates => Storage::Date,
        Some(Declared::Period) if shapes::storage(name, pieces) == Storage::Date => Storage::Date,
        Some(Declared::Date | Declared::Period | Declared::Pattern(_) | Declared::AgeBand) => {
            Storage::Label
        }
    }
}

/// With its detected type, unless one is declared.
fn column(
    parts: Vec<Part>,
    storage: Storage,
    declaration: Declaration<'_>,
    origin: &Origin,
    hints: &Hints,
) -> Column {
    let known = parts[0].piece.known.clone();
    let is_agreed = parts
        .iter()
        .all(|part| part.piece.known.column_type == known.column_type);
    let mut column = cells::column(parts, storage, declaration.column_type.is_some());
    (column.origin, column.is_extra) = (Some(origin.clone()), known.is_extra);
    column.holds_flags = known.is_flags;
    column.label = known.heading.map(Text::Plain);
    if let Some(column_type) = known
        .column_type
        .filter(|_| is_agreed && declaration.column_type.is_none())
    {
        return column.typed(column_type);
    }
    let column_type = match storage {
        Storage::Boolean => ColumnType::Boolean,
        Storage::Date => detect::of_dates(&column),
        _ if declaration.column_type.is_some() => return column,
        Storage::Number => detect::of_numbers(&column),
        Storage::Text | Storage::Label => detect::column_type(&column, hints),
    };
    column.typed(column_type)
}

fn as_declared(
    table: &Table,
    index: usize,
    storage: Storage,
    declaration: Declaration<'_>,
    hints: &Hints,
) -> Result<Column> {
    let mut column = table.columns[index].clone();
    if let Some(labels) = declaration.totals {
        column.totals = Some(declared::total_labels(&column, labels)?);
    }
    match declaration.column_type {
        Some(_) if storage == Storage::Date => {
            Ok(column.typed(ColumnType::Period(PeriodType::iso(Unit::Day).into())))
        }
        Some(declared) => declared::typed(table, &column, declared, hints),
        None => Ok(column),
    }
}

/// A warning of labels that will not be in the order of time, though they look as if they should be.
fn unread_periods(column: &Column, hints: &Hints) -> Option<String> {
    let name = &column.name;
    match &column.column_type {
        ColumnType::Period(periods) if periods.is_iso || periods.is_numeric => None,
        ColumnType::Period(periods) => {
            let mut labels = column
                .texts()
                .into_iter()
                .filter(|label| has_digit(label) && Total::read(label).is_none());
            let label =
                shortened(labels.find(|label| periods.read(&Value::from(*label)).is_none())?);
            Some(format!(
                "`{label}` in column `{name}` is no period as the others are, and comes last; correct it, or use `replace`"
            ))
        }
        ColumnType::Text if hints.date_order.is_none() => {
            let first = column
                .as_coded()?
                .dictionary
                .values
                .iter()
                .find_map(Value::text)?;
            let day_first = Hints {
                date_order: Some(DateOrder::DayFirst),
                ..Hints::default()
            };
            PeriodType::fitting(&[first], &day_first)
                .filter(|periods| periods.unit == Unit::Day)?;
            matches!(detect::column_type(column, &day_first), ColumnType::Period(_)).then(|| {
                format!("`{first}` in column `{name}` could have the day or the month first, and stays text; set `date-order`")
            })
        }
        _ => None,
    }
}

/// Years of two digits that lie far apart, as those of births do, may be put in the wrong century.
fn unclear_century(column: &Column) -> Option<String> {
    /// Half a century: within it, no other reading lies closer together.
    const WIDEST: i64 = 50;
    let ColumnType::Period(periods) = &column.column_type else {
        return None;
    };
    (!periods.is_iso && !periods.is_numeric && periods.unit.is_dated()).then_some(())?;
    let short = column
        .texts()
        .into_iter()
        .filter(|label| digit_runs(label).all(|digits| digits.len() < 4));
    let years =
        Vec::from_iter(short.filter_map(|label| Some(periods.read(&label.into())?.years().0)));
    let (first, last) = (years.iter().min()?, years.iter().max()?);
    (last - first > WIDEST).then(|| {
        format!("the years in column `{}` have two digits, and are read as {first} to {last}; if that is wrong, save them with four", column.name)
    })
}

fn unread_sheets(sheet: &Sheet) -> Option<String> {
    let (read, others) = (sheet.findings.sheet.as_ref()?, &sheet.findings.other_sheets);
    (!others.is_empty()).then(|| {
        let file = &sheet.source.file;
        format!(
            "the sheet `{read}` of `{file}` was read, and not {}; set `sheet` to be sure",
            quoted_list(others)
        )
    })
}
