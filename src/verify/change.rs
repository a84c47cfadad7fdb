//! One published value that differs between two locks.

use serde::Serialize;

use crate::locale::{Locale, Text};

/// The size of a change that is not one of numbers. No two numbers differ by more than twice the larger.
pub const LARGEST_SIZE: f64 = 2.0;

/// Worst first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// A unit's verdict.
    Flag,
    Removed,
    Added,
    /// What is printed.
    #[default]
    Changed,
    /// Only digits that are not printed, but by more than the tolerance.
    Unprinted,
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
    /// The report's language, or the rules of `[disclosure]`.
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
    /// The relative size of the change, for the order.
    #[serde(skip)]
    pub size: f64,
}

impl Cause {
    pub fn text(&self) -> Text {
        match self {
            Cause::DataFile { name } => Text::phrase("cause-data").with("name", name.as_str()),
            Cause::Block { name } => Text::phrase("cause-block").with("name", name.as_str()),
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
    /// Whether it is a point in one of a figure's further tables, which follow from the main one.
    pub fn is_of_curve(&self) -> bool {
        !self.table.is_empty() && self.kind != Kind::Flag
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
            ("", "") if self.column.is_empty() => format!("report {}", self.report),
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
            (None, new) => labelled("new", new.as_deref().unwrap_or_default()),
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
