//! The shades of a table's cells.

use super::columns::named;
use super::field::Field;
use crate::book::read_colour;
use crate::diagnostic::Result;
use crate::exhibit::figure::{Classes, Flag};
use crate::locale::{Locale, Text};
use crate::options::Options;
use crate::plot;
use crate::table::{Column, Table};
use crate::values::{ColumnType, Rgb};

/// Our own choice: more shades than these are hard to tell apart behind text.
const CLASSES: usize = 5;
/// That of the text in both templates.
const INK: Rgb = Rgb([0x1c, 0x22, 0x27]);
/// WCAG 2, level AA.
const LEAST_CONTRAST: f64 = 4.5;

/// Shades the field that an entry of `shade` names. Gives the column that decides, and a note that explains it.
pub fn apply<'a>(
    entry: &Options,
    fields: &mut [Field],
    all: &'a Table,
    locale: &Locale,
) -> Result<(&'a Column, Option<Text>)> {
    let shaded = named(all, entry, "name")?;
    let by = named(all, entry, if entry.given("by") { "by" } else { "name" })?;
    let mut fields = fields.iter_mut();
    let Some(field) = fields.find(|field| field.columns.contains(&shaded.name)) else {
        let error = entry.error("name", format!("the table does not show `{}`", shaded.name));
        return Err(error
            .hint("name it in `by`, and a shown column here")
            .into());
    };
    if by.column_type.is_amount() {
        let (shades, note) = by_value(entry, by, locale)?;
        field.shades = shades
            .into_iter()
            .map(|shade| Some((shade?, None)))
            .collect();
        return Ok((by, note));
    }
    entry.refuse(&["breaks", "centre", "colours"], "on verdicts")?;
    if by.column_type != ColumnType::Boolean && !Flag::fills(by) {
        let error = entry.error("by", format!("`{}` holds no numbers or verdicts", by.name));
        return Err(error.hint("shade by a figure, or by a `flag`").into());
    }
    // A verdict must not rest on colour alone, so it has a sign unless the cell says it in words.
    let has_signs = !field.columns.contains(&by.name);
    let flags = by.iter().map(|value| Flag::of(&value));
    let flags = Vec::from_iter(flags.map(|flag| flag.filter(|&flag| flag != Flag::Within)));
    field.shades = (flags.iter())
        .map(|flag| flag.map(|flag| (plot::verdict_tint(flag), has_signs.then(|| sign(flag)))))
        .collect();
    Ok((by, has_signs.then(|| key(flags, by)).flatten()))
}

fn by_value(
    entry: &Options,
    column: &Column,
    locale: &Locale,
) -> Result<(Vec<Option<Rgb>>, Option<Text>)> {
    let breaks: Vec<f64> = entry.list("breaks");
    if !breaks.is_sorted_by(|a, b| a < b) {
        let error = entry.error("breaks", "`breaks` must be in ascending order");
        return Err(error.hint("write them as in [0.6, 0.8]").into());
    }
    if entry.given("colours") {
        entry.refuse(&["centre"], "with `colours`")?;
        let colours = own_colours(entry, breaks.len() + 1)?;
        let shades = column.iter_numbers().map(|value| {
            (!value.is_nan()).then(|| colours[breaks.partition_point(|&cut| cut <= value)])
        });
        return Ok((shades.collect(), None));
    }
    let (classes, note) = match entry.get::<f64>("centre") {
        Some(centre) => (
            Classes::Diverging {
                centre,
                cuts: breaks,
            },
            Text::phrase("shade-around").with("centre", Text::Number(centre, column.format)),
        ),
        None if breaks.is_empty() => (Classes::Equal(CLASSES), Text::phrase("shade-darker")),
        None => (Classes::Fixed(breaks), Text::phrase("shade-darker")),
    };
    let note = note.with("what", column.heading());
    Ok((plot::value_tints(column, classes, locale), Some(note)))
}

fn own_colours(entry: &Options, count: usize) -> Result<Vec<Rgb>> {
    let settings = entry.setting("colours").map_or(&[][..], |own| own.items());
    let colours: Vec<Rgb> = settings.iter().map(read_colour).collect::<Result<_>>()?;
    let (message, hint) = match colours
        .iter()
        .find(|own| own.contrast(INK) < LEAST_CONTRAST)
    {
        Some(dark) => (
            format!("text has too little contrast on `{dark}`"),
            "choose a lighter colour",
        ),
        None if colours.len() != count => (
            format!("these `breaks` make {count} classes"),
            "give a colour for each, from the lowest values to the highest",
        ),
        None => return Ok(colours),
    };
    Err(entry.error("colours", message).hint(hint).into())
}

fn sign(flag: Flag) -> char {
    match flag {
        Flag::HighAlarm | Flag::High => '▲',
        Flag::HighWarning => '△',
        Flag::LowWarning => '▽',
        Flag::Low | Flag::LowAlarm => '▼',
        Flag::Within | Flag::Marked => '◆',
    }
}

/// What the signs in use mean.
fn key(flags: Vec<Option<Flag>>, column: &Column) -> Option<Text> {
    let mut pieces = Vec::new();
    for flag in std::collections::BTreeSet::from_iter(flags.into_iter().flatten()) {
        let name = flag.term().map(|term| Text::Term(term.to_owned()));
        let name = name.unwrap_or_else(|| column.heading());
        pieces.extend([format!("{}\u{a0}", sign(flag)).into(), name, "; ".into()]);
    }
    *pieces.last_mut()? = ".".into();
    Some(Text::Joined(pieces))
}
