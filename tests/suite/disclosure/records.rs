//! Downloads, the lock and checksums.

use super::{AREAS, block, book, rates, rows};
use crate::support::{Book, assert_holds, files_in};

const PROSE: &str =
    "Said: {{ r.estimate | num(0) }}. {% if r.units[3].events > 40 %}Many.{% endif %}";

fn locked() -> Book {
    let funnel = block(
        "funnel f",
        "data = 'd'; unit = 'area'; events = 'deaths'; population = 'population'; indicator = 'rate'; caption = 'F'",
    );
    let book = book(AREAS, &[&rates("r", &["area"]), &funnel, PROSE].concat());
    book.write(
        "book.toml",
        book.read("book.toml")
            .replace("[book]", "[book]\nreproduce = true"),
    );
    book.run(&["lock"]).exits(0);
    book
}

#[test]
fn downloads_and_the_lock_have_only_the_printed_digits() {
    let book = locked();
    assert_holds(&rows(&book, "r"), &["Elm,43,19000,226.3,163.8,304.8"]);
    let downloads = files_in(&book.path("book/report/data"))
        .into_values()
        .map(|bytes| String::from_utf8(bytes).unwrap());
    for text in downloads.chain([book.read("yearbook.lock")]) {
        let decimals = text.split('.').skip(1).map(|rest| {
            rest.trim_start_matches('0')
                .chars()
                .take_while(char::is_ascii_digit)
                .count()
        });
        assert!(decimals.max() <= Some(4), "{text}");
    }
}

#[test]
fn nothing_that_is_published_depends_on_which_hidden_count_is_which() {
    let published = |csv: &str| {
        let book = book(csv, &(rates("r", &["area"]) + PROSE));
        book.write(
            "book.toml",
            book.read("book.toml")
                .replace("[book]", "[book]\nreproduce = true"),
        );
        book.run(&["lock"]).exits(0);
        assert_holds(&book.html(), &["checksums are withheld"]);
        (files_in(&book.path("book")), book.read("yearbook.lock"))
    };
    assert!(
        published(AREAS)
            == published(
                &AREAS
                    .replace("Ash,1", "Ash,3")
                    .replace("Birch,4", "Birch,2")
            )
    );
}

#[test]
fn check_names_the_data_file_without_its_checksum() {
    let book = locked();
    book.write(
        "reports/report.md",
        book.read("reports/report.md").replace("Said:", "It was"),
    );
    book.run(&["check"]).exits(0);
    book.write("reports/data/d.csv", AREAS.replace("43", "39"));
    book.run(&["check"]).exits(1).says(&["d.csv", "Many."]);
}

#[test]
fn the_cache_changes_nothing() {
    let book = locked();
    book.html();
    let first = files_in(&book.path("book"));
    book.html();
    assert!(first == files_in(&book.path("book")));
}

#[test]
fn a_table_is_sorted_by_its_rounded_counts() {
    let pages = ["Ash,11\nBirch,9", "Ash,9\nBirch,11"].map(|rows| {
        let blocks = block("data d", "file = 'data/d.csv'; counts = 'deaths'")
            + &block("table t", "data = 'd'; sort = '-deaths'");
        let book = Book::new(&blocks).with_data("d.csv", format!("area,deaths\n{rows}\n"));
        book.with_settings("[disclosure]\nround-to = 5").html()
    });
    assert_eq!(pages[0], pages[1]);
}
