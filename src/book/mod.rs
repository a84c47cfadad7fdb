//! A book on disk: its settings, its reports, and the one door to its files.

mod colours;
mod config;
mod disclosure;
mod files;
mod names;
mod reports;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use colours::{Colours, read_colour};
pub use config::{Config, REPORT_KEYS, SECTIONS};
pub use disclosure::Disclosure;
pub use files::{File, Files, digest};
pub use names::{folder_of, join, name_of};
pub use reports::ReportFiles;

use crate::diagnostic::{Diagnostic, Result};

pub const VERSION: &str = env!("CARGO_PKG_VERSION");
pub const CONFIG_FILE: &str = "book.toml";
pub const TEMPLATE_FOLDER: &str = "templates";

#[derive(Debug)]
pub struct Book {
    pub files: Arc<Files>,
    pub config: Config,
}

impl Book {
    /// `granted` are further folders that the book may read.
    pub fn open(folder: &Path, granted: &[PathBuf]) -> Result<Self> {
        let files = Files::new(folder, granted)?;
        let Some(file) = files.optional("", CONFIG_FILE)? else {
            let error = Diagnostic::error(format!(
                "there is no {CONFIG_FILE} in `{}`",
                folder.display()
            ));
            let hint = match files
                .root()
                .ancestors()
                .position(|above| above.join(CONFIG_FILE).is_file())
            {
                Some(levels) => {
                    let book = join(&name_of(folder), &"../".repeat(levels));
                    format!(
                        "this folder is inside a book; name that one, `{}`",
                        if book.is_empty() { "." } else { &book }
                    )
                }
                None => {
                    "name the book's folder, or start a new book with `yearbook init`".to_owned()
                }
            };
            return Err(error.hint(hint).into());
        };
        Ok(Self {
            config: Config::parse(&file.source()?, &files)?,
            files: Arc::new(files),
        })
    }
}
