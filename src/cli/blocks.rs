//! `yearbook blocks`. It prints Markdown, and the reference pages are the same text.

use std::fmt::Write;

use super::terminal;
use crate::blocks::api::{Kind, ResultTable};
use crate::blocks::{kind_named, kinds};
use crate::book::{REPORT_KEYS, SECTIONS};
use crate::diagnostic::{Diagnostic, Result};
use crate::options::{Key, Need};
use crate::prose::FILTERS;

#[derive(clap::Args)]
pub struct Arguments {
    /// A kind, to print its options, results and example; or `settings` or `filters`
    kind: Option<String>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    terminal::print(&match arguments.kind.as_deref() {
        None => overview(),
        Some("settings") => settings(),
        Some("filters") => filters(),
        Some(name) => match kind_named(name) {
            Some(kind) => page(kind),
            None => {
                let error = Diagnostic::error(format!("unknown block kind `{name}`"));
                return Err(error.suggest(name, kinds().map(|kind| kind.name)).into());
            }
        },
    })
}

fn overview() -> String {
    let lines: String = kinds()
        .map(|kind| format!("{:<12} {}\n", kind.name, kind.summary))
        .collect();
    format!("{lines}\n`yearbook blocks KIND` prints a kind's options, results and example.\n")
}

fn page(kind: &Kind) -> String {
    let mut text = format!("# {}\n\n{}\n", kind.name, kind.summary);
    section(&mut text, "Keys", &keys(kind.own_keys(), ""));
    let mut common = keys(kind.common_keys(), "");
    if kind.layout_keys().count() > kind.own_keys().filter(|key| key.is_layout).count() {
        common += "\nIts tables also take the keys that lay out a `table`, such as `totals`. Its figures take those that any `figure` has, such as `highlight`.\n";
    }
    section(&mut text, "Common keys", &common);
    section(
        &mut text,
        "Results",
        &kind.tables.iter().map(result_entry).collect::<String>(),
    );
    let exhibits: String = kind
        .exhibits
        .iter()
        .map(|exhibit| format!("- `{}`: {}\n", exhibit.name, exhibit.help))
        .collect();
    section(
        &mut text,
        if kind.exhibits.len() > 1 {
            "Exhibits, the usual one first"
        } else {
            "Exhibit"
        },
        &exhibits,
    );
    section(
        &mut text,
        "Example",
        &format!(
            "````markdown\n{}\n````\n",
            kind.example.replace("\r\n", "\n").trim()
        ),
    );
    text
}

fn result_entry(table: &ResultTable) -> String {
    let columns: String = table
        .columns
        .iter()
        .map(|(names, help)| format!("  - `{}`: {help}\n", names.replace(", ", "`, `")))
        .collect();
    format!("- **`{}`**: {}\n{columns}", table.name, table.help)
}

fn settings() -> String {
    let mut text =
        "# Settings\n\nThe keys of `book.toml` and of a report's front matter.\n".to_owned();
    for table in SECTIONS {
        section(
            &mut text,
            &format!("`[{}]`", table.name),
            format!(
                "{}\n\n{}",
                table.help,
                keys(table.takes.inner_keys().iter(), "")
            )
            .trim_end(),
        );
    }
    section(
        &mut text,
        "Front matter",
        &format!(
            "Where `[book]` has the same key, that is the default.\n\n{}",
            keys(REPORT_KEYS.iter(), "")
        ),
    );
    text
}

fn filters() -> String {
    let lines: String = FILTERS
        .iter()
        .map(|(call, help)| format!("- `{call}`: {help}\n"))
        .collect();
    format!(
        "# Filters\n\nFor values in prose, as in `{{{{ ny.phi | num(2) }}}}`. Jinja's other filters work too, except `safe`, `escape` and `format`.\n\n{lines}"
    )
}

fn section(text: &mut String, heading: &str, content: &str) {
    if !content.is_empty() {
        writeln!(text, "\n## {heading}\n\n{}", content.trim_end()).ok();
    }
}

fn keys(declared: impl Iterator<Item = &'static Key>, indent: &str) -> String {
    declared.map(|key| key_entry(key, indent)).collect()
}

fn key_entry(key: &'static Key, indent: &str) -> String {
    let need = match key.need {
        Need::Required => "; required".to_owned(),
        Need::Optional => String::new(),
        Need::Default(value) => format!("; default `{}`", value.replace('\'', "\"")),
    };
    let inner = keys(key.takes.inner_keys().iter(), &format!("{indent}  "));
    format!(
        "{indent}- **`{}`** ({}{need}): {}\n{inner}",
        key.name, key.takes, key.help
    )
}
