//! The editions that `for-each` makes of a report.

use std::collections::BTreeSet;

use crate::diagnostic::{Diagnostic, Errors, Result};
use crate::options::Item;
use crate::run::Computed;
use crate::source::{Report, Variant};
use crate::values::{Value, is_listed};

/// Our own choice: more come from a column of patients or of measurements.
const MOST_EDITIONS: usize = 2000;
/// In characters, which leaves room for endings within the 255 bytes that file systems allow.
const LONGEST_FOLDER: usize = 50;
/// Windows allows no file of these names.
const RESERVED: &str = "con prn aux nul com1 com2 com3 com4 lpt1 lpt2 lpt3";

/// One for each value, in the order of the column's type. `shared` are the blocks that no edition changes.
pub fn editions(report: &Report, shared: &Computed) -> Result<Vec<Report>> {
    let (for_each, column) = shared.for_each(report)?;
    let mut values = column.levels();
    values.retain(|value| !value.is_missing() && !column.is_declared_total(value));
    if !(1..=MOST_EDITIONS).contains(&values.len()) {
        let message = format!(
            "`{}` has {} values, and a report can have 1 to {MOST_EDITIONS} editions",
            column.name,
            values.len()
        );
        let error = Diagnostic::error(message).at(&for_each.written);
        return Err(error
            .hint("name the column with the hospitals or areas")
            .into());
    }
    let (mut editions, mut taken) = (Vec::new(), BTreeSet::from(["index.html".to_owned()]));
    for (position, value) in values.into_iter().enumerate() {
        let mut edition = report.clone();
        edition.id = format!("{}/{}", report.id, folder(&value, &mut taken));
        let item = match &value {
            Value::Number(number) => Item::Number(*number),
            other => Item::Text(other.to_string()),
        };
        edition.parameters.insert(for_each.parameter.clone(), item);
        edition.variant = Some(Variant {
            name: value.to_string(),
            value,
            position,
        });
        editions.push(edition);
    }
    let mut chosen = for_each.chosen.iter();
    if let Some(wanted) = chosen.find(|wanted| !editions.iter().any(|own| is_named(own, wanted))) {
        let names = editions
            .iter()
            .filter_map(|own| Some(own.variant.as_ref()?.name.as_str()));
        let message = format!(
            "the report `{}` has no edition with {} = {wanted}",
            report.id, for_each.parameter
        );
        return Err(Diagnostic::error(message).suggest(wanted, names).into());
    }
    Ok(editions)
}

/// Whether the command line asks for this edition, or report.
pub fn is_chosen(report: &Report) -> bool {
    let chosen = report.for_each.as_ref().map_or(&[][..], |own| &own.chosen);
    chosen.is_empty() || chosen.iter().any(|wanted| is_named(report, wanted))
}

fn is_named(edition: &Report, wanted: &str) -> bool {
    edition
        .variant
        .as_ref()
        .is_some_and(|variant| variant.name == wanted)
        || edition
            .id
            .split_once('/')
            .is_some_and(|(_, folder)| folder == wanted)
}

/// The value as far as every file system allows it, and unlike those that are `taken` in any case of letters.
fn folder(value: &Value, taken: &mut BTreeSet<String>) -> String {
    let written = value.to_string();
    let letters = written
        .chars()
        .take(LONGEST_FOLDER)
        .map(|letter| match letter {
            '/' | '\\' | ':' | '*' | '?' | '"' | '<' | '>' | '|' => '-',
            _ if letter.is_control() => '-',
            _ => letter,
        });
    let mut name = String::from_iter(letters)
        .trim_matches(['.', ' '])
        .to_owned();
    let stem = name.split('.').next().unwrap_or_default().to_lowercase();
    if name.is_empty() || is_listed(&stem, RESERVED) {
        name.insert(0, '_');
    }
    let mut candidates = (1..).map(|number| match number {
        1 => name.clone(),
        _ => format!("{name}-{number}"),
    });
    candidates
        .find(|own| taken.insert(own.to_lowercase()))
        .unwrap_or_default()
}

/// Names the edition in each message that not all editions have.
pub fn name_in_messages(editions: &mut [(&Report, &mut Errors)]) {
    let mut common = editions
        .first()
        .map(|(_, errors)| errors.0.clone())
        .unwrap_or_default();
    common.retain(|found| editions.iter().all(|(_, errors)| errors.0.contains(found)));
    for (report, errors) in editions {
        let (Some(for_each), Some(variant)) = (&report.for_each, &report.variant) else {
            continue;
        };
        for found in errors.0.iter_mut().filter(|found| !common.contains(found)) {
            found.message += &format!(" (for {} = {})", for_each.parameter, variant.name);
        }
    }
}
