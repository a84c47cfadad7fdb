//! Which rows are the header.
//!
//! The first row below the titles is only a candidate. A row of figures is never a title or a header, so the
//! header must lie above the first of them; if nothing does, the author is asked. From there the header reaches
//! down over further rows of headings.

use std::ops::Range;

use super::columns::Columns;
use super::sample::Sampled;
use super::titles;
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::import::figures::{is_figure, is_value};
use crate::import::names;
use crate::import::settings::{HeaderRows, Settings};

/// Positions in the sample.
pub struct Header {
    /// Without the groups above, which only serve where these rows leave a name open.
    pub rows: Range<usize>,
    pub why: &'static str,
}

enum Doubt {
    /// Either of these rows could be the header.
    YearsOrData([usize; 2]),
    /// This row of figures has no headings above it.
    NoHeadings(usize),
}

pub fn find(
    file: &str,
    sample: &[Sampled<'_>],
    columns: &Columns,
    settings: &Settings,
) -> Result<Header> {
    let (first, last) = match settings.header {
        HeaderRows::One(line) => (line, line),
        HeaderRows::Several(first, last) => (first, last),
        _ if sample.is_empty() => {
            let error = Diagnostic::error("this file is empty").at(Place::file(file));
            return Err(error
                .hint("it needs a row of column names, and rows of data below it")
                .into());
        }
        HeaderRows::None => {
            let start = sample.partition_point(|row| Some(row.record.line) < settings.first_row);
            return Ok(Header {
                rows: start..start,
                why: "",
            });
        }
        HeaderRows::Detected => {
            return detect(sample, columns, settings.wide.is_some())
                .map_err(|doubt| ask_header(file, sample, &doubt).into());
        }
    };
    let rows = sample.partition_point(|row| row.record.line < first)
        ..sample.partition_point(|row| row.record.line <= last);
    if rows.is_empty() {
        let error = Diagnostic::error(format!("there is no header in row {first}"))
            .at(Place::line(file, first));
        return Err(error
            .hint("`header-row` counts all lines of the file, from 1")
            .into());
    }
    Ok(Header {
        rows,
        why: "set by `header-row`",
    })
}

fn ask_header(file: &str, sample: &[Sampled<'_>], doubt: &Doubt) -> Diagnostic {
    match *doubt {
        Doubt::YearsOrData(rows) => {
            let [upper, lower] = rows.map(|row| sample[row].record.line);
            Diagnostic::error("the numbers in this row could be data, or years that name the columns")
                .at(Place::line(file, lower))
                .hint(format!(
                    "add `header-row = {upper}` to the `data` block if they are data, or else `header-row = {lower}`"
                ))
        }
        Doubt::NoHeadings(row) => {
            let line = sample[row].record.line;
            let key = match row {
                0 => "`header-row = 0` to the `data` block if the file has no header".to_owned(),
                _ => format!(
                    "`header-row = 0` and `first-row = {line}` to the `data` block if the file has no header"
                ),
            };
            Diagnostic::error("this row holds figures, and there is no header above it")
                .at(Place::line(file, line))
                .hint(format!(
                    "add {key}, or `header-row = {line}` if these numbers name the columns; a header that was passed over needs `header-row` too"
                ))
        }
    }
}

/// `is_wide` says that the author expects values as headings.
fn detect(
    sample: &[Sampled<'_>],
    columns: &Columns,
    is_wide: bool,
) -> std::result::Result<Header, Doubt> {
    let candidate = titles::first_below(sample).map_err(Doubt::YearsOrData)?;
    let candidate = below_notes(sample, candidate, columns);
    let (first, why) = match first_data(sample, candidate, columns, is_wide) {
        None => (candidate, "the first row that names the columns"),
        Some(data) => {
            let above = (0..data).rfind(|&index| may_head(&sample[index], columns));
            (
                above.ok_or(Doubt::NoHeadings(data))?,
                "the last headings above the figures",
            )
        }
    };
    let mut end = first + 1;
    while end + 1 < sample.len() && continues(sample, first, end, columns) {
        end += 1;
    }
    Ok(Header {
        rows: first..end,
        why,
    })
}

/// A line such as `Unit: | persons` fills a table of two columns, but headings may still follow it.
fn below_notes(sample: &[Sampled<'_>], candidate: usize, columns: &Columns) -> usize {
    if !sample[candidate].opening().ends_with(':') {
        return candidate;
    }
    let mut later = (candidate..sample.len()).filter(|&index| {
        let row = &sample[index];
        !row.is_marked_as_note() && !row.record.is_spaced() && (row.filled > 1 || !row.has(0))
    });
    let next = later
        .next()
        .filter(|&index| !is_data(sample, index, columns) && may_head(&sample[index], columns));
    next.unwrap_or(candidate)
}

/// The first row of data, if that is the `candidate` or above it.
fn first_data(
    sample: &[Sampled<'_>],
    candidate: usize,
    columns: &Columns,
    is_wide: bool,
) -> Option<usize> {
    let (figures, words) = columns.tally(&sample[candidate]);
    let is_own_data = is_data(sample, candidate, columns);
    let may_be_header = !is_own_data
        || (!is_below_headings(sample, candidate, columns, is_wide)
            && has_values(sample, candidate, columns, is_wide));
    let follows_data = candidate > 0
        && is_data(sample, candidate - 1, columns)
        && !sample[candidate - 1].is_apart_from(&sample[candidate]);
    // Figures above a true header belong to something else, of which a warning tells.
    if may_be_header && (!follows_data || words > 0 || (figures > 1 && !is_own_data)) {
        return None;
    }
    let headings = (0..candidate)
        .rfind(|&index| may_head(&sample[index], columns) && !is_data(sample, index, columns));
    (headings.map_or(0, |index| index + 1)..=candidate)
        .find(|&index| is_data(sample, index, columns) || index == candidate)
}

fn is_data(sample: &[Sampled<'_>], index: usize, columns: &Columns) -> bool {
    columns.fills(&sample[index]) && !columns.is_headed_by(&sample[index], &sample[index + 1..])
}

/// Whether headings adjoin the row from above. With `is_wide`, values as headings may also stand apart.
fn is_below_headings(
    sample: &[Sampled<'_>],
    index: usize,
    columns: &Columns,
    is_wide: bool,
) -> bool {
    let Some(upper) = (0..index).rfind(|&upper| may_head(&sample[upper], columns)) else {
        return false;
    };
    sample[upper..=index]
        .windows(2)
        .all(|pair| !pair[0].is_apart_from(&pair[1]))
        || (is_wide
            && columns
                .figures
                .iter()
                .any(|&column| is_value(sample[upper].cell(column))))
}

/// Whether the numbers of the row may be headings: years, those that `wide` expects, or numbers above words.
fn has_values(sample: &[Sampled<'_>], index: usize, columns: &Columns, is_wide: bool) -> bool {
    let (row, below) = (&sample[index], &sample[index + 1..]);
    let heads_words = below.iter().any(|own| own.filled > 1)
        && below
            .iter()
            .all(|own| matches!(columns.tally(own), (0, 1..)));
    !columns.names_recur(row, below) && (is_wide || heads_words || titles::has_only_years(row))
}

/// Whether the row has words or numbers above figures, as a title in the first cell has not.
fn may_head(row: &Sampled<'_>, columns: &Columns) -> bool {
    // `x` is also the mark of a withheld figure, but R gives that heading to a vector.
    let is_gap = columns.tally(row) == (0, 0) && !(row.filled == 1 && row.opening() == "x");
    let has_heading = columns.amounts().any(|column| row.has(column)) && !is_gap;
    has_heading
        && !row.is_comment()
        && !row.is_rule()
        && !row.is_marked_as_note()
        && !row.record.is_spaced()
        && (columns.tally(row).0 == 0 || columns.fills(row))
}

/// Whether the row at `index` still belongs to the header that begins at `first`.
fn continues(sample: &[Sampled<'_>], first: usize, index: usize, columns: &Columns) -> bool {
    let (row, above, below) = (&sample[index], &sample[index - 1], &sample[index + 1..]);
    let names_no_row = columns
        .row_names()
        .all(|column| !row.has(column) || row.cell(column) == above.cell(column));
    let is_open = sample[first..index]
        .iter()
        .all(|upper| leaves_figures_open(upper, columns))
        || (sample[first..index]
            .iter()
            .all(|upper| columns.lacks_names(upper))
            && columns.has_headings(row)
            && columns.tally(row).0 <= 1);
    if row.cells.iter().any(|cell| is_figure(cell)) {
        let is_headings =
            columns.is_headed_by(row, below) && (names_no_row || columns.has_headings(row));
        (is_open && is_headings) || (names_no_row && columns.numbers_columns(row))
    } else if is_open {
        columns.tally(row).1 > 0 && (names_no_row || !columns.names_recur(row, below))
    } else {
        // Below a whole header, other words are figures that were not understood.
        let mut cells = row
            .cells
            .iter()
            .enumerate()
            .filter(|(column, cell)| !cell.is_empty() && *cell != above.cell(*column));
        let names_keys = row.filled == 1 && row.opening().ends_with("(Labels)");
        names_keys
            || (names_no_row
                && columns.tally(row).1 > 0
                && cells.all(|(_, cell)| names::is_unit(cell)))
    }
}

/// Whether two columns of figures have the same heading in this row, or one has none.
pub fn leaves_figures_open(row: &Sampled<'_>, columns: &Columns) -> bool {
    let mut headings = Vec::from_iter(columns.amounts().map(|column| row.cell(column)));
    headings.sort_unstable();
    headings.first() == Some(&"") || headings.windows(2).any(|pair| pair[0] == pair[1])
}
