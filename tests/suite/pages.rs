//! The page, its tables and its downloads.

use crate::support::{Book, assert_holds, new_york, words_of};

#[test]
fn a_page_needs_nothing_else_and_offers_each_exhibits_data_and_block() {
    let book = new_york("# Title");
    let html = book.html();
    assert!(!html.contains("<script") && !html.contains("<link") && !html.contains("src=\"http"));
    assert_holds(
        &html,
        &[
            "<svg",
            "href=\"data/fig-ny.csv\"",
            "<details>",
            "```{funnel} ny",
            "@media print",
        ],
    );
    assert_eq!(book.read("book/report/data/fig-ny.csv").lines().count(), 34);
    assert!(
        book.read("book/report/figures/fig-ny.svg")
            .starts_with("<svg")
    );
}

#[test]
fn a_table_sorts_limits_labels_and_formats() {
    let table = "```{table} t\ndata = \"ny.units\"\nsort = \"-estimate\"\nlimit = 1\ncaption = \"Top\"\ncolumns = [\"unit\", \
                 { name = \"estimate\", label = \"SMR\", format = \"pct(0)\" }, { name = \"lower_alarm\", upper = \"upper_alarm\", format = 1 }, \"flag\"]\n```";
    let html = new_york(table).html();
    assert_holds(
        &html,
        &[
            "<th scope=\"col\" class=\"right\">SMR</th>",
            "<th scope=\"row\">Univ.Hosp. of Brooklyn</th>",
            "312%",
            "0.0 to 2.3",
        ],
    );
    assert_holds(
        &html,
        &["<strong>High (alarm)</strong></td></tr>\n</tbody>"],
    );
}

#[test]
fn names_stay_text_in_pages_figures_and_downloads() {
    let names = [
        "<script>alert(1)</script>",
        "=1+1",
        "@a",
        "-b",
        "+c",
        "#panic(\"\"x\"\") \\ $ *",
    ];
    let rows: String = names
        .iter()
        .enumerate()
        .map(|(i, name)| format!("\"{name}\",second,{},5\n", 40 - i))
        .collect();
    let book = new_york("{{ ny.units | names }}\n\n{{ show('ny', 'table') }}").with_data(
        "cabg.csv",
        format!("hospital,period,deaths,expected\n{rows}"),
    );
    book.run(&["build"]).exits(0);
    for file in ["index.html", "figures/fig-ny.svg"] {
        let text = book.read(&format!("book/report/{file}"));
        assert!(
            !text.contains("<script") && text.contains("&lt;script&gt;"),
            "{file}"
        );
    }
    assert_holds(
        &book.read("book/report/data/tbl-ny-table.csv"),
        &["\n'=1+1,", "\n'@a,", "\n'-b,", "\n'+c,"],
    );
}

#[test]
fn html_and_script_links_in_a_report_do_nothing() {
    let book = Book::new(
        "<script>x()</script>\n\nA <img src=x onerror=y> [link](javascript:z()) <!-- {{ gone }} --> m<sup>2</sup>",
    );
    book.run(&["build", "--format", "html"])
        .exits(0)
        .says(&["printed as text", "left out"]);
    let html = book.read("book/report/index.html");
    assert!(
        !html.contains("<script")
            && !html.contains("<img")
            && !html.contains("javascript:")
            && !html.contains("gone")
    );
    assert_holds(&html, &["m<sup>2</sup>"]);
}

#[test]
fn pictures_are_embedded_and_a_book_can_bring_its_own_look() {
    let svg = "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"20\" height=\"10\"><rect width=\"20\" height=\"10\"/></svg>";
    let book = Book::new("See @fig-flow.\n\n![The flow](flow.svg){#fig-flow}")
        .with("reports/flow.svg", svg)
        .with("templates/logo.svg", svg)
        .with("templates/theme.css", ":root { --accent: #7b1250; }")
        .with("templates/theme.typ", "#let accent = rgb(\"#7b1250\")");
    book.run(&["build", "--jobs", "1"]).exits(0);
    let html = book.read("book/report/index.html");
    assert_eq!(html.matches("data:image/svg+xml;base64,").count(), 2);
    assert_holds(&html, &["#7b1250", "alt=\"The flow\""]);
    assert_holds(&words_of(&html), &["See Figure 1."]);
    book.write("templates/report.html", "\n{{ report.titel }}");
    book.refuses(&["templates/report.html:2"]);
}

#[test]
fn the_statement_gives_inputs_seeds_version_and_command() {
    let book = Book::new("---\nreproduce: true\n---\n```{data} d\nfile = \"data/d.csv\"\n```")
        .with_data("d.csv", "a\n1\n");
    // As `sha256sum` gives it.
    let digest = "309b0e45a73d3fc5325e2b6ed0a01ef8b9cde6b05a5633c1f893f970d52bfddc";
    assert_holds(
        &book.html(),
        &[
            "reports/data/d.csv",
            digest,
            env!("CARGO_PKG_VERSION"),
            "yearbook check --report report",
            "no seeds",
        ],
    );
}
