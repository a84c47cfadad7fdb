//! A document as calls of the functions in `report.typ`. All text goes into string literals, never into markup.

use std::collections::BTreeSet;

use super::floats::Kind;
use super::fonts::{Fonts, stand_in};
use super::literals::{array, dictionary, joined, optional};
use super::written::{Figure, Written};
use super::{cmyk, table};
use crate::book::Book;
use crate::document::{
    Callout, Content, DEEPEST_IN_CONTENTS, Date, Document, Grid, Heading, Image, Inline, Node,
    Shown, Style, Width,
};
use crate::math::Formula;
use crate::render::table_layout::{self, TableLayout};

const PRELUDE: &str = include_str!("prelude.typ");

/// A formula of fewer characters fits on any line, and is not measured.
const SHORTEST_MEASURED: usize = 30;

/// The characters of the title and of a chapter's name in the head of a page. Our own choice, so that both fit
/// on its one line.
const LONGEST_RUNNING_TITLE: usize = 62;
const LONGEST_RUNNING_NAME: usize = 40;

struct Markup<'a> {
    document: &'a Document,
    fonts: &'a Fonts,
    written: Written,
    noted: BTreeSet<usize>,
    /// How deep in lists, quotations and notes; only at the top can a page be turned.
    depth: usize,
    /// Inside a link or a heading, which the contents make a link, there can be no other.
    in_link: bool,
    in_heading: bool,
}

pub fn write(
    book: &Book,
    document: &Document,
    fonts: &Fonts,
    day: Option<Date>,
    logo: Option<Image>,
) -> Written {
    let mut writer = Markup {
        document,
        fonts,
        written: Written::default(),
        noted: BTreeSet::new(),
        depth: 0,
        in_link: false,
        in_heading: false,
    };
    let about = writer.about(book, day, logo);
    writer.written.opening = format!(
        "#import \"/templates/report.typ\" as template\n{PRELUDE}\n#show: template.report.with({about})\n\n"
    );
    for node in &document.body {
        let piece = writer.piece(node);
        writer.written.pieces.push(piece);
    }
    writer.written
}

impl Markup<'_> {
    fn about(&mut self, book: &Book, day: Option<Date>, logo: Option<Image>) -> String {
        let (document, locale) = (self.document, &self.document.locale);
        let title = document.plain(&document.title);
        let words = [
            ("summary", "abstract"),
            ("contents", "contents"),
            ("continued", "continued"),
        ];
        let words = dictionary(words.map(|(name, key)| (name, self.string(&locale.phrase(key)))));
        dictionary([
            ("title", self.inlines(&document.title)),
            ("plain-title", self.string(&title)),
            (
                "short-title",
                self.string(&shortened(&title, LONGEST_RUNNING_TITLE)),
            ),
            (
                "subtitle",
                optional((!document.subtitle.is_empty()).then(|| self.inlines(&document.subtitle))),
            ),
            ("book", self.string(book.config.title())),
            ("logo", optional(logo.map(|logo| self.picture(&logo)))),
            (
                "authors",
                array(document.authors.iter().map(|author| self.string(author))),
            ),
            (
                "byline",
                optional(
                    (!document.authors.is_empty())
                        .then(|| self.string(&locale.list(&document.authors))),
                ),
            ),
            (
                "date",
                optional(
                    document
                        .date
                        .as_ref()
                        .map(|(printed, _)| self.string(printed)),
                ),
            ),
            (
                "day",
                optional(day.map(|Date { year, month, day }| {
                    format!("datetime(year: {year}, month: {month}, day: {day})")
                })),
            ),
            (
                "summary",
                optional((!document.summary.is_empty()).then(|| self.nodes(&document.summary))),
            ),
            (
                "description",
                optional(
                    Some(document.description())
                        .filter(|text| !text.is_empty())
                        .map(|text| self.string(&text)),
                ),
            ),
            (
                "sections",
                document
                    .headings()
                    .filter(|heading| document.has_contents && heading.level <= DEEPEST_IN_CONTENTS)
                    .count()
                    .to_string(),
            ),
            ("has-title-page", document.has_title_page.to_string()),
            ("language", self.string(locale.code())),
            (
                "region",
                optional(locale.region.as_ref().map(|region| self.string(region))),
            ),
            (
                "paper",
                self.string(if document.paper == "letter" {
                    "us-letter"
                } else {
                    "a4"
                }),
            ),
            ("words", words),
        ])
    }

    /// `text` with what the fonts lack spelt out.
    fn printable(&mut self, text: &str) -> String {
        let mut printable = String::with_capacity(text.len());
        for c in text.chars() {
            match c {
                ' '..='~' | '\n' | '\u{ad}' | '\u{200b}'..='\u{200d}' => printable.push(c),
                '\u{feff}'
                | '\u{fe00}'..='\u{fe0f}'
                | '\u{200e}'..='\u{200f}'
                | '\u{202a}'..='\u{202e}' => {}
                _ if c.is_control() => printable.push(' '),
                // PDF/A allows no private-use character, whatever a font has there.
                _ if self.fonts.have(c) && !('\u{e000}'..='\u{f8ff}').contains(&c) => {
                    printable.push(c)
                }
                _ => {
                    self.written.lacking.insert(c);
                    printable.push_str(&stand_in(c));
                }
            }
        }
        printable
    }

    fn string(&mut self, text: &str) -> String {
        format!(
            "\"{}\"",
            self.printable(text)
                .replace('\\', "\\\\")
                .replace('"', "\\\"")
                .replace('\n', "\\n")
        )
    }

    /// The path of a new file, as a literal.
    fn file(&mut self, extension: &str, bytes: Vec<u8>) -> String {
        let path = format!(".generated/{}.{extension}", self.written.files.len());
        self.written.files.insert(path.clone(), bytes);
        format!("\"/{path}\"")
    }

    /// The path of one of the author's pictures, as a literal.
    fn picture(&mut self, image: &Image) -> String {
        let bytes = cmyk::converted(&image.bytes).unwrap_or_else(|| image.bytes.to_vec());
        let path = self.file(image.format, bytes);
        self.written
            .pictures
            .insert(path.clone(), image.name.clone());
        path
    }

    fn piece(&mut self, node: &Node) -> (String, Kind) {
        if let Node::Exhibit(index) = node {
            return self.exhibit(&self.document.exhibits[*index]);
        }
        let kind = match node {
            Node::Heading(_) => Kind::Heading,
            Node::PageBreak => Kind::PageBreak,
            _ if node.holds_exhibit() => Kind::Fixed,
            _ => Kind::Text,
        };
        (self.node(node), kind)
    }

    fn nodes(&mut self, nodes: &[Node]) -> String {
        self.depth += 1;
        let pieces = nodes.iter().map(|node| self.node(node)).collect();
        self.depth -= 1;
        joined(pieces)
    }

    fn node(&mut self, node: &Node) -> String {
        match node {
            Node::Heading(heading) => self.heading(heading),
            Node::Paragraph(words) => format!("par({})", self.inlines(words)),
            Node::Line(words) => self.inlines(words),
            Node::List { numbers, items } => self.list(numbers.as_deref(), items),
            Node::Definitions(entries) => {
                let entries = entries.iter().map(|(term, text)| {
                    format!("terms.item({}, {})", self.inlines(term), self.nodes(text))
                });
                format!("terms(tight: false, ..{})", array(entries))
            }
            Node::Callout(Callout { kind, title, body }) => {
                format!(
                    "callout(\"{}\", {}, {})",
                    kind.name(),
                    self.inlines(title),
                    self.nodes(body)
                )
            }
            Node::PageBreak if self.depth == 0 => "pagebreak(weak: true)".to_owned(),
            Node::PageBreak => "colbreak(weak: true)".to_owned(),
            Node::Quote(inner) => format!("quote(block: true, {})", self.nodes(inner)),
            Node::Code(code) => format!("raw(block: true, {})", self.string(code)),
            Node::From(_) => "[]".to_owned(),
            Node::Rule => "pdf.artifact(line(length: 100%, stroke: 0.5pt + gray))".to_owned(),
            Node::Equation(formula, number) => self.equation(formula, number.as_ref()),
            Node::Exhibit(index) => self.exhibit(&self.document.exhibits[*index]).0,
            Node::Caution(text) => {
                format!(
                    "template.caution({}, {})",
                    self.string(&self.document.locale.phrase("caution")),
                    self.string(text)
                )
            }
            Node::Bibliography(works) => {
                format!(
                    "template.works{}",
                    array(works.iter().map(|work| format!(
                        "(\"{}\", {})",
                        work.anchor,
                        self.inlines(&work.content)
                    )))
                )
            }
        }
    }

    fn list(&mut self, numbers: Option<&[u64]>, items: &[Vec<Node>]) -> String {
        let is_tight = !items
            .iter()
            .flatten()
            .any(|node| matches!(node, Node::Paragraph(_)));
        let items = array(items.iter().enumerate().map(|(index, item)| match numbers {
            Some(numbers) => format!("enum.item({}, {})", numbers[index], self.nodes(item)),
            None => self.nodes(item),
        }));
        let function = if numbers.is_some() { "enum" } else { "list" };
        format!("{function}(tight: {is_tight}, ..{items})")
    }

    fn equation(&mut self, formula: &Formula, number: Option<&(String, usize)>) -> String {
        let anchor = optional(number.map(|(anchor, _)| format!("\"{anchor}\"")));
        let number = optional(number.map(|(_, number)| format!("\"{number}\"")));
        let (whole, linear) = (self.formula(formula), formula.linear());
        if linear.chars().count() < SHORTEST_MEASURED
            || linear.chars().any(|c| self.written.lacking.contains(&c))
        {
            return format!("template.equation({anchor}, {number}, {whole})");
        }
        let pieces = array(
            formula
                .typst_pieces()
                .iter()
                .map(|piece| format!("${piece}$.body")),
        );
        format!(
            "long-equation({anchor}, {number}, {}, {pieces})",
            self.string(&linear)
        )
    }

    fn heading(
        &mut self,
        Heading {
            level,
            anchor,
            number,
            content,
        }: &Heading,
    ) -> String {
        let number = optional(number.as_ref().map(|number| self.string(number)));
        let name = self.string(&shortened(
            &self.document.plain(content),
            LONGEST_RUNNING_NAME,
        ));
        self.in_heading = true;
        let words = self.without_links(content);
        self.in_heading = false;
        format!("template.section({level}, {number}, \"{anchor}\", {name}, {words})")
    }

    /// The alternative text and the body of an equation.
    fn formula(&mut self, formula: &Formula) -> String {
        let linear = formula.linear();
        let alt = self.string(if linear.is_empty() { " " } else { &linear });
        let is_printable = linear.chars().all(|c| !self.written.lacking.contains(&c));
        if is_printable {
            format!("{alt}, ${}$.body", formula.typst())
        } else {
            format!("{alt}, {alt}")
        }
    }

    fn inlines(&mut self, words: &[Inline]) -> String {
        joined(words.iter().map(|word| self.inline(word)).collect())
    }

    fn without_links(&mut self, words: &[Inline]) -> String {
        let was_in_link = std::mem::replace(&mut self.in_link, true);
        let content = self.inlines(words);
        self.in_link = was_in_link;
        content
    }

    fn inline(&mut self, word: &Inline) -> String {
        let document = self.document;
        match word {
            Inline::Text(text) | Inline::Number(_, text) => self.string(&text.replace('\n', " ")),
            Inline::Styled(style, inner) => {
                let function = match style {
                    Style::Emphasis => "emph",
                    Style::Strong => "strong",
                    Style::Struck => "strike",
                    Style::Subscript => "sub",
                    Style::Superscript => "super",
                };
                format!("{function}({})", self.inlines(inner))
            }
            Inline::Code(code) => format!("raw({})", self.string(code)),
            Inline::Math(formula) => format!("math.equation(alt: {})", self.formula(formula)),
            Inline::Link(_, inner) if self.in_link => self.inlines(inner),
            Inline::Link(address, inner) => {
                format!(
                    "link({}, {})",
                    self.string(address),
                    self.without_links(inner)
                )
            }
            Inline::Reference(label, words) => {
                let target = &document.targets[label];
                let content = self.without_links(words.as_ref().unwrap_or(&target.name));
                match words {
                    _ if self.in_link => content,
                    Some(_) => format!("link(label(\"{}\"), {content})", target.anchor),
                    None => format!("template.reference(\"{}\", {content})", target.anchor),
                }
            }
            Inline::Citation(index) => self.inlines(&document.citations[*index]),
            Inline::Footnote(index) if self.in_heading => {
                format!("[#context {};<heading-note>]", self.footnote(*index))
            }
            Inline::Footnote(index) => self.footnote(*index),
            Inline::Image(image) => {
                let size = image.width.map_or("height: 1em".to_owned(), |own| {
                    format!("width: {}", length(own))
                });
                format!(
                    "box({size}, image({}, alt: {}))",
                    self.picture(image),
                    self.string(&image.alt)
                )
            }
            Inline::Break => "linebreak()".to_owned(),
        }
    }

    fn footnote(&mut self, index: usize) -> String {
        if !self.noted.insert(index) {
            return format!("footnote(<note.{index}>)");
        }
        let mut text = self.document.footnotes[index].clone();
        if let Some(Node::Paragraph(words)) = text.first() {
            text[0] = Node::Line(words.clone());
        }
        format!("[#footnote({})<note.{index}>]", self.nodes(&text))
    }

    fn exhibit(&mut self, shown: &Shown) -> (String, Kind) {
        let (path, alt, width, kind) = match &shown.content {
            Content::Grid(grid) => return self.table(shown, grid),
            Content::Drawing(drawn, sketch) => {
                let svg = self.printable(&drawn.svg);
                let may_redraw = svg == drawn.svg && self.depth == 0;
                let path = self.file("svg", svg.into_bytes());
                if may_redraw {
                    let figure = Figure {
                        path: path.clone(),
                        height: drawn.height,
                        sketch: sketch.clone(),
                    };
                    self.written
                        .figures
                        .insert(self.written.pieces.len(), figure);
                }
                // Letter is wider than A4 and less tall, and the tallest figure must still fit.
                let share = if self.document.paper == "letter" {
                    96
                } else {
                    100
                };
                (
                    path,
                    &sketch.alt,
                    format!("{share}% * scale"),
                    Kind::Drawing,
                )
            }
            Content::Image(image) => {
                let width = image.width.map_or("auto".to_owned(), length);
                (self.picture(image), &image.alt, width, Kind::Picture)
            }
        };
        let (about, alt) = (self.about_exhibit(shown, true, true), self.string(alt));
        (
            format!("template.picture({about}, {path}, {alt}, {width})"),
            kind,
        )
    }

    fn table(&mut self, shown: &Shown, grid: &Grid) -> (String, Kind) {
        let (upright, turned) = text_widths(self.document);
        let parts = table_layout::parts(
            self.document,
            grid,
            upright,
            (self.depth == 0).then_some(turned),
        );
        let tables = parts.iter().enumerate().map(|(index, part)| {
            let about = self.about_exhibit(shown, index == 0, index + 1 == parts.len());
            let table = table::arguments(grid, part, &mut |words, may_link| match may_link {
                true => self.inlines(words),
                false => self.without_links(words),
            });
            format!("tabulate({about}, {table})")
        });
        let kind = match &parts[..] {
            [
                TableLayout {
                    landscape: true, ..
                },
                ..,
            ] => Kind::PageBreak,
            [only] if only.is_short(grid) => Kind::ShortTable,
            _ => Kind::Fixed,
        };
        (joined(tables.collect()), kind)
    }

    /// Of a table in parts, the first has the caption and the last the notes.
    fn about_exhibit(&mut self, shown: &Shown, is_first: bool, is_last: bool) -> String {
        let continued = Inline::text(format!("({})", self.document.locale.phrase("continued")));
        let notes = shown.notes.join(&Inline::Break);
        dictionary([
            (
                "anchor",
                optional(is_first.then(|| format!("\"{}\"", shown.anchor))),
            ),
            (
                "name",
                optional(shown.name.as_ref().map(|name| self.string(name))),
            ),
            (
                "caption",
                self.inlines(if is_first { &shown.caption } else { &continued }),
            ),
            (
                "notes",
                optional((is_last && !notes.is_empty()).then(|| self.inlines(&notes))),
            ),
        ])
    }
}

/// Those of `report.typ`, upright and turned, in points.
fn text_widths(document: &Document) -> (f64, f64) {
    if document.paper == "letter" {
        (470.0, 650.0)
    } else {
        (453.0, 700.0)
    }
}

/// Never wider than the text on A4.
fn length(width: Width) -> String {
    match width {
        Width::Share(share) => format!("{:.1}%", 100.0 * share),
        Width::Points(points) if points >= 453.0 => "100%".to_owned(),
        Width::Points(points) => format!("{points:.1}pt"),
    }
}

/// Cut at a word.
fn shortened(text: &str, longest: usize) -> String {
    let Some((end, _)) = text.char_indices().nth(longest) else {
        return text.to_owned();
    };
    format!(
        "{} …",
        text[..end]
            .rsplit_once(' ')
            .map_or(&text[..end], |(kept, _)| kept)
            .trim_end_matches([',', ':', ';'])
    )
}
