//! A column keeps its type from the file to the page.

mod gaps;
mod hidden;
mod totals;

use self::totals::REGIONS;
use crate::support::{Book, assert_holds, words_of};

/// A book whose block `d` reads `csv` with these further `keys`.
fn book(csv: &str, keys: &str, rest: &str) -> Book {
    Book::new(&format!(
        "```{{data}} d\nfile = 'data/d.csv'\n{keys}\n```\n\n{rest}"
    ))
    .with_data("d.csv", csv)
}

fn said(csv: &str, keys: &str, rest: &str) -> String {
    words_of(&book(csv, keys, rest).html())
}

fn warnings(book: &Book) -> String {
    book.run(&["build", "--format", "html"]).exits(0).stderr
}

/// Rows with these labels, which `|` parts, and the numbers from 11 on, written from the second row round to the first.
fn series(labels: &str) -> String {
    let mut rows: Vec<String> = labels
        .split('|')
        .zip(11..)
        .map(|(label, n)| format!("\"{label}\",{n}\n"))
        .collect();
    rows.rotate_left(1);
    format!("step,n\n{}", rows.concat())
}

#[test]
fn one_order_holds_in_prose_queries_tables_figures_and_results() {
    let rest = "Prose: {{ d.rows | sort(attribute='step') | map(attribute='n') | join(' ') }}, {{ (d.rows | max(attribute='step')).n }}.\n\n\
        ```{sql} q\nwith t as (select coalesce(step, null) as s, n from d) select n from t order by s desc\n```\n\n\
        ```{table} t\ndata = 'd'\nsort = 'step'\n```\n\n\
        ```{figure} f\ndata = 'd'\ntype = 'line'\nx = 'step'\ny = 'n'\n```\n\n\
        ```{rates} r\ndata = 'd'\nunit = 'step'\nevents = 'n'\n```\n\n\
        Units: {{ r.units | sort(attribute='unit', reverse=true) | map(attribute='events') | join(' ') }}.";
    let columns = [
        "Nov 2022|Dec 2022|Jan 2023|Feb 2023",
        "nov.-22|déc.-22|janv.-23|févr.-23",
        "Q3 2022|Q4 2022|Q1 2023|Q2 2023",
        "3. Quartal 2022|4. Quartal 2022|1. Quartal 2023|2. Quartal 2023",
        "Jul-Sep 2024|Oct-Dec 2024|Jan-Mar 2025|Apr-Jun 2025",
        "KW 51/2021|KW 52/2021|KW 1/2022|KW 2/2022",
        "11/2022|12/2022|01/2023|02/2023",
        "30 Dec 19|31 Dec 19|01 Jan 20|02 Jan 20",
        "1998/99|1999/00|2000/01|2001/02",
        "gennaio|febbraio|marzo|aprile",
        "maandag|dinsdag|woensdag|donderdag",
        "unter 1 Jahr|1 bis unter 5 Jahre|5 bis unter 15 Jahre|15 Jahre und älter",
    ];
    for labels in columns {
        let book = book(&series(labels), "", rest);
        let results = book.results();
        for (table, column) in [("t", "n"), ("f", "n"), ("r.units", "events")] {
            assert_eq!(
                results.numbers(table, column),
                [11.0, 12.0, 13.0, 14.0],
                "{table}: {labels}"
            );
        }
        assert_eq!(
            results.numbers("q", "n"),
            [14.0, 13.0, 12.0, 11.0],
            "{labels}"
        );
        let first = labels.split('|').next().unwrap();
        assert_holds(
            &words_of(&book.html()),
            &["Prose: 11 12 13 14, 14.", "Units: 14 13 12 11.", first],
        );
    }
}

#[test]
fn prose_and_queries_compare_alike() {
    let cases = [
        (
            "Nov 2022|Dec 2022|Jan 2023|Feb 2023",
            "",
            ">= '2023-01'",
            27,
        ),
        (
            "Nov 2022|Dec 2022|Jan 2023|Feb 2023",
            "",
            "== '2022-Q4'",
            23,
        ),
        (
            "2024-02-29|2024-03-01|2024-03-31|2024-04-01",
            "",
            "<= '2024-03'",
            36,
        ),
        ("A00-A04|A05-A59|A60-A79|A80+", "", ">= 60", 27),
        ("01|02|07|11", "", "<= 6", 23),
        (
            "mild|moderate|severe|fatal",
            "types = { step = ['mild', 'moderate', 'severe', 'fatal'] }",
            "> 'moderate'",
            27,
        ),
    ];
    for (labels, keys, test, sum) in cases {
        let rest = format!(
            "```{{sql}} q\nselect sum(n) as n from d where step {test}\n```\n\n\
            {{% set all = namespace(n=0) %}}{{% for row in d if row.step {test} %}}{{% set all.n = all.n + row.n %}}{{% endfor %}}\
            Sums: {{{{ q.n }}}} {{{{ all.n }}}}."
        );
        assert_holds(
            &said(&series(labels), keys, &rest),
            &[&format!("Sums: {sum} {sum}.")],
        );
    }
}

#[test]
fn a_comparison_that_makes_no_sense_is_refused() {
    let months = series("Nov 2022|Dec 2022|Jan 2023");
    for rest in [
        "```{sql} q\nselect n from d where step > 'spring'\n```",
        "{{ d[0].step > 'spring' }}",
    ] {
        book(&months, "", rest).refuses(&["column `step` has the type period (month)", "2024-01"]);
    }
    book(
        &series("low|high"),
        "types = { step = ['low', 'high'] }",
        "{{ d[0].step == 'hihg' }}",
    )
    .refuses(&["'low', 'high'"]);
    book(
        "admitted\n45306\n45342\n",
        "",
        "```{sql} q\nselect strftime('%Y', admitted) from d\n```",
    )
    .refuses(&["`admitted`", "\"excel\""]);
}

#[test]
fn types_declare_what_cannot_be_detected() {
    let csv = "a,b,c,e,f\n45306,191231,37001,1987,2\n45342,200102,37002,1990,11\n";
    let keys = "types = { a = { date = 'excel' }, b = { date = '%y%m%d' }, c = 'code', e = 'year', f = 'period' }";
    let rest = "```{sql} q\nselect max(strftime('%Y-%m', a)) as a, min(date(b)) as b from d where f > 'January'\n```\n\n\
        {{ q.a }} {{ q.b }} {{ d.b | max }} {{ d.c | max }} {{ d.e | max + 1 }}";
    assert_holds(
        &said(csv, keys, rest),
        &["2024-02 2019-12-31 200102 37002 1991"],
    );
    book(csv, "types = { a = 'perod' }", "").refuses(&["did you mean `period`?"]);
    book(csv, "types = { a = { date = '%d %b %y' } }", "").refuses(&["d.csv:2", "`45306`"]);
    book(csv, "types = { f = [2, 3] }", "")
        .refuses(&["d.csv:3", "not among its declared categories"]);
}

#[test]
fn inspect_names_every_type() {
    let csv = "year,deaths,zip,month,age,bmi,dead,name,rate\n2023,5,01067,Jan 2023,0-4,<18.5,TRUE,a,1.5\n2024,7,01069,Feb 2023,5+,18.5-25,FALSE,b,2.5\n";
    let output = book(csv, "", "")
        .run(&["inspect", "reports/data/d.csv"])
        .exits(0)
        .stdout;
    let words = output.split_whitespace().collect::<Vec<_>>().join(" ");
    let types = [
        "year year",
        "deaths count",
        "zip code",
        "month period (month) 0 Jan 2023 to Feb 2023",
        "age age band",
        "dead boolean",
        "name text",
        "rate number",
    ];
    assert_holds(&words, &types);
}

#[test]
fn arithmetic_keeps_counts_and_years_apart() {
    let rest = "{% set n = d.deaths %}{{ n + 1 }}; {{ n + n - n }}; {{ (n / 1) | round }}; {{ -n | abs }}; {{ d.year + 1 }}; \
        {{ d.year // 10 * 10 }}; {{ 2024 - d.age }}; {{ q.later }}; {{ q.more }}; {{ d.month }}\n\n\
        ```{sql} q\nselect year + 1 as later, deaths + 1 as more from d\n```";
    let text = said("year,deaths,age,month\n2024,1987,64,202410\n", "", rest);
    assert_holds(
        &text,
        &["1,988; 1,987; 1,987; 1,987; 2025; 2020; 1960; 2025; 1,988; 202410"],
    );
}

#[test]
fn a_cell_serves_wherever_a_plain_value_does() {
    let rest = "{% set r = d[0] %}{{ r.name[:3] | upper }} {{ r.name[0] }} {{ r.name | replace('B', 'K') | reverse }} \
        {{ {'Bern': 'x'}[r.name] }} {{ ['a', 'b', 'c'][r.n] }} {{ range(r.n) | join }} {{ 1.234 | num(r.n) }} {{ '-' * r.n }} \
        {{ 'er' in r.name }} {{ r.n not in [1, 2] }} {{ r.n is even }} {{ r.note is none }} {{ r.note or 'empty' }} \
        {{ d.name | unique | list == ['Bern', 'Zug'] }} {{ r.name | split('e') | last }} {{ d | selectattr('note') | length }} \
        {% for name, rows in d | groupby('name') %}{{ name }}={{ rows | sum(attribute='n') }} {% endfor %}";
    let text = said("name,n,note\nBern,2,\nZug,3,x\nBern,4,y\n", "", rest);
    assert_holds(
        &text,
        &["BER B nreK x c 01 1.23 -- yes no yes yes empty yes rn 2 Bern=6 Zug=3"],
    );
}

#[test]
fn leaving_out_a_word_warns_of_empty_cells() {
    let csv = "notes,n\n,41\nlate,12\nx,5\n";
    assert_holds(
        &warnings(&book(csv, "where = \"notes <> 'x'\"", "")),
        &["whose `notes` is empty"],
    );
    assert!(!warnings(&book(csv, "where = \"notes is not 'x'\"", "")).contains("warning"));
}

#[test]
fn the_lock_knows_the_row_and_the_block_of_a_value_that_a_variable_has_carried() {
    let book = book(
        REGIONS,
        "",
        "{% set x = d[1].deaths + 1 %}{{ d[0].people }} {{ x | num }}",
    );
    book.run(&["lock"]).exits(0);
    let lock = book.read("yearbook.lock");
    assert_holds(
        lock.lines().find(|line| line.contains("x | num")).unwrap(),
        &["Birch", "734", "\"d\""],
    );
}

/// The first column of a query, as text.
fn answers(csv: &str, query: &str) -> String {
    let results = book(csv, "", &format!("```{{sql}} q\n{query}\n```")).results();
    let cells = results.rows("q").iter().map(|row| {
        row.as_object()
            .unwrap()
            .values()
            .next()
            .unwrap()
            .to_string()
    });
    Vec::from_iter(cells).join(" ").replace('"', "")
}

#[test]
fn a_heading_lets_short_spellings_be_read() {
    let columns = [
        ("month", "11/23|12/23|01/24|02/24"),
        ("month", "23-Nov|23-Dec|24-Jan|24-Feb"),
        ("Monat", "10.2020|11.2020|12.2020|1.2021"),
        ("year", "98/99|99/00|00/01|01/02"),
        ("year", "FY98|FY99|FY00|FY01"),
        ("step", "Q3 FY23|Q4 FY23|Q1 FY24|Q2 FY24"),
        ("step", "YE Dec 2023|YE Mar 2024|YE Jun 2024|YE Sep 2024"),
        (
            "step",
            "Quarter 3 (Jul to Sep) 2023|Quarter 4 (Oct to Dec) 2023|Quarter 1 (Jan to Mar) 2024|Quarter 2 (Apr to Jun) 2024",
        ),
        (
            "step",
            "12/30/2023 9:00 AM|12/30/2023 12:10 PM|12/30/2023 1:00 PM|1/2/2024 12:05 AM",
        ),
        (
            "step",
            "Fr, 29.12.2023|Sa, 30.12.2023|Mo, 01.01.2024|Di, 02.01.2024",
        ),
        (
            "step",
            "30 novembre 2023|1er décembre 2023|2 janvier 2024|3 avril 2024",
        ),
        ("age", "0-5 months|6 months-4 years|5-17 years|18-49 years"),
        ("age", "AGELT1|AGE1-4|AGE5-9|AGE10PLUS"),
        ("age", "D0|D1-6|M1-11|Y1"),
        ("Woche", "KW 8|KW 9|KW 10|KW 11"),
    ];
    for (name, labels) in columns {
        let csv = series(labels).replacen("step", name, 1);
        assert_eq!(
            answers(&csv, &format!("select n from d order by {name}")),
            "11 12 13 14",
            "{labels}"
        );
    }
    let ages = series("6m-<2y|2-<5y|5-<12y").replacen("step", "age", 1);
    assert_eq!(answers(&ages, "select n from d where age >= 5"), "13");
}

#[test]
fn queries_mean_what_they_do_in_sqlite() {
    let days = series("2023-01-31|2023-02-01|2023-03-15|2023-10-01");
    let cases = [
        (&days, "select n from d order by n limit 0, 3", "11 12 13"),
        (
            &days,
            "select n from d order by n limit 3 offset 2",
            "13 14",
        ),
        (
            &days,
            "select strftime('%m-%d', step) as w from d order by w",
            "01-31 02-01 03-15 10-01",
        ),
        (
            &days,
            "select n from d where cast(n as text) in (11, 13) order by n",
            "11 13",
        ),
        (
            &days,
            "select count(*) from d where coalesce(step, 0) = 0",
            "0",
        ),
        (
            &series("2023|2023-Q1|2023-Q2|2023-Q3"),
            "select n from d where step >= '2023-Q1' order by step",
            "12 13 14",
        ),
        (
            &series("2018-2020|2019-2021|2020-2022"),
            "select n from d where step <= 2020 order by step",
            "11 12",
        ),
        (
            &"icd,n\nY10-Y34,1\nY35-Y36,2\n".to_owned(),
            "select n from d where icd between 'V01' and 'Y34'",
            "1",
        ),
        (
            &"week,n\n2023-W52,1\n2024-W01,2\n".to_owned(),
            "select n from d where week >= '2024-W'",
            "2",
        ),
    ];
    for (csv, query, expected) in cases {
        assert_eq!(answers(csv, query), expected, "{query}");
    }
    let months = book(
        &series("Jan 2023|Feb 2023"),
        "",
        "```{sql} q\nselect n from d where step >= '2023-01-15'\n```",
    );
    assert_holds(&warnings(&months), &["cuts through `Jan 2023`"]);
    let after = book(
        &days,
        "",
        "```{sql} q\nselect n from d where step > '2023'\n```",
    );
    assert_holds(&warnings(&after), &["leaves out all of 2023"]);
}

#[test]
fn what_cannot_be_known_of_a_file_is_said() {
    let births = series("14.03.31|22.01.48|01.02.75|13.02.05");
    assert_holds(
        &warnings(&book(&births, "", "")),
        &["have two digits, and are read as"],
    );
    let partly = "area,year,deaths\nA,2023,120\nB,2023,250\nLand,2023,370\nLand,2022,350\n";
    assert_holds(
        &warnings(&book(partly, "totals = { area = 'Land' }", "")),
        &["720", "only 370"],
    );
}

#[test]
fn prose_does_not_take_an_unknown_age_for_a_high_one() {
    let csv = "age,deaths\n0-64,210\n65-84,400\n85+,300\nunknown,55\n";
    let old = book(
        csv,
        "",
        "{{ d | selectattr('age', 'ge', 65) | sum(attribute='deaths') }} {{ d[1].age < 70 }}",
    );
    assert_holds(&words_of(&old.html()), &["700 yes"]);
    assert_holds(
        &warnings(&old),
        &["`unknown` in column `age`", "cuts through the band `65-84`"],
    );
}

#[test]
fn years_and_periods_keep_their_meaning_through_filters() {
    let csv = "month,year,pop\nDec 2023,2021,20000\nJan 2024,2022,1\nFeb 2024,2024,2\n";
    let rest = "{{ d.month | zip(d.pop) | max | first }}; {{ d.month | map('trim') | sort | first }}; {{ d[0].month != 0 }}; \
        {{ d[0].pop + (d[0].year - 2020) }}; {{ q.x }}; {{ (d.year | sum / d | length) | round }}\n\n\
        ```{sql} q\nselect year - 2020 + pop as x from d limit 1\n```";
    assert_holds(
        &said(csv, "", rest),
        &["Feb 2024; Dec 2023; yes; 20,001; 20,001; 2022"],
    );
}
