//! Models of so many rows that the rounding error of the deviance is larger than the gain of the last steps.

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{block, book};
use crate::support::assert_near;

/// The table, and for women and men the survivors and the deaths.
fn admissions(count: usize) -> (String, [[f64; 2]; 2]) {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let (mut csv, mut cells) = (String::from("hospital,ward,age,sex,died\n"), [[0.0; 2]; 2]);
    for _ in 0..count {
        let (hospital, ward) = (rng.random_range(0..40), rng.random_range(0..7));
        let (age, sex) = (rng.random_range(20.0..90.0), rng.random_range(0..2));
        let risk = 0.001 * (age + f64::from(hospital + 3 * ward)) + 0.02 * sex as f64;
        let died = usize::from(rng.random_bool(risk));
        cells[sex][died] += 1.0;
        writeln!(
            csv,
            "H{hospital},W{ward},{age:.3},{},{died}",
            ["f", "m"][sex]
        )
        .unwrap();
    }
    (csv, cells)
}

fn logistic(name: &str, covariates: &str) -> String {
    block(
        &format!("glm {name}"),
        &format!("data = 'd'; family = 'binomial'; formula = 'died ~ {covariates}'"),
    )
}

#[test]
fn a_large_fit_converges_to_the_odds_ratio_of_its_table() {
    let (csv, [[a, b], [c, d]]) = admissions(300_000);
    let blocks = [
        logistic("m", "sex"),
        block("table men", "data = 'm.terms'; where = \"term = 'sexm'\""),
    ];
    let outcome = book(&csv, &blocks)
        .run(&["results", "--block", "men"])
        .exits(0);
    let json: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    let men = &json["reports"]["report"]["men"]["tables"]["rows"][0];
    assert_near(&men["estimate"], (a * d / (b * c)).ln(), 1e-10);
    assert_near(
        &men["se"],
        (1.0 / a + 1.0 / b + 1.0 / c + 1.0 / d).sqrt(),
        1e-10,
    );
    assert_eq!(outcome.stderr, "");
}

#[test]
fn every_number_of_threads_gives_the_same_bits() {
    let blocks = [
        logistic("fixed", "age + sex + hospital"),
        logistic("one", "age + sex + (1 | hospital)"),
        logistic("two", "age + sex + (1 | hospital) + (1 | ward)"),
        "```{sql} all\nselect estimate, se from fixed.terms union all select estimate, se from one.terms \
         union all select estimate, se from two.terms union all select estimate, se from two.units\n```\n"
            .to_owned(),
    ];
    let book = book(&admissions(40_000).0, &blocks);
    let [one, three] = ["1", "3"].map(|jobs| {
        let arguments = ["results", "--block", "all", "--no-cache", "--jobs", jobs];
        book.run(&arguments).exits(0).stdout
    });
    assert!(one.contains("estimate") && one == three);
}
