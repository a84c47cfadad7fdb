//! A fitted funnel as result tables.

use super::data::Data;
use super::plan::{Measure, Plan};
use super::warnings;
use crate::blocks::api::{Job, Output};
use crate::blocks::shared::columns::single;
use crate::blocks::shared::counts;
use crate::blocks::shared::results::{extended, flag_counts, tally};
use crate::diagnostic::Result;
use crate::locale::{Format, Text};
use crate::options::{Choices, choices};
use crate::stats::estimate::Count;
use crate::stats::funnel::{Departure, Flag, Funnel, Limits, Unit};
use crate::stats::summary::q_values;
use crate::table::{Column, RatePart, Role, Table, Totalling};

pub const LIMITS: [&str; 4] = [
    "lower_alarm",
    "lower_warning",
    "upper_warning",
    "upper_alarm",
];

pub const FLAGS: Choices<Flag> = choices![
    "low-alarm" => Flag::LowAlarm,
    "low-warning" => Flag::LowWarning,
    "within" => Flag::Within,
    "high-warning" => Flag::HighWarning,
    "high-alarm" => Flag::HighAlarm,
];

pub fn output(
    job: &Job<'_>,
    plan: &Plan,
    data: &Data,
    funnel: &Funnel,
    phi_p: f64,
) -> Result<Output> {
    let units = funnel.units();
    warnings::warn(job, plan, data, funnel, &units);
    let volumes = data.volumes.as_deref().unwrap_or_default();
    // Flags are settled before any scaling, so that `per` cannot move a unit across its limit.
    let scale = plan.per
        * if plan.is_risk_adjusted {
            Count::pooled(volumes).rate()
        } else {
            1.0
        };
    let (positions, precision_per_position) = if plan.against_volume {
        against_volume(&units, volumes)
    } else {
        (units.iter().map(|unit| unit.precision).collect(), 1.0)
    };
    let (heading, role) = precision_heading(job, plan);
    let flags = Column::flags(
        FLAGS.words,
        units
            .iter()
            .map(|unit| unit.flag.map(|flag| FLAGS.word(&flag))),
    );
    let summary = extended(
        summary(data, funnel, &units, scale),
        flag_counts(&flags, FLAGS.words),
    )
    .with(
        single("phi_p", phi_p)
            .format(Format::PValue)
            .labelled(Text::phrase("funnel-phi-p"))
            .extra(),
    );
    let p_values = Vec::from_iter(units.iter().map(|unit| unit.p_value));

    let table = extended(
        Table::new([counts::unit_column(job, &data.units)?]),
        data.columns(job),
    )
    .with(
        Column::numbers("estimate", units.iter().map(|unit| unit.estimate * scale))
            .scaled(plan.per)
            .totalled(totalling(plan, scale))
            .labelled(estimate_heading(job, plan)),
    )
    .with(
        Column::numbers("precision", positions.iter().copied())
            .role(role)
            .labelled(heading.clone()),
    )
    .with(Column::numbers("z", units.iter().map(|unit| unit.z)).format(Format::Decimals(2)))
    .with(
        Column::numbers("z_adjusted", units.iter().map(|unit| unit.z_adjusted))
            .format(Format::Decimals(2)),
    )
    .with(Column::numbers("p_value", p_values.clone()).format(Format::PValue))
    .with(Column::numbers(
        "shrunk",
        units.iter().map(|unit| unit.shrunk * scale),
    ));
    let own_limits: Vec<Limits> = units.iter().map(|unit| unit.limits).collect();
    let table = extended(table, limit_columns(&own_limits, scale))
        .with(flags)
        .with(
            Column::numbers("q_value", q_values(&p_values))
                .format(Format::PValue)
                .extra(),
        );
    let table = extended(
        table,
        chance_columns(plan, units.len(), |departure| {
            funnel.alarm_chances(departure, &units)
        }),
    );

    let is_exact = plan.settings.method.is_exact();
    let grid = grid(&positions, is_exact && plan.measure == Measure::Proportion);
    let curves: Vec<Limits> = grid
        .iter()
        .map(|position| funnel.limits_at(position * precision_per_position))
        .collect();
    let chances = chance_columns(plan, grid.len(), |departure| {
        grid.iter()
            .zip(&curves)
            .map(|(position, &limits)| {
                funnel.alarm_chance_at(departure, position * precision_per_position, limits)
            })
            .collect()
    });
    let curves = extended(
        Table::new([Column::numbers("precision", grid).labelled(heading)]),
        limit_columns(&curves, scale).into_iter().chain(chances),
    );
    Ok(Output::new()
        .table("units", table)
        .table("limits", curves)
        .table("summary", summary)
        .of_all_rows("q_value")
        .state(&is_exact))
}

/// `false_alarm` and `power` in so many rows, given the `chances` of an alarm at a true value.
fn chance_columns(
    plan: &Plan,
    n_rows: usize,
    chances: impl Fn(Departure) -> Vec<f64>,
) -> [Column; 2] {
    let power = plan.detect.map_or_else(|| vec![f64::NAN; n_rows], &chances);
    [
        Column::numbers("false_alarm", chances(plan.measure.on_target()))
            .format(Format::Percent(2)),
        Column::numbers("power", power).format(Format::Percent(0)),
    ]
    .map(Column::extra)
}

/// Each unit's volume, and the events expected per case.
fn against_volume(units: &[Unit], volumes: &[Count]) -> (Vec<f64>, f64) {
    let expected: Vec<Count> = units
        .iter()
        .zip(volumes)
        .map(|(unit, volume)| Count::new(unit.precision, volume.exposure))
        .collect();
    (
        volumes.iter().map(|volume| volume.exposure).collect(),
        Count::pooled(&expected).rate(),
    )
}

fn totalling(plan: &Plan, scale: f64) -> Totalling {
    match plan.measure {
        Measure::Ratio => Totalling::rate(["observed", "expected"], scale, RatePart::Value),
        Measure::Proportion | Measure::Rate => {
            Totalling::rate(["events", "population"], scale, RatePart::Value)
        }
        _ => Totalling::Unknown,
    }
}

fn estimate_heading(job: &Job<'_>, plan: &Plan) -> Text {
    if plan.measure == Measure::Estimate {
        counts::heading(job, "value")
    } else {
        plan.heading()
    }
}

fn precision_heading(job: &Job<'_>, plan: &Plan) -> (Text, Role) {
    match plan.measure {
        Measure::Ratio if !plan.against_volume => (Text::phrase("funnel-expected"), Role::Public),
        Measure::Ratio | Measure::Proportion | Measure::Rate => {
            (counts::heading(job, "population"), Role::Base)
        }
        Measure::Mean => (Text::Heading("count".to_owned()), Role::Base),
        Measure::StandardisedRate => (Text::phrase("funnel-effective-population"), Role::Derived),
        Measure::Estimate => (Text::phrase("funnel-precision"), Role::Derived),
        Measure::RatioChange => (Text::phrase("funnel-effective-expected"), Role::Derived),
        _ => (Text::phrase("funnel-effective-size"), Role::Derived),
    }
}

fn limit_columns(limits: &[Limits], scale: f64) -> [Column; 4] {
    std::array::from_fn(|which| {
        Column::numbers(
            LIMITS[which],
            limits
                .iter()
                .map(|limits| scaled_limit(limits[which], scale)),
        )
        .totalled(Totalling::Blank)
    })
}

fn scaled_limit(limit: f64, scale: f64) -> f64 {
    if limit.is_finite() {
        limit * scale
    } else {
        f64::NAN
    }
}

/// Round positions for the curves, closest where these bend most. They reach beyond the units at both ends.
fn grid(positions: &[f64], whole: bool) -> Vec<f64> {
    // Our own choices, for the look of the plot.
    /// Enough for the curves to look smooth.
    const STEPS: u32 = 120;
    /// The curves end this far out, relative to the largest unit.
    const OVERSHOOT: f64 = 1.15;
    /// They begin at the end divided by this, or earlier, so that they seem to come from the axis.
    const LEAST_SPAN: f64 = 300.0;
    let positions = positions
        .iter()
        .copied()
        .filter(|&position| position > 0.0 && position.is_finite());
    let most = rounded(OVERSHOOT * positions.clone().fold(f64::NAN, f64::max), 1);
    let least = rounded(
        (positions.fold(f64::NAN, f64::min) / 2.0).min(most / LEAST_SPAN),
        0,
    );
    let mut grid = Vec::new();
    for step in 0..=STEPS {
        let root = libm::cbrt(least)
            + (libm::cbrt(most) - libm::cbrt(least)) * f64::from(step) / f64::from(STEPS);
        let position = rounded(root * root * root, 2);
        if !position.is_nan() {
            grid.push(if whole { position.ceil() } else { position });
        }
    }
    grid.dedup();
    grid
}

/// To this many digits after the first.
fn rounded(x: f64, digits: usize) -> f64 {
    format!("{x:.digits$e}").parse().unwrap_or(x)
}

fn summary(data: &Data, funnel: &Funnel, units: &[Unit], scale: f64) -> Table {
    let events = data
        .counts()
        .map(|counts| Column::counts("events", [Count::pooled(counts).events]));
    let dispersion = funnel.dispersion;
    extended(
        Table::new([tally(
            "n_units",
            units.iter().filter(|unit| !unit.estimate.is_nan()).count(),
        )]),
        events,
    )
    .with(single("target", funnel.target() * scale))
    .with(single("phi", dispersion.phi).labelled("φ"))
    .with(single("phi_threshold", dispersion.phi_threshold).public())
    .with(single("tau2", dispersion.tau2).labelled("τ²"))
    .with(single("r", dispersion.r).labelled("r"))
    .with(Column::booleans("adjusted", [funnel.is_adjusted()]))
}
