//! Reads one label, such as `Q1 2023`, `Jan-Mar 24`, `2022/23` or `KW 5/2024`.
//!
//! A label is cut into numbers and known words, and their sequence decides what it is. What one label cannot
//! tell, such as whether `2010-11` is a month, is settled for its whole column in a [`Convention`].

use serde::{Deserialize, Serialize};

use super::calendar::days;
use super::date::{self, DateOrder};
use super::names::{WEEKDAYS, any_weekday, month, weekday};
use super::pattern::Pattern;
use super::span::{Period, Unit};
use crate::values::markers::without_footnote;
use crate::values::text::{has_digit, is_digits, is_listed, unadorned};

/// No label of a period is longer.
const LONGEST: usize = 48;
/// Unless the column shows otherwise, `50` to `99` are years of the twentieth century.
pub const USUAL_FIRST_YEAR: i64 = 1950;

/// What a number beside a year counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Numbering {
    Weeks,
    Months,
    Quarters,
    Halves,
    Years,
}

const NUMBERING_WORDS: [(Numbering, &str); 5] = [
    (
        Numbering::Weeks,
        "w wk week weeks cw woche kalenderwoche semaine sett settimana",
    ),
    (Numbering::Months, "m mm month monat mois mese maand"),
    (
        Numbering::Quarters,
        "q qtr quarter quartal vj vierteljahr t trim trimestre k kwartaal",
    ),
    (
        Numbering::Halves,
        "h hy half hj halbjahr semester semestre halfjaar",
    ),
    (Numbering::Years, "jj fy"),
];
const RANGE_WORDS: &str = "to bis a au al tot tm";
const ORDINAL_ENDINGS: &str = "st nd rd th er re e eme o ste de";
const ROMAN_NUMERALS: [&str; 4] = ["i", "ii", "iii", "iv"];
/// Words before a label that add nothing to it.
const OPENINGS: [&str; 11] = [
    "year ending",
    "year ended",
    "ye ",
    "week ending",
    "week commencing",
    "week beginning",
    "week of",
    "w/e",
    "w/c",
    "fy",
    "year",
];

/// How the labels of one column are to be read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Convention {
    /// What the `05` in `2023-05` or `202305` counts.
    pub numbering: Numbering,
    /// Whether `S1` is a half-year and `KW01` a quarter, as in France and the Netherlands. Otherwise both are weeks.
    pub has_long_parts: bool,
    pub date_order: Option<DateOrder>,
    /// The earliest year that two digits can mean.
    pub first_year: i64,
    /// What the heading says of labels such as `11/23`, `23-Nov` and `98/99`, which are no periods without it.
    pub short_years: Option<Numbering>,
    /// The language, if the labels are weekdays.
    pub weekdays: Option<usize>,
    pub pattern: Option<Pattern>,
}

impl Default for Convention {
    fn default() -> Self {
        Self {
            numbering: Numbering::Months,
            has_long_parts: false,
            date_order: None,
            first_year: USUAL_FIRST_YEAR,
            short_years: None,
            weekdays: None,
            pattern: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Token<'a> {
    Digits(&'a str),
    Roman(i64),
    Month(i64),
    Counting(Numbering),
}

use Token::{Counting, Digits, Month, Roman};

impl Convention {
    pub fn read(&self, label: &str) -> Option<Period> {
        if let Some(pattern) = &self.pattern {
            return pattern.read(label, self.first_year);
        }
        if label.len() > LONGEST {
            return None;
        }
        if let Some(day) = date::read(label, self.date_order, self.first_year) {
            return Some(day);
        }
        let plain = without_remark(&unadorned(without_footnote(label))).replace("t/m", " tm ");
        let text = OPENINGS
            .iter()
            .find_map(|opening| plain.strip_prefix(opening))
            .unwrap_or(&plain)
            .trim();
        if let Some(language) = self.weekdays {
            let name = text.trim_end_matches('.');
            let number = weekday(name, language).or_else(|| any_weekday(name))?;
            return Some(Period::new(Unit::Weekday, number, number + 1));
        }
        if is_digits(text) && text.len() == 2 && plain.starts_with("fy") {
            return self.year(text).map(Period::year);
        } else if is_digits(text) {
            return self.compact(text);
        }
        if let Some(day) = date::read(
            &with_24_hours(without_weekday(text)),
            self.date_order,
            self.first_year,
        ) {
            return Some(day);
        }
        self.of_tokens(&self.tokens(text)?)
    }

    /// `2023`, `20231`, `202312` or `20231231`.
    fn compact(&self, digits: &str) -> Option<Period> {
        let (year, rest) = digits.split_at_checked(4)?;
        let year = date::year(year, None)?;
        match rest.len() {
            0 => Some(Period::year(year)),
            1 if self.numbering != Numbering::Quarters => None,
            1 | 2 => part_of_year(year, self.numbering, rest),
            4 => Period::day(year, rest[..2].parse().ok()?, rest[2..].parse().ok()?),
            _ => None,
        }
    }

    fn of_tokens(&self, tokens: &[Token<'_>]) -> Option<Period> {
        match *tokens {
            [Digits(year)] | [Digits(year), Counting(Numbering::Years), Digits("00")] => {
                date::year(year, None).map(Period::year)
            }
            [Month(month)] => Some(Period::new(Unit::MonthOfYear, month, month + 1)),
            [Month(first), Month(last)] => Some(Period::new(
                Unit::MonthOfYear,
                first,
                first + months_from(first, last),
            )),
            [Month(month), Digits(year)] => Period::months(self.year(year)?, month, 1),
            [Digits(year), Month(month)] if self.short_years == Some(Numbering::Months) => {
                Period::months(self.year(year)?, month, 1)
            }
            [Digits(year), Month(month)] => Period::months(date::year(year, None)?, month, 1),
            [Digits(day), Month(month), Digits(year)]
            | [Month(month), Digits(day), Digits(year)] => {
                Period::day(self.year(year)?, month, day.parse().ok()?)
            }
            // The year of `Nov-Jan 2024` is that of its last month.
            [Month(first), Month(last), Digits(year)] => Period::months(
                self.year(year)? - i64::from(last < first),
                first,
                months_from(first, last),
            ),
            [Digits(year), Month(first), Month(last)] => {
                Period::months(date::year(year, None)?, first, months_from(first, last))
            }
            [Month(first), Digits(from), Month(last), Digits(to)] => {
                let (from, to) = (self.year(from)?, self.year(to)?);
                Period::months(from, first, 12 * (to - from) + last - first + 1)
            }
            [Digits(one), Digits(other)] => self.two_numbers(one, other),
            _ => self.numbered(tokens),
        }
    }

    /// `2023-05`, `05/2023`, `2022/23` or `1990-1994`.
    fn two_numbers(&self, one: &str, other: &str) -> Option<Period> {
        match (date::year(one, None), date::year(other, None)) {
            (Some(year), Some(_)) => run_of_years(year, other),
            (Some(year), None) => part_of_year(year, self.numbering, other),
            (None, Some(year)) if self.numbering != Numbering::Years => {
                part_of_year(year, self.numbering, one)
            }
            (None, None) => match self.short_years? {
                Numbering::Years => run_of_years(self.year(one)?, other)
                    .filter(|run| other.len() == 2 && run.years().1 == run.years().0 + 1),
                part => part_of_year(self.year(other)?, part, one),
            },
            _ => None,
        }
    }

    /// A year with a week, month, quarter or half-year that is named as such.
    fn numbered(&self, tokens: &[Token<'_>]) -> Option<Period> {
        match *tokens {
            [Digits(year), Counting(what), Digits(number)]
            | [Digits(year), Digits(number), Counting(what)]
                if year.len() == 4 =>
            {
                part_of_year(self.year(year)?, what, number)
            }
            [Counting(what), Digits(number), Digits(year)]
            | [Digits(number), Counting(what), Digits(year)] => {
                part_of_year(self.year(year)?, what, number)
            }
            [Roman(number), Counting(what), Digits(year)]
            | [Counting(what), Roman(number), Digits(year)]
            | [Digits(year), Roman(number), Counting(what)]
            | [Digits(year), Counting(what), Roman(number)] => {
                part_of_year(self.year(year)?, what, &number.to_string())
            }
            [Roman(quarter), Digits(year)] | [Digits(year), Roman(quarter)] => {
                Period::months(date::year(year, None)?, 3 * quarter - 2, 3)
            }
            [
                Counting(Numbering::Quarters),
                Digits(number),
                Digits(year),
                Digits(next),
            ]
            | [
                Digits(year),
                Digits(next),
                Counting(Numbering::Quarters),
                Digits(number),
            ] => {
                let year = self.year(year)?;
                run_of_years(year, next)?;
                let quarter = part_of_year(year, Numbering::Quarters, number)?;
                Some(Period {
                    unit: Unit::FinancialQuarter,
                    ..quarter
                })
            }
            [
                Counting(Numbering::Quarters),
                Digits(number),
                Counting(Numbering::Years),
                Digits(year),
            ] => {
                let quarter = part_of_year(self.year(year)?, Numbering::Quarters, number)?;
                Some(Period {
                    unit: Unit::FinancialQuarter,
                    ..quarter
                })
            }
            _ => None,
        }
    }

    fn year(&self, digits: &str) -> Option<i64> {
        date::year(digits, Some(self.first_year))
    }

    /// `None` if the text has a word or sign that belongs to no period.
    fn tokens<'a>(&self, text: &'a str) -> Option<Vec<Token<'a>>> {
        let (mut tokens, mut rest) = (Vec::new(), text);
        if !text.starts_with(char::is_alphanumeric) {
            return None;
        }
        while !rest.is_empty() {
            let is_number = rest.starts_with(|c: char| c.is_ascii_digit());
            let end = rest.find(|c: char| {
                if is_number {
                    !c.is_ascii_digit()
                } else {
                    !c.is_ascii_alphabetic()
                }
            });
            let (word, after) = rest.split_at(end.unwrap_or(rest.len()));
            rest = after.trim_start_matches(|c| " -–—/.,_'’°º\u{a0}".contains(c));
            let follows_number = matches!(tokens.last(), Some(Digits(_)));
            let is_between = !tokens.is_empty() && !rest.is_empty();
            if is_number {
                tokens.push(Digits(word));
            } else if word.is_empty() {
                return None;
            } else if !(is_between
                && (is_listed(word, RANGE_WORDS)
                    || follows_number && is_listed(word, ORDINAL_ENDINGS)))
            {
                tokens.push(self.word(word)?);
            }
        }
        Some(tokens)
    }

    fn word(&self, word: &str) -> Option<Token<'static>> {
        let numbering = match word {
            "s" | "sem" if self.has_long_parts => Some(Numbering::Halves),
            "kw" if self.has_long_parts => Some(Numbering::Quarters),
            "s" | "sem" | "kw" => Some(Numbering::Weeks),
            _ => Numbering::named(word),
        };
        let roman = ROMAN_NUMERALS.iter().position(|numeral| *numeral == word);
        (numbering.map(Counting))
            .or(roman.map(|index| Roman(index as i64 + 1)))
            .or_else(|| month(word).map(Month))
    }
}

impl Numbering {
    fn named(word: &str) -> Option<Self> {
        let found = NUMBERING_WORDS
            .iter()
            .find(|(_, words)| is_listed(word, words));
        found.map(|(numbering, _)| *numbering)
    }
}

/// `quarter 4 2023` for `quarter 4 (oct to dec) 2023`.
fn without_remark(label: &str) -> String {
    match label
        .split_once('(')
        .and_then(|(before, rest)| Some((before, rest.split_once(')')?)))
    {
        Some((before, (remark, after))) if !has_digit(remark) => format!("{before} {after}"),
        _ => label.to_owned(),
    }
}

/// `04.12.2023` for `mo, 04.12.2023`.
fn without_weekday(text: &str) -> &str {
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(0));
    let is_weekday = (0..WEEKDAYS.len()).any(|language| weekday(name, language).is_some());
    // `mar` is March too, and then the rest is no whole date.
    if is_weekday {
        rest.trim_start_matches(['.', ',', ' '])
    } else {
        text
    }
}

/// `12/4/2023 21:00` for `12/4/2023 9:00 pm`.
fn with_24_hours(text: &str) -> String {
    for (ending, shift) in [("am", 0), ("pm", 12)] {
        if let Some((day, time)) = text
            .strip_suffix(ending)
            .and_then(|rest| rest.trim_end().rsplit_once(' '))
            && let Some((hour, minutes)) = time.split_once(':')
            && let Ok(hour) = hour.parse::<u8>()
        {
            return format!("{day} {}:{minutes}", hour % 12 + shift);
        }
    }
    text.to_owned()
}

/// How many months there are from one to the other, with both.
fn months_from(first: i64, last: i64) -> i64 {
    (last - first).rem_euclid(12) + 1
}

fn part_of_year(year: i64, numbering: Numbering, digits: &str) -> Option<Period> {
    let number: i64 = digits.parse().ok().filter(|_| digits.len() <= 2)?;
    match numbering {
        Numbering::Weeks => Period::week(year, number),
        Numbering::Months => Period::months(year, number, 1),
        Numbering::Quarters => Period::months(year, 3 * number - 2, 3),
        Numbering::Halves => Period::months(year, 6 * number - 5, 6),
        Numbering::Years => run_of_years(year, digits),
    }
}

/// From `first` to the next year that ends in the digits `last`.
fn run_of_years(first: i64, last: &str) -> Option<Period> {
    /// A longer run is more likely a code.
    const MOST_YEARS: i64 = 50;
    let written: i64 = last.parse().ok().filter(|_| last.len() <= 4)?;
    let more = (written - first).rem_euclid(10_i64.pow(last.len() as u32));
    (1..=MOST_YEARS)
        .contains(&more)
        .then(|| Period::new(Unit::Years, days(first, 1, 1), days(first + more + 1, 1, 1)))
}
