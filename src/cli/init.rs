//! `yearbook init`. It never replaces a file.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::terminal;
use crate::book::{CONFIG_FILE, TEMPLATE_FOLDER, VERSION};
use crate::diagnostic::{Diagnostic, Result};
use crate::locale::{self, LOCALE_FOLDER, Locale};
use crate::render::BUILT_IN;

const STARTER: [(&str, &str); 4] = [
    (CONFIG_FILE, include_str!("../../starter/book.toml")),
    (
        "reports/mortality.md",
        include_str!("../../starter/mortality.md"),
    ),
    (
        "reports/data/hospitals-simulated.csv",
        include_str!("../../starter/hospitals-simulated.csv"),
    ),
    (
        ".github/workflows/yearbook.yml",
        include_str!("../../starter/workflow.yml"),
    ),
];
/// Lines that are added to Git's files. On Windows it would change line ends, and with them the checksums of data.
const FOR_GIT: [(&str, &[&str]); 2] = [
    (".gitignore", &["/book/", "/.yearbook/"]),
    (
        ".gitattributes",
        &["/reports/data/** -text", "/yearbook.lock text eol=lf"],
    ),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The book's folder, which is made if need be
    #[arg(default_value = ".")]
    book: PathBuf,
    /// Write the built-in templates into the book instead, to be changed there
    #[arg(long)]
    templates: bool,
    /// Write a language's file into the book instead, to be translated or changed there
    #[arg(long, value_name = "CODE", conflicts_with = "templates")]
    language: Option<String>,
}

pub fn run(
    Arguments {
        book,
        templates,
        language,
    }: &Arguments,
) -> Result<()> {
    if let Some(tag) = language {
        return write_language(book, tag);
    }
    if *templates {
        let files = BUILT_IN
            .iter()
            .map(|(name, text)| (format!("{TEMPLATE_FOLDER}/{name}"), *text));
        write_new(book, files.filter(|(name, _)| !book.join(name).exists()))?;
        terminal::say(&format!(
            "The templates are in {}; delete those that you do not change",
            book.join(TEMPLATE_FOLDER).display()
        ));
        return Ok(());
    }
    if let Some((name, _)) = STARTER
        .iter()
        .find(|(name, _)| book.join(name).symlink_metadata().is_ok())
    {
        let error = Diagnostic::error(format!("`{}` is there already", book.join(name).display()));
        return Err(error.hint("nothing was written; name a new folder").into());
    }
    write_new(
        book,
        STARTER
            .iter()
            .map(|(name, text)| ((*name).to_owned(), *text)),
    )?;
    for (path, lines) in FOR_GIT.map(|(name, lines)| (book.join(name), lines)) {
        add_lines(&path, lines).map_err(|error| Diagnostic::unwritable(path.display(), &error))?;
    }
    terminal::say(&format!(
        "Wrote a book into `{}`. In that folder, try:\n  yearbook serve   a live preview\n  yearbook build   HTML and PDF\n  yearbook lock    record the numbers, for `yearbook check`",
        book.display()
    ));
    Ok(())
}

/// A language that is not built in starts as English.
fn write_language(book: &Path, tag: &str) -> Result<()> {
    let (code, _) = Locale::split_tag(tag)?;
    let known = locale::BUILT_IN.iter().find(|(known, _)| *known == code);
    let name = format!("{LOCALE_FOLDER}/{code}.toml");
    write_new(
        book,
        [(name.clone(), known.unwrap_or(&locale::BUILT_IN[0]).1)].into_iter(),
    )?;
    terminal::say(&format!(
        "Wrote {}; change its words, and set `language = \"{tag}\"`",
        book.join(name).display()
    ));
    Ok(())
}

fn write_new(folder: &Path, files: impl Iterator<Item = (String, &'static str)>) -> Result<()> {
    for (name, text) in files {
        let (path, text) = (
            folder.join(name),
            text.replace("\r\n", "\n")
                .replace("YEARBOOK_VERSION", VERSION),
        );
        let written = fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| fs::File::create_new(&path)?.write_all(text.as_bytes()));
        written.map_err(|error| Diagnostic::unwritable(path.display(), &error))?;
    }
    Ok(())
}

fn add_lines(path: &Path, lines: &[&str]) -> io::Result<()> {
    if path.is_symlink() {
        return Ok(());
    }
    let there = fs::read_to_string(path).unwrap_or_default();
    let lacking: String = lines
        .iter()
        .filter(|line| there.lines().all(|known| known != **line))
        .map(|line| format!("{line}\n"))
        .collect();
    let gap = if there.is_empty() || there.ends_with('\n') {
        ""
    } else {
        "\n"
    };
    write!(
        fs::File::options().create(true).append(true).open(path)?,
        "{gap}{lacking}"
    )
}
