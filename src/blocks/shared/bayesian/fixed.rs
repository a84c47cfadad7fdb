//! The intercept and the covariates with flat priors.

use crate::blocks::api::Job;
use crate::blocks::shared::formula::{Design, Formula, Frame, Scope};
use crate::diagnostic::Result;

/// The design of those `rows` that have all covariates; the others are taken out of `rows`. A row beyond
/// the data has none.
pub fn design(job: &Job<'_>, rows: &mut Vec<usize>) -> Result<Design> {
    let formula = if job.options.given("fixed") {
        Formula::read(job.options, "fixed")?
    } else {
        Formula::parse("1")?
    };

    if formula.response.is_some() {
        return refuse(
            job,
            "`fixed` takes only the right side of a formula",
            "remove everything up to the `~`",
        );
    }
    if !formula.groups.is_empty() {
        return refuse(
            job,
            "`fixed` cannot hold a random intercept",
            "write it as `effects.NAME = { prior = \"iid\", on = \"COLUMN\" }`",
        );
    }
    let frame = job.blame("fixed", Frame::new(&formula, Scope::of(&job.data)))?;
    if formula.columns().is_empty() {
        return frame.design(&vec![0; rows.len()]);
    }
    rows.retain(|&row| row < job.data.len() && frame.is_complete(row));
    job.blame("fixed", frame.design(rows))
}

fn refuse(job: &Job<'_>, message: &str, hint: &str) -> Result<Design> {
    Err(job.options.error("fixed", message).hint(hint).into())
}
