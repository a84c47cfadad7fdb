//! What the Markdown parser's events mean.

use pulldown_cmark::{Event, HeadingLevel, Tag};

use crate::document::model::Style;

pub fn highest_heading<'a>(events: impl Iterator<Item = Event<'a>>) -> Option<HeadingLevel> {
    events
        .filter_map(|event| {
            if let Event::Start(Tag::Heading { level, .. }) = event {
                Some(level)
            } else {
                None
            }
        })
        .min()
}

pub fn is_inline(event: &Event<'_>) -> bool {
    match event {
        Event::Start(tag) => {
            style_of(tag).is_some() || matches!(tag, Tag::Link { .. } | Tag::Image { .. })
        }
        Event::End(_) | Event::Rule | Event::Html(_) => false,
        _ => true,
    }
}

pub fn style_of(tag: &Tag<'_>) -> Option<Style> {
    match tag {
        Tag::Emphasis => Some(Style::Emphasis),
        Tag::Strong => Some(Style::Strong),
        Tag::Strikethrough => Some(Style::Struck),
        _ => None,
    }
}
