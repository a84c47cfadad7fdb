//! Telling the header from the titles above it.

use std::collections::HashMap;

use super::record::Record;
use super::sample::Sampled;

/// The header is the first row with a cell in each column that the table uses.
pub fn index(sample: &[Sampled<'_>]) -> usize {
    let rows = || sample.iter().enumerate().filter(|(_, row)| !row.is_comment());
    let used = used_columns(&rows().map(|(_, row)| row).collect::<Vec<_>>());
    // The column of row names often has no heading.
    let needed = &used[usize::from(used.len() > 2)..];
    let covering: Vec<usize> = rows()
        .filter(|(_, row)| needed.iter().all(|&column| row.has(column)))
        .map(|(index, _)| index)
        .collect();
    let Some(&first) = covering.first() else { return rows().next().map_or(0, |(index, _)| index) };
    // A title with a comma, or `Unit:, persons`, can fill the columns too.
    let is_preamble = |pair: &&[usize]| {
        let (row, next) = (&sample[pair[0]], &sample[pair[1]]);
        row.is_marked_as_note()
            || sample[pair[1] - 1].is_apart_from(next)
            || (row.record.is_spaced() && !next.record.is_spaced())
    };
    let later = covering[covering.windows(2).take_while(is_preamble).count()];
    if names_columns(&sample[later]) && sample.get(later + 1).is_some_and(Sampled::has_figures) {
        return later;
    }
    // Figures right under words for most columns are data, and those words a header with a gap.
    let is_header_with_gap = |above: &Sampled<'_>| {
        above.filled * 2 > used.len()
            && above.cells.len() == sample[first].cells.len()
            && !above.has_figures()
            && !above.is_apart_from(&sample[first])
    };
    first - usize::from(first > 0 && !names_columns(&sample[first]) && is_header_with_gap(&sample[first - 1]))
}

/// The columns that most of the fuller rows fill.
fn used_columns(rows: &[&Sampled<'_>]) -> Vec<usize> {
    let mut fills: Vec<usize> = rows.iter().map(|row| row.filled).collect();
    fills.sort_unstable();
    // Not the very fullest row, which may be a broken one.
    let ample = fills.get(fills.len() * 9 / 10).copied().unwrap_or(0);
    let full: Vec<_> = rows.iter().filter(|row| row.filled * 2 > ample).collect();
    let width = full.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    (0..width).filter(|&column| full.iter().filter(|row| row.has(column)).count() * 2 > full.len()).collect()
}

/// Whether the row has only words, or else a run of years.
fn names_columns(row: &Sampled<'_>) -> bool {
    let numbers: Vec<f64> = row.cells.iter().filter_map(|cell| cell.parse().ok()).collect();
    !row.has_figures() || (numbers.len() > 1 && numbers.iter().all(|year| (1900.0..2100.0).contains(year)))
}

/// The header, with a repeated heading told apart by the group above it: `Men Cases`, `Women Cases`.
pub fn with_groups(header: &Sampled<'_>, records: &[Record]) -> Record {
    let own = header.record;
    let above = records.iter().find(|record| record.line + 1 == own.line).map(Sampled::new);
    let Some(above) = above.filter(|above| above.filled > 1 && above.cells.len() == header.cells.len())
    else {
        return own.clone();
    };
    let mut frequencies: HashMap<&str, usize> = HashMap::new();
    header.cells.iter().for_each(|cell| *frequencies.entry(cell).or_default() += 1);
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
