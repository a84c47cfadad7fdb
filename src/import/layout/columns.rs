//! Which columns of a table hold figures, and so what a row of data looks like.

use super::sample::{Sampled, used_columns};
use super::titles::{has_even_years, has_only_years, has_years, numbers};
use crate::import::figures::{is_figure, is_word};
use crate::import::names;

/// So many numbers that count up are weeks or ages, and no chance. Our own choice.
const LONG_SERIES: usize = 5;
/// The width of usual age bands.
const AGE_STEP: f64 = 5.0;

pub struct Columns {
    pub used: Vec<usize>,
    pub figures: Vec<usize>,
}

impl Columns {
    pub fn of(sample: &[Sampled<'_>]) -> Self {
        let rows = Vec::from_iter(
            sample
                .iter()
                .filter(|row| !row.is_comment() && !row.is_rule()),
        );
        let mut used = used_columns(&rows);
        let with_figures = Vec::from_iter(rows.into_iter().filter(|row| {
            row.cells.iter().any(|cell| is_figure(cell)) && (row.filled > 1 || used.len() == 1)
        }));
        let width = with_figures.iter().map(|row| row.cells.len()).max();
        let figures = (0..width.unwrap_or(0)).filter(|&column| {
            let (figures, words) = tally(with_figures.iter().map(|row| row.cell(column)));
            figures > words
        });
        let figures = figures.collect();
        // A deep header can outnumber the rows, and leaves the column of their names empty.
        used.extend(used_columns(&with_figures[with_figures.len() / 2..]));
        used.sort_unstable();
        used.dedup();
        Self { used, figures }
    }

    /// How many figures and how many words the row has where the table has figures.
    pub fn tally(&self, row: &Sampled<'_>) -> (usize, usize) {
        tally(self.figures.iter().map(|&column| row.cell(column)))
    }

    /// The columns that name the rows. The first does, also if it holds years.
    pub fn row_names(&self) -> impl Iterator<Item = usize> {
        let used = self.used.iter().copied().enumerate();
        used.filter(|(position, column)| *position == 0 || !self.figures.contains(column))
            .map(|(_, column)| column)
    }

    /// The columns of figures, without a first column of years or codes.
    pub fn amounts(&self) -> impl Iterator<Item = usize> {
        self.figures
            .iter()
            .copied()
            .filter(|column| self.used.first() != Some(column))
    }

    pub fn lacks_names(&self, row: &Sampled<'_>) -> bool {
        self.row_names().all(|column| !row.has(column))
    }

    /// Whether the row has figures where the table has them. A single figure may be part of a line such as
    /// `Year: | 2024`.
    pub fn fills(&self, row: &Sampled<'_>) -> bool {
        let (figures, words) = self.tally(row);
        let is_named = self.row_names().all(|column| row.has(column));
        !row.is_comment()
            && figures > words
            && (figures > 1 || (is_named && !row.is_marked_as_note()))
    }

    /// Whether the numbers of the row are years, weeks, ages or codes that head the columns of the rows `below`.
    pub fn is_headed_by(&self, row: &Sampled<'_>, below: &[Sampled<'_>]) -> bool {
        let numbers = numbers(row);
        let label = self.used.first().map_or("", |&column| row.cell(column));
        let is_series = match label {
            "" => counts_up(&numbers) || has_only_years(row),
            _ => {
                (counts_up(&numbers) && numbers.len() >= LONG_SERIES)
                    || (has_years(row) && has_even_years(row))
            }
        };
        !self.names_recur(row, below) && (is_series || self.has_headings(row))
    }

    /// Whether the row only counts the columns of figures: 1, 2, 3.
    pub fn numbers_columns(&self, row: &Sampled<'_>) -> bool {
        let numbers = numbers(row);
        numbers.len() >= 3
            && numbers.len() == row.filled
            && numbers
                .into_iter()
                .eq((1..=row.filled).map(|count| count as f64))
    }

    /// A heading does not come again in its column, unless the whole header does.
    pub fn names_recur(&self, row: &Sampled<'_>, below: &[Sampled<'_>]) -> bool {
        let mut names = self
            .row_names()
            .filter(|&column| row.has(column) && !is_figure(row.cell(column)));
        names.any(|column| {
            below
                .iter()
                .any(|other| other.cell(column) == row.cell(column) && other.cells != row.cells)
        })
    }

    /// A word above the numbers of the first column, or a usual heading above names.
    pub fn has_headings(&self, row: &Sampled<'_>) -> bool {
        self.row_names().any(|column| {
            let cell = row.cell(column);
            names::is_heading(cell) || (self.figures.contains(&column) && is_word(cell))
        })
    }
}

fn tally<'a>(cells: impl Iterator<Item = &'a str>) -> (usize, usize) {
    cells.fold((0, 0), |(figures, words), cell| {
        (
            figures + usize::from(is_figure(cell)),
            words + usize::from(is_word(cell)),
        )
    })
}

/// In steps of one, or as ages do from 0. Each group of columns may begin anew.
fn counts_up(numbers: &[f64]) -> bool {
    let [first, second, ..] = *numbers else {
        return false;
    };
    second > first
        && numbers.windows(2).all(|pair| {
            let is_age = first == 0.0 && pair[1] > pair[0] && pair[1] % AGE_STEP == 0.0;
            pair[1] == pair[0] + 1.0 || pair[1] == first || is_age
        })
}
