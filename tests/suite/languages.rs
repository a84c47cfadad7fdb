//! The built-in languages, and those that a book brings.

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
            "es",
            ["Figura 1: 1.234,5 «q»", "Tabla 1", "Observados", "3,12"],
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

const SWEDISH: &str = "[writing]\ndecimal-mark = ','\nthousands-mark = ' '\npercent-sign = ' %'\nquotation-marks = ['”', '”']\n\n\
                       [phrase]\nfigure-number = 'Figur {number}'\n";

fn in_swedish(file: &str) -> Book {
    new_york("---\nlanguage: sv\ndate: 2026-03-31\n---\n\n@fig-ny: {{ 1234.5 | num(1) }} \"q\" [@jones2011]").with("locales/sv.toml", file)
}

#[test]
fn a_book_brings_its_language_and_learns_what_that_lacks() {
    let book = in_swedish(SWEDISH);
    book.run(&["build"]).exits(0).says(&[
        "printed in English",
        "locales/sv.toml",
        "table-number",
        "[term] ",
    ]);
    assert_holds(
        &book.html(),
        &["<html lang=\"sv\"", "Figur 1</a>: 1\u{a0}234,5 ”q”"],
    );
    book.run(&["lock"]).exits(0);
    book.run(&["check"]).exits(0);
}

#[test]
fn init_writes_a_whole_language_to_translate() {
    let book = Book::new("Text").with_settings("language = 'nb'");
    book.refuses(&["unknown language `nb`", "init --language"]);
    book.run(&["init", "--language", "nb"]).exits(0);
    assert_holds(&book.html_without_warning(), &["<html lang=\"nb\""]);
}

#[test]
fn a_file_can_change_a_few_words_of_a_built_in_language() {
    let book = new_york("@fig-ny {{ 0.5 }}")
        .with_settings("language = 'de'")
        .with(
            "locales/de.toml",
            "[phrase]\nfigure-number = 'Grafik {number}'",
        );
    crate::support::replace_in(
        &book,
        "reports/report.md",
        "caption =",
        "limits = 'tail'\ncaption =",
    );
    assert_holds(&words_of(&book.html_without_warning()), &["Grafik 1 0,5"]);
}

#[test]
fn a_language_that_would_lose_or_blur_a_number_is_refused() {
    in_swedish(&SWEDISH.replace("{number}", "{nummer}"))
        .refuses(&["`figure-number` must keep", "sv.toml:8"]);
    in_swedish(&SWEDISH.replace("' '", "','"))
        .refuses(&["could not tell the decimals", "sv.toml:2"]);
    in_swedish("[phrase]").refuses(&["how it writes numbers"]);
    in_swedish("[phrase").refuses(&["sv.toml:1"]);
}
