//! Making sheets long, and fitting several to each other.

use std::collections::{HashMap, HashSet};

use super::decode::Texts;
use super::settings::{Storage, Wide};
use super::sheet::{Piece, Sheet};
use super::{figures, flags, headings, limits};
use crate::book::File;
use crate::diagnostic::{Diagnostic, Result};
use crate::table::codes::Codes;
use crate::table::origin::Lines;
use crate::values::{self, folded};

/// A row for each cell of the columns that are not kept.
pub fn lengthened(mut sheet: Sheet, wide: &Wide) -> Result<Sheet> {
    sheet.pieces.iter_mut().for_each(Piece::spell_out);
    sheet.need_all(&wide.keep)?;
    if wide.keep.is_empty() {
        headings::check_clear(&sheet)?;
    }

    let (kept, turned): (Vec<Piece>, Vec<Piece>) = sheet
        .pieces
        .drain(..)
        .partition(|piece| is_kept(piece, wide));
    if turned.is_empty() {
        let error =
            Diagnostic::error("`wide` finds no column to turn into rows").at(sheet.header_place());
        return Err(error
            .hint("name the columns that stay, as in `keep = [\"area\"]`; all others are turned")
            .into());
    }
    let rows = sheet.source.lines.rows();
    limits::check_table(&sheet.source.file, rows * turned.len(), kept.len() + 2)?;
    let repeated: Vec<usize> = (0..turned.len()).flat_map(|_| 0..rows).collect();
    sheet.pieces = kept
        .into_iter()
        .map(|piece| Piece {
            codes: piece.codes.take(&repeated),
            ..piece
        })
        .collect();
    let (mut names, mut values, mut lines) =
        (empty(&wide.names), empty(&wide.values), Lines::default());
    for (index, (piece, label)) in turned.iter().zip(headings::labels(&turned)).enumerate() {
        names.texts.push(label);
        (0..rows).for_each(|_| names.codes.push(index));
        let renumbered: Vec<u32> = (values.texts.len() as u32..)
            .take(piece.texts.len())
            .collect();
        values.codes.append(&piece.codes, &renumbered);
        piece.texts.iter().for_each(|text| values.texts.push(text));
        lines.append(&sheet.source.lines);
    }
    values.known.storage = turned[0]
        .known
        .storage
        .filter(|&own| turned.iter().all(|piece| piece.known.storage == Some(own)));
    (sheet.source.lines, sheet.source.is_turned) = (lines, true);
    // A mark that is left tells two headings apart.
    let has_marks = names
        .texts
        .iter()
        .any(|label| figures::split_flag(label).is_some());
    names.known.storage = has_marks.then_some(Storage::Text);
    let marks = marks(&turned, &names);
    add(&mut sheet, names)?;
    if let Some(marks) = marks.filter(|marks| sheet.need(&marks.name).is_err()) {
        sheet.pieces.push(marks);
    }
    add(&mut sheet, values)?;
    Ok(sheet)
}

/// What the headings have lost on their way into `names`. Tables show it only where it is named.
fn marks(turned: &[Piece], names: &Piece) -> Option<Piece> {
    let pairs = turned.iter().zip(names.texts.iter());
    let marks =
        Texts::from_iter(pairs.map(|(piece, label)| piece.name[label.len()..].trim_start()));
    marks.iter().find(|mark| !mark.is_empty())?;
    let mut piece = Piece::of_flags(flags::column_for(&names.name), marks, names.codes.clone());
    piece.known.is_extra = true;
    Some(piece)
}

fn is_kept(piece: &Piece, wide: &Wide) -> bool {
    match &wide.keep[..] {
        _ if piece.known.is_key => true,
        [] => !figures::is_value(&piece.name),
        keep => keep.iter().any(|name| piece.is_named(name)),
    }
}

pub fn add_constant(sheet: &mut Sheet, name: &str, text: &str) -> Result<()> {
    let rows = sheet.source.lines.rows();
    add(sheet, Piece::constant(name, text, rows))
}

fn empty(name: &str) -> Piece {
    Piece::new(name, Texts::default(), Codes::default())
}

fn add(sheet: &mut Sheet, piece: Piece) -> Result<()> {
    if sheet.need(&piece.name).is_ok() {
        let message = format!(
            "`{}` already has a column `{}`",
            sheet.source.file, piece.name
        );
        return Err(Diagnostic::error(message)
            .hint("choose another name for the new column")
            .into());
    }
    sheet.pieces.push(piece);
    Ok(())
}

/// What tells each file from the others: `2023` for `deaths-2023.csv`. For a lone file, the year in its name.
pub fn file_labels(files: &[File]) -> Vec<String> {
    let stems: Vec<&str> = files.iter().map(|file| stem(file.name())).collect();
    let parts: Vec<Vec<&str>> = stems.iter().map(|stem| runs(stem)).collect();
    if let [only] = &parts[..] {
        let name = only.rsplit(|run| *run == "/").next().unwrap_or_default();
        let year = name
            .iter()
            .rfind(|run| run.len() == 4 && values::is_digits(run));
        return vec![year.map_or_else(|| name.concat(), |year| (*year).to_owned())];
    }
    let shortest = parts
        .iter()
        .map(Vec::len)
        .min()
        .unwrap_or(0)
        .saturating_sub(1);
    let front = (0..shortest)
        .take_while(|&at| parts.iter().all(|runs| runs[at] == parts[0][at]))
        .count();
    let back = (0..shortest - front)
        .take_while(|&at| {
            parts
                .iter()
                .all(|runs| from_end(runs, at) == from_end(&parts[0], at))
        })
        .count();
    parts
        .iter()
        .map(|runs| runs[front..runs.len() - back].concat())
        .collect()
}

fn from_end<'a>(runs: &[&'a str], at: usize) -> &'a str {
    runs[runs.len() - 1 - at]
}

fn stem(name: &str) -> &str {
    let name = name.strip_suffix(".gz").unwrap_or(name);
    name.rsplit_once('.')
        .filter(|(_, extension)| !extension.contains('/'))
        .map_or(name, |(stem, _)| stem)
}

/// The runs of digits, of letters, and each other character.
fn runs(mut text: &str) -> Vec<&str> {
    let mut runs = Vec::new();
    while let Some(first) = text.chars().next() {
        let (run, rest) = text.split_at(
            text.find(|c| !continues_run(first, c))
                .unwrap_or(text.len())
                .max(first.len_utf8()),
        );
        runs.push(run);
        text = rest;
    }
    runs
}

fn continues_run(first: char, c: char) -> bool {
    (first.is_numeric() && c.is_numeric()) || (first.is_alphabetic() && c.is_alphabetic())
}

/// Puts the columns of all sheets in the order of the first.
pub fn aligned(mut sheets: Vec<Sheet>) -> Result<Vec<Sheet>> {
    share_flags(&mut sheets);
    let Some((first, others)) = sheets.split_first_mut() else {
        return Err(Diagnostic::error("no file is named")
            .hint("write `file = \"data/NAME.csv\"`")
            .into());
    };
    let positions: HashMap<String, usize> = first
        .pieces
        .iter()
        .map(|piece| folded(&piece.name))
        .zip(0..)
        .collect();
    for sheet in others {
        if let Some(message) = surplus_column(sheet, first).or_else(|| surplus_column(first, sheet))
        {
            let hint = "files that are read as one table need the same columns; else read them in blocks of their own";
            return Err(Diagnostic::error(message)
                .at(sheet.header_place())
                .hint(hint)
                .into());
        }
        sheet
            .pieces
            .sort_by_cached_key(|piece| positions[&folded(&piece.name)]);
    }
    Ok(sheets)
}

/// Gives every sheet the columns of flags that any has.
fn share_flags(sheets: &mut [Sheet]) {
    let pieces = sheets
        .iter()
        .flat_map(|sheet| &sheet.pieces)
        .filter(|piece| piece.known.is_flags);
    let all = Vec::from_iter(pieces.map(|piece| (piece.name.clone(), piece.known.clone())));
    for sheet in sheets {
        for (name, known) in &all {
            if !sheet.pieces.iter().any(|piece| piece.is_named(name)) {
                let blank = Piece::constant(name, "", sheet.source.lines.rows());
                sheet.pieces.push(Piece {
                    known: known.clone(),
                    ..blank
                });
            }
        }
    }
}

/// A message about the first column of `sheet` that `other` lacks.
fn surplus_column(sheet: &Sheet, other: &Sheet) -> Option<String> {
    let known: HashSet<String> = other
        .pieces
        .iter()
        .map(|piece| folded(&piece.name))
        .collect();
    let piece = sheet
        .pieces
        .iter()
        .find(|piece| !known.contains(&folded(&piece.name)))?;
    Some(format!(
        "`{}` has a column `{}`, but `{}` has not",
        sheet.source.file, piece.name, other.source.file
    ))
}
