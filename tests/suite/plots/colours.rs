//! An office's palette, and the colours of categories.

use super::svg::{Svg, attribute, block, book, figure};
use crate::support::{Book, assert_holds};

const CSV: &str = "year,sex,n\n2023,f,10\n2023,m,20\n2024,f,30\n2024,m,40\n";
const BARS: &str = "type = 'bar'; x = 'year'; y = 'n'; colour = 'sex'";

/// Of the bar whose tooltip ends with `value`.
#[track_caller]
fn fill(book: &Book, figure: &str, value: u32) -> String {
    book.html();
    let svg = Svg(book.read(&format!("book/report/figures/fig-{figure}.svg")));
    let mut bars = svg.elements("rect").into_iter();
    let (group, _) = bars
        .find(|(_, bar)| bar.contains(&format!("{value}</title>")))
        .expect("a bar");
    attribute(group, "fill").unwrap().to_lowercase()
}

#[test]
fn a_category_keeps_its_colour_in_any_order_and_alone() {
    let figures = [
        ("a", ""),
        ("b", "order = ['m', 'f']"),
        ("c", "where = \"sex = 'm'\""),
    ];
    let figures =
        figures.map(|(name, keys)| block("figure", name, &format!("data = 'd'; {BARS}; {keys}")));
    let book = book(CSV, &figures.concat());
    assert_ne!(fill(&book, "a", 30), fill(&book, "a", 40));
    assert_eq!(fill(&book, "b", 40), fill(&book, "a", 40));
    assert_eq!(fill(&book, "c", 40), fill(&book, "a", 40));
}

#[test]
fn a_named_category_has_its_own_colour_and_others_take_the_palette() {
    let book = figure(CSV, BARS)
        .with_settings("[colours]\npalette = ['#005eb8', '#8a1538']\nf = '#007f3b'");
    assert_eq!(
        [fill(&book, "f", 30), fill(&book, "f", 40)],
        ["#007f3b", "#005eb8"]
    );
    book.html_without_warning();
}

#[test]
fn pale_and_like_colours_bring_a_warning_and_a_word_an_error() {
    let book =
        figure(CSV, BARS).with_settings("[colours]\npalette = ['#ffe066', '#005eb8', '#0060b5']");
    assert_holds(
        &book.run(&["build", "--format", "html"]).exits(0).stderr,
        &[
            "`#ffe066` has too little contrast on white: 1.3 to 1",
            "`#0060b5` has too little contrast with `#005eb8`",
            "book.toml:4",
        ],
    );
    figure(CSV, BARS)
        .with_settings("[colours]\nf = 'bleu'")
        .refuses(&["not a colour", "book.toml:4"]);
}
