//! The shrunken estimates of other counts.

use super::model;
use crate::blocks::api::View;
use crate::blocks::shared::counts::Exposure;
use crate::blocks::shared::rerun::{Rerun, counts_of, interval_verdict, population};
use crate::blocks::variation::VARIANTS;
use crate::diagnostic::Result;
use crate::stats::estimate::Count;
use crate::stats::shrink::{Settings, Shrinkage, shrink};

pub fn rerun(view: &View) -> Result<Rerun> {
    let (model, mse) = model::read(view.options())?;
    let exposure = model::exposure(model, view.options());
    let settings = Settings {
        model,
        mse,
        variant: view.options().need_choice("variant", &VARIANTS)?,
        level: view.level(),
    };
    let (units, counts) = counts_of(view, exposure, "population")?;
    let population = population(&counts, exposure, None);
    let rate = population.rate;
    let judge = Box::new(move |counts: &[Count]| {
        // Rates are shrunk as ratios to their pooled rate.
        let scale = if exposure == Exposure::People {
            Count::pooled(counts).rate()
        } else {
            1.0
        };
        let cells = Vec::from_iter(
            counts
                .iter()
                .map(|count| Count::new(count.events, count.exposure * scale)),
        );
        let fit = shrink(&cells, settings).unwrap_or_else(|_| Shrinkage::missing(cells.len()));
        let units = fit
            .units
            .iter()
            .map(|unit| unit.estimate.times(scale / rate));
        units
            .map(|estimate| interval_verdict(estimate, fit.reference * (scale / rate)))
            .collect()
    });
    Ok(Rerun {
        units,
        population,
        judge,
    })
}
