//! The effects of an age-period-cohort model.

use super::covariate::lagged;
use super::lexis::{Cell, Lexis};
use crate::blocks::api::Job;
use crate::blocks::shared::bayesian::effect::{NamedEffect, level_labels};
use crate::blocks::shared::bayesian::steps::STEP_TOLERANCE;
use crate::diagnostic::{Diagnostic, Result};
use crate::options::Options;
use crate::stats::latent::{Prior, Walk};

pub const SCALES: [&str; 3] = ["age", "period", "cohort"];

pub fn effects(job: &Job<'_>, lexis: &Lexis) -> Result<Vec<NamedEffect>> {
    let options = job.options;
    let dropped = options.list::<&str>("drop");
    let unstructured = options.list::<&str>("unstructured");
    let mut effects = Vec::new();
    for name in SCALES {
        if dropped.contains(&name) {
            continue;
        }
        let mut effect = walk(options, lexis, name)?;
        if name == "period"
            && let Some(covariate) = options.record("covariate")
        {
            effect = varying_coefficient(effect, &lagged(job, covariate, lexis)?, lexis);
        }
        effects.push(effect);
    }
    if dropped.contains(&"period") {
        options.refuse(
            &["covariate"],
            "when the period is dropped, since it takes the period effect's place",
        )?;
    }
    for name in SCALES {
        if unstructured.contains(&name) {
            let (effect, _) = scale(options, lexis, name)?;
            effects.push(effect.unstructured(&format!("{name}_noise")));
        }
    }
    if let Some(space) = &lexis.space {
        let space = NamedEffect {
            levels: lexis.row_cells().map(|cell| Some(cell.unit)).collect(),
            ..space.clone()
        };
        let interaction = options
            .record("interaction")
            .map(|record| interaction(options, record, lexis, &space));
        effects.extend([space].into_iter().chain(interaction.transpose()?));
    }
    if options.need("noise")? {
        let prior = Prior::Iid {
            levels: lexis.cells.len(),
        };
        effects.push(NamedEffect::new(
            "noise",
            prior,
            lexis.cell_of_row.clone(),
            lexis.keys(&lexis.cells),
        ));
    }
    Ok(effects)
}

/// A scale as an independent effect, and how many of its levels the fitted periods reach.
fn scale(options: &Options, lexis: &Lexis, name: &str) -> Result<(NamedEffect, usize)> {
    let (ages, periods) = (lexis.ages.steps, lexis.periods);
    Ok(match name {
        "age" => scale_effect(lexis, name, |index| ages.value(index), |cell| cell.age),
        "period" => scale_effect(
            lexis,
            name,
            |index| periods.value(index),
            |cell| cell.period,
        ),
        _ => {
            let (step, [per_age, per_period]) = cohort_steps(options, lexis)?;
            let oldest = ages.levels - 1;
            // The first cohort is the oldest age group in the first period.
            let first = periods.value(0) - ages.value(oldest);
            scale_effect(
                lexis,
                name,
                |index| first + index as f64 * step,
                |cell| per_age * (oldest - cell.age) + per_period * cell.period,
            )
        }
    })
}

/// As [`scale`], given the `label` of each level and the `level` of each cell.
fn scale_effect(
    lexis: &Lexis,
    name: &str,
    label: impl Fn(usize) -> f64,
    level: impl Fn(Cell) -> usize,
) -> (NamedEffect, usize) {
    let (mut levels, mut fitted) = (0, 0);
    for &cell in &lexis.cells {
        levels = levels.max(level(cell) + 1);
        if cell.period < lexis.fitted {
            fitted = fitted.max(level(cell) + 1);
        }
    }
    let labels = level_labels((0..levels).map(label));
    let of_row = lexis.row_cells().map(level);
    (
        NamedEffect::new(name, Prior::Iid { levels }, of_row, labels),
        fitted,
    )
}

/// The years from one cohort to the next, and the cohorts in an age group and in a period.
fn cohort_steps(options: &Options, lexis: &Lexis) -> Result<(f64, [usize; 2])> {
    let [age, period] = [lexis.ages.steps.step, lexis.periods.step];
    let step = age.min(period);
    let cohorts = [age / step, period / step];
    if cohorts
        .iter()
        .any(|count| (count - count.round()).abs() > STEP_TOLERANCE)
    {
        let message = format!(
            "uneven steps: age groups of {age} years and periods of {period} form no cohorts"
        );
        let hint = "regroup so that one is a multiple of the other, or set `drop = [\"cohort\"]`";
        return Err(options.error("period", message).hint(hint).into());
    }
    Ok((step, cohorts.map(|count| count.round() as usize)))
}

fn walk(options: &Options, lexis: &Lexis, name: &str) -> Result<NamedEffect> {
    let order = order(options, name)?;
    let (effect, centred) = scale(options, lexis, name)?;
    if centred <= order {
        let message =
            format!("a walk of order {order} needs more {name} groups to fit than {centred}");
        let hint = format!("leave the scale out with `drop = [\"{name}\"]`, or fit more data");
        return Err(Diagnostic::unfit(message)
            .at(options.span(name))
            .hint(hint)
            .into());
    }
    Ok(NamedEffect {
        prior: Prior::Walk(Walk {
            order,
            levels: effect.prior.levels(),
            centred,
        }),
        ..effect
    })
}

fn order(options: &Options, scale: &str) -> Result<usize> {
    let each: Vec<(&str, &str)> = options.map("prior");
    if let Some((unknown, _)) = each.iter().find(|(name, _)| !SCALES.contains(name)) {
        return Err(options
            .error("prior", format!("there is no scale `{unknown}`"))
            .suggest(unknown, SCALES)
            .into());
    }
    let own = each
        .iter()
        .find(|(name, _)| *name == scale)
        .map(|(_, prior)| *prior);
    Ok(if own.or(options.get("prior")) == Some("rw2") {
        2
    } else {
        1
    })
}

/// The period's walk as the coefficient of a covariate. It keeps a level of its own, the mean coefficient.
fn varying_coefficient(period: NamedEffect, by_period: &[f64], lexis: &Lexis) -> NamedEffect {
    let prior = match period.prior {
        Prior::Walk(walk) => Prior::Walk(Walk { centred: 0, ..walk }),
        other => other,
    };
    let covariate = Some(
        lexis
            .row_cells()
            .map(|cell| by_period[cell.period])
            .collect(),
    );
    NamedEffect {
        name: "covariate".to_owned(),
        prior,
        covariate,
        ..period
    }
}

fn interaction(
    options: &Options,
    record: &Options,
    lexis: &Lexis,
    space: &NamedEffect,
) -> Result<NamedEffect> {
    let (with, kind): (&str, usize) = (record.need("with")?, record.need("type")?);
    if kind >= 3 && !options.given("areas") {
        let error = record.error(
            "type",
            format!("an interaction of type {kind} needs the neighbours of the areas"),
        );
        return Err(error
            .hint("name an `areas` block in the key `areas`, or use type 1 or 2")
            .into());
    }
    let time = if kind.is_multiple_of(2) {
        walk(options, lexis, with)?
    } else {
        scale(options, lexis, with)?.0
    };
    Ok(NamedEffect::interaction("interaction", space, &time, kind))
}
