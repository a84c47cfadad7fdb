//! Reference values are from `loglin` in R 4.2.

use super::{book_of, fence, reversed, showing};
use crate::support::{Book, assert_holds, assert_near};

const CELLS: &str = "ward,age,sex,n,died\n\
    A,old,f,40,8\nA,old,m,10,3\nA,young,f,20,1\nA,young,m,30,2\n\
    B,old,f,10,3\nB,old,m,50,12\nB,young,f,30,1\nB,young,m,10,1\n\
    C,old,f,25,4\nC,old,m,25,8\nC,young,f,25,2\nC,young,m,25,1\n";
const MARGINS: &str =
    "ward,covariate,category,count\nX,age,old,60\nX,age,young,40\nX,sex,f,30\nX,sex,m,70\n";
const TOTALS: &str = "ward,n,died\nX,100,30\n";

fn marginal(cells: &str, margins: &str, totals: &str) -> Book {
    let keys = "data = 'cells'\nunit = 'ward'\ncovariates = ['age', 'sex']\nevents = 'died'\npopulation = 'n'\n\
        margins = 'margins'\ntotals = 'totals'\ndraws = 4000";
    let blocks = fence("marginal", "m", keys) + &showing("m", &["plot", "table"]);
    book_of(
        &[("cells", cells), ("margins", margins), ("totals", totals)],
        &blocks,
    )
}

/// The rows of `CELLS` that have none of these categories.
fn without(cells: &[&str]) -> String {
    CELLS
        .lines()
        .filter(|line| cells.iter().all(|cell| !line.contains(cell)))
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
fn raked_weights_agree_with_r() {
    let scans = include_str!("../../../reports/data/scans-simulated.csv");
    let margins = include_str!("../../../reports/data/scans-margins.csv");
    let blocks = fence(
        "sql",
        "wanted",
        "SELECT * FROM margins WHERE hospital = 'H51'",
    ) + &fence(
        "rake",
        "r",
        "data = 'scans'\ncovariates = ['size', 'sex', 'phase']\nweight = 'scans'\nmargins = 'wanted'",
    ) + &fence(
        "sql",
        "cell",
        "SELECT sum(estimate) AS n FROM r WHERE size = 'large' AND sex = 'f' AND phase = 'multi'",
    );
    assert_near(
        &book_of(&[("scans", scans), ("margins", margins)], &blocks)
            .results()
            .rows("cell")[0]["n"],
        61.11676452,
        1e-6,
    );
}

#[test]
fn the_ratio_does_not_depend_on_the_order_of_the_rows() {
    let results = marginal(CELLS, MARGINS, TOTALS).results();
    assert_eq!(
        results.rows("m.units"),
        marginal(&reversed(CELLS), &reversed(MARGINS), TOTALS)
            .results()
            .rows("m.units")
    );
    // Ward C has no association, so its candidate is the product of the margins times the pooled risks.
    let independent =
        18.0 * 15.0 / 75.0 + 42.0 * 23.0 / 85.0 + 12.0 * 4.0 / 75.0 + 28.0 * 4.0 / 65.0;
    let [least, mean, most] = ["expected_min", "expected", "expected_max"]
        .map(|name| results.numbers("m.units", name)[0]);
    assert!((3.0 * mean - least - most - independent).abs() < 1e-7);
    assert_eq!(results.rows("m.units")[0]["flag"], "high");
}

#[test]
fn margins_that_cannot_be_right_are_refused_by_name() {
    marginal(CELLS, &MARGINS.replace("m,70", "m,75"), TOTALS).refuses(&[
        "`X` disagree",
        "`age` adds up to 100",
        "`sex` adds up to 105",
    ]);
    marginal(CELLS, &MARGINS.replace("young", "yuong"), TOTALS).refuses(&[
        "margins.csv:3",
        "unknown category `yuong`",
        "`young`",
    ]);
    marginal(CELLS, &MARGINS.replace("sex", "gender"), TOTALS).refuses(&["no counts for `sex`"]);
    marginal(CELLS, MARGINS, &TOTALS.replace("100", "90"))
        .refuses(&["totals.csv:2", "its total of 90"]);
    marginal(CELLS, MARGINS, &TOTALS.replace('X', "Y")).refuses(&[
        "`X` has margins but no totals",
        "`Y` has totals but no margins",
    ]);
}

#[test]
fn empty_cells_and_failed_raking_are_named() {
    let book = marginal(&without(&["old,m"]), MARGINS, TOTALS);
    let results = book.results();
    assert_holds(
        &results.warnings,
        &[
            "no reference patients",
            "`age = old, sex = m`",
            "margins of `X` does not converge",
        ],
    );
    assert!(results.rows("m.units")[0]["estimate"].is_null());
    assert_holds(&book.html(), &["taken to be empty"]);
}

#[test]
fn raking_that_empty_cells_rule_out_is_an_error() {
    let keys = "data = 'cells'\ncovariates = ['age', 'sex']\nweight = 'n'\nmargins = 'margins'";
    book_of(
        &[("cells", &without(&["old,m"])), ("margins", MARGINS)],
        &fence("rake", "r", keys),
    )
    .refuses(&["does not converge", "the share of `"]);
}

#[test]
fn a_table_of_cells_does_not_pass_for_single_people() {
    let book = marginal(CELLS, MARGINS, TOTALS);
    book.write(
        "reports/report.md",
        book.read("reports/report.md")
            .replace("population = 'n'\n", ""),
    );
    book.refuses(&[
        "cells.csv:2",
        "`died` is 8 in a row that stands for one person",
        "`population`",
    ]);
}

#[test]
fn totals_must_count_the_people_of_the_margins_beside_patient_rows_too() {
    let patients = "ward,age,died\nA,old,1\nA,young,0\nB,old,0\nB,young,1\n";
    let keys = "data = 'd'\nunit = 'ward'\ncovariates = 'age'\nevents = 'died'\nmargins = 'margins'\ntotals = 'totals'";
    let tables = [
        ("d", patients),
        ("margins", MARGINS),
        ("totals", "ward,population,died\nX,1000,50\n"),
    ];
    book_of(&tables, &fence("marginal", "m", keys))
        .refuses(&["add up to 100, and disagree with its total of 1000"]);
}
