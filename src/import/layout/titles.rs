//! Where the titles end.
//!
//! The header is usually the first row that fills the table's columns. Two things spoil that. A title may fill them
//! too, so rows that look like notes or stand apart are passed over. And the header may have gaps, so the rows
//! above are tried as well. Where a row of numbers could be years or data, the author is asked.

use super::sample::{Sampled, used_columns};
use crate::import::figures::YEARS;
use crate::values::{Numeral, without_footnote};

/// Between the years of neighbouring columns: repeated, yearly, or every five or ten as censuses are.
const YEAR_STEPS: [f64; 4] = [0.0, 1.0, 5.0, 10.0];

/// The header is the first row with a cell in each column that the table uses. The error holds two rows of
/// which either could be it.
pub fn first_below(sample: &[Sampled<'_>]) -> Result<usize, [usize; 2]> {
    let (indices, rows): (Vec<usize>, Vec<&Sampled<'_>>) = sample
        .iter()
        .enumerate()
        .filter(|(_, row)| !row.is_comment() && !row.is_rule())
        .unzip();
    let used = used_columns(&rows);
    // The column of row names often has no heading.
    let needed = &used[usize::from(used.len() > 2)..];
    let mut covering = indices.clone();
    covering.retain(|&index| needed.iter().all(|&column| sample[index].has(column)));
    let Some(&first) = covering.first() else {
        return Ok(indices.first().copied().unwrap_or(0));
    };
    let skipped = covering
        .windows(2)
        .take_while(|pair| is_preamble(sample, pair[0], pair[1]))
        .count();
    let later = covering[skipped];
    let below = sample.get(later + 1).filter(|below| below.has_figures());
    if let Some(below) = below.filter(|_| skipped > 0 && names_columns(&sample[later])) {
        // Counts can look like years, so a gap alone does not make a title of the headings above them.
        let before = covering[skipped - 1];
        let (upper, lower) = (&sample[before], &sample[later]);
        if !lower.has_figures() || is_title(upper, lower) || !names_columns(upper) {
            return Ok(later);
        } else if has_years(upper) || (has_years(below) && !has_even_years(lower)) {
            return Ok(before);
        }
        return if has_even_years(lower) {
            Ok(later)
        } else {
            Err([before, later])
        };
    }
    Ok(header_with_gaps(sample, first, &used).unwrap_or(first))
}

/// A title with a comma, or `Unit:, persons`, can fill the columns too.
pub fn is_title(row: &Sampled<'_>, next: &Sampled<'_>) -> bool {
    row.is_marked_as_note() || (row.record.is_spaced() && !next.record.is_spaced())
}

/// Whether the row `upper` comes before the table, given the next row that fills the columns.
fn is_preamble(sample: &[Sampled<'_>], upper: usize, lower: usize) -> bool {
    is_title(&sample[upper], &sample[lower]) || sample[lower - 1].is_apart_from(&sample[lower])
}

/// The row above `first` that names its figures, though not all columns have a heading there.
fn header_with_gaps(sample: &[Sampled<'_>], first: usize, used: &[usize]) -> Option<usize> {
    let row = &sample[first];
    if let Some(above) = sample[..first].last()
        && is_over_data(above, row)
        && has_most_words(above, row, used)
    {
        return Some(first - 1);
    }
    sample[..first]
        .iter()
        .rposition(|above| is_over_data(above, row) && lacks_only_row_names(above, row, used))
}

fn is_over_data(above: &Sampled<'_>, row: &Sampled<'_>) -> bool {
    above.cells.len() == row.cells.len()
        && names_columns(above)
        && (!names_columns(row) || (has_years(row) && has_years(above)))
}

fn has_most_words(above: &Sampled<'_>, row: &Sampled<'_>, used: &[usize]) -> bool {
    above.filled * 2 > used.len() && !above.has_figures() && !above.is_apart_from(row)
}

/// As in `;;2020;2021` above a code, a name and the figures.
fn lacks_only_row_names(above: &Sampled<'_>, row: &Sampled<'_>, used: &[usize]) -> bool {
    let (names, figures) = used.split_at(
        used.iter()
            .take_while(|&&column| !above.has(column))
            .count(),
    );

    // A repeated word names a group of columns, whose headings follow.
    let is_repeated = figures
        .windows(2)
        .any(|pair| above.cells[pair[0]] == above.cells[pair[1]]);
    !figures.is_empty()
        && (!is_repeated || has_years(above))
        && figures.iter().all(|&column| above.has(column))
        && names
            .last()
            .is_some_and(|&last| figures.len() > 1 || Numeral::read(&row.cells[last]).is_none())
}

/// Whether the row has only words, or else years.
fn names_columns(row: &Sampled<'_>) -> bool {
    !row.has_figures() || has_years(row)
}

pub fn numbers(row: &Sampled<'_>) -> Vec<f64> {
    row.cells
        .iter()
        .filter_map(|cell| without_footnote(cell).parse().ok())
        .collect()
}

pub fn has_years(row: &Sampled<'_>) -> bool {
    let numbers = numbers(row);
    let years = f64::from(YEARS.start)..f64::from(YEARS.end);
    numbers.len() > 1 && numbers.iter().all(|year| years.contains(year))
}

pub fn has_even_years(row: &Sampled<'_>) -> bool {
    numbers(row)
        .windows(2)
        .all(|pair| YEAR_STEPS.contains(&(pair[1] - pair[0]).abs()))
}

pub fn has_only_years(row: &Sampled<'_>) -> bool {
    let years = numbers(row);
    !years.is_empty()
        && years
            .iter()
            .all(|&year| year.fract() == 0.0 && YEARS.contains(&(year as u16)))
}
