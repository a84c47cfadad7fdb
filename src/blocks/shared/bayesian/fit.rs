//! Fits a model to the rows of a block.

use super::convergence::caution_unless_converged;
use super::effect::{EffectInfo, NamedEffect};
use super::keys::{precision_prior, sampler_settings};
use super::observations::{Observations, count_rows};
use super::{declared, fixed};
use crate::blocks::api::Job;
use crate::blocks::shared::formula::Design;
use crate::diagnostic::{Diagnostic, Result, quoted_list};
use crate::options::Options;
use crate::stats::latent::{Effect, FitError, GammaPrior, Model, Part, Posterior, Prior};

pub struct BayesFit<'a> {
    pub job: &'a Job<'a>,
    pub observations: Observations,
    pub terms: Vec<String>,
    pub effects: Vec<NamedEffect>,
    pub about: Vec<EffectInfo>,
    pub posterior: Posterior,
    /// The posterior's cell for each row; none where a covariate is missing.
    pub cells: Vec<Option<usize>>,
    /// The ratio 1, or the pooled rate, against which exceedance is measured.
    pub threshold: f64,
}

impl<'a> BayesFit<'a> {
    /// `effects` are the kind's own; the author's are added here.
    pub fn new(
        job: &'a Job<'a>,
        observations: Observations,
        effects: Vec<NamedEffect>,
    ) -> Result<Self> {
        if job.data.is_empty() {
            return Err(nothing_to_fit(job.options).into());
        }
        let effects = declared::with_declared(job, effects)?;
        let shared = precision_prior(job.options)?;
        let (rows, design) = complete_rows(job, &observations, &effects)?;
        let threshold = threshold(job.options, &observations, &rows)?;
        let model = Model {
            family: observations.family,
            counts: rows.iter().map(|&row| observations.count(row)).collect(),
            offset: design.offset,
            fixed: design.matrix.to_columns(),
            effects: effects
                .iter()
                .map(|effect| restrict(effect, &rows, shared))
                .collect(),
        };
        if model.fixed.is_empty() && effects.is_empty() {
            return Err(job
                .options
                .error("fixed", "the model has no terms")
                .hint("keep the intercept")
                .into());
        }
        let fitted = model.fit(&sampler_settings(job)?, &|done, total| {
            job.progress(done, total)
        });
        let posterior = fitted.map_err(|error| explain(&error, &design.names, &effects))?;
        let mut cells = vec![None; observations.rows()];
        for (index, &row) in rows.iter().enumerate() {
            cells[row] = Some(posterior.cell_of_row(index));
        }
        let about = effects
            .iter()
            .zip(&model.effects)
            .map(|(named, it)| EffectInfo::new(named, it.precision))
            .collect();
        let fit = Self {
            job,
            observations,
            terms: design.names,
            effects,
            about,
            posterior,
            cells,
            threshold,
        };
        caution_unless_converged(job, fit.posterior.run());
        Ok(fit)
    }

    /// The cells of some rows, each with its share of their size; equal shares if a size is unknown.
    /// Empty if any of the rows has no estimate.
    pub fn mixture(&self, rows: &[usize]) -> Vec<(usize, f64)> {
        let total = self.observations.total(rows).size;
        let mut shares = Vec::with_capacity(rows.len());
        for &row in rows {
            let Some(cell) = self.cells[row] else {
                return Vec::new();
            };
            let share = if total > 0.0 {
                self.observations.sizes[row] / total
            } else {
                1.0 / rows.len() as f64
            };
            shares.push((cell, share));
        }
        shares.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut cells: Vec<(usize, f64)> = shares
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().map(|each| each.1).sum()))
            .collect();
        if let [(_, whole)] = &mut cells[..] {
            *whole = 1.0;
        }
        cells
    }

    /// The draws of a weighted sum of cells' rates; none if there are no cells.
    pub fn rates(&self, weights: &[(usize, f64)]) -> Vec<f64> {
        if weights.is_empty() {
            return Vec::new();
        }
        let mut sums = vec![0.0; self.posterior.run().draws.total()];
        for &(cell, weight) in weights {
            for (sum, rate) in sums.iter_mut().zip(self.posterior.means(cell)) {
                *sum += weight * rate;
            }
        }
        sums
    }
}

/// An effect on the `rows` that are modelled. `shared` is the prior of its precision, unless it has its own.
fn restrict(effect: &NamedEffect, rows: &[usize], shared: GammaPrior) -> Effect {
    Effect {
        prior: effect.prior.clone(),
        precision: effect.precision.unwrap_or(shared),
        levels: rows.iter().filter_map(|&row| effect.level(row)).collect(),
        covariate: effect
            .covariate
            .as_ref()
            .map(|values| rows.iter().map(|&row| values[row]).collect()),
    }
}

/// The rows that have every covariate and a level of every effect, and their design.
fn complete_rows(
    job: &Job<'_>,
    observations: &Observations,
    effects: &[NamedEffect],
) -> Result<(Vec<usize>, Design)> {
    let mut rows: Vec<usize> = (0..observations.rows())
        .filter(|&row| effects.iter().all(|effect| effect.level(row).is_some()))
        .collect();
    let design = fixed::design(job, &mut rows)?;
    let incomplete = job.data.len() - rows.partition_point(|&row| row < job.data.len());
    if incomplete > 0 {
        let rows = count_rows(incomplete);
        job.warn(format!(
            "a covariate or coordinate is missing in {rows}, left out of the model"
        ));
    }
    Ok((rows, design))
}

pub fn nothing_to_fit(options: &Options) -> Diagnostic {
    let error =
        Diagnostic::unfit("no row has a count to fit the model to").at(options.span("events"));
    error.hint("check `where`, and that the columns of counts and covariates are filled in")
}

fn threshold(options: &Options, observations: &Observations, rows: &[usize]) -> Result<f64> {
    let fitted: Vec<usize> = rows
        .iter()
        .copied()
        .filter(|&row| observations.count(row).is_some())
        .collect();
    let total = observations.total(&fitted);
    if fitted.is_empty() {
        return Err(nothing_to_fit(options).into());
    }
    if total.events == 0.0 {
        let error =
            Diagnostic::unfit("there are no events at all, so the data cannot identify a rate");
        return Err(error
            .at(options.span("events"))
            .hint("pool more years or groups")
            .into());
    }
    Ok(if options.given("expected") {
        1.0
    } else {
        total.events / total.size
    })
}

fn explain(error: &FitError, terms: &[String], effects: &[NamedEffect]) -> Diagnostic {
    match error {
        FitError::Unidentified(parts) => {
            let names: Vec<&str> = parts
                .iter()
                .map(|&part| part_name(part, terms, effects))
                .collect();
            let message = format!(
                "the data cannot identify {}: other values would fit exactly as well",
                quoted_list(&names)
            );
            let hint = parts.last().map_or("", |&part| remedy(part, effects));
            Diagnostic::unfit(message).hint(hint)
        }
        FitError::Unbounded(part) => {
            let message = format!(
                "the data cannot identify `{}`: where it has a flat prior, there are no events or nothing but events",
                part_name(*part, terms, effects)
            );
            Diagnostic::unfit(message).hint(remedy(*part, effects))
        }
        FitError::Numerical => {
            let message = "the sampler found no starting point at which the model can be computed";
            Diagnostic::unfit(message)
                .hint("rescale covariates that are very large, and check `precision-prior`")
        }
    }
}

fn part_name<'a>(part: Part, terms: &'a [String], effects: &'a [NamedEffect]) -> &'a str {
    match part {
        Part::Fixed(term) => &terms[term],
        Part::Effect(effect) => &effects[effect].name,
    }
}

/// What to do about a part that the data cannot identify.
fn remedy(part: Part, effects: &[NamedEffect]) -> &'static str {
    match part {
        Part::Fixed(_) => "remove the term, or merge its categories",
        Part::Effect(effect) if matches!(effects[effect].prior, Prior::Lattice(_)) => {
            "`product` needs events in every row and column of the lattice, and `second-order` events across it; \
             use larger cells, or the stencil `first-order` or `twelve`"
        }
        Part::Effect(_) => {
            "its prior leaves a trend or level free: use a first-order prior, or remove what repeats it"
        }
    }
}
