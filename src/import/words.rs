//! The distinct cells of a column, numbered as they first appear. Every cell of a file passes through here.
//!
//! Most cells are under eight bytes, so such a cell and its length are packed into one number, which is its key in a
//! hash table. Finding it again then takes one load, one multiplication and one comparison. Only longer cells are
//! hashed, and compared byte by byte.

use std::ops::Range;

use crate::table::fingerprint::mix;

/// A column with more distinct cells than this is not searched for repeats any further. Our own choice: it
/// then holds identifiers or measurements, which seldom repeat, and its table would outgrow the caches.
const MOST_INDEXED: usize = 1 << 19;
/// Set in the key of a word of eight bytes or more.
const LONG: u64 = 1 << 63;
/// 2⁶⁴ divided by the golden ratio, as in Fibonacci hashing.
const MULTIPLIER: u128 = 0x9e37_79b9_7f4a_7c15;
/// The sizes of the table are powers of two, so that a mask picks a slot. The figures are our own choice.
const FIRST_SLOTS: usize = 16;
/// Below this size, 64 KiB, a table is kept sparse, so that nearly every word lies in its first slot.
const SMALL_TABLE: usize = 1 << 12;
const SPARSE_SLOTS_PER_WORD: usize = 8;
const DENSE_SLOTS_PER_WORD: usize = 2;

pub struct Words {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// A hash table with open addressing. A key is a short word itself, or the hash of a long one; never 0.
    slots: Vec<(u64, u32)>,
}

impl Default for Words {
    fn default() -> Self {
        Self {
            bytes: Vec::new(),
            ends: Vec::new(),
            slots: vec![(0, 0); FIRST_SLOTS],
        }
    }
}

impl Words {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, code: usize) -> &[u8] {
        &self.bytes[code.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[code]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.ends.len()).map(|code| self.get(code))
    }

    /// The code of `bytes[cell]`.
    #[inline]
    pub fn code(&mut self, bytes: &[u8], cell: Range<usize>) -> u32 {
        let key = match bytes.get(cell.start..).and_then(<[u8]>::first_chunk) {
            Some(&eight) if cell.len() < 8 => short_key(u64::from_le_bytes(eight), cell.len()),
            _ => key(&bytes[cell.clone()]),
        };
        match self.slots[self.home(key)] {
            (found, code) if found == key && key < LONG => code,
            _ => self.find_or_add(key, &bytes[cell]),
        }
    }

    /// Takes in the words of `other`, and gives the code here for each code there.
    pub fn merge(&mut self, other: &Words) -> Vec<u32> {
        other.iter().map(|word| self.merge_word(word)).collect()
    }

    #[inline]
    pub fn merge_word(&mut self, word: &[u8]) -> u32 {
        if self.ends.len() < MOST_INDEXED {
            self.find_or_add(key(word), word)
        } else {
            self.add(word)
        }
    }

    #[inline]
    fn home(&self, key: u64) -> usize {
        let product = u128::from(key) * MULTIPLIER;
        ((product >> 64) as u64 ^ (product as u64) >> 32) as usize & (self.slots.len() - 1)
    }

    fn slot(&self, key: u64, is_meant: impl Fn(u32) -> bool) -> usize {
        let mut slot = self.home(key);
        while self.slots[slot].0 != 0
            && !(self.slots[slot].0 == key && is_meant(self.slots[slot].1))
        {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        slot
    }

    #[inline(never)]
    fn find_or_add(&mut self, key: u64, word: &[u8]) -> u32 {
        let slot = self.slot(key, |code| key < LONG || self.get(code as usize) == word);
        if self.slots[slot].0 != 0 {
            return self.slots[slot].1;
        }
        let code = self.add(word);
        self.slots[slot] = (key, code);
        let slots_per_word = if self.slots.len() < SMALL_TABLE {
            SPARSE_SLOTS_PER_WORD
        } else {
            DENSE_SLOTS_PER_WORD
        };
        if self.ends.len() * slots_per_word > self.slots.len() {
            let larger = vec![(0, 0); self.slots.len() * 2];
            for entry in std::mem::replace(&mut self.slots, larger)
                .into_iter()
                .filter(|entry| entry.0 != 0)
            {
                let slot = self.slot(entry.0, |_| false);
                self.slots[slot] = entry;
            }
        }
        code
    }

    /// Without looking whether it is known.
    pub fn add(&mut self, word: &[u8]) -> u32 {
        self.bytes.extend_from_slice(word);
        self.ends.push(self.bytes.len());
        self.ends.len() as u32 - 1
    }
}

#[inline]
fn short_key(eight: u64, length: usize) -> u64 {
    eight & ((1 << (8 * length)) - 1) | (length as u64 + 1) << 56
}

fn key(word: &[u8]) -> u64 {
    match word.last_chunk::<8>() {
        None => short_key(
            word.iter()
                .rev()
                .fold(0, |eight, &byte| eight << 8 | u64::from(byte)),
            word.len(),
        ),
        Some(last) => {
            let eights = word.as_chunks::<8>().0.iter().chain([last]);
            eights.fold(word.len() as u64, |hash, eight| {
                mix(hash ^ u64::from_le_bytes(*eight))
            }) | LONG
        }
    }
}
