//! Checks that times are evenly spaced, since each count is predicted from the one before.

use crate::diagnostic::{Diagnostic, Result};
use crate::exhibit::figure::dates;
use crate::values::calendar;
use crate::values::{Value, digit_runs};

/// A step may be this many times the shortest: months differ in length, and fractions of a year are rounded.
const SLACK: f64 = 1.12;

/// What the steps between times are counted in.
#[derive(Clone, Copy)]
enum Scale {
    /// Plain numbers, days between dates, or the weeks, months or quarters of a label.
    Own,
    /// Between dates, whatever their day.
    Months,
    /// Between labels such as `2007/08` and `1990-1994`.
    Years,
}

/// The numbers in a time: one for `17` or `W17`, two for `2007-W05`, three for `2007-01-29`.
fn fields(time: &Value) -> Vec<f64> {
    match time.text() {
        Some(text) => digit_runs(text)
            .filter_map(|digits| digits.parse().ok())
            .collect(),
        None => vec![time.number()],
    }
}

fn day_number(year: f64, month: f64, day: f64) -> f64 {
    let whole = |field: f64| i64::from(field as i32);
    calendar::days(whole(year), whole(month), whole(day)) as f64
}

/// Whether a label such as `2007-W52`, `2007-12` or `2007-Q4` is the last of its year, in a series whose
/// parts of a year go up to `highest`.
fn ends_year(label: &str, part: f64, highest: f64) -> bool {
    // Statistics Netherlands writes quarters as `2007KW04`; with a separator, `KW` is a German week.
    let is_quarter = label.contains(['Q', 'q'])
        || label.to_lowercase().contains("kwartaal")
        || label.get(4..) == Some("KW04");
    let is_week = highest > 12.0 || label.contains(['W', 'w']);
    match part {
        52.0 | 53.0 => true,
        12.0 => !is_week,
        4.0 => highest == 4.0 && (is_quarter || !is_week && !label.ends_with("04")),
        _ => false,
    }
}

/// Whether the second numbers of two labels are the same, or are years that move on with the first.
fn is_years_apart(from: &[f64], to: &[f64]) -> bool {
    matches!((from, to), ([year, a], [next, b]) if a == b || (b - a - (next - year)) % 100.0 == 0.0)
}

/// From each time to the next: `None` for labels that do not say, and infinite where some time lies between.
fn steps(times: &[Value], numbers: &[Vec<f64>], scale: Scale) -> Vec<Option<f64>> {
    let highest = numbers
        .iter()
        .filter_map(|each| each.get(1).copied())
        .fold(0.0, f64::max);
    let step = |(pair, from): (&[Vec<f64>], &Value)| match (&pair[0][..], &pair[1][..], scale) {
        ([a], [b], _) => Some(b - a),
        ([year, ..], ..) if *year < 1000.0 => None,
        ([year, _], [next, _], Scale::Years) if is_years_apart(&pair[0], &pair[1]) => {
            Some(next - year)
        }
        ([_, _], [_, _], Scale::Years) => Some(f64::INFINITY),
        ([year, a], [same, b], _) if same == year => Some(b - a),
        ([year, a], [next, b], _) if next - year == 1.0 && ends_year(from.text()?, *a, highest) => {
            Some(*b)
        }
        ([_, _], [_, _], _) => Some(f64::INFINITY),
        ([y, m, _], [year, month, _], Scale::Months) => Some(12.0 * (year - y) + month - m),
        ([y, m, d], [year, month, day], _) => {
            Some(day_number(*year, *month, *day) - day_number(*y, *m, *d))
        }
        _ => None,
    };
    numbers.windows(2).zip(times).map(step).collect()
}

/// The first step that is longer than the others.
fn first_gap(steps: &[Option<f64>]) -> Option<usize> {
    let shortest = steps
        .iter()
        .flatten()
        .copied()
        .fold(f64::INFINITY, f64::min);
    steps
        .iter()
        .position(|step| step.is_some_and(|step| step.is_infinite() || step > SLACK * shortest))
}

/// The steps on the scale that suits these times.
fn natural_steps(times: &[Value]) -> Vec<Option<f64>> {
    let numbers: Vec<Vec<f64>> = times.iter().map(fields).collect();
    let pairs = || numbers.windows(2).map(|pair| (&pair[0], &pair[1]));
    if pairs().all(|(a, b)| a.first() != b.first()) && pairs().any(|(a, b)| is_years_apart(a, b)) {
        return steps(times, &numbers, Scale::Years);
    }
    let (days, months) = (
        steps(times, &numbers, Scale::Own),
        steps(times, &numbers, Scale::Months),
    );
    let is_monthly = months.iter().all(|&step| step == Some(1.0))
        || days.iter().flatten().all(|&step| step > 28.0)
            && months.iter().flatten().all(|&step| step > 0.0);
    if is_monthly && first_gap(&days).is_some() {
        months
    } else {
        days
    }
}

/// `times` are distinct and in order.
pub fn check_spacing(times: &[Value]) -> Result<()> {
    let steps = natural_steps(times);
    if let Some(at) = steps
        .iter()
        .position(|step| step.is_none_or(|step| step <= 0.0))
    {
        let message = format!(
            "the order of the times `{}` and `{}` is not clear",
            times[at],
            times[at + 1]
        );
        let hint = "number the times, or write them as `2007-01-29`, `2007-W05` or `2007-02`";
        return Err(Diagnostic::error(message).hint(hint).into());
    }
    if let Some(at) = first_gap(&steps) {
        let message = format!(
            "the times are not evenly spaced: `{}` is followed by `{}`",
            times[at],
            times[at + 1]
        );
        let hint = "add rows for the times between, with a count of 0 or an empty one; number weeks on across years";
        return Err(Diagnostic::error(message).hint(hint).into());
    }
    Ok(())
}

/// The years that have an ISO week 53, but pass from week 52 to the next year. Other calendars may do so.
pub fn years_without_week_53(times: &[Value]) -> Vec<String> {
    let numbers: Vec<Vec<f64>> = times.iter().map(fields).collect();
    let year = |pair: &[Vec<f64>]| match (&pair[0][..], &pair[1][..]) {
        (&[year, 52.0], &[next, 1.0]) if next == year + 1.0 => {
            dates::parse(&format!("{year}-W53")).map(|_| year.to_string())
        }
        _ => None,
    };
    numbers.windows(2).filter_map(year).collect()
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
            "2007-Q3 2007-Q4 2008-Q1",
            "2023KW03 2023KW04 2024KW01",
            "2023-kwartaal-3 2023-kwartaal-4 2024-kwartaal-1",
            "2023KW51 2023KW52 2024KW01",
            "1998/99 1999/00 2000/01",
            "2010/11 2011/12 2012/13",
            "1990-1994 1995-1999 2000-2004",
            "2007-01-31 2007-02-01 2007-02-02",
            "2007-01-31 2007-02-03 2007-03-30",
            "2007-06-25 2007-07-30 2007-09-03",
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
            "2007-W03 2007-W04 2008-W01",
            "2007-KW03 2007-KW04 2008-KW01",
            "2007KW03 2007KW04 2008KW01 2008KW02 2008KW03 2008KW04 2008KW05",
            "2007-W11 2007-W12 2008-W01",
            "2007-03 2007-04 2008-01",
            "2013/14 2014/15 2018/19",
            "1990-1994 1995-1999 2010-2014",
            "2001-06 2002-09 2005-02",
            "Feb Jan",
            "01.02.2007 08.01.2007",
        ] {
            assert!(check(times).is_err(), "{times}");
        }
    }
}
