//! `apc`: its table of ages and periods, forecasts and the holdout.

use serde_json::json;

use super::*;
use crate::support::{assert_holds, assert_near};

const AGES: [&str; 4] = ["40-44", "45-49", "50-54", "55+"];

/// Rates that double with each age group and are otherwise constant, from 10 per 1,000.
fn register(periods: impl Iterator<Item = usize>) -> String {
    let row = |period, age: usize| {
        format!(
            "{},{period},{},{}\n",
            AGES[age],
            (400 - 100 * age) << age,
            40_000 - 10_000 * age
        )
    };
    let rows = periods.flat_map(|period| (0..4).map(move |age| row(period, age)));
    format!("age,period,cases,people\n{}", rows.collect::<String>())
}

fn apc(csv: &str, keys: &str) -> Book {
    model(
        "apc",
        csv,
        &format!(
            "age = 'age'\nperiod = 'period'\npopulation = 'people'\nper = 1000\n{QUICK}\n{keys}"
        ),
    )
}

fn effect_names(results: &Results) -> Vec<&str> {
    results
        .rows("fit.precisions")
        .iter()
        .map(|row| row["effect"].as_str().unwrap())
        .collect()
}

#[test]
fn age_groups_wider_than_the_periods_give_a_cohort_for_each_year() {
    let results = apc(&register(2000..2006), "noise = false").results();
    let cohorts = matching(&results, "fit.effects", &json!({"effect": "cohort"}));
    assert_eq!(
        (cohorts.len(), &cohorts[0]["level"]),
        (5 * 3 + 6, &json!(1945))
    );
    // Only those aged 45-49 in 2005 and 40-44 in 2000 were born around 1960.
    assert_eq!(cohorts[15]["observed"], 600 + 400);
}

#[test]
fn scales_can_be_dropped_and_the_rest_are_then_identified() {
    let results = apc(
        &register(2000..2004),
        "prior = 'rw2'\ndrop = 'cohort'\nunstructured = 'period'",
    )
    .results();
    assert_eq!(
        effect_names(&results),
        ["age", "period", "period_noise", "noise"]
    );
    assert_near(
        &one(
            &results,
            "fit.effects",
            &json!({"effect": "age", "level": 55}),
        )["estimate"],
        1.5 * 2f64.ln(),
        0.06,
    );
}

#[test]
fn forecasts_give_rates_everywhere_and_counts_where_the_population_is_known() {
    let planned: String = AGES
        .iter()
        .map(|age| format!("{age},2020,,5000\n"))
        .collect();
    let csv = register((2000..2020).step_by(5)) + &planned;
    let results = apc(
        &csv,
        "forecast = 2\nstandard = 'european-1976'\ndrop = 'cohort'",
    )
    .results();
    assert_eq!(results.rows("fit.forecast").len(), 8);
    let [near, far] = [2020, 2025].map(|period| {
        one(
            &results,
            "fit.forecast",
            &json!({"age": "50-54", "period": period}),
        )
    });
    assert_near(&near["estimate"], 40.0, 2.0);
    assert_near(&near["count"], 200.0, 12.0);
    assert!(far["count"].is_null() && covers(far, 40.0));
    assert_eq!(
        results.numbers("fit.totals", "period").last(),
        Some(&2020.0)
    );
    assert_near(
        &results.row("fit.totals", "period", 2015)["estimate"],
        26.0,
        1.0,
    );
    assert_near(
        &results.row("fit.counts", "period", 2020)["estimate"],
        750.0,
        40.0,
    );
    // The standard has 7,000 in each of the first three groups, and 22,000 from 55 on.
    let standardised = (7.0 * (10.0 + 20.0 + 40.0) + 22.0 * 80.0) / 43.0;
    assert_near(
        &results.row("fit.standardised", "period", 2015)["crude"],
        standardised,
        1e-9,
    );
    assert_near(
        &results.row("fit.standardised", "period", 2025)["estimate"],
        standardised,
        3.0,
    );
}

#[test]
fn held_out_counts_are_scored_but_never_seen() {
    let csv = register((2000..2025).step_by(5));
    let [plain, shocked] = [csv.clone(), csv.replace("55+,2020,800", "55+,2020,8000")]
        .map(|csv| apc(&csv, "holdout = 1").results());
    assert_eq!(
        plain.numbers("fit.rows", "estimate"),
        shocked.numbers("fit.rows", "estimate")
    );
    assert_eq!(
        (
            &plain.summary("fit")["coverage_95"],
            &shocked.summary("fit")["coverage_95"]
        ),
        (&json!(1), &json!(0.75))
    );
    assert_near(&shocked.summary("fit")["rmse"], 3600.0, 80.0);
    assert_eq!(plain.rows("fit.holdout").len(), 4);
}

#[test]
fn missing_cells_and_periods_are_named_and_predicted() {
    let csv = register([2000, 2005, 2015, 2020].into_iter()).replace("45-49,2005,600,30000\n", "");
    let results = apc(&csv, "").results();
    assert_holds(
        &results.warnings,
        &["age 45-49, period 2005", "period 2010"],
    );
    assert!(covers(
        one(
            &results,
            "fit.by_age",
            &json!({"age": "45-49", "period": 2010})
        ),
        20.0
    ));
}

#[test]
fn uneven_steps_are_refused_by_name() {
    let csv = register((2000..2015).step_by(5));
    apc(&csv.replace("2010", "2008"), "").refuses(&["`period` are uneven", "2005 to 2008"]);
    apc(&csv.replace("40-44", "30-44"), "").refuses(&["uneven", "`30-44`"]);
    apc(&csv.replace("55+", "unknown"), "").refuses(&["`unknown`", "counts.csv:5"]);
    apc(&register((2000..2009).step_by(3)), "").refuses(&["5 years", "periods of 3", "drop"]);
    apc(&csv, "holdout = 3").refuses(&["`holdout` leaves none"]);
    apc(&csv, "holdout = 1\nprior = 'rw2'").refuses(&["order 2", "period"]);
}

#[test]
fn periods_must_be_equally_wide_and_apart() {
    let labelled = |labels: &str| {
        let relabel =
            |csv: String, (index, label)| csv.replace(&format!(",{index},"), &format!(",{label},"));
        apc(
            &labels.split(' ').enumerate().fold(register(0..3), relabel),
            "",
        )
    };
    labelled("1995-1999 2000-2004 2005-2019").refuses(&["uneven", "`2005-2019`", "counts.csv:10"]);
    labelled("2010-2012 2011-2013 2012-2014").refuses(&["overlap", "`2010-2012`"]);
    labelled("1995-99 2000-02 2005-09").refuses(&["`1995-99`", "`2000-02`"]);
    assert_holds(
        &labelled("1995-99 2000-04 2005-07").results().warnings,
        &["`2005-07`, is shorter"],
    );
    for labels in [
        "1990-1995 1995-2000 2000-2005",
        "1998/99 1999/00 2000/01",
        "2001-06 2002-06 2003-06",
    ] {
        assert!(
            !labelled(labels).results().warnings.contains("shorter"),
            "{labels}"
        );
    }
}
