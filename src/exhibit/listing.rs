//! A table as its kind describes it. The author's keys lay it out later.

use std::ops::Range;

use crate::locale::Text;
use crate::table::Table;

/// A table to print: every column of `data`, in order, under its own heading and in its own format.
#[derive(Clone, Debug)]
pub struct Listing {
    pub data: Table,
    pub intervals: Vec<Interval>,
    /// Sets of columns that get the same number of decimals.
    pub alike: Vec<Vec<String>>,
    /// Prints a line per column, which suits a summary of one row.
    pub transposed: bool,
    /// The same rows with further columns, which only the author's keys can bring into view.
    pub source: Table,
    /// How many of its first columns are the `by` columns.
    pub by: usize,
    /// The columns that stand under one heading.
    pub span: Option<(Vec<String>, Text)>,
    /// Rows, each with the one row that the method gives for them together.
    pub wholes: Vec<(Range<usize>, Table)>,
    /// What is printed in place of `data`, which is then only downloaded and locked.
    pub sheet: Option<Sheet>,
}

/// A table whose lines each have a form of their own.
#[derive(Clone, Debug)]
pub struct Sheet {
    /// The lines of each heading.
    pub head: Vec<Vec<Text>>,
    /// The rows of the data that the headings after the first print.
    pub rows_of_head: Range<usize>,
    pub lines: Vec<SheetLine>,
}

#[derive(Clone, Debug)]
pub struct SheetLine {
    pub is_indented: bool,
    /// Its name first. It may be shorter than the head.
    pub cells: Vec<Text>,
    /// For each cell after the name, the row of the data that it prints.
    pub rows: Vec<Option<usize>>,
}

/// Two columns printed as one, "1.19 to 1.45", where the lower one stands.
#[derive(Clone, Debug)]
pub struct Interval {
    pub lower: String,
    pub upper: String,
    pub heading: Text,
}

impl Listing {
    pub fn new(data: Table) -> Self {
        Self {
            data,
            intervals: Vec::new(),
            alike: Vec::new(),
            transposed: false,
            source: Table::default(),
            by: 0,
            span: None,
            wholes: Vec::new(),
            sheet: None,
        }
    }

    pub fn out_of(self, source: Table) -> Self {
        Self { source, ..self }
    }

    /// `whole` has the totals that no sum or pooling gives, such as a standardised rate.
    pub fn add_whole(&mut self, whole: Table) {
        self.wholes.push((0..self.data.len(), whole));
    }

    /// Those of `data`, and then the others of `source`.
    pub fn all_columns(&self) -> Table {
        let others = self.source.columns().iter();
        let others = others.filter(|column| self.data.get(&column.name).is_none());
        Table::new(self.data.columns().iter().chain(others).cloned())
    }

    /// Joins `lower` and `upper` into the interval at this level, with the decimals of `estimate`.
    pub fn interval(self, [estimate, lower, upper]: [&str; 3], level: f64) -> Self {
        let level = Text::Number(level, crate::locale::Format::Level);
        self.range(
            lower,
            upper,
            Text::phrase("interval-at").with("level", level),
        )
        .alike(&[estimate, lower, upper])
    }

    pub fn range(mut self, lower: &str, upper: &str, heading: Text) -> Self {
        self.intervals.push(Interval {
            lower: lower.to_owned(),
            upper: upper.to_owned(),
            heading,
        });
        self.alike(&[lower, upper])
    }

    /// Gives these columns the decimals that suit the first of them. A later call overrides an earlier one.
    pub fn alike(mut self, columns: &[&str]) -> Self {
        self.alike
            .push(columns.iter().map(|&name| name.to_owned()).collect());
        self
    }

    pub fn transposed(self) -> Self {
        Self {
            transposed: true,
            ..self
        }
    }
}
