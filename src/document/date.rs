//! The date of a report.

use crate::locale::{Language, Locale, Text};
use crate::values::calendar;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Date {
    pub year: i32,
    pub month: u8,
    pub day: u8,
}

impl Date {
    /// How `written` is printed, and the day that it names: the first of a month or year that stands alone.
    pub fn read(written: &str, locale: &Locale) -> (String, Option<Date>) {
        let month_names = [locale.phrase("months"), Locale::default().phrase("months")];
        let month = |word: &str| {
            let is_word = |name: &str| name.to_lowercase() == word.to_lowercase();
            month_names
                .iter()
                .find_map(|names| names.split(' ').position(is_word))
                .map(|index| index as i32 + 1)
        };
        let words = written
            .split(['-', '.', ' ', ',', 'T'])
            .filter(|word| !word.is_empty() && !word.contains(':'));
        let parts: Vec<(Option<i32>, Option<i32>)> =
            words.map(|word| (word.parse().ok(), month(word))).collect();
        let date = match parts[..] {
            [(Some(year), _)] => Date::new(year, 1, 1),
            [(Some(year), _), (Some(month), _)] | [(_, Some(month)), (Some(year), _)] => {
                Date::new(year, month, 1)
            }
            [(Some(year @ 1000..), _), (Some(month), _), (Some(day), _)] => {
                let date = Date::new(year, month, day);
                return (
                    date.map_or_else(|| written.to_owned(), |date| date.print(locale)),
                    date,
                );
            }
            [
                (Some(day), _),
                (Some(month), _) | (_, Some(month)),
                (Some(year), _),
            ]
            | [(_, Some(month)), (Some(day), _), (Some(year), _)] => Date::new(year, month, day),
            _ => None,
        };
        (written.to_owned(), date)
    }

    /// The day, in UTC, of a time in seconds since 1970.
    #[cfg(feature = "pdf")]
    pub fn from_epoch(seconds: u64) -> Option<Date> {
        let (year, month, day) = calendar::civil((seconds / 86_400) as i64);
        Date::new(year.try_into().ok()?, month as i32, day as i32)
    }

    fn new(year: i32, month: i32, day: i32) -> Option<Date> {
        let exists = (1000..=9999).contains(&year)
            && calendar::exists(year.into(), month.into(), day.into());
        exists.then_some(Date {
            year,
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
        let order = if locale.region.as_deref() == Some("US") {
            Text::phrase("date-month-first")
        } else {
            Text::phrase("date")
        };
        let ending = if self.day == 1 && locale.language == Language::French {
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
        let german = Locale::parse("de").unwrap();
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
    #[cfg(feature = "pdf")]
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
