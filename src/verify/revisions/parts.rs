//! Changes as rows of old and new values. That is how verdicts are listed, and all else where the page has no better
//! form. The templates of the first release know only this form.

use minijinja::{Value, context};

use crate::locale::Locale;
use crate::prose::BETWEEN_NUMBERS;
use crate::values::natural_order;
use crate::verify::compare::{Change, Kind};

/// A table of the verdicts, one of the text, and one for each exhibit.
pub fn of(mut changes: Vec<&Change>, locale: &Locale, shows_old: bool) -> Value {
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
        place => if place.is_empty() { locale.phrase("revision-opening") } else if change.chart.is_empty() { place.to_owned() } else { format!("{place}: {}", change.chart) },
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
        (Some(word), _) if change.kind == Kind::Flag && !change.exhibit.is_empty() => {
            locale.term(word)
        }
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
