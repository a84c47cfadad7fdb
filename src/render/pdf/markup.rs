//! A document as calls of the functions in `report.typ`. All text goes into string literals, never into markup.

use std::collections::{BTreeMap, BTreeSet};

use super::fonts::{Fonts, stand_in};
use super::literals::{array, dictionary, joined, optional};
use super::{table, table_layout};
use crate::book::Book;
use crate::document::{Content, Date, Document, Heading, Image, Inline, Node, Shown, Style};
use crate::math::Formula;

/// Defines `tabulate`, also for a book's template that has only the older `listing`.
const TABULATE: &str = include_str!("tabulate.typ");

/// Narrow enough for two charts and their text to share a page.
const DRAWING_WIDTH: &str = "90%";

/// The characters of the title and of a chapter's name in the head of a page. Our own choice, so that both fit
/// on its one line.
const LONGEST_RUNNING_TITLE: usize = 62;
const LONGEST_RUNNING_NAME: usize = 40;

pub struct Written {
    pub main: String,
    /// Figures and pictures, by the path that `main` gives them.
    pub files: BTreeMap<String, Vec<u8>>,
    /// The characters that no font has.
    pub lacking: BTreeSet<char>,
}

struct Markup<'a> {
    document: &'a Document,
    fonts: &'a Fonts,
    written: Written,
    noted: BTreeSet<usize>,
    /// How deep in lists, quotations and notes; only at the top can a page be turned.
    depth: usize,
    /// Inside a link or a heading, which the contents make a link, there can be no other.
    in_link: bool,
}

pub fn write(
    book: &Book,
    document: &Document,
    fonts: &Fonts,
    day: Option<Date>,
    logo: Option<Image>,
) -> Written {
    let written = Written {
        main: String::new(),
        files: BTreeMap::new(),
        lacking: BTreeSet::new(),
    };
    let mut writer = Markup {
        document,
        fonts,
        written,
        noted: BTreeSet::new(),
        depth: 0,
        in_link: false,
    };
    let about = writer.about(book, day, logo);
    let body: String = document
        .body
        .iter()
        .map(|node| format!("#{}\n\n", writer.node(node)))
        .collect();
    let main = format!(
        "#import \"/templates/report.typ\" as template\n{TABULATE}\n#show: template.report.with({about})\n\n{body}"
    );
    Written {
        main,
        ..writer.written
    }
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
            (
                "logo",
                optional(logo.map(|logo| self.file(logo.format, logo.bytes.to_vec()))),
            ),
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
                    .filter(|heading| heading.level <= 2)
                    .count()
                    .to_string(),
            ),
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
            Node::List { start, items } => {
                let is_tight = !items
                    .iter()
                    .flatten()
                    .any(|node| matches!(node, Node::Paragraph(_)));
                let items = array(items.iter().map(|item| self.nodes(item)));
                match start {
                    Some(start) => format!("enum(tight: {is_tight}, start: {start}, ..{items})"),
                    None => format!("list(tight: {is_tight}, ..{items})"),
                }
            }
            Node::Quote(inner) => format!("quote(block: true, {})", self.nodes(inner)),
            Node::Code(code) => format!("raw(block: true, {})", self.string(code)),
            Node::Rule => "pdf.artifact(line(length: 100%, stroke: 0.5pt + gray))".to_owned(),
            Node::Equation(formula, number) => {
                let (anchor, number) = number
                    .as_ref()
                    .map(|(anchor, n)| (format!("\"{anchor}\""), format!("\"{n}\"")))
                    .unzip();
                format!(
                    "template.equation({}, {}, {})",
                    optional(anchor),
                    optional(number),
                    self.formula(formula)
                )
            }
            Node::Exhibit(index) => self.exhibit(&self.document.exhibits[*index]),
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
        format!(
            "template.section({level}, {number}, \"{anchor}\", {name}, {})",
            self.without_links(content)
        )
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
            Inline::Text(text) => self.string(&text.replace('\n', " ")),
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
            Inline::Footnote(index) if self.noted.insert(*index) => {
                let paragraphs = document.footnotes[*index].iter().enumerate().map(
                    |(position, node)| match node {
                        Node::Paragraph(words) if position == 0 => Node::Line(words.clone()),
                        other => other.clone(),
                    },
                );
                format!(
                    "[#footnote({})<note.{index}>]",
                    self.nodes(&paragraphs.collect::<Vec<_>>())
                )
            }
            Inline::Footnote(index) => format!("footnote(<note.{index}>)"),
            Inline::Image(image) => {
                format!(
                    "box(image({}, alt: {}, height: 1em))",
                    self.file(image.format, image.bytes.to_vec()),
                    self.string(&image.alt)
                )
            }
            Inline::Break => "linebreak()".to_owned(),
        }
    }

    fn exhibit(&mut self, shown: &Shown) -> String {
        let (path, alt, width) = match &shown.content {
            Content::Grid(grid) => {
                let parts = table_layout::parts(self.document, grid, self.depth == 0);
                let tables = parts.iter().enumerate().map(|(index, part)| {
                    let about = self.about_exhibit(shown, index == 0, index + 1 == parts.len());
                    let table = table::arguments(grid, part, &mut |words, may_link| {
                        if may_link {
                            self.inlines(words)
                        } else {
                            self.without_links(words)
                        }
                    });
                    format!("tabulate({about}, {table})")
                });
                return joined(tables.collect());
            }
            Content::Drawing { svg, alt } => {
                let svg = self.printable(svg);
                (self.file("svg", svg.into_bytes()), alt, DRAWING_WIDTH)
            }
            Content::Image(image) => (
                self.file(image.format, image.bytes.to_vec()),
                &image.alt,
                "auto",
            ),
        };
        let (about, alt) = (self.about_exhibit(shown, true, true), self.string(alt));
        format!("template.picture({about}, {path}, {alt}, {width})")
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
