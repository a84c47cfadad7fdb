//! The lagged covariate that can take the place of the period effect.

use super::lexis::Lexis;
use super::scales::period_starts;
use crate::blocks::api::Job;
use crate::blocks::shared::bayesian::steps::STEP_TOLERANCE;
use crate::diagnostic::{Result, quoted_list};
use crate::options::Options;
use crate::table::{Admit, Numbers, Table};

/// For each period, the covariate `lag` periods before; NaN where it is not known.
pub fn lagged(job: &Job<'_>, record: &Options, lexis: &Lexis) -> Result<Vec<f64>> {
    let name: &str = record.need("value")?;
    let lag: f64 = record.need("lag")?;
    let periods = lexis.periods;
    let (table, starts, values) = job.blame("covariate", read(job, record, name))?;
    let mut by_period = vec![f64::NAN; periods.levels];
    for (row, (start, value)) in starts.into_iter().zip(values.iter()).enumerate() {
        let place = (start - periods.value(0)) / periods.step + lag;
        let is_used =
            !value.is_nan() && place > -0.5 && (place - place.round()).abs() < STEP_TOLERANCE;
        if !is_used {
            continue;
        }
        let Some(known) = by_period.get_mut(place.round() as usize) else {
            continue;
        };
        if !known.is_nan() && *known != value {
            let error = table.cell_error(
                row,
                name,
                format!("`{name}` is both {known} and {value} in the period {start}"),
            );
            return job.blame(
                "covariate",
                Err(error
                    .hint("give it one value per period, or use it in `fixed`")
                    .into()),
            );
        }
        *known = value;
    }
    let unknown: Vec<String> = (0..periods.levels)
        .filter(|&j| by_period[j].is_nan())
        .map(|j| periods.value(j).to_string())
        .collect();
    if !unknown.is_empty() {
        let unknown = quoted_list(&unknown);
        job.warn(format!(
            "at lag {lag}, `{name}` is not known for these periods, which get no estimate: {unknown}"
        ));
    }
    Ok(by_period)
}

/// The table that holds the covariate `name`, with the start of each row's period and its value.
fn read(job: &Job<'_>, record: &Options, name: &str) -> Result<(Table, Vec<f64>, Numbers)> {
    let table = match record.get("data") {
        Some(data) => job.table_named(data)?,
        None => job.data.clone(),
    };
    let starts = period_starts(&table, job.options.need("period")?)?;
    let values = table.numbers(name, Admit::Any)?;
    Ok((table, starts, values))
}
