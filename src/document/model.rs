//! The parts of a document.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::date::Date;
use crate::diagnostic::Span;
use crate::locale::Locale;
use crate::math::Formula;
use crate::prose::InlineValue;
use crate::table::{Column, Table};
use crate::values::Rgb;

#[derive(Default)]
pub struct Document {
    pub id: String,
    pub locale: Locale,
    pub paper: String,
    pub title: Vec<Inline>,
    pub subtitle: Vec<Inline>,
    pub authors: Vec<String>,
    /// As printed, and as a day if it could be read as one.
    pub date: Option<(String, Option<Date>)>,
    pub summary: Vec<Node>,
    pub body: Vec<Node>,
    pub exhibits: Vec<Shown>,
    pub footnotes: Vec<Vec<Node>>,
    pub citations: Vec<Vec<Inline>>,
    /// What each label leads to.
    pub targets: BTreeMap<String, Target>,
    /// The values that were inserted into the prose.
    pub values: Vec<InlineValue>,
    pub branches: Vec<TakenBranch>,
}

/// A passage that was printed because its condition held.
pub struct TakenBranch {
    pub condition: String,
    /// Its first text.
    pub opening: Span,
    /// The heading that it stands under.
    pub section: String,
}

#[derive(Clone, Debug)]
pub struct Target {
    pub anchor: String,
    /// "Figure 2".
    pub name: Vec<Inline>,
}

#[derive(Clone, Debug)]
pub enum Node {
    Heading(Heading),
    Paragraph(Vec<Inline>),
    /// An item of a tight list.
    Line(Vec<Inline>),
    /// Numbered if it has a start.
    List {
        start: Option<u64>,
        items: Vec<Vec<Node>>,
    },
    Quote(Vec<Node>),
    Code(String),
    Rule,
    /// With its anchor and number, if it has them.
    Equation(Formula, Option<(String, usize)>),
    /// An index into `Document::exhibits`.
    Exhibit(usize),
    Caution(String),
    Bibliography(Vec<Work>),
}

#[derive(Clone, Debug)]
pub struct Heading {
    /// From 1, and never more than one deeper than the heading before.
    pub level: usize,
    pub anchor: String,
    pub number: Option<String>,
    pub content: Vec<Inline>,
}

#[derive(Clone, Debug)]
pub struct Work {
    pub anchor: String,
    pub content: Vec<Inline>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Inline {
    Text(String),
    Styled(Style, Vec<Inline>),
    Code(String),
    Math(Formula),
    /// A web or mail address, or a relative one.
    Link(String, Vec<Inline>),
    /// A key of `Document::targets`, and the words of the link if they are not the target's name.
    Reference(String, Option<Vec<Inline>>),
    /// An index into `Document::citations`.
    Citation(usize),
    /// An index into `Document::footnotes`.
    Footnote(usize),
    Image(Image),
    Break,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Emphasis,
    Strong,
    Struck,
    Subscript,
    Superscript,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    pub bytes: Arc<[u8]>,
    /// `png`, `jpeg`, `gif`, `webp` or `svg`.
    pub format: &'static str,
    pub alt: String,
}

/// A table or figure in its place.
pub struct Shown {
    pub anchor: String,
    /// "Figure 2"; an exhibit without a caption has none.
    pub name: Option<String>,
    pub caption: Vec<Inline>,
    pub content: Content,
    /// Each stands on a line of its own.
    pub notes: Vec<Vec<Inline>>,
    /// Absent for the author's own tables and pictures.
    pub origin: Option<Origin>,
}

pub enum Content {
    Grid(Grid),
    Drawing { svg: String, alt: String },
    Image(Image),
}

/// What an exhibit was made from.
pub struct Origin {
    pub block: String,
    /// The block as written.
    pub source: String,
    pub placed_at: Span,
    pub data: Vec<Download>,
}

/// The values behind an exhibit, as published.
pub struct Download {
    pub name: String,
    /// Relative to the report's folder.
    pub path: String,
    /// Its formats are settled, and hidden cells are empty.
    pub table: Table,
    /// The cells that patterns have made of its columns. Only the lock has them.
    pub printed: Vec<Column>,
    pub csv: String,
}

#[derive(Default)]
pub struct Grid {
    pub sides: Vec<Side>,
    /// The lines of headings above `head`, from the top. A column may be under none.
    pub spans: Vec<Vec<SpanningHead>>,
    pub head: Vec<Vec<Inline>>,
    pub rows: Vec<Row>,
    /// Whether the first column names the rows.
    pub has_row_heads: bool,
}

pub struct SpanningHead {
    pub columns: Range<usize>,
    pub words: Vec<Inline>,
}

#[derive(Default)]
pub struct Row {
    pub kind: RowKind,
    /// A row belongs to the last one above it that is less indented.
    pub indent: usize,
    pub cells: Vec<Cell>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RowKind {
    #[default]
    Body,
    Emphasised,
    /// Its one cell heads the rows that follow.
    Group,
    Total,
}

#[derive(Clone, Default)]
pub struct Cell {
    pub words: Vec<Inline>,
    pub shade: Option<Rgb>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Centre,
    Right,
}

impl Shown {
    pub(super) fn new(anchor: String, name: Option<String>) -> Self {
        Self {
            anchor,
            name,
            caption: Vec::new(),
            content: Content::Grid(Grid::default()),
            notes: Vec::new(),
            origin: None,
        }
    }
}

impl Row {
    pub fn of(cells: impl IntoIterator<Item = Vec<Inline>>) -> Self {
        Self {
            cells: cells.into_iter().map(Cell::from).collect(),
            ..Self::default()
        }
    }
}

impl From<Vec<Inline>> for Cell {
    fn from(words: Vec<Inline>) -> Self {
        Self { words, shade: None }
    }
}

impl Grid {
    /// The cells of a column, without the headings of groups.
    pub fn column(&self, index: usize) -> impl Iterator<Item = (&Row, &Cell)> {
        let rows = self.rows.iter().filter(|row| row.kind != RowKind::Group);
        rows.filter_map(move |row| Some((row, row.cells.get(index)?)))
    }

    /// The heading over a column in one line of `spans`.
    pub fn span_over(&self, line: usize, column: usize) -> Option<&SpanningHead> {
        let mut spans = self.spans[line].iter();
        spans.find(|span| span.columns.contains(&column))
    }
}

impl Inline {
    pub fn text(text: impl Into<String>) -> Vec<Inline> {
        vec![Inline::Text(text.into())]
    }
}

impl Document {
    /// The words alone, for titles, bookmarks and measuring.
    pub fn plain(&self, inlines: &[Inline]) -> String {
        inlines.iter().map(|inline| self.words_of(inline)).collect()
    }

    fn words_of(&self, inline: &Inline) -> String {
        match inline {
            Inline::Text(text) | Inline::Code(text) => text.clone(),
            Inline::Styled(_, inner)
            | Inline::Link(_, inner)
            | Inline::Reference(_, Some(inner)) => self.plain(inner),
            Inline::Math(formula) => formula.linear(),
            Inline::Reference(label, None) => self
                .targets
                .get(label)
                .map(|t| self.plain(&t.name))
                .unwrap_or_default(),
            Inline::Citation(index) => self
                .citations
                .get(*index)
                .map(|cited| self.plain(cited))
                .unwrap_or_default(),
            Inline::Image(image) => image.alt.clone(),
            Inline::Footnote(_) => String::new(),
            Inline::Break => " ".to_owned(),
        }
    }

    /// The abstract's first paragraph.
    pub fn description(&self) -> String {
        self.summary
            .iter()
            .find_map(|node| {
                if let Node::Paragraph(words) = node {
                    Some(self.plain(words))
                } else {
                    None
                }
            })
            .unwrap_or_default()
    }

    pub fn headings(&self) -> impl Iterator<Item = &Heading> {
        self.body.iter().filter_map(|node| {
            if let Node::Heading(heading) = node {
                Some(heading)
            } else {
                None
            }
        })
    }
}
