//! Word and Excel files.

mod excel;
mod word;

use std::collections::BTreeMap;
use std::io::{Cursor, Read, Write};

use crate::markdown::SQUARE;
use crate::support::{Book, assert_holds, files_in, new_york};

const EVERY_MARKUP: &str = r##"---
title: A <title> & $\chi^2$
subtitle: With everything
authors: [Health Office]
date: 2026-03-31
abstract: See @sec-detail and [@spiegelhalter2005].
---

# First[^h]

Twice[^n] and again[^n], m^2^, ~~struck~~, `code`, <a@example.org>,
[an address](<https://example.org/a b?q="ü"&p=5%>), [back](#sec-detail), @fig-ny, @tbl-wide, @eq-a and @sec-sources.\
Broken.

[^n]: One, with [a link](https://example.org) and ![a sign](a.svg).

    - Two, with $y$.

[^h]: In a heading.

## Detail {#sec-detail}

18. September
2. Oktober
   - inner
   - > quoted

::: {.callout-note}
### Mind
- A point

| a | b |
|---|--:|
| =1+1 | 1,234.5 |
:::

Term
: Its *meaning*.

$$\hat\phi = \frac{1}{I}\sum_{i=1}^I (z_i - \bar z)^2 + \sqrt[3]{x} \quad \left[\max_j \overbrace{a}^{n}\right]$$ {#eq-a}

$$\begin{aligned} a &= \binom{n}{k} \\ &= \begin{cases} 1 & \text{if} \\ 0 \end{cases} \end{aligned}$$

![A flow](a.svg){#fig-flow width=4cm}

***

\newpage

```{table} wide
data = "cabg"
columns = ["period", { name = "deaths", span = "Counts" }, "cases"]
across = "hospital"
totals = "rows"
shade = ["deaths"]
caption = "All hospitals"
```

# Sources {#sec-sources .appendix}
"##;

pub fn every_markup() -> Book {
    let (start, rest) = EVERY_MARKUP.split_once("## Detail").unwrap();
    let book = new_york(start)
        .with("reports/a.svg", SQUARE)
        .with("templates/logo.svg", SQUARE);
    book.append(&format!("\n## Detail{rest}"));
    book
}

/// With a template as a German Word saves it: other ids for the styles, and a header of its own with a logo.
pub fn with_template(book: Book) -> Book {
    let start = Book::new("---\ntitle: Old secret\npaper: letter\n---\n\n# Old\n\n1. text")
        .with("templates/logo.svg", SQUARE);
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, mut text) in parts(&start, "docx") {
        match name.as_str() {
            "word/styles.xml" => {
                text = text.replace("\"Heading1\"", "\"berschrift1\"");
                text = text
                    .replace("12507B", "8A1538")
                    .replace("w:val=\"Table Text\"", "w:val=\"Own\"");
            }
            "word/header1.xml" => {
                text = text.replace("</w:p>", "<w:r><w:t>Amt für Gesundheit</w:t></w:r></w:p>")
            }
            _ => {}
        }
        archive
            .start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    book.with(
        "templates/reference.docx",
        archive.finish().unwrap().into_inner(),
    )
}

/// Builds the report in this format, and gives the parts of its file as text.
#[track_caller]
fn parts(book: &Book, format: &str) -> BTreeMap<String, String> {
    book.run(&["build", "--format", format]).exits(0);
    let file = std::fs::File::open(book.path(&format!("book/report/report.{format}")));
    let mut archive = zip::ZipArchive::new(file.unwrap()).unwrap();
    let parts = (0..archive.len()).map(|index| {
        let (mut part, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
        part.read_to_end(&mut bytes).unwrap();
        (
            part.name().unwrap().to_string(),
            String::from_utf8_lossy(&bytes).into_owned(),
        )
    });
    parts.collect()
}

#[test]
fn the_book_names_its_formats_and_its_pages_link_to_them() {
    let book = new_york("# Title").with_settings("[build]\nformats = ['html', 'docx', 'xlsx']");
    book.run(&["build"]).exits(0);
    assert_holds(
        &book.read("book/report/index.html"),
        &[
            "href=\"report.docx\">Download for Word",
            "href=\"report.xlsx\"",
        ],
    );
    assert_holds(
        &book.read("book/index.html"),
        &["href=\"report/report.docx\""],
    );
    assert!(
        book.path("book/report/report.xlsx").exists()
            && !book.path("book/report/report.pdf").exists()
    );
    Book::new("")
        .with_settings("[build]\nformats = ['doc']")
        .refuses(&["book.toml:4", "docx"]);
}

#[test]
fn both_have_the_same_bytes_in_any_folder_on_any_threads() {
    let [first, second] = ["1", "4"].map(|threads| {
        let book = every_markup();
        crate::support::replace_in(&book, "reports/report.md", "date: 2026-03-31\n", "");
        book.run(&["build", "--format", "docx,xlsx", "--jobs", threads])
            .exits(0);
        (files_in(&book.path("book")), parts(&book, "xlsx"))
    });
    assert!(first.0 == second.0);
    assert_holds(&first.1["docProps/core.xml"], &["1980-01-01T00:00:00Z"]);
}
