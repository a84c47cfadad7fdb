//! Several random intercepts. Reference values are from glmmTMB 1.1, and for the linear model from lme4 1.1.

use super::{assert_term, block, book, example_data, reversed, showing};
use crate::support::{Results, assert_holds, assert_near};

fn fit(csv: &str, family: &str, formula: &str) -> Results {
    let keys = format!("data = 'd'; family = '{family}'; formula = '{formula}'");
    book(csv, &[block("glm m", &keys)]).results()
}

#[track_caller]
fn assert_fit(results: &Results, variances: [(&str, f64); 2], log_likelihood: f64) {
    for (group, variance) in variances {
        assert_near(
            &results.row("m.variances", "group", group)["variance"],
            variance,
            2e-4,
        );
    }
    assert_near(
        &results.summary("m")["log_likelihood"],
        log_likelihood,
        1e-5,
    );
}

#[test]
fn crossed_intercepts_agree_with_glmmtmb_whatever_the_order_of_the_rows() {
    let csv = example_data("contraception.csv");
    let [results, again] = [&csv, &reversed(&csv)].map(|csv| {
        fit(
            csv,
            "binomial",
            "use ~ urban + (1 | district) + (1 | children)",
        )
    });
    assert_fit(
        &results,
        [("district", 0.212109), ("children", 0.198892)],
        -1220.170462,
    );
    assert_term(&results, "m", "urbanY", [0.714851, 0.118796], 1e-4);
    assert_eq!(results.rows("m.units"), again.rows("m.units"));
}

#[test]
fn a_nested_intercept_can_leave_nothing_to_the_outer_one() {
    let results = fit(
        &example_data("contraception.csv"),
        "binomial",
        "use ~ age + urban + (1 | district/urban)",
    );
    assert_fit(
        &results,
        [("district", 0.0), ("urban:district", 0.311794)],
        -1242.338807,
    );
    assert_term(&results, "m", "urbanY", [0.725043, 0.167041], 1e-4);
    assert_holds(&results.warnings, &["estimated at zero for district:"]);
}

#[test]
fn crossed_intercepts_of_counts_and_of_measurements_agree_with_r() {
    let csv = example_data("lung-denmark.csv");
    let counts = fit(
        &csv,
        "poisson",
        "cases ~ offset(log(person_years)) + (1 | age) + (1 | period)",
    );
    assert_fit(
        &counts,
        [("age", 1.178026), ("period", 0.330796)],
        -1881.801703,
    );
    let linear = fit(
        &csv,
        "gaussian",
        "log(cases / person_years) ~ (1 | age) + (1 | period)",
    );
    assert_fit(
        &linear,
        [("age", 0.929581), ("period", 0.313482)],
        -83.591122,
    );
    assert_term(&linear, "m", "(Intercept)", [-6.825212, 0.350258], 1e-4);
}

#[test]
fn unit_picks_the_intercept_whose_effects_are_listed() {
    let model = |unit: &str| {
        let keys = format!(
            "data = 'd'; family = 'binomial'; formula = 'use ~ (1 | district) + (1 | children)'; unit = '{unit}'"
        );
        book(
            &example_data("contraception.csv"),
            &[block("glm m", &keys), showing("m", &["variances", "units"])],
        )
    };
    assert_eq!(model("children").results().rows("m.units").len(), 4);
    assert_holds(
        &model("children").html(),
        &["Variances of the random intercepts", "Laplace"],
    );
    model("urban").refuses(&["`(1 | district)` or `(1 | children)`", "`predict`"]);
}
