//! Warnings about a fitted funnel.

use super::data::Data;
use super::plan::Plan;
use crate::blocks::api::Job;
use crate::blocks::shared::counts::warn_units;
use crate::locale::Text;
use crate::stats::estimate::Count;
use crate::stats::funnel::{Flag, Funnel, Method, Unit};

pub fn warn(job: &Job<'_>, plan: &Plan, data: &Data, funnel: &Funnel, units: &[Unit]) {
    let about = |message: &str, applies: &dyn Fn(&Unit) -> bool| {
        warn_units(job, &data.units, message, |unit| applies(&units[unit]))
    };
    let absent = if plan.measure.is_change() {
        "no estimate without data for both periods"
    } else {
        "no estimate where a number is missing or the population is zero"
    };
    about(absent, &|unit| unit.estimate.is_nan());
    about("half an event stands in for a count of zero", &|unit| {
        unit.corrected
    });
    about(
        "no z-score, since the data give the indicator no variance",
        &|unit| !unit.estimate.is_nan() && unit.z.is_nan(),
    );
    if plan.settings.method != Method::Exact {
        about(
            "too few events for normal limits: the exact p-value does not bear out the alarm",
            &|unit| {
                matches!(unit.flag, Some(Flag::LowAlarm | Flag::HighAlarm))
                    && unit.exact_p_value > 4.0 * plan.settings.tails[1]
            },
        );
    }
    match plan.settings.method {
        Method::Exact => {
            let message = "too few cases for a verdict: only the interpolation between whole counts puts these beyond a limit";
            about(message, &|unit| {
                unit.flag.is_some_and(|flag| flag != Flag::Within)
                    && unit.p_value > 10.0 * plan.settings.tails[0]
            });
        }
        Method::Normal => {}
        _ if funnel.dispersion.phi.is_nan() => {
            about("too few units to estimate overdispersion", &|unit| {
                !unit.z.is_nan()
            })
        }
        Method::Extremes if funnel.dispersion.tau2 == 0.0 => {
            job.caution(Text::phrase("funnel-no-extremes"))
        }
        _ => {}
    }
    warn_of_scaled_target(job, plan, data);
    let overall = data
        .counts()
        .map_or(1.0, |counts| Count::pooled(counts).rate());
    if plan.is_risk_adjusted && (overall - 1.0).abs() > 0.1 {
        job.warn(format!(
            "all units together have {overall:.2} times the expected events, which risk-adjusted rates count twice; show ratios, or use the `rate` of an `indirect` block"
        ));
    }
}

/// A target that was written on the scale of `per` would flag every unit.
fn warn_of_scaled_target(job: &Job<'_>, plan: &Plan, data: &Data) {
    let (Some(target), Some(counts)) = (plan.settings.target, data.counts()) else {
        return;
    };
    let distance = |target: f64| libm::log(target / Count::pooled(counts).rate()).abs();
    if !plan.measure.is_change() && distance(target / plan.per) < distance(target) {
        job.warn(format!(
            "the target is far from the data; it is read before `per`, so {} may be meant",
            target / plan.per
        ));
    }
}
