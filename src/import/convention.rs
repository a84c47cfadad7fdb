//! The decimal mark and the order of dates in a file, settled from all its columns or else asked for.

use super::names;
use super::settings::{Delimiter, Storage};
use super::shapes::{self, CellShapes, Shape};
use super::sheet::{Piece, Sheet};
use super::{DateOrder, DecimalMark, Settings};
use crate::diagnostic::{Diagnostic, Result};

const COMMA: Option<Delimiter> = Some(Delimiter::Byte(b','));

/// How the cells of one piece are to be read. `None` where it makes no difference.
#[derive(Clone, Copy, Debug, Default)]
pub struct Convention {
    pub decimal: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
}

/// A choice between two readings, and the shapes of the cells that speak for one, the other, or neither.
struct Question<T> {
    of_type: Storage,
    answers: [(Shape, T); 2],
    open: Shape,
}

const DECIMAL: Question<DecimalMark> = Question {
    of_type: Storage::Number,
    answers: [
        (Shape::Point, DecimalMark::Point),
        (Shape::Comma, DecimalMark::Comma),
    ],
    open: Shape::PointOrComma,
};

const ORDER: Question<DateOrder> = Question {
    of_type: Storage::Date,
    answers: [
        (Shape::DayFirst, DateOrder::DayFirst),
        (Shape::MonthFirst, DateOrder::MonthFirst),
    ],
    open: Shape::DayOrMonthFirst,
};

impl<T: Copy + PartialEq> Question<T> {
    /// What most cells of a column say. The others are then mistakes.
    fn answer_in(&self, shapes: &CellShapes) -> Option<T> {
        let votes = self
            .answers
            .iter()
            .rev()
            .map(|&(shape, answer)| (shapes.count(&[shape]), answer));
        votes
            .filter(|&(votes, _)| votes > 0)
            .max_by_key(|&(votes, _)| votes)
            .map(|(_, answer)| answer)
    }

    /// What the columns of a file say, each answer once.
    fn answers_in(&self, columns: &[(&str, &CellShapes, Storage)]) -> Vec<T> {
        let relevant = columns.iter().filter(|(.., kind)| *kind == self.of_type);
        let given: Vec<T> = relevant
            .filter_map(|(_, shapes, _)| self.answer_in(shapes))
            .collect();
        self.answers
            .iter()
            .map(|&(_, answer)| answer)
            .filter(|answer| given.contains(answer))
            .collect()
    }
}

/// The convention for each piece of `sheet`.
pub fn settle(
    sheet: &Sheet,
    all_shapes: &[CellShapes],
    types: &[Storage],
    settings: &Settings,
) -> Result<Vec<Convention>> {
    // Columns that are not read still show how the file is written.
    let samples = Vec::from_iter(
        sheet
            .unread
            .iter()
            .map(|own| (own.name.as_str(), CellShapes::of_distinct(&own.texts))),
    );
    let unread = samples
        .iter()
        .map(|(name, shapes)| (*name, shapes, shapes::storage(name, &[shapes])));
    let read = sheet
        .pieces
        .iter()
        .zip(all_shapes)
        .zip(types)
        .map(|((piece, shapes), kind)| (piece.name.as_str(), shapes, *kind));
    let evidence = Vec::from_iter(read.chain(unread));
    let (marks, orders) = (DECIMAL.answers_in(&evidence), ORDER.answers_in(&evidence));
    // Months and codes have points too: `10.2024`, `410.1`.
    let is_point_sure = sheet.findings.delimiter == COMMA
        || evidence
            .iter()
            .any(|(name, shapes, _)| names::is_measure(name) && shapes.count(&[Shape::Point]) > 0);
    let mut conventions = Vec::new();
    for ((piece, shapes), &kind) in sheet.pieces.iter().zip(all_shapes).zip(types) {
        let mut convention = Convention::default();
        if kind == DECIMAL.of_type {
            convention.decimal = settings.decimal.or_else(|| match marks[..] {
                [_] if is_outweighed(piece, shapes) => None,
                [DecimalMark::Point] if !is_point_sure && may_be_thousands(piece, shapes) => None,
                [only] => Some(only),
                [] if sheet.findings.delimiter == COMMA => between_commas(piece, shapes),
                _ => DECIMAL.answer_in(shapes),
            });
            if let Some(code) =
                first_open(&DECIMAL, shapes).filter(|_| convention.decimal.is_none())
            {
                return Err(ask_decimal(sheet, piece, code).into());
            }
        } else if kind == ORDER.of_type {
            let in_file = orders.first().copied().filter(|_| orders.len() == 1);
            convention.date_order = settings
                .date_order
                .or(in_file)
                .or_else(|| ORDER.answer_in(shapes));
            if let Some(code) =
                first_open(&ORDER, shapes).filter(|_| convention.date_order.is_none())
            {
                return Err(ask(sheet, piece, code, "could have the day or the month first")
                    .hint("add `date-order = \"day-first\"` or `date-order = \"month-first\"` to the `data` block")
                    .into());
            }
        }
        conventions.push(convention);
    }
    Ok(conventions)
}

fn first_open<T>(question: &Question<T>, shapes: &CellShapes) -> Option<usize> {
    shapes
        .of_text
        .iter()
        .position(|&shape| shape == question.open)
}

/// One `1.37` among many counts like `1.377` is likelier a lost digit than proof that they all have decimals.
fn is_outweighed(piece: &Piece, shapes: &CellShapes) -> bool {
    let is_lone = shapes.count(&[Shape::Point, Shape::Comma]) == 1
        && shapes.count(&[Shape::PointOrComma]) >= 5;

    is_lone
        && names::is_count(&piece.name)
        && separator(piece, shapes, &[Shape::Point, Shape::Comma])
            == separator(piece, shapes, &[Shape::PointOrComma])
        && piece
            .texts
            .iter()
            .all(|text| text.matches(['.', ',']).count() < 2)
}

/// The last point or comma of the first cell that has one of the `wanted` shapes.
fn separator(piece: &Piece, shapes: &CellShapes, wanted: &[Shape]) -> Option<char> {
    let code = shapes
        .of_text
        .iter()
        .position(|shape| wanted.contains(shape))?;
    piece
        .texts
        .get(code)
        .chars()
        .rfind(|c| matches!(c, '.' | ','))
}

/// Commas between cells go with a decimal point, unless the column would make more sense with a comma.
fn between_commas(piece: &Piece, shapes: &CellShapes) -> Option<DecimalMark> {
    let is_unclear = may_be_thousands(piece, shapes)
        || (has_open(',', piece, shapes)
            && !has_hundreds(piece, shapes)
            && names::is_measure(&piece.name));
    (!is_unclear).then_some(DecimalMark::Point)
}

/// Whether the column has points only as in `316.995`, and looks as if it held counts.
fn may_be_thousands(piece: &Piece, shapes: &CellShapes) -> bool {
    shapes.count(&[Shape::Point]) == 0
        && has_open('.', piece, shapes)
        && (has_hundreds(piece, shapes) || names::is_count(&piece.name))
}

fn has_open(mark: char, piece: &Piece, shapes: &CellShapes) -> bool {
    texts_of(Shape::PointOrComma, piece, shapes).any(|text| text.contains(mark))
}

fn has_hundreds(piece: &Piece, shapes: &CellShapes) -> bool {
    texts_of(Shape::Whole, piece, shapes).any(|text| text.len() == 3)
}

fn texts_of<'a>(
    wanted: Shape,
    piece: &'a Piece,
    shapes: &'a CellShapes,
) -> impl Iterator<Item = &'a str> {
    piece
        .texts
        .iter()
        .zip(&shapes.of_text)
        .filter(move |(_, shape)| **shape == wanted)
        .map(|(text, _)| text)
}

fn ask_decimal(sheet: &Sheet, piece: &Piece, code: usize) -> Diagnostic {
    let text = piece.texts.get(code);
    let (mark, other) = if text.contains('.') {
        ('.', ',')
    } else {
        (',', '.')
    };
    let whole = text.replace(mark, "");
    ask(sheet, piece, code, &format!("could be {whole}, or a number with three decimals")).hint(format!(
        "add `decimal = \"{other}\"` to the `data` block if it is {whole}, or `decimal = \"{mark}\"` if it has decimals"
    ))
}

fn ask(sheet: &Sheet, piece: &Piece, code: usize, fault: &str) -> Diagnostic {
    let row = piece.codes.position(|other| other == code).unwrap_or(0);
    let message = format!(
        "`{}` in column `{}` {fault}",
        piece.texts.get(code),
        piece.name
    );
    Diagnostic::error(message).at(sheet.source.place(row))
}
