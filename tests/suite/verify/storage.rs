//! The lock as a file that lives in Git.

use super::{REPORT, locked, waits};
use crate::support::{Book, replace_in};

#[test]
fn a_missing_damaged_or_newer_lock_is_explained() {
    let book = Book::new("Text");
    book.run(&["check"])
        .exits(2)
        .says(&["no yearbook.lock", "yearbook lock"]);
    book.run(&["check", "--output", "json"])
        .exits(2)
        .says(&["\"status\": \"error\""]);
    book.write("yearbook.lock", "format = 1\nno toml\n");
    book.run(&["check"])
        .exits(2)
        .says(&["yearbook.lock:2", "version control"]);
    book.write("yearbook.lock", "format = 99\nanything else\n");
    for command in ["check", "lock"] {
        book.run(&[command])
            .exits(2)
            .says(&["newer format 99", "upgrade"]);
    }
}

#[test]
fn a_new_section_only_adds_its_own_lines() {
    let book = locked();
    book.append("\n\n## Later\n\nLast words.");
    book.run(&["lock"]).exits(0);
    let old = book.read("yearbook.lock");
    replace_in(
        &book,
        REPORT,
        "There were",
        "## New\n\nA new paragraph.\n\nThere were",
    );
    book.run(&["lock"]).exits(0);
    let new = book.read("yearbook.lock");
    let added = new.lines().count() - old.lines().count();
    let same = old
        .lines()
        .zip(new.lines())
        .take_while(|(a, b)| a == b)
        .count();
    assert!(
        added < 10 && old.lines().skip(same).eq(new.lines().skip(same + added)),
        "{new}"
    );
}

#[test]
fn the_lines_are_those_of_the_text_as_it_is_now() {
    let book = waits("Ash took {{ d[0].days }}.");
    replace_in(&book, REPORT, "Ash took", "One.\n\nTwo.\n\nAsh took");
    super::swap_waits(&book);
    book.run(&["check"])
        .exits(1)
        .says(&["reports/report.md:9: text, Ash, d[0].days: 12 → 30"]);
}

#[test]
fn a_merge_conflict_is_named_and_is_not_locked_over() {
    let book = waits("Ash took {{ d[0].days }}.");
    let line = "text = \"Ash took 12.\"\n";
    replace_in(
        &book,
        "yearbook.lock",
        line,
        &format!("<<<<<<< HEAD\n{line}=======\n{line}>>>>>>> other\n"),
    );
    let lock = book.read("yearbook.lock");
    for command in [&["check"][..], &["lock"], &["diff", ".", "."]] {
        book.run(command).exits(2).says(&[
            "merge conflict",
            "git checkout --ours",
            "then `yearbook check`",
        ]);
    }
    assert_eq!(book.read("yearbook.lock"), lock);
}

#[test]
fn comments_stay_out_of_it() {
    let book = waits("Said. <!-- secret --> {# secret #}{% if d[0].days > 99 %}secret{% endif %}");
    assert!(!book.read("yearbook.lock").contains("secret"));
}

#[test]
fn a_book_that_cannot_be_built_does_not_pass() {
    let mut faults = vec![
        ("report.html", "{{ x | nope }}", "nope"),
        ("index.html", "{{ reports.no.such }}", "index.html"),
        ("revisions.html", "{% if %}", "revisions.html"),
    ];
    faults.extend(cfg!(feature = "pdf").then_some((
        "theme.typ",
        "#let accent = nope(",
        "theme.typ",
    )));
    for (name, text, message) in faults {
        let book = waits("Text.");
        book.write(&format!("templates/{name}"), text);
        book.run(&["check"]).exits(2).says(&[message]);
        assert!(!book.path("book").exists());
    }
}
