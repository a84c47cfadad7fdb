//! Totals: sums of counts, pooled rates, and an error for all else.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{DEATHS, RATES, book, rows, table};
use crate::support::block;

#[test]
fn each_group_and_each_row_gets_its_total() {
    let book =
        table("columns = ['area', 'deaths']; across = 'year'; group = 'region'; totals = 'both'");
    assert_eq!(
        rows(&book)[1..],
        [
            "2023|2024|Total",
            "North",
            "Ash|10|20|30",
            "Birch|30|40|70",
            "Total, North|40|60|100",
            "South",
            "Cedar|50|60|110",
            "Total, South|50|60|110",
            "Total|90|120|210",
        ]
    );
}

#[test]
fn the_total_of_a_rate_is_pooled_however_the_query_writes_it() {
    for rate in [
        "1000 * deaths / population",
        "deaths / population * 1000",
        "deaths * 1e3 / nullif(population, 0)",
        "round(deaths / (population / 1000), 2)",
        "cast(deaths as real) / population * 1000",
    ] {
        let query =
            format!("```{{sql}} r\nselect *, {rate} as x from d where year = 2023\n```\n\n");
        let keys = "data = 'r'; columns = ['area', { name = 'x', format = 2 }]; totals = 'rows'";
        let book = book(DEATHS, &(query + &block("table t", keys)));
        assert_eq!(rows(&book)[4], "Total|7.50", "{rate}");
    }
}

#[test]
fn a_rate_from_a_file_needs_its_formula_and_must_fit_it() {
    let csv = "area,deaths,people,x\nAsh,10,1000,10.0\nBirch,30,9000,3.3\n";
    let with = |keys: &str| {
        book(
            csv,
            &block("table t", &format!("data = 'd'; totals = 'rows'; {keys}")),
        )
    };
    with("").refuses(&["`x` may be a rate", "total-of"]);
    with("total-of = { x = 'deaths / people * 100' }")
        .refuses(&["`x` is not `deaths / people * 100`"]);
    assert_eq!(
        rows(&with("total-of = { x = 'deaths / people * 1000' }"))[3],
        "Total|40|10,000|4.0"
    );
    assert_eq!(
        rows(&with("total-of = { x = 'none' }"))[3],
        "Total|40|10,000|"
    );
}

#[test]
fn whole_percentages_and_means_are_never_added() {
    let keys = block("table t", "data = 'd'; totals = 'rows'");
    for csv in [
        "area,percent\nAsh,40\nBirch,70\n",
        "area,Rate je 100.000\nAsh,40\nBirch,70\n",
        "area,x\nAsh,40%\nBirch,70%\n",
    ] {
        book(csv, &keys).refuses(&["may be a rate or a mean"]);
    }
    for value in [
        "avg(deaths)",
        "median(deaths)",
        "max(deaths)",
        "count(distinct year)",
    ] {
        let query =
            format!("```{{sql}} q\nselect area, {value} as x from d group by area\n```\n\n");
        book(DEATHS, &(query + &keys.replace("'d'", "'q'")))
            .refuses(&["`x` may be a rate or a mean"]);
    }
}

#[test]
fn rates_are_not_added_along_a_row() {
    table("columns = ['area', 'deaths', 'rate']; totals = 'columns'")
        .refuses(&["`rate` cannot be added up along a row"]);
}

#[test]
fn the_total_of_an_analysis_has_the_interval_of_its_summary() {
    let keys = "data = 'd'; unit = 'area'; events = 'deaths'; population = 'population'; per = 1000; totals = 'rows'; caption = 'Rates'";
    // poisson.test(210, 24) in R.
    assert_eq!(
        rows(&book(DEATHS, &block("rates m", keys)))[4].replace("|", " "),
        "Total 210 24,000 8.8 7.6 to 10.0"
    );
}

#[test]
fn an_indented_row_is_part_of_the_one_above() {
    let csv = "cause,deaths,part\nCancer,50,0\nLung,20,1\nHeart,30,0\n";
    let keys = "data = 'd'; columns = ['cause', 'deaths']; indent = 'part = 1'; totals = 'rows'";
    assert_eq!(rows(&book(csv, &block("table t", keys)))[4], "Total|80");
}

#[test]
fn a_total_in_the_file_is_not_counted_twice() {
    let csv = "area,deaths\nAsh,10\nBirch,25\nCedar,7\nTotal,42\n";
    book(csv, &block("table t", "data = 'd'; totals = 'rows'")).refuses(&["Total"]);
}

#[test]
fn a_total_with_a_missing_part_is_missing() {
    let csv = "area,deaths\nAsh,10\nBirch,\n";
    assert_eq!(
        rows(&book(csv, &block("table t", "data = 'd'; totals = 'rows'")))[3],
        "Total|–"
    );
}

#[test]
fn a_total_of_the_first_rows_is_refused() {
    table("columns = ['area', 'deaths']; limit = 2; totals = 'rows'").refuses(&["`limit`"]);
}

#[test]
fn pooled_totals_are_those_of_the_rows_in_any_table() {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    for _ in 0..5 {
        let (mut csv, mut sums) = ("area,year,deaths,population\n".to_owned(), [[0.0; 2]; 3]);
        for cell in 0..random.random_range(4..20) {
            let counts = [random.random_range(0..90), random.random_range(100..9000)];
            csv += &format!(
                "a{},{},{},{}\n",
                cell / 2,
                2020 + cell % 2,
                counts[0],
                counts[1]
            );
            for column in [cell % 2, 2] {
                sums[column][0] += f64::from(counts[0]);
                sums[column][1] += f64::from(counts[1]);
            }
        }
        let keys = "data = 'r'; columns = ['area', { name = 'rate', format = 4 }]; across = 'year'; totals = 'both'";
        let rows = rows(&book(&csv, &format!("{RATES}{}", block("table t", keys))));
        let [a, b, all] = sums.map(|[deaths, people]| 1000.0 * deaths / people);
        assert_eq!(
            rows[rows.len() - 1],
            format!("Total|{a:.4}|{b:.4}|{all:.4}")
        );
    }
}
