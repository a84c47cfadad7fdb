//! A funnel's verdicts on other counts.

use super::plan::{MEASURES, Measure, Plan};
use crate::blocks::api::View;
use crate::blocks::shared::rerun::{Rerun, counts_of, population};
use crate::diagnostic::{Diagnostic, Result};
use crate::stats::estimate::Count;
use crate::stats::funnel::{Funnel, Indicator, Settings};
use crate::stats::simulation::Verdict;
use crate::values::Value;

pub fn rerun(view: &View) -> Result<Rerun> {
    let Plan {
        measure, settings, ..
    } = Plan::read(view.options())?;
    let Some(exposure) = measure.exposure().filter(|_| measure.is_one_count()) else {
        let message = format!(
            "block `{}` has the indicator `{}`, whose data are not one count for each unit",
            view.name(),
            MEASURES.word(&measure)
        );
        return Err(Diagnostic::error(message)
            .hint("simulate funnels of ratios, rates or proportions")
            .into());
    };
    let (units, counts) = counts_of(view, exposure, "precision")?;
    let names: Vec<Value> = view.options().list("exclude");
    let excluded = Vec::from_iter(
        (0..units.len()).filter(|&unit| names.iter().any(|name| name.names_same(&units[unit]))),
    );
    let population = population(&counts, exposure, settings.target);
    let rate = population.rate;
    let judge = Box::new(move |counts: &[Count]| {
        let indicator = match measure {
            Measure::Ratio => Indicator::Ratio(counts),
            Measure::Proportion => Indicator::Proportion(counts),
            _ => Indicator::Rate(counts),
        };
        let funnel = Funnel::fit(
            indicator,
            &Settings {
                excluded: &excluded,
                ..settings
            },
        );
        let verdicts = funnel.high_alarms().map(|(estimate, is_flagged)| Verdict {
            is_flagged,
            estimate: estimate / rate,
            interval: [f64::NAN; 2],
        });
        verdicts.collect()
    });
    Ok(Rerun {
        units,
        population,
        judge,
    })
}
