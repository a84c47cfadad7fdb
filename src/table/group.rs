//! Grouping rows by the values of key columns. Groups come out in the order of their types.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{Cells, Coded};
use super::{Column, Table};
use crate::stats::sum::ExactSum;
use crate::values::Value;

impl Table {
    /// The rows of each group. With no keys, all rows are one group.
    pub fn group_rows(&self, keys: &[&Column]) -> Vec<(Vec<Value>, Vec<usize>)> {
        let groups = Groups::of(self.len(), keys);
        let mut rows: Vec<Vec<usize>> = groups
            .sizes
            .iter()
            .map(|&size| Vec::with_capacity(size))
            .collect();
        groups
            .of_row
            .iter()
            .enumerate()
            .for_each(|(row, &group)| rows[group as usize].push(row));
        rows.into_iter()
            .map(|rows| (keys.iter().map(|key| key.get(rows[0])).collect(), rows))
            .collect()
    }

    /// The rows that are like an earlier one in every column.
    pub fn repeated_rows(&self) -> Vec<usize> {
        let groups = Groups::unsorted(self.len(), &self.columns.iter().collect::<Vec<_>>());
        (0..self.len())
            .filter(|&row| groups.first_rows[groups.of_row[row] as usize] != row)
            .collect()
    }
}

/// The groups of a table's rows, numbered in the order of their keys.
pub struct Groups {
    pub of_row: Vec<u32>,
    pub sizes: Vec<usize>,
    pub first_rows: Vec<usize>,
}

impl Groups {
    pub fn of(rows: usize, keys: &[&Column]) -> Self {
        Self::ranked(rows, keys, Column::ranks)
    }

    /// The same groups in no particular order, which spares sorting many distinct values.
    pub fn unsorted(rows: usize, keys: &[&Column]) -> Self {
        Self::ranked(rows, keys, |_, coded| {
            (0..coded.dictionary.values.len() as u32).collect()
        })
    }

    fn ranked(
        rows: usize,
        keys: &[&Column],
        ranks: for<'a> fn(&Column, &'a Coded) -> Cow<'a, [u32]>,
    ) -> Self {
        // The ranks of a row's keys are the digits of one number, as long as those numbers stay few.
        let most_slots = rows.max(1 << 12);
        let (mut slot_of_row, mut slots) = (vec![0u32; rows], 1usize);
        for key in keys {
            let coded = key.cells.coded();
            let ranks = ranks(key, &coded);
            if slots.saturating_mul(ranks.len()) <= most_slots {
                let base = ranks.len() as u32;
                coded.codes.zip(&mut slot_of_row, 0, |slot, code| {
                    *slot = *slot * base + ranks[code]
                });
                slots *= ranks.len();
            } else {
                let mut pairs: Vec<u64> = slot_of_row
                    .iter()
                    .map(|&slot| u64::from(slot) << 32)
                    .collect();
                coded
                    .codes
                    .zip(&mut pairs, 0, |pair, code| *pair |= u64::from(ranks[code]));
                slots = rank_pairs(&pairs, &mut slot_of_row);
            }
        }
        Self::of_used_slots(slot_of_row, slots)
    }

    fn of_used_slots(mut of_row: Vec<u32>, slots: usize) -> Self {
        let mut seen = vec![(0u32, 0u32); slots];
        for (row, &slot) in of_row.iter().enumerate().rev() {
            let (size, first_row) = &mut seen[slot as usize];
            (*size, *first_row) = (*size + 1, row as u32);
        }
        let (mut sizes, mut first_rows, mut group_of_slot) = (Vec::new(), Vec::new(), Vec::new());
        for (size, first_row) in seen {
            group_of_slot.push(sizes.len() as u32);
            if size > 0 {
                sizes.push(size as usize);
                first_rows.push(first_row as usize);
            }
        }
        if sizes.len() < slots {
            of_row
                .iter_mut()
                .for_each(|slot| *slot = group_of_slot[*slot as usize]);
        }
        Self {
            of_row,
            sizes,
            first_rows,
        }
    }

    /// As in [`super::Tally::sums`].
    pub fn sums(&self, column: &Column) -> Vec<f64> {
        if adds_exactly(column) {
            return self.fold(&column.cells, |sum: &mut f64, term| *sum += term);
        }
        self.fold(&column.cells, ExactSum::add)
            .iter()
            .map(ExactSum::total)
            .collect()
    }

    fn fold<T: Clone + Default>(&self, cells: &Cells, add: impl Fn(&mut T, f64)) -> Vec<T> {
        let mut sums = vec![T::default(); self.sizes.len()];
        let mut add = |group: &u32, term| add(&mut sums[*group as usize], term);
        match cells {
            Cells::Numbers(numbers) => self
                .of_row
                .iter()
                .zip(numbers)
                .for_each(|(group, &term)| add(group, term)),
            Cells::Coded(Coded { dictionary, codes }) => {
                let terms: Vec<f64> = dictionary.values.iter().map(Value::number).collect();
                codes.zip(&self.of_row, 0, |group, code| add(group, terms[code]));
            }
        }
        sums
    }
}

/// Whole numbers add up without rounding while every sum stays below 2^53.
pub(super) fn adds_exactly(column: &Column) -> bool {
    let largest = (1u64 << 53) as f64 / column.len() as f64;
    let rounds = |x: f64| x.abs() > largest || (x as i64 as f64 != x && !x.is_nan());
    column.position(|value| rounds(value.number())).is_none()
}

/// Gives each row the rank of its pair among the distinct pairs, and returns how many there are.
fn rank_pairs(pairs: &[u64], ranks: &mut [u32]) -> usize {
    let mut distinct: Vec<u64> = pairs
        .iter()
        .copied()
        .collect::<FxHashSet<_>>()
        .into_iter()
        .collect();
    distinct.sort_unstable();
    let rank_of: FxHashMap<u64, u32> = distinct.into_iter().zip(0..).collect();
    ranks
        .iter_mut()
        .zip(pairs)
        .for_each(|(rank, pair)| *rank = rank_of[pair]);
    rank_of.len()
}
