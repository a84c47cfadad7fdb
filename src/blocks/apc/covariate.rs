//! The lagged covariate that can take the place of the period effect.

use super::lexis::Lexis;
use super::scales::period_starts;
use crate::blocks::api::Job;
use crate::diagnostic::{Result, quoted_list};
use crate::options::Options;
use crate::table::Admit;

/// For each period, the covariate `lag` periods before; NaN where it is not known.
pub fn lagged(job: &Job<'_>, record: &Options, lexis: &Lexis) -> Result<Vec<f64>> {
    let (name, lag, periods): (&str, f64, _) =
        (record.need("value")?, record.need("lag")?, lexis.periods);
    let read = || {
        let table = record
            .get("data")
            .map_or_else(|| Ok(job.data.clone()), |name| job.table_named(name))?;
        Ok((
            period_starts(&table, job.options.need("period")?)?,
            table.numbers(name, Admit::Any)?,
            table,
        ))
    };
    let (starts, values, table) = job.blame("covariate", read())?;
    let mut by_period = vec![f64::NAN; periods.levels];
    for (row, (start, value)) in starts.into_iter().zip(values.iter()).enumerate() {
        let place = (start - periods.value(0)) / periods.step + lag;
        let is_used = !value.is_nan() && place > -0.5 && (place - place.round()).abs() < 1e-6;
        let Some(known) = by_period
            .get_mut(place.round() as usize)
            .filter(|_| is_used)
        else {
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
