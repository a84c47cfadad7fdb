//! Finding a book's reports.

use walkdir::WalkDir;

use super::{Book, File, join, name_of};
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::values::natural_order;

const INDEX: &str = "index.md";

#[derive(Clone, Debug)]
pub struct ReportFiles {
    pub id: String,
    /// One file, or `index.md` and then the other chapters.
    pub chapters: Vec<File>,
}

impl Book {
    /// The reports, in natural order of their ids.
    pub fn reports(&self) -> Result<Vec<ReportFiles>> {
        let folder = self.config.source_folder();
        let names = self
            .markdown_names()
            .map_err(|errors| errors.or_at(self.config.book.span("src")))?;
        let mut reports: Vec<ReportFiles> = Vec::new();
        for name in &names {
            let (id, chapters) = match name.split_once('/') {
                None => (&name[..name.len() - ".md".len()], vec![name]),
                Some((id, INDEX)) => {
                    let folder = format!("{id}/");
                    let others = names
                        .iter()
                        .filter(|&other| other != name && other.starts_with(&folder));
                    (id, std::iter::once(name).chain(others).collect())
                }
                Some(_) => continue,
            };
            // Ids name folders, and some systems do not tell cases apart.
            if let Some(namesake) = reports
                .iter()
                .find(|report| report.id.to_lowercase() == id.to_lowercase())
            {
                return Err(Diagnostic::error(format!("two reports have the id `{id}`"))
                    .at(Place::file(&join(&folder, name)))
                    .hint(format!(
                        "rename this one or `{}`",
                        namesake.chapters[0].name()
                    ))
                    .into());
            }
            let chapters = chapters
                .iter()
                .map(|name| self.files.find(&folder, name))
                .collect::<Result<_>>()?;
            reports.push(ReportFiles {
                id: id.to_owned(),
                chapters,
            });
        }
        if reports.is_empty() {
            return Err(Diagnostic::error(format!("there is no report in `{folder}`"))
                .hint(format!(
                    "write `{folder}/NAME.md`, or `{folder}/NAME/{INDEX}` for a report in chapters"
                ))
                .into());
        }
        reports.sort_by(|a, b| natural_order(&a.id, &b.id));
        Ok(reports)
    }

    /// The Markdown files that could be reports or chapters, relative to the source folder.
    pub fn markdown_names(&self) -> Result<Vec<String>> {
        let folder = self.config.source_folder();
        let root = self.files.confined(&folder)?;
        let walk = WalkDir::new(&root)
            .min_depth(1)
            .max_depth(2)
            .follow_links(true)
            .into_iter();
        let mut names = Vec::new();
        for entry in walk.filter_entry(|entry| !is_set_aside(&entry.file_name().to_string_lossy()))
        {
            // A broken link is listed all the same, so that opening it says what is wrong.
            let path = entry
                .as_ref()
                .map_or_else(walkdir::Error::path, |entry| Some(entry.path()));
            let relative = path.and_then(|path| path.strip_prefix(&root).ok());
            names.extend(relative.map(name_of));
        }
        names.retain(|name| name.to_ascii_lowercase().ends_with(".md"));
        names.sort_by(|a, b| {
            natural_order(&a[..a.len() - ".md".len()], &b[..b.len() - ".md".len()])
        });
        Ok(names)
    }
}

/// Whether a file or folder is, by its name, no report.
fn is_set_aside(name: &str) -> bool {
    name.starts_with(['_', '.', '~']) || name.eq_ignore_ascii_case("readme.md")
}
