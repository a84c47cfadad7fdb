//! A report as written: front matter, blocks and prose, each with its place.

mod branches;
mod for_each;
mod foreign;
mod front_matter;
mod marks;
pub mod numerals;
mod scan;
mod tags;
pub mod wording;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use branches::{Branch, branches};
pub use for_each::{ForEach, Variant, report_of};
pub use marks::{FENCE, PAGE_BREAK};
pub use scan::{DOLLAR, Fence, Scanned, markdown_options, parse_head, unmasked, without_dropped};
pub use tags::code_in_tags;

use crate::book::{Book, Disclosure, File, Files, REPORT_KEYS, ReportFiles, folder_of};
use crate::diagnostic::{Diagnostic, Errors, Result};
use crate::locale::Locale;
use crate::options::{FromOption, Item, Options};
use crate::values::{Parameters, Value};

/// Far beyond real use; it bounds the recursion over includes.
const DEEPEST_INCLUDE: usize = 32;

#[derive(Clone)]
pub struct Report {
    /// For an edition, `REPORT/VALUE`. It is also its folder.
    pub id: String,
    pub for_each: Option<ForEach>,
    pub variant: Option<Variant>,
    front_matter: Options,
    book_settings: Options,
    pub locale: Locale,
    /// The book's, as far as the front matter has tightened them.
    pub rules: Disclosure,
    /// The book's, then the report's own.
    pub parameters: BTreeMap<String, Item>,
    /// The names of the files that are read in turn.
    pub chapters: Vec<String>,
    /// The chapters and all that they include.
    pub files: Vec<Arc<Scanned>>,
}

impl Report {
    /// Reads what can be read. Faults that leave the rest readable go to `errors`.
    pub fn load(book: &Book, found: &ReportFiles, errors: &mut Errors) -> Result<Self> {
        let mut loader = Loader {
            files: &book.files,
            loaded: Vec::new(),
            included: Vec::new(),
            errors,
        };
        for chapter in &found.chapters {
            loader.load(chapter, &mut Vec::new())?;
        }
        let Loader {
            loaded: files,
            included,
            errors,
            ..
        } = loader;
        let names = found
            .chapters
            .iter()
            .map(|chapter| chapter.name().to_owned());
        let chapters = names
            .filter(|name| *name == files[0].source.name || !included.contains(name))
            .collect();
        for span in files[1..]
            .iter()
            .filter_map(|file| file.front_matter.as_ref())
        {
            let error =
                Diagnostic::error("only a report's first file can have front matter").at(span);
            errors.push(
                error.hint("move the keys to index.md, and open a chapter with a `# Heading`"),
            );
        }

        let start = files[0].source.line(1);
        let entries = files[0]
            .front_matter
            .as_ref()
            .and_then(|span| errors.keep(front_matter::parse(span)));
        let front_matter = match errors.keep(Options::check(
            &entries.unwrap_or_default(),
            REPORT_KEYS,
            &start,
        )) {
            Some(checked) => checked,
            None => Options::check(&[], REPORT_KEYS, &start)?,
        };
        let own_locale = front_matter
            .get("language")
            .map(|tag| book.files.locale(tag, errors));
        let own_locale = own_locale
            .and_then(|l| errors.keep(l.map_err(|e| e.or_at(front_matter.span("language")))));
        let own_rules = front_matter.record("disclosure");
        let rules =
            own_rules.and_then(|options| errors.keep(book.config.disclosure.tightened(options)));
        let rules = rules.unwrap_or_else(|| book.config.disclosure.clone());
        errors
            .0
            .extend(own_rules.and_then(|options| rules.warning(options)));
        let declaring = [&book.config.top, &front_matter];
        for parameters in declaring
            .iter()
            .filter_map(|options| options.setting("params"))
        {
            numerals::warn_in_setting(parameters, errors);
        }
        let declared = declaring
            .into_iter()
            .flat_map(|options| options.map::<&Item>("params"));
        let for_each = errors.keep(ForEach::read(&front_matter)).flatten();
        Ok(Self {
            for_each,
            id: found.id.clone(),
            variant: None,
            rules,
            locale: own_locale.unwrap_or_else(|| book.config.locale.clone()),
            parameters: declared
                .map(|(name, value)| (name.to_owned(), value.clone()))
                .collect(),
            book_settings: book.config.book.clone(),
            front_matter,
            chapters,
            files,
        })
    }

    pub fn front_matter(&self) -> &Options {
        &self.front_matter
    }

    /// The front matter if it has `key`, or else the book's settings.
    pub fn settings_for(&self, key: &str) -> &Options {
        if self.front_matter.given(key) {
            &self.front_matter
        } else {
            &self.book_settings
        }
    }

    pub fn parameter_values(&self) -> Parameters {
        let items = self.parameters.iter();
        items
            .filter_map(|(name, item)| Some((name.clone(), Value::from_item(item)?)))
            .collect()
    }

    pub fn fences(&self) -> impl Iterator<Item = &Fence> {
        self.files.iter().flat_map(|file| &file.fences)
    }

    /// Gives a declared parameter another value of the same type. Says whether the report has it.
    pub fn set_parameter(&mut self, name: &str, written: &str) -> Result<bool> {
        if let Some(for_each) = self.for_each.as_mut().filter(|own| own.parameter == name) {
            for_each.chosen.push(written.to_owned());
            return Ok(true);
        }
        let Some(value) = self.parameters.get_mut(name) else {
            return Ok(false);
        };
        let (parsed, kind) = match value {
            Item::Number(_) => (
                written
                    .parse()
                    .ok()
                    .filter(|x: &f64| x.is_finite())
                    .map(Item::Number),
                "a number",
            ),
            Item::Boolean(_) => (written.parse().ok().map(Item::Boolean), "true or false"),
            _ => (Some(Item::Text(written.to_owned())), "text"),
        };
        let Some(parsed) = parsed else {
            let message = format!("the parameter `{name}` takes {kind}, not `{written}`");
            return Err(Diagnostic::error(message)
                .hint(format!("its declared value is {value}"))
                .into());
        };
        *value = parsed;
        Ok(true)
    }
}

struct Loader<'a> {
    files: &'a Files,
    loaded: Vec<Arc<Scanned>>,
    included: Vec<String>,
    errors: &'a mut Errors,
}

impl Loader<'_> {
    /// Includes are followed before anything runs, since they may hold blocks.
    fn load(&mut self, file: &File, within: &mut Vec<String>) -> Result<()> {
        if self
            .loaded
            .iter()
            .any(|known| known.source.name == file.name())
        {
            return Ok(());
        }
        let source = file.source()?;
        let scanned = Arc::new(Scanned::new(&source.whole(), self.errors));
        self.loaded.push(Arc::clone(&scanned));
        within.push(file.name().to_owned());
        for path in &scanned.includes {
            // A file that cannot be found is reported when the prose asks for it.
            let Ok(included) = self.files.find(folder_of(file.name()), path.text()) else {
                continue;
            };
            if within.len() > DEEPEST_INCLUDE || within.iter().any(|name| name == included.name()) {
                let error =
                    Diagnostic::error(format!("including `{}` here never ends", included.name()))
                        .at(path);
                return Err(error
                    .hint(format!("the chain is {}", within.join(" → ")))
                    .into());
            }
            self.included.push(included.name().to_owned());
            self.load(&included, within)?;
        }
        within.pop();
        Ok(())
    }
}
