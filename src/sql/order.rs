//! How the text of a column is compared, so that `5-9` is below `10-14` and `06` is 6.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::comparisons::{Operand, Test};
use super::scope::{Place, Scope};
use crate::table::{Column, names};
use crate::values::AgeBand;
use crate::values::Value;
use crate::values::age::{Interval, read_bands};
use crate::values::natural_order;
use crate::values::{is_digits, is_numbered_band};

const MOST_BANDS: usize = 2000;

/// A column that has none is compared letter by letter.
pub type Orders = BTreeMap<Place, Order>;

pub enum Order {
    /// Whole numbers that are filled with zeros to this width, and perhaps some words.
    Digits(usize),
    Ages(Ages),
    /// Bands of another kind.
    Natural,
}

pub fn of_columns(scope: &Scope<'_>) -> Orders {
    let mut orders: Orders = scope
        .places()
        .filter_map(|place| Some((place, Order::of(scope.column(place))?)))
        .collect();
    let width = |place| {
        if let Some(Order::Digits(width)) = orders.get(&place) {
            Some(*width)
        } else {
            None
        }
    };
    // Where codes of different widths meet, `1` and `01` may be different things.
    let is_clash = |&(a, b): &(Place, Place)| {
        width(a) != width(b) && !holds_numbers(scope.column(a)) && !holds_numbers(scope.column(b))
    };
    let ranges = || {
        let ranges = scope
            .comparisons
            .iter()
            .filter(|comparison| comparison.test != Test::Equal);
        ranges.flat_map(|range| {
            scope
                .meanings(&range.subject)
                .into_iter()
                .map(|place| (place, &range.other))
        })
    };
    let bounded =
        ranges().flat_map(|(a, bound)| scope.meanings(bound).into_iter().map(move |b| (a, b)));
    let clashes = scope
        .partners()
        .into_iter()
        .chain(scope.namesakes())
        .chain(bounded)
        .filter(is_clash);
    let by_prefix = ranges().filter(|&(place, bound)| {
        width(place).is_some_and(|width| is_prefix(bound, scope.column(place), width))
    });
    let codes: Vec<Place> = (clashes
        .flat_map(|(a, b)| [a, b])
        .filter(|&at| width(at).is_some()))
    .chain(by_prefix.map(|(place, _)| place))
    .collect();
    orders.retain(|place, _| !codes.contains(place));
    orders
}

/// Whether the bound of a range means the first digits of codes: `fips >= '06'`, or `icd < '460'` beside `4101`.
fn is_prefix(bound: &Operand, codes: &Column, width: usize) -> bool {
    let Operand::Constant(_, Value::Text(text)) = bound else {
        return false;
    };
    (text.starts_with('0') && text.len() < width)
        || texts(codes)
            .iter()
            .any(|code| is_digits(code) && code.len() > width)
}

/// The name under which SQLite knows the order of a column.
pub fn collation((table, column): Place) -> String {
    format!("order_{table}_{column}")
}

pub fn holds_numbers(column: &Column) -> bool {
    column.is_numeric() || column.has_numbers()
}

/// The distinct texts that are in some row.
pub fn texts(column: &Column) -> Vec<&str> {
    let Some(coded) = column.as_coded() else {
        return Vec::new();
    };
    let values = &coded.dictionary.values;
    let used = values
        .iter()
        .zip(coded.codes.frequencies(values.len()))
        .filter(|(_, rows)| *rows > 0);
    used.filter_map(|(value, _)| value.text()).collect()
}

impl Order {
    pub fn of(column: &Column) -> Option<Self> {
        if holds_numbers(column) {
            return None;
        }
        let (texts, is_age) = (texts(column), names::is_age(&column.name));
        let is_band = |text: &&str| is_numbered_band(text) || Interval::read(text).is_some();
        (Ages::read(&texts, is_age).map(Self::Ages))
            .or_else(|| common_width(&texts).map(Self::Digits))
            .or_else(|| texts.iter().any(is_band).then_some(Self::Natural))
    }

    /// SQLite hands a number over as text.
    pub fn compare(&self, a: &str, b: &str) -> Ordering {
        match self {
            _ if a == b => Ordering::Equal,
            Self::Digits(width) => compare_digits(a, b, *width),
            Self::Ages(ages) => ages.compare(a, b),
            Self::Natural => natural_order(a, b),
        }
    }
}

/// `None` for codes such as `01`, `1` and `01001`, whose zeros say more than their value does.
fn common_width(texts: &[&str]) -> Option<usize> {
    let digits = || texts.iter().filter(|text| is_digits(text));
    let width = digits().map(|text| text.len()).min()?;
    let is_regular = digits().all(|text| text.len() == width || !text.starts_with('0'));
    let has_fractions = || {
        texts
            .iter()
            .any(|text| text.contains('.') && text.parse::<f64>().is_ok())
    };
    (is_regular && digits().count() * 2 >= texts.len() && !has_fractions()).then_some(width)
}

/// A whole number as it is written, or as a division gives it.
fn whole(text: &str) -> &str {
    text.strip_suffix(".0")
        .filter(|digits| is_digits(digits))
        .unwrap_or(text)
}

fn compare_digits(a: &str, b: &str, width: usize) -> Ordering {
    fn key(digits: &str, width: usize) -> (usize, &str, usize) {
        let value = digits.trim_start_matches('0');
        let is_filled = digits.len() > value.len().max(1);
        (
            value.len(),
            value,
            if is_filled {
                digits.len()
            } else {
                digits.len().max(width)
            },
        )
    }
    let (a, b) = (whole(a), whole(b));
    if is_digits(a) && is_digits(b) {
        return key(a, width).cmp(&key(b, width));
    }
    let is_negative = |text: &str| text.starts_with('-') && text.parse::<f64>().is_ok();
    is_negative(b)
        .cmp(&is_negative(a))
        .then_with(|| natural_order(a, b))
}

pub struct Ages {
    /// The first and last age of the column's labels, and of the texts that they have been compared with.
    edges: Mutex<FxHashMap<String, (f64, f64)>>,
    /// `Y64` for `64`; `None` where several labels mean that age.
    single_ages: FxHashMap<String, Option<String>>,
}

impl Ages {
    /// `None` unless each label with a digit is an age band.
    fn read(texts: &[&str], is_age: bool) -> Option<Self> {
        let has_digit = |text: &&str| text.contains(|c: char| c.is_ascii_digit());
        let labels: Vec<&str> = texts
            .iter()
            .copied()
            .filter(has_digit)
            .take(MOST_BANDS)
            .collect();
        if texts.len() > MOST_BANDS || labels.iter().all(|text| is_digits(text)) {
            return None;
        }
        let bands: Vec<AgeBand> = read_bands(&labels).into_iter().collect::<Option<_>>()?;
        // `Y35` alone may be a diagnosis.
        (is_age || bands.iter().any(|band| band.until != band.from + 1)).then_some(())?;
        let (mut edges, mut single_ages) = (FxHashMap::default(), FxHashMap::default());
        for (label, band) in labels.into_iter().zip(bands) {
            edges.insert(label.to_owned(), Self::edges_of(band));
            if band.until == band.from + 1 {
                let known = single_ages.entry(band.from.to_string());
                known
                    .and_modify(|known| *known = None)
                    .or_insert_with(|| Some(label.to_owned()));
            }
        }
        Some(Self {
            edges: Mutex::new(edges),
            single_ages,
        })
    }

    fn edges_of(band: AgeBand) -> (f64, f64) {
        (band.from.into(), f64::from(band.until) - 1.0)
    }

    /// The label that a number stands for, or else the text itself.
    pub fn label<'a>(&'a self, text: &'a str) -> &'a str {
        self.single_ages
            .get(whole(text))
            .and_then(Option::as_deref)
            .unwrap_or(text)
    }

    fn compare(&self, a: &str, b: &str) -> Ordering {
        let mut known = self.edges.lock().unwrap_or_else(PoisonError::into_inner);
        let mut edges = |text: &str| {
            known.get(text).copied().unwrap_or_else(|| {
                let number = text
                    .parse::<f64>()
                    .ok()
                    .filter(|age| age.is_finite())
                    .map(|age| (age, age));
                let edges = number.or_else(|| AgeBand::parse(text).map(Self::edges_of));
                let edges = edges.unwrap_or((f64::INFINITY, f64::INFINITY));
                if known.len() < 2 * MOST_BANDS {
                    known.insert(text.to_owned(), edges);
                }
                edges
            })
        };
        let by_age = edges(a).partial_cmp(&edges(b)).unwrap_or(Ordering::Equal);
        by_age.then_with(|| natural_order(self.label(a), self.label(b)))
    }
}
