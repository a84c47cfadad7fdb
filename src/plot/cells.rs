//! Cells in words: for tooltips, and as the names of groups.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::exhibit::figure::{Flag, Naming};
use crate::locale::{Format, Locale};
use crate::table::{Column, Table};
use crate::values::Value;

/// About so many values settle the digits of a column as well as all of them.
const SAMPLE_SIZE: usize = 2000;

/// A column with its heading and format settled.
pub struct Printer<'a> {
    pub column: &'a Column,
    pub heading: String,
    pub format: Format,
    locale: &'a Locale,
}

impl<'a> Printer<'a> {
    pub fn new(column: &'a Column, locale: &'a Locale) -> Self {
        let sample = (0..column.len())
            .step_by(column.len() / SAMPLE_SIZE + 1)
            .map(|row| column.number(row));
        let format = column.format.suited_to(sample);
        Self {
            column,
            heading: locale.text(&column.heading()),
            format,
            locale,
        }
    }

    pub fn print(&self, row: usize) -> String {
        self.column.print(row, self.format, self.locale)
    }

    /// What a flag of this column is called.
    pub fn verdict(&self, flag: Flag) -> String {
        flag.term()
            .map_or_else(|| self.heading.clone(), |term| self.locale.term(term))
    }
}

/// A row's name, then a line for each of its other cells.
pub struct Tooltips<'a> {
    name: Option<Printer<'a>>,
    details: Vec<Printer<'a>>,
    /// The column of flags, and the rows of the series that those do not judge.
    pub unjudged: Option<(&'a str, BTreeSet<usize>)>,
}

impl<'a> Tooltips<'a> {
    /// `alike` are printed with the decimals of the first of them.
    pub fn new(
        data: &'a Table,
        name: Option<&str>,
        columns: &[&str],
        alike: &[&str],
        locale: &'a Locale,
    ) -> Self {
        let mut details: Vec<Printer<'a>> = Vec::new();
        for column in columns
            .iter()
            .filter(|&&column| Some(column) != name)
            .filter_map(|name| data.get(name))
        {
            if details.iter().all(|known| known.column.name != column.name) {
                details.push(Printer::new(column, locale));
            }
        }
        let mut alike = details
            .iter_mut()
            .filter(|printer| alike.contains(&printer.column.name.as_str()));
        if let Some(Format::Decimals(decimals @ 1..)) = alike.next().map(|first| first.format) {
            for printer in alike {
                printer.format = Format::Decimals(decimals);
            }
        }
        Self {
            name: name
                .and_then(|name| data.get(name))
                .map(|column| Printer::new(column, locale)),
            details,
            unjudged: None,
        }
    }

    pub fn name_of(&self, row: usize) -> Option<String> {
        self.name
            .as_ref()
            .filter(|name| !name.column.get(row).is_missing())
            .map(|name| name.print(row))
    }

    pub fn of(&self, row: usize) -> String {
        let mut text = self.name_of(row).unwrap_or_default();
        for detail in self
            .details
            .iter()
            .filter(|own| self.tells(own.column, row))
        {
            let (start, colon) = (
                if text.is_empty() { "" } else { "\n" },
                if detail.heading.is_empty() { "" } else { ": " },
            );
            text.extend([start, &detail.heading, colon, &detail.print(row)]);
        }
        text
    }

    fn tells(&self, column: &Column, row: usize) -> bool {
        let unjudged = self.unjudged.as_ref();
        !column.get(row).is_missing()
            && unjudged.is_none_or(|(flag, rows)| *flag != column.name || !rows.contains(&row))
    }
}

/// The rows whose `series` is another than the one that the flags judge.
pub fn unjudged_rows(judged: Option<&Value>, series: Option<&Column>) -> BTreeSet<usize> {
    let Some((judged, series)) = judged.zip(series) else {
        return BTreeSet::new();
    };
    (0..series.len())
        .filter(|&row| series.get(row) != *judged)
        .collect()
}

/// The distinct values of some columns, each with its name.
#[derive(Default)]
pub struct Levels {
    pub names: Vec<String>,
    /// Whether they are steps such as ages or weeks, in order, so that readers can tell those that are left out.
    pub is_sequence: bool,
    places: FxHashMap<Value, usize>,
}

impl Levels {
    pub fn add(&mut self, value: Value, name: String) {
        let next = self.names.len();
        if *self.places.entry(value).or_insert(next) == next {
            self.names.push(name);
        }
    }

    /// A missing value is a level too, if `with_missing`.
    pub fn of(columns: &[&Column], naming: &Naming, with_missing: bool, locale: &Locale) -> Self {
        let mut ranks: FxHashMap<String, usize> = FxHashMap::default();
        ranks.extend(
            naming
                .order
                .iter()
                .enumerate()
                .rev()
                .map(|(rank, value)| (value.to_string(), rank)),
        );
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        for printer in columns.iter().map(|column| Printer::new(column, locale)) {
            for (row, value) in printer.column.iter().enumerate() {
                if (with_missing || !value.is_missing()) && seen.insert(value.clone()) {
                    let name = match naming.names.iter().find(|(named, _)| *named == value) {
                        Some((_, name)) => locale.text(name),
                        None if printer.column.is_hidden(row) => locale.phrase("chart-hidden"),
                        None if value.is_missing() => locale.phrase("chart-no-value"),
                        None => printer.print(row),
                    };
                    found.push((
                        ranks.get(&value.to_string()).copied().unwrap_or(usize::MAX),
                        value,
                        name,
                    ));
                }
            }
        }
        found.sort_by_key(|(rank, ..)| *rank);
        let scale = columns
            .first()
            .map(|column| &column.column_type)
            .filter(|column_type| column_type.is_scale());
        let is_sequence =
            scale.is_some_and(|scale| found.is_sorted_by(|a, b| scale.order(&a.1, &b.1).is_le()));
        let mut levels = Self {
            is_sequence,
            ..Self::default()
        };
        for (_, value, name) in found {
            levels.add(value, name);
        }
        levels
    }

    pub fn find(&self, value: &Value) -> Option<usize> {
        self.places.get(value).copied()
    }

    /// In their order.
    pub fn values(&self) -> Vec<Value> {
        let mut values = vec![Value::Missing; self.len()];
        for (value, &place) in &self.places {
            values[place] = value.clone();
        }
        values
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }
}
