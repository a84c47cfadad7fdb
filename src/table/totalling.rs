//! How the cells of a column make a total.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::stats::estimate::Count;
use crate::stats::rates::{Interval, rate};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Totalling {
    /// It may be a rate or a mean, so only the author can say.
    #[default]
    Unknown,
    Sum,
    /// Its heading says nothing. Whole numbers are then taken for counts.
    SumIfWhole,
    /// A share of its row, which adds up along the row only.
    ShareOfRow,
    Pooled(Arc<Pooling>),
    /// A total would mean nothing, as for a control limit.
    Blank,
}

/// A rate of two other columns, whose total is the rate of their sums.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pooling {
    pub events: String,
    pub base: String,
    pub per: f64,
    pub part: RatePart,
}

/// What a column holds of a rate. The number is the level of the interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum RatePart {
    Value,
    Se(Interval, f64),
    Lower(Interval, f64),
    Upper(Interval, f64),
}

impl Totalling {
    /// For `events` over `base`, times `per`.
    pub fn rate([events, base]: [&str; 2], per: f64, part: RatePart) -> Self {
        Self::Pooled(Arc::new(Pooling {
            events: events.to_owned(),
            base: base.to_owned(),
            per,
            part,
        }))
    }
}

impl Pooling {
    pub fn of(&self, events: f64, base: f64) -> f64 {
        let count = Count::new(events, base);
        self.per
            * match self.part {
                RatePart::Value if base == 0.0 => f64::NAN,
                RatePart::Value => events / base,
                RatePart::Se(interval, level) => rate(count, interval, level).se,
                RatePart::Lower(interval, level) => rate(count, interval, level).lower,
                RatePart::Upper(interval, level) => rate(count, interval, level).upper,
            }
    }
}
