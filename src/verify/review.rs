//! The edition for reviewers, in which each computed number opens its trail.

use std::collections::HashMap;

use minijinja::{Value, context};
use serde_json::json;

use super::trail::{self, MOST_RANGES, Number, Tracer};
use crate::book::Book;
use crate::diagnostic::{Diagnostic, Errors, Result, Span};
use crate::document::{Document, Edition};
use crate::render::{self, Format, PAGE, Rendered, html};

/// The edition must have been composed for review. `shows_hidden` says that its rules were turned off.
pub fn render(
    book: &Book,
    edition: &mut Edition,
    shows_hidden: bool,
    diagnostics: &mut Errors,
) -> Result<Rendered> {
    let numbers = trail::mark(&mut edition.document);
    let locale = &edition.document.locale;
    let mut rendered = render::render_all(book, edition, &[Format::Html], diagnostics)?;
    let review = context! {
        // No text of the data can end the script that holds it.
        trails => Value::from_safe_string(trails(edition, &numbers).replace('<', "\\u003c")),
        is_protected => edition.computed.protection.is_on(),
        shows_hidden => shows_hidden,
    };
    let tools = html::page(Some(book), "review.html", locale, ("review", review))?;
    if let Some(page) = rendered.files.get_mut(PAGE) {
        let at = start_of_body(page);
        page.splice(at..at, tools.into_bytes());
    }
    Ok(rendered)
}

/// An error if the traces have changed what the report says. They can, where a query leaves its order to SQLite.
pub fn unlike_published(traced: &Edition, published: &Edition) -> Option<Diagnostic> {
    let [own, theirs] = [traced, published].map(|edition| results(&edition.document));
    let (place, _) = own.iter().zip(&theirs).find(|(a, b)| a.1 != b.1)?.0;
    let error = Diagnostic::error(
        "this would differ from the published report, since its rows have no fixed order",
    );
    Some(
        error
            .at(*place)
            .hint("give its query an `order by` that settles the order"),
    )
}

/// Each value in the text and each download, with its place.
fn results(document: &Document) -> Vec<(&Span, &str)> {
    let mut results = Vec::from_iter(
        document
            .values
            .iter()
            .map(|own| (&own.span, own.printed.as_str())),
    );
    for origin in document
        .exhibits
        .iter()
        .filter_map(|own| own.origin.as_ref())
    {
        results.extend(
            origin
                .data
                .iter()
                .map(|own| (&origin.placed_at, own.csv.as_str())),
        );
    }
    results
}

/// For each number the indices of its parts, most of which are shared.
fn trails(edition: &Edition, numbers: &[Number]) -> String {
    let mut tracer = Tracer::new(edition, &edition.document.locale, MOST_RANGES);
    let (mut parts, mut indices, mut trails) = (Vec::new(), HashMap::new(), Vec::new());
    for number in numbers {
        let mut own = Vec::new();
        for part in tracer.trail(number) {
            own.push(*indices.entry(part).or_insert_with_key(|part| {
                parts.push(json!(part));
                parts.len() - 1
            }));
        }
        trails.push(own);
    }
    json!({ "parts": parts, "trails": trails }).to_string()
}

/// The tools go there, and not into a template, so that they work with a book's own.
fn start_of_body(page: &[u8]) -> usize {
    let tag = page
        .windows(5)
        .position(|own| own.eq_ignore_ascii_case(b"<body"));
    let end = tag.and_then(|tag| Some(tag + 1 + memchr::memchr(b'>', &page[tag..])?));
    end.unwrap_or(page.len())
}
