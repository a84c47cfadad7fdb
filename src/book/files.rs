//! The one door to the files that a book reads. Nothing outside the book's folder passes it.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::names::{join, matches, name_of};
use crate::diagnostic::{Diagnostic, Errors, Place, Result, SourceFile, nearest};
use crate::locale::{LOCALE_FOLDER, Locale};
use crate::values::natural_order;

/// The most that is read into memory at once; tables are streamed and have their own limits.
const LARGEST_WHOLE_FILE: u64 = 512 << 20;
/// Far beyond any text that is written by hand.
const LARGEST_SOURCE: u64 = 16 << 20;

#[derive(Debug)]
pub struct Files {
    root: PathBuf,
    /// Further folders that the command line allows.
    granted: Vec<PathBuf>,
}

/// A regular file that the book may read.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct File {
    name: String,
    path: PathBuf,
}

impl Files {
    pub fn new(root: &Path, granted: &[PathBuf]) -> Result<Self> {
        Ok(Self {
            root: real_folder(root)?,
            granted: granted
                .iter()
                .map(|path| real_folder(path))
                .collect::<Result<_>>()?,
        })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The file that `written` means in a source file in `folder`.
    pub fn find(&self, folder: &str, written: &str) -> Result<File> {
        let name = join(folder, written);
        let path = self.confined(&name)?;
        if !path.is_file() {
            return Err(Diagnostic::error(format!("`{name}` is not a file")).into());
        }
        Ok(File { name, path })
    }

    /// Like [`Files::find`], but it is no error that nothing has this name.
    pub fn optional(&self, folder: &str, written: &str) -> Result<Option<File>> {
        let name = join(folder, written);
        let path = self.path(&name)?;
        let is_miscased =
            || fs::canonicalize(&path).is_ok_and(|real| other_case(&name, &real).is_some());
        let exists = path.symlink_metadata().is_ok() && !is_miscased();
        exists.then(|| self.find(folder, written)).transpose()
    }

    /// The files that a name with `*` or `?` in its last part matches, or those in a folder, in natural order;
    /// at least one.
    pub fn matching(&self, folder: &str, written: &str) -> Result<Vec<File>> {
        if !written.contains(['*', '?']) {
            return self.parts_in(&join(folder, written));
        }
        let name = join(folder, written);
        let (parent, pattern) = name.rsplit_once('/').unwrap_or(("", &name));
        let mut names = self.entries(parent)?;
        // Excel keeps `~$NAME` beside a workbook that is open.
        names.retain(|entry| !entry.starts_with(['.', '~']) && matches(pattern, entry));
        if names.is_empty() {
            return Err(Diagnostic::error(format!("no file matches `{name}`"))
                .hint("`*` stands for any text and `?` for one character, in the file's name only")
                .into());
        }
        let mut files = Vec::new();
        for entry in names {
            files.extend(self.parts_in(&join(parent, &entry))?);
        }
        Ok(files)
    }

    /// The file of this name, or those of a folder that holds one table, as Spark writes it.
    fn parts_in(&self, folder: &str) -> Result<Vec<File>> {
        let (mut files, mut open, mut seen) = (Vec::new(), vec![folder.to_owned()], HashSet::new());
        while let Some(name) = open.pop() {
            let path = self.confined(&name)?;
            if !path.is_dir() {
                files.push(self.find("", &name)?);
                continue;
            }
            let entries = self.entries(&name)?;
            let fault = if !seen.insert(path) {
                Some((
                    "is linked twice, so its rows would count twice",
                    "remove the link",
                ))
            } else {
                // Their folders also hold the rows that were deleted or changed.
                let has_log = entries
                    .iter()
                    .any(|entry| ["_delta_log", ".hoodie", "_temporary"].contains(&entry.as_str()));
                has_log.then_some((
                    "is a Delta or Hudi table, or is still being written",
                    "export the table as plain Parquet",
                ))
            };
            if let Some((fault, remedy)) = fault {
                return Err(Diagnostic::error(format!("the folder `{name}` {fault}"))
                    .hint(remedy)
                    .into());
            }
            let is_part = |entry: &&String| {
                !entry.starts_with(['.', '~', '_'])
                    || (entry.starts_with('_') && entry.contains('='))
            };
            open.extend(
                entries
                    .iter()
                    .rev()
                    .filter(is_part)
                    .map(|entry| join(&name, entry)),
            );
        }
        if files.is_empty() {
            let error = Diagnostic::error(format!("the folder `{folder}` has no data files"));
            return Err(error
                .hint("name a file, or a folder of Parquet files")
                .into());
        }
        Ok(files)
    }

    /// The language with this tag, with the book's own file for it.
    pub fn locale(&self, tag: &str, warnings: &mut Errors) -> Result<Locale> {
        let (code, _) = Locale::split_tag(tag)?;
        let file = self.optional(LOCALE_FOLDER, &format!("{code}.toml"))?;
        let source = file.map(|file| file.source()).transpose()?;
        Locale::new(tag, source.as_ref(), warnings)
    }

    /// The names in a folder, in natural order.
    pub fn entries(&self, folder: &str) -> Result<Vec<String>> {
        let listing =
            fs::read_dir(self.confined(folder)?).map_err(|error| unreadable(folder, &error))?;
        let mut names: Vec<String> = listing
            .flatten()
            .map(|entry| name_of(entry.file_name()))
            .collect();
        names.sort_by(|a, b| natural_order(a, b));
        Ok(names)
    }

    /// Where a file of this name can be written: in the book's own folder, and not through a link.
    pub fn writable(&self, name: &str) -> Result<PathBuf> {
        let path = self.path(name)?;
        let is_plain = Path::new(name)
            .components()
            .all(|part| matches!(part, Component::Normal(_)));
        if !is_plain
            || path
                .ancestors()
                .take_while(|part| *part != self.root)
                .any(Path::is_symlink)
        {
            let error = Diagnostic::error(format!(
                "`{name}` lies outside the book's folder, or behind a link"
            ));
            return Err(error
                .hint("name a file in the book, such as `data/cases.csv`")
                .into());
        }
        Ok(path)
    }

    fn is_allowed(&self, path: &Path) -> bool {
        self.granted
            .iter()
            .chain([&self.root])
            .any(|folder| path.starts_with(folder))
    }

    /// Where `name` really lies, links followed, if that is a place that the book may read.
    pub fn confined(&self, name: &str) -> Result<PathBuf> {
        let path = self.path(name)?;
        match fs::canonicalize(&path) {
            Ok(real) if self.is_allowed(&real) => match other_case(name, &real) {
                Some(stored) => Err(Diagnostic::error(format!("cannot find `{name}`"))
                    .hint(format!("did you mean `{stored}`?"))
                    .into()),
                None => Ok(real),
            },
            Ok(_) => Err(outside(name)),
            Err(error) => match path
                .ancestors()
                .find_map(|parent| fs::canonicalize(parent).ok())
            {
                Some(parent) if self.is_allowed(&parent) => {
                    Err(not_found(name, &parent, &error).into())
                }
                _ => Err(outside(name)),
            },
        }
    }

    /// The path of `name`, with its accents as they are stored.
    fn path(&self, name: &str) -> Result<PathBuf> {
        // On Windows, merely looking at `//host/share` would reach the network.
        if name.starts_with("//") {
            return Err(outside(name));
        }
        Ok(Path::new(name)
            .iter()
            .fold(self.root.clone(), join_as_stored))
    }
}

fn real_folder(path: &Path) -> Result<PathBuf> {
    fs::canonicalize(path).map_err(|error| {
        let message = format!("cannot open the folder `{}`: {error}", path.display());
        Diagnostic::error(message).into()
    })
}

/// `part` in `folder`, with its accents composed or not as the entry there has them.
fn join_as_stored(folder: PathBuf, part: &OsStr) -> PathBuf {
    let path = folder.join(part);
    if part.is_ascii() || path.exists() {
        return path;
    }
    let entries = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    entries
        .filter(|entry| entry.file_name().is_some_and(|own| *name_of(own) == *part))
        .min()
        .unwrap_or(path)
}

impl File {
    /// A file that was named on the command line, and so needs no confinement.
    pub fn named_by_user(path: &Path) -> Result<Self> {
        let name = name_of(path);
        if !path.is_file() {
            return Err(Diagnostic::error(format!("there is no file `{name}`")).into());
        }
        Ok(Self {
            name,
            path: path.to_owned(),
        })
    }

    /// The same, or the files of a folder.
    pub fn all_named_by_user(path: &Path) -> Result<Vec<Self>> {
        if !path.is_dir() {
            return Ok(vec![Self::named_by_user(path)?]);
        }
        let parts = Files::new(path, &[])?.parts_in(".")?.into_iter();
        Ok(parts
            .map(|part| Self {
                name: name_of(path.join(&part.name)),
                ..part
            })
            .collect())
    }

    /// Relative to the book, with forward slashes.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// For a library that opens the file itself. It must not appear in a message.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn open(&self) -> Result<fs::File> {
        fs::File::open(&self.path).map_err(|error| self.unreadable(&error))
    }

    pub fn size(&self) -> Result<u64> {
        Ok(fs::metadata(&self.path)
            .map_err(|error| self.unreadable(&error))?
            .len())
    }

    pub fn bytes(&self) -> Result<Vec<u8>> {
        self.bytes_up_to(LARGEST_WHOLE_FILE)
    }

    /// The file as UTF-8 or marked UTF-16 text, with `\n` for every line end.
    pub fn source(&self) -> Result<Arc<SourceFile>> {
        let bytes = self.bytes_up_to(LARGEST_SOURCE)?;
        let (text, _, malformed) = encoding_rs::UTF_8.decode(&bytes);
        let source = SourceFile::new(&self.name, text.replace("\r\n", "\n").replace('\r', "\n"));
        match source
            .text
            .find(|c| c == '\0' || (malformed && c == char::REPLACEMENT_CHARACTER))
        {
            None => Ok(source),
            Some(at) => Err(Diagnostic::error("this file is not UTF-8 text")
                .at(&source.span(at..at + 1))
                .hint("save it again with the encoding UTF-8")
                .into()),
        }
    }

    /// The SHA-256 of the file's bytes, in hexadecimal.
    pub fn digest(&self) -> Result<String> {
        let (mut file, mut hasher, mut buffer) = (self.open()?, Sha256::new(), vec![0; 1 << 16]);
        loop {
            match io::Read::read(&mut file, &mut buffer).map_err(|error| self.unreadable(&error))? {
                0 => return Ok(hexadecimal(&hasher.finalize())),
                length => hasher.update(&buffer[..length]),
            }
        }
    }

    pub fn unreadable(&self, error: &io::Error) -> Errors {
        unreadable(&self.name, error).into()
    }

    fn bytes_up_to(&self, limit: u64) -> Result<Vec<u8>> {
        if self.size()? > limit {
            let message = format!("this file is larger than the limit of {} MiB", limit >> 20);
            return Err(Diagnostic::error(message)
                .at(Place::file(&self.name))
                .into());
        }
        fs::read(&self.path).map_err(|error| self.unreadable(&error))
    }
}

/// The SHA-256 of `bytes`, in hexadecimal.
pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    hexadecimal(&Sha256::digest(bytes))
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn outside(name: &str) -> Errors {
    Diagnostic::error(format!("`{name}` lies outside the book's folder"))
        .hint("move it into the book, or allow its folder on the command line with `--allow-read FOLDER`")
        .into()
}

/// The part of `real` that `name` spells with other capitals. Windows and macOS would let that pass, and the book
/// would then fail for its reviewers on Linux.
fn other_case(name: &str, real: &Path) -> Option<String> {
    let mut parts = name.rsplit('/').zip(real.iter().rev().map(name_of));
    let (written, stored) = parts.find(|(written, stored)| written != stored)?;
    (cfg!(not(target_os = "linux")) && written.to_lowercase() == stored.to_lowercase())
        .then_some(stored)
}

fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot read `{name}`: {error}"))
}

fn not_found(name: &str, nearest_folder: &Path, error: &io::Error) -> Diagnostic {
    if error.kind() != io::ErrorKind::NotFound {
        return unreadable(name, error);
    }
    let listing = fs::read_dir(nearest_folder).into_iter().flatten().flatten();
    let others: Vec<String> = listing.map(|entry| name_of(entry.file_name())).collect();
    let hint = match nearest(
        name.rsplit('/').next().unwrap_or(name),
        others.iter().map(String::as_str),
    ) {
        Some(near) if name.ends_with(near) => "it is a link that leads nowhere".to_owned(),
        Some(near) => format!("did you mean `{near}`?"),
        None => "a path is relative to the file that names it".to_owned(),
    };
    Diagnostic::error(format!("cannot find `{name}`")).hint(hint)
}
