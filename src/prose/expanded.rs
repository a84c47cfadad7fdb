//! Expanded Markdown, with the way back from each byte to the author's line.

use std::collections::BTreeMap;
use std::ops::Range;

use minijinja::{OutputSpan, OutputSpanKind};

use super::scope::Template;
use crate::diagnostic::Span;
use crate::source::{unmasked, without_dropped};
use crate::values::is_digits;

pub struct Expanded {
    pub markdown: String,
    /// In the order of `markdown`, and never empty.
    segments: Vec<Segment>,
}

#[derive(Clone)]
struct Segment {
    start: usize,
    source: Span,
    /// Whether it is the source byte for byte, rather than what an expression there gave.
    is_verbatim: bool,
    /// The condition, if it is the first text of a branch.
    opens: Option<String>,
}

impl Expanded {
    pub(super) fn verbatim(span: &Span, template: &str) -> Self {
        Self {
            markdown: unmasked(template),
            segments: vec![Segment {
                start: 0,
                source: span.clone(),
                is_verbatim: true,
                opens: None,
            }],
        }
    }

    pub(super) fn new(
        output: &str,
        spans: &[OutputSpan],
        templates: &BTreeMap<String, Template>,
        entry: &Span,
    ) -> Self {
        let mut expanded = Self::verbatim(entry, "");
        for span in spans {
            let Some(Template {
                span: whole,
                masked,
                branches,
                rewritten,
            }) = templates.get(span.name())
            else {
                continue;
            };
            let text = &output[span.output_range()];
            let is_verbatim = span.kind() != OutputSpanKind::Expression;
            let range = rewritten.original(span.source_range());
            let next =
                branches.get(branches.partition_point(|branch| branch.opening.end <= range.start));
            let opened = next.filter(|branch| is_verbatim && branch.opening.contains(&range.start));
            let opens = opened.map(|branch| branch.condition.clone());
            let source = if is_verbatim {
                whole.part(range.start + text.len() - without_dropped(text).len()..range.end)
            } else {
                whole.part(enclosing_tag(masked, range.clone()).unwrap_or(range))
            };
            expanded.segments.push(Segment {
                start: expanded.markdown.len(),
                source,
                is_verbatim,
                opens,
            });
            expanded.markdown.push_str(&unmasked(text));
        }
        expanded
    }

    /// Where this range of the Markdown was written.
    pub fn span(&self, range: Range<usize>) -> Span {
        let segment = self.segment(range.start);
        let offset = range.start - segment.start;
        if segment.is_verbatim {
            segment.source.part(offset..offset + range.len())
        } else {
            segment.source.clone()
        }
    }

    /// Where each part of this range was written, apart from mere space.
    pub fn spans(&self, range: Range<usize>) -> Vec<Span> {
        let later = self
            .segments
            .partition_point(|own| own.start <= range.start);
        let starts = self.segments[later..].iter().map(|own| own.start);
        let mut cuts = vec![range.start];
        cuts.extend(
            starts
                .take_while(|&start| start < range.end)
                .chain([range.end]),
        );
        let mut spans = Vec::new();
        for ends in cuts.windows(2) {
            let text = self.markdown.get(ends[0]..ends[1]).unwrap_or_default();
            let start = ends[1] - text.trim_start().len();
            if !text.trim().is_empty() {
                spans.push(self.span(start..start + text.trim().len()));
            }
        }
        spans
    }

    /// The branches that open in this range of the Markdown, each with its condition and first text.
    pub fn branches(&self, range: Range<usize>) -> impl Iterator<Item = (&str, &Span)> {
        let later = &self.segments[self
            .segments
            .partition_point(|segment| segment.start < range.start)..];
        let inside = later
            .iter()
            .take_while(move |segment| segment.start < range.end);
        inside.filter_map(|segment| Some((segment.opens.as_deref()?, &segment.source)))
    }

    pub(super) fn split(self, separator: char) -> Vec<Expanded> {
        let mut start = 0;
        let mut parts = Vec::new();
        for markdown in self.markdown.split(separator) {
            parts.push(self.part(start..start + markdown.len()));
            start += markdown.len() + separator.len_utf8();
        }
        parts
    }

    /// As one line, in which `# of beds` is no heading and `1. Quartal` no list.
    pub fn into_line(mut self) -> Self {
        let start = self.markdown.len() - self.markdown.trim_start().len();
        self = self.part(start..self.markdown.len());
        self.markdown = self.markdown.replace(['\r', '\n'], " ");
        if let Some(at) = block_sign(&self.markdown) {
            self.markdown.insert(at, '\\');
            for segment in self
                .segments
                .iter_mut()
                .filter(|segment| segment.start > at)
            {
                segment.start += 1;
            }
        }
        self
    }

    /// The notes under an exhibit. An empty line begins a new one, and so does a number or a sign such as `*`.
    pub fn into_notes(self) -> Vec<Self> {
        let (mut ranges, mut start, mut is_open) = (Vec::<Range<usize>>::new(), 0, false);
        for line in self.markdown.split_inclusive('\n') {
            let (words, end) = (line.trim(), start + line.trim_end().len());
            let is_marked = block_sign(words).is_some()
                || words.starts_with(['*', '^', '†', '‡', '§', '¹', '²', '³', '⁴', '⁵'])
                || words.starts_with("<sup>");
            match ranges.last_mut() {
                _ if words.is_empty() => {}
                Some(last) if is_open && !is_marked => last.end = end,
                _ => ranges.push(start..end),
            }
            (start, is_open) = (start + line.len(), !words.is_empty());
        }
        ranges.into_iter().map(|range| self.part(range)).collect()
    }

    fn part(&self, range: Range<usize>) -> Expanded {
        let first = Segment {
            start: 0,
            source: self.span(range.clone()),
            ..self.segment(range.start).clone()
        };
        let inside = self
            .segments
            .iter()
            .filter(|segment| segment.start > range.start && segment.start < range.end);
        let rest = inside.map(|segment| Segment {
            start: segment.start - range.start,
            ..segment.clone()
        });
        Expanded {
            markdown: self.markdown[range.clone()].to_owned(),
            segments: std::iter::once(first).chain(rest).collect(),
        }
    }

    fn segment(&self, at: usize) -> &Segment {
        &self.segments[self.segments.partition_point(|segment| segment.start <= at) - 1]
    }
}

/// Where the sign stands that would make this line a heading, a quotation, a rule or an item of a list.
fn block_sign(line: &str) -> Option<usize> {
    let word = line.split(' ').next().unwrap_or_default();
    if let Some(number) = word.strip_suffix(['.', ')']).filter(|word| is_digits(word)) {
        return Some(number.len());
    }
    let is_sign = !word.is_empty() && word.chars().all(|c| "#*-+_".contains(c));
    (is_sign || word.starts_with('>')).then_some(0)
}

/// The `{{ … }}` around a range of a template.
pub(super) fn enclosing_tag(template: &str, range: Range<usize>) -> Option<Range<usize>> {
    let start = template.get(..range.start)?.rfind("{{")?;
    let end = range.start + template.get(range.start..)?.find("}}")? + 2;
    let inside = &template[start + 2..end - 2];
    (!inside.contains("}}") && !inside.contains("{{") && !inside.contains("{%"))
        .then_some(start..end)
}
