//! The state that is kept while one piece of Markdown is read.

use std::iter::Peekable;
use std::ops::Range;

use pulldown_cmark::{Event, HeadingLevel, Tag};

use super::events;
use crate::diagnostic::Span;
use crate::document::composer::Composer;
use crate::document::model::{Node, Source, Written};
use crate::prose::Expanded;

pub struct Reader<'a, 'c> {
    pub(super) composer: &'a mut Composer<'c>,
    pub(super) source: &'a Expanded,
    pub(super) events: Peekable<std::vec::IntoIter<(Event<'a>, Range<usize>)>>,
    /// The level of the highest heading, which becomes level 1.
    pub(super) top_level: HeadingLevel,
    pub(super) in_footnote: bool,
    /// Exhibits that `show` has asked for inside the current paragraph.
    pub(super) following: Vec<Node>,
    /// The label of the last picture, for the paragraph that it stands alone in.
    pub(super) picture_label: Option<String>,
    /// Where the current section starts in the Markdown.
    pub(super) section_start: usize,
    /// Where the last inline that was read ends there.
    pub(super) read_to: usize,
}

/// How things stood before a passage was read.
pub(super) struct Start {
    offset: usize,
    /// Where the passage before it ends.
    read_to: usize,
    values: usize,
    methods: usize,
}

impl<'a, 'c> Reader<'a, 'c> {
    pub fn new(composer: &'a mut Composer<'c>, source: &'a Expanded) -> Self {
        let events = events::parse(source, &mut composer.errors);
        // Captions and labels may use the footnotes of the file that they stand in.
        if !composer.in_fragment {
            composer.footnote_labels.clear();
        }
        for (event, _) in &events {
            if let Event::Start(Tag::FootnoteDefinition(label)) = event {
                let footnotes = &mut composer.document.footnotes;
                (composer.footnote_labels).insert(label.to_lowercase(), footnotes.len());
                (composer.document.footnote_labels).insert(footnotes.len(), label.to_lowercase());
                footnotes.push(Vec::new());
            }
        }
        let events = events.into_iter().peekable();
        Self {
            composer,
            source,
            events,
            top_level: HeadingLevel::H1,
            in_footnote: false,
            following: Vec::new(),
            picture_label: None,
            section_start: 0,
            read_to: 0,
        }
    }

    pub(super) fn span(&self, range: Range<usize>) -> Span {
        self.source.span(range)
    }

    /// For a passage that begins at this offset of the Markdown.
    pub(super) fn start(&self, offset: usize) -> Start {
        Start {
            offset,
            read_to: self.read_to.min(offset),
            values: self.composer.document.values.len(),
            methods: self.composer.methods,
        }
    }

    /// The source of what has been read since `start`, which reaches at least to `end`. Short prose has that of its key.
    pub(super) fn source_since(&self, start: &Start, end: usize) -> Option<Node> {
        if self.composer.in_fragment {
            return None;
        }
        let range = start.offset..end.max(self.read_to).max(start.offset);
        let branches = self.source.branches(start.read_to..range.end);
        Some(Node::From(Source::Text(Written {
            conditions: branches
                .map(|(condition, _)| condition.to_owned())
                .collect(),
            spans: self.source.spans(range),
            values: start.values..self.composer.document.values.len(),
            has_method: self.composer.methods > start.methods,
        })))
    }

    /// Drops the text up to the offset `end`, where `last` closes it. That may lie inside an event.
    pub(super) fn skip_text_before(&mut self, end: usize, last: char) {
        while let Some((Event::Text(_) | Event::SoftBreak, range)) = self.events.peek()
            && range.end <= end
        {
            self.events.next();
        }
        if let Some((Event::Text(text), range)) = self.events.peek_mut()
            && range.start < end
        {
            let rest = text.split_once(last).map_or("", |(_, rest)| rest);
            (*text, range.start) = (rest.to_owned().into(), end);
        }
    }

    /// The index of the footnote with this label.
    pub(super) fn footnote(&self, label: &str) -> Option<usize> {
        let labels = &self.composer.footnote_labels;
        labels.get(&label.to_lowercase()).copied()
    }
}
