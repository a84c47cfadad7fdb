//! `lock`, `check` and `diff`.

use serde_json::Value;

use crate::support::{Book, assert_holds, files_in, new_york, replace_in};

const DATA: &str = "reports/data/cabg.csv";
const REPORT: &str = "reports/report.md";

fn locked() -> Book {
    let prose = "There were {{ ny.units.observed | sum }} deaths in {{ ny.n_units }} hospitals.\n\n\
                 {% for u in ny.units[:3] %}{{ u.unit }}: {{ u.estimate | num(2) }}. {% endfor %}\n\n\
                 {{ show('ny', 'table') }}\n\n```{table} all\ndata = \"cabg\"\n```";
    let book = new_york(prose).with_settings("[params]\nperiod = \"second\"");
    replace_in(&book, REPORT, "'second'", ":period");
    book.run(&["lock"]).exits(0);
    book
}

fn changes(book: &Book) -> Vec<Value> {
    let json: Value =
        serde_json::from_str(&book.run(&["check", "--output", "json"]).exits(1).stdout).unwrap();
    json["changes"].as_array().unwrap().clone()
}

#[test]
fn one_changed_death_count_is_named_with_its_hospital_values_and_file() {
    let book = locked();
    replace_in(
        &book,
        DATA,
        "Bellevue,second,80,2,",
        "Bellevue,second,80,9,",
    );
    let before = files_in(&book.path(""));
    let outcome = book.run(&["check"]).exits(1).says(&[
        "cause: data file reports/data/cabg.csv",
        "reports/report.md:5: Table 1 (tbl-ny-table), Bellevue, observed: 2 → 9",
        "reports/report.md:3: text, Bellevue, u.estimate | num(2): 1.34 → 6.05",
        "406 → 413",
    ]);
    assert_holds(
        outcome.stdout.lines().nth(1).unwrap(),
        &["Bellevue, flag: within → high-alarm"],
    );
    assert_eq!(files_in(&book.path("")), before);

    assert_eq!(
        changes(&book)[0]["causes"],
        serde_json::json!([{ "kind": "data-file", "name": DATA }])
    );
    book.run(&["check", "--output", "junit"])
        .exits(1)
        .says(&["<testsuites tests=\"1\" failures=\"1\"", "Bellevue"]);
    book.run(&["check", "--output", "github"]).exits(1).says(&[
        "::error file=reports/report.md,line=5,",
        "%0ACause: data file",
    ]);
    book.run(&["lock"]).exits(0);
    book.run(&["check"]).exits(0);
}

#[test]
fn saving_again_reordering_and_rewording_do_not_fail() {
    let book = locked();
    let data = book.read(DATA);
    let (head, rows) = data.split_once('\n').unwrap();
    let reversed: Vec<&str> = rows.lines().rev().collect();
    book.write(
        DATA,
        format!("\u{feff}{head}\r\n{}\r\n", reversed.join("\r\n")).replace(',', ";"),
    );
    replace_in(
        &book,
        REPORT,
        "There were {{ ny.units.observed | sum }} deaths in {{ ny.n_units }}",
        "New.\n\n{{ny.n_units}} and {{ ny.n_units }}",
    );
    replace_in(
        &book,
        REPORT,
        "{% for u in ny.units[:3] %}{{ u.unit }}: {{ u.",
        "{% for h in ny.units[:3] %}{{ h.unit }} had {{ h.",
    );
    replace_in(
        &book,
        REPORT,
        "caption = \"Deaths\"",
        "caption = \"Other words\"",
    );
    for name in [REPORT, "book.toml", "yearbook.lock"] {
        replace_in(&book, name, "\n", "\r\n");
    }
    book.run(&["check"]).exits(0);
}

#[test]
fn a_number_that_is_not_in_the_lock_fails() {
    let book = locked();
    replace_in(
        &book,
        REPORT,
        "There were",
        "{{ ny.phi | num(4) }} There were",
    );
    book.run(&["check"])
        .exits(1)
        .says(&["reports/report.md:1: text, ny.phi | num(4): new"]);
}

#[test]
fn a_passage_that_the_data_switch_on_or_off_fails_though_no_number_moves() {
    let prose = "# Title\n\n## Verdict\n\n{% if d.x | max > 5 %}\nSome are high.\n{% else %}\nAll is well.\n{% endif %}\n\n\
                 {% for row in d.rows %}{{ row.name }} is {% if row.x > 2 %}raised{% endif %}. {% endfor %}";
    let book = Book::new(&format!(
        "{prose}\n\n```{{data}} d\nfile = \"data/d.csv\"\n```"
    ))
    .with_data("d.csv", "name,x\na,1\nb,3\n");
    book.run(&["lock"]).exits(0);
    book.write("old.lock", book.read("yearbook.lock"));
    replace_in(
        &book,
        REPORT,
        "All is well.",
        "Nothing stands out.{% if d.x | min > 0 %} Truly.{% endif %}",
    );
    book.run(&["check"]).exits(0);
    replace_in(
        &book,
        REPORT,
        "{% if d.x | min > 0 %} Truly.{% endif %}",
        "",
    );
    book.write("reports/data/d.csv", "name,x\na,2\nb,4\n");
    book.run(&["check"]).exits(0);

    book.write("reports/data/d.csv", "name,x\na,3\nb,6\n");
    book.run(&["check"]).exits(1).says(&[
        "cause: data file reports/data/d.csv",
        "reports/report.md:8: text, else, after if d.x | max > 5: removed: All is well.",
        "reports/report.md:6: text, if d.x | max > 5: new: Some are high.",
        "reports/report.md:11: text, if row.x > 2: raised → 2 × raised",
    ]);
    book.run(&["lock"]).exits(0);
    book.run(&["diff", "old.lock", "yearbook.lock", "--output", "html"])
        .exits(0)
        .says(&["1 Verdict", "Some are high."]);
}

#[test]
fn branches_are_told_apart_by_condition_and_keep_comments_out_of_the_lock() {
    let trend = |row: usize| {
        format!("{{% if d.rows[{row}].x > 0 %}}rose <!-- secret -->{{% else %}}fell{{% endif %}}")
    };
    let report = format!(
        "Men {}, women {}.\n\n```{{data}} d\nfile = \"data/d.csv\"\n```",
        trend(0),
        trend(1)
    );
    let book = Book::new(&report).with_data("d.csv", "sex,x\nm,1\nf,-1\n");
    book.run(&["lock"]).exits(0);
    assert!(!book.read("yearbook.lock").contains("secret"));
    book.write("reports/data/d.csv", "sex,x\nm,-1\nf,1\n");
    book.run(&["check"])
        .exits(1)
        .says(&["if d.rows[0].x > 0: removed: rose"]);
    replace_in(&book, "yearbook.lock", "\"branches\", ", "");
    book.run(&["check"]).exits(0);
}

#[test]
fn a_ranking_of_names_alone_fails_when_the_data_change_it() {
    let report = "```{data} d\nfile = \"data/d.csv\"\n```\n\n```{sql} ranked\nselect name from d order by x\n```\n\n\
                  ```{table} t\ndata = \"ranked\"\n```\n\n{% for row in ranked.rows %}{{ row.name }} {% endfor %}\n\n{{ d.x | sum }}";
    let book = Book::new(report).with_data("d.csv", "name,x\na,1\nb,3\nc,2\n");
    book.run(&["lock"]).exits(0);
    book.write("reports/data/d.csv", "name,x\nc,2\nb,4\na,0\n");
    book.run(&["check"]).exits(0);
    book.write("reports/data/d.csv", "name,x\na,1\nb,2\nc,4\n");
    book.run(&["check"]).exits(1).says(&[
        "t: 2. c; 3. b → 2. b; 3. c",
        "text, row.name: 2. c; 3. b → 2. b; 3. c",
        "text, d.x | sum: 6 → 7",
    ]);
}

#[test]
fn the_page_of_revisions_does_not_repeat_what_is_now_hidden() {
    let report = "```{data} d\nfile = \"data/d.csv\"\ncounts = \"n\"\n```\n\n```{table} t\ndata = \"d\"\n```";
    let book = Book::new(report).with_data("d.csv", "name,n\na,371\nb,482\nc,990\n");
    book.run(&["lock"]).exits(0);
    book.write("old.lock", book.read("yearbook.lock"));
    let book = book.with_settings("[disclosure]\nsuppress-below = 500");
    book.run(&["lock"]).exits(0);
    let page = book
        .run(&["diff", "old.lock", "yearbook.lock", "--output", "html"])
        .exits(0)
        .says(&["[c]"])
        .stdout;
    assert!(!page.contains(">371<") && !page.contains(">482<"));
}

#[test]
fn blocks_parameters_and_versions_are_causes() {
    let book = locked();
    book.run(&["check", "--param", "period=first"])
        .exits(1)
        .says(&["cause: parameter period (second → first)"]);
    replace_in(&book, "yearbook.lock", env!("CARGO_PKG_VERSION"), "0.0.1");
    book.run(&["check"]).exits(0);
    replace_in(&book, REPORT, "caption =", "limits = \"normal\"\ncaption =");
    book.run(&["check"])
        .exits(1)
        .says(&["cause: block ny; Yearbook version 0.0.1"]);
}

#[test]
fn digits_that_are_not_printed_must_agree_within_the_tolerance() {
    let book = Book::new("```{data} d\nfile = \"data/d.csv\"\n```\n\n{{ d.x | num(1) }}")
        .with_data("d.csv", "x\n1.23\n");
    book.run(&["lock"]).exits(0);
    book.write("reports/data/d.csv", "x\n1.2300001\n");
    book.run(&["check"]).exits(0);
    book.write("reports/data/d.csv", "x\n1.2301\n");
    assert_eq!(changes(&book)[0]["kind"], "unprinted");
}

#[test]
fn a_unit_or_report_that_comes_or_goes_is_a_change() {
    let book = locked();
    replace_in(&book, DATA, "Lenox Hill", "Lennox Hill");
    book.write("reports/new.md", "# New");
    book.run(&["check"]).exits(1).says(&[
        "Lenox Hill: removed",
        "Lennox Hill: new",
        "report new: new",
    ]);
    book.run(&["lock", "--report", "new"]).exits(0);
    book.run(&["check", "--report", "new"]).exits(0);
    book.run(&["check", "--report", "report"])
        .exits(1)
        .says(&["Lenox Hill: removed"]);
}

#[test]
fn a_missing_damaged_or_newer_lock_is_explained() {
    let book = Book::new("Text");
    book.run(&["check"])
        .exits(2)
        .says(&["no yearbook.lock", "yearbook lock"]);
    book.run(&["check", "--output", "json"])
        .exits(2)
        .says(&["\"status\": \"error\""]);
    book.write("yearbook.lock", "format = 1\n<<<<<<< HEAD\n");
    book.run(&["check"])
        .exits(2)
        .says(&["yearbook.lock:2", "version control"]);
    book.write("yearbook.lock", "format = 99\nanything else\n");
    for command in ["check", "lock"] {
        book.run(&[command])
            .exits(2)
            .says(&["newer format 99", "upgrade"]);
    }
}

#[test]
fn diff_lists_the_revisions_as_text_or_a_page() {
    let book = locked();
    book.write("old.lock", book.read("yearbook.lock"));
    book.run(&["diff", "old.lock", ".", "--exit-code"])
        .exits(0)
        .says(&["0 changes"]);
    replace_in(
        &book,
        DATA,
        "Bellevue,second,80,2,",
        "Bellevue,second,80,9,",
    );
    book.run(&["lock"]).exits(0);
    book.run(&["diff", "old.lock", "yearbook.lock"])
        .exits(0)
        .says(&["Bellevue, observed: 2 → 9"]);
    book.run(&["diff", "old.lock", ".", "--exit-code"]).exits(1);
    book.write("templates/theme.css", ":root { --accent: maroon; }");
    let page = book
        .run(&["diff", "old.lock", "yearbook.lock", "--output", "html"])
        .exits(0)
        .stdout;
    assert_holds(
        &page,
        &[
            "Changed verdicts",
            "<strong>High (alarm)</strong>",
            "<td>Observed</td>",
            "maroon",
        ],
    );
    assert!(
        !page.contains("ny."),
        "readers do not know the names of blocks"
    );
}

#[test]
fn a_number_that_takes_the_place_of_another_is_a_change() {
    let book = locked();
    replace_in(
        &book,
        REPORT,
        "{{ ny.units.observed | sum }}",
        "{{ ny.n_units }}",
    );
    book.run(&["check"]).exits(1).says(&["406 → 33"]);
}

#[test]
fn a_list_may_follow_the_order_of_the_rows() {
    let book = Book::new("```{data} d\nfile = \"data/d.csv\"\n```\n\n{{ d.h | names }}")
        .with_data("d.csv", "h,n\nA,1\nB,2\nC,3\n");
    book.run(&["lock"]).exits(0);
    book.write("reports/data/d.csv", "h,n\nC,3\nB,2\nA,1\n");
    book.run(&["check"]).exits(0);
}
