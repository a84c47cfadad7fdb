//! The output folder. Nothing in it is replaced before all is ready, and nothing foreign is ever touched.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use super::format::Format;
use super::html::{self, Listed};
use super::manifest::{Entry, LockedFile, MANIFEST, Manifest};
use super::report::Rendered;
use crate::book::{Book, TEMPLATE_FOLDER};
use crate::diagnostic::{Diagnostic, Errors, Result};
use crate::run::STATE_FOLDER;

/// New files wait under this ending until all of them are written.
const STAGED: &str = ".yearbook-new";

pub struct Destination {
    folder: PathBuf,
    /// As the user named it.
    pub name: String,
    is_for_review: bool,
}

impl Destination {
    /// Only `flag`, from the command line, can name a folder outside the book.
    pub fn new(book: &Book, flag: Option<&Path>) -> Result<Self> {
        Self::checked(book, flag, book.config.build_folder())
    }

    /// Pages for reviewers show more than is published, so they never share a folder with what is.
    pub fn for_review(book: &Book, flag: Option<&Path>) -> Result<Self> {
        let published = book.config.build_folder();
        let own = Self::checked(book, flag, format!("{published}-review"))?;
        if own
            .folder
            .starts_with(resolved(&book.files.root().join(published)))
        {
            return Err(own.mixed());
        }
        Ok(Self {
            is_for_review: true,
            ..own
        })
    }

    fn mixed(&self) -> Errors {
        let message = format!(
            "`{}` would hold both published pages and pages for reviewers",
            self.name
        );
        Diagnostic::error(message)
            .hint("name another folder with `--dest-dir`")
            .into()
    }

    fn checked(book: &Book, flag: Option<&Path>, configured: String) -> Result<Self> {
        let root = book.files.root();
        let name = flag.map_or_else(|| configured.clone(), |path| path.display().to_string());
        let wanted = flag.map_or_else(|| Ok(root.join(&configured)), std::path::absolute);
        let folder = resolved(&wanted.map_err(|error| Diagnostic::unwritable(&name, &error))?);
        let sources = [
            root.join(book.config.source_folder()),
            root.join(TEMPLATE_FOLDER),
        ]
        .map(|path| resolved(&path));
        let (cause, hint) = if root.starts_with(&folder)
            || sources.iter().any(|source| source.starts_with(&folder))
        {
            (
                "holds the book's sources",
                "choose a folder of its own, such as `book`",
            )
        } else if sources
            .iter()
            .any(|source| folder.starts_with(source) && !root.starts_with(source))
        {
            (
                "lies among the book's sources",
                "choose a folder of its own, such as `book`",
            )
        } else if [".git", STATE_FOLDER]
            .iter()
            .any(|private| folder.starts_with(root.join(private)))
        {
            (
                "is not one that can be published",
                "choose a folder of its own, such as `book`",
            )
        } else if flag.is_none() && !folder.starts_with(root) {
            (
                "lies outside the book's folder",
                "only the command line can allow that: use `--dest-dir`",
            )
        } else {
            return Ok(Self {
                folder,
                name,
                is_for_review: false,
            });
        };
        let error = Diagnostic::error(format!(
            "the output folder `{}` {cause}",
            if name.is_empty() { "." } else { &name }
        ))
        .hint(hint);
        Err(if flag.is_none() {
            error.at(book.config.build.span("build-dir"))
        } else {
            error
        }
        .into())
    }

    /// Replaces the output of these reports. That of any other goes if its id `is_covered` by this build.
    pub fn publish(
        &self,
        book: &Book,
        reports: &[Rendered],
        is_covered: impl Fn(&str) -> bool,
    ) -> Result<()> {
        fs::create_dir_all(&self.folder)
            .map_err(|error| Diagnostic::unwritable(&self.name, &error))?;
        let (mut locked, old) = self.lock_manifest()?;
        if old.is_for_review != self.is_for_review && !old.reports.is_empty() {
            return Err(self.mixed());
        }
        let mut new = updated(&old, reports, is_covered);
        let mut indices = index_pages(book, &new)?;
        new.is_for_review = self.is_for_review;
        if self.is_for_review {
            indices.insert(".gitignore".to_owned(), "*\n".to_owned());
        }
        new.others = indices.keys().cloned().collect();
        let mut files: BTreeMap<String, &[u8]> = BTreeMap::new();
        for report in reports {
            for (name, bytes) in &report.files {
                files.insert(format!("{}/{name}", report.id), bytes);
            }
        }
        files.extend(
            indices
                .iter()
                .map(|(path, page)| (path.clone(), page.as_bytes())),
        );
        let changed = self.changed(&files, &old.paths())?;

        // Listed before they exist, so that the next build can tidy up after a kill.
        let mut under_way = old.clone();
        under_way.others.extend(
            changed
                .iter()
                .flat_map(|&name| [name.clone(), format!("{name}{STAGED}")]),
        );
        locked
            .save(&under_way)
            .map_err(|error| self.failure(MANIFEST, &error))?;
        if let Err(errors) = changed
            .iter()
            .try_for_each(|&name| self.stage(name, files[name]))
        {
            self.remove(under_way.paths().difference(&old.paths()));
            return Err(errors);
        }
        for name in changed {
            fs::rename(
                self.folder.join(format!("{name}{STAGED}")),
                self.folder.join(name),
            )
            .map_err(|e| self.failure(name, &e))?;
        }
        self.remove(old.paths().difference(&new.paths()));
        locked
            .save(&new)
            .map_err(|error| self.failure(MANIFEST, &error))
    }

    /// Removes what builds have written, and says whether anything else is left.
    pub fn clean(&self) -> Result<bool> {
        if self.folder.join(MANIFEST).exists() {
            let (locked, manifest) = self.lock_manifest()?;
            self.remove(manifest.paths().iter());
            drop(locked);
            fs::remove_file(self.folder.join(MANIFEST))
                .map_err(|error| self.failure(MANIFEST, &error))?;
            fs::remove_dir(&self.folder).ok();
        }
        Ok(fs::read_dir(&self.folder).is_ok_and(|mut entries| entries.next().is_some()))
    }

    fn lock_manifest(&self) -> Result<(LockedFile, Manifest)> {
        self.refuse_links(MANIFEST)?;
        LockedFile::open(&self.folder).map_err(|error| self.failure(MANIFEST, &error))
    }

    /// The files that differ from what is there; an error if what is there is not ours.
    fn changed<'a>(
        &self,
        files: &'a BTreeMap<String, &[u8]>,
        ours: &BTreeSet<String>,
    ) -> Result<Vec<&'a String>> {
        let mut changed = Vec::new();
        for (name, bytes) in files {
            self.refuse_links(name)?;
            let path = self.folder.join(name);
            let there = path.metadata().ok();
            if there
                .as_ref()
                .is_some_and(|there| there.len() == bytes.len() as u64)
                && fs::read(&path).is_ok_and(|old| old == *bytes)
            {
                continue;
            }
            if there.is_some_and(|there| !there.is_file() || !ours.contains(name)) {
                let error = Diagnostic::error(format!(
                    "`{}/{name}` is in the way, and Yearbook did not write it",
                    self.name
                ));
                return Err(error
                    .hint("move or delete it, or build into another folder")
                    .into());
            }
            changed.push(name);
        }
        Ok(changed)
    }

    fn stage(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let path = self.folder.join(format!("{name}{STAGED}"));
        fs::remove_file(&path).ok();
        let written = refuse_in_use(&self.folder.join(name))
            .and_then(|()| fs::create_dir_all(path.parent().unwrap_or(&self.folder)))
            .and_then(|()| fs::File::create_new(&path)?.write_all(bytes));
        written.map_err(|error| self.failure(name, &error))
    }

    /// Also removes the folders that this leaves empty.
    fn remove<'a>(&self, names: impl Iterator<Item = &'a String>) {
        for name in names.filter(|name| self.refuse_links(name).is_ok()) {
            let path = self.folder.join(name);
            fs::remove_file(&path).ok();
            let parents = path
                .ancestors()
                .skip(1)
                .take_while(|parent| *parent != self.folder);
            for parent in parents {
                if fs::remove_dir(parent).is_err() {
                    break;
                }
            }
        }
    }

    fn refuse_links(&self, name: &str) -> Result<()> {
        let steps = Path::new(name)
            .ancestors()
            .filter(|step| !step.as_os_str().is_empty());
        match steps
            .into_iter()
            .find(|step| self.folder.join(step).is_symlink())
        {
            None => Ok(()),
            Some(link) => Err(Diagnostic::error(format!(
                "`{}/{}` is a link, and could lead anywhere",
                self.name,
                link.display()
            ))
            .hint("remove it from the output folder")
            .into()),
        }
    }

    fn failure(&self, name: &str, error: &io::Error) -> Errors {
        Diagnostic::unwritable(format!("{}/{name}", self.name), error).into()
    }
}

/// On Windows, a file that Excel or a PDF reader has open cannot be replaced, which must be known before any is.
fn refuse_in_use(path: &Path) -> io::Result<()> {
    // Windows calls this code ERROR_SHARING_VIOLATION.
    const SHARING_VIOLATION: i32 = 32;
    match cfg!(windows).then(|| fs::File::options().write(true).open(path)) {
        Some(Err(error)) if error.raw_os_error() == Some(SHARING_VIOLATION) => Err(error),
        _ => Ok(()),
    }
}

/// Replaces a file in one step, so that it is whole whatever happens.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let staged = path.with_file_name(format!(".{name}.{}{STAGED}", std::process::id()));
    let written = fs::File::create_new(&staged)
        .and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_all()));
    written
        .and_then(|()| fs::rename(&staged, path))
        .map_err(|error| {
            fs::remove_file(&staged).ok();
            Diagnostic::unwritable(&name, &error).into()
        })
}

/// A format that is not built now stays only while it says the same as the rest.
fn updated(old: &Manifest, reports: &[Rendered], is_covered: impl Fn(&str) -> bool) -> Manifest {
    let mut new = old.clone();
    new.reports.retain(|id, _| !is_covered(id));
    for report in reports {
        let mut files: BTreeSet<String> = report.files.keys().cloned().collect();
        if let Some(same) = old
            .reports
            .get(&report.id)
            .filter(|entry| entry.edition == report.edition)
        {
            for format in Format::ALL {
                let name = format.file_name(&report.id);
                if same.files.contains(&name) {
                    files.insert(name);
                }
            }
        }
        new.reports.insert(
            report.id.clone(),
            Entry {
                card: report.card.clone(),
                edition: report.edition.clone(),
                files,
            },
        );
    }
    new
}

fn index_pages(book: &Book, manifest: &Manifest) -> Result<BTreeMap<String, String>> {
    let mut listed = Vec::new();
    for (id, Entry { card, files, .. }) in &manifest.reports {
        listed.push(Listed { id, card, files });
    }
    html::indices(book, listed)
}

/// An absolute path with its links followed, as far as it exists.
fn resolved(path: &Path) -> PathBuf {
    let mut real = PathBuf::new();
    for part in path.components() {
        if part == Component::ParentDir {
            real.pop();
            continue;
        }
        real.push(part);
        if real.has_root() && !matches!(part, Component::Prefix(_)) {
            real = fs::canonicalize(&real)
                .ok()
                .or_else(|| link_target(&real))
                .unwrap_or(real);
        }
    }
    real
}

/// Where a link leads, even if nothing is there.
fn link_target(link: &Path) -> Option<PathBuf> {
    Some(link.parent()?.join(fs::read_link(link).ok()?))
}
