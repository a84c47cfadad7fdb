//! Pairs the values of two locks, and says whether a pair agrees.

use std::collections::{BTreeMap, VecDeque};

use super::change::{Change, Kind, LARGEST_SIZE};

/// Two values agree if they differ by no more than this share of the larger, or by the absolute amount.
/// Our own choice: finer than a report prints, and coarser than the rounding noise of a fit.
const RELATIVE_TOLERANCE: f64 = 1e-6;
const ABSOLUTE_TOLERANCE: f64 = 1e-12;

pub fn removed(old: String, base: Change) -> Change {
    Change {
        kind: Kind::Removed,
        old: Some(old),
        new: None,
        ..base
    }
}

pub fn added(new: String, base: Change) -> Change {
    Change {
        kind: Kind::Added,
        old: None,
        new: Some(new),
        ..base
    }
}

pub fn at(place: &str, base: &Change) -> Change {
    let (file, line) = place.rsplit_once(':').unwrap_or((place, ""));
    Change {
        file: file.to_owned(),
        line: line.parse().unwrap_or(0),
        ..base.clone()
    }
}

/// The relative distance, which is 0 within the tolerance.
pub fn distance(old: &[f64], new: &[f64]) -> f64 {
    if old.len() != new.len() {
        return LARGEST_SIZE;
    }
    old.iter()
        .zip(new)
        .map(|(&a, &b)| distance_between(a, b))
        .fold(0.0, f64::max)
}

fn distance_between(a: f64, b: f64) -> f64 {
    let (gap, size) = ((a - b).abs(), a.abs().max(b.abs()));
    let agree =
        a == b || (gap.is_finite() && gap <= ABSOLUTE_TOLERANCE.max(RELATIVE_TOLERANCE * size));
    if agree {
        0.0
    } else {
        (gap / size).min(LARGEST_SIZE)
    }
}

pub fn moved(
    old: (String, &[f64]),
    new: (String, &[f64]),
    base: impl FnOnce() -> Change,
) -> Option<Change> {
    let size = distance(old.1, new.1);
    match old.0 == new.0 {
        // A number that became text, or the reverse, is as good as before if it reads the same.
        true if size == 0.0 || old.1.len() != new.1.len() => None,
        true => Some(Change {
            kind: Kind::Unprinted,
            old: Some(digits(old.1)),
            new: Some(digits(new.1)),
            size,
            ..base()
        }),
        false => Some(Change {
            old: Some(old.0),
            new: Some(new.0),
            size: if old.1.is_empty() { LARGEST_SIZE } else { size },
            ..base()
        }),
    }
}

fn digits(values: &[f64]) -> String {
    values
        .iter()
        .map(f64::to_string)
        .collect::<Vec<_>>()
        .join(", ")
}

/// Two lists whose items are paired off, pass by pass.
pub struct Pairing<'a, T> {
    pub old: Vec<&'a T>,
    pub new: Vec<&'a T>,
    pub pairs: Vec<(&'a T, &'a T)>,
}

impl<'a, T> Pairing<'a, T> {
    pub fn new(old: impl IntoIterator<Item = &'a T>, new: impl IntoIterator<Item = &'a T>) -> Self {
        Self {
            old: old.into_iter().collect(),
            new: new.into_iter().collect(),
            pairs: Vec::new(),
        }
    }

    /// Pairs those with the same key, in their order.
    pub fn by<K: Ord>(self, key: impl Fn(&'a T) -> K) -> Self {
        self.by_each(|old| Some(key(old)), |new| Some(key(new)))
    }

    /// The same where each side has its own way to the key. An item without one stays.
    pub fn by_each<K: Ord>(
        mut self,
        old_key: impl Fn(&'a T) -> Option<K>,
        new_key: impl Fn(&'a T) -> Option<K>,
    ) -> Self {
        let mut waiting: BTreeMap<K, VecDeque<usize>> = BTreeMap::new();
        for (index, item) in self.new.iter().enumerate() {
            if let Some(key) = new_key(item) {
                waiting.entry(key).or_default().push_back(index);
            }
        }
        let mut new: Vec<Option<&T>> = self.new.into_iter().map(Some).collect();
        self.old.retain(|&old| {
            let partner = old_key(old)
                .and_then(|key| waiting.get_mut(&key)?.pop_front())
                .and_then(|index| new[index].take());
            self.pairs.extend(partner.map(|new| (old, new)));
            partner.is_none()
        });
        Self {
            new: new.into_iter().flatten().collect(),
            ..self
        }
    }
}
