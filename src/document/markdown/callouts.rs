//! Boxes, as GitHub writes them with `> [!NOTE]`, and Quarto with `::: {.callout-note}`.

use std::ops::Range;

use pulldown_cmark::{Event, Tag, TagEnd};

use super::attributes::Attributes;
use super::nodes::trimmed;
use super::reader::Reader;
use crate::diagnostic::Diagnostic;
use crate::document::model::{Callout, CalloutKind, Inline, Node};
use crate::source::FENCE;

impl Reader<'_, '_> {
    pub(super) fn quote_or_box(&mut self, range: Range<usize>) -> Vec<Node> {
        let markdown = &self.source.markdown;
        if let Some(opening) = markdown[range.clone()].strip_prefix(FENCE) {
            return self.fenced(opening, range);
        }
        let first_line = markdown[range.clone()].lines().next().unwrap_or_default();
        let marker = first_line.trim_start_matches(['>', ' ']).strip_prefix("[!");
        let Some((name, after)) = marker.and_then(|rest| rest.split_once(']')) else {
            return vec![Node::Quote(self.nodes())];
        };
        let line_end = range.start + first_line.len();
        let Some(kind) = kind_named(name) else {
            self.warn_of_kind(range.start..line_end, "its first line is printed");
            return vec![Node::Quote(self.nodes())];
        };
        self.events.next();
        self.skip_text_before(line_end - after.len(), ']');
        let start = self.start(range.start);
        let title = trimmed(self.inlines_before(line_end));
        let source = self.source_since(&start, line_end);
        self.events
            .next_if(|(event, _)| matches!(event, Event::SoftBreak | Event::HardBreak));
        let mut body = Vec::new();
        self.paragraph(Node::Paragraph, &mut body);
        self.events.next();
        self.callout(kind, (title, source), body)
    }

    fn fenced(&mut self, opening: &str, range: Range<usize>) -> Vec<Node> {
        let inside = opening.trim().trim_end_matches([':', ' ']);
        let attributes = Attributes::parse(inside.trim_start_matches('{').trim_end_matches('}'));
        let Some(kind) = attributes
            .classes
            .iter()
            .filter_map(|name| kind_named(name))
            .max()
        else {
            self.warn_of_kind(range, "its text is printed without one");
            return self.nodes();
        };
        let start = self.start(range.start);
        let title = attributes
            .get("title")
            .map(|title| self.literal(title, range.clone()));
        let title = title.map(Inline::text).unwrap_or_default();
        self.callout(
            kind,
            (title, self.source_since(&start, range.end)),
            Vec::new(),
        )
    }

    /// Reads the rest of the box. A heading at its top is its title.
    fn callout(
        &mut self,
        kind: CalloutKind,
        (mut title, mut source): (Vec<Inline>, Option<Node>),
        mut body: Vec<Node>,
    ) -> Vec<Node> {
        if title.is_empty()
            && body.is_empty()
            && let Some((_, range)) = self
                .events
                .next_if(|(event, _)| matches!(event, Event::Start(Tag::Heading { .. })))
        {
            let start = self.start(range.start);
            title = trimmed(self.inlines(false));
            source = self.source_since(&start, range.end);
            self.events
                .next_if(|(event, _)| matches!(event, Event::End(TagEnd::Heading(_))));
        }
        if title.is_empty() {
            let locale = &self.composer.report.locale;
            title = Inline::text(locale.phrase(&format!("callout-{}", kind.name())));
        }
        body.extend(self.nodes());
        let callout = Node::Callout(Callout { kind, title, body });
        source.into_iter().chain([callout]).collect()
    }

    fn warn_of_kind(&mut self, range: Range<usize>, outcome: &str) {
        let warning = Diagnostic::warning(format!("there is no such box, so {outcome}"));
        let kinds = CalloutKind::ALL.map(CalloutKind::name).join(", ");
        let hint = format!("write `> [!NOTE]` or `::: {{.callout-note}}`; the kinds are {kinds}");
        self.composer
            .errors
            .push(warning.at(&self.source.span(range)).hint(hint));
    }
}

fn kind_named(name: &str) -> Option<CalloutKind> {
    let name = name.to_lowercase().replace(['-', '_', ' '], "");
    let name = match name.strip_prefix("callout") {
        Some("") => "note",
        kind => kind.unwrap_or(&name),
    };
    let mut kinds = CalloutKind::ALL.into_iter();
    kinds.find(|kind| kind.name().replace('-', "") == name)
}
