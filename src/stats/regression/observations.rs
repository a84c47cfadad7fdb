//! The data that a model is fitted to.

use std::hash::{BuildHasher, Hash, Hasher};

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::matrix::{Matrix, Row};

/// Our choice: unless rows have so many twins on average, looking for them costs more than it saves.
const LEAST_TWINS: usize = 3;

/// The complete rows of a regression.
#[derive(Clone, Debug, Default)]
pub struct Observations {
    pub design: Matrix,
    /// The response; a proportion in the binomial family.
    pub response: Vec<f64>,
    /// Positive prior weights; in the binomial family these include the trials.
    pub weights: Vec<f64>,
    /// The binomial denominators; 1 in the other families.
    pub trials: Vec<f64>,
    pub offset: Vec<f64>,
}

/// The rows in groups, such as hospitals. No group is empty.
#[derive(Clone, Debug)]
pub struct Grouping {
    /// The group of each row.
    pub codes: Vec<u32>,
    pub n_groups: usize,
}

/// Rows that stand for all rows, each with the number of those that are just like it. A million patients have far
/// fewer kinds of age, sex and diagnosis, and a search need visit each kind only once.
pub(super) struct Sample(pub Vec<(u32, u32)>);

/// All that a likelihood reads of a row.
#[derive(PartialEq)]
struct Likeness<'a>(Row<'a>, [f64; 3]);

impl Observations {
    pub fn n_rows(&self) -> usize {
        self.response.len()
    }
}

impl Grouping {
    /// Whether all rows of each group lie in one group of `outer`.
    pub fn is_nested_in(&self, outer: &Grouping) -> bool {
        let mut homes = vec![None; self.n_groups];
        let mut rows = self.codes.iter().zip(&outer.codes);
        rows.all(|(&own, home)| *homes[own as usize].get_or_insert(home) == home)
    }
}

impl Sample {
    pub fn of_all(data: &Observations) -> Self {
        Self((0..data.n_rows() as u32).map(|row| (row, 1)).collect())
    }

    /// With the rows merged that are alike in the first `size` columns of `design`, if that is worth it.
    pub fn merged(&self, data: &Observations, design: &Matrix, size: usize) -> Option<Self> {
        let likeness = |row: u32| {
            let row = row as usize;
            let rest = [data.response[row], data.weights[row], data.offset[row]];
            Likeness(design.row(row).leading(size), rest)
        };
        // Only the hashes are grouped by one thread. All threads make them, and check that no two kinds share one.
        let keys: Vec<u64> = self
            .0
            .par_iter()
            .map(|own| FxBuildHasher.hash_one(likeness(own.0)))
            .collect();
        let (mut places, mut merged, mut twins) = (FxHashMap::default(), Vec::new(), Vec::new());
        for (&(first, count), key) in self.0.iter().zip(keys) {
            let place = *places.entry(key).or_insert(merged.len());
            if place == merged.len() {
                (place * LEAST_TWINS < self.0.len()).then_some(())?;
                merged.push((first, 0));
            }
            merged[place].1 += count;
            twins.push(merged[place].0);
        }
        let pairs = self.0.par_iter().zip(twins);
        pairs
            .all(|(own, twin)| likeness(own.0) == likeness(twin))
            .then_some(Self(merged))
    }
}

impl Hash for Likeness<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0
            .columns
            .iter()
            .for_each(|&column| hasher.write_u16(column));
        for value in self.0.values.iter().chain(&self.1) {
            // As bytes, which are mixed better than a word: whole numbers differ only in their high bits.
            hasher.write(&(value + 0.0).to_le_bytes());
        }
    }
}
