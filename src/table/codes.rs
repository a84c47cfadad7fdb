//! Positions in a dictionary, each in as few bytes as the dictionary allows.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Codes {
    One(Vec<u8>),
    Two(Vec<u16>),
    Four(Vec<u32>),
}

/// Compiles `$body` once for each width, so that its loop does not ask for the width at every row.
macro_rules! at_width {
    ($codes:expr, $list:ident => $body:expr) => {
        match $codes {
            Codes::One($list) => $body,
            Codes::Two($list) => $body,
            Codes::Four($list) => $body,
        }
    };
}

trait Code: Copy {
    fn of(index: usize) -> Self;
    fn index(self) -> usize;
}

macro_rules! code {
    ($($width:ty),+) => {$(
        impl Code for $width {
            fn of(index: usize) -> Self {
                index as Self
            }

            fn index(self) -> usize {
                self as usize
            }
        }
    )+};
}
code!(u8, u16, u32);

impl Default for Codes {
    fn default() -> Self {
        Self::One(Vec::new())
    }
}

impl Codes {
    pub fn len(&self) -> usize {
        at_width!(self, list => list.len())
    }

    #[inline]
    pub fn get(&self, row: usize) -> usize {
        at_width!(self, list => list[row].index())
    }

    pub fn take(&self, rows: &[usize]) -> Self {
        match self {
            Self::One(list) => Self::One(gather(list, rows)),
            Self::Two(list) => Self::Two(gather(list, rows)),
            Self::Four(list) => Self::Four(gather(list, rows)),
        }
    }

    pub fn push(&mut self, code: usize) {
        self.widen(code + 1);
        at_width!(self, list => list.push(Code::of(code)));
    }

    /// Makes room for this many rows in all.
    pub fn reserve(&mut self, rows: usize) {
        at_width!(self, list => list.reserve_exact(rows.saturating_sub(list.len())));
    }

    /// Appends `other`, with each of its codes looked up in `renumbered`.
    pub fn append(&mut self, other: &Codes, renumbered: &[u32]) {
        self.widen(renumbered.iter().max().map_or(0, |&code| code as usize + 1));
        at_width!(self, list => at_width!(other, more => extend(list, more, renumbered)));
    }

    /// Calls `visit` with each slot and the code of its row, the first slot being that of row `start`.
    pub fn zip<T>(
        &self,
        slots: impl IntoIterator<Item = T>,
        start: usize,
        mut visit: impl FnMut(T, usize),
    ) {
        at_width!(self, list => {
            slots.into_iter().zip(&list[start..]).for_each(|(slot, code)| visit(slot, code.index()));
        });
    }

    /// The first row whose code is `wanted`.
    pub fn position(&self, mut wanted: impl FnMut(usize) -> bool) -> Option<usize> {
        at_width!(self, list => list.iter().position(|code| wanted(code.index())))
    }

    /// How many rows have each of the codes below `size`.
    pub fn frequencies(&self, size: usize) -> Vec<usize> {
        let mut frequencies = vec![0; size];
        at_width!(self, list => list.iter().for_each(|code| frequencies[code.index()] += 1));
        frequencies
    }

    /// Makes room for a dictionary of this size.
    fn widen(&mut self, size: usize) {
        match self {
            Self::One(list) if size > 1 << 16 => {
                *self = Self::Four(converted(list, list.capacity()))
            }
            Self::Two(list) if size > 1 << 16 => {
                *self = Self::Four(converted(list, list.capacity()))
            }
            Self::One(list) if size > 1 << 8 => *self = Self::Two(converted(list, list.capacity())),
            _ => {}
        }
    }
}

pub fn gather<T: Copy>(list: &[T], rows: &[usize]) -> Vec<T> {
    rows.iter().map(|&row| list[row]).collect()
}

fn extend<A: Code, B: Code>(list: &mut Vec<A>, more: &[B], renumbered: &[u32]) {
    list.extend(
        more.iter()
            .map(|code| A::of(renumbered[code.index()] as usize)),
    );
}

fn converted<A: Code, B: Code>(list: &[A], capacity: usize) -> Vec<B> {
    let mut wider = Vec::with_capacity(capacity);
    wider.extend(list.iter().map(|code| B::of(code.index())));
    wider
}
