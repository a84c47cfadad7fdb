//! References beside those of `pandoc --citeproc`, in styles from Debian's collection.

use std::process::Command;

use super::output_of;
use crate::references::library;
use crate::support::words_of;

const STYLES: &str = "/usr/share/citation-style-language/styles";
const FORMS: [&str; 4] = [
    "[see @article; also @book]",
    "[@article; -@book]",
    "[@deaths; @births; @book]",
    "[@book; @edited; @booklet]",
];
/// A style (or any), the key of what differs, and why ours stays.
const DIFFERENCES: [(&str, &str, &str); 4] = [
    ("", "software", "Pandoc 2 takes a program for a book"),
    (
        "ieee",
        "manual",
        "Pandoc 2 leaves out the style's `[Online]`",
    ),
    (
        "chicago-author-date",
        "inpress",
        "Pandoc gives the words twice",
    ),
    (
        "vancouver",
        "inpress",
        "Pandoc ends the entry with a semicolon",
    ),
];

/// Pandoc changes the capitals of titles, and keeps the backslash in a DOI.
fn plain(html: &str) -> String {
    let text = words_of(&html.replace("</div>", " "))
        .replace("&amp;", "&")
        .replace('\\', "");
    Vec::from_iter(text.to_lowercase().split_whitespace()).join(" ")
}

/// The citations by their paragraphs, and then the entries by their keys.
fn pieces(html: &str) -> std::collections::BTreeMap<String, String> {
    let citations = html
        .split("<p>Q")
        .skip(1)
        .map(|rest| plain(rest.split("</p>").next().unwrap()));
    let entries = html.split(" id=\"ref-").skip(1).map(|rest| {
        let (key, rest) = rest.split_once('"').unwrap();
        let entry = rest
            .split_once('>')
            .unwrap()
            .1
            .split("</li>")
            .next()
            .unwrap();
        (key.to_owned(), plain(entry.trim_end_matches("<div")))
    });
    citations
        .enumerate()
        .map(|(at, text)| (format!("citation {at}"), text))
        .chain(entries)
        .collect()
}

#[test]
#[ignore = "needs Pandoc and Debian's citation styles"]
fn five_styles_print_every_type_of_entry_as_pandoc_does() {
    let mut faults = Vec::new();
    for style in [
        "apa",
        "vancouver",
        "ieee",
        "chicago-author-date",
        "american-medical-association",
    ] {
        let book = library("s.csl", "").with(
            "reports/s.csl",
            std::fs::read(format!("{STYLES}/{style}.csl")).unwrap(),
        );
        let bib = book.read("reports/library.bib");
        let entries = bib
            .lines()
            .filter(|line| line.starts_with('@') && !line.starts_with("@string"));
        let keys = entries.map(|line| format!("[@{}]", line.split(['{', ',']).nth(1).unwrap()));
        book.append(&String::from_iter(
            keys.chain(FORMS.map(str::to_owned))
                .map(|own| format!("Q {own} here.\n\n")),
        ));
        let ours = pieces(&book.html());
        let mut pandoc = Command::new("pandoc");
        let theirs = pieces(&output_of(
            pandoc
                .args(["--citeproc", "--wrap=none", "report.md"])
                .current_dir(book.path("reports")),
        ));
        assert!(ours.keys().eq(theirs.keys()) && ours.len() == 50);
        for (key, text) in &ours {
            let is_known = DIFFERENCES
                .iter()
                .any(|own| ["", style].contains(&own.0) && own.1 == key);
            faults.extend(
                (*text != theirs[key] && !is_known)
                    .then(|| format!("{style} {key}:\n{text}\n{}", theirs[key])),
            );
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
