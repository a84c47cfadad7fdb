use super::{block, book, example_data};
use crate::support::{assert_holds, assert_near};

const KEYS: &str = "data = 'd'; unit = 'u'; observed = 'o'; expected = 'e'";

#[test]
fn beta_binomial_agrees_with_glmm_tmb() {
    let keys = "data = 'd'; where = 'period = 1974'; unit = 'county'; events = 'deaths'; population = 'births'; \
                model = 'beta-binomial'; per = 1000";
    let results = book(&example_data("nc-sids.csv"), &[block("shrink s", keys)]).results();
    assert_near(&results.summary("s")["alpha"], 6.342362, 0.013);
    assert_near(
        &results.row("s.units", "unit", "Alleghany")["estimate"],
        1.826021,
        0.004,
    );
}

#[test]
fn a_group_that_cannot_be_fitted_leaves_the_others_alone() {
    let csv = "g,u,o,e\nalike,A,10,10\nalike,B,21,20\nlone,Solo,4,2\nnone,A,0,0\nnone,B,0,0\n\
               wide,A,0,9\nwide,B,30,10\nwide,C,12,11\n";
    let keys = format!("{KEYS}; by = 'g'");
    let results = book(
        csv,
        &[block("shrink s", &keys), block("variation v", &keys)],
    )
    .results();
    assert_near(&results.row("s.units", "g", "alike")["estimate"], 1.0, 0.0);
    assert_near(
        &results.row("s.summary", "g", "alike")["variance"],
        0.0,
        0.0,
    );
    assert!(results.row("s.units", "g", "lone")["estimate"].is_null());
    assert!(results.row("s.summary", "g", "none")["variance"].is_null());
    assert!(
        results.row("s.summary", "g", "wide")["variance"]
            .as_f64()
            .unwrap()
            > 0.5
    );
    let wide = results.row("v.summary", "g", "wide");
    assert!(wide["mcpherson"].is_null());
    assert_near(
        &wide["marshall"],
        (72.0 / 9.0 + 390.0 / 10.0 - 10.0 / 11.0) / 30.0,
        1e-12,
    );
    assert_holds(&results.warnings, &["`Solo`", "g = none", "no event: `A`"]);
}

#[test]
fn the_sava_variant_tells_the_reader() {
    let shrink = block(
        "shrink s",
        &format!("{KEYS}; variant = 'sava'; caption = 'Old figures'"),
    );
    let book = book("u,o,e\nA,1,9\nB,30,10\nC,12,11\n", &[shrink]);
    assert_holds(&book.results().warnings, &["sava"]);
    assert_holds(&book.html(), &["repeat the errors"]);
}

#[test]
fn concordance_leaves_out_incomplete_units_and_refuses_repeated_ones() {
    let ratings = "u,year,x\nA,1,1\nB,1,2\nC,1,3\nA,2,10\nB,2,30\nC,2,20\nD,2,5\n";
    let blocks = [block(
        "concordance w",
        "data = 'd'; unit = 'u'; rater = 'year'; value = 'x'",
    )];
    let results = book(ratings, &blocks).results();
    assert_near(&results.summary("w")["w"], 0.75, 1e-12);
    assert_holds(&results.warnings, &["`D`"]);
    book(&format!("{ratings}D,2,6\n"), &blocks)
        .run(&["results"])
        .exits(2)
        .says(&["`D` has more than one value"]);
}

#[test]
fn units_with_one_rate_are_not_flagged_by_rounding() {
    let keys = "data = 'd'; unit = 'u'; events = 'o'; population = 'n'; prior-mean = 'free'";
    let results = book(
        "u,o,n\nA,1,49\nB,2,98\nC,4,196\n",
        &[block("shrink s", keys)],
    )
    .results();
    assert_eq!(results.numbers("s.summary", "n_within"), [3.0]);
}

#[test]
fn counts_that_stand_twice_are_named_but_like_patients_are_not() {
    let blocks = [block("indirect smr", KEYS)];
    let twice = book("u,year,o,e\nA,1,9,7\nA,2,9,7\nB,1,3,4\nB,1,3,4\n", &blocks).results();
    assert_holds(
        &twice.warnings,
        &["a row of `B` at reports/data/d.csv:5 repeats an earlier one in every column;"],
    );
    assert_eq!(twice.numbers("smr.units", "observed"), [18.0, 6.0]);
    assert_eq!(
        book("u,o,e\nA,1,0.7\nA,1,0.7\nB,0,0.4\nB,0,0.4\n", &blocks)
            .results()
            .warnings,
        ""
    );
    let visits = [block(
        "rates r",
        "data = 'd'; unit = 'u'; events = 'o'; population = 'years'",
    )];
    assert_eq!(
        book("u,o,years\nA,2,1\nA,2,1\n", &visits)
            .results()
            .warnings,
        ""
    );
}

#[test]
fn a_common_key_without_effect_is_named_once() {
    let csv = "g,u,o,e\nx,A,1,9\nx,B,30,10\nx,C,12,11\ny,A,2,9\ny,B,31,10\ny,C,12,11\n";
    let warnings = |kind: &str| {
        book(
            csv,
            &[block(
                &format!("{kind} a"),
                &format!("{KEYS}; by = 'g'; per = 100; level = 0.9"),
            )],
        )
        .results()
        .warnings
    };
    assert_holds(
        &warnings("variation"),
        &[
            "for every group: `level` has no effect",
            "`per` has no effect",
        ],
    );
    assert_eq!(warnings("indirect").matches("has no effect").count(), 1);
    assert_eq!(warnings("funnel"), "");
}
