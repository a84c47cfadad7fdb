//! `outbreak`: the endemic-epidemic model for surveillance counts.

mod calendar;
mod exhibits;
mod input;
mod method;
mod model;
mod tables;

use super::api::{Input, Job, Kind, Output, ResultTable};
use super::shared::bayesian::convergence::caution_unless_converged;
use super::shared::bayesian::keys::{SAMPLER, sampler_settings};
use crate::diagnostic::Result;
use crate::locale::{Format, Text};
use crate::options::{Key, Type};
use crate::stats::outbreak::{self, Autoregression, OutbreakFit, Overdispersion, Parameter};
use crate::stats::summary::{quantile, sorted, variance};
use input::Surveillance;
use model::read_model;
use tables::Results;

pub const KIND: Kind = Kind {
    name: "outbreak",
    summary: "Splits surveillance counts into endemic and epidemic cases, and raises an alarm at a count above its prediction.",
    input: Input::Analysis,
    keys: &[KEYS, SAMPLER],
    tables: TABLES,
    exhibits: exhibits::EXHIBITS,
    example: include_str!("example.md"),
    run,
    method: Some(method::method),
};

const KEYS: &[Key] = &[
    Key::optional(
        "unit",
        Type::Column,
        "Names the areas; without it there is one series.",
    ),
    Key::required(
        "time",
        Type::Column,
        "Evenly spaced numbers, ISO dates, or labels such as `2007-W05` and `2007-02`.",
    ),
    Key::required("events", Type::CountColumn, "The cases."),
    Key::optional(
        "population",
        Type::BaseColumn,
        "The population or its share; without it, the units are equally large.",
    ),
    Key::with_default(
        "endemic",
        Type::Choice(&["constant", "varying"]),
        "'varying'",
        "Whether the endemic rate is the same everywhere and always, or varies by unit, trend and season.",
    ),
    Key::with_default(
        "trend",
        Type::Choice(&["none", "rw2"]),
        "'none'",
        "`rw2` adds a smooth trend to the endemic part.",
    ),
    Key::optional(
        "season",
        Type::Between(2.0, f64::INFINITY),
        "The length of the season in time steps, such as 52.",
    ),
    Key::with_default(
        "harmonics",
        Type::Whole(0, 26),
        "1",
        "The pairs of sine and cosine waves that shape the season.",
    ),
    Key::with_default(
        "overdispersion",
        Type::Either(&Type::Boolean, &Type::Choice(&["total"])),
        "true",
        "`true` lets epidemic cases vary more than Poisson counts do, and `total` the whole count. Prefer `total`.",
    ),
    Key::with_default(
        "holdout",
        Type::Whole(0, 100_000),
        "0",
        "Hides this many last times from the fit, and predicts each one step ahead.",
    ),
];

const CELL_COLUMNS: &[(&str, &str)] = &[
    (
        "unit, time, step",
        "The unit, the time, and its number from 1.",
    ),
    ("observed, previous", "The count, and the one before it."),
    (
        "endemic, epidemic",
        "The posterior mean split of the observed count.",
    ),
    (
        "expected, estimate, lower, upper",
        "The mean, median and limits of its prediction from the count before.",
    ),
    (
        "p_value, alarm",
        "The predicted probability of at least that count, and whether it exceeds `upper`.",
    ),
    ("held_out", "Whether the fit did not see it."),
];

const TABLES: &[ResultTable] = &[
    ResultTable {
        name: "terms",
        help: "A row per parameter that the model has: lambda, nu, psi, sin1, cos1 and so on, unit_sd and trend_sd.",
        columns: &[
            (
                "term, estimate, se, lower, upper",
                "Its posterior median, deviation and quantiles.",
            ),
            ("rhat, ess", "Its convergence."),
        ],
    },
    ResultTable {
        name: "rows",
        help: "A row per unit and time. The first time has no prediction.",
        columns: CELL_COLUMNS,
    },
    ResultTable {
        name: "forecast",
        help: "The held-out part of `rows`; without `holdout`, the time after the last.",
        columns: CELL_COLUMNS,
    },
    ResultTable {
        name: "alarms",
        help: "The alarms in the held-out times; without `holdout`, at all times.",
        columns: CELL_COLUMNS,
    },
    ResultTable {
        name: "times",
        help: "A row per time from the second.",
        columns: &[
            (
                "time, step, observed, endemic, epidemic",
                "The cases of all units that can be split, and their split.",
            ),
            (
                "trend, trend_lower, trend_upper",
                "With a trend, its factor on the endemic part.",
            ),
            (
                "season, season_lower, season_upper",
                "With a season, its factor.",
            ),
        ],
    },
    ResultTable {
        name: "units",
        help: "A row per unit.",
        columns: &[
            (
                "unit, observed, endemic, epidemic",
                "Its cases that can be split, and their split.",
            ),
            ("n_alarms", "Its rows in `alarms`."),
            (
                "estimate, lower, upper",
                "With a varying endemic part, its endemic rate against that of a typical unit.",
            ),
        ],
    },
    ResultTable {
        name: "summary",
        help: "One row.",
        columns: &[
            (
                "n_units, n_times, n_rows",
                "The units, the times, and the counts that the fit saw.",
            ),
            ("epidemic_share", "The epidemic part of all cases."),
            (
                "autoregression, autoregression_se",
                "Extra. The slope of the counts on those before them, which should be near λ.",
            ),
            (
                "n_predicted, n_alarms, coverage",
                "The counts watched for `alarms`, the alarms, and the share within their limits.",
            ),
            (
                "deviance, p_d, dic",
                "With the split and the overdispersion summed out.",
            ),
            ("min_ess, max_rhat, converged", "Over all parameters."),
        ],
    },
];

fn run(job: &Job<'_>) -> Result<Output> {
    let model = read_model(job.options)?;
    let data = Surveillance::read(job, &model)?;
    let settings = sampler_settings(job)?;
    let fit = outbreak::fit(&data.series, &model, &settings, &|done, total| {
        job.progress(done, total)
    });
    caution_unless_converged(job, &fit.run);
    let autoregression = fit.autoregression(&data.series);
    if model.overdispersion != Overdispersion::Total {
        check_lambda(job, &fit, &autoregression);
    }
    let cells = fit.cells(&data.series, job.level());
    Ok(Results {
        job,
        model,
        data,
        fit,
        cells,
        autoregression,
    }
    .output())
}

fn check_lambda(job: &Job<'_>, fit: &OutbreakFit, autoregression: &Autoregression) {
    let draws = sorted(&fit.draws_of(Parameter::Lambda));
    let lambda = quantile(&draws, 0.5);
    if autoregression.contradicts(lambda, variance(&draws).sqrt()) {
        let [lambda, slope] =
            [lambda, autoregression.slope].map(|value| Text::Number(value, Format::Decimals(2)));
        job.caution(
            Text::phrase("outbreak-contradicted")
                .with("lambda", lambda)
                .with("slope", slope),
        );
        job.warn("this model can take noise for transmission; use `overdispersion = \"total\"`");
    }
}
