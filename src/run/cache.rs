//! Results of earlier runs, a file per block. Whatever goes wrong here only costs a recomputation.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::blocks::api::Group;
use crate::book::{Book, VERSION, digest};
use crate::table::Lineage;

/// In the book's folder, and so outside what is published.
pub const STATE_FOLDER: &str = ".yearbook";
/// A larger result is mostly a copy of its input, and slower to store than to compute.
const MOST_CELLS: usize = 8_000_000;
const SEAL_LENGTH: usize = 64;

pub struct Cache {
    folder: PathBuf,
    /// Ties entries to this program and this folder, so that a cache that came with a book is never believed.
    owner: String,
}

impl Cache {
    /// `None` if the book's folder cannot hold one.
    pub fn open(book: &Book) -> Option<Self> {
        let state = book.files.root().join(STATE_FOLDER);
        let folder = state.join("cache");
        own_folder(&state)?;
        own_folder(&folder)?;
        if let Ok(mut ignore) = fs::File::create_new(state.join(".gitignore")) {
            ignore.write_all(b"*\n").ok()?;
        }
        // Two builds of the program can share a version number, but hardly a size.
        let size = std::env::current_exe()
            .and_then(fs::metadata)
            .map(|program| program.len())
            .ok()?;
        Some(Self {
            owner: format!("{VERSION} {size} {}", folder.display()),
            folder,
        })
    }

    /// Removes the entries, and the folders if nothing else is in them.
    pub fn remove(book: &Book) {
        let state = book.files.root().join(STATE_FOLDER);
        let folder = state.join("cache");
        if !is_real_folder(&state) || !is_real_folder(&folder) {
            return;
        }
        let entries = fs::read_dir(&folder)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path());
        let ours = entries.filter(|path| {
            path.extension()
                .is_some_and(|extension| extension == "result")
        });
        for path in ours.chain([state.join(".gitignore")]) {
            fs::remove_file(path).ok();
        }
        fs::remove_dir(folder)
            .and_then(|()| fs::remove_dir(state))
            .ok();
    }

    pub fn load(&self, report: &str, block: &str, key: &str) -> Option<Vec<Group>> {
        let path = self.path(report, block);
        let bytes = path
            .symlink_metadata()
            .ok()
            .filter(fs::Metadata::is_file)
            .and_then(|_| fs::read(&path).ok())?;
        let (seal, content) = bytes.split_at_checked(SEAL_LENGTH)?;
        (seal == self.seal(key, content).as_bytes()).then_some(())?;
        let mut groups: Vec<Group> = postcard::from_bytes(content).ok()?;
        for_each_repeat(&mut groups, |first, later| {
            if *later == Lineage::default() {
                later.clone_from(first);
            }
        });
        Some(groups)
    }

    pub fn store(&self, report: &str, block: &str, key: &str, groups: &[Group]) -> Option<()> {
        let tables = groups.iter().flat_map(|group| &group.output.tables);
        if tables
            .map(|(_, table)| table.len() * table.columns().len())
            .sum::<usize>()
            > MOST_CELLS
        {
            return None;
        }
        // Most groups have the lineage of the first, so it is stored once.
        let mut groups = groups.to_vec();
        for_each_repeat(&mut groups, |first, later| {
            if later == first {
                *later = Lineage::default();
            }
        });
        let content = postcard::to_stdvec(&groups).ok()?;
        let mut file = tempfile::Builder::new()
            .suffix(".result")
            .tempfile_in(&self.folder)
            .ok()?;
        file.write_all(self.seal(key, &content).as_bytes())
            .and_then(|()| file.write_all(&content))
            .ok()?;
        file.persist(self.path(report, block)).ok().map(drop)
    }

    fn path(&self, report: &str, block: &str) -> PathBuf {
        self.folder
            .join(format!("{}-{block}.result", &digest(report)[..8]))
    }

    /// Differs if the key does, or if the content is damaged.
    fn seal(&self, key: &str, content: &[u8]) -> String {
        digest(format!("{}\n{key}\n{}", self.owner, digest(content)))
    }
}

/// Visits the lineage of each column of the later groups, with that of the column in its place in the first group.
fn for_each_repeat(groups: &mut [Group], visit: fn(&Lineage, &mut Lineage)) {
    let Some((first, later)) = groups.split_first_mut() else {
        return;
    };
    for group in later {
        for ((_, model), (_, table)) in first.output.tables.iter().zip(&mut group.output.tables) {
            for (model, column) in model.columns.iter().zip(&mut table.columns) {
                visit(&model.lineage, &mut column.lineage);
            }
        }
    }
}

/// A link could lead out of the book.
fn is_real_folder(path: &Path) -> bool {
    path.symlink_metadata()
        .is_ok_and(|metadata| metadata.is_dir())
}

fn own_folder(path: &Path) -> Option<()> {
    fs::create_dir(path).ok();
    is_real_folder(path).then_some(())
}
