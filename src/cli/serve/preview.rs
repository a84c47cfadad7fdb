//! One build of the book, held in memory.

use std::collections::{BTreeMap, BTreeSet};

use crate::book::{Book, digest};
use crate::cli::selection::Selection;
use crate::cli::terminal;
use crate::diagnostic::{Errors, Result, Severity};
use crate::document::Edition;
use crate::locale::Locale;
use crate::render::html::{self, Listed};
use crate::render::{self, Format, Job, PAGE, Rendered};
use crate::run::{Cache, Progress};

const VERSION_PATH: &str = "/.yearbook/version";
/// How often an open page asks for the version. Our own choice: a saved change shows without a wait that is felt.
const POLL_MILLISECONDS: u32 = 400;

pub struct Preview {
    /// Differs whenever a page does. Open pages ask for it, and reload when it has changed.
    version: String,
    built: Result<Built>,
}

struct Built {
    book: Book,
    editions: Vec<Edition>,
    files: BTreeMap<String, Vec<u8>>,
}

pub struct Reply {
    pub status: u16,
    pub content_type: &'static str,
    pub location: Option<String>,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn text(status: u16, text: &str) -> Self {
        Self {
            status,
            content_type: "text/plain; charset=utf-8",
            location: None,
            body: text.into(),
        }
    }

    fn file(content_type: &'static str, body: Vec<u8>) -> Self {
        Self {
            status: 200,
            content_type,
            location: None,
            body,
        }
    }
}

impl Preview {
    pub fn build(selection: &Selection) -> Self {
        let built = Built::new(selection);
        let version = match &built {
            Ok(built) => {
                terminal::say(&format!(
                    "Built {}",
                    terminal::count(built.editions.len(), "report")
                ));
                digest(built.files.values().map(digest).collect::<String>())
            }
            Err(errors) => {
                terminal::report(&errors.0);
                digest(format!("{errors:?}"))
            }
        };
        Self { version, built }
    }

    pub fn reply(&self, path: &str) -> Reply {
        let name = format!(
            "{}{}",
            path.trim_start_matches('/'),
            if path.ends_with('/') { PAGE } else { "" }
        );
        if path == VERSION_PATH {
            return Reply::text(200, &self.version);
        }
        let built = match &self.built {
            Ok(built) => built,
            Err(errors) => return self.failure(errors),
        };
        if let Some((edition, format)) = built.deferred(&name) {
            let mut warnings = Errors::default();
            let written = render::writer(format).write(&job(&built.book, edition), &mut warnings);
            terminal::report(&warnings.0);
            return match written {
                Ok(bytes) => Reply::file(format.content_type(), bytes),
                Err(errors) => self.failure(&errors),
            };
        }
        match (built.files.get(&name), name.rsplit('.').next()) {
            (Some(page), Some("html")) => Reply::file(
                Format::Html.content_type(),
                self.reloading(&String::from_utf8_lossy(page)),
            ),
            (Some(figure), Some("svg")) => Reply::file("image/svg+xml", figure.clone()),
            (Some(data), _) => Reply::file("text/csv; charset=utf-8", data.clone()),
            (None, _) if built.files.contains_key(&format!("{name}/{PAGE}")) => Reply {
                location: Some(name.split('/').fold("/".to_owned(), |path, part| {
                    format!("{path}{}/", html::address(part))
                })),
                ..Reply::text(302, "")
            },
            (None, _) => Reply::text(404, "The book has no such page."),
        }
    }

    fn failure(&self, errors: &Errors) -> Reply {
        let messages: Vec<String> = errors
            .0
            .iter()
            .filter(|found| found.severity > Severity::Warning)
            .map(|error| error.render(false))
            .collect();
        let page = html::page(
            None,
            "errors.html",
            &Locale::default(),
            ("messages", messages.into()),
        );
        Reply::file(
            Format::Html.content_type(),
            self.reloading(&page.unwrap_or_default()),
        )
    }

    fn reloading(&self, page: &str) -> Vec<u8> {
        let script = format!(
            "<script>setInterval(() => fetch('{VERSION_PATH}').then(reply => reply.text())\
             .then(version => version === '{}' || location.reload(), () => {{}}), {POLL_MILLISECONDS})</script>\n",
            self.version
        );
        let (before, after) = page.split_at(page.rfind("</body>").unwrap_or(page.len()));
        [before, &script, after].concat().into_bytes()
    }
}

impl Built {
    /// Slow formats are left out until they are asked for.
    fn new(selection: &Selection) -> Result<Self> {
        let book = selection.open()?;
        let (editions, diagnostics) =
            selection.editions(&book, Cache::open(&book).as_ref(), &Progress::on_terminal())?;
        terminal::report(&diagnostics.into_warnings()?);
        let mut quick = Format::AVAILABLE.to_vec();
        quick.retain(|&format| !render::writer(format).is_slow());
        let (mut rendered, mut warnings) = (Vec::new(), Errors::default());
        for edition in &editions {
            rendered.push(render::render(&job(&book, edition), &quick, &mut warnings)?);
        }
        terminal::report(&warnings.0);
        let indices = index_pages(&book, &rendered)?.into_iter();
        let mut files = BTreeMap::from_iter(indices.map(|(path, page)| (path, page.into_bytes())));
        for report in rendered {
            for (name, bytes) in report.files {
                files.insert(format!("{}/{name}", report.id), bytes);
            }
        }
        Ok(Self {
            book,
            editions,
            files,
        })
    }

    /// The report and the slow format whose file is at `path`.
    fn deferred(&self, path: &str) -> Option<(&Edition, Format)> {
        for edition in &self.editions {
            let id = &edition.report.id;
            for format in Format::ALL {
                if render::writer(format).is_slow()
                    && path == format!("{id}/{}", format.file_name(id))
                {
                    return Some((edition, format));
                }
            }
        }
        None
    }
}

fn job<'a>(book: &'a Book, edition: &'a Edition) -> Job<'a> {
    Job {
        book,
        edition,
        formats: Format::AVAILABLE,
    }
}

/// They link to every format, whether that is written yet or not.
fn index_pages(book: &Book, reports: &[Rendered]) -> Result<BTreeMap<String, String>> {
    let names: Vec<_> = reports.iter().map(file_names).collect();
    let mut listed = Vec::new();
    for (Rendered { id, card, .. }, files) in reports.iter().zip(&names) {
        listed.push(Listed { id, card, files });
    }
    html::indices(book, listed)
}

fn file_names(report: &Rendered) -> BTreeSet<String> {
    Format::AVAILABLE
        .iter()
        .map(|format| format.file_name(&report.id))
        .collect()
}
