//! Finds what differs between two locks.

mod alignment;
mod branches;
mod causes;
mod change;
mod editions;
mod exhibits;
mod order;
mod pairing;
mod passages;
mod sentences;
mod tables;
mod values;

use std::collections::BTreeSet;

pub use self::alignment::{Pair, align};
pub use self::change::{Cause, Change, Kind, Standing};
pub use self::editions::Editions;
pub use self::pairing::Pairing;
use self::pairing::{added, removed};
pub use self::passages::is_verdict;
pub use self::sentences::{changed_sentences, changed_words};
use super::lock::{LOCK_FILE, Lock};

/// Each list has the worst first.
#[derive(Default)]
pub struct Differences {
    /// Those that fail a check.
    pub changes: Vec<Change>,
    /// Those that pass.
    pub notes: Vec<Change>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strictness {
    /// What the data and the blocks give must hold. The author may reword.
    Results,
    /// All that a reader sees must hold.
    Pages,
}

pub fn compare(old: &Lock, new: &Lock, strictness: Strictness) -> Differences {
    let mut all = Vec::new();
    for id in BTreeSet::from_iter(old.reports.keys().chain(new.reports.keys())) {
        let base = Change {
            report: id.clone(),
            file: LOCK_FILE.to_owned(),
            ..Change::default()
        };
        match (old.reports.get(id), new.reports.get(id)) {
            (Some(old), Some(new)) => all.extend(of_report(&Editions::new(old, new), &base)),
            (Some(old), None) => all.push(removed(old.title.clone(), base)),
            (None, Some(new)) => all.push(added(new.title.clone(), base)),
            (None, None) => {}
        }
    }
    all.sort_by(|a, b| a.rank().cmp(&b.rank()).then(b.size.total_cmp(&a.size)));
    let (changes, notes) = all.into_iter().partition(|own| fails(own, strictness));
    Differences { changes, notes }
}

fn fails(change: &Change, strictness: Strictness) -> bool {
    match change.standing {
        Standing::Fails => true,
        Standing::Unseen => strictness == Strictness::Results,
        Standing::Reworded | Standing::Restyled => strictness == Strictness::Pages,
        Standing::Dropped | Standing::Redrawn => false,
    }
}

fn of_report(editions: &Editions<'_>, base: &Change) -> Vec<Change> {
    let pairs = align(editions);
    let mut changes = values::changes(editions, &pairs, base);
    if editions.have_passages() {
        changes.extend(passages::changes(editions, &pairs, &changes, base));
        changes.extend(of_settings(editions, base));
    } else {
        changes.extend(branches::changes(editions, base));
    }
    changes.extend(exhibits::changes(editions, base));
    // A protected report records only the printed digits, where an earlier version has recorded more.
    if editions.old.lacks_checksums() || editions.new.lacks_checksums() {
        changes.retain(|change| change.kind != Kind::Unprinted);
    }
    changes
}

/// The colours are left to the figures that they change.
fn of_settings(editions: &Editions<'_>, base: &Change) -> Vec<Change> {
    let (old, new) = (editions.old, editions.new);
    let mut names = editions.changed_settings();
    names.retain(|name| name != super::lock::COLOURS);
    names.extend((old.language != new.language).then(|| "language".to_owned()));
    let changes = names.into_iter().map(|name| Change {
        standing: Standing::Restyled,
        file: new.file.clone(),
        column: name.clone(),
        causes: vec![Cause::Setting { name }],
        is_of_page: true,
        ..base.clone()
    });
    changes.collect()
}
