//! The state that is kept while a document is put together.

use std::collections::{BTreeMap, BTreeSet};

use super::citations::{Citation, Cited};
use super::drawing::{Pending, note_mark};
use super::labels::Labels;
use super::model::{Document, Heading, Inline, Node, Proof};
use super::typed::numbers_in;
use crate::book::Book;
use crate::diagnostic::{Diagnostic, Errors, Span};
use crate::prose::{InlineValue, Inserted, Prose};
use crate::run::Computed;
use crate::source::Report;
use crate::source::wording::names_in;

pub struct Composer<'a> {
    pub book: &'a Book,
    pub report: &'a Report,
    pub computed: &'a Computed,
    pub prose: Prose,
    pub errors: Errors,
    pub labels: Labels,
    pub document: Document,
    /// The exhibits, in the order of their indices. They are drawn together at the end.
    pub pending: Vec<Pending>,
    /// The blocks and exhibits that `show` places, so that their blocks do not.
    pub requested: BTreeSet<(String, Option<String>)>,
    /// The level of the last heading.
    pub last_level: usize,
    /// The number and words of the last heading.
    pub section: String,
    /// Whether a caption or other short prose is being read.
    pub in_fragment: bool,
    pub in_claim: bool,
    /// Whether the cells of a pattern are being read. Missing values are usual there.
    pub in_pattern: bool,
    /// The index of each footnote that the current file defines, by its label.
    pub footnote_labels: BTreeMap<String, usize>,
    /// While an exhibit's words are read, the footnotes that go under it.
    pub exhibit_notes: Option<Vec<usize>>,
    /// The keys of layout that have had an effect, each with its block.
    pub used_keys: BTreeSet<(String, &'static str)>,
    /// The cautions that stand where their blocks do, each with its block and group.
    pub standing_cautions: Vec<(String, usize, String)>,
    /// Whether the text could be read to its end.
    pub is_written: bool,
    pub citations: Vec<Citation>,
    /// The title, the subtitle and the abstract, each with its source.
    pub opening: Vec<(&'static str, Vec<Node>)>,
    /// How often `method` has been called.
    pub methods: usize,
    /// Whether each number is to say what stands behind it.
    pub is_for_review: bool,
}

impl<'a> Composer<'a> {
    pub fn new(book: &'a Book, report: &'a Report, computed: &'a Computed) -> Self {
        let mut labels = Labels::default();
        // The page's own parts have these.
        for reserved in ["contents", "abstract", "main", "footnotes"] {
            labels.anchor(&format!("page-{reserved}"));
        }
        Self {
            book,
            report,
            computed,
            prose: Prose::new(book, report, computed),
            errors: Errors::default(),
            is_written: false,
            labels,
            document: Document {
                id: report.id.clone(),
                locale: report.locale.clone(),
                ..Document::default()
            },
            pending: Vec::new(),
            requested: BTreeSet::new(),
            last_level: 0,
            section: String::new(),
            in_fragment: false,
            in_claim: false,
            in_pattern: false,
            footnote_labels: BTreeMap::new(),
            exhibit_notes: None,
            used_keys: BTreeSet::new(),
            standing_cautions: Vec::new(),
            citations: Vec::new(),
            opening: Vec::new(),
            methods: 0,
            is_for_review: false,
        }
    }

    pub fn closing_heading(&mut self, words: String) -> Node {
        Node::Heading(Heading {
            level: 1,
            anchor: self.labels.anchor(&words),
            number: None,
            content: Inline::text(words),
        })
    }

    /// Records an inserted value, and gives its text.
    pub fn publish(&mut self, value: Inserted, span: Span) -> String {
        if value.is_missing && !self.in_pattern {
            let warning =
                Diagnostic::warning("this value is missing, and is printed as a dash").at(&span);
            self.errors.push(
                warning.hint("to say something else then, test it with `{% if … is none %}`"),
            );
        }
        if value.printed.is_scaled_twice {
            let warning = Diagnostic::warning(
                "`pct` multiplies this by 100, but `per` has scaled it already",
            )
            .at(&span);
            self.errors
                .push(warning.hint("print it with `num`, or remove `per` from its block"));
        }
        let text = value.printed.text.clone();
        self.record(value.published_at(span));
        text
    }

    /// `text` is that of the value that was recorded last.
    pub fn last_value(&self, text: String) -> Inline {
        let values = &self.document.values;
        let Some(value) = values.last().filter(|_| self.marks_numbers()) else {
            return Inline::Text(text);
        };
        if value.numbers.is_empty()
            && text != self.report.rules.marker
            && numbers_in(&text).is_empty()
        {
            return Inline::Text(text);
        }
        let is_parameter = |name: &String| self.report.parameters.contains_key(name);
        let is_traced =
            !value.origin.blocks.is_empty() || names_in(&value.expression).iter().any(is_parameter);
        let proof = if is_traced {
            Proof::Trail
        } else {
            Proof::Untraced
        };
        Inline::Number(proof(values.len() - 1), text)
    }

    /// A cell of a pattern is marked as a whole.
    pub fn marks_numbers(&self) -> bool {
        self.is_for_review && !self.in_pattern
    }

    pub fn record(&mut self, value: InlineValue) {
        self.document.values.push(InlineValue {
            section: self.section.clone(),
            ..value
        });
    }

    /// The mark of the footnote with this index. In an exhibit it is a letter, and the note goes under that.
    pub fn footnote_mark(&mut self, index: usize) -> Inline {
        let Some(notes) = &mut self.exhibit_notes else {
            return Inline::Footnote(index);
        };
        let earlier = notes.iter().position(|&known| known == index);
        notes.extend(earlier.is_none().then_some(index));
        note_mark(earlier.unwrap_or(notes.len() - 1))
    }

    /// Adds a citation to `words`.
    pub fn cite(&mut self, works: Vec<Cited>, span: Span, words: &mut Vec<Inline>) {
        let follows_space = match words.last_mut() {
            Some(Inline::Text(text)) if text.ends_with(' ') => text.pop().is_some(),
            _ => false,
        };
        words.push(Inline::Citation(self.citations.len()));
        self.citations.push(Citation {
            works,
            follows_space,
            span,
        });
    }
}
