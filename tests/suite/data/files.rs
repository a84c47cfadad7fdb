//! Finding the table in a file, and putting files together.

use serde_json::json;

use super::{book, cells_of, gzip, read, refuses};
use crate::support::{Book, assert_holds};

#[test]
fn finds_the_table_among_titles_and_notes() {
    for content in [
        "Cases, by area\n\narea,cases\nBern,1\nUri,2\n",
        "# Exported: today\n# From: a, b, c\narea,cases\nBern,1\n# halfway\nUri,2\n",
        "Source:;Office\nUnit:;persons\n\narea;cases\nBern;1\nUri;2\n\nStand: 2024\nOwn count\n",
        "area,cases\nBern,1\nUri,2\nSource: Office, 2024\n* provisional,\n",
        ",,,\n,Table 1,,\n,area,cases,\n,Bern,1,\n,,,\n,Uri,2,\n,,,\n,Own count,,\n",
        "area|cases\r Bern | 1\r\n  \n \"Uri\" |2\n\u{1a}",
        "area,cases\nBern,1,\nUri,2,\n",
        "Dataset:,Deaths\nYear:,2024\narea,cases\nBern,1\nUri,2\n",
        "Cases by area, 2024\narea,cases\nBern,1\nUri,2\nSource Federal Office,\n",
        "Cases, areas, years, ages\nMade, 2024, May, 3\n\narea;cases\nBern;1\nUri;2\n",
        "area,cases\n\nBern,1\nUri,2\n\nData extracted on 3 May, 2024, 12:00\n",
    ] {
        assert_eq!(
            read(content, ""),
            json!([["Bern", 1], ["Uri", 2]]),
            "{content}"
        );
    }
}

#[test]
fn keeps_rows_that_only_resemble_notes() {
    assert_eq!(
        read("area,cases\nBern,1\nUri,\n", ""),
        json!([["Bern", 1], ["Uri", null]])
    );
    assert_eq!(
        read("cause,cases,sex\nAll,1,f\n\nI21: heart,2,\n", ""),
        json!([["All", 1, "f"], ["I21: heart", 2, null]])
    );
    assert_eq!(
        read("\"\",\"a\",\"b\"\n\"1\",\"x, y\",2\n", ""),
        json!([[1, "x, y", 2]])
    );
    assert_eq!(
        read("age,n\n\"[0,5)\",1\n\"[5,Inf)\",\n", ""),
        json!([["[0,5)", 1], ["[5,Inf)", null]])
    );
    assert_eq!(read("x\n1,5\n2,25\n", ""), json!([[1.5], [2.25]]));
}

#[test]
fn warns_of_a_note_that_may_be_data() {
    let results = book("area,cases\nBern,1\nUri,2\n\nZug,\n", "", "").results();
    assert_holds(&results.warnings, &["d.csv:5", "`Zug`", "last-row"]);
}

#[test]
fn names_repeated_headings_by_their_group() {
    let results = book(
        ";Men;;Women;\nArea;Cases;People;Cases;People\nUri;1;2;3;4\n",
        "",
        "",
    )
    .results();
    let row = json!({"Area": "Uri", "Men Cases": 1, "Men People": 2, "Women Cases": 3, "Women People": 4});
    assert_eq!(results.rows("d"), [row]);
}

#[test]
fn takes_the_authors_word_for_the_layout() {
    let two_tables = "a,b\n1,2\nc,d\n3,4\ne,f,g\n5,6,7\n";
    assert_eq!(
        read(two_tables, "header-row = 3\nlast-row = 4"),
        json!([[3, 4]])
    );
    assert_eq!(
        read("1:2\n3:4\n", "header-row = 0\ndelimiter = \":\""),
        json!([[1, 2], [3, 4]])
    );
}

#[test]
fn refuses_broken_rows_at_their_line() {
    let fails = |content: &str, words| refuses(&book(content, "", ""), words);
    fails(
        "a,b,c\nx,1,2\n\"y\ny\",1,2\nz,1,5,2\n",
        &["d.csv:5", "4 cells", "has 3"],
    );
    fails("a,b,c\nx,1,2\ny,1,2\nz,1", &["d.csv:4", "2 cells"]);
    fails("a,b,c\nx,1,\ny,1,5,\nz,2,n\n", &["d.csv:3", "4 cells"]);
    fails("a,b\nx,1\n\"y,2\n\"z\",3\n", &["d.csv:3", "not closed"]);
    fails("a,b,A\nx,1,2\n", &["d.csv:1", "two columns"]);
    fails("a,b\n", &["no rows"]);
    fails("<!DOCTYPE html>\n<p>Not found", &["web page"]);
}

#[test]
fn finds_the_encoding_or_asks() {
    let clean = json!([["Zürich", 1], ["Genève", 2]]);
    assert_eq!(read(b"area;n\nZ\xfcrich;1\nGen\xe8ve;2\n", ""), clean);
    assert_eq!(
        read("area,n\nZu\u{308}rich,1\nGene\u{300}ve\u{a0},2\n", ""),
        clean
    );
    let macintosh = b"area;n\nZ\x9frich;1\nGen\x8fve;2\n";
    refuses(&book(macintosh, "", ""), &["d.csv:2", "`encoding`"]);
    assert_eq!(read(macintosh, "encoding = \"macintosh\""), clean);
    refuses(
        &book(b"area;n\nZ\xc3\xbcrich;1\nGen\xe8ve;2\n", "", ""),
        &["d.csv:3", "UTF-8"],
    );
    assert_eq!(
        read(gzip("area,n\nZürich,1\nGenève,2\n".as_bytes()), ""),
        clean
    );
}

#[test]
fn reads_a_file_per_year_as_one_table() {
    let book =
        Book::new("```{data} d\nfile = \"data/deaths-*.csv\"\nfile-column = \"year\"\n```\n")
            .with_data("deaths-2023.csv", "code,share\n12,0.5\n")
            .with_data("deaths-2024.csv", "Share;Code\n1,5;06\n");
    assert_eq!(
        cells_of(&book, "d"),
        json!([["12", 0.5, 2023], ["06", 1.5, 2024]])
    );
    book.write("reports/data/deaths-2025.csv", "code,part\n1,2\n");
    refuses(&book, &["deaths-2025.csv:1", "`part`"]);
}

#[test]
fn refuses_a_file_that_is_named_twice() {
    let book = Book::new("```{data} d\nfile = [\"data/a.csv\", \"data/*.csv\"]\n```\n")
        .with_data("a.csv", "x,y\n1,2\n");
    refuses(&book, &["a.csv` is named twice"]);
}

#[test]
fn turns_a_wide_table_long() {
    let wide = "wide = { names = \"year\", values = \"cases\" }";
    let long = json!([
        ["Bern", 2023, 1],
        ["Uri", 2023, 3],
        ["Bern", 2024, 2],
        ["Uri", 2024, null]
    ]);
    assert_eq!(
        read("Cases\narea,2023,2024\nBern,1,2\nUri,3,\n", wide),
        long
    );
    let by_sex = "wide = { keep = [\"area\"], names = \"sex\", values = \"cases\" }";
    refuses(
        &book(
            "area,f,m\nBern,1,2\nUri,3,<5\n",
            by_sex,
            &super::rates("area"),
        ),
        &["d.csv:3", "<5"],
    );
}

#[test]
fn inspect_prints_a_block_that_works() {
    let book = Book::new("").with_data(
        "Cases 2024.csv",
        "Title\narea;cases;n\nBern;1.377;1\nUri;12;<5\nZug;;2\n",
    );
    book.run(&["inspect", "reports/data/Cases 2024.csv"])
        .exits(2)
        .says(&["1.377", "--decimal"]);
    let outcome = book
        .run(&["inspect", "reports/data/Cases 2024.csv", "--decimal", ","])
        .exits(0);
    let outcome = outcome.says(&[
        "UTF-8",
        "line 2",
        "cases   count  1        12 to 1377",
        "Bern, Uri, Zug",
        "`<5`",
    ]);
    book.write(
        "reports/report.md",
        &outcome.stdout[outcome.stdout.find("```").unwrap()..],
    );
    assert_eq!(
        book.results().numbers("cases_2024", "cases")[..2],
        [1377.0, 12.0]
    );
}

const WITH_TOTAL: &str = "area,cases,people\nBern,11,900\nUri,2,300\nZug,7,400\nTotal,20,1600\n";

#[test]
fn a_total_is_refused_in_the_text_until_the_data_block_leaves_it_out() {
    let book = |keys: &str, prose: &str| {
        Book::new(&format!(
            "{prose}\n\n```{{data}} d\nfile = 'data/d.csv'\n{keys}\n```"
        ))
        .with_data("d.csv", WITH_TOTAL)
    };
    for prose in [
        "{{ d.cases | sum }}",
        "{{ d.cases | max }}",
        "{{ d | selectattr('cases', '>', 5) | sum(attribute='cases') }}",
    ] {
        book("", prose).refuses(&["report.md:1", "`Total` in column `area` of `d` is a total"]);
    }
    assert_holds(
        &book(
            "",
            "{{ d | where(area=['Uri', 'Zug']) | sum(attribute='cases') }} cases",
        )
        .html(),
        &["9 cases"],
    );
    assert_holds(
        &book("where = \"area <> 'Total'\"", "{{ d.cases | sum }} cases").html(),
        &["20 cases"],
    );
}

#[test]
fn last_row_warns_of_data_below_it_but_not_of_a_total() {
    let warnings = |last: usize| {
        let book = Book::new(&format!(
            "```{{data}} d\nfile = 'data/d.csv'\nlast-row = {last}\n```"
        ));
        book.with_data("d.csv", format!("{WITH_TOTAL}\nOther,1,2\n"))
            .results()
            .warnings
    };
    assert_holds(&warnings(3), &["d.csv:4", "below `last-row`"]);
    assert_eq!(warnings(4), "");
}

#[test]
fn rows_that_are_no_persons_and_names_that_are_none_bring_warnings() {
    let warnings = |rows: &str| {
        let blocks = "```{data} d\nfile = 'data/d.csv'\n```\n\n```{rates} r\ndata = 'd'\nunit = 'area'\nevents = 'cases'\n```";
        Book::new(blocks)
            .with_data("d.csv", format!("area,cases\n{rows}"))
            .results()
            .warnings
    };
    assert_holds(
        &warnings("Milano,40\nNA,31\n"),
        &["35.5 events each", "`NA` in column `area`"],
    );
    assert_eq!(warnings("MI,2\nNA,0\nNA,1\n"), "");
}

#[test]
fn inspect_points_from_a_map_to_its_block() {
    let book = Book::empty().with_data("ny.dbf", "");
    book.run(&["inspect", "reports/data/ny.dbf"])
        .exits(2)
        .says(&["{areas} ny", "file = \"data/ny.shp\""]);
}
