//! `pull` and pulled files, as far as they need no database. The rest is in `elsewhere/postgres.rs`.

use crate::support::{Book, Outcome};

pub fn book(query: &str, rest: &str) -> Book {
    Book::new(&format!(
        "```{{data}} d\nfile = \"data/d.csv\"\nsource = \"my-register\"\nquery = '''{query}'''\n```\n\n{rest}"
    ))
}

pub fn pull(book: &Book, connection_string: &str) -> Outcome {
    Outcome::of(
        book.command(&["pull"])
            .env("YEARBOOK_SOURCE_MY_REGISTER", connection_string),
    )
}

#[test]
fn a_build_says_that_the_file_is_missing_or_of_another_query() {
    let book = book("select 1 as n", "");
    book.refuses(&["`reports/data/d.csv` is missing", "yearbook pull"]);
    book.write("reports/data/d.csv", "n\n1\n");
    book.refuses(&["not written by `yearbook pull`"]);
    pull(&book, "DSN=none").exits(2).says(&["would be lost"]);
    book.write(
        "reports/data/d.csv",
        "# Written by yearbook pull; format 1; query 0123456789abcdef; types number\nn\n1\n",
    );
    book.refuses(&["another query"]);
}

#[test]
fn the_query_is_shown_before_anything_is_sent() {
    let book =
        book("select n from t where year = :year", "").with_settings("[params]\nyear = 2024");
    let shown = [
        "from my-register to reports/data/d.csv",
        "select n from t where year = :year",
        ":year = 2024",
    ];
    book.run(&["pull", "--dry-run"]).exits(0).says(&shown);
    book.run(&["pull"])
        .exits(2)
        .says(&shown)
        .says(&["`YEARBOOK_SOURCE_MY_REGISTER` is not set"]);
    assert!(!book.path("reports/data").exists());
}

#[test]
fn faults_of_the_block_are_refused_without_a_connection() {
    let refuses = |book: Book, words: &[&str]| drop(book.run(&["pull"]).exits(2).says(words));
    refuses(
        book("select 1; drop table t", ""),
        &["report.md:4", "several statements"],
    );
    refuses(book("select :yaer", ""), &["no parameter `yaer`"]);
    let other = "```{data} e\nfile = \"data/d.csv\"\nsource = \"a\"\nquery = \"select 2\"\n```\n";
    refuses(book("select 1", other), &["two different queries"]);
    for (file, fault) in [
        ("../../d.csv", "outside the book"),
        ("report.md", "ends in `.csv`"),
    ] {
        refuses(Book::new(&other.replace("data/d.csv", file)), &[fault]);
    }
    let outcome = Book::new(&other.replace("\"a\"", "\"UID=ann;PWD=hush\""))
        .run(&["pull"])
        .exits(2)
        .says(&["must be a name"]);
    assert!(!outcome.stderr.contains("hush"));
}
