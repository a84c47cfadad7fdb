//! The way from a printed number back to the rows of the data files.
//!
//! Under `[disclosure]` a trail has no digit that is not printed, and no line of a file: the lines of a file of patients
//! would count them.

mod blocks;
mod files;
mod numbers;
mod part;
mod rows;

use std::collections::BTreeSet;
use std::rc::Rc;

use self::blocks::BlockParts;
use self::files::{Cells, FileParts};
use self::numbers::Spot;
pub use self::numbers::{Number, in_figures, mark};
pub use self::part::Part;
use crate::blocks::api::Finished;
use crate::diagnostic::Span;
use crate::document::{DOWNLOAD_DIGITS, Edition, Origin};
use crate::locale::{Locale, Text, to_digits};
use crate::prose::{Cell, InlineValue, Run};
use crate::source::wording::names_in;
use crate::table::{Column, Role, Table};
use crate::values::Value;

/// Keeps a trail short for a file of a million rows. `explain` can list all lines.
pub const MOST_RANGES: usize = 40;
/// Of more cells of one column, only the number is given.
const MOST_CELLS: usize = 5;

pub struct Tracer<'a> {
    edition: &'a Edition,
    locale: &'a Locale,
    blocks: BlockParts<'a>,
    files: FileParts<'a>,
}

/// What a number is made of.
#[derive(Default)]
struct Basis<'a> {
    blocks: BTreeSet<&'a str>,
    cells: Vec<Cells>,
    /// The names of its row, which tell its `by` group.
    key: Vec<Column>,
}

impl<'a> Tracer<'a> {
    /// The trails are in the words of `locale`. A list of lines is cut after `most_ranges`.
    pub fn new(edition: &'a Edition, locale: &'a Locale, most_ranges: usize) -> Self {
        Self {
            edition,
            locale,
            blocks: BlockParts::new(&edition.computed, locale),
            files: FileParts::new(&edition.computed, locale, most_ranges),
        }
    }

    /// The number itself, its blocks, the blocks before them, and the files.
    pub fn trail(&mut self, number: &Number) -> Vec<Rc<Part>> {
        let document = &self.edition.document;
        let (first, basis) = match &number.spot {
            Spot::Value(index) => self.of_value(&document.values[*index]),
            Spot::Exhibit {
                index,
                cells,
                names,
            } => match &document.exhibits[*index].origin {
                Some(origin) => self.of_exhibit(origin, cells.as_ref(), names),
                None => Default::default(),
            },
        };
        let own = basis
            .blocks
            .iter()
            .filter_map(|name| self.edition.computed.get(name));
        let own = Vec::from_iter(own.map(|done| &*done.result));
        let mut all: Vec<&Finished> = own.clone();
        for source in own.iter().flat_map(|result| result.with_sources()) {
            all.extend(
                all.iter()
                    .all(|known| known.block.name != source.block.name)
                    .then_some(source),
            );
        }
        let mut parts = vec![Rc::new(first)];
        for (position, result) in all.iter().enumerate() {
            parts.push(self.blocks.part(result, &basis.key, position >= own.len()));
        }
        parts.extend(self.files.parts(&basis.cells, &all, &basis.key));
        parts
    }

    pub fn place(&self, number: &Number) -> Option<&'a Span> {
        let document = &self.edition.document;
        match &number.spot {
            Spot::Value(index) => Some(&document.values[*index].span),
            Spot::Exhibit { index, .. } => {
                Some(&document.exhibits[*index].origin.as_ref()?.placed_at)
            }
        }
    }

    fn of_value(&self, value: &'a InlineValue) -> (Part, Basis<'a>) {
        let (runs, mut part) = (value.origin.runs(), Part::default());
        self.add_unrounded(
            &mut part,
            value
                .stated
                .as_ref()
                .unwrap_or(&value.numbers)
                .iter()
                .map(|&own| exact(&own.into()))
                .collect(),
        );
        self.add(&mut part, "trail-expression", value.expression.clone());
        self.add(&mut part, "revision-where", format!("{:?}", value.span));
        let columns = runs.chunk_by(Run::is_of_same_column);
        self.add(
            &mut part,
            "trail-cells",
            Vec::from_iter(columns.map(|own| self.of_cells(own))).join("\n"),
        );
        let names = names_in(&value.expression);
        let parameters = self
            .edition
            .report
            .parameters
            .iter()
            .filter(|(name, _)| names.contains(*name));
        let parameters =
            Vec::from_iter(parameters.map(|(name, own)| format!("{name} = {}", own.unquoted())));
        self.add(&mut part, "trail-parameters", parameters.join("\n"));
        let blocks = value.known_blocks();
        if value.origin.blocks.is_empty() && parameters.is_empty() && value.stated.is_none() {
            self.add(
                &mut part,
                "trail-cells",
                self.locale.phrase("trail-no-cells"),
            );
        }
        let basis = Basis {
            blocks: blocks.iter().map(String::as_str).collect(),
            cells: runs
                .chunk_by(Run::is_of_same_column)
                .map(cells_of)
                .collect(),
            key: match &runs[..] {
                [Run { first, .. }, ..]
                    if runs
                        .iter()
                        .all(|own| own.rows() == (first.row..first.row + 1)) =>
                {
                    key_of(&first.source.table, first.row)
                }
                _ => Vec::new(),
            },
        };
        (part, basis)
    }

    /// They are of one column.
    fn of_cells(&self, runs: &[Run]) -> String {
        let Run {
            first, is_counted, ..
        } = &runs[0];
        let mut name = first.source.full_name();
        if !is_counted {
            name += &format!(".{}", first.column().name);
        }
        if self.edition.computed.protection.is_on() {
            return name;
        }
        let count: usize = runs.iter().map(|own| own.length).sum();
        if *is_counted || count > MOST_CELLS {
            return format!(
                "{name}: {}",
                self.locale
                    .text(&Text::phrase("trail-rows").with("n", count))
            );
        }
        let mut lines = Vec::new();
        for row in runs.iter().flat_map(Run::rows) {
            let (label, value) = (
                Cell {
                    row,
                    ..first.clone()
                }
                .row_label(),
                exact(&first.column().get(row)),
            );
            lines.push(if label.is_empty() {
                format!("{name} = {value}")
            } else {
                format!("{name} ({label}) = {value}")
            });
        }
        lines.join("\n")
    }

    fn of_exhibit(
        &self,
        origin: &'a Origin,
        cells: Option<&numbers::Cells>,
        names: &[String; 3],
    ) -> (Part, Basis<'a>) {
        let mut basis = Basis {
            blocks: [origin.block.as_str()].into(),
            key: origin.key.clone(),
            ..Basis::default()
        };
        let noted = origin.noted.iter().filter(|_| cells.is_none());
        let mut values = Vec::from_iter(noted.map(|&own| exact(&own.into())));
        if let Some((cells, download)) =
            cells.and_then(|own| Some((own, origin.data.get(own.table)?)))
        {
            for column in cells.columns_of(&download.table) {
                values.push(format!(
                    "{} = {}",
                    column.name,
                    exact(&column.get(cells.row))
                ));
                basis.cells.push(Cells {
                    column: column.clone(),
                    rows: vec![cells.row],
                    is_counted: false,
                });
            }
            basis.key.extend(key_of(&download.table, cells.row));
        }
        let mut part = Part::default();
        self.add_unrounded(&mut part, values);
        for (label, name) in ["trail-exhibit", "revision-row", "trail-column"]
            .into_iter()
            .zip(names)
        {
            self.add(&mut part, label, name.clone());
        }
        self.add(
            &mut part,
            "revision-where",
            format!("{:?}", origin.placed_at),
        );
        (part, basis)
    }

    fn add_unrounded(&self, part: &mut Part, values: Vec<String>) {
        let text = match self.edition.computed.protection.is_on() {
            true => self.locale.phrase("trail-withheld"),
            false => values.join("\n"),
        };
        self.add(part, "trail-unrounded", text);
    }

    fn add(&self, part: &mut Part, label: &str, text: String) {
        part.add(self.locale.phrase(label), text);
    }
}

/// They are of one column.
fn cells_of(runs: &[Run]) -> Cells {
    Cells {
        column: runs[0].first.column().clone(),
        rows: runs.iter().flat_map(Run::rows).collect(),
        is_counted: runs[0].is_counted,
    }
}

fn key_of(table: &Table, row: usize) -> Vec<Column> {
    let keys = table
        .columns()
        .iter()
        .filter(|column| column.role == Role::Key);
    keys.map(|column| column.take(&[row])).collect()
}

/// The same in every language.
fn exact(value: &Value) -> String {
    match value {
        Value::Number(number) if number.is_finite() => {
            to_digits(*number, DOWNLOAD_DIGITS).to_string()
        }
        Value::Missing => "–".to_owned(),
        value => value.to_string(),
    }
}
