//! Front matter: YAML between `---` lines, or TOML between `+++` lines.

use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::{Marker, TScalarStyle};

use crate::diagnostic::{Diagnostic, Errors, Result, Span};
use crate::options::{Entry, Item, Setting, parse_toml};

/// Deeper than any key needs; it bounds the recursion.
const DEEPEST_NESTING: usize = 8;

/// The length of the front matter that `text` opens with, delimiters included.
pub fn extent(text: &str) -> Option<usize> {
    let mut lines = text.split_inclusive('\n');
    let opening = lines
        .next()
        .filter(|line| matches!(line.trim_end(), "---" | "+++"))?;
    let mut length = opening.len();
    for line in lines {
        length += line.len();
        if line.trim_end() == opening.trim_end() || line.trim_end() == "..." {
            return Some(length);
        }
    }
    None
}

pub fn parse(whole: &Span) -> Result<Vec<Entry>> {
    let text = whole.text();
    let body = whole
        .part(text.find('\n').map_or(0, |at| at + 1)..text.trim_end().rfind('\n').unwrap_or(0));
    let first_line = body
        .text()
        .lines()
        .find(|line| !line.trim().is_empty() && !line.starts_with('#'))
        .unwrap_or("");
    let looks_like_toml = first_line
        .split_once('=')
        .is_some_and(|(key, _)| !key.contains(':'));
    if text.starts_with("+++") || looks_like_toml {
        return parse_toml(&body);
    }
    let mut yaml = Yaml {
        parser: Parser::new_from_str(body.text()),
        body: &body,
    };
    loop {
        match yaml.next()? {
            (Event::StreamStart | Event::DocumentStart, _) => {}
            (Event::StreamEnd, _) => return Ok(Vec::new()),
            (Event::MappingStart(..), _) => return yaml.entries(0),
            (_, span) => return Err(unreadable("it is no list of keys", &span)),
        }
    }
}

struct Yaml<'a> {
    parser: Parser<std::str::Chars<'a>>,
    body: &'a Span,
}

impl Yaml<'_> {
    fn next(&mut self) -> Result<(Event, Span)> {
        match self.parser.next_token() {
            Ok((event, marker)) => Ok((event, self.rest_of_line(&marker))),
            Err(error) => Err(unreadable(error.info(), &self.rest_of_line(error.marker()))),
        }
    }

    fn rest_of_line(&self, marker: &Marker) -> Span {
        let line = self
            .body
            .file
            .line(self.body.line() + marker.line().saturating_sub(1));
        let start = line
            .text()
            .char_indices()
            .nth(marker.col())
            .map_or(0, |(at, _)| at);
        line.part(start..usize::MAX)
    }

    fn entries(&mut self, depth: usize) -> Result<Vec<Entry>> {
        let mut entries: Vec<Entry> = Vec::new();
        loop {
            let (key, key_span) = match self.next()? {
                (Event::MappingEnd, _) => return Ok(entries),
                (Event::Scalar(key, ..), span) => (key.clone(), span.narrowed_to(&key)),
                (_, span) => return Err(unreadable("a key is expected here", &span)),
            };
            if entries.iter().any(|entry| entry.key == key) {
                return Err(Diagnostic::error(format!("`{key}` is given twice"))
                    .at(&key_span)
                    .hint("remove one")
                    .into());
            }
            let (event, span) = self.next()?;
            let is_empty = matches!(&event, Event::Scalar(text, TScalarStyle::Plain, ..) if text.is_empty() || text == "~");
            if !is_empty {
                entries.push(Entry {
                    key,
                    key_span,
                    value: self.value(event, span, depth)?,
                });
            }
        }
    }

    fn value(&mut self, event: Event, span: Span, depth: usize) -> Result<Setting> {
        let item = match event {
            _ if depth > DEEPEST_NESTING => {
                return Err(unreadable("it is nested too deeply", &span));
            }
            Event::Scalar(text, TScalarStyle::Plain, ..) => plain_scalar(text),
            Event::Scalar(text, ..) => Item::Text(text),
            Event::MappingStart(..) => Item::Record(self.entries(depth + 1)?),
            Event::SequenceStart(..) => {
                let mut items = Vec::new();
                loop {
                    match self.next()? {
                        (Event::SequenceEnd, _) => break Item::List(items),
                        (event, span) => items.push(self.value(event, span, depth + 1)?),
                    }
                }
            }
            _ => return Err(unreadable("aliases are not supported", &span)),
        };
        Ok(Setting { item, span })
    }
}

/// A code such as 06037 stays text.
fn plain_scalar(text: String) -> Item {
    let is_code = text.starts_with('0') && text[1..].starts_with(|c: char| c.is_ascii_digit());
    match (text.parse::<bool>(), text.parse::<f64>()) {
        (Ok(answer), _) => Item::Boolean(answer),
        (_, Ok(number)) if number.is_finite() && !is_code => Item::Number(number),
        _ => Item::Text(text),
    }
}

fn unreadable(cause: &str, span: &Span) -> Errors {
    Diagnostic::error(format!("cannot read the front matter: {cause}"))
        .at(span)
        .hint("write `key: value`, and put a value that holds a colon or starts with a brace between quotes")
        .into()
}
