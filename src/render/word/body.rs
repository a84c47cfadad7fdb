//! The title, the contents and the nodes of a document.

use super::inlines::digits_in;
use super::numbering::{self, INDENT, LEVELS, Scheme};
use super::text::Text;
use super::xml::{self, TWIPS, run};
use crate::document::{Callout, Content, DEEPEST_IN_CONTENTS, Heading, Inline, Node, Shown, Style};
use crate::math::Formula;

pub const KEEP_WITH_NEXT: &str = "<w:keepNext/>";

/// Where nodes stand.
#[derive(Clone, Copy)]
pub struct Within {
    /// That of their paragraphs.
    pub style: &'static str,
    /// The number of lists around them.
    pub lists: usize,
}

impl Within {
    pub fn style(style: &'static str) -> Self {
        Self { style, lists: 0 }
    }

    fn is_body(self) -> bool {
        self.style == "BodyText"
    }

    /// Only there can a page be turned.
    pub fn is_top(self) -> bool {
        self.is_body() && self.lists == 0
    }
}

impl Text<'_> {
    /// All that stands in `w:body`.
    pub fn body(&mut self, publisher: &str) -> String {
        let document = self.document;
        self.count_headings();
        let mut xml = self.title(publisher);
        if document.has_title_page {
            xml += &self.page_break();
        }
        if document.has_contents && document.headings().next().is_some() {
            xml += &self.contents();
        }
        xml += &self.nodes(&document.body, Within::style("BodyText"));
        xml + &self.look.section.xml(self.is_first_section, false)
    }

    fn title(&mut self, publisher: &str) -> String {
        let document = self.document;
        let mut lines = vec![
            ("Publisher", Inline::text(publisher)),
            ("Title", document.title.clone()),
            ("Subtitle", document.subtitle.clone()),
        ];
        lines.extend(
            document
                .authors
                .iter()
                .map(|name| ("Author", Inline::text(name))),
        );
        lines.extend(
            document
                .date
                .iter()
                .map(|(date, _)| ("Date", Inline::text(date))),
        );
        if !document.summary.is_empty() {
            lines.push((
                "AbstractTitle",
                Inline::text(document.locale.phrase("abstract")),
            ));
        }
        lines.retain(|(_, words)| !words.is_empty());
        let xml = String::from_iter(
            lines
                .iter()
                .map(|(style, words)| self.line(style, "", words)),
        );
        xml + &self.nodes(&document.summary, Within::style("Abstract"))
    }

    pub fn line(&mut self, style: &str, properties: &str, words: &[Inline]) -> String {
        let runs = self.runs(words);
        self.paragraph(style, properties, &runs)
    }

    fn page_break(&self) -> String {
        self.paragraph("Normal", "", &run("", "<w:br w:type=\"page\"/>"))
    }

    /// Only Word knows the pages, and adds their numbers when it updates the field.
    fn contents(&mut self) -> String {
        let document = self.document;
        let mut xml = self.line(
            "TOCHeading",
            "",
            &Inline::text(document.locale.phrase("contents")),
        );
        let headings = Vec::from_iter(
            document
                .headings()
                .filter(|own| own.level <= DEEPEST_IN_CONTENTS),
        );
        for (index, heading) in headings.iter().enumerate() {
            let mut runs = String::new();
            if index == 0 {
                runs += &run("", "<w:fldChar w:fldCharType=\"begin\" w:dirty=\"true\"/>");
                let code = format!("TOC \\o \"1-{DEEPEST_IN_CONTENTS}\" \\h \\z \\u");
                runs += &run("", &xml::instruction(&code));
                runs += &run("", &xml::field_sign("separate"));
            }
            let words = heading
                .number
                .iter()
                .cloned()
                .chain([document.plain(&heading.content)]);
            let (name, words) = (
                self.bookmark_name(&heading.anchor),
                Vec::from_iter(words).join("\u{2002}"),
            );
            runs += &format!(
                "<w:hyperlink w:anchor=\"{name}\">{}</w:hyperlink>",
                run("", &xml::text(&words))
            );
            if index + 1 == headings.len() {
                runs += &run("", &xml::field_sign("end"));
            }
            xml += &self.paragraph(&format!("TOC{}", heading.level), "", &runs);
        }
        format!(
            "<w:sdt><w:sdtPr><w:docPartObj>{}<w:docPartUnique/></w:docPartObj></w:sdtPr><w:sdtContent>{xml}</w:sdtContent></w:sdt>",
            xml::setting("docPartGallery", "Table of Contents")
        )
    }

    /// Finds the headings to which Word would give the numbers that they have. Any other has its number as text.
    fn count_headings(&mut self) {
        let mut counts = [Vec::<u8>::new(), Vec::new()];
        for heading in self.document.headings() {
            let Some(number) = &heading.number else {
                continue;
            };
            let is_appendix = number.starts_with(char::is_alphabetic);
            let mut next = counts[usize::from(is_appendix)].clone();
            let has_parent = next.len() + 1 >= heading.level;
            next.resize(heading.level, 0);
            next[heading.level - 1] = next[heading.level - 1].saturating_add(1);
            let mut parts = Vec::from_iter(next.iter().map(u8::to_string));
            if is_appendix {
                parts[0] = char::from(b'@'.saturating_add(next[0])).to_string();
            }
            if has_parent && parts.join(".") == *number {
                counts[usize::from(is_appendix)] = next;
                self.counted.push(&heading.anchor);
            }
        }
    }

    pub fn nodes(&mut self, nodes: &[Node], within: Within) -> String {
        nodes.iter().map(|node| self.node(node, within)).collect()
    }

    fn node(&mut self, node: &Node, within: Within) -> String {
        let indent = match within.lists {
            0 => String::new(),
            lists => format!("<w:ind w:left=\"{}\"/>", INDENT * lists),
        };
        let inside = |style| Within { style, ..within };
        match node {
            Node::Heading(heading) => self.heading(heading),
            Node::Paragraph(words) | Node::Line(words) => self.line(within.style, &indent, words),
            Node::List { numbers, items } => self.list(numbers.as_deref(), items, within),
            Node::Definitions(entries) => String::from_iter(entries.iter().map(|(term, text)| {
                self.line("DefinitionTerm", &indent, term) + &self.nodes(text, inside("Definition"))
            })),
            Node::Quote(inner) => self.nodes(inner, inside("BlockText")),
            Node::Callout(Callout { title, body, .. }) => {
                self.line("CalloutTitle", &indent, title) + &self.nodes(body, inside("Callout"))
            }
            Node::Caution(text) => {
                let word = Inline::text(format!("{}. ", self.document.locale.phrase("caution")));
                self.line(
                    "Callout",
                    &indent,
                    &[
                        Inline::Styled(Style::Strong, word),
                        Inline::Text(text.clone()),
                    ],
                )
            }
            Node::PageBreak => self.page_break(),
            Node::Code(code) => {
                let lines = Vec::from_iter(code.lines().map(xml::text));
                self.paragraph("SourceCode", &indent, &run("", &lines.join("<w:br/>")))
            }
            Node::From(_) => String::new(),
            Node::Rule => {
                let rule = "<w:pBdr><w:bottom w:val=\"single\" w:sz=\"4\" w:space=\"1\" w:color=\"auto\"/></w:pBdr>";
                self.paragraph(within.style, rule, "")
            }
            Node::Equation(formula, number) => self.equation(formula, number.as_ref()),
            Node::Exhibit(index) => self.exhibit(*index, within),
            Node::Bibliography(works) => String::from_iter(works.iter().map(|work| {
                let runs = self.runs(&work.content);
                let runs = self.bookmarked(&work.anchor, &runs);
                self.paragraph("Bibliography", "", &runs)
            })),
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
        let (mut runs, mut list) = (self.runs(content), 0);
        match number {
            Some(number) if self.counted.contains(&anchor.as_str()) => {
                let is_appendix = number.starts_with(char::is_alphabetic);
                list = self.look.numbering.id(if is_appendix {
                    Scheme::Appendices
                } else {
                    Scheme::Chapters
                });
            }
            Some(number) => runs.insert_str(0, &run("", &xml::text(&format!("{number}\u{2002}")))),
            None => {}
        }
        let runs = self.bookmarked(anchor, &runs);
        self.paragraph(
            &format!("Heading{level}"),
            &numbering::of_paragraph(list, level - 1),
            &runs,
        )
    }

    fn list(&mut self, numbers: Option<&[u64]>, items: &[Vec<Node>], within: Within) -> String {
        let (level, inner) = (
            within.lists.min(LEVELS - 1),
            Within {
                lists: within.lists + 1,
                ..within
            },
        );
        let (mut xml, mut list) = (String::new(), self.look.numbering.id(Scheme::Bullets));
        for (index, item) in items.iter().enumerate() {
            if let Some(numbers) =
                numbers.filter(|own| index == 0 || own[index] != own[index - 1] + 1)
            {
                list = self.look.numbering.start(level, numbers[index]);
            }
            let (style, words, rest) = match &item[..] {
                [Node::Line(words), rest @ ..] if within.is_body() => ("Compact", &words[..], rest),
                [Node::Line(words) | Node::Paragraph(words), rest @ ..] => {
                    (within.style, &words[..], rest)
                }
                all => (within.style, &[][..], all),
            };
            xml += &self.line(style, &numbering::of_paragraph(list, level), words);
            xml += &self.nodes(rest, inner);
        }
        xml
    }

    fn equation(&mut self, formula: &Formula, number: Option<&(String, usize)>) -> String {
        let Some((anchor, number)) = number else {
            return self.paragraph(
                "Equation",
                "",
                &format!("<m:oMathPara>{}</m:oMathPara>", formula.omml()),
            );
        };
        let width = (self.look.section.text_size(false)[0] * TWIPS) as usize;
        let stops = format!(
            "<w:tabs><w:tab w:val=\"center\" w:pos=\"{}\"/><w:tab w:val=\"right\" w:pos=\"{width}\"/></w:tabs>",
            width / 2
        );
        let runs = [
            run("", "<w:tab/>"),
            formula.omml(),
            run("", &format!("<w:tab/>{}", xml::text("("))),
            self.counter(anchor, "Equation", "", &number.to_string()),
            run("", &xml::text(")")),
        ];
        self.paragraph("Equation", &stops, &runs.concat())
    }

    fn exhibit(&mut self, index: usize, within: Within) -> String {
        let shown = &self.document.exhibits[index];
        let (alt, width) = match &shown.content {
            Content::Grid(grid) => return self.table(shown, grid, within),
            Content::Drawing(_, sketch) => (&sketch.alt, Some(f64::MAX)),
            Content::Image(image) => (&image.alt, self.width_of(image)),
        };
        let Some(picture) = self.figures[index]
            .take()
            .and_then(|own| self.errors.keep(own))
        else {
            return String::new();
        };
        let caption = self.caption(shown, "ImageCaption", "Figure");
        let drawing = self.place(&picture, alt, width.unwrap_or(picture.size[0]));
        caption + &self.paragraph("Figure", KEEP_WITH_NEXT, &drawing) + &self.notes(shown)
    }

    pub fn caption(&mut self, shown: &Shown, style: &str, series: &str) -> String {
        let (words, label) = (
            self.runs(&shown.caption),
            self.character_style("CaptionLabel"),
        );
        let Some(name) = &shown.name else {
            let mark = self.bookmarked(&shown.anchor, &words);
            return if words.is_empty() {
                mark
            } else {
                self.paragraph(style, KEEP_WITH_NEXT, &mark)
            };
        };
        let number = digits_in(name);
        let (before, after) = name.split_once(number).unwrap_or_default();
        let runs = [
            run(&label, &xml::text(before)),
            self.counter(&shown.anchor, series, &label, number),
            run(&label, &xml::text(&format!("{after}\u{2002}"))),
            words,
        ];
        self.paragraph(style, KEEP_WITH_NEXT, &runs.concat())
    }

    /// At least one paragraph, which also keeps a table apart from the next.
    pub fn notes(&mut self, shown: &Shown) -> String {
        match shown.notes.is_empty() {
            true => self.paragraph("TableText", "", ""),
            false => shown
                .notes
                .iter()
                .map(|note| self.line("ExhibitNote", "", note))
                .collect(),
        }
    }
}
