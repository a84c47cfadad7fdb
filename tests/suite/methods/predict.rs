//! Reference values are from `predict.glm` in R 4.2.

use super::{block, book, book_of, example_data, showing};
use crate::support::{Book, assert_holds, assert_near};

const BASE: &str = "ward,sex,died,patients\nA,f,10,100\nA,m,30,100\nB,f,10,100\nB,m,10,100\n";

/// A model of `BASE`, applied to `latest`.
fn applied(formula: &str, latest: &str) -> Book {
    let model = format!(
        "data = 'base'; family = 'binomial'; trials = 'patients'; formula = '{formula}'; unit = 'ward'"
    );
    let blocks = block("glm m", &model) + &block("predict p", "model = 'm'; data = 'latest'");
    book_of(
        &[("base", BASE), ("latest", latest)],
        &(blocks + &showing("p", &["units"])),
    )
}

#[test]
fn a_spline_keeps_the_knots_of_the_base_period() {
    let blocks = [
        block(
            "glm m",
            "data = 'd'; where = 'period = 1974'; family = 'poisson'; \
             formula = 'deaths ~ ns(nonwhite_births / births, df = 2) + offset(log(births))'",
        ),
        block(
            "predict p",
            "model = 'm'; data = 'd'; where = 'period = 1979'; unit = 'county'",
        ),
        block(
            "funnel f",
            "data = 'p.units'; unit = 'unit'; observed = 'observed'; expected = 'expected'",
        ),
    ];
    let results = book(&example_data("nc-sids.csv"), &blocks).results();
    assert_near(&results.summary("p")["expected"], 853.215351, 1e-5);
    assert_near(&results.summary("p")["observed"], 836.0, 0.0);
    for (column, value) in [
        ("fitted", 6.53304842),
        ("lower", 5.73939022),
        ("upper", 7.4364558),
    ] {
        assert_near(
            &results.row("p.rows", "county", "Anson")[column],
            value,
            1e-6,
        );
    }
    assert_near(
        &results.row("f.units", "unit", "Anson")["expected"],
        6.53304842,
        1e-6,
    );
}

#[test]
fn a_table_with_one_level_and_no_outcome_gets_the_risk_of_that_level() {
    let book = applied("died ~ sex", "ward,sex,patients\nC,m,50\n");
    assert_near(&book.results().rows("p.units")[0]["expected"], 10.0, 1e-8);
    assert_holds(&book.html(), &["not estimated again"]);
}

#[test]
fn a_new_unit_expects_what_a_known_one_with_its_patients_does() {
    let latest = "ward,sex,died,patients\nA,m,9,50\nNew,m,12,50\n";
    for formula in ["died ~ sex + ward", "died ~ sex + (1 | ward)"] {
        let expected = applied(formula, latest)
            .results()
            .numbers("p.units", "expected");
        assert_eq!(expected[0], expected[1], "{formula}");
        assert!((9.0..11.0).contains(&expected[0]), "{expected:?}");
    }
}

#[test]
fn what_the_model_has_not_seen_is_refused() {
    applied("died ~ sex", "ward,sex,patients\nA,m,50\nA,x,5\n")
        .refuses(&["latest.csv:3", "fitted without `x` in `sex`"]);
    applied("died ~ sex", "ward,patients\nA,50\n").refuses(&["`sex`"]);
}
