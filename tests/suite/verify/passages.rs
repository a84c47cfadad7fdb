//! `check` compares the text as it is printed.

use super::{REPORT, WAITS, swap_waits, waits};
use crate::support::{Book, block, replace_in};

const VERDICT: &str = "{% if h.days > 18 %}missed{% else %}met{% endif %}";

/// Ways to print a verdict, each with `VERDICT` for the words that draw it.
const FORMS: [&str; 16] = [
    "{% for h in d %}\n- {{ h.hospital }} VERDICT it.\n{% endfor %}",
    "{% for h in d %}\n## {{ h.hospital }}\n\n{% if h.days > 18 %}\n\nIt missed it.\n\n{% else %}\n\nIt met it.\n\n{% endif %}\n\n{% endfor %}",
    "{% macro judge(h) %}VERDICT{% endmacro %}\n\nAsh {{ judge(d[0]) }} it.",
    "{% set h = d[0] %}\n{% set word %}VERDICT{% endset %}\n\nAsh {{ word }} it.",
    "{% set h = d[0] %}{% filter trim %}\nAsh\n\nVERDICT it.{% endfilter %}",
    "{% set h = d[0] %}\n\n## Ash VERDICT it",
    "{% set h = d[0] %}Ash.[^a]\n\n[^a]: It VERDICT it.",
    "{% set h = d[0] %}\n| Ash | Goal |\n|---|---|\n| days | VERDICT it |",
    "{% set h = d[0] %}\n> [!NOTE] Ash VERDICT it\n> See.",
    "{% set h = d[0] %}\nAsh VERDICT it\n: A term.",
    "```{table} t\ndata = 'd'\ncolumns = ['hospital']\ncaption = '{% set h = d[0] %}Ash VERDICT it'\n```",
    "```{table} t\ndata = 'd'\ncolumns = ['hospital']\nnote = '{% set h = d[0] %}Ash VERDICT it'\n```",
    "```{table} t\ndata = 'd'\ncolumns = ['hospital']\n```\n\n{% if d[0].days > 18 %}\n{{ show('t', caption='Ash missed it') }}\n{% else %}\n{{ show('t', caption='Ash met it') }}\n{% endif %}",
    "Ash {{ 'missed it' if d[0].days > 18 else 'met it' }}.",
    "```{claim} c\nthat = 'true'\nsays = '{% set h = d[0] %}Ash VERDICT it.'\n```",
    "{% if d[0].days > 18 %}\n```{claim} c\nthat = 'true'\nsays = 'Ash missed it.'\n```\n{% endif %}",
];

#[test]
fn new_data_that_turn_a_verdict_fail_whatever_prints_it() {
    for form in FORMS {
        let book = waits(&form.replace("VERDICT", VERDICT));
        swap_waits(&book);
        let outcome = book.run(&["check"]);
        assert_eq!(outcome.status, 1, "{form}");
        outcome.says(&["cause: data file reports/data/d.csv\n", "missed it"]);
    }
}

#[test]
fn rewording_any_of_them_passes_and_is_told_but_fails_strictly() {
    for form in &FORMS[..FORMS.len() - 1] {
        let book = waits(&form.replace("VERDICT", VERDICT));
        replace_in(&book, REPORT, "met", "reached");
        replace_in(&book, WAITS, "200", "201");
        let outcome = book.run(&["check"]);
        assert_eq!(outcome.status, 0, "{form}\n{}", outcome.stdout);
        outcome.says(&["Reworded:", "reached it"]);
        book.run(&["check", "--strict"])
            .exits(1)
            .says(&["reached it"]);
    }
}

#[test]
fn a_verdict_in_the_front_matter_or_in_an_included_file_counts_too() {
    let data = block("data d", "file = 'data/d.csv'");
    for report in [
        format!(
            "---\nabstract: '{{% if d[0].days > 18 %}}Ash missed it.{{% endif %}}'\n---\n\n{data}"
        ),
        format!("{data}{{% include '_' ~ ('missed' if d[0].days > 18 else 'met') ~ '.md' %}}"),
        format!("{data}{{% if d[0].days > 18 %}}{{% include '_missed.md' %}}{{% endif %}}"),
    ] {
        let book = waits("")
            .with(REPORT, report)
            .with("reports/_missed.md", "Ash missed it.")
            .with("reports/_met.md", "Ash met it.");
        book.run(&["lock"]).exits(0);
        swap_waits(&book);
        book.run(&["check"]).exits(1).says(&["Ash missed it."]);
    }
}

#[test]
fn rewording_does_not_cover_up_what_the_data_do() {
    let book = waits(&FORMS[0].replace("VERDICT", VERDICT));
    replace_in(&book, REPORT, " it.", " the target.");
    swap_waits(&book);
    book.run(&["check"])
        .exits(1)
        .says(&["Ash met it. → Ash missed the target."]);
}

#[test]
fn a_number_that_is_typed_over_is_named() {
    let book = waits("Ash took {{ d[0].days }} days, and Birch {{ d[1].days }}.");
    replace_in(&book, REPORT, "{{ d[1].days }}", "99");
    book.run(&["check"]).exits(0).says(&[
        "no longer printed:\n  reports/report.md:5: text, Birch, d[1].days: removed: 30",
        "Birch 99.",
    ]);
    book.run(&["check", "--output", "json"])
        .exits(0)
        .says(&["\"reason\": \"dropped\"", "\"status\": \"same\""]);
    book.run(&["check", "--output", "github"])
        .exits(0)
        .says(&["::notice file=reports/report.md,line=5,"]);
    book.run(&["check", "--strict"]).exits(1);
}

#[test]
fn new_numbers_of_sections_and_moved_paragraphs_pass() {
    let book = waits("See @sec-b.\n\nAsh: {{ d[0].days }}.\n\nSame.\n\n## B {#sec-b}\n\nSame.");
    replace_in(
        &book,
        REPORT,
        "Ash: {{ d[0].days }}.\n\nSame.\n\n",
        "## A\n\n",
    );
    book.append("\n\nAsh: {{ d[0].days }}.");
    replace_in(&book, WAITS, "200", "201");
    book.run(&["check"]).exits(0);
    book.run(&["check", "--strict"])
        .exits(1)
        .says(&["See Section 1. → See Section 2."]);
}

#[test]
fn strict_sees_styles_links_order_and_templates() {
    let prose = "One *word* and [a link](https://example.org/a).\n\nTwo.\n\n- Item";
    for (file, old, new) in [
        (REPORT, "*word*", "**word**"),
        (REPORT, "org/a", "org/b"),
        (REPORT, "- Item", "1. Item"),
        (REPORT, "Two.\n\n- Item", "- Item\n\nTwo."),
        (REPORT, "Two.", "Two.\n\n***"),
        ("book.toml", "Test", "Other"),
        ("book.toml", "[book]", "[book]\ndescription = 'New'"),
        ("book.toml", "[book]", "[book]\ndate = '2026-01-31'"),
        ("templates/theme.css", "red", "blue"),
    ] {
        let book = waits(prose).with("templates/theme.css", "h1 { color: red }");
        book.run(&["lock"]).exits(0);
        replace_in(&book, file, old, new);
        book.run(&["check"]).exits(0);
        assert_eq!(book.run(&["check", "--strict"]).status, 1, "{new}");
    }
}

#[test]
fn strict_passes_what_no_reader_sees() {
    let book = waits("Ash took\n{{ (d[0].days + d[0].beds / 1e4) | num(0) }} days.");
    replace_in(&book, REPORT, "took\n", "took <!-- why? -->");
    replace_in(&book, WAITS, "100", "101");
    book.run(&["check", "--strict"])
        .exits(0)
        .says(&["printed as before"]);
    book.run(&["check"]).exits(1);
}

#[test]
fn another_version_may_word_its_own_sentences_otherwise() {
    let book: Book = waits(
        &(block(
            "rates r",
            "data = 'd'; unit = 'hospital'; events = 'days'; population = 'beds'",
        ) + "{{ method('r') }}\n\nOwn."),
    );
    replace_in(
        &book,
        "yearbook.lock",
        "generated = true\nblocks = [\"r\"]\n",
        "generated = true\n",
    );
    let lock = book.read("yearbook.lock");
    let (start, end) = lock.split_at(lock.find("generated = true").unwrap());
    book.write(
        "yearbook.lock",
        start.to_owned() + &end.replacen("text = \"", "text = \"Once: ", 1),
    );
    book.run(&["check"]).exits(0).says(&["Once: "]);
    book.run(&["check", "--strict"]).exits(1);
    replace_in(&book, "yearbook.lock", "Own.", "Other.");
    book.run(&["check"]).exits(1);
}

#[test]
fn footnotes_that_change_places_and_a_note_that_begins_to_print_fail() {
    let notes = "\n\n[^a]: Missed.\n\n[^b]: Met.";
    let table = block(
        "table t",
        "data = 'd'; columns = ['hospital']; caption = 'Old'; note = '{% if d[0].days > 18 %}Late.{% endif %}'",
    );
    for text in ["Old[^a][^b].\n\n{% for h in d %}\n- {{ h.hospital }}{% if h.days > 18 %}[^a]{% else %}[^b]{% endif %}\n{% endfor %}".to_owned() + notes, table] {
        let book = waits(&text);
        replace_in(&book, REPORT, "Old", "New");
        book.run(&["check"]).exits(0);
        swap_waits(&book);
        book.run(&["check"]).exits(1).says(&["cause: data file reports/data/d.csv\n"]);
    }
}

#[test]
fn a_variable_is_no_wording_wherever_it_stands() {
    let book = waits(
        "{% set goal = 18 %}\nBirch {% if d[1].days > goal %}missed{% else %}met{% endif %} it.",
    );
    replace_in(&book, REPORT, "18", "40");
    book.run(&["check"])
        .exits(1)
        .says(&["cause: the text of", "Birch met it."]);
}

#[test]
fn values_and_exhibits_may_move_while_unread_data_change() {
    let tables = ["a", "b"].map(|name| {
        block(
            &format!("table {name}"),
            "data = 'd'; columns = ['days']; caption = 'T'",
        )
    });
    for rules in ["", "[disclosure]\nsuppress-below = 5"] {
        let book =
            waits(&(tables.concat() + "See @tbl-a.\n\nOne {{ d[0].days }}, two {{ d[1].days }}."))
                .with_settings(rules);
        book.run(&["lock"]).exits(0);
        replace_in(
            &book,
            REPORT,
            &tables.concat(),
            &format!("{}{}", tables[1], tables[0]),
        );
        replace_in(&book, WAITS, "Birch", "Beech");
        book.run(&["check"]).exits(0);
        replace_in(&book, REPORT, ", two", ".\n\nTwo");
        book.run(&["check"]).exits(0);
    }
}
