//! Columns that a report does not need are not read, and that changes nothing else.

use std::sync::Arc;

use parquet::data_type::{ByteArrayType, Int32Type};
use parquet::file::writer::SerializedFileWriter;
use serde_json::{Value, json};

use super::book;
use crate::support::{Book, assert_holds, words_of};

const ROWS: usize = 70_000;
const SUM: &str = "```{sql} q\nselect sum(cases) as n from d\n```\n";

/// The last identifier is no UTF-8, which only a reader of that column can know.
fn register() -> Vec<u8> {
    let rows = (0..ROWS).map(|row| format!("é{row},{},2,50\n", ["Uri", "Zug"][row % 2]));
    [
        b"patient_id,area,cases,people\n",
        String::from_iter(rows).as_bytes(),
        b"\xff,Uri,2,50\n",
    ]
    .concat()
}

fn of_query(book: &Book) -> Value {
    let json: Value =
        serde_json::from_str(&book.run(&["results", "--block", "q"]).exits(0).stdout).unwrap();
    json["reports"]["report"]["q"]["tables"]["rows"].clone()
}

#[test]
fn identifiers_are_read_only_if_the_report_may_use_them() {
    let rates =
        "```{rates} r\ndata = 'd'\nunit = 'area'\nevents = 'cases'\npopulation = 'people'\n```\n";
    let unused = book(
        register(),
        "",
        &format!("{SUM}{rates}The patient id is not used in {{{{ d.rows | length }}}} rows.\n"),
    );
    assert_eq!(of_query(&unused), json!([{"n": 140_002}]));
    // Without their identifiers the rows are alike, but they are no copies.
    assert_holds(&words_of(&unused.html_without_warning()), &["70,001 rows"]);
    unused.append("{{ d.patient_id | length }}\n");
    unused.refuses(&["not text in the encoding"]);
    for reader in [
        "```{sql} q\nselect count(distinct [Patient ID]) as n from d\n```\n",
        "```{sql} q\nselect count(*) as n from (select distinct * from d)\n```\n",
        "```{sql} q\nselect count(*) as n from d natural join d as e\n```\n",
        "```{table} t\ndata = 'd'\nwhere = 'cases > 5'\n```\n",
        "{{ d.rows | first | items | length }}\n",
    ] {
        book(register(), "", reader).refuses(&["not text in the encoding"]);
    }
    book(register(), "", SUM).run(&["results"]).exits(2);
}

#[test]
fn a_column_that_is_not_read_still_shows_the_decimal_mark() {
    let rows = String::from_iter((0..ROWS).map(|row| format!("{row},5;1.000\n")));
    assert_eq!(
        of_query(&book(format!("cost;cases\n{rows}"), "", SUM)),
        json!([{"n": 70_000_000}])
    );
}

/// Over a million rows, with one of the `sexes` and a count of 1 each.
fn parquet(sexes: [&str; 3]) -> Vec<u8> {
    const ROWS: usize = 1_000_002;
    let schema = "message rows { required binary sex (UTF8); required int32 cases; }";
    let schema = Arc::new(parquet::schema::parser::parse_message_type(schema).unwrap());
    let mut file = SerializedFileWriter::new(Vec::new(), schema, Arc::default()).unwrap();
    let mut group = file.next_row_group().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    let labels = Vec::from_iter(sexes.map(Into::into).into_iter().cycle().take(ROWS));
    column
        .typed::<ByteArrayType>()
        .write_batch(&labels, None, None)
        .unwrap();
    column.close().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    column
        .typed::<Int32Type>()
        .write_batch(&vec![1; ROWS], None, None)
        .unwrap();
    column.close().unwrap();
    group.close().unwrap();
    file.into_inner().unwrap()
}

#[test]
fn a_total_is_found_in_a_column_of_parquet_that_is_not_named() {
    let locked = |sexes| {
        let book = book(parquet(sexes), "", &format!("{SUM}{{{{ q.n }}}}\n"));
        let said = book.run(&["lock"]).stderr;
        said + &std::fs::read_to_string(book.path("yearbook.lock")).unwrap_or_default()
    };
    let plain = locked(["f", "m", "x"]);
    assert!(
        plain.contains("1,000,002") && !plain.contains("sex"),
        "{plain}"
    );
    assert_holds(&locked(["f", "m", "Total"]), &["`Total` in column `sex`"]);
}

#[test]
fn a_cached_model_gains_a_column_that_the_report_begins_to_name() {
    let rows = String::from_iter(
        (0..ROWS).map(|row| format!("p{row},{},{}\n", row % 50, u8::from(row % 7 == 0))),
    );
    let model = "```{glm} m\ndata = 'd'\nformula = 'died ~ age'\nfamily = 'binomial'\n```\n";
    let book = book(format!("patient_id,age,died\n{rows}"), "", model);
    book.html();
    book.append(
        "```{sql} q\nselect min(patient_id) as first from m.rows\n```\nFirst: {{ q.first }}.\n",
    );
    assert_holds(&words_of(&book.html()), &["First: p0."]);
}
