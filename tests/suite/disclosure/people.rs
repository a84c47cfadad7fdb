//! Files in which each row is a person.

use super::{block, book, rows, shown_query, warnings, words};
use crate::support::{Book, assert_holds};

/// Of 40 patients each, 2 died in A, 7 in B and 12 in C. In A, the two who died are the only women.
fn patients(rest: &str) -> Book {
    let mut csv = "id,hospital,sex,age,died\n".to_owned();
    for (index, (name, died)) in [("A", 2), ("B", 7), ("C", 12)].into_iter().enumerate() {
        for at in 0..40 {
            let sex = if at < [2, 9, 15][index] { "f" } else { "m" };
            csv += &format!(
                "p{index}-{at},{name},{sex},{},{}\n",
                50 + at,
                u8::from(at < died)
            );
        }
    }
    book(&csv, rest)
}

fn rates() -> String {
    block("rates r", "data = 'd'; unit = 'hospital'; events = 'died'")
}

#[test]
fn counts_of_patients_are_the_same_cells_however_they_are_counted() {
    let queries = [
        shown_query(
            "a",
            "select hospital, count(*) as n from d where died = 1 group by 1",
        ),
        shown_query(
            "b",
            "select hospital, avg(died) as share, count(*) as n from d group by 1",
        ),
        shown_query(
            "c",
            "select hospital, sum(case when died > 0 then 1 else 0 end) as n from d group by 1",
        ),
    ];
    let marked = patients(&queries.concat());
    marked.write(
        "reports/report.md",
        marked
            .read("reports/report.md")
            .replacen("d.csv'", "d.csv'\ncounts = 'died'", 1),
    );
    for book in [patients(&(rates() + &queries.concat())), marked] {
        assert_eq!(rows(&book, "a_shown"), "A,[c] B,[c] C,12");
        assert_eq!(rows(&book, "b_shown"), "A,[c],40 B,[c],40 C,0.3,40");
        assert_eq!(rows(&book, "c_shown"), "A,[c] B,[c] C,12");
    }
}

#[test]
fn the_length_of_a_list_of_patients_is_a_count() {
    let prose = "Said: {{ d | where(hospital='A', died=1) | length }} {{ d | where(died=1) | length }} {{ d | length }} \
        {{ d.hospital | unique | length }} {{ r.units | length }}.";
    assert_holds(
        &words(&patients(&(rates() + prose))),
        &["Said: [c] 21 120 3 3."],
    );
}

#[test]
fn a_figure_of_single_patients_brings_a_warning_and_a_summary_does_not() {
    let figure = |keys: &str| {
        warnings(&patients(
            &(rates() + &block("figure f", &format!("data = 'd'; {keys}"))),
        ))
    };
    assert_holds(
        &figure("type = 'scatter'; x = 'age'; y = 'died'"),
        &["for single people"],
    );
    for keys in [
        "type = 'histogram'; x = 'age'",
        "type = 'box'; x = 'hospital'; y = 'age'",
        "type = 'bar'; x = 'hospital'",
    ] {
        assert!(!figure(keys).contains("warning"), "{keys}");
    }
}

#[test]
fn the_margins_of_raking_are_margins() {
    let margins = "covariate,category,count\nhospital,A,50\nhospital,B,50\nhospital,C,50\nsex,f,50\nsex,m,100\n";
    let blocks = [
        block("data wanted", "file = 'data/wanted.csv'"),
        block(
            "rake k",
            "data = 'd'; covariates = ['hospital', 'sex']; margins = 'wanted'; caption = 'K'",
        ),
        shown_query(
            "q",
            "select hospital, sex, count(*) as n from d group by 1, 2",
        ),
    ];
    let book = patients(&blocks.concat()).with_data("wanted.csv", margins);
    assert_eq!(
        rows(&book, "q_shown"),
        "A,f,[c] A,m,[c] B,f,9 B,m,31 C,f,[c] C,m,[c]"
    );
}

#[test]
fn a_summary_of_a_few_patients_is_hidden_until_it_is_summarised_in_turn() {
    let queries = [
        shown_query(
            "a",
            "select hospital, max(age) as x, avg(age) as y from d where died = 1 group by 1",
        ),
        shown_query(
            "b",
            "select hospital, avg(x) as x from (select hospital, avg(age) as x from d group by id) group by 1",
        ),
        block(
            "figure f",
            "data = 'd'; where = 'died = 1'; type = 'density'; x = 'age'; panel = 'hospital'",
        ),
    ];
    let book = patients(
        &(rates()
            + &queries.concat()
            + "Said: {{ d | where(hospital='A', age=50) | plural('one', 'some') }}."),
    );
    assert_holds(&rows(&book, "a_shown"), &["A,[c],[c]", "C,61,55.5"]);
    assert_eq!(rows(&book, "b_shown"), "A,69.5 B,69.5 C,69.5");
    let curves = book.read("book/report/data/fig-f.csv");
    assert!(curves.contains("A,[c],[c]") && !curves.contains("C,[c]"));
    assert_holds(&words(&book), &["Said: some."]);
}

/// Three hospitals with 30 patients each, of whom 2, 3 and 12 have died.
fn named_patients(text: &str, rules: &str) -> Book {
    let mut csv = "name,h,age,died\n".to_owned();
    for (hospital, deaths) in [("A", 2), ("B", 3), ("C", 12)] {
        csv.extend((0..30).map(|own| {
            format!(
                "Smith{hospital}{own},{hospital},{},{}\n",
                40 + own,
                u8::from(own < deaths)
            )
        }));
    }
    let blocks = [
        block("data d", "file = 'data/d.csv'"),
        block(
            "rates m",
            "data = 'd'; unit = 'h'; events = 'died'; caption = 'M'",
        ),
        "```{sql} q\nselect h, age > 67 as old from d\n```\n\n".to_owned(),
    ];
    Book::new(&(blocks.concat() + text))
        .with_data("d.csv", csv)
        .with_settings(&format!("[disclosure]\n{rules}"))
}

#[test]
fn a_sum_of_yes_and_no_in_the_text_is_a_count() {
    let text = "A {{ d | where(h='A') | sum(attribute='died') }}, all {{ d.died | sum }}, ages {{ d.age | sum }}, \
                old {{ q | where(h='C') | sum(attribute='old') }}.";
    assert_holds(
        &named_patients(text, "suppress-below = 5").html(),
        &["A [c], all 17, ages 4,905, old [c]."],
    );
    assert_holds(
        &named_patients(text, "round-to = 5").html(),
        &["A 0, all 15, ages 4,905, old 0."],
    );
}

#[test]
fn the_lock_does_not_name_the_patient_behind_a_value() {
    let book = named_patients(
        "{{ (d | sort(attribute='age') | last).age }}",
        "suppress-below = 5",
    );
    book.run(&["lock"]).exits(0);
    let lock = book.read("yearbook.lock");
    assert!(
        lock.contains("printed = \"69\"") && !lock.contains("Smith"),
        "{lock}"
    );
}

#[test]
fn a_loop_that_counts_people_brings_a_warning() {
    let adding = |column: &str| {
        let sum = format!(
            "{{% set all = namespace(n=0) %}}{{% for row in d.rows[:40] %}}{{% set all.n = all.n + row.{column} %}}{{% endfor %}}"
        );
        warnings(&patients(&format!("{}{sum}{{{{ all.n }}}}\n", rates())))
    };
    assert_holds(&adding("died"), &["`+` counts people", "`sum` filter"]);
    assert!(!adding("age").contains("counts people"));
}
