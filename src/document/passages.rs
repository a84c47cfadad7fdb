//! Lists all the text of a document, in the order of reading, each part with its source.

use std::ops::Range;

use super::model::{
    Callout, Content, Document, Grid, Heading, Inline, Node, Passage, Shown, Source,
};

/// Parts the cells of a row of the author's own table.
pub const BETWEEN_CELLS: &str = "\t";

struct Lister<'a> {
    document: &'a Document,
    passages: Vec<Passage>,
    /// What the current node stands in, from the outside.
    forms: Vec<String>,
    source: Source,
    /// Those that have been read for the next passage.
    values: Range<usize>,
    is_noted: Vec<bool>,
}

/// `opening` has the title, the subtitle and the abstract, each after its source and with its form.
pub fn list(document: &mut Document, opening: &[(&str, Vec<Node>)]) {
    let mut lister = Lister {
        document,
        passages: Vec::new(),
        forms: Vec::new(),
        source: Source::Other,
        values: 0..0,
        is_noted: vec![false; document.footnotes.len()],
    };
    for (form, nodes) in opening {
        lister.inside(form, nodes);
    }
    let date = document.date.iter().map(|(printed, _)| printed);
    let byline = Vec::from_iter(document.authors.iter().chain(date).cloned());
    if !byline.is_empty() {
        lister.add("byline", Inline::text(byline.join(", ")));
    }
    lister.nodes(&document.body);
    document.passages = lister.passages;
    for nodes in document.footnotes.iter_mut().chain([&mut document.body]) {
        remove_sources(nodes);
    }
}

fn remove_sources(nodes: &mut Vec<Node>) {
    nodes.retain(|node| !matches!(node, Node::From(_)));
    for inner in nodes.iter_mut().flat_map(Node::children_mut) {
        remove_sources(inner);
    }
}

impl Lister<'_> {
    fn inside(&mut self, form: &str, nodes: &[Node]) {
        let outer = self.source.clone();
        self.forms.push(form.to_owned());
        self.nodes(nodes);
        self.forms.pop();
        self.source = outer;
    }

    fn nodes(&mut self, nodes: &[Node]) {
        nodes.iter().for_each(|node| self.node(node));
    }

    fn node(&mut self, node: &Node) {
        match node {
            Node::From(source) => {
                if let Source::Text(written) | Source::Key(written) = source {
                    self.values = written.values.clone();
                }
                self.source = source.clone();
            }
            Node::Heading(heading) => self.add(&form_of(heading), heading.content.clone()),
            Node::Paragraph(words) | Node::Line(words) => self.add("", words.clone()),
            Node::List { numbers, items } => {
                for (index, item) in items.iter().enumerate() {
                    let number = numbers.as_ref().map(|own| format!(" {}", own[index]));
                    self.inside(&format!("item{}", number.unwrap_or_default()), item);
                }
            }
            Node::Definitions(entries) => {
                for (term, text) in entries {
                    // The source of a term stands first in its text.
                    let has_source = matches!(text.first(), Some(Node::From(_)));
                    let (source, text) = text.split_at(usize::from(has_source));
                    self.inside("term", &[source, &[Node::Line(term.clone())]].concat());
                    self.inside("definition", text);
                }
            }
            Node::Quote(inner) => self.inside("quote", inner),
            Node::Callout(Callout { kind, title, body }) => {
                self.add(&format!("title of {}", kind.name()), title.clone());
                self.inside(kind.name(), body);
            }
            Node::PageBreak => self.add("page break", Vec::new()),
            Node::Rule => self.add("rule", Vec::new()),
            Node::Code(code) => self.add("code", Inline::text(code)),
            Node::Equation(formula, number) => {
                let form = if number.is_some() {
                    "numbered equation"
                } else {
                    "equation"
                };
                self.add(form, vec![Inline::Math(formula.clone())]);
            }
            Node::Exhibit(index) => self.exhibit(*index),
            Node::Caution(text) => self.push("caution", Inline::text(text), Source::Results, None),
            Node::Bibliography(works) => {
                for work in works {
                    self.push("reference", work.content.clone(), Source::Other, None);
                }
            }
        }
    }

    fn exhibit(&mut self, index: usize) {
        let Some(shown) = self.document.exhibits.get(index) else {
            return;
        };
        if shown.origin.is_none() {
            return self.own_exhibit(shown);
        }
        self.push(
            "caption",
            shown.caption.clone(),
            Source::Exhibit("caption"),
            Some(index),
        );
        if let Content::Drawing(_, sketch) = &shown.content
            && sketch.has_own_alt
        {
            self.push(
                "alt",
                Inline::text(&sketch.alt),
                Source::Exhibit("alt"),
                Some(index),
            );
        }
        shown.footnotes.iter().for_each(|&own| self.footnote(own));
        for (at, note) in shown.notes.iter().enumerate().skip(shown.footnotes.len()) {
            let is_generated = shown.generated_note == Some(at);
            let source = if is_generated {
                Source::Results
            } else {
                Source::Exhibit("note")
            };
            self.push("note", note.clone(), source, Some(index));
        }
    }

    fn own_exhibit(&mut self, shown: &Shown) {
        if shown.name.is_some() {
            self.add("caption", shown.caption.clone());
        }
        match &shown.content {
            Content::Grid(grid) => self.own_table(grid),
            Content::Image(image) => self.add("picture", vec![Inline::Image(image.clone())]),
            Content::Drawing(..) => {}
        }
    }

    fn own_table(&mut self, grid: &Grid) {
        let between = Inline::Text(BETWEEN_CELLS.to_owned());
        self.add("table head", grid.head.join(&between));
        for row in &grid.rows {
            let cells = Vec::from_iter(row.cells.iter().map(|cell| cell.words.clone()));
            self.add("table row", cells.join(&between));
        }
    }

    fn add(&mut self, form: &str, words: Vec<Inline>) {
        self.push(form, words, self.source.clone(), None);
    }

    /// Its footnotes follow it.
    fn push(&mut self, form: &str, words: Vec<Inline>, source: Source, exhibit: Option<usize>) {
        let forms = self.forms.iter().map(String::as_str).chain([form]);
        let mut mentioned = Vec::new();
        self.find_footnotes(&words, &mut mentioned);
        self.passages.push(Passage {
            form: Vec::from_iter(forms.filter(|own| !own.is_empty())).join(", "),
            words,
            source,
            exhibit,
            footnotes: mentioned.clone(),
            values: std::mem::take(&mut self.values),
        });
        mentioned.into_iter().for_each(|own| self.footnote(own));
    }

    fn find_footnotes(&self, words: &[Inline], found: &mut Vec<usize>) {
        for word in words {
            match word {
                Inline::Footnote(index) => found.push(*index),
                Inline::Styled(_, inner)
                | Inline::Link(_, inner)
                | Inline::Reference(_, Some(inner)) => self.find_footnotes(inner, found),
                Inline::Citation(index) => {
                    if let Some(cited) = self.document.citations.get(*index) {
                        self.find_footnotes(cited, found);
                    }
                }
                _ => {}
            }
        }
    }

    fn footnote(&mut self, index: usize) {
        if !std::mem::replace(&mut self.is_noted[index], true) {
            let forms = std::mem::take(&mut self.forms);
            let source = std::mem::replace(&mut self.source, Source::Other);
            self.inside("footnote", &self.document.footnotes[index]);
            (self.forms, self.source) = (forms, source);
        }
    }
}

/// Without its number, which changes whenever a heading before it comes or goes.
fn form_of(heading: &Heading) -> String {
    let numbering = match &heading.number {
        None => " unnumbered",
        Some(number) if number.starts_with(char::is_alphabetic) => " appendix",
        Some(_) => "",
    };
    format!("heading {}{numbering}", heading.level)
}
