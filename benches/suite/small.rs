//! Small reports, where the time goes into starting up.

use std::fs;
use std::path::Path;

use crate::harness::{Book, Line, PROJECT, Result};

pub fn against_r() -> Result<Vec<Line>> {
    let data = Path::new(PROJECT).join("reports/data/cabg.csv");
    let book = Book::new("small", include_str!("../reports/small.md"), &[&data])?;
    let (yearbook, peer) = book.html_beside("small.Rmd")?;
    let remark = format!("{} numbers agree", book.agrees("surgery.units", 2, 1e-9)?);
    Ok(vec![Line {
        job: "Small report to HTML".into(),
        yearbook,
        peer: Some(peer),
        remark,
    }])
}

/// A short report for each of New York's hospitals, in all usual formats.
pub fn editions() -> Result<Vec<Line>> {
    let data = Path::new(PROJECT).join("reports/data/cabg.csv");
    let book = Book::new("editions", include_str!("../reports/editions.md"), &[&data])?;
    let measure = book.yearbook(&["build", "--no-cache"])?;
    Ok(vec![Line::alone("33 editions to HTML and PDF", measure)])
}

/// The project's own report on bypass surgery.
pub fn new_york() -> Result<Vec<Line>> {
    let book = Book::empty("new-york")?;
    fs::copy(
        Path::new(PROJECT).join("book.toml"),
        book.folder.join("book.toml"),
    )?;
    for entry in walkdir::WalkDir::new(Path::new(PROJECT).join("reports")) {
        let entry = entry?;
        let copy = book.folder.join(entry.path().strip_prefix(PROJECT)?);
        if entry.file_type().is_dir() {
            fs::create_dir(copy)?
        } else {
            fs::copy(entry.path(), copy).map(drop)?
        }
    }
    let build = |formats| {
        book.yearbook(&[
            "build",
            "--report",
            "cabg",
            "--no-cache",
            "--format",
            formats,
        ])
    };
    let mut lines = vec![Line::alone("New York report to HTML", build("html")?)];
    if cfg!(feature = "pdf") {
        lines.push(Line::alone(
            "New York report to HTML and PDF",
            build("html,pdf")?,
        ));
    }
    Ok(lines)
}
