//! Telling the notes below a table from its last rows.

use super::sample::Sampled;
use crate::table::spelling::{Numeral, shortened};

#[derive(Clone, Debug)]
pub struct Notes {
    /// Where they begin.
    pub line: usize,
    /// How they begin, if that might also be a row of data.
    pub doubtful: Option<String>,
}

/// Numbers of cells: in the header, up to its last heading, and in most rows.
#[derive(Clone, Copy)]
pub struct Widths {
    pub header: usize,
    pub named: usize,
    pub usual: usize,
}

/// `tail` holds the last rows that are not empty, from the bottom up.
pub fn find(tail: &[Sampled<'_>], widths: Widths) -> Option<Notes> {
    let mut notes = None;
    // A row that could be either is a note once a gap, a plain note or a sentence is found at or above it.
    for (index, row) in tail.iter().enumerate() {
        let is_plain = is_plain_note(row, widths);
        if !is_plain && !may_be_note(row, widths) {
            break;
        }
        let follows_gap = tail.get(index + 1).is_some_and(|above| above.is_apart_from(row));
        let is_sentence = row.words_in_opening() >= 3 && row.filled == 1;
        if is_plain || follows_gap || is_sentence {
            let is_certain = is_plain || (follows_gap && row.words_in_opening() >= 3);
            notes = Some(Notes {
                line: row.record.line,
                doubtful: (!is_certain).then(|| shortened(row.opening())),
            });
        }
    }
    notes
}

fn is_plain_note(row: &Sampled<'_>, widths: Widths) -> bool {
    let is_partial = row.filled < widths.named || row.cells.len() != widths.header;
    (row.opens_with_note_word() && row.opening().contains(':'))
        || (widths.named > 1 && is_partial && !row.has_figures() && row.is_marked_as_note())
}

fn may_be_note(row: &Sampled<'_>, widths: Widths) -> bool {
    let is_misfit = row.cells.len() != widths.usual;
    let is_sparse = row.filled * 2 <= widths.named || is_misfit;
    let is_prose = match row.has_figures() {
        true => row.is_marked_as_note() || (is_misfit && row.record.is_spaced()),
        false => row.filled > 1 || Numeral::read(row.opening()).is_none(),
    };
    widths.named > 1 && is_sparse && is_prose
}
