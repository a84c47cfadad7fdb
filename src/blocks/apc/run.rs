//! Fits the model and gathers its tables.

use super::effects::effects;
use super::holdout::Coverage;
use super::lexis::Lexis;
use super::projection::Projection;
use super::weights::Weights;
use crate::blocks::api::{Job, Output};
use crate::blocks::shared::bayesian::fit::BayesFit;
use crate::blocks::shared::bayesian::observations::Observations;
use crate::blocks::shared::bayesian::tables;
use crate::diagnostic::Result;
use crate::table::Column;

pub fn run(job: &Job<'_>) -> Result<Output> {
    let mut observations = Observations::read(job)?;
    let lexis = Lexis::new(job, &mut observations)?;
    let weights = Weights::new(job, &lexis, &observations)?;
    let fit = BayesFit::new(job, observations, effects(job, &lexis)?)?;
    let projection = Projection::new(&fit, &lexis, &weights);
    let mut summary = vec![
        period_column("last_fitted", &lexis, lexis.fitted - 1),
        period_column("last_period", &lexis, lexis.periods.levels - 1),
    ];
    let mut tables = projection.tables();
    if lexis.counted > lexis.fitted {
        let coverage = Coverage::new(&projection);
        summary.extend(coverage.overall().columns().iter().cloned());
        tables.push(("coverage", coverage.by_period()));
    }
    let mut output = tables::output(&fit, summary);
    for (name, table) in tables {
        output = output.table(name, table);
    }
    Ok(output)
}

fn period_column(name: &str, lexis: &Lexis, period: usize) -> Column {
    Column::keys(name, [lexis.periods.value(period)]).public()
}
