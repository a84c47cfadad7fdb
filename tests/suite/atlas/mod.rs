//! The atlas blocks, through the binary.

mod compare;
mod funnel;
mod properties;
mod protection;
mod reports;
mod standardise;
mod variation;

use crate::support::Book;

/// A block from its head and its keys, which `; ` parts.
fn block(head: &str, keys: &str) -> String {
    let (kind, name) = head.split_once(' ').unwrap();
    format!(
        "```{{{kind}}} {name}\n{}\n```\n\n",
        keys.replace("; ", "\n")
    )
}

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
