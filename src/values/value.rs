//! One cell.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::natural_order;

/// A book's parameters by name.
pub type Parameters = BTreeMap<String, Value>;

/// Values are totally ordered: numbers by size, then text in natural order, then missing ones.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Value {
    /// Never NaN; `Value::from` makes that `Missing`.
    Number(f64),
    Text(Arc<str>),
    Missing,
}

impl Value {
    /// NaN unless this is a number.
    pub fn number(&self) -> f64 {
        if let Self::Number(number) = self {
            *number
        } else {
            f64::NAN
        }
    }

    pub fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self {
            Some(text)
        } else {
            None
        }
    }

    pub fn is_missing(&self) -> bool {
        matches!(self, Self::Missing)
    }

    /// Whether two values name the same thing, as the number 1974 and the text "1974" do.
    pub fn names_same(&self, other: &Value) -> bool {
        match (self, other) {
            (Self::Number(_), Self::Text(text)) => self.to_string() == **text,
            (Self::Text(_), Self::Number(_)) => other.names_same(self),
            _ => self == other,
        }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        // Adding zero turns −0 into 0.
        if number.is_nan() {
            Self::Missing
        } else {
            Self::Number(number + 0.0)
        }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}

impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a.total_cmp(b),
            (Self::Text(a), Self::Text(b)) if a == b => Ordering::Equal,
            (Self::Text(a), Self::Text(b)) => natural_order(a, b),
            (Self::Missing, Self::Missing) => Ordering::Equal,
            (Self::Number(_), _) | (_, Self::Missing) => Ordering::Less,
            _ => Ordering::Greater,
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Text(a), Self::Text(b)) => a == b,
            _ => self.cmp(other).is_eq(),
        }
    }
}

impl Eq for Value {}

impl std::hash::Hash for Value {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        match self {
            Self::Number(number) => number.to_bits().hash(state),
            Self::Text(text) => text.hash(state),
            Self::Missing => {}
        }
    }
}

/// The value as stored, in no language; empty when missing.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => f.write_str(text),
            Self::Missing => Ok(()),
        }
    }
}
