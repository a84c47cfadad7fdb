//! Prose that stands in a key, such as a caption or the abstract.

use super::composer::Composer;
use super::markdown::Reader;
use super::model::{Inline, Node};
use crate::diagnostic::Span;
use crate::prose::Expanded;
use crate::table::Column;

impl Composer<'_> {
    /// Short prose from a key, which also sees the values of `group`.
    pub fn passage(&mut self, span: &Span, group: &[Column]) -> Vec<Node> {
        let expanded = self.prose.fragment(span, group, &mut self.errors);
        expanded.map_or_else(Vec::new, |expanded| self.read(&expanded))
    }

    /// As [`Composer::passage`], for one line such as a caption.
    pub fn words(&mut self, span: &Span, group: &[Column]) -> Vec<Inline> {
        let expanded = self.prose.fragment(span, group, &mut self.errors);
        expanded.map_or_else(Vec::new, |expanded| self.read_line(expanded))
    }

    /// As [`Composer::words`], for the notes under an exhibit.
    pub fn note_lines(&mut self, span: &Span, group: &[Column]) -> Vec<Vec<Inline>> {
        let expanded = self.prose.fragment(span, group, &mut self.errors);
        let notes = expanded.into_iter().flat_map(Expanded::into_notes);
        notes.map(|note| self.read_line(note)).collect()
    }

    /// As [`Composer::words`], for a figure, whose text has one style.
    pub fn label_text(&mut self, span: &Span, group: &[Column]) -> String {
        // Without markup it stays letter for letter, as the lock may hold it.
        if !span
            .text()
            .contains(['{', '<', '*', '_', '$', '[', '`', '\\', '@', '&', '^', '~'])
        {
            return span.text().to_owned();
        }
        let words = self.words(span, group);
        self.document.in_one_style(&words)
    }

    pub(super) fn read_line(&mut self, expanded: Expanded) -> Vec<Inline> {
        let lines = self.read(&expanded.into_line()).into_iter().map(as_line);
        Vec::from_iter(lines).join(&Inline::Text(" ".to_owned()))
    }

    fn read(&mut self, expanded: &Expanded) -> Vec<Node> {
        let was_in_fragment = std::mem::replace(&mut self.in_fragment, true);
        let nodes = Reader::new(self, expanded).body(None);
        self.in_fragment = was_in_fragment;
        nodes
    }
}

fn as_line(node: Node) -> Vec<Inline> {
    match node {
        Node::Paragraph(words) | Node::Line(words) => words,
        Node::Equation(formula, _) => vec![Inline::Math(formula)],
        Node::Code(text) => Inline::text(text),
        _ => Vec::new(),
    }
}
