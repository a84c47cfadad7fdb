//! `bym`, and what all three kinds share.

use serde_json::json;

use super::*;
use crate::support::{assert_holds, assert_near};

const COUNTS: &str = "area,cases,people\nA,90,1000\nB,,1000\nC,70,1000\nD,3,1000\nIsle,12,1000\n";
const BYM: &str = "unit = 'area'\nareas = 'map'\npopulation = 'people'";

#[test]
fn an_area_without_a_count_or_without_a_row_is_predicted_alike() {
    let keys = format!("{BYM}\n{QUICK}");
    let blank = mapped("bym", COUNTS, &keys).results();
    let absent = mapped("bym", COUNTS, &format!("{keys}\nwhere = \"area <> 'B'\"")).results();
    let [a, b] = ["A", "B"].map(|unit| blank.row("fit.units", "unit", unit));
    assert!(width(b) > 2.0 * width(a));
    assert_eq!(blank.row("fit.rows", "area", "B")["predicted"], true);
    assert_eq!(
        absent.row("fit.units", "unit", "B")["estimate"],
        b["estimate"]
    );
    assert_holds(&absent.warnings, &["on the map but not in the data", "`B`"]);
}

#[test]
fn patient_rows_in_any_order_and_on_any_threads_give_the_estimates_of_their_counts() {
    let tallies = [("A", 9), ("B", 4), ("C", 2), ("D", 0)];
    let counts: String = tallies
        .iter()
        .map(|(area, cases)| format!("{area},{cases},20\n"))
        .collect();
    let patient = |index: usize| {
        format!(
            "{},{}\n",
            tallies[3 - index % 4].0,
            u8::from(index / 4 < tallies[3 - index % 4].1)
        )
    };
    let keys =
        format!("unit = 'area'\nareas = 'map'\nfamily = 'binomial'\nprior = 'bym2'\n{QUICK}");
    let counted = mapped(
        "bym",
        &format!("area,cases,n\n{counts}"),
        &format!("{keys}\npopulation = 'n'"),
    );
    let listed = mapped(
        "bym",
        &format!("area,cases\n{}", (0..80).map(patient).collect::<String>()),
        &keys,
    );
    assert_eq!(
        counted.results().rows("fit.units"),
        listed.results().rows("fit.units")
    );
    let [single, several] =
        ["1", "3"].map(|jobs| listed.run(&["results", "--jobs", jobs]).exits(0).stdout);
    assert_eq!(single, several);
}

#[test]
fn a_fit_that_has_not_converged_says_so_in_the_terminal_and_the_report() {
    let book = mapped("bym", COUNTS, &format!("{BYM}\nmax-draws = 30"));
    let results = book.results();
    assert_eq!(
        (
            &results.summary("fit")["converged"],
            &results.summary("fit")["draws"]
        ),
        (&json!(false), &json!(30))
    );
    assert_holds(&results.warnings, &["did not converge"]);
    assert!(!book.html().contains("did not converge"));
    book.append("\nThe first area has {{ (fit.units | first).estimate }}.\n");
    assert_holds(&book.html(), &["did not converge"]);
}

#[test]
fn a_small_count_hides_its_estimate_and_its_effects() {
    let shown = "```{table} effects\ndata = 'fit.effects'\ncolumns = ['effect', 'unit', 'estimate']\ncaption = 'Effects'\n```";
    let book = mapped(
        "bym",
        COUNTS,
        &format!("{BYM}\n{QUICK}\nshow = 'table'\ncaption = 'Areas'"),
    );
    book.write("reports/report.md", book.read("reports/report.md") + shown);
    let book = book.with_settings("[disclosure]\nsuppress-below = 5");
    book.html();
    for (file, rows) in [("fit", 1), ("effects", 2)] {
        let csv = book.read(&format!("book/report/data/tbl-{file}.csv"));
        let of_d: Vec<&str> = csv
            .lines()
            .filter(|line| line.split(',').any(|cell| cell == "D"))
            .collect();
        assert!(
            of_d.len() == rows
                && of_d
                    .iter()
                    .all(|line| line.contains("[c]") && !line.contains('.')),
            "{csv}"
        );
    }
}

#[test]
fn criteria_agree_with_the_gamma_posterior_of_a_common_rate() {
    // The rate is Gamma(100, 20), so each expectation has a closed form; evaluated in R 4.2.
    let results = model(
        "bayes",
        "cases,years\n40,10\n60,10\n",
        "population = 'years'",
    )
    .results();
    let summary = results.summary("fit");
    assert_near(&summary["deviance"], 5.029, 0.15);
    assert_near(&summary["p_d"], 0.999, 0.15);
    assert_near(&summary["waic"], 19.488, 0.4);
}

#[test]
fn a_walk_fills_in_skipped_years_and_an_offset_scales_the_rate() {
    let csv = "year,cases,years\n2001,100,10\n2002,200,10\n2004,800,10\n";
    let keys = format!(
        "fixed = 'offset(log(years))'\neffects.trend = {{ prior = 'rw2', on = 'year' }}\n{QUICK}"
    );
    let results = model("bayes", csv, &keys).results();
    assert_eq!(
        results.numbers("fit.effects", "level"),
        [2001.0, 2002.0, 2003.0, 2004.0]
    );
    assert_near(
        &results.row("fit.effects", "level", 2003)["estimate"],
        0.5 * 2f64.ln(),
        0.06,
    );
    assert_near(
        &results.row("fit.rows", "year", 2004)["estimate"],
        800.0,
        20.0,
    );
}

#[test]
fn a_walk_on_text_fills_in_what_is_skipped_or_warns() {
    for (given, levels, warns) in [
        ("01 02 05", "01 02 03 04 05", false),
        (
            "0-4 5-9 20-24 30+",
            "0-4 5-9 10-14 15-19 20-24 25-29 30+",
            false,
        ),
        ("0 1-4 5-14 15+", "0 1-4 5-14 15+", false),
        ("40 45 50 55+", "40 45 50 55+", false),
        ("0-4 5-9 60-79", "0-4 5-9 60-79", true),
        ("0-4 5-9 7-20", "0-4 5-9 7-20", true),
    ] {
        let rows: String = given
            .split(' ')
            .map(|level| format!("{level},20,1000\n"))
            .collect();
        let keys =
            format!("population = 'people'\neffects.t = {{ prior = 'rw1', on = 't' }}\n{QUICK}");
        let results = model("bayes", &format!("t,cases,people\n{rows}"), &keys).results();
        let found: Vec<&str> = results
            .rows("fit.effects")
            .iter()
            .map(|row| row["level"].as_str().unwrap())
            .collect();
        assert_eq!(
            (
                found.join(" ").as_str(),
                results.warnings.contains("evenly spaced")
            ),
            (levels, warns)
        );
    }
}

#[test]
fn each_interaction_sums_to_zero_along_its_structured_dimensions() {
    let row = |i: usize| {
        format!(
            "{},{},{},1000\n",
            ["A", "B", "C", "D"][i / 3],
            i % 3,
            400 + 200 * (i * i % 5) + 100 * i
        )
    };
    let csv = format!(
        "area,year,cases,people\n{}",
        (0..12).map(row).collect::<String>()
    );
    for kind in 1..=4 {
        let effect = format!(
            "{{ prior = 'interaction', on = ['area', 'year'], areas = 'map', type = {kind} }}"
        );
        let results = mapped(
            "bayes",
            &csv,
            &format!("population = 'people'\neffects.both = {effect}\n{QUICK}"),
        )
        .results();
        let vanishes = |wanted| {
            matching(&results, "fit.effects", &wanted)
                .iter()
                .map(|row| number(row, "estimate"))
                .sum::<f64>()
                .abs()
                < 0.02
        };
        assert_eq!(vanishes(json!({"unit": "A"})), kind % 2 == 0, "type {kind}");
        assert_eq!(vanishes(json!({"level": 0})), kind >= 3, "type {kind}");
    }
}

#[test]
fn a_point_on_the_edge_of_a_cell_begins_that_cell() {
    let row = |i: usize| format!("0.{},0.{},{}\n", i / 2, i % 2, 10 + i);
    let csv = format!("x,y,cases\n{}", (0..8).map(row).collect::<String>());
    let keys =
        format!("effects.surface = {{ prior = 'lattice', on = ['x', 'y'], cell = 0.1 }}\n{QUICK}");
    assert_eq!(
        model("bayes", &csv, &keys)
            .results()
            .rows("fit.effects")
            .len(),
        8
    );
}
