//! The blocks of risk adjustment and of outbreak detection, as authors use them.

mod margins;
mod outbreak;
mod regression;

use crate::support::Book;

/// A report with a `data` block for each of `tables`, named after its file, and then `blocks`.
fn book(tables: &[(&str, &str)], blocks: &str) -> Book {
    let data = |(name, _): &(&str, &str)| block("data", name, &format!("file = 'data/{name}.csv'"));
    let report = format!(
        "# Test\n\n{}{blocks}",
        tables.iter().map(data).collect::<String>()
    );
    tables.iter().fold(Book::new(&report), |book, (name, csv)| {
        book.with_data(&format!("{name}.csv"), csv)
    })
}

fn block(kind: &str, name: &str, body: &str) -> String {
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

/// Prose that shows these exhibits of a block, and its method.
fn showing(name: &str, exhibits: &[&str]) -> String {
    let shown: String = exhibits
        .iter()
        .map(|exhibit| format!("{{{{ show('{name}', '{exhibit}') }}}}\n\n"))
        .collect();
    format!("{shown}{{{{ method('{name}') }}}}\n\n")
}
