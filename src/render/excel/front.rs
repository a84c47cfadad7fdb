//! The cover, the contents and the notes, and the names of all sheets.

use std::collections::BTreeSet;

use super::cells::Cell;
use super::pages::Page;
use crate::document::Document;
use crate::locale::{Locale, Text};

/// Excel allows 31 characters, and a number may follow.
const LONGEST_NAME: usize = 24;

/// All sheets, with those of the exhibits last.
pub fn with_front(publisher: &str, document: &Document, mut pages: Vec<Page>) -> Vec<Page> {
    let (locale, mut taken) = (&document.locale, BTreeSet::new());
    let names = ["sheet-cover", "contents", "footnotes"]
        .map(|key| free_name(&locale.phrase(key), &mut taken));
    let mut notes = Vec::new();
    for page in &mut pages {
        page.name = free_name(&page.name, &mut taken);
        if page.title.is_empty() {
            page.title.clone_from(&page.name);
        }
        explain(page, &mut notes, locale);
    }
    let [cover, contents, of_notes] = names;
    let mut front = vec![
        self::cover(cover, publisher, document),
        self::contents(contents, &pages, locale),
    ];
    if !notes.is_empty() {
        let numbers = (1..=notes.len()).map(|number| Cell::Text(note_mark(number, locale)));
        front.push(Page {
            name: of_notes,
            title: locale.phrase("footnotes"),
            lines: vec![locale.phrase("sheet-one-table")],
            columns: vec![
                (locale.phrase("sheet-note-number"), numbers.collect()),
                (
                    locale.phrase("sheet-note-text"),
                    notes.into_iter().map(Cell::Text).collect(),
                ),
            ],
            ..Page::default()
        });
    }
    front.extend(pages);
    front
}

/// Says above the table what its markers and empty cells mean. Its notes join the others.
fn explain(page: &mut Page, notes: &mut Vec<String>, locale: &Locale) {
    page.lines.push(locale.phrase("sheet-one-table"));
    page.lines.append(&mut page.markers);
    let mut cells = page.columns.iter().flat_map(|(_, cells)| cells);
    page.lines.extend(
        cells
            .any(|cell| matches!(cell, Cell::Empty))
            .then(|| locale.phrase("sheet-empty")),
    );
    let mut marks = Vec::new();
    for note in page.notes.drain(..) {
        let known = notes.iter().position(|own| *own == note);
        notes.extend(known.is_none().then_some(note));
        marks.push(note_mark(known.map_or(notes.len(), |at| at + 1), locale));
    }
    if !marks.is_empty() {
        let line = Text::phrase("sheet-see-notes").with("notes", marks.join(" "));
        page.lines
            .push(locale.text(&line.with("sheet", locale.phrase("footnotes"))));
    }
}

fn note_mark(number: usize, locale: &Locale) -> String {
    locale.text(&Text::phrase("sheet-note").with("number", number.to_string()))
}

fn cover(name: String, publisher: &str, document: &Document) -> Page {
    let mut lines = vec![
        document.in_one_style(&document.subtitle),
        publisher.to_owned(),
        document.authors.join("; "),
        document
            .date
            .iter()
            .map(|(date, _)| date.as_str())
            .collect(),
        document.description(),
        document.locale.phrase("sheet-about"),
    ];
    lines.retain(|line| !line.is_empty());
    Page {
        name,
        title: document.in_one_style(&document.title),
        lines,
        ..Page::default()
    }
}

fn contents(name: String, pages: &[Page], locale: &Locale) -> Page {
    Page {
        name,
        title: locale.phrase("contents"),
        lines: vec![locale.phrase("sheet-one-table")],
        columns: vec![
            (
                locale.phrase("sheet-name"),
                pages
                    .iter()
                    .map(|own| Cell::Link(own.name.clone()))
                    .collect(),
            ),
            (
                locale.phrase("sheet-title"),
                pages
                    .iter()
                    .map(|own| Cell::Text(own.title.clone()))
                    .collect(),
            ),
        ],
        ..Page::default()
    }
}

/// A name that Excel allows, and that no other sheet has in any case of letters.
fn free_name(wanted: &str, taken: &mut BTreeSet<String>) -> String {
    let letters = wanted.chars().filter(|c| !"[]:*?/\\'".contains(*c));
    free(&String::from_iter(letters.take(LONGEST_NAME)), taken)
}

/// `name`, with a number after it if that is `taken`.
pub fn free(name: &str, taken: &mut BTreeSet<String>) -> String {
    let mut names = (1..).map(|number| match number {
        1 if !name.trim().is_empty() => name.to_owned(),
        _ => format!("{name} ({number})").trim().to_owned(),
    });
    names
        .find(|own| taken.insert(own.to_lowercase()))
        .unwrap_or_default()
}
