//! Finds, for each passage of one edition, the passage that stands for it in the other.
//!
//! A passage is reworded if its source has a digest that the other edition lacks. The others are paired among those of
//! the same stretch, loop or condition, so that moving a section changes no pair. Then the two editions are laid side
//! by side as a diff does it, and reworded passages are paired where they stand between the same neighbours.

use std::collections::{BTreeMap, BTreeSet};

use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::editions::Editions;
use super::pairing::Pairing;
use super::sentences::likeness;
use crate::verify::lock::{Passage, Report};

/// Our own choice: passages that share fewer of their words are two, and not one that was changed.
const LEAST_LIKENESS: f64 = 0.35;
/// How far ahead a partner is looked for. It keeps the search linear.
const REACH: usize = 20;

/// A passage in both editions, or in one of them.
pub struct Pair<'a> {
    pub old: Option<&'a Passage>,
    pub new: Option<&'a Passage>,
    pub indices: [Option<usize>; 2],
    /// Whether the author has changed its source.
    pub is_reworded: bool,
    /// Whether it stands among other neighbours.
    pub is_moved: bool,
    /// Whether its loop prints the same passages in another order.
    pub is_reordered: bool,
    /// `file:line` in the new edition, of itself or else of what stands before it.
    pub place: String,
}

impl Pair<'_> {
    pub fn reads_the_same(&self) -> bool {
        self.old.map(Passage::printed) == self.new.map(Passage::printed)
    }

    pub fn has_other_variables(&self) -> bool {
        self.old
            .zip(self.new)
            .is_some_and(|(old, new)| old.variables != new.variables)
    }
}

/// A printed passage.
struct Item<'a> {
    index: usize,
    passage: &'a Passage,
    is_reworded: bool,
    /// The index of the pair of exhibits that it belongs to.
    exhibit: Option<usize>,
}

#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    /// By the index of the old passage.
    Paired(usize),
    Words(&'a str),
    Alone(usize, usize),
}

#[derive(Default)]
struct Aligner {
    /// For each edition, the index of each passage's partner.
    partners: [BTreeMap<usize, usize>; 2],
    /// Indices of old passages.
    reordered: BTreeSet<usize>,
    in_place: BTreeSet<usize>,
}

/// In the order of the new edition. There are none if an edition has format 1.
pub fn align<'a>(editions: &Editions<'a>) -> Vec<Pair<'a>> {
    if !editions.have_passages() {
        return Vec::new();
    }
    let reworded = reworded_sources(editions.old, editions.new);
    let [old, new] = [0, 1].map(|side| items(editions, side, &reworded));
    let mut aligner = Aligner::default();
    let mut groups = BTreeMap::<_, [Vec<&Item<'_>>; 2]>::new();
    for (side, items) in [&old, &new].into_iter().enumerate() {
        for item in items.iter().filter(|own| !own.is_reworded) {
            groups.entry(group_of(item)).or_default()[side].push(item);
        }
    }
    groups
        .values()
        .for_each(|[old, new]| aligner.pair_group(old, new));
    aligner.pair_words_of_exhibits(&old, &new);
    aligner.pair_reworded(&old, &new);
    aligner.pairs(&old, &new, editions.new)
}

/// Those that only one edition has, and those that share a passage with such a one.
fn reworded_sources<'a>(old: &'a Report, new: &'a Report) -> BTreeSet<&'a String> {
    let [before, after] = [old, new]
        .map(|report| BTreeSet::from_iter(report.passages.iter().flat_map(|own| &own.source)));
    let changed = &before ^ &after;
    let sources = old
        .passages
        .iter()
        .chain(&new.passages)
        .map(|own| &own.source);
    sources
        .filter(|own| own.iter().any(|digest| changed.contains(digest)))
        .flatten()
        .collect()
}

fn items<'a>(editions: &Editions<'a>, side: usize, reworded: &BTreeSet<&String>) -> Vec<Item<'a>> {
    let labels = editions.exhibits.iter().enumerate();
    let labels = BTreeMap::from_iter(labels.filter_map(|(index, own)| Some((own[side]?.0, index))));
    let passages = [editions.old, editions.new][side]
        .passages
        .iter()
        .enumerate();
    let items = passages
        .filter(|(_, own)| own.text.is_some())
        .map(|(index, passage)| Item {
            index,
            passage,
            is_reworded: (passage.source.is_empty() && !passage.generated)
                || passage
                    .source
                    .iter()
                    .any(|digest| reworded.contains(digest)),
            exhibit: labels.get(&passage.exhibit).copied(),
        });
    items.collect()
}

/// A passage is compared only with those of its own group: its loop or condition, or else its source.
fn group_of<'a>(item: &Item<'a>) -> (&'a str, Option<usize>) {
    let passage = item.passage;
    match passage.source.first() {
        None => ("", item.exhibit),
        Some(source) if passage.within.is_empty() => (source, None),
        Some(_) => (&passage.within, None),
    }
}

fn texts<'a>(items: &[&Item<'a>]) -> Vec<(&'a str, Option<usize>)> {
    items
        .iter()
        .map(|own| (own.passage.printed(), own.exhibit))
        .collect()
}

impl Aligner {
    fn join(&mut self, old: &Item<'_>, new: &Item<'_>) {
        self.partners[0].insert(old.index, new.index);
        self.partners[1].insert(new.index, old.index);
    }

    fn pair_group(&mut self, old: &[&Item<'_>], new: &[&Item<'_>]) {
        let (mut before, mut after) = (texts(old), texts(new));
        let steps = capture_diff_slices(Algorithm::Myers, &before, &after);
        let changed = steps.iter().filter(|step| step.tag() != DiffTag::Equal);
        let changed: usize = changed
            .map(|step| step.old_range().len().max(step.new_range().len()))
            .sum();
        // Where two turns of a loop swap their verdicts, each is paired with its own and not with the other's.
        if old.len() == new.len()
            && before.iter().zip(&after).filter(|(a, b)| a != b).count() <= changed
        {
            old.iter()
                .zip(new)
                .for_each(|(old, new)| self.join(old, new));
        } else {
            for step in steps {
                self.pair_run(&old[step.old_range()], &new[step.new_range()], true);
            }
        }
        before.sort_unstable();
        after.sort_unstable();
        if before == after {
            self.reordered.extend(old.iter().map(|own| own.index));
        }
    }

    /// `old` and `new` stand between the same neighbours. If `is_same_source`, equally many are paired as they come.
    fn pair_run(&mut self, old: &[&Item<'_>], new: &[&Item<'_>], is_same_source: bool) {
        let is_alike =
            |(a, b): (&&Item<'_>, &&Item<'_>)| is_same_source || a.passage.form == b.passage.form;
        if old.len() == new.len() && old.iter().zip(new).all(is_alike) {
            return old
                .iter()
                .zip(new)
                .for_each(|(old, new)| self.join(old, new));
        }
        let mut from = 0;
        for item in old {
            let candidates = new.iter().enumerate().skip(from).take(REACH);
            let scores = candidates
                .map(|(at, own)| (likeness(item.passage.printed(), own.passage.printed()), at));
            let best = scores.min_by(|a, b| b.0.total_cmp(&a.0));
            if let Some((_, at)) = best.filter(|(score, _)| *score >= LEAST_LIKENESS) {
                self.join(item, new[at]);
                from = at + 1;
            }
        }
    }

    fn pair_words_of_exhibits(&mut self, old: &[Item<'_>], new: &[Item<'_>]) {
        let [old, new] = [old, new].map(|items| {
            items
                .iter()
                .filter(|own| own.is_reworded && own.exhibit.is_some())
        });
        let pairing = Pairing::new(old, new)
            .by(|own| (own.exhibit, &own.passage.form, &own.passage.text))
            .by(|own| (own.exhibit, &own.passage.form));
        pairing
            .pairs
            .into_iter()
            .for_each(|(old, new)| self.join(old, new));
    }

    fn pair_reworded(&mut self, old: &[Item<'_>], new: &[Item<'_>]) {
        let [before, after] = [(0, old), (1, new)]
            .map(|(side, items)| Vec::from_iter(items.iter().map(|own| self.key(side, own))));
        let mut runs = Vec::new();
        for step in capture_diff_slices(Algorithm::Myers, &before, &after) {
            let run = [&old[step.old_range()], &new[step.new_range()]];
            if step.tag() == DiffTag::Equal {
                run[0]
                    .iter()
                    .zip(run[1])
                    .for_each(|(old, new)| self.join(old, new));
                self.in_place.extend(run[0].iter().map(|own| own.index));
            } else {
                runs.push(run);
            }
        }
        let moved = Pairing::new(self.open(0, old), self.open(1, new)).by(|own| &own.passage.text);
        moved
            .pairs
            .into_iter()
            .for_each(|(old, new)| self.join(old, new));
        for [old, new] in runs {
            let (old, new) = (self.open(0, old), self.open(1, new));
            self.in_place.extend(old.iter().map(|own| own.index));
            self.pair_run(&old, &new, false);
        }
    }

    fn key<'a>(&self, side: usize, item: &Item<'a>) -> Key<'a> {
        match self.partners[side].get(&item.index) {
            Some(&partner) => Key::Paired([item.index, partner][side]),
            None if item.is_reworded && item.exhibit.is_none() => {
                Key::Words(item.passage.printed())
            }
            None => Key::Alone(side, item.index),
        }
    }

    /// The reworded passages of the text that have no partner yet.
    fn open<'i, 'a>(&self, side: usize, items: &'i [Item<'a>]) -> Vec<&'i Item<'a>> {
        items
            .iter()
            .filter(|own| matches!(self.key(side, own), Key::Words(_)))
            .collect()
    }

    fn pairs<'a>(&self, old: &[Item<'a>], new: &[Item<'a>], report: &Report) -> Vec<Pair<'a>> {
        let by_index = BTreeMap::from_iter(old.iter().map(|own| (own.index, own)));
        let mut all = Vec::new();
        for item in new {
            let partner = self.partners[1]
                .get(&item.index)
                .map(|index| by_index[index]);
            all.push((item.index, self.pair(partner, Some(item))));
        }
        let mut last = 0;
        for item in old {
            match self.partners[0].get(&item.index) {
                Some(&partner) => last = partner,
                None => all.push((last, self.pair(Some(item), None))),
            }
        }
        all.sort_by_key(|(position, _)| *position);
        let (mut pairs, mut place) = (Vec::new(), format!("{}:0", report.file));
        for (_, pair) in all {
            if let Some(new) = pair
                .new
                .filter(|own| own.line > 0 || !own.source.is_empty())
            {
                place = report.place_of(new);
            }
            pairs.push(Pair {
                place: place.clone(),
                ..pair
            });
        }
        pairs
    }

    fn pair<'a>(&self, old: Option<&Item<'a>>, new: Option<&Item<'a>>) -> Pair<'a> {
        Pair {
            old: old.map(|own| own.passage),
            new: new.map(|own| own.passage),
            indices: [old, new].map(|side| side.map(|own| own.index)),
            is_reworded: old.or(new).is_some_and(|own| own.is_reworded),
            is_moved: new
                .and(old)
                .is_some_and(|own| !self.in_place.contains(&own.index)),
            is_reordered: old.is_some_and(|own| self.reordered.contains(&own.index)),
            place: String::new(),
        }
    }
}
