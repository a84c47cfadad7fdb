//! The PDF, as Poppler reads and draws it.

use std::path::Path;
use std::process::Command;

use super::{assert_has_numbers_of_page, built, output_of, text_of};
use crate::support::{Book, assert_holds, block, files_in};

/// For each page, its tallest empty strip as a share of the text's height on A4.
fn holes(pdf: &Path) -> Vec<f64> {
    let scratch = tempfile::tempdir().unwrap();
    output_of(
        Command::new("pdftoppm")
            .args(["-r", "36", "-png"])
            .arg(pdf)
            .arg(scratch.path().join("page")),
    );
    let pages = files_in(scratch.path()).into_values().map(|png| {
        let page = image::load_from_memory(&png).unwrap().into_luma8();
        let rows = Vec::from_iter(page.rows().map(|mut row| row.all(|pixel| pixel[0] > 250)));
        let text = &rows[rows.len() * 29 / 297..rows.len() * 273 / 297];
        let tallest = text.split(|is_empty| !is_empty).map(<[bool]>::len).max();
        tallest.unwrap() as f64 / text.len() as f64
    });
    pages.collect()
}

fn pdf_of(book: &Book) -> std::path::PathBuf {
    book.run(&["build", "--format", "pdf"]).exits(0);
    book.path("book/report/report.pdf")
}

#[test]
#[ignore = "needs Poppler"]
fn each_pdf_has_the_numbers_of_its_page() {
    for pdf in built(".pdf") {
        assert_has_numbers_of_page(&pdf, &pdf);
    }
}

#[test]
#[ignore = "needs Poppler"]
fn no_inner_page_is_a_quarter_empty() {
    for pdf in built(".pdf") {
        let holes = holes(&pdf);
        let mut inner = holes[..holes.len() - 1].iter().skip(1);
        assert!(inner.all(|&hole| hole <= 0.25), "{pdf:?}: {holes:.2?}");
    }
}

#[test]
#[ignore = "needs Poppler"]
fn figures_float_in_order_and_within_their_sections() {
    let mut report = block("sql d", "select 1 as x, 2 as y union all select 2, 3");
    for section in 0..12 {
        report += &format!("# Part {section}\n\n");
        for figure in 0..2 {
            let keys = format!(
                "data = 'd'; type = 'line'; x = 'x'; y = 'y'; caption = 'Chart {section}.{figure}'"
            );
            report += &block(&format!("figure f{section}_{figure}"), &keys);
            report +=
                &format!("{}\n\n", "Some words of a paragraph. ".repeat(12 + section)).repeat(5);
        }
    }
    let book = Book::new(&format!("---\ntitle: T\ncontents: false\n---\n\n{report}"));
    let pdf = pdf_of(&book);
    let holes = holes(&pdf);
    assert!(
        holes[1..holes.len() - 1].iter().all(|&hole| hole <= 0.25),
        "{holes:.2?}"
    );
    let text = text_of(&pdf);
    let marks = (0..12).flat_map(|at| {
        [
            format!("{} Part {at}\n", at + 1),
            format!("Chart {at}.0"),
            format!("Chart {at}.1"),
        ]
    });
    assert!(marks.map(|mark| text.find(&mark).expect(&mark)).is_sorted());
}

#[test]
#[ignore = "needs Poppler"]
fn a_long_equation_stays_between_the_margins() {
    let terms = String::from_iter((1..40).map(|at| format!(" + \\beta_{{{at}}} x_{{{at}}}")));
    let book = Book::new(&format!(
        "$$y = a{terms}$$ {{#eq-a}}\n\n$$\\frac{{a{terms}}}{{b}}$$"
    ));
    let pdf = pdf_of(&book);
    let boxes = output_of(
        Command::new("pdftotext")
            .args(["-f", "2", "-bbox"])
            .arg(&pdf)
            .arg("-"),
    );
    let ends = boxes
        .split("xMax=\"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap().parse::<f64>().unwrap());
    assert!(ends.fold(0.0, f64::max) < 526.0, "{boxes}");
    assert_eq!(text_of(&pdf).matches("39").count(), 4);
}

#[test]
#[ignore = "needs Poppler"]
fn a_short_report_has_one_page_until_it_asks_for_another() {
    let book = Book::new(
        "---\ntitle: Brief\ntitle-page: false\ncontents: false\n---\n\n# One[^a]\n\nWords.\n\n[^a]: Once.\n",
    );
    let text = text_of(&pdf_of(&book));
    assert_holds(&text, &["Brief", "Words."]);
    assert_eq!(
        [text.matches('\u{c}').count(), text.matches("One").count()],
        [1, 1]
    );
    book.append("\n\\newpage\n\nMore.\n");
    assert_eq!(holes(&pdf_of(&book)).len(), 2);
}
