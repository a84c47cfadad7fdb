//! Links without a scheme: to another report, to a file of the output, or to a file of the book, which is copied.

use super::composer::Composer;
use crate::book::{Book, File, ReportFiles, folder_of, join};
use crate::diagnostic::{Diagnostic, Errors, Result, Span};
use crate::escape::{percent_decoded, url_path};
use crate::run::data_files;
use crate::source::Report;

impl Composer<'_> {
    /// The address as the page has it; `None` if the link must be left out.
    pub fn relative_link(&mut self, address: &str, span: &Span) -> Option<String> {
        let (path, ending) = address.split_at(address.find(['#', '?']).unwrap_or(address.len()));
        if path.is_empty() || path.starts_with('/') {
            return Some(address.to_owned());
        }
        let (book, folder) = (self.book, folder_of(&span.file.name));
        let reports = book.reports().unwrap_or_default();
        let found = book.files.find(folder, path);
        let file = match found.or_else(|_| book.files.find(folder, &percent_decoded(path))) {
            Ok(file) => file,
            Err(_) if is_output(&join(&self.report.id, &percent_decoded(path)), &reports) => {
                return Some(address.to_owned());
            }
            Err(errors) => {
                self.warn_of_link(errors, span);
                return Some(address.to_owned());
            }
        };
        if let Some(report) = reports.iter().find(|own| own.chapters.contains(&file)) {
            let up = "../".repeat(self.report.id.split('/').count());
            return Some(format!("{up}{}/index.html{ending}", url_path(&report.id)));
        }
        match self.attach(&file, &reports) {
            Ok(path) => Some(url_path(&path) + ending),
            Err(errors) => {
                self.warn_of_link(errors, span);
                None
            }
        }
    }

    fn warn_of_link(&mut self, causes: Errors, span: &Span) {
        for cause in causes.0 {
            let warning =
                Diagnostic::warning(format!("this link leads nowhere: {}", cause.message));
            self.errors.push(Diagnostic {
                hint: cause.hint,
                ..warning.at(span)
            });
        }
    }

    /// Gives its path in the report's folder.
    fn attach(&mut self, file: &File, reports: &[ReportFiles]) -> Result<String> {
        let (book, name) = (self.book, file.name());
        let real = book.files.confined(name)?;
        let inside = real
            .strip_prefix(book.files.root())
            .unwrap_or(name.as_ref());
        // Git's history and the cache hold true counts, and the last output would make builds differ.
        let is_hidden = inside
            .iter()
            .any(|part| part != ".." && part.to_string_lossy().starts_with('.'));
        if is_hidden || inside.starts_with(book.config.build_folder()) {
            let error = Diagnostic::error(format!(
                "`{name}` is hidden or is output, and is not copied"
            ));
            return Err(error.hint("move it beside the report").into());
        }
        if is_protected(book, file, reports)? {
            let error = Diagnostic::error(format!(
                "`{name}` is an input under [disclosure], and is not copied"
            ));
            let hint = "it may hold small counts; show its rows in a `table` block, whose download is protected";
            return Err(error.hint(hint).into());
        }
        let within = name.strip_prefix(&format!("{}/", book.config.source_folder()));
        let path = format!(
            "files/{}",
            within
                .map_or_else(|| format!("_/{name}"), str::to_owned)
                .replace("../", "_/")
        );
        if !self.document.attachments.contains_key(&path) {
            self.document
                .attachments
                .insert(path.clone(), file.bytes()?);
        }
        Ok(path)
    }
}

/// Whether a protected report reads this file, or a copy of it.
fn is_protected(book: &Book, file: &File, reports: &[ReportFiles]) -> Result<bool> {
    for files in reports {
        let report = Report::load(book, files, &mut Errors::default());
        // A report that cannot be read may have any input.
        let Ok(report) = report else {
            if book.config.disclosure.is_active() {
                return Ok(true);
            }
            continue;
        };
        for input in data_files(book, &report)
            .iter()
            .filter(|_| report.rules.is_active())
        {
            if input.size()? == file.size()? && input.digest()? == file.digest()? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Whether a build may write this path of the output folder.
fn is_output(path: &str, reports: &[ReportFiles]) -> bool {
    let parts = Vec::from_iter(path.split('/'));
    let is_in_report = reports.iter().any(|report| report.id == parts[0]);
    match parts[..] {
        [""] | ["index.html"] => true,
        [_] | [_, "index.html"] | [_, _, "index.html"] => is_in_report,
        [.., "data" | "figures", name] => {
            is_in_report && (name.starts_with("fig-") || name.starts_with("tbl-"))
        }
        [id, .., name] => {
            is_in_report
                && name.starts_with(id)
                && [".pdf", ".docx", ".xlsx"]
                    .iter()
                    .any(|own| name.ends_with(own))
        }
        [] => false,
    }
}
