use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Gamma, Poisson};

use super::{book_of, fence, reversed, showing};
use crate::support::{Book, assert_holds, assert_near};

/// Two towns over 30 weeks, with an outbreak in one of them in week 28.
fn towns() -> String {
    let cases = |town: usize, week: usize| {
        if (town, week) == (1, 28) {
            40
        } else {
            (week * 7 + town * 3) % 5
        }
    };
    let rows = (0..2).flat_map(|town| {
        (1..=30).map(move |week| format!("T{town},{week},{}\n", cases(town, week)))
    });
    format!("town,week,cases\n{}", rows.collect::<String>())
}

fn outbreak(csv: &str, keys: &str, prose: &str) -> Book {
    let keys = format!("data = 'd'\nunit = 'town'\ntime = 'week'\nevents = 'cases'\n{keys}");
    book_of(&[("d", csv)], &(fence("outbreak", "o", &keys) + prose))
}

#[test]
fn the_constant_model_agrees_with_quadrature() {
    // The posterior on a grid of λ and ν in R 4.2, under the same priors.
    let keys = "data = 'd'\nunit = 'state'\ntime = 'week'\nevents = 'cases'\npopulation = 'population_share'\n\
        endemic = 'constant'\noverdispersion = false";
    let measles = include_str!("../../../reports/data/measles-germany.csv");
    let results = book_of(&[("d", measles)], &fence("outbreak", "o", keys)).results();
    assert_near(
        &results.row("o.terms", "term", "lambda")["estimate"],
        0.8512,
        0.003,
    );
    assert_near(&results.row("o.terms", "term", "nu")["upper"], 3.852, 0.05);
    assert_near(&results.summary("o")["p_d"], 2.0, 0.3);
    assert_eq!(results.numbers("o.forecast", "time"), [157.0; 16]);
}

#[test]
fn a_held_out_outbreak_raises_the_only_alarm_whatever_the_order_of_the_rows() {
    let [results, again] =
        [towns(), reversed(&towns())].map(|csv| outbreak(&csv, "holdout = 5", "").results());
    assert_eq!(results.rows("o.rows"), again.rows("o.rows"));
    assert_eq!(results.rows("o.forecast").len(), 10);
    assert_eq!(results.numbers("o.alarms", "observed"), [40.0]);
    let [observed, endemic, epidemic] =
        ["observed", "endemic", "epidemic"].map(|part| results.numbers("o.times", part));
    assert!((0..29).all(|time| (endemic[time] + epidemic[time] - observed[time]).abs() < 1e-9));
}

#[test]
fn held_out_counts_do_not_reach_the_fit() {
    let [usual, changed] = [towns(), towns().replace("28,40", "28,1")]
        .map(|csv| outbreak(&csv, "holdout = 5\ndraws = 200", "").results());
    assert_eq!(usual.rows("o.terms"), changed.rows("o.terms"));
}

#[test]
fn a_missing_count_and_a_short_run_are_said() {
    let exhibits = showing(
        "o",
        &[
            "split",
            "predictions",
            "alarms",
            "forecast",
            "terms",
            "units",
            "endemic",
        ],
    );
    let book = outbreak(
        &towns().replace("T0,7,4\n", ""),
        "trend = 'rw2'\nseason = 5\nchains = 2\ndraws = 100",
        &exhibits,
    );
    assert_holds(
        &book.results().warnings,
        &["`T0 at 7`", "not as 0", "did not converge"],
    );
    assert_holds(&book.html(), &["did not converge", "random walk"]);
}

#[test]
fn a_time_without_any_count_has_no_total() {
    let csv = towns()
        .replace("T0,7,4\n", "T0,7,\n")
        .replace("T1,7,2\n", "T1,7,\n");
    let book = outbreak(&csv, "chains = 1\ndraws = 20", &showing("o", &["split"]));
    let results = book.results();
    let unknown = results
        .rows("o.times")
        .iter()
        .filter(|row| row["observed"].is_null());
    assert_eq!(unknown.map(|row| &row["time"]).collect::<Vec<_>>(), [7, 8]);
    assert!(!book.html().contains("NaN"));
}

#[test]
fn what_the_model_cannot_take_is_refused() {
    outbreak(&towns().replace(",30,", ",32,"), "", "")
        .refuses(&["not evenly spaced", "`29` is followed by `32`"]);
    outbreak(&towns().replace("28,40", "28,-4"), "", "").refuses(&["d.csv:59", "negative"]);
    outbreak(&towns(), "holdout = 28", "").refuses(&["at least 4 times"]);
    outbreak(&towns(), "harmonics = 2", "").refuses(&["`season` is needed"]);
    outbreak(&towns(), "endemic = 'constant'\ntrend = 'rw2'", "")
        .refuses(&["`trend` has no effect"]);
}

#[test]
fn a_skipped_week_53_is_said_and_dutch_quarters_run_on() {
    for (times, warns) in [
        ("2020-W51 2020-W52 2021-W01 2021-W02", true),
        ("2020-W52 2020-W53 2021-W01 2021-W02", false),
        ("2021-W51 2021-W52 2022-W01 2022-W02", false),
        ("2023KW03 2023KW04 2024KW01 2024KW02", false),
    ] {
        let rows: String = times
            .split(' ')
            .map(|time| format!("T,{time},3\n"))
            .collect();
        let book = outbreak(
            &format!("town,week,cases\n{rows}"),
            "endemic = 'constant'\ndraws = 100",
            "",
        );
        assert_eq!(
            book.results()
                .warnings
                .contains("week 53 is missing in `2020`"),
            warns,
            "{times}"
        );
    }
}

/// One town's negative binomial counts of size 5, whose mean is `endemic` plus λ times the count before.
fn series(endemic: f64, lambda: f64) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let (mut csv, mut count) = (String::from("town,week,cases\n"), endemic);
    for week in 1..=300 {
        let mean = (endemic + lambda * count) * rng.sample(Gamma::new(5.0, 0.2).unwrap());
        count = rng.sample(Poisson::new(mean).unwrap());
        csv += &format!("T,{week},{count}\n");
    }
    csv
}

#[test]
fn noise_is_no_transmission_when_the_whole_count_is_overdispersed() {
    let [epidemic, total] = ["true", "'total'"].map(|kind| {
        let keys = format!("endemic = 'constant'\noverdispersion = {kind}");
        outbreak(&series(30.0, 0.0), &keys, "").results()
    });
    assert_holds(
        &epidemic.warnings,
        &["autocorrelation", "contradicts", "\"total\""],
    );
    assert_eq!(total.warnings, "");
    assert_near(
        &total.row("o.terms", "term", "lambda")["estimate"],
        0.0,
        0.1,
    );
    assert_near(&total.row("o.terms", "term", "psi")["estimate"], 5.0, 1.0);
}

#[test]
fn transmission_is_found_when_the_whole_count_is_overdispersed() {
    let keys = "endemic = 'constant'\noverdispersion = 'total'";
    let book = outbreak(&series(10.0, 0.6), keys, &showing("o", &["split"]));
    let results = book.results();
    assert_near(
        &results.row("o.terms", "term", "lambda")["estimate"],
        0.6,
        0.1,
    );
    assert_near(&results.summary("o")["autoregression"], 0.6, 0.1);
    assert_holds(&book.html(), &["The whole count is negative binomial"]);
}

#[test]
fn one_series_has_no_variation_between_units() {
    let keys = "season = 52\noverdispersion = 'total'\ndraws = 300";
    let book = outbreak(&series(10.0, 0.3), keys, &showing("o", &["terms"]));
    let terms = format!("{:?}", book.results().rows("o.terms"));
    assert!(
        terms.contains("lambda") && !terms.contains("unit_sd"),
        "{terms}"
    );
    assert!(!book.html().contains("unit effects"));
}
