//! Status flags after figures and years, and Eurostat's joined keys.

use serde_json::json;

use super::{book, cells_of, names_of, read, refuses};
use crate::support::{Book, assert_holds};

#[test]
fn flags_move_to_a_column_of_their_own() {
    let book = book(
        "year;deaths\n2021;1.250,5 b\n2022*;870 ep\n2023p;: c\n2024**;12 (p)\n",
        "",
        "",
    );
    assert_eq!(
        names_of(&book),
        ["year", "year_flag", "deaths", "deaths_flag"]
    );
    assert_eq!(
        cells_of(&book, "d"),
        json!([
            [2021, null, 1250.5, "b"],
            [2022, "*", 870, "ep"],
            [2023, "p", null, "c"],
            [2024, "**", 12, "(p)"]
        ])
    );
    assert_eq!(book.results().warnings, "");
}

#[test]
fn a_ward_with_a_letter_stays_that_ward() {
    assert_eq!(
        read("site,Station,n\nA,5,1\nA,5 b,2\n", "")[1],
        json!(["A", "5 b", 2])
    );
    let content = "site,Male\nA,5\nB,6 b\n";
    refuses(
        &book(
            content,
            "",
            "```{sql} q\nselect sum(Male) as n from d\n```\n",
        ),
        &["d.csv:3", "flags = [\"Male\"]"],
    );
    assert_eq!(read(content, "flags = 'Male'")[1], json!(["B", 6, "b"]));
    let large = "site,Male\nA,500\nB,600 b\n";
    assert_holds(
        &book(large, "", "").results().warnings,
        &["`600 b`", "Male_flag"],
    );
    assert_eq!(
        read(large, "types = { Male = 'text' }")[1],
        json!(["B", "600 b"])
    );
}

#[test]
fn a_file_without_flags_fits_one_with_them() {
    let book = Book::new("```{data} d\nfile = \"data/*.csv\"\n```\n")
        .with_data("a.csv", "area,cases\nUri,1\n")
        .with_data("b.csv", "area,cases\nZug,2 p\n");
    assert_eq!(
        cells_of(&book, "d"),
        json!([["Uri", 1, null], ["Zug", 2, "p"]])
    );
}

#[test]
fn eurostat_keys_are_columns_and_the_joined_one_still_serves() {
    let content = "sex,geo\\TIME_PERIOD\t2023 \t2024* \nF,AT\t10 \t12 p\nF,BE\t20 b\t: \n";
    let query = "```{sql} q\nselect geo, [sex,geo\\TIME_PERIOD], year, year_flag, n, n_flag from d where n > 10 order by n\n```\n";
    for keep in ["", ", keep = ['geo']"] {
        let book = book(
            content,
            &format!("wide = {{ names = 'year', values = 'n'{keep} }}"),
            query,
        );
        assert_eq!(
            cells_of(&book, "q"),
            json!([
                ["AT", "F,AT", 2024, "*", 12, "p"],
                ["BE", "F,BE", 2023, null, 20, "b"]
            ])
        );
    }
}

#[test]
fn a_table_with_flags_is_stacked_on_one_without() {
    let rest = "```{data} e\nfile = \"data/e.csv\"\n```\n```{sql} q\nselect * from d union all select * from e\n```\n";
    let book = book("year,n\n2020,1\n", "", rest).with_data("e.csv", "year,n\n2021*,2\n");
    assert_eq!(cells_of(&book, "q"), json!([[2020, 1], [2021, 2]]));
}

#[test]
fn a_cohort_with_a_letter_stays_that_cohort() {
    assert_eq!(
        read("cohort,n\n2020a,4\n2020b,5\n", ""),
        json!([["2020a", 4], ["2020b", 5]])
    );
}

#[test]
fn flags_in_a_column_without_a_heading_stay_with_their_figure() {
    let content = "TIME;2020-W01;;2020-W02;\nGEO (Labels);;;;\nBelgium;10;;12;p\nItaly;20;b;;c\n";
    assert_eq!(
        read(content, "wide = { names = 'week', values = 'n' }"),
        json!([
            ["Belgium", "2020-W01", 10, null],
            ["Italy", "2020-W01", 20, "b"],
            ["Belgium", "2020-W02", 12, "p"],
            ["Italy", "2020-W02", null, "c"]
        ])
    );
}

#[test]
fn a_report_that_picks_rows_by_their_flag_keeps_it_in_the_cell() {
    for condition in ["year not in ('2022*', '2023*')", "year not like '%*'"] {
        assert_eq!(
            read(
                "year,n\n2021,1\n2022*,2\n2023*,3\n",
                &format!("where = \"{condition}\"")
            ),
            json!([["2021", 1]])
        );
    }
}
