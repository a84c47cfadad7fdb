//! The example book in other programs. These tests need Chromium, axe-core and pdftotext, so only
//! `.ci/run` runs them: it builds the book first, and sets AXE_SCRIPT.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Outcome, PROJECT, files_in};

const AUDIT: &str = "axe.run({ runOnly: ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa'], resultTypes: ['violations'] }).then(found => { \
    const spills = document.documentElement.scrollWidth > innerWidth ? ['the page scrolls sideways'] : []; \
    const faults = found.violations.map(rule => rule.id + ' at ' + rule.nodes.map(node => node.target).slice(0, 3)); \
    document.documentElement.textContent = 'Audited: ' + JSON.stringify(faults.concat(spills)); })";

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

#[cfg(unix)]
fn is_root(own_file: &Path) -> bool {
    std::os::unix::fs::MetadataExt::uid(&own_file.metadata().unwrap()) == 0
}

#[cfg(not(unix))]
fn is_root(_: &Path) -> bool {
    false
}

#[test]
#[ignore = "needs Chromium and axe-core"]
fn axe_finds_no_violation_on_a_wide_or_a_narrow_screen() {
    let axe = std::env::var("AXE_SCRIPT").expect("AXE_SCRIPT must be the path of axe.min.js");
    let scratch = tempfile::tempdir().unwrap();
    let copy = scratch.path().join("page.html");
    for page in built(".html") {
        let scripts =
            format!("<script src=\"file://{axe}\"></script><script>{AUDIT}</script></body>");
        std::fs::write(
            &copy,
            std::fs::read_to_string(&page)
                .unwrap()
                .replace("</body>", &scripts),
        )
        .unwrap();
        for size in ["1280,900", "500,900"] {
            let mut chromium =
                Command::new(std::env::var("CHROMIUM").unwrap_or_else(|_| "chromium".to_owned()));
            chromium.args([
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-sync",
            ]);
            chromium.args([
                "--disable-background-networking",
                "--disable-component-update",
                "--virtual-time-budget=600000",
            ]);
            // Chromium does not start as root with its sandbox on.
            chromium.args(is_root(&copy).then_some("--no-sandbox"));
            chromium.arg(format!(
                "--user-data-dir={}",
                scratch.path().join("profile").display()
            ));
            chromium.args([
                &format!("--window-size={size}"),
                "--dump-dom",
                &format!("file://{}", copy.display()),
            ]);
            let dom = Outcome::of(&mut chromium).exits(0).stdout;
            assert!(
                dom.contains("Audited: []") && dom.len() < 1000,
                "{page:?} at {size}: {dom:.2000}"
            );
        }
    }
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

#[test]
#[ignore = "needs pdftotext"]
fn each_pdf_has_the_numbers_of_its_page() {
    for pdf in built(".pdf") {
        let text = Outcome::of(Command::new("pdftotext").arg("-raw").arg(&pdf).arg("-"))
            .exits(0)
            .stdout
            .replace('\n', "");
        let numbers = decimals(&std::fs::read_to_string(pdf.with_file_name("index.html")).unwrap());
        let lacking: Vec<&String> = numbers
            .iter()
            .filter(|number| !text.contains(*number))
            .collect();
        assert!(
            numbers.len() > 10 && lacking.is_empty(),
            "{pdf:?} lacks {lacking:?}"
        );
    }
}
