//! Whether a cell is a figure or another value, also with a status flag or the mark of a footnote after it.

use std::ops::Range;

use crate::values::{self, AgeBand, Date, Numeral, is_listed, unadorned, without_footnote};

/// The numbers that a heading may mean as a year. Our own choice, to cover records and projections.
pub const YEARS: Range<u16> = 1900..2100;
/// The letters that Eurostat gives to observations.
const LETTERS: &str = "bcdefimnprsuvz";
const MOST_LETTERS: usize = 4;
const ONE: &str = "one un une uno einem ein een";

pub fn is_figure(cell: &str) -> bool {
    Numeral::read(cell).is_some()
        || split_flag(cell).is_some_and(|(figure, _)| Numeral::read(figure).is_some())
}

/// The value and its flag. The value is a number, a period, a band, or Eurostat's `:` for a gap.
pub fn split_flag(cell: &str) -> Option<(&str, &str)> {
    if cell.ends_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let unmarked = without_footnote(cell);
    if unmarked.len() < cell.len() && is_value(unmarked) {
        return Some((unmarked, cell[unmarked.len()..].trim_start()));
    }
    let before = cell.trim_end_matches(|c: char| c.is_ascii_alphabetic() || c == '@');
    let (value, flag) = (before.trim_end(), &cell[before.len()..]);
    // What follows `@` says why a value is confidential.
    let letters = flag.split('@').next().unwrap_or_default();
    let is_flag = !flag.is_empty()
        && flag.len() <= MOST_LETTERS
        && letters.chars().all(|c| LETTERS.contains(c));
    let is_apart = value.len() < before.len() || is_year(value) || value == ":";
    (is_flag && is_apart && (value == ":" || Numeral::read(value).is_some()))
        .then_some((value, flag))
}

pub fn is_year(text: &str) -> bool {
    text.parse::<u16>().is_ok_and(|year| YEARS.contains(&year))
}

pub fn is_word(text: &str) -> bool {
    !text.is_empty()
        && !is_figure(text)
        && !values::is_missing_marker(text)
        && !values::is_withheld(text)
}

pub fn is_value(heading: &str) -> bool {
    value(heading).is_some()
}

/// The heading without the mark of a footnote, if it is a number, a band, a date or a period.
pub fn value(heading: &str) -> Option<&str> {
    [without_footnote(heading), heading]
        .into_iter()
        .find(|text| {
            Numeral::read(text).is_some()
                || values::is_band(text)
                || Date::read(text).is_some()
                || values::is_mangled_band(text)
                || is_age_band(text)
                || is_period(text)
        })
}

/// `2020-W01`, `2020-Q1`, `2020M01` or `2020-01`.
fn is_period(heading: &str) -> bool {
    heading.split_at_checked(4).is_some_and(|(year, rest)| {
        let number = rest
            .trim_start_matches(['-', ' '])
            .trim_start_matches(['W', 'Q', 'M', 'S']);
        is_year(year) && number.len() < rest.len() && number.len() <= 2 && values::is_digits(number)
    })
}

fn in_digits(word: &str) -> &str {
    if is_listed(&unadorned(word), ONE) {
        "1"
    } else {
        word
    }
}

fn is_age_band(heading: &str) -> bool {
    let unelided = heading.replace(['\'', '’'], "e ");

    let label = unelided
        .split(' ')
        .map(in_digits)
        .collect::<Vec<_>>()
        .join(" ");
    label != "1" && AgeBand::parse(&label).is_some()
}
