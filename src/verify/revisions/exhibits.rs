//! The tables and figures that have changed.

use std::collections::BTreeSet;

use minijinja::{Value, context};

use super::sheet::Sheet;
use crate::locale::Locale;
use crate::values::natural_order;
use crate::verify::compare::{Change, Editions, Pairing};
use crate::verify::lock::{Exhibit, Report};

/// In the order of the report.
pub fn of(editions: &Editions<'_>, changes: &[&Change], locale: &Locale, shows_old: bool) -> Value {
    let own = changes.iter().filter(|change| change.pair.is_none());
    let labels = BTreeSet::from_iter(own.map(|change| &change.exhibit));
    let mut entries = Vec::new();
    for &[old, new] in &editions.exhibits {
        let Some((label, latest)) = new.or(old).filter(|(label, _)| labels.contains(label)) else {
            continue;
        };
        let tables = old
            .zip(new)
            .map(|(old, new)| tables(editions, [old.1, new.1], locale, shows_old));
        let status = match &tables {
            Some(tables) if tables.is_empty() => Some("revision-form"),
            Some(_) => None,
            None if new.is_some() => Some("revision-added"),
            None => Some("revision-removed"),
        };
        let caption = match new {
            Some(_) => editions.new.caption_of(label),
            None if shows_old => editions.old.caption_of(label),
            None => "",
        };
        let is_nameless = latest.name.is_empty() && caption.is_empty();
        let entry = context! {
            name => if is_nameless { section_of(editions.new, label, locale) } else { latest.name.clone() },
            caption => caption,
            status => status.map(|key| locale.phrase(key)),
            tables => tables.unwrap_or_default(),
        };
        entries.push((position(editions.new, label), &latest.name, entry));
    }
    entries.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| natural_order(a.1, b.1)));
    entries.into_iter().map(|(.., entry)| entry).collect()
}

/// Among the passages. One that is gone comes last.
fn position(report: &Report, label: &str) -> usize {
    report
        .passages
        .iter()
        .position(|own| own.exhibit == label)
        .unwrap_or(usize::MAX)
}

/// What readers can find an exhibit without a caption by.
fn section_of(report: &Report, label: &str, locale: &Locale) -> String {
    let section = report.sections().into_iter().nth(position(report, label));
    section
        .filter(|own| !own.is_empty())
        .unwrap_or_else(|| locale.phrase("revision-uncaptioned"))
}

fn tables(
    editions: &Editions<'_>,
    [old, new]: [&Exhibit; 2],
    locale: &Locale,
    shows_old: bool,
) -> Vec<Value> {
    if !old.head.is_empty() && !new.head.is_empty() {
        let [old, new] = [old, new].map(|own| Sheet::printed(&own.head, &own.printed));
        return Vec::from_iter(new.changed_since(&old, shows_old));
    }
    // Format 1 does not tell a figure's further tables from its curves.
    let count = if editions.new.has_passages() {
        usize::MAX
    } else {
        1
    };
    let pairing = Pairing::new(
        old.tables.iter().chain(&old.places),
        new.without_curves().take(count).chain(&new.places),
    );
    let pairs = pairing.by(|table| &table.name).pairs.into_iter();
    let sheets = pairs.map(|(old, new)| [old, new].map(|own| Sheet::of_values(own, locale)));
    sheets
        .filter_map(|[old, new]| new.changed_since(&old, shows_old))
        .collect()
}
