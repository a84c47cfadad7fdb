//! Status flags after figures and years, as in `1250 b` and `2022*`. They move to a column of their own.
//!
//! `5 b` may as well be a ward, which must not become ward 5. So a column is only split if its heading, its
//! figures or the author speak for that. Otherwise the cell is refused where it is used as a number.

use super::decode::Texts;
use super::figures::{is_value, is_word, is_year, split_flag};
use super::names;
use super::settings::{Declared, Settings};
use super::sheet::{Piece, Sheet};
use crate::diagnostic::Result;
use crate::table::codes::Codes;
use crate::values::{Numeral, folded, is_raised};

/// Wards, stages and classes seldom have numbers as large as this. Our own choice.
const LARGE: f64 = 100.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    /// Enough if another column surely has flags.
    Weak,
    /// Enough, with a warning.
    Likely,
    Sure,
}

/// Eurostat's workbooks have the flags of each year in a column without a heading. They move behind their figures,
/// so that `wide` keeps the two together.
pub fn join_columns(sheet: &mut Sheet, settings: &Settings) {
    for index in (1..sheet.pieces.len()).rev() {
        let (figures, flags) = (&sheet.pieces[index - 1], &sheet.pieces[index]);
        let is_unnamed = flags.name.starts_with("column_") && !settings.usage.names(&flags.name);
        let are_flags = || {
            flags
                .texts
                .iter()
                .all(|flag| flag.is_empty() || split_flag(&format!("1 {flag}")).is_some())
        };
        if !is_unnamed
            || !is_value(&figures.name)
            || figures.known.storage.is_some()
            || !are_flags()
        {
            continue;
        }
        let (flags, figures) = (sheet.pieces.remove(index), &mut sheet.pieces[index - 1]);
        let (mut texts, mut codes) = (Texts::default(), Codes::default());
        for row in 0..flags.codes.len() {
            let [figure, flag] =
                [&*figures, &flags].map(|piece| piece.texts.get(piece.codes.get(row)));
            let figure = if figure.is_empty() && !flag.is_empty() {
                ":"
            } else {
                figure
            };
            texts.push(format!("{figure} {flag}").trim_end());
            codes.push(row);
        }
        (figures.texts, figures.codes) = (texts, codes);
    }
}

pub fn separate(sheet: &mut Sheet, settings: &Settings) -> Result<()> {
    sheet.need_all(&settings.flags)?;
    let evidence = Vec::from_iter(
        sheet
            .pieces
            .iter()
            .enumerate()
            .map(|(index, piece)| evidence(piece, index, settings)),
    );
    let is_flagged_file = evidence.contains(&Some(Evidence::Sure));
    let mut taken = Vec::from_iter(sheet.pieces.iter().map(|piece| folded(&piece.name)));
    for (mut piece, evidence) in std::mem::take(&mut sheet.pieces).into_iter().zip(evidence) {
        if evidence.is_none_or(|evidence| evidence == Evidence::Weak && !is_flagged_file) {
            sheet.pieces.push(piece);
            continue;
        }
        let mut name = column_for(&piece.name);
        while taken.contains(&folded(&name)) {
            name.push('_');
        }
        if evidence != Some(Evidence::Sure) {
            sheet.findings.warnings.extend(doubt(&piece, &name));
        }
        taken.push(folded(&name));
        let flags = take_flags(&mut piece, name);
        sheet.pieces.extend([piece, flags]);
    }
    Ok(())
}

pub fn column_for(name: &str) -> String {
    format!("{name}_flag")
}

fn take_flags(piece: &mut Piece, name: String) -> Piece {
    let parts = piece
        .texts
        .iter()
        .map(|text| split_flag(text).unwrap_or((text, "")));
    let (values, flags): (Vec<&str>, Vec<&str>) = parts.unzip();
    let (values, flags) = (Texts::from_iter(values), Texts::from_iter(flags));
    piece.texts = values;
    Piece::of_flags(name, flags, piece.codes.clone())
}

fn doubt(piece: &Piece, flags: &str) -> Option<String> {
    let (name, cell) = (
        &piece.name,
        piece.texts.iter().find(|text| split_flag(text).is_some())?,
    );
    let (figure, flag) = split_flag(cell)?;
    Some(format!(
        "`{cell}` in column `{name}` is read as {figure}, with the flag `{flag}` in `{flags}`; \
         write `flags = [{name:?}]` if that is right, or else `types = {{ {name:?} = \"text\" }}`"
    ))
}

fn evidence(piece: &Piece, position: usize, settings: &Settings) -> Option<Evidence> {
    let declared = settings.declared(&piece.name);
    if piece.known.storage.is_some()
        || matches!(
            declared,
            Some(Declared::Text | Declared::Code | Declared::Ordered(_))
        )
    {
        return None;
    }
    let flagged = Vec::from_iter(piece.texts.iter().filter_map(split_flag));
    let is_listed = settings.flags.iter().any(|own| piece.is_named(own));
    // Once the flag is gone, such a condition would pick other rows.
    let is_picked =
        |cell: &str| split_flag(cell).is_some_and(|(_, flag)| settings.usage.picks(cell, flag));
    if flagged.is_empty() || (!is_listed && piece.texts.iter().any(is_picked)) {
        return None;
    }
    let name = piece.name.as_str();
    let is_told = declared.is_some() || is_listed;
    let is_turned = settings
        .wide
        .as_ref()
        .is_some_and(|wide| wide.values == name);
    let is_dated = names::is_year(name) || names::is_time(name);
    let plain = piece
        .texts
        .iter()
        .filter(|text| Numeral::read(text).is_some())
        .count();
    let words = piece.texts.iter().filter(|text| is_word(text)).count();
    let are_figures = flagged
        .iter()
        .all(|(value, _)| *value == ":" || Numeral::read(value).is_some());
    let are_footnotes = flagged
        .iter()
        .all(|(_, flag)| flag.chars().any(|c| is_raised(c) && c.is_numeric()));
    let are_years = flagged
        .iter()
        .all(|(value, flag)| is_year(value) || (is_dated && flag.starts_with('*')));
    // `2020a` beside `2020b`.
    let has_other_suffix = piece.texts.iter().any(|text| {
        is_word(text)
            && split_flag(text).is_none()
            && text.starts_with(|c: char| c.is_ascii_digit())
    });
    if is_told
        || is_turned
        || are_footnotes
        || (are_years && !has_other_suffix && (is_dated || plain > 0))
    {
        Some(Evidence::Sure)
    } else if !are_figures
        || (are_years && has_other_suffix)
        || words > plain + flagged.len()
        || names::is_label(name)
    {
        None
    } else if names::is_amount(name) || is_value(name) {
        Some(Evidence::Sure)
    } else if position == 0 {
        None
    } else if plain > 0
        && flagged
            .iter()
            .all(|(value, flag)| is_large(value) || flag.starts_with('*'))
    {
        Some(Evidence::Likely)
    } else {
        (plain > 0).then_some(Evidence::Weak)
    }
}

fn is_large(value: &str) -> bool {
    value
        .parse::<u32>()
        .map_or(true, |whole| f64::from(whole) >= LARGE)
}
