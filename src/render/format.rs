//! The formats in which a report can be written.

use clap::ValueEnum;

use super::paths::PAGE;
use crate::book::Config;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Html,
    Pdf,
    #[value(alias = "word")]
    Docx,
    #[value(alias = "excel")]
    Xlsx,
}

impl Format {
    /// In the order in which they are written.
    pub const ALL: [Self; 4] = [Self::Html, Self::Pdf, Self::Docx, Self::Xlsx];

    /// Those of `[build] formats`, or else HTML and, if this build of the program can write it, PDF.
    pub fn of(config: &Config) -> Vec<Self> {
        let mut names = config.build.list::<&str>("formats");
        if names.is_empty() {
            names.push("html");
            names.extend(cfg!(feature = "pdf").then_some("pdf"));
        }
        Self::ALL
            .into_iter()
            .filter(|own| names.contains(&own.extension()))
            .collect()
    }

    pub fn extension(self) -> &'static str {
        ["html", "pdf", "docx", "xlsx"][self as usize]
    }

    /// As readers know it.
    pub fn name(self) -> &'static str {
        ["HTML", "PDF", "Word", "Excel"][self as usize]
    }

    /// The name of the file in the folder of the report `id`.
    pub fn file_name(self, id: &str) -> String {
        match self {
            Self::Html => PAGE.to_owned(),
            _ => format!("{}.{}", id.replace('/', "-"), self.extension()),
        }
    }

    pub fn content_type(self) -> &'static str {
        match self {
            Self::Html => "text/html; charset=utf-8",
            Self::Pdf => "application/pdf",
            Self::Docx => "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
            Self::Xlsx => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        }
    }
}
