//! Boxes, lists, pictures, links and the signs that Markdown could mistake.

use crate::support::{Book, assert_holds, block, printed_rows, words_of};

pub const SQUARE: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" width="40" height="20"><rect width="40" height="20"/></svg>"#;

fn page(markdown: &str) -> String {
    Book::new(&format!("---\ntitle: T\n---\n\n{markdown}")).html_without_warning()
}

#[test]
fn dollars_in_two_cells_make_no_formula() {
    let query = block("sql d", "select 11 as a, 22.5 as b");
    for table in [
        "| Item | Value |\n|---|--:|\n| Cost (US$) | {{ d.a }} |\n| Charge in US$| {{ d.b | num(1) }}$ |",
        "Item | Value\n---|--:\nCost (US$) | {{ d.a }}\nCharge in US$|{{ d.b | num(1) }}$",
        "{% if true %}| Item | Value |\n|---|--:|{% endif %}\n| Cost (US$) | {{ d.a }} |\n| Charge in US$| {{ d.b | num(1) }}$ |",
    ] {
        assert_eq!(
            printed_rows(&page(&format!("{query}{table}")))[1..],
            ["Cost (US$)|11", "Charge in US$|22.5$"]
        );
    }
}

#[test]
fn a_formula_in_a_cell_stays_one_beside_filters() {
    let page = page("| A | B |\n|---|---|\n| {{ 1 | num(1) | string }} | $x^{{2}}$ |");
    assert_holds(&page, &["1.0", "<msup>"]);
}

#[test]
fn signs_of_units_and_per_cent_are_printed() {
    let words = words_of(&page(
        "Cost ($) per stay ($/day), in [$] or [k$].\n\nThe $95% CI$ and $$a = 5\\% + 2%$$",
    ));
    assert_holds(
        &words,
        &[
            "Cost ($) per stay ($/day), in [$] or [k$].",
            "95%CI",
            "5%+2%",
        ],
    );
}

#[test]
fn typed_numbers_of_a_list_stay() {
    assert_holds(
        &page("18. September\n2. Oktober\n3. Oktober"),
        &["<ol start=\"18\">", "<li value=\"2\">Oktober</li>\n<li>"],
    );
    assert_holds(&page("1. Januar\n1. März"), &["<li value=\"1\">März"]);
    assert!(!page("1. One\n1. Two").contains("<li value"));
}

#[test]
fn boxes_are_written_as_in_github_or_quarto() {
    for (markdown, kind, title) in [
        ("> [!WARNING]\n> Inside {{ 7 }}.", "warning", "Warning"),
        (
            "> [!tip] Own *title*\n>\n> Inside {{ 7 }}.",
            "tip",
            "Own <em>title</em>",
        ),
        (
            "::: {.callout-note}\n## Own title\nInside {{ 7 }}.\n:::",
            "note",
            "Own title",
        ),
        (
            ":::{#a .callout-important title=\"In {{ 20 }} words\"}\n- Inside {{ 7 }}.\n:::",
            "important",
            "In 20 words",
        ),
        (
            ":::: key-points\n::: callout-tip\nx\n:::\n| a |\n|---|\n| Inside {{ 7 }}. |\n::::",
            "key-points",
            "Key points",
        ),
    ] {
        let page = page(&format!("Before.\n{markdown}\n\n### Next\n\nAfter."));
        let (inside, after) = page.rsplit_once("</blockquote>").unwrap();
        assert_holds(
            inside,
            &[
                &format!("class=\"callout callout-{kind}\""),
                &format!("<strong>{title}</strong>"),
                "Inside 7.",
            ],
        );
        assert_holds(
            after,
            &["<h2 id=\"next\"><span class=\"number\">1</span>", "After."],
        );
    }
}

#[test]
fn a_box_that_is_unknown_or_open_keeps_its_text_and_warns() {
    for (markdown, warning) in [
        ("::: {.columns}\nWords\n:::", "no such box"),
        ("::: callout-tip\nWords", "not closed"),
        ("Words\n:::", "closes no box"),
    ] {
        let book = Book::new(markdown);
        book.run(&["build", "--format", "html"])
            .exits(0)
            .says(&[warning, "report.md:"]);
        assert_holds(&book.html(), &["<p>Words</p>"]);
    }
    assert_holds(
        &page("```\n:::\n\\newpage\n```"),
        &["<code>:::\n\\newpage</code>"],
    );
}

#[test]
fn text_is_raised_and_lowered_as_in_pandoc() {
    assert_holds(
        &page("m^2^, CO~2~, ~a~, x^{{ 3 }}^, ~~gone~~, ~5 or ~6, 2\\^3\\^, a^b c^"),
        &[
            "m<sup>2</sup>, CO<sub>2</sub>, <sub>a</sub>, x<sup>3</sup>, <del>gone</del>, ~5 or ~6, 2^3^, a^b c^",
        ],
    );
}

#[test]
fn a_term_has_its_definition_and_a_table_its_caption() {
    let page = page(
        "SMR\n: Observed over *expected*.\n\n| a |\n|---|\n| 1 |\n\n: Terms {#tbl-t}\n\n{{< pagebreak >}}\n",
    );
    assert_holds(
        &page,
        &[
            "<dt>SMR</dt>\n<dd><p>Observed over <em>expected</em>.",
            "</span> Terms</figcaption>",
            "break-after:page",
        ],
    );
}

#[test]
fn a_picture_takes_a_width_and_a_name_with_spaces() {
    let book = Book::new("![A flow](a%20b.svg){#fig-a width=50%}\n\nIn ![a line](<a b.svg>){width=\"1in\"} of text, @fig-a.").with("reports/a b.svg", SQUARE);
    let page = book.html_without_warning();
    assert_holds(
        &page,
        &["style=\"width:50%\"", "style=\"width:72.0pt\"> of text"],
    );
    assert!(!words_of(&page).contains("width"));
}

#[test]
fn a_linked_file_is_copied_and_a_missing_one_is_named() {
    let book = Book::new(
        "[a](annex%201.pdf#page=2) [b](other.md) [c](../other/other.pdf) [d](../index.html)",
    )
    .with("reports/annex 1.pdf", "annex")
    .with("reports/other.md", "Other");
    assert_holds(
        &book.html_without_warning(),
        &[
            "href=\"files/annex%201.pdf#page=2\"",
            "href=\"../other/index.html\">b",
        ],
    );
    assert_eq!(book.read("book/report/files/annex 1.pdf"), "annex");
    book.append("\n\n[e](annex2.pdf)");
    book.run(&["build", "--format", "html"])
        .exits(0)
        .says(&["cannot find `reports/annex2.pdf`", "report.md:3"]);
}

#[test]
fn no_link_publishes_a_protected_input_or_the_cache() {
    let csv = "area,deaths\nAsh,2\nBirch,40\n";
    let book =
        Book::new("[a](data/d.csv) [b](copy.txt) [c](../.yearbook/x) [d](../../outside.txt)")
            .with("reports/other.md", block("data d", "file = 'data/d.csv'"))
            .with_data("d.csv", csv)
            .with("reports/copy.txt", csv)
            .with(".yearbook/x", "2")
            .with_settings("[disclosure]\nsuppress-below = 5");
    book.run(&["build", "--format", "html", "--report", "report"])
        .exits(0)
        .says(&[
            "`reports/data/d.csv` is an input under [disclosure]",
            "`reports/copy.txt` is an input",
            "`.yearbook/x` is hidden",
            "outside the book",
        ]);
    assert!(!book.path("book/report/files").exists());
}
