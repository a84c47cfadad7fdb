//! The PDF, set by Typst.

mod cmyk;
mod floats;
mod fonts;
mod literals;
mod markup;
mod measure;
mod table;
mod world;
mod written;

use std::sync::mpsc;
use std::time::Duration;

use typst::WorldExt;
use typst::diag::{Severity, SourceDiagnostic, SourceResult, Warned};
use typst::foundations::Smart;
use typst_layout::PagedDocument;
use typst_pdf::{PdfOptions, PdfStandard, PdfStandards};

use self::floats::Floats;
use self::fonts::Fonts;
use self::world::World;
use self::written::Written;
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

/// Over all rounds of filling holes. Our own choice, which bounds the time for a long report.
const MOST_PAGES_SET: usize = 600;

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
    let mut written = markup::write(book, &edition.document, &fonts, day, Templates::logo(book)?);
    for &lacking in &written.lacking {
        diagnostics.push(fonts::lacking_warning(lacking, edition, &start));
    }

    let is_custom = templates.is_changed("report.typ")? || templates.is_changed("theme.typ")?;
    let text: usize = written.pieces.iter().map(|(code, _)| code.len()).sum();
    let size = text + written.files.values().map(Vec::len).sum::<usize>() / PICTURE_DISCOUNT;
    let limit = BASE_TIME_LIMIT + Duration::from_secs((size / BYTES_PER_EXTRA_SECOND) as u64);
    let world = World::new(book, templates, fonts, std::mem::take(&mut written.files));
    let id = edition.report.id.clone();
    let (pdf, found) = if is_custom {
        within(limit, move || typeset(world, &written, &id, day.is_some()))?
    } else {
        typeset(world, &written, &id, day.is_some())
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

fn day_of(edition: &Edition, start: &Place, diagnostics: &mut Errors) -> Result<Option<Date>> {
    let day = edition.document.day()?;
    if day.is_none() {
        let cause = edition.document.date.as_ref().map_or_else(
            || "the report has no date".to_owned(),
            |(text, _)| format!("`{text}` cannot be read as a date"),
        );
        let warning = Diagnostic::warning(format!(
            "the PDF is tagged, but is not PDF/A, because {cause}"
        ));
        diagnostics.push(warning.at(start.clone()).hint(
            "give a `date` such as 2026-03-31 in the front matter or book.toml, or set SOURCE_DATE_EPOCH",
        ));
    }
    Ok(day)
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

/// Sets the pages, and again until they have no holes that can be filled.
fn pages(world: &mut World, written: &Written) -> Warned<SourceResult<PagedDocument>> {
    let least_scale = |index| written.least_scale(index);
    let mut floats = Floats::new(
        written.pieces.iter().map(|(_, kind)| *kind).collect(),
        &least_scale,
    );
    let mut pages_set = 0;
    loop {
        written.arrange(&floats.order, world);
        let compiled = typst::compile::<PagedDocument>(world);
        let Ok(document) = &compiled.output else {
            return compiled;
        };
        pages_set += document.pages().len();
        if pages_set > MOST_PAGES_SET
            || !floats.improve(&measure::measure(document, written.pieces.len()))
        {
            return compiled;
        }
    }
}

fn typeset(
    mut world: World,
    written: &Written,
    id: &str,
    is_dated: bool,
) -> (Option<Vec<u8>>, Vec<Diagnostic>) {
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
    let compiled = pages(&mut world, written);
    let pdf = compiled
        .output
        .and_then(|document| typst_pdf::pdf(&document, &options));
    let errors = pdf.as_ref().err().into_iter().flatten();
    let found = compiled.warnings.iter().chain(errors);
    let found = found.map(|found| translated(&world, found));
    let found = world.refusals().0.into_iter().chain(found).collect();
    if pdf.is_ok() {
        return (pdf.ok(), found);
    }
    let pictures = written.pictures.iter();
    let faults = Vec::from_iter(
        pictures.filter_map(|(path, name)| picture_fault(&mut world, path, name, &options)),
    );
    (None, if faults.is_empty() { found } else { faults })
}

/// Typst's messages do not say which picture they are about, so each is set alone.
fn picture_fault(
    world: &mut World,
    path: &str,
    name: &str,
    options: &PdfOptions,
) -> Option<Diagnostic> {
    let about = r#"#set document(title: "a", date: datetime(year: 2000, month: 1, day: 1))"#;
    world.set_main(&format!("{about}\n#image({path}, alt: \"a\")"));
    let pages = typst::compile::<PagedDocument>(world).output;
    let errors = pages
        .and_then(|pages| typst_pdf::pdf(&pages, options))
        .err()?;
    let message = format!(
        "the PDF cannot take the picture `{name}`: {}",
        errors.first()?.message
    );
    Some(
        Diagnostic::error(message)
            .at(Place::file(name))
            .hint("save it again as PNG or JPEG, in RGB colours"),
    )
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
