//! Diagnostics as text.

use annotate_snippets::{AnnotationKind, Element, Level, Origin, Renderer, Snippet};

use super::{Diagnostic, Place, Severity};

impl Diagnostic {
    pub fn render(&self, coloured: bool) -> String {
        let level = if self.severity == Severity::Warning {
            Level::WARNING
        } else {
            Level::ERROR
        };
        let mut elements: Vec<Element<'_>> = self
            .place
            .iter()
            .map(|place| excerpt(place, None))
            .collect();
        elements.extend(
            self.related
                .iter()
                .map(|(place, part)| excerpt(place, Some(part))),
        );
        if let Some(hint) = &self.hint {
            elements.push(
                Level::HELP
                    .with_name("hint")
                    .message(printable(hint))
                    .into(),
            );
        }
        let renderer = if coloured {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer.render(&[level
            .primary_title(printable(&self.message))
            .elements(elements)])
    }
}

fn excerpt<'a>(place: &'a Place, part: Option<&'a String>) -> Element<'a> {
    if place.excerpt.trim().is_empty() {
        return Origin::path(place.to_string()).into();
    }
    let text = place.excerpt.as_str();
    let start = text.floor_char_boundary(place.marked.start);
    let marked = start..text.ceil_char_boundary(place.marked.end).max(start);
    let kind = if part.is_some() {
        AnnotationKind::Context
    } else {
        AnnotationKind::Primary
    };
    let annotation = kind.span(marked).label(part.map(String::as_str));
    Snippet::source(text)
        .path(place.file.as_str())
        .line_start(place.line)
        .annotation(annotation)
        .into()
}

/// Messages quote data, and data must not steer the terminal.
fn printable(text: &str) -> String {
    text.chars()
        .map(|c| {
            if c.is_control() && c != '\n' {
                char::REPLACEMENT_CHARACTER
            } else {
                c
            }
        })
        .collect()
}
