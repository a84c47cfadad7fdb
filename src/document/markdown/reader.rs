//! The state that is kept while one piece of Markdown is read.

use std::iter::Peekable;
use std::ops::Range;

use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag};

use crate::diagnostic::{Diagnostic, Span};
use crate::document::composer::Composer;
use crate::document::model::Node;
use crate::prose::Expanded;
use crate::source::markdown_options;

/// Reading and writing recurse at each level. Our own choice, far beyond what a report needs.
const DEEPEST_NESTING: usize = 24;

type Events<'a> = Peekable<std::vec::IntoIter<(Event<'a>, Range<usize>)>>;

pub struct Reader<'a, 'c> {
    pub(super) composer: &'a mut Composer<'c>,
    pub(super) source: &'a Expanded,
    pub(super) events: Events<'a>,
    /// The level of the highest heading, which becomes level 1.
    pub(super) top_level: HeadingLevel,
    pub(super) in_footnote: bool,
    /// Exhibits that `show` has asked for inside the current paragraph.
    pub(super) following: Vec<Node>,
    /// Where the current section starts in the Markdown.
    pub(super) section_start: usize,
}

impl<'a, 'c> Reader<'a, 'c> {
    pub fn new(composer: &'a mut Composer<'c>, source: &'a Expanded) -> Self {
        let options =
            markdown_options() | Options::ENABLE_TABLES | Options::ENABLE_SMART_PUNCTUATION;
        let mut events: Vec<_> = Parser::new_ext(&source.markdown, options)
            .into_offset_iter()
            .collect();
        let mut depth = 0;
        let too_deep = events.iter().find(|(event, _)| {
            depth = depth + usize::from(matches!(event, Event::Start(_)))
                - usize::from(matches!(event, Event::End(_)));
            depth > DEEPEST_NESTING
        });
        if let Some((_, range)) = too_deep {
            let error = Diagnostic::error(format!(
                "this is nested more than {DEEPEST_NESTING} levels deep"
            ));
            composer.errors.push(
                error
                    .at(&source.span(range.clone()))
                    .hint("flatten the list or quotation"),
            );
            events.clear();
        }
        // Captions and labels may use the footnotes of the file that they stand in.
        if !composer.in_fragment {
            composer.footnote_labels.clear();
        }
        for (event, _) in &events {
            if let Event::Start(Tag::FootnoteDefinition(label)) = event {
                let footnotes = &mut composer.document.footnotes;
                (composer.footnote_labels).insert(label.to_lowercase(), footnotes.len());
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
            section_start: 0,
        }
    }

    pub(super) fn span(&self, range: Range<usize>) -> Span {
        self.source.span(range)
    }

    /// The index of the footnote with this label.
    pub(super) fn footnote(&self, label: &str) -> Option<usize> {
        let labels = &self.composer.footnote_labels;
        labels.get(&label.to_lowercase()).copied()
    }
}
