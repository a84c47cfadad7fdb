//! The outcome of a comparison, for people and for programs.

use std::collections::BTreeMap;

use serde_json::json;

use super::compare::{Change, Differences, Standing};
use crate::book::{CONFIG_FILE, join};
use crate::diagnostic::{Diagnostic, Severity};
use crate::escape;
use crate::locale::Locale;

/// More lines than these push the worst change out of view.
const MOST_LINES: usize = 100;
/// The same for each kind of change that passes.
const MOST_NOTES: usize = 25;

pub struct Outcome<'a> {
    pub reports: &'a [String],
    pub differences: &'a Differences,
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
        .position(|change| change.is_of_curve && change.part() > 0)
        .filter(|&first| first > 0);
    &changes[..before_curves.unwrap_or(changes.len()).min(MOST_LINES)]
}

/// What passes comes first, so that what fails stays in view.
pub fn text(differences: &Differences, all: bool) -> String {
    notes(&differences.notes, all) + &changes(&differences.changes, all)
}

fn entry(change: &Change) -> String {
    format!("  {}: {}\n", change.place(), line(change))
}

fn title_of_note(note: &Change) -> &'static str {
    match note.standing {
        Standing::Reworded => "Reworded",
        Standing::Dropped => "Locked, but no longer printed",
        Standing::Fails | Standing::Unseen => "Changed, but printed as before",
        Standing::Restyled | Standing::Redrawn => "Looks different, with the same results",
    }
}

fn notes(notes: &[Change], all: bool) -> String {
    let mut groups = BTreeMap::<_, Vec<&Change>>::new();
    for note in notes {
        groups
            .entry(note.standing.min(Standing::Restyled))
            .or_default()
            .push(note);
    }
    let mut text = String::new();
    for group in groups.values_mut() {
        group.sort_by_key(|note| (&note.report, &note.file, note.line));
        let shown = if all {
            group.len()
        } else {
            group.len().min(MOST_NOTES)
        };
        text += &format!("{}:\n", title_of_note(group[0]));
        text.extend(group[..shown].iter().map(|note| entry(note)));
        if shown < group.len() {
            text += &format!(
                "  … and {} more, which `--all` lists\n",
                group.len() - shown
            );
        }
        text.push('\n');
    }
    text
}

/// Verdicts, then the text, then the exhibits; each under their causes, with that of the worst change first.
fn changes(changes: &[Change], all: bool) -> String {
    let shown = if all { changes } else { worst(changes) };
    let (mut text, mut last_heading) = (String::new(), String::new());
    for part in shown.chunk_by(|a, b| a.part() == b.part()) {
        let mut groups: Vec<(String, String)> = Vec::new();
        for change in part {
            let heading = format!(
                "Report {}; cause: {}",
                change.report,
                change.cause(&Locale::default())
            );
            match groups.iter_mut().find(|(known, _)| *known == heading) {
                Some((_, lines)) => lines.push_str(&entry(change)),
                None => groups.push((heading, entry(change))),
            }
        }
        for (heading, lines) in groups {
            if heading != last_heading {
                text += &format!("{}{heading}\n", if text.is_empty() { "" } else { "\n" });
            }
            text += &lines;
            last_heading = heading;
        }
    }
    text.extend((!text.is_empty()).then_some('\n'));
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
        let status = if self.has_error() {
            "error"
        } else if self.differences.changes.is_empty() && self.faults.is_empty() {
            "same"
        } else {
            "different"
        };
        let (mut claims, mut errors) = (Vec::new(), Vec::new());
        for fault in self.faults {
            if is_false_claim(fault) {
                claims.push(fault_as_json(fault));
            } else {
                errors.push(fault_as_json(fault));
            }
        }
        let notes = Vec::from_iter(self.differences.notes.iter().map(note_as_json));
        let outcome = json!({
            "format": 1,
            "status": status,
            "changes": self.differences.changes,
            "false_claims": claims,
            "errors": errors,
            "notes": notes,
        });
        format!("{outcome:#}\n")
    }

    /// A test case for each report, and one for each false claim or error.
    pub fn junit(&self) -> String {
        let mut cases = Vec::new();
        for id in self.reports {
            cases.push(report_case(id, &self.differences.changes));
        }
        cases.extend(self.faults.iter().map(fault_case));
        let totals = format!(
            "tests=\"{}\" failures=\"{}\" errors=\"{}\"",
            cases.len(),
            count_with(&cases, "<failure "),
            count_with(&cases, "<error ")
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
        let mut text = String::new();
        for fault in self.faults {
            text.push_str(&Annotation::of_fault(fault).command(folder));
        }
        for change in worst(&self.differences.changes) {
            text.push_str(&Annotation::of_change(change).command(folder));
        }
        for note in self.differences.notes.iter().take(MOST_NOTES) {
            text.push_str(&Annotation::of_note(note).command(folder));
        }
        text
    }
}

fn is_false_claim(fault: &Diagnostic) -> bool {
    fault.severity == Severity::Mismatch
}

fn fault_as_json(fault: &Diagnostic) -> serde_json::Value {
    let (file, line) = fault
        .place
        .as_ref()
        .map(|place| (&place.file, place.line))
        .unzip();
    json!({ "file": file, "line": line, "message": fault.message, "hint": fault.hint })
}

fn note_as_json(note: &Change) -> serde_json::Value {
    let mut json = json!(note);
    json["reason"] = json!(note.standing);
    json
}

fn report_case(id: &str, all: &[Change]) -> String {
    let own: Vec<Change> = all
        .iter()
        .filter(|change| change.report == id)
        .cloned()
        .collect();
    match own.first() {
        Some(worst) => test_case(
            id,
            &test_failure("failure", &line(worst), &changes(&own, true)),
        ),
        None => test_case(id, ""),
    }
}

fn fault_case(fault: &Diagnostic) -> String {
    let tag = if is_false_claim(fault) {
        "failure"
    } else {
        "error"
    };
    let name = fault
        .place
        .as_ref()
        .map_or_else(|| "book".to_owned(), ToString::to_string);
    test_case(
        &name,
        &test_failure(tag, &fault.message, &fault.render(false)),
    )
}

fn test_case(name: &str, content: &str) -> String {
    let name = escape::markup(name);
    format!("    <testcase classname=\"yearbook\" name=\"{name}\">{content}</testcase>\n")
}

fn test_failure(tag: &str, message: &str, details: &str) -> String {
    let (message, details) = (escape::markup(message), escape::markup(details));
    format!("<{tag} message=\"{message}\">{details}</{tag}>")
}

fn count_with(cases: &[String], tag: &str) -> usize {
    cases.iter().filter(|case| case.contains(tag)).count()
}

/// What GitHub shows beside a line of a file.
struct Annotation<'a> {
    file: &'a str,
    line: usize,
    level: &'static str,
    title: &'static str,
    message: String,
}

impl<'a> Annotation<'a> {
    fn of_fault(fault: &'a Diagnostic) -> Self {
        let (file, line) = match &fault.place {
            Some(place) => (place.file.as_str(), place.line),
            None => (CONFIG_FILE, 1),
        };
        let title = if is_false_claim(fault) {
            "A claim is false"
        } else {
            "The book cannot be checked"
        };
        let message = match &fault.hint {
            Some(hint) => format!("{}\n{hint}", fault.message),
            None => fault.message.clone(),
        };
        Self {
            file,
            line,
            level: "error",
            title,
            message,
        }
    }

    fn of_change(change: &'a Change) -> Self {
        let cause = change.cause(&Locale::default());
        Self {
            file: &change.file,
            line: change.line,
            level: "error",
            title: "A published value differs from the lock",
            message: format!("{}\nCause: {cause}", line(change)),
        }
    }

    fn of_note(note: &'a Change) -> Self {
        Self {
            file: &note.file,
            line: note.line,
            level: "notice",
            title: title_of_note(note),
            message: line(note),
        }
    }

    fn command(&self, folder: &str) -> String {
        format!(
            "::{} file={},line={},title={}::{}\n",
            self.level,
            escaped_property(&join(folder, self.file)),
            self.line.max(1),
            escaped_property(self.title),
            escaped_data(&self.message)
        )
    }
}

fn escaped_data(text: &str) -> String {
    text.replace('%', "%25")
        .replace('\r', "%0D")
        .replace('\n', "%0A")
}

fn escaped_property(text: &str) -> String {
    escaped_data(text).replace(':', "%3A").replace(',', "%2C")
}
