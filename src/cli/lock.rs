//! `yearbook lock`.

use super::selection::Selection;
use super::terminal;
use crate::diagnostic::Result;
use crate::render::write_whole;
use crate::run::Progress;
use crate::verify::{LOCK_FILE, Lock, Strictness, compare};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// Accepted as `build` takes it; a lock is always computed afresh
    #[arg(long, hide = true)]
    no_cache: bool,
}

pub fn run(Arguments { selection, .. }: &Arguments) -> Result<()> {
    let book = selection.open()?;
    let file = book.files.optional("", LOCK_FILE)?;
    let text = file.as_ref().map(Lock::text_of).transpose()?;
    let old = match text.as_ref().map(|text| Lock::parse(LOCK_FILE, text)) {
        // The other reports' entries would be lost.
        Some(Err(errors)) if !selection.is_whole_book() || !selection.parameters.is_empty() => {
            return Err(errors);
        }
        old => old.and_then(Result::ok),
    };
    let (editions, diagnostics) = selection.editions(&book, None, &Progress::on_terminal())?;
    terminal::report(&diagnostics.into_warnings()?);

    let (lock, mut others) = (Lock::of(&book, &editions)?, Lock::default());
    let mut summary = format!(
        "Recorded {} of {} in {LOCK_FILE}",
        terminal::count(lock.size(), "value"),
        terminal::count(editions.len(), "report")
    );
    if let Some(mut old) = old {
        others = old.split_off(|id| !selection.covers(&editions, id));
        let changes = compare(&old, &lock, Strictness::Results).changes;
        summary.push_str(&format!(
            ", with {} since the last lock",
            terminal::count(changes.len(), "change")
        ));
    }
    let text = lock.to_text(&others, &text.unwrap_or_default())?;
    write_whole(&book.files.root().join(LOCK_FILE), text.as_bytes())?;
    terminal::say(&summary);
    Ok(())
}
