//! What the stored numbers of a column stand for, and their spelling.

use crate::import::settings::Storage;
use crate::import::sheet::spelt;
use crate::values::calendar;

const DAY: f64 = 86_400.0;
/// Some thousand years beyond the last date that can be read.
const MOST_DAYS: f64 = 5e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Text,
    /// Text such as `2024-01-31`.
    WrittenDate,
    Number,
    /// Digits that are filled with zeros to this width.
    Code(usize),
    Boolean,
    /// Units of so many seconds since the start of a day, which is counted from 1970.
    Moment {
        unit: f64,
        epoch: i64,
    },
    /// Seconds since midnight.
    Time,
    /// Periods since 1960, of which a year has `per_year`. Their number follows the `letter`.
    Period {
        per_year: i64,
        letter: &'static str,
    },
}

impl Meaning {
    pub fn days_since(year: i64, month: i64, day: i64) -> Self {
        Self::Moment {
            unit: DAY,
            epoch: calendar::days(year, month, day),
        }
    }

    pub fn seconds_since(year: i64, month: i64, day: i64) -> Self {
        Self::Moment {
            unit: 1.0,
            epoch: calendar::days(year, month, day),
        }
    }

    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::WrittenDate)
    }

    pub fn storage(self) -> Storage {
        match self {
            Self::Number => Storage::Number,
            Self::Boolean => Storage::Boolean,
            Self::Moment { .. } | Self::WrittenDate => Storage::Date,
            Self::Text | Self::Code(_) | Self::Time | Self::Period { .. } => Storage::Text,
        }
    }

    /// As the text that is read as this value under any convention. Parts of a second are dropped.
    pub fn spell(self, number: f64) -> String {
        match self {
            _ if number.is_nan() => String::new(),
            _ if number.is_infinite() => number.to_string(),
            Self::Boolean => (number != 0.0).to_string(),
            Self::Code(width) if number >= 0.0 && number.fract() == 0.0 => {
                format!("{number:0width$}")
            }
            Self::Moment { unit, epoch } if (number * unit / DAY).abs() < MOST_DAYS => {
                let seconds = (number * unit).floor();
                let (year, month, day) = calendar::civil(epoch + seconds.div_euclid(DAY) as i64);
                let text = format!(
                    "{year:04}-{month:02}-{day:02} {}",
                    clock(seconds.rem_euclid(DAY))
                );
                text.trim_end_matches(" 00:00:00").to_owned()
            }
            Self::Time if number >= 0.0 => clock(number),
            Self::Period { per_year, letter } if number.abs() < MOST_DAYS => {
                let (count, width) = (number.floor() as i64, if per_year > 9 { 2 } else { 1 });
                format!(
                    "{}-{letter}{:0width$}",
                    1960 + count.div_euclid(per_year),
                    count.rem_euclid(per_year) + 1
                )
            }
            _ => spelt(&number.into()),
        }
    }
}

fn clock(seconds: f64) -> String {
    let seconds = seconds as u64;
    format!(
        "{:02}:{:02}:{:02}",
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60
    )
}

/// The number that was meant: 0.1, and not 0.10000000149.
pub fn widened(number: f32) -> f64 {
    if number.fract() == 0.0 {
        return number.into();
    }
    number.to_string().parse().unwrap_or(f64::NAN)
}
