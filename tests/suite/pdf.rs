//! The PDF.

use crate::support::{Book, Outcome, assert_holds, new_york, replace_in};

fn pdf(book: &Book) -> String {
    String::from_utf8_lossy(&std::fs::read(book.path("book/report/report.pdf")).unwrap())
        .into_owned()
}

#[test]
fn with_a_date_it_is_archival_and_accessible() {
    let book = new_york(
        "---\ndate: 2026-03-31\npaper: letter\n---\n# Title\n\n@fig-ny $\\hat\\phi$[^n]\n\n[^n]: Note.\n\n## Part",
    );
    replace_in(
        &book,
        "reports/report.md",
        "caption =",
        "limits = 'tail'\ncaption =",
    );
    assert!(!book.run(&["build"]).exits(0).stderr.contains("warning"));
    assert_holds(
        &pdf(&book),
        &[
            "<pdfaid:part>2<",
            "<pdfaid:conformance>A<",
            "<pdfuaid:part>1<",
            "2026-03-31",
            "612 792",
        ],
    );
}

#[test]
fn without_a_date_it_is_tagged_and_says_why_it_is_no_more() {
    let book = Book::new("Text");
    book.run(&["build"])
        .exits(0)
        .says(&["not PDF/A", "no date"]);
    assert!(pdf(&book).contains("<pdfuaid:part>1<") && !pdf(&book).contains("<pdfaid:part>"));
    Outcome::of(
        book.command(&["build"])
            .env("SOURCE_DATE_EPOCH", "1709164800"),
    )
    .exits(0);
    assert_holds(&pdf(&book), &["<pdfaid:part>2<", "2024-02-29"]);
}

#[test]
fn every_kind_of_markup_is_set() {
    let markdown = r##"---
title: The $\chi^2$ *title*
date: 2026-03-31
abstract: See @sec-a and [@spiegelhalter2005].
---
## A $x$ [link](https://example.org) @eq-a[^h] {#sec-a}

###### Deep

Twice[^n] and again[^n], ~~struck~~, <a@example.org>, [back](#sec-a).\
Broken.

[^n]: One.

    Two, with $y$.

[^h]: In a heading.

> - a
>   1. b
>
>      | [h](https://example.org) |  |
>      |:-:|--|
>      | $z$[^c] | |

[^c]: In a cell.

---

$$\begin{align} a &= 0{,}5 \\ b &\not= \sqrt[3]{\bar x_1'} \label{eq-a} \end{align}$$

$$\left\{ \frac{}{1} \right. \binom{n}{k} \overbrace{a,b;c}^{n} \Big| \text{"#\$;} \begin{matrix} 1 & \\ & 2 \end{matrix} {}_a^b \displaystyle\sum_{\substack{i \\ j}} \vec v \; \# \% \& \_ \backslash$$
"##;
    Book::new(markdown)
        .run(&["build", "--format", "pdf"])
        .exits(0);
}

#[test]
fn a_wide_table_turns_the_page() {
    let columns = |count: usize| {
        (0..count)
            .map(|i| format!("1234567 as c{i}"))
            .collect::<Vec<_>>()
            .join(", ")
    };
    for (count, is_turned) in [(5, false), (13, true), (60, true)] {
        let book = Book::new(&format!(
            "```{{sql}} q\nselect {}\n```\n\n```{{table}} t\ndata = \"q\"\n```",
            columns(count)
        ));
        book.run(&["build", "--format", "pdf"]).exits(0);
        assert_eq!(pdf(&book).contains("0 0 841.8"), is_turned, "{count}");
    }
}

#[test]
fn a_character_that_no_font_has_is_reported_at_its_line() {
    let book = Book::new("---\ndate: 2026-03-31\n---\nŁódź, Αθήνα ≥ 中");
    let outcome =
        book.run(&["build"])
            .exits(0)
            .says(&["`中`", "U+4E2D", "reports/report.md:4", "fonts"]);
    assert_eq!(outcome.stderr.matches("warning").count(), 1);
    book.write("fonts/broken.ttf", "no font");
    book.run(&["build"]).exits(2).says(&["fonts/broken.ttf"]);
}

#[test]
fn a_template_cannot_reach_beyond_the_book() {
    for (code, words) in [
        (
            "#let x = read(\"../../secret.txt\")",
            "templates/theme.typ:1",
        ),
        ("#import \"@preview/cetz:0.3.0\"", "packages cannot be used"),
        ("#let x = datetime.today()", "templates/theme.typ:1"),
    ] {
        Book::new("Text")
            .with("templates/theme.typ", code)
            .run(&["build"])
            .exits(2)
            .says(&[words]);
    }
}

#[test]
fn a_pdf_stays_only_while_it_agrees_with_the_page() {
    let book = Book::new("One");
    book.run(&["build"]).exits(0);
    book.html();
    assert!(book.path("book/report/report.pdf").exists());
    book.write("reports/report.md", "Two");
    book.html();
    assert!(!book.path("book/report/report.pdf").exists());
}

#[test]
fn boxes_and_long_equations_are_set_with_our_template_and_that_of_the_first_release() {
    let book = crate::office::every_markup();
    book.run(&["build", "--format", "pdf"]).exits(0);
    let released = format!(
        "{}/tests/formats/1-example/templates/report.typ",
        crate::support::PROJECT
    );
    book.write("templates/report.typ", std::fs::read(released).unwrap());
    let messages = book.run(&["build", "--format", "pdf"]).exits(0).stderr;
    assert!(!messages.contains("in the PDF"), "{messages}");
    assert_holds(&pdf(&book), &["<pdfuaid:part>1<"]);
}

#[test]
fn a_picture_for_print_is_converted_and_a_broken_one_is_named() {
    let with = |name: &str, bytes: &[u8]| {
        Book::new(&format!("![A]({name})"))
            .with_settings("date = '2026-03-31'")
            .with(&format!("reports/{name}"), bytes)
    };
    let book = with("a.jpg", include_bytes!("../pictures/cmyk.jpg"));
    book.run(&["build"]).exits(0);
    assert!(!pdf(&book).contains("DeviceCMYK"));
    for (name, bytes) in [
        ("a.png", &b"\x89PNG\r\n\x1a\nbroken"[..]),
        ("a.svg", b"<svg><broken"),
    ] {
        with(name, bytes)
            .run(&["build"])
            .exits(2)
            .says(&[&format!("cannot take the picture `reports/{name}`")]);
    }
}
