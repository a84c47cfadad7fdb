//! Where something stands in a file.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// A text file that the author wrote.
#[derive(Debug)]
pub struct SourceFile {
    /// Relative to the book, with forward slashes.
    pub name: String,
    pub text: String,
    line_starts: Vec<usize>,
}

impl SourceFile {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        let text = text.into();
        let breaks = memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Arc::new(Self {
            name: name.into(),
            text,
            line_starts,
        })
    }

    pub fn span(self: &Arc<Self>, range: Range<usize>) -> Span {
        let start = self.text.floor_char_boundary(range.start);
        let end = self.text.ceil_char_boundary(range.end).max(start);
        Span {
            file: Arc::clone(self),
            range: start..end,
        }
    }

    pub fn whole(self: &Arc<Self>) -> Span {
        self.span(0..self.text.len())
    }

    /// The line with this number, counted from 1, without its line end.
    pub fn line(self: &Arc<Self>, number: usize) -> Span {
        let start = self.line_starts[number.clamp(1, self.line_starts.len()) - 1];
        let length = self.text[start..]
            .find('\n')
            .unwrap_or(self.text.len() - start);
        self.span(start..start + length)
    }
}

/// A stretch of a source file.
#[derive(Clone)]
pub struct Span {
    pub file: Arc<SourceFile>,
    pub range: Range<usize>,
}

impl Span {
    pub fn text(&self) -> &str {
        &self.file.text[self.range.clone()]
    }

    pub fn line(&self) -> usize {
        self.file
            .line_starts
            .partition_point(|&start| start <= self.range.start)
    }

    /// A part of this span, given in bytes from its start and kept inside it.
    pub fn part(&self, range: Range<usize>) -> Span {
        self.file
            .span(self.in_file(range.start)..self.in_file(range.end))
    }

    /// An offset in this span as one in its file.
    fn in_file(&self, offset: usize) -> usize {
        self.range.start.saturating_add(offset).min(self.range.end)
    }

    /// The span of `value`, which this span spells with quotes. If escapes or indents make the two differ, it
    /// is a copy of `value` that still has this file's name and line.
    pub fn holding(&self, value: &str) -> Span {
        if self.text().contains(value) {
            return self.narrowed_to(value);
        }
        let blank_lines = self.line() - 1;
        let copy = SourceFile::new(&self.file.name, "\n".repeat(blank_lines) + value);
        copy.span(blank_lines..copy.text.len())
    }

    /// The first occurrence of `text` in this span, or else the span itself.
    pub fn narrowed_to(&self, text: &str) -> Span {
        self.text()
            .find(text)
            .map_or_else(|| self.clone(), |at| self.part(at..at + text.len()))
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file.name, self.line())
    }
}

/// A place as a message shows it. Unlike a span it can lie in a data file, which is not kept in memory.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub file: String,
    /// Counted from 1; 0 stands for the file as a whole.
    pub line: usize,
    pub excerpt: String,
    /// The bytes of `excerpt` to underline.
    pub marked: Range<usize>,
}

impl Place {
    pub fn file(name: &str) -> Self {
        Self::line(name, 0)
    }

    pub fn line(file: &str, line: usize) -> Self {
        Self {
            file: file.to_owned(),
            line,
            excerpt: String::new(),
            marked: 0..0,
        }
    }

    pub fn showing(self, excerpt: impl Into<String>, marked: Range<usize>) -> Self {
        Self {
            excerpt: excerpt.into(),
            marked,
            ..self
        }
    }
}

impl From<&Span> for Place {
    fn from(span: &Span) -> Self {
        let line = span.file.line(span.line());
        let [start, end] =
            [span.range.start, span.range.end].map(|at| at.min(line.range.end) - line.range.start);
        Place::line(&span.file.name, span.line()).showing(line.text(), start..end)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            0 => f.write_str(&self.file),
            line => write!(f, "{}:{line}", self.file),
        }
    }
}
