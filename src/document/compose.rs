//! Puts a document together from a report and the results of its blocks.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::citations::{self, SetCitation, Typeset};
use super::composer::Composer;
use super::date::Date;
use super::drawing::{Pending, Studio};
use super::markdown::{Reader, highest_heading};
use super::model::{Document, Inline, Node, Source, Work, Written};
use super::{figure, passages, statement};
use crate::book::Book;
use crate::diagnostic::{Errors, Span};
use crate::plot::Palette;
use crate::prose::Expanded;
use crate::run::Computed;
use crate::source::Report;
use crate::values::Value;

impl<'a> Composer<'a> {
    /// Writes the text and places the exhibits, which settles what the report publishes.
    pub fn write(
        book: &'a Book,
        report: &'a Report,
        computed: &'a Computed,
        is_for_review: bool,
    ) -> Self {
        let mut composer = Self {
            is_for_review,
            ..Self::new(book, report, computed)
        };
        composer.errors.keep(computed.check_editions(report));
        composer.title_page();
        if let Some(chapters) = composer.prose.chapters(report, &mut composer.errors) {
            composer.chapters(&chapters);
            composer.is_written = true;
        }
        composer
    }

    /// Draws the exhibits and sets the references. The document is sound only if no error comes with it.
    pub fn into_document(mut self) -> (Document, Errors) {
        if self.is_written {
            self.finish();
        }
        (self.document, self.errors)
    }

    fn title_page(&mut self) {
        let report = self.report;
        self.document.title = self.opening_line("title");
        self.document.subtitle = self.opening_line("subtitle");
        if let Some(span) = front_matter_span(report, "abstract") {
            let first_value = self.document.values.len();
            self.document.summary = self.passage(&span, &[]);
            let mut nodes = vec![self.source_of_key(span, first_value)];
            nodes.extend(self.document.summary.clone());
            // The lock must know an abstract that prints nothing yet.
            nodes.extend((nodes.len() == 1).then(|| Node::Line(Vec::new())));
            self.opening.push(("abstract", nodes));
        }
        self.document.authors = report.settings_for("authors").list("authors");
        self.document.paper = report
            .settings_for("paper")
            .get("paper")
            .unwrap_or("a4")
            .to_owned();
        let [has_title_page, has_contents] =
            ["title-page", "contents"].map(|key| report.settings_for(key).get(key) != Some(false));
        (self.document.has_title_page, self.document.has_contents) = (has_title_page, has_contents);
        let date = report.settings_for("date").get::<Value>("date");
        self.document.date = date.map(|date| Date::read(&date.to_string(), &report.locale));
    }

    fn opening_line(&mut self, key: &'static str) -> Vec<Inline> {
        let Some(span) = front_matter_span(self.report, key) else {
            return Vec::new();
        };
        let first_value = self.document.values.len();
        let words = self.words(&span, &[]);
        let nodes = vec![
            self.source_of_key(span, first_value),
            Node::Line(words.clone()),
        ];
        self.opening.push((key, nodes));
        words
    }

    fn source_of_key(&self, span: Span, first_value: usize) -> Node {
        Node::From(Source::Key(Written {
            spans: vec![span],
            values: first_value..self.document.values.len(),
            ..Written::default()
        }))
    }

    fn chapters(&mut self, chapters: &[Expanded]) {
        self.requested = self
            .prose
            .requests()
            .into_iter()
            .map(|request| (request.block, request.exhibit))
            .chain(self.computed.results().flat_map(figure::parts_of))
            .collect();
        let later_top = highest_heading(&chapters[1..]);

        let given = self.document.plain(&self.document.title);
        let mut first = Reader::new(self, &chapters[0]);
        let title = first.title(|written| given.is_empty() || written == given);
        let mut body = first.body(None);
        for chapter in &chapters[1..] {
            body.extend(Reader::new(self, chapter).body(later_top));
        }
        self.document.body = body;
        if given.is_empty() {
            let named = Inline::text(self.report.id.replace('/', ": "));
            let title = title.filter(|(words, _)| !words.is_empty());
            let (words, source) = title.unwrap_or((named, Node::From(Source::Other)));
            self.opening
                .insert(0, ("title", vec![source, Node::Line(words.clone())]));
            self.document.title = words;
        }
        self.document.body.push(Node::From(Source::Other));
    }

    fn finish(&mut self) {
        self.warn_of_unused_keys();
        self.drop_idle_cautions();
        let (report, book, citations) = (self.report, self.book, &self.citations);
        let pending = std::mem::take(&mut self.pending);
        let figures = Vec::from_iter(pending.iter().filter_map(Pending::figure));
        let studio = Studio {
            locale: &report.locale,
            protection: &self.computed.protection,
            palette: Palette::new(&book.config.colours, &figures, &report.locale).into(),
            footnotes: &self.document.footnotes,
        };
        let (typeset, drawn): (_, Vec<_>) = rayon::join(
            || citations::typeset(citations, report, &book.files),
            || {
                pending
                    .into_par_iter()
                    .map(|own| own.drawn(&studio))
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
            self.document.body.push(Node::From(Source::Statement));
            self.document
                .body
                .extend(self.errors.keep(statement).unwrap_or_default());
        }
        let blocks: Vec<&str> = self
            .report
            .fences()
            .map(|fence| fence.name.text())
            .collect();
        let computed = self.computed;
        self.errors.keep(
            self.labels
                .check(&blocks, |label| is_of_failed_block(label, computed)),
        );
        self.document.targets = std::mem::take(&mut self.labels.targets);
        passages::list(&mut self.document, &self.opening);
    }

    fn bibliography(&mut self, typeset: Typeset) {
        let mut anchors = BTreeMap::new();
        let mut works = Vec::new();
        for (key, content) in typeset.works {
            let anchor = self.labels.anchor(&format!("ref-{key}"));
            self.labels.offer(&anchor, &anchor, Vec::new());
            anchors.insert(key, anchor.clone());
            works.push(Work { anchor, content });
        }
        for (set, citation) in typeset.citations.into_iter().zip(&self.citations) {
            let SetCitation {
                has_space,
                words,
                note,
            } = set;
            let mut cited = Vec::from_iter(has_space.then(|| Inline::Text(" ".to_owned())));
            match anchors
                .get(&citation.works[0].key)
                .filter(|_| !words.is_empty())
            {
                Some(anchor) => cited.push(Inline::Reference(anchor.clone(), Some(words))),
                None => cited.extend(words),
            }
            if !note.is_empty() {
                cited.push(Inline::Footnote(self.document.footnotes.len()));
                self.document.footnotes.push(vec![Node::Paragraph(note)]);
            }
            self.document.citations.push(cited);
        }
        if works.is_empty() {
            return;
        }
        // A report that ends in a heading has left it for the list.
        let mut printed = self
            .document
            .body
            .iter()
            .filter(|node| !matches!(node, Node::From(_)));
        if !matches!(printed.next_back(), Some(Node::Heading(_))) {
            let heading = self.closing_heading(self.report.locale.phrase("references"));
            self.document.body.push(heading);
        }
        self.document.body.push(Node::Bibliography(works));
    }
}

/// What the front matter says for `key`, with its place.
fn front_matter_span(report: &Report, key: &str) -> Option<Span> {
    let options = report.front_matter();
    let value = options.get::<Value>(key)?;
    Some(options.span(key).holding(&value.to_string()))
}

fn is_of_failed_block(label: &str, computed: &Computed) -> bool {
    let name = label.split_once('-').map_or(label, |(_, name)| name);
    computed
        .failed
        .iter()
        .any(|failed| name == failed || name.starts_with(&format!("{failed}-")))
}
