//! What each stretch of a file was taken for, and why.

use std::ops::{Range, RangeInclusive};

use super::columns::Columns;
use super::header::leaves_figures_open;
use super::sample::Sampled;
use super::titles;
use crate::import::settings::{HeaderRows, Settings};

#[derive(Clone, Debug)]
pub struct Region {
    pub name: &'static str,
    pub lines: RangeInclusive<usize>,
    pub why: String,
}

impl Region {
    pub fn new(name: &'static str, lines: RangeInclusive<usize>, why: impl Into<String>) -> Self {
        Self {
            name,
            lines,
            why: why.into(),
        }
    }
}

/// The regions of a file, and the doubts about them.
#[derive(Clone, Debug, Default)]
pub struct Survey {
    pub regions: Vec<Region>,
    /// Each with its line.
    pub doubts: Vec<(usize, String)>,
}

/// The titles and the `header`, which are positions in the `sample`.
pub fn above_data(
    sample: &[Sampled<'_>],
    header: Range<usize>,
    why: &str,
    columns: &Columns,
    settings: &Settings,
) -> Survey {
    let mut survey = Survey::default();
    let (titles, head) = (&sample[..header.start], &sample[header]);
    if let Some(last) = titles.last() {
        survey.regions.push(Region::new(
            "titles",
            1..=last.record.last_line,
            "above the header",
        ));
    }
    if let Some((first, last)) = head.first().zip(head.last()) {
        survey.regions.push(Region::new(
            "header",
            first.record.line..=last.record.last_line,
            why,
        ));
    }
    let is_figures = |row: &&Sampled<'_>| {
        let (figures, is_note) = (
            columns.tally(row).0,
            row.is_marked_as_note() || row.record.is_spaced(),
        );
        row.filled > 1
            && !row.is_comment()
            && figures > usize::from(is_note)
            && !(titles::has_only_years(row)
                && (is_note || !row.has(0) || columns.has_headings(row)))
    };
    if let Some(row) = titles
        .iter()
        .find(is_figures)
        .filter(|_| settings.header == HeaderRows::Detected)
    {
        let header = head.first().map_or(0, |row| row.record.line);
        survey.doubts.push((row.record.line, format!("this row has figures, but lies above the header and is left out; set `header-row = {header}` to be sure")));
    }
    let Some(first) = head
        .first()
        .filter(|_| settings.header == HeaderRows::Detected)
    else {
        return survey;
    };
    let below = &sample[titles.len() + head.len()..];
    survey.doubts.extend(head[1..].iter().find(|row| columns.numbers_columns(row) && !row.has(0) && !leaves_figures_open(first, columns)).map(|row| {
        let (line, header) = (row.record.line, first.record.line);
        (line, format!("this row is taken for the numbers of the columns; set `header-row = [{header}, {line}]` if so, or else `header-row = {header}`"))
    }));
    let heads_part = |row: &&Sampled<'_>| {
        let has_no_name = columns.row_names().all(|column| !row.has(column));
        columns.tally(row).0 > 0
            && (row.cells == first.cells || (has_no_name && titles::has_only_years(row)))
    };
    survey.doubts.extend(below.iter().find(heads_part).map(|row| {
        let doubt = "this row looks like a further heading, but is read as data; give each part a block of its own, with `header-row` and `last-row`";
        (row.record.line, doubt.to_owned())
    }));
    let may_be_data =
        settings.wide.is_none() && columns.fills(first) && !columns.is_headed_by(first, below);
    if may_be_data || first.opening().ends_with(':') {
        let (line, other) = (
            first.record.line,
            if may_be_data { "data" } else { "a title" },
        );
        survey.doubts.push((line, format!("this row is taken for the header, but may be {other}; set `header-row = {line}` to be sure")));
    }
    survey
}
