//! Funnel plots.

mod data;
mod exhibits;
mod method;
mod plan;
mod tables;
mod warnings;

pub(super) use exhibits::chart;

use super::api::{Input, Job, Kind, Output, ResultTable, UNIT};
use super::shared::counts::{EVENTS, EXPECTED, OBSERVED, POPULATION};
use crate::diagnostic::Result;
use crate::options::{Key, Type};
use crate::stats::funnel::{Funnel, Settings};
use data::Data;
use plan::{MEASURES, Plan, TRANSFORMS};

const INDICATOR: &[Key] = &[
    UNIT,
    Key::optional(
        "indicator",
        Type::Choice(MEASURES.words),
        "What is compared. Ratios take `observed` and `expected`, means take `value`, and the rest `events` and \
         `population`. It may be left out for `ratio` and `mean`.",
    ),
    OBSERVED,
    EXPECTED,
    EVENTS,
    POPULATION,
    Key::optional(
        "value",
        Type::Column,
        "The measurement of each person, for means.",
    ),
    Key::optional(
        "period",
        Type::Column,
        "Names the periods, for the five indicators of change.",
    ),
    Key::optional(
        "periods",
        Type::List(&Type::Value),
        "The earlier and the later period.",
    ),
    Key::optional(
        "target",
        Type::Number,
        "The value of a unit in control, before `per`: 0.02 for 2%. By default the pooled rate, proportion or mean, \
         1 for ratios and 0 for differences.",
    ),
    Key::with_default(
        "risk-adjusted",
        Type::Boolean,
        "false",
        "Shows ratios as rates, by multiplying with the pooled rate. Needs `population`.",
    ),
    Key::with_default(
        "precision",
        Type::Choice(&["expected", "volume"]),
        "'expected'",
        "`volume` draws ratios against `population`. Each unit is still judged by its own expected count.",
    ),
];

const LIMITS: &[Key] = &[
    Key::with_default(
        "levels",
        Type::List(&Type::Fraction),
        "[0.025, 0.001]",
        "The probabilities beyond each warning and each alarm limit. `[0.95, 0.998]` means the same. One alone, or `level`, \
         sets the warning limits.",
    ),
    Key::optional(
        "limits",
        Type::Choice(&["exact", "normal"]),
        "By default `exact` for ratios, rates and proportions without `overdispersion` or `transform`, and for a \
         `ratio-change` whose expected counts stay the same.",
    ),
    Key::optional(
        "transform",
        Type::Choice(TRANSFORMS.words),
        "The scale on which normal limits are set; `arcsine` is for proportions.",
    ),
    Key::optional(
        "overdispersion",
        Type::Choice(&["none", "multiplicative", "additive"]),
        "How the limits allow for variation between units beyond chance.",
    ),
    Key::with_default(
        "approach",
        Type::Choice(&["outliers", "extremes"]),
        "'outliers'",
        "`outliers` finds units that the additive model does not explain; `extremes`, units that it puts credibly off target.",
    ),
    Key::optional(
        "winsorise",
        Type::Between(0.0, 0.49),
        "The share of z-scores pulled in at each end before overdispersion is estimated: 0.1, or 0 with `exclude`.",
    ),
    Key::optional(
        "truncate",
        Type::Between(0.0, 0.49),
        "The share dropped at each end, in place of winsorising.",
    ),
    Key::optional(
        "exclude",
        Type::List(&Type::Value),
        "Units that take no part in estimating overdispersion. They are still judged.",
    ),
];

pub const KIND: Kind = Kind {
    name: "funnel",
    summary: "A funnel plot: each unit's indicator against control limits that narrow with its precision.",
    input: Input::Analysis,
    keys: &[INDICATOR, LIMITS],
    tables: &[
        ResultTable {
            name: "units",
            help: "A row per unit.",
            columns: &[
                ("unit", "Its name."),
                (
                    "observed, expected, events, population",
                    "The sums that the indicator uses; for changes, with `_before` and `_after`.",
                ),
                (
                    "estimate, precision",
                    "The indicator, times `per`, and its place on the horizontal axis.",
                ),
                (
                    "z, z_adjusted",
                    "Its distance from the target in standard errors, without and with overdispersion.",
                ),
                (
                    "p_value",
                    "Two-sided, by the same distribution as the limits.",
                ),
                ("shrunk", "The estimate under the additive model."),
                (
                    "lower_alarm, lower_warning, upper_warning, upper_alarm",
                    "Its own limits.",
                ),
                (
                    "flag",
                    "`low-alarm`, `low-warning`, `within`, `high-warning` or `high-alarm`.",
                ),
            ],
        },
        ResultTable {
            name: "limits",
            help: "The curves.",
            columns: &[(
                "precision, lower_alarm, lower_warning, upper_warning, upper_alarm",
                "A point on each.",
            )],
        },
        ResultTable {
            name: "summary",
            help: "All units together.",
            columns: &[
                (
                    "n_units, events",
                    "The units with an estimate, and their events.",
                ),
                ("target", "On the scale of the estimates."),
                (
                    "phi, phi_threshold",
                    "The mean squared z, and the value above which it is significant.",
                ),
                (
                    "tau2, r",
                    "The variance between units on the working scale, and its share of the whole.",
                ),
                ("adjusted", "Whether overdispersion widened the limits."),
                (
                    "n_low_alarm, n_low_warning, n_within, n_high_warning, n_high_alarm",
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
    let mut plan = Plan::read(job.options)?;
    job.note_use("level");
    if plan.per == job.options.need::<f64>("per")? {
        job.note_use("per");
    }
    let data = Data::read(job, &plan)?;
    if data.has_constant_expectation() {
        plan.prefer_exact(job.options);
    }
    let excluded = data.excluded(job)?;
    let funnel = Funnel::fit(
        data.indicator(plan.measure),
        &Settings {
            excluded: &excluded,
            ..plan.settings
        },
    );
    tables::output(job, &plan, &data, &funnel)
}
