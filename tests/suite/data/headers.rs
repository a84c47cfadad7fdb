//! Headers of several rows or of none, footers, aligned columns, and labels that are written once.

use serde_json::json;

use super::{book, cells_of, names_of, rates, read, refuses};
use crate::support::assert_holds;

#[track_caller]
fn names(content: &str, keys: &str) -> Vec<String> {
    names_of(&book(content, keys, ""))
}

#[test]
fn the_header_lies_above_rows_that_are_not_full_yet() {
    let content = "Births by month\n\nNo.;Year;Ward;Month;;;;\n;;;1;2;3;4;5\n1;2025;East;31;28;;;\n2;2024;East;35;30;29;33;41\n3;2023;East;36;27;32;38;40\n";
    let book = book(content, "", "");
    assert_eq!(
        names_of(&book),
        ["No.", "Year", "Ward", "1", "2", "3", "4", "5"]
    );
    assert_eq!(
        cells_of(&book, "d")[0],
        json!([1, 2025, "East", 31, 28, null, null, null])
    );
    book.run(&["inspect", "reports/data/d.csv"])
        .exits(0)
        .says(&[
            "line 1: above the header",
            "lines 3 to 4: the ",
            "lines 5 to 7",
        ]);
}

#[test]
fn the_rows_that_tell_columns_apart_make_their_names() {
    let rows = "2023;1;2;3;4\n2024;5;6;7;8\n";
    let expected = ["column_1", "in day", "in night", "out day", "out night"];
    for header in [
        "Stays;;;;\n;Kind;Kind;Kind;Kind\n;in;in;out;out\n;Shift;Shift;Shift;Shift\n;day;night;day;night",
        ";in;;out;\n;day;night;day;night",
        ";Kind;;;\n;in;;out;\n;day;night;day;night",
    ] {
        assert_eq!(
            names(&format!("{header}\n{rows}"), ""),
            expected,
            "{header}"
        );
    }
}

#[test]
fn units_below_whole_names_are_no_data() {
    let book = book("area,deaths,rate\n,number,per 1000\nUri,12,0.4\n", "", "");
    assert_eq!(names_of(&book), ["area", "deaths", "rate"]);
    assert_eq!(cells_of(&book, "d"), json!([["Uri", 12, 0.4]]));
}

#[test]
fn a_range_of_lines_is_joined() {
    let content = "Title\narea,men,,women\n,cases,rate,deaths\nUri,1,2,3\n";
    for range in ["[2, 3]", "\"2-3\""] {
        assert_eq!(
            names(content, &format!("header-row = {range}")),
            ["area", "men cases", "men rate", "women deaths"]
        );
    }
    refuses(
        &book(content, "header-row = [3, 2]", ""),
        &["range of lines"],
    );
}

#[test]
fn an_empty_heading_takes_the_one_above_unless_the_report_counts_columns() {
    let content = "Year,Town,Beds,\n,,free,used\n2024,Uri,1,2\n2024,Zug,3,4\n";
    assert_eq!(names(content, "")[..2], ["Year", "Town"]);
    let older = book(content, "", "```{sql} q\nselect column_2 from d\n```\n");
    assert_eq!(cells_of(&older, "q"), json!([["Uri"], ["Zug"]]));
}

#[test]
fn a_first_row_of_figures_is_no_header() {
    for content in [
        "Uri,12,3400\nZug,45,9000\n",
        "Uri,10,20,30\nZug,4,5,6\n",
        "2020,15\n2021,17\n",
        "12\n13\n",
    ] {
        refuses(
            &book(content, "", ""),
            &["d.csv:1", "`header-row = 0`", "`header-row = 1`"],
        );
        assert_eq!(read(content, "header-row = 0").as_array().unwrap().len(), 2);
    }
    let titled = "Deaths by town\nUri,12,3400\nZug,45,9000\n";
    refuses(&book(titled, "", ""), &["d.csv:2", "`first-row = 2`"]);
    assert_eq!(
        read(titled, "header-row = 0\nfirst-row = 2")[0],
        json!(["Uri", 12, 3400])
    );
}

#[test]
fn numbers_still_name_columns() {
    assert_eq!(
        names("hospital,410,250\nUri,1,2\n", ""),
        ["hospital", "410", "250"]
    );
    assert_eq!(names("Ort,2024\nUri,1\n", ""), ["Ort", "2024"]);
    assert_holds(
        &book("Zug,1954\nUri,1\n", "", "").results().warnings,
        &["d.csv:1", "may be data"],
    );
    assert_eq!(
        read(
            "Ort,410,250\nUri,1,2\n",
            "wide = { names = 'cause', values = 'n' }"
        )[1],
        json!(["Uri", 250, 2])
    );
}

#[test]
fn figures_outside_the_table_bring_a_warning() {
    let above = book("all,500,20\n\narea,cases,beds\nUri,1,2\nZug,3,4\n", "", "");
    assert_holds(&above.results().warnings, &["d.csv:1", "header-row = 3"]);
    let below = book(
        "area,a,b,c\nUri,1,2,3\nZug,3,4,5\n\n* of which from abroad,2,,\n",
        "",
        "",
    );
    assert_holds(&below.results().warnings, &["d.csv:5", "last-row"]);
}

#[test]
fn notes_below_a_rule_may_outnumber_the_rows() {
    let notes = "\"Run\"\n\"By town, year\"\n\"Made up\"\n".repeat(9);
    let book = book(
        format!("\"Town\"\tDeaths\n\"Uri\"\t4\n\"Zug\"\t7\n\"---\"\n{notes}"),
        "",
        "",
    );
    assert_eq!(cells_of(&book, "d"), json!([["Uri", 4], ["Zug", 7]]));
    assert_eq!(book.results().warnings, "");
    assert_eq!(
        read("town|n\n----+--\nUri|4\n-------\nZug|7\n", ""),
        json!([["Uri", 4], ["Zug", 7]])
    );
}

#[test]
fn reads_columns_that_spaces_align() {
    let content = "Nowhere, deaths,  made up\n\nTown name    Age group   Men   Women\n---------    ---------   ---   -----\nZürich Nord  0-4          12   1 200\nUri          5 and over            7\nZug          0-4           3\n";
    assert_eq!(
        names(content, ""),
        ["Town name", "Age group", "Men", "Women"]
    );
    assert_eq!(
        read(content, ""),
        json!([
            ["Zürich Nord", "0-4", 12, 1200],
            ["Uri", "5 and over", null, 7],
            ["Zug", "0-4", 3, null]
        ])
    );
    assert_eq!(
        read("town  men women\nBasel 120   7.5\nUri     3  12.0\n", ""),
        json!([["Basel", 120, 7.5], ["Uri", 3, 12]])
    );
    assert_eq!(read("a,   b\nx,   1\n", ""), json!([["x", 1]]));
}

#[test]
fn fills_labels_down_where_it_is_told_to() {
    let content = "area,sex,cases\nUri,f,1\n,m,2\nZug,f,3\n,m,4\n";
    assert_holds(
        &book(content, "", "").results().warnings,
        &["fill-down = [\"area\"]"],
    );
    refuses(
        &book(content, "", &rates("area")),
        &["d.csv:3", "fill-down = [\"area\"]"],
    );
    let filled = book(content, "fill-down = 'area'", "");
    assert_eq!(cells_of(&filled, "d")[3], json!(["Zug", "m", 4]));
    assert_eq!(filled.results().warnings, "");
}

#[test]
fn a_first_row_without_a_label_is_data_unless_it_has_units_or_counts_the_columns() {
    for row in [
        ",12 (3%),14 (4%)",
        ",>100,~50",
        ",1-4,1-4",
        ",unknown,unknown",
    ] {
        assert_eq!(
            read(format!("area,n,m\n{row}\nZug,30,40\n"), "")
                .as_array()
                .unwrap()
                .len(),
            2,
            "{row}"
        );
    }
    assert_eq!(
        read("area,a,b,c\n,1,2,3\nZug,7,8,9\n", ""),
        json!([["Zug", 7, 8, 9]])
    );
    let numbered = "area,a,b,c\n,1,2,3\nZug,7,8,9\n";
    assert_holds(
        &book(numbered, "", "").results().warnings,
        &["d.csv:2", "header-row = [1, 2]"],
    );
    assert_eq!(
        names(numbered, "header-row = [1, 2]"),
        ["area", "a", "b", "c"]
    );
    assert_eq!(names("1,2,3\na,b,c\n", ""), ["1", "2", "3"]);
    assert_eq!(
        names(
            ";;2021;2022\n;;Anzahl;Anzahl\n01;Kiel;3;4\n02;Ulm;5;6\n",
            ""
        )[2..],
        ["2021", "2022"]
    );
}

#[test]
fn a_heading_among_the_data_brings_a_warning() {
    for content in [
        "area,2020,2021\nUri,1,2\n\narea,2020,2021\nUri,5,6\n",
        "area,a,b\nUri,1,2\nZug,3,4\n,2021,\nUri,5,6\n",
    ] {
        assert_holds(
            &book(content, "", "").results().warnings,
            &["d.csv:4", "further heading"],
        );
    }
}

#[test]
fn reads_what_programs_print() {
    for content in [
        " area | n\n------+----\n Uri  | 12\n Zug  | 13\n(2 rows)\n",
        "area,n\n----,-\nUri,12\nZug,13\n",
        "+------+----+\n| area | n  |\n+------+----+\n| Uri  | 12 |\n| Zug  | 13 |\n+------+----+\n",
    ] {
        assert_eq!(
            read(content, ""),
            json!([["Uri", 12], ["Zug", 13]]),
            "{content}"
        );
    }
    assert_eq!(
        names("\"\",\"x\"\n\"1\",5\n\"2\",6\n", ""),
        ["column_1", "x"]
    );
    assert_eq!(names("age,lx,Lx\n0,100,99\n", ""), ["age", "lx", "Lx_2"]);
    assert_holds(
        &book("area year n\nUri 2020 1\n", "", "").results().warnings,
        &["delimiter = \"space\""],
    );
}
