//! Files that store their types. The two scripts in this folder say what each holds, and what wrote it.

use serde_json::json;

use super::{cells_of, refuses};
use crate::support::{Book, PROJECT, assert_holds, words_of};

fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(format!("{PROJECT}/tests/suite/data/stored/{name}")).unwrap()
}

/// The file has no extension, since its content decides.
fn book(name: &str, keys: &str, rest: &str) -> Book {
    Book::new(&format!(
        "```{{data}} d\nfile = \"data/d\"\n{keys}\n```\n{rest}"
    ))
    .with_data("d", bytes(name))
}

const HAVEN: [&str; 5] = [
    "haven.sav",
    "haven.zsav",
    "haven.dta",
    "haven.sas7bdat",
    "haven.xpt",
];

#[test]
fn reads_what_haven_wrote() {
    let rows = json!([
        ["01001", "Female", 12, "2024-02-29", "2024-03-01 08:30:15"],
        ["12", "Male", 316.995, "1959-12-31", "2024-03-01 08:31:15"],
        ["NA", "Female", null, null, null],
        ["Zürich", "Male", -0.1, "2023-01-01", "2024-03-02"],
    ]);
    for name in HAVEN {
        let book = book(name, "", "```{table} t\ndata = \"d\"\n```\n");
        assert_eq!(cells_of(&book, "d"), rows, "{name}");
        assert_holds(
            &words_of(&book.html_without_warning()),
            &["Décès à l’hôpital"],
        );
    }
}

#[test]
fn value_labels_keep_the_order_of_their_codes_and_give_way_to_types() {
    for name in &HAVEN[..3] {
        let sorted = book(
            name,
            "",
            "```{sql} q\nselect distinct sex from d order by sex\n```\n",
        );
        assert_eq!(
            cells_of(&sorted, "q"),
            json!([["Male"], ["Female"]]),
            "{name}"
        );
        assert_eq!(
            book(name, "types = { sex = 'number' }", "")
                .results()
                .numbers("d", "sex"),
            [2.0, 1.0, 2.0, 1.0]
        );
        let replaced = book(name, "replace = { sex = { Male = 0, Female = 1 } }", "");
        assert_eq!(replaced.results().numbers("d", "sex"), [1.0, 0.0, 1.0, 0.0]);
    }
}

#[test]
fn reads_what_pyreadstat_wrote() {
    let survey = book("pyreadstat.sav", "", "");
    let long = format!("{}!", "é".repeat(300));
    assert_eq!(
        cells_of(&survey, "d"),
        json!([
            ["never", 34, "ICU", long, "01001"],
            [null, 999, "not stated", null, "11000"],
            ["always", 61, "Day", "short", "09162"]
        ])
    );
    assert_holds(
        &survey.results().warnings,
        &["999 in column `age`", "`unknown`", "missing"],
    );
    let mended = book("pyreadstat.sav", "missing = { age = 999 }", "").results();
    assert_eq!(
        (&mended.rows("d")[1]["age"], mended.warnings.as_str()),
        (&json!(null), "")
    );
    assert_eq!(
        cells_of(&book("pyreadstat.dta", "", ""), "d"),
        json!([["2024-03", "1959-Q4", "01001", "x".repeat(3000)]])
    );
}

#[test]
fn reads_what_pyarrow_wrote() {
    let key = format!("{:032x}", 255);
    let rows = json!([
        [
            "007",
            -3,
            4_000_000_000u32,
            "5",
            0.1,
            -1234.567,
            true,
            "1969-12-31",
            "2024-03-01 08:30:15",
            "08:30:15",
            "c",
            key
        ],
        [
            null, null, null, null, null, null, null, null, null, null, null, null
        ],
        [
            "Forlì",
            100,
            1,
            "9007199254740993",
            null,
            0.003,
            false,
            "2024-02-29",
            "1950-03-01 08:30:15",
            "00:00:00",
            "a",
            null
        ],
    ]);
    for way in ["snappy", "zstd", "gzip", "lz4"] {
        let book = book(&format!("pyarrow-{way}.parquet"), "", "");
        assert_eq!(cells_of(&book, "d"), rows, "{way}");
        assert_holds(&book.results().warnings, &["`codes` is left out"]);
    }
    let numbered =
        (0..3000).map(|row| json!([format!("n{}", row % 1500), (row > 0).then_some(row)]));
    assert_eq!(
        cells_of(&book("pyarrow-pages.parquet", "", ""), "d"),
        json!(Vec::from_iter(numbered))
    );
}

#[test]
fn a_folder_with_partitions_is_one_table() {
    let query =
        "```{sql} q\nselect year, area, count(*) as n from d group by 1, 2 order by 1, 2\n```\n";
    let book = Book::new(&format!("```{{data}} d\nfile = \"data/d\"\n```\n{query}"));
    for name in [
        "year=2024/area=01001/a",
        "year=2024/area=01001/b",
        "year=2023/area=a%2Fb",
        "year=2023/area=__HIVE_DEFAULT_PARTITION__",
    ] {
        let way = if name.ends_with("/b") {
            "zstd"
        } else {
            "snappy"
        };
        book.write(
            &format!("reports/data/d/{name}/part-0.parquet"),
            bytes(&format!("pyarrow-{way}.parquet")),
        );
    }
    book.write("reports/data/d/_SUCCESS", "");
    book.write("reports/data/d/year=2024/.part-0.parquet.crc", "x");
    assert_eq!(
        cells_of(&book, "q"),
        json!([[2023, null, 3], [2023, "a/b", 3], [2024, "01001", 6]])
    );
    assert!(!book.results().warnings.contains("same content"));
    book.run(&["inspect", "reports/data/d"])
        .exits(0)
        .says(&["Parquet", "2023 to 2024"]);
    book.write("reports/data/d/_delta_log/0.json", "{}");
    refuses(&book, &["Delta", "plain Parquet"]);
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for name in HAVEN.into_iter().chain(["pyarrow-snappy.parquet"]) {
        let whole = bytes(name);
        let kept = if name.ends_with("dta") || name.ends_with("bdat") {
            whole.len() * 3 / 4
        } else {
            whole.len() - 70
        };
        refuses(
            &book(name, "", "").with_data("d", &whole[..kept]),
            &["data/d", "cannot be read"],
        );
    }
    refuses(
        &book("haven.sav", "header-row = 2", ""),
        &["`header-row` has no meaning"],
    );
}

#[test]
fn a_catalogue_gives_the_labels_of_a_sas_file() {
    let book = book("pyreadstat.xpt", "catalogue = 'data/formats'", "")
        .with_data("formats", bytes("readstat.sas7bcat"));
    assert_eq!(cells_of(&book, "d"), json!([["Female"], ["Male"]]));
}
