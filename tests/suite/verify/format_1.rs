//! Locks of format 1 check as they did. Those in `format-1/` were written by the last program that had this format.

use super::REPORT;
use crate::released::copy_of;
use crate::support::{Book, assert_holds, replace_in, words_of};

#[test]
fn a_passage_that_the_data_switch_on_or_off_fails_though_no_number_moves() {
    let prose = "# Title\n\n## Verdict\n\n{% if d.x | max > 5 %}\nSome are high.\n{% else %}\nAll is well.\n{% endif %}\n\n\
                 {% for row in d.rows %}{{ row.name }} is {% if row.x > 2 %}raised{% endif %}. {% endfor %}";
    let book = Book::new(&format!(
        "{prose}\n\n```{{data}} d\nfile = \"data/d.csv\"\n```"
    ))
    .with_data("d.csv", "name,x\na,1\nb,3\n");
    book.write("yearbook.lock", include_str!("format-1/passage.lock"));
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
}

#[test]
fn branches_are_told_apart_by_condition() {
    let trend = |row: usize| {
        format!("{{% if d.rows[{row}].x > 0 %}}rose <!-- secret -->{{% else %}}fell{{% endif %}}")
    };
    let report = format!(
        "Men {}, women {}.\n\n```{{data}} d\nfile = \"data/d.csv\"\n```",
        trend(0),
        trend(1)
    );
    let book = Book::new(&report).with_data("d.csv", "sex,x\nm,1\nf,-1\n");
    book.write("yearbook.lock", include_str!("format-1/branches.lock"));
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
    book.write("yearbook.lock", include_str!("format-1/ranking.lock"));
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
fn a_list_may_follow_the_order_of_the_rows() {
    let book = Book::new("```{data} d\nfile = \"data/d.csv\"\n```\n\n{{ d.h | names }}")
        .with_data("d.csv", "h,n\nA,1\nB,2\nC,3\n");
    book.write("yearbook.lock", include_str!("format-1/list.lock"));
    book.write("reports/data/d.csv", "h,n\nC,3\nB,2\nA,1\n");
    book.run(&["check"]).exits(0);
}

const DATA: &str = "reports/data/hospitals-simulated.csv";

#[test]
fn strict_does_not_vouch_for_a_text_that_the_lock_lacks() {
    copy_of("1")
        .run(&["check", "--strict"])
        .exits(2)
        .says(&["format 1", "yearbook lock"]);
}

#[test]
fn diff_compares_one_format_with_the_other() {
    let book = copy_of("1");
    book.write("old.lock", book.read("yearbook.lock"));
    book.run(&["lock"]).exits(0).says(&["0 changes"]);
    assert_holds(&book.read("yearbook.lock"), &["format = 2"]);
    for locks in [["old.lock", "yearbook.lock"], ["yearbook.lock", "old.lock"]] {
        book.run(&["diff", locks[0], locks[1], "--exit-code"])
            .exits(0);
    }
    replace_in(
        &book,
        DATA,
        "Hospital B,2025,774,28,22.0",
        "Hospital B,2025,774,29,22.0",
    );
    book.run(&["lock"]).exits(0);
    book.run(&["diff", "old.lock", "."])
        .exits(0)
        .says(&["cause: data file", "636 → 637"]);
    book.run(&["diff", ".", "old.lock"])
        .exits(0)
        .says(&["637 → 636"]);
    let page = book
        .run(&["diff", "old.lock", ".", "--output", "html"])
        .exits(0)
        .stdout;
    assert_holds(
        &words_of(&page),
        &[
            "there were 636 deaths in 17,845 admissions, or 3.6%.",
            "there were 637 deaths in 17,845 admissions, or 3.6%.",
        ],
    );
}

#[test]
fn a_report_that_is_not_locked_again_keeps_its_format() {
    let book = copy_of("1").with("reports/new.md", "New text.");
    let old = book.read("yearbook.lock");
    book.run(&["lock", "--report", "new"]).exits(0);
    assert_holds(
        &book.read("yearbook.lock"),
        &[old.split_once("format = 1\n").unwrap().1, "New text."],
    );
    book.run(&["check"]).exits(0);
    book.run(&["check", "--strict", "--report", "new"]).exits(0);
    replace_in(
        &book,
        DATA,
        "Hospital B,2025,774,28,22.0",
        "Hospital B,2025,774,29,22.0",
    );
    book.run(&["check"]).exits(1);
}
