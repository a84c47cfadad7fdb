//! Days as they are written, with the day, the month or the year first.

use serde::{Deserialize, Serialize};

use super::names::month;
use super::span::Period;
use crate::values::text::is_digits;

/// The years that a label can mean. Other numbers of four digits are counts or codes.
pub const YEARS: std::ops::Range<i64> = 1500..2500;
/// From `1.1.24` to a long month's name with a time and its zone.
const LENGTHS: std::ops::RangeInclusive<usize> = 6..=40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// What a cell with a year of four digits means in each order, as `2024-01-31` with any time after it.
/// At least one order makes it a date.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Date {
    pub day_first: Option<String>,
    pub month_first: Option<String>,
}

impl Date {
    pub fn read(text: &str) -> Option<Self> {
        let parts = Parts::of(text)?;
        let day_first = parts.iso(DateOrder::DayFirst);
        let month_first = parts.iso(DateOrder::MonthFirst);
        (day_first.is_some() || month_first.is_some()).then_some(Self {
            day_first,
            month_first,
        })
    }

    pub fn under(self, order: DateOrder) -> Option<String> {
        match order {
            DateOrder::DayFirst => self.day_first,
            DateOrder::MonthFirst => self.month_first,
        }
    }
}

/// The day, or the moment, that `text` names. Without an `order`, only if both orders agree or one fails.
pub fn read(text: &str, order: Option<DateOrder>, first_year: i64) -> Option<Period> {
    let parts = Parts::of(text)?;
    let day_first = parts.day(DateOrder::DayFirst, Some(first_year));
    let month_first = parts.day(DateOrder::MonthFirst, Some(first_year));
    let day = match (order, day_first, month_first) {
        (Some(DateOrder::DayFirst), day, _) | (Some(DateOrder::MonthFirst), _, day) => day?,
        (None, Some(one), Some(other)) if one != other => return None,
        (None, one, other) => one.or(other)?,
    };
    if parts.time.is_empty() {
        return Some(day);
    }
    let clock = parts.time.trim_start().split(['+', '-', 'Z']).next()?;
    let mut seconds = 0.0;
    for (field, length) in clock.split(':').zip([3600.0, 60.0, 1.0]) {
        seconds += length * field.parse::<f64>().ok()?;
    }
    Some(day.at(seconds))
}

/// The year that four digits name, or two if `first_year` says where their hundred years begin.
pub fn year(digits: &str, first_year: Option<i64>) -> Option<i64> {
    let number: i64 = digits.parse().ok().filter(|_| is_digits(digits))?;
    match digits.len() {
        4 if YEARS.contains(&number) => Some(number),
        2 => first_year.map(|first| first + (number - first).rem_euclid(100)),
        _ => None,
    }
}

struct Parts<'a> {
    fields: [&'a str; 3],
    has_points: bool,
    /// As ` 08:30:00`; midnight is no time.
    time: String,
}

impl<'a> Parts<'a> {
    fn of(text: &'a str) -> Option<Self> {
        if !LENGTHS.contains(&text.len()) {
            return None;
        }
        let (date, time) = split_time(text)?;
        let mut parts = date
            .split(['-', '/', '.', ' ', ','])
            .filter(|part| !part.is_empty());
        let fields = [parts.next()?, parts.next()?, parts.next()?];
        let has_points = date.contains('.');
        parts.next().is_none().then_some(Self {
            fields,
            has_points,
            time,
        })
    }

    fn day(&self, order: DateOrder, first_year: Option<i64>) -> Option<Period> {
        let [a, b, c] = self.fields;
        let [written_year, written_month, day] = if is_digits(a) && a.len() == 4 {
            [a, b, c]
        } else if !is_digits(a) && a != "1er" {
            [c, a, b]
        } else if !is_digits(b) || self.has_points || order == DateOrder::DayFirst {
            // Nobody puts the month first between points.
            [c, b, a]
        } else {
            [c, a, b]
        };
        let month = small_number(written_month).or_else(|| month(written_month))?;
        Period::day(
            year(written_year, first_year)?,
            month,
            small_number(if day == "1er" { "1" } else { day })?,
        )
    }

    fn iso(&self, order: DateOrder) -> Option<String> {
        Some(self.day(order, None)?.iso() + &self.time)
    }
}

fn small_number(digits: &str) -> Option<i64> {
    if digits.len() <= 2 && is_digits(digits) {
        digits.parse().ok()
    } else {
        None
    }
}

fn split_time(text: &str) -> Option<(&str, String)> {
    let Some(colon) = text.find(':') else {
        return Some((text, String::new()));
    };
    let start = text[..colon].rfind([' ', 'T'])?;
    let (hour, rest) = (&text[start + 1..colon], &text[colon..]);
    if !is_digits(hour)
        || !rest
            .chars()
            .all(|c| c.is_ascii_digit() || ":.+-Z".contains(c))
    {
        return None;
    }
    let time = format!(
        " {hour:0>2}{rest}{}",
        if rest.len() == 3 { ":00" } else { "" }
    );
    Some((
        &text[..start],
        if time == " 00:00:00" {
            String::new()
        } else {
            time
        },
    ))
}
