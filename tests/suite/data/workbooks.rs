//! Workbooks. Those in `workbooks/` hold invented figures.

use serde_json::json;

use super::{cells_of, rates, refuses};
use crate::support::{Book, PROJECT};

fn book(name: &str, keys: &str, rest: &str) -> Book {
    let content = std::fs::read(format!("{PROJECT}/tests/suite/data/workbooks/{name}")).unwrap();
    Book::new(&format!(
        "```{{data}} d\nfile = \"data/{name}\"\n{keys}\n```\n{rest}"
    ))
    .with_data(name, content)
}

#[test]
fn reads_each_format_alike() {
    let rows = json!([
        ["Zürich", "01", "2024-04-03", 1377, 316.995],
        ["Uri", "02", "2024-01-31", 12, 0.3]
    ]);
    for name in ["cases.xlsx", "cases.xls", "cases.ods"] {
        assert_eq!(cells_of(&book(name, "", ""), "d"), rows, "{name}");
    }
}

#[test]
fn asks_which_of_two_like_sheets() {
    refuses(&book("years.xlsx", "", ""), &["`sheet`", "`2023`, `2024`"]);
    refuses(
        &book("years.xlsx", "sheet = \"2025\"", ""),
        &["no sheet `2025`"],
    );
    for sheet in ["sheet = 2024", "sheet = 2"] {
        assert_eq!(
            cells_of(&book("years.xlsx", sheet, ""), "d"),
            json!([["Uri", "0-64", 3], ["Uri", "65+", 4]])
        );
    }
}

#[test]
fn names_an_age_band_that_became_a_date() {
    refuses(
        &book("years.xlsx", "sheet = 2023", &rates("age")),
        &["years.xlsx:3", "2024-04-01", "age band"],
    );
}

#[test]
fn refuses_a_cell_that_is_repeated_without_end() {
    refuses(
        &book("repeated.ods", "", ""),
        &["repeated.ods", "beyond the limit"],
    );
}

#[test]
fn refuses_a_damaged_workbook() {
    let book = book("cases.xlsx", "", "");
    let whole = std::fs::read(book.path("reports/data/cases.xlsx")).unwrap();
    book.write("reports/data/cases.xlsx", &whole[..whole.len() / 2]);
    refuses(&book, &["cases.xlsx", "damaged"]);
}
