//! Curves, bands and links. Reference values are from R 4.2.

use super::{assert_term, block, book, example_data};
use crate::support::{Book, assert_near};

fn women(covariates: &str, keys: &str) -> Book {
    let keys = format!("data = 'd'; formula = 'use ~ {covariates}'; family = 'binomial'; {keys}");
    book(&example_data("contraception.csv"), &[block("glm m", &keys)])
}

#[test]
fn curves_and_bands_have_the_names_and_coefficients_of_r() {
    for (call, suffix, coefficient, deviance) in [
        (
            "ns(age, df = 3)",
            "2",
            [1.70052557, 0.42183483],
            2499.005049,
        ),
        (
            "ns(age, knots = c(-5, 5))",
            "3",
            [-0.79495710, 0.21161497],
            2498.902771,
        ),
        ("poly(age, 2)", "2", [-20.75183047, 2.27694468], 2497.894555),
        (
            "cut(age, c(-20, -5, 5, 20))",
            "(-5,5]",
            [0.77862976, 0.11246712],
            2540.295712,
        ),
        // Half of the ages are below 0, since they are centred.
        (
            "ifelse(age > 0, log(age), 0)",
            "",
            [-0.04953106, 0.04162131],
            2589.488008,
        ),
    ] {
        let results = women(call, "").results();
        assert_term(&results, "m", &format!("{call}{suffix}"), coefficient, 1e-6);
        assert_near(&results.summary("m")["deviance"], deviance, 1e-5);
        assert_eq!(results.warnings, "", "{call}");
    }
}

#[test]
fn the_cloglog_link_gives_hazard_ratios() {
    let book = women("age + urban", "link = 'cloglog'; caption = 'Use'");
    assert_term(
        &book.results(),
        "m",
        "urbanY",
        [0.55226441, 0.07596899],
        1e-7,
    );
    assert!(book.html().contains("Hazard ratio"));
}

#[test]
fn a_curve_or_band_that_does_not_fit_the_data_is_refused() {
    women("cut(age, c(-5, 5, 20))", "").refuses(&["d.csv:3", "no band for -5.56"]);
    women("ns(age, knots = 50)", "").refuses(&["knots", "do not fit the data"]);
    women("poly(use, 2)", "").refuses(&["too few different values"]);
    women("ifelse(age < 0, log(age), 0)", "").refuses(&["d.csv:3"]);
}

#[test]
fn a_term_for_each_unit_is_left_out_of_its_expected_events() {
    // Both hospitals have the same patients, and so must expect the same half of the 60 deaths.
    let csv = "name,code,old,died,patients\nAsh,1,0,5,100\nAsh,1,1,15,100\nElm,2,0,10,100\nElm,2,1,30,100\n";
    for formula in ["old + name", "old + factor(code)", "old * name"] {
        let keys = format!(
            "data = 'd'; formula = 'died ~ {formula}'; family = 'binomial'; trials = 'patients'; unit = 'name'"
        );
        let results = book(csv, &[block("glm m", &keys)]).results();
        assert_near(
            &results.row("m.units", "unit", "Ash")["expected"],
            30.0,
            1e-6,
        );
        assert_near(
            &results.row("m.units", "unit", "Elm")["estimate"],
            4.0 / 3.0,
            1e-6,
        );
    }
}
