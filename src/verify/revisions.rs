//! The list of revisions between two editions, as a page for readers.

use std::collections::BTreeSet;

use minijinja::{Value, context};

use super::change::{Change, Kind};
use super::lock::{Lock, Report};
use crate::book::Book;
use crate::diagnostic::{Errors, Result};
use crate::locale::{Locale, Text};
use crate::prose::BETWEEN_NUMBERS;
use crate::render::html;
use crate::values::natural_order;

/// It is in the language of the first report that has changed.
pub fn page(book: Option<&Book>, old: &Lock, new: &Lock, changes: &[Change]) -> Result<String> {
    let ids: BTreeSet<&String> = changes.iter().map(|change| &change.report).collect();
    let language = ids
        .iter()
        .copied()
        .chain(new.reports.keys())
        .find_map(|id| latest(id, old, new))
        .map(|report| &report.language);
    let locale = language
        .and_then(|tag| match book {
            Some(book) => book.files.locale(tag, &mut Errors::default()).ok(),
            None => Locale::built_in(tag).ok(),
        })
        .unwrap_or_default();
    let sections = ids.iter().map(|id| section(id, old, new, changes, &locale));
    html::page(
        book,
        "revisions.html",
        &locale,
        ("reports", sections.collect()),
    )
}

fn latest<'a>(id: &str, old: &'a Lock, new: &'a Lock) -> Option<&'a Report> {
    new.reports.get(id).or(old.reports.get(id))
}

/// Under other rules, the old edition may have shown what must now be hidden.
fn may_show_old(id: &str, old: &Lock, new: &Lock) -> bool {
    match (old.reports.get(id), new.reports.get(id)) {
        (Some(before), Some(after)) => {
            after.disclosure.is_empty() || before.disclosure == after.disclosure
        }
        _ => true,
    }
}

/// What the page says of the report `id`.
fn section(id: &str, old: &Lock, new: &Lock, changes: &[Change], locale: &Locale) -> Value {
    let (mut visible, mut lesser, mut causes) = (Vec::new(), 0_usize, BTreeSet::new());
    for change in changes.iter().filter(|change| change.report == id) {
        causes.extend(&change.causes);
        // Readers cannot see digits that are not printed, nor the single points of a curve.
        if change.kind == Kind::Unprinted || change.is_of_curve() {
            lesser += 1;
        } else {
            visible.push(change);
        }
    }
    let causes = (!causes.is_empty()).then(|| {
        Text::phrase("revision-causes").with("causes", Text::list(causes.iter().map(|c| c.text())))
    });
    let lesser = (lesser > 0).then(|| Text::phrase("revision-lesser").with("n", lesser));
    context! {
        title => latest(id, old, new).map_or(id, |report| &report.title),
        causes => causes.map(|causes| locale.text(&causes)),
        parts => parts(visible, locale, may_show_old(id, old, new)),
        lesser => lesser.map(|lesser| locale.text(&lesser)),
    }
}

/// A table of the verdicts, one of the text, and one for each exhibit.
fn parts(mut changes: Vec<&Change>, locale: &Locale, shows_old: bool) -> Value {
    changes.sort_by(|a, b| {
        (b.kind == Kind::Flag)
            .cmp(&(a.kind == Kind::Flag))
            .then_with(|| natural_order(exhibit_of(a), exhibit_of(b)))
            .then_with(|| natural_order(section_of(a), section_of(b)))
            .then_with(|| natural_order(&a.row, &b.row))
    });
    changes
        .chunk_by(|a, b| title(a, locale) == title(b, locale))
        .map(|changes| part(changes, locale, shows_old))
        .collect()
}

fn part(changes: &[&Change], locale: &Locale, shows_old: bool) -> Value {
    let (is_flags, is_prose) = (changes[0].kind == Kind::Flag, changes[0].exhibit.is_empty());
    context! {
        title => title(changes[0], locale),
        is_flags => is_flags,
        has_places => is_flags || is_prose,
        has_rows => changes.iter().any(|change| !change.row.is_empty()),
        has_measures => !is_prose && changes.iter().any(|change| !change.heading.is_empty()),
        changes => changes.iter().map(|change| row(change, locale, shows_old)).collect::<Value>(),
    }
}

fn title(change: &Change, locale: &Locale) -> String {
    if change.kind == Kind::Flag {
        return locale.phrase("revision-flags");
    }
    match exhibit_of(change) {
        "" => locale.phrase("revision-text"),
        name => name.to_owned(),
    }
}

fn exhibit_of(change: &Change) -> &str {
    if change.exhibit_name.is_empty() {
        &change.exhibit
    } else {
        &change.exhibit_name
    }
}

fn section_of(change: &Change) -> &str {
    if change.exhibit.is_empty() {
        &change.heading
    } else {
        ""
    }
}

fn row(change: &Change, locale: &Locale, shows_old: bool) -> Value {
    let is_prose = change.exhibit.is_empty();
    let place = if is_prose {
        section_of(change)
    } else {
        exhibit_of(change)
    };
    context! {
        place => if place.is_empty() { locale.phrase("revision-opening") } else { place.to_owned() },
        row => change.row.as_str(),
        measure => change.heading.as_str(),
        old => if shows_old || change.old.is_none() { shown(change, &change.old, &change.new, locale) } else { locale.phrase("revision-shown") },
        new => shown(change, &change.new, &change.old, locale),
    }
}

/// One edition's `value` as readers see it, given the `other` edition's.
fn shown(
    change: &Change,
    value: &Option<String>,
    other: &Option<String>,
    locale: &Locale,
) -> String {
    match (value, other) {
        (None, _) => "–".to_owned(),
        (Some(_), None) if !change.exhibit.is_empty() => locale.phrase("revision-shown"),
        (Some(word), _) if change.kind == Kind::Flag => locale.term(word),
        (Some(printed), other) => differing(printed, other.as_deref().unwrap_or_default()),
    }
}

/// Of the numbers in a generated sentence, those that the other edition does not have.
fn differing(printed: &str, other: &str) -> String {
    let others: Vec<&str> = other.split(BETWEEN_NUMBERS).collect();
    let own: Vec<&str> = printed
        .split(BETWEEN_NUMBERS)
        .filter(|number| !others.contains(number))
        .collect();
    if own.is_empty() {
        printed.to_owned()
    } else {
        own.join("; ")
    }
}
