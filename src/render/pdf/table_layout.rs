//! Fits a table to the page: by smaller type, by turning the page, and at last by parting its columns.
//!
//! Typst would let a wide table run off the page, so the widths are settled here. Each column is measured for the
//! least that it needs. The first setting in which all fit is taken, or else the roomiest, with the columns dealt
//! out over several parts. What room is left then goes to the columns that would wrap.
//!
//! Figures that do not come from `report.typ` are our own choice, for the look of the page.

use crate::document::{Document, Grid, Inline, Side};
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

/// The table in one part, or in several that each repeat its first column.
pub fn parts(document: &Document, grid: &Grid, may_turn: bool) -> Vec<TableLayout> {
    let needs: Vec<Need> = (0..grid.head.len())
        .map(|column| need(document, grid, column))
        .collect();
    let settings = settings(&document.paper, may_turn);
    let all: Vec<usize> = (0..needs.len()).collect();
    let setting = settings
        .iter()
        .find(|setting| least_width(&all, &needs) <= setting.room)
        .unwrap_or(&settings[settings.len() - 1]);

    let mut parts: Vec<Vec<usize>> = Vec::new();
    for column in all {
        match parts.last_mut() {
            Some(part)
                if part.len() == 1
                    || least_width(part, &needs) + needs[column].least <= setting.room =>
            {
                part.push(column)
            }
            Some(_) => parts.push(vec![0, column]),
            None => parts.push(vec![column]),
        }
    }
    parts
        .iter()
        .map(|part| fitted(part, &needs, *setting, grid.rows.len()))
        .collect()
}

/// In the order in which they are tried.
fn settings(paper: &str, may_turn: bool) -> Vec<Setting> {
    // The text area of `report.typ`, upright and turned, in points.
    let (upright, turned) = if paper == "letter" {
        (470.0, 650.0)
    } else {
        (453.0, 700.0)
    };
    let mut settings = Vec::new();
    for size in UPRIGHT_SIZES {
        settings.push(Setting {
            size,
            room: upright / size,
            landscape: false,
        });
    }
    if may_turn {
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

/// The widths of a cell's longest word and of its whole text, in em.
fn measure(document: &Document, cell: &[Inline], is_head: bool) -> (f64, f64) {
    let is_bold = is_head || matches!(cell, [Inline::Styled(..)]);
    let text = document.plain(cell);
    let words = text
        .split([' ', '\u{ad}'])
        .flat_map(|word| word.split_inclusive('-'));
    let longest = words
        .map(|word| width_in_em(word, is_bold))
        .fold(0.0, f64::max);
    (longest, width_in_em(&text, is_bold))
}

fn need(document: &Document, grid: &Grid, column: usize) -> Need {
    let (mut word, mut line) = (0.0_f64, 0.0_f64);
    for cell in grid.rows.iter().filter_map(|row| row.get(column)) {
        let (cell_word, cell_line) = measure(document, cell, false);
        word = word.max(cell_word);
        line = line.max(cell_line);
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
