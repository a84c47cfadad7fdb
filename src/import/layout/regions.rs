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

/// A line and a warning about it.
type Doubt = (usize, String);

/// The regions of a file, and the doubts about them.
#[derive(Clone, Debug, Default)]
pub struct Survey {
    pub regions: Vec<Region>,
    pub doubts: Vec<Doubt>,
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
    if let (Some(first), HeaderRows::Detected) = (head.first(), settings.header) {
        let below = &sample[titles.len() + head.len()..];
        let doubts = [
            figures_among_titles(titles, first, columns),
            unlike_header(first, below, columns, settings.wide.is_some()),
            column_numbers(head, columns),
            heading_among_data(first, below, columns),
        ];
        survey.doubts.extend(doubts.into_iter().flatten());
    }
    survey
}

fn figures_among_titles(
    rows: &[Sampled<'_>],
    header: &Sampled<'_>,
    columns: &Columns,
) -> Option<Doubt> {
    let row = rows.iter().find(|row| has_figures_of_table(row, columns))?;
    let key = format!("`header-row = {}`", header.record.line);
    Some((
        row.record.line,
        format!(
            "this row has figures, but lies above the header and is left out; set {key} to be sure"
        ),
    ))
}

/// A note may have one number, and a title or a row of groups may have years.
fn has_figures_of_table(row: &Sampled<'_>, columns: &Columns) -> bool {
    let is_note = row.is_marked_as_note() || row.record.is_spaced();
    let names_years =
        titles::has_only_years(row) && (is_note || !row.has(0) || columns.has_headings(row));
    row.filled > 1
        && !row.is_comment()
        && columns.tally(row).0 > usize::from(is_note)
        && !names_years
}

fn unlike_header(
    header: &Sampled<'_>,
    below: &[Sampled<'_>],
    columns: &Columns,
    is_wide: bool,
) -> Option<Doubt> {
    let other = if !is_wide && columns.fills(header) && !columns.is_headed_by(header, below) {
        "data"
    } else {
        header.opening().ends_with(':').then_some("a title")?
    };
    let line = header.record.line;
    Some((
        line,
        format!(
            "this row is taken for the header, but may be {other}; set `header-row = {line}` to be sure"
        ),
    ))
}

fn column_numbers(head: &[Sampled<'_>], columns: &Columns) -> Option<Doubt> {
    let (first, rest) = head
        .split_first()
        .filter(|(first, _)| !leaves_figures_open(first, columns))?;
    let line = rest
        .iter()
        .find(|row| columns.numbers_columns(row) && !row.has(0))?
        .record
        .line;
    let keys = format!(
        "`header-row = [{0}, {line}]` if so, or else `header-row = {0}`",
        first.record.line
    );
    Some((
        line,
        format!("this row is taken for the numbers of the columns; set {keys}"),
    ))
}

/// Its years would be added to the figures.
fn heading_among_data(
    header: &Sampled<'_>,
    below: &[Sampled<'_>],
    columns: &Columns,
) -> Option<Doubt> {
    let mut with_figures = below.iter().filter(|row| columns.tally(row).0 > 0);
    let row = with_figures.find(|row| {
        row.cells == header.cells || (columns.lacks_names(row) && titles::has_only_years(row))
    })?;
    let remedy = "give each part a block of its own, with `header-row` and `last-row`";
    Some((
        row.record.line,
        format!("this row looks like a further heading, but is read as data; {remedy}"),
    ))
}
