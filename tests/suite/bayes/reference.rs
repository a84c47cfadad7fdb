//! Posteriors against those of Stan 2.21 for the same models, with default sampler settings. Tolerances
//! are about five Monte Carlo standard errors at an effective sample size of 400.

use serde_json::json;

use super::*;
use crate::support::{PROJECT, assert_near};

fn data(name: &str) -> String {
    std::fs::read_to_string(format!("{PROJECT}/reports/data/{name}")).unwrap()
}

#[track_caller]
fn assert_fit(results: &Results, precisions: &[(&str, f64, f64)]) {
    assert_eq!(results.summary("fit")["converged"], true);
    for &(effect, median, tolerance) in precisions {
        assert_near(
            &results.row("fit.precisions", "effect", effect)["estimate"],
            median,
            tolerance,
        );
    }
}

#[test]
fn sudden_infant_deaths_in_north_carolina() {
    let blocks = "```{areas} map\nfile = \"data/nc-counties.geojson\"\nid = \"county\"\n```\n\n\
        ```{sql} early\nselect county, deaths, nonwhite_births / births as nonwhite,\n\
        births * sum(deaths) over () / sum(births) over () as expected from sids where period = 1974\n```\n\n\
        ```{data} sids\nfile = \"data/nc-sids.csv\"\n```\n\n\
        ```{bym} fit\ndata = \"early\"\nunit = \"county\"\nareas = \"map\"\nevents = \"deaths\"\n\
        expected = \"expected\"\nfixed = \"nonwhite\"\n```";
    let book = Book::new(blocks)
        .with_example_data("nc-sids.csv")
        .with_example_data("nc-counties.geojson");
    let results = book.results();
    assert_fit(&results, &[("space", 56.10, 25.0), ("noise", 31.30, 10.0)]);
    let hyde = results.row("fit.rows", "county", "Hyde");
    assert_near(&hyde["estimate"], 1.048, 0.09);
    assert_near(&hyde["lower"], 0.626, 0.14);
    assert_near(&hyde["upper"], 1.646, 0.32);
    assert_near(&hyde["p_exceed"], 0.585, 0.13);
    assert_eq!(
        results.row("fit.units", "unit", "Hyde")["estimate"],
        hyde["estimate"]
    );
    assert_eq!(results.row("fit.units", "unit", "Anson")["flag"], "high");
    assert_near(
        &results.row("fit.terms", "term", "nonwhite")["estimate"],
        1.935,
        0.11,
    );
    assert_near(&results.summary("fit")["deviance"], 100.25, 3.6);
    assert_near(&results.summary("fit")["p_d"], 22.22, 3.6);
}

#[test]
fn larynx_cancer_on_a_lattice() {
    let people = data("chorley.csv").replace("larynx", "cases");
    for (stencil, precision, (id, risk, tolerance)) in [
        ("first-order", (11.75, 3.5), (54, 0.06298, 0.0071)),
        ("twelve", (17.12, 4.2), (3, 0.08868, 0.015)),
    ] {
        let keys = format!(
            "family = 'binomial'\nprecision-prior = [1, 0.1]\n\
             effects.surface = {{ prior = 'lattice', on = ['x', 'y'], cell = 1500, stencil = '{stencil}' }}"
        );
        let results = model("bayes", &people, &keys).results();
        assert_fit(&results, &[("surface", precision.0, precision.1)]);
        assert_near(
            &results.row("fit.rows", "id", id)["estimate"],
            risk,
            tolerance,
        );
    }
}

const LUNG: &str = "age = 'age'\nperiod = 'period'\npopulation = 'person_years'\nper = 100000";

#[test]
fn danish_lung_cancer_with_first_order_walks() {
    let results = model(
        "apc",
        &data("lung-denmark.csv"),
        &format!("{LUNG}\nnoise = false"),
    )
    .results();
    assert_fit(
        &results,
        &[
            ("age", 4.550, 0.81),
            ("period", 77.07, 17.0),
            ("cohort", 34.47, 4.9),
        ],
    );
    assert_near(
        &one(&results, "fit.rows", &json!({"age": 60, "period": 1963}))["estimate"],
        230.89,
        1.4,
    );
    assert_near(&results.summary("fit")["deviance"], 245.22, 2.6);
    assert_near(&results.summary("fit")["p_d"], 35.07, 2.6);
}

#[test]
fn danish_lung_cancer_predicted_by_second_order_walks() {
    let results = model(
        "apc",
        &data("lung-denmark.csv"),
        &format!("{LUNG}\nprior = 'rw2'\nholdout = 2"),
    )
    .results();
    let precisions = [
        ("age", 49.64, 9.3),
        ("period", 231.4, 52.0),
        ("cohort", 150.3, 25.0),
        ("noise", 338.7, 40.0),
    ];
    assert_fit(&results, &precisions);
    assert_near(
        &one(&results, "fit.rows", &json!({"age": 85, "period": 1993}))["estimate"],
        571.3,
        39.0,
    );
    let cohorts = matching(&results, "fit.effects", &json!({"effect": "cohort"}));
    assert!(
        cohorts.len() == 18
            && cohorts
                .iter()
                .all(|row| row["quantity"] == "second-difference")
    );
}

#[test]
fn a_simulated_register_with_interactions() {
    let register = data("register-simulated.csv").replace("deaths", "cases");
    for (kind, precision, rate) in [(2, 114.2, (285.0, 7.8)), (4, 96.72, (271.4, 6.5))] {
        let keys = format!(
            "age = 'age'\nperiod = 'period'\nunit = 'area'\nareas = 'map'\nfamily = 'binomial'\n\
             population = 'population'\nper = 100000\nnoise = false\ninteraction = {{ type = {kind} }}"
        );
        let results = mapped("apc", &register, &keys)
            .with_data("links.csv", data("register-edges.csv"))
            .results();
        assert_fit(&results, &[("interaction", precision, 11.0)]);
        let row = one(
            &results,
            "fit.rows",
            &json!({"area": "A06", "age": 65, "period": 2015}),
        );
        assert_near(&row["estimate"], rate.0, rate.1);
    }
}
