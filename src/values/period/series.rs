//! The steps between the periods of a series, and the steps that it skips.

use super::calendar::{civil, days};
use super::span::{Period, Unit};

/// The distance from each of the sorted, distinct `periods` to the next, in the unit that suits them: dates
/// with one in each month are counted in months. `None` if the periods are not of one kind.
pub fn steps(periods: &[Period]) -> Option<Vec<f64>> {
    let unit = periods.first()?.unit;
    let is_alike = |other: Unit| other == unit || unit.max(other) == Unit::Day;
    if !periods.iter().all(|period| is_alike(period.unit)) {
        return None;
    }
    let measure = match unit {
        Unit::Week => weeks_between,
        Unit::Months(_) | Unit::FinancialQuarter | Unit::Years => months_between,
        Unit::Day if is_monthly(periods) => months_between,
        _ => days_between,
    };
    Some(
        periods
            .windows(2)
            .map(|pair| measure(pair[0], pair[1]))
            .collect(),
    )
}

/// The usual step of a regular series: most steps are the shortest one, and the others are multiples of it.
pub fn regular_step(steps: &[f64]) -> Option<f64> {
    let shortest = steps
        .iter()
        .copied()
        .reduce(f64::min)
        .filter(|step| *step > 0.0)?;
    let usual = steps.iter().filter(|step| **step == shortest).count();
    let are_multiples = steps.iter().all(|step| step % shortest == 0.0);
    (are_multiples && usual * 2 > steps.len()).then_some(shortest)
}

/// Whether `week` is a week 52 that is followed by week 1, though ISO 8601 gives its year a week 53.
pub fn skips_week_53(week: Period, next: Period) -> bool {
    let year = week.first_day().0;
    let has_53 = Period::week(year, 53).is_some_and(Period::is_on_calendar);
    has_53 && Some(week) == Period::week(year, 52) && Some(next) == Period::week(year + 1, 1)
}

fn days_between(from: Period, to: Period) -> f64 {
    to.start - from.start
}

/// Not every calendar has its week 53 where ISO has, so the turn of a year is one step either way.
fn weeks_between(from: Period, to: Period) -> f64 {
    if skips_week_53(from, to) || (!from.is_on_calendar() && to.start - from.start < 8.0) {
        return 1.0;
    }
    ((to.position().0 - from.position().0) / 7.0)
        .round()
        .max(1.0)
}

fn months_between(from: Period, to: Period) -> f64 {
    let ((year, month, _), (next_year, next_month, _)) = (from.first_day(), to.first_day());
    (12 * (next_year - year) + next_month - month) as f64
}

fn is_monthly(dates: &[Period]) -> bool {
    let in_days: Vec<f64> = dates
        .windows(2)
        .map(|pair| days_between(pair[0], pair[1]))
        .collect();
    let in_months: Vec<f64> = dates
        .windows(2)
        .map(|pair| months_between(pair[0], pair[1]))
        .collect();
    let same_day = dates
        .iter()
        .all(|date| date.first_day().2 == dates[0].first_day().2);
    if same_day || dates.iter().all(|date| ends_month(*date)) {
        return true;
    }
    // Every fourth or fifth Monday is a series of days, though it may hit each month once.
    let is_even = in_days.iter().all(|step| *step == in_days[0]);
    let is_wide =
        in_days.iter().all(|step| *step > 28.0) && in_months.iter().all(|step| *step > 0.0);
    !is_even && (is_wide || in_months.iter().all(|step| *step == 1.0))
}

fn ends_month(date: Period) -> bool {
    let (year, month, day) = date.first_day();
    civil(days(year, month, day) + 1).2 == 1
}
