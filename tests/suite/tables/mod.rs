//! The keys that lay out a table.

mod heads;
mod notes;
mod records;
mod shades;
mod totals;

use crate::support::{Book, block, printed_rows};

const DEATHS: &str = "region,area,year,deaths,population
North,Ash,2023,10,1000
North,Ash,2024,20,1000
North,Birch,2023,30,9000
North,Birch,2024,40,9000
South,Cedar,2023,50,2000
South,Cedar,2024,60,2000
";
/// `r` has these rows and a rate per 1,000.
const RATES: &str = "```{sql} r\nselect *, 1000 * deaths / population as rate from d\n```\n\n";

/// A report that reads `csv` as `d`, and goes on with `rest`.
fn book(csv: &str, rest: &str) -> Book {
    let data = block("data d", "file = 'data/d.csv'");
    Book::new(&format!("# Test\n\n{data}{rest}")).with_data("d.csv", csv)
}

/// A table `t` of the deaths and their rates.
fn table(keys: &str) -> Book {
    let table = block(
        "table t",
        &format!("data = 'r'; caption = 'Deaths'; {keys}"),
    );
    book(DEATHS, &format!("{RATES}{table}"))
}

#[track_caller]
fn rows(book: &Book) -> Vec<String> {
    printed_rows(&book.html())
}
