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
        flattened(self.passage(span, group))
    }
}

fn flattened(nodes: Vec<Node>) -> Vec<Inline> {
    let lines: Vec<_> = nodes.into_iter().map(as_line).collect();
    lines.join(&Inline::Text(" ".to_owned()))
}

fn as_line(node: Node) -> Vec<Inline> {
    match node {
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
    }
}
