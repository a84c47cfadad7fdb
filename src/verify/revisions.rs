//! The list of revisions between two editions, as a page for readers.

use std::collections::BTreeSet;

use minijinja::{Value, context};

use super::change::{Change, Kind};
use super::lock::Lock;
use crate::book::Book;
use crate::diagnostic::Result;
use crate::locale::{Locale, Text};
use crate::prose::BETWEEN_NUMBERS;
use crate::render::html;
use crate::values::natural_order;

/// It is in the language of the first report that has changed.
pub fn page(book: Option<&Book>, old: &Lock, new: &Lock, changes: &[Change]) -> Result<String> {
    let report = |id: &String| new.reports.get(id).or(old.reports.get(id));
    let ids: BTreeSet<&String> = changes.iter().map(|change| &change.report).collect();
    let language = ids
        .iter()
        .copied()
        .chain(new.reports.keys())
        .find_map(report)
        .map(|report| &report.language);
    let locale = language
        .and_then(|tag| Locale::parse(tag).ok())
        .unwrap_or_default();
    // Under other rules, the old edition may have shown what must now be hidden.
    let may_show_old = |id: &String| {
        let (before, after) = (old.reports.get(id), new.reports.get(id));
        before.zip(after).is_none_or(|(before, after)| {
            after.disclosure.is_empty() || before.disclosure == after.disclosure
        })
    };
    let section = |id: &String| {
        let of_report = || changes.iter().filter(|change| change.report == *id);
        // Readers cannot see digits that are not printed, nor the single points of a curve.
        let (visible, lesser): (Vec<_>, Vec<_>) =
            of_report().partition(|change| change.kind != Kind::Unprinted && !change.is_of_curve());
        let causes: BTreeSet<_> = of_report().flat_map(|change| &change.causes).collect();
        let causes = (!causes.is_empty()).then(|| {
            Text::phrase("revision-causes")
                .with("causes", Text::list(causes.iter().map(|c| c.text())))
        });
        let lesser =
            (!lesser.is_empty()).then(|| Text::phrase("revision-lesser").with("n", lesser.len()));
        context! {
            title => report(id).map_or(id.as_str(), |report| &report.title),
            causes => causes.map(|causes| locale.text(&causes)),
            parts => parts(visible, &locale, may_show_old(id)),
            lesser => lesser.map(|lesser| locale.text(&lesser)),
        }
    };
    html::page(
        book,
        "revisions.html",
        &locale,
        ("reports", ids.iter().copied().map(section).collect()),
    )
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
    let title = |change: &Change| match exhibit_of(change) {
        _ if change.kind == Kind::Flag => locale.phrase("revision-flags"),
        "" => locale.phrase("revision-text"),
        name => name.to_owned(),
    };
    let part = |changes: &[&Change]| {
        let (is_flags, is_prose) = (changes[0].kind == Kind::Flag, changes[0].exhibit.is_empty());
        context! {
            title => title(changes[0]),
            is_flags => is_flags,
            has_places => is_flags || is_prose,
            has_rows => changes.iter().any(|change| !change.row.is_empty()),
            has_measures => !is_prose && changes.iter().any(|change| !change.heading.is_empty()),
            changes => changes.iter().map(|change| row(change, locale, shows_old)).collect::<Value>(),
        }
    };
    changes
        .chunk_by(|a, b| title(a) == title(b))
        .map(part)
        .collect()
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
    let value = |value: &Option<String>, other: &Option<String>| match (value, other) {
        (None, _) => "–".to_owned(),
        (Some(_), None) if !is_prose => locale.phrase("revision-shown"),
        (Some(word), _) if change.kind == Kind::Flag => locale.term(word),
        (Some(printed), other) => differing(printed, other.as_deref().unwrap_or_default()),
    };
    context! {
        place => if place.is_empty() { locale.phrase("revision-opening") } else { place.to_owned() },
        row => change.row.as_str(),
        measure => change.heading.as_str(),
        old => if shows_old || change.old.is_none() { value(&change.old, &change.new) } else { locale.phrase("revision-shown") },
        new => value(&change.new, &change.old),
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
