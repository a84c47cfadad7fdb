//! Prose that stands in a key, such as a caption or the abstract.

use super::composer::Composer;
use super::markdown::Reader;
use super::model::{Heading, Inline, Node};
use crate::diagnostic::Span;
use crate::table::Column;

impl Composer<'_> {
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
}
