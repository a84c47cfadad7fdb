//! The pages in a browser, with axe-core, whose path is in AXE_SCRIPT.

use std::path::Path;
use std::process::Command;

use super::built;
use crate::support::Outcome;

const AUDIT: &str = "axe.run({ runOnly: ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa'], resultTypes: ['violations'] }).then(found => { \
    const spills = document.documentElement.scrollWidth > innerWidth ? ['the page scrolls sideways'] : []; \
    const faults = found.violations.map(rule => rule.id + ' at ' + rule.nodes.map(node => node.target).slice(0, 3)); \
    document.documentElement.textContent = 'Audited: ' + JSON.stringify(faults.concat(spills)); })";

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
