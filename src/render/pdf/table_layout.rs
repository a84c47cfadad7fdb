//! Fits a table to the page: by smaller type, by turning the page, and at last by parting its columns.

use crate::document::{Document, Grid, Inline, Side};
use crate::plot::width_in_em;

/// The padding of a cell in `report.typ`, and a little for rounding.
const PADDING: f64 = 1.15;
const GAP_AFTER_NUMBERS: f64 = 0.7;
/// Text is not wrapped into a column narrower than this, in em.
const NARROWEST_WRAP: f64 = 11.0;
const LONGEST_WORD: f64 = 24.0;
const UPRIGHT_SIZES: [f64; 3] = [8.5, 8.0, 7.5];
const TURNED_SIZES: [f64; 4] = [8.5, 8.0, 7.5, 7.0];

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

/// The table in one part, or in several that each repeat its first column.
pub fn parts(document: &Document, grid: &Grid, may_turn: bool) -> Vec<TableLayout> {
    // The text area of `report.typ`, upright and turned, in points.
    let (upright, turned) = if document.paper == "letter" {
        (470.0, 650.0)
    } else {
        (453.0, 700.0)
    };
    let needs: Vec<Need> = (0..grid.head.len())
        .map(|column| need(document, grid, column))
        .collect();
    let turned = TURNED_SIZES
        .iter()
        .filter(|_| may_turn)
        .map(|&size| (size, turned / size, true));
    let settings: Vec<(f64, f64, bool)> = UPRIGHT_SIZES
        .iter()
        .map(|&size| (size, upright / size, false))
        .chain(turned)
        .collect();
    let least = |columns: &[usize]| {
        columns
            .iter()
            .map(|&column| needs[column].least)
            .sum::<f64>()
    };
    let all: Vec<usize> = (0..needs.len()).collect();
    let setting = settings
        .iter()
        .find(|(_, room, _)| least(&all) <= *room)
        .unwrap_or(&settings[settings.len() - 1]);

    let mut parts: Vec<Vec<usize>> = Vec::new();
    for column in all {
        match parts.last_mut() {
            Some(part) if part.len() == 1 || least(part) + needs[column].least <= setting.1 => {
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

fn need(document: &Document, grid: &Grid, column: usize) -> Need {
    let measure = |cell: &[Inline], is_head: bool| {
        let is_bold = is_head || matches!(cell, [Inline::Styled(..)]);
        let text = document.plain(cell);
        let words = text
            .split([' ', '\u{ad}'])
            .flat_map(|word| word.split_inclusive('-'));
        (
            words
                .map(|word| width_in_em(word, is_bold))
                .fold(0.0, f64::max),
            width_in_em(&text, is_bold),
        )
    };
    let cells = grid
        .rows
        .iter()
        .filter_map(|row| row.get(column))
        .map(|cell| measure(cell, false));
    let (word, line) = cells.fold((0.0_f64, 0.0_f64), |most, cell| {
        (most.0.max(cell.0), most.1.max(cell.1))
    });
    let (heading_word, heading) = measure(&grid.head[column], true);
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
fn fitted(
    columns: &[usize],
    needs: &[Need],
    (size, room, landscape): (f64, f64, bool),
    rows: usize,
) -> TableLayout {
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
        needs
            .iter()
            .zip(&mut widths)
            .for_each(|(need, width)| *width += (wanted(need) - *width) * granted);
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
        share: if columns.len() > 3 || used > 0.7 {
            1.0
        } else {
            (used * 1.15).max(0.6)
        },
        landscape,
        is_tall: lines * rows as f64 > 24.0,
    }
}
