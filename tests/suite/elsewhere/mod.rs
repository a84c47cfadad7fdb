//! Our output in other programs. These tests need those programs and the built example book, so only `.ci/run` runs them.

mod browser;
mod haven;
mod office;
mod pandoc;
mod pdf;
mod postgres;
mod review;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Outcome, PROJECT, files_in};

fn built(ending: &str) -> Vec<PathBuf> {
    let folder = Path::new(PROJECT).join("book");
    let files: Vec<PathBuf> = files_in(&folder)
        .into_keys()
        .filter(|name| name.ends_with(ending))
        .map(|name| folder.join(name))
        .collect();
    assert!(files.len() > 1, "build the example book first");
    files
}

#[track_caller]
fn output_of(command: &mut Command) -> String {
    Outcome::of(command).exits(0).stdout
}

fn text_of(pdf: &Path) -> String {
    output_of(Command::new("pdftotext").arg("-raw").arg(pdf).arg("-"))
}

/// The numbers with decimals in the text and tables of a page.
fn decimals(html: &str) -> BTreeSet<String> {
    let mut article = html.split_once("<article>").unwrap().1.to_owned();
    for (open, close) in [
        ("<svg", "</svg>"),
        ("<details", "</details>"),
        ("<math", "</math>"),
    ] {
        article = article
            .split(open)
            .map(|piece| piece.split_once(close).map_or(piece, |(_, after)| after))
            .collect();
    }
    let text = crate::support::words_of(&article.replace("<t", " <t").replace("<sup", " <sup"));
    let words = text
        .split(|c: char| !c.is_ascii_digit() && !".,’".contains(c))
        .map(|word| word.trim_matches(['.', ',', '’']));
    words
        .filter(|word| word.contains(['.', ',']))
        .map(str::to_owned)
        .collect()
}

/// `beside` is a file in the folder of the report's page.
#[track_caller]
fn assert_has_numbers_of_page(pdf: &Path, beside: &Path) {
    let text = text_of(pdf).replace('\n', "");
    let numbers = decimals(&std::fs::read_to_string(beside.with_file_name("index.html")).unwrap());
    let lacking = Vec::from_iter(numbers.iter().filter(|number| !text.contains(*number)));
    assert!(
        numbers.len() > 10 && lacking.is_empty(),
        "{beside:?} lacks {lacking:?}"
    );
}
