//! Labels that are written once, and left out in the rows below.

use super::sheet::{Piece, Sheet};
use crate::diagnostic::Result;
use crate::table::codes::Codes;
use crate::values::Numeral;

/// Rows are named in the first columns. Our own choice.
pub const LABEL_COLUMNS: usize = 2;

/// Fills the columns with these `names`, and warns of others that seem to need it.
pub fn down(sheet: &mut Sheet, names: &[String]) -> Result<()> {
    sheet.need_all(names)?;
    for (position, piece) in sheet.pieces.iter_mut().enumerate() {
        if names.iter().any(|name| piece.is_named(name)) {
            fill(piece);
        } else if position < LABEL_COLUMNS
            && piece.known.storage.is_none()
            && heads_runs(piece, position)
        {
            let name = &piece.name;
            sheet.findings.warnings.push(format!(
                "column `{name}` is empty below each of its labels; if they hold for those rows too, add `fill-down = [{name:?}]`"
            ));
        }
    }
    Ok(())
}

fn fill(piece: &mut Piece) {
    piece.spell_out();
    let (mut codes, mut above) = (Codes::default(), None);
    for row in 0..piece.codes.len() {
        let code = piece.codes.get(row);
        if !piece.texts.get(code).is_empty() {
            above = Some(code);
        }
        codes.push(above.unwrap_or(code));
    }
    piece.codes = codes;
    piece.forget_unused();
}

/// Whether it has several labels, begins with one, and has an empty cell below each.
fn heads_runs(piece: &Piece, position: usize) -> bool {
    let is_blank =
        |row: usize| row < piece.codes.len() && piece.texts.get(piece.codes.get(row)).is_empty();
    let mut labels = piece.texts.iter().filter(|text| !text.is_empty());
    piece.texts.len() > 2
        && !is_blank(0)
        && (0..piece.codes.len()).all(|row| is_blank(row) || is_blank(row + 1))
        && (position == 0 || labels.all(|text| Numeral::read(text).is_none()))
}
