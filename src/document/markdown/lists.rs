//! Lists, and lists of definitions.

use pulldown_cmark::{Event, Tag};

use super::nodes::trimmed;
use super::reader::Reader;
use crate::document::model::Node;
use crate::values::period::month;

impl Reader<'_, '_> {
    pub(super) fn list(&mut self, is_numbered: bool) -> Node {
        let (source, mut items, mut openings) = (self.source, Vec::new(), Vec::new());
        while let Some((Event::Start(Tag::Item), range)) = self.events.next() {
            openings.push(source.markdown[range].trim_start());
            items.push(self.nodes());
        }
        Node::List {
            numbers: is_numbered.then(|| numbers(&openings)),
            items,
        }
    }

    pub(super) fn definitions(&mut self) -> Node {
        let mut entries = Vec::new();
        while let Some((Event::Start(tag), range)) = self.events.next() {
            if tag == Tag::DefinitionListTitle {
                let start = self.start(range.start);
                let term = trimmed(self.enclosed());
                entries.push((term, Vec::from_iter(self.source_since(&start, range.end))));
            } else if let Some((_, text)) = entries.last_mut() {
                text.extend(self.nodes().into_iter().map(as_paragraph));
            }
        }
        Node::Definitions(entries)
    }
}

/// Items keep the numbers that they were typed with. Only `1.` on every item asks to count them, unless they are dates.
fn numbers(items: &[&str]) -> Vec<u64> {
    let (mut typed, mut are_dates) = (Vec::new(), true);
    for item in items {
        let (number, words) = item.split_once(['.', ')']).unwrap_or_default();
        typed.push(number.parse().unwrap_or(1));
        let first = words
            .trim_start()
            .split(|c: char| !c.is_alphabetic())
            .next();
        are_dates &= first.is_some_and(|word| month(&word.to_lowercase()).is_some());
    }
    if typed.iter().all(|&number| number == 1) && !are_dates {
        return (1..).take(items.len()).collect();
    }
    typed
}

fn as_paragraph(node: Node) -> Node {
    match node {
        Node::Line(words) => Node::Paragraph(words),
        other => other,
    }
}
