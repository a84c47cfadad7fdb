//! What a lock holds. A report that was just built has the parts of both formats, so it compares with either.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use crate::document::Sections;
use crate::run::WITHHELD;
use crate::values::natural_order;

pub const LOCK_FILE: &str = "yearbook.lock";
/// Raised when an older program could misread a lock. Every earlier format stays readable.
pub const FORMAT: i64 = 2;
pub const BRANCHES: &str = "branches";
pub const ORDER: &str = "order";
pub const PASSAGES: &str = "passages";
/// Opens the form of each passage of the closing statement.
pub const STATEMENT: &str = "statement";
/// The one setting that shapes what exhibits show. The others only set their look.
pub const COLOURS: &str = "[colours]";

#[derive(Debug, Default, PartialEq, Deserialize)]
pub struct Lock {
    #[serde(default)]
    pub reports: BTreeMap<String, Report>,
}

#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
pub struct Report {
    /// The version of the program.
    pub yearbook: String,
    pub title: String,
    /// The first of its files.
    pub file: String,
    pub language: String,
    pub disclosure: String,
    /// What it holds besides values. Whatever an older lock does not hold is not compared.
    pub records: BTreeSet<String>,
    /// A digest of each part of the book that sets the look of the pages.
    pub settings: BTreeMap<String, String>,
    pub parameters: BTreeMap<String, String>,
    /// The SHA-256 of each data file, or `withheld`.
    pub inputs: BTreeMap<String, String>,
    pub blocks: BTreeMap<String, Block>,
    pub passages: Vec<Passage>,
    /// The values of all passages, by expression and row.
    pub prose: Vec<Prose>,
    /// Only in format 1.
    pub branches: Vec<Branch>,
    pub exhibits: BTreeMap<String, Exhibit>,
}

#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
pub struct Block {
    pub kind: String,
    /// A hash of its keys or its query.
    pub definition: String,
    /// Its key `show`, which is no part of that.
    pub show: String,
    /// A hash of its results, in whatever order. Format 1 has it only for a block that reads files.
    pub content: String,
    /// For a block that reads a table, a hash of each column.
    pub columns: BTreeMap<String, String>,
    pub files: BTreeSet<String>,
    /// One for each of `files`.
    pub checksums: Vec<String>,
    pub needs: BTreeSet<String>,
    pub parameters: BTreeSet<String>,
    /// The index of the first passage after it.
    #[serde(skip)]
    pub before: usize,
}

#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
pub struct Passage {
    /// The digests of the stretches of text that it comes from. The list of references and the like have none.
    pub source: Vec<String>,
    /// A digest of the loop or condition that it stands in.
    pub within: String,
    pub form: String,
    /// `None` if its source prints nothing now.
    pub text: Option<String>,
    /// A digest of the text with its styles and links, but without the numbers of references. Empty for plain text.
    pub look: String,
    /// Whether the program may have worded some of it.
    pub generated: bool,
    /// The label of its exhibit.
    pub exhibit: String,
    /// Those of the branches that open in it.
    pub conditions: Vec<String>,
    /// The labels of those that it refers to.
    pub footnotes: Vec<String>,
    /// A digest of the statements that set its variables.
    pub variables: String,
    pub blocks: BTreeSet<String>,
    pub reads: Reads,
    pub parameters: BTreeSet<String>,
    pub values: Vec<Prose>,
    /// Empty for the report's first.
    pub file: String,
    /// 0 in a stored lock, as lines move with every edit.
    #[serde(skip)]
    pub line: usize,
}

/// Columns of data files, each as `BLOCK.COLUMN`.
pub type Reads = BTreeSet<String>;

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
pub struct Prose {
    pub expression: String,
    pub row: String,
    pub printed: String,
    pub values: Vec<f64>,
    /// A hash of the cells that it is computed from.
    pub cells: String,
    pub blocks: BTreeSet<String>,
    pub reads: Reads,
    /// In a loop, which of its turns it is, from 1. Only format 1 stores this and what follows.
    pub turn: Option<usize>,
    /// The heading that it stands under.
    pub section: String,
    /// `file:line`.
    pub at: String,
    /// The index of its passage.
    #[serde(skip)]
    pub passage: usize,
}

/// A passage that is printed because its condition holds.
#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
pub struct Branch {
    pub condition: String,
    /// Its first words.
    pub opening: String,
    /// How often it is printed, as in a loop.
    pub times: usize,
    pub section: String,
    pub at: String,
}

#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
pub struct Exhibit {
    /// "Figure 2".
    pub name: String,
    pub block: String,
    pub at: String,
    /// Its downloads.
    pub tables: Vec<Table>,
    /// The names of those that have only the points of curves. Format 2 does not store these.
    pub curves: BTreeSet<String>,
    /// The headings and the cells of a table, as they are printed.
    pub head: Vec<String>,
    pub printed: Vec<Vec<String>>,
    /// The words in a figure.
    pub labels: Vec<String>,
    /// The name and the class of each area of a map.
    pub places: Vec<Table>,
    /// A digest of the drawing, or of the styles of a table.
    pub look: String,
}

#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
pub struct Table {
    pub name: String,
    /// The heading of its chart, if the figure has several.
    pub title: String,
    pub columns: Vec<String>,
    /// The columns as readers know them.
    pub headings: Vec<String>,
    /// The columns that name a row.
    pub keys: Vec<String>,
    /// The columns that give a verdict.
    pub flags: Vec<String>,
    pub lineage: Vec<Lineage>,
    pub rows: Vec<Vec<Cell>>,
    /// For each row of a printed table its place there, from 1; empty if that is its place here.
    pub order: Vec<usize>,
}

/// What some columns of a table are computed from.
#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
pub struct Lineage {
    pub columns: Vec<String>,
    pub reads: Reads,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged)]
pub enum Cell {
    /// A number that is printed as it is stored.
    Whole(i64),
    /// As printed, and before rounding.
    Number(String, f64),
    /// Also a missing or hidden cell, as printed.
    Text(String),
}

impl Cell {
    pub fn printed(&self) -> String {
        match self {
            Cell::Whole(whole) => whole.to_string(),
            Cell::Number(printed, _) | Cell::Text(printed) => printed.clone(),
        }
    }

    pub fn value(&self) -> Option<f64> {
        match self {
            Cell::Whole(whole) => Some(*whole as f64),
            Cell::Number(_, value) => Some(*value),
            Cell::Text(_) => None,
        }
    }
}

impl Lock {
    /// The number of values, without the points of curves.
    pub fn size(&self) -> usize {
        self.reports.values().map(Report::size).sum()
    }

    /// Takes out the reports whose ids `is_taken` picks.
    pub fn split_off(&mut self, is_taken: impl Fn(&str) -> bool) -> Self {
        Self {
            reports: self.reports.extract_if(.., |id, _| is_taken(id)).collect(),
        }
    }
}

impl Report {
    /// Whether it cannot tell if a data file has changed.
    pub fn lacks_checksums(&self) -> bool {
        self.inputs.values().any(|digest| digest == WITHHELD)
    }

    pub fn has_passages(&self) -> bool {
        self.records.contains(PASSAGES)
    }

    /// True of format 1, and of a report that was just built.
    pub fn has_curves(&self) -> bool {
        !self.has_passages() || self.records.contains(BRANCHES)
    }

    fn size(&self) -> usize {
        let tables = self.exhibits.values().flat_map(Exhibit::without_curves);
        let cells = tables.map(|table| table.rows.len() * table.columns.len());
        cells.sum::<usize>() + self.prose.len()
    }

    /// `file:line`.
    pub fn place_of(&self, passage: &Passage) -> String {
        let file = if passage.file.is_empty() {
            &self.file
        } else {
            &passage.file
        };
        format!("{file}:{}", passage.line)
    }

    pub fn caption_of(&self, label: &str) -> &str {
        let mut passages = self.passages.iter();
        passages
            .find(|own| own.exhibit == label)
            .map_or("", Passage::printed)
    }

    /// For each passage, the number and the words of the heading that it stands under.
    pub fn sections(&self) -> Vec<String> {
        let (mut numbers, mut current, mut sections) =
            (Sections::default(), String::new(), Vec::new());
        for passage in &self.passages {
            if let Some((_, heading)) = passage.form.split_once("heading ") {
                let (level, numbering) = heading.split_once(' ').unwrap_or((heading, ""));
                current = passage.printed().to_owned();
                if let Some(level @ 1..) = level
                    .parse::<u8>()
                    .ok()
                    .filter(|_| numbering != "unnumbered")
                {
                    current = format!(
                        "{} {current}",
                        numbers.next(level.into(), numbering == "appendix")
                    );
                }
            }
            sections.push(current.clone());
        }
        sections
    }

    /// Fills the lists that format 1 has for the whole report from the passages and blocks.
    pub fn gather(&mut self) {
        for block in self.blocks.values() {
            self.inputs
                .extend(block.files.iter().cloned().zip(block.checksums.clone()));
        }
        for (index, (passage, section)) in self.passages.iter().zip(self.sections()).enumerate() {
            let place = self.place_of(passage);
            for mut value in passage.values.iter().cloned() {
                if value.at.is_empty() {
                    (value.at, value.section) = (place.clone(), section.clone());
                }
                self.prose.push(Prose {
                    passage: index,
                    ..value
                });
            }
            if let Some(exhibit) = self.exhibits.get_mut(&passage.exhibit) {
                exhibit.at = place;
            }
        }
        self.prose.sort_by(|a, b| {
            a.expression
                .cmp(&b.expression)
                .then_with(|| natural_order(&a.row, &b.row))
        });
    }
}

impl Passage {
    pub fn printed(&self) -> &str {
        self.text.as_deref().unwrap_or_default()
    }
}

impl Exhibit {
    pub fn without_curves(&self) -> impl Iterator<Item = &Table> {
        self.tables
            .iter()
            .filter(|own| !self.curves.contains(&own.name))
    }
}

impl Table {
    /// What a column is computed from; or, for none, all of them.
    pub fn reads(&self, column: &str) -> Reads {
        let all = self.lineage.iter();
        let own =
            all.filter(|own| column.is_empty() || own.columns.iter().any(|name| name == column));
        own.flat_map(|own| own.reads.iter().cloned()).collect()
    }
}
