//! Empirical Bayes estimates for small areas.

mod exhibits;
mod method;
mod model;
mod rerun;

pub(super) use rerun::rerun;

use self::model::MSES;
use super::api::{Input, Job, Kind, Output, ResultTable};
use super::rates::crude_heading;
use super::shared::columns::{INTERVAL_FLAGS, flag_column, single};
use super::shared::counts::{Exposure, Ratios};
use super::shared::results::{self, estimate_columns, extended, flag_counts, tally};
use super::variation::{self, RATIO_KEYS};
use crate::diagnostic::Result;
use crate::locale::{Format, Text};
use crate::options::{Key, Type};
use crate::stats::estimate::Estimate;
use crate::stats::shrink::{Model, Prior, Settings, Shrinkage, Shrunk, Unfit, shrink};
use crate::table::{Column, Table};

const KEYS: &[Key] = &[
    Key::with_default(
        "model",
        Type::Choice(&["poisson-gamma", "normal-normal", "beta-binomial"]),
        "'poisson-gamma'",
        "`beta-binomial` takes `events` and `population`.",
    ),
    Key::with_default(
        "prior-mean",
        Type::Choice(&["fixed", "free"]),
        "'fixed'",
        "Whether the Poisson-gamma model shrinks towards a ratio of 1 or towards an estimated mean.",
    ),
    Key::optional(
        "mse",
        Type::Choice(MSES.words),
        "How mean squared errors are estimated. `analytic` is for `normal-normal`, and its default; others default to `jackknife`.",
    ),
    Key::optional(
        "limited-translation",
        Type::Positive,
        "In the normal-normal model, no estimate moves more than this many standard errors from the crude ratio.",
    ),
];

pub const KIND: Kind = Kind {
    name: "shrink",
    summary: "Empirical Bayes estimates, which draw small areas towards the mean as far as their data are weak.",
    input: Input::Analysis,
    keys: &[RATIO_KEYS, KEYS],
    tables: &[
        ResultTable {
            name: "units",
            help: "A row per unit. Values are ratios with `expected`, and else rates times `per`.",
            columns: &[
                (
                    "unit, observed, expected",
                    "Its name and counts; or `events` and `population`.",
                ),
                ("crude, estimate", "The value before and after shrinkage."),
                (
                    "mse, se",
                    "The estimate's mean squared error, and its root.",
                ),
                (
                    "lower, upper",
                    "The interval from that error, skewed as the posterior is.",
                ),
                (
                    "weight",
                    "The share of the unit's own data in its estimate.",
                ),
                (
                    "p_exceed",
                    "The posterior probability of lying above the reference; missing without overdispersion.",
                ),
                (
                    "flag",
                    "`low` or `high` if the interval leaves out the reference, else `within`.",
                ),
            ],
        },
        ResultTable {
            name: "summary",
            help: "The fitted prior.",
            columns: &[
                ("n_units", "The units in the fit."),
                (
                    "alpha, nu, beta",
                    "Gamma(ν, rate α) or Beta(α, β); missing without overdispersion.",
                ),
                (
                    "prior_mean, reference",
                    "What estimates are drawn towards, and a ratio of 1 or the pooled rate, on their scale.",
                ),
                (
                    "variance, variance_se",
                    "The prior variance of the ratios or proportions, and its jackknife error.",
                ),
                (
                    "quintile_ratio",
                    "The 80th over the 20th percentile of the estimates; missing for five units or fewer.",
                ),
                ("kendall_tau", "Between the estimates and the crude values."),
                (
                    "n_low, n_within, n_high",
                    "The number of units with each flag.",
                ),
            ],
        },
    ],
    exhibits: exhibits::EXHIBITS,
    example: include_str!("example.md"),
    run,
    method: Some(method::method),
};

fn run(job: &Job<'_>) -> Result<Output> {
    let (model, mse) = model::read(job.options)?;
    let exposure = model::exposure(model, job.options);
    let ratios = Ratios::read(job, exposure)?;
    let settings = Settings {
        model,
        mse,
        variant: variation::variant(job)?,
        level: job.level(),
    };
    let fit = shrink(&ratios.cells, settings).unwrap_or_else(|unfit| {
        ratios.warn(job, &explain(unfit), |_| true);
        Shrinkage::missing(ratios.cells.len())
    });
    if fit.variance == 0.0 {
        job.caution(Text::phrase("shrink-alike"));
    }
    let per = if exposure == Exposure::Expected {
        1.0
    } else {
        job.per()
    };
    let scale = ratios.scale * per;
    let mut shrunk = vec![Shrunk::MISSING; ratios.counts.cells.len()];
    for (&unit, result) in ratios.usable.iter().zip(&fit.units) {
        shrunk[unit] = *result;
    }
    let estimates: Vec<Estimate> = shrunk
        .iter()
        .map(|unit| unit.estimate.times(scale))
        .collect();
    let flags = flag_column(
        estimates
            .iter()
            .map(|estimate| [estimate.lower, estimate.upper]),
        fit.reference * scale,
    );

    let [crude, heading] = match exposure {
        Exposure::Expected => [Text::phrase("crude-ratio"), Text::phrase("shrunk-ratio")],
        _ => [
            crude_heading(exposure, per),
            results::per(Text::phrase("shrunk-rate"), per),
        ],
    };
    let crude = Column::numbers(
        "crude",
        ratios
            .counts
            .for_rates(job)
            .iter()
            .map(|cell| cell.rate() * per),
    )
    .scaled(per)
    .labelled(crude);
    let summary = extended(
        summary(&fit, model, scale),
        flag_counts(&flags, INTERVAL_FLAGS),
    );
    let units = extended(
        ratios.counts.table(job)?.with(crude),
        estimate_columns(&estimates, heading).map(|column| column.scaled(per)),
    )
    .with(Column::numbers(
        "mse",
        estimates.iter().map(|estimate| estimate.se * estimate.se),
    ))
    .with(Column::numbers(
        "weight",
        shrunk.iter().map(|unit| unit.weight),
    ))
    .with(
        Column::numbers("p_exceed", shrunk.iter().map(|unit| unit.p_exceed))
            .format(Format::Decimals(2)),
    )
    .with(flags);
    Ok(Output::new()
        .table("units", units)
        .table("summary", summary)
        .state(&fit.has_least_width))
}

fn explain(unfit: Unfit) -> String {
    match unfit {
        Unfit::TooFewUnits(fewest) => {
            format!("no estimates, since the model needs at least {fewest} units")
        }
        Unfit::NoEvents => "no estimates, since there is not one event".to_owned(),
        Unfit::Unbounded => {
            "no estimates, since the units are too far apart to share a prior".to_owned()
        }
    }
}

fn summary(fit: &Shrinkage, model: Model, scale: f64) -> Table {
    let Prior { mean, dispersion } = fit.prior;
    let size = if dispersion > 0.0 {
        1.0 / dispersion
    } else {
        f64::NAN
    };
    let [alpha, nu, beta] = match model {
        Model::PoissonGamma { .. } => [size / mean, size, f64::NAN],
        Model::BetaBinomial => [size * mean, f64::NAN, size * (1.0 - mean)],
        Model::NormalNormal { .. } => [f64::NAN; 3],
    };
    Table::new([
        tally("n_units", fit.units.len()),
        single("alpha", alpha).labelled("α"),
        single("nu", nu).labelled("ν"),
        single("beta", beta).labelled("β"),
        single("prior_mean", mean * scale),
        single("reference", fit.reference * scale),
        single("variance", fit.variance),
        single("variance_se", fit.variance_se),
        single("quintile_ratio", fit.quintile_ratio),
        single("kendall_tau", fit.kendall_tau),
    ])
}
