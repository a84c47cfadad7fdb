//! Compares which conditional passages two editions print, if one of them has format 1.

use super::causes;
use super::change::{Cause, Change, LARGEST_SIZE};
use super::editions::Editions;
use super::pairing::{Pairing, added, at, removed};
use crate::verify::lock::{BRANCHES, Branch};

pub fn changes(editions: &Editions<'_>, base: &Change) -> Vec<Change> {
    let (old, new, mut causes) = (editions.old, editions.new, editions.all_causes());
    // Without checksums, a passage that comes or goes is taken to follow the data.
    if new.lacks_checksums() {
        causes = editions.or_saved_again(causes, new.inputs.keys());
    }
    let causes = &causes;
    // With the same inputs, only the author's rewording can have done it.
    if !causes::has_input(causes)
        || [old, new]
            .iter()
            .any(|report| !report.records.contains(BRANCHES))
    {
        return Vec::new();
    }
    let pairing = Pairing::new(&old.branches, &new.branches)
        .by(|branch| (&branch.condition, &branch.opening))
        .by(|branch| &branch.condition);
    let mut changes = Vec::new();
    for (before, after) in pairing.pairs {
        if before.times != after.times {
            changes.push(Change {
                old: Some(printed(before)),
                new: Some(printed(after)),
                size: LARGEST_SIZE,
                ..about(after, causes, base)
            });
        }
    }
    for branch in pairing.old {
        changes.push(removed(printed(branch), about(branch, causes, base)));
    }
    for branch in pairing.new {
        changes.push(added(printed(branch), about(branch, causes, base)));
    }
    changes
}

fn about(branch: &Branch, causes: &[Cause], base: &Change) -> Change {
    Change {
        column: branch.condition.clone(),
        heading: branch.section.clone(),
        causes: causes.to_vec(),
        ..at(&branch.at, base)
    }
}

fn printed(branch: &Branch) -> String {
    match branch.times {
        1 => branch.opening.clone(),
        times => format!("{times} × {}", branch.opening),
    }
}
