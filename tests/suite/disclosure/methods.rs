//! A small count must not come back through any exhibit.

use super::block;
use crate::support::{Book, assert_holds};

fn book(csv: &str, blocks: &[String]) -> Book {
    Book::new(&(super::DATA.to_owned() + &blocks.concat())).with_data("d.csv", csv)
}

#[test]
fn no_exhibit_reveals_a_small_count() {
    let csv = "u,age,o,n,e\nTiny,0-64,1,2311,9.7\nTiny,65+,2,1000,0\nB,0-64,20,4000,31\nB,65+,21,1000,0\n\
               C,0-64,40,9000,50\nC,65+,50,2000,0\nD,0-64,30,8000,90\nD,65+,35,3000,0\n";
    let (counts, ratios) = (
        "data = 'd'; unit = 'u'; events = 'o'; population = 'n'",
        "data = 'd'; unit = 'u'; observed = 'o'; expected = 'e'",
    );
    let exhibits = [
        ("rates r", counts.to_owned(), "table intervals"),
        (
            "direct s",
            format!("{counts}; strata = 'age'; profile = 'age'"),
            "table intervals gail",
        ),
        ("indirect i", ratios.to_owned(), "table intervals"),
        ("funnel f", ratios.to_owned(), "funnel table qq"),
        ("shrink g", ratios.to_owned(), "shrinkage table intervals"),
        (
            "compare c",
            "of = ['f', 'i', 'g']".to_owned(),
            "table flags ranks scatter funnel",
        ),
    ];
    let mut blocks = vec![block("table ranks", "data = 'c.units'; caption = 'Ranks'")];
    for (head, keys, names) in &exhibits {
        blocks.push(block(head, keys));
        blocks.extend(names.split(' ').map(|name| {
            format!(
                "{{{{ show('{}', '{name}') }}}}\n\n",
                &head[head.len() - 1..]
            )
        }));
    }
    let book = book(csv, &blocks).with_settings("[disclosure]\nsuppress-below = 5");
    let results = book.results();
    book.html();
    let downloads = std::fs::read_dir(book.path("book/report/data")).unwrap();
    let published: String = downloads
        .map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap())
        .collect();
    let digits = |table: &str, unit: &str, column: &str| {
        format!(
            ",{:.2}",
            results.row(table, "unit", unit)[column].as_f64().unwrap()
        )
    };
    assert!(published.contains(&digits("i.units", "D", "estimate")));
    let of_tiny = Vec::from_iter(published.lines().filter(|line| line.contains("Tiny"))).concat();
    for (table, column) in [
        ("r", "estimate"),
        ("s", "estimate"),
        ("i", "estimate"),
        ("i", "upper"),
        ("f", "z"),
        ("g", "estimate"),
    ] {
        assert!(
            !of_tiny.contains(&digits(&format!("{table}.units"), "Tiny", column)),
            "{table}.{column}"
        );
    }
    assert!(
        published
            .lines()
            .filter(|line| line.contains("Tiny"))
            .all(|line| !line.to_lowercase().contains("low"))
    );
}

#[test]
fn the_author_learns_of_a_flag_that_is_hidden() {
    let funnel = block(
        "funnel f",
        "data = 'd'; unit = 'u'; observed = 'o'; expected = 'e'; caption = 'F'",
    );
    let book = book("u,o,e\nA,2,2\nB,40,40\nC,50,50\nD,15,4\n", &[funnel])
        .with_settings("[disclosure]\nsuppress-below = 5");
    assert_holds(
        &book.results().warnings,
        &["hides that these are flagged, so do not report that no other unit is: `D`"],
    );
}

#[test]
fn small_counts_that_nobody_has_marked_bring_a_warning() {
    let warnings = |keys: &str| {
        let book = book(
            "u,deaths\nA,2\nB,40\nC,50\n",
            &[block("table t", &format!("data = 'd'{keys}"))],
        );
        book.with_settings("[disclosure]\nsuppress-below = 5")
            .results()
            .warnings
    };
    assert_holds(&warnings(""), &["`deaths` shows small numbers"]);
    for keys in [
        "; counts = 'deaths'",
        "; public = 'deaths'",
        "; columns = 'u'",
    ] {
        assert_eq!(warnings(keys), "");
    }
}

#[test]
fn a_chart_of_intervals_says_that_it_leaves_hidden_units_out() {
    let book = super::book(
        super::AREAS,
        &(super::rates("r", &["area"]) + "{{ show('r', 'intervals') }}"),
    );
    assert_holds(&book.html(), &["2 values are not shown"]);
}

#[test]
fn expected_counts_do_not_add_up_to_a_small_total() {
    let csv = "u,age,o,n\nA,young,2,100\nA,old,0,100\nB,young,0,300\nB,old,0,100\nC,young,0,600\nC,old,0,100\n";
    let ratios = block(
        "indirect i",
        "data = 'd'; unit = 'u'; events = 'o'; population = 'n'; strata = 'age'; caption = 'I'",
    );
    let book = super::book(
        csv,
        &(ratios + "Said: {{ i.expected }} of {{ i.n_units }}."),
    );
    assert_holds(&super::rows(&book, "i"), &["B,0,[c],", "C,0,[c],"]);
    assert_holds(&super::words(&book), &["Said: [c] of 3."]);
}

#[test]
fn the_count_of_the_week_before_is_hidden_just_where_that_week_is() {
    let weeks = [7, 9, 2, 8, 9, 3, 9, 7, 8, 9]
        .into_iter()
        .zip(1..)
        .map(|(cases, week)| format!("{week},{cases}\n"));
    let blocks = [
        block("outbreak o", "data = 'd'; time = 'step'; events = 'cases'"),
        block(
            "table t",
            "data = 'o.rows'; columns = ['observed', 'previous']; counts = 'observed'",
        ),
    ];
    let book = super::book(
        &format!("step,cases\n{}", String::from_iter(weeks)),
        &blocks.concat(),
    );
    assert_eq!(
        super::rows(&book, "t"),
        "7, 9,7 [c],9 8,[c] 9,8 [c],9 9,[c] 7,9 8,7 9,8"
    );
}

#[test]
fn a_q_value_is_hidden_in_every_row_since_it_can_be_that_of_a_hidden_one() {
    let keys = "data = 'd'; unit = 'area'; events = 'deaths'; population = 'population'; indicator = 'rate'";
    let blocks = block("funnel f", keys)
        + &block("table t", "data = 'f.units'; columns = ['unit', 'q_value']");
    let shown = super::rows(&super::book(super::AREAS, &blocks), "t");
    assert!(
        shown.contains("Elm") && !shown.contains(|c: char| c.is_ascii_digit()),
        "{shown}"
    );
}

#[test]
fn given_estimates_and_predictions_keep_a_small_count_hidden() {
    let counts = "data = 'd'; unit = 'area'; events = 'deaths'; population = 'population'";
    let model = "data = 'd'; family = 'poisson'; formula = 'deaths ~ offset(log(population))'";
    let blocks = [
        block("rates r", counts),
        block(
            "funnel rate",
            "data = 'r.units'; unit = 'unit'; indicator = 'standardised-rate'; value = 'estimate'; events = 'events'",
        ),
        block(
            "funnel any",
            "data = 'r.units'; unit = 'unit'; value = 'estimate'; se = 'se'",
        ),
        block("glm m", model),
        block("predict p", "model = 'm'; data = 'd'; unit = 'area'"),
        block(
            "table a",
            "data = 'rate.units'; columns = ['unit', 'events', 'estimate', 'precision', 'z', 'upper_alarm', 'power']",
        ),
        block(
            "table b",
            "data = 'any.units'; columns = ['unit', 'value', 'se', 'precision', 'z', 'upper_alarm']",
        ),
        block(
            "table c",
            "data = 'p.units'; columns = ['unit', 'observed', 'estimate']",
        ),
    ];
    let book = super::book(super::AREAS, &blocks.concat());
    for table in ["a", "b", "c"] {
        let shown = super::rows(&book, table);
        for row in shown.split(' ') {
            let is_small = row.starts_with("Ash") || row.starts_with("Birch");
            assert_eq!(
                row.contains(|c: char| c.is_ascii_digit()),
                !is_small,
                "{table}: {shown}"
            );
        }
    }
}
