//! The shades of figures, light enough to stand behind the text of a table.

use super::classes::Shades;
use super::palette::Palette;
use super::theme::{self, Colour, PALE, WHITE};
use crate::exhibit::figure::{Classes, Flag, Shading};
use crate::locale::Locale;
use crate::table::Column;
use crate::values::Rgb;

/// The share of white that gives dark text a contrast of 4.5 to 1 on the darkest shade.
const LIGHTENING: f64 = 0.55;

/// One for each row; none for a missing or hidden value.
pub fn value_tints(column: &Column, classes: Classes, locale: &Locale) -> Vec<Option<Rgb>> {
    let is_diverging = matches!(classes, Classes::Diverging { .. });
    let shading = Shading::new(&column.name, classes);
    let shades = Shades::new(&shading, column, &Palette::default(), locale);
    let classes = column.iter().map(|value| shades.class(&value));
    let tints = classes.map(|class| match is_diverging {
        true => shades.colour(class).map(tint),
        false => Some(theme::to_rgb(theme::ramp(&PALE, class?, shades.count()))),
    });
    tints.collect()
}

pub fn verdict_tint(flag: Flag) -> Rgb {
    tint(flag.shade())
}

fn tint(colour: Colour) -> Rgb {
    theme::to_rgb(theme::blend(colour, WHITE, LIGHTENING))
}
