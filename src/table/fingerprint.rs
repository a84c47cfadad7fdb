//! A hash of a table's content.

use rayon::prelude::*;

use super::{Column, Table};
use crate::values::Value;
use crate::values::folded;

const ROWS_AT_ONCE: usize = 1 << 13;

impl Table {
    /// A hash of the names and values that does not depend on the order of rows or columns, nor on the case
    /// of names. It tells changed data from equal data, and is no defence against forgery.
    pub fn fingerprint(&self) -> String {
        let mut names: Vec<String> = self
            .columns
            .iter()
            .map(|column| folded(&column.name))
            .collect();
        let salted = self
            .columns
            .iter()
            .zip(names.iter().map(|name| hash_text(name)));
        let hashers: Vec<_> = salted
            .map(|(column, salt)| column.cells.hasher(move |value| mix(salt ^ hash(value))))
            .collect();

        let sum: u128 = (0..self.len())
            .into_par_iter()
            .step_by(ROWS_AT_ONCE)
            .map(|start| sum_of_rows(&hashers, start..self.len().min(start + ROWS_AT_ONCE)))
            .sum();
        names.sort();
        crate::book::digest(format!("{}\n{}\n{sum}", names.join("\n"), self.len()))
    }
}

impl Column {
    /// A hash of its values in their order.
    pub fn fingerprint(&self) -> u64 {
        let mut hashes = Vec::from_iter((0..self.len() as u64).map(mix));
        self.cells.hasher(hash)(0, &mut hashes);
        hashes.into_iter().map(mix).fold(0, u64::wrapping_add)
    }
}

fn sum_of_rows(hashers: &[impl Fn(usize, &mut [u64])], rows: std::ops::Range<usize>) -> u128 {
    let mut hashes = vec![0; rows.len()];
    hashers.iter().for_each(|add| add(rows.start, &mut hashes));
    hashes.into_iter().map(|hash| u128::from(mix(hash))).sum()
}

fn word(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .fold(0, |word, &byte| word << 8 | u64::from(byte))
}

pub fn hash(value: &Value) -> u64 {
    match value {
        Value::Number(number) => mix(number.to_bits()),
        Value::Text(text) => hash_text(text),
        Value::Missing => 1,
    }
}

pub fn hash_text(text: &str) -> u64 {
    text.as_bytes()
        .chunks(8)
        .fold(mix(!(text.len() as u64)), |hash, bytes| {
            mix(hash ^ word(bytes))
        })
}

/// The output function of SplitMix64.
pub fn mix(x: u64) -> u64 {
    let x = x.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}
