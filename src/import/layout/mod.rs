//! Where the table lies among the titles above it and the notes below it.

mod columns;
mod header;
mod naming;
mod notes;
mod regions;
mod sample;
mod titles;

use std::collections::BTreeMap;

pub use regions::{Region, Survey};
pub use sample::is_rule;

use super::limits;
use super::names::of_column;
use super::record::{Record, Row};
use super::settings::{HeaderRows, Settings};
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::table::origin::Lines;
use crate::values::shortened;
use columns::Columns;
use naming::MOST_GROUP_ROWS;
use notes::Widths;
use sample::Sampled;

/// At each end of a file. Our own choice, for data to outnumber titles or notes; `docs/data-files.md` states it.
const ROWS_SAMPLED: usize = 300;
/// Of a row in a message; more would not fit a terminal.
const CELLS_QUOTED: usize = 20;

pub struct Layout {
    pub file: String,
    /// Between cells, when a row is quoted in a message.
    pub separator: String,
    /// The names, with the last line of the header. Empty if the file has none.
    pub header: Record,
    pub width: usize,
    /// What each column is called, as far as that shows before the encoding is known.
    pub names: Vec<String>,
    /// For each column, whether the report does not need it.
    pub spare: Vec<bool>,
    /// The number of columns up to the last that has a heading.
    named: usize,
    /// The number of cells that most rows have.
    usual_width: usize,
    /// If so, a row with a delimiter too many may have shifted into its last cell.
    last_is_ever_blank: bool,
    last_line: usize,
    columns: Columns,
    /// The titles and the header.
    top: Survey,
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
        let first_line = match &settings.header {
            HeaderRows::One(line) | HeaderRows::Several(line, _) => *line,
            HeaderRows::None => settings.first_row.unwrap_or(0),
            HeaderRows::Detected => 0,
        };
        let within = records.iter().filter(|record| record.line <= last_line);
        let mut sample = Vec::new();
        // Of the rows above a given header, only those next to it can matter.
        let skipped = records
            .partition_point(|record| record.line < first_line)
            .saturating_sub(MOST_GROUP_ROWS);
        sample.extend(
            within
                .skip(skipped)
                .map(Sampled::new)
                .filter(|row| row.filled > 0)
                .take(ROWS_SAMPLED),
        );
        sample.truncate(footer_start(&sample, first_line));
        let start = sample.partition_point(|row| row.record.line < first_line);
        let columns = Columns::of(&sample[start..]);
        let header = header::find(file, &sample, &columns, settings)?;
        let (head, body) = (&sample[header.rows.clone()], &sample[header.rows.end..]);

        let usual_width = commonest(body.iter().map(|row| row.cells.len())).unwrap_or(0);
        let width = head
            .iter()
            .map(|row| row.cells.len())
            .max()
            .unwrap_or(usual_width);
        if width > limits::COLUMNS {
            return Err(limits::exceeded(
                Place::file(file),
                "this table",
                limits::COLUMNS,
                "columns",
            )
            .into());
        }
        let (names, first_used) = naming::names(&sample, &header, width, &columns, settings);
        let named = (0..width)
            .rfind(|&column| head.is_empty() || !names.row().text(column).is_empty())
            .map_or(1, |last| last + 1);
        let all =
            Vec::from_iter((0..width).map(|column| of_column(&names.row().text(column), column)));
        Ok(Self {
            spare: settings.usage.spare(all.iter().map(String::as_str)),
            names: all,
            file: file.to_owned(),
            separator: separator.to_owned(),
            header: names,
            width,
            named,
            usual_width,
            last_is_ever_blank: body
                .iter()
                .any(|row| row.filled > 1 && row.cells.len() >= named && !row.has(named - 1)),
            last_line,
            top: regions::above_data(
                &sample,
                first_used..header.rows.end,
                header.why,
                &columns,
                settings,
            ),
            columns,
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
        if is_comment || row.is_blank_from(0) || (self.named > 1 && is_ruled(row)) {
            return Ok(false);
        }
        if fits {
            return Ok(true);
        }
        let hint = if count > self.width {
            "remove the extra cell; a cell that holds the delimiter must stand between quotation marks; if the header is another line, set `header-row`"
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
    pub fn remove_notes(&self, records: &mut Vec<Record>) -> Survey {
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
        let (end, mut survey) = (
            tail.first().map_or(0, |row| row.record.last_line),
            Survey::default(),
        );
        if self.last_line < usize::MAX {
            survey
                .doubts
                .extend(notes::cut_off(&tail, table, self.last_line));
            survey.regions.extend(
                (end > self.last_line)
                    .then(|| Region::new("notes", self.last_line + 1..=end, "below `last-row`")),
            );
        } else if let Some(notes) = notes::find(&tail, table, &self.columns) {
            survey
                .regions
                .push(Region::new("notes", notes.line..=end, notes.why));
            survey
                .doubts
                .extend(notes.warning.map(|warning| (notes.line, warning)));
            records.retain(|record| record.line < notes.line);
        }
        survey
    }

    /// The whole file, given the lines of its data and what lies below them.
    pub fn survey(&self, data: &Lines, bottom: Survey) -> Survey {
        let mut survey = self.top.clone();
        let lines = data.of(0)..=data.of(data.rows().saturating_sub(1));
        let why = match (lines.end() - lines.start() + 1).saturating_sub(data.rows()) {
            0 => String::new(),
            1 => "1 line among them is empty, a rule, a comment or part of a cell".to_owned(),
            others => {
                format!("{others} lines among them are empty, rules, comments or parts of cells")
            }
        };
        survey.regions.push(Region::new("data", lines, why));
        survey.regions.extend(bottom.regions);
        survey.doubts.extend(bottom.doubts);
        survey
    }
}

fn is_ruled(row: Row<'_>) -> bool {
    !row.raw_cells().flatten().any(u8::is_ascii_alphanumeric) && sample::is_ruled(&row.texts())
}

/// Notes below a rule can outnumber the rows of a small table, so they must not be sampled.
fn footer_start(sample: &[Sampled<'_>], first_line: usize) -> usize {
    let has_figures = |row: &Sampled<'_>| row.has_figures() && !row.record.is_spaced();
    let Some(last) = sample
        .iter()
        .rposition(has_figures)
        .filter(|&last| sample[last].record.line > first_line)
    else {
        return sample.len();
    };
    (last..sample.len())
        .find(|&index| sample[index].is_rule())
        .unwrap_or(sample.len())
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
