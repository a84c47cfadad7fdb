//! Heads, groups, patterns and emphasis.

use super::{DEATHS, book, rows, table};
use crate::support::{assert_holds, block, words_of};

#[test]
fn across_makes_a_head_of_each_value() {
    let book = table("columns = ['area', 'deaths']; across = 'year'");
    assert_eq!(
        rows(&book),
        [
            "Area|Deaths",
            "2023|2024",
            "Ash|10|20",
            "Birch|30|40",
            "Cedar|50|60"
        ]
    );
}

#[test]
fn a_value_of_across_spans_its_columns_and_each_cell_names_its_heads() {
    let book =
        table("columns = ['area', 'deaths', 'population']; across = 'year'; group = 'region'");
    assert_eq!(
        rows(&book)[..4],
        [
            "Area|2023|2024",
            "Deaths|Population|Deaths|Population",
            "North",
            "Ash|10|1,000|20|1,000"
        ]
    );
    assert_holds(
        &book.html(),
        &[
            r#"scope="colgroup" colspan="2" id="tbl-t.s0.3" class="centre span">2024<"#,
            r#"scope="rowgroup" colspan="5" id="tbl-t.r0">"#,
            r#"headers="tbl-t.r0 tbl-t.r1 tbl-t.s0.3 tbl-t.c3">20<"#,
        ],
    );
}

#[test]
fn months_stand_in_the_order_of_the_calendar_and_a_gap_is_no_zero() {
    let csv = "ward,month,beds\nA,März,3\nA,Januar,1\nB,Februar,12\nB,März,13\n";
    let book = book(csv, &block("table t", "data = 'd'; across = 'month'"));
    assert_eq!(
        rows(&book)[1..],
        ["Januar|Februar|März", "A|1|–|3", "B|–|12|13"]
    );
}

#[test]
fn two_rows_for_one_cell_are_refused() {
    table("columns = ['region', 'deaths']; across = 'year'")
        .refuses(&["more than one row for region = North, year = 2023"]);
}

#[test]
fn neighbours_share_a_span_and_a_pattern_joins_columns() {
    let book = table(
        "where = 'year = 2024'; columns = ['area', \
         { label = 'n (%)', span = 'Died', cell = '{{ deaths }} ({{ (deaths / population) | pct(1) }})' }, \
         { name = 'rate', span = 'Died', format = 0 }]",
    );
    assert_eq!(
        rows(&book)[..3],
        ["Area|Died", "n (%)|Rate", "Ash|20 (2.0%)|20"]
    );
}

#[test]
fn a_pattern_keeps_the_data_as_text() {
    let keys = "data = 'd'; columns = [{ label = 'Both', cell = '**{{ name }}**: {{ n }}' }]";
    let page = book("name,n\n<b>*x*</b> {{ 7 }},12\n", &block("table t", keys)).html();
    assert_holds(
        &page,
        &["<strong>&lt;b&gt;*x*&lt;/b&gt; {{ 7 }}</strong>: 12"],
    );
}

#[test]
fn a_condition_or_a_name_emphasises_rows() {
    for keys in ["emphasise = 'deaths = 40'", "highlight = 'Birch'"] {
        let page = table(&format!(
            "where = 'year = 2024'; columns = ['area', 'rate']; {keys}"
        ))
        .html();
        let emphasised = Vec::from_iter(page.split("<tr class=\"emphasised\">").skip(1));
        assert_eq!(emphasised.len(), 1, "{keys}");
        assert!(words_of(emphasised[0]).starts_with("Birch"));
    }
}

#[test]
fn misspelt_names_are_refused_with_the_right_one() {
    for key in [
        "across = 'yaer'",
        "group = 'yaer'",
        "emphasise = 'yaer = 1'",
        "columns = [{ cell = '{{ yaer }}' }]",
    ] {
        table(key).refuses(&["yaer", "`year`", "report.md:"]);
    }
}

#[test]
fn the_table_of_an_analysis_takes_the_same_keys() {
    let keys = "data = 'd'; unit = 'area'; by = 'year'; events = 'deaths'; population = 'population'; per = 1000; \
                columns = ['unit', { name = 'estimate', format = 1 }]; across = 'year'; totals = 'rows'; caption = 'Rates'";
    assert_eq!(
        rows(&book(DEATHS, &block("rates m", keys)))[1..],
        [
            "2023|2024",
            "Ash|10.0|20.0",
            "Birch|3.3|4.4",
            "Cedar|25.0|30.0",
            "Total|7.5|10.0"
        ]
    );
}

#[test]
fn a_crosstab_can_have_totals_and_no_test() {
    let keys =
        "data = 'd'; rows = 'region'; columns = 'year'; weight = 'deaths'; caption = 'Deaths'";
    let usual = book(DEATHS, &block("crosstab x", keys));
    assert_holds(&usual.html(), &["χ²"]);
    let book = book(
        DEATHS,
        &block(
            "crosstab x",
            &format!("{keys}; totals = 'both'; test = false"),
        ),
    );
    assert_eq!(
        rows(&book)[2..],
        ["North|40|60|100", "South|50|60|110", "Total|90|120|210"]
    );
    assert!(!book.html().contains("χ²"));
}
