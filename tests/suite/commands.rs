//! The smaller commands.

use crate::support::{Book, assert_holds};

#[test]
fn init_writes_a_book_that_builds_locks_and_checks() {
    let book = Book::empty().with(".gitignore", "mine");
    for command in ["init", "build", "lock", "check"] {
        assert!(
            !book.run(&[command]).exits(0).stderr.contains("warning"),
            "{command}"
        );
    }
    assert_eq!(book.read(".gitignore"), "mine\n/book/\n/.yearbook/\n");
    assert_holds(&book.read(".gitattributes"), &["/reports/data/** -text"]);
    assert_holds(
        &book.read(".github/workflows/yearbook.yml"),
        &["yearbook check"],
    );
    assert_holds(
        &book.read("book/mortality/index.html"),
        &["Deaths in hospital, 2025", "simulated"],
    );
    book.run(&["init"])
        .exits(2)
        .says(&["book.toml", "nothing was written"]);

    let page = book.read("book/mortality/index.html");
    book.run(&["init", "--templates"]).exits(0);
    book.run(&["build"]).exits(0);
    assert!(
        book.path("templates/style.css").exists() && book.read("book/mortality/index.html") == page
    );
}

#[test]
fn results_are_json_with_null_for_what_is_missing() {
    let book = Book::new(
        "```{sql} q\nselect 1 / 2 as half, null as absent, 1e999 as endless, '06037' as code, 3 as whole\n```",
    );
    let rows = r#"[{"half":0.5,"absent":null,"endless":null,"code":"06037","whole":3}]"#;
    let expected = format!(
        r#"{{"format":1,"reports":{{"report":{{"q":{{"kind":"sql","tables":{{"rows":{rows}}}}}}}}}}}"#
    );
    assert_eq!(book.run(&["results"]).exits(0).stdout.trim(), expected);
}

#[test]
fn blocks_and_completions_need_no_book() {
    let book = Book::empty();
    book.run(&["blocks"]).exits(0).says(&["funnel", "claim"]);
    book.run(&["blocks", "funnel"]).exits(0).says(&[
        "`overdispersion`",
        "**`units`**",
        "```{funnel}",
    ]);
    book.run(&["blocks", "funel"]).exits(2).says(&["`funnel`"]);
    book.run(&["completions", "bash"])
        .exits(0)
        .says(&["--no-cache"]);
}

#[test]
fn slips_in_the_settings_name_their_remedy() {
    Book::new("Text")
        .with_settings("suppress-below = 5")
        .refuses(&["put it under a line `[disclosure]`"]);
    Book::new("Text")
        .with_settings("[params]\nannée = 2024")
        .refuses(&["without accents"]);
    Book::new("Text")
        .with_settings("[params]\nper = 100'000")
        .refuses(&["no thousands separator"]);
    Book::new("{{\u{a0}1 }}").refuses(&["non-breaking space"]);
}
