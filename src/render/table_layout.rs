//! Fits a table to the page: by smaller type, by turning the page, and at last by parting its columns.
//!
//! Typst and Word would let a wide table run off the page, so the widths are settled here. Each column is measured for the
//! least that it needs. The first setting in which all fit is taken, or else the roomiest, with the columns dealt
//! out over several parts. What room is left then goes to the columns that would wrap.
//!
//! Figures that do not come from `report.typ` are our own choice, for the look of the page.

use crate::document::{Document, Grid, Inline, Side, SpanningHead};
use crate::plot::width_in_em;

/// The padding of a cell in `report.typ`, and a little for rounding.
const PADDING: f64 = 1.15;
/// Added in `report.typ` where text follows a column of numbers, in em.
const GAP_AFTER_NUMBERS: f64 = 0.7;
/// Text is not wrapped into a column narrower than this, in em.
const NARROWEST_WRAP: f64 = 11.0;
/// A longer word, such as an address, does not widen its column further, in em.
const LONGEST_WORD: f64 = 24.0;
/// Sizes of type in points, as they are tried. The smallest is kept for when turning is not enough.
const UPRIGHT_SIZES: [f64; 3] = [8.5, 8.0, 7.5];
const TURNED_SIZES: [f64; 4] = [8.5, 8.0, 7.5, 7.0];
/// A table with more columns than this, or that needs more than this share of the width, gets all of it.
const MOST_NARROW_COLUMNS: usize = 3;
const LARGEST_NARROW_SHARE: f64 = 0.7;
/// Any other is stretched by this factor, and to at least this share.
const NARROW_STRETCH: f64 = 1.15;
const SMALLEST_SHARE: f64 = 0.6;
/// As in `report.typ`.
const MOST_KEPT_ROWS: usize = 14;
/// A table of more lines than these is tall.
const MOST_SHORT_LINES: f64 = 24.0;

pub struct TableLayout {
    /// The grid's columns that this part shows, with their widths in em.
    pub columns: Vec<(usize, f64)>,
    /// Of the type, in points.
    pub size: f64,
    /// Of the page's width.
    pub share: f64,
    pub landscape: bool,
    /// Whether rows wrap so much that even a few could overrun a page.
    pub is_tall: bool,
}

impl TableLayout {
    /// The headings in one line of `spans`, each with its number of columns. It is `None` over a column without one.
    pub fn spans<'a>(&self, grid: &'a Grid, line: usize) -> Vec<(usize, Option<&'a SpanningHead>)> {
        let over = Vec::from_iter(
            self.columns
                .iter()
                .map(|&(column, _)| grid.span_over(line, column)),
        );
        let same = over.chunk_by(|a, b| a.zip(*b).is_some_and(|(a, b)| a.columns == b.columns));
        same.map(|same| (same.len(), same[0])).collect()
    }

    /// Whether the table is kept on one page.
    pub fn is_short(&self, grid: &Grid) -> bool {
        grid.rows.len() <= MOST_KEPT_ROWS && !self.is_tall
    }
}

/// What a column needs at least, and to hold each cell and its heading on one line.
#[derive(Clone, Copy)]
struct Need {
    least: f64,
    cells: f64,
    heading: f64,
}

/// A way to set a table.
#[derive(Clone, Copy)]
struct Setting {
    /// Of the type, in points.
    size: f64,
    /// The width of the page's text, in em.
    room: f64,
    landscape: bool,
}

/// The table in one part, or in several that each repeat its first column. The widths of the page's text are in
/// points; `turned` is `None` where the page cannot be turned.
pub fn parts(
    document: &Document,
    grid: &Grid,
    upright: f64,
    turned: Option<f64>,
) -> Vec<TableLayout> {
    let mut needs: Vec<Need> = (0..grid.head.len())
        .map(|column| need(document, grid, column))
        .collect();
    for span in grid.spans.iter().flatten() {
        widen(
            &mut needs[span.columns.clone()],
            measure(document, &span.words, true),
        );
    }
    let settings = settings(upright, turned);
    let all: Vec<usize> = (0..needs.len()).collect();
    let setting = settings
        .iter()
        .find(|setting| least_width(&all, &needs) <= setting.room)
        .unwrap_or(&settings[settings.len() - 1]);

    let mut parts: Vec<Vec<usize>> = Vec::new();
    for columns in kept_together(grid, &needs, setting.room) {
        match parts.last_mut() {
            Some(part)
                if part.len() == 1
                    || least_width(part, &needs) + least_width(&columns, &needs)
                        <= setting.room =>
            {
                part.extend(columns)
            }
            Some(_) => parts.push([vec![0], columns].concat()),
            None => parts.push(columns),
        }
    }
    parts
        .iter()
        .map(|part| fitted(part, &needs, *setting, grid.rows.len()))
        .collect()
}

/// The columns in runs that are not parted: those under one heading, if they fit beside the first column.
fn kept_together(grid: &Grid, needs: &[Need], room: f64) -> Vec<Vec<usize>> {
    let mut runs = Vec::new();
    let mut column = 0;
    while column < needs.len() {
        let spans = (0..grid.spans.len()).filter_map(|line| grid.span_over(line, column));
        let mut under = spans.map(|span| Vec::from_iter(column..span.columns.end));
        let run = under.find(|run| needs[0].least + least_width(run, needs) <= room);
        let run = run.unwrap_or_else(|| vec![column]);
        column += run.len();
        runs.push(run);
    }
    runs
}

/// Makes room under a heading that spans these columns, given the widths of its longest word and of all of it.
fn widen(needs: &mut [Need], (word, whole): (f64, f64)) {
    let count = needs.len() as f64;
    let least: f64 = needs.iter().map(|need| need.least).sum();
    let most: f64 = needs.iter().map(|need| need.heading).sum();
    for need in needs {
        need.least += (word.min(LONGEST_WORD) + PADDING - least).max(0.0) / count;
        need.cells = need.cells.max(need.least);
        need.heading = (need.heading + (whole + PADDING - most).max(0.0) / count).max(need.cells);
    }
}

/// In the order in which they are tried.
fn settings(upright: f64, turned: Option<f64>) -> Vec<Setting> {
    let mut settings = Vec::new();
    for size in UPRIGHT_SIZES {
        settings.push(Setting {
            size,
            room: upright / size,
            landscape: false,
        });
    }
    if let Some(turned) = turned {
        for size in TURNED_SIZES {
            settings.push(Setting {
                size,
                room: turned / size,
                landscape: true,
            });
        }
    }
    settings
}

fn least_width(columns: &[usize], needs: &[Need]) -> f64 {
    columns.iter().map(|&column| needs[column].least).sum()
}

/// The widths of a cell's longest word and of its longest line, in em.
fn measure(document: &Document, cell: &[Inline], is_head: bool) -> (f64, f64) {
    let is_bold = is_head || matches!(cell, [Inline::Styled(..)]);
    let cell = match cell {
        [Inline::Styled(_, inner)] => inner,
        _ => cell,
    };
    let (mut longest, mut widest) = (0.0_f64, 0.0_f64);
    for line in cell.split(|word| *word == Inline::Break) {
        let text = document.plain(line);
        let words = text.split([' ', '\u{ad}']);
        for word in words.flat_map(|word| word.split_inclusive('-')) {
            longest = longest.max(width_in_em(word, is_bold));
        }
        widest = widest.max(width_in_em(&text, is_bold));
    }
    (longest, widest)
}

fn need(document: &Document, grid: &Grid, column: usize) -> Need {
    let (mut word, mut line) = (0.0_f64, 0.0_f64);
    for (row, cell) in grid.column(column) {
        let (cell_word, cell_line) = measure(document, &cell.words, false);
        let indent = if column == 0 { row.indent as f64 } else { 0.0 };
        word = word.max(cell_word + indent);
        line = line.max(cell_line + indent);
    }
    let (heading_word, heading) = measure(document, &grid.head[column], true);
    let unbroken = if grid.sides[column] == Side::Right {
        line
    } else {
        line.min(NARROWEST_WRAP).max(word)
    };
    let follows_numbers =
        column > 0 && grid.sides[column - 1..=column] == [Side::Right, Side::Left];
    let padding = PADDING
        + if follows_numbers {
            GAP_AFTER_NUMBERS
        } else {
            0.0
        };
    let least = unbroken.max(heading_word).min(LONGEST_WORD) + padding;
    Need {
        least,
        cells: least.max(line + padding),
        heading: least.max(line.max(heading) + padding),
    }
}

/// Spare room goes first to cells that would wrap, then to headings that would.
fn fitted(columns: &[usize], needs: &[Need], setting: Setting, rows: usize) -> TableLayout {
    let Setting {
        size,
        room,
        landscape,
    } = setting;
    let needs: Vec<Need> = columns.iter().map(|&column| needs[column]).collect();
    let mut widths: Vec<f64> = needs.iter().map(|need| need.least).collect();
    for wanted in [|need: &Need| need.cells, |need: &Need| need.heading] {
        let spare = (room - widths.iter().sum::<f64>()).max(0.0);
        let lacking: f64 = needs
            .iter()
            .zip(&widths)
            .map(|(need, width)| wanted(need) - width)
            .sum();
        let granted = if lacking > spare {
            spare / lacking
        } else {
            1.0
        };
        for (need, width) in needs.iter().zip(&mut widths) {
            *width += (wanted(need) - *width) * granted;
        }
    }
    let used = widths.iter().sum::<f64>() / room;
    let lines = needs
        .iter()
        .zip(&widths)
        .map(|(need, width)| (need.cells / width).ceil())
        .fold(1.0, f64::max);
    TableLayout {
        columns: columns.iter().copied().zip(widths).collect(),
        size,
        share: if columns.len() > MOST_NARROW_COLUMNS || used > LARGEST_NARROW_SHARE {
            1.0
        } else {
            (used * NARROW_STRETCH).max(SMALLEST_SHARE)
        },
        landscape,
        is_tall: lines * rows as f64 > MOST_SHORT_LINES,
    }
}
