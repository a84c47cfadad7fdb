//! The parts of a document.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::date::Date;
use super::sketch::Sketch;
use crate::diagnostic::{Result, Span};
use crate::locale::Locale;
use crate::math::Formula;
use crate::plot::Drawn;
use crate::prose::InlineValue;
use crate::table::{Column, Table};
use crate::values::Rgb;

/// Chapters and their sections, which keeps the contents short.
pub const DEEPEST_IN_CONTENTS: usize = 2;

#[derive(Default)]
pub struct Document {
    pub id: String,
    pub locale: Locale,
    pub paper: String,
    pub has_title_page: bool,
    pub has_contents: bool,
    pub title: Vec<Inline>,
    pub subtitle: Vec<Inline>,
    pub authors: Vec<String>,
    /// As printed, and as a day if it could be read as one.
    pub date: Option<(String, Option<Date>)>,
    pub summary: Vec<Node>,
    pub body: Vec<Node>,
    pub exhibits: Vec<Shown>,
    pub footnotes: Vec<Vec<Node>>,
    /// For those that the author has written, their labels.
    pub footnote_labels: BTreeMap<usize, String>,
    pub citations: Vec<Vec<Inline>>,
    /// What each label leads to.
    pub targets: BTreeMap<String, Target>,
    /// The values that were inserted into the prose.
    pub values: Vec<InlineValue>,
    pub branches: Vec<TakenBranch>,
    /// All its text, in the order of reading.
    pub passages: Vec<Passage>,
    /// The files that links lead to, by their paths in the report's folder.
    pub attachments: BTreeMap<String, Vec<u8>>,
}

/// A paragraph, a heading, a caption, a row of the author's own table, or the like.
pub struct Passage {
    /// What it is and what it stands in, such as `heading 2` or `quote, item`. Empty for a plain paragraph.
    pub form: String,
    pub words: Vec<Inline>,
    pub source: Source,
    /// The index of the exhibit that it belongs to.
    pub exhibit: Option<usize>,
    /// The indices of the footnotes that it refers to.
    pub footnotes: Vec<usize>,
    /// The indices of the values that were inserted while it was read.
    pub values: Range<usize>,
}

/// Where the words of a passage come from.
#[derive(Clone, Debug)]
pub enum Source {
    Text(Written),
    /// A key of the front matter.
    Key(Written),
    /// This key of its exhibit.
    Exhibit(&'static str),
    /// The program has worded what the results say.
    Results,
    /// The closing statement of how to reproduce the report.
    Statement,
    /// The settings, or the list of references.
    Other,
}

/// What the author wrote for a part of the text.
#[derive(Clone, Debug, Default)]
pub struct Written {
    pub spans: Vec<Span>,
    /// Those of the branches that open in it.
    pub conditions: Vec<String>,
    /// Indices into `Document::values`.
    pub values: Range<usize>,
    /// Whether it has sentences of `method`.
    pub has_method: bool,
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
    /// A numbered one has a number for each item.
    List {
        numbers: Option<Vec<u64>>,
        items: Vec<Vec<Node>>,
    },
    /// Terms, each with its text.
    Definitions(Vec<(Vec<Inline>, Vec<Node>)>),
    Quote(Vec<Node>),
    Callout(Callout),
    PageBreak,
    Code(String),
    Rule,
    /// With its anchor and number, if it has them.
    Equation(Formula, Option<(String, usize)>),
    /// An index into `Document::exhibits`.
    Exhibit(usize),
    Caution(String),
    Bibliography(Vec<Work>),
    /// Says where the nodes after it come from. A finished document has `passages` in place of these.
    From(Source),
}

/// A box that stands out from the text.
#[derive(Clone, Debug)]
pub struct Callout {
    pub kind: CalloutKind,
    pub title: Vec<Inline>,
    pub body: Vec<Node>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CalloutKind {
    Note,
    Tip,
    Important,
    Warning,
    Caution,
    KeyPoints,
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
    /// Only in an edition for review.
    Number(Proof, String),
}

/// What stands behind a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proof {
    /// Nothing: the author has typed it.
    Typed,
    /// The trail with this index. Those of `Document::values` come first, in their order.
    Trail(usize),
    /// The same for a value that no data and no parameter are known to stand behind.
    Untraced(usize),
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
    /// That of its file.
    pub name: String,
    pub width: Option<Width>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Width {
    /// Of the text's width.
    Share(f64),
    Points(f64),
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
    /// The footnotes that its first notes repeat.
    pub footnotes: Vec<usize>,
    /// The index of the note that the program has worded. The author's own follow it.
    pub generated_note: Option<usize>,
    /// Absent for the author's own tables and pictures.
    pub origin: Option<Origin>,
}

pub enum Content {
    Grid(Grid),
    Drawing(Drawn, Arc<Sketch>),
    Image(Image),
}

/// What an exhibit was made from.
pub struct Origin {
    pub block: String,
    /// The values of its `by` group.
    pub key: Vec<Column>,
    /// The numbers in the notes of its method, before rounding.
    pub noted: Vec<f64>,
    /// The block as written.
    pub source: String,
    pub placed_at: Span,
    pub data: Vec<Download>,
    /// For a table, its values in the rows and columns in which they are printed.
    pub spread: Vec<SpreadColumn>,
}

/// The values of a printed column. One of intervals or of a pattern has several.
pub struct SpreadColumn {
    /// That of the grid; `None` for the names of the groups.
    pub printed_in: Option<usize>,
    pub values: Column,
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
    /// That of its chart, if the figure has several.
    pub heading: String,
    /// Whether its rows are only the points of a curve.
    pub is_curve: bool,
}

#[derive(Default)]
pub struct Grid {
    pub sides: Vec<Side>,
    /// The lines of headings above `head`, from the top. A column may be under none.
    pub spans: Vec<Vec<SpanningHead>>,
    pub head: Vec<Vec<Inline>>,
    /// For each heading the value that it holds. Most tables have none.
    pub behind_head: Vec<Option<Behind>>,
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
    /// `None` for a label.
    pub behind: Option<Behind>,
}

/// The values that a cell prints.
#[derive(Clone)]
pub struct Behind {
    /// Among the rows of its exhibit's data, and then those of the totals.
    pub row: usize,
    /// If there are none, it prints all the numbers of the row.
    pub columns: Arc<[String]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Centre,
    Right,
}

impl CalloutKind {
    pub const ALL: [Self; 6] = [
        Self::Note,
        Self::Tip,
        Self::Important,
        Self::Warning,
        Self::Caution,
        Self::KeyPoints,
    ];

    /// As authors and templates write it.
    pub fn name(self) -> &'static str {
        [
            "note",
            "tip",
            "important",
            "warning",
            "caution",
            "key-points",
        ][self as usize]
    }
}

impl Node {
    #[cfg(feature = "pdf")]
    pub fn holds_exhibit(&self) -> bool {
        matches!(self, Self::Exhibit(_))
            || self
                .children()
                .into_iter()
                .flatten()
                .any(Self::holds_exhibit)
    }

    /// The runs of nodes inside it.
    pub fn children(&self) -> Vec<&Vec<Node>> {
        match self {
            Self::Quote(body) | Self::Callout(Callout { body, .. }) => vec![body],
            Self::List { items, .. } => items.iter().collect(),
            Self::Definitions(entries) => entries.iter().map(|(_, text)| text).collect(),
            _ => Vec::new(),
        }
    }

    pub fn children_mut(&mut self) -> Vec<&mut Vec<Node>> {
        match self {
            Self::Quote(body) | Self::Callout(Callout { body, .. }) => vec![body],
            Self::List { items, .. } => items.iter_mut().collect(),
            Self::Definitions(entries) => entries.iter_mut().map(|(_, text)| text).collect(),
            _ => Vec::new(),
        }
    }
}

impl Shown {
    pub(super) fn new(anchor: String, name: Option<String>) -> Self {
        Self {
            anchor,
            name,
            caption: Vec::new(),
            content: Content::Grid(Grid::default()),
            notes: Vec::new(),
            footnotes: Vec::new(),
            generated_note: None,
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
        Self {
            words,
            ..Self::default()
        }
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

    /// The line of the head in which a column's own heading begins: it reaches up to the lowest that spans it.
    pub fn heading_line(&self, column: usize) -> usize {
        let lowest = (0..self.spans.len()).rfind(|&line| self.span_over(line, column).is_some());
        lowest.map_or(0, |line| line + 1)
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
            Inline::Text(text) | Inline::Code(text) | Inline::Number(_, text) => text.clone(),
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

    /// The day for a file's properties.
    pub fn day(&self) -> Result<Option<Date>> {
        Date::of_report(self.date.as_ref().and_then(|(_, day)| *day))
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
