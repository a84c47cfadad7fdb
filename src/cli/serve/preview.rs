//! What the preview answers.

use super::built::Built;
use crate::book::digest;
use crate::cli::selection::Selection;
use crate::cli::terminal;
use crate::diagnostic::{Errors, Result, Severity};
use crate::escape::url_path;
use crate::locale::Locale;
use crate::render::{Format, PAGE, html};
use crate::source::report_of;

const VERSION_PATH: &str = "/.yearbook/version";
/// How often an open page asks for the version. Our own choice: a saved change shows without a wait that is felt.
const POLL_MILLISECONDS: u32 = 400;

pub struct Preview {
    /// Differs whenever a page does. Open pages ask for it, and reload when it has changed.
    version: String,
    built: Result<Built>,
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
                built.version()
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
        if let Some(errors) = built.failures.get(report_of(&name)) {
            return self.failure(errors);
        }
        if let Some((format, written)) = built.deferred(&name) {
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
            (Some(data), Some("csv")) => Reply::file("text/csv; charset=utf-8", data.clone()),
            (Some(linked), _) => Reply::file("application/octet-stream", linked.clone()),
            (None, _) if built.files.contains_key(&format!("{name}/{PAGE}")) => Reply {
                location: Some(format!("/{}/", url_path(&name))),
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
