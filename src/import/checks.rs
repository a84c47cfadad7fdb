//! Checking a column before it is used as numbers, with errors at the cell in the data file.

use super::figures;
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::table::{Admit, Column, Numbers, Table};
use crate::values::{self, ColumnType, Numeral};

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
        let word = values::shortened(&column.get(row).to_string());
        let is_periods =
            matches!(column.column_type, ColumnType::Period(_)) && !column.column_type.is_numeric();
        let (fault, remedy) = if is_periods && column.is_invalid(&column.get(row)) {
            (
                "is not a date",
                format!("correct the cell, or add `missing = [{word:?}]` to the `data` block"),
            )
        } else if is_periods {
            let remedy =
                "in SQL, `julianday(date)` counts days and `strftime('%Y', date)` gives the year";
            ("is a date that cannot be used here", remedy.to_owned())
        } else if matches!(column.column_type, ColumnType::Ordered(_)) {
            let remedy = format!(
                "if it is the label of a code, `types = {{ {:?} = \"number\" }}` in the `data` block gives the codes",
                column.name
            );
            ("is a category, not a number", remedy)
        } else {
            why_no_number(&word, &column.name)
        };
        self.value_error(row, column, fault).hint(remedy)
    }

    /// Text of digits alone was kept for its leading zeros, but is a number where a number is asked for.
    fn padded_numbers(&self, column: &Column) -> Result<Column> {
        self.check_valid(&column.name)?;
        let faulty = first_text(column, |text| Numeral::read(text).is_none())
            .or_else(|| first_text(column, |text| !values::is_digits(text)));
        let Some(row) = faulty else {
            let numbers = column.map(|_, value| {
                value
                    .text()
                    .map_or(value.clone(), |text| text.parse::<f64>().ok().into())
            });
            return Ok(numbers.typed(ColumnType::Number));
        };
        let figure = first_text(column, |text| {
            figures::is_figure(text) || values::is_withheld(text)
        });
        if column.origin.is_some() && (column.has_numbers() || figure.is_some()) {
            return Err(self.invalid_cell_error(row, column).into());
        }
        let remedy = "name a column of numbers, or give each word a number in the `data` block, as in \
            `replace = { yes = 1, no = 0 }`; for the codes behind value labels, declare it as \"number\" in `types`";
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

fn first_text(column: &Column, test: fn(&str) -> bool) -> Option<usize> {
    column.position(|value| value.text().is_some_and(test))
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
    } else if let Some((figure, _)) = figures::split_flag(word).filter(|_| figures::is_figure(word))
    {
        let remedy = format!(
            "if it is {figure} with a status flag, add `flags = [{name:?}]` to the `data` block"
        );
        ("is not a number", remedy)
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
