//! The project's own book.

use super::words_of;
use crate::support::{Book, PROJECT, assert_holds};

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
