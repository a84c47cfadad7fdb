//! Where the table lies among the titles above it and the notes below it.

use std::collections::BTreeMap;

use super::record::{Record, Row};
use super::{Settings, limits};
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::table::names::{is_listed, unadorned};
use crate::table::spelling::{Numeral, shortened};

const ROWS_SAMPLED: usize = 300;
const NOTE_WORDS: &str = "source sources note notes footnote footnotes legend copyright quelle quellen anmerkung \
    anmerkungen hinweis fussnoten stand fonte fonti nota bron bronnen opmerking toelichting remarque champ lecture";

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

/// A row of the sample, with clean cells.
struct Sampled<'a> {
    record: &'a Record,
    cells: Vec<String>,
    filled: usize,
}

impl<'a> Sampled<'a> {
    fn new(record: &'a Record) -> Self {
        let cells = record.row().texts();
        Self { record, filled: cells.iter().filter(|cell| !cell.is_empty()).count(), cells }
    }

    fn has(&self, column: usize) -> bool {
        self.cells.get(column).is_some_and(|cell| !cell.is_empty())
    }

    fn opening(&self) -> &str {
        self.cells.iter().find(|cell| !cell.is_empty()).map_or("", String::as_str)
    }

    /// Whether any cell after the first that is filled holds a number.
    fn has_figures(&self) -> bool {
        self.cells.iter().filter(|cell| !cell.is_empty()).skip(1).any(|cell| Numeral::read(cell).is_some())
    }

    fn is_comment(&self) -> bool {
        let opening = self.opening();
        opening.starts_with("# ")
            || opening.starts_with("```")
            || opening.to_ascii_lowercase().starts_with("sep=")
    }

    /// Whether it opens as a note does: `Source:`, `* provisional`, `1) estimated`.
    fn is_marked_as_note(&self) -> bool {
        let opening = self.opening();
        let after_number = opening.trim_start_matches(|c: char| c.is_ascii_digit());
        opening.starts_with(['#', '*', '©', '†', '¹', '²', '³', '_', '`', '(', '['])
            || opening.ends_with(':')
            || opening.contains(": ")
            || after_number.starts_with(')')
            || self.opens_with_note_word()
    }

    fn opens_with_note_word(&self) -> bool {
        is_listed(unadorned(self.opening()).split(':').next().unwrap_or_default().trim(), NOTE_WORDS)
    }
}

impl Layout {
    /// `records` are the first of the file, or all.
    pub fn find(file: &str, separator: &str, records: &[Record], settings: &Settings) -> Result<Self> {
        let last_line = settings.last_row.unwrap_or(usize::MAX);
        let lines = settings.header_row.unwrap_or(0)..=last_line;
        let sampled = records.iter().filter(|record| lines.contains(&record.line)).map(Sampled::new);
        let sample: Vec<Sampled<'_>> = sampled.filter(|row| row.filled > 0).take(ROWS_SAMPLED).collect();
        let (header, body) = match settings.header_row {
            Some(line) if line > 0 && sample.first().is_none_or(|row| row.record.line != line) => {
                let error = Diagnostic::error(format!("there is no header in row {line}"))
                    .at(Place::line(file, line));
                return Err(error.hint("`header-row` counts all lines of the file, from 1").into());
            }
            _ if sample.is_empty() => {
                let error = Diagnostic::error("this file is empty").at(Place::file(file));
                return Err(error.hint("it needs a row of column names, and rows of data below it").into());
            }
            Some(0) => (None, &sample[..]),
            Some(_) => (sample.first(), &sample[1..]),
            None => {
                let index = header_index(&sample);
                (sample.get(index), &sample[index + 1..])
            }
        };
        let usual_width = commonest(body.iter().map(|row| row.cells.len())).unwrap_or(0);
        let width = header.map_or(usual_width, |header| header.cells.len());
        if width > limits::COLUMNS {
            return Err(limits::exceeded(Place::file(file), "this table", limits::COLUMNS, "columns").into());
        }
        let named =
            (0..width).rfind(|&column| header.is_none_or(|row| row.has(column))).map_or(1, |last| last + 1);
        Ok(Self {
            file: file.to_owned(),
            separator: separator.to_owned(),
            header: header.map(|row| row.record.clone()).unwrap_or_default(),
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
        if is_ordinary { Ok(true) } else { self.admits_unusual(row) }
    }

    fn admits_unusual(&self, row: Row<'_>) -> Result<bool> {
        let count = row.cells.len();
        let fits = (self.named..=self.width).contains(&count)
            || (count > self.width
                && row.is_blank_from(self.named)
                && (count == self.usual_width || !self.last_is_ever_blank));
        let has_hash = row.cells.first().is_some_and(|first| row.bytes[first.clone()].starts_with(b"#"));
        let is_comment =
            has_hash && self.named > 1 && (row.is_blank_from(1) || (!fits && row.text(0).starts_with("# ")));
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
        let message = format!("this row has {count} {cells}, but the header has {}", self.width);
        Err(Diagnostic::error(message).at(self.place(row)).hint(hint).into())
    }

    pub fn place(&self, row: Row<'_>) -> Place {
        let cells: Vec<String> =
            (0..row.cells.len().min(20)).map(|index| shortened(&row.text(index))).collect();
        let excerpt = cells.join(&self.separator);
        let marked = 0..excerpt.len();
        Place::line(&self.file, row.line).showing(excerpt, marked)
    }

    /// Removes the notes from the last `records` of a file, and returns the line where they began.
    pub fn remove_notes(&self, records: &mut Vec<Record>) -> Option<usize> {
        if self.last_line != usize::MAX {
            return None;
        }
        let below_header = records.iter().rev().take_while(|record| record.line > self.header.line);
        let filled = below_header.map(Sampled::new).filter(|row| row.filled > 0);
        let tail: Vec<Sampled<'_>> = filled.take(ROWS_SAMPLED).collect();
        let mut first_note = None;
        // Going up, a row that could be either counts as a note once a gap or a plain note is found above it.
        for (index, row) in tail.iter().enumerate() {
            let is_plain_note = self.is_plain_note(row);
            if !is_plain_note && !self.may_be_note(row) {
                break;
            }
            let follows_gap =
                tail.get(index + 1).is_some_and(|above| above.record.line + 1 < row.record.line);
            if is_plain_note || follows_gap {
                first_note = Some(row.record.line);
            }
        }
        records.retain(|record| first_note.is_none_or(|line| record.line < line));
        first_note
    }

    fn is_plain_note(&self, row: &Sampled<'_>) -> bool {
        let is_sentence =
            row.opening().split(' ').count() >= 6 && (row.filled == 1 || row.cells.len() != self.width);
        let is_partial = row.filled < self.named || row.cells.len() != self.width;
        match self.named {
            1 => row.opens_with_note_word() && row.opening().contains(':'),
            _ if row.opens_with_note_word() && row.opening().contains(':') => true,
            _ => is_partial && !row.has_figures() && (row.is_marked_as_note() || is_sentence),
        }
    }

    fn may_be_note(&self, row: &Sampled<'_>) -> bool {
        let is_sparse = row.filled * 2 <= self.named || row.cells.len() != self.usual_width;
        let is_figure = Numeral::read(row.opening()).is_some() && row.filled == 1;
        self.named > 1
            && !is_figure
            && if row.has_figures() { is_sparse && row.is_marked_as_note() } else { is_sparse }
    }
}

/// The header is the first row with a cell in each column that the table uses.
fn header_index(sample: &[Sampled<'_>]) -> usize {
    let rows = || sample.iter().enumerate().filter(|(_, row)| !row.is_comment());
    let mut fills: Vec<usize> = rows().map(|(_, row)| row.filled).collect();
    fills.sort_unstable();
    // Not the very fullest row, which may be a broken one.
    let ample = fills.get(fills.len() * 9 / 10).copied().unwrap_or(0);
    let full: Vec<&Sampled<'_>> = rows().map(|(_, row)| row).filter(|row| row.filled * 2 > ample).collect();
    let width = full.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let is_used = |&column: &usize| full.iter().filter(|row| row.has(column)).count() * 2 > full.len();
    let used: Vec<usize> = (0..width).filter(is_used).collect();
    // The column of row names often has no heading.
    let needed = &used[usize::from(used.len() > 2)..];
    let mut covering = rows().filter(|(_, row)| needed.iter().all(|&column| row.has(column))).peekable();
    while let Some((index, row)) = covering.next() {
        let is_title = covering.peek().is_some_and(|&(next, below)| {
            let stands_apart =
                row.is_marked_as_note() || sample[next - 1].record.line + 1 < below.record.line;
            let is_followed = sample.get(next + 1).is_some_and(Sampled::has_figures);
            stands_apart && !below.has_figures() && (is_followed || below.is_marked_as_note())
        });
        if is_title {
            continue;
        }
        // Figures under a row that names most columns are data, and that row is a header with a gap.
        let has_years = row
            .cells
            .iter()
            .skip(1)
            .filter_map(|cell| cell.parse::<f64>().ok())
            .all(|x| (1900.0..2100.0).contains(&x));
        let above = index.checked_sub(1).map(|above| &sample[above]);
        let is_named_above = above
            .is_some_and(|above| above.filled * 2 > used.len() && above.record.line + 1 == row.record.line);
        return index - usize::from(row.has_figures() && !has_years && is_named_above);
    }
    rows().next().map_or(0, |(index, _)| index)
}

/// The most frequent number, and of several the largest.
pub fn commonest(numbers: impl Iterator<Item = usize>) -> Option<usize> {
    let mut frequencies = BTreeMap::new();
    numbers.for_each(|number| *frequencies.entry(number).or_insert(0usize) += 1);
    frequencies.into_iter().max_by_key(|&(_, frequency)| frequency).map(|(number, _)| number)
}
