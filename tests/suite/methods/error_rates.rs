//! How often a funnel is wrong, and funnels of given estimates. Reference values are from R 4.2.

use std::fmt::Write;

use super::{block, book, example_data, showing};
use crate::support::{Book, assert_holds, assert_near, words_of};

const BROOKLYN: &str = "Univ.Hosp. of Brooklyn";

fn new_york(keys: &str, rest: &str) -> Book {
    let keys = format!(
        "data = 'd'; where = \"period = 'second'\"; unit = 'hospital'; observed = 'deaths'; expected = 'expected'; {keys}"
    );
    book(
        &example_data("cabg.csv"),
        &[block("funnel f", &keys), rest.to_owned()],
    )
}

#[test]
fn one_event_against_a_few_hundredths_is_no_alarm_by_its_tail() {
    let [interpolated, tail] = ["exact", "tail"].map(|limits| {
        let keys =
            format!("data = 'd'; unit = 'u'; observed = 'o'; expected = 'e'; limits = '{limits}'");
        book(
            "u,o,e\nAsh,1,0.04\nElm,60,30\n",
            &[block("funnel f", &keys)],
        )
        .results()
    });
    assert_eq!(interpolated.rows("f.units")[0]["flag"], "high-alarm");
    assert_holds(
        &interpolated.warnings,
        &["the flag of `Ash`;", "`limits = \"tail\"`"],
    );
    assert_eq!(tail.rows("f.units")[0]["flag"], "within");
    assert_eq!(tail.rows("f.units")[1]["flag"], "high-alarm");
    assert_eq!(tail.warnings, "");
}

#[test]
fn tail_limits_agree_with_their_flags_and_never_pass_their_level() {
    let mut csv = String::from("u,o,n\n");
    for people in [3, 10, 25, 60, 200] {
        for events in 0..=people {
            writeln!(csv, "{events} of {people},{events},{people}").unwrap();
        }
    }
    for indicator in ["rate", "proportion"] {
        let keys = format!(
            "data = 'd'; unit = 'u'; events = 'o'; population = 'n'; indicator = '{indicator}'; target = 0.2; limits = 'tail'"
        );
        for unit in book(&csv, &[block("funnel f", &keys)])
            .results()
            .rows("f.units")
        {
            let [estimate, p, lower, upper, false_alarm] = [
                "estimate",
                "p_value",
                "lower_warning",
                "upper_alarm",
                "false_alarm",
            ]
            .map(|column| unit[column].as_f64().unwrap());
            let flag = unit["flag"].as_str().unwrap();
            assert_eq!(flag != "within", p <= 0.05, "{unit}");
            assert_eq!(flag.ends_with("alarm"), p <= 0.002, "{unit}");
            assert_eq!(flag.starts_with("low"), estimate < lower, "{unit}");
            assert_eq!(flag == "high-alarm", estimate > upper, "{unit}");
            assert!(false_alarm <= 0.001, "{unit}");
        }
    }
}

#[test]
fn q_values_false_alarms_and_power_agree_with_r() {
    let book = new_york(
        "limits = 'tail'; detect = 2",
        &showing("f", &["power", "errors"]),
    );
    let results = book.results();
    for (unit, q, false_alarm, power) in [
        (BROOKLYN, 0.00032842, 0.00038836, 0.17901492),
        ("St. Francis", 0.08248289, 0.00077796, 0.98413961),
        ("St. Josephs", 0.45886409, 0.00075695, 0.65904678),
    ] {
        let row = results.row("f.units", "unit", unit);
        assert_near(&row["q_value"], q, 1e-8);
        assert_near(&row["false_alarm"], false_alarm, 1e-8);
        assert_near(&row["power"], power, 1e-8);
    }
    assert_holds(
        &words_of(&book.html()),
        &["98%", "0.04%", "2 times the target", "exact tails"],
    );
}

#[test]
fn the_p_value_of_phi_allows_for_winsorising() {
    // 100,000 runs in R gave 0.0029. The two simulations differ with a standard error of 0.0003.
    let results = new_york("overdispersion = 'multiplicative'; runs = 50000", "").results();
    assert_eq!(results.summary("f")["adjusted"], false);
    assert_near(&results.summary("f")["phi_p"], 0.0029, 0.001);
}

#[test]
fn a_standardised_rate_is_judged_as_a_rate_of_its_effective_population() {
    let csv = "u,rate,deaths,effective\nAsh,250,10,4000\nElm,100,40,40000\nOak,80,64,80000\n";
    let common = "data = 'd'; unit = 'u'; events = 'deaths'; per = 100000; target = 0.001";
    let blocks = [
        block(
            "funnel given",
            &format!("{common}; indicator = 'standardised-rate'; value = 'rate'"),
        ),
        block(
            "funnel plain",
            &format!("{common}; indicator = 'rate'; population = 'effective'"),
        ),
    ];
    let results = book(csv, &blocks).results();
    for column in ["estimate", "precision", "p_value", "upper_alarm", "power"] {
        for (row, value) in results
            .rows("given.units")
            .iter()
            .zip(results.numbers("plain.units", column))
        {
            assert_near(&row[column], value, 1e-7);
        }
    }
    // 2 * ppois(9, 4, lower.tail = FALSE)
    assert_near(&results.rows("given.units")[0]["p_value"], 0.01626449, 1e-8);
}

#[test]
fn any_estimate_is_judged_by_its_standard_error() {
    let estimates = |csv: &str| {
        let keys = "data = 'd'; unit = 'u'; value = 'x'; se = 's'; detect = 3";
        book(
            csv,
            &[
                block("funnel f", keys),
                showing("f", &["funnel", "table", "power"]),
            ],
        )
    };
    let book = estimates("u,x,s\nAsh,-2,2\nElm,3,1\nOak,1,\n");
    let results = book.results();
    // The weights are 1/4 and 1.
    assert_near(&results.summary("f")["target"], 2.0, 1e-12);
    let ash = &results.rows("f.units")[0];
    assert_near(&ash["z"], -2.0, 1e-12);
    assert_eq!(ash["flag"], "low-warning");
    // pnorm(3 / 2 - qnorm(0.999))
    assert_near(&ash["power"], 0.05589123, 1e-7);
    assert_holds(&results.warnings, &["`Oak`"]);
    assert!(!book.html().contains("NaN"));
    estimates("u,x,s\nAsh,1,2\nAsh,3,1\n").refuses(&["d.csv:3", "cannot be added up"]);
}

#[test]
fn extra_columns_are_shown_only_where_they_are_named() {
    let queries = [
        ("all", "select * from (select * from f.units)", false),
        (
            "named",
            "select * from (select unit, power from f.units)",
            true,
        ),
        ("own", "select *, 2 * z as power from f.units", true),
        (
            "joined",
            "select power from f.units join (select 1 as power)",
            true,
        ),
    ];
    let mut rest = block("table plain", "data = 'f.units'")
        + &block("table asked", "data = 'all'; columns = ['unit', 'power']");
    for (name, query, _) in queries {
        rest += &format!("```{{sql}} {name}\n{query}\n```\n\n");
        rest += &block(&format!("table {name}_shown"), &format!("data = '{name}'"));
    }
    let results = new_york("", &rest).results();
    let has = |table: &str, column: &str| {
        results.rows(&format!("{table}.rows"))[0]
            .get(column)
            .is_some()
    };
    assert!(has("plain", "flag") && !has("plain", "power") && has("asked", "power"));
    for (name, _, is_shown) in queries {
        assert_eq!(has(&format!("{name}_shown"), "power"), is_shown, "{name}");
        assert!(!has(&format!("{name}_shown"), "q_value"), "{name}");
    }
}
