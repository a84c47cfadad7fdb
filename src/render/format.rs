//! The formats in which a report can be written.

use super::paths::PAGE;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Html,
    Pdf,
}

impl Format {
    /// In the order in which they are written.
    pub const ALL: [Self; 2] = [Self::Html, Self::Pdf];

    /// Those that this build of the program can write.
    pub const AVAILABLE: &[Self] = if cfg!(feature = "pdf") {
        &Self::ALL
    } else {
        &[Self::Html]
    };

    /// The name of the file in the folder of the report `id`.
    pub fn file_name(self, id: &str) -> String {
        match self {
            Self::Html => PAGE.to_owned(),
            Self::Pdf => format!("{}.pdf", id.replace('/', "-")),
        }
    }

    pub fn content_type(self) -> &'static str {
        match self {
            Self::Html => "text/html; charset=utf-8",
            Self::Pdf => "application/pdf",
        }
    }
}
