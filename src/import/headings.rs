//! The headings of a wide table that are values, as years and age bands are.

use std::collections::HashMap;

use super::figures::{is_value, value};
use super::names;
use super::sheet::{Piece, Sheet};
use crate::diagnostic::{Diagnostic, Result};
use crate::escape::literal;
use crate::values::{self, Numeral, Total};

fn would_be_left_out(piece: &Piece) -> bool {
    !is_value(&piece.name)
        && !piece.known.is_key
        && Total::read(&piece.name).is_none()
        && !names::is_code(&piece.name)
        && holds_figures(piece)
}

/// What each turned column is called in the rows. Marks stay where they alone tell two columns apart.
pub fn labels(turned: &[Piece]) -> Vec<&str> {
    let has_repeats = repeated_value(turned).is_some();
    turned
        .iter()
        .map(|piece| {
            value(&piece.name)
                .filter(|_| !has_repeats)
                .unwrap_or(&piece.name)
        })
        .collect()
}

/// Two columns for one value, as `2023` and `2023 (p)` are.
fn repeated_value(pieces: &[Piece]) -> Option<(&Piece, &Piece)> {
    let mut seen = HashMap::new();
    pieces
        .iter()
        .find_map(|piece| Some((seen.insert(value(&piece.name)?, piece)?, piece)))
}

/// An error if the headings leave in doubt which columns to turn.
pub fn check_clear(sheet: &Sheet) -> Result<()> {
    let (leading, rest) = sheet.pieces.split_at(
        sheet
            .pieces
            .iter()
            .take_while(|piece| !is_value(&piece.name))
            .count(),
    );

    let unclear = rest
        .iter()
        .find(|piece| would_be_left_out(piece))
        .or_else(|| Some(repeated_value(rest)?.1));
    let Some(piece) = unclear else { return Ok(()) };
    let kept: Vec<String> = leading.iter().map(|piece| literal(&piece.name)).collect();
    let error = Diagnostic::error(format!(
        "`wide` cannot tell whether to turn the column `{}` into rows",
        piece.name
    ));
    let hint = format!(
        "name the columns that stay, as in `keep = [{}]`; all others are turned",
        kept.join(", ")
    );
    Err(error.at(sheet.header_place()).hint(hint).into())
}

fn holds_figures(piece: &Piece) -> bool {
    let (figures, words): (Vec<&str>, Vec<&str>) = piece
        .texts
        .iter()
        .filter(|text| !values::is_missing_marker(text) && !values::is_withheld(text))
        .partition(|text| Numeral::read(text).is_some());
    figures.len() > words.len()
}
