//! The list of revisions between two editions, as a page for readers.

mod exhibits;
mod parts;
mod sheet;
mod text;

use std::collections::BTreeSet;

use minijinja::{Value, context};

use super::compare::{Cause, Change, Differences, Editions, Kind, Standing};
use super::lock::{Lock, Report};
use crate::book::Book;
use crate::diagnostic::{Errors, Result};
use crate::locale::{Locale, Text};
use crate::render::html;

/// It is in the language of the first report that has changed.
pub fn page(
    book: Option<&Book>,
    old: &Lock,
    new: &Lock,
    differences: &Differences,
) -> Result<String> {
    let reworded = differences
        .notes
        .iter()
        .filter(|own| own.standing == Standing::Reworded);
    let changes = Vec::from_iter(differences.changes.iter().chain(reworded));
    let ids = BTreeSet::from_iter(changes.iter().map(|change| &change.report));
    let mut known = ids.iter().copied().chain(new.reports.keys());
    let language = known
        .find_map(|id| latest(id, old, new))
        .map(|report| &report.language);
    let locale = language
        .and_then(|tag| match book {
            Some(book) => book.files.locale(tag, &mut Errors::default()).ok(),
            None => Locale::built_in(tag).ok(),
        })
        .unwrap_or_default();
    let sections = ids.iter().map(|&id| {
        let own = changes
            .iter()
            .copied()
            .filter(|change| change.report == *id);
        section(
            [old, new].map(|lock| lock.reports.get(id)),
            &Vec::from_iter(own),
            &locale,
        )
    });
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
fn may_show_old(old: &Report, new: &Report) -> bool {
    new.disclosure.is_empty() || old.disclosure == new.disclosure
}

/// What the page says of one report.
fn section([old, new]: [Option<&Report>; 2], changes: &[&Change], locale: &Locale) -> Value {
    let Some((old, new)) = old.zip(new) else {
        return context! {
            title => new.or(old).map(|own| own.title.as_str()),
            status => locale.phrase(if new.is_some() { "revision-added" } else { "revision-removed" }),
            parts => parts::of(changes.to_vec(), locale, true),
        };
    };
    // Readers cannot see digits that are not printed, nor the single points of a curve.
    let (lesser, visible): (Vec<&Change>, Vec<&Change>) = changes.iter().partition(|own| {
        own.kind == Kind::Unprinted || (own.is_of_curve && own.kind != Kind::Flag)
    });
    let (editions, shows_old) = (Editions::new(old, new), may_show_old(old, new));
    let text = text::of(&editions, &visible, locale, shows_old);
    let flags = visible
        .iter()
        .copied()
        .filter(|own| own.kind == Kind::Flag && own.pair.is_none());
    let lesser =
        (!lesser.is_empty()).then(|| Text::phrase("revision-lesser").with("n", lesser.len()));
    context! {
        title => new.title.as_str(),
        causes => causes(changes).map(|causes| locale.text(&causes)),
        conclusions => text.conclusions,
        flags => parts::of(flags.collect(), locale, shows_old),
        sections => text.sections,
        values => parts::of(text.without_sentence, locale, shows_old),
        exhibits => exhibits::of(&editions, &visible, locale, shows_old),
        parts => parts::of(visible, locale, shows_old),
        lesser => lesser.map(|lesser| locale.text(&lesser)),
    }
}

fn causes(changes: &[&Change]) -> Option<Text> {
    let mut causes = Vec::new();
    for cause in BTreeSet::from_iter(changes.iter().flat_map(|own| &own.causes)) {
        let words = for_readers(cause);
        if !causes.contains(&words) {
            causes.push(words);
        }
    }
    (!causes.is_empty()).then(|| Text::phrase("revision-causes").with("causes", Text::List(causes)))
}

/// They know neither the blocks nor the folders of the book.
fn for_readers(cause: &Cause) -> Text {
    match cause {
        Cause::Block { .. } => Text::phrase("revision-analysis"),
        Cause::Text { .. } => Text::phrase("revision-wording"),
        Cause::DataFile { name } => {
            Text::phrase("cause-data").with("name", name.rsplit('/').next().unwrap_or(name))
        }
        cause => cause.text(),
    }
}
