//! The names of the columns, from the rows of a header.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::columns::Columns;
use super::header::{Header, leaves_figures_open};
use super::sample::Sampled;
use super::titles;
use crate::import::Usage;
use crate::import::names::unnamed;
use crate::import::record::Record;
use crate::import::settings::{HeaderRows, Settings};

/// More rows of groups above a header are titles. Our own choice.
pub const MOST_GROUP_ROWS: usize = 12;
/// A text of so many bytes is a title, not the name of a group of columns. Our own choice.
const TITLE_LENGTH: usize = 200;

/// The cells that make up a name, from the top, each as its row and column.
type Name = Vec<(usize, usize)>;

/// The names of the columns, and the first row of the sample that has a part in them.
pub fn names(
    sample: &[Sampled<'_>],
    header: &Header,
    width: usize,
    columns: &Columns,
    settings: &Settings,
) -> (Record, usize) {
    let Range { start, end } = header.rows;
    if start == end {
        return (
            Record::new(settings.first_row.map_or(0, |line| line - 1), []),
            start,
        );
    }
    let is_given_whole = matches!(settings.header, HeaderRows::Several(..));
    let groups = (start.saturating_sub(MOST_GROUP_ROWS)..start)
        .rev()
        .take_while(|&index| !is_given_whole && holds_groups(&sample[index], &sample[index + 1]));
    let top = groups.last().unwrap_or(start);
    let (mut naming, first) = (Naming::new(&sample[top..end], width), start - top);
    naming.take(first);
    // Rows below a header that names all columns only add to it, as units do.
    let figures = Vec::from_iter(columns.amounts());
    if is_given_whole || (end - start > 1 && !naming.is_complete(&figures)) {
        naming.clear();
        naming.join(first, columns);
    }
    naming.fill_gaps(&settings.usage);
    naming.add_groups(first);
    (
        naming.record(sample[end - 1].record.line),
        top + naming.first_used().map_or(first, |used| used.min(first)),
    )
}

/// Whether the row may name groups of the columns `below` it.
fn holds_groups(row: &Sampled<'_>, below: &Sampled<'_>) -> bool {
    let is_title = (row.filled == 1 && row.has(0)) || row.is_rule() || titles::is_title(row, below);
    !is_title && !row.is_apart_from(below)
}

struct Naming<'a> {
    /// The rows of groups above the header, and then its own.
    rows: &'a [Sampled<'a>],
    /// For each row and column, the column whose cell stands for it.
    owners: Vec<Vec<Option<usize>>>,
    names: Vec<Name>,
}

impl<'a> Naming<'a> {
    fn new(rows: &'a [Sampled<'a>], width: usize) -> Self {
        Self {
            rows,
            owners: (0..rows.len())
                .map(|row| owners(rows, row, width))
                .collect(),
            names: vec![Name::new(); width],
        }
    }

    /// Takes the headings of one row as they are.
    fn take(&mut self, row: usize) {
        for (column, name) in self.names.iter_mut().enumerate() {
            name.extend(self.rows[row].has(column).then_some((row, column)));
        }
    }

    /// Joins the rows from `first` down, except for those that say the same of all figures.
    fn join(&mut self, first: usize, columns: &Columns) {
        let labels = Vec::from_iter(columns.row_names());
        let figures = Vec::from_iter((0..self.names.len()).filter(|column| {
            !labels.contains(column) && self.rows[first..].iter().any(|row| row.has(*column))
        }));
        for row in (first..self.rows.len()).rev() {
            let only_counts = row > first
                && columns.numbers_columns(&self.rows[row])
                && !leaves_figures_open(&self.rows[row - 1], columns);
            let is_alike = only_counts || (figures.len() > 1 && !self.tells_apart(row, &figures));
            for column in
                (0..self.names.len()).filter(|column| !is_alike || !figures.contains(column))
            {
                self.prepend(row, column);
            }
        }
    }

    /// An empty heading takes the lowest one in its column. A report that knows the column by its position goes on
    /// working.
    fn fill_gaps(&mut self, usage: &Usage) {
        for column in 0..self.names.len() {
            let lowest = (0..self.rows.len()).rfind(|&row| self.rows[row].has(column));
            if let Some(row) =
                lowest.filter(|_| self.names[column].is_empty() && !usage.names(&unnamed(column)))
            {
                self.prepend(row, column);
            }
        }
    }

    /// A repeated heading gets the groups above it.
    fn add_groups(&mut self, first: usize) {
        for row in (0..first).rev() {
            for alike in self.repeated() {
                if self.tells_apart(row, &alike) {
                    alike.iter().for_each(|&column| self.prepend(row, column));
                }
            }
        }
    }

    /// Whether each of these columns has a name, and each another one.
    fn is_complete(&self, columns: &[usize]) -> bool {
        self.repeated().is_empty()
            && columns
                .iter()
                .all(|&column| self.names.get(column).is_some_and(|name| !name.is_empty()))
    }

    fn clear(&mut self) {
        self.names.iter_mut().for_each(Vec::clear);
    }

    /// The highest row that has given a name.
    fn first_used(&self) -> Option<usize> {
        self.names.iter().flatten().map(|&(row, _)| row).min()
    }

    /// The names as the bytes of the file, whose encoding is not known yet.
    fn record(&self, line: usize) -> Record {
        let mut cells = Vec::new();
        for name in &self.names {
            let parts = name
                .iter()
                .map(|&(row, column)| self.rows[row].record.cell(column));
            cells.push(Vec::from_iter(parts).join(&b' '));
        }
        Record::new(line, cells.iter().map(Vec::as_slice))
    }

    fn text(&self, row: usize, column: usize) -> &'a str {
        self.owners[row][column].map_or("", |owner| self.rows[row].cell(owner))
    }

    fn tells_apart(&self, row: usize, columns: &[usize]) -> bool {
        HashSet::<&str>::from_iter(columns.iter().map(|&column| self.text(row, column))).len() > 1
    }

    /// A cell that is merged over several rows is in the name once.
    fn prepend(&mut self, row: usize, column: usize) {
        let text = self.text(row, column);
        let is_new = self.names[column]
            .first()
            .is_none_or(|&(lower, own)| self.rows[lower].cell(own) != text);
        if let Some(owner) =
            self.owners[row][column].filter(|_| is_new && text.len() < TITLE_LENGTH)
        {
            self.names[column].insert(0, (row, owner));
        }
    }

    /// The sets of columns that share a name. They have no column in common, so their order does not matter.
    fn repeated(&self) -> Vec<Vec<usize>> {
        let mut sharing: HashMap<Vec<&str>, Vec<usize>> = HashMap::new();
        for (column, name) in self
            .names
            .iter()
            .enumerate()
            .filter(|(_, name)| !name.is_empty())
        {
            let parts = name.iter().map(|&(row, own)| self.rows[row].cell(own));
            sharing.entry(parts.collect()).or_default().push(column);
        }
        sharing
            .into_values()
            .filter(|columns| columns.len() > 1)
            .collect()
    }
}

/// A group reaches as far as its merged cell does. Without merged cells, it reaches over the headings below it up
/// to the next group, in its own row or a higher one.
fn owners(rows: &[Sampled<'_>], row: usize, width: usize) -> Vec<Option<usize>> {
    let (own, spans) = (&rows[row], &rows[row].record.spans);
    let mut owners: Vec<Option<usize>> = Vec::new();
    for column in 0..width {
        let has_heading_below = rows[row + 1..].iter().any(|lower| lower.has(column));
        let begins_group = rows[..row].iter().any(|upper| {
            upper.has(column) && column > 0 && upper.cell(column) != upper.cell(column - 1)
        });
        owners.push(if own.has(column) {
            Some(column)
        } else if !spans.is_empty() {
            let span = spans.iter().find(|span| span.contains(&column));
            span.map(|span| span.start).filter(|&start| own.has(start))
        } else {
            owners
                .last()
                .copied()
                .flatten()
                .filter(|_| has_heading_below && !begins_group)
        });
    }
    owners
}
