//! Labels that are ranges of numbers: of ages, or of any other measure.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::age::{self, Interval};
use super::numeral::Numeral;
use super::period::{self, Date};
use super::text::{digit_runs, has_digit, is_digits, is_listed, unadorned};
use super::value::Value;
use crate::stats::standardise::AgeBand;

const BAND_WORDS: &str = "and over under older to plus or more less than up year years yrs y bis unter uber und mehr \
    alter jahr jahre j a de et ou moins an ans e oltre piu meno di da fino anno anni tot en of ouder jonger dan meer jaar";
/// Units of age below a year, each with how many make a year.
const SHORT_UNITS: [(f64, &str); 3] = [
    (
        12.0,
        "m mo month months monat monate monaten mois mese mesi maand maanden mnd",
    ),
    (
        365.25 / 7.0,
        "w wk week weeks woche wochen semaine semaines settimana settimane weken",
    ),
    (
        365.25,
        "d day days tag tage tagen jour jours giorno giorni dag dagen",
    ),
];

/// The first value of a band, and the first beyond it.
pub type Edges = (f64, f64);

/// The age bands of a column, each read in the light of the others.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AgeBands {
    edges: BTreeMap<Arc<str>, Edges>,
    /// Whether the heading or the author says that these are ages. Otherwise they may be numbers of drinks or beds.
    pub is_certain: bool,
}

impl AgeBands {
    /// Those of the distinct `labels` that are ages.
    pub fn read(labels: &[&str], is_certain: bool) -> Self {
        // `A00-A04` are diagnoses, unless `A80+` stands beside them as in German surveillance data.
        let is_coded = is_certain
            || labels
                .iter()
                .any(|label| label.starts_with('A') && label.ends_with('+'));
        let plain: Vec<String> = labels
            .iter()
            .map(|label| {
                if is_coded {
                    without_code(label)
                } else {
                    (*label).to_owned()
                }
            })
            .collect();
        let mut edges = BTreeMap::new();
        for (label, band) in labels.iter().zip(age::read_bands(&plain)) {
            if let Some(found) = band
                .map(edges_of)
                .or_else(|| is_certain.then(|| other_edges(label))?)
            {
                edges.insert(Arc::from(*label), found);
            }
        }
        Self { edges, is_certain }
    }

    pub fn has(&self, label: &str) -> bool {
        self.edges.contains_key(label)
    }

    /// Whether no label is an age, as with `young` and `old`.
    pub fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }

    /// Whether some age lies in two different bands.
    pub fn overlap(&self) -> bool {
        let mut edges = Vec::from_iter(self.edges.values().filter(|(from, until)| from < until));
        edges.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        edges.dedup();
        edges.windows(2).any(|pair| pair[1].0 < pair[0].1)
    }

    /// Whether some band holds more than one year.
    pub fn has_ranges(&self) -> bool {
        self.edges.values().any(|(from, until)| until - from > 1.0)
    }

    /// The ages of a cell, or of a number or band that it is compared with.
    pub fn edges(&self, value: &Value) -> Option<Edges> {
        let Value::Text(label) = value else {
            return of_number(value.number());
        };
        (self.edges.get(label).copied())
            .or_else(|| AgeBand::parse(&without_code(label)).map(edges_of))
            .or_else(|| of_number(label.parse().ok()?))
    }

    /// The band of a cell, if it consists of whole years.
    pub fn whole_years(&self, value: &Value) -> Option<AgeBand> {
        let (from, until) = self.edges(value)?;
        let is_whole = (0.0..until).contains(&from)
            && from.fract() == 0.0
            && (until.is_infinite() || until.fract() == 0.0);
        // The cast makes infinity `AgeBand::OPEN`.
        is_whole.then(|| AgeBand::new(from as u32, until as u32))
    }

    pub fn merged(&self, other: &Self) -> Self {
        let mut edges = other.edges.clone();
        edges.extend(self.edges.clone());
        Self {
            edges,
            is_certain: self.is_certain || other.is_certain,
        }
    }
}

fn edges_of(band: AgeBand) -> Edges {
    let until = if band.until == AgeBand::OPEN {
        f64::INFINITY
    } else {
        band.until.into()
    };
    (band.from.into(), until)
}

/// A whole age stands for that year of life.
fn of_number(age: f64) -> Option<Edges> {
    age.is_finite()
        .then_some((age, if age.fract() == 0.0 { age + 1.0 } else { age }))
}

/// `00-04` for `A00-A04`, and the same for the WHO's `AGELT1`, `AGE85PLUS` and `U5`.
fn without_code(label: &str) -> String {
    match label.as_bytes() {
        [b'A', b'0'..=b'9', ..] => label.replace('A', ""),
        [b'U', b'0'..=b'9', ..] => label.replacen('U', "<", 1),
        _ => label
            .strip_prefix("AGE")
            .filter(|rest| has_digit(rest))
            .unwrap_or(label)
            .to_owned(),
    }
}

/// Of an age that is not given in whole years. Of `(15,25]` and `2.5-5` only the beginning is taken.
fn other_edges(label: &str) -> Option<Edges> {
    let is_band = may_stand_among_bands(label) && !is_mangled_band(label);
    under_a_year(label).or_else(|| {
        band_position(&label.into())
            .filter(|_| is_band)
            .map(|(from, _)| (from, from))
    })
}

/// The edges, in years, of a band such as `0-27 days`, `M1-11` or `6 months-4 years`.
fn under_a_year(label: &str) -> Option<Edges> {
    let label = unadorned(label);
    let words = label.split(|c: char| !c.is_alphabetic());
    let short: Vec<(&str, f64)> = words
        .filter_map(|word| {
            Some((
                word,
                SHORT_UNITS
                    .iter()
                    .find(|(_, words)| !word.is_empty() && is_listed(word, words))?
                    .0,
            ))
        })
        .collect();
    let &(first_word, first_unit) = short.first()?;
    let numbers: Vec<f64> = digit_runs(&label)
        .filter_map(|digits| digits.parse().ok())
        .collect();
    let ending = label.rsplit_once(|c: char| c.is_ascii_digit())?.1;
    let has_two_units =
        numbers.len() == 2 && ending.contains(char::is_alphabetic) && !ending.contains(first_word);
    if let ([from, last], true) = (&numbers[..], has_two_units) {
        let last_unit = short.get(1).map_or(1.0, |(_, unit)| *unit);
        let until = if label.contains('<') {
            *last
        } else {
            last + 1.0
        };
        return Some((from / first_unit, until / last_unit));
    }
    let bare = label
        .split_inclusive(|c: char| !c.is_alphabetic())
        .map(|part| {
            part.strip_prefix(first_word)
                .filter(|rest| !rest.starts_with(char::is_alphabetic))
                .unwrap_or(part)
        });
    let (from, until) = edges_of(AgeBand::parse(&bare.collect::<String>())?);
    Some((from / first_unit, until / first_unit))
}

/// Where a band of any measure begins, such as `18.5-25` or `<18.5`. The second number sorts a band after the
/// number that it begins with.
pub fn band_position(value: &Value) -> Option<Edges> {
    let Value::Text(label) = value else {
        return Some((value.number(), f64::NEG_INFINITY)).filter(|_| !value.is_missing());
    };
    if let Ok(number) = label.parse::<f64>() {
        return number.is_finite().then_some((number, f64::NEG_INFINITY));
    }
    let (before, rest) = label.split_at(label.find(|c: char| c.is_ascii_digit())?);
    let has_brackets = before.starts_with(['[', '(']);
    let is_in_number = |c: char| c.is_ascii_digit() || c == '.' || (c == ',' && !has_brackets);
    let digits = rest
        .split(|c| !is_in_number(c))
        .next()?
        .trim_end_matches(['.', ',']);
    let numeral = Numeral::read(digits)?;
    let number = numeral.with_point.or(numeral.with_comma)?;
    if age::means_below(before) || before.contains("-Inf") {
        Some((f64::NEG_INFINITY, number))
    } else if before.ends_with('-') && before.len() <= 2 {
        Some((-number, 0.0))
    } else {
        Some((number, 0.0))
    }
}

/// Whether a label among bands can be one: it has no digit, or only signs and the words of bands before its first.
pub fn may_stand_among_bands(label: &str) -> bool {
    let before = label
        .split(|c: char| c.is_ascii_digit())
        .next()
        .unwrap_or_default();
    let mut words = before
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty());
    !has_digit(label)
        || is_mangled_band(label)
        || words.all(|word| word == "Inf" || is_listed(&unadorned(word), BAND_WORDS))
}

/// Whether this is a range of numbers: `1-4`, `<1`, `85+`, `85 ans et plus`, `[15,25)`.
pub fn is_band(text: &str) -> bool {
    /// `15 bis unter 65 Jahre` and its like are shorter.
    const LONGEST: usize = 40;
    if text.len() > LONGEST || Numeral::read(text).is_some() {
        return false;
    }
    if Interval::read(text).is_some() {
        return true;
    }
    let numbers = digit_runs(text).count();

    let has_only_digits = text.chars().all(|c| c.is_ascii_digit() || c == ' ');
    (1..=2).contains(&numbers)
        && !has_only_digits
        && text
            .split(|c: char| c.is_ascii_digit() || " -–+<>=≤≥".contains(c))
            .all(|word| word.is_empty() || is_listed(&unadorned(word), BAND_WORDS))
}

/// Whether this is a band that opens with its number: `5-9` or `85+`, but not `<1`.
pub fn is_numbered_band(text: &str) -> bool {
    text.starts_with(char::is_numeric) && is_band(text)
}

/// Whether this is what Excel makes of `1-4` or `10-14`: `01-Apr`, `Okt 14`, or a whole date.
pub fn is_mangled_band(text: &str) -> bool {
    /// A date with the month's name written out is no longer.
    const LONGEST: usize = 20;
    if text.len() > LONGEST {
        return false;
    }
    match text
        .split(['-', '.', ' ', '/'])
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()[..]
    {
        [first, second] => is_day_and_month(first, second) || is_day_and_month(second, first),
        _ => Date::read(text).is_some(),
    }
}

fn is_day_and_month(number: &str, month: &str) -> bool {
    number.len() <= 2 && is_digits(number) && period::month(month).is_some()
}
