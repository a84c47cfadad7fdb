//! What a laid-out table leaves in its downloads, the lock and the PDF.

use super::table;
use crate::support::{assert_holds, replace_in};

const RICH: &str = "columns = ['area', { label = 'Both', cell = '{{ deaths }} of {{ population }}' }, 'rate']; \
                    across = 'year'; group = 'region'; totals = 'rows'; shade = ['rate']";

#[test]
fn the_download_is_tidy_and_its_totals_stand_apart() {
    let book = table("columns = ['area', 'deaths']; across = 'year'; totals = 'rows'");
    book.html();
    let [rows, totals] =
        ["tbl-t", "tbl-t.2"].map(|name| book.read(&format!("book/report/data/{name}.csv")));
    assert_eq!(rows.lines().count(), 7);
    assert_holds(&rows, &["year,area,deaths", "2024,Birch,40"]);
    assert_holds(&totals, &["2023,Total,90", "2024,Total,120"]);
}

#[test]
fn check_sees_a_changed_total_and_a_changed_pattern() {
    let book = table(RICH);
    book.run(&["lock"]).exits(0);
    book.run(&["check"]).exits(0);
    replace_in(&book, "reports/data/d.csv", "2024,40,", "2024,41,");
    book.run(&["check", "--all"])
        .exits(1)
        .says(&["41 of 9,000", "121 of 12,000"]);
}

#[cfg(feature = "pdf")]
#[test]
fn the_templates_of_the_first_release_take_every_layout() {
    let book = table(RICH);
    let released = format!(
        "{}/tests/formats/1-example/templates",
        crate::support::PROJECT
    );
    for (name, bytes) in crate::support::files_in(released.as_ref()) {
        book.write(&format!("templates/{name}"), bytes);
    }
    assert!(!book.read("templates/report.typ").contains("tabulate"));
    book.run(&["build"]).exits(0);
    assert!(book.path("book/report/report.pdf").exists());
    assert_holds(
        &book.read("book/report/index.html"),
        &["colspan=\"2\"", "120 of 12,000"],
    );
}
