//! Coded columns behave as plain lists of values would.

use std::collections::BTreeMap;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::{Admit, Column, Table};
use crate::stats::random::stream;
use crate::values::Value;

/// `distinct` decides the width of the codes, and whether groups are found by slots or by pairs.
fn random_table(rows: usize, distinct: u32) -> Table {
    let mut rng = stream(1, distinct.into());
    let mut draw = |most: u32| {
        (0..rows)
            .map(|_| f64::from(rng.random_range(0..most)))
            .collect::<Vec<_>>()
    };
    Table::new([
        Column::keys(
            "area",
            draw(distinct.min(300))
                .into_iter()
                .map(|x| (x > 0.0).then(|| format!("A{x}"))),
        ),
        Column::keys("id", draw(distinct)),
        Column::numbers("weight", draw(1000).into_iter().map(|x| (x / 50.0).exp())),
    ])
}

#[test]
fn groups_are_those_of_a_sorted_map() {
    for (rows, distinct) in [(500, 3), (2000, 300), (80_000, 1 << 30)] {
        let table = random_table(rows, distinct);
        let keys = [&table.columns()[1], &table.columns()[0]];
        let mut expected: BTreeMap<Vec<Value>, Vec<usize>> = BTreeMap::new();
        (0..rows).for_each(|row| {
            expected
                .entry(keys.map(|key| key.get(row)).to_vec())
                .or_default()
                .push(row)
        });
        assert!(table.group_rows(&keys).into_iter().eq(expected));
    }
}

#[test]
fn the_order_of_rows_changes_no_sum_and_no_fingerprint() {
    let table = random_table(3000, 4);
    let mut order: Vec<usize> = (0..table.len()).collect();
    order.shuffle(&mut stream(2, 0));
    let sums = |table: &Table| {
        table
            .tally(
                &[&table.columns()[0]],
                &[&table.numbers("weight", Admit::Any).unwrap()],
            )
            .sums
    };
    assert_eq!(sums(&table.take(&order)), sums(&table));
    assert_eq!(table.take(&order).fingerprint(), table.fingerprint());
    let one_column_moved = table.clone().with(table.columns()[1].take(&order));
    assert_ne!(one_column_moved.fingerprint(), table.fingerprint());
}

#[test]
fn values_left_behind_do_not_count() {
    let mixed = Table::new([Column::values(
        "x",
        [Value::from(2.0), "<5".into(), (-1.0).into()],
    )]);
    let first = mixed.take(&[0, 0]);
    assert_eq!(
        first.numbers("x", Admit::NonNegative).unwrap().to_vec(),
        [2.0, 2.0]
    );
    assert_eq!(first.columns()[0].levels(), [2.0.into()]);
}
