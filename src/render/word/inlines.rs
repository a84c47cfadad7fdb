//! What stands inside a paragraph.

use super::text::Text;
use super::xml::{self, field, run, setting};
use crate::document::{Image, Inline, Node, Style, Width};

/// Of a picture in a line of text, in points.
const LINE_HEIGHT: f64 = 11.0;

#[derive(Clone, Copy, Default)]
pub struct Face {
    /// One of our character styles.
    pub style: Option<&'static str>,
    is_bold: bool,
    is_italic: bool,
    is_struck: bool,
    shift: Option<&'static str>,
    /// In points, where it is not that of the paragraph.
    pub size: Option<f64>,
}

impl Face {
    fn with(mut self, style: Style) -> Self {
        match style {
            Style::Emphasis => self.is_italic = !self.is_italic,
            Style::Strong => self.is_bold = true,
            Style::Struck => self.is_struck = true,
            Style::Subscript => self.shift = Some("subscript"),
            Style::Superscript => self.shift = Some("superscript"),
        }
        self
    }

    fn in_style(self, style: &'static str) -> Self {
        Self {
            style: Some(style),
            ..self
        }
    }
}

impl Text<'_> {
    pub fn runs(&mut self, words: &[Inline]) -> String {
        self.runs_in(words, Face::default())
    }

    pub fn runs_in(&mut self, words: &[Inline], face: Face) -> String {
        words.iter().map(|word| self.inline(word, face)).collect()
    }

    fn properties(&self, face: Face) -> String {
        let switches = [
            (face.is_bold, "<w:b/>"),
            (face.is_italic, "<w:i/>"),
            (face.is_struck, "<w:strike/>"),
        ];
        let mut properties = face
            .style
            .map(|own| self.character_style(own))
            .unwrap_or_default();
        properties.extend(switches.into_iter().filter(|own| own.0).map(|own| own.1));
        properties.extend(face.size.map(|size| setting("sz", (2.0 * size).round())));
        properties.extend(face.shift.map(|shift| setting("vertAlign", shift)));
        properties
    }

    fn words(&self, text: &str, face: Face) -> String {
        match text {
            "" => String::new(),
            _ => run(&self.properties(face), &xml::text(&text.replace('\n', " "))),
        }
    }

    fn inline(&mut self, word: &Inline, face: Face) -> String {
        let document = self.document;
        match word {
            Inline::Text(text) | Inline::Number(_, text) => self.words(text, face),
            Inline::Styled(style, inner) => self.runs_in(inner, face.with(*style)),
            Inline::Code(code) => self.words(code, face.in_style("VerbatimChar")),
            Inline::Math(formula) => formula.omml(),
            Inline::Link(address, inner) => {
                let id = self.look.links.add("hyperlink", &escaped_address(address));
                self.link(&format!("r:id=\"{id}\""), inner, face.in_style("Hyperlink"))
            }
            Inline::Reference(label, Some(words)) => {
                let name = self.bookmark_name(&document.targets[label].anchor);
                self.link(&format!("w:anchor=\"{name}\""), words, face)
            }
            Inline::Reference(label, None) => self.reference(label, face),
            Inline::Citation(index) => self.runs_in(&document.citations[*index], face),
            Inline::Footnote(index) => self.footnote_mark(*index),
            Inline::Image(image) => self.inline_picture(image),
            Inline::Break => run("", "<w:br/>"),
        }
    }

    fn link(&mut self, target: &str, inner: &[Inline], face: Face) -> String {
        let was_in_link = std::mem::replace(&mut self.in_link, true);
        let runs = self.runs_in(inner, face);
        self.in_link = was_in_link;
        if was_in_link {
            runs
        } else {
            format!("<w:hyperlink {target}>{runs}</w:hyperlink>")
        }
    }

    /// The number in "Figure 6b" is a field, which follows its figure when a reviewer adds another.
    fn reference(&mut self, label: &str, face: Face) -> String {
        let (document, target) = (self.document, &self.document.targets[label]);
        let (name, bookmark) = (
            document.plain(&target.name),
            self.bookmark_name(&target.anchor),
        );
        let heading = document.headings().find(|own| own.anchor == target.anchor);
        let (number, switch) = match heading {
            Some(own) if self.counted.contains(&own.anchor.as_str()) => {
                (own.number.as_deref().unwrap_or_default(), "\\r ")
            }
            Some(own) if own.number.is_none() => (name.as_str(), ""),
            None if !is_heading(&document.body, &target.anchor) => (digits_in(&name), ""),
            _ => ("", ""),
        };
        let Some((before, after)) = name.rsplit_once(number).filter(|_| !number.is_empty()) else {
            return self.link(&format!("w:anchor=\"{bookmark}\""), &target.name, face);
        };
        let number = field(
            &format!("REF {bookmark} {switch}\\h \\* MERGEFORMAT"),
            &self.properties(face),
            number,
        );
        self.words(before, face) + &number + &self.words(after, face)
    }

    fn footnote_mark(&mut self, index: usize) -> String {
        let (anchor, style) = (
            format!("note.{index}"),
            self.character_style("FootnoteReference"),
        );
        if let Some(earlier) = self.noted.iter().position(|&own| own == index) {
            let code = format!("NOTEREF {} \\f \\h", self.bookmark_name(&anchor));
            return field(&code, &style, &(earlier + 1).to_string());
        }
        self.noted.push(index);
        let mark = run(
            &style,
            &format!("<w:footnoteReference w:id=\"{}\"/>", self.noted.len()),
        );
        self.bookmarked(&anchor, &mark)
    }

    fn inline_picture(&mut self, image: &Image) -> String {
        let Some(picture) = self.errors.keep(self.painter.picture(image)) else {
            return String::new();
        };
        let width = self
            .width_of(image)
            .unwrap_or(LINE_HEIGHT * picture.size[0] / picture.size[1]);
        self.place(&picture, &image.alt, width)
    }

    /// What the author has asked for, in points.
    pub fn width_of(&self, image: &Image) -> Option<f64> {
        image.width.map(|width| match width {
            Width::Share(share) => share * self.look.section.text_size(false)[0],
            Width::Points(points) => points,
        })
    }
}

/// Whether a heading inside a box or a quotation has this anchor.
fn is_heading(nodes: &[Node], anchor: &str) -> bool {
    nodes.iter().any(|node| match node {
        Node::Heading(heading) => heading.anchor == anchor,
        _ => node
            .children()
            .into_iter()
            .any(|inner| is_heading(inner, anchor)),
    })
}

/// The first run of them.
pub fn digits_in(name: &str) -> &str {
    let mut runs = name.split(|c: char| !c.is_ascii_digit());
    runs.find(|run| !run.is_empty()).unwrap_or_default()
}

/// Word refuses a whole file for one address that is no URL.
fn escaped_address(address: &str) -> String {
    let mut escaped = String::new();
    for (at, c) in address.char_indices() {
        let digits = address.get(at + 1..at + 3).filter(|_| c == '%');
        let is_escape = digits.is_some_and(|own| own.chars().all(|c| c.is_ascii_hexdigit()));
        match is_escape || "#$&'()*+,:;=?@!~".contains(c) {
            true => escaped.push(c),
            false => escaped += &crate::escape::url_path(&c.to_string()),
        }
    }
    escaped
}
