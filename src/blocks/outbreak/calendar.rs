//! Checks that times are evenly spaced, since each count is predicted from the one before.

use crate::diagnostic::{Diagnostic, Result};
use crate::table::Value;

/// How many weeks, months or quarters a year can have.
const PARTS_OF_A_YEAR: [f64; 4] = [4.0, 12.0, 52.0, 53.0];

/// The numbers in a time: one for `17` or `W17`, two for `2007-W05`, three for `2007-01-29`.
fn fields(time: &Value) -> Vec<f64> {
    match time.text() {
        Some(text) => {
            text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
        }
        None => vec![time.number()],
    }
}

fn day_number(year: f64, month: f64, day: f64) -> f64 {
    // In years that begin in March, the leap day comes last.
    let (year, month) = if month < 3.0 { (year - 1.0, month + 9.0) } else { (year, month - 3.0) };
    let leap_days = (year / 4.0).floor() - (year / 100.0).floor() + (year / 400.0).floor();
    365.0 * year + leap_days + ((153.0 * month + 2.0) / 5.0).floor() + day
}

/// From one time to the next, in their own unit or in months; `None` for labels that do not say.
fn distance(from: &Value, to: &Value, in_months: bool) -> Option<f64> {
    match (&fields(from)[..], &fields(to)[..]) {
        ([a], [b]) => Some(b - a),
        ([year, ..], _) if *year < 1000.0 => None,
        ([year, a], [same, b]) if same == year => Some(b - a),
        ([year, a], [next, b]) => {
            Some(if next - year == 1.0 && PARTS_OF_A_YEAR.contains(a) { *b } else { f64::INFINITY })
        }
        ([y, m, _], [year, month, _]) if in_months => Some(12.0 * (year - y) + month - m),
        ([y, m, d], [year, month, day]) => Some(day_number(*year, *month, *day) - day_number(*y, *m, *d)),
        _ => None,
    }
}

/// `times` are distinct and in order.
pub fn check_spacing(times: &[Value]) -> Result<()> {
    let steps =
        |in_months| times.windows(2).map(|pair| distance(&pair[0], &pair[1], in_months)).collect::<Vec<_>>();
    let is_monthly = steps(false).iter().flatten().all(|&days| days > 28.0)
        || steps(true).iter().all(|&months| months == Some(1.0));
    let steps = steps(is_monthly && steps(true).iter().flatten().all(|&months| months > 0.0));
    if let Some(at) = steps.iter().position(|step| step.is_none_or(|step| step <= 0.0)) {
        let error = Diagnostic::error(format!(
            "the order of the times `{}` and `{}` is not clear",
            times[at],
            times[at + 1]
        ));
        return Err(error
            .hint("number the times, or write them as `2007-01-29`, `2007-W05` or `2007-02`")
            .into());
    }
    let shortest = steps.iter().flatten().copied().fold(f64::MAX, f64::min);
    // Times in fractions of a year are rounded, so steps need only be nearly equal.
    match steps.iter().flatten().position(|step| *step > 1.12 * shortest) {
        Some(at) => {
            let error = Diagnostic::error(format!(
                "the times are not evenly spaced: `{}` is followed by `{}`",
                times[at],
                times[at + 1]
            ));
            Err(error.hint("add rows for the times between, with a count of 0 or an empty one; number weeks on across years").into())
        }
        None => Ok(()),
    }
}

/// The label of the time after the last.
pub fn next_time(times: &[Value]) -> Value {
    match times {
        [.., Value::Number(before), Value::Number(last)] => (2.0 * last - before).into(),
        _ => times.last().map(|last| format!("> {last}")).into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(times: &str) -> Result<()> {
        check_spacing(&times.split(' ').map(Value::from).collect::<Vec<_>>())
    }

    #[test]
    fn weeks_months_and_dates_run_on_across_years() {
        for times in [
            "2004-W52 2004-W53 2005-W01",
            "2007-12 2008-01",
            "2008-02-22 2008-02-29 2008-03-07",
            "2007-01-31 2007-02-28 2007-03-31",
            "W9 W10",
        ] {
            assert_eq!(check(times), Ok(()), "{times}");
        }
    }

    #[test]
    fn gaps_and_labels_without_an_order_are_refused() {
        for times in [
            "2004-W49 2004-W50 2005-W01",
            "200551 200552 200601",
            "2007-01-01 2007-01-08 2007-01-22",
            "Feb Jan",
            "01.02.2007 08.01.2007",
        ] {
            assert!(check(times).is_err(), "{times}");
        }
    }
}
