//! The five languages.

use crate::support::{Book, assert_holds, new_york, words_of};

#[test]
fn each_language_has_its_words_and_numbers_but_the_same_data() {
    let mut downloads = Vec::new();
    for (tag, words) in [
        (
            "en",
            ["Figure 1: 1,234.5 “q”", "Table 1", "Observed", "3.12"],
        ),
        (
            "de",
            [
                "Abbildung 1: 1.234,5 „q“",
                "Tabelle 1",
                "Beobachtet",
                "3,12",
            ],
        ),
        (
            "de-CH",
            [
                "Abbildung 1: 1’234.5 «q»",
                "Tabelle 1",
                "Hoch (Alarm)",
                "3.12",
            ],
        ),
        (
            "fr",
            [
                "Figure 1: 1\u{202f}234,5 «\u{202f}q\u{202f}»",
                "Tableau 1",
                "Observés",
                "3,12",
            ],
        ),
        (
            "it",
            ["Figura 1: 1.234,5 «q»", "Tabella 1", "Osservati", "3,12"],
        ),
        (
            "nl-BE",
            ["Figuur 1: 1.234,5 “q”", "Tabel 1", "Waargenomen", "3,12"],
        ),
    ] {
        let book = new_york(
            "@fig-ny: {{ 1234.5 | num(1) }} \"q\"\n\n{{ show('ny', 'table') }} {{ method('ny') }}",
        )
        .with_settings(&format!("language = \"{tag}\""));
        let html = book.html();
        assert_holds(&html, &[&format!("<html lang=\"{tag}\"")]);
        assert_holds(&words_of(&html), &words);
        assert_eq!(
            words_of(&html).contains("Within limits"),
            tag == "en",
            "{tag}"
        );
        downloads.push((
            book.read("book/report/data/tbl-ny-table.csv"),
            book.run(&["results"]).stdout,
        ));
    }
    assert!(downloads.iter().all(|download| *download == downloads[0]));
}

#[test]
fn french_punctuation_stays_on_its_line() {
    let report =
        "---\nlanguage: fr\ndate: 2025-06-01\n---\n\nTaux : {{ 12 }} % ; « vrai » ? `a : b`";
    assert_holds(
        &Book::new(report).html(),
        &[
            "Taux\u{a0}: 12\u{a0}%\u{a0}; «\u{a0}vrai\u{a0}»\u{a0}?",
            "a : b",
            "1er juin 2025",
        ],
    );
}
