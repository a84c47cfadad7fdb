//! The outcome of a comparison, for people and for programs.

use std::collections::BTreeMap;

use serde_json::json;

use super::Change;
use crate::diagnostic::{Diagnostic, Severity};
use crate::escape;
use crate::locale::Locale;

/// More lines than these push the worst change out of view.
const MOST_LINES: usize = 100;

pub struct Outcome<'a> {
    pub reports: &'a [String],
    pub changes: &'a [Change],
    /// False claims, and the errors that kept the book from being built.
    pub faults: &'a [Diagnostic],
}

fn line(change: &Change) -> String {
    let line = format!("{}: {}", change.subject(), change.movement());
    line.replace(char::is_control, " ")
}

/// The points of curves are left out, unless there is nothing else.
fn worst(changes: &[Change]) -> &[Change] {
    let before_curves = changes
        .iter()
        .position(Change::is_of_curve)
        .filter(|&first| first > 0);
    &changes[..before_curves.unwrap_or(changes.len()).min(MOST_LINES)]
}

/// The changes under their causes; the cause of the worst change comes first.
pub fn text(changes: &[Change], all: bool) -> String {
    let shown = if all { changes } else { worst(changes) };
    let mut groups: Vec<(String, String)> = Vec::new();
    for change in shown {
        let heading = format!(
            "Report {}; cause: {}",
            change.report,
            change.cause(&Locale::default())
        );
        let entry = format!("  {}: {}\n", change.place(), line(change));
        match groups.iter_mut().find(|(known, _)| *known == heading) {
            Some((_, lines)) => lines.push_str(&entry),
            None => groups.push((heading, entry)),
        }
    }
    let mut text: String = groups
        .iter()
        .map(|(heading, lines)| format!("{heading}\n{lines}\n"))
        .collect();
    let mut rest: BTreeMap<(&str, &str), usize> = BTreeMap::new();
    for change in &changes[shown.len()..] {
        *rest
            .entry((
                &change.report,
                if change.exhibit.is_empty() {
                    "text"
                } else {
                    &change.exhibit
                },
            ))
            .or_default() += 1;
    }
    if !rest.is_empty() {
        let counts: Vec<String> = rest
            .iter()
            .take(MOST_LINES)
            .map(|((report, exhibit), count)| format!("{count} in {report}/{exhibit}"))
            .collect();
        text.push_str(&format!(
            "Lesser changes, which `--all` lists: {}\n\n",
            counts.join(", ")
        ));
    }
    text
}

impl Outcome<'_> {
    fn has_error(&self) -> bool {
        self.faults
            .iter()
            .any(|fault| fault.severity > Severity::Mismatch)
    }

    pub fn json(&self) -> String {
        let faults = |are_claims: bool| -> Vec<serde_json::Value> {
            let wanted = self
                .faults
                .iter()
                .filter(|fault| (fault.severity == Severity::Mismatch) == are_claims);
            let entry = |fault: &Diagnostic| {
                let (file, line) = fault
                    .place
                    .as_ref()
                    .map(|place| (&place.file, place.line))
                    .unzip();
                json!({ "file": file, "line": line, "message": fault.message, "hint": fault.hint })
            };
            wanted.map(entry).collect()
        };
        let status = match self.changes.len() + self.faults.len() {
            _ if self.has_error() => "error",
            0 => "same",
            _ => "different",
        };
        let outcome = json!({ "format": 1, "status": status, "changes": self.changes, "false_claims": faults(true), "errors": faults(false) });
        format!("{outcome:#}\n")
    }

    /// A test case for each report, and one for each false claim or error.
    pub fn junit(&self) -> String {
        let case = |name: &str, fault: Option<(&str, String, String)>| {
            let fault = fault.map(|(tag, message, details)| {
                format!(
                    "<{tag} message=\"{}\">{}</{tag}>",
                    escape::markup(&message),
                    escape::markup(&details)
                )
            });
            format!(
                "    <testcase classname=\"yearbook\" name=\"{}\">{}</testcase>\n",
                escape::markup(name),
                fault.unwrap_or_default()
            )
        };
        let of_report = |id: &String| {
            let changes: Vec<Change> = self
                .changes
                .iter()
                .filter(|change| change.report == *id)
                .cloned()
                .collect();
            case(
                id,
                changes
                    .first()
                    .map(|worst| ("failure", line(worst), text(&changes, true))),
            )
        };
        let of_fault = |fault: &Diagnostic| {
            let tag = if fault.severity == Severity::Mismatch {
                "failure"
            } else {
                "error"
            };
            let name = fault
                .place
                .as_ref()
                .map_or_else(|| "book".to_owned(), ToString::to_string);
            case(
                &name,
                Some((tag, fault.message.clone(), fault.render(false))),
            )
        };
        let cases: Vec<String> = self
            .reports
            .iter()
            .map(of_report)
            .chain(self.faults.iter().map(of_fault))
            .collect();
        let count = |tag: &str| cases.iter().filter(|case| case.contains(tag)).count();
        let totals = format!(
            "tests=\"{}\" failures=\"{}\" errors=\"{}\"",
            cases.len(),
            count("<failure "),
            count("<error ")
        );
        let suite = format!(
            "  <testsuite name=\"yearbook check\" {totals}>\n{}  </testsuite>\n",
            cases.concat()
        );
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n{suite}</testsuites>\n"
        )
    }

    /// `folder` leads from where the command runs to the book, since annotations need paths in the repository.
    pub fn github(&self, folder: &str) -> String {
        let data = |text: &str| {
            text.replace('%', "%25")
                .replace('\r', "%0D")
                .replace('\n', "%0A")
        };
        let annotation = |file: &str, line: usize, title: &str, message: &str| {
            let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
            let file = property(&crate::book::join(folder, file));
            format!(
                "::error file={file},line={},title={}::{}\n",
                line.max(1),
                property(title),
                data(message)
            )
        };
        let of_fault = |fault: &Diagnostic| {
            let (file, line) = fault
                .place
                .as_ref()
                .map_or((crate::book::CONFIG_FILE, 1), |place| {
                    (&place.file, place.line)
                });
            let title = if fault.severity == Severity::Mismatch {
                "A claim is false"
            } else {
                "The book cannot be checked"
            };
            annotation(
                file,
                line,
                title,
                &[Some(&*fault.message), fault.hint.as_deref()]
                    .into_iter()
                    .flatten()
                    .collect::<Vec<_>>()
                    .join("\n"),
            )
        };
        let of_change = |change: &Change| {
            let message = format!(
                "{}\nCause: {}",
                line(change),
                change.cause(&Locale::default())
            );
            annotation(
                &change.file,
                change.line,
                "A published value differs from the lock",
                &message,
            )
        };
        self.faults
            .iter()
            .map(of_fault)
            .chain(worst(self.changes).iter().map(of_change))
            .collect()
    }
}
