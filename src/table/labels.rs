//! Checking a column before it names units or strata.

use std::collections::HashMap;

use super::cells::Coded;
use super::group::Groups;
use super::{Column, Table, names, unnamed_total};
use crate::diagnostic::{Diagnostic, Result};
use crate::locale::Format;
use crate::values::Value;
use crate::values::{self, Total};

/// The codes of the values that may be no proper labels, found once for all groups that share a dictionary.
#[derive(Debug, Default)]
pub struct Suspects {
    totals: Vec<(usize, Total)>,
    dates: Vec<usize>,
    has_bands: bool,
}

impl Suspects {
    pub fn among(values: &[Value]) -> Self {
        let texts = || {
            values
                .iter()
                .enumerate()
                .filter_map(|(code, value)| Some((code, value.text()?)))
        };
        Self {
            totals: texts()
                .filter_map(|(code, text)| Some((code, Total::read(text)?)))
                .collect(),
            dates: texts()
                .filter(|(_, text)| values::is_mangled_band(text))
                .map(|(code, _)| code)
                .collect(),
            has_bands: texts()
                .any(|(_, text)| values::is_band(text) && !values::is_mangled_band(text)),
        }
    }
}

impl Table {
    /// A column that names units or strata: an error at a missing label or a total that would count twice.
    pub fn labels(&self, name: &str) -> Result<&Column> {
        let column = self.column(name)?;
        let fault = self
            .named_total(column, true)
            .or_else(|| {
                self.columns
                    .iter()
                    .find_map(|other| self.named_total(other, false))
            })
            .or_else(|| self.bad_label(column))
            .or_else(|| self.unnamed_total(column));
        fault.map_or(Ok(column), |error| Err(error.into()))
    }

    /// As [`Table::labels`], for groups that are analysed apart, so that a total among them does no harm.
    pub fn group_labels(&self, name: &str) -> Result<&Column> {
        let column = self.column(name)?;
        self.bad_label(column)
            .map_or(Ok(column), |error| Err(error.into()))
    }

    /// For each column, the first thing that would be refused in it however it were used.
    pub fn faults(&self) -> Vec<Diagnostic> {
        let fault = |column: &Column| {
            let invalid = self
                .check_valid(&column.name)
                .err()
                .and_then(|mut errors| errors.0.pop());
            self.band_made_date(column)
                .or(invalid)
                .or_else(|| self.named_total(column, true))
        };
        self.columns.iter().filter_map(fault).collect()
    }

    fn bad_label(&self, column: &Column) -> Option<Diagnostic> {
        self.missing_label(column)
            .or_else(|| self.band_made_date(column))
            .or_else(|| self.mistyped_label(column))
            .or_else(|| self.merged_labels(column))
    }

    /// The column and row of a label such as `Total` whose numbers are those of the other rows together.
    pub fn evident_total(&self) -> Option<(&Column, usize)> {
        self.columns
            .iter()
            .find_map(|column| Some((column, self.total_row(column, false)?)))
    }

    fn named_total(&self, column: &Column, is_label: bool) -> Option<Diagnostic> {
        let row = self.total_row(column, is_label)?;
        Some(self.total_error(
            row,
            column,
            "is a total, and would be counted with the rows that it sums up",
        ))
    }

    /// A plain `Total` among the labels in use speaks for itself; in other cases the numbers must agree.
    fn total_row(&self, column: &Column, is_label: bool) -> Option<usize> {
        let coded = column
            .as_coded()
            .filter(|coded| is_label || coded.dictionary.values.len() <= 1 << 16)?;
        let totals = &coded.dictionary.suspects().totals;
        let first = coded.first_of(totals.iter().map(|&(code, _)| code))?;
        coded
            .codes
            .position(|code| code != coded.codes.get(first))?;
        let certain = totals
            .iter()
            .filter(|&&(_, total)| is_label && total == Total::Certain);
        coded
            .first_of(certain.map(|&(code, _)| code))
            .or_else(|| self.summing_row(column, coded))
    }

    /// The first row of a label that may be a total, and has about the numbers of all others together.
    fn summing_row(&self, column: &Column, coded: &Coded) -> Option<usize> {
        let totals = &coded.dictionary.suspects().totals;
        let groups = Groups::of(self.len(), &[column]);
        let sums: Vec<Vec<f64>> = self
            .amounts(column)
            .map(|amount| known_sums(&groups, amount))
            .collect();
        // Rounded and withheld counts keep a total from being the exact sum.
        let is_half = |sums: &[f64], group: usize| {
            (0.49..0.55).contains(&(sums[group] / sums.iter().sum::<f64>()))
        };
        let is_total = |&group: &usize| {
            totals
                .iter()
                .any(|&(code, _)| code == coded.codes.get(groups.first_rows[group]))
                && groups.sizes[group] <= self.len() / 2
                && (groups.sizes.len() > 2 || groups.sizes[group] == 1)
                && sums.iter().any(|sums| is_half(sums, group))
        };
        (0..groups.sizes.len())
            .find(is_total)
            .map(|group| groups.first_rows[group])
    }

    fn unnamed_total(&self, labels: &Column) -> Option<Diagnostic> {
        let (column, row) = unnamed_total::find(self, labels)?;
        Some(self.total_error(
            row,
            column,
            "has the sums of all other rows, so it is a total and would be counted twice",
        ))
    }

    /// The columns besides `labels` whose numbers might be added up.
    pub fn amounts(&self, labels: &Column) -> impl Iterator<Item = &Column> {
        let is_amount =
            move |c: &&Column| c.name != labels.name && c.format != Format::Plain && c.is_numeric();
        self.columns.iter().filter(is_amount)
    }

    fn total_error(&self, row: usize, column: &Column, fault: &str) -> Diagnostic {
        let (name, label) = (&column.name, column.get(row));
        let test = match &label {
            Value::Missing => "is not null".to_owned(),
            Value::Number(number) => format!("<> {number}"),
            Value::Text(text) => format!("<> '{}'", text.replace('\'', "''")),
        };
        let error = match label {
            Value::Missing => self.cell_error(
                row,
                name,
                format!("the empty label in column `{name}` {fault}"),
            ),
            _ => self.value_error(row, column, fault),
        };
        error.hint(format!(
            "leave it out with `where = \"{} {test}\"` in the `data` block; if it is no total, rename it in an `sql` block",
            in_condition(column)
        ))
    }

    fn merged_labels(&self, column: &Column) -> Option<Diagnostic> {
        let (mergers, name) = (column.mergers.as_ref()?, &column.name);
        let by_bits: HashMap<u64, _> = mergers
            .iter()
            .map(|merger| (merger.number.to_bits(), merger))
            .collect();
        let row = column.position(|value| by_bits.contains_key(&value.number().to_bits()))?;
        let [one, other] = &by_bits[&column.number(row).to_bits()].spellings;
        let message = format!(
            "`{one}` and `{other}` in column `{name}` would be one label, as they are one number"
        );
        Some(self.cell_error(row, name, message).hint(format!(
            "add `types = {{ {name:?} = \"text\" }}` to the `data` block if they are two codes, or else the type \"number\""
        )))
    }

    fn missing_label(&self, column: &Column) -> Option<Diagnostic> {
        let (row, name) = (column.position(Value::is_missing)?, &column.name);
        let condition = format!("{} is not null", in_condition(column));
        let error = self.cell_error(
            row,
            name,
            format!("column `{name}` has no label in this row"),
        );
        Some(error.hint(format!(
            "fill in the cell, or leave such rows out with `where = \"{condition}\"`"
        )))
    }

    fn band_made_date(&self, column: &Column) -> Option<Diagnostic> {
        let coded = column.as_coded()?;
        let suspects = coded.dictionary.suspects();
        // A date that has lost its format again is the number of days since 1900.
        let is_serial = |value: &Value| {
            value
                .text()
                .is_some_and(|text| text.len() == 5 && values::is_digits(text))
        };
        let serial = || {
            column
                .position(is_serial)
                .filter(|_| names::is_age(&column.name))
        };
        let row = coded
            .first_of(suspects.dates.iter().copied())
            .or_else(|| suspects.has_bands.then(serial)?)?;
        let fault = "looks like an age band that Excel turned into a date";
        (suspects.has_bands || names::is_age(&column.name)).then(|| {
            self.value_error(row, column, fault).hint(
                "format the column as text and type the band again, or map it back in the `data` block, as in \
                 `replace = { \"01-Apr\" = \"1-4\" }`",
            )
        })
    }

    /// Labels may mix numbers with words, but `2O20` among years is a slip.
    fn mistyped_label(&self, column: &Column) -> Option<Diagnostic> {
        column.invalid.as_ref()?;
        let is_typo =
            |value: &Value| column.is_invalid(value) && value.text().is_some_and(values::is_typo);
        Some(self.invalid_cell_error(column.position(is_typo)?, column))
    }
}

/// The column's name as the `where` of a hint must write it.
fn in_condition(column: &Column) -> String {
    if names::is_bare(&column.name) {
        column.name.clone()
    } else {
        format!("[{}]", column.name)
    }
}

/// Sums in which a missing cell counts for nothing.
fn known_sums(groups: &Groups, amount: &Column) -> Vec<f64> {
    groups.sums(&Column::numbers(
        "",
        amount
            .iter_numbers()
            .map(|x| if x.is_nan() { 0.0 } else { x }),
    ))
}
