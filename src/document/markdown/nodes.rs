//! Paragraphs, headings, lists, tables and the other nodes of a document.

use std::ops::Range;

use pulldown_cmark::{Alignment, CodeBlockKind, CowStr, Event, HeadingLevel, Tag, TagEnd};

use super::events::{highest_of, is_inline};
use super::reader::Reader;
use crate::diagnostic::Diagnostic;
use crate::document::composer::Composer;
use crate::document::labels::Series;
use crate::document::model::{Content, Grid, Heading, Inline, Node, Proof, Row, Side, TakenBranch};
use crate::document::typed::{mark_nodes, mark_numbers};
use crate::locale::Text;
use crate::source::{PAGE_BREAK, parse_head};

/// HTML has six levels, and the report's title takes the first.
const DEEPEST_HEADING: usize = 5;

impl<'a> Reader<'a, '_> {
    /// Takes a first-level heading that has no label and no text before it. Its source comes with it.
    pub fn title(&mut self, is_wanted: impl Fn(&str) -> bool) -> Option<(Vec<Inline>, Node)> {
        let (first, range) = self
            .events
            .clone()
            .find(|(event, _)| !is_html_block(event))?;
        let is_title = matches!(
            first,
            Event::Start(Tag::Heading {
                level: HeadingLevel::H1,
                id: None,
                ..
            })
        );
        if !is_title
            || !is_wanted(self.source.markdown[range.clone()].trim_matches(['#', '=', ' ', '\n']))
        {
            return None;
        }
        self.events.find(|(event, _)| !is_html_block(event));
        let start = self.start(range.start);
        let mut words = self.enclosed();
        self.mark_typed(&mut words);
        Some((words, self.source_since(&start, range.end)?))
    }

    /// All the rest. `top_level` is that of the other chapters, if they have headings.
    pub fn body(mut self, top_level: Option<HeadingLevel>) -> Vec<Node> {
        self.top_level = top_level
            .or_else(|| highest_of(self.events.clone().map(|(event, _)| event)))
            .unwrap_or(HeadingLevel::H1);
        let nodes = self.marked_nodes();
        self.end_section(self.source.markdown.len());
        nodes
    }

    fn mark_typed(&self, words: &mut Vec<Inline>) {
        if self.composer.marks_numbers() {
            mark_numbers(words, Proof::Typed);
        }
    }

    fn marked_nodes(&mut self) -> Vec<Node> {
        let mut nodes = self.nodes();
        if self.composer.marks_numbers() {
            mark_nodes(&mut nodes);
        }
        nodes
    }

    fn end_section(&mut self, end: usize) {
        let Composer {
            document, section, ..
        } = &mut *self.composer;
        let start = std::mem::replace(&mut self.section_start, end);
        document.branches.extend(
            self.source
                .branches(start..end)
                .map(|(condition, opening)| TakenBranch {
                    condition: condition.to_owned(),
                    opening: opening.clone(),
                    section: section.clone(),
                }),
        );
    }

    /// The nodes up to the end of the enclosing one.
    pub(super) fn nodes(&mut self) -> Vec<Node> {
        let mut nodes = Vec::new();
        while let Some((event, _)) = self.events.peek() {
            if is_inline(event) {
                self.paragraph(Node::Line, &mut nodes);
                continue;
            }
            match self.events.next() {
                Some((Event::Start(tag), range)) => self.node(tag, range, &mut nodes),
                Some((Event::Rule, range)) => {
                    let is_break = self.source.markdown[range.start..].starts_with(PAGE_BREAK);
                    nodes.extend(self.source_since(&self.start(range.start), range.end));
                    nodes.push(if is_break {
                        Node::PageBreak
                    } else {
                        Node::Rule
                    });
                }
                Some((Event::End(_), _)) | None => break,
                Some(_) => {}
            }
            nodes.append(&mut self.following);
        }
        nodes
    }

    fn node(&mut self, tag: Tag<'a>, range: Range<usize>, nodes: &mut Vec<Node>) {
        match tag {
            Tag::Paragraph => {
                self.paragraph(Node::Paragraph, nodes);
                self.events.next();
            }
            Tag::BlockQuote(_) => nodes.extend(self.quote_or_box(range)),
            Tag::List(start) => nodes.push(self.list(start.is_some())),
            Tag::DefinitionList => nodes.push(self.definitions()),
            Tag::FootnoteDefinition(label) => {
                self.in_footnote = true;
                let text = self.marked_nodes();
                self.in_footnote = false;
                if let Some(index) = self.footnote(&label) {
                    self.composer.document.footnotes[index] = text;
                }
            }
            tag => {
                let (start, mut own) = (self.start(range.start), Vec::new());
                self.leaf(tag, range.clone(), &mut own);
                nodes.extend(self.source_since(&start, range.end));
                nodes.extend(own);
            }
        }
    }

    /// A node that holds no paragraphs.
    fn leaf(&mut self, tag: Tag<'a>, range: Range<usize>, nodes: &mut Vec<Node>) {
        match tag {
            Tag::Heading {
                level, id, classes, ..
            } => {
                // The parser drops an attribute of one character.
                let attributes = self.source.markdown[range.clone()]
                    .rsplit_once('{')
                    .map_or("", |(_, attributes)| attributes);
                let is_unnumbered = has_class(&classes, "unnumbered")
                    || attributes.split([' ', '}']).any(|word| word == "-");
                let numbering = (!is_unnumbered).then(|| has_class(&classes, "appendix"));
                nodes.extend(self.heading(level, id.as_deref(), numbering, range));
            }
            Tag::CodeBlock(kind) => self.code(&kind, range, nodes),
            Tag::HtmlBlock => {
                let html = self.raw_text();
                let mut words = Vec::new();
                self.html(&html, range, &mut words);
                if !words.is_empty() {
                    nodes.push(Node::Paragraph(words));
                }
            }
            Tag::Table(alignments) => nodes.push(self.table(&alignments, range)),
            _ => nodes.extend(self.nodes()),
        }
    }

    pub(super) fn paragraph(&mut self, wrap: fn(Vec<Inline>) -> Node, nodes: &mut Vec<Node>) {
        let offset = self
            .events
            .peek()
            .map_or(self.read_to, |(_, range)| range.start);
        let (start, mut parts) = (self.start(offset), Vec::new());
        self.paragraph_parts(wrap, &mut parts);
        if !parts.is_empty() {
            nodes.extend(self.source_since(&start, offset));
            nodes.extend(parts);
        }
    }

    /// A paragraph is parted by its displayed formulas, and a picture that stands alone is a figure.
    fn paragraph_parts(&mut self, wrap: fn(Vec<Inline>) -> Node, nodes: &mut Vec<Node>) {
        loop {
            let start = self.events.peek().map_or(0..0, |(_, range)| range.clone());
            if self.source.markdown[start.start..].starts_with("\\begin{") {
                let error = Diagnostic::error("this LaTeX environment is not in a formula")
                    .at(&self.span(start.clone()));
                self.composer
                    .errors
                    .push(error.hint("put `$$` before and after it"));
            }
            let words = trimmed(self.inlines(true));
            let label = self.picture_label.take();
            match &words[..] {
                [] => {}
                [Inline::Image(image)] => {
                    let caption = Inline::text(&image.alt);
                    nodes.push(self.composer.own_exhibit(
                        Content::Image(image.clone()),
                        caption,
                        label,
                        &self.source.span(start),
                    ));
                }
                _ => nodes.push(wrap(words)),
            }
            nodes.append(&mut self.following);
            match self
                .events
                .next_if(|(event, _)| matches!(event, Event::DisplayMath(_)))
            {
                Some((Event::DisplayMath(latex), range)) => {
                    self.read_to = range.end;
                    nodes.extend(self.equation(&latex, range))
                }
                _ => return,
            }
        }
    }

    fn equation(&mut self, latex: &str, range: Range<usize>) -> Option<Node> {
        let after = &self.source.markdown[range.end..];
        let written = after
            .trim_start()
            .strip_prefix("{#")
            .and_then(|rest| rest.split_once('}'));
        let written = written.filter(|(label, rest)| {
            !label.contains('\n') && !after[..after.len() - rest.len()].contains("\n\n")
        });
        if let Some((_, rest)) = written {
            self.skip_text_before(self.source.markdown.len() - rest.len(), '}');
        }
        let formula = self.formula(latex, range.clone())?;
        let label = written
            .map(|(label, _)| label.to_owned())
            .or(formula.label.clone());
        if label.is_none() && !formula.numbered {
            return Some(Node::Equation(formula, None));
        }
        let span = self.span(range);
        let composer = &mut *self.composer;
        let number = composer.labels.next_number(Series::Equation);
        let anchor = composer
            .labels
            .anchor(&label.clone().unwrap_or(format!("eq-{number}")));
        let name = Inline::text(composer.name_in(Series::Equation, &number.to_string()));
        if let Some(label) = label {
            composer
                .errors
                .keep(composer.labels.define(&label, &anchor, name, &span));
        }
        Some(Node::Equation(formula, Some((anchor, number))))
    }

    /// `numbering` is `None` for a heading without a number, and else says whether it opens an appendix.
    fn heading(
        &mut self,
        level: HeadingLevel,
        label: Option<&str>,
        numbering: Option<bool>,
        range: Range<usize>,
    ) -> Option<Node> {
        let content = trimmed(self.enclosed());
        if content.is_empty() {
            return None;
        }
        self.end_section(range.start);
        let span = self.span(range);
        let composer = &mut *self.composer;
        let level = (level as usize + 1).saturating_sub(self.top_level as usize);
        let level = level.clamp(1, (composer.last_level + 1).min(DEEPEST_HEADING));
        composer.last_level = level;
        let words = composer.document.plain(&content);
        let anchor = composer.labels.anchor(label.unwrap_or(&words));
        let number = numbering.map(|is_appendix| composer.labels.sections.next(level, is_appendix));
        composer.section = number
            .as_ref()
            .map_or_else(|| words.clone(), |number| format!("{number} {words}"));
        let name = Inline::text(number.as_ref().map_or(words, |number| {
            let is_lettered = number.starts_with(char::is_alphabetic);
            let series = if is_lettered {
                Text::phrase("appendix-number")
            } else {
                Text::phrase("section-number")
            };
            composer
                .report
                .locale
                .text(&series.with("number", number.as_str()))
        }));
        match label {
            Some(label) => drop(
                composer
                    .errors
                    .keep(composer.labels.define(label, &anchor, name, &span)),
            ),
            None => composer.labels.offer(&anchor, &anchor, name),
        }
        Some(Node::Heading(Heading {
            level,
            anchor,
            number,
            content,
        }))
    }

    fn code(&mut self, kind: &CodeBlockKind<'_>, range: Range<usize>, nodes: &mut Vec<Node>) {
        let text = self.raw_text();
        let info = if let CodeBlockKind::Fenced(info) = kind {
            &**info
        } else {
            ""
        };
        match parse_head(info) {
            Some((_, name)) => {
                nodes.extend(self.composer.block(&info[name], &self.source.span(range)))
            }
            None => nodes.push(Node::Code(self.literal(text.trim_end_matches('\n'), range))),
        }
    }

    fn raw_text(&mut self) -> String {
        let mut text = String::new();
        while let Some((Event::Text(piece) | Event::Html(piece), _)) = self.events.next() {
            text.push_str(&piece);
        }
        text
    }

    /// A paragraph `: Caption {#tbl-name}` after the table numbers it.
    fn table(&mut self, alignments: &[Alignment], range: Range<usize>) -> Node {
        let mut rows = Vec::new();
        while let Some((Event::Start(_), _)) = self.events.next() {
            let mut cells = Vec::new();
            while let Some((Event::Start(_), _)) = self.events.next() {
                let mut words = self.enclosed();
                self.mark_typed(&mut words);
                cells.push(words);
            }
            rows.push(cells);
        }
        let head = if rows.is_empty() {
            Vec::new()
        } else {
            rows.remove(0)
        };
        let grid = Grid {
            sides: alignments.iter().map(side).collect(),
            head,
            rows: rows.into_iter().map(Row::of).collect(),
            ..Grid::default()
        };

        let markdown = &self.source.markdown;
        let opening = self
            .events
            .next_if(|(event, range)| opens_caption(event, &markdown[range.clone()]));
        let mut caption = if opening.is_some() {
            self.enclosed()
        } else {
            Vec::new()
        };
        if let Some(Inline::Text(text)) = caption.first_mut() {
            *text = text.split_once(':').map_or("", |(_, rest)| rest).to_owned();
        }
        let label = take_label(&mut caption);
        self.mark_typed(&mut caption);
        self.composer.own_exhibit(
            Content::Grid(grid),
            trimmed(caption),
            label,
            &self.source.span(range),
        )
    }
}

fn is_html_block(event: &Event<'_>) -> bool {
    matches!(
        event,
        Event::Start(Tag::HtmlBlock) | Event::Html(_) | Event::End(TagEnd::HtmlBlock)
    )
}

fn has_class(classes: &[CowStr<'_>], class: &str) -> bool {
    classes.iter().any(|given| **given == *class)
}

fn side(alignment: &Alignment) -> Side {
    match alignment {
        Alignment::Right => Side::Right,
        Alignment::Center => Side::Centre,
        Alignment::Left | Alignment::None => Side::Left,
    }
}

/// `written` is the Markdown of the event.
fn opens_caption(event: &Event<'_>, written: &str) -> bool {
    matches!(event, Event::Start(Tag::Paragraph))
        && (written.starts_with(": ") || written.starts_with("Table: "))
}

/// Removes a closing `{#label}`.
fn take_label(words: &mut Vec<Inline>) -> Option<String> {
    let Some(Inline::Text(text)) = words.last_mut() else {
        return None;
    };
    let (before, inside) = text.trim_end().strip_suffix('}')?.rsplit_once("{#")?;
    let label = inside.split_whitespace().next()?.to_owned();
    text.truncate(before.len());
    *words = trimmed(std::mem::take(words));
    Some(label)
}

pub(super) fn trimmed(mut words: Vec<Inline>) -> Vec<Inline> {
    if let Some(Inline::Text(text)) = words.first_mut() {
        *text = text.trim_start_matches(' ').to_owned();
    }
    if let Some(Inline::Text(text)) = words.last_mut() {
        text.truncate(text.trim_end_matches(' ').len());
    }
    words.retain(|word| !matches!(word, Inline::Text(text) if text.is_empty()));
    words
}
