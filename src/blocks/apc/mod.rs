//! `apc`: age-period-cohort models, with forecasts and an optional spatial part.

mod covariate;
mod declaration;
mod effects;
mod exhibits;
mod holdout;
mod lexis;
mod method;
mod projection;
mod scales;
mod weights;

pub use declaration::KIND;

use super::api::{Job, Output};
use super::shared::bayesian::fit::BayesFit;
use super::shared::bayesian::observations::Observations;
use super::shared::bayesian::tables;
use crate::diagnostic::Result;
use crate::table::Column;
use lexis::Lexis;
use projection::Projection;

fn run(job: &Job<'_>) -> Result<Output> {
    let mut observations = Observations::read(job)?;
    let lexis = Lexis::new(job, &mut observations)?;
    let weights = weights::Weights::new(job, &lexis, &observations)?;
    let fit = BayesFit::new(job, observations, effects::effects(job, &lexis)?)?;
    let projection = Projection::new(&fit, &lexis, &weights);
    let period = |name, index: usize| Column::keys(name, [lexis.periods.value(index)]).public();
    let mut summary = vec![
        period("last_fitted", lexis.fitted - 1),
        period("last_period", lexis.periods.levels - 1),
    ];
    let mut tables = projection.tables();
    if lexis.counted > lexis.fitted {
        let coverage = holdout::Coverage::new(&projection);
        summary.extend(coverage.overall().columns().iter().cloned());
        tables.push(("coverage", coverage.by_period()));
    }
    Ok(tables
        .into_iter()
        .fold(tables::output(&fit, summary), |output, (name, table)| {
            output.table(name, table)
        }))
}
