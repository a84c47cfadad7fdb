//! Random edits to a locked book. The built pages, which share no code with the comparison, say what `check` must do.

use std::collections::BTreeMap;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::exhibits::{BOUNDARIES, boundaries};
use super::{REPORT, WAITS};
use crate::support::{Book, files_in};

const NAMES: [&str; 5] = ["Ash", "Birch", "Cedar", "Elm", "Fir"];
const SETTINGS: &str = "[book]\ntitle = 'Waits'\n[build]\nformats = ['html']\n[params]\ngoal = 18\nyear = 2025\nspare = 1\n";
const DATA: &str = "code,hospital,days,deaths,cases,spare\nA1,Ash,12,11,410,1\nA2,Birch,30,32,520,2\nA3,Cedar,18,8,380,3\nA4,Elm,21,19,700,4\nA5,Fir,9,14,450,5\n";
const TEXT: &str = include_str!("mutations.md");

/// A file, and text in it with what replaces that.
type Edit = (&'static str, &'static str, &'static str);

const OF_INPUTS: &[Edit] = &[
    (WAITS, "Cedar", "Cypress"),
    (WAITS, "A5,Fir,9,14,450,5\n", ""),
    (WAITS, "\n", "\r\n"),
    (
        WAITS,
        "A1,Ash,12,11,410,1\nA2,Birch,30,32,520,2",
        "A2,Birch,30,32,520,2\nA1,Ash,12,11,410,1",
    ),
    (BOUNDARIES, "Elm", "Oak"),
    (BOUNDARIES, "406000", "409000"),
    (BOUNDARIES, "\"x\"", "\"y\""),
    ("book.toml", "goal = 18", "goal = 17"),
    ("book.toml", "goal = 18", "goal = 19"),
    ("book.toml", "goal = 18", "goal = 31"),
    ("book.toml", "2025", "2026"),
    ("book.toml", "spare = 1", "spare = 2"),
    (
        "book.toml",
        "[params]",
        "[colours]\npalette = ['#8a1538']\n[params]",
    ),
    (REPORT, "order by days", "order by days desc"),
    (REPORT, "order by days", "order by days, hospital"),
    (REPORT, "limits = 'tail'", "limits = 'normal'"),
    (REPORT, "limits = 'tail'", "limits = 'tail'\nseed = 1"),
    (REPORT, "limits = 'tail'", "limits = 'tail'\nheight = 300"),
    (
        REPORT,
        "limits = 'tail'",
        "limits = 'tail'\nhighlight = 'Elm'",
    ),
    (REPORT, "y-label = 'Bed days'", "y-label = 'Weeks'"),
    (
        REPORT,
        "y-label = 'Bed days'",
        "y-label = 'Bed days'\ny-limits = [0, 2000]",
    ),
    (REPORT, "breaks = [500, 600]", "breaks = [440, 600]"),
    (
        REPORT,
        "emphasise = 'cases > 500'",
        "emphasise = 'cases > 600'",
    ),
    (
        REPORT,
        "emphasise = 'cases > 500'",
        "emphasise = 'cases > 501'",
    ),
    (REPORT, "label = 'Treated'", "label = 'Admitted'"),
    (REPORT, "totals = 'rows'", ""),
    (REPORT, "{table} listing", "{table} renamed"),
    (
        REPORT,
        "file = 'data/d.csv'",
        "# A comment.\nfile = 'data/d.csv'",
    ),
];

/// These leave every value and verdict as it is.
const OF_WORDING: &[Edit] = &[
    (REPORT, "the target.", "the goal."),
    (REPORT, "on time", "in time"),
    (REPORT, "All is well.", "Nothing stands out."),
    (REPORT, "One stands out", "One is marked"),
    (REPORT, "Opening words.", "Opening\nwords. {# a remark #}"),
    (
        REPORT,
        "Opening words.",
        "## First\n\nOther *words*.\n\nOpening words.",
    ),
    (REPORT, "Closing words.\n", ""),
    (REPORT, "caption = 'Cases'", "caption = 'All cases'"),
    (REPORT, "A note.", "Another note."),
    (REPORT, " in {{ f.n_units }} hospitals", ""),
];

const OF_LOGIC: &[Edit] = &[
    (REPORT, "h.days > goal %}missed", "h.days >= goal %}missed"),
    (REPORT, "h.days > goal %}missed", "goal < h.days %}missed"),
    (REPORT, "{{ d.deaths | sum }}", "84"),
    (REPORT, "{{ d.deaths | sum }}", "{{ d.deaths | sum + 1 }}"),
    (REPORT, "num(1)", "num(2)"),
    (REPORT, "{% set slow = 25 %}", "{% set slow = 20 %}"),
    (REPORT, "{% set slow = 25 %}", "{% set slow = 26 %}"),
];

/// What readers get, without the sources of the blocks and the names of files and anchors.
fn pages(book: &Book) -> Option<BTreeMap<String, String>> {
    (book.run(&["build", "--no-cache"]).status == 0).then_some(())?;
    let files = files_in(&book.path("book/report"))
        .into_iter()
        .map(|(name, bytes)| {
            let text = String::from_utf8(bytes).unwrap();
            let parts = text
                .split("<details>")
                .map(|part| part.split_once("</details>").map_or(part, |(_, rest)| rest));
            [name, parts.collect()]
                .map(|own| own.replace("tbl-renamed", "tbl-listing"))
                .into()
        });
    Some(files.collect())
}

fn change_number(book: &Book, random: &mut ChaCha8Rng) -> String {
    let text = book.read(WAITS);
    let mut rows = Vec::from_iter(
        text.lines()
            .map(|line| Vec::from_iter(line.split(',').map(str::to_owned))),
    );
    let [row, other] = [(); 2].map(|()| random.random_range(1..rows.len()));
    let column = *[2, 2, 2, 3, 4, 5].choose(random).unwrap();
    let value: i32 = rows[row][column].parse().unwrap();
    rows[row][column] = match random.random_bool(0.5) {
        true => std::mem::replace(&mut rows[other][column], value.to_string()),
        false => (value + random.random_range(-6..12)).max(1).to_string(),
    };
    let text = String::from_iter(rows.iter().map(|cells| cells.join(",") + "\n"));
    book.write(WAITS, &text);
    text
}

/// Gives the outcomes that have occurred: whether the pages differ, and whether `check` fails.
fn try_edits(rules: &str, trials: u64) -> BTreeMap<(bool, bool), usize> {
    let fresh = || {
        Book::new(TEXT)
            .with("book.toml", SETTINGS)
            .with_settings(rules)
            .with(WAITS, DATA)
            .with(BOUNDARIES, boundaries(&NAMES))
    };
    let book = fresh();
    book.run(&["lock"]).exits(0);
    let (lock, before, mut outcomes) = (
        book.read("yearbook.lock"),
        pages(&book).unwrap(),
        BTreeMap::new(),
    );
    for seed in 0..trials {
        let (book, mut random) = (
            fresh().with("yearbook.lock", &lock),
            ChaCha8Rng::seed_from_u64(seed),
        );
        let (mut story, mut kinds) = (format!("seed {seed}"), Vec::new());
        for _ in 0..random.random_range(1..=2) {
            let kind = *["number", "number", "input", "input", "wording", "logic"]
                .choose(&mut random)
                .unwrap();
            let edits = match kind {
                "input" => OF_INPUTS,
                "wording" => OF_WORDING,
                "logic" => OF_LOGIC,
                _ => &[],
            };
            match edits.choose(&mut random) {
                Some((file, old, new)) => {
                    assert!(!kinds.is_empty() || book.read(file).contains(old), "{old}");
                    book.write(file, book.read(file).replace(old, new));
                    story += &format!("\n{old} → {new}");
                }
                None => story += &format!("\n{}", change_number(&book, &mut random)),
            }
            kinds.push(kind);
        }
        let [plain, strict] = [&["check"][..], &["check", "--strict"]].map(|own| book.run(own));
        story += &format!("\n{}{}", strict.stdout, strict.stderr);
        let Some(after) = pages(&book) else {
            assert_eq!((plain.status, strict.status), (2, 2), "{story}");
            continue;
        };
        let do_differ = after != before;
        assert_eq!(strict.status, i32::from(do_differ), "{story}");
        if do_differ && kinds.iter().all(|kind| ["number", "input"].contains(kind)) {
            assert_eq!(plain.status, 1, "{story}");
        }
        if kinds.iter().all(|&kind| kind == "wording") {
            assert_eq!(plain.status, 0, "{story}{}", plain.stdout);
        }
        *outcomes.entry((do_differ, plain.status == 1)).or_default() += 1;
    }
    outcomes
}

#[test]
fn check_fails_as_the_pages_differ() {
    let outcomes = try_edits("", 240);
    for outcome in [(true, true), (true, false), (false, false)] {
        assert!(outcomes[&outcome] >= 15, "{outcomes:?}");
    }
}

#[test]
fn so_it_does_without_checksums_and_unprinted_digits() {
    let outcomes = try_edits("[disclosure]\nsuppress-below = 5", 120);
    assert!(
        outcomes[&(true, true)] >= 15 && outcomes[&(false, false)] >= 5,
        "{outcomes:?}"
    );
}
