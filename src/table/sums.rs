//! Sums per group. Very many rows are added up a block at a time, so that no row needs room for its group.

use rayon::prelude::*;

use super::cells::{Cells, Coded};
use super::codes::gather;
use super::group::{Groups, adds_exactly};
use super::{Column, Numbers, Table};
use crate::values::Value;

/// Below this, the room is not worth the threads. Our own choice, as are the next two.
const FEWEST_ROWS: usize = 1 << 20;
/// Each thread has a place for every combination of the keys, so those must be far fewer than the rows.
const ROWS_PER_PLACE: usize = 64;
const ROWS_AT_ONCE: usize = 1 << 12;

/// The groups are in the order of their keys.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sums {
    /// For each amount, its sum in each group: NaN if a cell is missing, and the same for any order of rows.
    pub sums: Vec<Vec<f64>>,
    pub sizes: Vec<usize>,
    pub first_rows: Vec<usize>,
}

/// Sums per group.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// For each key column, its value in each group.
    pub keys: Vec<Vec<Value>>,
    /// For each amount, its sum in each group: NaN if a cell is missing, and the same for any order of rows.
    pub sums: Vec<Vec<f64>>,
    /// The number of rows in each group.
    pub sizes: Vec<f64>,
    /// The first row of each group, for messages.
    pub first_rows: Vec<usize>,
}

impl Sums {
    /// The value of `key` in each group.
    fn values(&self, key: &Column) -> Vec<Value> {
        match &*key.cells {
            // Threads that clone the same text fight over its reference count, so each makes its own.
            Cells::Coded(Coded { dictionary, codes })
                if dictionary.values.len() * 4 < self.sizes.len() =>
            {
                let own: Vec<Value> = dictionary
                    .values
                    .iter()
                    .map(|value| value.text().map_or_else(|| value.clone(), Value::from))
                    .collect();
                self.first_rows
                    .iter()
                    .map(|&row| own[codes.get(row)].clone())
                    .collect()
            }
            _ => self.first_rows.iter().map(|&row| key.get(row)).collect(),
        }
    }
}

impl Table {
    /// Adds up `amounts` per group, without a copy of the rows.
    pub fn tally(&self, keys: &[&Column], amounts: &[&Numbers]) -> Tally {
        let groups = self.sums(keys, amounts);
        Tally {
            keys: keys.iter().map(|key| groups.values(key)).collect(),
            sizes: groups.sizes.iter().map(|&size| size as f64).collect(),
            sums: groups.sums,
            first_rows: groups.first_rows,
        }
    }

    pub fn sums(&self, keys: &[&Column], amounts: &[&Numbers]) -> Sums {
        let amounts = Vec::from_iter(amounts.iter().map(|amount| amount.column()));
        let in_blocks = (self.len() >= FEWEST_ROWS).then(|| in_blocks(self.len(), keys, &amounts));
        in_blocks
            .flatten()
            .unwrap_or_else(|| at_once(self.len(), keys, &amounts))
    }
}

fn at_once(rows: usize, keys: &[&Column], amounts: &[&Column]) -> Sums {
    let groups = Groups::of(rows, keys);
    Sums {
        sums: amounts.iter().map(|amount| groups.sums(amount)).collect(),
        sizes: groups.sizes,
        first_rows: groups.first_rows,
    }
}

/// `None` unless the combinations of the keys are few, and the order of adding makes no difference.
fn in_blocks(rows: usize, keys: &[&Column], amounts: &[&Column]) -> Option<Sums> {
    let mut plan = Plan {
        keys: Vec::new(),
        amounts: Vec::new(),
        places: 1,
    };
    for key in keys {
        let ranks = key.ranks(key.as_coded()?).into_owned();
        plan.places = plan
            .places
            .checked_mul(ranks.len())
            .filter(|places| *places <= rows / ROWS_PER_PLACE)?;
        plan.keys.push((key.as_coded()?, ranks));
    }
    for amount in amounts {
        let (Cells::Coded(coded), true) = (&*amount.cells, adds_exactly(amount)) else {
            return None;
        };
        plan.amounts.push((
            coded,
            coded.dictionary.values.iter().map(Value::number).collect(),
        ));
    }
    let share = rows.div_ceil(rayon::current_num_threads().min(ROWS_PER_PLACE / 8));
    let parts = (0..rows)
        .into_par_iter()
        .step_by(share)
        .map(|start| plan.add(start..rows.min(start + share)));
    let all = parts.reduce_with(merged)?;
    let used = Vec::from_iter((0..plan.places).filter(|&place| all.sizes[place] > 0));
    Some(Sums {
        sums: all.sums.iter().map(|sums| gather(sums, &used)).collect(),
        sizes: gather(&all.sizes, &used),
        first_rows: gather(&all.first_rows, &used),
    })
}

struct Plan<'a> {
    /// Each with the rank of each code. The ranks of a row are the digits of its place.
    keys: Vec<(&'a Coded, Vec<u32>)>,
    /// Each with the number of each code.
    amounts: Vec<(&'a Coded, Vec<f64>)>,
    places: usize,
}

impl Plan<'_> {
    /// With an entry for every place.
    fn add(&self, rows: std::ops::Range<usize>) -> Sums {
        let mut all = Sums {
            sums: vec![vec![0.0; self.places]; self.amounts.len()],
            sizes: vec![0; self.places],
            first_rows: vec![usize::MAX; self.places],
        };
        for start in rows.clone().step_by(ROWS_AT_ONCE) {
            let mut places = vec![0u32; ROWS_AT_ONCE.min(rows.end - start)];
            for (key, ranks) in &self.keys {
                key.codes.zip(&mut places, start, |place, code| {
                    *place = *place * ranks.len() as u32 + ranks[code]
                });
            }
            for (&place, row) in places.iter().zip(start..) {
                if all.sizes[place as usize] == 0 {
                    all.first_rows[place as usize] = row;
                }
                all.sizes[place as usize] += 1;
            }
            for ((amount, numbers), sums) in self.amounts.iter().zip(&mut all.sums) {
                amount.codes.zip(&places, start, |&place, code| {
                    sums[place as usize] += numbers[code]
                });
            }
        }
        all
    }
}

fn merged(mut all: Sums, more: Sums) -> Sums {
    for place in 0..all.sizes.len() {
        all.sizes[place] += more.sizes[place];
        all.first_rows[place] = all.first_rows[place].min(more.first_rows[place]);
        all.sums
            .iter_mut()
            .zip(&more.sums)
            .for_each(|(sums, more)| sums[place] += more[place]);
    }
    all
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::{Column, at_once, in_blocks};
    use crate::stats::random::stream;

    #[test]
    fn blocks_give_what_all_rows_at_once_give() {
        let (mut rng, rows) = (stream(1, 0), 20_001);
        let mut column = |most: u32| {
            Column::values(
                "",
                Vec::from_iter(
                    (0..rows)
                        .map(|_| f64::from(rng.random_range(0..most) >> rng.random_range(0..9))),
                ),
            )
        };
        let (area, sex, cases) = (column(90), column(3), column(1000));
        let (keys, amounts) = ([&area, &sex], [&cases, &sex]);
        assert_eq!(
            in_blocks(rows, &keys, &amounts),
            Some(at_once(rows, &keys, &amounts))
        );
        let shares = cases.map(|_, value| (value.number() / 10.0).into());
        assert_eq!(in_blocks(rows, &keys, &[&shares]), None);
    }
}
