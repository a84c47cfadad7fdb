//! `yearbook explain`.

use std::rc::Rc;

use super::selection::Selection;
use super::terminal;
use crate::diagnostic::{Diagnostic, Result, Severity};
use crate::document::{Edition, Inline, Proof, Source, numbers_in};
use crate::locale::Locale;
use crate::verify::trail::{self, MOST_RANGES, Part, Tracer};

/// Of further places, only the lines are listed.
const MOST_TRAILS: usize = 5;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// The number as the report prints it, such as 1.34
    #[arg(long, value_name = "PRINTED", allow_hyphen_values = true)]
    value: String,
    /// Only where it stands in this line of the report, or in the exhibit that does
    #[arg(long, value_name = "N")]
    line: Option<usize>,
    /// Explain every place, and list every line of the data
    #[arg(long)]
    all: bool,
    /// Turn [disclosure] off
    #[arg(long)]
    show_hidden: bool,
}

/// A place where the value is printed.
struct Found {
    heading: String,
    /// Empty if there are too many places to explain this one.
    parts: Vec<Rc<Part>>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let book = arguments.selection.open()?;
    let (mut editions, mut diagnostics) = arguments
        .selection
        .editions_for_review(&book, arguments.show_hidden)?;
    // A false claim is a good reason to ask where a number comes from.
    diagnostics
        .0
        .retain(|own| own.severity > Severity::Mismatch);
    diagnostics.finish()?;
    let mut found = Vec::new();
    for edition in &mut editions {
        add_computed(edition, arguments, &mut found);
        add_typed(edition, arguments, &mut found);
    }
    if found.is_empty() {
        let line = arguments
            .line
            .map(|line| format!(" in line {line}"))
            .unwrap_or_default();
        let error = Diagnostic::error(format!("no report prints `{}`{line}", arguments.value));
        return Err(error
            .hint("write the number as the page has it, with all its digits and its decimal mark")
            .into());
    }
    terminal::print(&text(&found))?;
    if found.iter().any(|own| own.parts.is_empty()) {
        terminal::say("`--line N` or `--all` explains the other places");
    }
    Ok(())
}

impl Arguments {
    /// The whole text, or one number in it.
    fn asks_for(&self, printed: &str, line: usize) -> bool {
        let (wanted, printed) = (as_typed(&self.value), as_typed_apart(printed));
        let mut numbers = numbers_in(&printed).into_iter().flat_map(|own| {
            let has_sign = printed[..own.start].ends_with('-');
            let per_cent = printed[own.end..]
                .trim_start()
                .starts_with('%')
                .then_some("%");
            let number = as_typed(&printed[own.start - usize::from(has_sign)..own.end]);
            [number.clone() + per_cent.unwrap_or_default(), number]
        });
        self.line.is_none_or(|own| own == line)
            && (as_typed(&printed) == wanted || numbers.any(|own| own == wanted))
    }
}

/// With the signs that a keyboard has.
fn as_typed_apart(text: &str) -> String {
    text.replace('−', "-")
}

/// The same without spaces.
fn as_typed(text: &str) -> String {
    as_typed_apart(text)
        .replace('’', "'")
        .replace(char::is_whitespace, "")
}

fn add_computed(edition: &mut Edition, arguments: &Arguments, found: &mut Vec<Found>) {
    let mut numbers = trail::mark(&mut edition.document);
    numbers.extend(trail::in_figures(
        &edition.document,
        &edition.report.rules.marker,
    ));
    let english = Locale::default();
    let mut tracer = Tracer::new(
        edition,
        &english,
        if arguments.all {
            usize::MAX
        } else {
            MOST_RANGES
        },
    );
    for number in &numbers {
        let place = tracer.place(number);
        if let Some(place) = place.filter(|own| arguments.asks_for(&number.printed, own.line())) {
            let is_explained = arguments.all || found.len() < MOST_TRAILS;
            found.push(Found {
                heading: format!(
                    "{} in report {}, at {place:?}",
                    number.printed, edition.report.id
                ),
                parts: if is_explained {
                    tracer.trail(number)
                } else {
                    Vec::new()
                },
            });
        }
    }
}

fn add_typed(edition: &Edition, arguments: &Arguments, found: &mut Vec<Found>) {
    let (document, english) = (&edition.document, Locale::default());
    for passage in &document.passages {
        let place = match &passage.source {
            Source::Text(written) | Source::Key(written) => written.spans.first(),
            _ => passage
                .exhibit
                .and_then(|own| Some(&document.exhibits[own].origin.as_ref()?.placed_at)),
        };
        let wanted = arguments
            .value
            .trim_end_matches(['%', ' '])
            .trim_start_matches('-');
        let is_in_line = |line| arguments.line.is_none_or(|own| own == line);
        if let Some(place) =
            place.filter(|own| is_in_line(own.line()) && has_typed(&passage.words, wanted))
        {
            let mut part = Part::default();
            part.add("Source".to_owned(), english.phrase("review-typed"));
            part.add("Passage".to_owned(), document.plain(&passage.words));
            found.push(Found {
                heading: format!("{wanted} in report {}, at {place:?}", edition.report.id),
                parts: vec![part.into()],
            });
        }
    }
}

fn has_typed(words: &[Inline], wanted: &str) -> bool {
    words.iter().any(|word| match word {
        Inline::Number(Proof::Typed, text) => as_typed(text) == as_typed(wanted),
        Inline::Styled(_, inner) | Inline::Link(_, inner) => has_typed(inner, wanted),
        _ => false,
    })
}

fn text(found: &[Found]) -> String {
    let (mut text, mut shown) = (String::new(), Vec::new());
    for Found { heading, parts } in found {
        text += &format!("{heading}\n");
        for part in parts {
            if !part.code.is_empty() && shown.contains(&part) {
                text += &format!("\n  {}: as above\n", part.title);
            } else {
                text += &part_as_text(part);
                shown.push(part);
            }
        }
        text.extend((!parts.is_empty()).then_some('\n'));
    }
    // The data must not steer the terminal.
    text.replace(|sign: char| sign.is_control() && sign != '\n', " ")
}

fn part_as_text(part: &Part) -> String {
    let (mut text, indent) = match part.title.as_str() {
        "" => (String::new(), "  "),
        title => (format!("\n  {title}\n"), "    "),
    };
    let lines = part.facts.iter().flat_map(|(label, fact)| {
        let labels = [label.as_str()].into_iter().chain(std::iter::repeat(""));
        labels
            .zip(fact.lines())
            .map(|(label, line)| vec![label.to_owned(), line.to_owned()])
    });
    text += &aligned(&Vec::from_iter(lines), indent);
    text.extend(part.code.lines().map(|line| format!("{indent}| {line}\n")));
    text + &aligned(&part.table, &format!("{indent}| "))
}

fn aligned(rows: &[Vec<String>], indent: &str) -> String {
    let count = rows.first().map_or(0, Vec::len);
    let widths = Vec::from_iter((0..count).map(|at| {
        rows.iter()
            .map(|row| row[at].chars().count())
            .max()
            .unwrap_or(0)
    }));
    let mut text = String::new();
    for row in rows {
        let cells = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{cell:width$}"));
        text += &format!("{indent}{}\n", Vec::from_iter(cells).join("  ").trim_end());
    }
    text
}
