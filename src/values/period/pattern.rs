//! Dates in a form that the author spells out, such as `%d %b %y`.

use serde::{Deserialize, Serialize};

use super::calendar::days;
use super::date::year;
use super::names::month;
use super::span::Period;

/// The word that stands for Excel's count of days, in place of a pattern.
const EXCEL: &str = "excel";
/// Excel's days from 1 March 1900, after the leap day that it wrongly counts, to the end of 2499.
const EXCEL_DAYS: std::ops::Range<f64> = 61.0..219_148.0;
const FIELDS: &str = "YyGmbBdejVqHMSaA";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pattern(String);

#[derive(Default)]
struct Fields {
    year: i64,
    quarter: Option<i64>,
    month: Option<i64>,
    week: Option<i64>,
    day_of_year: Option<i64>,
    day: Option<i64>,
    seconds: i64,
}

impl Pattern {
    /// The error says what is wrong with it.
    pub fn new(written: &str) -> Result<Self, String> {
        let letters: Vec<char> = written
            .split('%')
            .skip(1)
            .map(|rest| rest.chars().next().unwrap_or(' '))
            .collect();
        if let Some(unknown) = letters.iter().find(|letter| !FIELDS.contains(**letter)) {
            return Err(format!("`%{unknown}` stands for no part of a date"));
        }
        if written != EXCEL && !letters.iter().any(|letter| "YyG".contains(*letter)) {
            return Err(format!("the pattern `{written}` has no year"));
        }
        Ok(Self(written.to_owned()))
    }

    pub fn is_excel(&self) -> bool {
        self.0 == EXCEL
    }

    pub(super) fn read(&self, text: &str, first_year: i64) -> Option<Period> {
        if self.is_excel() {
            return excel_day(text);
        }
        let (mut fields, mut rest) = (Fields::default(), text);
        let mut pattern = self.0.chars();
        while let Some(sign) = pattern.next() {
            rest = match sign {
                '%' => fields.read(pattern.next()?, rest, first_year)?,
                ' ' => rest.trim_start(),
                _ => rest.strip_prefix(sign)?,
            };
        }
        if rest.is_empty() {
            fields.period()
        } else {
            None
        }
    }
}

impl Fields {
    /// Reads the field `letter` from the start of `text`, and gives the rest.
    fn read<'a>(&mut self, letter: char, text: &'a str, first_year: i64) -> Option<&'a str> {
        if "bBaA".contains(letter) {
            let (word, rest) = text.split_at(
                text.find(|c: char| !c.is_alphabetic())
                    .unwrap_or(text.len()),
            );
            if "bB".contains(letter) {
                self.month = Some(month(word)?);
            }
            return Some(rest);
        }
        let most_digits = match letter {
            'Y' | 'G' => 4,
            'j' => 3,
            'q' => 1,
            _ => 2,
        };
        let (digits, rest) = text.split_at(
            text.bytes()
                .take(most_digits)
                .take_while(u8::is_ascii_digit)
                .count(),
        );
        let number: i64 = digits.parse().ok()?;
        match letter {
            'Y' | 'G' => self.year = year(digits, None)?,
            'y' => self.year = year(digits, Some(first_year))?,
            'q' => self.quarter = Some(number),
            'm' => self.month = Some(number),
            'V' => self.week = Some(number),
            'j' => self.day_of_year = Some(number),
            'H' if number < 24 => self.seconds += 3600 * number,
            'M' if number < 60 => self.seconds += 60 * number,
            'S' if number < 60 => self.seconds += number,
            'd' | 'e' => self.day = Some(number),
            _ => return None,
        }
        Some(rest)
    }

    fn period(&self) -> Option<Period> {
        let day = match *self {
            Self {
                month: Some(month),
                day: Some(day),
                ..
            } => Period::day(self.year, month, day)?,
            Self {
                day_of_year: Some(number),
                ..
            } => {
                let day = Period::day_number(days(self.year, 1, 1) + number - 1);
                Some(day).filter(|day| day.first_day().0 == self.year)?
            }
            Self {
                week: Some(week), ..
            } => return Period::week(self.year, week),
            Self {
                month: Some(month), ..
            } => return Period::months(self.year, month, 1),
            Self {
                quarter: Some(quarter),
                ..
            } => return Period::months(self.year, 3 * quarter - 2, 3),
            _ => return Some(Period::year(self.year)),
        };
        Some(if self.seconds == 0 {
            day
        } else {
            day.at(self.seconds as f64)
        })
    }
}

fn excel_day(text: &str) -> Option<Period> {
    let number: f64 = text
        .replace(',', ".")
        .parse()
        .ok()
        .filter(|number| EXCEL_DAYS.contains(number))?;
    let day = Period::day_number(days(1899, 12, 30) + number as i64);
    let seconds = (number.fract() * super::span::SECONDS_IN_DAY).round();
    Some(if seconds == 0.0 { day } else { day.at(seconds) })
}
