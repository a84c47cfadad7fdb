//! `yearbook check`.

use std::collections::BTreeSet;

use super::selection::Selection;
use super::terminal;
use crate::book::name_of;
use crate::diagnostic::{Diagnostic, Errors, Place, Result, Severity};
use crate::render;
use crate::run::Progress;
use crate::verify::output::{self, Outcome};
use crate::verify::{Differences, LOCK_FILE, Lock, Strictness, compare};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// How to print the outcome
    #[arg(long, value_enum, default_value = "text")]
    output: Output,
    /// In text, list every change and not only the worst hundred
    #[arg(long)]
    all: bool,
    /// Fail on any change that a reader could see, also of the wording
    #[arg(long)]
    strict: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Output {
    Text,
    Json,
    Junit,
    Github,
}

#[derive(Default)]
struct Comparison {
    reports: Vec<String>,
    values: usize,
    differences: Differences,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut diagnostics = Errors::default();
    let compared = compared(arguments, &mut diagnostics);
    let Comparison {
        reports,
        values,
        differences,
    } = diagnostics.keep(compared).unwrap_or_default();
    let (warnings, faults): (Vec<_>, Vec<_>) = diagnostics
        .0
        .into_iter()
        .partition(|found| found.severity == Severity::Warning);
    terminal::report(&warnings);
    let outcome = Outcome {
        reports: &reports,
        differences: &differences,
        faults: &faults,
    };
    terminal::print(&match arguments.output {
        Output::Text => output::text(&differences, arguments.all),
        Output::Json => outcome.json(),
        Output::Junit => outcome.junit(),
        Output::Github => outcome.github(&name_of(&arguments.selection.book)),
    })?;

    let (changes, mut faults) = (differences.changes, Errors(faults));
    if !changes.is_empty() {
        let message = format!(
            "the book does not match {LOCK_FILE}: {}",
            terminal::count(changes.len(), "change")
        );
        faults.push(
            Diagnostic::new(Severity::Mismatch, message)
                .hint("if the changes are meant, record them with `yearbook lock`"),
        );
    }
    faults.finish()?;
    terminal::say(&format!(
        "OK: {} in {} match {LOCK_FILE}",
        terminal::count(values, "published value"),
        terminal::count(reports.len(), "report")
    ));
    Ok(())
}

/// A false claim does not end the comparison: the numbers that made it false are wanted too.
fn compared(arguments: &Arguments, diagnostics: &mut Errors) -> Result<Comparison> {
    let selection = &arguments.selection;
    let book = selection.open()?;
    let Some(file) = book.files.optional("", LOCK_FILE)? else {
        let error = Diagnostic::error(format!("there is no {LOCK_FILE} to check against"));
        return Err(error
            .hint("record the published numbers with `yearbook lock`, and commit the file")
            .into());
    };
    let mut old = Lock::read(&file)?;
    let (editions, found) = selection.editions(&book, None, &Progress::on_terminal())?;
    let old = old.split_off(|id| selection.covers(&editions, id));
    if found.worst() > Some(Severity::Mismatch) {
        return Err(found);
    }
    diagnostics.push(found);
    render::rehearse(&book, &editions)?;
    let strictness = if arguments.strict {
        need_passages(&old)?;
        Strictness::Pages
    } else {
        Strictness::Results
    };
    let new = Lock::of(&book, &editions)?;
    if new.reports.iter().any(|(id, report)| {
        report.lacks_checksums()
            && old
                .reports
                .get(id)
                .is_some_and(|old| !old.lacks_checksums())
    }) {
        let warning = Diagnostic::warning(format!(
            "{LOCK_FILE} holds more than is printed, which can give hidden counts away"
        ));
        diagnostics.push(
            warning.hint("record it anew with `yearbook lock`, and do not publish the old one"),
        );
    }
    let reports: BTreeSet<&String> = old.reports.keys().chain(new.reports.keys()).collect();
    Ok(Comparison {
        reports: reports.into_iter().cloned().collect(),
        values: new.size(),
        differences: compare(&old, &new, strictness),
    })
}

fn need_passages(lock: &Lock) -> Result<()> {
    let Some((id, _)) = lock.reports.iter().find(|(_, own)| !own.has_passages()) else {
        return Ok(());
    };
    let message = format!(
        "`--strict` needs the text of the report `{id}`, and a lock of format 1 does not hold it"
    );
    let hint = "run `yearbook check` without `--strict`; if that passes, `yearbook lock` records the text too";
    Err(Diagnostic::error(message)
        .at(Place::file(LOCK_FILE))
        .hint(hint)
        .into())
}
