//! The totals of a table, as a second table with the same columns.

use super::arrangement::{Arrangement, Set};
use super::field::Field;
use super::rules::Rules;
use crate::diagnostic::{Diagnostic, Errors, Result};
use crate::disclosure::Protection;
use crate::exhibit::Listing;
use crate::import::totals::{self, Evidence};
use crate::table::{Column, Role, Table, Totalling};
use crate::values::Value;

pub struct Totaller<'a> {
    pub protection: &'a Protection,
    pub rules: &'a Rules<'a>,
    pub listing: &'a Listing,
    pub fields: &'a [Field],
    pub arrangement: &'a Arrangement,
    pub is_indented: &'a [bool],
    /// The columns of `across` and of `group`.
    pub across: Option<&'a str>,
    pub group: Option<&'a str>,
}

impl Totaller<'_> {
    /// A row for each set, as published.
    pub fn table(&self, data: &Table) -> Result<Table> {
        let mut errors = Errors::default();
        let columns = data.columns().iter();
        let totals = Table::new(columns.filter_map(|column| errors.keep(self.column(column))));
        errors.finish()?;
        Ok(self.protection.published(&totals))
    }

    fn column(&self, column: &Column) -> Result<Column> {
        let name = Some(column.name.as_str());
        let mut fields = self.fields.iter();
        match fields.find(|field| field.columns.contains(&column.name)) {
            _ if name == self.across => Ok(self.labels(column, |set| set.has_slot)),
            _ if name == self.group => Ok(self.labels(column, |set| set.has_group)),
            Some(field) if field.is_label => Ok(self.labels(column, |set| set.has_line)),
            Some(field) => self.figures(column, !field.spreads()),
            None => Ok(self.blank(column)),
        }
    }

    /// Empty in the sets that do not have it in common.
    fn labels(&self, column: &Column, is_common: fn(&Set) -> bool) -> Column {
        let sets = &self.arrangement.sets;
        let firsts = column.take(&Vec::from_iter(sets.iter().map(|set| set.rows[0])));
        firsts.map(|index, value| match is_common(&sets[index]) {
            true => value,
            false => Value::Missing,
        })
    }

    fn blank(&self, column: &Column) -> Column {
        let missing = Column::numbers("", vec![f64::NAN; self.arrangement.sets.len()]);
        column.stacked(&[missing]).totalled(Totalling::Blank)
    }

    /// A column that `is_fixed` has its value once in a line, however many rows repeat it.
    fn figures(&self, column: &Column, is_fixed: bool) -> Result<Column> {
        match self.rules.of(column)? {
            Totalling::Blank => Ok(self.blank(column)),
            Totalling::Sum => self.sums(column, is_fixed),
            Totalling::Pooled(pooling) => {
                let events = self.sums(self.rules.all.column(&pooling.events)?, is_fixed)?;
                let base = self.sums(self.rules.all.column(&pooling.base)?, is_fixed)?;
                Ok(self.protection.pooled(column, &pooling, [&events, &base]))
            }
            _ => self
                .of_wholes(column)
                .ok_or_else(|| self.rules.refusal(column)),
        }
    }

    fn sums(&self, column: &Column, is_fixed: bool) -> Result<Column> {
        let found = totals::in_sums(self.rules.all, column);
        let mut sets = Vec::new();
        for set in &self.arrangement.sets {
            let mut rows = set.rows.clone();
            if rows.iter().any(|&row| !self.is_indented[row]) {
                rows.retain(|&row| !self.is_indented[row]);
            }
            for total in &found {
                let mut own = rows.iter().copied();
                if own.clone().any(|row| total.has_row(row)) && own.any(|row| total.has_part(row)) {
                    if total.evidence != Evidence::Declared {
                        let error = Diagnostic::error(total.fault(None)).hint(total.remedy());
                        return Err(error.at(self.rules.layout.span("totals")).into());
                    }
                    rows.retain(|&row| !total.has_row(row));
                }
            }
            if is_fixed {
                rows.sort_by_key(|&row| self.arrangement.first_of_line[row]);
                rows.dedup_by_key(|row| self.arrangement.first_of_line[*row]);
            }
            sets.push(Vec::from_iter(rows.into_iter().map(|row| (column, row))));
        }
        Ok(self.protection.sums(column, &sets))
    }

    /// What the method itself gives for each set, if it does.
    fn of_wholes(&self, column: &Column) -> Option<Column> {
        let mut cells = Vec::new();
        for set in &self.arrangement.sets {
            let mut wholes = self.listing.wholes.iter();
            let (_, whole) = wholes.find(|(rows, _)| rows.clone().eq(set.rows.iter().copied()))?;
            cells.push(whole.get(&column.name)?.clone());
        }
        Some(column.stacked(&cells))
    }
}

/// The columns that a total of each row adds up, in a table without `across`.
pub fn summands(fields: &[Field], data: &Table, rules: &Rules<'_>) -> Result<Vec<String>> {
    let mut summands: Vec<&Column> = Vec::new();
    for field in fields.iter().filter(|field| !field.is_label) {
        for column in field.columns_of(data) {
            match rules.of(column)? {
                Totalling::Blank => {}
                Totalling::Sum | Totalling::ShareOfRow => summands.push(column),
                _ => return Err(not_along_row(rules, &format!("`{}`", column.name))),
            }
        }
    }
    let has = |role| summands.iter().any(|column| column.role == role);
    if has(Role::Count) && has(Role::Base) {
        return Err(not_along_row(rules, "events and people at risk"));
    }
    if summands.is_empty() {
        return Err(not_along_row(rules, "these columns"));
    }
    Ok(summands.iter().map(|column| column.name.clone()).collect())
}

fn not_along_row(rules: &Rules<'_>, what: &str) -> Errors {
    let message = format!("{what} cannot be added up along a row");
    let hint =
        "write `totals = \"rows\"`, or name in `across` the column whose values stand side by side";
    rules.layout.error("totals", message).hint(hint).into()
}

/// The column `name` with the sum of each row, as published.
pub fn along_rows(
    protection: &Protection,
    table: &Table,
    summands: &[String],
    name: &str,
) -> Result<Column> {
    let parts = table.select(summands)?;
    let sets = (0..table.len())
        .map(|row| Vec::from_iter(parts.columns().iter().map(|column| (column, row))));
    let sums = protection.sums(&parts.columns()[0], &Vec::from_iter(sets));
    let sums = Table::new([sums.named(name)]);
    Ok(protection.published(&sums).columns.remove(0))
}
