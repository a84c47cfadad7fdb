//! `describe` and `means`, against R 4.2.

use super::{block, book, example_data};
use crate::support::{Book, assert_holds, assert_near, printed_rows};

/// Over 58 patients of the simulated register.
fn few(head: &str, keys: &str) -> Book {
    let rows = "data = 'd'; where = \"hospital = 'Yewcastle' and quarter = '2025-Q1'\"; caption = 'Patients'";
    book(
        &example_data("hip-patients-simulated.csv"),
        &[block(head, &format!("{rows}; {keys}"))],
    )
}

#[test]
fn tests_are_those_of_oneway_test_chisq_test_and_fisher_test() {
    for (test, p_value) in [("true", 0.71951695896), ("'fisher'", 0.750774267724)] {
        let keys = format!("group = 'fracture'; variables = ['age', 'asa']; test = {test}");
        let results = few("describe first", &keys).results();
        let tests = results.rows("first.tests");
        assert_near(&tests[0]["p_value"], 0.702207449764, 1e-10);
        assert_near(&tests[1]["p_value"], p_value, 1e-10);
        assert_eq!(
            results.warnings.contains("only a rough guide"),
            test == "true"
        );
    }
}

#[test]
fn two_groups_have_welchs_t_test_and_the_standardised_differences_of_yang_and_dalton() {
    let results = few(
        "describe first",
        "group = 'sex'; variables = ['age', 'asa']",
    )
    .results();
    let tests = results.rows("first.tests");
    assert_near(&tests[0]["p_value"], 0.987975702598, 1e-10);
    assert_near(&tests[0]["smd"], 0.00405956197523, 1e-12);
    assert_near(&tests[1]["smd"], 0.116952907179, 1e-10);
    assert_near(
        &results.row("first.numbers", "group", "Men")["sd"],
        8.33826520726,
        1e-10,
    );
}

#[test]
fn the_table_has_its_groups_an_overall_column_and_missing_values() {
    let keys = "group = 'sex'; variables = ['dementia', { name = 'hours', summary = 'median', format = 0 }]";
    let rows = printed_rows(&few("describe first", keys).html_without_warning());
    assert_eq!(
        rows[..3],
        [
            "Characteristic|Men N = 25|Women N = 33|Total N = 58",
            "Dementia, n (%)|9 (40.9)|4 (12.9)|13 (24.5)",
            "Missing|3|2|5",
        ]
    );
    assert_holds(&rows[3], &["Hours, median (quartiles)", "|15 (11 to 19)|"]);
}

#[test]
fn empty_groups_and_columns_give_dashes() {
    let csv = "arm,weight,smoker\nA,70.5,yes\nA,80,no\nB,,\n,60,no\n";
    for variables in [
        "'weight'",
        "'smoker'",
        "{ name = 'weight', summary = 'median' }",
    ] {
        let keys = format!(
            "data = 'd'; group = 'arm'; variables = [{variables}]; test = true; caption = 'People'"
        );
        let book = book(csv, &[block("describe first", &keys)]);
        let rows = printed_rows(&book.html());
        assert_holds(&rows[0], &["B N = 1", "Total N = 4"]);
        let mut of_empty_group = rows.iter().filter_map(|row| row.split('|').nth(2));
        assert!(of_empty_group.any(|cell| cell.contains('–')), "{rows:?}");
        assert_holds(&book.results().warnings, &["has no test"]);
    }
}

#[test]
fn a_column_of_names_is_no_variable() {
    let csv = format!(
        "name\n{}",
        String::from_iter((0..300).map(|at| format!("p{at}\n")))
    );
    book(
        &csv,
        &[block("describe first", "data = 'd'; variables = ['name']")],
    )
    .refuses(&["300 categories"]);
}

#[test]
fn means_have_the_intervals_of_t_test() {
    let results = few("means stay", "unit = 'sex'; value = 'stay'").results();
    let (men, all) = (
        results.row("stay.units", "unit", "Men"),
        results.summary("stay"),
    );
    assert_near(&men["lower"], 7.00069671662, 1e-9);
    assert_near(&men["upper"], 9.95930328338, 1e-9);
    assert_near(&all["lower"], 7.64664543848, 1e-9);
}
