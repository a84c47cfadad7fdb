//! A book means the same on Linux, macOS and Windows.

use crate::support::{Book, assert_holds, files_in, new_york, replace_in, words_of};

#[test]
fn line_ends_and_backslashes_change_neither_output_nor_verdict() {
    let book = new_york("---\ntitle: Ends\n---\n\n{{ ny.n_units }} units,\nin two lines.\n");
    book.html();
    book.run(&["lock"]).exits(0);
    let before = files_in(&book.path("book/report"));
    for name in [
        "book.toml",
        "yearbook.lock",
        "reports/report.md",
        "reports/data/cabg.csv",
    ] {
        replace_in(&book, name, "\n", "\r\n");
    }
    replace_in(
        &book,
        "reports/report.md",
        "\"data/cabg.csv\"",
        r"'.\data\cabg.csv'",
    );
    book.html();
    assert!(files_in(&book.path("book/report")) == before);
    book.run(&["check"]).exits(0);
}

#[test]
fn accents_in_names_are_found_however_they_are_stored() {
    let (typed, from_a_mac) = ("Z\u{fc}rich", "Zu\u{308}rich");
    for (written, stored) in [(typed, from_a_mac), (from_a_mac, typed)] {
        let blocks = format!(
            "```{{data}} one\nfile = '{written}/{written}.csv'\n```\n\n```{{data}} all\nfile = '{written}/Z?rich.csv'\n```"
        );
        let book = Book::empty()
            .with("book.toml", "")
            .with(
                &format!("reports/{stored}.md"),
                format!("{{{{ one.n + all.n }}}} beds\n\n{blocks}"),
            )
            .with(&format!("reports/{stored}/{stored}.csv"), "n\n21\n");
        book.run(&["build", "--format", "html"]).exits(0);
        assert_holds(
            &words_of(&book.read(&format!("book/{typed}/index.html"))),
            &["42 beds"],
        );
        book.run(&["lock"]).exits(0);
        assert!(!book.read("yearbook.lock").contains(from_a_mac));
    }
}

#[test]
fn capitals_count_on_every_system() {
    let book = new_york("");
    replace_in(&book, "reports/report.md", "data/cabg.csv", "data/CABG.csv");
    book.refuses(&[
        "cannot find `reports/data/CABG.csv`",
        "did you mean `cabg.csv`?",
    ]);
}

#[test]
#[cfg(windows)]
fn a_file_that_another_program_holds_stops_the_build_before_any_is_replaced() {
    use std::os::windows::fs::OpenOptionsExt;
    const SHARE_READING: u32 = 1;

    let book = new_york("");
    book.html();
    let before = files_in(&book.path("book/report"));
    let page = book.path("book/report/index.html");
    let _held = std::fs::File::options()
        .read(true)
        .share_mode(SHARE_READING)
        .open(page)
        .unwrap();
    replace_in(&book, "reports/report.md", "'second'", "'first'");
    book.refuses(&[
        "cannot write `book/report/index.html`",
        "no other program has the file open",
    ]);
    assert!(files_in(&book.path("book/report")) == before);
}
