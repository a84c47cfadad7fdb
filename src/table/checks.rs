//! Checking a column before it is used as numbers, with errors at the cell in the data file.

use super::{Column, Numbers, Table};
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::values::Value;
use crate::values::{self, Numeral};

/// Which numbers a column may hold. Missing cells always pass, as NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Admit {
    Any,
    NonNegative,
    /// Whole and not negative.
    Whole,
}

impl Admit {
    /// What is wrong with a number, and the remedy.
    fn fault(self, x: f64) -> Option<(&'static str, &'static str)> {
        match self {
            Self::Any => None,
            _ if x < 0.0 => Some((
                "is negative",
                "correct the cell; if it is a code for an unknown value, list it under `missing` in the `data` block",
            )),
            Self::Whole if x.fract().abs() > 0.0 => Some((
                "is not a whole number",
                "this method needs counts, so round shares of cases in an `sql` block; if the mark separates thousands, set `decimal` in the `data` block",
            )),
            _ => None,
        }
    }
}

impl Table {
    /// A column for arithmetic, or an error at the first cell that is not a number that `admit` allows.
    pub fn numbers(&self, name: &str, admit: Admit) -> Result<Numbers> {
        let mut column = self.column(name)?.clone();
        if !column.is_numeric() {
            column = self.padded_numbers(&column)?;
        }
        let faulty = column.position(|value| admit.fault(value.number()).is_some());
        match faulty.and_then(|row| Some((row, admit.fault(column.number(row))?))) {
            None => Ok(Numbers(column)),
            Some((row, (fault, remedy))) => {
                Err(self.value_error(row, &column, fault).hint(remedy).into())
            }
        }
    }

    /// An error if the column would be numbers or dates but for a typo or a withheld count.
    pub fn check_valid(&self, name: &str) -> Result<()> {
        let column = self.column(name)?;
        let invalid = column
            .invalid
            .as_ref()
            .and_then(|_| column.position(|value| column.is_invalid(value)));
        invalid.map_or(Ok(()), |row| {
            Err(self.invalid_cell_error(row, column).into())
        })
    }

    /// An error at the line of the data file that this cell came from, where that is known.
    pub fn cell_error(&self, row: usize, column: &str, message: String) -> Diagnostic {
        Diagnostic {
            place: self.place(row, column),
            ..Diagnostic::error(message)
        }
    }

    /// An error that names a cell's value and column, and then its `fault`.
    pub fn value_error(&self, row: usize, column: &Column, fault: &str) -> Diagnostic {
        let value = values::shortened(&column.get(row).to_string());
        self.cell_error(
            row,
            &column.name,
            format!("`{value}` in column `{}` {fault}", column.name),
        )
    }

    pub fn invalid_cell_error(&self, row: usize, column: &Column) -> Diagnostic {
        let (word, name) = (
            values::shortened(&column.get(row).to_string()),
            &column.name,
        );
        let is_date = |value: &Value| {
            value
                .text()
                .is_some_and(|text| values::Date::read(text).is_some())
        };
        let has_numbers = column.has_numbers();
        if is_date(&column.get(row)) && !has_numbers {
            let remedy = "in SQL, `julianday(date)` counts days and `strftime('%Y', date)` gives the year; for another order of day and month, set `date-order`";
            return self
                .value_error(row, column, "is a date that cannot be used here")
                .hint(remedy);
        }
        if column.invalid.is_some() && !has_numbers && column.position(is_date).is_some() {
            let remedy =
                format!("correct the cell, or add `missing = [{word:?}]` to the `data` block");
            return self.value_error(row, column, "is not a date").hint(remedy);
        }
        let (fault, remedy) = why_no_number(&word, name);
        self.value_error(row, column, fault).hint(remedy)
    }

    /// Text of digits alone was kept for its leading zeros, but is a number where a number is asked for.
    fn padded_numbers(&self, column: &Column) -> Result<Column> {
        let text_that =
            |test: fn(&str) -> bool| column.position(|value| value.text().is_some_and(test));
        self.check_valid(&column.name)?;
        let faulty = text_that(|text| Numeral::read(text).is_none())
            .or_else(|| text_that(|text| !values::is_digits(text)));
        let Some(row) = faulty else {
            let parsed = |text: &str| text.parse::<f64>().ok().into();
            return Ok(column.map(|_, value| value.text().map_or(value.clone(), parsed)));
        };
        let is_figure = |text: &str| Numeral::read(text).is_some() || values::is_withheld(text);
        if column.origin.is_some() && (column.has_numbers() || text_that(is_figure).is_some()) {
            return Err(self.invalid_cell_error(row, column).into());
        }
        let remedy = "name a column of numbers, or give each word a number in the `data` block, as in \
                      `replace = { yes = 1, no = 0 }`";
        Err(self
            .value_error(row, column, "is not a number")
            .hint(remedy)
            .into())
    }

    /// The file is not kept, so the excerpt is put together from the cells of the row around this one.
    pub fn place(&self, row: usize, name: &str) -> Option<Place> {
        const NEIGHBOURS: usize = 8;
        let read: Vec<&Column> = self
            .columns
            .iter()
            .filter(|column| column.origin.is_some())
            .collect();
        let wanted = self
            .get(name)
            .and_then(|wanted| read.iter().position(|column| column.name == wanted.name));
        let at = wanted.unwrap_or(0);
        let (source, place) = read.get(at)?.origin.as_ref()?.locate(row)?;
        let cell = |column: &&Column| values::shortened(&column.get(row).to_string());
        let before: String = read[at.saturating_sub(NEIGHBOURS)..at]
            .iter()
            .map(|c| cell(c) + &source.separator)
            .collect();
        let rest: Vec<String> = read[at..].iter().take(NEIGHBOURS).map(cell).collect();
        let excerpt = format!("{before}{}", rest.join(&source.separator));
        let end = if wanted.is_some() {
            before.len() + rest[0].len()
        } else {
            excerpt.len()
        };
        Some(place.showing(excerpt, before.len()..end))
    }
}

/// What is wrong with `word` among the numbers of the column `name`, and the remedy.
fn why_no_number(word: &str, name: &str) -> (&'static str, String) {
    let missing = format!("`missing = [{word:?}]`");
    let typed = |kind: &str| format!("`types = {{ {name:?} = {kind:?} }}`");
    if values::is_withheld(word) {
        let meanings =
            format!("{missing} if it is unknown, `replace = {{ {word:?} = 0 }}` for a number");
        (
            "stands in for a number that is not given",
            format!("say in the `data` block what it means: {meanings}"),
        )
    } else if Numeral::read(word).is_some() {
        let remedy = format!(
            "correct the cell, or set `decimal` or {} in the `data` block",
            typed("number")
        );
        ("is not written like the other numbers", remedy)
    } else {
        let keys = format!(
            "{missing} if it means unknown, or {} if the column holds labels",
            typed("text")
        );
        (
            "is not a number",
            format!("correct the cell, or add to the `data` block {keys}"),
        )
    }
}
