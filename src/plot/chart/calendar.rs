//! The ticks of an axis of dates.

use crate::locale::Locale;
use crate::plot::steps::Step;
use crate::values::calendar::{YEAR, civil, days};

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
    let is_tick = |&count: &i64| match (step_in_days, civil(count)) {
        (Some(step), _) => (count + 3).rem_euclid(step) == 0,
        (None, (_, month, day)) => day == 1 && (month - 1) % months == 0,
    };
    let names = locale.phrase("chart-months");
    let names: Vec<&str> = names.split(' ').collect();
    let mut year_before = None;
    let label = |count: i64| {
        let (year, month, day) = civil(count);
        let name = names[month as usize - 1];
        let mut lines = vec![if step_in_days.is_some() {
            format!("{day} {name}")
        } else {
            name.to_owned()
        }];
        lines.extend((year_before.replace(year) != Some(year)).then(|| year.to_string()));
        (count as f64, lines)
    };
    (first..=last).filter(is_tick).map(label).collect()
}
