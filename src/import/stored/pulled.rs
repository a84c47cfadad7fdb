//! The file that `yearbook pull` writes: CSV, below a line that names the query and the type of each column.

use std::cmp::Ordering;
use std::io::Read;

use super::content::{Content, Fault, Outcome};
use super::field::{Cell, Field};
use super::meaning::Meaning;
use crate::book::File;
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::import::format::PULLED;
use crate::import::limits;
use crate::table::origin::Lines;
use crate::values::{natural_order, shortened};

const FORMAT: &str = "format 1";
const KINDS: [(Kind, &str); 4] = [
    (Kind::Text, "text"),
    (Kind::Number, "number"),
    (Kind::Date, "date"),
    (Kind::Boolean, "boolean"),
];
/// A text that begins so gets an apostrophe, which keeps a spreadsheet from running it as a formula.
const GUARDED: [char; 5] = ['=', '+', '-', '@', '\''];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Text,
    Number,
    Date,
    Boolean,
}

/// The result of a query. A missing cell is empty.
#[derive(Default)]
pub struct Pulled {
    pub columns: Vec<(String, Kind)>,
    pub rows: Vec<Vec<String>>,
}

impl Pulled {
    /// The same bytes for any order of the rows.
    pub fn into_bytes(mut self, query: &str) -> Vec<u8> {
        let kinds = Vec::from_iter(self.columns.iter().map(|(_, kind)| *kind));
        self.rows.sort_by(|one, other| order(&kinds, one, other));
        let names = kinds
            .iter()
            .flat_map(|kind| KINDS.iter().find(|(own, _)| own == kind))
            .map(|(_, name)| *name);
        let mut text = format!(
            "{PULLED}{FORMAT}; query {query}; types {}\n",
            Vec::from_iter(names).join(" ")
        );
        add_row(
            &mut text,
            self.columns
                .iter()
                .map(|(name, _)| (name.as_str(), Kind::Text)),
        );
        for row in &self.rows {
            add_row(
                &mut text,
                row.iter().map(String::as_str).zip(kinds.iter().copied()),
            );
        }
        text.into_bytes()
    }
}

fn order(kinds: &[Kind], one: &[String], other: &[String]) -> Ordering {
    let number = |text: &str| text.parse().unwrap_or(f64::NAN);
    let mut orders =
        kinds
            .iter()
            .zip(one.iter().zip(other))
            .map(|(kind, (one, other))| match kind {
                Kind::Number => {
                    f64::total_cmp(&number(one), &number(other)).then_with(|| one.cmp(other))
                }
                _ => natural_order(one, other).then_with(|| one.cmp(other)),
            });
    orders
        .find(|order| order.is_ne())
        .unwrap_or(Ordering::Equal)
}

fn add_row<'a>(text: &mut String, cells: impl ExactSizeIterator<Item = (&'a str, Kind)>) {
    let width = cells.len();
    for (index, (cell, kind)) in cells.enumerate() {
        let guard = if kind == Kind::Text && cell.trim_start().starts_with(GUARDED) {
            "'"
        } else {
            ""
        };
        // An empty line would be no row.
        if cell.contains([',', '"', '\n', '\r']) || (width == 1 && cell.is_empty()) {
            *text += &format!("\"{guard}{}\"", cell.replace('"', "\"\""));
        } else {
            text.extend([guard, cell]);
        }
        text.push(if index + 1 == width { '\n' } else { ',' });
    }
}

/// The digest of the query that a file was pulled with; `None` if `pull` has not written it.
pub fn query_of(file: &File) -> Result<Option<String>> {
    const ENOUGH: u64 = 256;
    let mut start = Vec::new();
    file.open()?
        .take(ENOUGH)
        .read_to_end(&mut start)
        .map_err(|error| file.unreadable(&error))?;
    let start = String::from_utf8_lossy(&start);
    let facts = start.strip_prefix(PULLED).map(|rest| rest.split("; "));
    Ok(facts
        .and_then(|mut facts| facts.find_map(|fact| fact.strip_prefix("query ")))
        .map(str::to_owned))
}

pub fn read(file: &File) -> Outcome<Content> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .from_reader(file.open()?);
    let mut records = reader.byte_records();
    let (Some(Ok(first)), Some(Ok(header))) = (records.next(), records.next()) else {
        return Err(changed(file, 2, "it has no header"));
    };
    let first = String::from_utf8_lossy(first.as_slice());
    if !first.contains(&format!("{FORMAT};")) {
        let error = Diagnostic::error("a later version of Yearbook has written this file")
            .at(Place::line(file.name(), 1));
        return Err(error
            .hint("install that version, or run `yearbook pull` again")
            .into());
    }
    let names = first
        .rsplit("; types ")
        .next()
        .unwrap_or_default()
        .split(' ');
    let kinds: Option<Vec<Kind>> = names
        .map(|name| Some(KINDS.iter().find(|(_, own)| *own == name)?.0))
        .collect();
    let kinds = kinds
        .filter(|kinds| kinds.len() == header.len())
        .ok_or_else(|| changed(file, 1, "its types do not fit its columns"))?;
    let (mut content, mut lines) = (Content::default(), Lines::default());
    content.fields.extend(
        header
            .iter()
            .zip(&kinds)
            .map(|(name, kind)| field(name, *kind)),
    );
    for record in records {
        let record = record.map_err(Fault::damaged)?;
        let line = record
            .position()
            .map_or(0, |position| position.line() as usize);
        if record.len() != kinds.len() {
            return Err(changed(
                file,
                line,
                "this row has another number of cells than the header",
            ));
        }
        for ((field, kind), bytes) in content.fields.iter_mut().zip(&kinds).zip(&record) {
            let Some(cell) = cell(bytes, *kind) else {
                return Err(changed(
                    file,
                    line,
                    &format!(
                        "`{}` is not a number",
                        shortened(&String::from_utf8_lossy(bytes))
                    ),
                ));
            };
            field.push(cell);
        }
        lines.push(line);
        limits::check_table(file.name(), lines.rows(), kinds.len())?;
    }
    Ok(Content {
        rows: lines.rows(),
        lines: Some(lines),
        ..content
    })
}

fn field(name: &[u8], kind: Kind) -> Field {
    let meaning = match kind {
        Kind::Text => Meaning::Text,
        Kind::Number => Meaning::Number,
        Kind::Date => Meaning::WrittenDate,
        Kind::Boolean => Meaning::Boolean,
    };
    Field::new(
        &String::from_utf8_lossy(name.strip_prefix(b"'").unwrap_or(name)),
        meaning,
    )
}

fn cell(bytes: &[u8], kind: Kind) -> Option<Cell<'_>> {
    if bytes.is_empty() {
        return Some(Cell::Missing);
    }
    if matches!(kind, Kind::Text | Kind::Date) {
        return Some(Cell::Text(bytes.strip_prefix(b"'").unwrap_or(bytes)));
    }
    let text = str::from_utf8(bytes).ok()?;
    text.parse()
        .map(Cell::Whole)
        .or_else(|_| text.parse().map(Cell::Number))
        .ok()
}

fn changed(file: &File, line: usize, fault: &str) -> Fault {
    let error = Diagnostic::error(format!("this file is not as `pull` wrote it: {fault}"));
    error
        .at(Place::line(file.name(), line))
        .hint("run `yearbook pull` again")
        .into()
}
