//! The list of revisions between two editions, as a page for readers.

use std::collections::BTreeSet;

use minijinja::{Value, context};

use super::change::{Change, Kind};
use super::lock::Lock;
use crate::diagnostic::Result;
use crate::locale::{Locale, Text};
use crate::render::html;

/// It is in the language of the first report that has changed.
pub fn page(old: &Lock, new: &Lock, changes: &[Change]) -> Result<String> {
    let report = |id: &String| new.reports.get(id).or(old.reports.get(id));
    let ids: BTreeSet<&String> = changes.iter().map(|change| &change.report).collect();
    let language =
        ids.iter().copied().chain(new.reports.keys()).find_map(report).map(|report| &report.language);
    let locale = language.and_then(|tag| Locale::parse(tag).ok()).unwrap_or_default();
    let section = |id: &String| {
        let of_report = || changes.iter().filter(|change| change.report == *id);
        // Readers cannot see digits that are not printed, nor the single points of a curve.
        let is_visible = |change: &&Change| change.kind != Kind::Unprinted && !change.is_of_curve();
        let lesser = of_report().filter(|change| !is_visible(change)).count();
        let causes: BTreeSet<_> = of_report().flat_map(|change| &change.causes).collect();
        let causes = (!causes.is_empty()).then(|| {
            Text::phrase("revision-causes").with("causes", Text::list(causes.iter().map(|c| c.text())))
        });
        context! {
            title => report(id).map_or(id.as_str(), |report| &report.title),
            causes => causes.map(|causes| locale.text(&causes)),
            changes => of_report().filter(is_visible).map(|change| row(change, &locale)).collect::<Value>(),
            lesser => (lesser > 0).then(|| locale.text(&Text::phrase("revision-lesser").with("n", lesser))),
        }
    };
    html::without_book(
        "revisions.html",
        &locale,
        context! { reports => ids.iter().copied().map(section).collect::<Value>() },
    )
}

fn row(change: &Change, locale: &Locale) -> Value {
    let is_prose = change.exhibit.is_empty();
    let exhibit = match &change.exhibit_name {
        _ if is_prose => locale.phrase("revision-text"),
        name if name.is_empty() => change.exhibit.clone(),
        name => name.clone(),
    };
    let value = |value: &Option<String>| match value.as_deref() {
        None => "–".to_owned(),
        Some("") => locale.phrase("revision-shown"),
        Some(word) if change.kind == Kind::Flag => locale.term(word),
        Some(printed) => printed.to_owned(),
    };
    context! {
        exhibit => exhibit,
        row => change.row.as_str(),
        column => if is_prose { change.column.clone() } else { locale.text(&Text::Heading(change.column.clone())) },
        is_prose => is_prose,
        is_flag => change.kind == Kind::Flag,
        old => value(&change.old),
        new => value(&change.new),
    }
}
