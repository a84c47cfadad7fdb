//! `explain` and `build --review`.

use serde_json::Value;

use super::{REPORT, WAITS, waits};
use crate::support::{Book, assert_holds, block, files_in, new_york, words_of};

const PAGE: &str = "book-review/report/index.html";

fn review(book: &Book, flags: &[&str]) -> String {
    book.run(&[&["build", "--review"], flags].concat()).exits(0);
    book.read(PAGE)
}

/// All that each button of the page opens, by its text.
fn trails(page: &str) -> Vec<(String, String)> {
    let data = page.split_once("id=\"review.trails\">").unwrap().1;
    let data: Value = serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap();
    let mut trails = Vec::new();
    for button in page.split("data-trail=\"").skip(1) {
        let (index, rest) = button.split_once("\">").unwrap();
        let parts = data["trails"][index.parse::<usize>().unwrap()]
            .as_array()
            .unwrap()
            .iter();
        let parts = parts.map(|own| data["parts"][own.as_u64().unwrap() as usize].to_string());
        trails.push((rest.split_once('<').unwrap().0.to_owned(), parts.collect()));
    }
    trails
}

#[track_caller]
fn trail_of(page: &str, printed: &str) -> String {
    trails(page)
        .into_iter()
        .find(|(own, _)| own == printed)
        .unwrap_or_else(|| panic!("no trail of {printed}"))
        .1
}

#[test]
fn explain_leads_from_a_number_to_its_line_of_the_data() {
    let book = new_york(
        "{% set u = ny.units | row(unit='Bellevue') %}\nIt was {{ u.estimate | num(3) }}, of {{ u.expected | num(3) }}.",
    );
    let own_line = [
        "Lines that count       37 (1 row)",
        "also reads  35–67 (33 rows)",
    ];
    book.run(&["explain", "--report", "report", "--value", "1.344"])
        .exits(0)
        .says(&own_line)
        .says(&[
            "1.34408602151",
            "u.estimate | num(3)",
            "reports/report.md:2",
            "Block ny",
            "observed = \"deaths\"",
            "A funnel plot compares",
            "Before it: block cabg",
            "Data file reports/data/cabg.csv",
            "37    Bellevue  second  2       1.488",
        ]);
    book.run(&["explain", "--value", "1.488", "--line", "2"])
        .exits(0)
        .says(&own_line);
    book.run(&["explain", "--value", "123.456"])
        .exits(2)
        .says(&["no report prints `123.456`"]);
    assert_eq!(files_in(&book.path("")).len(), 3, "it writes nothing");
}

#[test]
fn explain_takes_a_number_as_it_is_typed_and_knows_one_that_was() {
    let book = waits("Down {{ -d[0].days }}, {{ 0.125 | pct }}, all {{ d.beds | sum * 10 }}, ICD-10, and 42 beds.").with_settings("language = 'fr'");
    for (value, words) in [
        ("-12", "Ash) = 12"),
        ("12,5%", "no known data"),
        ("3000", "2–3 (2 rows)"),
        ("42", "Typed by hand"),
    ] {
        book.run(&["explain", "--value", value])
            .exits(0)
            .says(&[words]);
    }
    book.run(&["explain", "--value", "10"]).exits(2);
}

#[test]
fn the_rows_of_a_sum_are_those_that_the_query_has_picked() {
    let query =
        "```{sql} q\nselect area, sum(n) as total from p where year = 2024 group by area\n```\n\n";
    let table = block("table t", "data = 'q'; totals = 'rows'");
    let book = Book::new(
        &[
            &block("data p", "file = 'data/p.csv'"),
            query,
            &table,
            "{{ p | where(area='N') | length }} rows",
        ]
        .concat(),
    )
    .with_data(
        "p.csv",
        "name,area,year,n\nAda,N,2024,10\nBo,S,2024,200\nCy,N,2023,5\nDi,N,2024,30\n",
    );
    let page = review(&book, &[]);
    assert_holds(
        &trail_of(&page, "40"),
        &[
            "2, 5 (2 rows)",
            "Block t",
            "Before it: block q",
            "where year = 2024",
            r#"["5","N","2024","30"]"#,
        ],
    );
    assert_holds(
        &trail_of(&page, "3"),
        &["p.rows: 3 rows", "2, 4–5 (3 rows)"],
    );
    assert_holds(&trail_of(&page, "240"), &["2–3, 5 (3 rows)"]);
    assert!(
        !page.contains("Ada"),
        "a column that does not count is not shown"
    );
}

#[test]
fn every_number_is_marked_and_the_words_are_those_that_are_published() {
    let blocks = block(
        "rates r",
        "data = 'd'; unit = 'hospital'; events = 'days'; population = 'beds'; caption = 'Of {{ d | length }} in 2024'",
    ) + &block(
        "describe s",
        "data = 'd'; variables = ['days']; caption = 'S'",
    );
    let text = "## Top 3\n\n{% set limit = 77 %}**{{ d[0].days }}** of 1,250.5[^n] under {{ limit }} [at {{ d[1].beds }}](https://example.org).\n\n\
                [^n]: From 1999.\n\n| A | B |\n|---|---|\n| 8 | {{ d[0].beds }} |\n\n: Own {#tbl-2020}\n\n{{ method('r') }}\n\n";
    let book = waits(&(text.to_owned() + &blocks));
    let (page, published) = (review(&book, &[]), book.html());
    let [own, theirs] = [&page, &published].map(|own| words_of(own.split_once("<main").unwrap().1));
    assert_eq!(own, theirs);
    for typed in ["3", "1,250.5", "1999", "8", "2024"] {
        assert_holds(&page, &[&format!("checks it.\">{typed}</mark>")]);
    }
    assert_holds(
        &page,
        &[
            "class=\"computed typed\" aria-haspopup=\"dialog\" data-trail=\"1\">77<",
            ">at 200</a>",
        ],
    );
    for (printed, words) in [
        ("12", "d[0].days"),
        ("2", "d | length"),
        ("100", "Ash) = 100"),
        ("95", "Block r"),
        ("21.0 (12.7)", "sd = 12.7279220614"),
    ] {
        assert_holds(&trail_of(&page, printed), &[words]);
    }
    assert!(
        !published.contains("data-trail")
            && !published.contains("<mark")
            && !published.contains("<script")
    );
}

#[test]
fn the_data_stay_text_in_a_trail() {
    let book =
        waits("{{ d[0].days }}").with(WAITS, "hospital,days\n</script><b>\u{1b}x,12\nBirch,30\n");
    assert_eq!(review(&book, &[]).matches("</script>").count(), 2);
    assert!(
        !book
            .run(&["explain", "--value", "12"])
            .exits(0)
            .stdout
            .contains('\u{1b}')
    );
}

#[test]
fn it_is_written_apart_from_what_is_published() {
    let book = waits("{{ d[0].days }}");
    book.html();
    let published = files_in(&book.path("book"));
    review(&book, &[]);
    assert_eq!(book.read("book-review/.gitignore"), "*\n");
    book.run(&["build", "--format", "html", "-d", "site"])
        .exits(0);
    for flags in [
        &["--review", "-d", "book"][..],
        &["--review", "-d", "book/in"],
        &["--review", "-d", "site"],
        &["--format", "html", "-d", "book-review"],
    ] {
        book.run(&[&["build"], flags].concat())
            .exits(2)
            .says(&["both published pages and pages for reviewers"]);
    }
    book.run(&["build", "--show-hidden"]).exits(2);
    assert!(files_in(&book.path("book")) == published);
    book.run(&["clean"]).exits(0);
    assert!(!book.path("book-review").exists());
}

/// A patient in each row. Two areas have these numbers of deaths, which are hidden.
fn patients([first, second]: [usize; 2]) -> Book {
    let mut csv = "area,died\n".to_owned();
    for (area, deaths, living) in [
        ("Ash", first, 40 - first),
        ("Birch", second, 50 - second),
        ("Cedar", 13, 57),
        ("Elm", 21, 69),
    ] {
        csv += &(format!("{area},1\n").repeat(deaths) + &format!("{area},0\n").repeat(living));
    }
    let rates = block(
        "rates r",
        "data = 'p'; unit = 'area'; events = 'died'; caption = 'R'",
    );
    let text = "{% for u in r.units %}{{ u.events }} ({{ u.estimate | num(1) }}) {% endfor %}{{ p | where(area='Ash', died=1) | length }}";
    Book::new(&[&block("data p", "file = 'data/p.csv'"), &rates, text].concat())
        .with_data("p.csv", csv)
        .with_settings("[disclosure]\nsuppress-below = 5")
}

#[test]
fn under_disclosure_no_trail_depends_on_a_hidden_count() {
    let [one, other] = [[1, 4], [3, 2]].map(|deaths| {
        let book = patients(deaths);
        let page = review(&book, &[]);
        assert_holds(
            &trail_of(&page, "13"),
            &["withheld", "Block r", "Data file reports/data/p.csv"],
        );
        assert!(!page.contains("0.1857") && !page.contains(" rows)"));
        let explained = ["13", "[c]", "0.2"].map(|value| {
            book.run(&["explain", "--all", "--value", value])
                .exits(0)
                .stdout
        });
        (files_in(&book.path("book-review")), explained)
    });
    assert!(one == other);
}

#[test]
fn a_flag_shows_what_is_hidden_and_the_page_says_so() {
    let book = patients([3, 2]);
    let page = review(&book, &["--show-hidden"]);
    assert_holds(&page, &["Confidential"]);
    assert_holds(&trail_of(&page, "3"), &["events = 3", "Lines that count"]);
    book.run(&["explain", "--value", "3"]).exits(2);
    book.run(&["explain", "--value", "3", "--show-hidden"])
        .exits(0)
        .says(&[REPORT, "Lines that count"]);
}

#[test]
fn traces_change_no_order_of_rows() {
    for query in [
        "distinct n from d",
        "distinct n, k from d limit 2",
        "distinct n + 1 as n from d",
        "n from d union select 5",
        "n from d group by n",
    ] {
        let text = format!("```{{sql}} q\nselect {query}\n```\n\n{{{{ q.n | names }}}}");
        let book = Book::new(&(block("data d", "file = 'data/d.csv'") + &text))
            .with_data("d.csv", "n,k\n30,a\n10,b\n20,a\n");
        assert_eq!(
            words_of(&review(&book, &[])),
            words_of(&book.html()),
            "{query}"
        );
    }
}

#[test]
fn a_number_that_a_condition_picks_is_still_typed_and_notes_have_their_digits() {
    let table = block(
        "crosstab c",
        "data = 'p'; rows = 'a'; columns = 'b'; weight = 'n'; caption = 'C'",
    );
    let book = waits("{{ 100 if d[0].days > 3 else 200 }}");
    assert_holds(
        &review(&book, &[]),
        &["class=\"computed typed\" aria-haspopup=\"dialog\" data-trail=\"0\">100<"],
    );
    let book = Book::new(&(block("data p", "file = 'data/p.csv'") + &table))
        .with_data("p.csv", "a,b,n\nx,u,10\nx,v,20\ny,u,30\ny,v,40\n");
    // Pearson's statistic is 100 × 200² / (30 × 70 × 40 × 60).
    assert_holds(&trail_of(&review(&book, &[]), "0.79"), &["0.793650793651"]);
}
