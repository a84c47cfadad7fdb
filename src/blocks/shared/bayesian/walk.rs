//! The levels of a random walk on a column, with those that the data skip.

use super::steps::Steps;
use crate::blocks::api::Job;
use crate::diagnostic::{Result, quoted_list};
use crate::stats::summary::sorted;
use crate::values::AgeBand;
use crate::values::Value;
use crate::values::age::read_bands;

pub struct Levels {
    /// In their order along the walk.
    pub labels: Vec<Value>,
    /// The level of each of the column's values.
    pub places: Vec<usize>,
}

impl Levels {
    /// `values` are the sorted, distinct values of the column `on`.
    pub fn through(job: &Job<'_>, on: &str, values: Vec<Value>) -> Result<Self> {
        let texts: Vec<String> = values.iter().map(Value::to_string).collect();
        if let Some(numbers) = distinct_numbers(&values) {
            return Self::of_numbers(on, &values, &numbers);
        }
        let (levels, is_even) = match read_bands(&texts).into_iter().collect::<Option<Vec<_>>>() {
            Some(bands) => Self::of_bands(&values, &bands),
            None => (
                Self {
                    places: (0..values.len()).collect(),
                    labels: values,
                },
                false,
            ),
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

    fn of_numbers(on: &str, values: &[Value], numbers: &[f64]) -> Result<Self> {
        let steps = Steps::through(&sorted(numbers), on)?;
        let digits = values
            .iter()
            .filter_map(|value| Some(value.text()?.len()))
            .min();
        let label = |level: usize| match digits {
            Some(digits) => format!("{:0digits$}", steps.value(level)).into(),
            None => steps.value(level).into(),
        };
        let mut labels: Vec<Value> = (0..steps.levels).map(label).collect();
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

/// Text such as `01` counts as its number.
fn distinct_numbers(values: &[Value]) -> Option<Vec<f64>> {
    let number = |value: &Value| match value {
        Value::Number(number) => Some(*number),
        _ => value
            .text()?
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite()),
    };
    let numbers: Vec<f64> = values.iter().map(number).collect::<Option<_>>()?;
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
