//! The workbook of a report's tables and of the data of its figures.
//!
//! It follows the UK Analysis Function's guidance "Releasing statistics in spreadsheets": a cover, contents and notes,
//! one marked-up table on each sheet, no merged cells, and no empty row.

mod cells;
mod front;
mod pages;
mod sheet;

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Workbook, XlsxError};

use self::pages::Page;
use super::writer::{Job, Writer};
use crate::diagnostic::{Diagnostic, Errors, Result};
use crate::document::{Date, Document};

/// For a report without a date. The crate would ask the clock.
const NO_DAY: Date = Date {
    year: 1980,
    month: 1,
    day: 1,
};

pub struct Excel;

impl Writer for Excel {
    fn is_slow(&self) -> bool {
        true
    }

    fn write(&self, job: &Job<'_>, _: &mut Errors) -> Result<Vec<u8>> {
        let (document, rules) = (&job.edition.document, &job.edition.report.rules);
        let pages = front::with_front(
            job.book.config.title(),
            document,
            pages::of_exhibits(document, rules),
        );
        let mut workbook = Workbook::new();
        for (index, page) in pages.iter().enumerate() {
            let sheet = sheet::write(page, index).map_err(|error| failure(Some(page), &error))?;
            workbook.push_worksheet(sheet);
        }
        let day = document.day()?.unwrap_or(NO_DAY);
        save(workbook, document, day).map_err(|error| failure(None, &error))
    }
}

fn save(mut workbook: Workbook, document: &Document, day: Date) -> Result<Vec<u8>, XlsxError> {
    let created = ExcelDateTime::from_ymd(day.year.max(NO_DAY.year) as u16, day.month, day.day)?;
    let properties = DocProperties::new()
        .set_title(document.plain(&document.title))
        .set_author(document.authors.join("; "))
        .set_creation_datetime(&created);
    workbook.set_properties(&properties).save_to_buffer()
}

fn failure(page: Option<&Page>, error: &XlsxError) -> Errors {
    let what = page.map_or("this report", |page| &page.title);
    let error = Diagnostic::error(format!("Excel cannot hold {what}: {error}"));
    let error =
        error.hint("a sheet has 1,048,576 rows and 16,384 columns, and a cell 32,767 characters");
    match page.and_then(|page| page.placed_at.as_ref()) {
        Some(span) => error.at(span).into(),
        None => error.into(),
    }
}
