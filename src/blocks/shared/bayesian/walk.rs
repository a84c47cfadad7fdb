//! The levels of a random walk on a column, with those that the data skip.

use super::steps::Steps;
use crate::blocks::api::Job;
use crate::diagnostic::{Result, quoted_list};
use crate::stats::summary::sorted;
use crate::table::Column;
use crate::values::period::series;
use crate::values::{AgeBand, ColumnType, Value};

pub struct Levels {
    /// In their order along the walk.
    pub labels: Vec<Value>,
    /// The level of each of the column's values.
    pub places: Vec<usize>,
}

impl Levels {
    /// `values` are the sorted, distinct values of `column`.
    pub fn through(job: &Job<'_>, column: &Column, values: Vec<Value>) -> Result<Self> {
        let (on, column_type) = (&column.name, &column.column_type);
        let periods: Option<Vec<_>> = values
            .iter()
            .map(|value| column_type.period(value))
            .collect();
        let periods = periods
            .filter(|_| *column_type != ColumnType::Year)
            .unwrap_or_default();
        // 202212 and 202301 are one step apart.
        let turns_year = periods
            .windows(2)
            .any(|pair| pair[0].years() != pair[1].years());
        if let Some(numbers) = distinct_numbers(&values)
            .filter(|_| !turns_year && !matches!(column_type, ColumnType::Ordered(_)))
        {
            return Self::of_numbers(on, &values, &numbers);
        }
        let bands: Option<Vec<_>> = column_type.as_ages(&values).into_iter().collect();
        let (levels, is_even) = match (column_type, bands) {
            (ColumnType::Period(_), _) => {
                let is_even = series::steps(&periods)
                    .is_some_and(|steps| steps.iter().all(|step| *step == steps[0]));
                (Self::as_listed(values), is_even)
            }
            (ColumnType::Ordered(listed), _) => {
                let is_whole = listed.len() == values.len();
                (Self::as_listed(values), is_whole)
            }
            (_, Some(bands)) => Self::of_bands(&values, &bands),
            (_, None) => (Self::as_listed(values), false),
        };
        if !is_even {
            let listed = quoted_list(
                &levels
                    .labels
                    .iter()
                    .map(Value::to_string)
                    .collect::<Vec<_>>(),
            );
            job.warn(format!(
                "`{on}` is text, and is taken as evenly spaced in this order: {listed}"
            ));
        }
        Ok(levels)
    }

    fn as_listed(labels: Vec<Value>) -> Self {
        Self {
            places: (0..labels.len()).collect(),
            labels,
        }
    }

    fn of_numbers(on: &str, values: &[Value], numbers: &[f64]) -> Result<Self> {
        let steps = Steps::through(&sorted(numbers), on)?;
        let digits = values
            .iter()
            .filter_map(|value| Some(value.text()?.len()))
            .min();
        let mut labels: Vec<Value> = (0..steps.levels)
            .map(|level| filled(steps.value(level), digits))
            .collect();
        let places: Vec<usize> = numbers.iter().map(|&number| steps.index(number)).collect();
        if digits.is_some() {
            places
                .iter()
                .zip(values)
                .for_each(|(&place, value)| labels[place] = value.clone());
        }
        Ok(Self { labels, places })
    }

    /// Also says whether the levels follow on from each other, or at least begin evenly.
    fn of_bands(values: &[Value], bands: &[AgeBand]) -> (Self, bool) {
        let mut order = Vec::from_iter(0..bands.len());
        order.sort_by_key(|&index| bands[index]);
        let mut levels = Self {
            labels: Vec::new(),
            places: vec![0; bands.len()],
        };
        let mut all: Vec<AgeBand> = Vec::new();
        for index in order {
            for band in all
                .last()
                .map_or_else(Vec::new, |&before| skipped(before, bands[index]))
            {
                levels
                    .labels
                    .push(format!("{}-{}", band.from, band.until - 1).into());
                all.push(band);
            }
            levels.places[index] = all.len();
            levels.labels.push(values[index].clone());
            all.push(bands[index]);
        }
        let adjoin = all.windows(2).all(|pair| pair[0].until == pair[1].from);
        let begin_evenly = all.windows(2).all(|pair| {
            pair[0].until <= pair[1].from
                && pair[1].from - pair[0].from == all[1].from - all[0].from
        });
        (levels, adjoin || begin_evenly)
    }
}

/// With zeros in front, if the column has so many `digits`.
fn filled(number: f64, digits: Option<usize>) -> Value {
    digits.map_or(number.into(), |digits| format!("{number:0digits$}").into())
}

/// Text such as `01` counts as its number.
fn as_number(value: &Value) -> Option<f64> {
    let number = value
        .text()
        .map_or(Some(value.number()), |text| text.parse().ok());
    number.filter(|number| number.is_finite())
}

fn distinct_numbers(values: &[Value]) -> Option<Vec<f64>> {
    let numbers: Vec<f64> = values.iter().map(as_number).collect::<Option<_>>()?;
    sorted(&numbers)
        .windows(2)
        .all(|pair| pair[0] < pair[1])
        .then_some(numbers)
}

/// The bands between two ranges, where the width of those leaves no doubt about them.
fn skipped(before: AgeBand, after: AgeBand) -> Vec<AgeBand> {
    let width = before.until - before.from;
    let are_alike =
        width > 1 && (after.until == AgeBand::OPEN || after.until - after.from == width);
    if !are_alike
        || !after
            .from
            .saturating_sub(before.until)
            .is_multiple_of(width)
    {
        return Vec::new();
    }
    (before.until..after.from)
        .step_by(width as usize)
        .map(|from| AgeBand {
            from,
            until: from + width,
        })
        .collect()
}
