//! What cells mean, and what is refused when an analysis uses them.

use serde_json::json;

use super::{book, query, query_book, rates, read, refuses};

#[test]
fn decides_the_decimal_mark_from_all_columns() {
    assert_eq!(
        read("women;rate\n316.995;1,5\n", ""),
        json!([[316_995, 1.5]])
    );
    assert_eq!(
        read("women;rate\n316.995;1.5\n", ""),
        json!([[316.995, 1.5]])
    );
    assert_eq!(
        read("area,expected,cases\nUri,13.094,\"1,377\"\n", ""),
        json!([["Uri", 13.094, 1377]])
    );
    assert_eq!(
        read("a;b;share\n1 377;1'200;12,5 %\n", ""),
        json!([[1377, 1200, 0.125]])
    );
}

#[test]
fn asks_where_a_number_could_be_either() {
    for content in [
        "age;women\n0-9;316.995\n",
        "age\twomen\n0-9\t316.995\n",
        "age,women\n0-9,316.995\n",
    ] {
        refuses(
            &book(content, "", ""),
            &["d.csv:2", "316.995", "women", "decimal = \",\""],
        );
        assert_eq!(read(content, "decimal = \",\""), json!([["0-9", 316_995]]));
    }
}

#[test]
fn a_point_in_a_month_or_a_code_does_not_make_decimals_of_counts() {
    for content in [
        "Monat;Einwohner\n10.2024;316.995\n",
        "Diagnose;Wert\n410.1;316.995\n250.2;987\n",
    ] {
        refuses(
            &book(content, "", ""),
            &["d.csv:2", "316.995", "decimal = \",\""],
        );
        assert_eq!(read(content, "decimal = \",\"")[0][1], json!(316_995));
    }
    assert_eq!(
        read("x;cases\n1.5;316.995\n2.5;12.25\n", ""),
        json!([[1.5, 316.995], [2.5, 12.25]])
    );
    assert_eq!(read("x;y\n1.5;316.995\n", ""), json!([[1.5, 316.995]]));
}

#[test]
fn a_column_named_after_one_diagnosis_holds_figures() {
    let content = "ICD 10;ICD C50;Einwohner\n1.234;1.234;1.224.734\n";
    assert_eq!(read(content, ""), json!([["1.234", 1234, 1_224_734]]));
}

#[test]
fn keeps_codes_and_names() {
    let content = "fips,region,icd code,card,cases\n06037,NA,1.10,12345678901234567891,NA\n36061,EU,1.1,2,3\n";
    let rows = json!([
        ["06037", "NA", "1.10", "12345678901234567891", null],
        ["36061", "EU", "1.1", "2", 3]
    ]);
    assert_eq!(read(content, ""), rows);
    assert_eq!(
        read("a,b\n007,12\n", "types = { a = \"number\", b = \"text\" }"),
        json!([[7, "12"]])
    );
    assert_eq!(
        read("children,died\n0,WAHR\n3+,FALSCH\n", ""),
        json!([["0", true], ["3+", false]])
    );
}

#[test]
fn reads_dates_or_asks_for_their_order() {
    assert_eq!(
        read("a,b\n03/04/2024,31/01/2024\n", ""),
        json!([["2024-04-03", "2024-01-31"]])
    );
    refuses(
        &book("day,n\n03/04/2024,1\n", "", ""),
        &["d.csv:2", "03/04/2024", "date-order"],
    );
    assert_eq!(
        read("day,n\n03/04/2024,1\n", "date-order = \"month-first\""),
        json!([["2024-03-04", 1]])
    );
    refuses(
        &query_book(
            "day\n2024-01-01\n2024-01-02\n2024-02-31\n",
            "select day from d",
        ),
        &["d.csv:4", "not a date"],
    );
}

#[test]
fn a_withheld_count_is_an_error_until_it_is_explained() {
    for word in ["<5", "*", "[c]", "-", "2O8", "#DIV/0!", "1-4"] {
        let content = format!("area,cases\nBern,7\n\nUri,{word}\nZug,9\n");
        refuses(
            &book(&content, "", &rates("area")),
            &["d.csv:4", word, "`cases`", "missing = "],
        );
        refuses(
            &query_book(&content, "select cases + 1 from d"),
            &["d.csv:4", word, "report.md:7"],
        );
        assert_eq!(
            query(&content, "select sum(cases) from d where area <> 'Uri'"),
            json!([[16]])
        );
        assert_eq!(
            read(&content, &format!("missing = [\"{word}\"]"))[1],
            json!(["Uri", null])
        );
        assert_eq!(
            read(&content, &format!("replace.cases = {{ \"{word}\" = 2.5 }}"))[1],
            json!(["Uri", 2.5])
        );
    }
    assert_eq!(
        read("a,b\n-99,-99\n", "missing = { b = -99 }"),
        json!([[-99, null]])
    );
    refuses(
        &book("age,b\n1,2\n", "missing = { aeg = 9 }", ""),
        &["did you mean `age`"],
    );
}

#[test]
fn a_missing_number_is_known_with_trailing_zeros() {
    assert_eq!(
        read("a;b\n999.0;9990\n1.5;999.5\n", "missing = [999]"),
        json!([[null, 9990], [1.5, 999.5]])
    );
    assert_eq!(
        read(
            "a;b\n-9,90;1.000\n1,00;2\n",
            "missing = [-9.9, 1]\ndecimal = \",\""
        ),
        json!([[null, 1000], [null, 2]])
    );
}

#[test]
fn a_rule_for_one_column_overrules_one_for_all() {
    let keys = "missing = { a = \"-\" }\nreplace = { \"-\" = 0 }";
    assert_eq!(
        read("area,a,b\nUri,-,-\nZug,1,2\n", keys)[0],
        json!(["Uri", null, 0])
    );
}

#[test]
fn a_cell_is_found_again_after_where_and_by() {
    let content =
        "area,year,sex,cases\nBern,2023,f,-1\nBern,2024,f,1\nUri,2024,m,2\nUri,2024,f,-3\n";
    let analysis = rates("area").replace("model", "where = \"year = 2024\"\nby = [\"sex\"]\nmodel");
    refuses(
        &book(content, "", &analysis),
        &["d.csv:5", "Uri,2024,f,-3", "negative"],
    );
}

#[test]
fn catches_totals() {
    let counted = |content: &str| book(content, "", &rates("area"));
    for total in [
        "Total",
        "TOTAAL",
        "Insgesamt",
        "Ensemble",
        "Totale",
        "All areas",
    ] {
        refuses(
            &counted(&format!("area,cases\nBern,1\nUri,2\n{total},3\n")),
            &["d.csv:4", total, "where"],
        );
    }
    let by_sex = "area,sex,cases\nUri,f,1\nUri,m,2\nUri,Total,3\n";
    refuses(&counted(by_sex), &["d.csv:4", "`sex`"]);
    query_book(by_sex, "select sum(cases) from d")
        .run(&["results"])
        .exits(0)
        .says(&["is a total"]);
    refuses(
        &counted("area,cases,people\nSwitzerland,9,2003\nBern,4,1001\nUri,5,1002\n"),
        &["d.csv:2", "Switzerland"],
    );
    for content in [
        "area,cases,people\nA,10,1000\nB,20,2000\nC,30,3000\n",
        "area,cases\nSomme,1\nAlle,2\nTotal hip replacement,9\n",
        "area,sex,cases\nBern,Total,1\nUri,Total,1\n",
    ] {
        counted(content).results();
    }
}

#[test]
fn catches_bad_labels() {
    let fails = |content: &str, unit, words| refuses(&book(content, "", &rates(unit)), words);
    fails(
        "band,cases\n0,1\n01-Apr,2\n15-19,3\n",
        "band",
        &["d.csv:3", "01-Apr", "Excel"],
    );
    fails(
        "Alter;cases\n0;1\nOkt 14;2\n",
        "alter",
        &["d.csv:3", "Okt 14", "Excel"],
    );
    fails(
        "age,cases\n0,1\n45383,2\n15-19,3\n",
        "age",
        &["d.csv:3", "45383", "Excel"],
    );
    fails("area,cases\nBern,1\n,2\n", "area", &["d.csv:3", "no label"]);
    fails(
        "my area,cases\nBern,1\n,2\n",
        "my area",
        &["[my area] is not null"],
    );
    fails(
        "year,cases\n2019,1\n2O20,2\n2021,2\n",
        "year",
        &["d.csv:3", "2O20"],
    );
}
