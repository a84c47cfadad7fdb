//! The Gregorian calendar, as days since 1970.

pub const YEAR: f64 = 365.25;

pub fn days(year: i64, month: i64, day: i64) -> i64 {
    // A year that starts in March has its leap day at the end.
    let (year, month) = if month > 2 {
        (year, month - 3)
    } else {
        (year - 1, month + 9)
    };
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    365 * year + leap_days + (153 * month + 2) / 5 + day - 719_469
}

/// The year, month and day.
pub fn civil(count: i64) -> (i64, i64, i64) {
    let guess = 1970 + (count as f64 / YEAR).floor() as i64;
    let year = (guess - 1..=guess + 1)
        .rfind(|&year| days(year, 1, 1) <= count)
        .unwrap_or(guess);
    let month = (1..=12)
        .rfind(|&month| days(year, month, 1) <= count)
        .unwrap_or(1);
    (year, month, count - days(year, month, 1) + 1)
}

pub fn exists(year: i64, month: i64, day: i64) -> bool {
    (1..=12).contains(&month)
        && (1..=days(year, month + 1, 1) - days(year, month, 1)).contains(&day)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_exists_if_its_day_leads_back_to_it() {
        for year in [1900, 2000, 2023, 2024] {
            for (month, day) in (0..=13).flat_map(|month| (0..=32).map(move |day| (month, day))) {
                assert_eq!(
                    exists(year, month, day),
                    civil(days(year, month, day)) == (year, month, day)
                );
            }
        }
    }
}
