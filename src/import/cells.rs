//! From the words of one column to its cells.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::convention::Convention;
use super::near_duplicates;
use super::settings::Storage;
use super::shapes::{self, CellShapes, Shape};
use super::sheet::Piece;
use crate::locale::Format;
use crate::table::Column;
use crate::table::cells::{Cells, MOST_CODED_NUMBERS};
use crate::table::column::Merger;
use crate::values::{self, Date, DateOrder, DecimalMark, Numeral, STORED, Value};

/// More decimals of a percentage are left over from a formula, and are not printed.
const MOST_PERCENT_DECIMALS: usize = 6;

/// A column's piece of one file, with all that is needed to read it.
pub struct Part {
    pub piece: Piece,
    pub shapes: CellShapes,
    pub convention: Convention,
}

pub fn column(parts: Vec<Part>, storage: Storage, is_declared: bool) -> Column {
    let name = parts[0].piece.name.clone();
    let is_numbers = storage == Storage::Number;
    let mergers = if is_numbers && !is_declared {
        mergers(&parts)
    } else {
        Vec::new()
    };
    let percent_decimals = percent_decimals(&parts).filter(|_| is_numbers);
    let mut reader = CellReader {
        storage,
        is_percentages: percent_decimals.is_some(),
        invalid: BTreeSet::new(),
    };
    let mut cells: Vec<Cells> = parts.into_iter().map(|part| reader.cells(part)).collect();
    let cells = if cells.len() == 1 {
        cells.remove(0)
    } else {
        Cells::stack_owned(cells)
    };
    let mut column = Column::new(&name, cells).public();
    column.format = match percent_decimals {
        Some(decimals) => Format::Percent(decimals),
        None if storage == Storage::Boolean => Format::YesNo,
        None => Format::Auto,
    };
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
    let all: Vec<usize> = texts
        .filter(|text| text.ends_with('%'))
        .map(decimals)
        .collect();
    let numbers: usize = parts
        .iter()
        .map(|part| part.shapes.count(shapes::NUMBERS))
        .sum();
    let most = all.iter().max().filter(|_| all.len() * 2 > numbers)?;
    Some(MOST_PERCENT_DECIMALS.min(*most) as u8)
}

fn decimals(number: &str) -> usize {
    number
        .rsplit_once(['.', ','])
        .map_or(0, |(_, rest)| rest.matches(char::is_numeric).count())
}

fn as_written(text: &str) -> Arc<str> {
    text.trim_start_matches(STORED).into()
}

struct CellReader {
    storage: Storage,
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
        if !piece.numbers.is_empty() {
            return Cells::Numbers(
                (0..piece.codes.len())
                    .map(|row| piece.numbers[piece.codes.get(row)])
                    .collect(),
            );
        }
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
        let typed = match (self.storage, shape) {
            (_, Shape::Blank) => Some(Value::Missing),
            (Storage::Text, _) | (_, Shape::Total) => Some(Value::Text(as_written(text))),
            (_, Shape::Marker) => Some(Value::Missing),
            (Storage::Label, _) => Some(Value::Text(as_written(text))),
            (Storage::Number, _) => self
                .number(text, convention.decimal.unwrap_or(DecimalMark::Point))
                .map(Value::from),
            (Storage::Date, _) => {
                let order = convention.date_order.unwrap_or(DateOrder::DayFirst);
                Date::read(text)
                    .and_then(|date| date.under(order))
                    .map(Value::from)
            }
            (Storage::Boolean, _) => values::boolean(text).map(|answer| f64::from(answer).into()),
        };
        typed.unwrap_or_else(|| {
            self.invalid.insert(as_written(text));
            Value::Text(as_written(text))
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
