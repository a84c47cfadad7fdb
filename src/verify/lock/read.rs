//! Reads a lock of any format.

use super::model::{FORMAT, LOCK_FILE, Lock, Table};
use crate::book::{File, VERSION};
use crate::diagnostic::{Diagnostic, Errors, Place, Result, SourceFile};

/// They open the lines that Git writes around what it could not merge.
const CONFLICT_MARKS: [&str; 3] = ["<<<<<<<", "=======", ">>>>>>>"];

impl Lock {
    pub fn read(file: &File) -> Result<Self> {
        Self::parse(file.name(), &Self::text_of(file)?)
    }

    /// An error if the lock is one that must not be overwritten: it has a newer format, or a merge conflict.
    pub fn text_of(file: &File) -> Result<String> {
        let text = encoding_rs::UTF_8
            .decode(&file.bytes()?)
            .0
            .replace("\r\n", "\n");
        refuse_conflict(file.name(), &text)?;
        check_format(file.name(), &text)?;
        Ok(text)
    }

    pub fn parse(name: &str, text: &str) -> Result<Self> {
        if !check_format(name, text)? {
            return Err(damaged("it states no format", Place::file(name)));
        }
        let mut lock: Self = toml::from_str(text).map_err(|error: toml::de::Error| {
            let span = SourceFile::new(name, text).span(error.span().unwrap_or_default());
            damaged(error.message(), Place::from(&span))
        })?;
        let exhibits = lock.reports.values().flat_map(|own| own.exhibits.values());
        if exhibits
            .flat_map(|own| own.tables.iter().chain(&own.places))
            .any(is_ragged)
        {
            let cause = "a row has more or fewer cells than its table has columns";
            return Err(damaged(cause, Place::file(name)));
        }
        for report in lock.reports.values_mut().filter(|own| own.has_passages()) {
            report.gather();
        }
        Ok(lock)
    }
}

fn is_ragged(table: &Table) -> bool {
    table
        .rows
        .iter()
        .any(|row| row.len() != table.columns.len())
}

/// Recording the lock anew would accept whatever the merge has changed, so the remedy goes through `check`.
fn refuse_conflict(name: &str, text: &str) -> Result<()> {
    let mut lines = text.lines();
    let Some(index) =
        lines.position(|line| CONFLICT_MARKS.iter().any(|mark| line.starts_with(mark)))
    else {
        return Ok(());
    };
    let line = SourceFile::new(name, text).line(index + 1);
    let hint = format!(
        "take your side's lock from version control: `git checkout --ours {LOCK_FILE}`\n\
         then `yearbook check` lists what the merge has changed\n\
         if those changes are meant, record them with `yearbook lock`"
    );
    Err(Diagnostic::error("this lock has a merge conflict")
        .at(&line)
        .hint(hint)
        .into())
}

/// Looks at the `format` line alone, since a later format may change all the rest. Says whether there is one.
fn check_format(name: &str, text: &str) -> Result<bool> {
    match text.lines().find_map(stated_format) {
        Some(format) if format > FORMAT => {
            let message = format!(
                "this lock has the newer format {format}; Yearbook {VERSION} reads up to format {FORMAT}"
            );
            Err(Diagnostic::error(message)
                .at(Place::file(name))
                .hint("upgrade Yearbook to the version that wrote it")
                .into())
        }
        format => Ok(format.is_some_and(|format| format > 0)),
    }
}

fn stated_format(line: &str) -> Option<i64> {
    line.strip_prefix("format")?
        .trim_start()
        .strip_prefix('=')?
        .trim()
        .parse::<i64>()
        .ok()
}

fn damaged(cause: &str, place: Place) -> Errors {
    let error =
        Diagnostic::error(format!("this is not a lock that can be read: {cause}")).at(place);
    error
        .hint("restore it from version control, or record it anew with `yearbook lock`")
        .into()
}
