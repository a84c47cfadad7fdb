//! One build of the book, held in memory.

use std::collections::BTreeMap;

use crate::book::{Book, digest};
use crate::cli::selection::Selection;
use crate::cli::terminal;
use crate::diagnostic::{Errors, Result, Severity};
use crate::document::Edition;
use crate::locale::Locale;
use crate::render::{self, FORMATS, Format, PAGE, html, pdf_name};
use crate::run::{Cache, Progress};

const VERSION_PATH: &str = "/.yearbook/version";
const HTML: &str = "text/html; charset=utf-8";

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
        let built = match &self.built {
            _ if path == VERSION_PATH => return Reply::text(200, &self.version),
            Ok(built) => built,
            Err(errors) => return self.failure(errors),
        };
        if let Some(edition) = built
            .editions
            .iter()
            .find(|e| name == format!("{}/{}", e.report.id, pdf_name(&e.report.id)))
        {
            let mut warnings = Errors::default();
            let pdf = render::write_pdf(&built.book, edition, &mut warnings);
            terminal::report(&warnings.0);
            return pdf.map_or_else(
                |errors| self.failure(&errors),
                |pdf| Reply::file("application/pdf", pdf),
            );
        }
        match (built.files.get(&name), name.rsplit('.').next()) {
            (Some(page), Some("html")) => {
                Reply::file(HTML, self.reloading(&String::from_utf8_lossy(page)))
            }
            (Some(figure), Some("svg")) => Reply::file("image/svg+xml", figure.clone()),
            (Some(data), _) => Reply::file("text/csv; charset=utf-8", data.clone()),
            (None, _) if built.files.contains_key(&format!("{name}/{PAGE}")) => Reply {
                location: Some(format!("/{}/", html::address(&name))),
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
        Reply::file(HTML, self.reloading(&page.unwrap_or_default()))
    }

    fn reloading(&self, page: &str) -> Vec<u8> {
        let script = format!(
            "<script>setInterval(() => fetch('{VERSION_PATH}').then(reply => reply.text())\
             .then(version => version === '{}' || location.reload(), () => {{}}), 400)</script>\n",
            self.version
        );
        let (before, after) = page.split_at(page.rfind("</body>").unwrap_or(page.len()));
        [before, &script, after].concat().into_bytes()
    }
}

impl Built {
    /// PDFs are made only when they are asked for.
    fn new(selection: &Selection) -> Result<Self> {
        let book = selection.open()?;
        let (editions, diagnostics) =
            selection.editions(&book, Cache::open(&book).as_ref(), &Progress::on_terminal())?;
        terminal::report(&diagnostics.into_warnings()?);
        let has_pdf = FORMATS.contains(&Format::Pdf);
        let rendered = editions
            .iter()
            .map(|edition| render::render_page(&book, edition, has_pdf))
            .collect::<Result<Vec<_>>>()?;
        let pdfs: Vec<String> = rendered.iter().map(|report| pdf_name(&report.id)).collect();
        let listed = rendered.iter().zip(&pdfs).map(|(report, pdf)| {
            (
                report.id.as_str(),
                &report.card,
                std::iter::once(PAGE)
                    .chain(has_pdf.then_some(pdf.as_str()))
                    .collect(),
            )
        });
        let mut files = BTreeMap::from([(
            PAGE.to_owned(),
            html::index(&book, &listed.collect::<Vec<_>>())?.into_bytes(),
        )]);
        for report in rendered {
            files.extend(
                report
                    .files
                    .into_iter()
                    .map(|(name, bytes)| (format!("{}/{name}", report.id), bytes)),
            );
        }
        Ok(Self {
            book,
            editions,
            files,
        })
    }
}
