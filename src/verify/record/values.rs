//! The values in the text.

use std::collections::BTreeMap;

use super::hashes::{DIGITS, brief, place, reads};
use crate::disclosure::Protection;
use crate::document::Edition;
use crate::locale::to_digits;
use crate::prose::{InlineValue, Run};
use crate::table::fingerprint::{hash, mix};
use crate::values::Value;
use crate::verify::lock::Prose;

pub fn of(edition: &Edition) -> Vec<Prose> {
    let protection = &edition.computed.protection;
    let values = edition.document.values.iter();
    let mut values = Vec::from_iter(values.map(|value| recorded(value, protection)));
    number_turns(&mut values);
    values
}

fn recorded(value: &InlineValue, protection: &Protection) -> Prose {
    let runs = value.origin.runs();
    let columns = runs.chunk_by(Run::is_of_same_column);
    let mut recorded = Prose {
        expression: value.expression.clone(),
        row: value.row.clone(),
        printed: value.printed.clone(),
        blocks: value.known_blocks().clone(),
        reads: reads(columns.map(|own| own[0].first.column())),
        section: value.section.clone(),
        at: place(&value.span),
        ..Prose::default()
    };
    // The lock must not name a patient.
    if value
        .origin
        .cell
        .as_ref()
        .is_some_and(|cell| cell.is_of_person(protection))
    {
        recorded.row.clear();
    }
    // Digits that are not printed can give hidden counts away, and so can a hash of them.
    if !protection.is_on() {
        let numbers = value.numbers.iter().filter(|number| !number.is_nan());
        recorded.values = numbers.map(|&number| to_digits(number, DIGITS)).collect();
        if !runs.is_empty() {
            recorded.cells = brief(runs.iter().fold(0, with_cells));
        }
    }
    recorded
}

/// The hash `so_far` with the cells of `run`.
fn with_cells(so_far: u64, run: &Run) -> u64 {
    if run.is_counted {
        return so_far.wrapping_add(run.length as u64);
    }
    let values = run.rows().map(|row| match run.first.column().get(row) {
        Value::Number(number) if number.fract() != 0.0 => to_digits(number, DIGITS).into(),
        value => value,
    });
    values.fold(so_far, |all, value| mix(all ^ hash(&value)))
}

fn number_turns(prose: &mut [Prose]) {
    let mut loops: BTreeMap<(String, String), Vec<&mut Option<usize>>> = BTreeMap::new();
    for value in prose.iter_mut().filter(|value| !value.row.is_empty()) {
        loops
            .entry((value.at.clone(), value.expression.clone()))
            .or_default()
            .push(&mut value.turn);
    }
    for turns in loops.into_values().filter(|turns| turns.len() > 1) {
        turns
            .into_iter()
            .zip(1..)
            .for_each(|(turn, number)| *turn = Some(number));
    }
}
