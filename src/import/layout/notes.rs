//! Telling the notes below a table from its last rows.

use super::columns::Columns;
use super::sample::{Sampled, used_columns};
use crate::values::{Numeral, Total, shortened};

/// From so many words on, a cell is taken for a sentence. Our own choice: most labels have one or two.
const WORDS_OF_SENTENCE: usize = 3;

#[derive(Clone, Debug)]
pub struct Notes {
    /// Where they begin.
    pub line: usize,
    pub why: &'static str,
    /// Why that might be a row of data, and what to do.
    pub warning: Option<String>,
}

/// Numbers of cells: in the header, up to its last heading, and in most rows.
#[derive(Clone, Copy)]
pub struct Widths {
    pub header: usize,
    pub named: usize,
    pub usual: usize,
}

/// `tail` holds the last rows that are not empty, from the bottom up.
pub fn find(tail: &[Sampled<'_>], widths: Widths, columns: &Columns) -> Option<Notes> {
    let mut notes = by_form(tail, widths)?;
    let left_out = tail
        .iter()
        .rev()
        .filter(|row| row.record.line >= notes.line);
    let mut with_figures = left_out
        .filter(|row| row.filled > 1 && !row.record.is_spaced() && columns.tally(row).0 > 0);
    if let Some(row) = with_figures.next().filter(|_| notes.warning.is_none()) {
        notes.warning = Some(format!(
            "all from here on was taken for notes, though line {} has figures; set `last-row` to be sure",
            row.record.line
        ));
    }
    Some(notes)
}

/// The highest rule that has no row of data below it.
fn ruled_off(tail: &[Sampled<'_>], widths: Widths) -> Option<usize> {
    let is_data = |row: &Sampled<'_>| {
        let is_cut_alike = row.cells.len() == widths.usual
            && row.filled > 1
            && !row.is_rule()
            && !row.opens_with_bare_mark();
        is_cut_alike
            && !names_itself_a_note(row)
            && (row.has_figures() || row.filled == widths.named)
    };
    tail[..tail.iter().position(is_data)?]
        .iter()
        .rposition(Sampled::is_rule)
}

fn by_form(tail: &[Sampled<'_>], widths: Widths) -> Option<Notes> {
    let ruled = ruled_off(tail, widths);
    let mut notes = ruled.map(|index| Notes {
        line: tail[index].record.line,
        why: "below a rule",
        warning: None,
    });
    let (_, tail) = tail.split_at(ruled.map_or(0, |index| index + 1));
    let used = used_columns(&tail.iter().collect::<Vec<_>>());
    // A row that could be either is a note once a gap, a plain note or a sentence is found at or above it.
    for (index, row) in tail.iter().enumerate() {
        let is_plain = is_plain_note(row, widths);
        let has_cells_of_data = has_cells_of_data(row, widths);
        let is_data = has_cells_of_data && used.iter().all(|&column| row.has(column));
        if is_data || (!is_plain && !may_be_note(row, widths)) {
            break;
        }
        let follows_gap = tail
            .get(index + 1)
            .is_some_and(|above| above.is_apart_from(row));
        let is_sentence = row.words_in_opening() >= WORDS_OF_SENTENCE && row.filled == 1;
        if is_plain || follows_gap || is_sentence {
            let is_certain = match follows_gap {
                true => is_plain || row.words_in_opening() >= WORDS_OF_SENTENCE,
                false => is_plain && !has_cells_of_data,
            };
            notes = Some(Notes {
                line: row.record.line,
                why: match (is_plain, follows_gap) {
                    (true, _) => "they open as notes do",
                    (_, true) => "a few cells after an empty line",
                    _ => "a sentence alone in its row",
                },
                warning: (!is_certain).then(|| uncertain_notes_warning(row)),
            });
        }
    }
    notes
}

fn uncertain_notes_warning(row: &Sampled<'_>) -> String {
    let opening = shortened(row.opening());
    format!("`{opening}` and all below it were taken for notes; set `last-row` to be sure")
}

/// A row of figures that carries the table on below `last_line`, as it does once a file has grown.
pub fn cut_off(tail: &[Sampled<'_>], widths: Widths, last_line: usize) -> Option<(usize, String)> {
    let pairs = tail
        .windows(2)
        .rev()
        .filter(|pair| pair[0].record.line > last_line);
    let mut adjoining = pairs
        .take_while(|pair| !pair[1].is_apart_from(&pair[0]))
        .map(|pair| &pair[0]);
    let warning =
        "this looks like data, but lies below `last-row`; raise that, or pick rows with `where`";
    adjoining
        .find(|row| is_full_row_of_figures(row, widths))
        .map(|row| (row.record.line, warning.to_owned()))
}

fn is_full_row_of_figures(row: &Sampled<'_>, widths: Widths) -> bool {
    row.has_figures()
        && row.filled == widths.named
        && !row.is_marked_as_note()
        && row.cells.iter().all(|cell| Total::read(cell).is_none())
}

/// Whether it is cut as the rows of the table are, so that `C50: Breast` or `(18.5,25]` may be a label.
fn has_cells_of_data(row: &Sampled<'_>, widths: Widths) -> bool {
    row.cells.len() == widths.usual
        && row.filled > 1
        && !row.record.is_spaced()
        && !row.opens_with_bare_mark()
        && !names_itself_a_note(row)
}

fn names_itself_a_note(row: &Sampled<'_>) -> bool {
    row.opens_with_note_word() && row.opening().contains(':')
}

fn is_plain_note(row: &Sampled<'_>, widths: Widths) -> bool {
    let is_partial = row.filled < widths.named || row.cells.len() != widths.header;
    names_itself_a_note(row)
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
