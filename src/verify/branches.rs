//! Compares which conditional passages two editions print.

use super::causes;
use super::change::{Cause, Change};
use super::lock::{BRANCHES, Branch, Report};
use super::pairing::{Pairing, at, one_sided};

pub fn changes(old: &Report, new: &Report, causes: &[Cause], base: &Change) -> Vec<Change> {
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
    let about = |branch: &Branch| Change {
        column: branch.condition.clone(),
        heading: branch.section.clone(),
        causes: causes.to_vec(),
        ..at(&branch.at, base)
    };
    let printed = |branch: &Branch| match branch.times {
        1 => Some(branch.opening.clone()),
        times => Some(format!("{times} × {}", branch.opening)),
    };
    let removed = pairing
        .old
        .iter()
        .map(|branch| one_sided(printed(branch), None, about(branch)));
    let added = pairing
        .new
        .iter()
        .map(|branch| one_sided(None, printed(branch), about(branch)));
    let changed = pairing
        .pairs
        .iter()
        .filter(|(before, after)| before.times != after.times);
    changed
        .map(|(before, after)| Change {
            old: printed(before),
            new: printed(after),
            size: 2.0,
            ..about(after)
        })
        .chain(removed)
        .chain(added)
        .collect()
}
