//! The list of revisions.

use super::{DATA, REPORT, WAITS, locked, swap_waits, waits};
use crate::support::{Book, PROJECT, assert_holds, block, replace_in, words_of};

/// Locks the book, and gives the page of what has changed since the last lock.
fn revisions(book: &Book) -> String {
    book.write("old.lock", book.read("yearbook.lock"));
    book.run(&["lock"]).exits(0);
    book.run(&["diff", "old.lock", ".", "--output", "html"])
        .exits(0)
        .stdout
}

#[test]
fn the_page_of_revisions_does_not_repeat_what_is_now_hidden() {
    let report = "```{data} d\nfile = \"data/d.csv\"\ncounts = \"n\"\n```\n\n```{table} t\ndata = \"d\"\n```";
    let book = Book::new(report).with_data("d.csv", "name,n\na,371\nb,482\nc,990\n");
    book.run(&["lock"]).exits(0);
    book.write("old.lock", book.read("yearbook.lock"));
    let book = book.with_settings("[disclosure]\nsuppress-below = 500");
    book.run(&["lock"]).exits(0);
    let page = book
        .run(&["diff", "old.lock", "yearbook.lock", "--output", "html"])
        .exits(0)
        .says(&["[c]"])
        .stdout;
    assert!(!page.contains(">371<") && !page.contains(">482<"));
}

#[test]
fn diff_lists_the_revisions_as_text_or_a_page() {
    let book = locked();
    book.write("old.lock", book.read("yearbook.lock"));
    book.run(&["diff", "old.lock", ".", "--exit-code"])
        .exits(0)
        .says(&["0 changes"]);
    replace_in(
        &book,
        DATA,
        "Bellevue,second,80,2,",
        "Bellevue,second,80,9,",
    );
    book.run(&["lock"]).exits(0);
    book.run(&["diff", "old.lock", "yearbook.lock"])
        .exits(0)
        .says(&["Bellevue, observed: 2 → 9"]);
    book.run(&["diff", "old.lock", ".", "--exit-code"]).exits(1);
    book.write("templates/theme.css", ":root { --accent: maroon; }");
    let page = book
        .run(&["diff", "old.lock", "yearbook.lock", "--output", "html"])
        .exits(0)
        .stdout;
    assert_holds(
        &page,
        &[
            "Changed verdicts",
            "<strong>High (alarm)</strong>",
            ">Observed</th>",
            "<del>2</del> <ins>9</ins>",
            "maroon",
        ],
    );
    assert!(
        !page.contains("ny."),
        "readers do not know the names of blocks"
    );
}

#[test]
fn a_changed_sentence_stands_whole_and_a_reversed_one_among_the_verdicts() {
    let book = waits(
        "## Waits\n\nNothing here moves at all. St. Mary lies in Ash, where patients waited {{ d[0].days }} {{ d[0].days | plural('day', 'days') }}.\n\n\
         Birch {% if d[1].days > 18 %}missed{% else %}met{% endif %} the <target> & goal.",
    );
    book.write(WAITS, "hospital,days,beds\nAsh,1,100\nBirch,12,200\n");
    let page = revisions(&book);
    let (verdicts, text) = page
        .split_once("Changed verdicts")
        .unwrap()
        .1
        .split_once("<h3>")
        .unwrap();
    assert_holds(
        verdicts,
        &[
            "1 Waits",
            "<del>Birch <mark>missed</mark> the &lt;target&gt; &amp; goal.</del>",
            "<ins>Birch <mark>met</mark>",
        ],
    );
    assert_holds(
        &words_of(text),
        &[
            "St. Mary lies in Ash, where patients waited 12 days.",
            "St. Mary lies in Ash, where patients waited 1 day.",
        ],
    );
    assert!(!verdicts.contains("waited") && !text.contains("missed"));
}

#[test]
fn a_table_has_its_caption_its_headings_and_only_its_changed_rows() {
    let own = "| Place | Days |\n|---|---|\n{% for h in d %}\n| Own {{ h.hospital }} | {{ h.days }} |\n{% endfor %}\n\n";
    let book =
        waits(&(own.to_owned() + &block("table t", "data = 'd'; caption = 'Days of waiting'")));
    replace_in(&book, WAITS, "Birch,30,200\n", "Birch,31,200\nCedar,7,50\n");
    let page = revisions(&book);
    let rows = words_of(&page.replace("</t", " </t"));
    assert_holds(
        &rows,
        &[
            "Table 1 Days of waiting",
            "Hospital Days Beds",
            "Birch 30 31 200",
            "Cedar 7 50",
            "Place Days",
            "Own Birch 30 31",
        ],
    );
    assert_holds(
        &page,
        &[
            "<del>30</del> <ins>31</ins>",
            "<ins>Cedar</ins>",
            "data file d.csv",
        ],
    );
    assert!(!rows.contains("Ash") && !rows.contains(" | "), "{rows}");
}

#[test]
fn rewording_is_listed_though_it_is_no_change_of_a_value() {
    let book = waits("The first paragraph stays.\n\nThe second one is wrong.");
    replace_in(&book, REPORT, "is wrong.", "is right.\n\nA third is new.");
    let words = words_of(&revisions(&book));
    assert_holds(
        &words,
        &[
            "the wording",
            "The second one is wrong.",
            "The second one is right.",
            "A third is new.",
        ],
    );
    assert!(!words.contains("stays") && !words.contains("Changed verdicts"));
}

#[test]
fn the_template_of_the_first_release_still_lists_them() {
    let book = waits(
        "Ash {% if d[0].days > 18 %}missed{% else %}met{% endif %} it.\n\nBirch took {{ d[1].days }}.",
    );
    let released = std::fs::read(format!(
        "{PROJECT}/tests/formats/1-example/templates/revisions.html"
    ));
    book.write("templates/revisions.html", released.unwrap());
    swap_waits(&book);
    assert_holds(
        &revisions(&book),
        &["Ash met it.", "Ash missed it.", ">30<", ">12<"],
    );
}

#[test]
fn the_parts_of_a_figure_are_named_and_new_checksums_are_no_revision() {
    let bars = ["days", "beds"].map(|y| {
        block(
            &format!("figure {y}"),
            &format!("data = 'd'; type = 'bar'; x = 'hospital'; y = '{y}'; caption = 'Of {y}'"),
        )
    });
    let book =
        waits(&(bars.concat() + &block("figures both", "of = ['days', 'beds']; caption = 'Both'")))
            .with_settings("reproduce = true");
    book.run(&["lock"]).exits(0);
    replace_in(&book, WAITS, "200", "201");
    let page = revisions(&book);
    assert_holds(
        &page,
        &[
            "<caption>Of beds</caption>",
            "<del>200</del> <ins>201</ins>",
        ],
    );
    assert!(
        !page.contains("Of days") && !page.contains("Reproducing") && !page.contains("the wording")
    );
}
