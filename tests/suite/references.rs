//! Citations and the list of works.

use crate::support::{Book, assert_holds, words_of};

/// A report that can cite one work of each type.
pub fn library(style: &str, text: &str) -> Book {
    Book::new(&format!(
        "---\ntitle: T\nlanguage: en-US\nbibliography: library.bib\ncsl: {style}\n---\n\n{text}"
    ))
    .with(
        "reports/library.bib",
        include_str!("../references/library.bib"),
    )
}

fn with_file(name: &str, content: &str, text: &str) -> Book {
    Book::new(&format!(
        "---\ntitle: T\nbibliography: {name}\n---\n\n{text}"
    ))
    .with(&format!("reports/{name}"), content)
}

#[track_caller]
fn words(book: &Book) -> String {
    words_of(&book.html())
        .replace('\u{a0}', " ")
        .replace("&amp;", "&")
}

#[test]
fn vancouver_has_its_authors_and_names_them_in_a_sentence() {
    assert_holds(
        &words(&library(
            "vancouver",
            "As @article and @many found [@book; @phd; @report].",
        )),
        &[
            "As Alpha and Beta (1) and Müller et al. (2) found (3–5).",
            "1. Alpha A, Beta B. Falls in care homes.",
            "2019 Mar;3(2):11–9.",
        ],
    );
}

#[test]
fn pandocs_forms_of_citation_are_understood() {
    let text = "A [see @article, p. 3; also @book]. B [@article; -@book]. C @article [pp. 3-4]. \
                D [@phd, chap. 2 and passim]. E [-@phd, 12]. F @book [p. 1; see also @phd]. G @book's work.";
    assert_holds(
        &words(&library("apa", text)),
        &[
            "A (see Alpha & Beta, 2019, p. 3; also Delta, 2011).",
            "B (Alpha & Beta, 2019; 2011).",
            "C Alpha & Beta (2019, pp. 3–4).",
            "D (Mu, 2001, Chapter 2 and passim).",
            "E (2001, p. 12).",
            "F Delta (2011, p. 1; see also Mu, 2001).",
            "G Delta (2011)’s work.",
        ],
    );
}

#[test]
fn a_page_is_never_lost_in_a_range_of_numbers() {
    let text = "A [@book; @phd; @report]. B [@book; @phd, p. 7; @report].";
    assert_holds(&words(&library("ieee", text)), &["B [1], [2, p. 7], [3]."]);
    assert_holds(
        &words(&library("american-medical-association", text)),
        &["A1–3.", "B1,2(p7),3."],
    );
}

#[test]
fn a_style_of_notes_keeps_the_name_in_the_text() {
    let page = library("chicago-notes", "As @book found [@phd].").html();
    assert_holds(
        &words_of(&page),
        &["As Delta1 found2.", "Dora Delta, Counting the Sick"],
    );
}

#[test]
fn latex_offices_and_addresses_are_printed() {
    let book = library(
        "apa",
        "[@many; @report; @misc; @masters; @article; @deaths; @births]",
    );
    assert_holds(
        &words(&book),
        &[
            "Müller, J., Berg, A. van der, Léger, F., O’Neill, P., Jr., Østby, Å., Novák, J.-L., & Groß, K. H.",
            "and HIV in the 21st century: 5% & rising? Journal",
            "Health Office of Somewhere",
            "University of Somewhere",
            "(2023a). Births",
        ],
    );
    assert_holds(
        &book.html(),
        &[
            "<em>E. coli</em>",
            "21<sup>st</sup>",
            "href=\"https://example.org/x\"",
            "doi.org/10.1000/a_b\"",
        ],
    );
}

#[test]
fn keys_may_have_odd_signs() {
    let keys = [
        "müller2020",
        "a:b/c.d",
        "x+y&z",
        "_first",
        "10.1000/182",
        "o'neill-2",
        "with(brackets)",
    ];
    let entries = keys.iter().zip(2001..).map(|(key, year)| {
        format!("@book{{{key}, author = {{Ash, A}}, title = {{T}}, year = {year}}}\n")
    });
    let text = "[@müller2020] [@a:b/c.d] [@x+y&z] [@_first] [@{10.1000/182}] [@o'neill-2] [@{with(brackets)}]";
    let words = words(&with_file("a.bib", &String::from_iter(entries), text));
    assert!(
        (2001..2008).all(|year| words.contains(&format!("(Ash, {year})"))),
        "{words}"
    );
}

#[test]
fn a_faulty_entry_stops_a_build_only_when_it_is_cited() {
    let bib = "@book{bad, title = {Open {brace, year = 2000}\n\nA remark, me@example.org\n@BOOK (good,\n Author = \"Ash, A. and others\", title = {T}, year = {forthcoming}, month = sept)\n\
               @book{good, title = {Twice}}";
    assert_holds(
        &words(&with_file("a.bib", bib, "[@good]")),
        &["(Ash et al., forthcoming)"],
    );
    with_file("a.bib", bib, "[@bad]").refuses(&["cannot read this BibTeX", "a.bib:"]);
}

#[test]
fn csl_json_gives_what_bibtex_does() {
    let json = r#"[{"id": "a", "type": "article-journal", "title": "On <i>E. coli</i> if p < 0.05", "container-title": "J", "volume": 3,
        "author": [{"family": "Berg", "non-dropping-particle": "van den", "given": "Ann"}, {"literal": "Health Office"}],
        "issued": {"date-parts": [["2019", 3]]}, "categories": ["x"]},
        {"id": "b", "type": "report", "title": "Trends", "author": [{"family": "Ash"}], "issued": {"date-parts": [[2019], [2021]]}},
        {"id": "c", "author": [{"family": 7}], "issued": {"date-parts": [[]]}}]"#;
    let book = with_file("a.json", json, "[@a] [@b]");
    assert_holds(
        &words(&book),
        &[
            "(van den Berg & Health Office, 2019)",
            "(Ash, 2019–2021)",
            "if p &lt; 0.05",
        ],
    );
    assert_holds(&book.html(), &["<em>E. coli</em>"]);
    with_file("a.json", json, "[@c]").refuses(&["the `author` of `c`"]);
    with_file("a.json", "[{\n\"id\": }]", "[@c]").refuses(&["a.json:2"]);
}
