//! How the cells of a column are held: as plain numbers, or as codes into a dictionary of distinct values.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::codes::{Codes, gather};
use crate::values::{Total, Value};

/// With more distinct numbers than this, a dictionary saves nothing.
pub const MOST_CODED_NUMBERS: usize = 1 << 16;

#[derive(Debug, Serialize, Deserialize)]
pub enum Cells {
    Numbers(Vec<f64>),
    Coded(Coded),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Coded {
    pub dictionary: Arc<Dictionary>,
    pub codes: Codes,
}

/// Distinct values in no order. Subsets of a column share it, so some may be in no row.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Dictionary {
    pub values: Vec<Value>,
    #[serde(skip)]
    ranks: OnceLock<Vec<u32>>,
    #[serde(skip)]
    total_words: OnceLock<Vec<(usize, Total)>>,
}

impl Dictionary {
    /// The place of each value in sorted order.
    pub fn ranks(&self) -> &[u32] {
        self.ranks.get_or_init(|| self.ranks_by(|value| value))
    }

    pub fn ranks_by<'a, K: Ord>(&'a self, key: impl Fn(&'a Value) -> K) -> Vec<u32> {
        let mut order: Vec<(K, usize)> = self.values.iter().map(key).zip(0..).collect();
        order.sort();
        let mut ranks = vec![0; order.len()];
        for ((_, code), rank) in order.into_iter().zip(0..) {
            ranks[code] = rank;
        }
        ranks
    }

    /// The codes of the labels that may name a total, found once for all groups that share the dictionary.
    pub fn total_words(&self) -> &[(usize, Total)] {
        self.total_words.get_or_init(|| {
            let codes = self.values.iter().enumerate();
            codes
                .filter_map(|(code, value)| Some((code, Total::read(value.text()?)?)))
                .collect()
        })
    }
}

impl Coded {
    /// The first row with one of these codes.
    pub fn first_of(&self, codes: impl IntoIterator<Item = usize>) -> Option<usize> {
        let mut codes = codes.into_iter().peekable();
        codes.peek()?;
        let mut wanted = vec![false; self.dictionary.values.len()];
        codes.for_each(|code| wanted[code] = true);
        self.codes.position(|code| wanted[code])
    }
}

impl Cells {
    pub fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Coded(coded) => coded.codes.len(),
        }
    }

    pub fn has_text(&self) -> bool {
        matches!(self, Self::Coded(_)) && self.position(|value| value.text().is_some()).is_some()
    }

    /// Lends a cell, which spares text the cost of a clone.
    #[inline]
    pub fn value(&self, row: usize) -> Cow<'_, Value> {
        match self {
            Self::Numbers(numbers) => Cow::Owned(numbers[row].into()),
            Self::Coded(coded) => Cow::Borrowed(&coded.dictionary.values[coded.codes.get(row)]),
        }
    }

    #[inline]
    pub fn number(&self, row: usize) -> f64 {
        match self {
            Self::Numbers(numbers) => numbers[row],
            Self::Coded(coded) => coded.dictionary.values[coded.codes.get(row)].number(),
        }
    }

    /// The first row whose value is `wanted`. A value that many rows share is asked about once.
    pub fn position(&self, wanted: impl Fn(&Value) -> bool) -> Option<usize> {
        match self {
            Self::Numbers(numbers) => numbers.iter().position(|&number| wanted(&number.into())),
            Self::Coded(coded) => {
                let values = &coded.dictionary.values;
                coded.first_of((0..values.len()).filter(|&code| wanted(&values[code])))
            }
        }
    }

    /// A function that adds the `hash` of each cell, from a given row on, to a slot for that row.
    pub fn hasher(
        &self,
        hash: impl Fn(&Value) -> u64 + Send + Sync,
    ) -> impl Fn(usize, &mut [u64]) + Sync {
        let known: Vec<u64> = match self {
            Self::Numbers(_) => Vec::new(),
            Self::Coded(coded) => coded.dictionary.values.iter().map(&hash).collect(),
        };
        move |start, slots| match self {
            Self::Numbers(numbers) => {
                for (slot, &number) in slots.iter_mut().zip(&numbers[start..]) {
                    *slot = slot.wrapping_add(hash(&number.into()));
                }
            }
            Self::Coded(coded) => {
                coded.codes.zip(slots, start, |slot, code| {
                    *slot = slot.wrapping_add(known[code])
                });
            }
        }
    }

    pub fn coded(&self) -> Cow<'_, Coded> {
        match self {
            Self::Coded(coded) => Cow::Borrowed(coded),
            Self::Numbers(_) => {
                let mut encoder = Encoder::default();
                encoder.append(self);
                Cow::Owned(encoder.coded())
            }
        }
    }

    pub fn take(&self, rows: &[usize]) -> Self {
        match self {
            Self::Numbers(numbers) => Self::Numbers(gather(numbers, rows)),
            // A few rows do not drag a large dictionary along, so work on a dictionary is never dear.
            Self::Coded(coded) if coded.dictionary.values.len() > 2 * rows.len() + 16 => rows
                .iter()
                .map(|&row| self.value(row).into_owned())
                .collect(),
            Self::Coded(Coded { dictionary, codes }) => Self::Coded(Coded {
                dictionary: Arc::clone(dictionary),
                codes: codes.take(rows),
            }),
        }
    }

    /// The cells of `parts`, end to end.
    pub fn stack(parts: &[&Cells]) -> Self {
        let has_plain = parts.iter().any(|part| matches!(part, Self::Numbers(_)));
        if has_plain && !parts.iter().any(|part| part.has_text()) {
            let numbers = parts
                .iter()
                .flat_map(|part| (0..part.len()).map(|row| part.number(row)));
            return Self::Numbers(numbers.collect());
        }
        let mut encoder = Encoder::default();
        parts.iter().for_each(|part| encoder.append(part));
        encoder.finish()
    }

    /// The same, freeing each part as soon as it is copied.
    pub fn stack_owned(parts: Vec<Cells>) -> Self {
        if parts.iter().any(|part| matches!(part, Self::Numbers(_))) {
            return Self::stack(&Vec::from_iter(&parts));
        }
        let mut encoder = Encoder::default();
        encoder.codes.reserve(parts.iter().map(Self::len).sum());
        parts.into_iter().for_each(|part| encoder.append(&part));
        encoder.finish()
    }

    /// The cells that `codes` pick from `values`, among which some may be equal.
    pub fn picked(values: Vec<Value>, codes: Codes) -> Self {
        let mut encoder = Encoder::default();
        encoder
            .texts
            .reserve(values.iter().filter_map(Value::text).count());
        let renumbered: Vec<u32> = values
            .into_iter()
            .map(|value| encoder.code(value))
            .collect();
        if renumbered.len() == encoder.values.len() {
            encoder.codes = codes;
        } else {
            encoder.codes.append(&codes, &renumbered);
        }
        encoder.finish()
    }
}

impl FromIterator<Value> for Cells {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        let mut encoder = Encoder::default();
        values.into_iter().for_each(|value| encoder.push(value));
        encoder.finish()
    }
}

/// Builds cells one by one.
#[derive(Default)]
pub struct Encoder {
    values: Vec<Value>,
    /// By the bits of the number, with NaN for a missing cell.
    numbers: FxHashMap<u64, u32>,
    texts: FxHashMap<Arc<str>, u32>,
    codes: Codes,
}

impl Encoder {
    pub fn push(&mut self, value: Value) {
        let code = self.code(value);
        self.codes.push(code as usize);
    }

    /// Returns whether the text is new.
    pub fn push_text(&mut self, text: &str) -> bool {
        let known = self.texts.get(text).copied();
        let code = known.unwrap_or_else(|| self.code(text.into()));
        self.codes.push(code as usize);
        known.is_none()
    }

    pub fn finish(self) -> Cells {
        let is_plain = self.texts.is_empty() && self.values.len() > MOST_CODED_NUMBERS;
        let cells = Cells::Coded(self.coded());
        if is_plain {
            Cells::Numbers((0..cells.len()).map(|row| cells.number(row)).collect())
        } else {
            cells
        }
    }

    fn append(&mut self, cells: &Cells) {
        match cells {
            Cells::Numbers(numbers) => numbers.iter().for_each(|&number| self.push(number.into())),
            Cells::Coded(Coded { dictionary, codes }) => {
                let renumbered: Vec<u32> = dictionary
                    .values
                    .iter()
                    .map(|v| self.code(v.clone()))
                    .collect();
                self.codes.append(codes, &renumbered);
            }
        }
    }

    fn code(&mut self, value: Value) -> u32 {
        let next = self.values.len() as u32;
        let code = match &value {
            Value::Text(text) => *self.texts.entry(Arc::clone(text)).or_insert(next),
            other => *self.numbers.entry(other.number().to_bits()).or_insert(next),
        };
        if code == next {
            self.values.push(value);
        }
        code
    }

    fn coded(self) -> Coded {
        let dictionary = Dictionary {
            values: self.values,
            ..Dictionary::default()
        };
        Coded {
            dictionary: Arc::new(dictionary),
            codes: self.codes,
        }
    }
}
