//! From sheets of words to a table of values.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use rayon::prelude::*;

use super::convention::{self, Convention};
use super::shapes::{self, CellShapes, Shape};
use super::sheet::{Piece, Sheet};
use super::{ColumnType, DateOrder, DecimalMark, Reading, Settings, near_duplicates};
use crate::diagnostic::{Result, quoted_list};
use crate::locale::Format;
use crate::table::cells::{Cells, MOST_CODED_NUMBERS};
use crate::table::column::Merger;
use crate::table::origin::Origin;
use crate::table::{Column, Table, names};
use crate::values::Value;
use crate::values::{self, Date, Numeral, STORED};

/// A piece with all that is needed to read it.
struct Part {
    piece: Piece,
    shapes: CellShapes,
    convention: Convention,
}

/// `sheets` have the same columns in the same order.
pub fn table(sheets: Vec<Sheet>, settings: &Settings) -> Result<Reading> {
    let all_shapes: Vec<Vec<CellShapes>> = sheets
        .iter()
        .map(|sheet| sheet.pieces.par_iter().map(CellShapes::of).collect())
        .collect();
    let types = types(&sheets[0], &all_shapes, settings)?;
    let mut parts: Vec<Vec<Part>> = types.iter().map(|_| Vec::new()).collect();
    let (mut sources, mut findings, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
    for (mut sheet, all_shapes) in sheets.into_iter().zip(all_shapes) {
        let conventions = convention::settle(&sheet, &all_shapes, &types, settings)?;
        sheet.findings.decimal = conventions.iter().find_map(|convention| convention.decimal);
        sheet.findings.date_order = conventions
            .iter()
            .find_map(|convention| convention.date_order);
        warnings.extend(
            unread_sheets(&sheet)
                .into_iter()
                .chain(doubtful_note(&sheet)),
        );
        for (((parts, piece), shapes), convention) in parts
            .iter_mut()
            .zip(sheet.pieces)
            .zip(all_shapes)
            .zip(conventions)
        {
            parts.push(Part {
                piece,
                shapes,
                convention,
            });
        }
        sources.push(Arc::new(sheet.source));
        findings.push(sheet.findings);
    }
    let origin = Origin::new(sources);
    let columns: Vec<Column> = parts
        .into_par_iter()
        .zip(&types)
        .map(|(parts, &kind)| column(parts, kind, settings, &origin))
        .collect();
    warnings.extend(columns.iter().filter_map(near_duplicates::among_labels));
    Ok(Reading {
        table: Table { columns },
        types,
        findings,
        warnings,
    })
}

fn types(
    first: &Sheet,
    all_shapes: &[Vec<CellShapes>],
    settings: &Settings,
) -> Result<Vec<ColumnType>> {
    let mut declared = HashMap::new();
    for (name, kind) in &settings.types {
        declared.insert(&first.need(name)?.name, *kind);
    }
    let type_of = |(index, piece): (usize, &Piece)| {
        let pieces: Vec<&CellShapes> = all_shapes.iter().map(|of_sheet| &of_sheet[index]).collect();
        declared
            .get(&piece.name)
            .copied()
            .unwrap_or_else(|| shapes::column_type(&piece.name, &pieces))
    };
    Ok(first.pieces.iter().enumerate().map(type_of).collect())
}

fn column(parts: Vec<Part>, kind: ColumnType, settings: &Settings, origin: &Origin) -> Column {
    let name = parts[0].piece.name.clone();
    let is_declared = settings
        .types
        .iter()
        .any(|(name, _)| parts[0].piece.is_named(name));
    let mergers = if kind == ColumnType::Number && !is_declared {
        mergers(&parts)
    } else {
        Vec::new()
    };
    let percent_decimals = percent_decimals(&parts).filter(|_| kind == ColumnType::Number);
    let mut reader = CellReader {
        kind,
        is_percentages: percent_decimals.is_some(),
        invalid: BTreeSet::new(),
    };
    let mut cells: Vec<Cells> = parts.into_iter().map(|part| reader.cells(part)).collect();
    let cells = if cells.len() == 1 {
        cells.remove(0)
    } else {
        Cells::stack(&cells.iter().collect::<Vec<_>>())
    };
    let mut column = Column::new(&name, cells).public();
    column.format = match (kind, percent_decimals) {
        (ColumnType::Boolean, _) => Format::YesNo,
        (ColumnType::Number, Some(decimals)) => Format::Percent(decimals),
        (ColumnType::Number, None) => names::usual_format(&column),
        _ => Format::Auto,
    };
    column.origin = Some(origin.clone());
    column.invalid = (!reader.invalid.is_empty()).then(|| Arc::new(reader.invalid));
    column.mergers = (!mergers.is_empty()).then(|| mergers.into());
    column
}

fn mergers(parts: &[Part]) -> Vec<Merger> {
    near_duplicates::among_numbers(parts.iter().flat_map(|part| {
        let mark = part.convention.decimal.unwrap_or(DecimalMark::Point);
        part.piece.texts.iter().map(move |text| (text, mark))
    }))
}

/// If most numbers have a per cent sign, the decimals that they are written with.
fn percent_decimals(parts: &[Part]) -> Option<u8> {
    let texts = parts.iter().flat_map(|part| part.piece.texts.iter());
    let decimals = |text: &str| {
        text.rsplit_once(['.', ','])
            .map_or(0, |(_, rest)| rest.matches(char::is_numeric).count())
    };
    let all: Vec<usize> = texts
        .filter(|text| text.ends_with('%'))
        .map(decimals)
        .collect();
    let numbers: usize = parts
        .iter()
        .map(|part| part.shapes.count(shapes::NUMBERS))
        .sum();
    all.iter()
        .max()
        .filter(|_| all.len() * 2 > numbers)
        .map(|&most| most.min(6) as u8)
}

struct CellReader {
    kind: ColumnType,
    is_percentages: bool,
    invalid: BTreeSet<Arc<str>>,
}

impl CellReader {
    fn cells(
        &mut self,
        Part {
            piece,
            shapes,
            convention,
        }: Part,
    ) -> Cells {
        let words = piece.texts.iter().zip(shapes.of_text);
        let values: Vec<Value> = words
            .map(|(text, shape)| self.value(text, shape, convention))
            .collect();
        if values.len() > MOST_CODED_NUMBERS && values.iter().all(|value| value.text().is_none()) {
            return Cells::Numbers(
                (0..piece.codes.len())
                    .map(|row| values[piece.codes.get(row)].number())
                    .collect(),
            );
        }
        Cells::picked(values, piece.codes)
    }

    fn value(&mut self, text: &str, shape: Shape, convention: Convention) -> Value {
        let as_written = || Arc::<str>::from(text.trim_start_matches(STORED));
        let typed = match (self.kind, shape) {
            (_, Shape::Blank) => Some(Value::Missing),
            (ColumnType::Text, _) | (_, Shape::Total) => Some(Value::Text(as_written())),
            (_, Shape::Marker) => Some(Value::Missing),
            (ColumnType::Number, _) => self
                .number(text, convention.decimal.unwrap_or(DecimalMark::Point))
                .map(Value::from),
            (ColumnType::Date, _) => {
                let order = convention.date_order.unwrap_or(DateOrder::DayFirst);
                Date::read(text)
                    .and_then(|date| date.under(order))
                    .map(Value::from)
            }
            (ColumnType::Boolean, _) => {
                values::boolean(text).map(|answer| f64::from(answer).into())
            }
        };
        typed.unwrap_or_else(|| {
            self.invalid.insert(as_written());
            Value::Text(as_written())
        })
    }

    /// `12` among percentages could be 12% or 1200%, so it is no number.
    fn number(&self, text: &str, mark: DecimalMark) -> Option<f64> {
        let numeral = Numeral::read(text)?;
        numeral
            .under(mark)
            .filter(|&number| numeral.is_percentage == self.is_percentages || number == 0.0)
    }
}

fn doubtful_note(sheet: &Sheet) -> Option<String> {
    let (file, notes) = (&sheet.source.file, sheet.findings.notes.as_ref()?);
    Some(format!("{file}:{}: {}", notes.line, notes.doubt.as_ref()?))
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
