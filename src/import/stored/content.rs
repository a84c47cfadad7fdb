//! What the reader of each format gives.

use super::field::Field;
use crate::book::File;
use crate::diagnostic::{Diagnostic, Errors, Place, Result};
use crate::import::limits;
use crate::table::origin::Lines;

/// What a reader has found in a file.
#[derive(Default)]
pub struct Content {
    pub fields: Vec<Field>,
    pub rows: usize,
    /// Without them, a row's number stands for its line.
    pub lines: Option<Lines>,
    pub warnings: Vec<String>,
}

/// Why a file cannot be read.
pub enum Fault {
    /// With the cause.
    Damaged(String),
    Other(Errors),
}

impl Fault {
    pub fn damaged(cause: impl ToString) -> Self {
        Self::Damaged(cause.to_string())
    }
}

impl From<Errors> for Fault {
    fn from(errors: Errors) -> Self {
        Self::Other(errors)
    }
}

impl From<Diagnostic> for Fault {
    fn from(error: Diagnostic) -> Self {
        Self::Other(error.into())
    }
}

pub type Outcome<T> = std::result::Result<T, Fault>;

/// An error if a file says that it is larger than the limits allow.
pub fn check_size(file: &File, rows: usize, columns: usize) -> Result<()> {
    if columns > limits::COLUMNS {
        return Err(limits::exceeded(
            Place::file(file.name()),
            "this table",
            limits::COLUMNS,
            "columns",
        )
        .into());
    }
    limits::check_table(file.name(), rows, columns)
}
