//! The edition for review and the list of revisions in a browser, and the lock in Git.

use std::path::PathBuf;
use std::process::Command;

use super::output_of;
use crate::support::{Book, Outcome, PROJECT, block, files_in, replace_in};

const NEEDS: &str = "set CHROMIUM, AXE_SCRIPT, and NODE_PATH for playwright-core, as .ci/run does";

fn drive(pages: &[PathBuf]) {
    std::env::var("CHROMIUM").expect(NEEDS);
    let script = format!("{PROJECT}/tests/suite/elsewhere/review.cjs");
    output_of(Command::new("node").arg(script).args(pages));
}

fn example_book() -> Book {
    let book = Book::empty().with(
        "book.toml",
        std::fs::read(format!("{PROJECT}/book.toml")).unwrap(),
    );
    for (name, bytes) in files_in(format!("{PROJECT}/reports").as_ref()) {
        book.write(&format!("reports/{name}"), bytes);
    }
    book
}

#[test]
#[ignore = "needs Chromium, Playwright and axe-core"]
fn trails_open_by_keyboard_and_axe_finds_no_violation() {
    let (book, ids) = (example_book(), ["cabg", "hip-register", "standardisierung"]);
    book.run(
        &[
            &["build", "--review"],
            &ids.map(|id| ["--report", id]).concat()[..],
        ]
        .concat(),
    )
    .exits(0);
    drive(&ids.map(|id| book.path(&format!("book-review/{id}/index.html"))));
}

#[test]
#[ignore = "needs Chromium, Playwright and axe-core"]
fn axe_finds_no_violation_in_a_list_of_revisions() {
    let book = example_book();
    book.run(&["lock", "--report", "cabg"]).exits(0);
    book.write("old.lock", book.read("yearbook.lock"));
    replace_in(
        &book,
        "reports/data/cabg.csv",
        "Bellevue,second,80,2,",
        "Bellevue,second,80,3,",
    );
    book.run(&["lock", "--report", "cabg"]).exits(0);
    book.write(
        "page.html",
        book.run(&["diff", "old.lock", ".", "--output", "html"])
            .exits(0)
            .stdout,
    );
    drive(&[book.path("page.html")]);
}

/// Edits that Git can merge in the text and the data, each at a place of its own.
const EDITS: [(&str, &str, &str); 8] = [
    (
        "reports/report.md",
        "# Title\n",
        "# Title\n\nA new first paragraph.\n",
    ),
    ("reports/report.md", "Ash took", "Ash needed"),
    (
        "reports/report.md",
        "## Beds\n",
        "## Staff\n\nA new section on {{ d[1].days }}.\n\n## Beds\n",
    ),
    ("reports/report.md", "Beds: ", "Places: "),
    (
        "reports/report.md",
        "Between.\n",
        "Between.\n\n```{table} more\ndata = 'e'\n```\n",
    ),
    (
        "reports/report.md",
        "The end.",
        "The end.\n\nA new last paragraph with {{ e[0].beds }}.",
    ),
    ("reports/data/f.csv", "7", "8"),
    ("reports/data/g.csv", "5", "6"),
];

fn edited(edits: &[(&str, &str, &str)]) -> Book {
    let data = ["d", "e", "f", "g"].map(|name| {
        block(
            &format!("data {name}"),
            &format!("file = 'data/{name}.csv'"),
        )
    });
    let text = "## Waits\n\nAsh took {{ d[0].days }}.\n\nOne.\n\n## Beds\n\nTwo.\n\nBeds: {{ e[0].beds }}.\n\nThree.\n\nBetween.\n\n\
                F: {{ f.n }}.\n\nG: {{ g.n }}.\n\nThe end.\n";
    let book = Book::new(&format!("# Title\n\n{}{text}", data.concat()))
        .with_data("d.csv", "hospital,days\nAsh,12\nBirch,30\n")
        .with_data("e.csv", "hospital,beds\nAsh,100\nBirch,200\n")
        .with_data("f.csv", "n\n7\n")
        .with_data("g.csv", "n\n5\n");
    for (file, old, new) in edits {
        replace_in(&book, file, old, new);
    }
    book.run(&["lock"]).exits(0);
    book
}

#[test]
#[ignore = "needs Git"]
fn git_merges_the_locks_of_two_branches_into_that_of_both() {
    let (base, branches) = (edited(&[]), EDITS.map(|edit| edited(&[edit])));
    for first in 0..EDITS.len() {
        for second in 0..first {
            let locks =
                [&branches[first], &base, &branches[second]].map(|own| own.path("yearbook.lock"));
            let merged = Outcome::of(
                Command::new("git")
                    .args(["merge-file", "--stdout"])
                    .args(locks),
            )
            .exits(0)
            .stdout;
            assert_eq!(
                merged,
                edited(&[EDITS[first], EDITS[second]]).read("yearbook.lock")
            );
        }
    }
}
