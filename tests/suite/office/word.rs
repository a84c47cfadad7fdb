//! What the Word file is made of.

use super::{every_markup, parts, with_template};
use crate::support::{Book, assert_holds};

#[test]
fn headings_captions_references_and_notes_are_words_own() {
    let parts = parts(&every_markup(), "docx");
    for (name, text) in parts
        .iter()
        .filter(|(name, _)| name.ends_with(".xml") || name.ends_with(".rels"))
    {
        roxmltree::Document::parse(text).expect(name);
    }
    let text = &parts["word/document.xml"];
    assert_holds(
        text,
        &[
            "<w:pStyle w:val=\"Heading2\"/><w:numPr><w:ilvl w:val=\"1\"/>",
            " TOC \\o ",
            " SEQ Figure ",
            " SEQ Table ",
            " SEQ Equation ",
            " \\r \\h ",
            " NOTEREF ",
            "<w:footnoteReference w:id=\"2\"/>",
            "<m:nary>",
            "&lt;title&gt; &amp; ",
        ],
    );
    for target in text
        .split(" REF ")
        .skip(1)
        .chain(text.split("w:anchor=\"").skip(1))
    {
        let name = target.split([' ', '"']).next().unwrap();
        assert_eq!(
            text.matches(&format!("w:name=\"{name}\"")).count(),
            1,
            "{name}"
        );
    }
    assert_holds(
        &parts["word/numbering.xml"],
        &[
            "<w:startOverride w:val=\"18\"/>",
            "<w:startOverride w:val=\"2\"/>",
        ],
    );
    assert_holds(
        &parts["word/_rels/document.xml.rels"],
        &["https://example.org/a%20b?q=%22%C3%BC%22&amp;p=5%25"],
    );
    assert_holds(
        &parts["word/_rels/footnotes.xml.rels"],
        &["\"https://example.org\"", ".png"],
    );
    assert_holds(&parts["word/footer1.xml"], &[" PAGE "]);
}

#[test]
fn tables_repeat_and_span_their_heads_and_figures_have_both_forms() {
    let parts = parts(&every_markup(), "docx");
    assert_holds(
        &parts["word/document.xml"],
        &[
            "<w:tblHeader/>",
            "<w:gridSpan w:val=\"2\"/>",
            "<w:vMerge/>",
            "w:orient=\"landscape\"",
            "<asvg:svgBlip",
            "descr=\"Funnel plot",
            "cx=\"1440000\"",
        ],
    );
    let count = |ending| {
        parts
            .keys()
            .filter(|name| name.starts_with("word/media/") && name.ends_with(ending))
            .count()
    };
    assert_eq!([count(".svg"), count(".png")], [2, 2]);
}

#[test]
fn it_has_the_title_and_the_language_of_the_report() {
    let parts = parts(
        &Book::new("---\ntitle: Bericht\nlanguage: de-CH\n---\n\nText"),
        "docx",
    );
    assert_holds(
        &parts["docProps/core.xml"],
        &["<dc:title>Bericht<", "<dc:language>de-CH<"],
    );
    assert_holds(&parts["word/styles.xml"], &["<w:lang w:val=\"de-CH\"/>"]);
}

#[test]
fn a_template_gives_its_styles_pages_and_header_but_not_its_text() {
    let parts = parts(&with_template(every_markup()), "docx");
    assert_holds(
        &parts["word/document.xml"],
        &[
            "<w:pStyle w:val=\"berschrift1\"/>",
            "w:w=\"12240\"",
            "w:val=\"TableTextYearbook\"",
        ],
    );
    assert_holds(
        &parts["word/styles.xml"],
        &["8A1538", "w:styleId=\"TableTextYearbook\""],
    );
    assert_holds(
        &parts["word/header1.xml"],
        &["Amt für Gesundheit", "r:embed"],
    );
    assert!(parts.values().all(|text| !text.contains("Old secret")));
}

#[test]
fn a_template_or_a_picture_that_cannot_be_read_is_named() {
    let template = Book::new("Text").with("templates/reference.docx", "not a zip");
    let picture = Book::new("![A](a.png)").with("reports/a.png", b"\x89PNG\r\n\x1a\nbroken");
    for (book, name) in [
        (template, "templates/reference.docx"),
        (picture, "reports/a.png"),
    ] {
        book.run(&["build", "--format", "docx"])
            .exits(2)
            .says(&[name, "save it again"]);
    }
}
