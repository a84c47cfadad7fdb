//! `yearbook diff`.

use std::path::{Path, PathBuf};

use super::terminal;
use crate::book::{Book, File};
use crate::diagnostic::{Diagnostic, Result, Severity};
use crate::source::report_of;
use crate::verify::output::{self, Outcome};
use crate::verify::{LOCK_FILE, Lock, Strictness, compare, revisions_page};

#[derive(clap::Args)]
pub struct Arguments {
    /// The earlier lock, or the folder that holds it
    old: PathBuf,
    /// The later lock, or the folder that holds it
    new: PathBuf,
    /// How to print the changes; `html` is a page to attach as a list of revisions
    #[arg(long, value_enum, default_value = "text")]
    output: Output,
    /// Only this report; may be repeated
    #[arg(long = "report", value_name = "ID")]
    reports: Vec<String>,
    /// Exit with status 1 if anything has changed
    #[arg(long)]
    exit_code: bool,
}

impl Arguments {
    fn includes(&self, id: &str) -> bool {
        self.reports.is_empty() || self.reports.iter().any(|wanted| names(wanted, id))
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Output {
    Text,
    Html,
    Json,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (mut old, mut new) = (read(&arguments.old)?, read(&arguments.new)?);
    for id in &arguments.reports {
        let known = old.reports.keys().chain(new.reports.keys());
        if !known.clone().any(|own| names(id, own)) {
            let error = Diagnostic::error(format!("neither lock has a report `{id}`"));
            return Err(error.suggest(id, known).into());
        }
    }
    let old = old.split_off(|id| arguments.includes(id));
    let new = new.split_off(|id| arguments.includes(id));
    let differences = compare(&old, &new, Strictness::Results);
    let changes = &differences.changes;
    terminal::print(&match arguments.output {
        Output::Text => output::text(&differences, true),
        Output::Html => revisions_page(book_of(&arguments.new).as_ref(), &old, &new, &differences)?,
        Output::Json => Outcome {
            reports: &[],
            differences: &differences,
            faults: &[],
        }
        .json(),
    })?;
    let summary = format!(
        "{} between the two editions",
        terminal::count(changes.len(), "change")
    );
    if arguments.exit_code && !changes.is_empty() {
        return Err(Diagnostic::new(Severity::Mismatch, summary).into());
    }
    terminal::say(&summary);
    Ok(())
}

/// The id of a report names all its editions.
fn names(wanted: &str, id: &str) -> bool {
    wanted == id || wanted == report_of(id)
}

/// `path` is a lock, or the folder that holds one.
fn read(path: &Path) -> Result<Lock> {
    let path = if path.is_dir() {
        path.join(LOCK_FILE)
    } else {
        path.to_owned()
    };
    Lock::read(&File::named_by_user(&path)?)
}

/// The book that a lock lies in, for its logo and colours.
fn book_of(lock: &Path) -> Option<Book> {
    let lock = std::path::absolute(lock).ok()?;
    Book::open(if lock.is_dir() { &lock } else { lock.parent()? }, &[]).ok()
}
