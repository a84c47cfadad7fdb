//! A stranger's book is safe to build, and a build never costs what was there.

use crate::support::{Book, files_in, new_york};

/// A book in the folder `inner`, with a file beside it that it must not read.
fn beside_a_secret(markdown: &str) -> Book {
    Book::empty()
        .with("secret.csv", "a\n42\n")
        .with("inner/book.toml", "")
        .with("inner/reports/r.md", markdown)
}

#[test]
fn nothing_outside_the_book_is_read_unless_a_flag_allows_it() {
    let data = "```{data} d\nfile = \"../../secret.csv\"\n```\n\n{{ d.a }}";
    for markdown in [
        data,
        "{% include \"../../secret.csv\" %}",
        "{% include \"../../\" ~ \"secret.csv\" %}",
        "![x](../../secret.csv)",
        "---\nbibliography: ../../secret.csv\n---",
    ] {
        beside_a_secret(markdown)
            .run(&["build", "inner"])
            .exits(2)
            .says(&["outside the book's folder", "reports/r.md"]);
    }
    let book = beside_a_secret(data);
    book.run(&["build", "inner", "--format", "html", "--allow-read", "."])
        .exits(0);
    book.write(
        "inner/reports/r.md",
        format!(
            "```{{data}} d\nfile = '{}'\n```",
            book.path("secret.csv").display()
        ),
    );
    book.run(&["build", "inner"])
        .exits(2)
        .says(&["outside the book's folder"]);
    book.write("inner/book.toml", "[book]\nsrc = \"..\"");
    book.run(&["build", "inner"])
        .exits(2)
        .says(&["outside the book's folder"]);
}

#[test]
#[cfg(unix)]
fn links_do_not_lead_out() {
    for (link, target) in [
        ("reports/d.csv", "secret.csv"),
        ("templates/theme.css", "secret.csv"),
        ("reports/other.md", "secret.csv"),
        ("book", "out"),
        ("book/r", "out"),
    ] {
        let book = beside_a_secret("```{data} d\nfile = \"d.csv\"\n```").with("out/keep", "");
        let link = book.path("inner").join(link);
        std::fs::create_dir_all(link.parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(book.path(target), &link).unwrap();
        if !book.path("inner/reports/d.csv").exists() {
            book.write("inner/reports/d.csv", "a\n1\n");
        }
        book.run(&["build", "inner", "--format", "html"]).exits(2);
        assert_eq!(files_in(&book.path("out")).len(), 1, "{link:?}");
    }
}

#[test]
fn an_output_folder_that_holds_sources_or_lies_outside_is_refused() {
    for folder in [
        ".",
        "reports",
        "reports/out",
        "templates",
        "..",
        "../out",
        ".git",
    ] {
        let book = beside_a_secret("Text").with(
            "inner/book.toml",
            format!("[build]\nbuild-dir = \"{folder}\""),
        );
        let before = files_in(&book.path(""));
        for command in ["build", "clean"] {
            book.run(&[command, "inner"])
                .exits(2)
                .says(&["book.toml:2"]);
        }
        assert_eq!(files_in(&book.path("")), before);
    }
    let book = beside_a_secret("Text");
    book.run(&["build", "inner", "--dest-dir", "."])
        .exits(2)
        .says(&["holds the book's sources"]);
    book.run(&["build", "inner", "--dest-dir", "out", "--format", "html"])
        .exits(0);
    assert!(book.path("out/r/index.html").exists());
}

#[test]
fn build_and_clean_remove_only_what_they_wrote() {
    let book = new_york("")
        .with("book/CNAME", "mine")
        .with("book/report/data/mine.csv", "mine")
        .with("reports/old.md", "Old");
    book.html();
    std::fs::remove_file(book.path("reports/old.md")).unwrap();
    book.html();
    assert!(!book.path("book/old").exists());
    book.run(&["clean"]).exits(0);
    assert_eq!(
        files_in(&book.path("book")).into_keys().collect::<Vec<_>>(),
        ["CNAME", "report/data/mine.csv"]
    );
    assert!(!book.path(".yearbook").exists());

    book.write("book/index.html", "mine");
    book.refuses(&["book/index.html", "did not write it"]);
    book.write(
        "book/.yearbook-manifest",
        r#"{ "others": ["../book.toml"] }"#,
    );
    book.run(&["clean"]).exits(0);
    assert!(book.path("book.toml").exists() && book.read("book/index.html") == "mine");
}

#[test]
fn endless_templates_stop() {
    for prose in [
        "{% for a in range(9999) %}{% for b in range(9999) %}{% for c in range(9999) %}{% endfor %}{% endfor %}{% endfor %}",
        "{% macro again() %}{{ again() }}{% endmacro %}{{ again() }}",
        "{% set n = namespace(s='x') %}{% for a in range(99) %}{% set n.s = n.s ~ n.s %}{% endfor %}",
    ] {
        Book::new(prose).refuses(&["reports/report.md:1"]);
    }
}

#[test]
fn a_failed_build_leaves_the_last_output_and_lock() {
    let book = new_york("");
    book.html();
    book.run(&["lock"]).exits(0);
    let (output, lock) = (files_in(&book.path("book")), book.read("yearbook.lock"));
    book.write("reports/second.md", "{{ nothing }}");
    crate::support::replace_in(&book, "reports/report.md", "'second'", "'first'");
    book.run(&["build"]).exits(2);
    book.run(&["lock"]).exits(2);
    assert!(files_in(&book.path("book")) == output && book.read("yearbook.lock") == lock);
}

#[test]
fn builds_at_once_leave_one_of_them_whole() {
    let book = new_york("{{ params.period }}").with_settings("[params]\nperiod = \"first\"");
    crate::support::replace_in(&book, "reports/report.md", "'second'", ":period");
    let build = |period: &str| {
        book.command(&[
            "build",
            "--format",
            "html",
            "--param",
            &format!("period={period}"),
        ])
    };
    let alone = ["first", "second"].map(|period| {
        assert!(build(period).output().unwrap().status.success());
        files_in(&book.path("book"))
    });
    let spawn = |period| {
        build(period)
            .stderr(std::process::Stdio::null())
            .spawn()
            .unwrap()
    };
    for mut child in ["first", "second", "first", "second", "first"].map(spawn) {
        assert!(child.wait().unwrap().success());
    }
    assert!(alone.contains(&files_in(&book.path("book"))));
}
