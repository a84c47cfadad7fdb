//! Each folder of `tests/formats` is a book as a release stored it. They are never rewritten.

use std::path::Path;

use crate::support::{Book, PROJECT, assert_holds, files_in};

pub fn copy_of(folder: &str) -> Book {
    let book = Book::empty();
    for (name, bytes) in files_in(&Path::new(PROJECT).join("tests/formats").join(folder)) {
        book.write(&name, bytes);
    }
    book
}

#[test]
fn the_starter_book_of_format_1_still_checks() {
    copy_of("1").run(&["check"]).exits(0);
}

#[test]
fn the_example_book_of_format_1_still_checks_and_builds_with_its_own_templates() {
    let book = copy_of("1-example");
    book.run(&["check"]).exits(0);
    book.run(&["build"]).exits(0);
    assert_holds(
        &book.read("book/cabg/index.html"),
        &["St. Vincents", "<svg", "<table"],
    );
    assert_eq!(
        book.path("book/cabg/cabg.pdf").exists(),
        cfg!(feature = "pdf")
    );
}

#[test]
fn a_lock_with_checksums_and_all_digits_still_checks_under_disclosure() {
    let book = copy_of("1-disclosure");
    book.run(&["check"])
        .exits(0)
        .says(&["more than is printed"]);
    book.run(&["lock"]).exits(0).says(&["0 changes"]);
    assert!(!book.run(&["check"]).exits(0).stderr.contains("warning"));
}

/// If this fails because a figure or a sentence of the program has changed, raise the version.
#[test]
fn a_lock_of_format_2_still_checks_with_and_without_disclosure() {
    let book = copy_of("2");
    book.run(&["check"]).exits(0);
    book.run(&["lock"]).exits(0).says(&["0 changes"]);
}

#[test]
fn a_file_that_was_pulled_in_format_1_still_belongs_to_its_query() {
    copy_of("pulled-1").run(&["check"]).exits(0);
}
