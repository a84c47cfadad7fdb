//! `book.toml`.

use std::sync::Arc;

use super::colours::Colours;
use super::disclosure::{self, Disclosure};
use super::files::Files;
use super::join;
use crate::diagnostic::{Diagnostic, Errors, Result, SourceFile};
use crate::locale::Locale;
use crate::options::{Entry, Item, Key, Options, Type, parse_toml};

const AUTHORS: Key = Key::optional("authors", Type::List(&Type::Text), "People or offices.");
const DATE: Key = Key::optional(
    "date",
    Type::Value,
    "The date of publication, best as 2026-03-31. PDF/A needs one.",
);
const LANGUAGE: Key = Key::optional(
    "language",
    Type::Text,
    "en (the default), de, es, fr, it, nl or a language in the book's `locales/`, with an optional region: de-CH.",
);
const BIBLIOGRAPHY: Key = Key::optional(
    "bibliography",
    Type::List(&Type::File),
    "BibTeX or CSL JSON files.",
);
const CSL: Key = Key::optional(
    "csl",
    Type::Text,
    "The citation style: a name such as apa (the default) or vancouver, or a .csl file.",
);
const PAPER: Key = Key::optional(
    "paper",
    Type::Choice(&["a4", "letter"]),
    "The size of pages; A4 by default.",
);
const TITLE_PAGE: Key = Key::optional(
    "title-page",
    Type::Boolean,
    "With false, the text of the PDF and the Word file begins under the title.",
);
const CONTENTS: Key = Key::optional(
    "contents",
    Type::Boolean,
    "With false, there is no table of contents.",
);
const REPRODUCE: Key = Key::optional(
    "reproduce",
    Type::Boolean,
    "Ends a report with a statement of how to reproduce it.",
);

const PARAMETERS: Key = Key::optional(
    "params",
    Type::Map(&Type::Either(&Type::Value, &Type::Boolean)),
    "Parameters, with the values that hold unless `--param` gives others.",
);

/// The keys of front matter. Where `[book]` has the same key, that is the default.
pub const REPORT_KEYS: &[Key] = &[
    Key::optional(
        "title",
        Type::Value,
        "Without it, the first heading is the title. May hold `{{ values }}`.",
    ),
    Key::optional("subtitle", Type::Value, "A second line under the title."),
    Key::optional("abstract", Type::Text, "A summary, written like prose."),
    AUTHORS,
    DATE,
    LANGUAGE,
    BIBLIOGRAPHY,
    CSL,
    PAPER,
    TITLE_PAGE,
    CONTENTS,
    REPRODUCE,
    PARAMETERS,
    Key::optional(
        "for-each",
        Type::Map(&Type::Text),
        "Makes an edition for each value of a column, with that value as a parameter: `{ hospital: cabg.hospital }`.",
    ),
    Key::optional(
        "index-title",
        Type::Text,
        "With `for-each`, the title of the list of editions.",
    ),
    Key::optional(
        "disclosure",
        Type::Record(disclosure::KEYS),
        "Stricter rules for this report, with the keys of `[disclosure]`.",
    ),
];

const BOOK: &[Key] = &[
    Key::with_default("title", Type::Text, "'Reports'", "Heads the index page."),
    Key::optional("description", Type::Text, "A paragraph on the index page."),
    Key::with_default("src", Type::Text, "'reports'", "The folder of the reports."),
    Key::optional(
        "fonts",
        Type::List(&Type::File),
        "Further fonts for the PDF, such as `fonts/*.otf`. A folder `fonts` is read without this.",
    ),
    AUTHORS,
    DATE,
    LANGUAGE,
    BIBLIOGRAPHY,
    CSL,
    PAPER,
    TITLE_PAGE,
    CONTENTS,
    REPRODUCE,
];

const BUILD: &[Key] = &[
    Key::with_default(
        "build-dir",
        Type::Text,
        "'book'",
        "The output folder, inside the book's folder.",
    ),
    Key::optional(
        "formats",
        Type::List(&Type::Choice(&["html", "pdf", "docx", "xlsx"])),
        "What `build` writes; by default HTML and PDF.",
    ),
];

pub const SECTIONS: &[Key] = &[
    Key::with_default(
        "book",
        Type::Record(BOOK),
        "{}",
        "What holds for all reports.",
    ),
    Key::with_default(
        "build",
        Type::Record(BUILD),
        "{}",
        "What is written, and where.",
    ),
    Key::with_default(
        "disclosure",
        Type::Record(disclosure::KEYS),
        "{}",
        "Small-number protection.",
    ),
    Key::optional(
        "colours",
        Type::Other("colours"),
        "The colours of figures. `palette = [\"#12507b\", \"#b35900\"]` lists the office's colours. Any other key is a category with its fixed colour, as in `Women = \"#801650\"`.",
    ),
    PARAMETERS,
];

#[derive(Debug)]
pub struct Config {
    pub source: Arc<SourceFile>,
    /// The whole file.
    pub top: Options,
    pub book: Options,
    pub build: Options,
    pub locale: Locale,
    locale_warnings: Errors,
    pub disclosure: Disclosure,
    pub colours: Colours,
}

impl Config {
    pub fn parse(file: &Arc<SourceFile>, files: &Files) -> Result<Self> {
        let entries = parse_toml(&file.whole())?;
        refuse_misplaced(&entries)?;
        let top = Options::check(&entries, SECTIONS, &file.line(1))?;
        let book = section(&top, "book");
        let build = section(&top, "build");
        let disclosure = Disclosure::read(&section(&top, "disclosure"))?;
        let mut locale_warnings = Errors::default();
        let locale = files
            .locale(book.get("language").unwrap_or("en"), &mut locale_warnings)
            .map_err(|e| e.or_at(book.span("language")))?;
        Ok(Self {
            source: Arc::clone(file),
            colours: Colours::read(top.setting("colours"))?,
            top,
            book,
            build,
            locale,
            locale_warnings,
            disclosure,
        })
    }

    /// What is doubtful in it.
    pub fn warnings(&self) -> Errors {
        let mut warnings = self.colours.warnings.clone();
        warnings.push(self.locale_warnings.clone());
        let rules = self.top.record("disclosure");
        warnings
            .0
            .extend(rules.and_then(|rules| self.disclosure.warning(rules)));
        warnings
    }

    pub fn title(&self) -> &str {
        self.book.get("title").unwrap_or_default()
    }

    pub fn source_folder(&self) -> String {
        join("", self.book.get("src").unwrap_or_default())
    }

    pub fn build_folder(&self) -> String {
        join("", self.build.get("build-dir").unwrap_or_default())
    }
}

/// A key under the wrong heading, or under none.
fn refuse_misplaced(entries: &[Entry]) -> Result<()> {
    let mut errors = Vec::new();
    for entry in entries
        .iter()
        .filter(|entry| !matches!(entry.key.as_str(), "params" | "colours"))
    {
        match &entry.value.item {
            Item::Record(inner) if is_section(&entry.key) => {
                errors.extend(inner.iter().filter_map(|own| misplaced(own, &entry.key)))
            }
            Item::Record(_) => {}
            _ => errors.extend(misplaced(entry, "")),
        }
    }
    Errors(errors).finish()
}

/// The empty name stands for the top of the file.
fn is_section(name: &str) -> bool {
    name.is_empty() || SECTIONS.iter().any(|section| section.name == name)
}

fn has_key(section: &Key, name: &str) -> bool {
    matches!(section.takes, Type::Record(keys) if keys.iter().any(|key| key.name == name))
}

/// The error for `entry`, if it belongs in another section than this.
fn misplaced(entry: &Entry, section: &str) -> Option<Diagnostic> {
    let home = SECTIONS.iter().find(|home| has_key(home, &entry.key))?.name;
    if home == section {
        return None;
    }
    let error = Diagnostic::error(format!("`{}` cannot stand here", entry.key)).at(&entry.key_span);
    Some(error.hint(format!("put it under a line `[{home}]`")))
}

fn section(top: &Options, name: &str) -> Options {
    top.record(name)
        .cloned()
        .expect("every section has a default")
}
