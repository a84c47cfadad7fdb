//! Workbooks. Those in `workbooks/` hold invented figures; LibreOffice wrote `looks.*`.

use rust_xlsxwriter::{
    ConditionalFormatCell, ConditionalFormatCellRule, ConditionalFormatFormula, Format, Formula,
    Workbook, Worksheet,
};
use serde_json::json;

use super::{cells_of, names_of, rates, refuses};
use crate::support::{Book, PROJECT, assert_holds};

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

const LOOKS: [&str; 3] = ["looks.xlsx", "looks.xls", "looks.ods"];

#[test]
fn cells_are_read_as_their_author_sees_them() {
    for name in LOOKS {
        let book = book(
            name,
            "sheet = 'cells'",
            "```{sql} q\nselect sum(births1) as n from d\n```\n",
        );
        let rows = json!([
            ["01001", "11000", 2022, null, 410, null, "<5", 0],
            ["09162", "12000", 2022, null, 385, "²", 12, 7],
            ["11000", "13000", 2023, "³⁾", 402, "ᵃ", "<5", 1200],
        ]);
        assert_eq!(cells_of(&book, "d"), rows, "{name}");
        assert_eq!(names_of(&book)[7], "births¹");
        assert_eq!(cells_of(&book, "q"), json!([[1207]]));
        assert_holds(
            &book.results().warnings,
            &["hidden row 3", "hidden column E"],
        );
        book.append(&rates("Kreis"));
        refuses(&book, &["`<5`", "not given"]);
    }
}

#[test]
fn a_merged_figure_counts_once_and_a_merged_code_holds_for_each_row() {
    for name in LOOKS {
        let book = book(name, "sheet = 'merged'", "");
        assert_eq!(
            names_of(&book),
            [
                "ward code",
                "beds",
                "sex",
                "day in",
                "day out",
                "night in",
                "night out"
            ],
            "{name}"
        );
        let rows = cells_of(&book, "d");
        assert_eq!(
            [&rows[2], &rows[3]],
            [
                &json!([85, 2100, "f", 1, 2, 3, 5]),
                &json!([85, null, "m", 5, 6, 7, 9])
            ]
        );
        assert_holds(
            &book.results().warnings,
            &["`beds` counts once", "fill-down"],
        );
    }
}

/// In xls, so many texts run on from one record into the next.
#[test]
fn raised_marks_are_found_among_many_texts() {
    for name in LOOKS {
        assert_eq!(
            book(name, "sheet = 'long'", "")
                .results()
                .numbers("d", "cases"),
            Vec::from_iter((1..=300).map(f64::from))
        );
    }
}

/// A book that reads three towns with 3, 12 and 0 cases, after `change`.
fn written(change: impl Fn(&mut Worksheet)) -> Book {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet
        .write_column(0, 0, ["town", "Uri", "Zug", "Bex"])
        .unwrap()
        .write(0, 1, "cases")
        .unwrap();
    change(sheet.write_column(1, 1, [3, 12, 0]).unwrap());
    Book::new("```{data} d\nfile = \"data/d.xlsx\"\n```\n")
        .with_data("d.xlsx", workbook.save_to_buffer().unwrap())
}

#[test]
fn a_conditional_format_masks_too() {
    let mask = Format::new().set_num_format("\"<5\"");
    let by_value = ConditionalFormatCell::new()
        .set_rule(ConditionalFormatCellRule::Between(1, 4))
        .set_format(&mask);
    let book = written(|sheet| {
        drop(
            sheet
                .add_conditional_format(1, 1, 3, 1, &by_value)
                .unwrap()
                .name(),
        )
    });
    assert_eq!(
        cells_of(&book, "d"),
        json!([["Uri", "<5"], ["Zug", 12], ["Bex", 0]])
    );
    let by_formula = ConditionalFormatFormula::new()
        .set_rule("=AND(B2>0,B2<5)")
        .set_format(&mask);
    let book = written(|sheet| {
        drop(
            sheet
                .add_conditional_format(1, 1, 3, 1, &by_formula)
                .unwrap()
                .name(),
        )
    });
    assert_holds(&book.results().warnings, &["B2", "may mask"]);
}

#[test]
fn a_formula_needs_a_saved_result() {
    let with = |formula: Formula| {
        written(|sheet| drop(sheet.write_formula(3, 1, &formula).unwrap().name()))
    };
    refuses(
        &with(Formula::new("=B2+B3")),
        &["d.xlsx:4", "B4", "no saved result"],
    );
    assert_eq!(
        cells_of(&with(Formula::new("=B2+B3").set_result("15")), "d")[2],
        json!(["Bex", 15])
    );
}
