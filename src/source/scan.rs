//! Splits Markdown into blocks and a template of its prose.
//!
//! The template has the same length as the source, so a place in one is the same place in the other. What
//! the template engine must not touch is masked, byte for byte, by control characters.

use std::ops::Range;
use std::sync::Arc;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag};

use super::{foreign, front_matter, marks, numerals, tags};
use crate::diagnostic::{Diagnostic, Errors, SourceFile, Span};

/// Stands for `{` in code, maths and labels.
const BRACE: char = '\u{1}';
/// Stands for a `$` that is money.
pub const DOLLAR: char = '\u{2}';
/// Stands for a byte that is no part of the prose.
const DROPPED: char = '\u{3}';

/// A fenced code block whose info string is `{kind} name`.
#[derive(Clone, Debug)]
pub struct Fence {
    pub kind: Span,
    pub name: Span,
    pub head: Span,
    pub body: Span,
}

#[derive(Debug)]
pub struct Scanned {
    pub source: Arc<SourceFile>,
    /// With its delimiters.
    pub front_matter: Option<Span>,
    pub fences: Vec<Fence>,
    /// The paths that `include`, `import` and `from` name literally.
    pub includes: Vec<Span>,
    pub template: String,
}

/// The same before and after values are inserted, so that both find the same code, formulas and cells.
pub fn markdown_options() -> Options {
    Options::ENABLE_FOOTNOTES
        | Options::ENABLE_TABLES
        | Options::ENABLE_DEFINITION_LIST
        | Options::ENABLE_MATH
        | Options::ENABLE_STRIKETHROUGH
        | Options::ENABLE_HEADING_ATTRIBUTES
}

/// The kind and the name in `{kind} name`, as ranges of `info`; `None` for ordinary code.
pub fn parse_head(info: &str) -> Option<(Range<usize>, Range<usize>)> {
    let close = info.strip_prefix('{')?.find('}')? + 1;
    // `{.python}` is Pandoc's way to name the language of ordinary code.
    (!info.starts_with("{.")).then(|| {
        (
            trimmed(info, 1..close),
            trimmed(info, close + 1..info.len()),
        )
    })
}

/// `range` of `info` without the space at its ends.
fn trimmed(info: &str, range: Range<usize>) -> Range<usize> {
    let text = &info[range.clone()];
    let start = range.end - text.trim_start().len();
    start..start + text.trim().len()
}

/// Expanded prose with its braces back. Dollars stay masked until the Markdown is parsed.
pub fn unmasked(text: &str) -> String {
    text.replace(DROPPED, "").replace(BRACE, "{")
}

/// `text` without the dropped bytes at its start.
pub fn without_dropped(text: &str) -> &str {
    text.trim_start_matches(DROPPED)
}

impl Scanned {
    pub fn new(span: &Span, errors: &mut Errors) -> Self {
        let mut text = Masked::new(span.text());
        let front_matter = front_matter::extent(span.text()).map(|length| span.part(0..length));
        let prose_start = front_matter.as_ref().map_or(0, |span| span.range.len());
        // Blank lines for now, so that what follows parses as the start of the file.
        text.fill(0..prose_start, '\n');
        text.mask_money();

        let (mut fences, mut verbatim, mut with_dollars) =
            (Vec::new(), Vec::<Range<usize>>::new(), Vec::new());
        for (event, range) in
            Parser::new_ext(&text.without_filters(), markdown_options()).into_offset_iter()
        {
            match event {
                Event::Start(Tag::CodeBlock(kind)) => {
                    if matches!(kind, CodeBlockKind::Fenced(_)) {
                        fences.extend(fence(&span.part(range.clone()), errors));
                    }
                    verbatim.push(range);
                }
                Event::Code(_) | Event::InlineMath(_) | Event::DisplayMath(_) => {
                    verbatim.push(range)
                }
                Event::Text(words)
                    if words.contains('$')
                        && verbatim.last().is_none_or(|code| code.end <= range.start) =>
                {
                    if text.0[range.start..].starts_with("$$") {
                        let warning = Diagnostic::warning(
                            "this `$$` is not part of a formula, and is printed",
                        )
                        .at(&span.part(range.start..range.start + 2));
                        errors.push(warning.hint("close the formula; it can hold no empty line, and no line that starts with `- ` or `+ `"));
                    }
                    with_dollars.push(range);
                }
                Event::Start(Tag::HtmlBlock) | Event::InlineHtml(_) => {
                    let html = &text.0[range.clone()];
                    let comment = html
                        .trim_start()
                        .starts_with("<!--")
                        .then(|| html.find("-->").unwrap_or(html.len()));
                    verbatim.extend(comment.map(|length| range.start..range.start + length));
                }
                _ => {}
            }
        }
        foreign::warn(span, &text.0, &verbatim, errors);
        for (range, mark) in marks::marks(&text.0) {
            if foreign::is_prose(range.start, &verbatim) {
                text.0.replace_range(range, &mark);
            }
        }
        text.mask_dollars(with_dollars);
        text.mask_braces(verbatim);
        text.mask_braces(tags::labels(&text.0));
        tags::code_in_tags(&text.0)
            .for_each(|code| numerals::warn_in_code(&span.part(code), errors));
        let includes = tags::includes(&text.0)
            .into_iter()
            .map(|range| span.part(range))
            .collect();
        for range in tags::padding(&text.0)
            .into_iter()
            .chain(std::iter::once(0..prose_start))
        {
            text.fill(range, DROPPED);
        }
        Self {
            source: Arc::clone(&span.file),
            front_matter,
            fences,
            includes,
            template: text.0,
        }
    }
}

struct Masked(String);

impl Masked {
    fn new(text: &str) -> Self {
        // The markers of inserted values are noncharacters, three bytes each.
        Self(
            text.replace(|c| ('\u{1}'..='\u{8}').contains(&c), " ")
                .replace(|c| ('\u{fdd0}'..='\u{fdef}').contains(&c), "   "),
        )
    }

    fn fill(&mut self, range: Range<usize>, with: char) {
        self.0
            .replace_range(range.clone(), &with.to_string().repeat(range.len()));
    }

    /// The text without the `|` of filters, which would part the cells of a table.
    fn without_filters(&self) -> String {
        let mut text = self.0.clone();
        for code in tags::code_in_tags(&self.0) {
            text.replace_range(code.clone(), &self.0[code].replace('|', " "));
        }
        text
    }

    fn mask_braces(&mut self, ranges: Vec<Range<usize>>) {
        for range in ranges {
            let masked = self.0[range.clone()].replace('{', &BRACE.to_string());
            self.0.replace_range(range, &masked);
        }
    }

    /// In "$5-$10" the second sign closes no formula, since an amount follows it.
    fn mask_money(&mut self) {
        /// Masking a sign pairs the others anew. Our choice: enough for real prose, and a bound on the time.
        const PASSES: usize = 8;
        for _ in 0..PASSES {
            let text = self.without_filters();
            let events = Parser::new_ext(&text, markdown_options()).into_offset_iter();
            let formulas = events
                .filter(|(event, _)| matches!(event, Event::InlineMath(_)))
                .map(|(_, range)| range);
            let prices: Vec<Range<usize>> = formulas
                .filter(|range| is_price(&text, range) || leaves_cell(&text, range))
                .collect();
            if prices.is_empty() {
                return;
            }
            for range in prices {
                self.fill(range.start..range.start + 1, DOLLAR);
            }
        }
    }

    /// A sign that opens no formula now must not do so once values have been inserted after it.
    fn mask_dollars(&mut self, texts: Vec<Range<usize>>) {
        for range in texts {
            let start = range.start
                + usize::from(
                    self.0[..range.start].ends_with('\\') && self.0[range.start..].starts_with('$'),
                );
            let masked = self.0[start..range.end].replace('$', &DOLLAR.to_string());
            self.0.replace_range(start..range.end, &masked);
        }
    }
}

fn fence(whole: &Span, errors: &mut Errors) -> Option<Fence> {
    let text = whole.text().trim_end();
    let first_line = text.lines().next()?;
    let marks = first_line
        .trim_start()
        .chars()
        .next()
        .filter(|mark| matches!(mark, '`' | '~'))?;
    let info = first_line
        .trim_start()
        .trim_start_matches(marks)
        .trim_start();
    let head = whole.part(first_line.len() - info.len()..first_line.trim_end().len());
    let (kind, name) = parse_head(head.text())?;

    let closing = text
        .rsplit_once('\n')
        .filter(|(_, last)| last.trim_start().starts_with(&marks.to_string().repeat(3)));
    let body =
        whole.part(first_line.len() + 1..closing.map_or(text.len(), |(before, _)| before.len()));
    let swallows_another = body.text().lines().any(|line| line.starts_with("```{"));
    if closing.is_none() || swallows_another {
        errors.push(
            Diagnostic::error("this block is not closed")
                .at(&head)
                .hint("end it with a line that holds only ```"),
        );
    }
    Some(Fence {
        kind: head.part(kind),
        name: head.part(name),
        head,
        body,
    })
}

/// Whether what reads as a formula runs from one amount of money to the next.
fn is_price(text: &str, formula: &Range<usize>) -> bool {
    let (inside, after) = (&text[formula.start + 1..], &text[formula.end..]);
    let opens_amount = starts_with_digit(inside) || inside.starts_with("{{");
    // As in "cost ($) per stay ($/day)".
    let ends_unit = inside.starts_with([')', '/', ',', ';']) || inside.starts_with("] ");
    starts_with_digit(after) || (opens_amount && after.starts_with("{{")) || ends_unit
}

/// Whether it runs from one cell into another. A table whose head a loop writes is not known to be one yet.
fn leaves_cell(text: &str, formula: &Range<usize>) -> bool {
    let line = text[..formula.start]
        .rsplit('\n')
        .next()
        .unwrap_or_default();
    line.trim_start().starts_with('|') && text[formula.clone()].replace("\\|", "").contains('|')
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scanned(text: &str) -> Scanned {
        let scanned = Scanned::new(
            &SourceFile::new("a.md", text).whole(),
            &mut Errors::default(),
        );
        assert_eq!(scanned.template.len(), text.len());
        scanned
    }

    #[test]
    fn finds_blocks_with_their_lines() {
        let scanned =
            scanned("---\ntitle: Ü\n---\n\n```{sql} q\nselect 1\n```\n\n```python\nx\n```\n");
        let [fence] = &scanned.fences[..] else {
            panic!("{:?}", scanned.fences)
        };
        assert_eq!(
            (fence.kind.text(), fence.name.text(), fence.body.text()),
            ("sql", "q", "select 1")
        );
        assert_eq!(fence.body.line(), 6);
    }

    #[test]
    fn leaves_only_prose_to_the_template() {
        let scanned = scanned("`{{ a }}` $x^{{2}}$ {{ b }} $5-$10 {{ c }} $7\n\n# H {#sec-h}\n");
        assert_eq!(scanned.template.matches("{{").count(), 2);
        assert!(!scanned.template.contains("{#"));
    }
}
