//! What the cells of a column look like, and how they are stored.

use super::decode::Texts;
use super::names;
use super::settings::Storage;
use super::sheet::Piece;
use crate::values::{self, Date, Numeral, Total};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Blank,
    /// `NA`.
    Marker,
    /// Digits alone.
    Whole,
    /// Another number that is the same with either decimal mark.
    Number,
    /// A number only with a decimal point.
    Point,
    /// A number only with a decimal comma.
    Comma,
    /// `316.995`.
    PointOrComma,
    /// `06037`.
    Code,
    /// A date that is the same in either order.
    Date,
    DayFirst,
    MonthFirst,
    DayOrMonthFirst,
    Boolean,
    /// `85+`.
    OpenBand,
    /// `1-4`.
    Range,
    /// `<5`, `*`.
    Withheld,
    Total,
    Other,
}

use Shape::*;

pub const NUMBERS: &[Shape] = &[Whole, Number, Point, Comma, PointOrComma];
pub const DATES: &[Shape] = &[Shape::Date, DayFirst, MonthFirst, DayOrMonthFirst];

impl Shape {
    fn of(text: &str) -> Self {
        match text {
            "" => Blank,
            _ if values::is_digits(text) && text.len() < 16 && !text.starts_with('0')
                || text == "0" =>
            {
                Whole
            }
            _ => Numeral::read(text)
                .map(Self::of_numeral)
                .or_else(|| Date::read(text).map(Self::of_date))
                .unwrap_or_else(|| Self::of_word(text)),
        }
    }

    fn of_numeral(numeral: Numeral) -> Self {
        match (numeral.with_point, numeral.with_comma) {
            _ if numeral.is_code => Code,
            (point, comma) if point == comma => Number,
            (_, None) => Point,
            (None, _) => Comma,
            _ => PointOrComma,
        }
    }

    fn of_date(date: Date) -> Self {
        match (date.day_first, date.month_first) {
            (day, month) if day == month => Self::Date,
            (_, None) => DayFirst,
            (None, _) => MonthFirst,
            _ => DayOrMonthFirst,
        }
    }

    fn of_word(text: &str) -> Self {
        if values::is_missing_marker(text) {
            Marker
        } else if values::is_withheld(text) {
            Withheld
        } else if values::boolean(text).is_some() {
            Boolean
        } else if values::is_band(text) {
            let is_closed =
                text.starts_with(|c: char| c.is_ascii_digit()) && text.contains(['-', '–']);
            if is_closed { Range } else { OpenBand }
        } else if Total::read(text).is_some() {
            Self::Total
        } else {
            Other
        }
    }
}

/// The shape of each text of a piece.
pub struct CellShapes {
    pub of_text: Vec<Shape>,
    texts: [usize; Other as usize + 1],
    /// As `texts`, but counting rows wherever the type depends on it.
    rows: [usize; Other as usize + 1],
}

impl CellShapes {
    /// As if each text were in one row.
    pub fn of_distinct(texts: &Texts) -> Self {
        let of_text: Vec<Shape> = texts.iter().map(Shape::of).collect();
        let mut texts = [0; Other as usize + 1];
        of_text.iter().for_each(|&shape| texts[shape as usize] += 1);
        Self {
            of_text,
            texts,
            rows: texts,
        }
    }

    pub fn of(piece: &Piece) -> Self {
        let mut shapes = Self::of_distinct(&piece.texts);
        let typed = shapes.count(NUMBERS) + shapes.count(DATES) + shapes.count(&[Boolean]);
        if typed > 0 && typed + shapes.count(&[Blank, Marker]) < shapes.of_text.len() {
            shapes.rows.fill(0);
            for (&shape, rows) in shapes
                .of_text
                .iter()
                .zip(piece.codes.frequencies(piece.texts.len()))
            {
                shapes.rows[shape as usize] += rows;
            }
        }
        shapes
    }

    /// How many distinct texts have one of these shapes.
    pub fn count(&self, shapes: &[Shape]) -> usize {
        shapes.iter().map(|&shape| self.texts[shape as usize]).sum()
    }
}

/// How the cells of the column `name` are stored, from its piece in each file.
pub fn storage(name: &str, pieces: &[&CellShapes]) -> Storage {
    let (numbers, dates, booleans) = (
        rows(pieces, NUMBERS),
        rows(pieces, DATES),
        rows(pieces, &[Boolean]),
    );
    let strays = rows(pieces, &[Other, OpenBand, Range, Code]);

    if is_most(dates, numbers + booleans + strays) && rows(pieces, &[OpenBand, Range]) == 0 {
        return Storage::Date;
    }
    if is_most(
        booleans,
        numbers + dates + strays + rows(pieces, &[Withheld]),
    ) {
        return Storage::Boolean;
    }
    if names::is_count(name)
        && numbers + rows(pieces, &[Code]) >= rows(pieces, &[Other, OpenBand, Range]).max(1)
        && !has_bands(pieces)
    {
        return Storage::Number;
    }
    let has_fractions = rows(pieces, &[Point, Comma]) > 0;
    let is_coded = rows(pieces, &[Code]) > 0
        || (names::is_code(name) && rows(pieces, &[Point, Comma, PointOrComma, Number, Other]) > 0);
    let is_banded = !has_fractions
        && (rows(pieces, &[OpenBand]) > 0
            || has_bands(pieces)
            || (names::is_age(name) && rows(pieces, &[Range, Withheld]) > 0));
    let is_blank = pieces
        .iter()
        .all(|shapes| shapes.count(&[Blank]) == shapes.of_text.len());
    // A few whole numbers beside words are likelier to be categories than figures.
    let is_varied = has_fractions || pieces.iter().any(|shapes| shapes.count(NUMBERS) > 6);
    let most_strays = if is_varied {
        numbers
    } else {
        (numbers / 4).max(1)
    };
    let is_numbers =
        numbers > 0 && strays + dates + booleans <= most_strays && !is_coded && !is_banded;
    if is_numbers || is_blank {
        Storage::Number
    } else {
        Storage::Text
    }
}

/// How many rows have one of these shapes.
fn rows(pieces: &[&CellShapes], shapes: &[Shape]) -> usize {
    pieces
        .iter()
        .flat_map(|piece| shapes.iter().map(|&shape| piece.rows[shape as usize]))
        .sum()
}

/// The rest may be a quarter as many, and a single one unless it is one against one. Our choice.
fn is_most(part: usize, rest: usize) -> bool {
    part > 0 && rest <= (part / 4).max(1).min(part - usize::from(part == 1))
}

/// One range among numbers may be a withheld count, as `1-4` is; several bands make a classification.
fn has_bands(pieces: &[&CellShapes]) -> bool {
    pieces
        .iter()
        .any(|shapes| shapes.count(&[Range, OpenBand]) > 1)
}
