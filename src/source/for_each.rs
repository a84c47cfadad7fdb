//! `for-each`: one source, and an edition for each value of a column.

use crate::diagnostic::{Result, Span};
use crate::options::Options;
use crate::values::Value;

#[derive(Clone)]
pub struct ForEach {
    pub parameter: String,
    /// `block` or `block.table`.
    pub table: String,
    pub column: String,
    pub written: Span,
    /// The editions that the command line asks for, each by its value or its folder; none stands for all.
    pub chosen: Vec<String>,
}

/// Which of a report's editions this is.
#[derive(Clone)]
pub struct Variant {
    pub value: Value,
    /// As readers know the value.
    pub name: String,
    /// Its place among the editions.
    pub position: usize,
}

impl ForEach {
    pub fn read(front_matter: &Options) -> Result<Option<Self>> {
        let (parameter, reference) = match front_matter.map::<&str>("for-each")[..] {
            _ if !front_matter.given("for-each") => {
                return front_matter
                    .refuse(&["index-title"], "without `for-each`")
                    .map(|()| None);
            }
            [only] => only,
            _ => ("", ""),
        };
        let Some((table, column)) = reference.rsplit_once('.') else {
            let error =
                front_matter.error("for-each", "`for-each` takes one parameter and its column");
            return Err(error
                .hint("write it as in `for-each: { hospital: cabg.hospital }`")
                .into());
        };
        Ok(Some(Self {
            parameter: parameter.to_owned(),
            table: table.to_owned(),
            column: column.to_owned(),
            written: front_matter.span("for-each").narrowed_to(reference),
            chosen: Vec::new(),
        }))
    }
}

/// The id of the report that has this edition; any other id is its own.
pub fn report_of(id: &str) -> &str {
    id.split_once('/').map_or(id, |(report, _)| report)
}
