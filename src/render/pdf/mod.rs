//! The PDF, set by Typst.

mod fonts;
mod literals;
mod markup;
mod table;
mod table_layout;
mod world;

use std::sync::{Arc, mpsc};
use std::time::Duration;

use typst::WorldExt;
use typst::diag::{Severity, SourceDiagnostic};
use typst::foundations::Smart;
use typst_layout::PagedDocument;
use typst_pdf::{PdfOptions, PdfStandard, PdfStandards};

use self::fonts::Fonts;
use self::world::World;
use super::templates::Templates;
use super::writer::{Job, Writer};
use crate::book::{Book, TEMPLATE_FOLDER, VERSION};
use crate::diagnostic::{Diagnostic, Errors, Place, Result};
use crate::document::{Date, Edition};

/// Typst cannot count its steps, so a book's own template gets a time instead: this, and more for a long report.
/// The three figures are our own choice, meant to stop only a template that never ends.
const BASE_TIME_LIMIT: Duration = Duration::from_secs(10);
const BYTES_PER_EXTRA_SECOND: usize = 10_000;
/// So many bytes of a picture count as one of text.
const PICTURE_DISCOUNT: usize = 10;
/// Typst's layout recurses. As much as the command's other threads have.
const STACK_SIZE: usize = 64 << 20;

pub struct Pdf;

impl Writer for Pdf {
    fn prepare(&self) {
        std::thread::spawn(|| {
            fonts::prepare();
            world::prepare();
        });
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn write(&self, job: &Job<'_>, diagnostics: &mut Errors) -> Result<Vec<u8>> {
        report(job.book, job.edition, diagnostics)
    }
}

fn report(book: &Book, edition: &Edition, diagnostics: &mut Errors) -> Result<Vec<u8>> {
    let start = Place::file(&edition.report.chapters[0]);
    let templates = Templates::new(book);
    let fonts = Fonts::new(book)?;
    let day = day_of(edition, &start, diagnostics)?;
    let written = markup::write(book, &edition.document, &fonts, day, Templates::logo(book)?);
    for &lacking in &written.lacking {
        diagnostics.push(fonts::lacking_warning(lacking, edition, &start));
    }

    let is_custom = templates.is_changed("report.typ")? || templates.is_changed("theme.typ")?;
    let size =
        written.main.len() + written.files.values().map(Vec::len).sum::<usize>() / PICTURE_DISCOUNT;
    let limit = BASE_TIME_LIMIT + Duration::from_secs((size / BYTES_PER_EXTRA_SECOND) as u64);
    let world = Arc::new(World::new(book, templates, fonts, written));
    let id = edition.report.id.clone();
    let (pdf, found) = if is_custom {
        within(limit, move || typeset(&world, &id, day.is_some()))?
    } else {
        typeset(&world, &id, day.is_some())
    };
    let placed = found.into_iter().map(|found| {
        if found.place.is_some() {
            found
        } else {
            found.at(start.clone())
        }
    });
    let (warnings, errors): (Vec<_>, Vec<_>) =
        placed.partition(|found| found.severity == crate::diagnostic::Severity::Warning);
    diagnostics.push(Errors(warnings));
    pdf.ok_or(Errors(errors))
}

/// The author's date, else SOURCE_DATE_EPOCH; never the clock.
fn day_of(edition: &Edition, start: &Place, diagnostics: &mut Errors) -> Result<Option<Date>> {
    let written = edition.document.date.as_ref();
    if let Some((_, Some(day))) = written {
        return Ok(Some(*day));
    }
    match std::env::var("SOURCE_DATE_EPOCH")
        .ok()
        .filter(|value| !value.is_empty())
    {
        Some(value) => value
            .trim()
            .parse()
            .ok()
            .and_then(Date::from_epoch)
            .map(Some)
            .ok_or_else(|| {
                Diagnostic::error(format!("SOURCE_DATE_EPOCH is `{value}`"))
                    .hint("it must be a number of seconds since 1970")
                    .into()
            }),
        None => {
            let cause = written.map_or_else(
                || "the report has no date".to_owned(),
                |(text, _)| format!("`{text}` cannot be read as a date"),
            );
            let warning = Diagnostic::warning(format!(
                "the PDF is tagged, but is not PDF/A, because {cause}"
            ))
            .at(start.clone());
            diagnostics.push(warning.hint(
                "give a `date` such as 2026-03-31 in the front matter or book.toml, or set SOURCE_DATE_EPOCH",
            ));
            Ok(None)
        }
    }
}

fn within<T: Send + 'static>(
    limit: Duration,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    let (sender, receiver) = mpsc::channel();
    // Typst shares out its work too, and the threads of the usual pool may all be waiting here.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .stack_size(STACK_SIZE)
        .build();
    let pool =
        pool.map_err(|error| Diagnostic::error(format!("cannot start a thread: {error}")))?;
    pool.spawn(move || drop(sender.send(work())));
    receiver.recv_timeout(limit).map_err(|_| {
        Diagnostic::error(format!(
            "the book's Typst template did not finish within its limit of {} seconds",
            limit.as_secs()
        ))
        .at(Place::file(TEMPLATE_FOLDER))
        .hint("look for a loop that does not end")
        .into()
    })
}

fn typeset(world: &World, id: &str, is_dated: bool) -> (Option<Vec<u8>>, Vec<Diagnostic>) {
    let standards: &[PdfStandard] = if is_dated {
        &[PdfStandard::A_2a, PdfStandard::Ua_1]
    } else {
        &[PdfStandard::Ua_1]
    };
    let options = PdfOptions {
        ident: Smart::Custom(id.to_owned()),
        creator: Smart::Custom(Some(format!("Yearbook {VERSION}"))),
        standards: PdfStandards::new(standards).expect("these standards go together"),
        ..PdfOptions::default()
    };
    let compiled = typst::compile::<PagedDocument>(world);
    let pdf = compiled
        .output
        .and_then(|document| typst_pdf::pdf(&document, &options));
    let errors = pdf.as_ref().err().into_iter().flatten();
    let found = compiled
        .warnings
        .iter()
        .chain(errors)
        .map(|found| translated(world, found));
    let found = world.refusals().0.into_iter().chain(found).collect();
    (pdf.ok(), found)
}

fn translated(world: &World, found: &SourceDiagnostic) -> Diagnostic {
    let message = format!("in the PDF: {}", found.message);
    // Typst says this at each use of the font, and not where it is named.
    if found.message.starts_with("unknown font family") {
        let hint = "the computer's fonts are never used; put the font's files in the book's folder `fonts`";
        return Diagnostic::warning(message)
            .at(Place::file(TEMPLATE_FOLDER))
            .hint(hint);
    }
    let mut diagnostic = if found.severity == Severity::Error {
        Diagnostic::error(message)
    } else {
        Diagnostic::warning(message)
    };
    let file = found.span.id().and_then(|id| world.template(id));
    diagnostic.place = file
        .zip(world.range(found.span))
        .map(|(file, range)| Place::from(&file.span(range)));
    diagnostic.hint = found.hints.first().map(|hint| hint.v.to_string());
    diagnostic
}
