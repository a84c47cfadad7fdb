//! Reads the columns of ages and periods as evenly spaced steps.

use crate::blocks::api::Job;
use crate::blocks::shared::bayesian::effect::categories;
use crate::blocks::shared::bayesian::steps::{Steps, uneven};
use crate::diagnostic::{Diagnostic, Result};
use crate::stats::summary::sorted;
use crate::table::Table;
use crate::values::AgeBand;
use crate::values::age::read_bands;
use crate::values::{Value, digit_runs};

pub struct Ages {
    pub steps: Steps,
    /// As in the data, and in the same style for a group that they lack.
    pub labels: Vec<Value>,
    pub of_row: Vec<usize>,
}

impl Ages {
    pub fn read(data: &Table, name: &str) -> Result<Self> {
        let column = data.labels(name)?;
        let (values, indices) = categories(column);
        let bands = read_bands(&values.iter().map(Value::to_string).collect::<Vec<_>>());
        let edge = |(value, band): (&Value, &Option<AgeBand>)| match value {
            Value::Number(edge) => Some(*edge),
            _ => band.map(|band| f64::from(band.from)),
        };
        let edges = values.iter().zip(&bands).map(edge).collect();
        let edges = starts(data, name, &values, edges, "`40-44`, `85+` or `40`")?;
        let steps = even_steps(&edges, name)?;
        let has_ranges = bands
            .iter()
            .flatten()
            .any(|band| band.until != AgeBand::OPEN && band.until > band.from + 1);
        let made_up = |index: usize| match steps.value(index) {
            edge if has_ranges => format!("{edge}-{}", edge + steps.step - 1.0).into(),
            edge => edge.into(),
        };
        let mut labels: Vec<Value> = (0..steps.levels).map(made_up).collect();
        for ((value, &edge), band) in values.iter().zip(&edges).zip(bands) {
            let (index, width) = (
                steps.index(edge),
                band.map_or(1, |band| band.until - band.from),
            );
            if width > 1 && f64::from(width) != steps.step && index + 1 < steps.levels {
                return Err(misfit(value, steps.step).into());
            }
            labels[index] = value.clone();
        }
        Ok(Self {
            steps,
            labels,
            of_row: indices
                .iter()
                .map(|&index| steps.index(edges[index]))
                .collect(),
        })
    }
}

fn misfit(label: &Value, step: f64) -> Diagnostic {
    Diagnostic::error(format!(
        "the age groups are uneven: they begin {step} years apart, but one is `{label}`"
    ))
    .hint("all but the last must be equally wide: regroup them in SQL, or leave some out with `where`")
}

/// The first year of each row's period.
pub fn period_starts(data: &Table, name: &str) -> Result<Vec<f64>> {
    let (values, indices) = categories(data.labels(name)?);
    let first_number = |value: &Value| match value {
        Value::Text(text) => digit_runs(text).next()?.parse().ok(),
        _ => Some(value.number()),
    };
    let starts = starts(
        data,
        name,
        &values,
        values.iter().map(first_number).collect(),
        "`1990` or `1990-94`",
    )?;
    Ok(indices.iter().map(|&index| starts[index]).collect())
}

/// Periods such as `1990-94` must be equally wide and must not overlap; `1990-1995` may end where the next
/// begins. The last may be shorter, as it is while its years are still coming in.
pub fn check_period_widths(job: &Job<'_>, name: &str, periods: Steps) -> Result<()> {
    let column = job.data.labels(name)?;
    let values = column.levels();
    let spans: Vec<(&Value, Span)> = values
        .iter()
        .filter_map(|value| Some((value, Span::read(value.text()?)?)))
        .collect();
    let Some((usual, first)) = spans.first() else {
        return Ok(());
    };
    // In `2001-06`, `2002-06` the second number is a month.
    if spans
        .iter()
        .all(|(_, span)| span.written_end == first.written_end)
    {
        return Ok(());
    }
    for (label, span) in &spans {
        let is_last = periods.index(span.start.into()) + 1 == periods.levels;
        let message = if f64::from(span.length) > periods.step {
            format!(
                "the periods are uneven or overlap: they begin in steps of {}, but one is `{label}`",
                periods.step
            )
        } else if span.length == first.length {
            continue;
        } else if is_last && span.length < first.length {
            job.warn(format!(
                "the last period, `{label}`, is shorter than the others, but counts as a whole step"
            ));
            continue;
        } else {
            format!("the periods are uneven: one is `{usual}`, but another `{label}`")
        };
        let row = column.position(|value| value == *label).unwrap_or_default();
        let hint = "make them equally wide and let none overlap: regroup them in SQL, or leave some out with `where`";
        return Err(job.data.cell_error(row, name, message).hint(hint).into());
    }
    Ok(())
}

/// A label with two years, of which the second may be cut short.
struct Span {
    start: u32,
    written_end: u32,
    /// The second year less the first.
    length: u32,
}

impl Span {
    fn read(label: &str) -> Option<Self> {
        let numbers: Vec<&str> = digit_runs(label).collect();
        let [start, end] = numbers[..] else {
            return None;
        };
        let cycle = (start.len() == 4 && end.len() <= 4).then(|| 10_u32.pow(end.len() as u32))?;
        let (start, written_end): (u32, u32) = (start.parse().ok()?, end.parse().ok()?);
        Some(Self {
            start,
            written_end,
            length: (written_end + cycle - start % cycle) % cycle,
        })
    }
}

/// Where each of the distinct `values` begins, if all could be read and no two begin together.
fn starts(
    data: &Table,
    name: &str,
    values: &[Value],
    read: Vec<Option<f64>>,
    like: &str,
) -> Result<Vec<f64>> {
    let column = data.column(name)?;
    for (index, value) in values.iter().enumerate() {
        let message = match (
            read[index],
            read[..index].iter().position(|other| *other == read[index]),
        ) {
            (None, _) => format!("`{value}` in column `{name}` does not say where it begins"),
            (_, Some(twin)) => format!(
                "`{value}` and `{}` in column `{name}` begin together",
                values[twin]
            ),
            _ => continue,
        };
        let row = column
            .iter()
            .position(|other| other == *value)
            .unwrap_or_default();
        let hint = format!(
            "give each group one label, like {like}, and leave totals and unknowns out with `where`"
        );
        return Err(data.cell_error(row, name, message).hint(hint).into());
    }
    Ok(read.into_iter().flatten().collect())
}

/// Steps with a few gaps at most. Where gaps are the rule, as for ages 0, 1, 5, 10, the groups are of
/// different widths.
pub fn even_steps(starts: &[f64], name: &str) -> Result<Steps> {
    let mut values = sorted(starts);
    values.dedup();
    let steps = Steps::through(&values, name)?;
    let (single, longer): (Vec<&[f64]>, Vec<&[f64]>) = values
        .windows(2)
        .partition(|pair| pair[1] - pair[0] < 1.5 * steps.step);
    if longer.len() > single.len() {
        Err(uneven(name, single[0], longer[longer.len() - 1]).into())
    } else {
        Ok(steps)
    }
}
