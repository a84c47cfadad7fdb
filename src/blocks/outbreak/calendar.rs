//! Checks that times are evenly spaced, since each count is predicted from the one before.

use crate::diagnostic::{Diagnostic, Result};
use crate::values::period::{Period, series};
use crate::values::{ColumnType, Value, digit_runs};

/// A step may be this many times the shortest, since fractions of a year are rounded. Our choice.
const SLACK: f64 = 1.12;

fn periods(column_type: &ColumnType, times: &[Value]) -> Option<Vec<Period>> {
    let times = times
        .iter()
        .filter(|_| matches!(column_type, ColumnType::Period(_)));
    times
        .map(|time| column_type.period(time))
        .collect::<Option<Vec<_>>>()
        .filter(|periods| !periods.is_empty())
}

/// From each time to the next; `None` for labels that do not say.
fn steps(column_type: &ColumnType, times: &[Value]) -> Vec<Option<f64>> {
    match periods(column_type, times).and_then(|periods| series::steps(&periods)) {
        Some(steps) => steps.into_iter().map(Some).collect(),
        None if matches!(column_type, ColumnType::Ordered(_)) => times
            .windows(2)
            .map(|pair| Some(column_type.position(&pair[1])?.0 - column_type.position(&pair[0])?.0))
            .collect(),
        None => times
            .windows(2)
            .map(|pair| numbered_step(&pair[0], &pair[1]))
            .collect(),
    }
}

/// Between numbers, or between labels that differ in their last number, as `W9` and `W10` do.
fn numbered_step(from: &Value, to: &Value) -> Option<f64> {
    let (Some(from), Some(to)) = (from.text(), to.text()) else {
        return Some(to.number() - from.number()).filter(|step| !step.is_nan());
    };
    let (mut from, mut to) = (
        Vec::from_iter(digit_runs(from)),
        Vec::from_iter(digit_runs(to)),
    );
    let step = to.pop()?.parse::<f64>().ok()? - from.pop()?.parse::<f64>().ok()?;
    (from == to).then_some(step)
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
        .position(|step| step.is_some_and(|step| step > SLACK * shortest))
}

/// `times` are distinct and in order.
pub fn check_spacing(column_type: &ColumnType, times: &[Value]) -> Result<()> {
    let steps = steps(column_type, times);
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
pub fn years_without_week_53(column_type: &ColumnType, times: &[Value]) -> Vec<String> {
    let weeks = periods(column_type, times).unwrap_or_default();
    let short = weeks
        .windows(2)
        .filter(|pair| series::skips_week_53(pair[0], pair[1]));
    short.map(|pair| pair[0].years().0.to_string()).collect()
}

/// The label of the time after the last.
pub fn next_time(column_type: &ColumnType, times: &[Value]) -> Value {
    if let [.., Value::Number(before), Value::Number(last)] = times {
        let next = Value::from(2.0 * last - before);
        // 202213 is no month.
        if check_spacing(
            column_type,
            &[(*before).into(), (*last).into(), next.clone()],
        )
        .is_ok()
            && column_type.position(&next).is_some()
        {
            return next;
        }
    }
    times.last().map(|last| format!("> {last}")).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(times: &str) -> Result<()> {
        let labels: Vec<&str> = times.split(' ').collect();
        let column_type = crate::import::detect::of_labels("time", &labels, &Default::default());
        check_spacing(
            &column_type,
            &Vec::from_iter(labels.into_iter().map(Value::from)),
        )
    }

    #[test]
    fn weeks_months_and_dates_run_on_across_years() {
        for times in [
            "2004-W52 2004-W53 2005-W01",
            "2007-12 2008-01",
            "2008-02-22 2008-02-29 2008-03-07",
            "2007-01-31 2007-02-28 2007-03-31",
            "W9 W10",
            "200551 200552 200601",
            "Jan Feb Mar",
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
            "2007-01-01 2007-01-08 2007-01-22",
            "2007-W03 2007-W04 2008-W01",
            "2007-KW03 2007-KW04 2008-KW01",
            "2007KW03 2007KW04 2008KW01 2008KW02 2008KW03 2008KW04 2008KW05",
            "2007-W11 2007-W12 2008-W01",
            "2007-03 2007-04 2008-01",
            "2013/14 2014/15 2018/19",
            "1990-1994 1995-1999 2010-2014",
            "2001-06 2002-09 2005-02",
            "early late",
        ] {
            assert!(check(times).is_err(), "{times}");
        }
    }
}
