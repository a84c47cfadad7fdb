//! Collations, by which SQLite sorts text in the order of its type.

use std::cmp::Ordering;
use std::sync::{Mutex, PoisonError};

use rusqlite::{Connection, Result};
use rustc_hash::FxHashMap;

use super::names::OWN;
use crate::sql::place::Place;
use crate::values::period::{Convention, Period};
use crate::values::{
    AgeBand, ColumnType, Value, digit_runs, is_digits, is_numbered_band, natural_order,
};

/// Labels beyond so many are read again at each comparison.
const MOST_REMEMBERED: usize = 1 << 18;

#[derive(Clone, Debug, PartialEq)]
pub enum Order {
    OfType(ColumnType),
    /// For text that the query puts together, whose type is known only afterwards: periods and bands in their
    /// order, and then all else by its letters.
    OfNewText,
}

type Position = Option<(f64, f64)>;

pub fn of_expression(index: usize) -> String {
    format!("{OWN}order_{index}")
}

pub fn of_column(place: Place) -> String {
    format!("{OWN}order_{}_{}", place.table, place.column)
}

impl Order {
    /// Only the same text is equal, so that grouping is as without a collation.
    pub fn register(self, connection: &Connection, name: &str) -> Result<()> {
        let known = Mutex::new(FxHashMap::<String, Position>::default());
        connection.create_collation(name, move |a, b| {
            if a == b {
                return Ordering::Equal;
            }
            let mut known = known.lock().unwrap_or_else(PoisonError::into_inner);
            match (
                self.remembered(&mut known, a),
                self.remembered(&mut known, b),
            ) {
                (Some(one), Some(other)) if one != other => {
                    one.partial_cmp(&other).unwrap_or(Ordering::Equal)
                }
                (Some(_), None) => Ordering::Less,
                (None, Some(_)) => Ordering::Greater,
                _ if self == Self::OfNewText => a.cmp(b),
                _ => natural_order(a, b),
            }
        })
    }

    fn remembered(&self, known: &mut FxHashMap<String, Position>, text: &str) -> Position {
        if let Some(position) = known.get(text) {
            return *position;
        }
        let position = match self {
            Self::OfType(column_type) => column_type.position(&Value::from(text)),
            Self::OfNewText if is_digits(text) => None,
            Self::OfNewText => position_of_new_text(text),
        };
        if known.len() < MOST_REMEMBERED {
            known.insert(text.to_owned(), position);
        }
        position
    }
}

fn position_of_new_text(text: &str) -> Position {
    // `5-9` may be a band, and `02-01` a month and a day. Both go by their two numbers.
    if let Some((first, second)) = text
        .split_once('-')
        .filter(|(first, second)| first.len() < 4 && is_digits(first) && is_digits(second))
    {
        return Some((first.parse().ok()?, second.parse::<f64>().ok()? + 1.0));
    }
    if let Some(band) =
        AgeBand::parse(text).filter(|_| is_numbered_band(text) || text.starts_with('<'))
    {
        return Some((band.from.into(), band.until.into()));
    }
    // `2023-9` comes before `2023-10`, whatever the second number counts.
    if let [year, part] = digit_runs(text).collect::<Vec<_>>()[..]
        && year.len() == 4
        && text.len() == year.len() + 1 + part.len()
    {
        return Some((Period::year(year.parse().ok()?).start, part.parse().ok()?));
    }
    Convention::default().read(text).map(Period::position)
}
