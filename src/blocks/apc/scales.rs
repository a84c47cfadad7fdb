//! Reads the columns of ages and periods as evenly spaced steps.

use crate::blocks::api::Job;
use crate::blocks::shared::bayesian::effect::categories;
use crate::blocks::shared::bayesian::steps::{Steps, uneven};
use crate::diagnostic::{Diagnostic, Result};
use crate::stats::summary::sorted;
use crate::table::Table;
use crate::values::period::Unit;
use crate::values::{AgeBand, ColumnType, Value, digit_runs};

pub struct Ages {
    pub steps: Steps,
    /// As in the data, and in the same style for a group that they lack.
    pub labels: Vec<Value>,
    pub column_type: ColumnType,
    pub of_row: Vec<usize>,
}

impl Ages {
    pub fn read(data: &Table, name: &str) -> Result<Self> {
        let column = data.labels(name)?;
        let (values, indices) = categories(column);
        let bands = column.column_type.as_ages(&values);
        let edges = values
            .iter()
            .zip(&bands)
            .map(|(value, band)| lower_edge(value, *band))
            .collect();
        let edges = starts(data, name, &values, edges, "`40-44`, `85+` or `40`")?;
        let steps = even_steps(&edges, name)?;
        let has_ranges = bands
            .iter()
            .flatten()
            .any(|band| band.until != AgeBand::OPEN && band.until > band.from + 1);
        let mut labels: Vec<Value> = (0..steps.levels)
            .map(|index| made_up_label(steps, index, has_ranges))
            .collect();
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
            column_type: column.column_type.clone(),
            of_row: indices
                .iter()
                .map(|&index| steps.index(edges[index]))
                .collect(),
        })
    }
}

fn lower_edge(value: &Value, band: Option<AgeBand>) -> Option<f64> {
    match value {
        Value::Number(edge) => Some(*edge),
        _ => band.map(|band| f64::from(band.from)),
    }
}

fn made_up_label(steps: Steps, index: usize, is_range: bool) -> Value {
    let edge = steps.value(index);
    if is_range {
        format!("{edge}-{}", edge + steps.step - 1.0).into()
    } else {
        edge.into()
    }
}

/// The first year of a period, or else the number in a label such as `wave 3`.
fn start_of(column_type: &ColumnType, value: &Value) -> Option<f64> {
    match (value, column_type.period(value)) {
        (Value::Text(_), Some(period)) => Some(period.years().0 as f64),
        (Value::Text(text), None) => digit_runs(text).next()?.parse().ok(),
        _ => Some(value.number()),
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
    let column = data.labels(name)?;
    let (values, indices) = categories(column);
    let starts = starts(
        data,
        name,
        &values,
        values
            .iter()
            .map(|value| start_of(&column.column_type, value))
            .collect(),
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
        .filter_map(|value| Some((value, Span::of(&column.column_type, value)?)))
        .collect();
    let Some((usual, first)) = spans.first() else {
        return Ok(());
    };
    for (label, span) in &spans {
        let is_last = periods.index(span.start) + 1 == periods.levels;
        let message = if span.length > periods.step {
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

/// A run of years.
struct Span {
    start: f64,
    /// The last year less the first.
    length: f64,
}

impl Span {
    fn of(column_type: &ColumnType, value: &Value) -> Option<Self> {
        let (first, last) = column_type
            .period(value)
            .filter(|period| period.unit == Unit::Years)?
            .years();
        Some(Self {
            start: first as f64,
            length: (last - first) as f64,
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
            (_, Some(other)) => format!(
                "`{value}` and `{}` in column `{name}` begin together",
                values[other]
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
