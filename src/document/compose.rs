//! Puts a document together from a report and the results of its blocks.

use std::collections::BTreeSet;

use pulldown_cmark::Parser;
use rayon::prelude::*;

use super::citations::{self, Citation, Cited, Form, Typeset};
use super::drawing::Pending;
use super::labels::Labels;
use super::markdown::{Reader, highest_heading};
use super::{Date, Document, Heading, Inline, Node, Work, statement};
use crate::book::Book;
use crate::diagnostic::{Diagnostic, Errors, Span};
use crate::prose::InlineValue;
use crate::prose::{Expanded, Inserted, Prose};
use crate::run::{Computed, Resources};
use crate::source::{Report, markdown_options};
use crate::table::Column;
use crate::values::Value;

/// A report with everything that was made from it.
pub struct Edition {
    pub report: Report,
    pub computed: Computed,
    pub document: Document,
}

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
    citations: Vec<Citation>,
}

/// Runs the report's blocks and composes its document. The edition is sound only if no error comes with it.
pub fn compose(book: &Book, report: Report, resources: Resources<'_>) -> (Edition, Errors) {
    let mut errors = Errors::default();
    let computed = Computed::new(book, &report, resources, &mut errors);
    let mut composer = Composer {
        prose: Prose::new(book, &report, &computed),
        document: Document {
            id: report.id.clone(),
            locale: report.locale.clone(),
            ..Document::default()
        },
        book,
        report: &report,
        computed: &computed,
        errors,
        labels: Labels::default(),
        pending: Vec::new(),
        requested: BTreeSet::new(),
        last_level: 0,
        section: String::new(),
        in_fragment: false,
        in_claim: false,
        citations: Vec::new(),
    };
    // The page's own parts have these.
    for reserved in ["contents", "abstract", "main", "footnotes"] {
        composer.labels.anchor(&format!("page-{reserved}"));
    }
    composer.title_page();
    if let Some(chapters) = composer.prose.chapters(&report, &mut composer.errors) {
        composer.chapters(&chapters);
        composer.finish();
    }
    let Composer {
        document, errors, ..
    } = composer;
    (
        Edition {
            report,
            computed,
            document,
        },
        errors,
    )
}

impl Composer<'_> {
    fn title_page(&mut self) {
        let report = self.report;
        let written = |key: &str| {
            let options = report.front_matter();
            options
                .get::<Value>(key)
                .map(|value| options.span(key).holding(&value.to_string()))
        };
        self.document.title = written("title")
            .map(|span| self.words(&span, &[]))
            .unwrap_or_default();
        self.document.subtitle = written("subtitle")
            .map(|span| self.words(&span, &[]))
            .unwrap_or_default();
        self.document.summary = written("abstract")
            .map(|span| self.passage(&span, &[]))
            .unwrap_or_default();
        self.document.authors = report.settings_for("authors").list("authors");
        self.document.paper = report
            .settings_for("paper")
            .get("paper")
            .unwrap_or("a4")
            .to_owned();
        let date = report.settings_for("date").get::<Value>("date");
        self.document.date = date.map(|date| Date::read(&date.to_string(), &report.locale));
    }

    fn chapters(&mut self, chapters: &[Expanded]) {
        self.requested = self
            .prose
            .requests()
            .into_iter()
            .map(|request| (request.block, request.exhibit))
            .collect();
        let later_events = chapters[1..]
            .iter()
            .flat_map(|chapter| Parser::new_ext(&chapter.markdown, markdown_options()));
        let later_top = highest_heading(later_events);

        let given = self.document.plain(&self.document.title);
        let mut first = Reader::new(self, &chapters[0]);
        let title = first.title(|written| given.is_empty() || written == given);
        let mut body = first.body(None);
        for chapter in &chapters[1..] {
            body.extend(Reader::new(self, chapter).body(later_top));
        }
        self.document.body = body;
        if given.is_empty() {
            self.document.title = title
                .filter(|title| !title.is_empty())
                .unwrap_or_else(|| Inline::text(&self.report.id));
        }
    }

    fn finish(&mut self) {
        let (report, book, citations) = (self.report, self.book, &self.citations);
        let pending = std::mem::take(&mut self.pending).into_par_iter();
        let (typeset, drawn): (_, Vec<_>) = rayon::join(
            || citations::typeset(citations, report, &book.files),
            || {
                pending
                    .map(|exhibit| exhibit.drawn(&report.locale, &book.config.disclosure))
                    .collect()
            },
        );
        self.document.exhibits = drawn
            .into_iter()
            .filter_map(|shown| self.errors.keep(shown))
            .collect();
        if let Some(typeset) = self.errors.keep(typeset) {
            self.bibliography(typeset);
        }
        if self.report.settings_for("reproduce").get("reproduce") == Some(true) {
            let statement = statement::nodes(self);
            self.document
                .body
                .extend(self.errors.keep(statement).unwrap_or_default());
        }
        let blocks: Vec<&str> = self
            .report
            .fences()
            .map(|fence| fence.name.text())
            .collect();
        let is_of_failed_block = |label: &str| {
            let name = label.split_once('-').map_or(label, |(_, name)| name);
            self.computed
                .failed
                .iter()
                .any(|failed| name == failed || name.starts_with(&format!("{failed}-")))
        };
        self.errors
            .keep(self.labels.check(&blocks, is_of_failed_block));
        self.document.targets = std::mem::take(&mut self.labels.targets);
    }

    fn bibliography(&mut self, typeset: Typeset) {
        let mut anchors = std::collections::BTreeMap::new();
        let mut works = Vec::new();
        for (key, content) in typeset.works {
            let anchor = self.labels.anchor(&format!("ref-{key}"));
            self.labels.offer(&anchor, &anchor, Vec::new());
            anchors.insert(key, anchor.clone());
            works.push(Work { anchor, content });
        }
        for ((words, is_note), citation) in typeset.citations.into_iter().zip(&self.citations) {
            let cited = match anchors.get(&citation.works[0].key) {
                _ if is_note => {
                    self.document.footnotes.push(vec![Node::Paragraph(words)]);
                    vec![Inline::Footnote(self.document.footnotes.len() - 1)]
                }
                Some(anchor) => vec![Inline::Reference(anchor.clone(), Some(words))],
                None => words,
            };
            self.document.citations.push(cited);
        }
        if works.is_empty() {
            return;
        }
        // A report that ends in a heading has left it for the list.
        if !matches!(self.document.body.last(), Some(Node::Heading(_))) {
            let heading = self.closing_heading(self.report.locale.phrase("references"));
            self.document.body.push(heading);
        }
        self.document.body.push(Node::Bibliography(works));
    }

    pub fn closing_heading(&mut self, words: String) -> Node {
        Node::Heading(Heading {
            level: 1,
            anchor: self.labels.anchor(&words),
            number: None,
            content: Inline::text(words),
        })
    }

    /// Short prose from a key, which also sees the values of `group`.
    pub fn passage(&mut self, span: &Span, group: &[Column]) -> Vec<Node> {
        let Some(expanded) = self.prose.fragment(span, group, &mut self.errors) else {
            return Vec::new();
        };
        let was_in_fragment = std::mem::replace(&mut self.in_fragment, true);
        let nodes = Reader::new(self, &expanded).body(None);
        self.in_fragment = was_in_fragment;
        nodes
    }

    /// As [`Composer::passage`], for one line such as a caption. "1. Quartal" is no list there.
    pub fn words(&mut self, span: &Span, group: &[Column]) -> Vec<Inline> {
        fn flattened(nodes: Vec<Node>) -> Vec<Inline> {
            let line = |node| match node {
                Node::Paragraph(words)
                | Node::Line(words)
                | Node::Heading(Heading { content: words, .. }) => words,
                Node::Equation(formula, _) => vec![Inline::Math(formula)],
                Node::Code(text) => Inline::text(text),
                Node::Quote(inner) => [Inline::text("> "), flattened(inner)].concat(),
                Node::List { start, items } => [
                    Inline::text(start.map_or("– ".to_owned(), |start| format!("{start}. "))),
                    flattened(items.concat()),
                ]
                .concat(),
                _ => Vec::new(),
            };
            nodes
                .into_iter()
                .map(line)
                .collect::<Vec<_>>()
                .join(&Inline::Text(" ".to_owned()))
        }
        flattened(self.passage(span, group))
    }

    /// Records an inserted value, and gives its text.
    pub fn publish(&mut self, value: Inserted, span: Span) -> String {
        if value.is_missing {
            let warning =
                Diagnostic::warning("this value is missing, and is printed as a dash").at(&span);
            self.errors.push(
                warning.hint("to say something else then, test it with `{% if … is none %}`"),
            );
        }
        if value.is_scaled_twice {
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

    pub fn record(&mut self, value: InlineValue) {
        self.document.values.push(InlineValue {
            section: self.section.clone(),
            ..value
        });
    }

    pub fn cite(&mut self, works: Vec<Cited>, form: Form, prefix: String, span: Span) -> Inline {
        self.citations.push(Citation {
            works,
            form,
            prefix,
            span,
        });
        Inline::Citation(self.citations.len() - 1)
    }
}
