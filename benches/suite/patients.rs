//! Ten million patients to a standardised ratio for each hospital.

use crate::harness::{Book, Line, Result};
use crate::simulate;

pub fn against_r() -> Result<Vec<Line>> {
    let book = Book::new(
        "patients",
        include_str!("../reports/patients.md"),
        &[&simulate::patients(10_000_000)?],
    )?;
    let (yearbook, peer) = book.html_beside("patients.R")?;
    let remark = format!("{} numbers agree", book.agrees("mortality.units", 1, 1e-9)?);
    Ok(vec![Line {
        job: "Ten million patients in CSV, with identifiers, to a ratio per hospital".into(),
        yearbook,
        peer: Some(peer),
        remark,
    }])
}
