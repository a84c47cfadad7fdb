//! Compares the values in the text of two editions, however the sentences around them were reworded.
//!
//! A value has no name that lasts, so the two lists are paired in passes, from the surest likeness to the weakest:
//! expression, row and printed text; expression and row; expression; place; expression without its filters. What is
//! left was removed or added, unless the other edition says the same elsewhere. The place of a value is its passage,
//! or in format 1 its line.

use std::collections::BTreeSet;

use super::alignment::Pair;
use super::causes::{self, Basis};
use super::change::{Cause, Change, Kind, Standing};
use super::editions::Editions;
use super::order;
use super::pairing::{Pairing, added, at, distance, moved, removed};
use crate::source::wording::names_in;
use crate::verify::lock::{Passage, Prose, Report};

/// A value, with the index of the pair that its passage is in.
struct Placed<'a> {
    value: &'a Prose,
    pair: Option<usize>,
}

struct Comparison<'a> {
    editions: &'a Editions<'a>,
    pairs: &'a [Pair<'a>],
    all_causes: Vec<Cause>,
    base: &'a Change,
    /// The expressions that both editions have.
    in_both: BTreeSet<&'a str>,
}

pub fn changes(editions: &Editions<'_>, pairs: &[Pair<'_>], base: &Change) -> Vec<Change> {
    let (old, new) = (editions.old, editions.new);
    let comparison = Comparison {
        editions,
        pairs,
        all_causes: editions.all_causes(),
        base,
        in_both: &expressions(old) & &expressions(new),
    };
    let [before, after] = [placed(old, pairs, 0), placed(new, pairs, 1)];
    let pairing = comparison.paired(&before, &after);
    let mut changes = Vec::from_iter(
        pairing
            .pairs
            .iter()
            .filter_map(|(a, b)| comparison.of_pair(a, b)),
    );
    if !editions.have_passages() && order::counts(&comparison.all_causes, old, new) {
        let about = |value: &Prose| comparison.about(None, &Placed { value, pair: None });
        changes.extend(order::of_loops(&old.prose, &new.prose, about));
    }
    changes.extend(
        pairing
            .old
            .iter()
            .filter_map(|gone| comparison.of_removed(gone)),
    );
    for come in pairing
        .new
        .iter()
        .filter(|own| !comparison.is_among(own.value, old))
    {
        changes.push(added(
            come.value.printed.clone(),
            comparison.about(None, come),
        ));
    }
    changes
}

/// `side` is 0 for the old edition, and 1 for the new.
fn placed<'a>(report: &'a Report, pairs: &[Pair<'_>], side: usize) -> Vec<Placed<'a>> {
    let mut of_passages = vec![None; report.passages.len()];
    for (index, pair) in pairs.iter().enumerate() {
        if let Some(passage) = pair.indices[side] {
            of_passages[passage] = Some(index);
        }
    }
    let values = report.prose.iter().map(|value| Placed {
        value,
        pair: of_passages.get(value.passage).copied().flatten(),
    });
    values.collect()
}

impl Placed<'_> {
    fn place(&self) -> (Option<usize>, &str) {
        (
            self.pair,
            if self.pair.is_some() {
                ""
            } else {
                &self.value.at
            },
        )
    }
}

impl Comparison<'_> {
    fn paired<'p>(&self, old: &'p [Placed<'p>], new: &'p [Placed<'p>]) -> Pairing<'p, Placed<'p>> {
        let mut pairing = Pairing::new(old, new)
            .by(|Placed { value, pair }| (*pair, &value.expression, &value.row, &value.printed))
            .by(|Placed { value, pair }| (*pair, &value.expression, &value.row))
            .by(|Placed { value, .. }| (&value.expression, &value.row, &value.printed))
            .by(|Placed { value, .. }| (&value.expression, &value.row));
        if self.editions.have_passages() {
            pairing = pairing.by(|Placed { value, .. }| (&value.expression, &value.printed));
            pairing.old.retain(|own| !self.is_reworded_word(own));
            pairing.new.retain(|own| !self.is_reworded_word(own));
        }
        pairing
            .old
            .retain(|gone| !self.is_among(gone.value, self.editions.new));
        // A number that is gone, and one that is new in its place, are one number that has changed.
        pairing.new.retain(|come| {
            !self.is_among(come.value, self.editions.old)
                || pairing.old.iter().any(|gone| self.replaces(come, gone))
        });
        let pairing = pairing.by(|own| (own.pair, &own.value.expression));
        // With passages, a row that a loop has dropped is not taken for one that another loop has gained.
        if self.editions.have_passages() {
            pairing
                .by(Placed::place)
                .by(|own| (own.value.expression.split('|').next(), &own.value.row))
        } else {
            pairing
                .by(Placed::place)
                .by(|own| own.value.expression.split('|').next())
        }
    }

    /// Whether it is a word of the author's, in an expression that the author has just changed, added or cut.
    fn is_reworded_word(&self, placed: &Placed<'_>) -> bool {
        let value = placed.value;
        placed
            .pair
            .is_some_and(|index| self.pairs[index].is_reworded)
            && !self.in_both.contains(value.expression.as_str())
            && value.reads.is_empty()
            && value.cells.is_empty()
            && !value.printed.contains(char::is_numeric)
    }

    /// A passage can have many values, so there it must also stand beside the same word.
    fn replaces(&self, come: &Placed<'_>, gone: &Placed<'_>) -> bool {
        let pair = come.pair.map(|index| &self.pairs[index]);
        let Some((old, new)) = pair.and_then(|own| own.old.zip(own.new)) else {
            return come.place() == gone.place();
        };
        let before = neighbours(old, gone.value);
        come.pair == gone.pair
            && neighbours(new, come.value)
                .iter()
                .any(|own| before.contains(own))
    }

    /// A value that is said once more or once less, or through a renamed variable, is the same value.
    fn is_among(&self, value: &Prose, others: &Report) -> bool {
        let lacks_checksums = self.editions.new.lacks_checksums();
        let may_be_renamed = (self.all_causes.is_empty()
            && (value.row.is_empty() || !lacks_checksums))
            || !self.in_both.contains(value.expression.as_str());
        others.prose.iter().any(|other| {
            other.printed == value.printed
                && (lacks_checksums || distance(&other.values, &value.values) == 0.0)
                && (may_be_renamed
                    || (other.expression == value.expression && may_be_same_row(other, value)))
        })
    }

    fn of_pair(&self, old: &Placed<'_>, new: &Placed<'_>) -> Option<Change> {
        let (a, b) = (old.value, new.value);
        if !self.editions.have_passages() && self.all_causes.is_empty() && is_reordered(a, b) {
            return None;
        }
        let mut change = moved(
            (a.printed.clone(), &a.values),
            (b.printed.clone(), &b.values),
            || self.about(Some(a), new),
        )?;
        if change.kind == Kind::Unprinted {
            change.standing = Standing::Unseen;
        }
        Some(change)
    }

    /// A number that the author has cut from the text has not moved.
    fn of_removed(&self, gone: &Placed<'_>) -> Option<Change> {
        let value = gone.value;
        let has_lost_row =
            !value.row.is_empty() && self.in_both.contains(value.expression.as_str());
        let change = removed(value.printed.clone(), self.about(None, gone));
        let has_input = causes::has_input(&self.all_causes);
        let may_be_gone = has_lost_row && (has_input || self.editions.new.lacks_checksums());
        match gone.pair.map(|index| &self.pairs[index]) {
            None => (may_be_gone || has_input).then_some(change),
            Some(pair) if may_be_gone || !pair.is_reworded => Some(change),
            Some(_) => Some(Change {
                standing: Standing::Dropped,
                causes: vec![self.text(value)],
                ..change
            }),
        }
    }

    fn about(&self, old: Option<&Prose>, placed: &Placed<'_>) -> Change {
        let (value, pair) = (placed.value, placed.pair.map(|index| &self.pairs[index]));
        let mut change = at(&value.at, self.base);
        if let Some(pair) = pair.filter(|_| change.line == 0) {
            change = at(&pair.place, self.base);
        }
        Change {
            row: value.row.clone(),
            column: value.expression.clone(),
            heading: value.section.clone(),
            causes: self.causes(old, value, pair),
            pair: placed.pair,
            standing: if pair.is_some_and(Pair::reads_the_same) {
                Standing::Unseen
            } else {
                Standing::Fails
            },
            ..change
        }
    }

    fn causes(&self, old: Option<&Prose>, value: &Prose, pair: Option<&Pair<'_>>) -> Vec<Cause> {
        let editions = self.editions;
        let mut basis = Basis {
            blocks: value
                .blocks
                .iter()
                .map(|own| editions.new_name(own).to_owned())
                .collect(),
            reads: value.reads.clone(),
            names: names_in(&value.expression),
        };
        let Some(pair) = pair else {
            // A value can reach its expression through a variable, or be picked by a condition.
            return match editions.causes(&basis) {
                causes if causes.is_empty() => {
                    editions.or_saved_again(self.all_causes.clone(), editions.new.inputs.keys())
                }
                causes => causes,
            };
        };
        let has_same_cells =
            old.is_some_and(|old| !old.cells.is_empty() && old.cells == value.cells);
        if has_same_cells {
            basis.blocks.clear();
        }
        let passage: Option<&Passage> = pair.new.or(pair.old);
        basis.names.extend(
            passage
                .iter()
                .flat_map(|own| own.parameters.iter().cloned()),
        );
        let is_rewritten = match old {
            Some(old) => old.expression != value.expression || pair.has_other_variables(),
            None => pair.is_reworded && !self.in_both.contains(value.expression.as_str()),
        };
        if is_rewritten {
            // The lock has no earlier value for the inputs to have moved.
            let mut causes = old.map(|_| editions.causes(&basis)).unwrap_or_default();
            causes.push(self.text(value));
            return causes;
        }
        // A condition in its passage may have picked it.
        if !causes::has_input(&editions.causes(&basis)) {
            basis
                .blocks
                .extend(passage.iter().flat_map(|own| own.blocks.iter().cloned()));
        }
        match editions.likely_causes(&basis) {
            causes if causes.is_empty() && pair.is_reworded => vec![self.text(value)],
            causes => causes,
        }
    }

    fn text(&self, value: &Prose) -> Cause {
        Cause::Text {
            name: at(&value.at, self.base).file,
        }
    }
}

/// The words before and after each place where the passage has the text of `value`, each with whether it is after.
fn neighbours<'a>(passage: &'a Passage, value: &Prose) -> Vec<(bool, Option<&'a str>)> {
    let (text, mut words) = (passage.printed(), Vec::new());
    for (at, printed) in text.match_indices(&value.printed) {
        words.push((false, text[..at].split_whitespace().next_back()));
        words.push((true, text[at + printed.len()..].split_whitespace().next()));
    }
    words
}

/// A lock need not know the row of a value that was passed through a variable or a filter.
fn may_be_same_row(a: &Prose, b: &Prose) -> bool {
    a.row == b.row || a.row.is_empty() || b.row.is_empty()
}

fn expressions(report: &Report) -> BTreeSet<&str> {
    report
        .prose
        .iter()
        .map(|value| value.expression.as_str())
        .collect()
}

/// A list that follows the order of a file's rows.
fn is_reordered(old: &Prose, new: &Prose) -> bool {
    old.expression == new.expression
        && old.printed != new.printed
        && sorted_words(old) == sorted_words(new)
}

fn sorted_words(value: &Prose) -> Vec<String> {
    let mut words: Vec<String> = value
        .printed
        .split(' ')
        .map(|word| word.trim_end_matches([',', ';']).to_owned())
        .collect();
    words.sort();
    words
}
