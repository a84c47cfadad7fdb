//! Which inputs `check` names.

use super::{REPORT, WAITS, changes, locked, swap_waits, waits};
use crate::support::{Book, block, replace_in};

/// For each change what it is of, and the names of its causes.
fn causes(book: &Book) -> Vec<String> {
    let mut lines = Vec::new();
    for change in changes(book) {
        let names = change["causes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|own| own["name"].as_str().unwrap());
        lines.push(format!(
            "{}: {}",
            change["column"].as_str().unwrap(),
            Vec::from_iter(names).join(", ")
        ));
    }
    lines.sort();
    lines
}

#[test]
fn blocks_parameters_and_versions_are_causes() {
    let book = locked();
    book.run(&["check", "--param", "period=first"])
        .exits(1)
        .says(&["cause: parameter period (second → first)"]);
    replace_in(&book, "yearbook.lock", env!("CARGO_PKG_VERSION"), "0.0.1");
    book.run(&["check"]).exits(0);
    replace_in(&book, REPORT, "caption =", "limits = \"normal\"\ncaption =");
    book.run(&["check"])
        .exits(1)
        .says(&["cause: block ny; Yearbook version 0.0.1"]);
}

#[test]
fn the_text_alone_is_the_cause_if_the_cells_are_the_same() {
    let book = waits("{{ d[0].days }} and {{ d[1].days }}");
    replace_in(&book, REPORT, "d[0].days", "d[0].days + 1");
    replace_in(&book, WAITS, "30", "31");
    assert_eq!(
        causes(&book),
        [
            "d[0].days + 1: reports/report.md",
            "d[1].days: reports/data/d.csv"
        ]
    );
}

#[test]
fn a_file_is_no_cause_for_a_column_that_does_not_read_what_has_changed() {
    let query = "```{sql} q\nselect hospital, days * 7 as wait, beds, staff from d join e using (hospital)\n```\n\n";
    let book = waits("").with_data("e.csv", "hospital,staff\nAsh,5\nBirch,6\n");
    book.append(
        &[
            &block("data e", "file = 'data/e.csv'"),
            query,
            &block("table t", "data = 'q'"),
        ]
        .concat(),
    );
    book.run(&["lock"]).exits(0);
    replace_in(&book, WAITS, "200", "201");
    replace_in(&book, "reports/data/e.csv", "Ash,5", "Ash,8");
    assert_eq!(
        causes(&book),
        ["beds: reports/data/d.csv", "staff: reports/data/e.csv"]
    );
}

#[test]
fn a_block_that_gives_what_it_gave_is_no_cause() {
    let book = waits("```{sql} q\nselect hospital from d\n```\n\n{{ q | length * d[0].days }}");
    replace_in(&book, REPORT, "select hospital", "select  d.hospital");
    replace_in(&book, WAITS, "12", "13");
    assert_eq!(
        causes(&book),
        ["q | length * d[0].days: reports/data/d.csv"]
    );
}

#[test]
fn a_variable_that_flips_a_verdict_is_the_text() {
    let book = waits(
        "{% set goal = 18 %}\n\nBirch {% if d[1].days > goal %}missed{% else %}met{% endif %} it.",
    );
    replace_in(&book, REPORT, "18", "40");
    replace_in(&book, WAITS, "200", "201");
    assert_eq!(causes(&book), [": reports/report.md"]);
}

#[test]
fn verdicts_come_first_then_the_text_then_the_tables() {
    let table = block("table t", "data = 'd'");
    let book = waits(
        &(table
            + "{{ d[0].days }} days.\n\nAsh is {% if d[0].days > 18 %}slow{% else %}fast{% endif %}."),
    );
    swap_waits(&book);
    let text = book.run(&["check"]).exits(1).stdout;
    let places = [
        "Ash is fast. → Ash is slow.",
        "d[0].days: 12 → 30",
        "tbl-t, Ash, days",
    ]
    .map(|own| text.find(own).unwrap());
    assert!(places.is_sorted(), "{text}");
    assert_eq!(changes(&book)[0]["kind"], "flag");
}

#[test]
fn a_heading_has_no_cause_in_a_column_that_the_table_does_not_read() {
    let book = waits(&block(
        "table t",
        "data = 'd'; columns = [{ name = 'days', label = 'Old' }]",
    ));
    replace_in(&book, REPORT, "Old", "New");
    replace_in(&book, WAITS, "200", "201");
    assert_eq!(causes(&book), ["headings: t"]);
}
