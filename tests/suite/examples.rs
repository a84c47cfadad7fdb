//! The example reports, built from the project's own files.

use crate::support::{Book, PROJECT, assert_holds, printed_rows, words_of};

fn page(id: &str, arguments: &[&str]) -> String {
    let scratch = Book::empty();
    let out = scratch.path("out");
    let build = [
        "build",
        PROJECT,
        "--format",
        "html",
        "--no-cache",
        "--report",
        id,
        "--dest-dir",
        out.to_str().unwrap(),
    ];
    scratch.run(&[&build, arguments].concat()).exits(0);
    scratch.read(&format!("out/{id}/index.html"))
}

#[test]
fn new_york_rests_on_exact_tails_and_a_simulated_p_value() {
    let words = words_of(&page("cabg", &[]));
    assert_holds(
        &words,
        &[
            "At 30 of the hospitals",
            "clear evidence that the hospitals differ",
        ],
    );
}

#[test]
fn the_register_gives_the_counts_of_its_file() {
    // Counted with R's `table`.
    let rows = printed_rows(&page("hip-register", &[]));
    assert_eq!(rows[rows.len() - 1], "Total|3,877|3,872|3,717|11,466");
}

#[test]
fn the_primer_is_in_swiss_german() {
    let page = page("standardisierung", &[]);
    assert_holds(&page, &["Tabelle", "6’785", "18.84"]);
    assert!(!page.contains('ß'));
}

#[test]
fn the_variation_report_builds_for_both_periods() {
    assert_holds(&page("variation", &[]), &["667 sudden infant deaths"]);
    assert_holds(
        &page("variation", &["--param", "period=1979"]),
        &["836 sudden infant deaths"],
    );
}

#[test]
fn the_new_york_report_gives_the_published_figures_from_its_data() {
    let scratch = Book::empty();
    scratch
        .run(&[
            "build",
            PROJECT,
            "--report",
            "cabg",
            "--format",
            "html",
            "--no-cache",
            "--dest-dir",
            "out",
        ])
        .exits(0);
    let source = std::fs::read_to_string(format!("{PROJECT}/reports/cabg.md")).unwrap();
    // Giani (2013), chapters 2 to 4.
    let results = [
        "1.57",
        "1.40",
        "0.036",
        "St. Vincents",
        "Univ.Hosp. of Brooklyn",
    ];
    assert_holds(&words_of(&scratch.read("out/cabg/index.html")), &results);
    assert!(results[..4].iter().all(|result| !source.contains(result)));
}
