//! Prints or draws an exhibit, and keeps the data that it publishes.

use std::sync::Arc;

use super::download;
use super::model::{Callout, Content, Download, Inline, Node, Shown, Style};
use super::sketch::Sketch;
use super::table::{Plan, settled};
use crate::book::Disclosure;
use crate::diagnostic::Result;
use crate::disclosure::Protection;
use crate::exhibit::figure::Figure;
use crate::locale::{Locale, Text};
use crate::plot::{self, Palette};
use crate::table::{Column, Mark, Table};

/// An exhibit that has its place and its words, but may still have to be drawn.
pub struct Pending {
    pub shown: Shown,
    /// The sentences of its method, and its cautions.
    pub generated: Vec<String>,
    pub undrawn: Option<Undrawn>,
}

pub enum Undrawn {
    /// For each of its tables, the cells of its patterns.
    Table(Vec<Vec<Column>>, Box<Plan>),
    Figure {
        figure: Box<Figure>,
        /// In pixels.
        height: Option<f64>,
        /// The author's alternative text.
        alt: Option<String>,
    },
}

/// What all exhibits of a report are drawn with.
pub struct Studio<'a> {
    pub locale: &'a Locale,
    pub protection: &'a Protection,
    pub palette: Arc<Palette>,
    pub footnotes: &'a [Vec<Node>],
}

impl From<Shown> for Pending {
    fn from(shown: Shown) -> Self {
        Self {
            shown,
            generated: Vec::new(),
            undrawn: None,
        }
    }
}

impl Undrawn {
    /// The data that it shows, by name.
    pub fn tables(&self) -> Vec<(String, Table)> {
        match self {
            Self::Table(_, plan) => plan.tables(),
            Self::Figure { figure, .. } => figure.tables(),
        }
    }
}

impl Pending {
    pub fn figure(&self) -> Option<&Figure> {
        match &self.undrawn {
            Some(Undrawn::Figure { figure, .. }) => Some(figure),
            _ => None,
        }
    }

    pub fn drawn(mut self, studio: &Studio<'_>) -> Result<Shown> {
        let (Some(undrawn), Some(origin)) = (self.undrawn, self.shown.origin.as_mut()) else {
            return Ok(self.shown);
        };
        let (locale, rules, anchor) = (studio.locale, &studio.protection.rules, &self.shown.anchor);
        let mut of_figure = Vec::new();
        let (tables, printed, content) = match undrawn {
            Undrawn::Table(printed, plan) => {
                self.generated
                    .extend(plan.data.is_empty().then(|| locale.phrase("no-rows")));
                origin.spread = plan.spread(locale, rules);
                for own in origin
                    .spread
                    .iter_mut()
                    .filter(|_| studio.protection.is_on())
                {
                    own.values = download::printed_digits(&own.values);
                }
                (
                    plan.tables(),
                    printed,
                    Content::Grid(plan.grid(locale, rules)),
                )
            }
            Undrawn::Figure {
                mut figure,
                height,
                alt,
            } => {
                figure.change_tables(&|table| studio.protection.with_own_counts(table));
                let alt = alt.filter(|alt| !alt.trim().is_empty());
                let has_own_alt = alt.is_some();
                let alt = alt.unwrap_or_else(|| plot::describe(&figure, locale));
                of_figure = figure.data();
                let tables = of_figure
                    .iter()
                    .map(|own| (own.name.clone(), settled(&own.table, &[])));
                let sketch = Sketch {
                    figure,
                    palette: Arc::clone(&studio.palette),
                    locale: locale.clone(),
                    anchor: anchor.clone(),
                    alt,
                    has_own_alt,
                };
                let drawn = sketch
                    .draw(height)
                    .map_err(|errors| errors.or_at(&origin.placed_at))?;
                (
                    tables.collect(),
                    Vec::new(),
                    Content::Drawing(drawn, sketch.into()),
                )
            }
        };
        let marks = disclosure_notes(&tables, rules, !matches!(content, Content::Grid(_)));
        self.generated
            .extend(marks.iter().map(|note| locale.text(note)));
        origin.data = downloads(tables, printed, anchor, studio.protection);
        for (download, data) in origin.data.iter_mut().zip(of_figure) {
            download.heading = data
                .heading
                .map(|own| locale.text(&own))
                .unwrap_or_default();
            download.is_curve = data.is_curve;
        }
        self.shown.content = content;
        let lettered = self.shown.footnotes.iter().enumerate();
        let mut notes =
            Vec::from_iter(lettered.map(|(at, &index)| note(at, &studio.footnotes[index])));
        if !self.generated.is_empty() {
            self.shown.generated_note = Some(notes.len());
            notes.push(Inline::text(self.generated.join(" ")));
        }
        self.shown.notes.splice(..0, notes);
        Ok(self.shown)
    }
}

/// The raised letter of an exhibit's footnote. After z come aa, bb and so on.
pub fn note_mark(position: usize) -> Inline {
    let letter = char::from(b'a' + (position % 26) as u8);
    let letters = letter.to_string().repeat(1 + position / 26);
    Inline::Styled(Style::Superscript, Inline::text(letters))
}

fn note(position: usize, text: &[Node]) -> Vec<Inline> {
    let mut words = vec![note_mark(position)];
    add_words(text, &mut words);
    words
}

/// A note has one paragraph.
fn add_words(nodes: &[Node], words: &mut Vec<Inline>) {
    for node in nodes {
        let own = match node {
            Node::Paragraph(own) | Node::Line(own) => own.clone(),
            Node::Heading(heading) => heading.content.clone(),
            Node::Code(code) => vec![Inline::Code(code.clone())],
            Node::Equation(formula, _) => vec![Inline::Math(formula.clone())],
            Node::Definitions(entries) => {
                for (term, text) in entries {
                    add_words(&[&[Node::Line(term.clone())], &text[..]].concat(), words);
                }
                continue;
            }
            Node::Quote(inner) | Node::Callout(Callout { body: inner, .. }) => {
                add_words(inner, words);
                continue;
            }
            Node::List { items, .. } => {
                add_words(&items.concat(), words);
                continue;
            }
            _ => continue,
        };
        words.extend(Inline::text(" ").into_iter().chain(own));
    }
}

fn downloads(
    tables: Vec<(String, Table)>,
    printed: Vec<Vec<Column>>,
    anchor: &str,
    protection: &Protection,
) -> Vec<Download> {
    let (mut downloads, mut printed) = (Vec::new(), printed.into_iter());
    for (position, (name, mut table)) in tables.into_iter().enumerate() {
        if protection.is_on() {
            table = download::as_printed(&table);
        }
        // Anchors have no points, so no other exhibit's file can have this name.
        let suffix = if position == 0 {
            String::new()
        } else {
            format!(".{}", position + 1)
        };
        downloads.push(Download {
            name,
            path: format!("data/{anchor}{suffix}.csv"),
            csv: download::csv(&table, &protection.rules.marker, protection.is_on()),
            printed: printed.next().unwrap_or_default(),
            table,
            heading: String::new(),
            is_curve: false,
        });
    }
    downloads
}

/// What the marks in these tables mean. A figure says itself what it leaves out.
fn disclosure_notes(tables: &[(String, Table)], rules: &Disclosure, is_figure: bool) -> Vec<Text> {
    let has = |mark| {
        tables
            .iter()
            .flat_map(|(_, table)| table.columns())
            .any(|column| column.has_mark(mark))
    };
    let mut notes = Vec::new();
    if has(Mark::Hidden) && !is_figure {
        notes.push(rules.hidden_note());
    }
    if let Some(events) = rules.no_rate_below.filter(|_| has(Mark::TooFew)) {
        notes.push(Text::phrase("too-few-note").with("events", events));
    }
    if let Some(events) = rules.unreliable_below.filter(|_| has(Mark::Unreliable)) {
        notes.extend(match is_figure {
            true => Some(Text::phrase("unreliable-figure-note").with("events", events)),
            false => rules.unreliable_note(),
        });
    }
    if let Some(step) = rules.round_to.filter(|_| has(Mark::Rounded)) {
        notes.push(Text::phrase("rounded-note").with("step", step));
    }
    notes
}
