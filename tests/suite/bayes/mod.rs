//! The kinds `bayes`, `bym` and `apc`.

mod maps;
mod recovery;
mod reference;
mod refusals;
mod trends;

use serde_json::Value;

use crate::support::{Book, Results};

/// Enough draws for tests that look at the shape of results, not at their precision.
const QUICK: &str = "chains = 2\ndraws = 100";

/// A book with the table `counts` and the block `fit`, of this kind and with these keys.
fn model(kind: &str, csv: &str, keys: &str) -> Book {
    model_after("", kind, csv, keys)
}

/// The same after other `blocks`.
fn model_after(blocks: &str, kind: &str, csv: &str, keys: &str) -> Book {
    let data = "```{data} counts\nfile = \"data/counts.csv\"\n```";
    let fit = format!("```{{{kind}}} fit\ndata = \"counts\"\nevents = \"cases\"\n{keys}\n```");
    Book::new(&format!("# Test\n\n{data}\n\n{blocks}\n\n{fit}\n")).with_data("counts.csv", csv)
}

/// The same with the areas `map`: A to D in a row, and any others that `counts` has as islands.
fn mapped(kind: &str, csv: &str, keys: &str) -> Book {
    let links = "```{data} links\nfile = \"data/links.csv\"\n```";
    let areas = "```{areas} map\nedges = \"links\"\ndata = \"counts\"\nid = \"area\"\n```";
    model_after(&format!("{links}\n\n{areas}"), kind, csv, keys)
        .with_data("links.csv", "from,to\nA,B\nB,C\nC,D\n")
}

/// The rows of `table` that have all these values.
fn matching<'a>(results: &'a Results, table: &str, wanted: &Value) -> Vec<&'a Value> {
    let agrees = |row: &&Value| {
        wanted
            .as_object()
            .unwrap()
            .iter()
            .all(|(column, value)| row[column] == *value)
    };
    results.rows(table).iter().filter(agrees).collect()
}

#[track_caller]
fn one<'a>(results: &'a Results, table: &str, wanted: &Value) -> &'a Value {
    let rows = matching(results, table, wanted);
    assert_eq!(rows.len(), 1, "{wanted} in {table}");
    rows[0]
}

#[track_caller]
fn number(row: &Value, column: &str) -> f64 {
    row[column]
        .as_f64()
        .unwrap_or_else(|| panic!("no {column} in {row}"))
}

fn covers(row: &Value, truth: f64) -> bool {
    (number(row, "lower")..=number(row, "upper")).contains(&truth)
}

fn width(row: &Value) -> f64 {
    number(row, "upper") / number(row, "lower")
}
