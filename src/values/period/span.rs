//! A stretch of time, and how two of them compare.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::calendar::{civil, days, exists};

pub const SECONDS_IN_DAY: f64 = 86_400.0;
/// Day 0 was a Thursday.
const DAYS_SINCE_MONDAY: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Unit {
    /// A day with a time.
    Moment,
    Day,
    Week,
    /// So many months in a row: 3 for a quarter, 12 for a year.
    Months(u32),
    /// `Q1 2022/23`. The month in which such a year begins is not known.
    FinancialQuarter,
    /// `2022/23` or `1990-1994`.
    Years,
    /// `March` or `Jan-Mar`, of no year.
    MonthOfYear,
    Weekday,
}

impl Unit {
    pub const MONTH: Self = Self::Months(1);
    pub const QUARTER: Self = Self::Months(3);
    pub const YEAR: Self = Self::Months(12);

    /// Whether its periods have a known place in the calendar.
    pub fn is_dated(self) -> bool {
        matches!(
            self,
            Self::Moment | Self::Day | Self::Week | Self::Months(_)
        )
    }

    /// Whether its periods are too many to name each on an axis, which then shows a calendar.
    pub fn is_short(self) -> bool {
        matches!(self, Self::Day | Self::Week | Self::MONTH)
    }

    fn is_financial(self) -> bool {
        matches!(self, Self::FinancialQuarter | Self::Years)
    }

    fn counts_years(self) -> bool {
        self.is_financial() || self == Self::YEAR
    }

    /// Whether it can be said which of two such periods comes first.
    pub fn compares_with(self, other: Self) -> bool {
        self == other
            || (self.is_dated() && other.is_dated())
            || (self.counts_years() && other.counts_years())
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Moment | Self::Day => "day",
            Self::Week => "week",
            Self::MONTH => "month",
            Self::QUARTER | Self::FinancialQuarter => "quarter",
            Self::YEAR => "year",
            Self::Months(6) => "half-year",
            Self::Months(_) => "run of months",
            Self::Years => "financial year or run of years",
            Self::MonthOfYear => "month without a year",
            Self::Weekday => "weekday",
        }
    }
}

/// From `start` up to, but not including, `end`. Both count days since 1970, or else months or weekdays from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period {
    pub unit: Unit,
    pub start: f64,
    pub end: f64,
}

impl Period {
    pub(super) fn new(unit: Unit, start: i64, end: i64) -> Self {
        Self {
            unit,
            start: start as f64,
            end: end as f64,
        }
    }

    pub fn day(year: i64, month: i64, day: i64) -> Option<Self> {
        exists(year, month, day).then(|| Self::day_number(days(year, month, day)))
    }

    pub(super) fn day_number(since_1970: i64) -> Self {
        Self::new(Unit::Day, since_1970, since_1970 + 1)
    }

    /// The second that begins so many `seconds` after this day does.
    pub(super) fn at(self, seconds: f64) -> Self {
        Self {
            unit: Unit::Moment,
            start: self.start + seconds / SECONDS_IN_DAY,
            end: self.start + (seconds + 1.0) / SECONDS_IN_DAY,
        }
    }

    pub fn year(year: i64) -> Self {
        Self::new(Unit::YEAR, days(year, 1, 1), days(year + 1, 1, 1))
    }

    pub(super) fn months(year: i64, first: i64, count: i64) -> Option<Self> {
        if !(1..=12).contains(&first) || count < 1 {
            return None;
        }
        let after = first - 1 + count;
        let end = days(year + after / 12, after % 12 + 1, 1);
        Some(Self::new(
            Unit::Months(count as u32),
            days(year, first, 1),
            end,
        ))
    }

    /// An ISO week. Other calendars have a week 0, or a week 53 in other years; those lie at the turn of the year.
    pub(super) fn week(year: i64, number: i64) -> Option<Self> {
        let fourth = days(year, 1, 4);
        let monday = fourth - (fourth + 3).rem_euclid(7) + 7 * (number - 1);
        let (first_day, next_year) = (days(year, 1, 1), days(year + 1, 1, 1));
        match number {
            0 => Some(Self::new(Unit::Week, first_day, first_day)),
            53 if monday + 3 >= next_year => Some(Self::new(Unit::Week, next_year - 1, next_year)),
            1..=53 => Some(Self::new(Unit::Week, monday, monday + 7)),
            _ => None,
        }
    }

    /// A week 0, or a week 53 that ISO 8601 does not have, has no days of its own.
    pub fn is_on_calendar(self) -> bool {
        self.unit != Unit::Week || self.end - self.start == 7.0
    }

    /// Whether it is a day from Monday to Friday.
    pub fn is_working_day(self) -> bool {
        self.unit == Unit::Day && (self.start + DAYS_SINCE_MONDAY).rem_euclid(7.0) < 5.0
    }

    /// Its number in a calendar without weekends.
    pub fn working_days(self) -> f64 {
        self.start - 2.0 * ((self.start + DAYS_SINCE_MONDAY) / 7.0).floor()
    }

    fn middle(self) -> f64 {
        (self.start + self.end) / 2.0
    }

    /// What it is sorted by. A week goes by its Thursday, which also decides its month and year. A year comes
    /// before its first quarter.
    pub fn position(self) -> (f64, f64) {
        let first = if self.unit == Unit::Week {
            self.middle()
        } else {
            self.start
        };
        (first, -self.end)
    }

    /// The year, month and day on which it begins.
    pub fn first_day(self) -> (i64, i64, i64) {
        civil(self.position().0.floor() as i64)
    }

    /// The first and the last year that it touches.
    pub fn years(self) -> (i64, i64) {
        (self.first_day().0, civil(self.end.ceil() as i64 - 1).0)
    }

    /// As SQLite's date functions take it: `2024-01-31`, or `2024-01-31 08:30:00`.
    pub fn iso(self) -> String {
        let (year, month, day) = civil(self.start.floor() as i64);
        let date = format!("{year}-{month:02}-{day:02}");
        if self.unit != Unit::Moment {
            return date;
        }
        let second = ((self.start - self.start.floor()) * SECONDS_IN_DAY).round() as i64;
        format!(
            "{date} {:02}:{:02}:{:02}",
            second / 3600,
            second / 60 % 60,
            second % 60
        )
    }

    /// A shorter period equals the longer one that it lies in, so that `day <= '2024-03'` takes in all of March.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        if !self.unit.compares_with(other.unit) {
            return None;
        }
        let (own_length, other_length) = (self.end - self.start, other.end - other.start);
        if self.unit == other.unit {
            self.position().partial_cmp(&other.position())
        } else if [self.unit, other.unit].contains(&Unit::Years)
            && [self.unit, other.unit].contains(&Unit::YEAR)
        {
            // 2020-2022 is not over in 2020.
            (self.start, self.end).partial_cmp(&(other.start, other.end))
        } else if self.unit.is_financial() || other.unit.is_financial() {
            Some(self.first_day().0.cmp(&other.first_day().0))
        } else if own_length <= other_length {
            Some(other.place_of(self.middle()))
        } else {
            Some(self.place_of(other.middle()).reverse())
        }
    }

    fn place_of(self, time: f64) -> Ordering {
        if time < self.start {
            Ordering::Less
        } else if time < self.end {
            Ordering::Equal
        } else {
            Ordering::Greater
        }
    }
}
