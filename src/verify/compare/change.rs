//! One published thing that differs between two locks.

use serde::Serialize;

use crate::locale::{Locale, Text};
use crate::verify::lock::LOCK_FILE;

/// The size of a change that is not one of numbers. No two numbers differ by more than twice the larger.
pub const LARGEST_SIZE: f64 = 2.0;

/// Worst first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// A unit's verdict, or a conclusion in the text.
    Flag,
    Removed,
    Added,
    /// What is printed.
    #[default]
    Changed,
    /// Only digits that are not printed, but by more than the tolerance.
    Unprinted,
}

/// Whether a change fails a check.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Standing {
    #[default]
    Fails,
    /// A value has changed, but the pages have not.
    Unseen,
    /// The author has changed the words.
    Reworded,
    /// A locked value is no longer printed.
    Dropped,
    /// Readers see it, but no result has moved.
    Restyled,
    /// The program draws the same results in another way.
    Redrawn,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Cause {
    DataFile {
        name: String,
    },
    Block {
        name: String,
    },
    Parameter {
        name: String,
        old: String,
        new: String,
    },
    /// The text of this file.
    Text {
        name: String,
    },
    /// Such as the report's language, or the rules of `[disclosure]`.
    Setting {
        name: String,
    },
    ToolVersion {
        old: String,
        new: String,
    },
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Change {
    pub report: String,
    pub kind: Kind,
    pub file: String,
    pub line: usize,
    /// The exhibit's label; empty in prose.
    pub exhibit: String,
    /// "Figure 2".
    pub exhibit_name: String,
    /// Which of a figure's further tables, such as its limits; empty for the main one.
    pub table: String,
    pub row: String,
    /// In prose, the expression.
    pub column: String,
    pub old: Option<String>,
    pub new: Option<String>,
    pub causes: Vec<Cause>,
    /// What readers know it by: the heading of its column, or in prose of its section.
    #[serde(skip)]
    pub heading: String,
    /// The heading of its chart, if the figure has several.
    #[serde(skip)]
    pub chart: String,
    /// The relative size of the change, for the order.
    #[serde(skip)]
    pub size: f64,
    #[serde(skip)]
    pub standing: Standing,
    /// Whether it is in one of a figure's further tables, which format 1 does not tell from curves.
    #[serde(skip)]
    pub is_of_curve: bool,
    /// Whether it is one of the page as a whole.
    #[serde(skip)]
    pub is_of_page: bool,
    /// The index of the pair of passages that it lies in.
    #[serde(skip)]
    pub pair: Option<usize>,
}

impl Cause {
    pub fn text(&self) -> Text {
        match self {
            Cause::DataFile { name } => Text::phrase("cause-data").with("name", name.as_str()),
            Cause::Block { name } => Text::phrase("cause-block").with("name", name.as_str()),
            Cause::Text { name } => Text::phrase("cause-text").with("name", name.as_str()),
            Cause::Parameter { name, old, new } => {
                Text::phrase("cause-parameter").with("name", format!("{name} ({old} → {new})"))
            }
            Cause::Setting { name } => Text::phrase("cause-setting").with("name", name.as_str()),
            Cause::ToolVersion { old, new } => {
                Text::phrase("cause-version").with("name", format!("{old} → {new}"))
            }
        }
    }
}

impl Change {
    /// Verdicts come first, then the text, then the exhibits, and last the points of curves.
    pub fn part(&self) -> u8 {
        match self.kind {
            Kind::Flag => 0,
            _ if self.is_of_curve => 3,
            _ if self.exhibit.is_empty() => 1,
            _ => 2,
        }
    }

    pub(super) fn rank(&self) -> (u8, Standing, Kind) {
        (self.part(), self.standing.max(Standing::Unseen), self.kind)
    }

    pub fn place(&self) -> String {
        if self.line == 0 {
            self.file.clone()
        } else {
            format!("{}:{}", self.file, self.line)
        }
    }

    /// "Figure 2 (fig-ny), St. Peters, estimate".
    pub fn subject(&self) -> String {
        let exhibit = match (self.exhibit_name.as_str(), self.exhibit.as_str()) {
            ("", "") if self.is_of_page || self.file == LOCK_FILE => {
                format!("report {}", self.report)
            }
            ("", "") => "text".to_owned(),
            ("", label) => label.to_owned(),
            (name, label) => format!("{name} ({label})"),
        };
        let parts = [&exhibit, &self.table, &self.row, &self.column];
        parts
            .into_iter()
            .filter(|part| !part.is_empty())
            .map(String::as_str)
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// "0.30 → 0.40".
    pub fn movement(&self) -> String {
        match (&self.old, &self.new) {
            (Some(old), Some(new)) if self.kind == Kind::Unprinted => {
                format!("{old} → {new} (prints the same)")
            }
            (Some(old), Some(new)) => format!("{old} → {new}"),
            (Some(old), None) => labelled("removed", old),
            (None, Some(new)) => labelled("new", new),
            (None, None) => "changed".to_owned(),
        }
    }

    pub fn cause(&self, locale: &Locale) -> String {
        if self.causes.is_empty() {
            return locale.phrase("cause-none");
        }
        self.causes
            .iter()
            .map(|cause| locale.text(&cause.text()))
            .collect::<Vec<_>>()
            .join("; ")
    }
}

fn labelled(word: &str, value: &str) -> String {
    if value.is_empty() {
        word.to_owned()
    } else {
        format!("{word}: {value}")
    }
}
