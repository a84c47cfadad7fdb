//! What a block reports about the convergence of its sampler.

use crate::blocks::api::Job;
use crate::locale::{Format, Text};
use crate::stats::mcmc::{Convergence, Diagnostic, MAX_RHAT, MIN_ESS, Run};
use crate::table::Column;

pub fn rhat_column(name: &str, values: impl IntoIterator<Item = f64>) -> Column {
    Column::numbers(name, values)
        .format(Format::Decimals(3))
        .public()
}

pub fn ess_column(name: &str, values: impl IntoIterator<Item = f64>) -> Column {
    Column::numbers(name, values)
        .format(Format::Decimals(0))
        .public()
}

/// `rhat` and `ess`, with a row for each quantity.
pub fn diagnostic_columns(each: &[Diagnostic]) -> [Column; 2] {
    [
        rhat_column("rhat", each.iter().map(|it| it.rhat)),
        ess_column("ess", each.iter().map(|it| it.ess)),
    ]
}

/// `min_ess`, `max_rhat` and `converged`, for a summary.
pub fn verdict_columns(convergence: &Convergence) -> [Column; 3] {
    [
        ess_column("min_ess", [convergence.min_ess()]),
        rhat_column("max_rhat", [convergence.max_rhat()]),
        Column::booleans("converged", [convergence.converged()]).public(),
    ]
}

/// Fills the gaps `rhat` and `ess`.
pub fn with_diagnostics(text: Text, rhat: f64, ess: f64) -> Text {
    text.with("rhat", Text::Number(rhat, Format::Decimals(3)))
        .with("ess", Text::Number(ess, Format::Decimals(0)))
}

pub fn with_limits(text: Text) -> Text {
    text.with("most", Text::Number(MAX_RHAT, Format::Plain))
        .with("least", MIN_ESS)
}

pub fn caution_unless_converged(job: &Job<'_>, run: &Run) {
    if !run.convergence.converged() {
        let text = with_limits(Text::phrase("bayes-not-converged")).with("draws", run.iterations);
        job.caution(with_diagnostics(
            text,
            run.convergence.max_rhat(),
            run.convergence.min_ess(),
        ));
    }
}
