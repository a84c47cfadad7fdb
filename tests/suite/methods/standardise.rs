use super::{block, book, example_data};
use crate::support::{Book, assert_holds, assert_near};

const KEYS: &str = "data = 'd'; unit = 'u'; events = 'o'; population = 'n'; strata = 'age'";

#[test]
fn age_bands_are_matched_by_meaning() {
    let csv = "u,age,o,n\nA,<1,1,100\nA,01-04,2,400\nA,5–84 Jahre,30,9000\nA,85 and over,20,200\n\
               B,85+,20,200\nB,0,1,100\nB,1-4,2,400\nB,5-84,30,9000\n";
    let results = book(
        csv,
        &[block(
            "direct s",
            &format!("{KEYS}; standard = 'european-2013'; per = 100000"),
        )],
    )
    .results();
    for unit in results.rows("s.units") {
        assert_near(
            &unit["estimate"],
            1000.0 / 100.0 + 4000.0 / 200.0 + 92500.0 / 300.0 + 2500.0 / 10.0,
            1e-9,
        );
    }
}

#[test]
fn further_strata_share_a_band_and_part_of_a_standard_is_named() {
    let csv = "u,sex,age,o,n\nA,1,40-44,1,10\nA,2,40-44,3,10\nA,1,45-49,2,10\nA,2,45-49,60,100\n";
    let keys = KEYS.replace("'age'", "['sex', 'age']") + "; standard = 'segi'; caption = 'Rates'";
    let book = book(csv, &[block("direct s", &keys)]);
    assert_near(&book.results().rows("s.units")[0]["estimate"], 0.3, 1e-12);
    assert_holds(&book.html(), &["ages 40–49"]);
}

#[test]
fn a_gap_in_one_unit_leaves_the_others_alone() {
    let csv = "u,age,o,n\nwhole,young,1,10\nwhole,old,3,10\nempty,young,1,10\nempty,old,0,0\nabsent,old,1,10\n\
               extra,young,1,10\nextra,old,1,10\nextra,other,1,10\nblank,young,,10\nblank,old,1,10\n";
    let blocks = [
        block(
            "sql standard",
            "select 'old' as age, 3 as weight, 2 as o, 10 as n union select 'young', 1, 1, 10",
        ),
        block("direct s", &format!("{KEYS}; standard = 'standard'")),
        block("indirect i", &format!("{KEYS}; reference = 'standard'")),
    ];
    let results = book(csv, &blocks).results();
    let estimated = |table| {
        results
            .numbers(table, "estimate")
            .iter()
            .map(|x| !x.is_nan())
            .collect::<Vec<_>>()
    };
    // In order: absent, blank, empty, extra, whole.
    assert_eq!(estimated("s.units"), [false, false, false, false, true]);
    assert_eq!(estimated("i.units"), [true, false, true, false, true]);
    assert_near(
        &results.row("s.units", "unit", "whole")["estimate"],
        0.25,
        1e-12,
    );
    assert_near(
        &results.row("i.units", "unit", "whole")["rate"],
        4.0 / 3.0 * 0.15,
        1e-12,
    );
    assert_holds(
        &results.warnings,
        &[
            "`absent`, `empty`",
            "standard (`other`): `extra`",
            "reference (`other`): `extra`",
            "missing: `blank`",
        ],
    );
}

#[test]
fn bands_that_do_not_fit_the_standard_are_refused() {
    for (ages, words) in [
        (["0-17", "18+"], "0–17 does not fit"),
        (["0-9", "5-14"], "overlap"),
        (["young", "old"], "needs age bands"),
    ] {
        let csv = format!("u,age,o,n\nA,{},1,10\nA,{},1,10\n", ages[0], ages[1]);
        book(
            &csv,
            &[block("direct s", &format!("{KEYS}; standard = 'who'"))],
        )
        .run(&["results"])
        .exits(2)
        .says(&[words]);
    }
}

#[test]
fn pelfrenes_tables_are_reproduced() {
    let survey = "data = 'd'; unit = 'area'; events = 'agree'; population = 'people'; strata = 'education'; model = 'binomial'";
    let care = "data = 'districts'; unit = 'district'; events = 'claims'; population = 'women'; strata = 'age'; \
                reference = 'flanders'; totals = 'totals'";
    let names = ["districts", "flanders", "totals"];
    let mut blocks = vec![
        block("direct opinion", survey),
        block("indirect care", care),
        block(
            "crosstab schooling",
            "data = 'd'; rows = 'area'; columns = 'education'; weight = 'people'",
        ),
    ];
    blocks.extend(names.map(|name| {
        block(
            &format!("data {name}"),
            &format!("file = 'data/care-{name}.csv'"),
        )
    }));
    let book = book(&example_data("flanders-survey.csv"), &blocks);
    let results = names
        .iter()
        .fold(book, |book, name| {
            book.with_example_data(&format!("care-{name}.csv"))
        })
        .results();
    assert_near(
        &results.row("opinion.units", "unit", "urban")["estimate"],
        0.432,
        0.001,
    );
    assert_near(&results.summary("opinion")["statistic"], 5.470, 0.001);
    // R: chisq.test
    assert_near(&results.summary("schooling")["statistic"], 15.2063271, 1e-6);
    assert_near(
        &results.row("care.units", "unit", "Turnhout")["expected"],
        6785.0,
        1.0,
    );
    assert_near(
        &results.row("care.units", "unit", "Veurne")["estimate"],
        0.77,
        0.005,
    );
}

#[test]
fn patient_rows_and_counts_in_the_millions_have_exact_limits() {
    let patients = block(
        "rates r",
        "data = 'd'; unit = 'u'; events = 'o'; model = 'binomial'",
    );
    let results = book("u,o\nA,0\nA,0\nA,0\n", &[patients]).results();
    assert_near(
        &results.rows("r.units")[0]["upper"],
        1.0 - 0.025f64.cbrt(),
        1e-12,
    );
    let nation = block(
        "indirect i",
        "data = 'd'; unit = 'u'; observed = 'o'; expected = 'e'",
    );
    let results = book("u,o,e\nA,5000000,1\n", &[nation]).results();
    // R: qgamma(0.025, 5e6)
    assert_near(&results.rows("i.units")[0]["lower"], 4995618.3345, 1e-3);
}

#[test]
fn a_binomial_interval_implies_its_model_and_ratios_stay_poisson() {
    let rates =
        "data = 'd'; unit = 'u'; events = 'o'; population = 'n'; interval = 'clopper-pearson'";
    let csv = "u,age,o,n\nA,0,0,3\nB,0,2,3\n";
    let results = book(
        csv,
        &[
            block("rates r", rates),
            block("indirect i", &format!("{KEYS}; model = 'binomial'")),
        ],
    )
    .results();
    assert_near(
        &results.rows("r.units")[0]["upper"],
        1.0 - 0.025f64.cbrt(),
        1e-12,
    );
    assert_near(&results.rows("i.units")[0]["upper"], 40f64.ln(), 1e-9);
    assert_holds(&results.warnings, &["are Poisson"]);
    book(
        csv,
        &[block("rates r", &format!("{rates}; model = 'poisson'"))],
    )
    .run(&["results"])
    .exits(2)
    .says(&["binomial model"]);
}

fn by_age(labels: &str, standard: &str) -> Book {
    let rows = labels
        .split(' ')
        .zip(1..)
        .map(|(label, events)| format!("A,\"{label}\",{events},100\n"));
    let blocks = [block(
        "direct s",
        &format!("{KEYS}; standard = '{standard}'"),
    )];
    book(&format!("u,age,o,n\n{}", rows.collect::<String>()), &blocks)
}

#[test]
fn the_intervals_of_r_are_age_bands() {
    for labels in [
        "[0,14] (14,24] (24,Inf]",
        "(-1,14] (14,24] (24,120]",
        "[-Inf,15) [15,25) [25,Inf]",
    ] {
        let results = by_age(labels, "european-2013").results();
        assert_near(
            &results.rows("s.units")[0]["estimate"],
            0.16 * 0.01 + 0.115 * 0.02 + 0.725 * 0.03,
            1e-12,
        );
    }
    let without_infants = "(0,14] (14,24] (24,Inf]";
    let results = by_age(without_infants, "european-2013").results();
    let estimate = (0.15 * 0.01 + 0.115 * 0.02 + 0.725 * 0.03) / 0.99;
    assert_near(&results.rows("s.units")[0]["estimate"], estimate, 1e-12);
    assert_holds(&results.warnings, &["`(0,14]` leaves out the age 0"]);
    by_age(without_infants, "who").refuses(&["`(0,14]` leaves out the age 0", "right = FALSE"]);
}

#[test]
fn an_interval_with_two_meanings_is_matched_only_by_its_label() {
    for labels in [
        "(0,15] (15,25] (25,Inf]",
        "[0,85] (85,Inf]",
        "(0,1] (1,2] (2,3] (3,4]",
    ] {
        by_age(labels, "segi").refuses(&["whole years or had fractions", "right = FALSE"]);
    }
    let reference = "select '(0,14]' as age, 1 as o, 50 as n union select '(14,17]', 1, 9 union select '(17,64]', 1, 9";
    let blocks = [
        block("sql all", reference),
        block("indirect i", &format!("{KEYS}; reference = 'all'")),
    ];
    assert_eq!(
        book("u,age,o,n\nA,\"(0,14]\",1,100\n", &blocks)
            .results()
            .numbers("i.units", "expected"),
        [2.0]
    );
}

#[test]
fn a_code_does_not_stand_in_for_ages_that_cannot_be_read() {
    let rows: String = (1..=4)
        .map(|quartile| format!("A,young,{quartile},1,10\n"))
        .collect();
    let keys = KEYS.replace("'age'", "['age', 'quartile']") + "; standard = 'segi'";
    book(
        &format!("u,age,quartile,o,n\n{rows}"),
        &[block("direct s", &keys)],
    )
    .refuses(&["needs age bands", "`young`"]);
}

#[test]
fn months_are_not_years_and_pooled_labels_are_named() {
    let csv = "u,age,o,n\nA,6-11 m,90,900\nA,6-11 y,1,100\nB,6-11 m,10,100\nB,6-11 y,9,900\n";
    let results = book(csv, &[block("indirect s", KEYS)]).results();
    results
        .rows("s.units")
        .iter()
        .for_each(|unit| assert_near(&unit["estimate"], 1.0, 1e-12));
    let drinks = csv
        .replace("age", "drinks")
        .replace("6-11 m", "0")
        .replace("6-11 y", "<1");
    let results = book(
        &drinks,
        &[block("indirect s", &KEYS.replace("age", "drinks"))],
    )
    .results();
    assert_holds(
        &results.warnings,
        &["in column `drinks` are read as the same ages"],
    );
}

#[test]
fn a_table_that_where_does_not_narrow_is_named() {
    let csv = "u,sex,age,o,n\nA,f,0-64,1,100\nA,f,65+,9,100\nB,f,0-64,2,100\nB,f,65+,8,100\nA,m,65+,30,100\n";
    let warnings = |condition: &str| {
        book(
            csv,
            &[block(
                "indirect s",
                &format!("{KEYS}; reference = 'd'; where = \"{condition}\""),
            )],
        )
        .results()
        .warnings
    };
    assert_holds(
        &warnings("sex = 'f'"),
        &["all of `reference` is used, also where `sex` is `m`"],
    );
    assert_eq!(warnings("u = 'A' and age = '65+'"), "");
}

#[test]
fn a_group_keeps_its_name_beside_a_result_of_that_name() {
    let csv = "unit,u,o,n\nICU,A,1,10\nICU,B,2,10\nWard,A,3,10\nWard,B,4,10\n";
    let book = book(
        csv,
        &[block(
            "rates r",
            "data = 'd'; unit = 'u'; events = 'o'; population = 'n'; by = 'unit'; caption = 'R'",
        )],
    );
    let results = book.results();
    assert_eq!(results.row("r.units", "events", 3)["by_unit"], "Ward");
    assert_eq!(results.row("r.units", "events", 3)["unit"], "A");
    assert_holds(&book.html(), &[">Ward<"]);
    book.write("reports/data/d.csv", "unit,u,o,n\nA,A,1,10\nWard,A,3,10\n");
    assert_eq!(book.results().row("r.units", "events", 1)["by_unit"], "A");
}

#[test]
fn rates_that_cannot_be_meant_bring_a_warning() {
    let csv = "u,o,n,e\nA,40,4000,20\nB,41,4000,20\n";
    let swapped = block(
        "rates r",
        "data = 'd'; unit = 'u'; events = 'n'; population = 'o'",
    );
    let adjusted = block(
        "funnel f",
        "data = 'd'; unit = 'u'; observed = 'o'; expected = 'e'; population = 'n'; risk-adjusted = true",
    );
    assert_holds(
        &book(csv, &[swapped, adjusted]).results().warnings,
        &["99 events for each", "times the expected events"],
    );
}
