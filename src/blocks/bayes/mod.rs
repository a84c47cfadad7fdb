//! `bayes`: a latent Gaussian model put together by the author.

use super::api::{Input, Job, Kind, Output};
use super::shared::bayesian::fit::BayesFit;
use super::shared::bayesian::observations::Observations;
use super::shared::bayesian::{chains, exhibits, keys, method, tables};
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
        chains::DIAGNOSTICS,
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
    example: include_str!("example.md"),
    run,
    method: Some(|view| method::sentences(view, Vec::new(), Vec::new())),
};

fn run(job: &Job<'_>) -> Result<Output> {
    Ok(tables::output(
        &BayesFit::new(job, Observations::read(job)?, Vec::new())?,
        [],
    ))
}
