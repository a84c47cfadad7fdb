//! What an author can say about a file. Whatever is left out is detected.

use std::sync::Arc;

use encoding_rs::Encoding;

use super::{DateOrder, DecimalMark, Usage};
use crate::book::File;
use crate::values::period::Pattern;
use crate::values::{Value, folded};

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// A name, or a position counted from 1.
    pub sheet: Option<Value>,
    pub encoding: Option<&'static Encoding>,
    pub delimiter: Option<Delimiter>,
    pub decimal: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    pub header: HeaderRows,
    /// Of the data, in a file without a header.
    pub first_row: Option<usize>,
    pub last_row: Option<usize>,
    pub replacements: Vec<Replacement>,
    pub types: Vec<(String, Declared)>,
    /// By column, the labels of rows that are sums of others.
    pub totals: Vec<(String, Vec<Value>)>,
    pub wide: Option<Wide>,
    /// The name of a column to add, which tells the files apart.
    pub file_column: Option<String>,
    /// The columns in which an empty cell repeats the one above it.
    pub fill_down: Vec<String>,
    /// The columns whose figures may have status flags.
    pub flags: Vec<String>,
    /// The formats of a SAS file.
    pub catalogue: Option<File>,
    pub usage: Arc<Usage>,
    /// Whether its Parquet files have so many rows that only needed columns are read. The reader sets it.
    pub is_large: bool,
}

impl Settings {
    pub fn declared(&self, column: &str) -> Option<&Declared> {
        let found = self
            .types
            .iter()
            .find(|(name, _)| folded(name) == folded(column));
        found.map(|(_, declared)| declared)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    Byte(u8),
    /// As many spaces as align the columns.
    Spaces,
}

/// Lines, counted from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum HeaderRows {
    #[default]
    Detected,
    None,
    One(usize),
    Several(usize, usize),
}

/// A type as `types` gives it.
#[derive(Clone, Debug)]
pub enum Declared {
    Text,
    Number,
    Count,
    Code,
    Year,
    Date,
    Period,
    AgeBand,
    Boolean,
    Pattern(Pattern),
    Ordered(Vec<String>),
}

/// What the words of a column become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Text,
    /// Text, but `NA` and its like are missing.
    Label,
    Number,
    /// Text such as `2024-01-31`.
    Date,
    Boolean,
}

/// What a cell that reads `written` means, in one column or in all.
#[derive(Clone, Debug)]
pub struct Replacement {
    pub column: Option<String>,
    /// A number stands for itself also with trailing zeros: 999 for `999.0`.
    pub written: Value,
    pub meaning: Value,
}

/// How a table with a column per year or age is turned into one with a row for each.
#[derive(Clone, Debug)]
pub struct Wide {
    /// The columns that stay. If none is named, those whose heading is no number, band or date.
    pub keep: Vec<String>,
    pub names: String,
    pub values: String,
}
