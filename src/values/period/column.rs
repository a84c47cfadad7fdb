//! The periods of one column: which convention reads them, and how long they are.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::date::{Date, DateOrder};
use super::label::{Convention, Numbering, USUAL_FIRST_YEAR};
use super::names::WEEKDAYS;
use super::pattern::Pattern;
use super::span::{Period, Unit};
use crate::values::text::{digit_runs, is_digits};
use crate::values::value::Value;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PeriodType {
    /// That of most labels.
    pub unit: Unit,
    /// Whether some labels have another unit, as where each year follows its months.
    pub is_mixed: bool,
    /// Whether the cells are like `2024-01-31`, `2024-01` or `2024-W05`, and so sort as text.
    pub is_iso: bool,
    /// Whether the cells are numbers, as 202312 is.
    pub is_numeric: bool,
    convention: Convention,
}

/// What is known of a column besides its labels.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    pub numbering: Option<Numbering>,
    /// Whether the heading or the author says that these are periods.
    pub is_named: bool,
    pub date_order: Option<DateOrder>,
    pub pattern: Option<Pattern>,
}

impl PeriodType {
    pub fn iso(unit: Unit) -> Self {
        Self {
            is_iso: true,
            ..Self::usual(unit)
        }
    }

    /// Periods that can be read without a convention of their own.
    pub fn usual(unit: Unit) -> Self {
        Self {
            unit,
            is_mixed: false,
            is_iso: false,
            is_numeric: false,
            convention: Convention::default(),
        }
    }

    /// The same for cells that are numbers.
    pub fn numeric(self) -> Self {
        Self {
            is_numeric: true,
            ..self
        }
    }

    /// The type under which most of the distinct `labels` are periods; `None` if none is one.
    pub fn fitting(labels: &[&str], hints: &Hints) -> Option<Self> {
        let mut best: Option<(Convention, Vec<Period>)> = None;
        for convention in candidates(labels, hints) {
            let periods: Vec<Period> = labels
                .iter()
                .filter_map(|label| convention.read(label))
                .collect();
            let is_complete = periods.len() == labels.len();
            if periods.len() > best.as_ref().map_or(0, |(_, known)| known.len()) {
                best = Some((convention, periods));
            }
            if is_complete {
                break;
            }
        }
        let (mut convention, periods) = best?;
        let plain = Convention {
            short_years: None,
            ..convention.clone()
        };
        if convention.short_years.is_some()
            && labels
                .iter()
                .all(|label| digit_runs(label).any(|digits| digits.len() >= 4))
        {
            convention = plain;
        }
        convention.first_year = first_year(labels, &convention);
        let mut counts = BTreeMap::<Unit, usize>::new();
        for period in &periods {
            let unit = if period.unit == Unit::Moment {
                Unit::Day
            } else {
                period.unit
            };
            *counts.entry(unit).or_default() += 1;
        }
        let (&unit, _) = counts.iter().rev().max_by_key(|(_, count)| **count)?;
        let is_mixed = counts.len() > 1;
        let is_iso = !is_mixed
            && convention.pattern.is_none()
            && labels.iter().all(|label| has_iso_shape(label, unit))
            && matches!(unit, Unit::Day | Unit::Week | Unit::MONTH);
        // Such labels need no convention, and so can share a column with any others.
        if is_iso && count_read(labels, &Convention::default()) == labels.len() {
            convention = Convention::default();
        }
        Some(Self {
            unit,
            is_mixed,
            is_iso,
            is_numeric: false,
            convention,
        })
    }

    /// The period of a cell; `None` for a word such as `Total`.
    pub fn read(&self, cell: &Value) -> Option<Period> {
        let period = match cell {
            Value::Text(label) => self
                .convention
                .read(label)
                .or_else(|| self.read_otherwise(label)),
            Value::Number(number) if self.unit == Unit::MonthOfYear => month_number(*number),
            Value::Number(number) => {
                let digits = number.to_string();
                self.convention
                    .read(&digits)
                    .or_else(|| self.read_otherwise(&digits))
            }
            Value::Missing => None,
        };
        period.filter(|period| period.unit.compares_with(self.unit))
    }

    /// An author need not spell a period as the file does.
    fn read_otherwise(&self, label: &str) -> Option<Period> {
        let usual = Convention {
            first_year: self.convention.first_year,
            ..Convention::default()
        };
        let label = label.trim_end_matches('-');
        match self.unit {
            Unit::MonthOfYear => month_number(label.parse().ok()?),
            Unit::Years | Unit::FinancialQuarter => Convention {
                numbering: Numbering::Years,
                ..usual
            }
            .read(label),
            _ => usual
                .read(label)
                .or_else(|| usual.read(&format!("{label}:00"))),
        }
    }

    /// Whether `label` is a day whose order of day and month is neither its own nor the column's to tell.
    pub fn is_foreign_date(&self, label: &str) -> bool {
        let is_day = Date::read(label).is_some()
            || self
                .read(&label.into())
                .is_some_and(|period| period.unit <= Unit::Day);
        let has_name = label.contains(|c: char| c.is_alphabetic() && c != 'T');
        let is_iso =
            label.len() >= 10 && label.as_bytes()[4] == b'-' && label.as_bytes()[7] == b'-';
        self.is_iso && is_day && !has_name && !is_iso
    }

    /// The type of a column that has the cells of both; `None` if no one convention reads them.
    pub fn merged(&self, other: &Self) -> Option<Self> {
        let usual = Convention::default();
        let convention = if other.convention == usual || other.convention == self.convention {
            &self.convention
        } else if self.convention == usual {
            &other.convention
        } else {
            return None;
        };
        self.unit.compares_with(other.unit).then(|| Self {
            unit: self.unit,
            is_mixed: self.is_mixed || other.is_mixed || self.unit != other.unit,
            is_iso: self.is_iso && other.is_iso && self.unit == other.unit,
            is_numeric: self.is_numeric && other.is_numeric,
            convention: convention.clone(),
        })
    }

    /// A period of this type as an author can write it, for hints.
    pub fn example(&self) -> &'static str {
        match self.unit {
            Unit::Moment | Unit::Day => "2024-01-31",
            Unit::Week => "2024-W05",
            Unit::QUARTER => "2024-Q1",
            Unit::YEAR => "2024",
            Unit::Months(_) => "2024-01",
            Unit::FinancialQuarter => "Q1 2023/24",
            Unit::Years => "2023/24",
            Unit::MonthOfYear => "March",
            Unit::Weekday => "Monday",
        }
    }
}

fn has_iso_shape(label: &str, unit: Unit) -> bool {
    let model = match unit {
        Unit::MONTH => "0000-00",
        Unit::Week => "0000-W00",
        _ => "0000-00-00",
    };
    let fits = label
        .bytes()
        .zip(model.bytes())
        .all(|(byte, wanted)| byte == wanted || (wanted == b'0' && byte.is_ascii_digit()));
    fits && label.len() == model.len()
}

fn month_number(number: f64) -> Option<Period> {
    let is_month = number.fract() == 0.0 && (1.0..=12.0).contains(&number);
    is_month.then_some(Period {
        unit: Unit::MonthOfYear,
        start: number,
        end: number + 1.0,
    })
}

/// The conventions to try, the likeliest first.
fn candidates(labels: &[&str], hints: &Hints) -> Vec<Convention> {
    let base = Convention {
        has_long_parts: has_long_parts(labels),
        date_order: hints.date_order,
        pattern: hints.pattern.clone(),
        short_years: hints
            .numbering
            .or(hints.is_named.then_some(Numbering::Years)),
        ..Convention::default()
    };
    let usual = [Numbering::Months, Numbering::Weeks, Numbering::Years];
    let numberings = hints
        .numbering
        .into_iter()
        .chain(evident_numbering(labels))
        .chain(usual);
    let mut candidates: Vec<Convention> = numberings
        .map(|numbering| Convention {
            numbering,
            ..base.clone()
        })
        .collect();
    // An order wins only if some label rules out the other one.
    let [day_first, month_first] =
        [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| Convention {
            date_order: Some(order),
            ..base.clone()
        });
    if hints.date_order.is_none() {
        let (by_day, by_month) = (
            count_read(labels, &day_first),
            count_read(labels, &month_first),
        );
        if by_day != by_month {
            candidates.insert(
                0,
                if by_day > by_month {
                    day_first
                } else {
                    month_first
                },
            );
        }
    }
    for language in 0..WEEKDAYS.len() {
        candidates.push(Convention {
            weekdays: Some(language),
            ..base.clone()
        });
    }
    candidates
}

fn count_read(labels: &[&str], convention: &Convention) -> usize {
    labels
        .iter()
        .filter(|label| convention.read(label).is_some())
        .count()
}

/// The year and the other number of each label that has just these two, the year first.
fn numbers_beside_years<'a>(labels: &[&'a str]) -> Vec<(i64, &'a str)> {
    let mut pairs = Vec::new();
    for label in labels {
        let mut runs = Vec::from_iter(digit_runs(label));
        if label.len() == 6 && is_digits(label) {
            runs = vec![&label[..4], &label[4..]];
        }
        if let [year, other] = runs[..] {
            let (year, other) = if year.len() >= other.len() {
                (year, other)
            } else {
                (other, year)
            };
            pairs.extend(year.parse().ok().map(|year| (year, other)));
        }
    }
    pairs
}

fn highest(pairs: &[(i64, &str)]) -> Option<i64> {
    pairs
        .iter()
        .filter_map(|(_, other)| other.parse().ok())
        .max()
}

/// What the second numbers count, where they cannot well be months.
fn evident_numbering(labels: &[&str]) -> Option<Numbering> {
    let pairs = numbers_beside_years(labels);
    let years: BTreeSet<i64> = pairs.iter().map(|(year, _)| *year).collect();
    let mut lengths = BTreeSet::new();
    for (year, other) in &pairs {
        lengths.insert((other.parse::<i64>().ok()? - year).rem_euclid(100));
    }
    // In `2010-11`, `2011-12` and in `2000-04`, `2005-09` the second number moves on with the first.
    let moves_on = years.len() == pairs.len()
        && (lengths.len() * 2 <= pairs.len() || lengths == [1].into() || follow_on(&pairs));
    let ends_at_four = years.len() > 1
        && highest(&pairs) == Some(4)
        && pairs.iter().all(|(_, other)| other.len() == 1);
    if pairs.is_empty() {
        None
    } else if moves_on {
        Some(Numbering::Years)
    } else {
        ends_at_four.then_some(Numbering::Quarters)
    }
}

/// Whether each would begin where the one before ends, if they were runs of years.
fn follow_on(pairs: &[(i64, &str)]) -> bool {
    let mut pairs = pairs.to_vec();
    pairs.sort_unstable();
    let mut gaps = pairs
        .windows(2)
        .map(|pair| Some((pair[1].0 - pair[0].1.parse::<i64>().ok()?).rem_euclid(100)));
    pairs.len() > 1 && gaps.all(|gap| matches!(gap, Some(0 | 1)))
}

/// `S1` and `S2` alone are half-years. `2023KW01` to `2023KW04`, without a separator, are Dutch quarters.
fn has_long_parts(labels: &[&str]) -> bool {
    let (dutch, others): (Vec<&str>, Vec<&str>) = labels
        .iter()
        .partition(|label| label.get(4..6) == Some("KW"));
    if dutch.is_empty() {
        let has_weeks = others
            .iter()
            .any(|label| label.to_lowercase().contains("kw"));
        !has_weeks && highest(&numbers_beside_years(&others)).is_some_and(|highest| highest <= 2)
    } else {
        highest(&numbers_beside_years(&dutch)).is_some_and(|highest| highest <= 4)
    }
}

/// Years of two digits are taken to lie close together: `48`, `49`, `50` are 1948 to 1950.
fn first_year(labels: &[&str], convention: &Convention) -> i64 {
    let earlier = Convention {
        first_year: USUAL_FIRST_YEAR - 100,
        ..convention.clone()
    };
    let mut years = BTreeSet::new();
    for label in labels {
        let period = convention
            .read(label)
            .filter(|period| earlier.read(label) != Some(*period));
        years.extend(period.map(|period| period.first_day().0));
    }
    let years = Vec::from_iter(years);
    let (Some(first), Some(last)) = (years.first(), years.last()) else {
        return USUAL_FIRST_YEAR;
    };
    match years.windows(2).max_by_key(|pair| pair[1] - pair[0]) {
        Some(widest) if widest[1] - widest[0] > first + 100 - last => {
            (widest[0] + widest[1] + 1) / 2 - 100
        }
        _ => USUAL_FIRST_YEAR,
    }
}
