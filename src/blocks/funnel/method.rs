//! The method text of a funnel plot.

use super::plan::{Measure, Plan};
use crate::blocks::api::{Sentence, View};
use crate::blocks::shared::columns::level_text;
use crate::blocks::shared::results::{quoted, summary_number};
use crate::diagnostic::Result;
use crate::locale::{Format, Text};
use crate::stats::funnel::{Departure, Method, Scale, Trim};
use crate::values::Value;

pub fn method(view: &View) -> Result<Vec<Sentence>> {
    let plan = Plan::read(view.options())?;
    let indicator = quoted(plan.heading());
    let opening = Text::phrase("funnel-method")
        .with("indicator", indicator)
        .with("target", view.summary("target").number());
    let mut sentences = vec![Sentence::citing(opening, &["spiegelhalter2005"])];
    if let [before, after] = &view.options().list::<Value>("periods")[..] {
        let periods = Text::phrase("funnel-periods")
            .with("before", quoted(before.to_string()))
            .with("after", quoted(after.to_string()));
        sentences.push(Sentence::new(periods));
    }
    if plan.is_risk_adjusted {
        sentences.push(Sentence::new(Text::phrase("funnel-risk-adjusted")));
    }
    if plan.measure == Measure::StandardisedRate {
        sentences.push(Sentence::new(Text::phrase("funnel-standardised")));
    }
    let [warning, alarm] = plan.coverages();
    let limits = Text::phrase("funnel-limits")
        .with("warning", warning)
        .with("alarm", alarm)
        .with("kind", kind(view, &plan));
    sentences.push(Sentence::new(limits));
    if view.options().given("detect") {
        sentences.push(Sentence::new(power_definition(view, &plan)));
    }
    if (plan.measure.is_change() && plan.measure != Measure::MeanChange)
        || plan.settings.transform == Scale::Log
    {
        sentences.push(Sentence::new(Text::phrase("funnel-half")));
    }
    if let Some(adjustment) = adjustment(view, plan.settings.method) {
        sentences.push(adjustment);
        sentences.extend(
            trimming(view, plan.settings.trim)
                .into_iter()
                .flatten()
                .map(Sentence::new),
        );
    }
    Ok(sentences)
}

/// Without its full stop.
pub fn power_definition(view: &View, plan: &Plan) -> Text {
    match plan.detect {
        Some(Departure::Ratio(ratio)) => {
            Text::phrase("funnel-power-ratio").with("ratio", Text::Number(ratio, Format::Plain))
        }
        _ => Text::phrase("funnel-power-distance").with(
            "distance",
            view.options().get::<f64>("detect").unwrap_or_default() * plan.per,
        ),
    }
}

fn kind(view: &View, plan: &Plan) -> Text {
    let is_exact = view.state().unwrap_or(plan.settings.method.is_exact());
    let is_tail = plan.settings.method == Method::Tail;
    match (plan.measure, plan.settings.transform) {
        (Measure::Ratio | Measure::Rate | Measure::StandardisedRate, _) if is_exact => {
            if is_tail {
                Text::phrase("funnel-poisson-tail")
            } else {
                Text::phrase("funnel-poisson")
            }
        }
        _ if is_tail => Text::phrase("funnel-binomial-tail"),
        _ if is_exact => Text::phrase("funnel-binomial"),
        (measure, scale) if measure.is_quotient() || scale == Scale::Log => {
            Text::phrase("funnel-log")
        }
        (_, Scale::Sqrt) => Text::phrase("funnel-sqrt"),
        (_, Scale::Arcsine) => Text::phrase("funnel-arcsine"),
        _ => Text::phrase("interval-normal"),
    }
}

fn adjustment(view: &View, method: Method) -> Option<Sentence> {
    let is_adjusted = view.summary("adjusted").number() == 1.0;
    let text = match method {
        Method::Exact | Method::Tail | Method::Normal => return None,
        Method::Extremes => {
            return Some(Sentence::citing(
                with_tau2(view, Text::phrase("funnel-extremes")),
                &["jones2011"],
            ));
        }
        _ if view.summary("phi").is_missing() => return None,
        Method::Multiplicative if is_adjusted => {
            with_phi(view, Text::phrase("funnel-multiplicative"))
        }
        Method::Multiplicative => with_phi(view, Text::phrase("funnel-not-multiplied")),
        Method::Additive if is_adjusted => with_tau2(view, Text::phrase("funnel-additive")),
        Method::Additive => Text::phrase("funnel-nothing-added"),
    };
    Some(Sentence::citing(text, &["spiegelhalter2005overdispersion"]))
}

fn with_phi(view: &View, text: Text) -> Text {
    text.with("phi", summary_number(view, "phi", Format::Decimals(2)))
        .with(
            "threshold",
            summary_number(view, "phi_threshold", Format::Decimals(2)),
        )
}

fn with_tau2(view: &View, text: Text) -> Text {
    text.with("tau2", summary_number(view, "tau2", Format::Significant(2)))
}

fn trimming(view: &View, trim: Trim) -> [Option<Text>; 2] {
    let excluded: Vec<String> = view
        .options()
        .list::<Value>("exclude")
        .iter()
        .map(Value::to_string)
        .collect();
    let trimmed = match trim {
        Trim::Winsorise(0.0) | Trim::Truncate(0.0) => None,
        Trim::Winsorise(share) => {
            Some(Text::phrase("funnel-winsorised").with("share", level_text(share)))
        }
        Trim::Truncate(share) => {
            Some(Text::phrase("funnel-truncated").with("share", level_text(share)))
        }
    };
    [
        (!excluded.is_empty())
            .then(|| Text::phrase("funnel-excluded").with("units", Text::list(excluded))),
        trimmed,
    ]
}
