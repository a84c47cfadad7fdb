//! What must hold for any data, tried on seeded random tables.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{block, book};
use crate::support::Results;

/// Unit, age, events and population.
type Row = (u32, &'static str, u32, u32);

fn random_rows(rng: &mut ChaCha8Rng) -> Vec<Row> {
    let cells = (1..=14).flat_map(|unit| ["0-39", "40-64", "65+"].map(|age| (unit, age)));
    cells
        .map(|(unit, age)| {
            (
                unit,
                age,
                rng.random_range(0..=2 * unit),
                rng.random_range(100..2000),
            )
        })
        .collect()
}

fn analyse(rows: &[Row], per: u32) -> Results {
    let lines: Vec<String> = rows
        .iter()
        .map(|(unit, age, events, people)| format!("{unit},{age},{events},{people}\n"))
        .collect();
    let counts = format!("data = 'd'; unit = 'u'; events = 'o'; population = 'n'; per = {per}");
    let ratios = format!(
        "data = 'smr.units'; unit = 'unit'; observed = 'observed'; expected = 'expected'; per = {per}"
    );
    let blocks = [
        block("rates crude", &counts),
        block(
            "direct dsr",
            &format!("{counts}; strata = 'age'; standard = 'who'"),
        ),
        block("indirect smr", &format!("{counts}; strata = 'age'")),
        block(
            "funnel share",
            &format!("{counts}; indicator = 'proportion'"),
        ),
        block(
            "funnel rate",
            &format!("{counts}; indicator = 'rate'; target = 0.008; overdispersion = 'additive'"),
        ),
        block("funnel ratio", &ratios),
        block("variation scv", &ratios),
        block("shrink gamma", &counts),
        block("shrink beta", &format!("{counts}; model = 'beta-binomial'")),
        block(
            "crosstab ages",
            "data = 'd'; rows = 'u'; columns = 'age'; weight = 'o'",
        ),
        block("compare all", "of = ['smr', 'ratio', 'gamma']"),
    ];
    book(&format!("u,age,o,n\n{}", lines.concat()), &blocks).results()
}

fn for_random_tables(test: impl Fn(&mut ChaCha8Rng, &[Row], &Results)) {
    for seed in 0..4 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let rows = random_rows(&mut rng);
        test(&mut rng, &rows, &analyse(&rows, 1));
    }
}

#[test]
fn the_order_of_rows_and_splitting_them_change_nothing() {
    for_random_tables(|rng, rows, whole| {
        let halves = |&(unit, age, events, people): &Row| {
            let (some, among) = (rng.random_range(0..=events), rng.random_range(0..=people));
            [
                (unit, age, some, among),
                (unit, age, events - some, people - among),
            ]
        };
        let mut split: Vec<Row> = rows.iter().flat_map(halves).collect();
        split.shuffle(rng);
        let mut again = analyse(&split, 1).blocks;
        again["d"] = whole.blocks["d"].clone();
        assert_eq!(again, whole.blocks);
    });
}

#[test]
fn per_changes_no_flag() {
    for_random_tables(|_, rows, plain| {
        let scaled = analyse(rows, 100_000);
        for table in [
            "smr.units",
            "share.units",
            "rate.units",
            "ratio.units",
            "gamma.units",
            "beta.units",
        ] {
            let flags = |results: &Results| {
                results
                    .rows(table)
                    .iter()
                    .map(|unit| unit["flag"].clone())
                    .collect::<Vec<_>>()
            };
            assert_eq!(flags(&scaled), flags(plain), "{table}");
        }
        assert!(
            plain
                .rows("share.units")
                .iter()
                .any(|unit| unit["flag"] != "within")
        );
    });
}

#[test]
fn internal_expected_counts_sum_to_the_observed() {
    for_random_tables(|_, rows, results| {
        let observed: u32 = rows.iter().map(|row| row.2).sum();
        assert!(
            (results.numbers("smr.units", "expected").iter().sum::<f64>() - f64::from(observed))
                .abs()
                < 1e-9
        );
    });
}
