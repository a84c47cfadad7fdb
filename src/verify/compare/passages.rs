//! Compares the printed passages of two editions.

use std::collections::BTreeSet;

use super::alignment::Pair;
use super::causes::{Basis, has_input};
use super::change::{Cause, Change, Kind, LARGEST_SIZE, Standing};
use super::editions::Editions;
use super::pairing::at;
use super::sentences::changed_sentences;
use crate::document::BETWEEN_CELLS;
use crate::verify::lock::{Passage, Prose, Report, STATEMENT};

/// In what two passages differ, the weightiest first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Difference {
    Words,
    /// Styles, links and pictures.
    Look,
    /// The numbers of what it refers to, or what kind of passage it is.
    Form,
    Position,
}

struct Comparison<'a> {
    editions: &'a Editions<'a>,
    base: &'a Change,
    /// Whether the author has reworded or moved anything, which can renumber all the rest.
    has_rewording: bool,
}

/// `of_values` are the changes of the values in them. A passage in which only those have changed is not listed again.
pub fn changes(
    editions: &Editions<'_>,
    pairs: &[Pair<'_>],
    of_values: &[Change],
    base: &Change,
) -> Vec<Change> {
    let failing = of_values
        .iter()
        .filter(|own| own.standing == Standing::Fails);
    let explained = BTreeSet::from_iter(failing.filter_map(|own| own.pair));
    let comparison = Comparison {
        editions,
        base,
        has_rewording: pairs
            .iter()
            .any(|own| own.is_moved || (own.is_reworded && !own.reads_the_same())),
    };
    let mut changes = Vec::new();
    for (index, pair) in pairs.iter().enumerate() {
        let Some(change) = comparison.of_pair(pair) else {
            continue;
        };
        let is_repeated =
            explained.contains(&index) && change.kind != Kind::Flag && !pair.is_reworded;
        if !is_repeated {
            changes.push(Change {
                pair: Some(index),
                ..change
            });
        }
    }
    changes
}

fn difference(pair: &Pair<'_>) -> Option<Difference> {
    let Some((old, new)) = pair.old.zip(pair.new) else {
        return Some(Difference::Words);
    };
    match (old.text == new.text, old.look == new.look) {
        (false, true) if !old.look.is_empty() => Some(Difference::Form),
        (false, _) => Some(Difference::Words),
        (true, false) => Some(Difference::Look),
        // Labels are not printed, so the author may change them.
        (true, true) if old.footnotes != new.footnotes && !pair.is_reworded => {
            Some(Difference::Look)
        }
        (true, true) if old.form != new.form => Some(Difference::Form),
        (true, true) => pair.is_moved.then_some(Difference::Position),
    }
}

/// Whether the same source now draws another conclusion: its words differ, and not just its numbers.
pub fn is_verdict(editions: &Editions<'_>, pair: &Pair<'_>) -> bool {
    if difference(pair) != Some(Difference::Words) {
        return false;
    }
    let [old, new] = [pair.old, pair.new].map(|side| side.map_or(&[][..], |own| &own.conditions));
    if pair.is_reworded {
        return old != new && may_follow_inputs(editions, pair);
    }
    match pair.old.zip(pair.new) {
        _ if old != new => true,
        Some((old, new)) if !new.generated => words(old, editions.old) != words(new, editions.new),
        _ => false,
    }
}

/// Without numbers, plurals and parameters.
fn words(passage: &Passage, report: &Report) -> Vec<String> {
    let mut text = passage.printed().to_owned();
    for value in passage
        .values
        .iter()
        .filter(|own| !is_conclusion(own, report))
    {
        let printed = Vec::from_iter(value.printed.split(' '));
        let mut words = Vec::from_iter(text.split(' '));
        if let Some(at) = words
            .windows(printed.len())
            .position(|run| is_printed_as(run, &printed))
        {
            words.drain(at..at + printed.len());
        }
        text = words.join(" ");
    }
    let words = text
        .split([' ', '\t'])
        .filter(|word| word.contains(char::is_alphabetic));
    words
        .filter(|word| !word.contains(char::is_numeric))
        .map(str::to_owned)
        .collect()
}

/// Apart from the punctuation around it.
fn is_printed_as(run: &[&str], printed: &[&str]) -> bool {
    let bare = |word: &str| {
        word.trim_matches(|sign: char| !sign.is_alphanumeric())
            .to_owned()
    };
    run.iter().zip(printed).all(|(a, b)| bare(a) == bare(b))
}

fn is_conclusion(value: &Prose, report: &Report) -> bool {
    !value.expression.contains("| plural")
        && !report.parameters.values().any(|own| *own == value.printed)
}

fn basis(editions: &Editions<'_>, pair: &Pair<'_>) -> Basis {
    let mut basis = Basis::default();
    for passage in pair.old.into_iter().chain(pair.new) {
        let of_exhibit = editions
            .new
            .exhibits
            .get(&passage.exhibit)
            .map(|own| &own.block);
        let of_values = passage.values.iter().flat_map(|own| &own.blocks);
        let blocks = passage.blocks.iter().chain(of_values).chain(of_exhibit);
        basis
            .blocks
            .extend(blocks.map(|name| editions.new_name(name).to_owned()));
        basis.reads.extend(
            passage
                .values
                .iter()
                .flat_map(|own| &own.reads)
                .chain(&passage.reads)
                .cloned(),
        );
        basis.names.extend(passage.parameters.iter().cloned());
    }
    basis
}

/// Whether the inputs, and not only the author, can have changed a reworded passage.
fn may_follow_inputs(editions: &Editions<'_>, pair: &Pair<'_>) -> bool {
    let basis = basis(editions, pair);
    let is_unknown = editions.new.lacks_checksums() && !basis.blocks.is_empty();
    is_unknown || has_input(&editions.causes(&basis))
}

impl Comparison<'_> {
    fn of_pair(&self, pair: &Pair<'_>) -> Option<Change> {
        let (difference, passage) = (difference(pair)?, pair.new.or(pair.old)?);
        if self.comes_with_exhibit(pair, passage) {
            return None;
        }
        let is_verdict = is_verdict(self.editions, pair);
        let standing = self.standing(pair, passage, difference, is_verdict);
        let mut change = Change {
            standing,
            kind: match (pair.old, pair.new) {
                _ if is_verdict && standing == Standing::Fails => Kind::Flag,
                (None, _) => Kind::Added,
                (_, None) => Kind::Removed,
                _ => Kind::Changed,
            },
            size: if is_verdict { LARGEST_SIZE } else { 0.0 },
            ..at(&pair.place, self.base)
        };
        if let Some(exhibit) = self.editions.new.exhibits.get(&passage.exhibit) {
            (change.exhibit, change.exhibit_name) = (passage.exhibit.clone(), exhibit.name.clone());
            change.column = passage.form.clone();
        }
        change.causes = self.causes(pair, &change);
        if pair.reads_the_same() {
            let what = if difference == Difference::Position {
                "position"
            } else if pair
                .old
                .zip(pair.new)
                .is_some_and(|(old, new)| old.footnotes != new.footnotes)
            {
                "footnotes"
            } else {
                "style"
            };
            change.column = format!("{what} of “{}”", opening(passage));
        } else {
            [change.old, change.new] = quoted(pair);
        }
        Some(change)
    }

    /// The caption and the notes of an exhibit that has come or gone are not listed apart from it.
    fn comes_with_exhibit(&self, pair: &Pair<'_>, passage: &Passage) -> bool {
        let side = usize::from(pair.new.is_some());
        let mut exhibits = self.editions.exhibits.iter();
        exhibits.any(|own| {
            own[1 - side].is_none() && own[side].is_some_and(|(label, _)| *label == passage.exhibit)
        })
    }

    fn standing(
        &self,
        pair: &Pair<'_>,
        passage: &Passage,
        difference: Difference,
        is_verdict: bool,
    ) -> Standing {
        let has_new_inputs = self.editions.has_new_inputs;
        let is_alone = pair.old.is_none() || pair.new.is_none();
        let fails = match difference {
            Difference::Position => false,
            _ if pair.is_reworded => is_verdict,
            // The passage that refers to it tells why.
            _ if is_alone && passage.form.starts_with("footnote") => false,
            Difference::Form => has_new_inputs && !self.has_rewording,
            Difference::Look => has_new_inputs,
            Difference::Words => has_new_inputs || !(passage.generated || pair.is_reordered),
        };
        match difference {
            _ if fails => Standing::Fails,
            Difference::Words if pair.is_reworded && !passage.form.starts_with(STATEMENT) => {
                Standing::Reworded
            }
            _ => Standing::Restyled,
        }
    }

    fn causes(&self, pair: &Pair<'_>, change: &Change) -> Vec<Cause> {
        let (basis, text) = (
            basis(self.editions, pair),
            Cause::Text {
                name: change.file.clone(),
            },
        );
        if change.standing != Standing::Fails {
            return Vec::from_iter(
                (pair.is_reworded || self.has_rewording || pair.is_moved).then_some(text),
            );
        }
        if pair.is_reworded || pair.has_other_variables() {
            return [self.editions.causes(&basis), vec![text]].concat();
        }
        self.editions.likely_causes(&basis)
    }
}

/// The sentences that differ, old and new.
fn quoted(pair: &Pair<'_>) -> [Option<String>; 2] {
    let (Some(old), Some(new)) = (pair.old, pair.new) else {
        return [pair.old, pair.new].map(|side| side.map(|own| readable(own, own.printed())));
    };
    let changed = changed_sentences(old.printed(), new.printed());
    [0, 1].map(|side| {
        let sentences = changed
            .iter()
            .map(|own| own[side].as_str())
            .filter(|own| !own.is_empty());
        let text = Vec::from_iter(sentences).join(" … ");
        (!text.is_empty()).then(|| readable(new, &text))
    })
}

/// A rule or a page break has no words.
fn readable(passage: &Passage, text: &str) -> String {
    if text.is_empty() {
        passage.form.clone()
    } else {
        text.replace(BETWEEN_CELLS, " | ")
    }
}

fn opening(passage: &Passage) -> String {
    // Enough to recognise a passage by.
    const WORDS: usize = 8;
    let words = Vec::from_iter(passage.printed().split(' '));
    let end = if words.len() > WORDS { " …" } else { "" };
    readable(passage, &words[..words.len().min(WORDS)].join(" ")) + end
}
