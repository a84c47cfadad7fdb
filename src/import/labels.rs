//! Checking a column before it names units or strata.

use std::collections::HashMap;

use super::totals;
use crate::diagnostic::{Diagnostic, Result};
use crate::table::{Column, Table};
use crate::values::{self, ColumnType, Value};

impl Table {
    /// A column that names units or strata: an error at a missing label or a total that would count twice.
    pub fn labels(&self, name: &str) -> Result<&Column> {
        let column = self.column(name)?;
        let total = totals::among_labels(self, column);
        // A total with a name often has an empty cell beside it, and is the better thing to be told of.
        let fault = match total {
            Some(total) if total.evidence != totals::Evidence::Figures => Some(total.error(self)),
            total => self.bad_label(column).or_else(|| Some(total?.error(self))),
        };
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
        self.columns()
            .iter()
            .filter_map(|column| self.fault(column))
            .collect()
    }

    fn fault(&self, column: &Column) -> Option<Diagnostic> {
        self.band_made_date(column)
            .or_else(|| self.check_valid(&column.name).err()?.0.pop())
            .or_else(|| Some(totals::with_name(self, column)?.error(self)))
    }

    fn bad_label(&self, column: &Column) -> Option<Diagnostic> {
        self.missing_label(column)
            .or_else(|| self.band_made_date(column))
            .or_else(|| self.mistyped_label(column))
            .or_else(|| self.merged_labels(column))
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
        let condition = format!("{} is not null", column.name_in_sql());
        let error = self.cell_error(
            row,
            name,
            format!("column `{name}` has no label in this row"),
        );
        let repeat = match row > 0 && column.origin.is_some() {
            true => format!(
                "; if the label above it holds for it, add `fill-down = [{name:?}]` to the `data` block"
            ),
            false => String::new(),
        };
        Some(error.hint(format!(
            "fill in the cell, or leave such rows out with `where = \"{condition}\"`{repeat}"
        )))
    }

    fn band_made_date(&self, column: &Column) -> Option<Diagnostic> {
        let is_age = column.column_type.is_age();
        if !is_age && column.column_type != ColumnType::Band {
            return None;
        }
        let row = column
            .position(|value| value.text().is_some_and(values::is_mangled_band))
            .or_else(|| column.position(is_day_number).filter(|_| is_age))?;
        Some(self.value_error(row, column, "looks like an age band that Excel turned into a date").hint(
            "format the column as text and type the band again, or map it back in the `data` block, as in \
             `replace = { \"01-Apr\" = \"1-4\" }`",
        ))
    }

    /// Labels may mix numbers with words, but `2O20` among years is a typo.
    fn mistyped_label(&self, column: &Column) -> Option<Diagnostic> {
        column.invalid.as_ref()?;
        let row = column.position(|value| {
            column.is_invalid(value) && value.text().is_some_and(values::is_typo)
        })?;
        Some(self.invalid_cell_error(row, column))
    }
}

/// A date that has lost its format again is Excel's count of days, which has had five digits since 1927.
fn is_day_number(value: &Value) -> bool {
    value
        .text()
        .is_some_and(|text| text.len() == 5 && values::is_digits(text))
}
