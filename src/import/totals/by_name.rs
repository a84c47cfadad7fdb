//! Finding a total by its label: `Total`, `Insgesamt`, `All`.

use crate::import::usage::MOST_LABELS;
use crate::table::cells::Coded;
use crate::table::{Column, Groups, Table};
use crate::values::Total;

/// A total is half of its column's sum. Rounded parts can make it a little less, and withheld ones somewhat more.
const ABOUT_HALF: std::ops::Range<f64> = 0.49..0.55;

/// The first row whose label can only mean a total, if other rows have other labels.
pub fn certain(column: &Column) -> Option<usize> {
    let coded = with_total_words(column)?;
    let words = coded.dictionary.total_words().iter();
    coded.first_of(
        words
            .filter(|(_, total)| *total == Total::Certain)
            .map(|(code, _)| *code),
    )
}

/// The first row of a label that may be a total, and has about the numbers of all others together.
pub fn borne_out(table: &Table, column: &Column) -> Option<usize> {
    let coded = with_total_words(column)?;
    let groups = Groups::of(table.len(), &[column]);
    let sums: Vec<Vec<f64>> = table
        .amounts(column)
        .map(|amount| known_sums(&groups, amount))
        .collect();
    for (group, (&row, &size)) in groups.first_rows.iter().zip(&groups.sizes).enumerate() {
        let is_named = coded
            .dictionary
            .total_words()
            .iter()
            .any(|(code, _)| *code == coded.codes.get(row));
        // One of two labels, such as a kind of operation, may have half of the cases by chance.
        let has_parts = size <= table.len() / 2 && (groups.sizes.len() > 2 || size == 1);
        if is_named
            && has_parts
            && sums
                .iter()
                .any(|sums| ABOUT_HALF.contains(&(sums[group] / sums.iter().sum::<f64>())))
        {
            return Some(row);
        }
    }
    None
}

/// The cells of a column in which some row, but not every row, has a label that may name a total.
fn with_total_words(column: &Column) -> Option<&Coded> {
    let coded = column
        .as_coded()
        .filter(|coded| coded.dictionary.values.len() <= MOST_LABELS)?;
    let first = coded.first_of(coded.dictionary.total_words().iter().map(|(code, _)| *code))?;
    coded
        .codes
        .position(|code| code != coded.codes.get(first))?;
    Some(coded)
}

/// Sums in which a missing cell counts for nothing.
fn known_sums(groups: &Groups, amount: &Column) -> Vec<f64> {
    groups.sums(&Column::numbers(
        "",
        amount
            .iter_numbers()
            .map(|x| if x.is_nan() { 0.0 } else { x }),
    ))
}
