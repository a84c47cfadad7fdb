//! The analysis kinds, through the binary.

mod compare;
mod describe;
mod error_rates;
mod families;
mod formulas;
mod funnel;
mod intercepts;
mod large_models;
mod margins;
mod outbreak;
mod predict;
mod properties;
mod regression;
mod simulate;
mod standardise;
mod variation;

use crate::support::{Book, Results, assert_near, block};

/// A report that reads `csv` as `d` and has these blocks.
fn book(csv: &str, blocks: &[String]) -> Book {
    Book::new(&format!(
        "# Test\n\n{}{}",
        block("data d", "file = 'data/d.csv'"),
        blocks.concat()
    ))
    .with_data("d.csv", csv)
}

fn example_data(name: &str) -> String {
    std::fs::read_to_string(format!("{}/reports/data/{name}", crate::support::PROJECT)).unwrap()
}

/// A report with a `data` block for each of `tables`, named after its file, and then `blocks`.
fn book_of(tables: &[(&str, &str)], blocks: &str) -> Book {
    let data = |(name, _): &(&str, &str)| fence("data", name, &format!("file = 'data/{name}.csv'"));
    let report = format!(
        "# Test\n\n{}{blocks}",
        tables.iter().map(data).collect::<String>()
    );
    tables.iter().fold(Book::new(&report), |book, (name, csv)| {
        book.with_data(&format!("{name}.csv"), csv)
    })
}

fn fence(kind: &str, name: &str, body: &str) -> String {
    format!("```{{{kind}}} {name}\n{body}\n```\n\n")
}

/// The same table with its rows in reverse.
fn reversed(csv: &str) -> String {
    csv.lines()
        .take(1)
        .chain(csv.lines().skip(1).collect::<Vec<_>>().into_iter().rev())
        .collect::<Vec<_>>()
        .join("\n")
}

/// Prose that shows these exhibits of a fence, and its method.
fn showing(name: &str, exhibits: &[&str]) -> String {
    let shown: String = exhibits
        .iter()
        .map(|exhibit| format!("{{{{ show('{name}', '{exhibit}') }}}}\n\n"))
        .collect();
    format!("{shown}{{{{ method('{name}') }}}}\n\n")
}

/// Asserts the estimate and the standard error of a coefficient.
#[track_caller]
fn assert_term(results: &Results, block: &str, term: &str, [estimate, se]: [f64; 2], within: f64) {
    let row = results.row(&format!("{block}.terms"), "term", term);
    assert_near(&row["estimate"], estimate, within);
    assert_near(&row["se"], se, within);
}
