//! What a row near the start or the end of a file looks like.

use crate::import::figures::is_figure;
use crate::import::record::Record;
use crate::values::{is_band, is_listed, unadorned};

const NOTE_WORDS: &str = "source sources note notes footnote footnotes legend copyright quelle quellen anmerkung \
    anmerkungen hinweis fussnoten stand fonte fonti nota bron bronnen opmerking toelichting remarque champ lecture";

/// The characters of a mark such as `(12)`.
const LONGEST_MARK: usize = 4;

/// A row with clean cells.
pub struct Sampled<'a> {
    pub record: &'a Record,
    pub cells: Vec<String>,
    pub filled: usize,
}

impl<'a> Sampled<'a> {
    pub fn new(record: &'a Record) -> Self {
        let cells = record.row().texts();
        Self {
            record,
            filled: cells.iter().filter(|cell| !cell.is_empty()).count(),
            cells,
        }
    }

    pub fn has(&self, column: usize) -> bool {
        self.cells.get(column).is_some_and(|cell| !cell.is_empty())
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// Whether it is only a line drawn with dashes.
    pub fn is_rule(&self) -> bool {
        is_ruled(&self.cells)
    }

    pub fn opening(&self) -> &str {
        self.cells
            .iter()
            .find(|cell| !cell.is_empty())
            .map_or("", String::as_str)
    }

    /// Whether any cell after the first that is filled holds a number.
    pub fn has_figures(&self) -> bool {
        self.cells
            .iter()
            .filter(|cell| !cell.is_empty())
            .skip(1)
            .any(|cell| is_figure(cell))
    }

    pub fn words_in_opening(&self) -> usize {
        self.opening().split(' ').count()
    }

    /// Whether any line lies between the two.
    pub fn is_apart_from(&self, below: &Self) -> bool {
        self.record.last_line + 1 < below.record.line
    }

    pub fn is_comment(&self) -> bool {
        let opening = self.opening();
        opening.starts_with("# ")
            || opening.starts_with("```")
            || opening.to_ascii_lowercase().starts_with("sep=")
    }

    /// Whether it opens as a note does: `Source:`, `* provisional`, `1) estimated`.
    pub fn is_marked_as_note(&self) -> bool {
        let opening = self.opening();
        let after_number = opening.trim_start_matches(|c: char| c.is_ascii_digit());
        (opening.starts_with([
            '#', '*', '©', '†', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹', '_', '`', '(', '[',
        ]) && !is_band(opening))
            || opening.ends_with(':')
            || opening.contains(": ")
            || after_number.starts_with(')')
            || self.opens_with_note_word()
    }

    /// Whether the first cell only introduces the next: `*`, `1)`, `Unit:`.
    pub fn opens_with_bare_mark(&self) -> bool {
        let opening = self.opening();
        self.is_marked_as_note()
            && (opening.chars().count() <= LONGEST_MARK || opening.ends_with(':'))
    }

    pub fn opens_with_note_word(&self) -> bool {
        let opening = unadorned(self.opening());
        opening
            .split_once([':', ' '])
            .is_some_and(|(word, _)| is_listed(word, NOTE_WORDS))
    }
}

/// Fewer than three dashes stand for a zero or a gap.
pub fn is_rule(cell: &str) -> bool {
    cell.chars().count() >= 3 && is_drawn(cell)
}

pub fn is_ruled(cells: &[String]) -> bool {
    cells.iter().any(|cell| is_rule(cell)) && cells.iter().all(|cell| is_drawn(cell))
}

fn is_drawn(cell: &str) -> bool {
    cell.chars().all(|c| "-_=─+ ".contains(c))
}

/// The columns that most of the fuller rows fill.
pub fn used_columns(rows: &[&Sampled<'_>]) -> Vec<usize> {
    let mut fills: Vec<usize> = rows.iter().map(|row| row.filled).collect();
    fills.sort_unstable();
    // Not the very fullest row, which may be a broken one. The ninth decile is our own choice, and a row
    // is full, or a column used, by a simple majority.
    let ample = fills.get(fills.len() * 9 / 10).copied().unwrap_or(0);
    let full: Vec<_> = rows.iter().filter(|row| row.filled * 2 > ample).collect();
    let width = full.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    (0..width)
        .filter(|&column| full.iter().filter(|row| row.has(column)).count() * 2 > full.len())
        .collect()
}
