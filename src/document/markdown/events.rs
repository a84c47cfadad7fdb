//! The Markdown parser's events, and what they mean.

use std::ops::Range;

use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag, TagEnd};

use crate::diagnostic::{Diagnostic, Errors};
use crate::prose::Expanded;
use crate::source::{FENCE, PAGE_BREAK, markdown_options};

/// Reading and writing recurse at each level. Our own choice, far beyond what a report needs.
const DEEPEST_NESTING: usize = 24;

pub type Events<'a> = Vec<(Event<'a>, Range<usize>)>;

/// A box between `:::` comes as a quotation, and a page break as a rule. Their Markdown tells them from those.
pub fn parse<'a>(source: &'a Expanded, errors: &mut Errors) -> Events<'a> {
    let options = markdown_options() | Options::ENABLE_SMART_PUNCTUATION;
    let mut parsed = Parser::new_ext(&source.markdown, options).into_offset_iter();
    // The elements that are open, with the first line of those that are boxes.
    let mut open: Vec<Option<Range<usize>>> = Vec::new();
    let mut events = Events::new();
    while let Some((mut event, range)) = parsed.next() {
        let written = &source.markdown[range.clone()];
        let is_heading = matches!(event, Event::Start(Tag::Heading { .. }));
        if is_heading && (written.starts_with(FENCE) || written.starts_with(PAGE_BREAK)) {
            parsed.find(|(event, _)| matches!(event, Event::End(TagEnd::Heading(_))));
            event = match written.strip_prefix(FENCE).map(str::trim) {
                None => Event::Rule,
                Some("") if open.pop_if(|last| last.is_some()).is_none() => {
                    errors.push(stray_fence().at(&source.span(range)));
                    continue;
                }
                Some("") => Event::End(TagEnd::BlockQuote(None)),
                Some(_) => {
                    open.push(Some(range.clone()));
                    Event::Start(Tag::BlockQuote(None))
                }
            };
        } else if let Event::Start(_) = event {
            open.push(None);
        } else if let Event::End(_) = event {
            close_boxes(&mut open, &mut events, source, errors);
            open.pop();
        }
        if open.len() > DEEPEST_NESTING {
            let message = format!("this is nested more than {DEEPEST_NESTING} levels deep");
            let error = Diagnostic::error(message).at(&source.span(range));
            errors.push(error.hint("flatten the list or quotation"));
            return Events::new();
        }
        events.push((event, range));
    }
    close_boxes(&mut open, &mut events, source, errors);
    events
}

fn stray_fence() -> Diagnostic {
    Diagnostic::warning("this `:::` closes no box, and is left out")
        .hint("open one with `::: {.callout-note}`, at the same indent")
}

/// Closes the boxes that the author has left open in the element that now ends.
fn close_boxes(
    open: &mut Vec<Option<Range<usize>>>,
    events: &mut Events<'_>,
    source: &Expanded,
    errors: &mut Errors,
) {
    while let Some(Some(line)) = open.pop_if(|last| last.is_some()) {
        let warning = Diagnostic::warning("this box is not closed, and holds all that follows");
        let span = source.span(line.clone());
        errors.push(warning.at(&span).hint("end it with a line `:::`"));
        events.push((Event::End(TagEnd::BlockQuote(None)), line));
    }
}

pub fn highest_heading(chapters: &[Expanded]) -> Option<HeadingLevel> {
    let events = chapters
        .iter()
        .flat_map(|own| parse(own, &mut Errors::default()));
    highest_of(events.map(|(event, _)| event))
}

/// The titles of boxes do not count.
pub fn highest_of<'a>(events: impl Iterator<Item = Event<'a>>) -> Option<HeadingLevel> {
    let (mut highest, mut opens_box) = (None::<HeadingLevel>, false);
    for event in events {
        if let Event::Start(Tag::Heading { level, .. }) = event
            && !opens_box
        {
            highest = Some(highest.map_or(level, |known| known.min(level)));
        }
        opens_box = matches!(event, Event::Start(Tag::BlockQuote(_)));
    }
    highest
}

pub fn is_inline(event: &Event<'_>) -> bool {
    match event {
        Event::Start(tag) => matches!(
            tag,
            Tag::Emphasis | Tag::Strong | Tag::Strikethrough | Tag::Link { .. } | Tag::Image { .. }
        ),
        Event::End(_) | Event::Rule | Event::Html(_) => false,
        _ => true,
    }
}
