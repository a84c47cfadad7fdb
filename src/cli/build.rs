//! `yearbook build`.

use std::path::PathBuf;

use rayon::prelude::*;

use super::selection::Selection;
use super::terminal;
use crate::book::Book;
use crate::diagnostic::{Errors, Result};
use crate::document::Edition;
use crate::render::{self, Destination, Format, Rendered};
use crate::run::{Cache, Progress};
use crate::verify::review;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// What to write [default: the book's `formats`, or html,pdf]
    #[arg(long, value_delimiter = ',')]
    format: Vec<Format>,
    /// The output folder, in place of the book's `build-dir`
    #[arg(long, short, value_name = "FOLDER")]
    dest_dir: Option<PathBuf>,
    /// Compute everything afresh, and store nothing
    #[arg(long)]
    no_cache: bool,
    /// Write pages for reviewers instead, in which each number opens its trail [default folder: book-review]
    #[arg(long, conflicts_with = "format")]
    review: bool,
    /// Turn [disclosure] off in the pages for reviewers
    #[arg(long, requires = "review")]
    show_hidden: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let book = arguments.selection.open()?;
    if arguments.review {
        return for_review(&book, arguments);
    }
    let destination = Destination::new(&book, arguments.dest_dir.as_deref())?;
    let formats = &match arguments.format.is_empty() {
        true => Format::of(&book.config),
        false => arguments.format.clone(),
    };
    for format in Format::ALL {
        if formats.contains(&format) {
            render::writer(format).prepare();
        }
    }
    let cache = if arguments.no_cache {
        None
    } else {
        Cache::open(&book)
    };
    let progress = Progress::on_terminal();
    let (editions, diagnostics) = arguments
        .selection
        .editions(&book, cache.as_ref(), &progress)?;
    let mut diagnostics = Errors(diagnostics.into_warnings()?);

    progress.expect(editions.len());
    let (rendered, found): (Vec<_>, Vec<Errors>) = editions
        .par_iter()
        .map(|edition| write(&book, edition, formats, &progress))
        .unzip();
    drop(progress);
    found.into_iter().for_each(|found| diagnostics.push(found));
    terminal::report(&diagnostics.into_warnings()?);

    publish(&book, &destination, arguments, editions, rendered)
}

fn for_review(book: &Book, arguments: &Arguments) -> Result<()> {
    let destination = Destination::for_review(book, arguments.dest_dir.as_deref())?;
    let shows_hidden = arguments.show_hidden;
    let (mut editions, mut diagnostics) = arguments
        .selection
        .editions_for_review(book, shows_hidden)?;
    diagnostics = Errors(diagnostics.into_warnings()?);
    let mut rendered = Vec::new();
    for edition in &mut editions {
        let files = review::render(book, edition, shows_hidden, &mut diagnostics);
        rendered.push(diagnostics.keep(files));
    }
    terminal::report(&diagnostics.into_warnings()?);
    publish(book, &destination, arguments, editions, rendered)
}

fn publish(
    book: &Book,
    destination: &Destination,
    arguments: &Arguments,
    editions: Vec<Edition>,
    rendered: Vec<Option<Rendered>>,
) -> Result<()> {
    let rendered: Vec<_> = rendered.into_iter().flatten().collect();
    destination.publish(book, &rendered, |id| {
        arguments.selection.covers(&editions, id)
    })?;
    terminal::say(&format!(
        "Built {} into {}",
        terminal::count(rendered.len(), "report"),
        destination.name
    ));
    // The process ends here, which frees them sooner than dropping would.
    std::mem::forget((editions, rendered));
    Ok(())
}

/// The report's files unless it has failed, with its warnings and errors.
fn write(
    book: &Book,
    edition: &Edition,
    formats: &[Format],
    progress: &Progress,
) -> (Option<Rendered>, Errors) {
    let _task = progress.task(&edition.report.id);
    let mut found = Errors::default();
    let rendered = render::render_all(book, edition, formats, &mut found);
    (found.keep(rendered), found)
}
