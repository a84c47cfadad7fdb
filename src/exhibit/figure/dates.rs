//! ISO dates as days since 1970.

pub const YEAR: f64 = 365.25;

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
    let date = (year, number(month, 2).filter(|month| (1..=12).contains(month))?, number(day, 2)?);
    let count = days(date.0, date.1, date.2);
    (civil(count) == date).then_some(count as f64)
}

/// Whether this could as well be a financial year, as 2010-11 is.
pub fn spans_two_years(text: &str) -> bool {
    let years =
        text.split_once('-').and_then(|(a, b)| Some((a.parse::<u32>().ok()?, b.parse::<u32>().ok()?)));
    years.is_some_and(|(first, second)| first % 100 + 1 == second)
}

pub fn days(year: i64, month: i64, day: i64) -> i64 {
    // A year that starts in March has its leap day at the end.
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    365 * year + leap_days + (153 * month + 2) / 5 + day - 719_469
}

/// The year, month and day.
pub fn civil(count: i64) -> (i64, i64, i64) {
    let guess = 1970 + (count as f64 / YEAR).floor() as i64;
    let year = (guess - 1..=guess + 1).rfind(|&year| days(year, 1, 1) <= count).unwrap_or(guess);
    let month = (1..=12).rfind(|&month| days(year, month, 1) <= count).unwrap_or(1);
    (year, month, count - days(year, month, 1) + 1)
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
        assert_eq!([parse("2023-02-29"), parse("2023-13"), parse("10-14")], [None; 3]);
    }
}
