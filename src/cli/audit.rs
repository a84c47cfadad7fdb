//! `yearbook audit`. It prints true values, so it writes no file.

use serde_json::{Value as Json, json};

use super::selection::Selection;
use super::terminal;
use crate::diagnostic::Result;
use crate::disclosure::{Audit, Gap, HiddenCount, Place, Why};
use crate::document::{Publication, Purpose};
use crate::locale::as_whole;
use crate::run::{Progress, Resources};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// How to print the audit
    #[arg(long, value_enum, default_value = "text")]
    output: Output,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Output {
    Text,
    Json,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (book, progress) = (arguments.selection.open()?, Progress::on_terminal());
    let resources = Resources {
        cache: None,
        progress: &progress,
        traces_rows: false,
        printed: None,
    };
    let Publication { errors, audits, .. } =
        arguments
            .selection
            .publish(&book, resources, Purpose::Audit)?;
    drop(progress);
    terminal::report(&errors.into_warnings()?);
    let audits = Vec::from_iter(
        audits
            .iter()
            .map(|(reports, audit)| Named { reports, audit }),
    );
    terminal::print(&match arguments.output {
        Output::Text if audits.is_empty() => {
            "No report has [disclosure] rules, so nothing is hidden.\n".to_owned()
        }
        Output::Text => audits
            .iter()
            .map(Named::text)
            .collect::<Vec<_>>()
            .join("\n"),
        Output::Json => format!("{:#}\n", json(&audits)),
    })
}

/// An audit with the ids of its reports.
struct Named<'a> {
    reports: &'a [String],
    audit: &'a Audit,
}

impl Named<'_> {
    fn text(&self) -> String {
        let Audit {
            published,
            hidden,
            too_few,
            gaps,
        } = self.audit;
        let small = hidden
            .iter()
            .filter(|count| matches!(count.why, Why::Small(_)))
            .count();
        let mut lines = vec![
            format!(
                "Audit of {}. It holds true values: do not publish it.",
                self.reports.join(", ")
            ),
            format!(
                "{} of {} hidden: {small} small, and {} to protect those.",
                hidden.len(),
                terminal::count(*published, "count"),
                hidden.len() - small
            ),
            format!(
                "Small counts that readers can work out: {}.",
                hidden.iter().filter(|count| is_exposed(count)).count()
            ),
        ];
        for count in hidden {
            let mut places = count
                .places
                .iter()
                .map(|(report, place, _)| self.place(*report, place));
            lines.push(format!(
                "\n{}: {}",
                places.next().unwrap_or_default(),
                count.value
            ));
            lines.extend([self.why(&count.why), range(count)].map(|line| format!("  {line}")));
            lines.extend(places.map(|place| format!("  also in {place}")));
        }
        if !too_few.is_empty() {
            lines.push("\nNot given, for resting on too few events:".to_owned());
            lines.extend(
                too_few
                    .iter()
                    .map(|(report, place)| format!("  {}", self.place(*report, place))),
            );
        }
        let heading = if gaps.is_empty() {
            "\nNo other published value depends on a hidden count."
        } else {
            "\nNot covered by the proof:"
        };
        lines.push(heading.to_owned());
        for ((report, block, gap), columns) in gaps {
            let columns = if columns.is_empty() {
                String::new()
            } else {
                format!(" ({})", columns.join(", "))
            };
            lines.push(format!(
                "  {}, {block}{columns}: {}",
                self.reports[*report],
                described(*gap).1
            ));
        }
        lines.join("\n") + "\n"
    }

    fn place(&self, report: usize, Place { block, row, column }: &Place) -> String {
        let row = if row.is_empty() {
            String::new()
        } else {
            format!(" of {row}")
        };
        format!("{}, {block}: {column}{row}", self.reports[report])
    }

    fn why(&self, why: &Why) -> String {
        let name = |small: &Option<(usize, Place)>| {
            small.as_ref().map_or(
                "a small remainder, which no table has,".to_owned(),
                |(report, place)| format!("[{}]", self.place(*report, place)),
            )
        };
        match why {
            Why::Small(threshold) => format!("hidden for being below {threshold}"),
            Why::Subtraction(small) => format!(
                "hidden so that {} does not follow by subtraction",
                name(small)
            ),
            Why::Bounds(small) => format!(
                "hidden so that {} has more than one possible value",
                name(small)
            ),
        }
    }

    fn place_json(&self, report: usize, place: &Place) -> Json {
        json!({ "report": self.reports[report], "block": &*place.block, "row": &*place.row, "column": &*place.column })
    }

    fn count_json(&self, count: &HiddenCount) -> Json {
        let (reason, protects) = match &count.why {
            Why::Small(_) => ("small", &None),
            Why::Subtraction(small) => ("subtraction", small),
            Why::Bounds(small) => ("bounds", small),
        };
        json!({
            "places": Json::from_iter(count.places.iter().map(|(report, place, _)| self.place_json(*report, place))),
            "value": number(count.value),
            "reason": reason,
            "protects": protects.as_ref().map(|(report, place)| self.place_json(*report, place)),
            "lower": number(count.range.least),
            "upper": number(count.range.most),
            "may_be_wider": !count.range.is_whole,
        })
    }
}

fn is_exposed(count: &HiddenCount) -> bool {
    matches!(count.why, Why::Small(_)) && count.range.least == count.range.most
}

fn range(HiddenCount { range, .. }: &HiddenCount) -> String {
    let wider = if range.is_whole {
        ""
    } else {
        ", or a wider range"
    };
    match (range.least, range.most) {
        (least, most) if least == most && range.is_whole => {
            format!("readers can work out that it is {least}")
        }
        (least, f64::INFINITY) => format!("readers can derive {least} or more{wider}"),
        (least, most) => format!("readers can derive {least} to {most}{wider}"),
    }
}

/// The word for JSON, and the words for text.
fn described(gap: Gap) -> (&'static str, &'static str) {
    match gap {
        Gap::Leaning => (
            "estimate",
            "computed from data that have hidden counts, and not as a plain sum or rate",
        ),
        Gap::Selected => (
            "selection",
            "rows were picked by counts of which some are hidden",
        ),
        Gap::Waived => (
            "public",
            "marked as public, but computed from hidden counts",
        ),
        Gap::Unlinked => (
            "unlinked",
            "counts that are no plain sums of rows, and so are protected only within their table",
        ),
        Gap::People => ("people", "a row for each person, which readers can count"),
        Gap::Claim => ("claim", "a claim reads its true values"),
    }
}

/// Infinity becomes `null`.
fn number(value: f64) -> Json {
    as_whole(value).map_or_else(|| value.into(), Json::from)
}

fn json(audits: &[Named<'_>]) -> Json {
    let (mut hidden, mut too_few, mut uncovered) = (Vec::new(), Vec::new(), Vec::new());
    for named in audits {
        hidden.extend(
            named
                .audit
                .hidden
                .iter()
                .map(|count| named.count_json(count)),
        );
        too_few.extend(
            named
                .audit
                .too_few
                .iter()
                .map(|(report, place)| named.place_json(*report, place)),
        );
        for ((report, block, gap), columns) in &named.audit.gaps {
            uncovered.push(json!({ "report": named.reports[*report], "block": &**block, "columns": columns, "reason": described(*gap).0 }));
        }
    }
    let reports = Vec::from_iter(audits.iter().flat_map(|named| named.reports));
    json!({ "format": 1, "reports": reports, "hidden": hidden, "too_few": too_few, "uncovered": uncovered })
}
