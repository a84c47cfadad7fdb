//! The type of a column, which alone decides how its cells are ordered, compared and printed.

use std::cmp::Ordering;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::age::read_bands;
use super::band::{AgeBands, band_position};
use super::period::{Period, PeriodType};
use super::text::is_digits;
use super::value::Value;
use crate::stats::standardise::AgeBand;

/// A column of any type may also hold words such as `Total` or `unknown`. They come after its other values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum ColumnType {
    Number,
    Count,
    /// Numbers that are years of age.
    Age,
    Year,
    Code(CodeStyle),
    Period(Arc<PeriodType>),
    AgeBand(Arc<AgeBands>),
    /// Bands of another measure, such as `18.5-25`.
    Band,
    /// 1 and 0.
    Boolean,
    /// Categories in an order that the author has declared.
    Ordered(Arc<[Arc<str>]>),
    /// The verdict of a method, which is one of these words.
    Flag(Arc<[Arc<str>]>),
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum CodeStyle {
    /// The cells are numbers.
    Number,
    /// Digits that are filled with zeros to this width, as in `01` to `12`, so that their value tells them apart.
    Filled { width: usize, has_longer: bool },
    /// Codes such as `01`, `001` or `C50.1`, which say more than a value does.
    Text,
}

/// Where a value stands among those of its type: its first and its second key.
pub type Position = (f64, f64);

impl ColumnType {
    pub fn flag(words: &[&str]) -> Self {
        Self::Flag(words.iter().copied().map(Arc::from).collect())
    }

    /// As `inspect` and messages name it.
    pub fn name(&self) -> String {
        let name = match self {
            Self::Period(periods) => return format!("period ({})", periods.unit.name()),
            Self::Number | Self::Age => "number",
            Self::Count => "count",
            Self::Year => "year",
            Self::Code(_) => "code",
            Self::AgeBand(_) => "age band",
            Self::Band => "band",
            Self::Boolean => "boolean",
            Self::Ordered(_) => "ordered category",
            Self::Flag(_) | Self::Text => "text",
        };
        name.to_owned()
    }

    /// Whether its cells are stored as numbers.
    pub fn is_numeric(&self) -> bool {
        match self {
            Self::Period(periods) => periods.is_numeric,
            Self::Code(style) => *style == CodeStyle::Number,
            Self::Year | Self::Boolean => true,
            other => other.is_amount(),
        }
    }

    /// Whether its cells say how much, and so can be added up. All others name something.
    pub fn is_amount(&self) -> bool {
        matches!(self, Self::Number | Self::Count | Self::Age)
    }

    /// Whether its numbers are names, and so are printed without a thousands separator.
    pub fn prints_plainly(&self) -> bool {
        self.is_numeric() && !self.is_amount() && *self != Self::Boolean
    }

    /// Whether the heading or the author says that it holds ages.
    pub fn is_age(&self) -> bool {
        match self {
            Self::AgeBand(bands) => bands.is_certain,
            other => *other == Self::Age,
        }
    }

    /// Whether its cells mean more than their letters or digits show.
    pub fn has_meaning(&self) -> bool {
        matches!(
            self,
            Self::Period(_)
                | Self::AgeBand(_)
                | Self::Band
                | Self::Ordered(_)
                | Self::Code(CodeStyle::Filled { .. })
        )
    }

    /// Whether its values are steps on a scale, so that readers can tell those that an axis leaves out.
    pub fn is_scale(&self) -> bool {
        match self {
            Self::Period(_)
            | Self::AgeBand(_)
            | Self::Band
            | Self::Code(CodeStyle::Filled { .. }) => true,
            other => other.is_numeric() && *other != Self::Boolean,
        }
    }

    /// Whether its order is another than that of the values as they are stored.
    pub fn has_own_order(&self) -> bool {
        match self {
            Self::Period(periods) => !periods.is_iso && !periods.is_numeric,
            other => other.has_meaning(),
        }
    }

    /// The period of a cell of periods or years.
    pub fn period(&self, value: &Value) -> Option<Period> {
        match self {
            Self::Period(periods) => periods.read(value),
            Self::Year if value.number().fract() == 0.0 && value.number().abs() < 1e4 => {
                Some(Period::year(value.number() as i64))
            }
            _ => None,
        }
    }

    /// The ages that each of a column's distinct values stands for, where the author uses the column as ages.
    pub fn as_ages(&self, levels: &[Value]) -> Vec<Option<AgeBand>> {
        match self {
            Self::AgeBand(bands) => levels
                .iter()
                .map(|level| bands.whole_years(level))
                .collect(),
            _ => read_bands(&Vec::from_iter(levels.iter().map(Value::to_string))),
        }
    }

    /// From where to where an age band or a period reaches.
    pub fn span(&self, value: &Value) -> Option<(f64, f64)> {
        let span = match self {
            Self::AgeBand(bands) => bands.edges(value),
            _ => self.period(value).map(|period| (period.start, period.end)),
        };
        span.filter(|(from, until)| from < until)
    }

    /// `None` for a missing value, and for a word that the type gives no place.
    pub fn position(&self, value: &Value) -> Option<Position> {
        match (self, value) {
            (_, Value::Missing) => None,
            (Self::Period(periods), _) => periods.read(value).map(Period::position),
            (Self::AgeBand(bands), _) => bands.edges(value),
            (Self::Band, _) => band_position(value),
            (Self::Ordered(levels), _) => {
                let label = value.to_string();
                levels
                    .iter()
                    .position(|level| **level == label)
                    .map(|index| (index as f64, 0.0))
            }
            (_, Value::Number(number)) => Some((*number, 0.0)),
            (Self::Code(CodeStyle::Filled { .. }), Value::Text(text)) if is_digits(text) => {
                Some((text.parse().ok()?, 0.0))
            }
            (_, Value::Text(_)) => None,
        }
    }

    /// Values in the order of their keys are in the order of the type: words come last, and then missing values.
    pub fn sort_key(&self, value: &Value) -> SortKey {
        let position = if self.has_own_order() {
            self.position(value)
        } else {
            None
        };
        let (first, second) = position.unwrap_or((f64::NAN, f64::NAN));
        SortKey([first.into(), second.into(), value.clone()])
    }

    /// A total order, in which only the same value is equal.
    pub fn order(&self, a: &Value, b: &Value) -> Ordering {
        if self.has_own_order() && a != b {
            self.sort_key(a).cmp(&self.sort_key(b))
        } else {
            a.cmp(b)
        }
    }

    /// The type of a column that has cells of both types.
    pub fn merged(&self, other: &Self) -> Self {
        match (self, other) {
            _ if self == other => self.clone(),
            (Self::Period(a), Self::Period(b)) => a
                .merged(b)
                .map_or(Self::Text, |both| Self::Period(both.into())),
            (Self::AgeBand(a), Self::AgeBand(b)) => Self::AgeBand(a.merged(b).into()),
            (Self::Flag(a), Self::Flag(b)) => {
                let new = b.iter().filter(|word| !a.contains(word));
                Self::Flag(a.iter().chain(new).cloned().collect())
            }
            (bands @ (Self::AgeBand(_) | Self::Band), Self::Number | Self::Age)
            | (Self::Number | Self::Age, bands @ (Self::AgeBand(_) | Self::Band)) => bands.clone(),
            (Self::AgeBand(_), Self::Band) | (Self::Band, Self::AgeBand(_)) => Self::Band,
            _ if self.is_numeric() && other.is_numeric() => Self::Number,
            (Self::Code(_), Self::Code(_)) => Self::Code(CodeStyle::Text),
            _ => Self::Text,
        }
    }

    /// The type of `self operator other`, for the operators of arithmetic. `None` stands for a number that the
    /// author wrote.
    pub fn computed(left: Option<&Self>, operator: &str, right: Option<&Self>) -> Self {
        match (left, operator, right) {
            (Some(Self::Year), "+" | "-", step) | (step, "+", Some(Self::Year))
                if step.is_none_or(Self::is_amount) =>
            {
                Self::Year
            }
            (Some(Self::Count), "+" | "-", Some(Self::Count) | None)
            | (None, "+" | "-", Some(Self::Count)) => Self::Count,
            (Some(code @ Self::Code(CodeStyle::Number)), "+" | "-", None) => code.clone(),
            // 202312 + 1 is no month, but it is no amount either.
            (Some(Self::Period(periods)), "+" | "-", None) if periods.is_numeric => {
                Self::Code(CodeStyle::Number)
            }
            _ => Self::Number,
        }
    }
}

/// A position and then the value itself.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SortKey([Value; 3]);

impl SortKey {
    /// The reverse order, but with what has no place on the scale still last.
    pub fn cmp_downward(&self, other: &Self) -> Ordering {
        let by_kind = [0, 2].map(|part| self.0[part].is_missing().cmp(&other.0[part].is_missing()));
        by_kind[0].then(by_kind[1]).then_with(|| other.cmp(self))
    }
}
