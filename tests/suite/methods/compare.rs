use super::{block, book};
use crate::support::{assert_holds, assert_near};

const AREAS: &str = "u,o,e\nA,2,10\nB,10,10\nC,18,10\nD,40,10\n";
const KEYS: &str = "data = 'd'; unit = 'u'; observed = 'o'; expected = 'e'";

#[test]
fn flags_agree_by_direction_unless_both_are_graded() {
    let blocks = [
        block("funnel usual", KEYS),
        block("funnel lenient", &format!("{KEYS}; levels = [0.025, 0.02]")),
        block("indirect ratio", &format!("{KEYS}; where = \"u <> 'B'\"")),
        block(
            "compare c",
            "of = ['usual', 'lenient', 'ratio']; labels = { ratio = 'Exact intervals' }",
        ),
        "{{ show('c', 'flags') }}\n\n{{ show('c', 'funnel') }}\n\n{{ show('c', 'table') }}\n"
            .to_owned(),
    ];
    let book = book(AREAS, &blocks);
    let results = book.results();
    assert_eq!(
        results.numbers("c.pairs", "flag_agreement"),
        [0.5, 1.0, 1.0]
    );
    assert_eq!(results.numbers("c.pairs", "n_units"), [4.0, 3.0, 3.0]);
    assert_eq!(results.numbers("c.units", "rank")[8..], [1.0, 2.0, 3.0]);
    assert_near(&results.summary("c")["n_disputed"], 2.0, 0.0);
    assert_holds(&book.html(), &["Exact intervals"]);
}

#[test]
fn only_nested_models_on_the_same_rows_are_tested() {
    let csv = "y,x,z\n2,1,5\n3,2,1\n6,3,4\n7,4,2\n8,5,\n9,6,9\n15,7,3\n";
    let glm = |name: &str, terms: &str| {
        block(
            &format!("glm {name}"),
            &format!("data = 'd'; family = 'poisson'; formula = 'y ~ {terms}'"),
        )
    };
    let blocks = [
        glm("empty", "1"),
        glm("line", "x"),
        glm("curve", "I(x^2) + log(x)"),
        glm("fewer", "x + z"),
        block("compare same", "of = ['empty', 'line', 'curve']"),
        block("compare other", "of = ['line', 'fewer']"),
    ];
    let results = book(csv, &blocks).results();
    let models = results.rows("same.models");
    // R: anova(glm(y ~ x, family = poisson), test = "Chisq")
    assert_near(&models[1]["statistic"], 14.483808, 1e-5);
    assert!(models[2]["p_value"].is_null());
    assert_eq!(results.numbers("same.models", "rank"), [3.0, 1.0, 2.0]);
    assert!(
        results
            .rows("other.models")
            .iter()
            .all(|model| model["rank"].is_null() && model["p_value"].is_null())
    );
    assert_holds(&results.warnings, &["`line` is not ranked"]);
}

#[test]
fn a_block_without_estimates_is_refused() {
    let blocks = [
        block("funnel f", KEYS),
        block("variation v", KEYS),
        block("compare c", "of = ['f', 'v']"),
    ];
    book(AREAS, &blocks)
        .run(&["results"])
        .exits(2)
        .says(&["`v` has nothing to compare"]);
}

#[test]
fn as_many_rows_are_not_the_same_rows() {
    let csv = "y,x,z\n2,,5\n3,2,1\n6,3,4\n7,4,2\n8,5,\n";
    let glm = |name: &str, data: &str, term: &str| {
        block(
            &format!("glm {name}"),
            &format!("data = '{data}'; family = 'poisson'; formula = 'y ~ {term}'"),
        )
    };
    let blocks = [
        block("sql copy", "select * from d order by y desc"),
        block("sql doubled", "select 2 * y as y, x from d"),
        glm("line", "d", "x"),
        glm("curve", "copy", "log(x)"),
        glm("other_rows", "d", "z"),
        glm("other_data", "doubled", "x"),
        block("compare same", "of = ['line', 'curve']"),
        block("compare rows", "of = ['line', 'other_rows']"),
        block("compare outcomes", "of = ['line', 'other_data']"),
    ];
    let results = book(csv, &blocks).results();
    let is_ranked = |table| {
        results
            .rows(table)
            .iter()
            .any(|model| !model["rank"].is_null())
    };
    assert_eq!(
        ["same.models", "rows.models", "outcomes.models"].map(is_ranked),
        [true, false, false]
    );
}
