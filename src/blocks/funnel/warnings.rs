//! Warnings about a fitted funnel.

use super::data::Data;
use super::plan::{Measure, Plan};
use crate::blocks::api::Job;
use crate::blocks::shared::counts::warn_units;
use crate::locale::Text;
use crate::stats::estimate::Count;
use crate::stats::funnel::{Flag, Funnel, Method, Unit};

// These bounds are our own, and loose, so that only a clear mismatch is reported.
/// An alarm by normal limits is in doubt if its exact p-value is above this many alarm tails: twice the
/// two-sided level.
const DOUBTFUL_ALARM_TAILS: f64 = 4.0;
/// How far from 1 the ratio of all units together may be for risk-adjusted rates.
const OVERALL_RATIO_TOLERANCE: f64 = 0.1;

/// One warning for all the units that `applies` to.
fn warn_where(
    job: &Job<'_>,
    data: &Data,
    units: &[Unit],
    message: &str,
    applies: impl Fn(&Unit) -> bool,
) {
    warn_units(job, &data.units, message, |unit| applies(&units[unit]));
}

pub fn warn(job: &Job<'_>, plan: &Plan, data: &Data, funnel: &Funnel, units: &[Unit]) {
    let absent = if plan.measure.is_change() {
        "no estimate without data for both periods"
    } else if plan.measure == Measure::Estimate {
        "no estimate where a number is missing or the standard error is zero"
    } else if plan.measure == Measure::StandardisedRate {
        "no estimate where a number is missing, or where there is no event and no `population` is given"
    } else {
        "no estimate where a number is missing or the population is zero"
    };
    warn_where(job, data, units, absent, |unit| unit.estimate.is_nan());
    warn_where(
        job,
        data,
        units,
        "half an event stands in for a count of zero",
        |unit| unit.corrected,
    );
    warn_where(
        job,
        data,
        units,
        "no z-score, since the data give the indicator no variance",
        |unit| !unit.estimate.is_nan() && unit.z.is_nan(),
    );
    if !plan.settings.method.is_exact() {
        warn_where(
            job,
            data,
            units,
            "too few events for normal limits: the exact p-value does not bear out the alarm",
            |unit| {
                matches!(unit.flag, Some(Flag::LowAlarm | Flag::HighAlarm))
                    && unit.exact_p_value > DOUBTFUL_ALARM_TAILS * plan.settings.tails[1]
            },
        );
    }
    match plan.settings.method {
        Method::Exact => {
            let units = data
                .units
                .iter()
                .zip(units)
                .filter(|(_, unit)| is_overstated(unit));
            let names = Vec::from_iter(units.map(|(name, _)| format!("`{name}`")));
            if !names.is_empty() {
                job.warn(format!(
                    "the exact tail does not bear out the flag of {}; interpolated limits flag too often, so use `limits = \"tail\"`",
                    names.join(", ")
                ));
            }
        }
        Method::Tail | Method::Normal => {}
        _ if funnel.dispersion.phi.is_nan() => warn_where(
            job,
            data,
            units,
            "too few units to estimate overdispersion",
            |unit| !unit.z.is_nan(),
        ),
        Method::Extremes if funnel.dispersion.tau2 == 0.0 => {
            job.caution(Text::phrase("funnel-no-extremes"))
        }
        _ => {}
    }
    warn_of_scaled_target(job, plan, data);
    let overall = data
        .counts()
        .map_or(1.0, |counts| Count::pooled(counts).rate());
    if plan.is_risk_adjusted && (overall - 1.0).abs() > OVERALL_RATIO_TOLERANCE {
        job.warn(format!(
            "all units together have {overall:.2} times the expected events, which risk-adjusted rates count twice; show ratios, or use the `rate` of an `indirect` block"
        ));
    }
}

fn is_overstated(unit: &Unit) -> bool {
    match (unit.flag, unit.tail_flag) {
        (Some(Flag::LowAlarm | Flag::HighAlarm), Some(_)) => unit.tail_flag != unit.flag,
        (Some(Flag::LowWarning | Flag::HighWarning), tail) => tail == Some(Flag::Within),
        _ => false,
    }
}

/// A target that was written on the scale of `per` would flag every unit.
fn warn_of_scaled_target(job: &Job<'_>, plan: &Plan, data: &Data) {
    let (Some(target), Some(counts)) = (plan.settings.target, data.counts()) else {
        return;
    };
    let pooled = Count::pooled(counts).rate();
    if !plan.measure.is_change()
        && log_distance(target / plan.per, pooled) < log_distance(target, pooled)
    {
        job.warn(format!(
            "the target is far from the data; it is read before `per`, so {} may be meant",
            target / plan.per
        ));
    }
}

fn log_distance(a: f64, b: f64) -> f64 {
    libm::log(a / b).abs()
}
