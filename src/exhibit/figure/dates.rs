//! ISO dates as days since 1970.

use crate::values::calendar::{civil, days, exists};

/// Reads `2024-03-05`, `2024-03` and the Monday of `2024-W10`.
pub fn parse(text: &str) -> Option<f64> {
    let number = |digits: &str, length: usize| {
        (digits.len() == length && digits.bytes().all(|b| b.is_ascii_digit()))
            .then(|| digits.parse::<i64>().ok())?
    };
    let (year, rest) = text.split_once('-')?;
    let year = number(year, 4)?;
    if let Some(week) = rest.strip_prefix('W') {
        let fourth = days(year, 1, 4);
        let monday = fourth - (fourth + 3).rem_euclid(7) + 7 * (number(week, 2)? - 1);
        // A week belongs to the year of its Thursday.
        return (civil(monday + 3).0 == year).then_some(monday as f64);
    }
    let (month, day) = rest.split_once('-').unwrap_or((rest, "01"));
    let (month, day) = (number(month, 2)?, number(day, 2)?);
    exists(year, month, day).then(|| days(year, month, day) as f64)
}

/// Whether this could as well be a financial year, as 2010-11 is.
pub fn spans_two_years(text: &str) -> bool {
    let years = text
        .split_once('-')
        .and_then(|(a, b)| Some((a.parse::<u32>().ok()?, b.parse::<u32>().ok()?)));
    years.is_some_and(|(first, second)| first % 100 + 1 == second)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_days_months_and_weeks() {
        // As `date -u -d DATE +%s` gives them, over 86,400.
        assert_eq!(parse("1970-01-01"), Some(0.0));
        assert_eq!(parse("2000-03"), Some(11_017.0));
        assert_eq!(parse("2024-02-29"), Some(19_782.0));
        assert_eq!(parse("2021-W01"), parse("2021-01-04"));
        assert_eq!(parse("2020-W01"), parse("2019-12-30"));
        assert_eq!(parse("2020-W53"), parse("2020-12-28"));
        assert_eq!([parse("2021-W53"), parse("2021-W00")], [None; 2]);
        assert_eq!(
            [parse("2023-02-29"), parse("2023-13"), parse("10-14")],
            [None; 3]
        );
    }
}
