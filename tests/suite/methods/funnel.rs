//! Constants are Giani's (2013) printed values, or from R 4.2 where they have more digits.

use super::{block, book, example_data};
use crate::support::{Book, assert_holds, assert_near};

const RATIO: &str = "data = 'd'; unit = 'hospital'; observed = 'deaths'; expected = 'expected'";
const SECOND: &str = "where = \"period = 'second'\"";

fn new_york(keys: &[&str]) -> Book {
    let blocks: Vec<String> = keys
        .iter()
        .enumerate()
        .map(|(index, keys)| block(&format!("funnel f{index}"), keys))
        .collect();
    book(&example_data("cabg.csv"), &blocks)
}

fn second(more: &str) -> String {
    format!("{RATIO}; {SECOND}; {more}")
}

#[test]
fn overdispersion_is_as_printed() {
    let results = new_york(&[
        &second("overdispersion = 'multiplicative'; winsorise = 0.05"),
        &second("overdispersion = 'multiplicative'"),
        &second("overdispersion = 'multiplicative'; exclude = 'Univ.Hosp. of Brooklyn'"),
        &format!("{RATIO}; by = 'period'; overdispersion = 'additive'"),
    ])
    .results();
    for (name, phi, adjusted) in [
        ("f0", 1.567, true),
        ("f1", 1.396, false),
        ("f2", 1.657, true),
    ] {
        assert_near(&results.summary(name)["phi"], phi, 0.002);
        assert_eq!(results.summary(name)["adjusted"], adjusted);
    }
    assert_near(
        &results.row("f3.summary", "period", "first")["tau2"],
        0.0306,
        5e-4,
    );
    assert_near(
        &results.row("f3.summary", "period", "second")["r"],
        0.196,
        0.001,
    );
    let alarms = results
        .rows("f3.units")
        .iter()
        .filter(|unit| unit["flag"] == "high-alarm");
    assert_eq!(
        alarms.map(|unit| &unit["unit"]).collect::<Vec<_>>(),
        ["Bellevue", "St. Vincents", "Univ.Hosp. of Brooklyn"]
    );
    // Four deaths against 0.68 expected: z is 4.0, but the exact tail probability is 0.005.
    assert_holds(
        &results.warnings,
        &["does not bear out the alarm: `Bellevue`"],
    );
}

#[test]
fn limits_and_changes_agree_with_r() {
    let change = |indicator| {
        format!(
            "data = 'd'; unit = 'hospital'; period = 'period'; periods = ['first', 'second']; events = 'deaths'; {indicator}"
        )
    };
    let cases = [
        (second("levels = [0.95, 0.998]"), "upper_alarm", 2.071155433),
        (second("approach = 'extremes'"), "shrunk", 0.8151552368),
        (
            second("overdispersion = 'additive'; transform = 'sqrt'"),
            "upper_alarm",
            2.488022413,
        ),
        (
            second("overdispersion = 'additive'; transform = 'log'; truncate = 0.1"),
            "lower_alarm",
            0.3424417924,
        ),
        (
            change("population = 'cases'; indicator = 'proportion-difference'"),
            "z",
            -2.588524112,
        ),
        (
            change("population = 'cases'; indicator = 'proportion-ratio'"),
            "z",
            -2.667372573,
        ),
        (
            change("population = 'cases'; indicator = 'odds-ratio'"),
            "z",
            -2.362055278,
        ),
        (
            change("expected = 'expected'; indicator = 'ratio-change'"),
            "z",
            -3.088164031,
        ),
    ];
    let results = new_york(&cases.each_ref().map(|case| case.0.as_str())).results();
    for (index, (_, column, value)) in cases.iter().enumerate() {
        assert_near(
            &results.row(&format!("f{index}.units"), "unit", "St. Peters")[column],
            *value,
            1e-8,
        );
    }
}

#[test]
fn one_level_sets_the_warning_limits() {
    let keys = ["levels = [0.05, 0.001]", "levels = 0.05", "level = 0.9"].map(second);
    let results = new_york(&keys.each_ref().map(String::as_str)).results();
    for (table, column) in [
        ("f1.units", "upper_warning"),
        ("f2.units", "upper_warning"),
        ("f2.units", "upper_alarm"),
    ] {
        assert_near(
            &results.rows(table)[0][column],
            results.numbers("f0.units", column)[0],
            1e-12,
        );
    }
}

#[test]
fn risk_adjusted_rates_are_as_printed() {
    let results = new_york(&[&second(
        "population = 'cases'; risk-adjusted = true; precision = 'volume'; per = 100",
    )])
    .results();
    let brooklyn = results.row("f0.units", "unit", "Univ.Hosp. of Brooklyn");
    assert_near(&brooklyn["estimate"], 7.00, 0.005);
    assert_near(&brooklyn["precision"], 284.0, 0.0);
    assert_near(&results.summary("f0")["target"], 2.24, 0.005);
}

#[test]
fn means_come_from_rows_and_a_missing_period_is_named() {
    let csv = "ward,year,days\nA,1,1\nA,1,3\nA,2,5\nA,2,9\nA,2,\nB,1,4\n";
    let keys = "data = 'd'; unit = 'ward'; value = 'days'; indicator = 'mean-change'; period = 'year'; periods = [1, 2]";
    let results = book(csv, &[block("funnel f", keys)]).results();
    assert_near(&results.rows("f.units")[0]["z"], 5.0 / 5f64.sqrt(), 1e-12);
    assert!(results.rows("f.units")[1]["flag"].is_null());
    assert_holds(&results.warnings, &["both periods: `B`", "left out: `A`"]);
}

#[test]
fn a_flag_that_rests_on_interpolation_is_warned_of() {
    let keys = "data = 'd'; unit = 'u'; events = 'r'; population = 'n'; indicator = 'proportion'; target = 0.95";
    let results = book("u,r,n\nA,20,20\nB,950,1000\n", &[block("funnel f", keys)]).results();
    assert_holds(
        &results.warnings,
        &["does not bear out the flag of `A`;", "`limits = \"tail\"`"],
    );
}

#[test]
fn options_that_contradict_each_other_are_refused() {
    for (keys, words) in [
        (
            "limits = 'exact'; overdispersion = 'additive'",
            "no exact limits with overdispersion",
        ),
        (
            "approach = 'extremes'; overdispersion = 'multiplicative'",
            "additive model",
        ),
        ("exclude = ['St. Peter']", "St. Peters"),
        ("transform = 'arcsine'", "for proportions"),
        ("levels = [0.1, 0.05, 0.01]", "two probabilities"),
        ("level = 0.9; levels = 0.05", "beside `levels`"),
        (
            "indicator = 'ratio-change'; population = 'cases'",
            "`population` has no effect",
        ),
        ("target = 0", "above 0"),
        ("risk-adjusted = true", "`population`"),
    ] {
        new_york(&[&second(keys)])
            .run(&["results"])
            .exits(2)
            .says(&[words]);
    }
}

#[test]
fn impossible_counts_are_refused_at_their_line() {
    let refused = |rows: &str, keys: &str, words: &[&str]| {
        let keys = format!("data = 'd'; unit = 'u'; events = 'o'; {keys}");
        book(
            &format!("u,o,e\nA,1,2\n{rows}"),
            &[block("funnel f", &keys)],
        )
        .run(&["results"])
        .exits(2)
        .says(words);
    };
    refused(
        "B,1,0\n",
        "expected = 'e'",
        &["d.csv:3", "`B` has an expected count of zero"],
    );
    refused("B,-1,3\n", "expected = 'e'", &["d.csv:3", "negative"]);
    refused(
        "B,4,3\n",
        "population = 'e'; indicator = 'proportion'",
        &["d.csv:3", "4 events among 3"],
    );
}

#[test]
fn method_text_states_what_was_done() {
    let funnel = block("funnel f", &second("overdispersion = 'multiplicative'"));
    let page = book(
        &example_data("cabg.csv"),
        &[funnel, "{{ method('f') }}\n".to_owned()],
    )
    .html();
    assert_holds(
        &page,
        &["not widened", "1.40", "1.49", "10%", "Spiegelhalter"],
    );
}
