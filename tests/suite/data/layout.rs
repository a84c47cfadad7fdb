//! Rows that resemble notes or headers, and files that resemble each other.

use serde_json::json;

use super::{book, read, refuses};
use crate::support::{Book, assert_holds};

#[test]
fn keeps_last_rows_whose_label_opens_as_a_note_does() {
    for label in ["C50: Breast", "\"(18.5,25]\"", "Bron Hospital"] {
        let rows = format!("{label},F,yes,\n").repeat(400);
        let content =
            format!("group,sex,died,remark\nOther,M,no,late\n{rows}Source: registry,,,\n");
        let results = book(content, "", "").results();
        assert_eq!(
            (results.rows("d").len(), results.warnings.as_str()),
            (401, ""),
            "{label}"
        );
    }
}

#[test]
fn warns_of_such_a_row_with_a_gap_but_not_of_footnotes() {
    let table = "cause,sex,age,remark\nC50: Breast,F,61,\nI21: Heart,M,70,\nI21: Heart,F,75,\n";
    assert_holds(
        &book(format!("{table}C50: Breast,F,,\n"), "", "")
            .results()
            .warnings,
        &["d.csv:5", "last-row"],
    );
    let results = book(
        "area;n;remark\nBern;1;\n1);estimated;\n*;provisional;\n",
        "",
        "",
    )
    .results();
    assert_eq!(
        (results.rows("d").len(), results.warnings.as_str()),
        (1, "")
    );
}

#[test]
fn finds_a_header_without_headings_for_the_row_names() {
    let rows = "01;Kiel;354;367\n02;Hamburg;183;188\n";
    for header in [
        ";;2020;2021",
        ";;male;female",
        ";;2020;2021\n",
        ";;2020;2021\nNorth;;;",
    ] {
        let found = read(format!("Table: 12613\nDeaths;;;\n{header}\n{rows}"), "");
        assert_eq!(
            found.as_array().unwrap().iter().rev().nth(1),
            Some(&json!(["01", "Kiel", 354, 367]))
        );
    }
    assert_eq!(
        read("Deaths;;\n;;Anzahl\n01;Kiel;354\n02;Ulm;183\n", "")[0],
        json!(["01", "Kiel", 354])
    );
    assert_eq!(
        read(";;2020;2021\nKI;Kiel;1950;2010\nUL;Ulm;1;2\n", "")[0],
        json!(["KI", "Kiel", 1950, 2010])
    );
    assert_eq!(
        read(";;;In persons\narea;0;1;2\nUri;5;6;7\n", ""),
        json!([["Uri", 5, 6, 7]])
    );
}

#[test]
fn counts_that_look_like_years_are_no_header() {
    let rows = "A,1950,2010\nB,300,400\n";
    for header in ["area,2021,2022\n", "area,men,\"women\nof any age\""] {
        assert_eq!(
            read(format!("{header}\n{rows}"), ""),
            json!([["A", 1950, 2010], ["B", 300, 400]])
        );
    }
    assert_eq!(
        read("name,born,died\n\nA,1950,2010\nB,1940,2001\n", "")[0],
        json!(["A", 1950, 2010])
    );
    refuses(
        &book(format!("area,men,women\n\n{rows}"), "", ""),
        &["d.csv:3", "header-row = 1"],
    );
    for titled in [
        "Deaths,all,yearly\n\narea,2021,2022",
        "Deaths, all, yearly\n\narea,1990,2022",
    ] {
        assert_eq!(
            read(format!("{titled}\nB,300,400\n"), ""),
            json!([["B", 300, 400]])
        );
    }
}

#[test]
fn tabs_part_cells_that_hold_many_commas() {
    let eurostat = "freq,unit,sex,geo\\TIME_PERIOD\t2020 \nA,NR,F,AT\t46227 \nA,NR,F,BE\t: \n";
    assert_eq!(
        read(eurostat, ""),
        json!([
            ["A", "NR", "F", "AT", 46227, "A,NR,F,AT"],
            ["A", "NR", "F", "BE", null, "A,NR,F,BE"]
        ])
    );
    assert_eq!(read("a,\tb\nx,\t1\t\n", ""), json!([["x", 1]]));
    assert_eq!(read("a,b\n\"x\ty\",1\n", ""), json!([["x\ty", 1]]));
}

#[test]
fn warns_of_a_copy_among_the_files() {
    let book = Book::new("```{data} d\nfile = \"data/d-*.csv\"\n```\n")
        .with_data("d-2023.csv", "x,y\n1,2\n")
        .with_data("d-2024.csv", "x,y\n1,3\n");
    assert_eq!(book.results().warnings, "");
    book.write("reports/data/d-2024 - Copie.csv", "x,y\n1,3\n");
    assert_holds(
        &book.results().warnings,
        &["d-2024.csv", "d-2024 - Copie.csv", "same content"],
    );
}

#[test]
fn inspect_names_a_block_without_accents() {
    for (file, name) in [
        ("Décès 2024.csv", "deces_2024"),
        ("hôpitaux.csv", "hopitaux"),
        ("Größe.csv", "grosse"),
    ] {
        let book = Book::empty().with_data(file, "x,y\n1,2\n");
        book.run(&["inspect", &format!("reports/data/{file}")])
            .exits(0)
            .says(&[&format!("{{data}} {name}\n")]);
    }
}

#[test]
fn titles_and_groups_of_columns_are_no_header() {
    assert_eq!(
        read(
            "Table 1;Deaths;Switzerland\n\narea;2020;2021\nA;1950;2010\nB;2;3\n",
            ""
        ),
        json!([["A", 1950, 2010], ["B", 2, 3]])
    );
    assert_eq!(
        read(";;Cases;Cases\ncode;area;0;1\n1;A;5;6\n", ""),
        json!([[1, "A", 5, 6]])
    );
}
