//! Hidden values in tables, figures and their downloads.

use crate::support::{Book, assert_holds, files_in, words_of};

/// Tiny's 3 deaths are the one small count. Its ratio is 0.4286, and Next, with 7, has 0.7865.
const DATA: &str = "hospital,cases,deaths,expected\nTiny,611,3,7\nNext,720,7,8.9\nNone,200,0,1.5\nBig,2500,41,33\nMid,1300,22,19\n";
const TELLING: [&str; 6] = ["0.428", "0.43", "0.786", "0.79", "0.00490", "0.0049"];

fn book(prose: &str, rules: &str) -> Book {
    let blocks = "```{data} d\nfile = \"data/d.csv\"\n```\n\n```{funnel} f\ndata = \"d\"\nunit = \"hospital\"\nindicator = \"ratio\"\n\
                  observed = \"deaths\"\nexpected = \"expected\"\ncaption = \"F\"\n```";
    Book::new(&format!("{blocks}\n\n{prose}"))
        .with_data("d.csv", DATA)
        .with_settings(&format!("[disclosure]\n{rules}"))
}

/// All that is published as text, without the coordinates of figures.
fn published(book: &Book) -> String {
    book.run(&["lock"]).exits(0);
    let page = book.html();
    let alternatives = page
        .split("aria-label=\"")
        .skip(1)
        .filter_map(|rest| rest.split('"').next());
    let downloads = files_in(&book.path("book/report/data"))
        .into_values()
        .map(|bytes| String::from_utf8(bytes).unwrap());
    let of_units = downloads
        .chain([book.read("yearbook.lock")])
        .flat_map(|text| {
            text.lines()
                .filter(|line| line.contains("Tiny") || line.contains("Next"))
                .map(str::to_owned)
                .collect::<Vec<_>>()
        });
    [
        words_of(&page),
        alternatives.collect(),
        of_units.collect::<Vec<_>>().join("\n"),
    ]
    .join("\n")
}

#[track_caller]
fn assert_nothing_tells(text: &str) {
    for line in text
        .lines()
        .filter(|line| line.contains("Tiny") || line.contains("Next"))
    {
        assert!(TELLING.iter().all(|value| !line.contains(value)), "{line}");
    }
}

#[test]
fn a_small_count_and_a_second_are_hidden_with_all_that_reveals_them() {
    let prose = "{% for u in f.units %}\n- {{ u.unit }}: {{ u.observed }} {{ u.estimate | num(2) }} {{ u.z }} {{ u.flag }}\n{% endfor %}\n\n\
                 {{ show('f', 'table') }} {{ f.units.observed | sum }} {{ f.units.estimate | min }}";
    let book = book(prose, "suppress-below = 5");
    let text = published(&book);
    assert_nothing_tells(&text);
    assert_holds(
        &text,
        &[
            "Tiny: [c] [c] [c] [c]",
            "Next: [c] [c] [c] [c]",
            "None: 0 0.00",
            "Big: 41 1.24",
            "73 [c]\n",
            "Withheld",
        ],
    );
    assert!(!book.read("book/report/figures/fig-f.svg").contains("Tiny"));
    assert_eq!(book.results().row("f.units", "unit", "Tiny")["observed"], 3);
}

#[test]
fn protection_follows_values_into_tables_queries_and_figures() {
    let prose = r#"
```{table} ratios
data = "f.units"
columns = ["unit", "estimate"]
sort = "estimate"
```

```{sql} renamed
select unit, estimate as ratio, round(estimate, 2) as rounded, flag from f.units
```

```{table} queried
data = "renamed"
```

```{table} raw
data = "d"
columns = ["hospital", "deaths"]
```

```{sql} shares
-- counts: n
select hospital, deaths as n, deaths / cases as share from d
```

```{table} marked
data = "shares"
columns = ["hospital", "share"]
```

```{figure} drawn
data = "f.units"
type = "bar"
x = "unit"
y = "estimate"
```
"#;
    let book = book(prose, "suppress-below = 5\nmarker = \"x\"");
    assert_nothing_tells(&published(&book));
    assert!(
        book.read("book/report/data/tbl-ratios.csv")
            .ends_with("Next,x\nTiny,x\n")
    );
    assert_holds(
        &book.read("book/report/data/tbl-queried.csv"),
        &["Tiny,x,x,x", "Big,1.24"],
    );
    assert_holds(
        &book.read("book/report/data/tbl-raw.csv"),
        &["Tiny,x", "Next,x", "Big,41"],
    );
    assert_holds(
        &book.read("book/report/data/tbl-marked.csv"),
        &["Tiny,x", "Big,0.0164"],
    );
}

#[test]
fn zeros_can_be_hidden_too_and_counts_rounded() {
    let prose = "{% for u in f.units %}{{ u.unit }}={{ u.observed }} {% endfor %}";
    let html = book(prose, "suppress-below = 5\nkeep-zero = false\nround-to = 5").html();
    assert_holds(&html, &["Big=40 Mid=20 Next=5 None=[c] Tiny=[c]"]);
}

#[test]
fn a_row_and_column_total_cannot_give_a_cell_away() {
    let cells = "area,sex,n\nA,f,2\nA,m,30\nB,f,40\nB,m,50\nC,f,60\nC,m,70\n";
    let book = Book::new(
        "```{data} d\nfile = \"data/d.csv\"\ncounts = [\"n\"]\n```\n\n```{table} t\ndata = \"d\"\n```\n\n\
         {% for key in ['area', 'sex'] %}{% for _, rows in d | groupby(key) %}{{ rows | sum(attribute='n') }} {% endfor %}{% endfor %}",
    )
    .with_data("d.csv", cells)
    .with_settings("[disclosure]\nsuppress-below = 5");
    book.html();
    assert_eq!(
        book.read("book/report/data/tbl-t.csv"),
        "area,sex,n\nA,f,[c]\nA,m,[c]\nB,f,[c]\nB,m,[c]\nC,f,60\nC,m,70\n"
    );
}

#[test]
fn the_rows_of_a_patient_file_are_never_written() {
    let rows: String = (0..400)
        .map(|i| format!("patient-{i},H{},{}\n", i % 4, u8::from(i % 7 == 0)))
        .collect();
    let book = Book::new(
        "```{data} p\nfile = \"data/p.csv\"\n```\n\n```{funnel} f\ndata = \"p\"\nunit = \"hospital\"\nindicator = \"proportion\"\nevents = \"died\"\ncaption = \"F\"\n```",
    )
    .with_data("p.csv", format!("name,hospital,died\n{rows}"));
    book.html();
    book.run(&["lock"]).exits(0);
    let mut written = files_in(&book.path("book"))
        .into_values()
        .chain([book.read("yearbook.lock").into_bytes()]);
    assert!(written.all(|bytes| !String::from_utf8_lossy(&bytes).contains("patient-")));
}

#[test]
fn a_hidden_value_is_neither_above_nor_below_and_picks_no_row() {
    let prose = "{% for u in f.units if u.estimate > 1 or u.flag != 'within' %}{{ u.unit }}; {% endfor %}\n\n\
                 {{ f.units | where(flag='within') | length }}\n\n```{table} few\ndata = \"d\"\nwhere = \"deaths < 30\"\n```";
    let book = book(prose, "suppress-below = 5");
    book.run(&["build", "--format", "html"]).exits(0).says(&[
        "hidden or missing value was compared",
        "report.md:14",
        "report.md:16",
    ]);
    assert_holds(&book.html(), &["<p>Big; Mid;</p>"]);
    assert!(!book.read("book/report/data/tbl-few.csv").contains("Tiny"));
}

#[test]
fn labels_and_copies_that_a_query_makes_are_protected() {
    let queries = "```{sql} a\nselect unit as name, 'n=' || observed as label, flag as verdict from f.units\n```\n\n\
                   ```{sql} b\nselect hospital, deaths as died from d\n```\n\n\
                   ```{table} ta\ndata = \"a\"\n```\n\n```{table} tb\ndata = \"b\"\n```";
    let book = book(queries, "suppress-below = 5\nround-to = 5");
    book.html();
    assert_holds(
        &book.read("book/report/data/tbl-ta.csv"),
        &["Tiny,[c],[c]", "Next,[c],[c]"],
    );
    assert_holds(
        &book.read("book/report/data/tbl-tb.csv"),
        &["Tiny,[c]", "Big,40"],
    );
}

#[test]
fn a_model_that_expects_the_hidden_count_does_not_pass_it_on() {
    let blocks = "```{glm} g\ndata = \"d\"\nwhere = \"deaths > 0\"\nformula = \"deaths ~ poly(cases, 3)\"\nfamily = \"binomial\"\n\
                  trials = \"cases\"\nunit = \"hospital\"\n```\n\n```{indirect} i\ndata = \"g.units\"\nunit = \"unit\"\n\
                  events = \"observed\"\nexpected = \"expected\"\n```\n\n{% for u in i.units %}{{ u.unit }}={{ u.expected }} {% endfor %}";
    assert_holds(
        &book(blocks, "suppress-below = 5").html(),
        &["Big=41", "Tiny=[c]"],
    );
}

#[test]
fn a_table_says_so_when_ranking_or_picking_loses_a_hidden_row() {
    for (keys, has_lost) in [
        ("sort = 'observed'\nlimit = 2", true),
        ("where = 'observed < 10'", true),
        ("sort = 'observed'", false),
        ("sort = 'unit'\nlimit = 2", false),
    ] {
        let table = format!("```{{table}} t\ndata = 'f.units'\n{keys}\n```");
        assert_eq!(
            book(&table, "suppress-below = 5")
                .html()
                .contains("may be missing here"),
            has_lost,
            "{keys}"
        );
    }
}

#[test]
fn the_list_of_outliers_that_the_manual_gives_brings_no_warning() {
    let prose = r#"{{ f.units | rejectattr("flag", "hidden") | where(flag="within") | names }}."#;
    let book = book(prose, "suppress-below = 5");
    assert_holds(&book.html_without_warning(), &["Big, Mid and None."]);
}

#[test]
fn the_where_of_any_analysis_sees_the_true_counts() {
    let blocks = "```{data} d\nfile = 'data/d.csv'\n```\n\n\
                  ```{crosstab} x\ndata = 'd'\nwhere = 'n > 0'\nrows = 'ward'\ncolumns = 'fate'\nweight = 'n'\n```";
    let statistic = |rules: &str| {
        let book = Book::new(blocks).with_data(
            "d.csv",
            "ward,fate,n\nA,dead,3\nA,alive,40\nB,dead,9\nB,alive,31\n",
        );
        book.with_settings(rules).results().summary("x")["statistic"]
            .as_f64()
            .unwrap()
    };
    assert_eq!(statistic("[disclosure]\nsuppress-below = 5"), statistic(""));
}
