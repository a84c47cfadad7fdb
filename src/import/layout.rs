//! Where the table lies among the titles above it and the notes below it.

use std::collections::BTreeMap;

use super::notes::{self, Notes, Widths};
use super::record::{Record, Row};
use super::sample::Sampled;
use super::settings::Settings;
use super::{header, limits};
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::values::shortened;

/// At each end of a file. Our own choice, for data to outnumber titles or notes; `docs/data-files.md` states it.
const ROWS_SAMPLED: usize = 300;
/// Of a row in a message; more would not fit a terminal.
const CELLS_QUOTED: usize = 20;

pub struct Layout {
    pub file: String,
    /// Between cells, when a row is quoted in a message.
    pub separator: String,
    /// Empty if the file has none.
    pub header: Record,
    pub width: usize,
    /// The number of columns up to the last that has a heading.
    named: usize,
    /// The number of cells that most rows have.
    usual_width: usize,
    /// If so, a row with a delimiter too many may have shifted into its last cell.
    last_is_ever_blank: bool,
    last_line: usize,
}

impl Layout {
    /// `records` are the first of the file, or all.
    pub fn find(
        file: &str,
        separator: &str,
        records: &[Record],
        settings: &Settings,
    ) -> Result<Self> {
        let last_line = settings.last_row.unwrap_or(usize::MAX);
        let lines = settings.header_row.unwrap_or(0)..=last_line;
        let sampled = records
            .iter()
            .filter(|record| lines.contains(&record.line))
            .map(Sampled::new);
        let sample: Vec<Sampled<'_>> = sampled
            .filter(|row| row.filled > 0)
            .take(ROWS_SAMPLED)
            .collect();
        let (header, body) = match settings.header_row {
            Some(line) if line > 0 && sample.first().is_none_or(|row| row.record.line != line) => {
                let error = Diagnostic::error(format!("there is no header in row {line}"))
                    .at(Place::line(file, line));
                return Err(error
                    .hint("`header-row` counts all lines of the file, from 1")
                    .into());
            }
            _ if sample.is_empty() => {
                let error = Diagnostic::error("this file is empty").at(Place::file(file));
                return Err(error
                    .hint("it needs a row of column names, and rows of data below it")
                    .into());
            }
            Some(0) => (None, &sample[..]),
            Some(_) => (sample.first(), &sample[1..]),
            None => {
                let index = header::index(&sample)
                    .map_err(|rows| ask_header(file, rows.map(|row| sample[row].record.line)))?;
                (sample.get(index), &sample[index + 1..])
            }
        };
        let usual_width = commonest(body.iter().map(|row| row.cells.len())).unwrap_or(0);
        let width = header.map_or(usual_width, |header| header.cells.len());
        if width > limits::COLUMNS {
            return Err(limits::exceeded(
                Place::file(file),
                "this table",
                limits::COLUMNS,
                "columns",
            )
            .into());
        }
        let named = (0..width)
            .rfind(|&column| header.is_none_or(|row| row.has(column)))
            .map_or(1, |last| last + 1);
        Ok(Self {
            file: file.to_owned(),
            separator: separator.to_owned(),
            header: header
                .map(|row| header::with_groups(row, records))
                .unwrap_or_default(),
            width,
            named,
            usual_width,
            last_is_ever_blank: body
                .iter()
                .any(|row| row.filled > 1 && row.cells.len() >= named && !row.has(named - 1)),
            last_line,
        })
    }

    /// Whether a row holds data; an error if its cells cannot be matched with the headings.
    #[inline]
    pub fn admits(&self, row: Row<'_>) -> Result<bool> {
        if row.line <= self.header.line || row.line > self.last_line {
            return Ok(false);
        }
        let is_ordinary = row.cells.len() == self.width && {
            let first = &row.cells[0];
            !first.is_empty() && row.bytes[first.start].is_ascii_alphanumeric()
        };
        if is_ordinary {
            Ok(true)
        } else {
            self.admits_unusual(row)
        }
    }

    fn admits_unusual(&self, row: Row<'_>) -> Result<bool> {
        let count = row.cells.len();
        let fits = (self.named..=self.width).contains(&count)
            || (count > self.width
                && row.is_blank_from(self.named)
                && (count == self.usual_width || !self.last_is_ever_blank));
        let has_hash = row
            .cells
            .first()
            .is_some_and(|first| row.bytes[first.clone()].starts_with(b"#"));
        let is_comment = has_hash
            && self.named > 1
            && (row.is_blank_from(1) || (!fits && row.text(0).starts_with("# ")));
        if is_comment || row.is_blank_from(0) {
            return Ok(false);
        }
        if fits {
            return Ok(true);
        }
        let hint = if count > self.width {
            "remove the extra cell; a cell that holds the delimiter must stand between quotation marks"
        } else {
            "add the missing cells; if the data ends above this row, set `last-row` in the `data` block"
        };
        let cells = if count == 1 { "cell" } else { "cells" };
        let message = format!(
            "this row has {count} {cells}, but the header has {}",
            self.width
        );
        Err(Diagnostic::error(message)
            .at(self.place(row))
            .hint(hint)
            .into())
    }

    pub fn place(&self, row: Row<'_>) -> Place {
        let cells: Vec<String> = (0..row.cells.len().min(CELLS_QUOTED))
            .map(|index| shortened(&row.text(index)))
            .collect();
        let excerpt = cells.join(&self.separator);
        let marked = 0..excerpt.len();
        Place::line(&self.file, row.line).showing(excerpt, marked)
    }

    /// Removes the notes from the last `records` of a file.
    pub fn remove_notes(&self, records: &mut Vec<Record>) -> Option<Notes> {
        let below_header = records
            .iter()
            .rev()
            .take_while(|record| record.line > self.header.line);
        let filled = below_header.map(Sampled::new).filter(|row| row.filled > 0);
        let tail: Vec<Sampled<'_>> = filled.take(ROWS_SAMPLED).collect();
        let table = Widths {
            header: self.width,
            named: self.named,
            usual: self.usual_width,
        };
        if self.last_line < usize::MAX {
            return notes::cut_off(&tail, table, self.last_line);
        }
        let notes = notes::find(&tail, table)?;
        records.retain(|record| record.line < notes.line);
        Some(notes)
    }
}

fn ask_header(file: &str, [upper, lower]: [usize; 2]) -> Diagnostic {
    Diagnostic::error("the numbers in this row could be data, or years that name the columns")
        .at(Place::line(file, lower))
        .hint(format!(
            "add `header-row = {upper}` to the `data` block if they are data, or else `header-row = {lower}`"
        ))
}

/// The most frequent number, and of several the largest.
pub fn commonest(numbers: impl Iterator<Item = usize>) -> Option<usize> {
    let mut frequencies = BTreeMap::new();
    numbers.for_each(|number| *frequencies.entry(number).or_insert(0usize) += 1);
    frequencies
        .into_iter()
        .max_by_key(|&(_, frequency)| frequency)
        .map(|(number, _)| number)
}
