//! How SQL compares codes, bands, dates and names, and what it says where that could mislead.

use serde_json::{Value, json};

use super::{book, cells_of, query, query_book, rates, refuses};
use crate::support::{Book, assert_holds};

/// A book whose block `q` reads `d` and `e`.
fn two_tables(d: &str, e: &str, sql: &str) -> Book {
    book(
        d,
        "",
        &format!("```{{data}} e\nfile = \"data/e.csv\"\n```\n```{{sql}} q\n{sql}\n```\n"),
    )
    .with_data("e.csv", e)
}

fn where_book(content: &str, condition: &str) -> Book {
    book(
        content,
        "",
        &rates("area").replace("model", &format!("where = \"{condition}\"\nmodel")),
    )
}

#[track_caller]
fn count(content: &str, condition: &str) -> Value {
    query(
        content,
        &format!("select count(*) from d where {condition}"),
    )[0][0]
        .take()
}

#[track_caller]
fn is_quiet(book: &Book) {
    let warnings = book.results().warnings;
    assert!(!warnings.contains("warning"), "{warnings}");
}

fn months() -> String {
    format!(
        "area,month,cases\n{}",
        (1..=12)
            .map(|month| format!("A,{month:02},1\n"))
            .collect::<String>()
    )
}

#[test]
fn compares_padded_numbers_by_value() {
    for (condition, rows) in [
        ("month <= 6", 6),
        ("month >= 12 / 2", 7),
        ("month = 5", 1),
        ("month = '5'", 1),
        ("month = '005'", 0),
        ("month in (1, 2, 3, 11)", 4),
        ("month between '03' and '10'", 8),
        ("month > -1 and month < 2.5", 2),
    ] {
        assert_eq!(count(&months(), condition), rows, "{condition}");
    }
    assert_eq!(
        query(
            &months(),
            "select max(m) from (select month as m from d) where m < 10"
        ),
        json!([["09"]])
    );
    assert_eq!(
        where_book(&months(), "month <= 6")
            .results()
            .numbers("r.units", "events"),
        [6.0]
    );
    assert_eq!(
        query("id\n100\n09\n20\n", "select id from d order by id"),
        json!([["09"], ["20"], ["100"]])
    );
    refuses(
        &query_book(&months(), "select * from d where month < '9'"),
        &["without quotes", "substr(month, 1, 1)"],
    );
}

#[test]
fn the_greatest_padded_number_is_compared_by_value() {
    let sql = |test| format!("select area from d group by area having {test} = 12");
    assert_eq!(query(&months(), &sql("max(d.month)")), json!([["A"]]));
    assert_eq!(
        query(&months(), &sql("cast(max(month) as integer)")),
        json!([["A"]])
    );
}

#[test]
fn tells_an_alias_from_the_column_that_it_resembles() {
    let content = "Area,Person Years\nA,1\nA,20\nB,7\n";
    let doubled = "select * from (select *, [Person Years] * 2 as person_years from d) where person_years > 10";
    assert_eq!(
        query(content, doubled),
        json!([["A", 20, 40], ["B", 7, 14]])
    );
    let book = |test| {
        query_book(
            content,
            &format!(
                "select sum(person_years) as person_years from d group by area having {test} > 10"
            ),
        )
    };
    assert_holds(
        &book("person_years").results().warnings,
        &["after `having` is the cell of one row"],
    );
    is_quiet(&book("sum(person_years)"));
}

#[test]
fn keeps_codes_of_different_widths_apart() {
    let codes = "code,n\n01,1\n001,2\n1,4\n02,8\n";
    assert_eq!(
        query(codes, "select sum(n) from d group by code"),
        json!([[2], [1], [8], [4]])
    );
    for on in ["e.key = d.code", "d.code = e.key"] {
        let book = two_tables(
            codes,
            "key\n01\n02\n",
            &format!("select sum(n) from d join e on {on}"),
        );
        assert_eq!(cells_of(&book, "q"), json!([[9]]));
    }
    let stacked = "select count(distinct a) from (select a from d union all select b from e)";
    assert_eq!(
        cells_of(&two_tables("a\n01\n", "b\n001\n", stacked), "q"),
        json!([[2]])
    );
    assert_eq!(count(codes, "code = '01' or code = 7"), 1);
    refuses(
        &query_book(codes, "select * from d where code = 1"),
        &["`001`", "cast(code as integer)"],
    );
}

#[test]
fn orders_bands_by_their_ages() {
    for labels in [
        [
            "unter 1 Jahr",
            "1 bis unter 15 Jahre",
            "15 bis unter 65 Jahre",
            "65 Jahre und mehr",
        ],
        ["Under 1", "5-9", "55-64", "over 65"],
        ["Y_LT5", "Y5-9", "Y10-14", "Y_GE85"],
        ["<18.5", "18.5-25", "25-65", "65+"],
    ] {
        let content = format!(
            "age,n\n{},3\n{},1\n{},4\n{},2\n",
            labels[2], labels[0], labels[3], labels[1]
        );
        for order in ["age", "+age"] {
            let sql = format!("select n, age >= 65 from d order by {order}");
            assert_eq!(
                query(&content, &sql),
                json!([[1, 0], [2, 0], [3, 0], [4, 1]]),
                "{labels:?}"
            );
        }
    }
    let years = "age\nY_LT1\nY15\nY64\nY65\n";
    assert_eq!(
        [
            count(years, "age between 15 and 64"),
            count(years, "age = 0"),
            count(years, "age = 64")
        ],
        [2, 1, 1]
    );
    let joined = two_tables(
        years,
        "lowest\n15\n65\n",
        "select count(*) from d join e on age >= +lowest",
    );
    assert_eq!(cells_of(&joined, "q"), json!([[4]]));
    assert_eq!(
        count("icd\nA09\nD50\nJ45\nM16\n", "icd between 'D00' and 'K00'"),
        2
    );
}

#[test]
fn warns_that_a_word_is_above_every_age() {
    let book = |condition| {
        query_book(
            "age\n0-64\n65+\nunknown\n",
            &format!("select * from d where {condition}"),
        )
    };
    assert_holds(
        &book("age >= 65").results().warnings,
        &["'unknown'", "above every number"],
    );
    is_quiet(&book("age >= 65 and age <> 'unknown'"));
    is_quiet(&book("age >= 0 and age < 65"));
    assert_holds(
        &book("age >= 15 and age < 65").results().warnings,
        &["cuts through the band `0-64`"],
    );
}

#[test]
fn refuses_dates_and_answers_in_the_spelling_of_the_file() {
    let content = "day;died\n15.01.2024;TRUE\n15.02.2024;FALSE\n15.01.2023;TRUE\n";
    let fails = |condition, words| {
        refuses(
            &query_book(content, &format!("select * from d where {condition}")),
            words,
        )
    };
    fails(
        "day between '2024-01-01' and '31.01.2024'",
        &["report.md:7:52", "write '2024-01-31'"],
    );
    fails("'03/04/2024' < d.day", &["'2024-04-03' or '2024-03-04'"]);
    fails("date(day) in ('2024-1-15')", &["write '2024-01-15'"]);
    fails("day > 2024-01-31", &["needs quotes"]);
    fails("died = 'TRUE'", &["write `true`"]);
    fails("strftime('%Y', day) = 2024", &["cast(strftime"]);
    assert_eq!(
        count(
            content,
            "day >= '2024' and day < '2024-02' and died = true and day <> ''"
        ),
        1
    );
    let reformatted = "select count(*) from (select strftime('%d.%m.%Y', day) as day from d) where day = '15.01.2024'";
    assert_eq!(query(content, reformatted), json!([[1]]));
}

#[test]
fn refuses_text_whose_point_may_part_thousands() {
    let book = |result| {
        book(
            "area;x\nA;1.234\nB;987\n",
            "types = { x = \"text\" }",
            &format!("```{{sql}} q\nselect {result} from d\n```\n"),
        )
    };
    refuses(&book("sum(x)"), &["`1.234`", "decimals or thousands"]);
    refuses(&book("x * 2"), &["d.csv:2", "`1.234`"]);
    assert_eq!(
        cells_of(&book("min(cast(x as real)), sum('0.125')"), "q"),
        json!([[1.234, 0.25]])
    );
}

#[test]
fn takes_loose_spellings_for_one_name() {
    let rows = |sql| {
        let results = two_tables(
            "age_group,n\nx,1\ny,2\n",
            "Age Group,Person Years\nx,10\nx,5\nz,1\n",
            sql,
        )
        .results();
        Value::from(results.rows("q"))
    };
    assert_eq!(
        rows("select * from d where age_group in (select age_group from e)"),
        json!([{"age_group": "x", "n": 1}])
    );
    assert_eq!(
        rows("select sum(n) as n from d natural join e"),
        json!([{"n": 2}])
    );
    assert_eq!(
        rows("select sum(n) as n from d join e using (age_group)"),
        json!([{"n": 2}])
    );
    assert_eq!(
        rows(
            "select age_group, sum(person_years) as person_years from e where person_years > 1 group by 1"
        ),
        json!([{"Age Group": "x", "person_years": 15}])
    );
    assert_eq!(
        rows("select * from d left join e on d.age_group = e.age_group where n = 2"),
        json!([{"age_group": "y", "n": 2, "Age Group": null, "Person Years": null}])
    );
    assert_eq!(
        rows("select e.age_group, d.age_group from d, e where n = 2 and person_years = 1"),
        json!([{"Age Group": "z", "age_group": "y"}])
    );
    assert_eq!(
        rows("select length([Age Group]) as age_group, count(*) as n from e group by age_group"),
        json!([{"age_group": 1, "n": 3}])
    );
}

#[test]
fn warns_of_a_number_beside_its_text() {
    let sql = "select year, sum(n) from (select * from d union all select * from e) group by year";
    let book = |first| two_tables(first, "year,n\n2020,1\nlater,2\nlast,2\n", sql);
    assert_holds(
        &book("year,n\n2020,1\n").results().warnings,
        &["`year` has 2020 both as a number and as text"],
    );
    is_quiet(&book("year,n\n2019,1\n"));
}

const DISTRICTS: &str = "area,cases\nBex,1\nÉchallens,2\nPays-d’Enhaut,4\n";

#[test]
fn warns_of_a_text_that_is_nearly_in_its_column() {
    let warns =
        |book: Book, twin| assert_holds(&book.results().warnings, &["column `area` has no", twin]);
    warns(
        where_book(DISTRICTS, "area <> 'Pays-d''Enhaut'"),
        "'Pays-d’Enhaut'",
    );
    warns(
        where_book(DISTRICTS, "area in ('Echallens', 'Bex')"),
        "'Échallens'",
    );
    warns(
        book(DISTRICTS, "where = \"area <> :out\"", "").with_settings("[params]\nout = \"bex\""),
        "'Bex'",
    );
    warns(
        query_book(
            DISTRICTS,
            "select case area when 'Bex' then 1 when 'Pays d’Enhaut' then 2 end from d",
        ),
        "'Pays-d’Enhaut'",
    );
    refuses(
        &where_book(DISTRICTS, "area = 'Echallens'"),
        &["no row", "'Échallens'"],
    );
    for condition in [
        "area <> 'Aigle'",
        "area in ('Echallens', 'Échallens')",
        "lower(area) = 'bex'",
        "area = 'bex' collate nocase",
    ] {
        is_quiet(&query_book(
            DISTRICTS,
            &format!("select * from d where {condition}"),
        ));
    }
    is_quiet(&query_book(
        "x\n14\nA\nB\n",
        "select * from d where x in ('1-4', 'A-')",
    ));
}

#[test]
fn warns_of_keys_that_nearly_match() {
    let book = |people, join| two_tables(DISTRICTS, people, &format!("select cases from d {join}"));
    for join in [
        "join e p on d.area = p.area",
        "left join e using (area)",
        "natural join e",
        "where area in (select area from e)",
    ] {
        let warnings = book("area,people\nBex,10\nEchallens,20\n", join)
            .results()
            .warnings;
        assert_holds(
            &warnings,
            &["`Échallens` in column `area` of `d` does not match `Echallens`"],
        );
        is_quiet(&book("area,people\nBex,10\nAigle,20\n", join));
    }
}

#[test]
fn explains_apostrophes_and_decimal_commas() {
    for condition in [
        "area <> 'Pays-d'Enhaut'",
        "area in ('Pays-d'Enhaut', 'Bex')",
    ] {
        refuses(
            &where_book(DISTRICTS, condition),
            &["twice", "Pays-d''Enhaut"],
        );
    }
    refuses(
        &where_book(DISTRICTS, "round(cases / 3,1) > 0,005"),
        &["decimal point", "`0.005`"],
    );
    refuses(
        &query_book(DISTRICTS, "select * from d where cases > 1,5"),
        &["`1.5`"],
    );
    assert_holds(
        &query_book(DISTRICTS, "select cases * 0,5 as half from d")
            .results()
            .warnings,
        &["`0.5`"],
    );
    is_quiet(&query_book(
        DISTRICTS,
        "select area, round(cases * 100,1) from d where cases in (-1,2) order by 1,2",
    ));
}

#[test]
fn a_range_of_codes_goes_by_their_first_characters() {
    let counties = "fips\n01001\n06037\n10001\n";
    assert_eq!(count(counties, "fips >= '06' and fips < '10'"), 1);
    assert_eq!(
        count(
            "icd\n038\n410\n4101\n41001\n4800\n",
            "icd between '390' and '459.9'"
        ),
        3
    );
    assert_eq!(
        count("code\nY10\nY34\nY40\n", "code between 'X85' and 'Y35'"),
        2
    );
    let joined = two_tables(
        counties,
        "state\n01\n06\n10\n",
        "select * from d join e on fips between state and state || '999'",
    );
    assert_eq!(joined.results().rows("q").len(), 3);
}

#[test]
fn does_not_doubt_what_the_query_has_dealt_with() {
    let renamed = "with x(day, n) as (select strftime('%d.%m', day), 1 from d) select n from x where day = '15.01'";
    assert_eq!(query("day\n2024-01-15\n", renamed), json!([[1]]));
    is_quiet(&query_book(
        "age\n0-64\n65+\nunknown\n",
        "select * from d where age >= 65 and age not like 'unk%'",
    ));
}
