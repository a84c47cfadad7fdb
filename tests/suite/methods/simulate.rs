//! The reference values are sums over the Poisson distribution, from R 4.2.

use super::{block, book, example_data, showing};
use crate::support::{Book, assert_holds, assert_near, words_of};

fn study(keys: &str, prose: &str) -> Book {
    let units = "data = 'd'; where = \"period = 'second'\"; unit = 'hospital'";
    let counts = format!("{units}; observed = 'deaths'; expected = 'expected'");
    let blocks = [
        block("funnel tail", &format!("{counts}; limits = 'tail'")),
        block("funnel twin", &format!("{counts}; limits = 'tail'")),
        block("funnel normal", &format!("{counts}; limits = 'normal'")),
        block(
            "funnel few",
            &counts.replace("'second'", "'second' and cases > 500"),
        ),
        block(
            "funnel mean",
            &format!("{units}; indicator = 'estimate'; value = 'emr'; se = 'emr'"),
        ),
        block("indirect crude", &counts),
        block("shrink shrunk", &counts),
        block("simulate s", keys),
        prose.to_owned(),
    ];
    book(&example_data("cabg.csv"), &blocks)
}

#[test]
fn the_results_are_within_their_monte_carlo_errors_of_the_exact_values() {
    let results = study(
        "of = ['tail', 'normal', 'crude']; ratio = [1, 2]; runs = 3300",
        "",
    )
    .results();
    for (row, column, exact) in [
        (0, "false_alarm", 0.00064811),
        (1, "power", 0.41331223),
        (0, "bias", 0.0),
        (0, "rmse", 0.38607412),
        (2, "false_alarm", 0.00314820),
        (3, "power", 0.53662699),
        (4, "coverage", 0.9674035),
    ] {
        let error = results.numbers("s.methods", &format!("{column}_se"))[row];
        assert!(0.0 < error && error < 0.01, "{column}: {error}");
        assert_near(&results.rows("s.methods")[row][column], exact, 3.0 * error);
    }
    assert!(results.rows("s.methods")[0]["coverage"].is_null());
}

#[test]
fn all_methods_and_threads_see_the_same_draws() {
    let book = study(
        "of = ['tail', 'twin']; ratio = 2; spread = 0.3; runs = 500",
        "",
    );
    let results = book.results();
    for column in ["power", "false_alarm", "rmse"] {
        let both = results.numbers("s.methods", column);
        assert_eq!(both[0], both[1]);
    }
    // Ordinary units that differ pass limits for chance alone far more often.
    assert!(results.numbers("s.methods", "false_alarm")[0] > 0.01);
    let [one, three] = ["1", "3"].map(|jobs| {
        book.run(&["results", "--no-cache", "--jobs", jobs])
            .exits(0)
            .stdout
    });
    assert!(one == three);
}

#[test]
fn shrinkage_has_less_error_overall_and_more_bias_for_the_outlier() {
    let results = study(
        "of = ['crude', 'shrunk']; ratio = 2; spread = 0.2; runs = 200",
        "",
    )
    .results();
    let [rmse, bias] = ["rmse", "outlier_bias"].map(|column| results.numbers("s.methods", column));
    assert!(rmse[1] < 0.7 * rmse[0], "{rmse:?}");
    assert!(bias[0].abs() < 0.15 && bias[1] < -0.4, "{bias:?}");
}

#[test]
fn exhibits_and_method_use_the_labels() {
    let keys = "of = ['tail', 'crude']; runs = 100; labels = { tail = 'Exact <tails>', crude = 'Intervals' }";
    let page = study(
        keys,
        &showing("s", &["table", "power", "false-alarms", "outlier"]),
    )
    .html();
    assert_holds(&page, &["Exact &lt;tails&gt;"]);
    assert_holds(
        &words_of(&page),
        &[
            "Monte Carlo errors are at most",
            "100 simulated sets",
            "33 units",
            "Morris",
        ],
    );
}

#[test]
fn what_cannot_be_simulated_is_refused() {
    study("of = ['tail', 'few']", "").refuses(&["different units"]);
    study("of = ['mean']", "").refuses(&["not one count for each unit"]);
    study("of = ['tail', 'tail']", "").refuses(&["each only once"]);
    study("of = ['d']", "").refuses(&["`funnel`"]);
}
