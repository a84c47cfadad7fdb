//! `bayes`: a latent Gaussian model put together by the author.

use super::fit::Fit;
use super::observations::Observations;
use super::{convergence, exhibits, keys, method, tables};
use crate::blocks::api::{Input, Job, Kind, Output};
use crate::diagnostic::Result;

pub const KIND: Kind = Kind {
    name: "bayes",
    summary: "Fits a Bayesian model of counts with covariates and effects that are smooth in space or time.",
    input: Input::Analysis,
    keys: &[keys::MODEL, keys::SAMPLER],
    tables: &[
        tables::ROWS,
        tables::TERMS,
        tables::EFFECTS,
        tables::PRECISIONS,
        tables::PARAMETERS,
        tables::SUMMARY,
        convergence::DIAGNOSTICS,
    ],
    exhibits: &[
        exhibits::PARAMETERS,
        exhibits::EFFECTS,
        exhibits::SURFACE,
        exhibits::INTERACTION,
        exhibits::SUMMARY,
        exhibits::DIAGNOSTICS,
        exhibits::TRACE,
        exhibits::DENSITY,
    ],
    example: include_str!("bayes.md"),
    run,
    method: Some(|view| method::sentences(view, Vec::new(), Vec::new())),
};

fn run(job: &Job<'_>) -> Result<Output> {
    Ok(tables::output(
        &Fit::new(job, Observations::read(job)?, Vec::new())?,
        [],
    ))
}
