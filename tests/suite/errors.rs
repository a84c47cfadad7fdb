//! Errors as users see them. Each report in `tests/errors` has its messages in a file beside it.

use std::path::Path;

use crate::support::{Book, PROJECT, assert_matches_file, files_in, new_york};

#[test]
fn messages_are_as_recorded() {
    let folder = Path::new(PROJECT).join("tests/errors");
    let reports: Vec<_> = files_in(&folder)
        .into_iter()
        .filter(|(name, _)| name.ends_with(".md"))
        .collect();
    assert!(!reports.is_empty());
    for (name, markdown) in reports {
        let book = Book::new(&String::from_utf8(markdown).unwrap())
            .with_data(
                "good.csv",
                "unit,deaths,expected\nA,3,2.5\nB,8,9\nC,4,4.5\n",
            )
            .with_data("negative.csv", "unit,deaths,expected\nA,3,2.5\nB,-8,9\n")
            .with_data("zero.csv", "unit,deaths,expected\nA,3,2.5\nB,8,0\n");
        let outcome = book.run(&["build", "--format", "html"]).exits(2);
        assert_matches_file(&outcome.stderr, &folder.join(name).with_extension("txt"));
        assert!(!book.path("book").exists());
    }
}

#[test]
fn lines_are_the_authors_through_loops_and_includes() {
    let book = new_york("{% for i in range(3) %}\nLine {{ i }}\n\n{% endfor %}\n{% include \"parts/_a.md\" %}\n\nSee @fig-gone.")
        .with("reports/parts/_a.md", "One\n\n{% include \"_b.md\" %}\n")
        .with("reports/parts/_b.md", "{% if true %}\n\n$\\nope$ and\n{{ ny.phii }}\n{% endif %}\n");
    book.refuses(&[
        "reports/parts/_b.md:3",
        "reports/parts/_b.md:4",
        "reports/report.md:7",
    ]);
}

#[test]
fn a_file_that_includes_itself_is_named() {
    Book::new("{% include \"_a.md\" %}")
        .with("reports/_a.md", "\n{% include \"_a.md\" %}")
        .refuses(&["reports/_a.md:2", "never ends"]);
}

#[test]
fn settings_and_arguments_suggest_the_nearest() {
    Book::new("Text")
        .with_settings("langauge = \"de\"")
        .refuses(&["book.toml:3", "`language`"]);
    let book = Book::new("Text").with_settings("[params]\nperiod = 2024");
    book.run(&["build", "--param", "perod=1"])
        .exits(2)
        .says(&["`period`"]);
    book.run(&["build", "--param", "period=last"])
        .exits(2)
        .says(&["takes a number"]);
    book.run(&["build", "--report", "repot"])
        .exits(2)
        .says(&["`report`"]);
    Book::empty()
        .run(&["build"])
        .exits(2)
        .says(&["book.toml", "yearbook init"]);
}

#[test]
fn text_that_is_not_utf8_is_refused_at_its_line() {
    Book::new("")
        .with("reports/report.md", b"One\nZ\xfcrich\n")
        .refuses(&["reports/report.md:2", "UTF-8"]);
}

#[test]
fn deep_nesting_is_refused_and_does_not_crash() {
    Book::new(&format!("{} deep", ">".repeat(50_000))).refuses(&["nested"]);
    Book::new(&format!(
        "{{{{ {}1{} }}}}",
        "(".repeat(50_000),
        ")".repeat(50_000)
    ))
    .refuses(&["reports/report.md:1"]);
}

#[test]
fn a_point_between_thousands_brings_a_warning_wherever_numbers_are_typed() {
    let book = new_york(
        "{% if 2 > 1.500 %}1.100 is text{% endif %}\n\n```{claim} c\nthat = 'ny.n_units < 200.000'\nsays = '1.200 is text'\n```\n\n\
         ```{rates} r\ndata = 'q'\nwhere = 'cases > 5.000'\nunit = 'hospital'\nevents = 'deaths'\npopulation = 'cases'\nper = 100.000\n```\n\n\
         ```{sql} q\nselect *, '1.300' as code, 0.500 + 1.645 as x from cabg where cases < 9.000 * 1000 -- 1.400\n```",
    )
    .with_settings("[params]\nleast = 30.000");
    let warnings = book
        .run(&["build", "--format", "html"])
        .exits(0)
        .says(&["write 100000, or 100 if"])
        .stderr;
    let mut numerals: Vec<_> = warnings
        .split("warning: `")
        .skip(1)
        .filter_map(|rest| rest.split('`').next())
        .collect();
    numerals.sort();
    assert_eq!(
        numerals,
        ["1.500", "100.000", "200.000", "30.000", "5.000", "9.000"]
    );
}

#[test]
fn the_likeliest_slips_get_a_hint_of_their_own() {
    let claim = |that: &str| format!("```{{claim}} c\nthat = '{that}'\nsays = 'So.'\n```");
    new_york(&claim("ny.n_units = 33")).refuses(&["write `==`"]);
    new_york(&claim("ny.phi > 1,5")).refuses(&["decimal point"]);
    Book::new("```{sql} q\nselect 1 as [person-years]\n```\n\n{{ q.person-years }}")
        .refuses(&["rows['My-name']"]);
    Book::new("Text")
        .run(&["build", "reports"])
        .exits(2)
        .says(&["inside a book; name that one, `.`"]);
}
