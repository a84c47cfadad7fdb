//! Waits for a change to anything that the book could read.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};

use crate::cli::selection::Selection;
use crate::diagnostic::{Diagnostic, Result};

/// Saving a file is several events, and the last one counts. The wait is our own choice, too short to be felt.
const QUIET: Duration = Duration::from_millis(80);

pub struct Watch {
    watcher: RecommendedWatcher,
    changes: mpsc::Receiver<()>,
    root: PathBuf,
    watched: BTreeSet<PathBuf>,
}

impl Watch {
    pub fn new(selection: &Selection) -> Result<Self> {
        let (sender, changes) = mpsc::channel();
        let mut watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
            if event.as_ref().is_ok_and(is_change) {
                sender.send(()).ok();
            }
        })
        .map_err(failure)?;
        watcher
            .watch(&selection.book, RecursiveMode::NonRecursive)
            .map_err(failure)?;
        for folder in &selection.allow_read {
            watcher
                .watch(folder, RecursiveMode::Recursive)
                .map_err(failure)?;
        }
        let mut watch = Self {
            watcher,
            changes,
            root: selection.book.clone(),
            watched: BTreeSet::new(),
        };
        watch.follow_folders();
        Ok(watch)
    }

    /// Returns after the next change, or with false if none can be seen any more.
    pub fn changed(&mut self) -> bool {
        let is_alive = self.changes.recv().is_ok();
        while self.changes.recv_timeout(QUIET).is_ok() {}
        self.follow_folders();
        is_alive
    }

    /// The folders are watched one by one, to leave out version control and build caches, which can be huge.
    fn follow_folders(&mut self) {
        let entries = fs::read_dir(&self.root).into_iter().flatten().flatten();
        let folders = entries
            .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()))
            .map(|entry| entry.path());
        let folders: BTreeSet<PathBuf> = folders
            .filter(|folder| !is_ignored(folder) && !folder.join("CACHEDIR.TAG").exists())
            .collect();
        // A folder that is replaced keeps its name and loses its watch, so all are watched anew.
        for folder in &self.watched {
            self.watcher.unwatch(folder).ok();
        }
        for folder in &folders {
            self.watcher.watch(folder, RecursiveMode::Recursive).ok();
        }
        self.watched = folders;
    }
}

fn failure(error: notify::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot watch the book for changes: {error}"))
}

fn is_change(event: &Event) -> bool {
    !matches!(event.kind, EventKind::Access(_)) && !event.paths.iter().all(|path| is_ignored(path))
}

fn is_ignored(path: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| name.to_string_lossy().starts_with(['.', '~']))
}
