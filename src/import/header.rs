//! Telling the header from the titles above it.

use std::collections::HashMap;

use super::record::Record;
use super::sample::{Sampled, used_columns};
use crate::values::{Numeral, without_footnote};

/// The header is the first row with a cell in each column that the table uses. The error holds two rows of
/// which either could be it.
pub fn index(sample: &[Sampled<'_>]) -> Result<usize, [usize; 2]> {
    let rows = || {
        sample
            .iter()
            .enumerate()
            .filter(|(_, row)| !row.is_comment())
    };
    let used = used_columns(&rows().map(|(_, row)| row).collect::<Vec<_>>());
    // The column of row names often has no heading.
    let needed = &used[usize::from(used.len() > 2)..];
    let covering: Vec<usize> = rows()
        .filter(|(_, row)| needed.iter().all(|&column| row.has(column)))
        .map(|(index, _)| index)
        .collect();
    let Some(&first) = covering.first() else {
        return Ok(rows().next().map_or(0, |(index, _)| index));
    };
    // A title with a comma, or `Unit:, persons`, can fill the columns too.
    let is_title = |row: &Sampled<'_>, next: &Sampled<'_>| {
        row.is_marked_as_note() || (row.record.is_spaced() && !next.record.is_spaced())
    };
    let is_preamble = |pair: &&[usize]| {
        is_title(&sample[pair[0]], &sample[pair[1]])
            || sample[pair[1] - 1].is_apart_from(&sample[pair[1]])
    };
    let skipped = covering.windows(2).take_while(is_preamble).count();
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

/// The row above `first` that names its figures, though not all columns have a heading there.
fn header_with_gaps(sample: &[Sampled<'_>], first: usize, used: &[usize]) -> Option<usize> {
    let row = &sample[first];
    let is_over_data = |above: &Sampled<'_>| {
        above.cells.len() == row.cells.len()
            && names_columns(above)
            && (!names_columns(row) || (has_years(row) && has_years(above)))
    };
    let has_most_words = |above: &Sampled<'_>| {
        above.filled * 2 > used.len() && !above.has_figures() && !above.is_apart_from(row)
    };
    // As in `;;2020;2021` above a code, a name and the figures.
    let lacks_only_row_names = |above: &Sampled<'_>| {
        let (names, figures) = used.split_at(
            used.iter()
                .take_while(|&&column| !above.has(column))
                .count(),
        );
        let is_word = |&column: &usize| Numeral::read(&row.cells[column]).is_none();
        // A repeated word names a group of columns, whose headings follow.
        let is_repeated = figures
            .windows(2)
            .any(|pair| above.cells[pair[0]] == above.cells[pair[1]]);
        !figures.is_empty()
            && (!is_repeated || has_years(above))
            && figures.iter().all(|&column| above.has(column))
            && names
                .last()
                .is_some_and(|last| figures.len() > 1 || is_word(last))
    };
    let adjoining = first
        .checked_sub(1)
        .filter(|&at| is_over_data(&sample[at]) && has_most_words(&sample[at]));
    adjoining.or_else(|| {
        sample[..first]
            .iter()
            .rposition(|above| is_over_data(above) && lacks_only_row_names(above))
    })
}

/// Whether the row has only words, or else years.
fn names_columns(row: &Sampled<'_>) -> bool {
    !row.has_figures() || has_years(row)
}

fn numbers(row: &Sampled<'_>) -> Vec<f64> {
    row.cells
        .iter()
        .filter_map(|cell| without_footnote(cell).parse().ok())
        .collect()
}

fn has_years(row: &Sampled<'_>) -> bool {
    let numbers = numbers(row);
    numbers.len() > 1 && numbers.iter().all(|year| (1900.0..2100.0).contains(year))
}

fn has_even_years(row: &Sampled<'_>) -> bool {
    numbers(row)
        .windows(2)
        .all(|pair| [0.0, 1.0, 5.0, 10.0].contains(&(pair[1] - pair[0]).abs()))
}

/// The header, with a repeated heading told apart by the group above it: `Men Cases`, `Women Cases`.
pub fn with_groups(header: &Sampled<'_>, records: &[Record]) -> Record {
    let own = header.record;
    let above = records
        .iter()
        .find(|record| record.last_line + 1 == own.line)
        .map(Sampled::new);
    let Some(above) =
        above.filter(|above| above.filled > 1 && above.cells.len() == header.cells.len())
    else {
        return own.clone();
    };
    let mut frequencies: HashMap<&str, usize> = HashMap::new();
    header
        .cells
        .iter()
        .for_each(|cell| *frequencies.entry(cell).or_default() += 1);
    let (mut group, mut cells): (&[u8], Vec<Vec<u8>>) = (&[], Vec::new());
    for (column, cell) in header.cells.iter().enumerate() {
        if above.has(column) {
            group = above.record.cell(column);
        }
        let is_repeated = header.has(column) && frequencies[cell.as_str()] > 1 && group.len() < 200;
        cells.push([if is_repeated { group } else { &[] }, own.cell(column)].join(&b' '));
    }
    Record::new(own.line, cells.iter().map(Vec::as_slice))
}
