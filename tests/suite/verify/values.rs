//! The values that `check` compares.

use super::{DATA, REPORT, changes, locked};
use crate::support::{Book, assert_holds, files_in, replace_in};

#[test]
fn one_changed_death_count_is_named_with_its_hospital_values_and_file() {
    let book = locked();
    replace_in(
        &book,
        DATA,
        "Bellevue,second,80,2,",
        "Bellevue,second,80,9,",
    );
    let before = files_in(&book.path(""));
    let outcome = book.run(&["check"]).exits(1).says(&[
        "cause: data file reports/data/cabg.csv",
        "reports/report.md:5: Table 1 (tbl-ny-table), Bellevue, observed: 2 → 9",
        "reports/report.md:3: text, Bellevue, u.estimate | num(2): 1.34 → 6.05",
        "406 → 413",
    ]);
    assert_holds(
        outcome.stdout.lines().nth(1).unwrap(),
        &["Bellevue, flag: within → high-alarm"],
    );
    assert_eq!(files_in(&book.path("")), before);

    assert_eq!(
        changes(&book)[0]["causes"],
        serde_json::json!([{ "kind": "data-file", "name": DATA }])
    );
    book.run(&["check", "--output", "junit"])
        .exits(1)
        .says(&["<testsuites tests=\"1\" failures=\"1\"", "Bellevue"]);
    book.run(&["check", "--output", "github"]).exits(1).says(&[
        "::error file=reports/report.md,line=5,",
        "%0ACause: data file",
    ]);
    book.run(&["lock"]).exits(0);
    book.run(&["check"]).exits(0);
}

#[test]
fn saving_again_reordering_and_rewording_do_not_fail() {
    let book = locked();
    // This table prints the rows in the order of the file.
    replace_in(&book, REPORT, "```{table} all\ndata = \"cabg\"\n```", "");
    book.run(&["lock"]).exits(0);
    let data = book.read(DATA);
    let (head, rows) = data.split_once('\n').unwrap();
    let reversed: Vec<&str> = rows.lines().rev().collect();
    book.write(
        DATA,
        format!("\u{feff}{head}\r\n{}\r\n", reversed.join("\r\n")).replace(',', ";"),
    );
    replace_in(
        &book,
        REPORT,
        "There were {{ ny.units.observed | sum }} deaths in {{ ny.n_units }}",
        "New.\n\n{{ny.n_units}} and {{ ny.n_units }}",
    );
    replace_in(
        &book,
        REPORT,
        "{% for u in ny.units[:3] %}{{ u.unit }}: {{ u.",
        "{% for h in ny.units[:3] %}{{ h.unit }} had {{ h.",
    );
    replace_in(
        &book,
        REPORT,
        "caption = \"Deaths\"",
        "caption = \"Other words\"",
    );
    for name in [REPORT, "book.toml", "yearbook.lock"] {
        replace_in(&book, name, "\n", "\r\n");
    }
    book.run(&["check"]).exits(0);
}

#[test]
fn a_number_that_is_not_in_the_lock_fails() {
    let book = locked();
    replace_in(
        &book,
        REPORT,
        "There were",
        "{{ ny.phi | num(4) }} There were",
    );
    book.run(&["check"])
        .exits(1)
        .says(&["reports/report.md:1: text, ny.phi | num(4): new"]);
}

#[test]
fn digits_that_are_not_printed_must_agree_within_the_tolerance() {
    let book = Book::new("```{data} d\nfile = \"data/d.csv\"\n```\n\n{{ d.x | num(1) }}")
        .with_data("d.csv", "x\n1.23\n");
    book.run(&["lock"]).exits(0);
    book.write("reports/data/d.csv", "x\n1.2300001\n");
    book.run(&["check"]).exits(0);
    book.write("reports/data/d.csv", "x\n1.2301\n");
    assert_eq!(changes(&book)[0]["kind"], "unprinted");
}

#[test]
fn a_unit_or_report_that_comes_or_goes_is_a_change() {
    let book = locked();
    replace_in(&book, DATA, "Lenox Hill", "Lennox Hill");
    book.write("reports/new.md", "# New");
    book.run(&["check"]).exits(1).says(&[
        "Lenox Hill: removed",
        "Lennox Hill: new",
        "report new: new",
    ]);
    book.run(&["lock", "--report", "new"]).exits(0);
    book.run(&["check", "--report", "new"]).exits(0);
    book.run(&["check", "--report", "report"])
        .exits(1)
        .says(&["Lenox Hill: removed"]);
}

#[test]
fn a_number_that_takes_the_place_of_another_is_a_change() {
    let book = locked();
    replace_in(
        &book,
        REPORT,
        "{{ ny.units.observed | sum }}",
        "{{ ny.n_units }}",
    );
    book.run(&["check"]).exits(1).says(&["406 → 33"]);
}
