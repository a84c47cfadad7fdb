//! Small-number protection.

mod audit;
mod choice;
mod exhibits;
mod methods;
mod people;
mod prose;
mod queries;
mod random;
mod records;
mod rules;
mod totals;

use crate::support::{Book, block, words_of};

/// Ash's 1 and Birch's 4 are small. Together they could be 2 and 3, so no other count is hidden.
const AREAS: &str =
    "area,deaths,population\nAsh,1,4700\nBirch,4,7000\nCedar,17,8000\nElm,43,19000\n";
const DATA: &str = "```{data} d\nfile = 'data/d.csv'\n```\n\n";

/// Shown rates of `d`, by the first of `keys` and within the others.
fn rates(name: &str, keys: &[&str]) -> String {
    let counts = "data = 'd'; events = 'deaths'; population = 'population'; per = 100000; caption = 'Deaths'";
    block(
        &format!("rates {name}"),
        &format!("{counts}; unit = '{}'; by = {:?}", keys[0], &keys[1..]),
    )
}

/// A query, and a table `NAME_shown` of its result.
fn shown_query(name: &str, query: &str) -> String {
    format!(
        "```{{sql}} {name}\n{query}\n```\n\n{}",
        block(&format!("table {name}_shown"), &format!("data = '{name}'"))
    )
}

/// A book that reads `csv` as `d`. `rules` are parted by `; `.
fn book_with(rules: &str, csv: &str, rest: &str) -> Book {
    let rules = format!("[disclosure]\n{}", rules.replace("; ", "\n"));
    Book::new(&format!("{DATA}{rest}"))
        .with_data("d.csv", csv)
        .with_settings(&rules)
}

fn book(csv: &str, rest: &str) -> Book {
    book_with("suppress-below = 5", csv, rest)
}

/// The rows of the download of a table in a built report, parted by spaces.
fn rows_in(book: &Book, report: &str, table: &str) -> String {
    let csv = book.read(&format!("book/{report}/data/tbl-{table}.csv"));
    Vec::from_iter(csv.lines().skip(1)).join(" ")
}

#[track_caller]
fn rows(book: &Book, table: &str) -> String {
    book.html();
    rows_in(book, "report", table)
}

#[track_caller]
fn words(book: &Book) -> String {
    words_of(&book.html()).replace('\u{a0}', " ")
}

#[track_caller]
fn warnings(book: &Book) -> String {
    book.run(&["build", "--format", "html"]).exits(0).stderr
}
