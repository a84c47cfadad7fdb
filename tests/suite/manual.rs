//! The manual is true: its reference pages are current, its examples build, and its links lead somewhere.

use std::path::Path;

use crate::support::{Book, PROJECT, assert_matches_file, files_in};

fn blocks(arguments: &[&str]) -> String {
    Book::empty()
        .run(&[&["blocks"], arguments].concat())
        .exits(0)
        .stdout
}

/// The name and summary of each kind.
fn kinds() -> Vec<(String, String)> {
    let overview = blocks(&[]);
    let lines = overview
        .lines()
        .take_while(|line| !line.is_empty())
        .filter_map(|line| line.split_once(' '));
    lines
        .map(|(name, summary)| (name.to_owned(), summary.trim().to_owned()))
        .collect()
}

/// What stands between fences of four backticks with this language.
fn listings<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split(&format!("````{language}\n"))
        .skip(1)
        .filter_map(|rest| rest.split("````").next())
        .collect()
}

#[test]
fn the_reference_pages_come_from_the_declarations() {
    let docs = Path::new(PROJECT).join("docs");
    let mut index = "# Block kinds\n\n`yearbook blocks KIND` prints the same pages. The examples read the files in `reports/data`.\n\n| Kind | Does |\n|---|---|\n".to_owned();
    for (name, summary) in kinds() {
        assert_matches_file(&blocks(&[&name]), &docs.join(format!("blocks/{name}.md")));
        index.push_str(&format!("| [`{name}`]({name}.md) | {summary} |\n"));
    }
    assert_matches_file(&index, &docs.join("blocks/README.md"));
    for topic in ["settings", "filters"] {
        assert_matches_file(&blocks(&[topic]), &docs.join(format!("{topic}.md")));
    }
}

#[test]
fn every_example_builds_and_uses_its_kind() {
    let mut book = Book::empty().with("book.toml", "");
    for (name, bytes) in files_in(&Path::new(PROJECT).join("reports/data")) {
        book = book.with_data(&name, bytes);
    }
    let pages: Vec<(String, String)> = kinds()
        .into_iter()
        .map(|(name, _)| (blocks(&[&name]), name))
        .collect();
    for (page, name) in &pages {
        let example = listings(page, "markdown")[0];
        assert!(example.contains(&format!("```{{{name}}} ")), "{name}");
        book.write(&format!("reports/{name}.md"), example);
    }
    book.run(&["build", "--format", "html"]).exits(0);
}

#[test]
fn the_tutorial_can_be_followed() {
    let tutorial = std::fs::read_to_string(Path::new(PROJECT).join("docs/tutorial.md"))
        .unwrap()
        .replace("\r\n", "\n");
    let book = Book::empty();
    book.run(&["init"]).exits(0);
    book.write("reports/data/falls.csv", listings(&tutorial, "csv")[0]);
    book.write(
        "reports/falls.md",
        listings(&tutorial, "markdown").join("\n"),
    );
    book.run(&["inspect", "reports/data/falls.csv"]).exits(0);
    for command in ["build", "lock", "check"] {
        assert!(
            !book.run(&[command]).exits(0).stderr.contains("warning"),
            "{command}"
        );
    }
    crate::support::replace_in(
        &book,
        "reports/data/falls.csv",
        "Birch;80+;31;",
        "Birch;80+;13;",
    );
    let shown = listings(&tutorial, "text")[0]
        .lines()
        .filter(|line| !line.contains('…'))
        .collect::<Vec<_>>();
    book.run(&["check"]).exits(1).says(&shown);
}

#[test]
fn links_between_pages_lead_to_files() {
    let project = Path::new(PROJECT);
    let pages = files_in(&project.join("docs"))
        .into_keys()
        .filter(|name| name.ends_with(".md"));
    for page in pages
        .map(|name| project.join("docs").join(name))
        .chain([project.join("README.md")])
    {
        let text = std::fs::read_to_string(&page).unwrap();
        for event in pulldown_cmark::Parser::new(&text) {
            use pulldown_cmark::{Event::Start, Tag};
            if let Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) = event {
                let file = dest_url.split('#').next().unwrap();
                assert!(
                    file.contains("://") || page.parent().unwrap().join(file).exists(),
                    "{file} in {page:?}"
                );
            }
        }
    }
}
