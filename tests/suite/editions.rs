//! `for-each`: an edition for each hospital.

use crate::support::{Book, assert_holds, block, files_in, replace_in, words_of};

const DEATHS: &str = "hospital,deaths,cases\nAsh,12,400\nSt. Mary/East,30,500\nZürich,7,100\n";

fn feedback(csv: &str, rest: &str) -> Book {
    let report = format!(
        "---\ntitle: \"For {{{{ params.hospital }}}}\"\nfor-each: {{ hospital: d.hospital }}\n---\n\n{}\
         ```{{sql}} own\nselect * from d where hospital = :hospital\n```\n\nYou had {{{{ own.deaths }}}} deaths.\n\n{rest}",
        block("data d", "file = 'data/d.csv'")
    );
    Book::new(&report).with_data("d.csv", csv)
}

#[test]
fn each_value_has_an_edition_and_a_line_in_the_index() {
    let book = feedback(DEATHS, "");
    assert_holds(
        &book.html(),
        &[">Ash<", "St. Mary", "href=\"Z%C3%BCrich/index.html\""],
    );
    assert_holds(
        &words_of(&book.read("book/report/St. Mary-East/index.html")),
        &["You had 30 deaths."],
    );
    assert_eq!(
        book.read("book/index.html")
            .matches("report/index.html")
            .count(),
        1
    );
}

#[test]
fn an_edition_highlights_its_own_unit_unless_told_not_to() {
    for (keys, count) in [("", 1), ("; highlight = []", 0)] {
        let book = feedback(DEATHS, &block("table t", &format!("data = 'd'{keys}")));
        book.html();
        let page = book.read("book/report/Zürich/index.html");
        let rows = Vec::from_iter(page.split("<tr class=\"emphasised\">").skip(1));
        assert_eq!(rows.len(), count);
        assert!(rows.iter().all(|row| words_of(row).starts_with("Zürich")));
    }
}

#[test]
fn a_flag_builds_one_edition_and_leaves_the_others() {
    for flag in [
        ["--param", "hospital=Zürich"],
        ["--report", "report/Zürich"],
    ] {
        let book = feedback(DEATHS, "");
        let build = [&["build", "--format", "html"], &flag[..]].concat();
        book.run(&build).exits(0);
        assert!(
            book.path("book/report/Zürich/index.html").exists()
                && !book.path("book/report/Ash").exists()
        );
        book.html();
        let whole = files_in(&book.path("book"));
        book.run(&build).exits(0);
        assert!(files_in(&book.path("book")) == whole);
    }
    feedback(DEATHS, "")
        .run(&["build", "--param", "hospital=Zurich"])
        .exits(2)
        .says(&["no edition", "Zürich"]);
}

#[test]
fn the_lock_holds_every_edition() {
    let book = feedback(DEATHS, "");
    book.run(&["lock"]).exits(0);
    replace_in(&book, "reports/data/d.csv", "Ash,12", "Ash,13");
    book.run(&["check"])
        .exits(1)
        .says(&["report/Ash", "12", "13"]);
    book.run(&["check", "--report", "report/Zürich"]).exits(0);
    book.run(&["lock", "--report", "report/Ash"]).exits(0);
    book.run(&["check"]).exits(0);
    replace_in(&book, "reports/data/d.csv", "Ash,13,400\n", "");
    book.run(&["check"]).exits(1).says(&["report/Ash"]);
}

#[test]
fn the_edition_of_a_hospital_that_has_closed_is_removed() {
    let book = feedback(DEATHS, "");
    book.html();
    replace_in(&book, "reports/data/d.csv", "Ash,12,400\n", "");
    assert!(!book.html().contains("Ash") && !book.path("book/report/Ash").exists());
}

#[test]
fn any_name_gets_a_folder_of_its_own_inside_the_report() {
    let book = feedback(
        "hospital,deaths\n../../x,11\nCON,12\nash,13\nAsh,14\nindex.html,15\n",
        "",
    );
    book.html();
    let files = files_in(&book.path("book/report"));
    assert_eq!(
        Vec::from_iter(
            files
                .keys()
                .filter_map(|name| name.strip_suffix("/index.html"))
        ),
        ["-..-x", "Ash", "_CON", "ash-2", "index.html-2"]
    );
}

#[test]
fn a_shared_warning_is_given_once_and_another_names_its_edition() {
    let csv = "hospital,deaths,stay\nAsh,12,\nAsh,,4\nAsh,5,6\nBirch,,3\nBirch,8,5\n";
    let means = block("means m", "data = 'd'; unit = 'hospital'; value = 'stay'");
    let book = feedback(csv, &means);
    replace_in(
        &book,
        "reports/report.md",
        "own.deaths",
        "(own | first).deaths",
    );
    let messages = book.run(&["build", "--format", "html"]).exits(0).stderr;
    assert_eq!(messages.matches("one row has no `stay`").count(), 1);
    assert_holds(&messages, &["(for hospital = Birch)"]);
}

#[test]
fn a_count_that_one_edition_hides_is_hidden_in_all() {
    let csv = "hospital,deaths\nAsh,2\nBirch,9\nCedar,40\n";
    let book = feedback(csv, "All had {{ d.deaths | sum }}.")
        .with_settings("[disclosure]\nsuppress-below = 5");
    replace_in(
        &book,
        "reports/report.md",
        "d.csv'",
        "d.csv'\ncounts = ['deaths']",
    );
    book.run(&["build", "--format", "html", "--report", "report/Birch"])
        .exits(0);
    assert_holds(
        &words_of(&book.read("book/report/Birch/index.html")),
        &["You had [c] deaths.", "All had 51."],
    );
}

#[test]
fn a_wrong_column_and_a_repeated_parameter_are_refused() {
    let book = feedback(DEATHS, "");
    replace_in(&book, "reports/report.md", "d.hospital", "d.hopsital");
    book.refuses(&["hopsital", "report.md:3", "`hospital`"]);
    Book::new("---\nparams: { year: 1 }\n---\n{{ params.year }}")
        .run(&["build", "--param", "year=2", "--param", "year=3"])
        .exits(2)
        .says(&["year", "for-each"]);
}
