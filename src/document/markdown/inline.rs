//! What stands inside a paragraph.

use std::ops::Range;

use pulldown_cmark::{Event, LinkType, Tag};

use super::events::is_inline;
use super::mentions::{Mention, mentions};
use super::reader::Reader;
use crate::diagnostic::{Diagnostic, Span};
use crate::document::model::{Inline, Style};
use crate::locale::Locale;
use crate::math::Formula;
use crate::prose::{Fragment, Piece, fragments};
use crate::source::DOLLAR;

/// Stand for signs that were escaped, while mentions are looked for.
const ESCAPED: [(char, char); 4] = [
    ('@', '\u{4}'),
    ('[', '\u{5}'),
    ('^', '\u{6}'),
    ('~', '\u{7}'),
];

/// Adjacent text, joined so that a citation can be read whole.
#[derive(Default)]
struct Run {
    text: String,
    /// Where each piece starts, in `text` and in the Markdown.
    starts: Vec<(usize, usize)>,
}

impl Run {
    fn source_range(&self, range: Range<usize>) -> Range<usize> {
        let (in_text, in_source) = self.starts[self
            .starts
            .partition_point(|(start, _)| *start <= range.start)
            - 1];
        let start = in_source + range.start - in_text;
        start..start + range.len()
    }
}

impl Reader<'_, '_> {
    /// The inlines up to the end of the enclosing element, which is taken too.
    pub(super) fn enclosed(&mut self) -> Vec<Inline> {
        let words = self.inlines(false);
        self.events.next();
        words
    }

    pub(super) fn inlines(&mut self, stops_at_display: bool) -> Vec<Inline> {
        self.inlines_while(|event, _| !(stops_at_display && matches!(event, Event::DisplayMath(_))))
    }

    /// Those that begin before this offset of the Markdown.
    pub(super) fn inlines_before(&mut self, end: usize) -> Vec<Inline> {
        self.inlines_while(|_, start| start < end)
    }

    fn inlines_while(&mut self, goes_on: impl Fn(&Event<'_>, usize) -> bool) -> Vec<Inline> {
        let (mut words, mut run) = (Vec::new(), Run::default());
        // Where the content of an open `<sub>` or `<sup>` starts.
        let mut script_start = None;
        while let Some((event, range)) = self
            .events
            .next_if(|(event, range)| is_inline(event) && goes_on(event, range.start))
        {
            self.read_to = self.read_to.max(range.end);
            if let Event::Text(_) | Event::SoftBreak = event {
                run.starts.push((run.text.len(), range.start));
                run.text.push_str(&if let Event::Text(text) = event {
                    self.typeset(&text, range)
                } else {
                    " ".to_owned()
                });
                continue;
            }
            self.flush(std::mem::take(&mut run), &mut words);
            match event {
                Event::Start(tag) => self.tagged(&tag, range, &mut words),
                Event::Code(code) => words.push(Inline::Code(self.literal(&code, range))),
                Event::InlineMath(latex) | Event::DisplayMath(latex) => {
                    words.extend(self.formula(&latex, range).map(Inline::Math))
                }
                Event::HardBreak => words.push(Inline::Break),
                Event::FootnoteReference(label) => {
                    words.extend(self.footnote_mark(&label, &self.span(range)))
                }
                Event::InlineHtml(html) => match (&*html, script_start.take()) {
                    (tag @ ("<sub>" | "<sup>"), _) => {
                        let style = if tag == "<sub>" {
                            Style::Subscript
                        } else {
                            Style::Superscript
                        };
                        words.push(Inline::Styled(style, Vec::new()));
                        script_start = Some(words.len());
                    }
                    ("</sub>" | "</sup>", Some(start)) => {
                        let content = words.split_off(start);
                        if let Some(Inline::Styled(_, inner)) = words.last_mut() {
                            *inner = content;
                        }
                    }
                    (html, _) => self.html(html, range, &mut words),
                },
                _ => {}
            }
        }
        self.flush(run, &mut words);
        words
    }

    /// Gives straight quotes the language's form, and masks what was escaped.
    fn typeset(&self, text: &str, range: Range<usize>) -> String {
        let markdown = &self.source.markdown;
        let escaped = ESCAPED
            .iter()
            .find(|(sign, _)| text.starts_with(*sign) && markdown[..range.start].ends_with('\\'));
        match (text, &markdown[range], escaped) {
            (_, _, Some((_, mask))) => format!("{mask}{}", &text[1..]),
            ("“", "\"", _) => self.composer.report.locale.quotation_marks()[0].clone(),
            ("”", "\"", _) => self.composer.report.locale.quotation_marks()[1].clone(),
            _ => text.to_owned(),
        }
    }

    fn flush(&mut self, run: Run, words: &mut Vec<Inline>) {
        for (range, mention) in mentions(&run.text) {
            let span = self.span(run.source_range(range.clone()));
            match mention {
                Mention::Label(label) => {
                    self.composer.labels.want(label, span);
                    words.push(Inline::Reference(label.to_owned(), None));
                }
                Mention::Citation(mut works) => {
                    for cited in &mut works {
                        for text in [&mut cited.prefix, &mut cited.suffix] {
                            *text = self.literal(text, run.source_range(range.clone()));
                        }
                    }
                    self.composer.cite(works, span, words);
                }
                Mention::Footnote(label) => words.extend(self.footnote_mark(label, &span)),
                Mention::Script(style) => {
                    let mut inner = Vec::new();
                    self.text(&run, range.start + 1..range.end - 1, &mut inner);
                    words.push(Inline::Styled(style, inner));
                }
                Mention::Text => self.text(&run, range, words),
            }
        }
    }

    fn text(&mut self, run: &Run, range: Range<usize>, words: &mut Vec<Inline>) {
        for (offset, fragment) in fragments(&run.text[range.clone()]) {
            let at = range.start + offset;
            let bound = match fragment {
                Fragment::Text(text) => Some(with_bound_spaces(text, &self.composer.report.locale)),
                Fragment::Piece(_) => None,
            };
            let fragment = bound.as_deref().map_or(fragment, Fragment::Text);
            self.fragment(&fragment, self.span(run.source_range(at..at)), words);
        }
    }

    fn footnote_mark(&mut self, label: &str, span: &Span) -> Option<Inline> {
        let error = match self.footnote(label) {
            Some(_) if self.in_footnote => Diagnostic::error("a footnote cannot have a footnote")
                .hint("put the remark in brackets"),
            Some(index) => return Some(self.composer.footnote_mark(index)),
            None => Diagnostic::error(format!("there is no footnote `{label}`")).hint(format!(
                "write `[^{label}]: its text` in this file, as a paragraph of its own"
            )),
        };
        self.composer.errors.push(error.at(span));
        None
    }

    fn fragment(&mut self, fragment: &Fragment<'_>, span: Span, words: &mut Vec<Inline>) {
        let text = match fragment {
            Fragment::Text(text) => ESCAPED
                .iter()
                .fold(text.replace(DOLLAR, "$"), |text, (sign, mask)| {
                    text.replace(*mask, &sign.to_string())
                }),
            Fragment::Piece(index) => match self.composer.prose.piece(*index) {
                Some(Piece::Value(value)) => {
                    let text = self.composer.publish(value, span);
                    match self.composer.last_value(text) {
                        Inline::Text(text) => text,
                        number => return words.push(number),
                    }
                }
                Some(Piece::Show(request)) => {
                    return self.following.extend(self.composer.show(&request, &span));
                }
                Some(Piece::Method(request)) => {
                    return words.extend(self.composer.method(&request, &span));
                }
                Some(Piece::Claim(request)) => {
                    return words.extend(self.composer.claim(&request, &span));
                }
                None => return,
            },
        };
        match words.last_mut() {
            Some(Inline::Text(earlier)) => earlier.push_str(&text),
            _ => words.push(Inline::Text(text)),
        }
    }

    /// Text that is no prose, such as code or an address, with any inserted values filled in.
    pub(super) fn literal(&mut self, text: &str, range: Range<usize>) -> String {
        let mut words = Vec::new();
        for (_, fragment) in fragments(text) {
            self.fragment(&fragment, self.span(range.clone()), &mut words);
        }
        self.composer.document.plain(&words)
    }

    pub(super) fn formula(&mut self, latex: &str, range: Range<usize>) -> Option<Formula> {
        let latex = self.literal(latex, range.clone());
        let span = self.span(range);
        if self
            .composer
            .report
            .fences()
            .any(|fence| latex.contains(&format!("{{{{ {}.", fence.name.text())))
        {
            let warning = Diagnostic::warning("values are not inserted inside a formula")
                .at(&span.narrowed_to("{{ "));
            self.composer
                .errors
                .push(warning.hint("close the formula first, as in `$\\phi$ = {{ ny.phi }}`"));
        }
        let parsed = Formula::parse(&latex).map_err(|errors| {
            let command = errors
                .0
                .first()
                .and_then(|error| error.message.split('`').nth(1))
                .unwrap_or_default()
                .to_owned();
            errors.or_at(&if command.is_empty() {
                span
            } else {
                span.narrowed_to(&command)
            })
        });
        self.composer.errors.keep(parsed)
    }

    /// The PDF could not show HTML, and a stranger's page must run no scripts.
    pub(super) fn html(&mut self, html: &str, range: Range<usize>, words: &mut Vec<Inline>) {
        let mut rest = html.trim();
        while let Some(comment) = rest.strip_prefix("<!--") {
            rest = comment
                .split_once("-->")
                .map_or("", |(_, after)| after)
                .trim_start();
        }
        match rest {
            "" => {}
            "<br>" | "<br/>" | "<br />" => words.push(Inline::Break),
            _ => {
                let warning = Diagnostic::warning("this HTML is printed as text")
                    .at(&self.span(range.clone()));
                self.composer.errors.push(
                    warning
                        .hint("use Markdown; only <br>, <sub>, <sup> and comments have a meaning"),
                );
                words.push(Inline::Text(self.literal(rest, range)));
            }
        }
    }

    fn tagged(&mut self, tag: &Tag<'_>, range: Range<usize>, words: &mut Vec<Inline>) {
        let inner = match tag {
            Tag::Link {
                link_type: LinkType::Email,
                dest_url,
                ..
            } => {
                self.events
                    .find(|(event, _)| matches!(event, Event::End(_)));
                return words.push(Inline::Link(
                    format!("mailto:{dest_url}"),
                    Inline::text(&**dest_url),
                ));
            }
            _ => self.enclosed(),
        };
        let written = &self.source.markdown[range.clone()];
        let is_lowered = !written.starts_with("~~") && !written.contains(char::is_whitespace);
        let style = match tag {
            Tag::Link { dest_url, .. } => return words.extend(self.link(dest_url, inner, range)),
            Tag::Image { dest_url, .. } => {
                return words.extend(self.picture(dest_url, &inner, range));
            }
            Tag::Strikethrough if is_lowered => Style::Subscript,
            Tag::Strikethrough => Style::Struck,
            Tag::Strong => Style::Strong,
            _ => Style::Emphasis,
        };
        words.push(Inline::Styled(style, inner));
    }

    fn link(&mut self, address: &str, inner: Vec<Inline>, range: Range<usize>) -> Vec<Inline> {
        let address = self.literal(address, range.clone());
        let inner = if inner.is_empty() {
            Inline::text(&address)
        } else {
            inner
        };
        if let Some(label) = address.strip_prefix('#') {
            self.composer.labels.want(label, self.source.span(range));
            return vec![Inline::Reference(label.to_owned(), Some(inner))];
        }
        let scheme = address
            .split_once(':')
            .map(|(scheme, _)| scheme.to_lowercase())
            .filter(|scheme| !scheme.contains('/'));
        match scheme.as_deref() {
            Some("http" | "https" | "mailto" | "tel") => return vec![Inline::Link(address, inner)],
            None if !address.is_empty() => {
                return match self
                    .composer
                    .relative_link(&address, &self.source.span(range))
                {
                    Some(address) => vec![Inline::Link(address, inner)],
                    None => inner,
                };
            }
            _ => {}
        }
        let warning =
            Diagnostic::warning("this link is left out, and its words stay").at(&self.span(range));
        self.composer.errors.push(
            warning
                .hint("a link leads to an http, https, mailto or tel address, or a relative one"),
        );
        inner
    }
}

/// No line may start with a per cent sign, nor in French with the signs that have a space before them.
fn with_bound_spaces(text: &str, locale: &Locale) -> String {
    let spaced: &[&str] = if locale.code() == "fr" {
        &[" %", " :", " ;", " ?", " !", " »", "« "]
    } else {
        &[" %"]
    };
    let present = spaced.iter().filter(|pair| text.contains(**pair));
    present.fold(text.to_owned(), |text, pair| {
        text.replace(pair, &pair.replace(' ', "\u{a0}"))
    })
}
