//! Funnel plots.

mod data;
mod exhibits;
mod given;
mod method;
mod plan;
mod rerun;
mod tables;
mod warnings;

pub(super) use exhibits::chart;
pub(super) use rerun::rerun;

use super::api::{Input, Job, Kind, Output, ResultTable, UNIT};
use super::shared::counts::{EVENTS, EXPECTED, OBSERVED, POPULATION};
use crate::diagnostic::Result;
use crate::options::{Key, Type};
use crate::stats::funnel::{Funnel, Settings, phi_p_value};
use crate::stats::random::stream;
use data::Data;
use plan::{MEASURES, Plan, TRANSFORMS};

const INDICATOR: &[Key] = &[
    UNIT,
    Key::optional(
        "indicator",
        Type::Choice(MEASURES.words),
        "What is compared. Ratios take `observed` and `expected`, means `value`, standardised rates `value` \
         and `events`, an `estimate` takes `value` and `se`, and the rest `events` and `population`. It may be left out for \
         `ratio`, `mean` and `estimate`.",
    ),
    OBSERVED,
    EXPECTED,
    EVENTS,
    POPULATION,
    Key::optional(
        "value",
        Type::Column,
        "For means, the measurement of each person. Else each unit's estimate, or its standardised rate times `per`.",
    ),
    Key::optional("se", Type::Column, "The standard error of an `estimate`."),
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
        Type::Choice(&["exact", "tail", "normal"]),
        "By default `exact` for ratios, rates and proportions without `overdispersion` or `transform`, and for a \
         `ratio-change` whose expected counts stay the same. `tail` is like `exact`, but never flags more often than `levels` say.",
    ),
    Key::optional(
        "detect",
        Type::Positive,
        "The true value for `power`: a ratio to the target, by default 2. For means, differences and estimates, a distance \
         from the target, before `per`.",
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
    Key::with_default(
        "runs",
        Type::Whole(100, 1_000_000),
        "1000",
        "The simulated funnels behind `phi_p`, which is never below 1/`runs`.",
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
                    "value, se",
                    "As given, for a standardised rate or an estimate.",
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
                (
                    "q_value",
                    "Extra. The false discovery rate if the units with this p-value or less are flagged.",
                ),
                (
                    "false_alarm, power",
                    "Extra. The probability that a unit of this size passes its upper alarm limit: on target, and at `detect`.",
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
            columns: &[
                (
                    "precision, lower_alarm, lower_warning, upper_warning, upper_alarm",
                    "A point on each.",
                ),
                (
                    "false_alarm, power",
                    "Extra. As in `units`, at that precision.",
                ),
            ],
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
                    "The mean squared z, and the value above which `multiplicative` widens the limits.",
                ),
                (
                    "phi_p",
                    "Extra. The p-value of φ. Unlike that threshold, it allows for winsorising.",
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
    let (indicator, settings) = (
        data.indicator(plan.measure),
        Settings {
            excluded: &excluded,
            ..plan.settings
        },
    );
    // Two funnels of the same data must agree on the p-value of their φ, whatever their names.
    let mut rng = stream(job.common_seed(), 0);
    let phi_p = phi_p_value(indicator, &settings, job.options.need("runs")?, &mut rng);
    tables::output(job, &plan, &data, &Funnel::fit(indicator, &settings), phi_p)
}
