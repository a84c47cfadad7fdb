//! A national atlas: 100 indicators, each standardised both ways and smoothed, with a funnel plot and a table.

use std::fs;

use crate::harness::{Book, Line, Result, median};
use crate::simulate;

const REPORT: &str = include_str!("../reports/atlas.md");
pub const INDICATORS: usize = 100;

pub fn book(indicators: usize) -> Result<Book> {
    Book::new(
        &format!("atlas-{indicators}"),
        REPORT,
        &[&simulate::atlas(indicators)?],
    )
}

pub fn against_r() -> Result<Vec<Line>> {
    let book = book(INDICATORS)?;
    let (yearbook, peer) = book.html_beside("atlas.Rmd")?;
    // R finds the prior by a root search that stops at four decimals, and the jackknife magnifies that.
    let tables = [
        ("ratios.units", 3, 1e-8),
        ("rates.units", 3, 1e-8),
        ("spread.summary", 2, 1e-8),
        ("smooth.units", 3, 1e-3),
    ];
    let agreeing = tables
        .into_iter()
        .map(|(table, keys, tolerance)| book.agrees(table, keys, tolerance));
    let remark = format!("{} numbers agree", agreeing.sum::<Result<usize>>()?);
    Ok(vec![Line {
        job: "Atlas to HTML, 768,600 rows".into(),
        yearbook,
        peer: Some(peer),
        remark,
    }])
}

pub fn after_an_edit() -> Result<Vec<Line>> {
    let book = book(INDICATORS)?;
    let mut prose = REPORT.to_owned();
    let mut edit_and_build = || {
        prose.push_str("\nOne more paragraph.\n");
        fs::write(book.folder.join("reports/report.md"), &prose)?;
        book.yearbook_once(&["build", "--format", "html"])
    };
    edit_and_build()?;
    Ok(vec![Line::alone(
        "Atlas after an edit to the prose",
        median(edit_and_build)?,
    )])
}

pub fn as_pdf() -> Result<Vec<Line>> {
    Ok(vec![Line::alone(
        "Atlas to PDF",
        book(INDICATORS)?.yearbook(&["build", "--format", "pdf", "--no-cache"])?,
    )])
}

pub fn tenfold() -> Result<Vec<Line>> {
    let (once, tenfold) = (book(INDICATORS)?.html()?, book(10 * INDICATORS)?.html()?);
    let (time, memory) = (
        tenfold.seconds / once.seconds,
        tenfold.megabytes / once.megabytes,
    );
    let remark = format!("{time:.1} times the time, {memory:.1} times the memory");
    Ok(vec![Line {
        remark,
        ..Line::alone("Atlas with ten times the indicators", tenfold)
    }])
}
