//! `pull` against a PostgreSQL server. `.ci/run` starts one, and puts its connection string into `POSTGRES_ODBC`.

use serde_json::json;

use crate::pull::{book, pull};
use crate::support::{Book, assert_holds, files_in};

fn server() -> String {
    std::env::var("POSTGRES_ODBC").unwrap()
}

fn pulled(book: &Book) -> String {
    pull(book, &server()).exits(0);
    book.read("reports/data/d.csv")
}

#[test]
#[ignore = "needs PostgreSQL and its ODBC driver"]
fn every_value_arrives_with_its_type() {
    let book = book(
        "select * from (values
           ('01001', 316.995::numeric(9, 3), 0.1::float8, 9007199254740993, date '2024-02-29', timestamp '2024-03-01 08:30:00', repeat('é😀', 5000)),
           ('NA', -0.5, 1e-300, 1, date '1899-12-31', timestamp '2024-03-02', E'Zürich, \"Stadt\"\\nNord'),
           ('=1+1', null, null, null, null, null, null),
           (null, null, null, null, null, null, null)
         ) as t (area, cost, share, id, day, moment, \"Größe\")",
        "",
    );
    assert_holds(&pulled(&book), &["\n'=1+1,"]);
    let results = book.results();
    let rows = Vec::from_iter(
        results
            .rows("d")
            .iter()
            .map(|row| Vec::from_iter(row.as_object().unwrap().values())),
    );
    let expected = json!([
        [null, null, null, null, null, null, null],
        [
            "01001",
            316.995,
            0.1,
            "9007199254740993",
            "2024-02-29",
            "2024-03-01 08:30:00",
            "é😀".repeat(5000)
        ],
        ["=1+1", null, null, null, null, null, null],
        [
            "NA",
            -0.5,
            1e-300,
            "1",
            "1899-12-31",
            "2024-03-02",
            "Zürich, \"Stadt\"\nNord"
        ],
    ]);
    assert_eq!(json!(rows), expected);
    assert!(results.rows("d")[0].get("Größe").is_some() && results.warnings.is_empty());
}

#[test]
#[ignore = "needs PostgreSQL and its ODBC driver"]
fn the_file_is_the_same_for_any_order_and_follows_the_parameters() {
    let query = "select n % 12 as unit, count(*) as cases, cast(:name as text) as name from generate_series(1, 1000) as n
                 where n > :least and date '2024-01-01' + n >= :since and n * 1.0 > :share group by 1 order by random()";
    let name = "l'Aquila'); drop table t; --";
    let settings =
        format!("[params]\nleast = 40\nshare = 0.5\nsince = '2024-01-02'\nname = \"{name}\"");
    let book = book(query, "Cases: {{ d.cases | sum }}.").with_settings(&settings);
    let first = pulled(&book);
    assert_eq!(first, pulled(&book));
    assert_eq!(
        book.results().numbers("d", "unit"),
        Vec::from_iter((0..12).map(f64::from))
    );
    assert_eq!(book.results().rows("d")[0]["name"], name);
    assert_holds(&crate::support::words_of(&book.html()), &["Cases: 960."]);
    book.run(&["build", "--format", "html", "--param", "least=41"])
        .exits(2)
        .says(&["other parameters"]);
    book.run(&["lock"]).exits(0);
    book.run(&["check", "--strict"]).exits(0);
    let is_stored = |bytes: &Vec<u8>| String::from_utf8_lossy(bytes).contains("127.0.0.1");
    assert!(!files_in(&book.path("")).values().any(is_stored));
}

#[test]
#[ignore = "needs PostgreSQL and its ODBC driver"]
fn an_empty_result_has_its_columns() {
    let book = book(
        "select 1 as n, 'a' as area where false",
        "Rows: {{ d.rows | length }}.",
    );
    pull(&book, &server()).exits(0).says(&["gives no rows"]);
    assert!(book.read("reports/data/d.csv").ends_with("\nn,area\n"));
    assert_holds(&crate::support::words_of(&book.html()), &["Rows: 0."]);
}

#[test]
#[ignore = "needs PostgreSQL and its ODBC driver"]
fn a_connection_that_is_lost_half_way_leaves_the_old_file() {
    let query = "select n, case when n = :last then pg_terminate_backend(pg_backend_pid()) end as ends from generate_series(1, 20000) as n";
    let book = book(query, "").with_settings("[params]\nlast = 0");
    pulled(&book);
    crate::support::replace_in(&book, "book.toml", "last = 0", "last = 10000");
    let before = files_in(&book.path(""));
    // With a cursor, the driver hands over the first rows before it learns of the loss.
    for options in ["", ";UseDeclareFetch=1;Fetch=100"] {
        pull(&book, &(server() + options))
            .exits(2)
            .says(&["the query has failed", "stays as it was"]);
        assert!(files_in(&book.path("")) == before);
    }
}

#[test]
#[ignore = "needs PostgreSQL and its ODBC driver"]
fn nothing_can_be_changed_and_no_secret_is_printed() {
    let book = book(
        "select current_setting('transaction_read_only') as answer",
        "",
    );
    assert!(pulled(&book).ends_with("\non\n"));
    let wrong = server().replace("UID=", "PWD=hush-hush;UID=nobody_");
    let message = pull(&book, &wrong)
        .exits(2)
        .says(&["cannot connect", "YEARBOOK_SOURCE_MY_REGISTER"])
        .stderr;
    assert!(
        ["hush", "nobody", "127.0.0.1"]
            .iter()
            .all(|secret| !message.contains(secret)),
        "{message}"
    );
}
