//! The list, kept in the output folder, of the files that Yearbook wrote there. Only those are ever removed.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{self, Seek, Write};
use std::path::{Component, Path};

use serde::{Deserialize, Serialize};

use super::card::Card;

pub const MANIFEST: &str = ".yearbook-manifest";

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Manifest {
    pub reports: BTreeMap<String, Entry>,
    /// Files of no report: the index page, and those of a build that is under way or was killed.
    pub others: BTreeSet<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_for_review: bool,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Entry {
    pub card: Card,
    pub edition: String,
    /// Relative to the report's folder.
    pub files: BTreeSet<String>,
}

impl Manifest {
    /// Relative to the output folder. A name that could lead out of it is none of ours.
    pub fn paths(&self) -> BTreeSet<String> {
        let of_reports = self
            .reports
            .iter()
            .flat_map(|(id, entry)| entry.files.iter().map(move |file| format!("{id}/{file}")));
        of_reports
            .chain(self.others.iter().cloned())
            .filter(|path| stays_inside(path))
            .collect()
    }
}

fn stays_inside(path: &str) -> bool {
    Path::new(path)
        .components()
        .all(|part| matches!(part, Component::Normal(_)))
}

/// The manifest's file, locked so that builds take turns. The system frees the lock however the process ends.
pub struct LockedFile(fs::File);

impl LockedFile {
    pub fn open(folder: &Path) -> io::Result<(Self, Manifest)> {
        let file = fs::File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(folder.join(MANIFEST))?;
        match file.lock() {
            Err(error) if error.kind() != io::ErrorKind::Unsupported => return Err(error),
            _ => {}
        }
        // A kill between writing and cutting to length leaves an old tail, which is not read.
        let manifest = serde_json::Deserializer::from_reader(io::BufReader::new(&file))
            .into_iter()
            .next();
        let manifest = manifest.and_then(Result::ok).unwrap_or_default();
        Ok((Self(file), manifest))
    }

    pub fn save(&mut self, manifest: &Manifest) -> io::Result<()> {
        let text = serde_json::to_string_pretty(manifest)? + "\n";
        self.0.rewind()?;
        self.0.write_all(text.as_bytes())?;
        self.0.set_len(text.len() as u64)
    }
}
