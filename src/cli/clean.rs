//! `yearbook clean`.

use std::path::PathBuf;

use super::terminal;
use crate::book::Book;
use crate::diagnostic::Result;
use crate::render::Destination;
use crate::run::Cache;

#[derive(clap::Args)]
pub struct Arguments {
    /// The book's folder
    #[arg(default_value = ".")]
    book: PathBuf,
    /// The output folder, in place of the book's `build-dir`
    #[arg(long, short, value_name = "FOLDER")]
    dest_dir: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let book = Book::open(&arguments.book, &[])?;
    let destination = Destination::new(&book, arguments.dest_dir.as_deref())?;
    let has_others = destination.clean()?;
    if let Ok(review) = Destination::for_review(&book, None) {
        review.clean()?;
    }
    Cache::remove(&book);
    let left = if has_others {
        "; files that Yearbook did not write are still there"
    } else {
        ""
    };
    terminal::say(&format!(
        "Removed the cache and the output in {}{left}",
        destination.name
    ));
    Ok(())
}
