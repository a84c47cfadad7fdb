//! Compares the values in the text of two editions, however the sentences around them were reworded.

use std::collections::BTreeSet;

use super::change::{Cause, Change};
use super::lock::{Prose, Report};
use super::pairing::{Pairing, at, distance, moved, one_sided};
use super::{causes, order};

pub fn changes(old: &Report, new: &Report, all_causes: &[Cause], base: &Change) -> Vec<Change> {
    let expressions = |report: &Report| {
        report
            .prose
            .iter()
            .map(|value| value.expression.clone())
            .collect::<BTreeSet<_>>()
    };
    let in_both = &expressions(old) & &expressions(new);
    // A value that is said once more or once less, or through a renamed variable, is the same value.
    let is_among = |value: &Prose, others: &Report| {
        let is_free = all_causes.is_empty() || !in_both.contains(&value.expression);
        let is_alike = |other: &Prose| {
            is_free || (&other.expression, &other.row) == (&value.expression, &value.row)
        };
        others.prose.iter().any(|other| {
            other.printed == value.printed
                && distance(&other.values, &value.values) == 0.0
                && is_alike(other)
        })
    };
    let mut pairing = Pairing::new(&old.prose, &new.prose)
        .by(|value| (&value.expression, &value.row, &value.printed))
        .by(|value| (&value.expression, &value.row));
    pairing.old.retain(|value| !is_among(value, new));
    // A number that is gone, and one that is new on its line, are one number that has changed.
    let replaces = |value: &Prose| pairing.old.iter().any(|gone| gone.at == value.at);
    pairing
        .new
        .retain(|value| !is_among(value, old) || replaces(value));
    let pairing = pairing
        .by(|value| &value.expression)
        .by(|value| &value.at)
        .by(|value| value.expression.split('|').next());

    let about = |value: &Prose| {
        let own = causes::of(old, new, &value.blocks, &value.expression);
        // A value can reach its expression through a variable, or be picked by a condition.
        let causes = if own.is_empty() {
            causes::or_saved_again(old, new, all_causes.to_vec())
        } else {
            own
        };
        Change {
            row: value.row.clone(),
            column: value.expression.clone(),
            heading: value.section.clone(),
            causes,
            ..at(&value.at, base)
        }
    };
    let pairs = pairing
        .pairs
        .iter()
        .filter(|(a, b)| !(all_causes.is_empty() && is_reordered(a, b)));
    let changed = pairs.filter_map(|(a, b)| {
        moved(
            (a.printed.clone(), &a.values),
            (b.printed.clone(), &b.values),
            || about(b),
        )
    });
    // A number that the author has cut from the text has not moved.
    let inputs_changed = causes::has_input(all_causes);
    let removed = pairing
        .old
        .iter()
        .filter(|_| inputs_changed)
        .map(|value| one_sided(Some(value.printed.clone()), None, about(value)));
    let added = pairing.new.iter().filter(|value| !is_among(value, old));
    let reordered =
        order::counts(all_causes, old, new).then(|| order::of_loops(&old.prose, &new.prose, about));
    changed
        .chain(reordered.unwrap_or_default())
        .chain(removed)
        .chain(added.map(|value| one_sided(None, Some(value.printed.clone()), about(value))))
        .collect()
}

/// A list that follows the order of a file's rows.
fn is_reordered(old: &Prose, new: &Prose) -> bool {
    let words = |value: &Prose| {
        let mut words: Vec<String> = value
            .printed
            .split(' ')
            .map(|word| word.trim_end_matches([',', ';']).to_owned())
            .collect();
        words.sort();
        words
    };
    old.expression == new.expression && old.printed != new.printed && words(old) == words(new)
}
