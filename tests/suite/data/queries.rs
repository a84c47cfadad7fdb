//! What SQL computes, and how it fails.

use serde_json::json;

use super::{book, cells_of, query, query_book, refuses};

const AREAS: &str = "area,code,age,year,deaths,cases\nBern,01,85,2023,1,4\nUri,02,5,2023,3,6\nBern,01,85,2024,2,5\n";

#[test]
fn divides_whole_numbers_as_real_ones() {
    let book = query_book(
        AREAS,
        "select deaths / cases, '1/2' as text /* a/b */, 7/2*2 as n, SUM(deaths) from d where area = 'Uri'",
    );
    assert_eq!(
        book.results().rows("q"),
        [json!({"deaths / cases": 0.5, "text": "1/2", "n": 7, "SUM(deaths)": 3})]
    );
}

#[test]
fn writes_whole_numbers_without_a_point() {
    let bands = query(
        AREAS,
        "select age || '+', (floor(age / 10) * 10) || 's', sum(cases) || '' from d where age > 9",
    );
    assert_eq!(bands, json!([["85+", "80s", "9"]]));
}

#[test]
fn has_mathematics_and_statistics() {
    let sql = "select round(2436.845, 2), round(-12.5), round(1250, -2), power(2, 10), sqrt(-1), ln(exp(2)), \
               median(cases), quantile(cases, 0.25), stdev(cases), upper('Zürich') from d";
    assert_eq!(
        query(AREAS, sql),
        json!([[2436.85, -13, 1300, 1024, null, 2, 5, 4.5, 1, "ZÜRICH"]])
    );
}

#[test]
fn sums_do_not_depend_on_the_order_of_rows() {
    for rows in [
        "1e100\n1\n1e-20\n-1e100\n-1\n",
        "-1\n1e-20\n1e100\n1\n-1e100\n",
    ] {
        assert_eq!(
            query(&format!("x\n{rows}"), "select sum(x) from d"),
            json!([[1e-20]])
        );
    }
    let shares = query(
        AREAS,
        "select cases / sum(cases) over (partition by year) from d where year = 2023",
    );
    assert_eq!(shares, json!([[0.4], [0.6]]));
}

#[test]
fn compares_numbers_and_text_as_users_expect() {
    let count = |condition| query(AREAS, &format!("select count(*) from d where {condition}"));
    assert_eq!(count("year = '2023'"), json!([[2]]));
    assert_eq!(
        count("code in ('01', '1') and year in (2023, '2023')"),
        json!([[1]])
    );
    let bands = "age\n10-14\n0\n100+\n5-9\n";
    assert_eq!(
        query(bands, "select age from d where age = 0"),
        json!([["0"]])
    );
    assert_eq!(
        query(bands, "select age from d where age >= 5 order by age"),
        json!([["5-9"], ["10-14"], ["100+"]])
    );
    let intervals = "age,n\n\"[10,15)\",2\n\"[5,10)\",1\n";
    assert_eq!(
        query(intervals, "select n from d order by age"),
        json!([[1], [2]])
    );
}

#[test]
fn joins_large_tables_by_index() {
    let rows: String = (0..30_000)
        .map(|id| format!("{id},{}\n", (id + 1) % 30_000))
        .collect();
    let sql = "select count(*), sum(b.id - a.id = 1) from d a left join d b on a.next = b.id";
    assert_eq!(
        query(&format!("id,next\n{rows}"), sql),
        json!([[30_000, 29_999]])
    );
}

/// A unary plus keeps SQLite from asking the table for its rows by key or in order.
#[test]
fn indexes_give_what_sqlite_alone_gives() {
    let cell = |choices: &[&str], at: usize| choices[at % choices.len()].to_owned();
    let row = |n: usize| {
        let (area, code) = (
            cell(&["b10", "", "Ä", "b9", "B"], n),
            cell(&["01", "1", "02"], n / 2),
        );
        format!(
            "{area},{},{code},{},{n}\n",
            cell(&["10-14", "5-9", "", "0"], n / 3),
            cell(&["2", "", "-1.5", "1"], n / 7)
        )
    };
    let content = format!(
        "area,age,code,x,n\n{}",
        (0..200).map(row).collect::<String>()
    );
    for sql in [
        "select area, age, sum(n) from d group by +area, +age",
        "select n from d where +code = '01' order by +x desc, +age, +area desc, +n",
        "select distinct +area as a, +x as b from d order by 2, 1",
        "select a.n, count(b.n) from d a left join d b on +a.x = +b.x and +b.area = +a.area group by +a.n",
        "select n, rank() over (partition by +area order by +age) as r from d order by +n",
    ] {
        assert_eq!(
            query(&content, &sql.replace('+', "")),
            query(&content, sql),
            "{sql}"
        );
    }
}

#[test]
fn finds_names_in_any_case_and_with_any_accents() {
    assert_eq!(
        query("Classe d’âge,n\n5,1\n", "select \"classe d'âge\" from d"),
        json!([[5]])
    );
    let content = "ÂGE,Person Years,area\n5,7,Zürich\n";
    assert_eq!(
        query(
            content,
            "select âge, person_years from d where area = 'Zu\u{308}rich'"
        ),
        json!([[5, 7]])
    );
}

#[test]
fn takes_no_word_for_zero() {
    let content = "hips,day\n4,2024-01-01\nunknown,2024-02-01\nunknown,2024-03-01\n";
    refuses(
        &query_book(content, "select 2 * d.hips from d"),
        &["d.csv:3", "`unknown`", "not a number"],
    );
    for result in [
        "hips * 2 as hips",
        "(hips) * 2",
        "coalesce(hips, 0) * 2",
        "abs(hips)",
        "sum(d.hips) over ()",
    ] {
        refuses(
            &query_book(content, &format!("select {result} from d")),
            &["d.csv:3", "not a number"],
        );
    }
    let lengths = "select max(hips * 2) from (select length(hips) * 1 as hips from d)";
    assert_eq!(query(content, lengths), json!([[14]]));
    refuses(
        &query_book(content, "select day - 1 from d"),
        &["d.csv:2", "julianday"],
    );
    assert_eq!(
        query("from,to\na,b\n", "select * from d"),
        json!([["a", "b"]])
    );
    assert_eq!(
        query(content, "select hips / 2 from d where day < '2024-02'"),
        json!([[2]])
    );
}

#[test]
fn finds_its_tables_wherever_they_stand() {
    let blocks = "```{sql} q\nwith total(n) as (select sum(rows.cases) from d.rows), two as (select 2 as k)\n\
                  select n, k, (select max(late.rows.deaths) from late.rows) as most\n\
                  from total, (two) where n is distinct from k\n```\n\
                  ```{sql} late\nselect * from \"d\" where year = :year -- from nowhere\n```\n";
    let book = book(AREAS, "", blocks).with_settings("[params]\nyear = 2024");
    assert_eq!(cells_of(&book, "q"), json!([[15, 2, 2]]));
}

#[test]
fn points_at_the_mistake() {
    let fails = |sql, words| refuses(&query_book(AREAS, sql), words);
    fails(
        "select deaths / cases / 2 as x,\n  \"daeths\"\nfrom d",
        &["report.md:8:3", "did you mean `deaths`"],
    );
    fails(
        "select 1 from d\nwhere area = \"Bern\"",
        &["report.md:8", "single quotes"],
    );
    fails("select 1\nfrom dd", &["report.md:8", "`d`"]);
    fails(
        "select area\nfrom d where year = :yaer",
        &["report.md:8", "yaer"],
    );
    fails("select area,\nfrom d", &["report.md:8", "`from`"]);
    fails("select sqr(cases) from d", &["did you mean `sqrt`"]);
    fails("select sum(area) from d", &["`Bern` is not a number"]);
    fails(
        "select a.year, b.year from d a, d b",
        &["two columns called `year`"],
    );
}

#[test]
fn only_reads() {
    for sql in [
        "drop table d",
        "pragma table_list",
        "attach 'other.db' as other",
        "select 1; select 2",
        "with t as (select 1) delete from d",
        "select * from sqlite_master",
        "select * from pragma_table_info('d')",
        "select load_extension('x')",
    ] {
        let book = query_book(AREAS, sql);
        refuses(&book, &["report.md:7"]);
        assert!(!book.path("other.db").exists());
    }
}

#[test]
fn has_dates_but_no_clock_or_randomness() {
    for call in [
        "random()",
        "current_date",
        "date('now')",
        "date()",
        "strftime('%Y')",
        "date('N' || 'ow')",
        "datetime(0, 'unixepoch', 'localtime')",
    ] {
        refuses(
            &query_book(AREAS, &format!("select {call}")),
            &["report.md:7", "no clock or randomness"],
        );
    }
    let stays = query(
        "from,to\n27.02.2024,02.03.2024\n",
        "select julianday(\"to\") - julianday(\"from\"), strftime('%m', \"to\") from d",
    );
    assert_eq!(stays, json!([[4, "03"]]));
}

#[test]
fn stops_what_never_ends() {
    let endless = |start, step, result| {
        query_book(
            AREAS,
            &format!(
                "with recursive r(x) as (select {start} union all select {step} from r) select {result} from r"
            ),
        )
    };
    refuses(
        &endless("1", "x + 1", "count(*)"),
        &["report.md:7", "stopped at the limit"],
    );
    refuses(&endless("'a'", "x || x", "x"), &["KiB in one text"]);
    refuses(&endless("1", "x", "x"), &["limit of 5000000 rows"]);
}

#[test]
fn where_picks_rows() {
    let table = |condition| {
        book(
            AREAS,
            "",
            &format!(
                "```{{table}} t\ndata = \"d\"\nwhere = \"{condition}\"\ncolumns = [\"cases\"]\n```\n"
            ),
        )
    };
    assert_eq!(
        cells_of(&table("deaths / cases > 0.3 -- high"), "t"),
        json!([[6], [5]])
    );
    assert_eq!(
        cells_of(&table("year = (select max(year) from d)"), "t"),
        json!([[5]])
    );
    refuses(
        &table("yaer = 2023"),
        &["report.md:8:10", "did you mean `year`"],
    );
    refuses(&table("1) or (1"), &["one condition"]);
}
