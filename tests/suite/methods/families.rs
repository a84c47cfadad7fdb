//! Counts that vary more than their family allows. Reference values are from R 4.2, MASS 7.3 and sandwich 3.0.

use std::fmt::Write;

use super::{assert_term, block, book, example_data, showing};
use crate::support::{Book, assert_holds, assert_near};

const SHARE: &str = "I(nonwhite_births/births)";
const LATER: &str = "factor(period)1979";

fn infants(keys: &str, prose: &str) -> Book {
    let keys = format!(
        "data = 'd'; formula = 'deaths ~ {SHARE} + factor(period) + offset(log(births))'; {keys}"
    );
    book(
        &example_data("nc-sids.csv"),
        &[block("glm m", &keys), prose.to_owned()],
    )
}

#[test]
fn a_quasi_family_scales_the_errors_and_uses_t_and_f() {
    let book = infants("family = 'quasipoisson'", &showing("m", &["terms"]));
    let results = book.results();
    assert_term(&results, "m", SHARE, [1.14069256, 0.19087161], 1e-7);
    assert_near(
        &results.row("m.terms", "term", LATER)["p_value"],
        0.73482547,
        1e-7,
    );
    assert_near(&results.rows("m.anova")[0]["statistic"], 34.80605, 1e-4);
    assert_near(&results.summary("m")["dispersion"], 1.6271353, 1e-6);
    assert!(results.summary("m")["aic"].is_null());
    assert_holds(&book.html(), &["quasi-likelihood", "1.63"]);
}

#[test]
fn the_warning_of_overdispersion_names_a_cure_that_ends_it() {
    let [plain, quasi] = ["binomial", "quasibinomial"].map(|family| {
        let keys = format!(
            "data = 'd'; formula = 'nonwhite_births ~ factor(period)'; trials = 'births'; family = '{family}'"
        );
        book(&example_data("nc-sids.csv"), &[block("glm m", &keys)]).results()
    });
    assert_holds(&plain.warnings, &["480.5 times", "quasibinomial"]);
    assert_eq!(quasi.warnings, "");
    assert_term(&quasi, "m", LATER, [0.00807376, 0.10923974], 1e-7);
}

#[test]
fn the_negative_binomial_agrees_with_mass() {
    let results = infants("family = 'negative-binomial'", "").results();
    assert_term(&results, "m", SHARE, [1.15043936, 0.18886722], 1e-6);
    for (column, value) in [
        ("theta", 13.713997),
        ("aic", 925.954671),
        ("deviance", 204.212741),
    ] {
        assert_near(&results.summary("m")[column], value, 1e-4);
    }
}

#[test]
fn counts_that_vary_little_have_no_theta() {
    let keys = "data = 'd'; formula = 'n ~ 1'; family = 'negative-binomial'";
    let results = book("n\n4\n5\n5\n6\n", &[block("glm m", keys)]).results();
    assert_term(
        &results,
        "m",
        "(Intercept)",
        [5f64.ln(), 0.05f64.sqrt()],
        1e-8,
    );
    assert!(results.summary("m")["theta"].is_null());
    assert_holds(&results.warnings, &["θ is infinite"]);
}

#[test]
fn robust_and_clustered_errors_agree_with_sandwich() {
    for (keys, se) in [
        ("errors = 'robust'", 0.07646579),
        ("cluster = 'county'", 0.06759933),
    ] {
        let results = infants(&format!("family = 'poisson'; {keys}"), "").results();
        assert_term(&results, "m", LATER, [-0.02246327, se], 1e-7);
        assert_eq!(results.warnings, "");
    }
    let few = infants("family = 'poisson'; cluster = 'period'", "").results();
    assert_holds(&few.warnings, &["only 2 clusters"]);
}

#[test]
fn fractional_counts_need_a_quasi_family() {
    let halves = |family: &str| {
        let keys = format!(
            "data = 'd'; formula = 'I(deaths / 2) ~ factor(period) + offset(log(births))'; family = '{family}'"
        );
        book(&example_data("nc-sids.csv"), &[block("glm m", &keys)])
    };
    assert_term(
        &halves("quasipoisson").results(),
        "m",
        LATER,
        [-0.02111773, 0.07315206],
        1e-7,
    );
    halves("poisson").refuses(&["d.csv:2", "is not a count", "quasipoisson"]);
}

#[test]
fn survey_weights_bring_a_warning_until_the_errors_are_robust() {
    let csv = "ill,x,w\n0,1,0.4\n1,2,2.5\n0,3,1.2\n1,4,0.7\n1,1,1.1\n0,2,3.2\n";
    let [usual, robust] = ["model", "robust"].map(|errors| {
        let keys = format!(
            "data = 'd'; formula = 'ill ~ x'; family = 'binomial'; weights = 'w'; errors = '{errors}'"
        );
        book(csv, &[block("glm m", &keys)]).results().warnings
    });
    assert_holds(&usual, &["not whole numbers", "robust"]);
    assert_eq!(robust, "");
}

#[test]
fn one_event_at_most_in_a_row_is_no_overdispersion() {
    let mut csv = String::from("event,years\n");
    for person in 0..400 {
        // Those with an event leave early, which makes Pearson's statistic large.
        let line = if person % 10 == 0 { "1,0.05" } else { "0,5" };
        writeln!(csv, "{line}").unwrap();
    }
    let keys = "data = 'd'; formula = 'event ~ offset(log(years))'; family = 'poisson'";
    let results = book(&csv, &[block("glm m", keys)]).results();
    assert!(results.numbers("m.summary", "dispersion")[0] > 10.0);
    assert_eq!(results.warnings, "");
}

#[test]
fn a_row_without_time_at_risk_is_left_out_unless_it_has_events() {
    let rates = |last: &str| {
        let keys = "data = 'd'; formula = 'deaths ~ offset(log(years))'; family = 'poisson'";
        book(
            &format!("deaths,years\n3,100\n5,300\n{last}\n"),
            &[block("glm m", keys)],
        )
    };
    let results = rates("0,0").results();
    assert_term(
        &results,
        "m",
        "(Intercept)",
        [0.02f64.ln(), 0.125f64.sqrt()],
        1e-8,
    );
    assert_eq!(results.summary("m")["n_rows"], 2);
    rates("1,0").refuses(&["d.csv:4"]);
}

#[test]
fn keys_that_contradict_each_other_are_refused() {
    infants(
        "family = 'poisson'; errors = 'model'; cluster = 'county'",
        "",
    )
    .refuses(&["`cluster` has no effect"]);
    infants("family = 'poisson'; link = 'cloglog'", "").refuses(&["needs the binomial family"]);
    let keys = "data = 'd'; formula = 'deaths ~ (1 | county)'; family = 'quasipoisson'";
    book(&example_data("nc-sids.csv"), &[block("glm m", keys)]).refuses(&["no likelihood"]);
}
