//! The exhibits and sentences of several `by` groups as one.

use crate::blocks::api::Group;
use crate::exhibit::{Body, Exhibit, Listing};
use crate::locale::{Locale, Text};
use crate::table::Table;

pub fn group_name(group: &Group, locale: &Locale) -> String {
    group
        .key
        .iter()
        .map(|column| column.print(0, column.format, locale))
        .collect::<Vec<_>>()
        .join(", ")
}

/// What all groups say, once, and then what only some say, marked with its group.
pub fn merged<T: Clone + PartialEq>(
    said: &[(&Group, Vec<T>)],
    marked: impl Fn(&Group, &T) -> T,
) -> Vec<T> {
    let mut merged = Vec::new();
    if let Some((_, items)) = said.first() {
        merged.extend(items.iter().filter(|item| is_common(said, item)).cloned());
    }
    for (group, items) in said {
        for item in items {
            if !is_common(said, item) {
                merged.push(marked(group, item));
            }
        }
    }
    merged
}

fn is_common<T: PartialEq>(said: &[(&Group, Vec<T>)], item: &T) -> bool {
    said.iter().all(|(_, items)| items.contains(item))
}

/// One table with the `by` columns in front; `None` for figures and sheets.
pub fn stacked(built: &[(&Group, Exhibit)], locale: &Locale) -> Option<Exhibit> {
    let listings = built.iter().map(|(group, exhibit)| match &exhibit.body {
        Body::Table(listing) if listing.sheet.is_none() => Some((*group, &**listing)),
        _ => None,
    });
    let listings: Vec<(&Group, &Listing)> = listings.collect::<Option<_>>()?;
    let (&(first_group, first), mut wholes, mut start) = (listings.first()?, Vec::new(), 0);
    for (_, listing) in &listings {
        let own = listing.wholes.iter().cloned();
        wholes.extend(own.map(|(rows, whole)| (start + rows.start..start + rows.end, whole)));
        start += listing.data.len();
    }
    let data = Group::stack(&Vec::from_iter(
        listings.iter().map(|(group, own)| (*group, &own.data)),
    ));
    let sources = Vec::from_iter(listings.iter().map(|(_, listing)| listing.source.clone()));
    // Each group may have other columns under the heading.
    let spanned = listings
        .iter()
        .filter_map(|(_, listing)| listing.span.as_ref());
    let spanned = Vec::from_iter(spanned.flat_map(|(names, _)| names.clone()));
    let listing = Listing {
        data,
        source: Table::stack(&sources),
        by: first_group.key.len(),
        span: first.span.clone().map(|(_, words)| (spanned, words)),
        wholes,
        ..first.clone()
    };
    let notes = built.iter().map(|(group, own)| (*group, own.notes.clone()));
    let notes = merged(&Vec::from_iter(notes), |group, note| {
        let name = format!("{}: ", group_name(group, locale));
        Text::Joined(vec![name.into(), note.clone()])
    });
    Some(Exhibit {
        notes,
        ..Exhibit::table(built[0].1.title.clone(), listing)
    })
}
