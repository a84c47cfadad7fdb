//! The ticks of an axis of dates.

use crate::locale::Locale;
use crate::plot::steps::Step;
use crate::values::calendar::{YEAR, civil, days};

/// Day 0, 1 January 1970, was a Thursday, and weekly ticks fall on Mondays.
const DAYS_SINCE_MONDAY: i64 = 3;

/// At most about `most` days between `min` and `max`, each with its label; the year stands where it changes.
pub fn ticks(min: f64, max: f64, most: usize, locale: &Locale) -> Vec<(f64, Vec<String>)> {
    let least_step = (max - min) / most as f64;
    let (first, last) = (min.ceil() as i64, max.floor() as i64);
    if least_step > YEAR / 2.0 {
        let (from, to) = (civil(first - 1).0 as f64 + 1.0, civil(last).0 as f64);
        let years = Step::dividing((max - min) / YEAR, most + 1)
            .whole()
            .within(from, to);
        return years
            .iter()
            .map(|&year| (days(year as i64, 1, 1) as f64, vec![year.to_string()]))
            .collect();
    }
    let step_in_days = [1, 2, 7, 14]
        .into_iter()
        .find(|&step| step as f64 >= least_step);
    let months = [1, 2, 3]
        .into_iter()
        .find(|&step| step as f64 * YEAR / 12.0 >= least_step)
        .unwrap_or(6);
    let names = locale.phrase("chart-months");
    let names: Vec<&str> = names.split(' ').collect();
    let mut year_before = None;
    let mut ticks = Vec::new();
    for count in first..=last {
        let (year, month, day) = civil(count);
        let name = names[month as usize - 1];
        let mut lines = match step_in_days {
            Some(step) if (count + DAYS_SINCE_MONDAY).rem_euclid(step) == 0 => {
                vec![format!("{day} {name}")]
            }
            None if day == 1 && (month - 1) % months == 0 => vec![name.to_owned()],
            _ => continue,
        };
        if year_before.replace(year) != Some(year) {
            lines.push(year.to_string());
        }
        ticks.push((count as f64, lines));
    }
    ticks
}
