//! The date of a report.

use crate::diagnostic::{Diagnostic, Result};
use crate::locale::{Locale, Text};
use crate::values::period::{Convention, Unit};
use crate::values::{DateOrder, digit_runs};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Date {
    pub year: i32,
    pub month: u8,
    pub day: u8,
}

impl Date {
    /// How `written` is printed, and the day that it names: the first of a month or year that stands alone.
    pub fn read(written: &str, locale: &Locale) -> (String, Option<Date>) {
        let convention = Convention {
            date_order: Some(DateOrder::DayFirst),
            ..Convention::default()
        };
        let period = convention
            .read(written)
            .filter(|period| period.unit.is_dated());
        let date = period.and_then(|period| Date::of(period.first_day()));
        // Only the ISO form belongs to no language.
        let is_iso = period.is_some_and(|period| period.unit <= Unit::Day)
            && digit_runs(written)
                .next()
                .is_some_and(|first| first.len() == 4 && written.starts_with(first));
        let printed = date
            .filter(|_| is_iso)
            .map_or_else(|| written.to_owned(), |date| date.print(locale));
        (printed, date)
    }

    /// The day, in UTC, of a time in seconds since 1970.
    fn from_epoch(seconds: u64) -> Option<Date> {
        Date::of(crate::values::calendar::civil((seconds / 86_400) as i64))
    }

    /// The report's own, else that of SOURCE_DATE_EPOCH; never the clock's.
    pub fn of_report(own: Option<Date>) -> Result<Option<Date>> {
        let epoch = std::env::var("SOURCE_DATE_EPOCH").unwrap_or_default();
        if own.is_some() || epoch.is_empty() {
            return Ok(own);
        }
        let day = epoch.trim().parse().ok().and_then(Date::from_epoch);
        day.map(Some).ok_or_else(|| {
            let error = Diagnostic::error(format!("SOURCE_DATE_EPOCH is `{epoch}`"));
            error
                .hint("it must be a number of seconds since 1970")
                .into()
        })
    }

    fn of((year, month, day): (i64, i64, i64)) -> Option<Date> {
        (1000..=9999).contains(&year).then_some(Date {
            year: year as i32,
            month: month as u8,
            day: day as u8,
        })
    }

    fn print(self, locale: &Locale) -> String {
        let month = locale
            .phrase("months")
            .split(' ')
            .nth(usize::from(self.month) - 1)
            .unwrap_or_default()
            .to_owned();
        let order = if locale.tag() == "en-US" {
            Text::phrase("date-month-first")
        } else {
            Text::phrase("date")
        };
        let ending = if self.day == 1 && locale.code() == "fr" {
            "er"
        } else {
            ""
        };
        locale.text(
            &order
                .with("day", format!("{}{ending}", self.day))
                .with("month", month)
                .with("year", self.year.to_string()),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_usual_spellings() {
        let german = Locale::built_in("de").unwrap();
        let day = Some(Date {
            year: 2024,
            month: 3,
            day: 31,
        });
        assert_eq!(
            Date::read("2024-03-31", &german),
            ("31. März 2024".to_owned(), day)
        );
        for written in ["31.03.2024", "31. März 2024", "March 31, 2024"] {
            assert_eq!(Date::read(written, &german), (written.to_owned(), day));
        }
        assert_eq!(Date::read("2023-02-29", &german).1, None);
        assert_eq!(Date::read("Spring 2024", &german).1, None);
    }

    #[test]
    fn counts_days_from_1970() {
        assert_eq!(
            Date::from_epoch(1_709_164_800),
            Some(Date {
                year: 2024,
                month: 2,
                day: 29
            })
        );
    }
}
