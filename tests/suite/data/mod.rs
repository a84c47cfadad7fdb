//! Reading data files, and SQL.

mod cells;
mod comparisons;
mod files;
mod flags;
mod headers;
mod labels;
mod layout;
mod limits;
mod queries;
mod stored;
mod unread;
mod wide;
mod workbooks;

use serde_json::Value;

use crate::support::Book;

/// A book that reads `content` as the block `d`, with further `keys`, and goes on with `rest`.
fn book(content: impl AsRef<[u8]>, keys: &str, rest: &str) -> Book {
    Book::new(&format!(
        "```{{data}} d\nfile = \"data/d.csv\"\n{keys}\n```\n\n{rest}"
    ))
    .with_data("d.csv", content)
}

/// The cells of a block's rows, as arrays.
#[track_caller]
fn cells_of(book: &Book, block: &str) -> Value {
    let results = book.results();
    let row = |row: &Value| {
        row.as_object()
            .unwrap()
            .values()
            .cloned()
            .collect::<Value>()
    };
    results.rows(block).iter().map(row).collect()
}

/// The names of the columns of the block `d`.
#[track_caller]
fn names_of(book: &Book) -> Vec<String> {
    book.results().rows("d")[0]
        .as_object()
        .unwrap()
        .keys()
        .cloned()
        .collect()
}

#[track_caller]
fn read(content: impl AsRef<[u8]>, keys: &str) -> Value {
    cells_of(&book(content, keys, ""), "d")
}

#[track_caller]
fn refuses(book: &Book, words: &[&str]) {
    book.run(&["results"]).exits(2).says(words);
}

/// A book whose block `q`, with its query on line 7, reads `content` as `d`.
fn query_book(content: &str, query: &str) -> Book {
    book(content, "", &format!("```{{sql}} q\n{query}\n```\n"))
}

#[track_caller]
fn query(content: &str, query: &str) -> Value {
    cells_of(&query_book(content, query), "q")
}

/// A block `r` that adds up the `cases` of `d` for each value of `unit`.
fn rates(unit: &str) -> String {
    format!(
        "```{{rates}} r\ndata = \"d\"\nunit = \"{unit}\"\nevents = \"cases\"\nmodel = \"poisson\"\n```\n"
    )
}

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    std::io::Write::write_all(&mut packed, content).unwrap();
    packed.finish().unwrap()
}
