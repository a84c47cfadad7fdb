//! The files that a block has read.

use std::sync::OnceLock;
use std::time::SystemTime;

use crate::book::File;
use crate::diagnostic::{Diagnostic, Result};

pub struct InputFile {
    file: File,
    /// Only to notice a save between reading and hashing, which would file results under the wrong hash.
    seen: Option<(u64, SystemTime)>,
    digest: OnceLock<Result<String>>,
}

impl InputFile {
    pub fn new(file: &File) -> Self {
        Self {
            file: file.clone(),
            seen: stamp(file),
            digest: OnceLock::new(),
        }
    }

    pub fn name(&self) -> &str {
        self.file.name()
    }

    /// The SHA-256 of the file as it was read.
    pub fn digest(&self) -> Result<String> {
        self.digest.get_or_init(|| self.read_digest()).clone()
    }

    fn read_digest(&self) -> Result<String> {
        let digest = self.file.digest()?;
        self.check_unchanged().map(|()| digest)
    }

    pub fn check_unchanged(&self) -> Result<()> {
        if stamp(&self.file) == self.seen {
            return Ok(());
        }
        let error = Diagnostic::error(format!("`{}` changed while it was being read", self.name()));
        Err(error.hint("run the command again").into())
    }
}

fn stamp(file: &File) -> Option<(u64, SystemTime)> {
    let metadata = file.open().ok()?.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}
